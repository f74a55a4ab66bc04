"""Time dynsim beside SDEverywhere, Simlin and PySD, in turn and on one core. Run it by peers.sh.

Each peer gets dynsim's own export of the model, and must agree with dynsim before it is timed.
"""

import json
import statistics
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pysd
import simlin
from timing import (
    DYNSIM,
    ROOT,
    ROUNDS,
    build,
    criterion_seconds,
    duration,
    median_seconds,
    output,
    peak,
    pin_to_one_core,
    process_seconds,
)

PEERS = ROOT / "target/peers"
SDE = PEERS / "node_modules/@sdeverywhere/cli/src"
HEADER = "| work | dynsim | peer | its time | times faster | range |\n|---|---|---|---|---|---|"
SIMLIN_TO_CSV = "import simlin, sys; simlin.load(sys.argv[1]).run(analyze_loops=False).results.to_csv(sys.stdout)"
PYSD_TO_CSV = "import pysd, sys; pysd.read_xmile(sys.argv[1]).run().to_csv(sys.stdout)"

Timer = Callable[[], float]


@dataclass
class Problem:
    model: str
    parameter: str
    value: float
    result: str
    end: float
    members: int

    def export(self, tables: str) -> Path:
        path = PEERS / Path(self.model).stem / f"{tables}.xmile"
        path.parent.mkdir(parents=True, exist_ok=True)
        output([DYNSIM, "convert", self.model, "--run", "1", "--tables", tables, "-o", path])
        return path

    def check(self, peer: str, found: float) -> None:
        words = [
            "run",
            self.model,
            "--run",
            "1",
            "--set",
            f"{self.parameter}={self.value}",
            "--vars",
            self.result,
        ]
        ours = float(output([DYNSIM, *words, "--format", "csv"]).rsplit(",", 1)[1])
        if not abs(found / ours - 1) < 1e-9:
            sys.exit(f"{peer} gives {found} for {self.model}, and dynsim {ours}.")

    def spread(self) -> str:
        return f"{self.parameter}=uniform({0.5 * self.value},{1.5 * self.value})"

    def sweep(self, *flags: str, members: int = 0) -> list[str]:
        words = [
            "sweep",
            self.model,
            "--run",
            "1",
            "--vary",
            self.spread(),
            "--vars",
            self.result,
            "--format",
            "csv",
        ]
        return [DYNSIM, *words, "--samples", str(members or self.members), *flags]

    def seconds_a_member(self, *flags: str) -> float:
        """Of the whole process, with its start and its output."""
        return process_seconds(self.sweep("--at", str(self.end), *flags), 1) / self.members


WORLD3 = Problem("world3", "NRI", 1.3e12, "POP", 2100, 20_000)
URBAN = Problem("urban", "UAN", 0.06, "U", 250, 20_000)
GRID = Problem(str(ROOT / "benches/grid.dyn"), "DOWN", 0.04, "CORNER", 100, 500)


