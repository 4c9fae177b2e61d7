import copy
import re
import shutil

import nbformat
import pytest
from nbgrader import preprocessors

from assignments import release, source
from assignments.__main__ import main
from assignments.checking import Checker
from assignments.kernel import ROOT
from coursework import cell, leaks, load

NAMES = source.names()
SECRET = re.compile(r"### BEGIN (?:SOLUTION|HIDDEN TESTS)(.*?)### END", re.S)
LINK = re.compile(r"\[([^]]+)\]\(([./]+chapters/[^)]+)\)")


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    main(["release", "--out", str(folder)])
    return folder


def test_six_notebooks_and_nothing_else_are_released(released):
    assert sorted(path.name for path in released.iterdir()) == [
        f"{name}.ipynb" for name in NAMES
    ]
    assert len(NAMES) == 6


@pytest.mark.parametrize("name", NAMES)
def test_no_solution_hidden_test_or_model_answer_is_released(released, name):
    notebook = nbformat.read(released / f"{name}.ipynb", 4)
    nbformat.validate(notebook)
    for original in load(name).notebook.cells:
        shown = list(map(str.strip, cell(notebook, original.id).source.splitlines()))
        public = SECRET.sub("", original.source)
        for secret in SECRET.findall(original.source):
            for line in map(str.strip, secret.splitlines()):
                assert not line or line in public or line not in shown
    assert cell(notebook, "memo").source == "YOUR ANSWER HERE"
    assert notebook.metadata.robustops == {"assignment": name, "format": 2}
    code = "\n".join(c.source for c in notebook.cells if c.cell_type == "code")
    assert not re.search(r"###|true_|(import|from) (assignments|nbgrader)", code)


def test_the_search_for_leaks_finds_one_wherever_it_is(released, tmp_path):
    assert not leaks(released)
    whole = load("airline").notebook
    solution = SECRET.search(cell(whole, "sell").source)[1]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(solution)])
    nbformat.write(notebook, tmp_path / "a.ipynb")
    page = re.sub(r"\w+", r"<span>\g<0></span>", solution).replace(" >=", " &gt;=")
    (tmp_path / "b.html").write_text(page, "utf-8")
    (tmp_path / "c.md").write_text(cell(whole, "memo").source, "utf-8")
    assert leaks(tmp_path) == {
        ("a.ipynb", "airline", "sell"),
        ("b.html", "airline", "sell"),
        ("c.md", "airline", "memo"),
    }


def test_the_search_for_leaks_covers_earlier_formats(tmp_path):
    old, new = (cell(each.notebook, "limits") for each in load("airline").editions)
    assert old.source != new.source
    (tmp_path / "a.py").write_text(old.source, "utf-8")
    assert leaks(tmp_path) == {("a.py", "airline", "limits")}


@pytest.mark.parametrize("name", NAMES)
def test_every_format_has_its_own_stamp_and_the_same_cells_and_points(name):
    current = load(name)
    for number, edition in enumerate(current.editions, 1):
        notebook = release.student_notebook(edition)
        assert notebook.metadata.robustops == {"assignment": name, "format": number}
        assert [c.metadata for c in edition.notebook.cells] == [
            c.metadata for c in current.notebook.cells
        ]
        assert (edition.setup, edition.answers) == (current.setup, current.answers)


@pytest.mark.parametrize("name", NAMES)
def test_the_release_is_what_nbgrader_would_release(released, name):
    theirs = copy.deepcopy(load(name).notebook)
    for step in (
        preprocessors.CheckCellMetadata,
        preprocessors.LockCells,
        preprocessors.ClearSolutions,
        preprocessors.ClearHiddenTests,
    ):
        theirs, _ = step().preprocess(theirs, {})
    ours = nbformat.read(released / f"{name}.ipynb", 4)
    for each in theirs.cells:
        for _, target in LINK.findall(each.source):
            notebook = target.replace("../../", "../notebooks/").replace(
                ".md", ".ipynb"
            )
            each.source = each.source.replace(target, notebook)
    assert ours.cells.pop(1).id == "install"
    assert ours.cells == theirs.cells


