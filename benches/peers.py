"""Time dynsim beside Simlin on World3, on one core, and print the ratios.

usage: python benches/peers.py WORLD3.xmile

It needs Linux, GNU time, and `pip install pysimlin`. The file is World3's standard run as XMILE.
"""

import csv
import io
import os
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import simlin

ROOT = Path(__file__).resolve().parent.parent
DYNSIM = str(ROOT / "target/release/dynsim")
CRITERION = ["cargo", "bench", "--quiet", "--bench", "speed"]
ROUNDS = 5

# The published listing looks service jobs up by IOPC, and XMILE copies of it do too.
AS_LISTED = "INCLUDE world3\nA JPSCU.K=TABHL(JPSCUT,IOPC.K,50,800,150)*1E-3\nRUN as-listed\n"

SIMLIN_TO_CSV = "import simlin, sys; simlin.load(sys.argv[1]).run(analyze_loops=False).results.to_csv(sys.stdout)"


def main(xmile: str) -> None:
    output(["cargo", "build", "--release", "--quiet"])
    output([*CRITERION, "--no-run"])
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    simulation = simlin.load(xmile).simulate(enable_ltm=False)

    def simlin_run() -> float:
        simulation.reset()
        simulation.set_value("nri", 1e12)
        simulation.run_to_end()
        return float(simulation.get_series("pop")[-1])

    check_agreement(simlin_run())
    to_csv = [DYNSIM, "run", "world3", "--format", "csv"]
    rounds = []
    for _ in range(ROUNDS):
        loaded = median_seconds(simlin_run, 200)
        whole = median_seconds(lambda: output([sys.executable, "-c", SIMLIN_TO_CSV, xmile]), 3)
        own = criterion_seconds("world3/(run|batch-1024$)")
        rounds.append(
            {
                "one loaded run": (own["run"], loaded),
                "the same, keeping every variable": (own["run-all-variables"], loaded),
                "a batch of 1,024, for each run": (own["batch-1024"] / 1024, loaded),
                "source to CSV, as a process": (median_seconds(lambda: output(to_csv), 30), whole),
            }
        )

    print(
        "| work | dynsim | Simlin | times faster | range over the rounds |\n|---|---|---|---|---|"
    )
    for work in rounds[0]:
        ours, theirs = (statistics.median(each[work][side] for each in rounds) for side in (0, 1))
        ratios = [each[work][1] / each[work][0] for each in rounds]
        spread = f"{statistics.median(ratios):.1f} | {min(ratios):.1f} to {max(ratios):.1f}"
        print(f"| {work} | {ours * 1e3:.3g} ms | {theirs * 1e3:.4g} ms | {spread} |")
    peak = subprocess.run(["/usr/bin/time", "-f", "%M", *to_csv], capture_output=True, check=True)
    print(f"\nPeak memory from source to CSV: {int(peak.stderr.split()[-1]) / 1024:.1f} MB")


def check_agreement(final_population: float) -> None:
    flags = ["--vars", "POP", "--at", "2100", "--format", "csv"]
    runs = output(
        [DYNSIM, "run", "-", "--run", "standard", "--run", "as-listed", *flags], AS_LISTED
    )
    ours = [float(row["POP"]) for row in csv.DictReader(io.StringIO(runs))]
    if not any(abs(own / final_population - 1) < 1e-9 for own in ours):
        sys.exit(f"The models differ: POP in 2100 is {final_population}, not one of {ours}.")


def criterion_seconds(pattern: str) -> dict[str, float]:
    brief = ["--warm-up-time", "0.5", "--measurement-time", "2", "--output-format", "bencher"]
    report = output([*CRITERION, "--", *brief, pattern])
    found = re.findall(r"test \w+/(\S+) \.\.\. bench:\s+([\d,]+) ns", report)
    return {name: int(nanoseconds.replace(",", "")) / 1e9 for name, nanoseconds in found}


def median_seconds(work: Callable[[], object], repeats: int) -> float:
    durations = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        durations.append(time.perf_counter() - start)
    return statistics.median(durations)


def output(command: list[str], given: str = "") -> str:
    return subprocess.run(
        command, cwd=ROOT, input=given, capture_output=True, text=True, check=True
    ).stdout


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(str(Path(sys.argv[1]).resolve()))
