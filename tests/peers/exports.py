"""Run our XMILE exports in PySD and Simlin, and hold every variable to our own results.

usage: python tests/peers/exports.py DYNSIM [MODEL...]

It needs `pip install pysd pysimlin`.
"""

import io
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pysd
import simlin

HERE = Path(__file__).resolve().parent
MODELS = sys.argv[2:] or ["world2", "world3", "urban", "inventory", str(HERE / "meanings.dyn")]
TOLERANCE = 1e-9


def main(dynsim):
    failures = 0
    for model in MODELS:
        call = [model, "--run", "1"]
        ours = pd.read_csv(
            io.BytesIO(subprocess.check_output([dynsim, "run", *call, "--format", "csv"])),
            index_col="TIME",
        )
        for peer, tables in [(with_pysd, "inline"), (with_pysd, "named"), (with_simlin, "inline")]:
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder) / "model.xmile"
                subprocess.check_call([dynsim, "convert", *call, "--tables", tables, "-o", path])
                gap, name = largest_gap(ours, peer(path))
            failures += not gap <= TOLERANCE
            print(
                f"{Path(model).name} {peer.__name__}, {tables} tables: largest gap {gap:.1e}, in {name}"
            )
    sys.exit(failures > 0)


def with_pysd(path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return pysd.read_xmile(path).run(flatten_output=True)


def with_simlin(path):
    return simlin.load(path).run(analyze_loops=False).results


def largest_gap(ours, theirs):
    """As a share of each variable's largest value, since some pass through 0."""
    columns = {plain(name): name for name in theirs.columns}
    gaps = []
    for name in ours.columns.difference(["LENGTH", "PRTPER", "PLTPER"]):
        other = theirs[columns.get(plain(name)) or columns[plain(name) + "VALUE"]].to_numpy()
        gap = np.abs(other - ours[name].to_numpy()).max() / (ours[name].abs().max() or 1)
        gaps.append((np.inf if np.isnan(gap) else gap, name))
    return max(gaps)


def plain(name):
    return "".join(filter(str.isalnum, name.upper()))


if __name__ == "__main__":
    main(sys.argv[1])
