"""A plan's tables, as the command and the form show them."""

import pandas as pd

from robustops.planning.perishables import PerishablesPlan
from robustops.planning.replenishment import ReplenishmentPlan

Plan = PerishablesPlan | ReplenishmentPlan


def title(plan: Plan) -> str:
    """Say which period the orders are for."""
    if plan.period is None:
        return "Orders for the next period"
    dates = plan.orders.index[-2:]
    if dates.dtype.kind == "M" and (dates[-1] - dates[0]).days < 7:
        return f"Orders for {plan.period:%A %Y-%m-%d %H:%M}".removesuffix(" 00:00")
    return f"Orders for the period of {plan.period:%Y-%m-%d}"


def orders(plan: Plan) -> pd.DataFrame:
    """Return each item's order, and what stands behind it."""
    if isinstance(plan, PerishablesPlan):
        behind = [plan.forecast]
    else:
        point = [] if plan.reorder_point.equals(plan.level) else [plan.reorder_point]
        behind = [plan.level, *point, plan.forecast, plan.in_stock]
    columns = [plan.order, *(each.round(3) for each in behind)]
    return pd.concat(columns, axis=1).rename_axis("item")


def comparison(plan: Plan) -> pd.DataFrame:
    """Return the backtest as text, with each interval in brackets."""
    rows = []
    for (measure, rule), row in plan.comparison.iterrows():
        form = (
            ".1%"
            if measure == "in stock"
            else ",.2f"
            if abs(row["value"]) < 100
            else ",.0f"
        )
        own, lead = (_estimate(row.iloc[at : at + 3], form) for at in (0, 3))
        rows.append([own, "" if rule == "plan" else lead])
    return pd.DataFrame(rows, plan.comparison.index, ["backtest", "plan less rule"])


def _estimate(numbers: pd.Series, form: str) -> str:
    known = [format(number, f"z{form}") for number in numbers.dropna()]
    return "{} ({} to {})".format(*known) if known[1:] else "".join(known) or "unknown"
