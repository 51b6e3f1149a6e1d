"""Tables of hardware."""

import io
import json

import numpy as np
import pytest

import mpbh
from mpbh import Hardware, Instance, Radio
from mpbh.instance import network_of
from tests.formats.writing import xlsx
from tests.studying import command

RADIO = Radio.named("cc2420", margin=6)
POINTS, NAMES = [[0, 0], [30, 40], [30, 90]], ["gate", "007", "roof"]
SITE = "name,x,y\ngate,0,0\n007,30,40\nroof,30,90\n"
SURVEY = "src,dst,gain\ngate,007,-60\n007,gate,-61\n007,roof,-70\nroof,007,-72\n"
MIXED = {"gate": Hardware("cc2538", 2.5, weight=0), "007": Hardware(min_dbm=-15, max_dbm=-3)}
TABLE = "name,radio,gain,min_dbm,max_dbm,weight\n007,,,-15,-3,\ngate,cc2538,2.5,,,0\n"
RECORDS = {
    "007": {"min_dbm": -15, "max_dbm": -3},
    "gate": {"radio": "cc2538", "gain": 2.5, "weight": 0},
}


def key_with(hardware, names=NAMES):
    return Instance.from_points(POINTS, names=names, radio=RADIO, hardware=hardware).key


def cells(text):
    return [line.split(",") for line in text.splitlines()]


def npy(text):
    headers, *rows = cells(text)
    np.save(file := io.BytesIO(), np.array(list(map(tuple, rows)), [(h, "U9") for h in headers]))
    return file.getvalue()


def site(read, table, warning=None, network=SITE, radio=RADIO):
    return read(network, warning, radio=radio, hardware=read.save(table, stem="kit"))


@pytest.mark.parametrize(
    "table",
    [
        TABLE,
        TABLE + "roof,CC2420,-0,-inf,inf,1\n",
        TABLE.replace(",,", ",n/a,"),
        TABLE.replace("weight\n", "weight\n,,dBi,dBm,[dBm],-\n"),
        "Our kit\n\n" + TABLE.replace(",", ";").replace(".", ",").replace("007", "7"),
        "Weight\tRadio\tAntenna gain (dBi)\tMin. dBm\tMax [dBm]\tfloor\tNode\n"
        "\t\t\t\u221215 dBm\t-3 dBm\t1\t007\n0\tcc2538\t+2.5 dBi\t\t\t2\tGATE\n",
        json.dumps(RECORDS),
        json.dumps({"nodes": [{"id": name} | row for name, row in RECORDS.items()]}),
        json.dumps({column[0]: column[1:] for column in zip(*cells(TABLE), strict=True)}),
        json.dumps(
            [
                {"type": "Feature", "geometry": None, "properties": {"name": name} | row}
                for name, row in RECORDS.items()
            ]
        ),
        xlsx({"survey": cells(SURVEY), "kit": cells(TABLE)}),
        npy(TABLE),
    ],
    ids=lambda table: table[:20] if isinstance(table, str) else "binary",
)
def test_every_form_of_table_gives_the_same_hardware(read, table):
    assert site(read, table).key == key_with(MIXED)


def test_read_takes_a_mapping(read):
    assert mpbh.read(read.save(SITE), radio=RADIO, hardware=MIXED).key == key_with(MIXED)


def test_a_table_of_defaults_keeps_the_key(read):
    assert site(read, "name,radio,gain\ngate,cc2420,0\nroof,,\n").key == key_with(None)


def test_the_header_is_found_above_rows_without_numbers(read):
    network = site(read, "name,radio,gain\ngate,cc2538,\nroof,,3\n")
    assert network.key == key_with({"gate": Hardware("cc2538"), "roof": Hardware(gain=3)})


def test_other_numbers_are_not_taken_for_names(read):
    numbered = "x,y\n0,0\n30,40\n30,90\n"
    network = site(read, "floor,id,gain\n1,3,5\n2,1,\n3,2,\n", network=numbered)
    assert network.key == key_with({2: Hardware(gain=5)}, names=None)
    with pytest.raises(mpbh.InputError, match="no node named 'gate'"):
        site(read, "floor,name,gain\n1,gate,5\n", network=numbered)


@pytest.mark.parametrize(
    ("column", "values", "hardware"),
    [
        (
            "radio",
            ["cc2538", "cc2420", "nrf52840"],
            {0: Hardware("cc2538"), 2: Hardware("nrf52840")},
        ),
        ("weight", [0, 1, 2], {0: Hardware(weight=0), 2: Hardware(weight=2)}),
        ("gain", [3, 2, 1], {v: Hardware(gain=3 - v) for v in range(3)}),
    ],
)
def test_hardware_beside_positions_is_neither_names_nor_positions(read, column, values, hardware):
    rows = "".join(f"{value},{x},{y}\n" for value, (x, y) in zip(values, POINTS, strict=True))
    path = read.save(text := f"{column},x,y\n{rows}")
    assert read(text, radio=RADIO, hardware=path).key == key_with(hardware, names=None)
    assert site(read, text, network="x,y\n0,0\n30,40\n30,90\n").key == key_with(hardware, None)


