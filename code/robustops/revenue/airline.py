"""An airline's network of legs, itineraries, classes and periods (section 6.3)."""

import copy
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from robustops import _inputs, _labels
from robustops._inputs import Floats, PerItem
from robustops.trimmed.admission import Admission, admit
from robustops.trimmed.allocation import Allocation, allocate

Demand = ArrayLike | Mapping[Any, float]


class AirlineNetwork:
    """Legs with seats, and the products that are sold on them.

    A *product* is an itinerary in one fare class and one booking period: the thesis's
    odf at time t. A hotel fits too, with nights for legs and stays for itineraries.

    Parameters
    ----------
    capacity
        The seats on each leg (C_l), by name, with inf for no limit.
    itineraries
        The legs that each itinerary flies, by name.
    fares
        The fare (f) of each itinerary, or of each pair (itinerary, fare class). A list
        gives one fare per booking period; periods are numbered from 1.

    Attributes
    ----------
    legs, products
        Their labels. Unlabelled input is read in this order.
    capacity, fares
        A Series by leg, and one by product.
    usage
        A DataFrame of legs by products, with 1 where the product flies the leg.

    Examples
    --------
    >>> network = AirlineNetwork(
    ...     capacity={"in": 25, "out": 28},
    ...     itineraries={"A-H": ["in"], "H-B": ["out"], "A-B": ["in", "out"]},
    ...     fares={"A-H": 30, "H-B": 40, "A-B": 55},
    ... )
    >>> network.allocate({"A-H": 18, "H-B": 20, "A-B": 11}).allocation.to_dict()
    {'A-H': 17.0, 'H-B': 20.0, 'A-B': 8.0}
    """

    def __init__(
        self,
        capacity: Mapping[Any, float] | pd.Series,
        itineraries: Mapping[Any, Iterable[Hashable]] | pd.Series,
        fares: Mapping[Any, ArrayLike] | pd.Series,
    ) -> None:
        seats = _named("capacity", capacity)
        self.legs = pd.Index(list(seats), name="leg", tupleize_cols=False)
        self.capacity = self._seats(pd.Series(list(seats.values()), self.legs))
        routes = {
            name: self._route(name, legs)
            for name, legs in _named("itineraries", itineraries).items()
        }
        flown, self.fares = _products(_named("fares", fares), routes)
        self.products = self.fares.index
        usage = np.zeros((len(self.legs), len(self.products)))
        for product, itinerary in enumerate(flown):
            usage[routes[itinerary], product] = 1
        self.usage = pd.DataFrame(usage, self.legs, self.products)

    def __repr__(self) -> str:
        return f"AirlineNetwork(legs: {len(self.legs)}, products: {len(self.products)})"

    def with_capacity(self, capacity: PerItem) -> Self:
        """Return a copy with other seats: one number for all legs, or one each."""
        changed = copy.copy(self)
        changed.capacity = self._seats(capacity)
        return changed

    def allocate(
        self, demand: Demand, *, trim: float | None = None, keep: int | None = None
    ) -> Allocation:
        """Return the seats to reserve for each product, and each leg's price: (6.46).

        Parameters
        ----------
        demand
            A row per scenario and a column per product. A single row, such as the mean
            demand, gives the deterministic program (6.45).
        trim, keep
            The share of best scenarios to drop (α), or the number to keep (N_α).
        """
        return allocate(
            self._scenarios("demand", demand),
            prices=self.fares,
            usage=self.usage,
            capacity=self.capacity,
            trim=trim,
            keep=keep,
        )

    def admit(
        self, demand: Demand, *, trim: float | None = None, keep: int | None = None
    ) -> Admission:
        """Return which products to open for sale, and their thresholds: (6.49).

        The arguments are those of `allocate`. The model prices seats without counting
        them, so it may admit more passengers than fit: sell through
        `simulate_bookings` with `OpenProducts`.
        """
        return admit(
            self._scenarios("demand", demand),
            prices=self.fares,
            usage=self.usage,
            capacity=self.capacity,
            trim=trim,
            keep=keep,
        )

    def _scenarios(self, name: str, demand: Demand) -> pd.DataFrame:
        """Return `demand` as a checked table with the products for columns."""
        scenarios = _labels.rows(demand) if isinstance(demand, pd.DataFrame) else None
        demand = _labels.as_table(name, demand)
        if isinstance(demand, pd.DataFrame):
            demand = _labels.aligned(name, demand, self.products, axis=1)
        elif isinstance(demand, Mapping | pd.Series) or (
            _inputs.array(name, demand).ndim < 2
        ):
            demand = self._per_product(name, demand)[None]
        table = _inputs.array(name, demand, 2, low=0)
        if table.shape[1] != len(self.products):
            raise ValueError(
                f"{name} has {table.shape[1]} columns, "
                f"but the network has {len(self.products)} products"
            )
        return pd.DataFrame(table, scenarios, self.products)

    def _per_product(self, name: str, value: PerItem) -> Floats:
        return _inputs.per_item(
            name, value, len(self.products), self.products, 0, limit=True
        )

    def _per_leg(self, name: str, value: PerItem) -> Floats:
        return _inputs.per_item(name, value, len(self.legs), self.legs, 0)

    def _seats(self, capacity: PerItem) -> pd.Series:
        legs = self.legs
        seats = _inputs.per_item("capacity", capacity, len(legs), legs, 0, limit=True)
        return pd.Series(seats, legs, copy=True)

    def _route(self, itinerary: Hashable, legs: Any) -> list[int]:
        """Return the positions of an itinerary's legs."""
        name = f"itineraries[{itinerary!r}]"
        if isinstance(legs, str) or not isinstance(legs, Iterable):
            raise ValueError(f"{name} must be a list of legs, not {legs!r}")
        legs = list(legs)
        unknown = [leg for leg in legs if leg not in self.legs]
        if unknown:
            raise ValueError(f"{name} has legs that capacity lacks: {unknown[:5]}")
        if not legs or len(set(legs)) < len(legs):
            raise ValueError(f"{name} must list at least one leg, and none twice")
        return [self.legs.get_loc(leg) for leg in legs]


