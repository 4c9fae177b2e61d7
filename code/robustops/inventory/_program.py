"""The robust program (5.27) for any layout, solved from many starting states at once.

The q and r variables of the thesis are gone, since their optimum A is known. Each node
then has a target for its stock, and pays h per unit above it and p per unit below. The
variables are the orders, their running totals, the stock above and below each target,
and a binary wherever an order has a fixed cost. No cost is added to another or enters
a constraint, so a huge one rounds nothing away.
"""

from typing import Any

import numpy as np
from scipy import sparse

from robustops._inputs import Floats
from robustops._solve import cleaned, solve_for_each, solve_linear
from robustops.inventory._layout import Layout
from robustops.inventory._single import solve_single

_NOISE = 1e-12  # a share of a running total that is only rounding


def best_orders(
    layout: Layout,
    stock: Floats,
    in_transit: Floats,
    nominal: Floats,
    spread: Floats,
    time_limit: float | None = None,
) -> tuple[Floats, str, float]:
    """Return the orders on each path, the method, and the largest optimality gap.

    `in_transit[:, j]` arrives in period j, and `spread` is A by period and store. A
    store that would pass its stock capacity with no new order is given none.
    """
    periods, links = layout.unit.shape
    if links == 1:
        position = stock[:, 0] + in_transit.sum(axis=(1, 2))
        if found := solve_single(layout, position, nominal[:, 0], spread[:, 0]):
            return found[0][..., None], found[1], 0.0
    state = stock, in_transit, nominal, spread
    rows = _constraints(layout, *state)
    n, costs = periods * links, (layout.unit, layout.holding, layout.shortage)
    c = np.concatenate([*map(_flat, costs), np.zeros(n)])
    bounds = np.tile([0, np.inf], (len(c), 1))
    bounds[:n, 1], bounds[-n:, 0] = _flat(layout.order_limit), -np.inf
    options: dict[str, Any] = {"time_limit": time_limit, "model": "the robust plan"}
    if layout.fixed.any():
        fees, most = _flat(layout.fixed), _flat(_largest_orders(layout, *state))
        x, doubts = _with_fees(c, rows, bounds, fees, most, options)
        paid = x @ c + (x[:, :n] > 0) @ fees + cost_on_target(layout, spread)
        gap = float((doubts / np.where(doubts > 0, paid, 1)).max())
    else:
        x, gap = solve_for_each(c, *rows, bounds=bounds, **options), 0.0
    orders = cleaned(x[:, :n], np.abs(x[:, -n:]), _NOISE)
    return orders.reshape(-1, links, periods).transpose(0, 2, 1), "HiGHS", gap


def cost_on_target(layout: Layout, spread: Floats) -> float:
    """Return the part of the robust cost that no plan can avoid."""
    h, p = layout.holding, layout.shortage
    rate = 2 * h * (p / np.where(h + p > 0, h + p, 1))
    return float((rate * (spread @ layout.exposure.T)).sum())


def _largest_orders(
    layout: Layout, stock: Floats, in_transit: Floats, nominal: Floats, spread: Floats
) -> Floats:
    """Return a limit on each order that some optimum obeys: the M of (5.9)."""
    backlog = np.maximum(-stock, 0).max(axis=0) @ layout.sells
    by_store = nominal.sum(axis=0) + spread.max(axis=0) + backlog
    need = layout.echelon @ layout.sells @ by_store
    held = (np.maximum(stock, 0).sum(axis=1) + in_transit.sum(axis=(1, 2))).max()
    is_store = layout.sells.any(axis=1)
    most = need @ layout.into  # what the stores below the link can use
    if layout.chain.costs == "station":
        most += held * layout.out_of.any(axis=0)  # it may be cheaper to keep below
    elif (
        layout.into.sum(1).max() > 1
        or (layout.stock_limit[:, ~is_store] < need.sum() + held).any()
    ):
        most[:] = need.sum() + held  # goods may go down for the sake of a node above
    return np.minimum(layout.order_limit, most)


