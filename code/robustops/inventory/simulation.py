"""The one simulator: any policy, on a station or a chain, over many paths at once."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from robustops import _inputs, _labels
from robustops._inputs import Floats, Labelled
from robustops._results import Result
from robustops.inventory._layout import (
    Layout,
    System,
    as_chain,
    by_link,
    columns,
    lay_out,
)
from robustops.inventory.policies import StockState
from robustops.inventory.systems import Station

# Both are relative to the largest demand or stock position in a node's own echelon.
_ROUNDING = 1e-13  # a smaller order is no order, and pays no fixed cost
_SLACK = 1e-7  # how far a solver's plan may stray outside what is possible
_RESIDUE = 1e-15  # what subtraction leaves of a supplier's stock, by the same measure
_MOST_IN_TRANSIT = 10**7  # entries of `in_transit`, if a lead time outlasts the horizon


@dataclass(frozen=True, repr=False, eq=False)
class InventoryRun(Result):
    """What a policy did, and what it cost.

    Attributes
    ----------
    value
        The mean of `cost`.
    cost
        Total cost on each path: the objective of (5.5).
    ordering_cost, holding_cost, shortage_cost
        Its three parts, by path and period.
    orders, stock
        Orders, and stock at the end of the period, by path and period. A chain adds
        an axis of links or nodes. For demand on one path there is no axis of paths.
    """

    value: float
    cost: Labelled
    ordering_cost: Any
    holding_cost: Any
    shortage_cost: Any
    orders: Any
    stock: Any


def simulate_inventory(
    system: System, policy: Callable[[StockState], ArrayLike], demand: Any
) -> InventoryRun:
    """Run `policy` against `demand` under the dynamics (5.1) or (5.23).

    Nothing here is random, so policies that are given the same `demand` are compared
    on common random numbers. An order above its capacity is cut to it. Stock capacity
    is left to the policy, and shipping stock that is not there is an error.

    Parameters
    ----------
    system
        A `Station` or a `SupplyChain`.
    policy
        Takes a `StockState` and returns the orders: one per path for a station, and
        paths by links for a chain. Orders with labels are matched to links by name.
    demand
        One path, or a table with a row per path and a column per period. For several
        stores: a dict of those by store, an array of paths by periods by stores, or,
        for one path, a DataFrame with a column per store. One column with dates down
        its rows, as from `read_demand`, is one path. Dated periods are put in order.

    Examples
    --------
    >>> station = Station(unit_cost=1, holding_cost=1, shortage_cost=3)
    >>> up_to_ten = lambda state: 10 - state.position
    >>> simulate_inventory(station, up_to_ten, [[8, 12], [10, 10]]).cost
    array([26., 20.])
    """
    if not callable(policy) or isinstance(policy, type):
        raise ValueError(
            "policy must be a function or a policy object, such as "
            f"FixedOrders(plan.orders), not {type(policy).__name__}"
        )
    stores = as_chain(system).stores
    sold, like, periods = _paths(demand, stores)
    one_path = np.ndim(like) == 1
    rows = None if one_path else _labels.rows(like)
    dates = _labels.rows(like) if one_path else _labels.columns(like)
    layout = lay_out(system, sold.shape[1], periods)
    alone = isinstance(system, Station)
    orders = _run(layout, policy, sold, rows, periods, alone)
    stock, charged = layout.stocks(orders, sold)
    parts = [
        layout.ordering_cost(orders),
        (layout.holding * np.maximum(charged, 0)).sum(axis=2),
        (layout.shortage * np.maximum(-charged, 0)).sum(axis=2),
    ]

    def by_period(values: Floats) -> Any:
        if one_path:
            return _inputs.labelled(values[0], dates)
        return values if dates is None else pd.DataFrame(values, rows, dates)

    def by_part(values: Floats, named: Any) -> Any:
        if alone:
            return by_period(values[..., 0])
        names = [part.name for part in named]
        return pd.DataFrame(values[0], dates, names) if one_path else values

    cost = np.sum(parts, axis=(0, 2))
    return InventoryRun(
        value=float(cost.mean()),
        cost=_inputs.labelled(cost, rows),
        ordering_cost=by_period(parts[0]),
        holding_cost=by_period(parts[1]),
        shortage_cost=by_period(parts[2]),
        orders=by_part(orders, layout.chain.links),
        stock=by_part(stock, layout.chain.nodes),
    )


def _paths(demand: Any, stores: list[Any]) -> tuple[Floats, Any, pd.Index | None]:
    """Return demand as paths × periods × stores, one store's part, and the periods."""
    given = _by_store(demand, stores)
    parts = [_labels.paths("demand", part) for part in given]
    if len(parts) == 1:
        whole = _inputs.array("demand", parts[0])
        if whole.shape[2:] == (len(stores),):
            parts = list(np.moveaxis(whole, 2, 0))
    periods = _labels.first(*map(_periods, parts))
    rows = _labels.first(*(x.index for x in parts if isinstance(x, pd.DataFrame)))
    as_given = _labels.first(*map(_periods, given))
    for at, part in enumerate(parts):
        if isinstance(part, pd.DataFrame):
            parts[at] = _labels.aligned_table("demand", part, rows, periods)
        else:
            parts[at] = _labels.aligned("demand", part, periods)
        if _periods(part) is None or isinstance(part, pd.Series):
            _labels.refuse_either_order("demand", part, as_given, periods)
    tables = [_inputs.array("demand", part) for part in parts]
    shapes = [table.shape for table in tables]
    if (
        len(parts) != len(stores)
        or len(set(shapes)) > 1
        or len(shapes[0]) not in (1, 2)
    ):
        raise ValueError(
            f"demand needs paths of the same length for each of {stores}, "
            f"but its shape is {', '.join(map(str, shapes))}"
        )
    sold = np.stack([np.atleast_2d(table) for table in tables], axis=2)
    return sold, parts[0], periods


