"""The examples in the docs run, and their links lead somewhere."""

import doctest
import re
import shlex
import shutil

import pytest

from sim import ideas
from tests.support import EXAMPLES, ROOT

README = ROOT / "README.md"
DOCS = ROOT / "docs"
PAGES = [README, ROOT / "CONTRIBUTING.md", *sorted(DOCS.glob("*.md"))]

# A link is taken without its anchor, and one to another site is left out.
MARKDOWN_LINK = re.compile(r"\]\(([^)#:]+)[#)]")
HTML_SOURCE = re.compile(r'src="([^"]+)"')


def code_blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize(
    "name",
    [pytest.param("ideas.md", marks=pytest.mark.slow), "start.md", "python.md", "amaranth.md", "buses.md"],
)
def test_python_examples(name, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    source = "".join(code_blocks(DOCS / name, "python"))
    assert "assert" in source
    exec(compile(source, name, "exec", dont_inherit=True), {"__name__": "example"})


@pytest.mark.slow
@pytest.mark.parametrize(("name", "fewest_commands"), [("tutorial.md", 11), ("start.md", 3)])
def test_shell_examples(name, fewest_commands, cli, tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    commands = "".join(code_blocks(DOCS / name, "sh")).splitlines()
    assert len(commands) >= fewest_commands
    for command in commands:
        _program, *arguments = shlex.split(command)
        outcome = cli(*arguments)
        assert outcome.status == 0, (command, outcome.err)


@pytest.mark.slow
def test_the_start_page_shows_what_is_printed(cli, tmp_path):
    """On the page, ``...`` stands for any text."""
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    transcript = "".join(code_blocks(DOCS / "start.md", "console"))
    exchanges = transcript.split("$ rotorhdl ")[1:]
    assert exchanges
    for exchange in exchanges:
        command, _, shown = exchange.partition("\n")
        outcome = cli(*shlex.split(command))
        assert outcome.status == 0, (command, outcome.err)
        assert doctest.OutputChecker().check_output(shown, outcome.out, doctest.ELLIPSIS), (command, outcome.out)


@pytest.mark.slow
def test_the_script_draws_every_picture_of_the_ideas(tmp_path):
    ideas.draw_all(tmp_path)
    links = MARKDOWN_LINK.findall((DOCS / "ideas.md").read_text())
    shown = {link for link in links if link.endswith(".png")}
    assert {f"images/{picture.name}" for picture in tmp_path.iterdir()} == shown


def test_the_readme_shows_what_is_printed(cli, monkeypatch):
    monkeypatch.chdir(ROOT)
    session = code_blocks(README, "console")[0]
    command, _, printed = session.partition("\n")
    _prompt, _program, *arguments = shlex.split(command)
    assert cli(*arguments).out == printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = page.read_text()
    links = MARKDOWN_LINK.findall(text) + HTML_SOURCE.findall(text)
    broken = [link for link in links if not (page.parent / link).exists()]
    assert broken == []
