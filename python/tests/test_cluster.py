import os
import pickle
import signal

import pandas as pd
import pytest
from distributed import Client, LocalCluster, WorkerPlugin

import dynsim

SWEEP = {"vary": {"NRI": "uniform(5e11,2e12)"}, "samples": 150, "vars": "POP", "every": 100}


@pytest.fixture(scope="module")
def client():
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        yield client


def assert_equal(found, expected):
    pd.testing.assert_frame_equal(found, expected, check_exact=True)


def test_a_lazy_sweep_equals_the_local_one(world3, client):
    lazy = world3.sweep(**SWEEP, client=client, shards=7)
    assert (lazy.npartitions, client.who_has()) == (7, {})
    assert_equal(lazy.compute(), world3.sweep(**SWEEP))


@pytest.mark.filterwarnings("ignore::dynsim.ModelWarning")
def test_workers_need_no_files_and_their_warnings_come_back(tmp_path, client):
    (tmp_path / "poles.csv").write_text("t,pole\n0,1\n2,3")
    (tmp_path / "m.dyn").write_text(
        'A X.K=1/(SERIES("poles.csv",POLE)-A)\nC A=0\nSPEC DT=1/LENGTH=2'
    )
    model = dynsim.load(tmp_path / "m.dyn")
    (tmp_path / "poles.csv").unlink()
    found = model.sweep(pd.DataFrame({"A": [0, 2, -1]}), client=client).compute()
    assert found["X"].tolist() == [1, 1 / 2, 1 / 3, -1, 1 / 2, 1 / 3, 1 / 4]
    _, warning = client.get_events("warn")[-1]
    assert "member 1 (A=2)" in str(pickle.loads(warning["message"]))


@pytest.mark.parametrize("to_parquet", [False, True])
def test_a_worker_that_is_killed_midway_loses_and_doubles_nothing(
    world3, client, tmp_path, to_parquet
):
    mark, folder = tmp_path / "killed", tmp_path / "members"

    class KillsOneWorker(WorkerPlugin):
        started = 0

        def transition(self, key, start, finish, **_):
            self.started += finish == "executing"
            if self.started == 6:
                try:
                    mark.touch(exist_ok=False)
                except FileExistsError:
                    return
                os.kill(os.getpid(), signal.SIGKILL)

    client.wait_for_workers(2)
    client.register_plugin(KillsOneWorker(), name="killer")
    spread = world3.sweep(**SWEEP, client=client, shards=25, parquet=folder if to_parquet else None)
    found = pd.read_parquet(folder) if to_parquet else spread.compute()
    assert mark.exists()
    assert_equal(found, world3.sweep(**SWEEP))


def test_old_files_are_neither_overwritten_nor_mixed_in(world3, client, tmp_path):
    (tmp_path / "part-000099.parquet").touch()
    with pytest.raises(FileExistsError):
        world3.sweep(**SWEEP, client=client, parquet=tmp_path)
