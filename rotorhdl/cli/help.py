"""Laying out ``--help``."""

from __future__ import annotations

import textwrap
from argparse import OPTIONAL, Action, ArgumentParser, HelpFormatter
from collections.abc import Iterable, Mapping

from .commands import GROUPS
from .help_examples import EXAMPLES, FIRST_EXAMPLES
from .sections import Section

_HELP_COLUMN = 26
_WIDEST = 100  #: characters; longer lines are hard to read, however wide the terminal
_MORE = "`rotorhdl COMMAND --help` lists a command's options, with examples."
_ABOUT_EXAMPLES = "(`rotorhdl examples` gives you the files in examples/)"


class _Formatter(HelpFormatter):
    def __init__(self, prog: str) -> None:
        super().__init__(prog, max_help_position=_HELP_COLUMN)
        self._width: int = min(self._width, _WIDEST)

    def _split_lines(self, text: str, width: int) -> list[str]:
        """A flag is never split at a hyphen."""
        return textwrap.wrap(text, width, break_on_hyphens=False, break_long_words=False)

    def _get_help_string(self, action: Action) -> str:
        """Choices read as ``a, b or c``."""
        text = action.help or ""
        if not action.choices:
            return text
        *others, last = action.choices
        return text.replace("%(choices)s", f"{', '.join(others)} or {last}")

    def _format_action_invocation(self, action: Action) -> str:
        """As in ``-o, --output FILE``."""
        if len(action.option_strings) > 1 and action.metavar:
            return f"{', '.join(action.option_strings)} {action.metavar}"
        return super()._format_action_invocation(action)


def top_help(parser: ArgumentParser) -> str:
    """The commands by purpose, and the first things to try."""
    sections = {
        title: [Action([], name, help=summary) for name, summary in commands.items()]
        for title, commands in GROUPS.items()
    }
    sections[Section.GENERAL] = [action for action in parser._actions if action.option_strings]
    return f"{_page(parser, 'COMMAND ...', sections, FIRST_EXAMPLES)}\n{_MORE}\n"


def command_help(parser: ArgumentParser, command: str) -> str:
    """The command's flags by purpose, and its examples."""
    positionals = [action for action in parser._actions if not action.option_strings]
    required_flags = [action for action in parser._actions if action.option_strings and action.required]
    synopsis = " ".join([*map(_as_typed, [*positionals, *required_flags]), "[options]"])
    sections = {"arguments": positionals}
    sections |= {section: section.of(parser)._group_actions for section in Section}
    return _page(parser, synopsis, sections, EXAMPLES[command])


def _as_typed(action: Action) -> str:
    if action.option_strings:
        return f"{action.option_strings[0]} {action.metavar}"
    return f"[{action.metavar}]" if action.nargs == OPTIONAL else str(action.metavar)


def _page(parser: ArgumentParser, synopsis: str, sections: Mapping[str, Iterable[Action]], examples: str) -> str:
    formatter = _Formatter(parser.prog)
    formatter.add_usage(f"{parser.prog} {synopsis}", [], [])
    formatter.add_text(parser.description)
    for title, actions in sections.items():
        formatter.start_section(title)
        formatter.add_arguments(actions)
        formatter.end_section()

    # Examples are never wrapped, so that they can be pasted.
    heading = f"examples {_ABOUT_EXAMPLES}" if "examples/" in examples else "examples"
    lines = textwrap.indent(textwrap.dedent(examples).strip(), "  ")
    return f"{formatter.format_help()}\n{heading}:\n{lines}\n"
