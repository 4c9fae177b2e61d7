"""The notebooks that the built book offers."""

import re

import jupytext
import nbformat
import pytest
from nbclient import NotebookClient

from built import HTML, ROOT, soup

pytestmark = pytest.mark.site
LESSONS = [
    page.relative_to(ROOT).with_suffix("").as_posix()
    for page in sorted(ROOT.glob("chapters/**/*.md"))
    if "{code-cell}" in page.read_text(encoding="utf-8")
]


def download(name):
    link = soup(f"{name}.html").select_one(".btn-download-notebook-button")
    return nbformat.read((HTML / name).parent / link["href"], 4)


def sources(notebook, kind):
    return [cell.source.strip() for cell in notebook.cells if cell.cell_type == kind]


@pytest.mark.parametrize("name", LESSONS)
def test_a_download_has_the_page_s_code_and_plain_prose(name):
    notebook = download(name)
    nbformat.validate(notebook)
    set_up, *code = sources(notebook, "code")
    assert code == sources(jupytext.read(ROOT / f"{name}.md"), "code")
    (wheel,) = ROOT.glob("_build/html/package/*")
    assert f'"{wheel.name}"' in set_up
    prose = "\n".join(sources(notebook, "markdown"))
    assert not re.findall(
        r".*(?:\{[\w:]+\}`|[`:]{3}\{|:::|\b(?:eq|fig|thm)-\d|\.md\)).*", prose
    )


def test_a_download_runs_from_any_folder_with_a_live_slider(tmp_path):
    notebook = download("chapters/6-revenue-management/fulton-market")
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    state = notebook.metadata.widgets["application/vnd.jupyter.widget-state+json"][
        "state"
    ]
    assert "SelectionSliderModel" in {model["model_name"] for model in state.values()}
