import os
import signal
import subprocess

import h5py
import pytest

import mpbh
from tests.checker import check_result
from tests.studying import background, command, pending_runs, trees_in, wait_until

SMALL = "run", "--sizes", 50, "--algorithm", "mprtc", "--jobs", 1


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_suite_stands_beside_the_paper_and_resumes(capsys):
    words = "run", "--suite", "orlib", "--sizes", 50, "--algorithm", "constructive", "vns"
    status, table, err = command(capsys, *words, "--runs", 2, "--seed", 5, "--jobs", 1)
    assert status == 0 and "36 runs to do; skipped 0" in err
    archive = mpbh.Archive("runs/archive.h5")
    assert sorted(archive.table()["seed"]) == [5] * 18 + [6] * 18
    for run in archive:
        check_result(run)
    powers = archive.table(name="estein50-1", max_hops=7, algorithm="vns")["power"]
    row = next(line.split() for line in table.splitlines() if " vns " in line)
    assert row[:6] == [
        "estein50-1",
        "D=7",
        "vns",
        "2",
        f"{min(powers):.4f}",
        f"{powers.mean():.4f}",
    ]
    assert row[-5:] == ["1.61", "1.61", "0.00", "0.36", "yes"]

    command(capsys, *SMALL, "--runs", 1)  # other runs stay out of the study's table
    status, again, err = command(capsys, *words, "--runs", 2, "--seed", 5)
    assert (status, again) == (0, table) and "skipped 36" in err


def test_fresh_and_a_time_limit_make_new_runs(capsys):
    for options in [], ["--fresh"], ["--time-limit", 30]:
        assert "9 runs to do" in command(capsys, *SMALL, "--runs", 1, *options)[2]
    assert len(mpbh.Archive("runs/archive.h5")) == 27


def test_failures_are_named_and_set_the_status(tmp_path, capsys):
    (tmp_path / "s.toml").write_text('instances = ["estein10-1", "estein10000-1"]\nmax_hops = 6')
    status, out, err = command(
        capsys, "run", "--suite", "s.toml", "--algorithm", "vns", "--jobs", 1
    )
    assert status == 1 and "estein10-1" in out
    assert "run failed (estein10000-1, D=6, vns, seed 2): vns serves at most" in err
    assert "3 failed" in err
    options = "--algorithm", "vns", "--jobs", 1, "--sizes", 10000, "--runs", 30
    status, out, err = command(capsys, "run", "--suite", "s.toml", *options)
    assert (status, out, err.count("run failed")) == (1, "", 20) and "30 failed" in err


@pytest.mark.parametrize(
    "options, cause",
    [
        (["--suite", "orlob"], "no suite"),
        (["--sizes", 51], "its sizes are [50, 100, 250, 500]"),
        (["--runs", 0], "--runs"),
        (["--seed", -1], "--seed"),
        (["--jobs", 0], "jobs"),
        (["--time-limit", "nan"], "time_limit"),
        (["--algorithm", "vns:k=1"], "no setting 'k'"),
    ],
)
def test_bad_options(options, cause, tmp_path, capsys):
    status, out, err = command(capsys, "run", *options)
    assert (status, out) == (2, "") and cause in err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("number, status", [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_a_stopped_study_keeps_what_finished(number, status, capsys):
    words = "--sizes", 50, "--algorithm", "vnd", "--archive", "a.h5"
    with background("mpbh.run", *words, "--runs", 50, "--jobs", 2, stderr=subprocess.PIPE) as study:
        wait_until(lambda: pending_runs("a.h5") >= 3)
        # A terminal sends Ctrl-C to the workers too. A kill must not leave them behind.
        (os.killpg if number == signal.SIGINT else os.kill)(study.pid, number)
        _, err = study.communicate(timeout=60)  # which ends when the last worker has gone
    assert study.returncode == status and b"Traceback" not in err
    with h5py.File("a.h5", "r") as file:
        merged = len(file["runs/id"])
    assert 3 <= len(trees_in("a.h5")) < 450
    assert number == signal.SIGKILL or merged == len(trees_in("a.h5"))
    assert not mpbh.Archive("a.h5").select(stop_reason="interrupted")