def _by_store(demand: Any, stores: list[Any]) -> list[Any]:
    """Split `demand` by store if it names them, and otherwise return it whole."""
    if isinstance(demand, Mapping):
        named = set(demand) == set(stores) or any(map(np.ndim, demand.values()))
    elif isinstance(demand, pd.DataFrame):
        axes = demand.axes if len(stores) > 1 else [demand.columns]
        named = any(set(axis) == set(stores) for axis in axes)
    else:
        named = False
    if named:
        return columns("demand", demand, stores)
    tables = demand if isinstance(demand, list | tuple) else []
    headers = [path.columns for path in tables if isinstance(path, pd.DataFrame)]
    if any(
        len(stores) == 1 or (x.isin(stores).any() and not _labels.is_default(x))
        for x in headers
    ):
        by_path = [columns("demand", path, stores) for path in demand]
        return [list(paths) for paths in zip(*by_path, strict=True)]
    return [demand]


def _periods(part: Any) -> pd.Index | None:
    """Return the labels of one store's periods, if all its paths have the same."""
    if isinstance(part, list):
        labels = [_labels.rows(path) for path in part]
        shared = labels and all(_labels.same(labels[0], other) for other in labels)
        return labels[0] if shared else None
    return part.columns if isinstance(part, pd.DataFrame) else _labels.rows(part)


def _run(
    layout: Layout,
    policy: Callable[[StockState], ArrayLike],
    sold: Floats,
    rows: pd.Index | None,
    labels: pd.Index | None,
    alone: bool,
) -> Floats:
    """Return the orders that `policy` places, by path, period and link."""
    paths, periods, _ = sold.shape
    links, longest = len(layout.lead), layout.lead.max()
    if longest > (most := max(periods, _MOST_IN_TRANSIT // (paths * links))):
        raise ValueError(
            f"lead_time must be at most {most} to simulate this demand. From "
            f"{periods} on, no order arrives within the horizon"
        )
    node_names = tuple(node.name for node in layout.chain.nodes)
    link_names = tuple(link.name for link in layout.chain.links)
    names = (None, None) if alone else (node_names, link_names)
    if labels is None or _labels.is_default(labels):
        labels = pd.Index([None] * periods)
    orders = np.zeros((paths, periods, links))
    arrivals = np.zeros((paths, periods + longest, links))
    stock = np.tile(layout.initial, (paths, 1))
    own = layout.sells @ np.abs(sold).max(axis=(0, 1))
    supplies = layout.out_of.any(axis=1)
    sold.flags.writeable = False
    for t, label in enumerate(labels):
        due = arrivals[:, t : t + longest]
        position = stock + due.sum(axis=1) @ layout.into.T
        seen = [stock.copy(), position, due.copy(), sold[:, :t]]
        now, soon, coming, past = (x[..., 0] if alone else x for x in seen)
        state = StockState(t, now, soon, coming, past, label, *names)
        name = f"the policy's orders in period {t}"
        own = np.maximum(own, np.abs(position).max(axis=0))
        node_size = (layout.echelon * own).max(axis=1)
        link_size = node_size @ layout.into
        asked = _asked(name, policy(state), paths, rows, link_names)
        if (negative := asked < -_SLACK * link_size).any():
            raise ValueError(
                f"{name} must not be negative, but one is {asked[negative].min():g}"
            )
        asked = np.where(asked > _ROUNDING * link_size, asked, 0)
        orders[:, t] = np.minimum(asked, layout.order_limit[t])
        shipped = orders[:, t] @ layout.out_of.T
        ready = np.maximum(layout.ready(stock, due, orders[:, t]), 0)
        in_use = (link_size * (orders[:, t] > 0)) @ layout.out_of.T
        slack = _SLACK * np.maximum(ready, in_use) + _ROUNDING * node_size
        if (over := shipped > ready + slack).any():
            path, k = np.argwhere(over)[0]
            raise ValueError(
                f"{name} ship {shipped[path, k]:g} from {node_names[k]!r}"
                f", which holds only {ready[path, k]:g}"
            )
        arrivals[:, t + layout.lead, np.arange(links)] += orders[:, t]
        stock += arrivals[:, t] @ layout.into.T - shipped - sold[:, t] @ layout.sells.T
        if not alone:
            stock[supplies & (np.abs(stock) < _RESIDUE * own)] = 0
    return orders


def _asked(
    name: str, orders: Any, paths: int, rows: pd.Index | None, links: tuple[str, ...]
) -> Floats:
    """Return what a policy asked for, as paths × links."""
    size, labels = len(links), _labels.columns(orders)
    if isinstance(orders, Mapping):
        labels = _labels.rows(orders)
        orders = np.transpose(np.broadcast_arrays(*orders.values()))
    elif isinstance(orders, pd.Series) and size > 1:
        labels = orders.index
    else:
        orders = _labels.aligned(name, orders, rows, strict=False)
    asked = _inputs.array(name, orders)
    if labels is not None:
        asked = asked[..., by_link(name, labels, links)]
    asked = asked[:, None] if size == 1 and asked.ndim == 1 else asked
    if asked.shape not in [(), (size,), (1, size), (paths, size)]:
        raise ValueError(
            f"{name} have shape {asked.shape}, for {paths} paths and {size} links"
        )
    return np.broadcast_to(asked, (paths, size))
