"""Opening a built site in the system's Chromium, from a server on this machine."""

import os
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect, sync_playwright

from system_chromium import launch_chromium


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        try:
            browser = launch_chromium(playwright)
        except FileNotFoundError as error:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(str(error))
        yield browser


class _Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *args):
        pass


@contextmanager
def serving(folder):
    handler = partial(_Quiet, directory=folder)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/"
        finally:
            server.shutdown()


@contextmanager
def visiting(browser, site, path, width=1280):
    """Yield the page with its math typeset. Any error or outside request fails."""
    page = browser.new_page(viewport={"width": width, "height": 800})
    problems = []

    def refuse(route):
        problems.append(f"outside request: {route.request.url}")
        route.abort()

    page.route(lambda url: not url.startswith(site), refuse)
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on(
        "console",
        lambda m: m.type == "error" and problems.append(f"{m.text} {m.location}"),
    )
    try:
        page.goto(site + path, timeout=120_000)
        page.evaluate("window.MathJax?.startup?.promise")
        yield page
    finally:
        page.close()
    assert not problems, problems


def assert_math_is_rendered(page):
    assert page.locator("article .math:not(:has(mjx-container))").count() == 0
    assert page.locator("mjx-merror, mjx-mtext[style*='color: red']").count() == 0


def assert_sliders_move(page):
    for box in page.locator(".book-slider").all():
        if not box.is_visible():  # in a folded solution or a closed tab
            continue
        seen = []
        for key in ("Home", "End"):
            box.locator("input").press(key)
            frame = box.locator("img:visible")
            assert (
                frame.get_attribute("data-value") == box.locator("output").inner_text()
            )
            track = box.locator("input").bounding_box()
            value = box.locator("output").bounding_box()
            assert value["x"] >= track["x"] + track["width"], "value not beside slider"
            seen.append(frame.get_attribute("src"))
        assert seen[0] != seen[1]


def assert_uploads_work(page):
    """Too large a file gets a message, and the next a drop-down and a report."""

    def upload(name, content):
        with page.expect_file_chooser() as asked:
            page.locator(".book-upload button").click()
        asked.value.set_files({"name": name, "mimeType": "text/csv", "buffer": content})

    refusal = page.locator(".book-upload [role=alert]")
    upload("<big>.csv", b"1\n" * 5_500_000)
    expect(refusal).to_contain_text("<big>.csv is over 10 MB")
    upload("small.csv", b"quince;figs\n" + b"5;1.200\n7;900\n" * 30)
    page.locator(".widget-dropdown select").select_option(index=1)
    expect(page.locator(".widget-html td", has_text="1.2").first).to_be_visible()
    page.locator(".widget-button", has_text="Run").click()
    expect(page.locator(".widget-html td", has_text="quince")).to_be_visible()
    expect(refusal).to_be_empty()
