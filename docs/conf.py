"""How Sphinx builds this folder into a site. Run it with ``make docs``."""

import inspect
import re
import sys
import tomllib
from pathlib import Path

from docutils import nodes
from pygments.lexers import TextLexer
from sphinx.util.inspect import stringify_signature

_DOCS = Path(__file__).resolve().parent
_ROOT = _DOCS.parent
sys.path[:0] = [str(_DOCS / "_site"), str(_ROOT)]

_package = tomllib.loads((_ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
project = _package["name"]
release = _package["version"]

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "repository_links"]
nitpicky = True
nitpick_ignore = [("py:class", "KeyError"), ("py:class", "ValueError")]

# The pages are Markdown as a git host reads it, with the same anchors.
myst_heading_anchors = 6
myst_enable_extensions = ["html_image"]

add_module_names = False
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # The docstrings give the types, in words.
napoleon_google_docstring = False
napoleon_custom_sections = [("Attributes", "params_style"), ("Members", "params_style")]
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"{project} {release}"
html_static_path = ["_site/site.css"]
html_css_files = ["site.css"]
html_copy_source = False
html_show_copyright = False


def _excuse_types(app, domain, reference):
    """A type such as "str or path" need not lead anywhere. A reference that is written as one must."""
    is_type = reference["refdomain"] == "py" and not isinstance(reference[0], nodes.literal)
    return True if is_type else None


def _signature_of_component(app, kind, name, thing, options, signature, returned):
    """Autodoc would show that of Amaranth's ``__new__``, which takes anything."""
    if not hasattr(thing, "elaborate"):
        return None
    _self, *parameters = inspect.signature(thing.__init__).parameters.values()
    text = stringify_signature(inspect.Signature(parameters), show_annotation=False)
    return re.sub(r"<class '[\w.]+\.(\w+)'>", r"\1", text), None


def setup(app):
    for language in ("csv", "spice"):  # Pygments has no lexer for the one, and its Spice is another language.
        app.add_lexer(language, TextLexer)
    app.connect("autodoc-process-signature", _signature_of_component)
    app.connect("warn-missing-reference", _excuse_types)