def test_the_file_of_positions_keeps_its_own_reading(read):
    text = "name,x,y,gain\ngate,0,0,1\nspare,,,9\ngate,30,40,2\nroof,30,90,\n"
    network = read(text, "skipped", radio=RADIO, hardware=read.save(text), skip_blank=True)
    assert network_of(network).hardware.gain.tolist() == [1, 2, 0]


def test_the_positions_of_a_survey_may_hold_hardware_and_further_nodes(read):
    path = read.save("name,x,y,gain\nroof,3,9,2\nshed,5,5,4\ngate,0,0,6\n007,3,4,\n", stem="kit")
    reading = read.reading(SURVEY, radio=RADIO, positions=path, hardware=path)
    assert network_of(reading.instance).hardware.gain.tolist() == [6, 0, 2]
    assert ["lacks 1: 'shed'" in warning for warning in reading.warnings] == [True]


@pytest.mark.parametrize("network", [SITE, SURVEY])
def test_one_workbook_may_hold_the_network_and_the_hardware(read, network):
    book = xlsx({"kit": cells(TABLE), "network": cells(network)})
    both = read(book, radio=RADIO, hardware=read.save(book))
    assert both.key == site(read, TABLE, network=network).key


def test_a_radio_file_is_relative_to_the_table_and_takes_the_margin(read, tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts/own.toml").write_text("levels = [-10, 0]\nsensitivity = -90\nmargin = 1\n")
    path = read.save("name,radio\nroof,own.toml\n", stem="parts/kit")
    radios = network_of(read(SITE, radio=RADIO, hardware=path)).hardware.radios
    assert radios == (Radio([-10, 0], -90, margin=6),)


@pytest.mark.parametrize(
    ("header", "meant"),
    [
        ("gian", "gain"),
        ("wieght", "weight"),
        ("max_db", "max_dbm"),
        ("Max power", "max_dbm"),
        ("max", "max_dbm"),
        ("Minimum", "min_dbm"),
    ],
)
def test_a_misspelt_column_gets_a_warning(read, header, meant):
    warning = f"'{header}' is not used; is it meant to be {meant}?"
    assert site(read, f"name,{header}\ngate,3\n", warning).key == key_with(None)
    network = site(read, f"name,radio,{header}\ngate,cc2538,3\n", warning)
    assert network.key == key_with({"gate": Hardware("cc2538")})


def test_other_columns_get_no_warning(read):
    network = site(read, "name,height,radius,notes,mains,gain\ngate,3,4,new,yes,1\n")
    assert network.key == key_with({"gate": Hardware(gain=1)})


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("shed,,1,,,", "no node named 'shed'"),
        (",,1,,,", "has no name"),
        ("gate,,1,,,", "'gate' already stands on line 3"),
        ("roof,cc2421,,,,", "no radio is named 'cc2421'"),
        ("roof,absent.toml,,,,", "absent.toml cannot be read"),
        ("roof,,,-14,-11,", "cc2420 has no level of at least -14 dBm and at most -11 dBm"),
        ("roof,,,5,,", "no level of at least 5 dBm"),
        ("roof,cc2538,,,-40,", "cc2538 has no level of at most -40 dBm"),
        ("roof,,,,,-1", "the weight must be from 0"),
        ("roof,,,,,inf", "'weight' is 'inf', not a number"),
        ("roof,,500,,,", "the gain in dB must be from -100 to 100"),
        ("roof,,,,10 mW,", "'max_dbm' is '10 mW', not a number"),
    ],
)
def test_a_bad_row_gets_its_line_and_its_cause(read, row, cause):
    with pytest.raises(mpbh.InputError, match=f"kit.csv, line 4: .*{cause}"):
        site(read, f"{TABLE}{row}\n")


@pytest.mark.parametrize(
    ("table", "radio", "cause"),
    [
        (
            "name,radio\ngate,cc2420\nroof,at86rf231\n",
            Radio.named("cc2420", minimise="current"),
            "line 3: to minimise current, .* at86rf231 has none",
        ),
        (SITE, RADIO, "at least one of the columns radio, gain"),
        ("gain,weight\n1,2\n", RADIO, "a column with the nodes' names"),
        ("name,gain,Gain (dB)\ngate,1,2\n", RADIO, "keep one"),
        (xlsx({"old": cells(TABLE), "new": cells(TABLE)}), RADIO, "'old', 'new' could be meant"),
        (TABLE, None, "--hardware needs a radio"),
    ],
    ids=range(6),
)
def test_a_bad_table_gets_its_cause(read, table, radio, cause):
    with pytest.raises(mpbh.InputError, match=cause):
        site(read, table, radio=radio)


def test_the_command_plans_with_the_table_and_never_overwrites_it(read, capsys):
    table = read.save(TABLE, stem="kit")
    words = "solve", read.save(SITE), "--radio=cc2420", "--max-hops=2", "--no-archive"
    status, _, err = command(capsys, *words, "--hardware", table, "--out", table)
    assert (status, "would overwrite" in err, table.read_text()) == (2, True, TABLE)
    status, out, _ = command(capsys, *words, "--hardware", table, "--json")
    assert (status, -15 <= json.loads(out)["tx_dbm"][1] <= -3) == (0, True)
