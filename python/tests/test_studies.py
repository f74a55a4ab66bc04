import numpy as np
import pandas as pd
import pytest

import dynsim

GROWTH = "L X.K=X.J+DT*R*X.J\nN X=2\nC R=.5\nSPEC DT=1/LENGTH=3"


def test_a_drawn_sweep_equals_the_command_line(world3, command, assert_same):
    vary = {"NRI": "uniform(5e11,2e12)", "PPTD": [10, 20.5]}
    found = world3.sweep(vary, 9, design="lhs", seed=3, vars="POP", every=100)
    flags = ["--samples", "9", "--design", "lhs", "--seed", "3", "--vars", "POP", "--every", "100"]
    varied = ["--vary", "NRI=uniform(5e11,2e12)", "--vary", "PPTD=10/20.5"]
    assert_same(found, command.frame("sweep", "world3", *varied, *flags))
    assert found["SAMPLE"].dtype == np.int64


def test_samples_come_as_a_frame_or_an_array_in_any_layout():
    model, samples = dynsim.loads(GROWTH), np.array([[1, 1], [2, 3], [0, 5]])
    for found in (
        model.sweep(pd.DataFrame(samples, columns=["r", "X"]).assign(sample=9), at=3),
        model.sweep(np.asfortranarray(samples), names=["R", "X"], at=3),
        model.sweep(samples=samples[:, ::-1], names=["X", "R"], at=3),
    ):
        assert found[["SAMPLE", "R", "X"]].to_numpy().tolist() == [[0, 1, 8], [1, 2, 81], [2, 0, 5]]


def test_a_member_that_fails_is_named_and_the_others_go_on():
    model = dynsim.loads("A X.K=1/(TIME.K-POLE)\nC POLE=0\nSPEC DT=1/LENGTH=2")
    with pytest.warns(dynsim.ModelWarning, match=r"member 1 \(POLE=1\)"):
        found = model.sweep({"POLE": [-1, 1, 5]})
    assert found["SAMPLE"].tolist() == [0, 0, 0, 1, 2, 2, 2]


def test_a_fit_equals_the_command_line(command, assert_same):
    model = dynsim.load("heligman-pollard")
    fit = model.fit("cso-1941", match={"RATE": "risk"}, range=(0, 95), residual="log")
    words = [
        "fit",
        "heligman-pollard",
        "--data",
        "cso-1941",
        "--match",
        "RATE=risk",
        "--range",
        "0,95",
        "--residual",
        "log",
    ]
    expected = command.json(*words)
    assert (fit.objective, fit.mae_percent) == (expected["objective"], expected["mae_percent"])
    assert fit.parameters == {name: own["value"] for name, own in expected["parameters"].items()}
    assert fit.measures == expected["measures"]
    assert_same(fit.table, command.frame(*words))


@pytest.mark.parametrize(
    "data",
    [
        pd.Series([3, 3.375, np.nan, 4.271484375], name="x"),
        pd.DataFrame({"year": [0, 1, 3], "X": [3, 3.375, 4.271484375]}, index=[7, 8, 9]),
        pd.DataFrame({"X": [3.375, 4.271484375], "Y": [6.75, 8.54296875]}, index=[1, 3]),
        dynsim.loads(GROWTH).run(set={"R": 0.125, "X": 3}, vars="X"),
    ],
)
def test_a_fit_finds_the_time_in_a_table(data):
    fit = dynsim.loads(GROWTH + "\nA Y.K=2*X.K").fit(data, {"R": (0, None), "X": None})
    assert fit.parameters == pytest.approx({"R": 0.125, "X": 3})


def test_weights_and_fixed_values_give_the_weighted_mean():
    model = dynsim.loads("A Y.K=A+B\nC A=0/B=0\nSPEC DT=1/LENGTH=1")
    data = pd.DataFrame({"t": [0, 1], "Y": [1, 5], "w": [3, 1]})
    fit = model.fit(data, "A,B", weight={"Y": "w"}, fix={"B": 0.5})
    assert fit.parameters == pytest.approx({"A": 1.5, "B": 0.5})
    assert fit.status == {"A": "free", "B": "fixed"}
    assert np.isnan(fit.std_errors["B"])


def test_an_optimum_can_be_run():
    model = dynsim.loads("FOR I=1,3\nC U(I)=0\nA J.K=SUM((U(I)-I)**2)\nSPEC DT=1/LENGTH=0")
    best = model.optimize({"U": (0, 2)}, minimize="J", starts=3)
    assert best.converged
    assert best.parameters["U"] == pytest.approx([1, 2, 2])
    assert model.run(set=best.parameters)["J"].iloc[-1] == best.objective


def test_a_search_that_does_not_converge_says_so(world3):
    with pytest.warns(dynsim.ModelWarning, match="did not converge"):
        best = world3.optimize("NRI(5e11,2e12),PPTD(10,30)", maximize="POP", max_iterations=1)
    assert not best.converged


def test_a_gradient_is_that_of_the_closed_form():
    gradient = dynsim.loads(GROWTH).gradient("X", ["R", "X"], set={"R": 1})
    assert (gradient.attrs["value"], gradient.to_dict()) == (16, {"R": 24, "X": 8})
