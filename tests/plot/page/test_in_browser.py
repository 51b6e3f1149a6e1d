"""The page as its reader uses it, in headless Chromium with no network."""

import math
import re

import numpy as np
import pytest

import mpbh
import mpbh.plot
from tests.plans import DEGREES, MARKUP, METRES, NAMES, surveyed
from tests.plot.page.reader import (
    LOWEST_LEVEL,
    PATH,
    TILE_SEEN,
    needs_poppler,
    pixels_of,
)
from tests.studying import ROOT, command

expect = pytest.importorskip("playwright.sync_api").expect
on_phones = pytest.mark.parametrize("width, height", [(390, 720), (667, 320)])

BEYOND_ANY_DELAY = 700  # milliseconds; Bokeh waits 500 before it would fetch tiles in advance


@pytest.fixture
def mapped(opened, tiles):
    """The shared plan in degrees, for a test that asks for base maps."""
    yield (reader := opened("globe"))
    reader.show_map("None")
    reader.tab.wait_for_timeout(100)  # Bokeh asks for tiles 65 ms after it paints
    assert all(url.startswith(tiles.address) for url in reader.requests)
    reader.requests.clear()


def test_the_summary_is_the_commands_and_a_second_centre_has_its_parent(opened, tmp_path, capsys):
    options = "--radio at86rf231 --margin 10 --max-hops 7 --no-archive --plot"
    survey = ROOT / "docs/samples/survey.csv"
    _, printed, _ = command(capsys, "solve", survey, *options.split(), tmp_path / "plan.html")
    headline, *entries = re.split(r"\n(?! )", printed.strip())
    expected = {text[:9].strip(): re.split(r"\n +", text[9:]) for text in entries}
    reader = opened(tmp_path / "plan.html")
    assert reader.summary() == {"": [headline], **expected}
    assert {"Saving", "Failures", "Quality"} <= expected.keys()

    first, second = re.search(r"centres (\w+) and (\w+)", printed).groups()
    reader["#summary"].get_by_role("button", name=second).first.click()
    assert reader.facts("#node")["Parent"] == first
    assert reader.names("#path") == [second, first]
    reader.sees(PATH)
    reader.find(first)
    assert "Parent" not in reader.facts("#node") and not reader.names("#path")


def test_hover_and_click_give_a_nodes_facts_and_path(opened):
    reader = opened("plane")
    assert reader.summary()[""] == ["W = 2.21 mW, the total power of 6 nodes, with 1 leaf"]
    facts = {"Transmit level": "−20 dBm", "Margin": "8.0 dB", "Power": "0.01 mW", "Hops": "2"}

    reader.tab.mouse.move(*(spot := reader.spot()))
    expect(reader["#tooltip"]).to_be_visible()
    harms = {"Cut off if it fails": "0", "Too deep if it fails": "0"}
    assert reader.facts("#tooltip") == facts | harms
    assert reader.names("#tooltip") == [MARKUP, "relay", "north"]

    reader.tab.mouse.click(*spot)
    assert reader.facts("#node") == facts | {
        "Role": "relay",
        "Parent": "relay",
        "Nodes below": "0",
        "Spare parents": "1",
        "x": "20",
        "y": "20",
    }
    assert reader.names("#path") == [MARKUP, "relay", "north"]
    left, top = spot - reader.sees(PATH).min(axis=0)
    assert left == pytest.approx(top, abs=6) and left > 200  # north is 20 west and 20 north

    reader["#path"].get_by_text("relay").click()
    assert reader.names("#node > :not(#failure)") == ["relay", "north", "relay", "north", MARKUP]
    reader.tab.keyboard.press("Escape")
    expect(reader["#summary"]).to_be_visible()
    reader.sees(PATH, wanted=False)


def test_a_tap_selects_a_node(opened):
    reader = opened("plane")
    reader.tab.touchscreen.tap(*reader.spot())
    expect(reader["#node h2 bdi"]).to_have_text(MARKUP)


def test_pan_and_zoom(opened):
    reader = opened("plane")
    mouse, middle = reader.tab.mouse, reader.spot()
    mouse.move(*middle)
    mouse.down()
    mouse.move(*middle + np.array([60, -40]), steps=4)
    mouse.up()
    reader.spot(middle + np.array([60, -40]))
    expect(reader["#node"]).to_be_hidden()  # a drag is no click
    reader["#zoom-in"].click()
    reader.spot(middle + np.array([120, -80]))
    mouse.move(*middle)
    mouse.wheel(0, 120)
    assert 30 < (reader.spot() - middle)[0] < 110
    reader.tab.keyboard.press("0")
    reader.spot(middle)
    reader.tab.set_viewport_size({"width": 900, "height": 600})
    reader.spot(reader.middle())