def main() -> None:
    build()
    threads = [
        WORLD3.seconds_a_member("--threads", "1") / WORLD3.seconds_a_member("--threads", "2")
        for _ in range(2 * ROUNDS)
    ]
    pin_to_one_core()
    print(HEADER)
    world3 = {
        "SDEverywhere": sdeverywhere(WORLD3),
        "Simlin": simlin_run(WORLD3),
        "PySD": pysd_run(WORLD3),
    }
    compare("World3, a member of a sweep", WORLD3.seconds_a_member, world3)
    del world3["PySD"]
    compare(
        "the same with AVX2 alone", partial(WORLD3.seconds_a_member, "--without-avx512"), world3
    )
    compare("World3, one loaded run", lambda: criterion_seconds("world3/run$")["run"], world3)
    xmile = WORLD3.export("inline")
    compare(
        "World3, source to CSV",
        partial(process_seconds, [DYNSIM, "run", "world3", "--run", "1", "--format", "csv"], 30),
        {
            "SDEverywhere": partial(
                median_seconds, lambda: output([generate(WORLD3), "1e12", "1"]), 1
            ),
            "Simlin": partial(process_seconds, [sys.executable, "-c", SIMLIN_TO_CSV, xmile], 1),
            "PySD": partial(process_seconds, [sys.executable, "-c", PYSD_TO_CSV, xmile], 1),
        },
    )
    compare(
        "Urban, a member of a sweep",
        URBAN.seconds_a_member,
        {"SDEverywhere": sdeverywhere(URBAN), "Simlin": simlin_run(URBAN)},
    )
    compare(
        "100x100 grid, a member of a sweep", GRID.seconds_a_member, {"Simlin": simlin_run(GRID, 3)}
    )

    print(
        f"\nTwo threads are {statistics.median(threads):.2f} times as fast as one ({min(threads):.2f} to {max(threads):.2f})."
    )
    print(
        f"Peak memory of World3 from source to CSV: {peak([DYNSIM, 'run', 'world3', '--run', '1', '--format', 'csv'])}"
    )
    for members, flags in [
        (10_000, ["--every", "10"]),
        (1_000_000, ["--every", "10"]),
        (200_000, ["--summary"]),
    ]:
        print(
            f"Peak memory of {members:,} members with {' '.join(flags)}: {peak(WORLD3.sweep(*flags, members=members))}"
        )


def compare(work: str, ours: Timer, peers: dict[str, Timer]) -> None:
    rounds = [{name: timer() for name, timer in {"": ours, **peers}.items()} for _ in range(ROUNDS)]
    for name in peers:
        own, theirs = (
            duration(statistics.median(each[side] for each in rounds)) for side in ("", name)
        )
        ratios = [each[name] / each[""] for each in rounds]
        spread = f"{statistics.median(ratios):.2f} | {min(ratios):.2f} to {max(ratios):.2f}"
        print(f"| {work} | {own} | {name} | {theirs} | {spread} |", flush=True)


def generate(problem: Problem) -> Path:
    model = problem.export("named")
    names = {"inputVarNames": [problem.parameter], "outputVarNames": [problem.result]}
    (model.parent / "spec.json").write_text(json.dumps(names))
    output(
        ["node", SDE / "main.js", "generate", "--outformat=c", "--spec", "spec.json", model.name],
        model.parent,
    )
    sources: list[str | Path] = [
        ROOT / "benches/sdeverywhere.c",
        "build/named.c",
        *(SDE / "c" / name for name in ("model.c", "vensim.c", "macros.c")),
    ]
    output(
        ["gcc", "-O2", "-w", f"-I{SDE / 'c'}", *map(str, sources), "-lm", "-o", "model"],
        model.parent,
    )
    return model.parent / "model"


def sdeverywhere(problem: Problem) -> Timer:
    program: list[str | Path] = [generate(problem), str(problem.value)]
    problem.check("SDEverywhere", float(output([*program, "1"]).split()[0]))
    return lambda: float(output([*program, "3000"]).split()[1])


def simlin_run(problem: Problem, repeats: int = 200) -> Timer:
    simulation = simlin.load(problem.export("inline")).simulate(enable_ltm=False)

    def run() -> float:
        simulation.reset()
        simulation.set_value(problem.parameter.lower(), problem.value)
        simulation.run_to_end()
        return float(simulation.get_series(problem.result.lower())[-1])

    problem.check("Simlin", run())
    return partial(median_seconds, run, repeats)


def pysd_run(problem: Problem) -> Timer:
    model = pysd.read_xmile(problem.export("inline"))

    def run() -> float:
        return float(
            model.run(
                params={problem.parameter: problem.value}, return_columns=[problem.result]
            ).iloc[-1, 0]
        )

    problem.check("PySD", run())
    return partial(median_seconds, run, 1)


if __name__ == "__main__":
    main()
