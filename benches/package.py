"""Time the Python package beside the command line and pysimlin, on one core. Run it by peers.sh."""

from functools import partial

import simlin
from peers import HEADER, WORLD3, compare
from timing import build, median_seconds, pin_to_one_core

import dynsim

FIVE = ["POP", "NR", "IOPC", "FPC", "PPOLX"]


def main() -> None:
    build()
    pin_to_one_core()
    print(HEADER)
    compare(
        "World3, a member of a sweep from Python",
        lambda: median_seconds(sweep, 1) / WORLD3.members,
        {"the command line": partial(WORLD3.seconds_a_member, "--threads", "1")},
    )

    ours, theirs = dynsim.load("world3"), simlin.load(WORLD3.export("inline"))
    simulation, columns = theirs.simulate(enable_ltm=False), [name.lower() for name in FIVE]

    def run() -> float:
        return float(ours.run(set={"NRI": WORLD3.value}, vars=FIVE)["POP"].iloc[-1])

    def to_frame() -> float:
        results = theirs.run(overrides={"nri": WORLD3.value}, analyze_loops=False).results
        return float(results[columns]["pop"].iloc[-1])

    def to_arrays() -> float:
        simulation.reset()
        simulation.set_value("nri", WORLD3.value)
        simulation.run_to_end()
        population, *_ = [simulation.get_series(name) for name in columns]
        return float(population[-1])

    for work in (run, to_frame, to_arrays):
        WORLD3.check(work.__name__, work())
    compare(
        "World3, one run from Python with five variables",
        partial(median_seconds, run, 300),
        {
            "pysimlin's run()": partial(median_seconds, to_frame, 20),
            "pysimlin's bare arrays": partial(median_seconds, to_arrays, 100),
        },
    )


def sweep() -> None:
    dynsim.load("world3").sweep(
        WORLD3.spread(), WORLD3.members, vars=WORLD3.result, at=WORLD3.end, threads=1
    )


if __name__ == "__main__":
    main()
