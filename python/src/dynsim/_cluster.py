"""Sweeps on a Dask cluster. Only this module needs Dask.

A shard depends on nothing but its members' numbers, so Dask can compute a lost one anew.
"""

import os
from itertools import pairwise

import dask.dataframe as dd
import distributed
import fsspec
import pandas as pd
from dask.delayed import delayed

from . import _native, _sweeping
from ._messages import as_warning
from ._options import RunOptions, SweepOptions

_VALUES_IN_A_SHARD = 8_000_000
_SHARDS_FOR_EACH_THREAD = 4
_MOST_SHARDS = 100_000


class Job:
    """All that a worker needs. It is no tuple, so Dask does not look inside."""

    def __init__(self, model: _native.Model, run: RunOptions, options: SweepOptions) -> None:
        self.packed, self.run = model.packed, run
        # Dask runs a task on each of a worker's threads.
        self.options = options._replace(threads=options.threads or 1)

    def shard(self, first: int, end: int) -> pd.DataFrame:
        sweep = _native.Model.unpack(self.packed).sweep(self.run, self.options)
        frame, troubles = _sweeping.members(sweep, first, end)
        for text in troubles:
            distributed.warn(as_warning(text))
        return frame


def spread(
    job: Job,
    sweep: _native.Sweep,
    client: distributed.Client,
    shards: int | None,
    parquet: str | os.PathLike[str] | None,
) -> dd.DataFrame:
    count = max(1, min(sweep.members(), shards or _usual_shards(sweep, client)))
    if count > _MOST_SHARDS:
        raise ValueError(
            f"The sweep would have {count:,} shards, and the limit is {_MOST_SHARDS:,}."
        )
    edges = [sweep.members() * number // count for number in range(count + 1)]
    shared, shard = delayed(job, traverse=False), delayed(Job.shard)
    frame: dd.DataFrame = dd.from_delayed(
        [shard(shared, first, end) for first, end in pairwise(edges)],
        meta=_sweeping.members(sweep, 0, 0)[0],
    )
    if parquet is not None:
        return _write(frame, os.fspath(parquet), client)
    # Left lazy, it would be computed by whichever client is the default.
    return frame if _is_default(client) else client.persist(frame)


def _usual_shards(sweep: _native.Sweep, client: distributed.Client) -> int:
    threads: int = sum(client.nthreads().values())
    values = sweep.members() * _sweeping.values_per_member(sweep)
    return max(_SHARDS_FOR_EACH_THREAD * max(threads, 1), -(-values // _VALUES_IN_A_SHARD))


def _is_default(client: distributed.Client) -> bool:
    try:
        return distributed.default_client() is client
    except ValueError:
        return False


def _write(frame: dd.DataFrame, folder: str, client: distributed.Client) -> dd.DataFrame:
    files, path = fsspec.core.url_to_fs(folder)
    if files.exists(path) and files.ls(path):
        raise FileExistsError(f"{folder} is not empty, and its files would be read as members.")
    # The names sort in the order of the members.
    frame.to_parquet(
        folder,
        write_index=False,
        name_function=lambda number: f"part-{number:06}.parquet",
        compute_kwargs={"scheduler": client},
    )
    written: dd.DataFrame = dd.read_parquet(folder)
    return written
