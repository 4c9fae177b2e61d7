"""The pages of the built book."""

from functools import cache
from pathlib import Path

from bs4 import BeautifulSoup

ROOT = Path(__file__).parents[1]
HTML = ROOT / "_build/html"
_SOURCES = {
    page.relative_to(ROOT).with_suffix(".html").as_posix(): page.read_text("utf-8")
    for page in sorted(ROOT.glob("chapters/**/*.md"))
}
PAGES = list(_SOURCES)
LESSONS = [
    path
    for path, text in _SOURCES.items()
    if "{exercise}" in text or path.endswith("/overview.html")
]


@cache
def soup(path):
    return BeautifulSoup((HTML / path).read_bytes(), "html.parser")
