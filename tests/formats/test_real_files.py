import json

import pytest

import mpbh
from mpbh.cli import main
from tests.checker import SHARED, check_parent, needs_shared

pytestmark = [needs_shared, pytest.mark.filterwarnings("ignore::UserWarning")]


@pytest.mark.parametrize(
    ("file", "n", "columns"),
    [
        ("positions/intel_mote_locs.txt", 54, "'moteid'; x, y from 'x_location', 'y_location'"),
        ("positions/iotlab_grenoble.csv", 250, "'mac'; x, y, z from 'x', 'y', 'z'"),
        ("positions/iotlab_lille.json", 232, "'network_address'; x, y, z from 'x', 'y', 'z'"),
        ("positions/metr_la_sensor_locations.csv", 207, "'sensor_id'; latitude, longitude"),
        ("positions/pems_bay_sensor_locations.csv", 325, "column 1; x, y from column 2, column 3"),
        (
            "positions/aot_chicago_nodes.csv",
            126,
            "'node_id'; latitude, longitude from 'lat', 'lon'",
        ),
        ("positions/madrid_air_stations.csv", 24, "'CODIGO'; latitude, longitude from 'LATITUD', "),
        (
            "positions/inmet_brazil_stations.csv",
            566,
            "'CD_ESTACAO'; latitude, longitude from 'VL_L",
        ),
        (
            "positions/iceland_weather_stations.geojson",
            280,
            "'station_number'; latitude, longitude",
        ),
        ("tsplib/a280.tsp", 280, "EUC_2D"),
        ("tsplib/att48.tsp", 48, "ATT"),
        ("tsplib/bays29.tsp", 29, "EXPLICIT"),
        ("tsplib/berlin52.tsp", 52, "EUC_2D"),
        ("tsplib/d198.tsp", 198, "EUC_2D"),
        ("tsplib/gr17.tsp", 17, "EXPLICIT"),
        ("tsplib/ulysses16.tsp", 16, "latitude, longitude"),
    ],
)
def test_real_files_solve_with_only_a_bound(file, n, columns, capsys):
    quick = ["--time-limit", "0.02", "--no-archive", "--json"]
    assert main(["solve", str(SHARED / file), "--max-hops", "8", *quick]) == 0
    out, err = capsys.readouterr()
    printed = json.loads(out)
    assert printed["n"] == n
    assert columns in err.splitlines()[0]
    assert ("--latlon 2,3" in err) == ("pems_bay" in file)
    check_parent(mpbh.read(SHARED / file), printed["parent"], printed["power"], max_hops=8)


@pytest.mark.parametrize(
    "file",
    [
        "grenoble_links.csv",
        "strasbourg_links.csv",
        "6tisch_grenoble.k7.gz",
        "15-15-tight-mica2-grid.txt",
    ],
)
def test_surveys_ask_for_a_radio(file):
    with pytest.raises(mpbh.InputError, match="--radio"):
        mpbh.read(SHARED / "links" / file)


def test_or_library_files_match_the_generator():
    network = mpbh.read(SHARED / "orlib/estein50.txt", instance=7)
    assert (network.key, network.label) == (mpbh.orlib(50, 7).key, "estein50-7")
    assert mpbh.read(SHARED / "orlib/estein1.txt", instance=46).n > 1
