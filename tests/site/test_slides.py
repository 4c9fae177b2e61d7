"""The lecture slides that `make slides` writes, in Chromium."""

import io
import subprocess
import sys

import pytest
from pypdf import PdfReader

import browser
from built import ROOT

pytestmark = pytest.mark.site
SLIDES = ROOT / "_build/slides"
WEEKS = [f"week-{week}" for week in range(1, 7)]
OVERFLOWING = """() => Reveal.getSlides().filter((slide, number) => {
    Reveal.slide(number);
    const frame = Reveal.getSlidesElement().getBoundingClientRect();
    return [...slide.querySelectorAll('h1, h2, p, li, img, table, mjx-math')]
        .map(part => part.getBoundingClientRect())
        .some(box => box.right > frame.right + 1 || box.bottom > frame.bottom + 1);
}).map(slide => slide.querySelector('h1, h2').textContent)"""


@pytest.fixture(scope="module")
def decks():
    assert (SLIDES / "index.html").exists(), "run `make slides` first"
    with browser.serving(SLIDES) as address:
        yield address


def source(week):
    return (ROOT / f"slides/{week}.md").read_text("utf-8")


def wait_until_drawn(page):
    page.wait_for_function("Reveal.isReady()")
    page.evaluate("Promise.allSettled([...document.fonts].map(font => font.load()))")


def test_the_index_links_to_every_week(chromium, decks):
    with browser.visiting(chromium, decks, "index.html") as page:
        wait_until_drawn(page)
        links = [a.get_attribute("href") for a in page.locator(".slides a").all()]
        assert links == [f"{week}.html" for week in WEEKS]
        assert page.evaluate(OVERFLOWING) == []


@pytest.mark.parametrize("week", WEEKS)
def test_a_deck_is_typeset_and_fits_its_slides(chromium, decks, week):
    with browser.visiting(chromium, decks, f"{week}.html") as page:
        wait_until_drawn(page)
        assert page.locator(".math").count() > 0
        assert page.locator(".math:not(:has(mjx-container))").count() == 0
        browser.assert_math_is_rendered(page)
        pictures = page.locator(".slides img").evaluate_all(
            "images => images.map(image => [image.naturalWidth, image.alt])"
        )
        assert len(pictures) == source(week).count("{book-figure}")
        assert all(width > 0 and " " in alt for width, alt in pictures)
        assert page.evaluate(OVERFLOWING) == []


def test_a_slide_that_is_too_full_is_noticed(chromium, decks):
    with browser.visiting(chromium, decks, "week-1.html") as page:
        wait_until_drawn(page)
        page.locator(".slides img").last.evaluate("img => img.style.height = '700px'")
        assert len(page.evaluate(OVERFLOWING)) == 1


def test_a_handout_has_a_page_for_each_slide(chromium, decks):
    with browser.visiting(chromium, decks, "week-1.html?print-pdf") as page:
        page.wait_for_selector(".pdf-page")
        wait_until_drawn(page)
        handout = PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True)))
    assert len(handout.pages) == 1 + source("week-1").count("\n## ")


def failure(folder, label, *options):
    """Return the errors from building a deck that has one figure."""
    (folder / "index.md").write_text(f"# Deck\n\n```{{book-figure}} {label}\n```\n")
    sphinx = [sys.executable, "-m", "sphinx", "-W", "-b", "revealjs", *options]
    run = subprocess.run(
        [*sphinx, "-c", ROOT / "slides", folder, folder / "out"],
        capture_output=True,
        text=True,
    )
    assert run.returncode != 0
    return run.stderr


@pytest.mark.parametrize("label", ["pic-no-such-figure", "what-to-remember"])
def test_a_label_that_no_figure_has_is_an_error(tmp_path, label):
    errors = failure(tmp_path, label)
    assert "index.md:3" in errors
    assert f"has the label {label!r}" in errors


def test_a_book_that_is_not_built_is_an_error(tmp_path):
    errors = failure(tmp_path, "pic-truck-record", "-D", f"book_html={tmp_path}")
    assert "Run `make book` first" in errors
