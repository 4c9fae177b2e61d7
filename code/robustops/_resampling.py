"""Resampling a series whose neighbouring periods are alike."""

import numpy as np
from numpy.typing import NDArray

from robustops._inputs import count


def resample(rng: np.random.Generator, size: int, *, block: int) -> NDArray[np.int64]:
    """Return `size` positions in a series of that length, in runs of `block`.

    Each run starts at a random period, and wraps from the last period to the first,
    so that every period is as likely as any other.
    """
    size, block = count("size", size, 1), count("block", block, 1)
    starts = rng.integers(0, size, (size // block + 1, 1))
    return (starts + np.arange(block)).ravel()[:size] % size
