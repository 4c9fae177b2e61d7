"""The files in a folder or a zip. Zips are unpacked into a scratch folder."""

import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from tempfile import NamedTemporaryFile

from assignments.source import CourseworkError

_CLUTTER = ("__MACOSX", "__pycache__", "Thumbs.db", "desktop.ini")
_MOST_BYTES = 50_000_000  # in one file
# Files and unpacked bytes: of a zip, of a zip in a zip, and of one in that.
_LIMITS = [(20_000, 2_000_000_000), (1_000, 100_000_000), (100, 10_000_000)]
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError)


class Unusable(Exception):
    """A file cannot be graded, for the reason given."""


@dataclass(frozen=True, eq=False)
class File:
    """A file under the folders `parts[:-1]`, of which a zip counts as one."""

    parts: tuple[str, ...]
    path: Path | None = None
    fault: str = ""  # why it has no path

    @property
    def name(self) -> str:
        """The last part."""
        return self.parts[-1]

    def read(self) -> bytes:
        """Return the content, or raise `Unusable`."""
        if not self.path:
            raise Unusable(self.fault)
        try:
            if not self.path.is_file() or self.path.stat().st_size > _MOST_BYTES:
                raise Unusable(f"{self.name!r} is not a file of at most 50 MB.")
            return self.path.read_bytes()
        except OSError as error:
            raise Unusable(f"{self.name!r} cannot be read: {error.strerror}.") from None


def files_in(source: Path, scratch: Path) -> list[File]:
    """Return the files of a folder or a zip, without hidden ones."""
    if source.is_dir():
        found = list(_walk(source, (), scratch))
    elif source.is_file() and source.suffix.lower() == ".zip":
        try:
            found = _unpack(source, (), scratch, 0)
        except Unusable as reason:
            raise CourseworkError(f"{source} {reason}") from None
    else:
        raise CourseworkError(f"{source} is not a folder or a zip")
    return sorted(found, key=lambda file: file.parts)


def _is_work(name: str) -> bool:
    return not name.startswith(".") and name not in _CLUTTER


def _walk(folder: Path, parts: tuple[str, ...], scratch: Path) -> Iterator[File]:
    names = list(filter(_is_work, os.listdir(folder)))
    if parts and not names:
        yield File((*parts, ""), fault="The folder is empty.")
    for name in names:
        path, here = folder / name, (*parts, name.encode(errors="replace").decode())
        if path.is_dir() and not (parts and path.is_symlink()):
            try:
                yield from _walk(path, here, scratch)
            except OSError as error:
                yield File((*here, ""), fault=f"{name!r} is shut: {error.strerror}.")
        else:
            yield from _opened(File(here, path), scratch, 0)


def _opened(file: File, scratch: Path, depth: int) -> list[File]:
    if not file.path or not file.name.lower().endswith(".zip"):
        return [file]
    try:
        return _unpack(file.path, (*file.parts[:-1], file.name[:-4]), scratch, depth)
    except Unusable as reason:
        return [File(file.parts, fault=f"{file.name!r} {reason}.")]


def _unpack(
    path: Path, parts: tuple[str, ...], scratch: Path, depth: int
) -> list[File]:
    """Write each member under a random name, so that no name in a zip is a path."""
    if depth == len(_LIMITS):
        raise Unusable("lies inside too many other zips")
    most_files, most_bytes = _LIMITS[depth]
    try:
        archive = zipfile.ZipFile(path)
    except _DAMAGE:
        raise Unusable("is damaged, or is not a zip") from None
    with archive:
        members = [
            (each, inside)
            for each in archive.infolist()
            if (inside := _parts(each)) and all(map(_is_work, inside))
        ]
        found, used = [], 0
        for member, inside in members:
            file = _extract(archive, member, (*parts, *inside), scratch)
            for each in _opened(file, scratch, depth + 1):
                found.append(each)
                used += each.path.stat().st_size if each.path else 0
            if file.path and file not in found[-1:]:
                file.path.unlink()  # a zip that has been opened
            if len(found) > most_files or used > most_bytes:
                for each in found:
                    if each.path:
                        each.path.unlink()
                raise Unusable(
                    f"holds over {most_files:,} files or {most_bytes // 10**6:,} MB"
                )
    if not found:
        raise Unusable("holds no submissions" if not parts else "is empty")
    return found


def _parts(member: zipfile.ZipInfo) -> list[str]:
    """Return a file's folders and name, without those that lead upwards."""
    name = member.filename.replace("\\", "/")
    if not member.flag_bits & 0x800:  # many tools write UTF-8 and do not say so
        with suppress(UnicodeError):
            name = name.encode("cp437").decode()
    parts = PurePosixPath(re.sub("^[A-Za-z]:/", "", name)).parts
    return [] if name.endswith("/") else [part for part in parts if part.strip("./")]


def _extract(
    archive: zipfile.ZipFile,
    member: zipfile.ZipInfo,
    parts: tuple[str, ...],
    scratch: Path,
) -> File:
    if member.file_size > _MOST_BYTES:
        return File(parts, fault=f"{parts[-1]!r} is not a file of at most 50 MB.")
    try:
        # zipfile holds only these two methods to the size that it is asked for.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError
        with archive.open(member) as packed:
            content = packed.read(member.file_size + 1)
    except _DAMAGE:
        return File(parts, fault=f"{parts[-1]!r} is damaged, locked or oddly packed.")
    with NamedTemporaryFile(dir=scratch, delete=False) as target:
        target.write(content)
    return File(parts, Path(target.name))