def test_search_takes_any_part_of_a_name_in_any_case(opened):
    reader = opened(surveyed(names=["Süd 10", "Süd 1", "alter Süd", "c", "d", "e"]))
    reader["#search"].fill("owl")
    expect(reader["#matches"]).to_have_text("No node has such a name")
    reader["#search"].fill("SUD")
    assert reader.names("#matches") == ["Süd 1", "Süd 10", "alter Süd"]
    for key in "ArrowDown", "Enter":
        reader.tab.keyboard.press(key)
    assert reader.names("#node h2") == ["Süd 10"]
    reader["#search"].fill("alter")
    reader["#matches li"].click()
    assert reader.names("#path") == ["alter Süd", "Süd 10"]


def test_search_takes_letters_that_a_keyboard_lacks(opened):
    names = {
        "tromso": "Tromsø",
        "lodz": "Łódź",
        "strasse 1-3": "Straße\N{NO-BREAK SPACE}1–3",
        "thordur": "Þórður",
        "DIYARBAKIR": "Diyarbak\u0131r",
        "istanbul": "İstanbul",
        "da nang": "Đà Nẵng",
        "aero": "Ærø",
        "l'oeuf": "L\u2019Œuf",
        "hamrun": "Ħamrun",
        "βολος": "ΒΌΛΟΣ 2",
        "Bodø": "Bodo",
    }
    network = mpbh.Instance.from_costs(np.ones((12, 12)), names=list(names.values()))
    reader = opened(mpbh.Tree(network, np.arange(12) - 1))
    for typed, name in names.items():
        reader["#search"].fill(typed)
        assert reader.names("#matches") == [name]
    reader["#toggle-table"].click()
    reader.filter_by("Name", "lodz")
    assert reader.listed() == ["Łódź"]


def test_a_search_shows_the_whole_path_and_gives_the_keys_to_the_map(opened):
    reader = opened("400 nodes")
    for name in "399", "21", "380":
        reader.tab.keyboard.type(f"/{name}\n")
        assert (path := reader.names("#path"))[0] == name and reader.covered(path) == []
    reader.tab.keyboard.type("++")
    assert reader.covered(["380", "0"]) == ["380", "0"]
    reader.tab.keyboard.press("0")
    assert reader.covered(["380", "0"]) == []
    reader.tab.keyboard.press("ArrowUp")
    assert reader.covered(["380", "0"]) == ["0"]
    expect(reader["#search"]).to_have_value("380")
    reader["#path .node"].nth(1).click()
    assert reader.covered(reader.names("#path")) == []
    reader["#toggle-table"].click()  # the map shrinks
    assert reader.covered(reader.names("#path")) == []


def test_after_back_the_controls_agree_with_the_map(opened):
    reader = opened(surveyed(DEGREES, True))
    reader["#colouring"].select_option("Hops")
    reader.find("relay")
    reader["#toggle-table"].click()
    reader.filter_by("Role", "gateway")
    reader["#choose-map"].click()
    reader["#provider"].select_option("OpenStreetMap")
    reader.tab.goto("about:blank")
    reader.tab.go_back()
    expect(reader["#colouring"]).to_have_value("Hops")
    expect(reader["#legend button"]).to_have_text(["0(3)", "1(2)", "2(1)"])
    colour = reader["#legend .dot"].nth(1).evaluate("(dot) => dot.style.background")
    assert reader.marked([int(part) for part in re.findall(r"\d+", colour)]) == {"relay", "battery"}
    typed = reader["#search, th input"].evaluate_all("(all) => all.map((input) => input.value)")
    assert set(typed) == {""}
    expect(reader["#count"]).to_have_text("6 nodes")
    expect(reader["#provider"]).to_have_value("None")


def test_the_table_sorts_and_filters_and_selects(opened):
    reader = opened("plane")
    reader["#toggle-table"].click()
    assert reader.listed() == NAMES
    cells = reader["tbody tr"].nth(3).locator("td").all_text_contents()
    assert " ".join(cells) == f"{MARKUP} relay relay −20 8.0 0.01 2 0 0 0 1 20 20"
    reader.sort_by("Transmit level")
    assert reader.listed() == [MARKUP, "south", "battery", "north", "relay", "lone"]
    reader.sort_by("Transmit level")
    assert reader.listed() == ["north", "relay", "south", "battery", MARKUP, "lone"]

    for typed, count in ("-10", 2), ("<0", 3), (">-20 <= -10", 2), ("<", 5), ("1", 0), ("", 6):
        reader.filter_by("Transmit level", typed)
        assert len(reader.listed()) == count
    reader.filter_by("Parent", "TH")
    assert reader.listed() == ["relay", "battery"]
    reader["#legend button"].nth(1).click()
    assert reader.listed() == ["battery"]
    expect(reader["#count"]).to_have_text("1 of 6 nodes: Transmit level −10 dBm; Parent TH")
    reader["tbody td"].nth(1).click()
    assert reader.names("#path") == ["battery", "south"]
    expect(reader["tbody tr"]).to_have_attribute("aria-current", "true")


