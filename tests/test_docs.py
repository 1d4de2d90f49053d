"""The examples in the docs run, and their links lead somewhere."""

import re
import shlex
import shutil

import pytest

from tests.support import EXAMPLES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("name", ["python.md", "amaranth.md"])
def test_python_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    source = "".join(blocks(ROOT / "docs" / name, "python"))
    assert "assert" in source
    exec(compile(source, name, "exec", dont_inherit=True), {"__name__": "example"})


@pytest.mark.slow
def test_the_tutorial(cli, tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    commands = "".join(blocks(ROOT / "docs" / "tutorial.md", "sh")).splitlines()
    assert len(commands) > 10
    for command in commands:
        outcome = cli(*shlex.split(command)[1:])
        assert outcome.status == 0, (command, outcome.err)


def test_the_readme_shows_what_is_printed(cli, monkeypatch):
    monkeypatch.chdir(ROOT)
    command, _, shown = blocks(ROOT / "README.md", "console")[0].partition("\n")
    assert cli(*shlex.split(command)[2:]).out == shown


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r'\]\(([^)#:]+)[#)]|src="([^"]+)"', page.read_text())
    assert [link for pair in targets for link in filter(None, pair) if not (page.parent / link).exists()] == []
