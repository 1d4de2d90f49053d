"""The site builds without a warning or a network, and holds every page and every public name."""

import subprocess
import sys
from html.parser import HTMLParser
from urllib.parse import unquote, urlsplit

import pytest

import rotorhdl
import rotorhdl.gateware
from tests.support import EXAMPLES, ROOT

pytestmark = pytest.mark.slow

DOCS = ROOT / "docs"


class Page(HTMLParser):
    """What the tests need of a built page."""

    def __init__(self, path):
        super().__init__()
        self.anchors = set()
        self.links = []  #: that a reader may follow
        self.loads = []  #: what a browser fetches to show it
        self.navigation = []
        self.text = ""
        self._in_sidebar = False
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        if "id" in attributes:
            self.anchors.add(attributes["id"])
        if attributes.get("class") == "sidebar-tree":
            self._in_sidebar = True
        address = attributes.get("href") or attributes.get("src")
        if address and tag == "a":
            self.links.append(address)
            if self._in_sidebar:
                self.navigation.append(address)
        elif address:
            self.loads.append(address)

    def handle_endtag(self, tag):
        if tag == "aside":
            self._in_sidebar = False

    def handle_data(self, data):
        self.text += data


def build(source, output):
    command = [sys.executable, "-m", "sphinx", "--quiet", "--fail-on-warning", "--conf-dir", DOCS, source, output]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return tmp_path_factory.mktemp("site")


@pytest.fixture(scope="module")
def pages(site):
    built = build(DOCS, site)
    assert (built.returncode, built.stderr) == (0, "")
    return {path: Page(path) for path in site.rglob("*.html")}


def test_every_page_is_in_the_navigation(site, pages):
    sources = [*DOCS.rglob("*.md"), *DOCS.rglob("*.rst")]
    written = {source.relative_to(DOCS).with_suffix(".html").as_posix() for source in sources}
    assert set(pages[site / "index.html"].navigation) == written - {"index.html"}


def test_every_public_name_is_in_the_reference(site, pages):
    described = {anchor for path in site.glob("reference/*.html") for anchor in pages[path].anchors}
    public = {f"{module.__name__}.{name}" for module in (rotorhdl, rotorhdl.gateware) for name in module.__all__}
    inherited = {"rotorhdl.gateware.Core.input", "rotorhdl.gateware.AxiCore.write_map"}
    assert (public | inherited) - described == set()


def test_every_link_and_picture_leads_somewhere(site, pages):
    broken = []
    for path, page in pages.items():
        for address in {*page.links, *page.loads}:
            parts = urlsplit(address)
            if parts.scheme:
                continue
            target = (path.parent / unquote(parts.path)).resolve() if parts.path else path
            if not (target.is_file() and target.is_relative_to(site)):
                broken.append((path.name, address))
            elif parts.fragment and unquote(parts.fragment) not in pages[target].anchors:
                broken.append((path.name, address))
    assert broken == []


def test_no_page_needs_a_network(pages):
    loaded = {address for page in pages.values() for address in page.loads}
    assert loaded
    assert [address for address in loaded if urlsplit(address).netloc] == []


def test_a_link_to_an_example_shows_it(site, pages):
    listing = "files/examples/own_cell.py.html"
    assert listing in pages[site / "own-hardware.html"].links
    assert (EXAMPLES / "own_cell.py").read_text() in pages[site / listing].text


def test_a_broken_link_stops_the_build(tmp_path):
    links = "[Here](index.md#no-anchor), [there](no-file.py) and {py:class}`NoClass`."
    (tmp_path / "index.md").write_text(f"# A page\n\n{links}\n")
    built = build(tmp_path, tmp_path / "site")
    assert built.returncode != 0
    assert "no-anchor" in built.stderr
    assert "no-file.py" in built.stderr
    assert "NoClass" in built.stderr
