"""Running checks inside a submission's kernel, apart from the student's variables."""

import zlib
from typing import Any

import numpy as np
from IPython.core.getipython import get_ipython

from assignments import forgiving

_HIDDEN = "### BEGIN HIDDEN TESTS"


def drop_inferred_bounds() -> None:
    """Keep cvxpy's wrong bounds from costing a right model its points.

    It changes cvxpy for the whole process, so call it only in a grading kernel.
    """
    from cvxpy.reductions.solvers import defines

    for solvers in (defines.SOLVER_MAP_CONIC, defines.SOLVER_MAP_QP):
        for name in solvers.keys() & {"HIGHS", "SCIPY"}:
            solvers[name].BOUNDED_VARIABLES = False


class Checker:
    """A private copy of the given code, which sees only the student's answers.

    So it does not matter if the student has redefined a helper or changed the data.
    """

    def __init__(
        self, setup: list[str], answers: list[str], student_id: str, seed: int
    ) -> None:
        self._answers, self._seed = answers, seed
        self.facts: dict[str, bool] = {}  # of the last check, if it failed
        self._given: dict[str, Any] = {"__name__": "checks", "STUDENT_ID": student_id}
        for code in setup:
            exec(code, self._given)

    def run(self, name: str, code: str, student: dict[str, Any]) -> None:
        """Run one test cell on the answers in `student`, and raise if it fails."""
        scope = self._given | {
            key: student[key] for key in self._answers if key in student
        }
        scope["rng"] = np.random.default_rng([self._seed, zlib.crc32(name.encode())])
        call = scope["last_call"]
        call.clear()
        shown, _, hidden = code.partition(_HIDDEN)
        self.facts = {"in_self_check": True}
        try:
            exec(shown, scope)
            self.facts = {}
            exec(hidden, scope)
        except Exception as error:
            self.facts["needs_home"] = forgiving.needs_home(error)
            is_advice = isinstance(error, AssertionError)
            kind = "" if is_advice else f"{type(error).__name__}: "
            raise AssertionError(f"{kind}{error}{_described(call)}") from None


_checker: Checker


def prepare(*arguments: Any) -> None:
    """Make this kernel ready for a submission. The arguments are `Checker`'s."""
    global _checker
    drop_inferred_bounds()
    _checker = Checker(*arguments)
    shell: Any = get_ipython()
    shell.ast_transformers.append(forgiving.Guarding())


def run(name: str, code: str, student: dict[str, Any]) -> None:
    """Run a check in a prepared kernel, and tell the grader how it failed."""
    try:
        _checker.run(name, code, student)
    finally:
        forgiving.tell(**_checker.facts)


def _described(call: list[Any]) -> str:
    """Return the call that failed, where it is short enough to try again."""
    if not call or any(callable(argument) for argument in call[1:]):
        return ""
    function, *arguments = call
    with np.printoptions(linewidth=10_000, floatmode="unique"):
        shown = " ".join(", ".join(map(repr, arguments)).split())
    shown = shown.replace("array(", "np.array(")
    name = getattr(function, "__name__", "your function")
    return f"\nThe last call was {name}({shown})" if len(shown) < 700 else ""
