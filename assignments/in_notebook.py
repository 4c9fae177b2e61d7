"""Helpers for the self-checks. Run this cell; you need not read it."""

import copy
import hashlib
import sys
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

# cvxpy warns of 0 × ∞ while it looks for bounds on a variable that has none.
warnings.filterwarnings("ignore", category=RuntimeWarning, module="cvxpy.utilities")
rng = np.random.default_rng()
last_call: list[Any] = []


class CheckFailed(AssertionError):
    """A self-check's advice, which Jupyter shows without a traceback."""

    def _render_traceback_(self) -> list[str]:
        return [f"Check failed. {self}"]


def case_rng(student_id: object, assignment: str) -> np.random.Generator:
    """Return the generator behind one student's numbers. Capitals do not matter."""
    text = f"{assignment}/{str(student_id).strip().casefold()}"
    return np.random.default_rng(list(hashlib.sha256(text.encode()).digest()))


def expect(condition: object, advice: str) -> None:
    """Fail with `advice` unless `condition` holds."""
    if not condition:
        raise CheckFailed(advice)


def expect_close(found: Any, wanted: Any, advice: str, within: float = 1e-5) -> None:
    """Fail with `advice` unless the numbers agree, up to a solver's rounding."""
    wanted = np.asarray(wanted, dtype=float)
    found = numbers(found, wanted.shape)
    slack = within * max(10, np.abs(wanted).max(initial=0))
    if np.any(np.abs(found - wanted) > slack):
        expect(False, f"{advice} Got {found.round(6)}, expected {wanted.round(6)}.")


def numbers(answer: Any, shape: int | tuple[int, ...] = ()) -> Any:
    """Return `answer` as finite floats of this shape, or say what is wrong with it."""
    expect(answer is not None, "This question has no answer yet: a value is None.")
    shape = (shape,) if isinstance(shape, int) else shape
    wanted = f"an array of shape {shape}" if shape else "one number"
    try:
        found = np.asarray(answer, dtype=float)
    except (TypeError, ValueError):
        raise CheckFailed(
            f"The answer should be {wanted}, but it is {answer!r:.80}. "
            "For a cvxpy variable, return its .value."
        ) from None
    if found.squeeze().shape != np.empty(shape).squeeze().shape:
        expect(False, f"The answer should be {wanted}, but has shape {found.shape}.")
    expect(np.isfinite(found).all(), "The answer holds None, NaN or an infinity.")
    return found.reshape(shape)


def ask(function: Callable[..., Any], *args: Any) -> Any:
    """Call your function on copies of `args`. Of robustops, it may use only `solve`."""
    borrowed = []

    def solving(frame: Any) -> bool:
        while frame is not None:
            where = frame.f_globals.get("__name__"), frame.f_code.co_name
            if where == ("robustops.modelling", "solve"):
                return True
            frame = frame.f_back
        return False

    def watch(frame: Any, event: str, arg: Any) -> None:
        package = str(frame.f_globals.get("__name__")).partition(".")[0]
        if package == "robustops" and not solving(frame):
            borrowed.append(frame.f_code.co_name)

    last_call[:] = [function, *args]
    copies, previous = copy.deepcopy(args), sys.gettrace()
    sys.settrace(watch)
    try:
        answer = function(*copies)
    except NotImplementedError:
        raise CheckFailed("This question has no answer yet.") from None
    finally:
        sys.settrace(previous)
    if borrowed:
        expect(False, f"This calls robustops ({borrowed[0]}), so it earns no points.")
    expect(answer is not None, "Your function returned None. Is a `return` missing?")
    return answer
