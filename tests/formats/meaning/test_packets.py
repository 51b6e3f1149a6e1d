"""What in a survey is no measurement of a link: silence, relayed packets and broadcasts."""

import json
from math import inf

import pytest

from tests.formats.meaning.test_losses import LOSSES, RADIO, ROWS, SURVEY, extended


def trace(header):
    rows = "".join(f"noon,{row},11,1.0\n" for row in ROWS.split())
    return f"{header}\ndatetime,src,dst,mean_rssi,channel,pdr\n{rows}"


@pytest.mark.parametrize(
    "header",
    [
        '{"txpower": -10, "node_count": 3}',
        '{"node_count": 3, "txpower":-10.0}',
        '{"tx_power": "-10 dBm"}',
        '{"txpower": -10;"node_count": 3};;;;',
    ],
)
def test_a_trace_says_at_what_power_it_was_sent(read, header):
    reading = read.reading(trace(header), radio=RADIO)
    assert (reading.instance.losses[0, 1], reading.assumed) == (50, {"sent_dbm": -10})
    assert "sent at -10 dBm" in reading.description
    assert read(trace(header), radio=RADIO, sent_dbm=0).losses[0, 1] == 60


@pytest.mark.parametrize("power", ["null", "[0, -10]", '"max"', "1e9", "4000"])
def test_a_power_that_is_no_number_of_dbm(read, power):
    network = read(trace(f'{{"txpower": {power}}}'), "--sent-dbm", radio=RADIO)
    assert network.losses.tolist() == LOSSES


@pytest.mark.parametrize("markers", [[-200], [-128], [-110], [-255, -127], [127], [100], [255]])
def test_markers_for_silence_are_not_averaged_in(read, markers):
    rows = "".join(f"a,b,{marker}\na,c,{marker}\nc,a,{marker}\n" for marker in markers)
    assert read(SURVEY + rows, f"has {markers[-1]},", radio=RADIO).losses.tolist() == LOSSES


def test_markers_in_a_matrix_and_among_losses(read):
    matrix = "rssi,a,b,c\na,,-60,-200\nb,-64,,-71\nc,-200,-70,\n"
    assert read(matrix, "has -200", radio=RADIO).losses.tolist() == LOSSES
    losses = "a,b,loss_db\n" + ROWS.replace("-", "") + "a,b,255\n"
    assert read(losses, "line 6: 'loss_db' has 255", radio=RADIO).losses.tolist() == LOSSES


@pytest.mark.parametrize(
    ("radio", "weak"), [("sx1262", [-128]), ("cc2420", [-100]), ("cc2420", [-112, -108, -103])]
)
def test_weak_signals_are_no_markers(read, radio, weak):
    network = read(SURVEY + "".join(f"a,c,{v}\nc,a,{v}\n" for v in weak), radio=radio)
    assert network.losses[0, 2] == pytest.approx(-sum(weak) / len(weak))


def test_no_strength_was_measured_where_no_packet_arrived(read):
    network = read(extended("pdr", "1") + "a,b,-100,0\n", "line 6", radio=RADIO)
    assert network.losses.tolist() == LOSSES


@pytest.mark.parametrize(
    ("header", "direct", "relayed"),
    [
        ("hops_away", "0", "1"),
        ("hopsAway", "", "2"),
        ("hops", "0", "1"),
        ("Hop Count", "1", "2"),
        ("hops", "direct", "2"),
        ("path_len", "0", "1"),
        ("hop_start,hop_limit", "3,3", "3,2"),
        ("hopStart,hopLimit", "0,3", "3,"),
        ("viaMqtt", "false", "True"),
        ("relayed", "0", "1"),
        ("direct", "true", "false"),
        ("isDirect", "1", "0"),
    ],
)
def test_relayed_packets_are_no_links(read, header, direct, relayed):
    text = extended(header, direct) + "".join(f"{e},-40,{relayed}\n" for e in ("a,c", "c,a", "a,b"))
    assert read(text, "line 6 and 2 more: skipped", radio=RADIO).losses.tolist() == LOSSES


@pytest.mark.parametrize(
    ("header", "direct", "relayed"),
    [("via", "", "b"), ("relayed_by", "-", "b"), ("lastHop", "a", "b"), ("path", "a>c", "a->b->c")],
)
def test_a_packet_through_a_third_node_is_no_link(read, header, direct, relayed):
    text = extended(header, "") + f"a,c,-80,{direct}\nc,a,-80,\na,c,-40,{relayed}\n"
    assert read(text, "line 8: skipped", radio=RADIO).losses[0, 2] == 80


