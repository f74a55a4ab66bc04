"""What a fit or an optimisation found, read from the command line's JSON."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ._options import Array


@dataclass(frozen=True, eq=False)
class Solution:
    """The best parameters that a search found. `model.run(set=solution.parameters)` runs them."""

    objective: float
    converged: bool
    iterations: int
    parameters: dict[str, float | Array]
    status: dict[str, str | list[str]] = field(repr=False)
    """free, fixed, at_lower_bound, at_upper_bound or not_identifiable."""


@dataclass(frozen=True, eq=False)
class Fit(Solution):
    """A solution whose objective is the sum of squared residuals. What is unknown is NaN."""

    std_errors: dict[str, float | Array]
    mae_percent: float
    correlations: pd.DataFrame = field(repr=False)
    measures: dict[str, float] = field(repr=False)
    """What follows from a schedule by age, such as its mean age."""
    table: pd.DataFrame = field(repr=False)
    """VARIABLE, TIME, OBSERVED, FITTED, RESIDUAL, and a schedule's components."""


def read_solution(found: dict[str, Any]) -> Solution:
    return Solution(
        objective=float(_numeric(found["objective"])),
        converged=found["converged"],
        iterations=found["iterations"],
        parameters={name: _numeric(own["value"]) for name, own in found["parameters"].items()},
        status={name: own["status"] for name, own in found["parameters"].items()},
    )


def read_fit(found: dict[str, Any]) -> Fit:
    names, matrix = found["correlations"]["names"], found["correlations"]["matrix"]
    return Fit(
        **vars(read_solution(found)),
        std_errors={name: _numeric(own["std_error"]) for name, own in found["parameters"].items()},
        mae_percent=float(_numeric(found["mae_percent"])),
        correlations=pd.DataFrame(matrix, index=names, columns=names, dtype=float),
        measures={name: float(_numeric(own)) for name, own in found["measures"].items()},
        table=pd.concat(map(_observations, found["series"]), ignore_index=True),
    )


def _observations(series: dict[str, Any]) -> pd.DataFrame:
    columns = {key.upper(): series[key] for key in ("time", "observed", "fitted", "residual")}
    numbers = {name: _numeric(own) for name, own in (series["components"] | columns).items()}
    order = list(dict.fromkeys(["VARIABLE", *columns, *numbers]))
    return pd.DataFrame({**numbers, "VARIABLE": series["variable"]}, columns=order)


def _numeric(value: float | list[float | None] | None) -> float | Array:
    array = np.array(value, dtype=np.float64)
    return array if array.ndim else float(array)
