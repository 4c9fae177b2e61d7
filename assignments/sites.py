"""Who handed a file in, and when, from the name that a course site gave it."""

import os
import re
from contextlib import suppress
from dataclasses import dataclass, replace

import yaml
from dateutil.parser import parse

from assignments.archives import File, Unusable

COPY = re.compile(r"^copy of |( ?-? ?copy ?\d*| ?\(\d+\))+$", re.IGNORECASE)
_NAMES = {
    "Moodle": r"(?P<name>.+)_(?P<id>\d+)_assignsubmission_",
    "Blackboard": r"(?P<id>.+?_.+?)_attempt_(?P<when>\d{4}(-\d\d){5})",
    "Brightspace": r"(?P<id>\d+)-\d+ - (?P<name>.*?) ?- (?P<when>.+?)( - |$)",
    "Gradescope": r"submission_(?P<id>\d+)$",
    # Not a date, as in draft_2026_10_09.
    "Canvas": r"(?P<name>[^_]+(_[^\d_]+)*?)_(late_)?(?!20\d\d_\d\d_\d)"
    r"(?P<id>\d+)_(?P<when>\d+)_",
}
_METADATA = "submission_metadata.yml"
_RECEIPT = re.compile(r".+_attempt_\d{4}(-\d\d){5}\.txt")


@dataclass(frozen=True)
class Origin:
    """What a site says of a file. Without a site, every field is empty."""

    site: str = ""
    key: str = ""  # the same for all of one student's files
    name: str = ""
    ids: tuple[str, ...] = ()  # those that the site's gradebook can have
    attempt: float | None = 0  # larger if later, and None if that cannot be read


def origin(name: str) -> Origin:
    """Return what the name of a student's file or folder says."""
    for site, pattern in _NAMES.items():
        if found := re.match(pattern, name, re.IGNORECASE):
            field = {"name": "", "when": "0"} | found.groupdict()
            key = f"{site}/{field['id']}"
            if site == "Canvas":  # its pattern is the loosest
                key += f"/{field['name'].casefold()}"
            ids = () if site in ("Brightspace", "Gradescope") else (field["id"],)
            return Origin(site, key, field["name"], ids, _time(field["when"]))
    return Origin()


def is_receipt(name: str) -> bool:
    """Return whether a site, and not a student, put this file beside the others."""
    return name in ("index.html", _METADATA) or bool(_RECEIPT.fullmatch(name))


class Register:
    """The names and ids in Blackboard's receipts and Gradescope's metadata."""

    def __init__(self, files: list[File]) -> None:
        self._people: dict[str, list[tuple[str, tuple[str, ...]]]] = {}
        for file in files:
            with suppress(Unusable, yaml.YAMLError, RecursionError):
                if file.name == _METADATA:
                    self._add_metadata(file.read())
                elif _RECEIPT.fullmatch(file.name):
                    self._add_receipt(file)
        # With no receipt, a username is what follows the title that all names share.
        sites = [origin(part) for file in files for part in file.parts]
        names = [each.ids[0] for each in sites if each.site == "Blackboard"]
        shared = os.path.commonprefix(names)  # noqa: RUF071
        self._title = shared.rfind("_") + 1

    def people(self, found: Origin) -> list[Origin]:
        """Return `found` completed: once, or once for each member of a group."""
        if people := self._people.get(found.key):
            return [replace(found, name=name, ids=ids) for name, ids in people]
        if found.site == "Blackboard":
            return [replace(found, ids=(found.ids[0][self._title :],))]
        return [found]

    def _add_receipt(self, file: File) -> None:
        text = file.read().decode("utf-8-sig", errors="replace")
        found, key = re.match(r"[^:\n]*: *(.*) \((.+)\)", text), origin(file.name).key
        if found and key.endswith(f"_{found[2]}"):
            self._people[key] = [(found[1], (found[2],))]

    def _add_metadata(self, content: bytes) -> None:
        entries = yaml.load(content, yaml.BaseLoader)  # which makes nothing but text
        for folder, entry in entries.items() if isinstance(entries, dict) else []:
            with suppress(TypeError, KeyError, AttributeError):
                self._people[origin(folder).key or folder] = [
                    (
                        who.get(":name", "").strip(),
                        tuple(who[k].strip() for k in (":sid", ":email") if who.get(k)),
                    )
                    for who in entry[":submitters"]
                ]


def _time(text: str) -> float | None:
    if re.fullmatch(r"[\d-]+", text):
        return int(text.replace("-", ""))
    # Brightspace writes 9:14 PM as 914 PM.
    clock = re.sub(r"(?<=\s)(\d\d?)_?(\d\d)(?=\s*([AP]\.?M\.?)?$)", r"\1:\2", text)
    try:
        return parse(clock).timestamp()
    except (ValueError, OverflowError):
        return None
