"""Reading an assignment's MyST source as an nbgrader notebook.

The book's build uses this in Binder, which has no nbgrader, so it must not import it.
"""

import ast
import copy
import re
from dataclasses import dataclass
from pathlib import Path

import jupytext
from jupytext.myst import MystMetadataParsingError
from nbformat import NotebookNode

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
SOURCES = HERE / "sources"
NOTEBOOK_FORMAT = 1  # of a source or a submission that names none
REGION = re.compile(
    r"^(?P<indent> *)### BEGIN (?P<kind>SOLUTION|HIDDEN TESTS) *\n"
    r"(?P<body>(?:(?! *### (?:BEGIN|END) ).*\n)*) *### END (?P=kind) *(?:\n|\Z)",
    re.MULTILINE,
)
_DELIMITER = re.compile(r".*[#=] *(BEGIN|END)[ _-]*(SOLUTION|HIDDEN|MARK).*", re.I)
_NBGRADER_SCHEMA = 3


class CourseworkError(Exception):
    """Something that the instructor has to put right."""


@dataclass(frozen=True, eq=False)
class Assignment:
    """A source with its solutions and hidden tests. A cell's id is its `grade_id`."""

    name: str
    notebook: NotebookNode
    earlier: tuple["Assignment", ...] = ()  # as handed out before, from format 1 on

    @property
    def format(self) -> int:
        """Which edition of the questions this is, counting from 1."""
        return self.notebook.metadata.robustops.format

    @property
    def editions(self) -> tuple["Assignment", ...]:
        """The assignment in every format, oldest first."""
        return (*self.earlier, self)

    @property
    def title(self) -> str:
        """The first heading."""
        return self.notebook.cells[0].source.partition("\n")[0].lstrip("# ")

    @property
    def checks(self) -> list[NotebookNode]:
        """The test cells, each of which earns all its points or none."""
        graded = [cell for cell in self.notebook.cells if is_grade(cell)]
        return [cell for cell in graded if points(cell) and not is_solution(cell)]

    @property
    def written(self) -> list[NotebookNode]:
        """The answers that the instructor marks."""
        return [c for c in self.notebook.cells if is_grade(c) and is_solution(c)]

    @property
    def setup(self) -> list[NotebookNode]:
        """The given code that the checks may rely on."""
        return [c for c in self.notebook.cells if c.id in ("helpers", "setup")]

    @property
    def answers(self) -> list[str]:
        """The names that the student is to define."""
        return [
            name
            for cell in self.notebook.cells
            if cell.cell_type == "code" and is_solution(cell)
            for name in _defined(cell.source)
        ]


def is_grade(cell: NotebookNode) -> bool:
    """Return whether a cell carries points, even if they are 0."""
    return cell.metadata.nbgrader.grade


def is_solution(cell: NotebookNode) -> bool:
    """Return whether the student writes in a cell."""
    return cell.metadata.nbgrader.solution


def points(cell: NotebookNode) -> float:
    """Return what a check or a written answer is worth."""
    return cell.metadata.nbgrader.points


def names() -> list[str]:
    """Return the name of every assignment."""
    return sorted(path.stem for path in SOURCES.glob("*.md"))


def load(name: str, folder: Path = SOURCES) -> Assignment:
    """Read a source, complete its metadata, and refuse one that could leak.

    `format-N/NAME.md` holds the cells that format N had and format N + 1 changed.
    """
    notebook = _read(folder / f"{name}.md")
    changes: list[Path] = []
    while (path := folder / f"format-{len(changes) + 1}" / f"{name}.md").exists():
        changes.append(path)
    notebook.metadata = NotebookNode(
        kernelspec=notebook.metadata.kernelspec,
        robustops=NotebookNode(assignment=name, format=len(changes) + 1),
    )
    notebook.nbformat_minor = 5
    earlier: list[Assignment] = []
    for path in reversed(changes):
        old = copy.deepcopy(earlier[0].notebook if earlier else notebook)
        old.metadata.robustops.format -= 1
        replaced = {cell.id: cell for cell in _read(path).cells}
        old.cells = [replaced.pop(cell.id, cell) for cell in old.cells]
        if replaced:
            raise CourseworkError(f"{path}: {name}.md has no cell {min(replaced)}")
        earlier.insert(0, Assignment(name, old))
    return Assignment(name, notebook, tuple(earlier))


def _read(path: Path) -> NotebookNode:
    try:
        notebook = jupytext.read(path, fmt="md:myst")
    except MystMetadataParsingError as error:
        raise CourseworkError(f"{path.name}: {error}") from None
    seen = set()
    for at, cell in enumerate(notebook.cells):
        _complete(cell, f"text-{at}")
        if fault := "its id is used twice" if cell.id in seen else _fault(cell):
            raise CourseworkError(f"{path.name}, cell {cell.id}: {fault}")
        seen.add(cell.id)
    return notebook


def _complete(cell: NotebookNode, default_id: str) -> None:
    given = cell.metadata.get("nbgrader", {})
    cell.metadata.nbgrader = NotebookNode(
        grade_id=default_id,
        grade=False,
        solution=False,
        locked=not given.get("solution", False),
        schema_version=_NBGRADER_SCHEMA,
    )
    cell.metadata.nbgrader.update(given)
    cell.id = str(cell.metadata.nbgrader.grade_id)
    if cell.id == "helpers":  # a student's notebook cannot import them
        cell.source = (HERE / "in_notebook.py").read_text("utf-8").strip()
        cell.metadata.jupyter = NotebookNode(source_hidden=True)
    if cell.id == "instructions":
        cell.source = (HERE / "templates/instructions.md").read_text("utf-8").strip()


def _fault(cell: NotebookNode) -> str:
    """Return what is wrong with a cell, or an empty string."""
    settings = cell.metadata.nbgrader
    known = {"grade_id", "grade", "solution", "locked", "points", "schema_version"}
    if unknown := settings.keys() - known:
        return f"the setting {unknown.pop()!r} is unknown"
    if not re.fullmatch(r"[A-Za-z0-9_-]{1,64}", cell.id):
        return "an id takes up to 64 letters, digits and hyphens"
    worth = settings.get("points")
    if is_grade(cell) != (isinstance(worth, int | float) and worth >= 0):
        return "`grade: true` and `points`, of 0 or more, go together"
    if cell.cell_type != "code" and is_grade(cell) != is_solution(cell):
        return "a written answer needs both `grade: true` and `solution: true`"
    if stray := _DELIMITER.search(REGION.sub("", cell.source)):
        return f"{stray[0].strip()!r} is misspelt, or has no partner"
    kinds = {region["kind"] for region in REGION.finditer(cell.source)}
    if "SOLUTION" in kinds and not is_solution(cell):
        return "a cell with a solution needs `solution: true`"
    if "HIDDEN TESTS" in kinds and not is_grade(cell):
        return "a cell with hidden tests needs `grade: true`"
    return ""


def _defined(code: str) -> list[str]:
    """Return the functions and variables that a cell shows outside its solutions."""
    found = []
    for node in ast.parse(REGION.sub(r"\g<indent>pass\n", code)).body:
        if isinstance(node, ast.FunctionDef):
            found.append(node.name)
        elif isinstance(node, ast.Assign):
            found += [name.id for name in node.targets if isinstance(name, ast.Name)]
    return found
