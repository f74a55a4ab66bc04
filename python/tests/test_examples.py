import doctest
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import dynsim

PACKAGE = Path(__file__).parent.parent


def test_sensitivity():
    total = runpy.run_path(PACKAGE / "examples/sensitivity.py")["total"]["ST"]
    assert total.idxmin() == "PPTD"
    assert total.sum() > 0.9


def test_calibration_agrees_with_pearl_and_reed():
    fit = runpy.run_path(PACKAGE / "examples/calibration.py")["fit"]
    # They laid their curve through three of the counts, so least squares can only be near it.
    assert fit.parameters["LIMIT"] == pytest.approx(197.27, abs=fit.std_errors["LIMIT"])
    assert fit.parameters["GROWTH"] == pytest.approx(0.03134, rel=0.01)


def test_cluster():
    said = subprocess.check_output([sys.executable, PACKAGE / "examples/cluster.py"], text=True)
    assert "1900.0 1.600000e+09" in " ".join(said.split())


def test_the_manual():
    page = (PACKAGE.parent / "docs/python.md").read_text().replace("```\n", "\n")
    examples = doctest.DocTestParser().get_doctest(page, {}, "python.md", None, 0)
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
    for outcome in (runner.run(examples), doctest.testmod(dynsim)):
        assert outcome.attempted and not outcome.failed


def test_dask_is_not_needed():
    program = "import sys, dynsim; dynsim.load('growth').sweep('DEER=1/2'); sys.exit('dask' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
