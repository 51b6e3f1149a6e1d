"""What the tests of archives, studies and reports share."""

import csv
import dataclasses
import io
import json
import uuid
from pathlib import Path

import h5py
import numpy as np

import mpbh
from mpbh.archive.record import Record
from mpbh.cli import main
from mpbh.instance import changed
from mpbh.model.hardware import Installed
from mpbh.model.nodes import Placement
from runs.cluster import background as background
from runs.cluster import wait_until as wait_until

ROOT = Path(__file__).resolve().parents[1]
AWKWARD_NAMES = ["007", "", "naïve 東京 🛰", "nul\0", "\ud800", "\uffff0000", "=1+1", "a\nb", "$_\\"]


def quick_run(nr=1, max_hops=4, algorithm="mprtc", **keywords):
    return mpbh.solve(mpbh.orlib(10, nr), max_hops, algorithm=algorithm, **keywords)


def copy_of(result, **changes):
    """Another run that happened to find the same tree."""
    return dataclasses.replace(result, id=uuid.uuid4().hex, **changes)


def runs_of_every_kind():
    """Each kind of instance, bound, setting and limit."""
    values = np.random.default_rng(0).random((len(AWKWARD_NAMES), 3))
    lengths = np.abs(values[:, None, 0] - values[None, :, 0])
    lengths[0, 1] = lengths[1, 0] = np.inf
    space = mpbh.Instance.from_points(values, 3.5, 0.9, AWKWARD_NAMES, label="3-D \0 é")
    globe = mpbh.Instance.from_latlon(values[:, 0], 179.5 + values[:, 1], label="date line")
    matrix = mpbh.Instance.from_costs(lengths, label="matrix")
    first = mpbh.solve(mpbh.orlib(50, 1), 7, algorithm="vns:k_max=5", seed=2**63 - 1)
    return [
        first,
        mpbh.solve(first.instance, 7, algorithm="aco", initial=first, time_limit=60),
        mpbh.solve(space, gateway="nul\0", max_depth=3, algorithm="gls", target=0),
        mpbh.solve(globe, 4, threads=2),
        mpbh.solve(matrix, gateway=0, max_depth=2, algorithm="constructive"),
        mpbh.solve(mpbh.Instance.from_points([[1, 2]]), 0),
    ]


def runs_of_the_new_kinds():
    """Radios, losses, leaves, several gateways and surveys with positions, alone and together."""
    n = len(AWKWARD_NAMES)
    values = np.random.default_rng(1).random((n, n))
    points, degrees = 30 * values[:, :2], (values[:, 0] / 100, 20 + values[:, 1] / 100)
    loss = 60 + 30 * values
    loss[0, 1] = np.inf
    own = mpbh.Radio([-20, -7.5, 0], -95, margin=3, currents=[5, 7, 11], minimise="current")
    preset = mpbh.Radio.named("sx1262", margin=12)
    survey = mpbh.Instance.from_losses(loss, own, AWKWARD_NAMES, label="survey", leaves=[7, 8])
    placed = Placement(np.where(values[:, :1] < 0.8, np.column_stack(degrees), np.nan), True)
    hall = mpbh.Instance.from_points(points, 3, radio=mpbh.Radio.named("at86rf231"), label="hall")
    farm = mpbh.Instance.from_latlon(*degrees, 3.5, 900, radio=preset, reference_loss=35)
    return [
        mpbh.solve(hall, 5, algorithm="vns"),
        mpbh.solve(mpbh.Instance.from_points(points, leaves=[0, 3], label="leaves"), 4),
        mpbh.solve(mpbh.orlib(10, 1), gateways=[7, 2], max_depth=2),
        mpbh.solve(survey, gateways=["007", "nul\0", "=1+1"], max_depth=2, algorithm="exact"),
        mpbh.solve(changed(survey, display_placement=placed), gateway=2, max_depth=3),
        mpbh.solve(farm, 6),
    ]


def survey_rows(n=12):
    """The ends, losses and delivery ratios of a small survey. Some of its rows were not heard."""
    random = np.random.default_rng(2)
    places = 40 * random.random((n, 2))
    ends = np.argwhere(~np.eye(n, dtype=bool))
    metres = np.linalg.norm(places[ends[:, 0]] - places[ends[:, 1]], axis=1)
    losses = (45 + 25 * np.log10(metres) + random.normal(0, 2, len(ends))).round(1)
    ratios = ((92 - losses) / 14 + random.normal(0, 0.05, len(ends))).clip(0.05, 1).round(2)
    losses[::17], ratios[::17], ratios[5] = np.inf, 0, np.nan
    return ends, losses, ratios


def survey(margin=10, **keywords):
    ends, losses, ratios = survey_rows()
    radio, given = mpbh.Radio.named("at86rf231", margin=margin), {"delivery_ratios": ratios}
    return mpbh.Instance.from_survey(ends, losses, radio, label="survey", **given | keywords)


def long_list(n=5001):
    """Ends and values for more nodes than a matrix may have: two hubs, each linked to all."""
    others = np.arange(2, n)
    ends = np.column_stack([np.arange(2).repeat(n - 2), np.tile(others, 2)])
    return ends, 60.0 + ends.sum(axis=1) % 7 * 3