def _named(name: str, value: Any) -> dict[Any, Any]:
    if not isinstance(value, Mapping | pd.Series) or len(value) == 0:
        raise ValueError(f"{name} must be a dict or a Series with at least one entry")
    entries = dict(value.items())
    if len(entries) < len(value):
        raise ValueError(f"{name} has labels that repeat")
    return entries


def _products(
    fares: dict[Any, Any], itineraries: Mapping[Any, Any]
) -> tuple[list[Hashable], pd.Series]:
    """Return each product's itinerary, and its fare under the product's label."""
    by_class = not any(key in itineraries for key in fares)
    keys = [key if by_class else (key,) for key in fares]
    levels = ["itinerary", "fare_class"] if by_class else ["itinerary"]
    for key in keys:
        shaped = isinstance(key, tuple) and len(key) == len(levels)
        if not (shaped and key[0] in itineraries):
            raise ValueError(
                "fares must have itineraries for all its keys, or else pairs "
                f"(itinerary, fare class), but it has {key if by_class else key[0]!r}"
            )
    given, numbering = {}, None
    for key, fare in fares.items():
        name = f"fares[{key!r}]"
        fare = _labels.sequence(name, fare)
        numbering = _labels.first(numbering, _labels.rows(fare))
        fare = _labels.aligned(name, fare, numbering, strict=False)
        given[key] = _inputs.array(name, fare, low=0)
    periods = max(fare.size if fare.ndim else 0 for fare in given.values())
    values = np.concatenate(
        [
            _inputs.per_item(f"fares[{key!r}]", fare, max(periods, 1))
            for key, fare in given.items()
        ]
    )
    if periods:
        keys = [(*key, period + 1) for key in keys for period in range(periods)]
        levels.append("period")
    flown = [key[0] for key in keys]
    if len(levels) == 1:
        labels = pd.Index(flown, name="itinerary", tupleize_cols=False)
    else:
        labels = pd.MultiIndex.from_tuples(keys, names=levels)
    return flown, pd.Series(values, labels)
