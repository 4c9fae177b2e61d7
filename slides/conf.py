"""Sphinx settings for the lecture slides, which `make slides` builds."""

import sys
from pathlib import Path

HERE = Path(__file__).parent
sys.path.insert(0, str(HERE))

project = "Robust optimization: lecture slides"
extensions = [
    "myst_parser",
    "sphinx_revealjs",
    "sphinx-mathjax-offline",
    "book_figures",
]
book_html = str(HERE.parent / "_build/html")
html_copy_source = False

myst_enable_extensions = ["attrs_block", "colon_fence", "dollarmath"]
# MathJax cannot measure the text of a hidden slide, so it must not try to match it.
mathjax3_config = {"chtml": {"matchFontHeight": False, "scale": 1.05}}

revealjs_style_theme = "white"  # its font is bundled; most themes fetch theirs
revealjs_static_path = ["_static"]
revealjs_css_files = ["slides.css"]
revealjs_notes_from_comments = True
revealjs_script_plugins = [
    {"name": "RevealNotes", "src": "revealjs/plugin/notes/notes.js"}
]
revealjs_script_conf = {
    "width": 1280,
    "height": 720,
    "center": False,
    "controls": False,
    "hash": True,
    "navigationMode": "linear",
    "transition": "none",
    "slideNumber": "c/t",
    "pdfSeparateFragments": False,
}