def test_a_copy_without_the_sources_releases_its_handouts(
    released, tmp_path, monkeypatch
):
    monkeypatch.setattr(release, "names", list)
    monkeypatch.setattr(release, "HERE", tmp_path)
    with pytest.raises(source.CourseworkError, match="has no assignment"):
        release.release(tmp_path / "out")
    shutil.copytree(released, tmp_path / "handouts")
    release.release(tmp_path / "out")
    for path in released.iterdir():
        assert (tmp_path / "out" / path.name).read_bytes() == path.read_bytes()


@pytest.mark.parametrize("name", NAMES)
def test_each_heading_states_its_points_and_all_add_up_to_100(name):
    assignment = load(name)
    stated, found = [], []
    for each in assignment.notebook.cells:
        if heading := re.match(r"## \d\..*\((\d+) points\)", each.source):
            stated.append(int(heading[1]))
            found.append(0)
        if each in assignment.checks + assignment.written:
            found[-1] += source.points(each)
    assert stated == found
    assert sum(found) == 100
    rubric = re.findall(r"^\| (\d+) \|", assignment.notebook.cells[-2].source, re.M)
    assert sum(map(int, rubric)) == found[-1]


@pytest.mark.parametrize(
    "page",
    [f"assignments/sources/{name}.md" for name in NAMES] + ["docs/teaching.md"],
)
def test_links_lead_to_pages_under_their_own_titles(page):
    path = ROOT / page
    links = LINK.findall(path.read_text("utf-8"))
    assert links
    for title, target in links:
        assert f"\n# {title}\n" in "\n" + (path.parent / target).read_text("utf-8")


def test_the_guides_example_question_works(fixtures, tmp_path):
    guide = (ROOT / "docs/teaching.md").read_text("utf-8")
    question = re.search(r"````md\n(.*?)````", guide, re.S)[1]
    text = (fixtures / "toy.md").read_text("utf-8")
    (tmp_path / "toy.md").write_text(f"{text}\n+++\n\n{question}", "utf-8")
    toy = source.load("toy", tmp_path)
    checker = Checker([each.source for each in toy.setup], toy.answers, "s1", 1)
    check, answers = toy.checks[-1], {}
    exec(cell(toy.notebook, "spread").source, answers)
    checker.run(check.id, check.source, answers)
    with pytest.raises(AssertionError, match="A spread is wrong"):
        checker.run(check.id, check.source, {"spread": lambda values: 8})


def test_every_equation_and_theorem_that_is_cited_is_in_the_book():
    book = "".join(page.read_text("utf-8") for page in ROOT.glob("chapters/*/*.md"))
    cells = [each for name in NAMES for each in load(name).notebook.cells]
    prose = " ".join(each.source for each in cells if each.cell_type == "markdown")
    equations = re.findall(r"\((\d)\.(\d+)\)", prose)
    theorems = re.findall(r"Theorem (\d)\.(\d)\.(\d)", prose)
    assert equations and theorems
    labels = [f"$$ (eq-{'-'.join(number)})" for number in equations]
    labels += [f":label: thm-{'-'.join(number)}" for number in theorems]
    assert [label for label in labels if label not in book] == []


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("HIDDEN TESTS", "hidden tests", "double-any: .* is misspelt"),
        ("### END HIDDEN TESTS", "", "has no partner"),
        ("### END SOLUTION", "### END HIDDEN TESTS", "has no partner"),
        ("double, solution: true", "double", "double: .* needs `solution: true`"),
        ("double-any, grade: true, points: 3", "x", "needs `grade: true`"),
        ("grade_id: successor-own", "grade_id: double-any", "used twice"),
        ("grade_id: successor-own", "grade_id: a b", "letters, digits"),
        (", points: 3", "", "go together"),
        ("points: 3", "point: 3", "'point' is unknown"),
        ('"solution": true, ', "", "memo: a written answer needs both"),
        ("points: 3}", "points: 3", "toy.md: Code cell 5 at line"),
    ],
)
def test_a_faulty_source_is_refused(fixtures, tmp_path, old, new, message):
    text = (fixtures / "toy.md").read_text("utf-8")
    (tmp_path / "toy.md").write_text(text.replace(old, new), "utf-8")
    with pytest.raises(source.CourseworkError, match=message):
        source.load("toy", tmp_path)
