"""Finding one submission for each student. Nothing here writes to their files."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from assignments import reading, sites
from assignments.archives import File, Unusable, files_in
from assignments.attachments import Attachment, attachment
from assignments.reading import NO_ID, Cell, Notebook
from assignments.release import TEXT_STUB
from assignments.roster import Person
from assignments.source import Assignment, CourseworkError


@dataclass
class Submission:
    """One student's cells. With none, `notes` says why."""

    student: str
    student_id: str  # the id that the student's numbers are drawn from
    cells: list[Cell] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    typed_id: str = ""
    edition: Assignment | None = None
    origin: sites.Origin = field(default_factory=sites.Origin)
    attachments: list[Attachment] = field(default_factory=list)
    earlier_names: set[str] = field(default_factory=set)
    flags: list[str] = field(default_factory=list)  # for the instructor alone
    listed: Person | None = None  # in the gradebook, if one was given

    @property
    def name(self) -> str:
        """The best name that is known for the student."""
        return (self.listed and self.listed.name) or self.origin.name or self.student

    def text_of(self, name: str, assignment: Assignment) -> str:
        """Return a written answer, with any text cells added straight after it.

        The keys of stored marks rely on this rule.
        """
        cells = self.cells_of(name, assignment)
        texts = [cell.source for cell in cells if cell.name == name or not cell.is_code]
        parts = [text.replace(TEXT_STUB, "").strip() for text in texts]
        return "\n\n".join(filter(None, parts))

    def cells_of(self, name: str, assignment: Assignment) -> list[Cell]:
        """Return the cell of that name, and those added straight after it."""
        released = {cell.id for cell in assignment.notebook.cells}
        found, inside = [], False
        for cell in self.cells:
            if cell.name in released:
                inside = cell.name == name
            if inside:
                found.append(cell)
        return found


@dataclass(frozen=True, eq=False)
class _Item:
    """A file, as part of the file or folder `entry` that a student handed in."""

    file: File
    notebook: Notebook | None
    reason: str = ""  # why it is no notebook
    entry: str = ""
    is_loose: bool = False  # the entry is the file itself

    @property
    def worked_as(self) -> str | None:
        """The typed id, or None if this is no notebook or has no answer in it."""
        if self.notebook and self.notebook.is_worked:
            return self.notebook.typed_id.casefold()
        return None


def holds_id(name: str, student_id: str) -> bool:
    """Return whether an id is a word in a name."""
    word = rf"(?<![^\W_]){re.escape(student_id)}(?![^\W_])"
    return bool(student_id and re.search(word, name, re.IGNORECASE))


def collect(
    folder: Path,
    assignment: Assignment,
    passed_over: Callable[[str], None] = lambda name: None,
) -> list[Submission]:
    """Return a submission for each student in a folder or a zip."""
    found: dict[str, Submission] = {}
    with TemporaryDirectory() as scratch:
        files = files_in(folder, Path(scratch))
        register = sites.Register(files)
        items = list(_entries([_item(file, assignment) for file in files], 0))
        for own in _by_student(items, assignment.name, passed_over):
            first = _submission(own, assignment)
            for person in register.people(first.origin):
                name = first.student
                while name.casefold() in found:
                    name += " (again)"
                found[name.casefold()] = replace(
                    first, student=name, origin=person, notes=[*first.notes], flags=[]
                )
    if not found:
        raise CourseworkError(f"{folder} holds no submissions")
    submissions = sorted(found.values(), key=lambda each: each.student)
    for each in submissions:
        others = [other for other in submissions if other is not each and other.cells]
        taken = {i.casefold() for o in others for i in (o.typed_id, o.student_id)}
        for own_id in sorted({each.typed_id, each.student_id} - {""}):
            if each.cells and own_id.casefold() in taken:
                each.notes.append(f"Another notebook has the id {own_id!r}.")
    return submissions


def _item(file: File, assignment: Assignment) -> _Item:
    try:
        return _Item(file, reading.read(file, assignment))
    except Unusable as reason:
        return _Item(file, None, str(reason))


def _entries(items: list[_Item], depth: int) -> Iterator[_Item]:
    """Name each item's entry, looking inside any folder that holds a class."""
    folders = defaultdict(list)
    worked = {item for item in items if item.worked_as is not None}
    for item in items:
        name = item.file.parts[depth]
        if len(item.file.parts) > depth + 1:
            folders[name].append(item)
        elif sites.origin(name).site or not sites.is_receipt(name):
            yield replace(item, entry=PurePosixPath(name).stem, is_loose=True)
    for name, inside in folders.items():
        alone = worked <= set(inside)
        if not sites.origin(name).site and _is_class(inside, depth, alone):
            yield from _entries(inside, depth + 1)
        else:
            yield from (replace(item, entry=name) for item in inside)


def _is_class(items: list[_Item], depth: int, alone: bool) -> bool:
    """Tell a class's folder from a student's. One with no neighbour needs less."""
    worked = [item for item in items if item.worked_as is not None]
    ids = {item.worked_as or "" for item in worked}
    if len(ids) < 3 and any(holds_id(items[0].file.parts[depth], i) for i in ids):
        return False
    paths = [item.file.parts[depth + 1 :] for item in items if item.notebook]
    keys = {sites.origin(part).key for path in paths for part in path} - {""}
    if not alone:
        return len(keys) > 1 or len(ids) > 2
    folders = {item.file.parts[:-1] for item in worked}
    names = {_base(PurePosixPath(item.file.name).stem) for item in worked}
    return bool(keys) or len(ids) > 1 or len(folders) > 1 or len(names) > 2


