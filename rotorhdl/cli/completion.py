"""``rotorhdl completion``: print the script that makes a shell complete our command lines."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from .terminal import print_json


def arguments(parser: ArgumentParser) -> None:
    """Add the command's arguments to ``parser``."""
    parser.add_argument("shell", choices=["bash", "zsh", "fish"], metavar="SHELL", help="%(choices)s")


def main(args: Namespace) -> None:
    """Print the script. It asks rotorhdl at each press of Tab, so no upgrade outdates it."""
    from argcomplete.shell_integration import shellcode

    script = shellcode(["rotorhdl"], shell=args.shell, use_defaults=False)
    if args.json:
        print_json({"shell": args.shell, "script": script})
    else:
        print(script.strip())
