import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def shop():
    """200 days of three items: busy on Saturdays, and with a drifting level."""
    rng = np.random.default_rng(0)
    days = pd.date_range("2024-01-01", periods=200, name="date")
    busy = np.where(days.day_of_week == 5, 2, 1) * np.exp(
        np.sin(np.arange(200) / 40) / 3
    )
    sales = rng.poisson(np.outer(busy, [100, 20, 1]))
    return pd.DataFrame(sales, days, ["rye", "bun", "pie"], float)
