"""Join the built pages into one document and print it to _build/book.pdf."""

import io
import json
import posixpath
from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import yaml
from bs4 import BeautifulSoup
from playwright.sync_api import sync_playwright
from pypdf import PdfReader

from system_chromium import launch_chromium

ROOT = Path(__file__).resolve().parents[1]
HTML = ROOT / "_build/html"
# Folded code, and what only makes sense on a screen.
_LEFT_OUT = ".book-code, .book-links, .headerlink, .toctree-wrapper"


def main() -> None:
    """Print twice: the first time tells on which sheet each anchor falls."""
    joined = HTML.with_name("book.html")
    joined.write_text(_document(), encoding="utf-8")
    with sync_playwright() as playwright:
        page = launch_chromium(playwright).new_page(color_scheme="light")
        page.emulate_media(media="print")
        page.goto(joined.as_uri(), timeout=0)
        page.evaluate("MathJax.startup.promise.then(() => document.fonts.ready)")
        page.evaluate(
            """document.querySelectorAll('div.math mjx-container').forEach(box => {
                const fit = box.clientWidth / box.scrollWidth;
                if (fit < 1) box.firstChild.style.fontSize = 0.98 * fit + 'em';
            })"""
        )
        draft = PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True)))
        sheets = {
            name.lstrip("/"): draft.get_destination_page_number(target)
            for name, target in draft.named_destinations.items()
        }
        page.evaluate(
            """sheets => document.querySelectorAll('a .sheet').forEach(number => {
                const sheet = sheets[number.closest('a').hash.slice(1)];
                if (sheet === undefined) throw Error(number.closest('a').hash);
                number.textContent = sheet + 1;
            })""",
            sheets,
        )
        target = HTML.with_name("book.pdf")
        page.pdf(
            path=target,
            prefer_css_page_size=True,
            print_background=True,
            outline=True,
            tagged=True,
        )
    print(f"Wrote {target.relative_to(ROOT)}: {len(draft.pages)} pages")


def _document() -> str:
    toc = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))
    front = _article(toc["root"])
    title = escape(front.h1.text)
    contents, articles, heads = [], [], []
    for part in toc["parts"]:
        contents.append(f"<p>{escape(part['caption'])}</p>")
        for name in _files(part["chapters"]):
            article = _article(name)
            link = f'<span>{escape(article.h1.text)}</span><span class="sheet">0</span>'
            contents.append(f'<a href="#{article["id"]}">{link}</a>')
            article["style"] = f"page: {article['id']}"
            heads.append(
                _running_heads(article["id"], part["caption"], article.h1.text)
            )
            articles.append(str(article))
    here = Path(__file__).parent
    return f"""<!doctype html><html lang="en"><meta charset="utf-8">
        <title>{title}</title>
        <link rel="stylesheet" href="{(here / "print.css").as_uri()}">
        <style>{"".join(heads)}</style>
        <script>MathJax = {{options: {{enableMenu: false, enableAssistiveMml: false,
            ignoreHtmlClass: 'book', processHtmlClass: 'math'}}}}</script>
        <script src="html/_static/mathjax/tex-chtml.js"></script>
        <body class="book">{(here / "title_page.html").read_text(encoding="utf-8")}
        <article id="contents"><h1>Contents</h1>{"".join(contents)}</article>
        {front}{"".join(articles)}</body></html>"""


def _files(entries: list[dict[str, Any]]) -> Iterator[str]:
    for entry in entries:
        yield entry["file"]
        yield from _files(entry.get("sections", []))


def _running_heads(page: str, *texts: str) -> str:
    left, right = (json.dumps(text, ensure_ascii=False) for text in texts)
    boxes = f"@top-left {{ content: {left} }} @top-right {{ content: {right} }}"
    return f"@page {page} {{ {boxes} }}"


def _as_frames(soup: BeautifulSoup, slider: Any) -> None:
    """Show a slider at both ends, and at its start or else its middle."""
    frames, label = slider.select("img"), slider.label.span.text
    start, last = int(slider.input["value"]), len(frames) - 1
    slider.clear()
    for at in sorted({0, start if 0 < start < last else last // 2, last}):
        del frames[at]["hidden"], frames[at]["style"]
        text = f"{label}: {frames[at]['data-value']}"
        figure = soup.new_tag("figure")
        figure.extend([soup.new_tag("figcaption", string=text), frames[at]])
        slider.append(figure)


def _article(name: str) -> Any:
    """Return a page's content, with ids and links that hold in the joined document."""
    soup = BeautifulSoup((HTML / f"{name}.html").read_bytes(), "html.parser")
    article: Any = soup.select_one("article.bd-article")

    def from_root(path: str) -> str:
        return posixpath.normpath(posixpath.join(posixpath.dirname(name), path))

    for tag in article.select(_LEFT_OUT):
        tag.extract()
    for slider in article.select(".book-slider"):
        _as_frames(soup, slider)
    for solution in article.select(".book-solution"):
        solution["open"] = ""
    for link in article.select(".book-index a"):
        number = soup.new_tag("b" if link.strong else "span", string="000")
        number["class"] = "sheet"
        link.clear()
        link.append(number)
    for tag in article.select("[id]"):
        tag["id"] = _anchor(name, tag["id"])
    article["id"] = _anchor(name, "")
    for image in article.select("img:not([src^='data:'])"):
        image["src"] = f"html/{from_root(image['src'])}"
    for link in article.select("a[href]"):
        url = urlsplit(link["href"])
        if url.scheme:
            continue
        if url.path and not url.path.endswith(".html"):
            del link["href"]  # a download from the site
        else:
            page = from_root(url.path).removesuffix(".html") if url.path else name
            link["href"] = f"#{_anchor(page, url.fragment)}"
    return article


def _anchor(page: str, fragment: str) -> str:
    return f"{page.replace('/', '-')}--{fragment}"


if __name__ == "__main__":
    main()
