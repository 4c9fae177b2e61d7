"""The subject index, the glossary's links, and finding a result by its number."""

from collections import defaultdict
from itertools import groupby

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective
from sphinx.util.nodes import make_refnode

from bookext.numbering import numbered, reading_order

logger = logging.getLogger(__name__)

_Place = tuple[str, str, bool]  # a page, an anchor, and whether it explains the term


def setup(app: Sphinx) -> None:
    """Add the directive, and fill it in once every page has been read."""
    app.add_directive("subject-index", _SubjectIndex)
    app.connect("doctree-resolved", _fill)
    app.connect("doctree-resolved", _link_glossary)
    app.connect("doctree-resolved", _index_numbers)


class _SubjectIndex(SphinxDirective):
    """List the terms of the lessons' `index` directives, with the pages' titles."""

    def run(self) -> list[nodes.Node]:
        return [nodes.container(classes=["book-index"])]


def _fill(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    for box in doctree.findall(nodes.container):
        if "book-index" in box["classes"]:
            places = _places(app)
            terms = sorted(places, key=_spelling)
            for letter, run in groupby(terms, lambda term: _spelling(term)[0]):
                box += nodes.rubric("", letter)
                box += [_entry(app, docname, term, places[term]) for term in run]


def _spelling(term: str) -> str:
    return term.lstrip("(").upper()


def _places(app: Sphinx) -> dict[str, list[_Place]]:
    places = defaultdict(list)
    entries = app.env.domaindata["index"]["entries"]
    for page in reading_order(app.env):
        if not page.startswith("chapters/appendix/"):
            for _, term, anchor, main, _ in entries.get(page, []):
                places[term].append((page, anchor, bool(main)))
    return places


def _entry(app: Sphinx, here: str, term: str, places: list[_Place]) -> nodes.paragraph:
    line = nodes.paragraph("", "", nodes.inline("", term, classes=["book-term"]))
    seen: set[str] = set()
    for page, anchor, main in sorted(places, key=lambda place: not place[2]):
        if page not in seen:
            title = app.env.titles[page].astext()
            text = nodes.strong("", title) if main else nodes.Text(title)
            line += nodes.Text(" · " if seen else " ")
            line += make_refnode(app.builder, here, page, anchor, text)
            seen.add(page)
    return line


def _link_glossary(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """End each definition with the pages that explain its first term."""
    for glossary in doctree.findall(addnodes.glossary):
        places = _places(app)
        for item in glossary.findall(nodes.definition_list_item):
            term = item[0].astext()
            text = list(item.findall(nodes.paragraph))[-1]
            homes = [place for place in places[term] if place[2]]
            if not homes:
                logger.warning(f"no page explains {term}", location=docname)
            for at, (page, anchor, _) in enumerate(homes):
                title = nodes.Text(app.env.titles[page].astext())
                text += nodes.Text(" · " if at else " → ")
                text += make_refnode(app.builder, docname, page, anchor, title)


def _index_numbers(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Make "Theorem 5.2.3" an index entry. Plain search ignores numbers."""
    names = numbered(app.env, docname)
    entries = [("single", name, anchor, "main", None) for anchor, name in names.items()]
    doctree += addnodes.index(entries=entries)
