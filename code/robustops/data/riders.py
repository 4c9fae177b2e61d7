"""Daily riders at Chicago's elevated-railway stations."""

import pandas as pd

from robustops.data._rdatasets import load


def chicago_riders() -> pd.DataFrame:
    """Return 5,698 days of entries at 20 stations in Chicago, from January 2001.

    The data are the Chicago Transit Authority's, as prepared by Kuhn and Johnson for
    the R package modeldata and distributed with rdatasets. A station does not sell out,
    so they record demand itself, which sales seldom do.

    Returns
    -------
    DataFrame
        A row per `date` and a column per `station`.

    Examples
    --------
    >>> chicago_riders().shape
    (5698, 20)
    """
    raw = load("modeldata", "Chicago")
    # The source gives each station's riders in thousands, and 14 days late.
    dates = pd.to_datetime(raw["date"], format="%Y-%m-%d") - pd.Timedelta(days=14)
    riders = (1000 * raw.loc[:, "Austin":"California"]).round().set_axis(dates)
    riders.columns = riders.columns.str.replace("_", " ").rename("station")
    return riders
