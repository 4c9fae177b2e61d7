"""The checked data of a two-stage program."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from robustops import _inputs, _labels
from robustops._inputs import Floats

_SIGN = {"<=": 1.0, "==": 1.0, ">=": -1.0}


@dataclass(frozen=True)
class Stages:
    """The second stage (3.38). `B` and `d` have one entry per scenario.

    A row that is not `equal` has been turned, if need be, to read Bx + Dy ≤ d.
    """

    c: Floats
    f: Floats
    B: Floats
    D: Floats
    d: Floats
    equal: NDArray[np.bool_]

    def only(self, scenario: int) -> "Stages":
        """Return the same program with one scenario."""
        return replace(self, B=self.B[[scenario]], d=self.d[[scenario]])

    def rows(self) -> tuple[Any, Floats, Any, Floats]:
        """Return A_ub, b_ub, A_eq and b_eq of all scenarios, in x and each y_k."""
        n, size = len(self.d), len(self.c)
        each = sparse.kron(sparse.eye_array(n), self.D)
        A = sparse.hstack([sparse.csr_array(self.B.reshape(-1, size)), each], "csr")
        equal, d = np.tile(self.equal, n), self.d.ravel()
        return A[~equal], d[~equal], A[equal], d[equal]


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
    f = _inputs.array("second_cost", second_cost, 1).copy()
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
    sense = _labels.aligned("sense", sense, rows)
    senses = [sense] * len(D) if isinstance(sense, str) else list(sense)
    if len(senses) != len(D) or not set(senses) <= set(_SIGN):
        raise ValueError(
            f'sense must be "<=", "==" or ">=", or a list of {len(D)} of them, '
            f"not {sense!r:.60}"
        )
    sign, kinds = np.array([_SIGN[one] for one in senses]), np.array(senses)
    rhs = _labels.aligned("rhs", rhs, rows, axis)
    d = _per_scenario("rhs", rhs, (len(D),), limit=True)
    if np.isinf(d[:, kinds != "<="]).any():
        raise ValueError('rhs may be inf, for no limit, only where sense is "<="')
    n = max(len(B), len(d))
    if {len(B), len(d)} - {1, n}:
        raise ValueError(f"technology has {len(B)} scenarios, but rhs has {len(d)}")
    return Stages(
        c,
        f,
        np.broadcast_to(sign[:, None] * B, (n, *B.shape[1:])),
        sign[:, None] * D,
        np.broadcast_to(sign * d, (n, len(D))),
        kinds == "==",
    )


def first_stage_rows(
    kind: str, A: Any, b: Any, size: int, labels: pd.Index | None
) -> tuple[Floats, Floats]:
    """Return `A_ub` and `b_ub`, or `A_eq` and `b_eq`: no rows if neither was given."""
    if (A is None) != (b is None):
        raise ValueError(f"give both A_{kind} and b_{kind}, or neither")
    if A is None:
        return np.zeros((0, size)), np.zeros(0)
    rows = _matrix(f"A_{kind}", A, "first_cost", size, labels)
    sides = _inputs.per_item(
        f"b_{kind}", b, len(rows), _labels.rows(A), limit=kind == "ub"
    )
    return rows, sides.copy()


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


def _per_scenario(
    name: str, value: Any, shape: tuple[int, ...], limit: bool = False
) -> Floats:
    """Return a stack of arrays of `shape`, from one of them or a list."""
    given = _inputs.array(name, value, limit=limit)
    stack = given[None] if given.shape == shape else given
    if stack.shape[1:] != shape:
        raise ValueError(
            f"{name} must have shape {shape}, or one such entry per scenario, "
            f"but its shape is {given.shape}"
        )
    return stack.copy()
