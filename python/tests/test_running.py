import pickle
import shutil
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import dynsim

SAVINGS = """
* Savings
L MONEY.K = MONEY.J + DT * GAIN.JK    saved (euros)
N MONEY = 100
R GAIN.KL = RATE * MONEY.K
C RATE = .5
FOR A = 1, 2 / B = 1, 3
T GRID(A, B) = 1/2/3/4/5/6
A CORNER.K = GRID(2, 1)
SPEC DT = 1, LENGTH = 2
RUN base
C RATE = 1
RUN
"""


def test_a_run_equals_the_command_line(world3, command, assert_same):
    assert_same(world3.run(), command.frame("run", "world3", index="TIME"))
    found = world3.run(2, set={"pptd": 10}, vars=["pop", "FPC"], every=50, method="heun")
    flags = [
        "--run",
        "2",
        "--set",
        "PPTD=10",
        "--vars",
        "POP,FPC",
        "--every",
        "50",
        "--method",
        "heun",
    ]
    assert_same(found, command.frame("run", "world3", *flags, index="TIME"))


def test_a_model_lists_what_it_has():
    model = dynsim.loads(SAVINGS)
    assert (model.title, model.runs) == ("Savings", ["base", "2"])
    assert model.variables == ["MONEY", "GAIN", "CORNER"]
    assert model.constants["RATE"] == 0.5
    assert model.constants["GRID"].tolist() == [[1, 2, 3], [4, 5, 6]]
    assert model.describe().loc["MONEY"].tolist()[:3] == ["level", "euros", "saved"]
    assert model.describe(2).loc["RATE", "VALUE"] == 1
    assert model.run(set=model.constants)["MONEY"].tolist() == [100, 150, 225]
    assert "classic/world3" in dynsim.library()


def test_settings_last_for_one_call_whatever_was_compiled_before():
    model = dynsim.loads(SAVINGS)
    for settings, expected in [
        ({"RATE": 1}, [400, 4]),
        ({"RATE": 2}, [900, 4]),
        ({"MONEY": 4}, [9, 4]),
        ({"DT": 2}, [200, 4]),
        ({"LENGTH": 1}, [150, 4]),
        ({"GAIN": 1}, [102, 4]),
        ({"GRID": np.arange(6).reshape(2, 3)}, [225, 3]),
        ({"GRID(2,1)": 7}, [225, 7]),
        (None, [225, 4]),
    ]:
        assert model.run(set=settings, vars="MONEY,CORNER").iloc[-1].tolist() == expected


def test_several_runs_are_indexed_by_their_labels():
    frame = dynsim.loads(SAVINGS).run(["ba", 2], vars="MONEY", at=2)
    assert frame.index.names == ["RUN", "TIME"]
    assert frame["MONEY"].to_dict() == {("base", 2): 225, ("2", 2): 400}


def test_results_are_not_copied_and_are_the_callers_own(world3):
    first, second = (world3.run(vars=["POP", "NR"]) for _ in range(2))
    owner = first.to_numpy()
    while isinstance(owner, np.ndarray):
        owner = owner.base
    assert owner is not None, "NumPy allocated the values itself"
    first.iloc[0, 0], first.columns.name = 0, "changed"
    assert (second.iloc[0, 0], second.columns.name) == (1.6e9, None)


def test_threads_share_a_model():
    model = dynsim.loads(SAVINGS)
    with ThreadPoolExecutor(4) as pool:
        ends = pool.map(
            lambda own: model.run(set={"RATE": own}, vars="MONEY").iloc[-1, 0], range(40)
        )
    assert list(ends) == [100 * (1 + rate) ** 2 for rate in range(40)]


def test_a_pickle_holds_includes_and_the_data_of_every_run(tmp_path, monkeypatch):
    folder = tmp_path / "model"
    (folder / "parts").mkdir(parents=True)
    (folder / "parts/shared.dyn").write_text('A X.K=SERIES("a.csv",X)')
    (folder / "parts/a.csv").write_text("t,x\n0,1\n2,3")
    (folder / "a.csv").write_text("t,x\n0,10\n2,30")
    (folder / "main.dyn").write_text(
        "INCLUDE parts/shared\nINCLUDE parts/../parts/shared.dyn\nSPEC DT=1/LENGTH=2\nRUN\n"
        'A X.K=SERIES("a.csv",X)\nRUN'
    )
    pickled = pickle.dumps(dynsim.load(folder / "main.dyn"))
    shutil.rmtree(folder)
    (tmp_path / "a.csv").write_text("t,x\n0,0\n2,0")
    monkeypatch.chdir(tmp_path)
    model = pickle.loads(pickle.dumps(pickle.loads(pickled)))
    assert model.run([1, 2])["X"].tolist() == [1, 2, 3, 10, 20, 30]


def test_a_pickle_of_the_first_format_opens():
    packed = b'{"version":1,"main":"m","files":{"m":"INCLUDE p","q":"A X.K=7\\u005cnSPEC DT=1/LENGTH=0"},'
    pickled = b"cdynsim._model\nunpack\n(V" + packed + b'"links":[["m","p","dyn","q"]]}\ntR.'
    assert pickle.loads(pickled).run()["X"].tolist() == [7]