@on_phones
def test_on_a_phone_nothing_covers_a_node_and_its_facts_have_room(mapped, width, height):
    mapped.tab.set_viewport_size({"width": width, "height": height})
    expect(mapped["#summary dt"].get_by_text("Saving")).to_be_in_viewport()
    mapped.show_map("Aerial (Esri)")
    mapped.sees(TILE_SEEN)
    chart = mapped["#chart"].bounding_box()
    assert chart["height"] > 0.4 * height and mapped.covered(NAMES) == []
    for control in mapped["nav button, #colouring, #search, #scale, #credit"].all():
        expect(control).to_be_in_viewport(ratio=0.99)
        box = control.bounding_box()
        axes = ("x", "width"), ("y", "height")
        assert any(
            box[at] + box[size] <= chart[at] or chart[at] + chart[size] <= box[at]
            for at, size in axes
        )
    mapped.tab.touchscreen.tap(*mapped.spot())
    for fact in mapped["#failure"], mapped["#node dt"].get_by_text("Margin"):
        expect(fact).to_be_in_viewport(ratio=1)

    mapped["#toggle-table"].click()
    mapped["tbody"].get_by_text("battery").click()
    expect(mapped["#list"]).to_be_hidden()
    assert mapped.names("#path") == ["battery", "south"] and mapped.covered(NAMES) == []


@needs_poppler
@pytest.mark.parametrize("landscape", [False, True])
def test_a_print_has_the_whole_map_and_the_legends_colours(opened, landscape):
    reader = opened("400 nodes")
    reader.tab.set_viewport_size({"width": 2400, "height": 700})
    reader.find("399")
    path = np.ptp(reader.sees(PATH), axis=0)
    styles = reader["#legend .dot"].evaluate_all("(all) => all.map((dot) => dot.style.background)")
    sheets, image = reader.printed(format="A4", landscape=landscape)

    printed_path = pixels_of(image, PATH)  # along the map's left side and its top
    width, height = np.ptp(printed_path, axis=0)
    assert width / height == pytest.approx(path[0] / path[1], rel=0.03)
    legend = image.crop((0, printed_path[:, 1].max() + 30, *image.size))
    for style in styles:
        assert len(pixels_of(legend, [int(part) for part in re.findall(r"\d+", style)])) > 40
    assert "W = 400, the total power of 400 nodes" in sheets[0] and "Print" not in sheets[0]
    rows = re.findall(r"^ *(\d+) +(?:centre|relay)", "\n".join(sheets), re.M)
    assert rows == list(map(str, range(400)))
    assert re.search("Name +Role +Parent", sheets[-1])
    assert reader.covered(["0", "399"]) == []


@needs_poppler
def test_a_print_has_the_filter_the_base_map_and_its_credit(mapped):
    mapped.show_map("Aerial (Esri)")
    mapped.sees(TILE_SEEN)
    mapped["#toggle-table"].click()
    mapped.filter_by("Role", "gateway")
    mapped.sees(TILE_SEEN)
    sheets, image = mapped.printed()
    assert len(pixels_of(image, TILE_SEEN)) > 10_000
    text = "".join(sheets)
    assert "Powered by Esri" in text and "3 of 6 nodes: Role gateway" in text
    assert re.findall(r"^ *(\S+) +gateway\b", text.split("Role gateway")[1], re.M) == [
        "north",
        "south",
        "lone",
    ]
    assert not re.search(r"^ *\S+ +(relay|leaf)\b", text.split("Role gateway")[1], re.M)


@needs_poppler
def test_a_printed_table_keeps_long_names_and_its_last_column_whole(opened):
    names = [f"14-15-92-00-12-91-b2-c{v}" for v in range(6)]
    reader = opened(surveyed(np.subtract(DEGREES, [90.1234567, 175.123456]), True, names=names))
    sheets, _ = reader.printed(format="A4")
    assert re.search(f"{names[3]} +relay +{names[2]} .* −45.1214567 +−170.121456", sheets[-1])


