"""What a reader meets on a desktop: a picture, the model's code, and no barrier."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe

import browser
from built import LESSONS, PAGES, soup

pytestmark = pytest.mark.site
WCAG = {
    "runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"],
    "rules": {"label-content-name-mismatch": {"enabled": True}},  # off by default
    "resultTypes": ["violations"],
    "preload": False,  # it would look for a stylesheet's imports in the wrong folder
}
SCAFFOLDING = re.compile(
    r"^\s*(import|from|assert) "
    r"|\b(check|counterexample|quoted|finding|slider)\(|\bplt\.",
    re.MULTILINE,
)


def violations(page, **options):
    glyphs = {"exclude": ["mjx-math"]}  # thousands of elements, with no text in them
    found = Axe().run(page, glyphs, WCAG | options).response["violations"]
    return [(rule["id"], rule["nodes"][0]["html"][:200]) for rule in found]


@pytest.mark.parametrize("path", [*PAGES, "search.html?q=budget"])
def test_a_page_works_on_a_desktop(chromium, site, path):
    with browser.visiting(chromium, site, path) as page:
        if path in LESSONS:
            assert page.locator("article img").first.bounding_box()["y"] < 800
        for solution in page.locator(".book-solution").all():
            body = solution.locator("> :not(summary)").first
            assert body.is_hidden()
            solution.locator("> summary").click()
            assert body.is_visible()
        too_wide = page.locator("article .cell_input pre").evaluate_all(
            """boxes => boxes.filter(box => {
                box.closest('details')?.setAttribute('open', '');
                return box.scrollWidth > box.clientWidth;
            }).map(box => box.textContent.slice(0, 60))"""
        )
        assert too_wide == []
        assert violations(page) == []
        page.add_style_tag(content="* { transition: none !important }")
        page.evaluate("document.documentElement.dataset.theme = 'dark'")
        assert violations(page, runOnly=["color-contrast"], rules={}) == []


@pytest.mark.parametrize("path", LESSONS)
def test_only_code_that_teaches_is_in_view(path):
    cells = soup(path).select("article .cell_input:not(details *)")
    assert [m[0] for cell in cells if (m := SCAFFOLDING.search(cell.get_text()))] == []
