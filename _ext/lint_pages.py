"""Run ruff on the code cells of pages and assignments."""

import argparse
import re
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import jupytext
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from bookext.pages import EVAL

ROOT = Path(__file__).resolve().parents[1]
PAGES = [*ROOT.glob("chapters/**/*.md"), *ROOT.glob("assignments/sources/**/*.md")]
RUFF = [sys.executable, "-m", "ruff"]
CONFIG = ["--config", str(ROOT / "pyproject.toml")]


def main(pages: list[Path], fix: bool) -> int:
    """Export the pages as notebooks, which ruff reads, and return its exit status."""
    with TemporaryDirectory() as scratch:
        copies = {}
        for page in sorted(pages):
            if "```{code-cell}" in page.read_text(encoding="utf-8"):
                name = f"{page.parent.name}--{page.stem}.ipynb"
                copies[page] = Path(scratch, name)
                jupytext.write(_with_evals(page), copies[page])
        if fix:
            _ruff("check", "--select=I", "--fix", "--quiet", scratch)
            _ruff("format", "--quiet", scratch)
            for page, copy in copies.items():
                _write_back(page, copy)
        return _ruff("check", scratch) | _ruff("format", "--diff", scratch)


def _with_evals(page: Path) -> NotebookNode:
    """Return a page with one more cell, of the expressions that its prose evaluates."""
    notebook = jupytext.read(page, fmt="md:myst")
    found = EVAL.findall(page.read_text(encoding="utf-8"))
    lines = [f"{expression}  # noqa: E501, RUF100" for expression in found]
    notebook.cells.append(new_code_cell("\n".join(["# fmt: off", *lines])))
    return notebook


def _ruff(command: str, *arguments: str) -> int:
    call = [*RUFF, command, *CONFIG, "--no-cache", *arguments]
    return subprocess.run(call, cwd=ROOT, check=False).returncode


def _write_back(page: Path, copy: Path) -> None:
    """Replace changed cells in the page's text, leaving the rest of it untouched."""
    text = original = page.read_text(encoding="utf-8")
    cells = jupytext.reads(text, fmt="md:myst").cells
    for old, new in zip(cells, jupytext.read(copy).cells[:-1], strict=True):
        if old.cell_type == "code" and old.source != new.source:
            cell = re.escape(f"\n{old.source}") + r"\n+```"
            text = re.sub(cell, f"\n{new.source}\n```".replace("\\", r"\\"), text)
    if text != original:
        page.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="*", type=Path, default=PAGES)
    parser.add_argument("--fix", action="store_true", help="format them in place first")
    sys.exit(main(**vars(parser.parse_args())))
