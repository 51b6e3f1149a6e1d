"""A real scheduler and workers, started here, on loopback only."""

import signal
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from distributed import Client

import mpbh
from mpbh.experiment.cluster import dask_client
from runs.cluster import LoopbackCluster, matrix_network
from tests.checker import check_result
from tests.studying import background, command, pending_runs, trees_in, wait_until

PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
SUITE = """
    instances = ["estein50-1", "estein30-1"]
    max_hops = [1, 6]
    algorithms = ["vns", "gls"]
    runs = 10
"""
LARGE = matrix_network(60)
RUNS = [{"instance": LARGE, "max_hops": 6, "algorithm": "vns", "seed": seed} for seed in range(30)]


@pytest.fixture
def cluster(tmp_path):
    with LoopbackCluster(tmp_path) as started:
        started.start(workers=1)
        yield started


@pytest.fixture
def path(tmp_path):
    return tmp_path / "cluster.h5"


def long_study(cluster, path):
    words = "--sizes", 50, "--algorithm", "vns", "--runs", 300, "--archive", path
    study = cluster.enter_context(
        background("mpbh", "run", *words, "--scheduler", cluster.address, **PIPES)
    )
    wait_until(lambda: pending_runs(path) >= 3 or study.poll() is not None)
    return study


def test_a_cluster_gives_the_same_trees_though_a_worker_is_killed(cluster, path, tmp_path, capsys):
    (tmp_path / "suite.toml").write_text(SUITE)
    study = "run", "--suite", tmp_path / "suite.toml", "--archive"
    assert command(capsys, *study, tmp_path / "local.h5", "--jobs", 1)[0] == 3

    cluster.add_workers(1)
    with background("mpbh", *study, path, "--scheduler", cluster.address, **PIPES) as client:
        wait_until(lambda: pending_runs(path) or client.poll() is not None)
        cluster.workers[0].kill()
        assert pending_runs(path) < 40 and client.poll() is None, "the kill came too late"
        out, err = client.communicate(timeout=120)

    assert client.returncode == 3, err
    assert "2 workers" in err and err.count("run failed") == 40
    assert "estein50-1" in out
    assert trees_in(path) == trees_in(tmp_path / "local.h5")


def test_an_instance_is_sent_once_and_outlives_all_workers(cluster, path, tmp_path, monkeypatch):
    mpbh.run_study(RUNS, tmp_path / "local.h5", jobs=1)
    pickled, built = [], []
    reduce, build = mpbh.Instance.__reduce__, mpbh.Instance.__init__
    with (
        ThreadPoolExecutor(1) as thread,
        Client(cluster.address, set_as_default=False) as client,  # closing it ends a stuck study
        monkeypatch.context() as patch,
    ):
        patch.setattr(mpbh.Instance, "__reduce__", lambda net: pickled.append(net) or reduce(net))
        patch.setattr(mpbh.Instance, "__init__", lambda *given: built.append(build(*given)))
        study = thread.submit(mpbh.run_study, RUNS, path, executor=client.get_executor())
        wait_until(lambda: pending_runs(path) or study.done())
        cluster.workers[0].kill()
        assert pending_runs(path) < len(RUNS) and not study.done(), "the kill came too late"
        cluster.add_workers(1)
        assert study.result(timeout=120).failures == []
        assert (pickled, built) == ([LARGE], [])
        wait_until(lambda: not client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.tasks))
    assert trees_in(path) == trees_in(tmp_path / "local.h5")
    check_result(mpbh.Archive(path)[-1])


def test_a_client_is_an_executor_and_runs_keep_their_labels(cluster, path):
    twin = mpbh.Instance.from_costs(LARGE.matrix, label="twin")
    runs = [RUNS[0], RUNS[1] | {"instance": twin}]
    with Client(cluster.address, set_as_default=False) as client:
        for _ in range(2):
            mpbh.run_study(runs, path, executor=client, fresh=True)
    table = mpbh.Archive(path).table()
    assert (
        sorted(zip(table["seed"], table["name"], strict=True)) == [(0, "")] * 2 + [(1, "twin")] * 2
    )


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
def test_a_lost_scheduler_is_one_line(cluster, path, number):
    study = long_study(cluster, path)
    cluster.scheduler.send_signal(number)
    _, err = study.communicate(timeout=120)
    kept = len(trees_in(path))
    assert study.returncode == 1 and kept >= 3
    assert err.splitlines()[2:] == [
        f"mpbh: error: lost the Dask scheduler at {cluster.address}, with {kept} runs in {path}; "
        "the same command does the rest."
    ]


def test_a_lost_scheduler_fails_the_remaining_runs_of_a_users_executor(cluster, path):
    with ThreadPoolExecutor(1) as thread, Client(cluster.address, set_as_default=False) as client:
        running = thread.submit(mpbh.run_study, RUNS, path, executor=client.get_executor())
        wait_until(lambda: pending_runs(path) or running.done())
        cluster.scheduler.kill()
        study = running.result(timeout=120)
    assert study.ids and len(study.ids) + len(study.failures) == len(RUNS)
    assert {str(error) for _, error in study.failures} == {
        "the connection to the Dask scheduler is lost"
    }


def test_only_the_clients_own_thread_adds_futures(cluster, path):
    """That thread walks through them, without a lock, when the scheduler is lost."""
    writers = set()

    class Watched(dict):
        def __setitem__(self, key, state):
            writers.add(threading.get_ident())
            super().__setitem__(key, state)

    async def own_thread():
        return threading.get_ident()

    with Client(cluster.address, set_as_default=False) as client:
        client.futures = Watched()
        assert mpbh.run_study(RUNS[:3], path, executor=client).failures == []
        assert writers == {client.sync(own_thread)}


@pytest.mark.parametrize("failure", [TimeoutError, RuntimeError])
def test_a_client_that_fails_to_close_is_given_up(cluster, monkeypatch, failure):
    attempts = []

    async def fail(fast):
        attempts.append(failure)
        raise failure

    with monkeypatch.context() as patch:
        with dask_client(cluster.address) as client:
            patch.setattr(client, "_close", fail)
        client.__del__()
    assert attempts == [failure]
    client.status = "running"
    client.close()


def test_ctrl_c_does_not_wait_for_a_scheduler_that_hangs(cluster, path):
    study = long_study(cluster, path)
    cluster.scheduler.send_signal(signal.SIGSTOP)
    study.send_signal(signal.SIGINT)
    _, err = study.communicate(timeout=25)  # Dask by itself would wait for a minute
    assert study.returncode == 130 and len(err.splitlines()) == 3, err
    assert len(trees_in(path)) >= 3
