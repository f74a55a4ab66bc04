"""Time the schedule fits and the policy t1 beside SciPy, on one core, and print the ratios.

Run it by peers.sh. Heligman-Pollard is fitted to the 1941 table, and each other schedule to its own
curve with moved parameters and 3% of noise.
"""

import csv
import json
import math
import re
import statistics
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares, minimize
from timing import (
    DYNSIM,
    ROOT,
    ROUNDS,
    build,
    criterion_seconds,
    duration,
    median_seconds,
    output,
    pin_to_one_core,
    process_seconds,
)

Vector = NDArray[np.float64]
FOLDER = ROOT / "target/tmp/fits"
X = np.arange(101) + 0.5


def main() -> None:
    build()
    pin_to_one_core()
    FOLDER.mkdir(parents=True, exist_ok=True)
    problems = {name: schedule(name, curve) for name, curve in curves().items()}
    problems["t1"] = (policy(), ["optimize", "canada-policy", "--run", "t1"])
    print("| problem | dynsim | SciPy | times faster | in a first fit | as a process |")
    print("|---|---|---|---|---|---|")
    for name, (solve, words) in problems.items():
        found, theirs = (
            json.loads(output([DYNSIM, *words, "--format", "json"]))["objective"],
            solve(),
        )
        if found > theirs * 1.002:
            sys.exit(f"{name}: dynsim reaches only {found}, and SciPy {theirs}.")
        rounds = [time_each_way(name, solve, words) for _ in range(ROUNDS)]
        ours, peer, *ratios = map(statistics.median, zip(*rounds, strict=True))
        remark = "" if theirs < found * 1.002 else f" (it stops {theirs / found - 1:.1%} higher)"
        cells = [duration(ours), duration(peer) + remark, *(f"{own:.1f}" for own in ratios)]
        print(f"| `{name}` | {' | '.join(cells)} |", flush=True)


def time_each_way(name: str, solve: Callable[[], float], words: list[str]) -> list[float]:
    """Our time, SciPy's, and the three ratios."""
    times, peer = criterion_seconds(f"fit/{name}(-again)?$"), median_seconds(solve, 9)
    again = times.get(f"{name}-again", times[name])
    start = process_seconds([sys.executable, "-c", "import scipy.optimize"], 1)
    whole = process_seconds([DYNSIM, *words, "--format", "json"], 9)
    return [again, peer, peer / again, peer / times[name], (start + peer) / whole]


def curves() -> dict[str, Callable[[Vector], Vector]]:
    def peak(height: float, place: float, descent: float, ascent: float) -> Vector:
        return np.asarray(
            height * np.exp(-descent * (X - place) - np.exp(np.minimum(-ascent * (X - place), 700)))
        )

    def heligman_pollard(p: Vector) -> Vector:
        odds = p[2] * np.exp(X / p[3])
        hump = p[4] * np.exp(-((np.log(X / p[5]) / p[6]) ** 2))
        later: Vector = p[0] ** (X ** p[1]) + hump + odds / (1 + odds) + p[7]
        return np.where(X < 1, float(p[8]), later)

    def ever_married(density: Vector, first_age: float) -> Vector:
        share = np.clip(X - first_age, 0, 1)
        return np.cumsum(share * (density + (np.roll(density, 1) - density) * share / 2))

    def married(pace: float, first_age: float) -> Vector:
        density = peak(0.1946 / pace, first_age + 6.06 * pace, 0.174 / pace, 0.288 / pace)
        return ever_married(density, first_age)

    def married_by_mean(spread: float, mean: float) -> Vector:
        density = peak(1.2813 / spread, mean - 0.805 * spread, 1.145 / spread, 1.896 / spread)
        return ever_married(density, mean - 11.36 * spread / math.sqrt(43.34))

    def peak_by_mode(height: float, mode: float, descent: float, ascent: float) -> Vector:
        return peak(height, mode + np.log(descent / ascent) / ascent, descent, ascent)

    natural, controlled = (marital_fertility(control) for control in (0, 1))
    departure = np.log((controlled + 1e-300) / (natural + 1e-300))
    return {
        "heligman-pollard": heligman_pollard,
        "rogers-mortality": lambda p: (
            p[0] * np.exp(-p[1] * X) + peak(*p[4:8]) + p[2] * np.exp(p[3] * X) + p[8]
        ),
        "coale-trussell": lambda p: p[0] * natural * np.exp(p[1] * departure) * married(*p[2:]),
        "coale-trussell-mean": lambda p: (
            p[0] * natural * np.exp(p[1] * departure) * married_by_mean(*p[2:])
        ),
        "double-exponential": lambda p: peak(*p),
        "three-peaks": lambda p: peak(*p[:4]) + peak(*p[4:8]) + peak(*p[8:12]) + p[12],
        "three-peaks-by-mode": lambda p: (
            peak_by_mode(*p[:4]) + peak_by_mode(*p[4:8]) + peak_by_mode(*p[8:12]) + p[12]
        ),
        "rogers-castro": lambda p: (
            p[0] * np.exp(-p[1] * X) + peak(*p[2:6]) + peak(*p[6:10]) + p[10]
        ),
        "rogers-castro-slope": lambda p: (
            p[0] * np.exp(-p[1] * X) + peak(*p[2:6]) + p[6] * np.exp(p[7] * X) + p[8]
        ),
    }


