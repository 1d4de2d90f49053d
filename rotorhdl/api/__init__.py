"""The verbs: all that the command line does, as functions. ``rotorhdl`` itself exports them."""
