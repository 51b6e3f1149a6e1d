"""Surveys in dB, read for a radio."""

import io
import json
from math import inf

import numpy as np
import pytest

import mpbh
from mpbh import Instance, Radio
from tests.formats.writing import geojson, xlsx

RADIO = Radio.named("cc2420")
LOSSES = [[0, 60, inf], [64, 0, 71], [inf, 70, 0]]
ROWS = "a,b,-60\nb,a,-64\nb,c,-71\nc,b,-70\n"
SURVEY = "src,dst,rssi\n" + ROWS
NUMBERED = "0 1 -60\n1 0 -64\n1 2 -71\n2 1 -70\n"
K7 = '{"node_count": 3}\ndatetime,src,dst,channel,mean_rssi,pdr,tx_count\n'


def extended(header, cells):
    return "".join(f"{line},{cells if k else header}\n" for k, line in enumerate(SURVEY.split()))


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        SURVEY,
        ROWS,
        SURVEY + "a,a,0\na,c,\nc,a,n/a\n",
        SURVEY.replace("a,b,-60", "a,b,-58\na,b,-62\na,b,"),
        SURVEY.replace(",", ";").replace("-60", "-60,0"),
        "tx,rx,Path loss (dB)\n" + ROWS.replace("-", ""),
        "from,to,dB\n" + ROWS.replace("-", ""),
        "from,to,weight\n" + ROWS,
        "from,to,value\n" + ROWS.replace("\n", " dBm\n"),
        ROWS.replace("\n", " dBm\n"),
        extended("distance,cost,tx_power_dbm", "5,1,0"),
        K7
        + "".join(
            f"2018-01-11,{a},{b},11,{v},1.0,100\n"
            for a, b, v in np.loadtxt(io.StringIO(NUMBERED), int)
        ),
        "".join(f"gain {line}\n" for line in NUMBERED.splitlines()) + "noise 0 -105.0 4.0\n",
        ",a,b,c\na,,-60,\nb,-64,,-71\nc,,-70,\n",
        "".join(f"gain {line}\n" for line in NUMBERED.splitlines()).replace(" ", ",")
        + "noise,0,-105,4\n",
        SURVEY + "a,b,-999\na,c,-1000\nc,a,-1000\n",
        extended("noise_dbm,rssi_std", "-98,2"),
        ",0,1,2\n0,,60 dB,\n1,64 dB,,71 dB\n2,,70 dB,\n",
        ",1,2,3\n1,,-60,\n2,-64,,-71\n3,,-70,\n",
        "loss,a,b,c\na,0,60,inf\nb,64,0,71\nc,inf,70,0\n",
        "0,-60,-inf\n-64,0,-71\n-inf,-70,0\n",
        "[[null, -60, null], [-64, null, -71], [null, -70, null]]",
        npy(-np.array(LOSSES)),
        xlsx({"survey": [line.split(",") for line in SURVEY.split()]}),
    ],
    ids=lambda content: content[:30] if isinstance(content, str) else "binary",
)
def test_every_form_gives_the_same_losses(read, content):
    network = read(content, radio=RADIO)
    assert network.losses.tolist() == LOSSES
    assert network.radio == RADIO


def test_guesses_are_said(read):
    def losses(content, warning):
        return read(content, warning, radio=RADIO).losses.tolist()

    assert losses(NUMBERED, "--links 1,2,3 confirms") == LOSSES
    assert losses("0,60,inf\n64,0,71\ninf,70,0\n", "read as losses in dB") == LOSSES
    assert losses("0,-60,0\n-64,0,-71\n0,-70,0\n", "nothing heard") == LOSSES
    assert losses(extended("txpower", "4"), "--sent-dbm") == LOSSES
    assert losses(extended("loss", "3"), "and not 'loss'") == LOSSES
    rows = (
        "noon,0,1,11,-60,1,100\nnoon,1,0,11,-61,1,100\nnoon,1,,11,-70,1,100\nnoon,,,11,-70,1,100\n"
    )
    assert losses(K7 + rows, "skipped 2") == [[0, 60], [61, 0]]
    assert losses(extended("rssi_min", "-90"), None) == LOSSES


def test_points_below_ground_are_not_taken_for_a_survey(read):
    points = "1 2 -54\n2 7 -55\n3 1 -60\n4 3 -20\n"
    assert read(points, "read as positions", radio=RADIO).n == 4


def test_the_sending_power_applies_to_strengths_only(read):
    assert read(extended("txpower", "4"), radio=RADIO, sent_dbm=4).losses[0, 1] == 64
    losses = "a,b,loss_db\n" + ROWS.replace("-", "")
    assert read(losses, "no effect", radio=RADIO, sent_dbm=4).losses[0, 1] == 60


def test_a_pair_heard_one_way_is_no_link(read):
    reading = read.reading(SURVEY + "a,c,-50\n", radio=RADIO)
    assert "1 pair is heard one way only" in reading.description
    assert reading.instance.matrix[0, 2] == inf
    read(SURVEY + "d,a,-50\n", "no link of 'd' is heard both ways", radio=RADIO)
    read("src,dst,rssi\na,b,-50\nb,c,-60\n", "list it each way round", radio=RADIO)


def test_a_triangle_and_an_undirected_graph_hold_for_both_directions(read):
    both = [[0, 60, inf], [60, 0, 70], [inf, 70, 0]]
    assert read("rssi,a,b,c\na,,-60,\nb,,,-70\nc,,,\n", radio=RADIO).losses.tolist() == both
    links = [{"source": 0, "target": 1, "rssi": -60}, {"source": 1, "target": 2, "rssi": -70}]
    graph = {"directed": False, "nodes": [{"id": v} for v in range(3)], "links": links}
    assert read(json.dumps(graph), radio=RADIO).losses.tolist() == both
    read(json.dumps(graph | {"directed": True}), "no pair is heard both ways", radio=RADIO)


