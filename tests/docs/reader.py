"""Someone who follows a page from top to bottom, in an empty folder."""

import json
import re
import subprocess
from contextlib import ExitStack
from pathlib import Path

from tests.docs import outputs, pages
from tests.support import ROOT

GET_EXAMPLES = "rotorhdl examples"
SHOWN_PORT = "/dev/pts/3"  #: what the pages call an emulator's port

TALKS_TO_BOARD = re.compile(r"rotorhdl (snapshot|.*--on board)", re.DOTALL)
PROGRAMS_BOARD = re.compile(r"rotorhdl (program|selftest)(?!.*(--dry-run|--emulate|--help))", re.DOTALL)
#: These depend on the machine's speed and its caches. On a terminal, progress is a bar that leaves no trace.
PROGRESS_LINES = (
    r".*: (\d+% in )?[\d,]+ (s|min|h)(, about .* to go)?",
    r".*, which should take about .*",
    r".* compiles itself on first use, .*",
)


class Reader(ExitStack):
    """Leaving its ``with`` block ends the processes that it left running."""

    def __init__(self, page, folder, environment):
        super().__init__()
        self._page = page
        self._folder = folder
        # Unbuffered, the two streams of output mingle as they do on a terminal.
        self._environment = environment | {"PYTHONUNBUFFERED": "1", "COLUMNS": "120", "CHECKOUT": str(ROOT)}
        self._interpreter = None
        self._port = None

    def take(self, step):
        """Do a step. Gives its exit status, and what it printed."""
        if isinstance(step, pages.File):
            (self._folder / step.name).write_text(step.source)
            return 0, ""
        if isinstance(step, pages.Python):
            return self._run_python(step)
        if step.source.startswith("rotorhdl emulate"):
            return self._start_emulator(step)
        return self._run_command(step)

    def _start(self, command, **streams):
        process = subprocess.Popen(
            command, cwd=self._folder, env=self._environment, stdout=subprocess.PIPE, text=True, **streams
        )
        self.enter_context(process)
        self.callback(process.terminate)
        return process

    def _run_python(self, step):
        if self._interpreter is None:
            program = Path(__file__).with_name("interpreter.py").read_text()
            self._interpreter = self._start(["python", "-c", program], stdin=subprocess.PIPE)
        at_its_line = "\n" * (step.line - 1) + step.source
        print(json.dumps([str(self._page), at_its_line]), file=self._interpreter.stdin, flush=True)
        reply = self._interpreter.stdout.readline()
        return json.loads(reply) if reply else (1, "Python has ended\n")

    def _start_emulator(self, step):
        """It serves until the page ends, as if in another terminal. Only its first line is read."""
        emulator = self._start(["bash", "-c", f"exec {step.source}"])
        self._port = emulator.stdout.readline().strip()
        return (0, f"{SHOWN_PORT}\n") if self._port else (emulator.wait(), "")

    def _run_command(self, step):
        """No command may reach a real board, since whoever runs the tests may have one plugged in."""
        command = step.source
        if PROGRAMS_BOARD.search(command):
            raise pages.PageError(self._page, step.line, "this would program a board, so mark it `not run`")
        if TALKS_TO_BOARD.search(command):
            if not self._port:
                raise pages.PageError(self._page, step.line, "this needs a `rotorhdl emulate` before it")
            command += f" --port {self._port}"  # The last one counts.

        shell = ["bash", "-e", "-o", "pipefail", "-c", command]
        process = self._start(shell, stdin=subprocess.DEVNULL, stderr=subprocess.STDOUT)
        printed, _ = process.communicate()
        if self._port:
            printed = printed.replace(self._port, SHOWN_PORT)
        return process.returncode, printed


def _tidy(printed):
    """Without its progress, and without spaces at the ends of lines."""
    lines = [line.rstrip() for line in printed.splitlines()]
    return "".join(f"{line}\n" for line in lines if not re.fullmatch("|".join(PROGRESS_LINES), line))


def _getting_examples(page):
    """The step that gets the examples, if the page's prose tells of it."""
    mentions = [pages.Command(line, code) for line, code in pages.quoted_code(page) if code == GET_EXAMPLES]
    return mentions[:1]


def follow(page, folder, environment, *, rewrite=False):
    """Take a page's steps, and list what went wrong. With ``rewrite``, mend the outputs that it shows instead."""
    steps = _getting_examples(page) + pages.steps(page)
    if any("rotorhdl cache" in step.source for step in steps):  # It must neither list nor clear the shared one.
        environment = environment | {"ROTORHDL_CACHE": str(folder / "cache")}

    problems = []
    changes = {}
    with Reader(page, folder, environment) as reader:
        for step in steps:
            status, printed = reader.take(step)
            printed = _tidy(printed)
            where = f"{page.name}:{step.line}: {step.source.splitlines()[0]}"
            if status != step.status:
                problems.append(f"{where}\nexited with {status}, not {step.status}:\n{printed}")
                break
            if step.shown is None:
                if printed and isinstance(step, pages.Python):
                    problems.append(f"{where}\nprinted this, and has no block marked `output`:\n{printed}")
            elif rewrite:
                changes[step.shown] = outputs.updated(step.shown.text, printed)
            elif not outputs.matches(step.shown.text, printed):
                problems.append(f"{where}\n{outputs.difference(step.shown.text, printed)}")
    if changes:
        pages.rewrite(page, changes)
    return problems