def test_names_stay_text(opened):
    names = [
        "<!--<script>",
        "$plan ${x} $$a$$",
        "<img src=x onerror=f()>",
        MARKUP,
        "&lt;\u2028'",
        '"\\',
    ]
    reader = opened(surveyed(DEGREES, True, names=names, label=f"</title>{MARKUP}"))
    assert reader.tab.title() == reader["h1"].text_content() == f"</title>{MARKUP}"
    for name in names:
        reader["#search"].fill(name)
        assert reader.names("#matches") == [name]
        reader.tab.keyboard.press("Enter")
        assert reader.names("#node h2") == [name]
    reader.tab.mouse.move(*reader.spot())
    assert reader.names("#tooltip") == [MARKUP, names[2], names[0]]
    reader["#toggle-table"].click()
    assert reader.listed() == names
    assert set(names[:3]) <= set(reader.names("#summary"))
    assert (reader["b, img"].count(), reader["script"].count()) == (0, 4)


def test_the_legend_counts_filters_and_recolours(opened):
    reader = opened("plane")
    rows = reader["#legend button"]
    expect(rows).to_have_text(["−20 dBm(1)", "−10 dBm(2)", "0 dBm(2)", "no link(1)"])
    spot = reader.spot()
    rows.nth(1).click()
    reader.sees(LOWEST_LEVEL, wanted=False)
    rows.nth(1).click()
    reader.spot(spot)
    reader["#colouring"].select_option("Hops")
    expect(rows).to_have_text(["0(3)", "1(2)", "2(1)"])
    assert reader.marked(LOWEST_LEVEL) == {"north", "south", "lone"}


def test_nodes_without_a_position_or_behind_others_can_be_reached(opened):
    reader = opened(surveyed([*METRES[:4], METRES[3], METRES[5]], unplaced=[2]))
    assert reader.names("#summary .nodes") == ["relay"]
    reader.find("relay")
    assert reader.facts("#node")["Position"] == "unknown"
    reader.tab.keyboard.press("Escape")
    reader["#legend button"].first.click()
    spot = reader.spot()
    reader["#legend button"].first.click()
    clicked = []
    for _ in range(2):
        reader.tab.mouse.click(*spot)
        clicked += reader.names("#node h2")
    assert sorted(clicked) == [MARKUP, "battery"]


def test_stepping_through_the_menu_of_base_maps_contacts_no_server(opened, tiles):
    reader = opened("globe")
    reader["#choose-map"].click()
    expect(reader["#provider"]).to_be_focused()
    seen = []
    for key in ["ArrowDown"] * 4 + ["Home", "a"]:
        reader.tab.keyboard.press(key)
        reader.settle()
        seen.append(reader["#provider"].input_value())
    servers = ["OpenStreetMap", "OpenTopoMap", "Aerial (Esri)"]
    assert seen == [*servers, "Other server…", "None", "Aerial (Esri)"]
    reader["#keep-map"].click()
    reader["#zoom-out"].click()
    reader.tab.wait_for_timeout(BEYOND_ANY_DELAY)
    assert tiles.asked == []
    expect(reader["#credit"]).to_be_empty()


def test_a_base_map_lies_under_the_right_place_until_it_is_put_away(mapped, tiles):
    # The view fits 0.004 degrees of latitude, inside a border.
    scale = 445 / (mapped["#chart"].bounding_box()["height"] - 64)
    assert mapped.metres_per_pixel() == pytest.approx(scale, rel=0.02)
    mapped["#zoom-out"].click()
    mapped.show_map("OpenStreetMap")
    mapped.sees(TILE_SEEN)
    x, y = (5.002 + 180) / 360, 0.5 - math.asinh(math.tan(math.radians(45.002))) / (2 * math.pi)
    assert f"/tile.openstreetmap.org/15/{int(x * 2**15)}/{int(y * 2**15)}.png" in tiles.asked
    assert all(path.startswith("/tile.openstreetmap.org/") for path in tiles.asked)
    mapped.tab.set_viewport_size({"width": 900, "height": 600})
    mapped.spot(mapped.middle())
    assert mapped.metres_per_pixel() == pytest.approx(2 * scale, rel=0.02)

    mapped.show_map("None")
    mapped.sees(TILE_SEEN, wanted=False)
    asked = len(mapped.requests)
    mapped["#zoom-out"].click()
    mapped.tab.wait_for_timeout(BEYOND_ANY_DELAY)
    assert len(mapped.requests) == asked


