"""Another address of `read_demand`, which programs may import from."""

from robustops.data.reading import read_demand

__all__ = ["read_demand"]
