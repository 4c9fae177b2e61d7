"""Running one submission, with the source's test cells in place of its own."""

import re
from dataclasses import dataclass, field

from assignments.kernel import Kernel, Limits, Outcome, fresh_kernel
from assignments.source import Assignment, CourseworkError, points
from assignments.submissions import ID_LINE, Submission

_MOST_STOPS = 5  # of the student's own cells, after which the rest are not run
_INSTALL = re.compile(r"^([ \t]*)[%!] *(pip3?|conda|mamba|uv) .*$", re.MULTILINE)
_MODULE = "__import__('importlib').import_module('assignments.checking')"


@dataclass
class Step:
    """A cell to run: one of the student's, or the check with this name."""

    code: str
    number: int = 0  # its place in the submitted notebook
    check: str | None = None
    outcome: Outcome | None = None


@dataclass
class Result:
    """What a submission earned from each check, and how its cells ran."""

    submission: Submission
    earned: dict[str, float]
    reasons: dict[str, str]
    steps: list[Step] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def autograde(
    assignment: Assignment, submission: Submission, seed: int, limits: Limits
) -> Result:
    """Run a submission, with the hidden tests' inputs drawn from `seed`."""
    names = [cell.id for cell in assignment.checks]
    result = Result(
        submission,
        earned=dict.fromkeys(names, 0),
        reasons=dict.fromkeys(names, "There was nothing to run."),
        notes=list(submission.notes),
    )
    if not submission.cells:
        return result
    setup = [cell.source for cell in assignment.setup]
    arguments = (setup, assignment.answers, submission.student_id, seed)
    result.steps = _steps(assignment, submission)
    finished = False
    while not finished:
        with fresh_kernel() as kernel:
            code = (
                f"{_MODULE}.drop_inferred_bounds()\n"
                f"{_MODULE}.checker = {_MODULE}.Checker(*{arguments!r})"
            )
            if error := kernel.run(code, Limits(seconds=600)).error:
                raise CourseworkError(f"{assignment.name}.md: setup failed: {error}")
            finished = _advance(kernel, result.steps, limits)

    worth = {cell.id: points(cell) for cell in assignment.checks}
    for step in result.steps:
        outcome = step.outcome or Outcome(error="It was not run.")
        if step.check:
            result.earned[step.check] = worth[step.check] * (outcome.error is None)
            result.reasons[step.check] = outcome.error or ""
        if outcome.stopped:
            what = f"Check {step.check}" if step.check else f"Cell {step.number}"
            result.notes.append(f"{what}: {outcome.error}")
    if any(step.outcome is None for step in result.steps):
        result.notes.append(f"After {_MOST_STOPS} such cells, the rest were not run.")
    return result


def _steps(assignment: Assignment, submission: Submission) -> list[Step]:
    """Put each check where the student's copy stands, or last if that is gone."""
    checks = {
        cell.id: f"{_MODULE}.checker.run({cell.id!r}, {cell.source!r}, globals())"
        for cell in assignment.checks
    }
    waiting = dict(checks)
    own_id = f"STUDENT_ID = {submission.student_id!r}"
    steps = []
    for number, cell in enumerate(submission.cells, 1):
        if cell.name in waiting:
            steps.append(Step(waiting.pop(cell.name), number, cell.name))
        elif cell.is_code and cell.name not in checks and cell.source.strip():
            code = ID_LINE.sub(lambda _: own_id, cell.source)
            code = _INSTALL.sub(r"\1pass  # nothing is installed while grading", code)
            steps.append(Step(code, number))
    return steps + [Step(code, check=name) for name, code in waiting.items()]


def _advance(kernel: Kernel, steps: list[Step], limits: Limits) -> bool:
    """Run the steps, and return False if one of them leaves the kernel unusable.

    The next kernel then replays the student's cells, without any that were stopped
    for good, and goes on to the checks that are still to run.
    """
    stops = 0
    for step in steps:
        if step.outcome and (step.check or step.outcome.fatal):
            stops += not step.check
            continue
        if not step.check and stops >= _MOST_STOPS:
            continue
        step.outcome = kernel.run(step.code, limits)
        if step.outcome.fatal:
            return False
        stops += step.outcome.stopped and not step.check
    return True
