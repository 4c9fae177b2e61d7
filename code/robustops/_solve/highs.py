"""One call to HiGHS. Nothing that it returns has been checked."""

import time
from typing import Any, NamedTuple

import highspy
import numpy as np

from robustops._inputs import Floats
from robustops._solve.program import Program

FAR = 2.0**24  # a cost or a limit beyond this, in scaled units, would swamp the rest
_OPTIONS = {
    "output_flag": False,
    "small_matrix_value": 1e-12,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": 1e-9,
}
_STATUS = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "unbounded",
    "kTimeLimit": "late",
}


class Run(NamedTuple):
    """How a call ended. `x` is empty if no point was found."""

    status: str
    x: Floats
    y: Floats
    bound: float  # on an integer program's optimum
    basis: Any


def run_highs(
    program: Program,
    deadline: float,
    *,
    integer: Any = None,
    basis: Any = None,
    presolve: bool = True,
) -> Run:
    """Solve until `deadline`, a reading of `time.monotonic`."""
    solver, A = highspy.Highs(), program.A
    left = max(deadline - time.monotonic(), 0.0)
    options = {"time_limit": left, "presolve": "on" if presolve else "off"}
    for name, value in (_OPTIONS | options).items():
        solver.setOptionValue(name, value)
    rows, columns = A.shape
    solver.passModel(
        columns,
        rows,
        A.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        program.c,
        program.low,
        program.high,
        program.floor,
        program.ceiling,
        A.indptr.astype(np.int32),
        A.indices.astype(np.int32),
        A.data,
        (np.zeros(columns) if integer is None else integer).astype(np.int32),
    )
    if basis is not None:
        solver.setBasis(basis)
    solver.run()
    status = _STATUS.get(solver.getModelStatus().name, "failed")
    found, info = solver.getSolution(), solver.getInfo()
    usable = status == "optimal" or (
        status == "late" and info.primal_solution_status == 2
    )
    return Run(
        status,
        np.array(found.col_value if usable else []),
        np.array(found.row_dual),
        info.mip_dual_bound,
        solver.getBasis(),
    )


def with_slacks(basis: Any) -> Any:
    """Return the same basis, once every row's total is a variable of its own."""
    wider, rows = highspy.HighsBasis(), basis.row_status
    wider.col_status = basis.col_status + rows
    wider.row_status = [highspy.HighsBasisStatus.kLower] * len(rows)
    return wider


def near(low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Return the limits without those that are far away. That is a relaxation."""
    return np.where(low < -FAR, -np.inf, low), np.where(high > FAR, np.inf, high)