def test_a_relay_of_0_or_a_path_to_a_file_skips_nothing(read):
    rows = "".join(f"{a},{b},-60,0,logs/day.txt\n" for a, b in ("01", "10", "12", "21"))
    assert read("src,dst,rssi,relay_node,path\n" + rows, radio=RADIO).losses[1, 2] == 60


def test_a_node_that_is_only_heard_through_others_is_still_a_node(read):
    network = read(extended("hops_away", "0") + "d,a,-40,1\n", "'hops_away'", radio=RADIO)
    assert (network.names[3], network.losses[3].tolist()) == ("d", [inf, inf, inf, 0])
    read.refuses(extended("hops_away", "1"), "no row is left", "relayed", radio=RADIO)


@pytest.mark.parametrize(
    "address",
    [
        *("4294967295", "0xFFFFFFFF", "!ffffffff", "^all", "65535", "0xffff", "FFFF"),
        *("ff:ff:ff:ff:ff:ff", "255.255.255.255", "ff02::1a", "Broadcast"),
        *("4294967295.0", "4.294.967.295", "65535.0"),
    ],
)
def test_a_broadcast_address_is_no_node(read, address):
    text = f"src,dst,rssi\n{address},a,-50\na,{address},-50\n{ROWS}"
    network = read(text, f"'{address}'", radio=RADIO)
    assert (network.names, network.losses.tolist()) == (("a", "b", "c"), LOSSES)
    assert read(f"from,to,etx\na,{address},1\na,b,2\n", "broadcast").names == ("a", "b")


@pytest.mark.parametrize(
    "address", ["255", "0xff", "0xFFFC", "-1", "*", "192.0.2.255", "224.0.0.1"]
)
def test_a_short_address_is_a_node_if_it_sends(read, address):
    heard = f"{SURVEY}a,{address},-50\n"
    assert read(heard, "broadcast", radio=RADIO).n == 3
    assert read(f"{heard}{address},a,-50\n", radio=RADIO).n == 4


def test_nodes_may_be_numbered_past_65535(read):
    assert read("src,dst,rssi\n65534,65535,-60\n65535,65534,-60\n", radio=RADIO).n == 2


def test_a_log_of_broadcasts_names_no_receiver(read):
    packets = [{"from": k, "to": 4294967295, "rxRssi": -90} for k in range(3)]
    read.refuses(json.dumps(packets), "no row is left", "4294967295", radio=RADIO)


@pytest.mark.parametrize(("header", "unit"), [("snr", ""), ("rxSnr", ""), ("SINR", " dB")])
def test_an_rssi_below_the_noise(read, header, unit):
    text = extended(header, f"5{unit}")
    assert read(text, radio=RADIO).losses.tolist() == LOSSES
    noisy = text.replace("-71,5", "-71,-12.5")
    assert read(noisy, f"line 4: '{header}' is negative", radio=RADIO).losses.tolist() == LOSSES
    read(noisy, "up to 12.5 dB too low", radio=RADIO)


@pytest.mark.parametrize(
    ("row", "option"),
    [
        ("{time}.5,aa01,bb02,{rssi}", "--links 2,3,4"),
        ("{time}000 7 9 {rssi}", "--links 2,3,4"),
        ("{k}.25;aa01;bb02;{rssi}", "--links 2,3,4"),
        ("2024-05-01 10:00:0{k},aa01,bb02,{k},{rssi}", "--links 2,3,5"),
        ("aa01,bb02,{rssi},{time}", "--links 1,2,3"),
        ("{k},{time},aa:01,bb:02,{rssi},5.5", "--links 3,4,5"),
        ("{time}.5,aa01,{rssi}", "--links FROM,TO,VALUE"),
    ],
)
def test_a_log_without_a_header_is_not_silently_positions(read, row, option):
    text = "".join(row.format(k=k, time=1_700_000_000 + k, rssi=-70 - k) + "\n" for k in range(6))
    try:
        said = "\n".join(read.reading(text).warnings)
    except ValueError as error:
        said = str(error)
    assert option in said


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("1 2 0.8\n2 1 0.6\n2 3 0.7\n", {"links": "1,2,3"}),
        ("1 2 80\n2 1 60\n2 3 70\n", {"links": "1,2,3"}),
        ("1 2 0.8\n2 1 0.6\n2 3 0.7\n", {"links": "1,2,3", "radio": RADIO}),
        (",a,b\na,0,0.8\nb,0.6,0\n", {"costs": True}),
    ],
)
def test_delivery_ratios_without_a_header_are_not_just_called_costs(read, text, options):
    read.refuses(text, "delivery ratios", "higher is better", **options)
