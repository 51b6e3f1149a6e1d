import os
import signal
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import suppress

import pytest

import mpbh
from mpbh.experiment.pool import LocalPool
from mpbh.experiment.task import Task
from tests.studying import archive_of, copy_of, pending_runs, quick_run, trees_in

NET = mpbh.orlib(10, 1)
RUN = {"instance": NET, "max_hops": 4, "algorithm": "vns"}
RUNS = [RUN | {"instance": mpbh.orlib(30, 1), "seed": seed} for seed in range(6)]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.h5"


def test_trees_do_not_depend_on_the_executor(tmp_path):
    runs = [
        run | {"algorithm": name} for run in RUNS[:2] for name in ("vns", "gls", "aco", "anneal")
    ]
    mpbh.run_study(runs, tmp_path / "one.h5", jobs=1)
    mpbh.run_study(runs, tmp_path / "two.h5", jobs=2)
    with ThreadPoolExecutor(3) as threads:
        mpbh.run_study(runs, tmp_path / "threads.h5", executor=threads)
    one, two, three = (trees_in(tmp_path / f"{name}.h5") for name in ("one", "two", "threads"))
    assert len(one) == len(runs)
    assert one == two == three


def test_only_what_the_archive_lacks_is_run(path):
    (first,) = mpbh.run_study([RUN], path).ids
    same = [
        RUN | {"algorithm": mpbh.VNS(k_max=30), "seed": 0.0},
        RUN | {"instance": mpbh.Instance.from_points(NET.points, label="renamed")},
    ]
    others = [
        RUN | change
        for change in (
            {"instance": mpbh.orlib(10, 2)},
            {"instance": mpbh.Instance.from_points(NET.points, exponent=3)},
            {"instance": mpbh.Instance.from_points(NET.points, max_range=5)},
            {"max_hops": 5},
            {"max_hops": None, "gateway": 0, "max_depth": 4},
            {"max_hops": None, "gateway": "2", "max_depth": 4},
            {"max_hops": None, "gateway": 0, "max_depth": 3},
            {"algorithm": "vnd"},
            {"algorithm": "vns:k_max=3"},
            {"time_limit": 60},
            {"target": 0},
            {"threads": 2},
            {"seed": 1},
        )
    ]
    study = mpbh.run_study(same + others, path, jobs=1)
    assert (study.ids[0], study.skipped, len(study.ids)) == (first, 1, 1 + len(others))
    again = mpbh.run_study(same + others, path, jobs=1)
    assert (again.ids, again.skipped) == (study.ids, len(study.ids))
    fresh = mpbh.run_study([RUN], path, fresh=True)
    assert fresh.skipped == 0 and fresh.ids != [first]
    assert len(mpbh.Archive(path)) == len(study.ids) + 1


def test_runs_cut_short_or_warm_started_do_not_count(path):
    run = quick_run(algorithm="vns")
    cut_short = [copy_of(run, stop_reason=reason) for reason in ("interrupted", "callback")]
    archive_of(path, [*cut_short, quick_run(algorithm="vns", initial=run)])
    assert mpbh.run_study([RUN], path).skipped == 0


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_failure_stops_nothing_else(path, jobs):
    study = mpbh.run_study([RUN | {"max_hops": 1}, RUN], path, jobs=jobs)
    ((keywords, error),) = study.failures
    assert keywords["max_hops"] == 1 and isinstance(error, mpbh.InfeasibleError)
    assert study.ids == [run.id for run in mpbh.Archive(path)] != []


@pytest.mark.parametrize(
    "runs, options, cause",
    [
        ([RUN, RUN | {"seed": -1}], {}, "seed"),
        ([RUN | {"callback": print}], {}, "no 'callback'"),
        ([{"max_hops": 4}], {}, "Instance"),
        ([NET], {}, "dict"),
        (RUN, {}, "list of dicts"),
        ("orlob", {}, "no suite"),
        ([RUN], {"jobs": 0}, "jobs"),
        ([RUN], {"jobs": 1, "executor": Executor()}, "not both"),
        ([RUN], {"executor": 4}, "Executor"),
    ],
)
def test_bad_input_is_refused_before_anything_is_done(path, runs, options, cause):
    with pytest.raises(mpbh.InputError, match=cause):
        mpbh.run_study(runs, path, **options)
    assert not path.exists()


