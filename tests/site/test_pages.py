"""Every page of the built book, in Chromium."""

from urllib.parse import unquote, urlsplit

import pytest

import browser
from built import HTML, PAGES, soup

pytestmark = pytest.mark.site


@pytest.mark.parametrize("path", PAGES)
def test_a_page_works_on_a_phone(chromium, site, path):
    with browser.visiting(chromium, site, path, width=360) as page:
        browser.assert_math_is_rendered(page)
        browser.assert_sliders_move(page)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360


@pytest.mark.parametrize("path", PAGES)
def test_a_page_is_small_and_its_pictures_are_described(path):
    file = HTML / path
    images = soup(path).select("article img")
    linked = [image["src"] for image in images if not image["src"].startswith("data:")]
    assert (
        sum(f.stat().st_size for f in [file, *map(file.parent.joinpath, linked)]) < 3e6
    )
    for image in images:
        assert " " in image.get("alt", ""), f"no alt text for {image['src'][:80]}"


def test_every_link_within_the_book_has_a_target():
    pages = {(HTML / path).resolve(): soup(path) for path in PAGES}
    ids = {
        file: {tag["id"] for tag in page.select("[id]")} for file, page in pages.items()
    }
    for file, page in pages.items():
        for link in page.select("a[href]"):
            url = urlsplit(link["href"])
            if not url.scheme:
                target = (
                    (file.parent / unquote(url.path)).resolve() if url.path else file
                )
                assert target.exists(), (file, link["href"])
                if url.fragment and target in ids:
                    assert unquote(url.fragment) in ids[target], (file, link["href"])


def test_a_result_has_one_verdict():
    cells = soup("chapters/appendix/results.html").select(".book-ledger td:first-child")
    results = [cell.get_text() for cell in cells]
    assert "Theorem 3.2.1" in results  # checked in chapters 1 and 3
    assert len(results) == len(set(results))