def _constraints(
    layout: Layout, stock: Floats, in_transit: Floats, nominal: Floats, spread: Floats
) -> tuple[Any, Floats, Any, Floats]:
    """Return A_ub, b_ub, A_eq and b_eq, with a row of each b for every path."""
    paths, periods = len(stock), len(nominal)

    def each_period(matrix: Floats) -> Any:
        return sparse.kron(matrix, sparse.eye(periods), "csr")

    # What happens with no new order.
    due = np.pad(in_transit, [(0, 0), (0, periods), (0, 0)])[:, :periods]
    received = due @ layout.into.T
    idle = stock[:, None] + (received - nominal @ layout.sells.T).cumsum(axis=1)
    on_the_way = in_transit.sum(axis=1, keepdims=True) - due.cumsum(axis=1)
    idle_charged = idle @ layout.charged.T + on_the_way @ layout.carried.T

    # What the cumulative shipments add to it.
    arrived = sparse.block_diag([_lag(periods, lead) for lead in layout.lead], "csr")
    inflow, outflow = each_period(layout.into) @ arrived, each_period(layout.out_of)
    charged = each_period(layout.charged) @ (inflow - outflow)
    charged += each_period(layout.carried) @ (sparse.eye(arrived.shape[0]) - arrived)

    waits = np.array([not node.cross_dock for node in layout.chain.nodes])
    ready = sparse.block_diag([_lag(periods, int(wait)) for wait in waits]) @ inflow
    is_store = layout.sells.any(axis=1)
    moved = (received + nominal @ layout.sells.T).cumsum(axis=1)
    size = np.abs(stock)[:, None] + moved + spread @ layout.sells.T
    room = cleaned(layout.stock_limit - idle - spread @ layout.sells.T, size, _NOISE)
    on_hand = np.maximum(cleaned(idle - waits * received, size), 0)
    limits = np.c_[
        _flat(np.where(is_store, np.inf, on_hand)),
        _flat(np.where(is_store, np.maximum(room, 0), room)),
    ]
    binding = np.isfinite(limits[0])
    target = layout.tilt * (spread @ layout.exposure.T)
    short = _flat(cleaned(target - idle_charged, size @ layout.charged.T))

    n, each = arrived.shape[0], sparse.eye(short.shape[1])
    totals = sparse.vstack([outflow - ready, inflow - outflow], "csr")[binding]
    others = sparse.csr_array((totals.shape[0], n + 2 * each.shape[0]))
    steps = sparse.kron(
        sparse.eye(len(layout.lead)), sparse.eye(periods) - _lag(periods, 1), "csr"
    )
    return (
        sparse.hstack([others, totals], "csr"),
        limits[:, binding],
        sparse.bmat(
            [[None, -each, each, charged], [-sparse.eye(n), None, None, steps]]
        ),
        np.c_[short, np.zeros((paths, n))],
    )


def _with_fees(
    c: Floats, rows: Any, bounds: Floats, fees: Floats, most: Floats, options: Any
) -> tuple[Floats, Floats]:
    """Return each path's minimizer, with a binary for each fee, and its doubt."""
    A_ub, b_ubs, A_eq, b_eqs = rows
    paid = fees > 0
    orders, binaries = sparse.eye(len(fees), len(c), format="csr")[paid], paid.sum()
    A_ub = sparse.bmat([[A_ub, None], [orders, -sparse.diags(most[paid])]])
    A_eq = sparse.hstack([A_eq, sparse.csr_array((A_eq.shape[0], binaries))])
    found = [
        solve_linear(
            np.r_[c, fees[paid]],
            A_ub,
            np.pad(b_ub, (0, binaries)),
            A_eq,
            b_eq,
            bounds=np.r_[bounds, np.tile([0, 1], (binaries, 1))],
            integrality=np.arange(len(c) + binaries) >= len(c),
            **options,
        )
        for b_ub, b_eq in zip(b_ubs, b_eqs, strict=True)
    ]
    x = np.array([each.x[: len(c)] for each in found])
    return x, np.array([each.doubt for each in found])


def _lag(periods: int, by: int) -> Any:
    """Return the matrix that delays a sequence `by` periods."""
    return sparse.eye(periods, k=-min(by, periods), format="csr")


def _flat(table: Floats) -> Floats:
    """Join the last two axes, so that each column's periods lie side by side."""
    return np.swapaxes(table, -1, -2).reshape(*table.shape[:-2], -1)
