"""The examples in the docs run, and their links lead somewhere."""

import re
import shlex
import shutil

import pytest

from tests.support import EXAMPLES, ROOT

README = ROOT / "README.md"
DOCS = ROOT / "docs"
PAGES = [README, *sorted(DOCS.glob("*.md"))]

# A link is taken without its anchor, and one to another site is left out.
MARKDOWN_LINK = re.compile(r"\]\(([^)#:]+)[#)]")
HTML_SOURCE = re.compile(r'src="([^"]+)"')


def code_blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("name", ["python.md", "amaranth.md", "buses.md"])
def test_python_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    source = "".join(code_blocks(DOCS / name, "python"))
    assert "assert" in source
    exec(compile(source, name, "exec", dont_inherit=True), {"__name__": "example"})


@pytest.mark.slow
def test_the_tutorial(cli, tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    commands = "".join(code_blocks(DOCS / "tutorial.md", "sh")).splitlines()
    assert len(commands) > 10
    for command in commands:
        _program, *arguments = shlex.split(command)
        outcome = cli(*arguments)
        assert outcome.status == 0, (command, outcome.err)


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
