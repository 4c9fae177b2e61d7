"""Robust optimization for supply chains and revenue management.

Each subpackage lists its public names in `__all__`, and all of them are here too.
"""

from robustops.budget import *  # noqa: F403
from robustops.data import *  # noqa: F403
from robustops.errors import InfeasibleError as InfeasibleError
from robustops.errors import SolveError as SolveError
from robustops.errors import UnboundedError as UnboundedError
from robustops.inventory import *  # noqa: F403
from robustops.modelling import solve as solve
from robustops.planning import *  # noqa: F403
from robustops.revenue import *  # noqa: F403
from robustops.trimmed import *  # noqa: F403