def _base(entry: str) -> str:
    return sites.COPY.sub("", entry).casefold()


def _by_student(
    items: list[_Item], handout: str, passed_over: Callable[[str], None]
) -> list[list[_Item]]:
    """Group by a site's id, or else by name. Copies go with what they were made of."""
    groups: dict[object, list[_Item]] = defaultdict(list)
    # Work comes first, so that s1.pdf and a blank find s1.ipynb there.
    for item in sorted(items, key=lambda item: item.worked_as is None):
        base = _base(item.entry)
        typed = item.notebook.typed_id.casefold() if item.notebook else ""
        owners = [
            key
            for key, (first, *_) in groups.items()
            if (base != handout and _base(first.entry) == base)
            or (first.worked_as and base == handout and first.worked_as == typed)
            or (not item.notebook and holds_id(base, first.worked_as or ""))
        ]
        if site_key := sites.origin(item.entry).key:
            groups[site_key].append(item)
        elif holds_id(base, item.worked_as or ""):
            groups[base].append(item)
        elif not item.is_loose:
            groups[item.entry.casefold()].append(item)
        elif item.worked_as is not None:
            groups[item.file].append(item)
        elif owners:
            groups[owners[0]].append(item)
        elif groups and (
            (base == handout and item.notebook and typed in NO_ID)
            or item.file.name.lower().endswith((".csv", ".xls", ".xlsx"))
        ):
            passed_over("/".join(item.file.parts))
        else:
            groups[item.entry.casefold()].append(item)
    return list(groups.values())


def _submission(items: list[_Item], assignment: Assignment) -> Submission:
    """Take the latest attempt that has any work, and its most complete notebook."""
    best = max(items, key=lambda item: _rank(item, assignment.name))
    origin = sites.origin(best.entry)
    found = Submission(best.entry, best.entry, origin=origin)
    found.earlier_names = {item.entry for item in items} - {best.entry}
    rest = [i for i in items if i is not best and not sites.is_receipt(i.file.name)]
    if not best.notebook:
        found.notes = [item.reason for item in [best, *rest][:3]]
        if sites.is_receipt(best.file.name):
            found.notes = ["There is a receipt, and no file."]
        return found
    found.cells, found.edition = best.notebook.cells, best.notebook.edition
    found.typed_id = best.notebook.typed_id
    # A later attempt may add only the memo.
    current = [i for i in rest if origin.site == "Canvas" or _when(i) >= _when(best)]
    found.attachments = [
        attachment(item.file)
        for item in current
        if item.file.name and not item.notebook
    ]
    _choose_id(found, best, assignment.name)
    if passed := [
        item
        for item in rest
        if item.worked_as is not None or _when(item) > _when(best)
        if not item.notebook or item.notebook.cells != found.cells
        if item.notebook or item.file.name.lower().endswith(".ipynb")
        # In Canvas, a blank with a higher number may belong to the same attempt.
        if not (origin.site == "Canvas" and item.notebook and item.worked_as is None)
    ]:
        others = ", ".join(repr("/".join(item.file.parts[-2:])) for item in passed[:3])
        chosen = "/".join(best.file.parts[-2:])
        found.notes.append(f"Graded {chosen!r}, and not {others}.")
        if any(sites.origin(item.entry).attempt is None for item in passed):
            found.notes.append("The dates cannot be read: check which is the latest.")
    return found


def _when(item: _Item) -> float:
    """Canvas numbers files and not attempts, so a copy never counts as later."""
    origin = sites.origin(item.entry)
    is_copy = origin.site == "Canvas" and re.search(
        r"copy ?\d*(-\d+)?$", item.entry, re.I
    )
    return 0 if is_copy else origin.attempt or 0


def _rank(item: _Item, handout: str) -> tuple[float, ...]:
    name, notebook = item.file.name.casefold(), item.notebook
    if not notebook:
        return (-1, not sites.is_receipt(item.file.name), name.endswith(".ipynb"))
    again = re.search(r"\((\d{1,3})\)\.ipynb$", name)  # a browser's later download
    return (
        notebook.is_worked,
        _when(item),
        -notebook.stubs,
        int(again[1]) if again else 0,
        name == f"{notebook.typed_id.casefold()}.ipynb",
        name == f"{handout}.ipynb",
        not sites.COPY.search(PurePosixPath(name).stem),
        -len(item.file.parts),
    )


def _choose_id(found: Submission, item: _Item, handout: str) -> None:
    """Trust the typed id, unless the file or folder is named for another id."""
    typed, entry, file = found.typed_id, item.entry, item.file.name
    expected = f"{entry if item.is_loose else handout}.ipynb"
    usual = (expected.casefold(), f"{typed}.ipynb".casefold())
    if not found.origin.site and file.casefold() not in usual:
        found.notes.append(f"Graded {file!r}, in place of {expected!r}.")
    is_named = holds_id(f"{entry}/{PurePosixPath(file).stem}", typed)
    is_nameless = _base(entry) == handout or sites.COPY.search(entry)
    is_no_id = found.origin.site or is_nameless or " " in entry
    if not (is_named or (typed and (is_no_id or holds_id(entry, handout)))):
        found.notes.append(
            f"The notebook gives the id {typed!r}, "
            f"but was graded on the numbers of {entry!r}."
        )
        return
    found.student_id = typed
    if entry == handout:
        found.notes.append(f"The file is not named for a student; it says {typed!r}.")
    if typed in NO_ID:
        found.notes.append("No student id was typed.")
    elif is_nameless and not (is_named or found.origin.site):
        # The next download may give this name to somebody else's file.
        found.student = typed
        found.earlier_names.add(entry)
