"""Keeping a heading's old address once its words change.

`chapters/anchors.toml` has a table for each page, from old anchors to today's.
"""

import tomllib
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

logger = logging.getLogger(__name__)


def setup(app: Sphinx) -> None:
    """Add the old anchors as each page is written."""
    app.connect("doctree-resolved", _add_old_anchors)


def _add_old_anchors(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    file = Path(app.srcdir, "chapters/anchors.toml")
    pages = tomllib.loads(file.read_text(encoding="utf-8")) if file.exists() else {}
    sections = {name: s for s in doctree.findall(nodes.section) for name in s["ids"]}
    for old, new in pages.get(docname.removeprefix("chapters/"), {}).items():
        if new in sections:
            sections[new]["ids"].append(old)
        else:
            logger.warning(f"anchors.toml names no heading: {new}", location=docname)
