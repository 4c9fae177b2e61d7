"""The book's page of assignments, and what the site gives away."""

import re
import shutil
import subprocess
import sys

import nbformat
import pytest
from bs4 import BeautifulSoup

from assignments.kernel import ROOT
from assignments.source import SOURCES, names
from coursework import leaks

PAGE = "chapters/appendix/assignments"
BUILD = """
import sys
sys.modules["nbgrader"] = None  # importing it fails, as in Binder
from jupyter_book.cli.main import main
main()
"""


def links(root, selector):
    page = root / f"_build/html/{PAGE}.html"
    found = BeautifulSoup(page.read_bytes(), "html.parser").select(selector)
    return [link["href"] for link in found]


def assert_offers_the_notebooks_and_no_answers(root):
    folder = root / "_build/html/chapters/appendix"
    downloads = [folder / link for link in links(root, "article a.download")]
    assert sorted(path.stem for path in downloads) == names()
    for at, path in enumerate(downloads, 1):
        assert (
            path.read_bytes() == (root / "_build/assignments" / path.name).read_bytes()
        )
        assert nbformat.read(path, 4).cells[0].source.startswith(f"# Assignment {at}:")
    assert not leaks(root / "_build/html")


@pytest.mark.site
def test_the_built_book():
    assert_offers_the_notebooks_and_no_answers(ROOT)
    for name in names():
        path = ROOT / f"_build/assignments/{name}.ipynb"
        opening = nbformat.read(path, 4).cells[0].source
        targets = re.findall(r"\]\((.+?)\)", opening)
        assert targets and all((path.parent / each).is_file() for each in targets)


@pytest.mark.coursework
def test_a_plain_build_without_nbgrader_links_to_downloads_and_binder(tmp_path):
    for folder in ("_ext", "assignments"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    sources = "".join(p.read_text("utf-8") for p in SOURCES.glob("*.md"))
    reading = sorted(set(re.findall(r"\.\./\.\./(chapters/\S+)\.md", sources)))
    config = (ROOT / "_config.yml").read_text("utf-8")
    reading += ["chapters/appendix/install", "chapters/appendix/projects"]
    files = {f"{page}.md": "# A page" for page in reading} | {
        "_config.yml": re.sub(r"  url: .*", "  url: https://github.com/a/b", config),
        "_toc.yml": f"format: jb-book\nroot: {PAGE}\nchapters:\n"
        + "".join(f"- file: {page}\n" for page in reading),
        f"{reading[0]}.md": "(sec-solving-safely)=\n# A page",
        "chapters/references.bib": "",
        f"{PAGE}.md": (ROOT / f"{PAGE}.md").read_text("utf-8"),
    }
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(content, "utf-8")
    command = [sys.executable, "-c", BUILD, "build", ".", "-W", "-n"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr

    assert_offers_the_notebooks_and_no_answers(tmp_path)
    start = "https://mybinder.org/v2/gh/a/b/main?urlpath=lab/tree/"
    colab = "https://colab.research.google.com/github/a/b/blob/notebooks/"
    assert sorted(links(tmp_path, "dd a.external")) == [
        f"{host}assignments/{name}.ipynb"
        for host in (colab, f"{start}_build/")
        for name in names()
    ]
