"""Finding things: search, the sidebar, the reference, the literature and old links."""

import tomllib
from pathlib import Path

import pytest

import browser
from built import soup

pytestmark = pytest.mark.site
RELEASED = tomllib.loads(Path(__file__).with_name("released.toml").read_text("utf-8"))


@pytest.mark.parametrize(
    ("query", "lesson"),
    [
        ("CVaR", "trimmed-mean"),
        ("DRO", "wasserstein"),
        ("price of robustness", "linear-programs"),
        ("service level", "modified-demand"),
        ("Theorem 5.2.3", "modified-demand"),
        ("Figure 6-9", "salvage-demand"),
        ("whiting", "fulton-market"),
    ],
)
def test_search_puts_the_lesson_in_the_first_three(chromium, site, query, lesson):
    with browser.visiting(chromium, site, f"search.html?q={query}") as page:
        page.get_by_text("Search finished").wait_for()
        links = page.locator("#search-results li > a").all()[:3]
        assert any(f"/{lesson}.html" in link.get_attribute("href") for link in links)


def test_the_sidebar_folds_by_chapter(chromium, site):
    path = "chapters/3-data-driven/validation.html"
    with browser.visiting(chromium, site, path) as page:
        sidebar = page.locator(".bd-docs-nav")
        elsewhere = sidebar.locator("a[href$='/base-stock.html']")
        assert sidebar.locator("a[href='allocation.html']").is_visible()
        assert elsewhere.is_hidden()
        sidebar.get_by_text("5. Supply chains").click()
        assert elsewhere.is_visible()


def test_a_lesson_and_the_reference_link_to_each_other():
    lesson = soup("chapters/6-revenue-management/newsvendor.html")
    assert lesson.select("a[href$='api/revenue.html#robustops.revenue.newsvendor']")
    reference = soup("chapters/appendix/api/revenue.html")
    entry = reference.find(id="robustops.revenue.newsvendor").parent
    assert entry.select("a[href$='6-revenue-management/newsvendor.html']")


def test_fifty_references_link_to_their_papers():
    entries = soup("chapters/appendix/bibliography.html").select(".citation")
    link = "a[href^='https://doi.org/10.'], a[href^='https://arxiv.org/abs/']"
    assert sum(bool(entry.select(link)) for entry in entries) >= 50


@pytest.mark.parametrize("page", RELEASED)
def test_a_released_page_keeps_its_anchors(page):
    anchors = {tag["id"] for tag in soup(f"chapters/{page}.html").select("[id]")}
    assert set(RELEASED[page].split()) - anchors == set()
