"""The checked data of a two-stage program, with every constraint as an equation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from robustops import _inputs, _labels
from robustops._inputs import Floats

_SLACK_SIGN = {"<=": 1.0, "==": 0.0, ">=": -1.0}


@dataclass(frozen=True)
class Stages:
    """The second stage (3.38). `B` and `d` have one entry per scenario.

    `D` and `f` end with a slack column for each inequality.
    """

    c: Floats
    f: Floats
    B: Floats
    D: Floats
    d: Floats

    def only(self, scenario: int) -> "Stages":
        """Return the same program with one scenario."""
        return replace(self, B=self.B[[scenario]], d=self.d[[scenario]])


def first_stage_labels(
    first_cost: Any, technology: Any, *tables: Any
) -> pd.Index | None:
    """Return the labels of x, from whichever argument gives them first."""
    tables = (*_each(technology), *tables)
    headers = (_labels.columns(_labels.as_table("a table", one)) for one in tables)
    return _labels.first(_labels.rows(first_cost), *headers)


def checked_stages(
    first_cost: Any,
    second_cost: Any,
    technology: Any,
    recourse: Any,
    rhs: Any,
    sense: str | Sequence[str],
    x_labels: pd.Index | None,
) -> Stages:
    """Return the arguments of `TwoStage` as arrays that agree in shape and labels."""
    c = _inputs.array("first_cost", first_cost, 1).copy()
    f = _inputs.array("second_cost", second_cost, 1)
    tables, rhs = _each(technology), _labels.as_table("rhs", rhs)
    axis = int(isinstance(rhs, pd.DataFrame))
    rows = _labels.first(
        *map(_labels.rows, (recourse, *tables)),
        _labels.columns(rhs) if axis else _labels.rows(rhs),
        _labels.rows(sense),
    )
    if isinstance(technology, Mapping) and axis:  # a table for each named scenario
        places = {name: at for at, name in enumerate(technology)}
        tables = [tables[at] for at in _labels.aligned("technology", places, rhs.index)]
    D = _matrix("recourse", recourse, "second_cost", len(f), _labels.rows(second_cost))
    tables = [_in_order("technology", table, rows, x_labels) for table in tables]
    B = _per_scenario(
        "technology", tables if len(tables) > 1 else tables[0], (len(D), len(c))
    )
    d = _per_scenario("rhs", _labels.aligned("rhs", rhs, rows, axis), (len(D),))
    n = max(len(B), len(d))
    if {len(B), len(d)} - {1, n}:
        raise ValueError(f"technology has {len(B)} scenarios, but rhs has {len(d)}")

    sense = _labels.aligned("sense", sense, rows)
    senses = [sense] * len(D) if isinstance(sense, str) else list(sense)
    if len(senses) != len(D) or not set(senses) <= set(_SLACK_SIGN):
        raise ValueError(
            f'sense must be "<=", "==" or ">=", or a list of {len(D)} of them, '
            f"not {sense!r:.60}"
        )
    slacks = np.diag([_SLACK_SIGN[one] for one in senses])
    slacks = slacks[:, slacks.any(axis=0)]
    return Stages(
        c,
        np.r_[f, np.zeros(slacks.shape[1])],
        np.broadcast_to(B, (n, *B.shape[1:])),
        np.c_[D, slacks],
        np.broadcast_to(d, (n, len(D))),
    )


def first_stage_rows(
    kind: str, A: Any, b: Any, size: int, labels: pd.Index | None
) -> tuple[Floats, Floats]:
    """Return `A_ub` and `b_ub`, or `A_eq` and `b_eq`, less any row with no limit."""
    if (A is None) != (b is None):
        raise ValueError(f"give both A_{kind} and b_{kind}, or neither")
    if A is None:
        return np.zeros((0, size)), np.zeros(0)
    rows = _matrix(f"A_{kind}", A, "first_cost", size, labels)
    sides = _inputs.per_item(
        f"b_{kind}", b, len(rows), _labels.rows(A), limit=kind == "ub"
    )
    return rows[sides < np.inf], sides[sides < np.inf]


def _matrix(
    name: str, value: Any, cost_name: str, size: int, labels: pd.Index | None
) -> Floats:
    """Return a table with one column for each entry of a cost, in the same order."""
    table = _inputs.array(name, _in_order(name, value, None, labels), 2)
    if table.shape[1] != size:
        raise ValueError(
            f"{name} has {table.shape[1]} columns, but {cost_name} has {size} entries"
        )
    return table.copy()


def _in_order(
    name: str, table: Any, rows: pd.Index | None, columns: pd.Index | None
) -> Any:
    rows = None if _labels.rows(table) is None else rows
    return _labels.aligned_table(name, _labels.as_table(name, table), rows, columns)


def _each(technology: Any) -> list[Any]:
    """Return the tables in a dict, or in a list that holds DataFrames, or just one."""
    if isinstance(technology, Mapping) and technology:
        return list(technology.values())
    listed = isinstance(technology, list | tuple)
    if listed and any(isinstance(table, pd.DataFrame) for table in technology):
        return list(technology)
    return [technology]


def _per_scenario(name: str, value: Any, shape: tuple[int, ...]) -> Floats:
    """Return a stack of arrays of `shape`, from one of them or a list."""
    given = _inputs.array(name, value)
    stack = given[None] if given.shape == shape else given
    if stack.shape[1:] != shape:
        raise ValueError(
            f"{name} must have shape {shape}, or one such entry per scenario, "
            f"but its shape is {given.shape}"
        )
    return stack.copy()
