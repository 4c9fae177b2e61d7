"""Flagging students who hand in the same answers. A flag changes no score."""

import ast
from contextlib import suppress
from itertools import combinations

from assignments.source import Assignment
from assignments.submissions import Submission

_ENOUGH = 3  # equal functions; one or two short ones can agree by chance
_WORDS = 10  # in a written answer that is worth comparing


def flag_copies(submissions: list[Submission], assignment: Assignment) -> None:
    """Compare written answers' words, and functions apart from names and comments."""
    code = {each.student: _functions(each, assignment) for each in submissions}
    prose = {each.student: _prose(each, assignment) for each in submissions}
    least = min(2, len(_functions_asked(assignment)))
    twins: dict[tuple[str, str], list[str]] = {}
    for one, other in combinations(code, 2):
        both = sorted(name for name, _ in code[one] & code[other])
        shared = len(both)
        same = {
            f"code for {', '.join(both)}": shared >= _ENOUGH
            or (code[one] == code[other] and shared >= least > 0),
            "written answer": bool(prose[one] & prose[other]),
        }
        for what in filter(same.get, same):
            twins.setdefault((one, what), []).append(other)
            twins.setdefault((other, what), []).append(one)
    by_name = {each.student: each for each in submissions}
    for (student, what), others in twins.items():
        more = f" and {len(others) - 3} more" if len(others) > 3 else ""
        listed = ", ".join(map(repr, others[:3]))
        by_name[student].flags.append(f"The same {what} as {listed}{more}.")


def _functions_asked(assignment: Assignment) -> list[str]:
    source = "\n".join(cell.source for cell in assignment.notebook.cells)
    return [name for name in assignment.answers if f"def {name}(" in source]


def _prose(submission: Submission, assignment: Assignment) -> set[str]:
    texts = [submission.text_of(cell.id, assignment) for cell in assignment.written]
    words = [text.casefold().split() for text in texts]
    return {" ".join(each) for each in words if len(each) >= _WORDS}


def _functions(submission: Submission, assignment: Assignment) -> set[tuple[str, str]]:
    found, asked = {}, _functions_asked(assignment)
    for cell in submission.cells:
        with suppress(SyntaxError, ValueError, RecursionError, MemoryError):
            for node in ast.parse(cell.source if cell.is_code else "").body:
                if isinstance(node, ast.FunctionDef) and node.name in asked:
                    found[node.name] = _outline(node)
    return {(name, outline) for name, outline in found.items() if outline}


def _outline(function: ast.FunctionDef) -> str:
    """Return a function's body with its variables numbered, or "" for a stub."""
    body = function.body[bool(ast.get_docstring(function)) :]
    if not body or isinstance(body[0], ast.Raise | ast.Pass):
        return ""
    numbers: dict[str, int] = {}
    for node in ast.walk(module := ast.Module(body, [])):
        if isinstance(node, ast.Name):
            node.id = str(numbers.setdefault(node.id, len(numbers)))
    return ast.dump(module)
