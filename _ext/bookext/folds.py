"""What a reader can unfold: solutions, and the code that does not teach.

Both are the browser's own `details` element, which needs no script.
"""

import re
from html import escape

from docutils import nodes
from myst_nb.sphinx_ import HideCodeCellNode
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator
from sphinx_exercise.nodes import solution_node

# A folded cell is named by the first of these that its code matches.
_KINDS = {
    "the set-up": r"^(import|from) ",
    "the figure's code": r"\bplt\.|\bslider\(|\bax\.",
    "the check's code": r"\b(check|counterexample)\(",
    "the code": "",
}


def setup(app: Sphinx) -> None:
    """Replace the HTML that myst-nb and sphinx-exercise would write."""
    app.add_node(HideCodeCellNode, override=True, html=(_visit_code, _depart))
    app.add_node(solution_node, override=True, html=(_visit_solution, _depart))


def _visit_code(writer: HTML5Translator, node: nodes.Element) -> None:
    code = node.astext()
    kind = next(k for k, sign in _KINDS.items() if re.search(sign, code, re.MULTILINE))
    writer.body.append(f'<details class="book-code"><summary>Show {kind}</summary>')


def _visit_solution(writer: HTML5Translator, node: nodes.Element) -> None:
    title = node.pop(0)
    writer.body.append(writer.starttag(node, "details", CLASS="book-solution"))
    # Plain text, as a link in a summary would take the click that should open it.
    name = title.astext().partition("(")[0].strip()
    writer.body.append(f"<summary>{escape(name)}</summary>")


def _depart(writer: HTML5Translator, node: nodes.Element) -> None:
    writer.body.append("</details>\n")
