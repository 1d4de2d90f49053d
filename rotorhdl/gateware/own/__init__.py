"""Hardware that users wrote, made to look like a bare fabric, and the bench that drives it."""
