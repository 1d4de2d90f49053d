"""The lockstep check of hardware that users wrote."""
