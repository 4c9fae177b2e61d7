"""Running checks inside a submission's kernel, apart from the student's variables."""

import zlib
from typing import Any

import numpy as np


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
        try:
            exec(code, scope)
        except Exception as error:
            is_advice = isinstance(error, AssertionError)
            kind = "" if is_advice else f"{type(error).__name__}: "
            raise AssertionError(f"{kind}{error}{_described(call)}") from None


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
