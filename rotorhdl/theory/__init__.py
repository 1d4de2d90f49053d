"""The mathematics: values, error bounds, certificates, the direct solver and the sandpile group."""
