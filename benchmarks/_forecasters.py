"""The planner's peers. Each orders a quantile of demand for the last `days` days."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.optimize import linprog
from sklearn.linear_model import QuantileRegressor
from statsforecast import StatsForecast
from statsforecast.models import AutoETS

QUARTER = 91
Fit = Callable[[np.ndarray, np.ndarray, float], np.ndarray]


def by_scikit_learn(x: np.ndarray, y: np.ndarray, share: float) -> np.ndarray:
    """Return the coefficients of quantile regression."""
    return (
        QuantileRegressor(quantile=share, alpha=0, fit_intercept=False).fit(x, y).coef_
    )


def by_dual(x: np.ndarray, y: np.ndarray, share: float) -> np.ndarray:
    """Return the same, from the much smaller dual program."""
    found = linprog(-y, A_eq=x.T, b_eq=(1 - share) * x.sum(axis=0), bounds=(0, 1))
    return -found.eqlin.marginals


def regression(sales: pd.DataFrame, days: int, share: float, fit: Fit) -> pd.DataFrame:
    """Regress on the weekday and recent demand, refitting each quarter on two years."""
    weekday = pd.get_dummies(sales.index.day_of_week).set_axis(sales.index)
    month, week = (sales.shift().rolling(n).mean() for n in (28, 7))
    same = pd.concat(sales.shift(7 * n) for n in range(1, 5)).groupby(level=0).mean()
    recent, orders = [sales.shift(), sales.shift(7), week, same], sales * np.nan
    for at, item in enumerate(sales):
        columns = [weekday.mul(month[item], axis=0), *(each[item] for each in recent)]
        x, y = np.column_stack(columns), sales[item].to_numpy()
        for start in range(len(sales) - days, len(sales), QUARTER):
            past, ahead = (
                slice(max(start - 730, 28), start),
                slice(start, start + QUARTER),
            )
            orders.iloc[ahead, at] = x[ahead] @ fit(x[past], y[past], share)
    return orders.tail(days).clip(lower=0)


def smoothing(sales: pd.DataFrame, days: int, share: float) -> pd.DataFrame:
    """Take statsforecast's AutoETS, refitted each quarter and updated each day."""
    long = sales.set_axis(range(len(sales))).set_axis(range(sales.shape[1]), axis=1)
    long = long.rename_axis(index="ds", columns="unique_id").stack().rename("y")
    level = round(100 * abs(2 * share - 1))
    found = StatsForecast([AutoETS(season_length=7)], freq=1).cross_validation(
        h=1, df=long.reset_index(), n_windows=days, refit=QUARTER, level=[level]
    )
    column = f"AutoETS-{'hi' if share > 0.5 else 'lo'}-{level}"
    orders = found.pivot(index="ds", columns="unique_id", values=column)
    return pd.DataFrame(orders.to_numpy(), *sales.tail(days).axes).clip(lower=0)
