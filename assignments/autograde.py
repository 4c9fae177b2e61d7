"""Running one submission, with the source's test cells beside its own."""

import re
from dataclasses import dataclass, field

from assignments.kernel import Kernel, Limits, Outcome, fresh_kernel
from assignments.reading import ID_LINE, lines_of, released_lines
from assignments.source import Assignment, CourseworkError, points
from assignments.submissions import Submission
from setup_cell import SETUP_ID

_MOST_STOPS = 5  # of the student's own cells, after which the rest are not run
_INSTALL = re.compile(
    r"^([ \t]*)[%!] *(sudo +)?(pip3?|conda|mamba|micromamba|uv|apt|apt-get) .*$",
    re.MULTILINE,
)
_MODULE = "__import__('importlib').import_module('assignments.checking')"


@dataclass
class Step:
    """A cell to run: one of the student's, or the check with this name."""

    code: str
    number: int = 0  # its place in the submitted notebook
    check: str | None = None
    outcome: Outcome | None = None
    ran_clean: bool = False  # in the notebook as it was saved
    self_check: str = ""  # the student's copy of the check, run first for its variables
    is_own: bool = True  # the cell has a line that was not handed out


@dataclass
class Result:
    """What a submission earned from each check, and how its cells ran."""

    submission: Submission
    earned: dict[str, float]
    reasons: dict[str, str]
    steps: list[Step] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    doubts: dict[str, str] = field(default_factory=dict)  # why a check is unmarked


def autograde(
    assignment: Assignment, submission: Submission, seed: int, limits: Limits
) -> Result:
    """Run a submission, with the hidden tests' inputs drawn from `seed`."""
    edition = submission.edition or assignment
    worth = {cell.id: points(cell) for cell in edition.checks}
    result = Result(
        submission,
        earned=dict.fromkeys(worth, 0),
        reasons=dict.fromkeys(worth, "There was nothing to run."),
        notes=list(submission.notes),
    )
    if not submission.cells:
        return result
    result.steps = _run(edition, submission, submission.student_id, seed, limits)
    was_cut = any(step.outcome is None for step in result.steps)
    before = Outcome()
    for step in result.steps:
        outcome = step.outcome or Outcome(error="It was not run.")
        if outcome.stopped:
            what = f"Check {step.check}" if step.check else f"Cell {step.number}"
            result.notes.append(f"{what}: {outcome.error}")
        if not step.check:
            before = outcome
            continue
        result.earned[step.check] = worth[step.check] * (outcome.error is None)
        result.reasons[step.check] = outcome.error or ""
        if outcome.error and (doubt := _doubt(step, outcome, before)):
            result.doubts[step.check] = f"{doubt}: {_short(outcome.error)}"
    if was_cut:
        result.notes.append(f"After {_MOST_STOPS} such cells, the rest were not run.")

    if lost := {name for name, reason in result.reasons.items() if reason}:
        result.notes += _failed_cells(result.steps)[:3]
        typed = submission.typed_id
        if typed and typed != submission.student_id and not was_cut:
            for step in _run(edition, submission, typed, seed, limits):
                if step.check in lost and step.outcome and not step.outcome.error:
                    result.doubts[step.check] = (
                        f"It passes on the numbers of {typed!r}."
                    )
    return result


def _doubt(step: Step, outcome: Outcome, before: Outcome) -> str:
    """Return why a check's failure may not be the student's fault, if it may not."""
    if outcome.facts.get("needs_home"):
        return "It needs something that this machine lacks"
    if outcome.stopped or outcome.facts.get("in_self_check"):
        if step.ran_clean:
            return "It passed in the saved notebook"
        if "skipped" in before.facts:
            return "Part of the cell above it could not run here"
    return ""


def _failed_cells(steps: list[Step]) -> list[str]:
    """Return a note for each of the student's own cells that did not run in full."""
    notes = []
    for step in steps:
        if step.outcome and step.is_own and not (step.check or step.outcome.stopped):
            fault = step.outcome.facts.get("skipped") or step.outcome.error
            if fault and fault != "NotImplementedError":
                notes.append(f"Cell {step.number}: {_short(fault)}")
    return notes


def _short(error: str) -> str:
    return error.partition("\n")[0][:120].rstrip(".") + "."


def _run(
    edition: Assignment, work: Submission, student_id: str, seed: int, limits: Limits
) -> list[Step]:
    setup = [cell.source for cell in edition.setup]
    prepare = f"{_MODULE}.prepare(*{(setup, edition.answers, student_id, seed)!r})"
    steps, finished = _steps(edition, work, student_id), False
    while not finished:
        with fresh_kernel() as kernel:
            if error := kernel.run(prepare, Limits(seconds=600)).error:
                raise CourseworkError(f"{edition.name}.md: setup failed: {error}")
            finished = _advance(kernel, steps, limits)
    return steps


def _steps(edition: Assignment, submission: Submission, student_id: str) -> list[Step]:
    """Put each check where the student's copy stands, or last if that is gone."""
    waiting = {
        cell.id: f"{_MODULE}.run({cell.id!r}, {cell.source!r}, globals())"
        for cell in edition.checks
    }
    given, own_id = released_lines(edition), f"STUDENT_ID = {student_id!r}"
    steps = []
    for number, cell in enumerate(submission.cells, 1):
        code = ID_LINE.sub(lambda _: own_id, cell.source) if cell.is_code else ""
        code = _INSTALL.sub(r"\1pass  # nothing is installed while grading", code)
        step = Step(code, number, ran_clean=cell.ran_clean)
        step.is_own = bool(lines_of(cell.source) - given)
        if cell.name in waiting:
            step.code, step.check = waiting.pop(cell.name), cell.name
            step.self_check = code
        if step.code.strip() and not (cell.name == SETUP_ID and not step.is_own):
            steps.append(step)
    return steps + [Step(code, check=name) for name, code in waiting.items()]


def _advance(kernel: Kernel, steps: list[Step], limits: Limits) -> bool:
    """Run the steps, and return False if one of them leaves the kernel unusable.

    The next kernel then replays the student's cells, without any that were stopped
    for good, and goes on to the checks that are still to run.
    """
    stops = 0
    for step in steps:
        if step.self_check and (tried := kernel.run(step.self_check, limits)).stopped:
            step.self_check = ""
            if not step.is_own:  # the check starts with the same lines
                step.outcome = step.outcome or tried
            if tried.fatal:
                return False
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
