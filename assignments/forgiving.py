"""Inside a submission's kernel: passing over statements that only work at home."""

import ast
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from IPython.core.error import StdinNotImplementedError, UsageError
from IPython.display import display

FACTS = "application/x-grader+json"
skipped: list[str] = []
_GUARD = f"with __import__('sys').modules[{__name__!r}].guard(): pass"
_OF_THE_MACHINE = (
    ImportError,
    OSError,
    StdinNotImplementedError,
    UsageError,
    subprocess.CalledProcessError,
)


def tell(**facts: Any) -> None:
    """Send the grader something that is not the cell's output."""
    display({FACTS: facts}, raw=True)


def needs_home(error: BaseException) -> bool:
    """Return whether an error may come from a package, file or solver not here."""
    if isinstance(error, NameError):
        return bool(skipped)
    return isinstance(error, _OF_THE_MACHINE) or type(error).__name__ == "SolverError"


@contextmanager
def guard() -> Iterator[None]:
    """Let the rest of a cell run, such as a function below Colab's import."""
    try:
        yield
    except Exception as error:
        if not needs_home(error):
            raise
        skipped.append(f"{type(error).__name__}: {error}"[:200])
        tell(skipped=skipped[-1])


class Guarding(ast.NodeTransformer):
    """Guards each statement of a cell, but for a last expression, which is shown."""

    def visit_Module(self, node: ast.Module) -> ast.Module:
        """Return the cell with its guards."""
        for at, statement in enumerate(node.body):
            is_shown = statement is node.body[-1] and isinstance(statement, ast.Expr)
            if not is_shown and getattr(statement, "module", "") != "__future__":
                guarded: Any = ast.parse(_GUARD).body[0]
                guarded.body = [statement]
                node.body[at] = guarded
        return node
