"""The docs' links lead somewhere, and their pictures can be drawn. `tests/docs/` runs their examples."""

import re

import pytest

from sim import ideas
from tests.docs.pages import PAGES
from tests.support import ROOT

DOCS = ROOT / "docs"

# A link is taken without its anchor, and one to another site is left out.
MARKDOWN_LINK = re.compile(r"\]\(([^)#:]+)[#)]")
HTML_SOURCE = re.compile(r'src="([^"]+)"')


@pytest.mark.slow
def test_the_script_draws_every_picture_of_the_ideas(tmp_path):
    ideas.draw_all(tmp_path)
    links = MARKDOWN_LINK.findall((DOCS / "ideas.md").read_text())
    shown = {link for link in links if link.endswith(".png")}
    assert {f"images/{picture.name}" for picture in tmp_path.iterdir()} == shown


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = page.read_text()
    links = MARKDOWN_LINK.findall(text) + HTML_SOURCE.findall(text)
    broken = [link for link in links if not (page.parent / link).exists()]
    assert broken == []
