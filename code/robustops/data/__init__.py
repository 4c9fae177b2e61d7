"""The real data sets that the book uses, and a reader's own files."""

from robustops.data.export import safe_csv
from robustops.data.fish import fulton_fish
from robustops.data.hotel import resort_stays
from robustops.data.reading import read_demand
from robustops.data.riders import chicago_riders
from robustops.data.shipments import m3_shipments

__all__ = [
    "chicago_riders",
    "fulton_fish",
    "m3_shipments",
    "read_demand",
    "resort_stays",
    "safe_csv",
]
