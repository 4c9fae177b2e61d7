"""Knowing a student again, under a name that a sheet or an instructor gives."""

from assignments import sites
from assignments.reading import NO_ID
from assignments.roster import same_name
from assignments.source import CourseworkError
from assignments.submissions import Submission, holds_id


def recognise(submissions: list[Submission], stored: dict[str, str]) -> None:
    """Add to each submission the names that it was graded under before.

    `stored` has names from the sheets, each with its student id if that is known.
    """
    present = {each.student.casefold() for each in submissions}
    for name, student_id in stored.items():
        name = name.removeprefix("'")  # see `sheets.as_text`
        if name.casefold() in present:
            heirs = [s for s in submissions if s.student.casefold() == name.casefold()]
        else:
            key = sites.origin(name).key
            heirs = [s for s in submissions if key and s.origin.key == key] or [
                each
                for each in submissions
                if _may_be(key, each.origin)
                and each.typed_id.casefold() not in NO_ID
                and (
                    holds_id(name, each.typed_id)
                    or _bare(student_id) == _bare(each.typed_id)
                )
            ]
        if len(heirs) == 1 and heirs[0].student != name:
            heirs[0].earlier_names.add(name)


def find(name: str, submissions: list[Submission], where: str) -> Submission | None:
    """Return the student with this file name, or else this full name or id."""

    def among(*names: str) -> bool:
        return _bare(name) in map(_bare, names)

    for fits in (
        lambda each: among(each.student),
        lambda each: among(*each.earlier_names),
        lambda each: among(each.origin.name, *each.origin.ids, each.student_id),
        lambda each: same_name(name, each.name),
        lambda each: each.listed and each.listed.has_id(name),
    ):
        found = list(filter(fits, submissions))
        found = [each for each in found if each.student == name] or found
        if len(found) > 1:
            both = " or ".join(repr(each.student) for each in found[:2])
            raise CourseworkError(f"{where}: {name!r} could be {both}")
        if found and name:
            return found[0]
    return None


def unknown(name: str) -> str:
    """Return what to say of a name that fits nobody."""
    return (
        f"no student is called {name!r}. Copy one from the first column of grades.csv"
    )


def _may_be(key: str, origin: sites.Origin) -> bool:
    """One site's two ids are two people, but Gradescope numbers the attempts."""
    site = key.partition("/")[0]
    return site != origin.site or site in ("", "Gradescope")


def _bare(name: str) -> str:
    """A spreadsheet turns 007 into 7."""
    return name.strip().removeprefix("'").casefold().lstrip("0") or name
