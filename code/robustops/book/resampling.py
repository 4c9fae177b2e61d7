"""Another address of `resample`, which programs may import from."""

from robustops._resampling import resample

__all__ = ["resample"]
