"""Show how time and memory grow with a job, from the source to CSV. Run it by peers.sh."""

from collections.abc import Callable

from timing import DYNSIM, ROOT, duration, output, peak, pin_to_one_core, process_seconds

FOLDER = ROOT / "target/tmp/scaling"


def main() -> None:
    output(["cargo", "build", "--release", "--quiet"])
    pin_to_one_core()
    FOLDER.mkdir(parents=True, exist_ok=True)
    print("| what grows | sizes | times | the last over the one before | peak memory |")
    print("|---|---|---|---|---|")
    measure("equations", equations, 100_000)
    measure("elements", elements, 10_000_000)
    measure("steps", steps, 10_000_000)
    measure("data rows", data_rows, 1_000_000)
    steps_of_gradients = [100, 1_000, 10_000]
    peaks = " / ".join(map(gradient_peak, steps_of_gradients))
    print(f"\nPeak memory of a gradient over {steps_of_gradients} steps: {peaks}")


def measure(name: str, model_of: Callable[[int], str], largest: int) -> None:
    sizes, model = [largest // 100, largest // 10, largest], FOLDER / "model.dyn"
    command = [DYNSIM, "run", str(model), "--vars", "Y", "--format", "csv"]
    times, peaks = [], []
    for size in sizes:
        model.write_text(model_of(size))
        times.append(process_seconds(command, 5))
        peaks.append(peak(command))
    cells = [
        name,
        " / ".join(f"{size:,}" for size in sizes),
        " / ".join(map(duration, times)),
        f"{times[2] / times[1]:.1f}",
        " / ".join(peaks),
    ]
    print(f"| {' | '.join(cells)} |", flush=True)


def gradient_peak(count: int) -> str:
    """Each checkpoint takes 0.8 MB. The start is the optimum, so the search ends at once."""
    model = FOLDER / "gradient.dyn"
    model.write_text(
        "FOR I=1,100000\nL P.K(I)=P.J(I)*(1+DT*R)\nN P(I)=I\nC R=0\nA Y.K=SUM(P.K)\n"
        f"FREE R(0,1E-4)\nMINIMIZE Y\nSPEC DT=1/LENGTH={count}"
    )
    return peak([DYNSIM, "optimize", model, "--format", "json"])


def equations(count: int) -> str:
    """A chain of stocks, each with four cards."""
    stocks = [
        f"L S{n}.K=S{n}.J+DT*(F{n - 1}.JK-F{n}.JK)\nN S{n}={n}\nR F{n}.KL=S{n}.K/T{n}\nC T{n}={5 + n % 7}"
        for n in range(1, count // 4 + 1)
    ]
    return "\n".join([*stocks, f"R F0.KL=1\nA Y.K=S{count // 4}.K\nSPEC DT=1/LENGTH=100"])


def elements(count: int) -> str:
    return (
        f"FOR I=1,{count}\nL P.K(I)=P.J(I)*(1-DT/20)\nN P(I)=I\nA Y.K=SUM(P.K)\nSPEC DT=1/LENGTH=50"
    )


def steps(count: int) -> str:
    """It has no SIN of the time, which itself gets slower past about 1.6 million."""
    return f"L Y.K=Y.J+DT*(1/(1+TIME.J)-Y.J/9)\nN Y=1\nSPEC DT=1/LENGTH={count}"


def data_rows(count: int) -> str:
    rows = (f"{row},{row % 977 / 7:.4f}\n" for row in range(count))
    (FOLDER / "data.csv").write_text("time,x\n" + "".join(rows))
    return f'A Y.K=SERIES("data.csv",X)\nSPEC DT={count // 100}/LENGTH={count}'


if __name__ == "__main__":
    main()
