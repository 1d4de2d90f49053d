"""From the words of a command line to its arguments."""

from __future__ import annotations

import argparse
import importlib
import re
from collections.abc import Sequence
from itertools import takewhile
from typing import Any, NoReturn

from ..errors import BadInput, did_you_mean, nearest, not_one_of, quote
from .commands import COMMANDS
from .help import command_help, top_help
from .sections import Section


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        message = re.sub(r"(?<=') (?=-\d)", "", message)  # It quotes a word as `_shield` left it.
        has_hint = message.endswith("?")
        raise BadInput(message if has_hint else f"{message}; see `{self.prog} --help`")


class _TopParser(_Parser):
    """It chooses the command."""

    def format_help(self) -> str:
        return top_help(self)

    def _check_value(self, action: argparse.Action, value: Any) -> None:
        if value not in COMMANDS:
            hint = did_you_mean(nearest(value, COMMANDS) or _flags_like(value, self))
            self.error(f"there is no command {quote(value)}{hint}")

    def require_command_first(self, words: Sequence[str]) -> None:
        """Raise :class:`BadInput` if ``words`` start with a flag that is not one of its own, which may be cut short."""
        flag = _flag_in(words[0]) if words else None
        if flag is None or any(own.startswith(flag) for own in self._option_string_actions):
            return
        if hint := did_you_mean(_flags_like(flag, self)):
            self.error(f"there is no flag {quote(flag)}{hint}")
        self.error(f"the command must come first, before {quote(flag)}")


class _CommandParser(_Parser):
    """It takes an optional positional argument after flags too, as in ``plot NETWORK --seed 1 RESULT``."""

    @property
    def _command(self) -> str:
        return self.prog.split()[-1]

    def format_help(self) -> str:
        return command_help(self, self._command)

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> tuple[Any, list[str]]:
        try:
            parsed, left_over = super().parse_known_args(args, namespace)
        except BadInput:
            self._require_known_flags(args)  # A mistyped flag is the cause, if a required one seems to be missing.
            raise
        for action in self._get_positional_actions():
            is_unfilled = action.nargs == argparse.OPTIONAL and getattr(parsed, action.dest) is None
            if is_unfilled and left_over and not left_over[0].startswith("-"):
                self._check_value(action, left_over[0])
                setattr(parsed, action.dest, left_over.pop(0))
        if left_over:
            self._require_known_flags(args)
            self.error(f"unrecognized arguments: {' '.join(map(_unshield, left_over))}")
        return parsed, left_over

    def _check_value(self, action: argparse.Action, value: Any) -> None:
        if action.choices is not None and value not in action.choices:
            name = action.option_strings[-1] if action.option_strings else f"the {action.dest}"
            self.error(str(not_one_of(name, list(action.choices), value)))

    def _require_known_flags(self, words: Sequence[str]) -> None:
        for word in takewhile(lambda word: word != "--", words):
            flag = _flag_in(word)
            if flag is not None and not self._has_flag(flag):
                self.error(f"{self._command} has no flag {quote(flag)}{_hint_for(flag, self)}")

    def _has_flag(self, flag: str) -> bool:
        short = self._option_string_actions.get(flag[:2])
        has_value_attached = short is not None and short.nargs != 0  # As in -oFILE.
        return flag in self._option_string_actions or has_value_attached


def _flag_in(word: str) -> str | None:
    """The flag that ``word`` is, without any ``=value``; ``None`` if it is a value."""
    flag, _, _ = word.partition("=")
    return flag if re.fullmatch(r"--?[^-. ][^ ]*", flag) else None


def _listed_flags(parser: argparse.ArgumentParser) -> list[str]:
    """Without those that are only there to be refused with a reason."""
    return [flag for flag, action in parser._option_string_actions.items() if action.help != argparse.SUPPRESS]


def _flags_like(word: str, parser: argparse.ArgumentParser) -> list[str]:
    """Dashes in common do not make flags alike."""
    flags = {flag.lstrip("-"): flag for flag in _listed_flags(parser)}
    return [flags[name] for name in nearest(word.lstrip("-"), flags)]


def _hint_for(flag: str, parser: argparse.ArgumentParser) -> str:
    """The commands that do have ``flag``, and the nearest that ``parser`` has."""
    owners = []
    for command in COMMANDS:
        other = argparse.ArgumentParser()
        importlib.import_module(f".{command}", __package__).arguments(other)
        if flag in _listed_flags(other):
            owners.append(command)
    elsewhere = f", which is for {', '.join(owners)}" if owners else ""
    return elsewhere + did_you_mean(_flags_like(flag, parser))


def make_parser(chosen_command: str | None) -> _TopParser:
    """It lists every command, but only the chosen one is imported and given its arguments."""
    parser = _TopParser(
        prog="rotorhdl",
        description="Rotor-router networks as circuits, with golden models, certificates and FPGA bitstreams.",
        add_help=False,
    )
    parser.add_argument("--version", action="store_true", help="print the version")
    _add_help(parser)
    commands = parser.add_subparsers(prog=parser.prog, dest="command", metavar="COMMAND", parser_class=_CommandParser)
    for name, summary in COMMANDS.items():
        sentence = f"{summary[0].upper()}{summary[1:]}."
        command = commands.add_parser(name, help=summary, description=sentence, allow_abbrev=False, add_help=False)
        if name == chosen_command:
            module = importlib.import_module(f".{name}", __package__)
            module.arguments(command)
            Section.GENERAL.of(command).add_argument(
                "--json", action="store_true", help="print one JSON object and nothing else"
            )
            _add_help(command)
            command.set_defaults(main=module.main)
    return parser


def _add_help(parser: argparse.ArgumentParser) -> None:
    Section.GENERAL.of(parser).add_argument("-h", "--help", action="help", help="print this help")


def _starts_as_negative_number(word: str) -> bool:
    return word.startswith("-") and word[1:2].isdigit()


def _shield(word: str) -> str:
    """A site such as -1,0 looks like an option to argparse, unless it starts with a space."""
    return f" {word}" if _starts_as_negative_number(word) else word


def _unshield(word: str) -> str:
    is_shielded = word.startswith(" ") and _starts_as_negative_number(word[1:])
    return word[1:] if is_shielded else word


def parse(words: Sequence[str]) -> argparse.Namespace:
    """The arguments, with the command's function as ``main``. Raises :class:`BadInput` if they are wrong."""
    parser = make_parser(words[0] if words else None)
    shielded = [_shield(word) for word in words]
    parser.require_command_first(shielded)
    args = parser.parse_args(shielded)
    for name, value in vars(args).items():
        if isinstance(value, str):
            setattr(args, name, _unshield(value))
        elif isinstance(value, list):
            setattr(args, name, [_unshield(word) for word in value])

    if args.version:
        from importlib.metadata import version

        print(f"rotorhdl {version('rotorhdl')}")
        parser.exit()
    if args.command is None:
        parser.print_help()
        parser.exit(BadInput.status)
    return args
