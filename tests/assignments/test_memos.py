"""Finding a written answer wherever it was put, and showing it safely."""

import base64
import io

import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_raw_cell
from PIL import Image

from assignments import sheets
from assignments.marks import _key, read_marks
from assignments.markup import render
from assignments.release import TEXT_STUB
from assignments.source import names
from assignments.submissions import collect
from coursework import cell, hand_in, load, solved, untouched

MEMO = (
    "The wholesaler should stay free to change the orders, since the discount that "
    "would make up for fixing them is far more than any factory is likely to offer."
)
Image.new("RGB", (2, 2)).save(_png := io.BytesIO(), "png")
PNG = base64.b64encode(_png.getvalue()).decode()


def pasted(notebook):
    make = {"code": new_code_cell, "markdown": new_markdown_cell}
    return new_notebook(cells=[make[c.cell_type](c.source) for c in notebook.cells])


def written(assignment, folder, notebook):
    hand_in(folder / "in/s1.ipynb", notebook)
    found = collect(folder / "in", assignment)
    return read_marks(folder / "marks.csv", assignment, found)["s1"][0]


@pytest.mark.parametrize(
    "move",
    [
        lambda nb: nb.cells.insert(-1, new_markdown_cell(MEMO)),
        lambda nb: nb.cells.insert(0, new_raw_cell(MEMO)),
        lambda nb: nb.cells.__setitem__(-1, new_markdown_cell(MEMO)),
        lambda nb: nb.cells.append(new_code_cell(f"# {MEMO}")),
        lambda nb: nb.cells[-2].update(source=f"{nb.cells[-2].source}\n\n{MEMO}"),
    ],
    ids=["above", "raw, on top", "replaced", "as a comment", "in the question"],
)
@pytest.mark.parametrize("copy", [lambda nb: nb, pasted], ids=["kept", "pasted"])
def test_a_memo_outside_its_cell_awaits_a_mark(toy, tmp_path, move, copy):
    notebook = solved(toy, "s1", memo=TEXT_STUB)
    move(notebook)
    if copy is pasted and notebook.cells[0].cell_type == "raw":
        notebook.cells[0].cell_type = "markdown"
    memo = written(toy, tmp_path, copy(notebook))
    assert memo.mark is None
    assert [text.strip() for _, text in memo.elsewhere] == [MEMO]


@pytest.mark.parametrize("name", names())
def test_no_text_of_a_pasted_handout_is_taken_for_a_memo(tmp_path, name):
    for edition in load(name).editions:
        notebook = pasted(untouched(edition, "s1"))
        memo = written(load(name), tmp_path, notebook)
        assert (memo.mark, memo.elsewhere) == (0, ())
        (found,) = collect(tmp_path / "in", load(name))
        assert found.edition is edition
        assert {c.id for c in edition.checks} <= {c.name for c in found.cells}


def test_a_file_beside_the_notebook_may_be_the_memo(toy, tmp_path):
    hand_in(tmp_path / "in/s1.ipynb", solved(toy, "s1", memo=""))
    (tmp_path / "in/s1 memo.pdf").write_text("%PDF")
    memo = written(toy, tmp_path, solved(toy, "s1", memo=""))
    assert (memo.mark, memo.elsewhere[0][0]) == (None, "The file s1 memo.pdf")


@pytest.mark.parametrize(("stored", "now"), [(0, None), (1.5, 1.5)])
def test_a_mark_stored_for_an_empty_cell_stands_unless_it_is_0(
    toy, tmp_path, stored, now
):
    row = {"key": _key("s1", "memo", ""), "mark": stored, "comment": ""}
    sheets.write(tmp_path / "marks.csv", [row])
    notebook = solved(toy, "s1", memo="")
    notebook.cells.insert(-1, new_markdown_cell(MEMO))
    assert written(toy, tmp_path, notebook).mark == now


def test_a_pasted_picture_is_kept(toy, tmp_path):
    notebook = solved(toy, "s1", memo="![A plot](attachment:a.png)")
    cell(notebook, "memo").attachments = {"a.png": {"image/png": PNG}}
    written(toy, tmp_path, notebook)
    (found,) = collect(tmp_path / "in", toy)
    assert found.cells[-1].pictures == (("a.png", f"data:image/png;base64,{PNG}"),)


def shown(text, **pictures):
    return BeautifulSoup(render(text, pictures), "html.parser")


def test_tables_mathematics_and_pictures_show():
    uri = f"data:image/png;base64,{PNG}"
    page = shown(
        "| a | b |\n|---|---|\n| $x^2 < y$ | 2 |\n\n$$\\frac{p}{h}$$\n\n"
        "\\begin{equation*}\\sqrt{n}\\end{equation*}\n\n"
        f'![one](plot) ![two]({uri}) <img src="figures/plot" width=5>\n\n'
        "<table><tr><td>typed</td></tr></table>",
        plot=uri,
    )
    assert page.select_one("td msup").get_text() == "x2"
    assert page.select_one("td math").get_text() == "x2<y"
    assert page.select("mfrac") and page.select("msqrt")
    assert [img["src"] for img in page.select("img")] == [uri] * 3
    assert page.select("td")[-1].get_text() == "typed"


@pytest.mark.parametrize(
    "text",
    ["It costs $5 and earns $10.", "if a <c and d> e", "<script>alert(1)</script>"],
)
def test_plain_words_stay_as_they_are(text):
    assert shown(text).get_text().strip() == text


@pytest.mark.parametrize(
    "text",
    [
        "<img src=x onerror=alert(1)>",
        "<div onclick='alert(1)' style='position:fixed'>a</div></blockquote></body>",
        "[a](javascript:alert(1)) <a href='data:text/html,x'>b</a>",
        r"$\href{javascript:alert(1)}{x}$ $\text{<img src=x onerror=alert(1)>}$",
        r"$\text{</mtext><mi onclick=alert(1)>}$ $\frac{$",
        "![a](data:image/svg+xml;base64,AAAA) ![b](https://example.org/track.png)",
        "<svg onload=alert(1)><iframe src=x></iframe><style>*{display:none}</style>",
    ],
)
def test_nothing_can_run_or_be_fetched(text):
    page = shown(text)
    assert not page.select("script, svg, iframe, style, img")
    assert [tag.attrs for tag in page.select("*") if {*tag.attrs} - {"display"}] == []
    assert "</blockquote>" not in render(text)
