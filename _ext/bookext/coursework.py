"""The `assignments` directive, which writes and lists the students' notebooks."""

import os
import re
import sys
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.errors import SphinxError
from sphinx.util.docutils import SphinxDirective

from bookext.launch import published

_READING = re.compile(r"\]\([^)]*?/(chapters/[\w/-]+)\.(?:ipynb|html)\)")


def setup(app: Sphinx) -> None:
    """Add the directive."""
    app.add_directive("assignments", _Assignments)


class _Assignments(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        root = str(self.env.srcdir)
        if root not in sys.path:
            sys.path.insert(0, root)
        from assignments.release import release
        from assignments.source import CourseworkError

        folder = Path(self.env.app.outdir).with_name("assignments")
        try:
            openings = {
                name: nb.cells[0].source for name, nb in release(folder).items()
            }
        except CourseworkError as error:
            raise SphinxError(str(error)) from None
        within = Path(os.path.relpath(folder, root)).as_posix()
        entries = [
            self._entry(openings[name], within, f"{name}.ipynb")
            for name in sorted(openings, key=openings.__getitem__)
        ]
        return self.parse_text_to_nodes("\n\n".join(entries))

    def _entry(self, opening: str, folder: str, file: str) -> str:
        """Return a definition: an assignment's title, its reading and its links."""
        title = opening.partition("\n")[0].lstrip("# ")
        reading = "; ".join(f"{{doc}}`/{page}`" for page in _READING.findall(opening))
        links = [f"{{download}}`{file} </{folder}/{file}>`"]
        where, path = published(self.env.app), f"assignments/{file}"
        if where.repository:
            links.append(f"[Open in Colab]({where.colab(path)})")
            links.append(f"[Open in Binder]({where.binder(path)})")
        lines = [" · ".join(links), *([f"Read first: {reading}"] if reading else [])]
        return "\n: ".join([title, *lines])
