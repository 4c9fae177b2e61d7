"""A newsvendor's prices, checked, as the four slopes of the profit."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from robustops import _inputs
from robustops._inputs import Floats


@dataclass(frozen=True)
class Margins:
    """Profit is margin * D - underage * (D - Q)+ - overage * (Q - D)+.

    Fractions keep the ranks that depend on these exact.
    """

    margin: Fraction
    underage: Fraction
    overage: Fraction

    @property
    def critical_ratio(self) -> Fraction:
        """The share of days that an order should cover; 0 if ordering never pays."""
        if self.underage <= 0:
            return Fraction(0)
        return self.underage / (self.underage + self.overage)

    @property
    def rise(self) -> float:
        """What one more customer adds on a day with stock left over."""
        return float(self.margin + self.overage)

    @property
    def fall(self) -> float:
        """What one more customer costs on a day that is sold out."""
        return float(self.underage - self.margin)

    def profit(self, order: Floats | float, demand: Floats) -> Floats:
        """Return the profit, with numpy's broadcasting."""
        sold = np.minimum(order, demand)  # a cost that is not paid rounds nothing away
        paid = float(self.overage) * (order - sold) + self.fall * (demand - sold)
        return float(self.margin) * sold - paid + 0.0


def checked_margins(
    price: float,
    cost: float,
    salvage: float = 0,
    holding_cost: float = 0,
    shortage_cost: float = 0,
) -> Margins:
    """Check the prices that every newsvendor model takes, and return their slopes."""
    p = _inputs.exact("price", price, 0)
    c = _inputs.exact("cost", cost, 0)
    s = _inputs.exact("salvage", salvage)
    if s > c:
        raise ValueError(
            f"salvage ({salvage}) must not exceed cost ({cost}): "
            "buying only to salvage would pay"
        )
    return Margins(
        margin=p - c,
        underage=p - c + _inputs.exact("shortage_cost", shortage_cost, 0),
        overage=c - s + _inputs.exact("holding_cost", holding_cost, 0),
    )
