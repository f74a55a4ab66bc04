import os
import pickle
import signal
import threading

import numpy as np
import pandas as pd
import pytest

import dynsim

# Each of its steps takes a while, and it has too many ever to end.
ENDLESS = """
FOR I = 1, 2000
L X.K(I) = X.J(I) + DT * SIN(A * X.J(I) + I)
N X(I) = 0
C A = 1
A Y.K = SUM(X.K)
SPEC DT = 1, LENGTH = 1E11
"""


def test_a_fault_carries_its_place_also_through_a_pickle():
    with pytest.raises(dynsim.ModelError, match="Did you mean RATE") as caught:
        dynsim.loads("C RATE=1\nA X.K=RTAE\nSPEC DT=1/LENGTH=1").run()
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.file, error.line, error.column) == ("model", 2, 7)
    assert "A X.K=RTAE" in str(error)


def test_a_warning_names_the_caller():
    with pytest.warns(dynsim.ModelWarning, match="not a multiple of DT") as caught:
        dynsim.loads("A X.K=1\nSPEC DT=.3/LENGTH=3").run(every=1)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("call", "kind", "text"),
    [
        (lambda _: dynsim.load("wrold3"), dynsim.ModelError, "Did you mean world3"),
        (lambda _: dynsim.loads("A X.K=").check(), dynsim.ModelError, "statement ends"),
        (lambda own: own.run("none"), dynsim.ModelError, "Its runs are"),
        (lambda own: own.run(set={"NIR": 1}, vars="POP"), dynsim.ModelError, "NIR"),
        (
            lambda own: own.run(set={"NRI": 0}, vars="POP"),
            dynsim.ModelError,
            "NRFR is not a number",
        ),
        (lambda own: own.run(set={"NRI": np.nan}), ValueError, "NRI must be a finite"),
        (lambda own: own.run(set="NRI=1"), TypeError, "names with their values"),
        (lambda own: own.run(at=2200), dynsim.ModelError, "the run ends at 2100"),
        (lambda own: own.run(every=0), dynsim.ModelError, "above 0"),
        (lambda own: own.run(method="rk5"), ValueError, "euler, heun, rk4"),
        (lambda own: own.run(seed=-1), ValueError, "seed must be a whole"),
        (lambda own: own.sweep(), dynsim.ModelError, "Nothing varies"),
        (lambda own: own.sweep("NRI=uniform(1,2)", 1e9), dynsim.ModelError, "past the limit"),
        (lambda own: own.sweep(np.ones((2, 2))), ValueError, "names="),
        (lambda own: own.sweep(np.ones((2, 2)), names="NRI"), ValueError, "2 columns"),
        (lambda own: own.sweep(pd.DataFrame({"NRI": [1, None]})), ValueError, "Sample 1"),
        (lambda own: own.optimize({"NRI": 1}, maximize="POP"), ValueError, "a pair"),
        (lambda own: own.gradient("POP", "DT"), dynsim.ModelError, "shapes the model"),
    ],
)
def test_a_slip_is_named(world3, call, kind, text):
    with pytest.raises(kind, match=text):
        call(world3)


@pytest.mark.parametrize(
    "work",
    [
        lambda own, **limit: own.run(vars="Y", at=1e11, **limit),
        lambda own, **limit: own.sweep("A=uniform(1,2)", 1e6, vars="Y", at=1e11, **limit),
        lambda own, **limit: own.gradient("Y", "A", **limit),
        lambda own, **limit: own.optimize("A(0,2)", minimize="Y", starts=1000, **limit),
        lambda own, **limit: own.fit(pd.Series({1e11: 1}, name="Y"), "A", **limit),
    ],
)
def test_ctrl_c_from_another_thread_stops_the_work_and_spoils_no_later_work(work):
    model = dynsim.loads(ENDLESS)
    timer = threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        work(model, max_steps=1e12)
    assert len(model.run(set={"LENGTH": 2}, vars="Y")) == 3
