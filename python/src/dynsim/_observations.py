"""Observations in pandas, as the text that the one reader of tables takes."""

from collections.abc import Iterable

import pandas as pd


def as_csv(data: "pd.DataFrame | pd.Series[float]", observable: Iterable[str]) -> str:
    """The time is the index, unless that has no name and the first column is nothing observable.

    The digits read back to the same doubles.
    """
    frame = pd.DataFrame(data)
    if frame.index.nlevels > 1 or frame.columns.nlevels > 1:
        raise ValueError("The data must have one index of times, and one row of titles.")
    known = {_plain(name) for name in observable}
    is_indexed = (
        frame.index.name is not None or frame.shape[1] < 2 or _plain(frame.columns[0]) in known
    )
    return frame.to_csv(index=is_indexed, index_label=str(frame.index.name or "TIME"))


def _plain(name: object) -> str:
    return "".join(filter(str.isalnum, str(name).split("(")[0])).upper()
