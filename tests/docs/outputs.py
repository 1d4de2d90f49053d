"""Comparing the output that a page shows with what was printed.

``...`` on a line of its own stands for any lines. Within a line, it stands for any text of that line.
"""

import difflib
import re

ELLIPSIS = "..."


def _is_gap(line):
    return line.strip() == ELLIPSIS


def _pattern(line):
    if _is_gap(line):
        return r"(?:.*\n)*?"
    return ".*".join(re.escape(part) for part in line.split(ELLIPSIS)) + r"\n"


def matches(shown, printed):
    pattern = "".join(_pattern(line) for line in shown.splitlines())
    return re.fullmatch(pattern, printed) is not None


def updated(shown, printed):
    """What the page should show: ``printed``, but with each ``...`` of ``shown`` that still fits."""
    if matches(shown, printed):
        return shown
    old = shown.splitlines(keepends=True)
    new = [_as_shown(line, old) for line in printed.splitlines(keepends=True)]
    lines = []
    for _, old_start, old_end, new_start, new_end in difflib.SequenceMatcher(None, old, new, False).get_opcodes():
        lines += _with_gaps(old[old_start:old_end], new[new_start:new_end])
    return "".join(lines)


def _as_shown(line, old):
    """The line of ``old`` that stands for a printed one, or else that line itself."""
    if line in old:
        return line
    return next((shown for shown in old if not _is_gap(shown) and matches(shown, line)), line)


def _with_gaps(old, new):
    """The ``new`` lines. If the ``old`` ones left some out, only the nearest to each of those that they showed."""
    if not any(map(_is_gap, old)):
        return new
    shortened = []
    for line in old:
        shortened += [line] if _is_gap(line) else difflib.get_close_matches(line, new, n=1)
    return shortened if matches("".join(shortened), "".join(new)) else new


def difference(shown, printed):
    """A diff of just the lines that are wrong."""
    old = shown.splitlines()
    new = updated(shown, printed).splitlines()
    return "\n".join(difflib.unified_diff(old, new, "shown", "printed", lineterm=""))
