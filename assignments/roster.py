"""Matching the rows of `grades.csv` to the people in a class list."""

import re
import unicodedata
from collections import defaultdict
from typing import NamedTuple

from assignments import sheets


class Person(NamedTuple):
    """A row of the class list."""

    line: int
    name: str
    site_id: str  # what the site puts in the names of this person's files
    ids: tuple[str, ...]  # logins, numbers and addresses, which a student might type

    @property
    def label(self) -> str:
        """How to name the person to the instructor."""
        ids = [*self.ids, self.site_id]
        return (
            f"{self.name} ({ids[0]})" if self.name and ids[0] else self.name or ids[0]
        )

    def has_id(self, text: str) -> bool:
        """Return whether `text` is one of the ids, or an address before its @."""
        own = {part for each in self.ids for part in (each, each.partition("@")[0])}
        return text.strip().casefold() in {each.casefold() for each in own} - {""}


def same_name(name: str, text: str) -> bool:
    """Return whether `text` is the name, from whichever word it starts."""
    words = re.split(r"[\s,]+", name)
    turns = {_letters("".join(words[k:] + words[:k])) for k in range(len(words))}
    return _letters(text) in turns - {""}


def match(
    site: str, people: list[Person], rows: list[sheets.Row]
) -> tuple[list[tuple[Person, sheets.Row]], list[str]]:
    """Return the sure pairs, and a line on each person or submission left over."""
    claims, problems = defaultdict(list), []
    for row in rows:
        is_sure, found = _candidates(site, people, row)
        if len(found) == 1:
            claims[found[0]].append((is_sure, row))
        else:
            could_be = " or ".join(person.label for person in found)
            why = f"It could be {could_be}." if found else "Nobody in the list fits."
            problems.append(f"Unmatched: {row['student']}. {why}")
    pairs = []
    for person in people:
        sure = [row for is_sure, row in claims[person] if is_sure]
        own = sure or [row for _, row in claims[person]]
        for _, row in claims[person]:
            if len(own) > 1 or row is not own[0]:
                why = f"Another submission also fits {person.label}."
                problems.append(f"Unmatched: {row['student']}. {why}")
        if not own:
            problems.append(f"Missing: {person.label}.")
        elif len(own) == 1:
            pairs.append((person, own[0]))
            problems += _doubts(person, own[0], bool(sure), people)
    return pairs, sorted(problems)


def _candidates(
    site: str, people: list[Person], row: sheets.Row
) -> tuple[bool, list[Person]]:
    """Go by the site's id, then the name, and last the id that the student typed."""
    ids, typed = row.get("site_ids", "").split("/"), row["student_id"]
    if site and row.get("site") == site and ids[0]:
        return True, [p for p in people if p.site_id.casefold() == ids[0].casefold()]
    name = row.get("name") or row["student"].partition(" - ")[0]
    if row.get("site") in ("Canvas", "Moodle"):
        ids = []
    found = [p for p in people if any(map(p.has_id, ids))]
    found = found or [person for person in people if same_name(person.name, name)]
    if len(found) > 1:
        found = [person for person in found if person.has_id(typed)] or found
    return bool(found), found or [person for person in people if person.has_id(typed)]


def _doubts(
    person: Person, row: sheets.Row, is_sure: bool, people: list[Person]
) -> list[str]:
    typed = row["student_id"]
    if not is_sure and row.get("name"):
        return [f"Check: {row['name']} was taken for {person.label}, by the typed id."]
    owners = [] if person.has_id(typed) else [p for p in people if p.has_id(typed)]
    return [f"Check: {person.label} typed the id of {p.label}." for p in owners]


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text))).casefold()
