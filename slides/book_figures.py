"""The directive `book-figure`, which shows a figure of the built book on a slide."""

import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, ClassVar

from bs4 import BeautifulSoup
from docutils import nodes
from docutils.parsers.rst import directives
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError
from sphinx.util.docutils import SphinxDirective


@dataclass(frozen=True)
class Figure:
    png: Path
    alt: str
    page_title: str


@cache
def _pages(book: Path) -> dict[Path, str]:
    paths = sorted(book.glob("chapters/**/*.html"))
    return {path: path.read_text("utf-8") for path in paths}


def find_figure(book: Path, label: str) -> Figure | None:
    """Return the figure that has this label in the built book, if one has."""
    for path, html in _pages(book).items():
        if f'id="{label}"' not in html:
            continue
        page = BeautifulSoup(html, "html.parser")
        image = page.select_one(f'figure[id="{label}"] img')
        title = page.select_one("article h1")
        if image and title:
            for permalink in title.select(".headerlink"):
                permalink.decompose()
            png = path.parent / str(image["src"])
            return Figure(png, str(image["alt"]), title.get_text())
    return None


class BookFigure(SphinxDirective):
    """Take a figure's label, and optionally its height on the slide in pixels."""

    required_arguments = 1
    option_spec: ClassVar[dict[str, Any]] = {"height": directives.positive_int}

    def run(self) -> list[nodes.Node]:
        book, label = Path(self.config.book_html), self.arguments[0]
        figure = find_figure(book, label)
        if figure is None:
            raise self.error(
                f"No figure in {book} has the label {label!r}. Use the name of a "
                "figure on a page (pic-... or fig-...); if it is new, run `make book`."
            )
        source = Path(self.env.doc2path(self.env.docname))
        image = nodes.image(
            uri=Path(os.path.relpath(figure.png, source.parent)).as_posix(),
            alt=figure.alt,
            height=f"{self.options.get('height', 400)}px",
            classes=["no-scaled-link"],
        )
        credit = nodes.caption(text=f"From the book: {figure.page_title}")
        return [nodes.figure("", image, credit)]


def _require_book(app: Sphinx, config: Config) -> None:
    if not _pages(Path(config.book_html)):
        raise ConfigError(
            f"The slides take their figures from the built book, and {config.book_html}"
            " holds none. Run `make book` first."
        )


def setup(app: Sphinx) -> None:
    app.add_config_value("book_html", "", "env")
    app.add_directive("book-figure", BookFigure)
    app.connect("config-inited", _require_book)
