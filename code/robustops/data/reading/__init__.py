"""Reading past demand from a reader's own file. See `docs/architecture.md`."""

from ._read import read_demand

__all__ = ["read_demand"]
