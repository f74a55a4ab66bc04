"""Turns the caller's arguments into the plain values that the native half takes."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]
Names: TypeAlias = str | Iterable[str]
Settings: TypeAlias = Mapping[str, ArrayLike]
Free: TypeAlias = Names | Mapping[str, tuple[float | None, float | None] | None]
Vary: TypeAlias = Names | Mapping[str, str | ArrayLike | None]
Table: TypeAlias = pd.DataFrame | NDArray[Any]
Method: TypeAlias = Literal["euler", "heun", "rk4"]
Design: TypeAlias = Literal["random", "lhs", "sobol"]
Residual: TypeAlias = Literal["abs", "rel", "log"]


class RunOptions(NamedTuple):
    run: str | None
    settings: list[tuple[str, list[float]]]
    variables: list[str]
    every: float | None
    at: list[float] | None
    method: str | None
    seed: int | None
    max_steps: int | None
    max_elements: int | None


class SweepOptions(NamedTuple):
    vary: list[str]
    samples: int | None
    design: str
    names: list[str]
    rows: bytes | None
    threads: int | None


class SearchOptions(NamedTuple):
    free: list[str]
    fix: list[str]
    minimize: str | None
    maximize: str | None
    starts: int
    derivative_free: bool
    max_iterations: int | None
    threads: int | None


class FitOptions(NamedTuple):
    matches: list[tuple[str, str]]
    weights: list[tuple[str, str]]
    residual: str | None
    normalize: bool
    range: tuple[float, float, bool] | None
    grouped: bool


def for_run(
    run: str | int | None,
    settings: Settings | None = None,
    method: Method | None = None,
    seed: int | None = None,
    max_steps: float | None = None,
    max_elements: float | None = None,
    variables: Names | None = None,
    every: float | None = None,
    at: ArrayLike | None = None,
) -> RunOptions:
    if every is not None and at is not None:
        raise ValueError("Give every or at, not both.")
    if settings is not None and not hasattr(settings, "items"):
        raise TypeError("set takes names with their values, as in set={'NRI': 2e12}.")
    given = () if settings is None else settings.items()
    return RunOptions(
        run=None if run is None else str(run),
        settings=[(str(name), numbers(str(name), values)) for name, values in given],
        variables=listed(variables),
        every=None if every is None else float(every),
        at=None if at is None else numbers("at", at),
        method=choice("method", method, Method),
        seed=count("seed", seed, least=0),
        max_steps=count("max_steps", max_steps),
        max_elements=count("max_elements", max_elements),
    )


def for_sweep(
    vary: Vary | Table | None,
    samples: float | Table | None,
    design: Design,
    names: Names | None,
    threads: int | None,
) -> SweepOptions:
    options = SweepOptions(
        [], None, choice("design", design, Design) or "random", [], None, count("threads", threads)
    )
    if isinstance(vary, pd.DataFrame | np.ndarray) and samples is None:
        return with_rows(options, vary, names)
    if isinstance(samples, pd.DataFrame | np.ndarray) and vary is None:
        return with_rows(options, samples, names)
    if isinstance(vary, pd.DataFrame | np.ndarray) or isinstance(
        samples, pd.DataFrame | np.ndarray
    ):
        raise TypeError("A table of samples gives the members outright, so it stands alone.")
    if names is not None:
        raise ValueError("names is for the columns of an array of samples.")
    spreads = [spread(*own) for own in vary.items()] if isinstance(vary, Mapping) else listed(vary)
    return options._replace(vary=spreads, samples=count("samples", samples))


def with_rows(options: SweepOptions, table: Table, names: Names | None) -> SweepOptions:
    if names is None and not isinstance(table, pd.DataFrame):
        raise ValueError("Say which parameter each column is, as in names=['NRI', 'PPTD'].")
    frame = pd.DataFrame(table)
    titles = listed(frame.columns if names is None else names)
    if len(titles) != frame.shape[1]:
        raise ValueError(f"The samples have {frame.shape[1]} columns, but {len(titles)} names.")
    columns = [place for place, title in enumerate(titles) if title.upper() != "SAMPLE"]
    columns.sort(key=lambda place: titles[place].upper() == "SEED")
    rows = frame.iloc[:, columns].to_numpy(dtype=np.float64, na_value=np.nan)
    for row, column in np.argwhere(~np.isfinite(rows))[:1]:
        raise ValueError(f"Sample {row} has no finite value for {titles[columns[column]]}.")
    names = [titles[place] for place in columns]
    return options._replace(names=names, rows=rows.astype("<f8", copy=False).tobytes())


def for_search(
    free: Free | None,
    fix: Names | None = None,
    minimize: str | None = None,
    maximize: str | None = None,
    starts: int = 1,
    derivative_free: bool = False,
    max_iterations: int | None = None,
    threads: int | None = None,
) -> SearchOptions:
    if minimize is not None and maximize is not None:
        raise ValueError("Give minimize or maximize, not both.")
    return SearchOptions(
        free=[bounded(*own) for own in free.items()] if isinstance(free, Mapping) else listed(free),
        fix=listed(fix),
        minimize=minimize,
        maximize=maximize,
        starts=count("starts", starts) or 1,
        derivative_free=bool(derivative_free),
        max_iterations=count("max_iterations", max_iterations),
        threads=count("threads", threads),
    )


def with_fixed(settings: Settings | None, fix: Names | Settings | None) -> Settings | None:
    """A parameter that is fixed at a value is also set to it."""
    return (
        {**dict({} if settings is None else settings), **fix}
        if isinstance(fix, Mapping)
        else settings
    )


def time_range(ends: tuple[float, float | str] | None) -> tuple[float, float, bool] | None:
    if ends is None:
        return None
    first, last = ends
    return float(first), float(str(last).removesuffix("+")), str(last).endswith("+")


def spread(name: str, values: str | ArrayLike | None) -> str:
    if values is None:
        return name
    text = values if isinstance(values, str) else "/".join(map(repr, numbers(name, values)))
    return f"{name}={text}"


def bounded(name: str, bounds: Sequence[float | None] | None) -> str:
    if bounds is None:
        return name
    if np.shape(np.array(bounds, dtype=object)) != (2,):
        raise ValueError(f"The bounds of {name} must be a pair such as (0, 1), or None.")
    low, high = ("*" if own is None or math.isinf(own) else repr(float(own)) for own in bounds)
    return f"{name}({low},{high})"


def numbers(name: str, values: ArrayLike) -> list[float]:
    try:
        flat: list[float] = np.asarray(values, dtype=np.float64).ravel().tolist()
    except (TypeError, ValueError):
        flat = []
    if not flat or not all(map(math.isfinite, flat)):
        raise ValueError(f"{name} must be a finite number, or a list of them, not {values!r}.")
    return flat


def listed(names: Iterable[object] | None) -> list[str]:
    if names is None:
        return []
    return [names] if isinstance(names, str) else [str(name) for name in names]


def count(name: str, value: float | None, least: int = 1) -> int | None:
    """Takes 1e6 as well as 1_000_000."""
    if value is None:
        return None
    if not (least <= value < 2**64 and value % 1 == 0):
        raise ValueError(f"{name} must be a whole number, {least} or above, not {value!r}.")
    return int(value)


def choice(name: str, word: str | None, words: object) -> str | None:
    if word is not None and str(word).lower() not in get_args(words):
        raise ValueError(f"{name} must be one of {', '.join(get_args(words))}, not {word!r}.")
    return word
