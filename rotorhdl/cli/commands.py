"""The commands, as the help groups them. Each is the module of its name."""

GROUPS = {
    "get an answer": {
        "run": "route chips, and print the answer with its bound and certificate",
        "analyze": "work out exact values and bounds, without routing",
        "check": "check a saved result's certificate",
        "identity": "find the identity of the sandpile group",
        "sweep": "run many jobs from one file",
    },
    "see it": {
        "plot": "draw a network, a result, or how errors fall",
        "animate": "film a run, as a GIF or as a page with a player",
    },
    "make hardware": {
        "export": "write Verilog, RTLIL, a network file or a Graphviz graph",
        "verify": "check hardware against the golden model, by simulation or proof",
        "build": "make a bitstream, and report area and timing",
    },
    "use a board": {
        "boards": "list the boards",
        "program": "load a build onto a board",
        "selftest": "run known networks on a board, and compare them with the model",
        "snapshot": "read a raster engine's lattice in mid-run, or pause it",
        "emulate": "serve a simulated board on a serial port",
    },
    "set up": {
        "examples": "copy the files that the manual's examples use",
        "doctor": "list tools and ports, and say how to get what is missing",
        "cache": "list the cache of simulators and builds, or clear it",
        "completion": "print the script that lets your shell complete with Tab",
    },
}

#: What each command does.
COMMANDS = {name: summary for group in GROUPS.values() for name, summary in group.items()}
