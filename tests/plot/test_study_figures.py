import io

import numpy as np
import pytest
from matplotlib.figure import Figure

import mpbh
from tests.studying import archive_of, command, copy_of, quick_run, runs_of_every_kind


def traced(seconds, power, **changes):
    trace = mpbh.Trace(np.array(seconds, float), np.array(seconds) * 10, np.array(power, float))
    return copy_of(quick_run(), trace=trace, **changes)


@pytest.fixture(scope="module")
def runs():
    return [
        traced([1, 2, 3], [9, 5, 5]),
        traced([1, 4, 8], [7, 3, 3]),
        traced([3, 6, 7], [8, 1, 1]),
        traced([1, 2], [6, 6], time_limit=2.0),
    ]


@pytest.mark.parametrize("x, unit", [("seconds", 1), ("evaluations", 10)])
def test_convergence_is_the_median_over_seeds(runs, x, unit):
    ax = Figure().add_subplot()
    assert mpbh.plot.convergence(runs, ax, x=x) is ax
    assert [line.get_label() for line in ax.lines] == ["mprtc", "mprtc (2 s)"]
    work, median = ax.lines[0].get_data()
    moments = unit * np.array([1.5, 2.5, 3.5, 5, 7.5])
    assert np.interp(moments, work, median).tolist() == [9, 7, 7, 5, 3]
    band = np.concatenate([path.vertices for path in ax.collections[0].get_paths()])
    assert set(band[band[:, 0] > 7 * unit, 1]) == {2, 4}


def test_time_to_target_counts_runs_that_never_arrive(runs):
    ax = mpbh.plot.time_to_target(runs, Figure().add_subplot(), target=3)
    seconds, share = ax.lines[0].get_data()
    assert list(seconds[1:-1]) == [4, 6]
    assert list(share) == [0, 1 / 3, 2 / 3, 2 / 3]
    assert not ax.lines[1].get_ydata().any()


def test_trees_shows_each_algorithm_s_best():
    runs = [quick_run(algorithm=name, seed=s) for name in ("mprtc", "vns") for s in range(4)]
    axes = mpbh.plot.trees(runs, Figure().subplots(2, 2))
    best = min(run.power for run in runs[4:]), min(run.power for run in runs[:4])
    titles = [f"vns\nW = {best[0]:#.5g}", f"mprtc\nW = {best[1]:#.5g}"]
    assert [ax.get_title() for ax in axes] == titles
    with pytest.raises(mpbh.InputError, match="2 algorithms"):
        mpbh.plot.trees(runs, axes[0])


@pytest.mark.parametrize("draw", ["convergence", "time_to_target", "trees"])
def test_different_instances_and_bounds_are_never_pooled(draw):
    for results in [quick_run(), quick_run(max_hops=5)], [quick_run(), quick_run(nr=2)], [], "a.h5":
        with pytest.raises(mpbh.InputError):
            getattr(mpbh.plot, draw)(results)


@pytest.mark.filterwarnings("error")
def test_every_kind_of_run_can_be_drawn():
    for run in runs_of_every_kind():
        left, middle, right = Figure().subplots(1, 3)
        mpbh.plot.convergence([run], left, x="evaluations")
        mpbh.plot.time_to_target([run], middle)
        mpbh.plot.trees([run], [right])
        assert left.lines[0].get_ydata()[-1] == run.power
        assert middle.lines[0].get_ydata()[-1] == 1


def test_a_name_is_not_a_formula():
    net = mpbh.Instance.from_points(mpbh.orlib(10, 1).points, label=r"$\bad{$")
    ax = mpbh.plot.convergence([mpbh.solve(net, 4, algorithm="vnd")], Figure().add_subplot())
    ax.figure.savefig(picture := io.BytesIO(), format="svg")
    assert b"D=4" in picture.getvalue()


def test_the_command_needs_no_option(tmp_path, capsys):
    archive_of(tmp_path / "a.h5", [quick_run(1), quick_run(2), quick_run(2, algorithm="vns")])
    status, out, err = command(capsys, "plot", tmp_path / "a.h5")
    assert (status, out) == (0, f"{tmp_path / 'a-convergence.png'}\n")
    assert "Drawing estein10-2, D=4" in err
    assert (tmp_path / "a-convergence.png").read_bytes().startswith(b"\x89PNG")
