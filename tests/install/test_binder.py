"""A page in JupyterLab, in an environment made by the steps in binder/ alone."""

import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect

import browser

pytestmark = pytest.mark.install
PAGE = "chapters/6-revenue-management/newsvendor"
RUNS = Path(__file__).parents[2] / "_build/runs"


@pytest.fixture
def lab(checkout, run, serve):
    run("pip", "install", "--requirement", "binder/requirements.txt", cwd=checkout)
    if RUNS.exists():  # spares the build from running every page once more
        shutil.copytree(RUNS, checkout / "_build/runs")
    run("bash", "binder/postBuild", cwd=checkout)
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0"]
    options += ["--LabApp.news_url=None", "--LabApp.extension_manager=readonly"]
    options += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    return serve("jupyter-lab", *options, cwd=checkout)


def test_a_page_opens_as_a_notebook_and_runs(lab):
    expect.set_options(timeout=90_000)
    with browser.chromium() as chromium:
        for at, (path, use) in enumerate(
            {
                f"_build/notebooks/{PAGE}.ipynb": read_and_run,
                f"{PAGE}.md": read_and_run,
                "_build/notebooks/chapters/8-case-studies/your-own-data.ipynb": upload,
            }.items()
        ):
            # Tall enough for the whole page, as JupyterLab draws only what is in view.
            page = chromium.new_page(viewport={"width": 1280, "height": 8000})
            page.goto(
                f"{lab['url']}lab/workspaces/w{at}/tree/{path}?token={lab['token']}"
            )
            use(page)
            page.close()


def run_all(page):
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.get_by_text("Run All Cells", exact=True).click()


def upload(page):
    expect(page.get_by_text("| Idle")).to_be_visible()
    run_all(page)
    expect(page.locator(".book-check").first).to_be_attached()
    browser.assert_uploads_work(page)


def read_and_run(page):
    notebook = page.locator(".jp-Notebook")
    expect(page.get_by_text("| Idle")).to_be_visible()
    expect(notebook.locator(".katex-display").first).to_be_visible()
    expect(notebook).to_contain_text("A cheaper hotel")
    # Cells render one by one, and show their source until then.
    theorem = re.compile(r"Theorem\s6.2.1\W+The order is a ranked demand")
    expect(notebook).to_contain_text(theorem, use_inner_text=True)
    source = re.compile(r":::|\{prf|\{exercise|\\begin")
    expect(notebook).not_to_contain_text(source, use_inner_text=True)

    run_all(page)
    expect(
        notebook.locator(".jp-OutputArea", has_text="the orders agree")
    ).to_be_visible()
    expect(notebook.locator(".book-check")).to_have_count(3)

    picture = notebook.locator(".widget-html img")
    before = picture.get_attribute("src")
    notebook.locator(".noUi-handle").press("ArrowLeft")
    expect(picture).to_have_attribute("data-value", "7")
    assert picture.get_attribute("src") != before
