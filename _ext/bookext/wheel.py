"""The `wheel` directive, which builds the package into the site and links to it."""

from pathlib import Path

from docutils import nodes
from hatchling.builders.wheel import WheelBuilder
from sphinx.application import Sphinx
from sphinx.errors import SphinxError
from sphinx.util.docutils import SphinxDirective

from setup_cell import wheel_name


def setup(app: Sphinx) -> None:
    """Add the directive."""
    app.add_directive("wheel", _Wheel)


class _Wheel(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        folder = Path(self.env.app.outdir, "package")
        builder = WheelBuilder(str(self.env.srcdir))
        (built,) = builder.build(directory=str(folder), versions=["standard"])
        if (name := Path(built).name) != wheel_name():
            raise SphinxError(f"built {name}, but {wheel_name()} is installed")
        address = f"{'../' * self.env.docname.count('/')}package/{name}"
        link = nodes.reference("", name, refuri=address, classes=["download"])
        return [nodes.paragraph("", "", link)]