def marital_fertility(control: int) -> Vector:
    model = FOLDER.with_name("marital.dyn")
    model.write_text(
        f"INCLUDE schedules/formulas\nA F.K=MARITAL_FERTILITY(TIME.K,1,{control})\nSPEC DT=1/LENGTH=100"
    )
    return simulate(str(model), "F")["F"]


def simulate(model: str, names: str) -> dict[str, Vector]:
    run = json.loads(
        output([DYNSIM, "run", model, "--run", "1", "--vars", names, "--format", "json"])
    )
    return {name: np.array(own["values"]) for name, own in run["runs"][0]["variables"].items()}


def schedule(name: str, curve: Callable[[Vector], Vector]) -> tuple[Callable[[], float], list[str]]:
    cards = output([DYNSIM, "models", name]).split("\nRUN")[0].splitlines()
    start = np.array([float(card.split()[3]) for card in cards if card.startswith("C P")])
    free = " ".join(card for card in cards if card.startswith("FREE"))
    upper = np.array(re.findall(r"\(0,(\d+)\)", free), dtype=float)
    is_mortality = "pollard" in name or "mortality" in name
    if name == "heligman-pollard":
        lines = (ROOT / "models/population/data/cso-1941.csv").read_text().splitlines()
        ages = np.arange(96)
        observed = np.array(
            [float(row["risk"]) for row in csv.DictReader(own for own in lines if own[0] != "#")]
        )[ages]
    else:
        is_migration = "castro" in name or "peaks" in name
        ages = np.arange(*(0, 96) if is_mortality else (5, 81) if is_migration else (15, 50))
        random = np.random.default_rng(1)
        observed = curve(start * random.uniform(0.85, 1.15, len(start)))[ages] * random.normal(
            1, 0.03, len(ages)
        )
    data = FOLDER / f"{name}.csv"
    data.write_text(
        "age,rate\n" + "".join(f"{age},{rate}\n" for age, rate in zip(ages, observed, strict=True))
    )

    def residuals(p: Vector) -> Vector:
        fitted = curve(p)[ages]
        return np.asarray(
            np.log10(observed / fitted)
            if is_mortality
            else (observed - fitted) / np.sqrt(fitted + 1e-300)
        )

    def solve() -> float:
        with np.errstate(all="ignore"):
            return 2 * float(
                least_squares(
                    residuals,
                    start,
                    bounds=(0, upper),
                    x_scale="jac",
                    ftol=1e-9,
                    xtol=1e-12,
                    gtol=1e-12,
                ).cost
            )

    return solve, ["fit", name, "--data", str(data), "--residual", "log" if is_mortality else "rel"]


def policy() -> Callable[[], float]:
    """Each week is linear, so RK4 and its exact adjoint are a few small matrices a step."""
    rate = {
        name: own[:-1]
        for name, own in simulate("canada-policy", "B,TAU12,TAU23,D1,D2,D3,E1,E2,E3").items()
    }
    free, steered = np.zeros((1404, 3, 3)), np.outer([0.31, 1, 0.054], [0, 1, 0]) * 5e-4
    free[:, 0, 1], free[:, 1, 0], free[:, 2, 1] = rate["B"], rate["TAU12"], rate["TAU23"]
    for group, ageing in enumerate((rate["TAU12"], rate["TAU23"], np.zeros(1404))):
        free[:, group, group] = -(ageing + rate[f"D{group + 1}"] + rate[f"E{group + 1}"])
    search = partial(
        minimize, jac=True, method="L-BFGS-B", bounds=[(0, 1)] * 1404, options={"ftol": 1e-10}
    )
    return lambda: float(search(partial(cost_and_gradient, free, steered), np.zeros(1404)).fun)


def cost_and_gradient(free: Vector, steered: Vector, controls: Vector) -> tuple[float, Vector]:
    change, unit = free + controls[:, None, None] * steered, np.broadcast_to(np.eye(3), free.shape)
    stages: list[Any] = [unit]
    slopes: list[Any] = [0 * unit]
    for ahead in (0.5, 0.5, 1):
        slopes.append(ahead * (steered @ stages[-1] + change @ slopes[-1]))
        stages.append(unit + ahead * change @ stages[-1])
    weights = np.array([1, 2, 2, 1]) / 6
    mean, mean_slope = (np.tensordot(weights, own, 1) for own in (stages, slopes))
    step, step_slope = unit + change @ mean, steered @ mean + change @ mean_slope

    states, state = np.empty((1404, 3)), np.array([5.959921, 15.467175, 2.022697])
    for week in range(1404):
        states[week], state = state, step[week] @ state
    sums, sum_slopes = (np.sum(own, axis=2) for own in (stages, slopes))
    totals = (sums * states).sum(axis=2)
    over, under = np.maximum(totals - 29, 0), np.maximum(28 - totals, 0)
    pulls = weights[:, None] * (2 * over - 20 * under)
    gains, later, adjoint = np.einsum("sw,swi->wi", pulls, sums), np.empty((1404, 3)), np.zeros(3)
    for week in reversed(range(1404)):
        later[week], adjoint = adjoint, gains[week] + adjoint @ step[week]
    gradient = np.einsum("sw,swi,wi->w", pulls, sum_slopes, states) + np.einsum(
        "wi,wij,wj->w", later, step_slope, states
    )
    return math.fsum(weights @ (over**2 + 10 * under**2)), gradient


if __name__ == "__main__":
    main()