def test_ctrl_c_within_a_run_ends_the_study_without_that_run(path, monkeypatch):
    def solve(task):
        press = (lambda _: signal.raise_signal(signal.SIGINT)) if task.options.seed == 2 else None
        return mpbh.solve(**task.keywords, callback=press)

    monkeypatch.setattr(Task, "solve", solve)
    with pytest.raises(KeyboardInterrupt):
        mpbh.run_study(RUNS, path, jobs=1)
    assert mpbh.Archive(path).table()["seed"].tolist() == [0, 1]


@pytest.mark.parametrize("executor", [None, "here"])
def test_a_swallowed_ctrl_c_still_ends_the_study(path, monkeypatch, executor):
    def solve(task):
        if task.options.seed == 2 and executor is None:
            with suppress(KeyboardInterrupt):
                signal.raise_signal(signal.SIGINT)
        return mpbh.solve(**task.keywords)

    class Swallowing(Executor):
        def submit(self, _):
            with suppress(KeyboardInterrupt):
                signal.raise_signal(signal.SIGINT)
            return Future()

    monkeypatch.setattr(Task, "solve", solve)
    with pytest.raises(KeyboardInterrupt):
        mpbh.run_study(RUNS, path, **({"executor": Swallowing()} if executor else {"jobs": 1}))
    assert mpbh.Archive(path).table()["seed"].tolist() == ([] if executor else [0, 1])


def test_a_run_cut_on_its_worker_is_a_failure(path, monkeypatch):
    monkeypatch.setattr(Task, "solve", lambda _: copy_of(quick_run(), stop_reason="interrupted"))
    with ThreadPoolExecutor(1) as executor:
        ((_, error),) = mpbh.run_study([RUN], path, executor=executor).failures
    assert isinstance(error, InterruptedError) and len(mpbh.Archive(path)) == 0


def test_ctrl_c_does_not_wait_for_a_long_merge(path, monkeypatch):
    def solve(task):
        if task.options.seed == 2:
            raise KeyboardInterrupt
        return mpbh.solve(**task.keywords)

    monkeypatch.setattr(Task, "solve", solve)
    monkeypatch.setattr("mpbh.archive.store._QUICK_MERGE_RUNS", 1)
    with pytest.warns(UserWarning, match=r"runs \(2\) are safe"), pytest.raises(KeyboardInterrupt):
        mpbh.run_study(RUNS, path, jobs=1)
    assert pending_runs(path) == 2
    assert mpbh.run_study(RUNS[:2], path).skipped == 2


def test_ctrl_c_keeps_results_that_were_not_collected_yet(path):
    futures = []

    class Interrupting(Executor):
        def submit(self, solve):
            if len(futures) == 3:
                for future, earlier in futures[:2]:
                    future.set_result(earlier())
                raise KeyboardInterrupt
            futures.append((Future(), solve))
            return futures[-1][0]

    with pytest.raises(KeyboardInterrupt):
        mpbh.run_study(RUNS, path, executor=Interrupting())
    assert len(mpbh.Archive(path)) == 2
    assert futures[2][0].cancelled()


def test_a_broken_executor_fails_the_runs_and_does_not_hang(path):
    broken = ThreadPoolExecutor()
    broken.shutdown()
    assert len(mpbh.run_study(RUNS, path, executor=broken).failures) == len(RUNS)


def test_the_local_pool_outlives_its_workers():
    with LocalPool(1) as pool:
        first = pool.submit(os.getpid).result()
        os.kill(first, signal.SIGKILL)
        assert pool.submit(os.getpid).result() != first
        with pytest.raises(ChildProcessError, match="exit status 7"):
            pool.submit(os._exit, 7).result()
        last = pool.submit(os.getpid).result()
        pool.submit(signal.pause)
    with pytest.raises(ProcessLookupError):
        os.kill(last, 0)