@pytest.mark.parametrize(
    ("name", "deepest", "credit"),
    [
        ("OpenStreetMap", 19, "© OpenStreetMap contributors"),
        ("OpenTopoMap", 13, "OpenStreetMap contributors, SRTM | Map style: © OpenTopoMap (CC-BY"),
        ("Aerial (Esri)", 18, "Powered by Esri | Source: Esri, Vantor, Earthstar Geographics"),
        ("Other server…", 15, ""),
    ],
)
def test_a_server_is_credited_and_not_asked_beyond_its_deepest_zoom(
    mapped, tiles, name, deepest, credit
):
    mapped.tab.keyboard.type("+++++")
    mapped.show_map(name, None if credit else tiles.address + "/own/{z}/{x}/{y}", deepest)
    mapped.sees(TILE_SEEN)
    mapped.tab.wait_for_timeout(BEYOND_ANY_DELAY)
    assert {int(path.split("/")[-3]) for path in tiles.asked} == {deepest}
    assert credit in mapped["#credit"].text_content()


def test_a_tile_server_of_ones_own_that_does_not_answer(mapped, tiles):
    mapped.show_map("Other server…", f"{tiles.address}/no/place/for/the/zoom")
    expect(mapped["#base-map"]).to_be_visible()
    mapped["#tile-address"].fill(tiles.address + "/missing/{z}/{x}/{y}.png")
    mapped.tab.keyboard.press("Enter")
    expect(mapped["#map-note"]).to_contain_text("No map came")
    mapped.tab.mouse.click(*mapped.spot())
    assert mapped.names("#node h2") == [MARKUP]
    mapped.tab.reload()  # so that no failing request outlasts the test
    mapped["#chart canvas"].first.wait_for()
    mapped.faults.clear()


@pytest.mark.parametrize(
    "network",
    [
        mpbh.Instance.from_points([[5e5, 4e6]]),
        mpbh.Instance.from_points([[1, 1]] * 3, radio=mpbh.Radio.named("cc2420")),
        mpbh.Instance.from_points([[0, 0, 0], [0, 1e-9, 0]]),
        mpbh.Instance.from_latlon([89.8, 90, 89.9], [10, 0, -170]),
        mpbh.Instance.from_costs(np.ones((5, 5))),
    ],
    ids=["one node", "one spot", "tiny", "pole", "matrix"],
)
def test_awkward_networks(opened, network):
    reader = opened(mpbh.solve(network, 3, algorithm="constructive"))
    expect(reader["#choose-map"]).to_be_hidden()
    reader.find("1")
    reader.sees(PATH)
    reader["#toggle-table"].click()
    assert len(reader.listed()) == network.n
    assert not re.search(
        "NaN|undefined|null|∞", "".join(reader["main, aside, #list"].all_text_contents())
    )


def test_ten_thousand_nodes(opened):
    reader = opened("10,000 nodes")
    reader["#search"].fill("7")
    expect(reader["#matches"]).to_contain_text("and 3,429 more")
    reader.find("7203")
    assert reader.names("#path") == ["7203", "7202", "7201", *map(str, range(7200, -1, -100))]
    reader.sees(PATH)
    assert reader.covered(["7203", "0"]) == []
    assert reader["body *"].count() < 2000  # nodes are painted, so the document stays small

    reader["#zoom-all"].click()
    reader.tab.keyboard.press("Escape")
    # The dots come back once the view is at rest. Those nearest the root are at the lower left.
    right, down = reader.sees(LOWEST_LEVEL).mean(axis=0) - reader.middle()
    assert right < -150 and down > 150


def test_a_table_of_ten_thousand_nodes_holds_few_rows_but_prints_all(opened):
    reader = opened("10,000 nodes")
    reader["#toggle-table"].click()
    reader.sort_by("Name")
    reader.sort_by("Name")
    assert reader.listed()[:2] == ["9999", "9998"]
    reader["#rows"].evaluate("(rows) => rows.scrollTo(0, rows.scrollHeight)")
    assert reader.listed()[-1] == "0" and len(reader.listed()) < 50
    expect(reader["tbody tr"].last).to_be_in_viewport()

    # Both events are sent at once, since to lay out 200 sheets would take long.
    printed = reader.tab.evaluate("""() => {
        dispatchEvent(new Event("beforeprint"));
        const names = [...document.querySelectorAll("tbody tr")].map((r) => r.cells[0].textContent);
        dispatchEvent(new Event("afterprint"));
        return names.join();
    }""")
    assert printed == ",".join(map(str, range(9999, -1, -1)))
    assert reader.listed()[-1] == "0" and len(reader.listed()) < 50
    reader.filter_by("Hops", ">=197")
    assert reader.listed() == ["9999", "9998", "9899"]
