"""What the benchmark scripts share: building, pinning to one core, and timing."""

import os
import re
import statistics
import subprocess
import time
from collections.abc import Callable, Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DYNSIM = str(ROOT / "target/release/dynsim")
CRITERION = ["cargo", "bench", "--quiet", "--bench", "speed"]
ROUNDS = 5

Command = Sequence[str | Path]


def build() -> None:
    output(["cargo", "build", "--release", "--quiet"])
    output([*CRITERION, "--no-run"])


def pin_to_one_core() -> None:
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def criterion_seconds(pattern: str) -> dict[str, float]:
    brief = ["--warm-up-time", "0.3", "--measurement-time", "1.5", "--output-format", "bencher"]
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


def process_seconds(command: Command, repeats: int) -> float:
    return median_seconds(
        lambda: subprocess.run(command, stdout=subprocess.DEVNULL, check=True), repeats
    )


def peak(command: Command) -> str:
    timed: Command = ["/usr/bin/time", "-f", "%M", *command]
    said = subprocess.run(timed, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True)
    return f"{int(said.stderr.split()[-1]) / 1024:.1f} MB"


def output(command: Command, folder: Path = ROOT) -> str:
    return subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, text=True, check=True).stdout


def duration(seconds: float) -> str:
    scale, unit = next(
        (s, u) for s, u in ((1, "s"), (1e3, "ms"), (1e6, "µs")) if seconds * s >= 1 or u == "µs"
    )
    return f"{seconds * scale:.3g} {unit}"