@pytest.mark.parametrize("scale", [1, 100])
def test_delivery_ratios_are_averaged_and_the_worse_direction_counts(read, scale):
    rows = [("a,b,-60", 1.02), ("a,b,", 0.38), ("b,a,-64", 1), ("b,c,-71", 1), ("c,b,-70", 0.9)]
    text = "src,dst,rssi,pdr\n" + "".join(f"{row},{pdr * scale:g}\n" for row, pdr in rows)
    for least, linked in (0.7, [True, True]), (0.9, [False, True]), (0.91, [False, False]):
        costs = read(text, radio=RADIO, min_pdr=least).matrix
        assert np.isfinite(costs[1, [0, 2]]).tolist() == linked


def test_costs_take_a_least_delivery_ratio_too(read):
    costs = read("from,to,cost,pdr\na,b,1,0.5\nb,c,2,0.95\n", min_pdr=0.9).matrix
    assert costs[1].tolist() == [inf, 0, 2]


@pytest.mark.parametrize(
    "content",
    [
        "from,to,distance\na,b,10\nb,c,20\na,c,30\n",
        "distance,a,b,c\na,0,10,30\nb,10,0,20\nc,30,20,0\n",
    ],
)
def test_lengths_lose_what_they_would_between_positions(read, content):
    model = {"radio": RADIO, "exponent": 3, "reference_loss": 40, "max_range": 25}
    low, high = 10 ** (-15 / 10), 10 ** (-5 / 10)  # for 70 and 79.03 dB, with 85 to spend at 0 dBm
    assert read(content, **model).matrix.tolist() == [[0, low, inf], [low, 0, high], [inf, high, 0]]


def test_positions_take_the_radio_and_become_metres(read):
    model = {"radio": RADIO, "exponent": 3, "reference_loss": 41}
    assert (
        read("x,y\n0,0\n3,4\n", **model).key == Instance.from_points([[0, 0], [3, 4]], **model).key
    )
    for text in "x (km),y (km)\n0,0\n3,4\n", "x,y\n0 km,0 km\n3 km,4 km\n":
        assert read(text, "needs metres", radio=RADIO).points[1].tolist() == [3000, 4000]
        assert read(text).points[1].tolist() == [3, 4]


def test_a_coordinate_system_in_feet_becomes_metres(read):
    pytest.importorskip("pyproj")
    long_island = geojson([[1_000_000, 200_000], [1_003_937, 200_000]], "EPSG:2263")
    points = read(long_island, "needs metres", radio=RADIO).points
    assert points[1, 0] - points[0, 0] == pytest.approx(1200)


def test_the_radio_may_be_a_name_or_a_file(read, tmp_path):
    (own := tmp_path / "own.toml").write_text("levels = [-10, 0]\nsensitivity = -90\n")
    survey = read.save(SURVEY)
    assert mpbh.read(survey, radio="CC2420", margin=0).radio == Radio.named("cc2420", margin=0)
    assert mpbh.read(survey, radio=RADIO, minimise="current").radio.unit == "mA"
    for path in own, str(own):
        assert mpbh.read(survey, radio=path, sensitivity=-80).radio == Radio([-10, 0], -80)


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (SURVEY.replace("-64", "64"), {}, ["line 3", "positive RSSI"]),
        (SURVEY.replace("-", ""), {}, ["positive RSSI", "'loss'"]),
        ("rssi,a,b\na,0,-60\nb,60,0\n", {}, ["line 3", "positive RSSI"]),
        ("a,b,loss_db\n" + ROWS, {}, ["cannot be negative", "'gain'"]),
        (SURVEY, {"sent_dbm": -62}, ["more than the -62 dBm"]),
        ("from,to,cost\na,b,5\n", {}, ["costs, which take no radio"]),
        ("from,to,noise_dbm,tx_dbm\na,b,-98,-3\n", {}, ["no column of RSSI or loss"]),
        ("from,to,lqi\na,b,105\n", {}, ["no level follows"]),
        (SURVEY, {"min_pdr": 0.9}, ["--min-pdr needs a column"]),
        (extended("pdr", "-1"), {"min_pdr": 0.9}, ["line 2", "a share"]),
        ("rssi,a,b\na,0,-60\nb,-60,0\n", {"min_pdr": 0.9}, ["--min-pdr does not apply"]),
        (SURVEY, {"exponent": 3}, ["--exponent does not apply"]),
        (SURVEY, {"max_range": 3}, ["--max-range does not apply"]),
        (SURVEY, {"reference_loss": 40}, ["--reference-loss does not apply"]),
        ("x,y\n0,0\n3,4\n", {"sent_dbm": 0}, ["--sent-dbm does not apply"]),
        (SURVEY, {"leaves": ["z"]}, ["no node is named 'z'"]),
        (SURVEY, {"leaves": ["a,b"]}, ["no comma"]),
    ],
)
def test_bad_surveys_are_refused_with_the_cause(read, content, options, words):
    read.refuses(content, *words, radio=RADIO, **options)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"margin": 3}, "--margin needs a radio"),
        ({"sent_dbm": 3}, "--sent-dbm needs a radio"),
        ({"radio": RADIO, "min_pdr": 90}, "such as 0.9"),
        ({"radio": RADIO, "sent_dbm": float("nan")}, "finite"),
        ({"radio": 5}, "must be a Radio"),
        ({"radio": RADIO, "leaves_where": "battery"}, "COL=VALUE"),
    ],
)
def test_bad_options_are_refused(read, options, words):
    with pytest.raises(mpbh.InputError, match=words):
        mpbh.read(read.save(SURVEY), **options)
