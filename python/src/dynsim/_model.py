"""A model, and what can be done with it. Keyword arguments are named as the command line's flags."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import pandas as pd
from numpy.typing import ArrayLike

from . import _native, _observations, _options, _sweeping
from ._messages import warn
from ._options import Array, Design, Free, Method, Names, Residual, Settings, Table, Vary
from ._solution import Fit, Solution, read_fit, read_solution

if TYPE_CHECKING:
    from distributed import Client


def load(name: str | os.PathLike[str]) -> Model:
    """Reads a .dyn or XMILE file, or else the library's model of this name."""
    return Model(_native.Model.load(name))


def loads(text: str) -> Model:
    """Reads a model from text. Its includes and data are looked for in the working folder."""
    return Model(_native.Model.parse(text))


def library() -> list[str]:
    """The names of the built-in models, and of the parts that models can include."""
    return _native.Model.library()


def unpack(packed: str) -> Model:
    """Pickles name this function, so it must stay here."""
    return Model(_native.Model.unpack(packed))


class Model:
    """A model with all its runs, from `load` or `loads`.

    It keeps its includes and data as they were then, also in a pickle. A fault shows as a
    `ModelError` when a run that has it is used. Threads can share a model.
    """

    __module__ = "dynsim"

    def __init__(self, native: _native.Model) -> None:
        self._native = native

    def __reduce__(self) -> tuple[Callable[[str], Model], tuple[str]]:
        return unpack, (self._native.packed,)

    def __repr__(self) -> str:
        return f"<dynsim.Model {self.title!r}, runs {self.runs}>"

    @property
    def title(self) -> str:
        """The text of the * card."""
        return self._native.title()

    @property
    def runs(self) -> list[str]:
        """Each run's label, or its number from 1 where it has none."""
        return [label or str(number) for number, label in enumerate(self._native.labels(), 1)]

    @property
    def variables(self) -> list[str]:
        """The names of the first run's levels, rates and auxiliaries."""
        listed = self._native.describe(_options.for_run(None))
        return [name for name, *_, values in listed if values is None]

    @property
    def constants(self) -> dict[str, float | Array]:
        """The first run's constants and tables, as `set` takes them."""
        listed = self._native.describe(_options.for_run(None))
        return {
            name: _shaped(values, shape) for name, *_, shape, values in listed if values is not None
        }

    def describe(self, run: str | int | None = None) -> pd.DataFrame:
        """One row for each variable, constant and table of a run."""
        rows = [
            (*words, tuple(shape), None if values is None else _shaped(values, shape))
            for *words, shape, values in self._native.describe(_options.for_run(run))
        ]
        titles = ["NAME", "KIND", "UNIT", "DESCRIPTION", "SHAPE", "VALUE"]
        return pd.DataFrame(rows, columns=titles).set_index("NAME")

    def check(self) -> None:
        """Raises every fault of every run, without simulating."""
        warn(self._native.check())

    def run(
        self,
        run: str | int | Sequence[str | int] | None = None,
        *,
        set: Settings | None = None,
        method: Method | None = None,
        seed: int | None = None,
        max_steps: float | None = None,
        max_elements: float | None = None,
        vars: Names | None = None,
        every: float | None = None,
        at: ArrayLike | None = None,
    ) -> pd.DataFrame:
        """Simulates, and gives a column for each variable, indexed by TIME.

        Args:
            run: A run's number from 1, its label, or a unique part of that. With a list of them,
                the index is RUN and TIME.
            set: New constants, tables or initial values, as in {"NRI": 2e12}.
            vars: What to output. An array's name means all its elements.
            every: The interval of the rows; or `at` gives their times.
        """
        options = _options.for_run(
            None, set, method, seed, max_steps, max_elements, vars, every, at
        )
        is_list = isinstance(run, Sequence) and not isinstance(run, str)
        frames, labels = [], []
        for chosen in _options.listed(run) if isinstance(run, Sequence) else [run]:
            options = options._replace(run=None if chosen is None else str(chosen))
            names, times, values, warnings = self._native.run(options)
            warn(warnings)
            index = pd.Index(times, name="TIME", copy=False)
            rows = values.reshape(len(times), len(names))
            frames.append(
                pd.DataFrame(rows, index=index, columns=_columns(tuple(names)).view(), copy=False)
            )
            if is_list:
                labels.append(self.runs[self._native.number(options) - 1])
        return pd.concat(frames, keys=labels, names=["RUN"]) if is_list else frames[0]

    def sweep(
        self,
        vary: Vary | Table | None = None,
        samples: float | Table | None = None,
        *,
        design: Design = "random",
        names: Names | None = None,
        vars: Names | None = None,
        every: float | None = None,
        at: ArrayLike | None = None,
        run: str | int | None = None,
        set: Settings | None = None,
        method: Method | None = None,
        seed: int | None = None,
        max_steps: float | None = None,
        max_elements: float | None = None,
        threads: int | None = None,
        client: Client | None = None,
        shards: int | None = None,
        parquet: str | os.PathLike[str] | None = None,
    ) -> pd.DataFrame | Any:
        """Simulates many members, and gives the columns SAMPLE, the parameters, TIME and the variables.

        A member that fails has the rows before that, and draws a `ModelWarning`.

        Args:
            vary: Distributions and lists, as in {"NRI": "uniform(5e11,2e12)", "PPTD": [10, 20]};
                or a DataFrame or array with a row for each member. The default is the VARY cards.
            samples: How often to draw; the default is 1,024. It may also be the table.
            names: The parameter in each column of an array.
            client: Spreads the sweep over this Dask cluster. The result is a Dask DataFrame.
            shards: The number of tasks on the cluster.
            parquet: An empty or new folder, to which the cluster writes the members at once.
        """
        chosen = _options.for_run(run, set, method, seed, max_steps, max_elements, vars, every, at)
        options = _options.for_sweep(vary, samples, design, names, threads)
        if client is None and (shards is not None or parquet is not None):
            raise ValueError("shards and parquet are for a sweep on a cluster, so give a client.")
        sweep = self._native.sweep(chosen, options)
        warn(sweep.warnings())
        if client is not None:
            from . import _cluster

            job = _cluster.Job(self._native, chosen, options)
            return _cluster.spread(job, sweep, client, _options.count("shards", shards), parquet)
        _sweeping.refuse_too_many(sweep, chosen.max_elements)
        frame, troubles = _sweeping.members(sweep, 0, sweep.members())
        warn(troubles)
        return frame

    def fit(
        self,
        data: str | os.PathLike[str] | pd.DataFrame | pd.Series[float],
        free: Free | None = None,
        *,
        match: Mapping[str, str] | None = None,
        weight: Mapping[str, float | str] | None = None,
        residual: Residual | None = None,
        normalize: bool = False,
        range: tuple[float, float | str] | None = None,
        grouped: bool = False,
        fix: Names | Settings | None = None,
        starts: int = 1,
        derivative_free: bool = False,
        max_iterations: int | None = None,
        threads: int | None = None,
        run: str | int | None = None,
        set: Settings | None = None,
        method: Method | None = None,
        seed: int | None = None,
        max_steps: float | None = None,
        max_elements: float | None = None,
    ) -> Fit:
        """Finds the parameters with the least sum of squared residuals.

        Args:
            data: A file, or a table whose columns are named as variables. Its time is the index,
                or the first column if the index has no name and that column is no variable.
            free: Names with bounds, as in {"A": (0, 1), "B": None} or "A(0,1),B". The default is
                the FREE cards.
            match: For a variable, a column of another name, or two as "DEATHS/PEOPLE".
            weight: For a variable, a number or a column that multiplies its squared residuals.
            range: The first and last time to use. With (0, "85+"), the later rows are pooled.
            fix: Free parameters to hold, at their own values or at those of a mapping.
        """
        chosen = _options.for_run(
            run, _options.with_fixed(set, fix), method, seed, max_steps, max_elements
        )
        search = _options.for_search(
            free, fix, None, None, starts, derivative_free, max_iterations, threads
        )
        options = _options.FitOptions(
            matches=[(name, str(column)) for name, column in (match or {}).items()],
            weights=[(name, str(own)) for name, own in (weight or {}).items()],
            residual=_options.choice("residual", residual, Residual),
            normalize=bool(normalize),
            range=_options.time_range(range),
            grouped=bool(grouped),
        )
        if isinstance(data, str | os.PathLike):
            path, text = data, ""
        else:
            changing = [
                name for name, *_, values in self._native.describe(chosen) if values is None
            ]
            columns = [
                part
                for _, own in options.matches + options.weights
                for part in (own, *own.split("/"))
            ]
            path, text = None, _observations.as_csv(data, changing + columns)
        found, warnings = self._native.fit(chosen, search, options, path, text)
        warn(warnings)
        return read_fit(json.loads(found))

    def optimize(
        self,
        free: Free | None = None,
        *,
        minimize: str | None = None,
        maximize: str | None = None,
        fix: Names | Settings | None = None,
        starts: int = 1,
        derivative_free: bool = False,
        max_iterations: int | None = None,
        threads: int | None = None,
        run: str | int | None = None,
        set: Settings | None = None,
        method: Method | None = None,
        seed: int | None = None,
        max_steps: float | None = None,
        max_elements: float | None = None,
    ) -> Solution:
        """Finds the parameters that give a variable its least or greatest final value.

        The arguments are as for `fit`, and the defaults are the FREE, MINIMIZE and MAXIMIZE cards.
        """
        chosen = _options.for_run(
            run, _options.with_fixed(set, fix), method, seed, max_steps, max_elements
        )
        search = _options.for_search(
            free, fix, minimize, maximize, starts, derivative_free, max_iterations, threads
        )
        found, warnings = self._native.optimize(chosen, search)
        warn(warnings)
        return read_solution(json.loads(found))

    def gradient(
        self,
        of: str | None = None,
        free: Names | None = None,
        *,
        run: str | int | None = None,
        set: Settings | None = None,
        method: Method | None = None,
        seed: int | None = None,
        max_steps: float | None = None,
        max_elements: float | None = None,
    ) -> pd.Series[float]:
        """The exact slope of a variable's final value along each element of some parameters.

        The value itself is `attrs["value"]`. The defaults are the run's MINIMIZE or MAXIMIZE card
        and its FREE cards. For an earlier time, set LENGTH.
        """
        chosen = _options.for_run(run, set, method, seed, max_steps, max_elements)
        value, names, slopes, warnings = self._native.gradient(
            chosen, _options.for_search(free, minimize=of)
        )
        warn(warnings)
        gradient = pd.Series(slopes, index=pd.Index(names, name="PARAMETER"), name=of, copy=False)
        gradient.attrs["value"] = value
        return gradient


def _shaped(values: Array, shape: list[int]) -> float | Array:
    return values.reshape(shape) if shape else float(values[0])


@lru_cache(maxsize=1)
def _columns(names: tuple[str, ...]) -> pd.Index[str]:
    """pandas takes about as long to make this as a small model does to run."""
    return pd.Index(names)
