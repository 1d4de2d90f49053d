"""A Sphinx extension that makes the links of a git host work in the site.

The pages link to files outside ``docs/``. The README and the contributors' guide have pages that include them, so
links to and from those are moved. Any other file, such as an example, gets a page that lists it.
"""

import html
import os
import re
from pathlib import Path

from docutils import nodes
from pygments.lexers import find_lexer_class_for_filename
from sphinx import addnodes

DOCS = Path(__file__).resolve().parents[1]
ROOT = DOCS.parent

#: For a file outside ``docs/``, the page that includes it.
INCLUDED_BY = {ROOT / "README.md": DOCS / "index.md", ROOT / "CONTRIBUTING.md": DOCS / "contributing.md"}

#: The path in a Markdown link or an HTML picture, without its anchor.
LINKED_PATH = re.compile(r'(?:(?<=\]\()|(?<=src="))[^\s#:")]+(?=[#")])')


def moved_links(text, written_in, shown_in):
    """``text`` from the folder ``written_in``, with links that work from the folder ``shown_in``."""

    def moved(link):
        target = (written_in / link[0]).resolve()
        if not target.exists():
            return link[0]  # It is code, or else a broken link that Sphinx will report.
        return Path(os.path.relpath(INCLUDED_BY.get(target, target), shown_in)).as_posix()

    return LINKED_PATH.sub(moved, text)


def move_links_of_page(app, page, source):
    folder = (DOCS / page).parent
    source[0] = moved_links(source[0], folder, folder)


def move_links_of_included_file(app, path, page, source):
    source[0] = moved_links(source[0], (DOCS / path).parent, (DOCS / page).parent)


class Listings:
    """The pages that list files. Without them, a browser would only download a file that a page links to."""

    def __init__(self):
        self.downloads = {}  #: for each file, where Sphinx puts its copy

    def link(self, app, tree, page):
        for link in list(tree.findall(addnodes.download_reference)):
            if "filename" not in link:
                continue  # There is no such file, which Sphinx has reported.
            file = ((DOCS / page).parent / link["reftarget"]).resolve()
            self.downloads[file] = f"_downloads/{link['filename']}"
            address = app.builder.get_relative_uri(page, listing_page(file))
            link.replace_self(nodes.reference("", "", *link.children, refuri=address, internal=True))

    def pages(self, app):
        for file, download in sorted(self.downloads.items()):
            page = listing_page(file)
            title = html.escape(file.relative_to(ROOT).as_posix())
            to_top = "../" * page.count("/")
            code = app.builder.highlighter.highlight_block(file.read_text(encoding="utf-8"), language_of(file))
            body = f'<h1>{title}</h1><p><a href="{to_top}{html.escape(download)}" download>Download</a></p>{code}'
            yield page, {"title": title, "body": body}, "page.html"


def listing_page(file):
    return f"files/{file.relative_to(ROOT).as_posix()}"


def language_of(file):
    lexer = find_lexer_class_for_filename(file.name)
    return lexer.aliases[0] if lexer else "text"


def setup(app):
    listings = Listings()
    app.connect("source-read", move_links_of_page)
    app.connect("include-read", move_links_of_included_file)
    app.connect("doctree-resolved", listings.link)
    app.connect("html-collect-pages", listings.pages)
