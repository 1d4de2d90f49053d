"""The docs' tests fail when they should, and say where."""

import os
import sysconfig

import pytest

from tests.docs import outputs
from tests.docs.pages import PageError
from tests.docs.reader import follow


@pytest.fixture
def page(tmp_path):
    return tmp_path / "page.md"


@pytest.fixture
def problems_of(page, tmp_path):
    def follow_page(markdown, **options):
        page.write_text(markdown)
        path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
        return follow(page, tmp_path, {"PATH": path}, **options)

    return follow_page


def block(language, text, *marks):
    comments = "".join(f"<!-- {mark} -->\n" for mark in marks)
    return f"{comments}```{language}\n{text}\n```\n"


def test_a_true_page_passes(problems_of):
    markdown = [
        block("toml", "a = 1", "file: a.toml"),
        block("console", "$ cat \\\n    a.toml\na = ...\n$ seq 9 >&2; false\n1\n...\n9", "exit status: 1"),
        block("python", "text = open('a.toml').read()"),
        block("python", "print(len(text))"),
        block("text", "6", "output"),
        block("text", "a = 1", "before: cp a.toml b.toml", "output of: cat b.toml"),
        block("sh", "false", "not run: it would fail"),
    ]
    assert problems_of("\n".join(markdown)) == []


def test_wrong_output_gets_a_diff_and_its_place(problems_of):
    (problem,) = problems_of("# Title\n\n" + block("console", "$ true\n$ seq 20\n1\n...\n200"))
    assert problem.startswith("page.md:5: seq 20\n")
    assert problem.endswith(" 1\n ...\n-200\n+20")


@pytest.mark.parametrize(
    ("markdown", "complaint"),
    [
        (block("console", "$ echo unshown"), "+unshown"),
        (block("console", "$ echo note >&2"), "+note"),
        (block("console", "$ false | cat"), "exited with 1, not 0"),
        (block("console", "$ true", "exit status: 1"), "exited with 0, not 1"),
        (block("python", "\nassert 1 == 2"), 'page.md", line 3'),
        (block("python", "raise SystemExit"), "Python has ended"),
        (block("python", "print(5)"), "has no block marked `output`"),
        (block("python", "print(5)") + block("text", "6", "output"), "-6\n+5"),
        (block("c", "int", "file: a.c", "after: grep long a.c"), "exited with 1"),
        (block("text", "6", "output of: echo 5"), "-6\n+5"),
    ],
)
def test_a_false_page_fails(problems_of, markdown, complaint):
    (problem,) = problems_of(markdown)
    assert complaint in problem


@pytest.mark.parametrize(
    ("markdown", "complaint"),
    [
        (block("sh", "true"), "page.md:2: nothing checks this block"),
        (block("console", "true"), "nothing checks this block"),
        ("    indented\n", "nothing checks this block"),
        (block("sh", "true", "not run"), "say why"),
        (block("console", "$ true", "not run: no time"), "can show no output"),
        (block("toml", "a = 1", "file: a.toml"), "no later step uses a.toml"),
        (block("text", "1", "output"), "follows no Python block"),
        (block("python", "print(1)") + block("text", "2", "output") + block("text", "1", "output"), "output already"),
        (block("{code-block} console", "$ echo 1\n2"), "nothing checks this block"),
        (block("text", "1", "tested by: tests/docs/test_harness.py::test_nothing"), "there is no test"),
        ("<!-- not run: astray -->\nProse.\n", "just above its block"),
        (block("console", "$ rotorhdl program no-such-build"), "would program a board"),
        (block("console", "$ rotorhdl run no-such-file --on board"), "needs a `rotorhdl emulate`"),
    ],
)
def test_a_block_that_cannot_be_checked_is_refused(problems_of, markdown, complaint):
    with pytest.raises(PageError, match=complaint):
        problems_of(markdown)


def test_a_page_about_the_cache_has_its_own(problems_of, tmp_path):
    assert problems_of(block("console", f"$ echo $ROTORHDL_CACHE  # for rotorhdl cache\n{tmp_path}/cache")) == []


def test_rewriting_mends_only_the_outputs(problems_of, page):
    markdown = "Prose.\n\n1. A step:\n\n   ```console\n   $ seq 2\n{}   $ echo took 5 s\n   took ... s\n   ```\n"
    assert problems_of(markdown.format(""), rewrite=True) == []
    assert page.read_text() == markdown.format("   1\n   2\n")


@pytest.mark.parametrize(
    ("shown", "printed", "updated"),
    [
        ("a\n...\n", "a\n", "a\n...\n"),
        ("a ... z\n", "a\nz\n", "a\nz\n"),
        ("1.5\n", "125\n", "125\n"),
        ("took ... s\nold\n", "took 3 s\nnew\n", "took ... s\nnew\n"),
        ("...\nohms 1910.4\n...\n", "head\nohms 1910.5\ntail\n", "...\nohms 1910.5\n...\n"),
        ("...\ngone\n", "a\nb\n", "...\n"),
    ],
)
def test_an_ellipsis_is_kept_where_it_fits(shown, printed, updated):
    assert outputs.updated(shown, printed) == updated
    assert outputs.matches(shown, printed) == (shown == updated)
