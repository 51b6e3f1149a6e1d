"""A real scheduler and two workers, started here, on loopback only."""

import json
import subprocess
from contextlib import ExitStack

from tests.studying import background, command, pending_runs, trees_in, wait_until

LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
SUITE = """
    instances = ["estein50-1", "estein30-1"]
    max_hops = [1, 6]
    algorithms = ["vns", "gls"]
    runs = 10
"""


def test_a_cluster_gives_the_same_trees_though_a_worker_is_killed(tmp_path, capsys):
    (tmp_path / "suite.toml").write_text(SUITE)
    study = "run", "--suite", tmp_path / "suite.toml", "--archive"
    assert command(capsys, *study, tmp_path / "local.h5", "--jobs", 1)[0] == 3

    contact, log, path = tmp_path / "scheduler.json", tmp_path / "log", tmp_path / "cluster.h5"
    with ExitStack() as stack:
        output = {"stderr": stack.enter_context(log.open("a")), "cwd": tmp_path}

        def dask(*words):
            return stack.enter_context(background("dask", *words, *LOOPBACK, **output))

        dask("scheduler", "--port", 0, "--scheduler-file", contact)
        wait_until(lambda: contact.exists() and contact.read_text().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        options = "--no-nanny", "--nthreads", 1, "--local-directory", tmp_path
        workers = [dask("worker", address, *options) for _ in range(2)]
        wait_until(lambda: log.read_text().count("Registered to") == 2)

        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        client = stack.enter_context(
            background("mpbh", *study, path, "--scheduler", address, **pipes)
        )
        wait_until(lambda: pending_runs(path) or client.poll() is not None)
        workers[0].kill()
        assert pending_runs(path) < 40 and client.poll() is None, "the kill came too late"
        out, err = client.communicate(timeout=120)

    assert client.returncode == 3, err
    assert "2 workers" in err and err.count("run failed") == 40
    assert "estein50-1" in out
    assert trees_in(path) == trees_in(tmp_path / "local.h5")
