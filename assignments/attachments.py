"""A file that was handed in beside the notebook, and may hold a written answer."""

import base64
import mimetypes
from typing import NamedTuple

from assignments.archives import File, Unusable
from assignments.reading import PICTURE_TYPES

_TEXT, _MOST_TEXT = (".md", ".txt", "onlinetext.html"), 200_000


class Attachment(NamedTuple):
    """Its place in the class, and what to show of it."""

    path: str
    text: str = ""
    picture: str = ""  # a data URI


def attachment(file: File) -> Attachment:
    """Read a file now, since its scratch folder will soon be gone."""
    path, kind = "/".join(file.parts), mimetypes.guess_type(f"/{file.name}")[0]
    try:
        content = file.read()
    except Unusable:
        return Attachment(path, "*It cannot be read.*")
    if kind in PICTURE_TYPES:
        data = base64.b64encode(content).decode()
        return Attachment(path, picture=f"data:{kind};base64,{data}")
    if file.name.lower().endswith(_TEXT) and len(content) < _MOST_TEXT:
        return Attachment(path, content.decode("utf-8-sig", errors="replace"))
    # The size is there so that a new version of the file is marked anew.
    return Attachment(path, f"*Open it to read it: {len(content):,} bytes.*")
