"""From past sales to the next orders: forecasts, and their errors as scenarios."""

from robustops.planning.perishables import PerishablesPlan, plan_perishables
from robustops.planning.replenishment import ReplenishmentPlan, plan_replenishment

__all__ = [
    "PerishablesPlan",
    "ReplenishmentPlan",
    "plan_perishables",
    "plan_replenishment",
]
