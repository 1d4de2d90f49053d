"""The examples that end each ``--help``. Tests run each block in a shell, but for the lines that need a board."""

FIRST_EXAMPLES = """
    # Measure the conductance of a 3 x 3 grid of resistors
    rotorhdl run grid:3
    # The same, on its simulated circuit
    rotorhdl run grid:3 --on rtl
    # Watch the chips move
    rotorhdl animate grid:3 --chips 20 -o grid.html
"""

EXAMPLES = {
    "run": """
        # A grid's conductance, to within a millionth; save the result
        rotorhdl run grid:8 --tolerance 1e-6 -o result.json
        # The conductance between two nodes of a SPICE netlist
        rotorhdl run examples/bridge.cir --between top 0
        # Where a Markov chain ends
        rotorhdl run examples/die.csv --start toss --chips 6000
        # A sandpile, and a picture of its heights
        rotorhdl run plane --rule sandpile --chips 1e4 --save-grid pile.png
        # On the simulated circuit, and on a board that holds its build
        rotorhdl run grid:3 --on rtl
        rotorhdl run grid:3 --on board --chips 1e9
    """,
    "analyze": """
        # The exact conductance, the constant in the bound, and the period
        rotorhdl analyze grid:3
        # A chain's exact chances, from each of its states
        rotorhdl analyze examples/die.csv --start toss --invariants
    """,
    "check": """
        # Give the network with the options that the run gave it
        rotorhdl run examples/bridge.cir --between top 0 -o result.json
        rotorhdl check examples/bridge.cir --between top 0 result.json
    """,
    "identity": """
        # As a picture
        rotorhdl identity square:128 --save-grid identity.png
        # On the simulated circuit
        rotorhdl identity square:3 --on rtl
    """,
    "sweep": """
        # Error against fault rate, two jobs at a time. Repeat it to resume
        rotorhdl sweep examples/sweep-faults.toml --jobs 2 -o faults
        # Activity against density, on a board that holds the raster engine
        rotorhdl sweep examples/sweep-staircase.toml --on board
    """,
    "plot": """
        # A network, with the values of its chips and rotors
        rotorhdl plot grid:3 -o grid.svg
        # How the error falls, beside that of random routing
        rotorhdl plot grid:3 --kind error --chips 1000 -o error.png
        # The rotors of a saved result
        rotorhdl run blob --chips 1e4 -o blob.json
        rotorhdl plot blob blob.json -o blob.png
    """,
    "animate": """
        # A page that plays, pauses and steps
        rotorhdl animate grid:3 --chips 20 -o grid.html
        # A blob as it grows
        rotorhdl animate blob --chips 2000 --frames 30 -o blob.gif
    """,
    "export": """
        # A core for your own design, and a testbench that checks it
        rotorhdl export grid:3 --part core -o core.v --testbench core_tb.v
        # The same behind AXI4-Lite, with a C header of its registers
        rotorhdl export grid:3 --part axi -o axi.v --map registers.h
        # A netlist as a network file, to read or edit
        rotorhdl export examples/bridge.cir --between top 0 -o bridge.toml
    """,
    "verify": """
        # Compare with the golden model at every clock, and write a waveform
        rotorhdl verify grid:3 --vcd run.vcd
        # Prove it, for every input
        rotorhdl verify grid:3 --formal
        # Compare your own Verilog
        rotorhdl verify examples/electric.toml --chips 100 --top walker \\
            --verilog examples/own_walker.v --connect reset_n=rst_n
    """,
    "build": """
        # At the fastest clock that meets timing
        rotorhdl build grid:3 --board icebreaker
        # At 24 MHz, into a folder of your choice
        rotorhdl build grid:3 --board icebreaker --clock 24 -o slow
    """,
    "boards": """
        # A row for each, and then each one's whole profile
        rotorhdl boards
        rotorhdl boards --json
    """,
    "program": """
        # Build, see the programmer's command, and then load the board
        rotorhdl build grid:3 --board icebreaker -o grid
        rotorhdl program grid --flash --dry-run
        rotorhdl program grid --flash
    """,
    "selftest": """
        # Rehearse with no board
        rotorhdl selftest --board icebreaker --emulate
        # Test a board that is plugged in
        rotorhdl selftest --board ulx3s-85f
    """,
    "snapshot": """
        # A picture of a running sandpile
        rotorhdl snapshot torus:1024 --rule sandpile -o now.png
        # Pause a run, and save its rotors
        rotorhdl snapshot disk:250 --save-rotors rotors.npy --pause
    """,
    "emulate": """
        # It prints its port's name, and serves until Ctrl-C
        rotorhdl emulate grid:3
        # Meanwhile, in another terminal, with that name
        rotorhdl run grid:3 --on board --port /dev/pts/3
    """,
    "examples": """
        # Copy them to a folder, and run one
        rotorhdl examples -o tour
        rotorhdl run tour/electric.toml
    """,
    "doctor": """
        # What is installed, and what would stop a build or a board
        rotorhdl doctor
    """,
    "cache": """
        # What it holds
        rotorhdl cache
        # Keep only the 500 MB that were used last
        ROTORHDL_CACHE_SIZE=500MB rotorhdl cache trim
        # Remove the simulators, and then all the rest
        rotorhdl cache clear --kind simulators
        rotorhdl cache clear
    """,
    "completion": """
        # Do one of these once, and then open a new shell. For bash:
        rotorhdl completion bash > ~/.rotorhdl.bash
        echo 'source ~/.rotorhdl.bash' >> ~/.bashrc
        # For zsh, whose .zshrc must run compinit first:
        rotorhdl completion zsh > ~/.rotorhdl.zsh
        echo 'source ~/.rotorhdl.zsh' >> ~/.zshrc
        # For fish:
        mkdir -p ~/.config/fish/completions
        rotorhdl completion fish > ~/.config/fish/completions/rotorhdl.fish
    """,
}