def runs_on_short_lists():
    """These need no version 3: a list of costs, and a survey with and without its ratios."""
    ends, losses, _ = survey_rows()
    upward = (ends[:, 0] < ends[:, 1]) & (losses < 80)
    costs = mpbh.Instance.from_links(ends[upward], losses[upward], exponent=2, label="costs")
    nets = costs, survey(delivery_ratios=None), survey(sent_dbm=3), survey(min_pdr=0.6)
    return [mpbh.solve(net, gateway=0, max_depth=4, time_limit=0.02) for net in nets]


def runs_of_version_3():
    """Survival, delivery, hardware, an installed plan and long lists, alone and together."""
    points = 30 * np.random.default_rng(3).random((len(AWKWARD_NAMES), 2))
    own = mpbh.Radio([-9, 0, 6], -98, currents=[8, 12, 20], name="roof \0 é")
    hardware = {
        0: mpbh.Hardware(own, gain=6, weight=0),
        1: mpbh.Hardware("cc2538", max_dbm=3),
        4: mpbh.Hardware(min_dbm=-5, weight=2.5),
    }
    radio = mpbh.Radio.named("cc2420")
    mixed = mpbh.Instance.from_points(
        points, 3, None, AWKWARD_NAMES, radio=radio, hardware=hardware
    )
    dbm, parent = np.full(12, np.nan), np.array([-1, *[0] * 9, -2, -2], np.int32)
    dbm[2] = 0
    was = Installed(dbm, parent, np.array([11], np.int32), ("nul\0", "=gone"))
    floors = {2: mpbh.Hardware(min_dbm=0), 0: mpbh.Hardware(gain=3)}
    grown = changed(survey(delivery=0.8, min_pdr=0.3, hardware=floors, leaves=[7]), installed=was)
    ends, values = long_list()
    both_ways = np.concatenate([ends, ends[:, ::-1]]), np.tile(values, 2)
    wide = mpbh.Instance.from_survey(*both_ways, radio, (90 - both_ways[1]) / 30, min_pdr=0.45)
    one, two = {"gateway": 0, "max_depth": 4}, {"gateways": [0, 1], "max_depth": 3}
    proven = {"algorithm": "exact", "time_limit": None}  # a hurried plan may need no backup link
    runs = [
        (mpbh.orlib(10, 1), one | proven | {"survive": "relays", "failure_depth": 6}),
        (survey(), two | {"survive": "all"}),
        (survey(delivery=0.8, sent_dbm=3), one),
        (mixed, {"max_hops": 5}),
        (grown, two | {"survive": "relays"}),
        (mpbh.Instance.from_links(ends, values, label="long"), two),
        (wide, two),
    ]
    return [mpbh.solve(net, **{"time_limit": 0.02} | asked) for net, asked in runs]


def version(path):
    with h5py.File(path, "r") as file:
        return file.attrs["format_version"]


def datasets(path):
    with h5py.File(path, "r") as file:
        return dict(_datasets_in(file))


def _datasets_in(group):
    """Under each of their names, of which h5py's own `visit` gives only one."""
    for member in group.values():
        if isinstance(member, h5py.Group):
            yield from _datasets_in(member)
        else:
            yield member.name[1:], member[()]


def assert_only_added(before, after):
    grown = datasets(after)
    for name, values in datasets(before).items():
        np.testing.assert_array_equal(grown[name][: len(values)], values, name)


def archive_of(path, results):
    with mpbh.Archive(path) as archive:
        for result in results:
            archive.append(result)
    return archive


def assert_same_run(restored, original):
    ours, theirs = Record.of(restored), Record.of(original)
    assert ours.row == theirs.row
    np.testing.assert_equal(ours.series, theirs.series)
    assert restored.settings == original.settings
    assert restored.instance.names == original.instance.names
    for name in "level", "spare_parents", "tx_dbm", "node_power", "backup_links", "delivery":
        np.testing.assert_array_equal(getattr(restored.tree, name), getattr(original.tree, name))
    assert (restored.survive, restored.failure_depth) == (original.survive, original.failure_depth)
    assert restored.gateways == original.gateways
    assert repr(restored.instance.radio) == repr(original.instance.radio)


def trees_in(path):
    """Each run's tree, by what was asked of it."""
    runs = list(mpbh.Archive(path))
    trees = {
        (r.instance.key, r.max_hops, r.algorithm, json.dumps(r.settings), r.seed): r.tree.parent
        for r in runs
    }
    assert len(trees) == len(runs), "a run was doubled"
    return {key: parent.tolist() for key, parent in trees.items()}


def command(capsys, *words):
    """The exit status, stdout and stderr of a command line."""
    status = main([str(word) for word in words])
    return status, *capsys.readouterr()


def reported(capsys, path, *words):
    """The rows of the table of results."""
    status, out, err = command(capsys, "report", path, "--format", "csv", *words)
    assert status == 0, err
    return list(csv.DictReader(io.StringIO(out)))


def pending_runs(path):
    try:
        return sum(file.suffix == ".run" for file in Path(f"{path}.pending").iterdir())
    except FileNotFoundError:
        return 0
