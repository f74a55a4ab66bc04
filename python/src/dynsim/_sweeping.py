"""A sweep's members as a table."""

import numpy as np
import pandas as pd

from . import _native
from ._messages import ModelError

_MOST_VALUES = 100_000_000


def members(sweep: _native.Sweep, first: int, end: int) -> tuple[pd.DataFrame, list[str]]:
    """Also gives what went wrong in them.

    Where all members have as many rows, these are numbered as in the whole sweep.
    """
    (values, troubles), (sample, *names) = sweep.simulate(first, end), sweep.names()
    rows = values.reshape(-1, 1 + len(names))
    start = first * (len(rows) // max(end - first, 1))
    index = pd.RangeIndex(start, start + len(rows))
    frame = pd.DataFrame(rows[:, 1:], index=index, columns=names, copy=False)
    frame.insert(0, sample, rows[:, 0].astype(np.int64), allow_duplicates=True)
    return frame, troubles


def values_per_member(sweep: _native.Sweep) -> int:
    return max(sweep.rows_per_member(), 1) * len(sweep.names())


def refuse_too_many(sweep: _native.Sweep, max_elements: int | None) -> None:
    values, limit = sweep.members() * values_per_member(sweep), max_elements or _MOST_VALUES
    if values > limit:
        raise ModelError(
            f"The results would have {values:,} values, which is past the limit of {limit:,}. "
            "Ask for less with vars, every or at, give a client, or raise max_elements."
        )
