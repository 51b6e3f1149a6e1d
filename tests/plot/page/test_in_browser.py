"""The page as its reader uses it, in headless Chromium with no network."""

import io
import math
import re

import numpy as np
import pytest
from PIL import Image

import mpbh
import mpbh.plot
from tests.plans import DEGREES, MARKUP, METRES, surveyed

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=30_000)
from runs.page import browser_path, offline_browser  # noqa: E402

pytestmark = pytest.mark.skipif(browser_path() is None, reason="needs Chromium")

LOWEST_LEVEL = 0xF6, 0xC4, 0x45  # in `surveyed`, only the node named MARKUP has it
PATH = 0x09, 0x69, 0xDA
TILE = 0, 200, 0
TILE_SEEN = 74, 215, 75  # it is 70% opaque


class Reader:
    """An open page. Each request is noted, and answered here with a plain tile or a failure."""

    def __init__(self, browser, path, **device):
        self.context = browser.new_context(
            offline=True, **device, viewport={"width": 1100, "height": 700}
        )
        self.tab = self.context.new_page()
        self.requests, self.faults, self.has_tiles = [], [], True
        self.context.route(re.compile("^(?!file:)"), self._answer)
        self.tab.on("pageerror", self.faults.append)
        self.tab.on("console", lambda m: m.type in ("error", "warning") and self.faults.append(m))
        self.tab.goto(path.as_uri())
        self.tab.locator("canvas").first.wait_for()

    def _answer(self, route):
        self.requests.append(route.request.url)
        if not self.has_tiles:
            return route.abort()
        Image.new("RGB", (256, 256), TILE).save(png := io.BytesIO(), "PNG")
        return route.fulfill(body=png.getvalue(), headers={"Access-Control-Allow-Origin": "*"})

    def __getitem__(self, selector):
        return self.tab.locator(selector)

    def pixels(self, colour):
        """Rows of x and y, for the pixels of the drawing that have this colour."""
        self.tab.evaluate(
            "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
        )
        box = self["#chart"].bounding_box()
        image = np.array(Image.open(io.BytesIO(self.tab.screenshot(clip=box))).convert("RGB"), int)
        return np.argwhere(np.abs(image - colour).max(axis=2) <= 3)[:, ::-1] + [box["x"], box["y"]]

    def sees(self, colour, wanted=True):
        """The pixels of this colour, once there are some or, if they are not wanted, none."""
        for _ in range(50):
            if bool(len(found := self.pixels(colour))) == wanted:
                return found
        pytest.fail(f"{colour} {'never shows' if wanted else 'stays'}")

    def spot(self, expected=None):
        """Where the node named MARKUP is drawn, once that is as expected."""
        for _ in range(20):
            found = self.sees(LOWEST_LEVEL).mean(axis=0)
            if expected is None or found == pytest.approx(expected, abs=3):
                return found
        pytest.fail(f"the node is at {found}, not {expected}")

    def find(self, text):
        self["#search"].fill(text)
        self.tab.keyboard.press("Enter")

    def facts(self, part):
        texts = (self[f"{part} {tag}"].all_text_contents() for tag in ("dt", "dd"))
        return dict(zip(*texts, strict=True))

    def names(self, part):
        return self[f"{part} bdi"].all_text_contents()

    def metres_per_pixel(self):
        length, unit = self["#scale"].text_content().split()
        return float(length) * {"m": 1, "km": 1000}[unit] / self["#scale"].bounding_box()["width"]


@pytest.fixture(scope="module")
def browser():
    with offline_browser() as started:
        yield started


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a plan's page, which must neither fail nor fetch anything unasked."""
    readers = []

    def open_page(plan, **device):
        mpbh.plot.page(plan, tmp_path / "plan.html")
        readers.append(Reader(browser, tmp_path / "plan.html", **device))
        return readers[-1]

    yield open_page
    for reader in readers:
        faults, requests = list(map(str, reader.faults)), list(reader.requests)
        reader.context.close()
        assert (faults, requests) == ([], [])


def test_hover_and_click_give_a_nodes_facts_and_path(opened):
    reader = opened(surveyed(METRES))
    assert reader.facts("#overview")["Total power W"] == "2.21 mW"
    assert reader.names("#overview .nodes") == ["north", "south", "lone"]
    facts = {"Sends at": "−20 dBm", "Margin": "8.0 dB", "Power": "0.01 mW", "Hops": "2"}
    facts |= {"Nodes below": "0", "Spare parents": "1"}

    reader.tab.mouse.move(*(spot := reader.spot()))
    expect(reader["#tooltip"]).to_be_visible()
    assert reader.facts("#tooltip") == facts
    assert reader.names("#tooltip") == [MARKUP, "relay", "north"]

    reader.tab.mouse.click(*spot)
    assert reader.facts("#node") == facts | {"Position": "20, 20"}
    assert reader.names("#path") == [MARKUP, "relay", "north"]
    left, top = spot - reader.sees(PATH).min(axis=0)
    assert left == pytest.approx(top, abs=6) and left > 200  # north is 20 west and 20 north

    reader["#path"].get_by_text("relay").click()
    assert reader.names("#node") == ["relay", "relay", "north", MARKUP]
    reader.tab.keyboard.press("Escape")
    expect(reader["#overview"]).to_be_visible()
    reader.sees(PATH, wanted=False)


def test_a_tap_selects_a_node(opened):
    reader = opened(surveyed(METRES), has_touch=True)
    reader.tab.touchscreen.tap(*reader.spot())
    expect(reader["#node h2 bdi"]).to_have_text(MARKUP)


def test_pan_and_zoom(opened):
    reader = opened(surveyed(METRES))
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
    expect(reader["#scale"]).not_to_have_text("2")
    assert 30 < (reader.spot() - middle)[0] < 110
    reader.tab.keyboard.press("0")
    reader.spot(middle)
    reader.tab.set_viewport_size({"width": 900, "height": 600})
    reader.spot(middle - [100, 50])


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
    assert (reader["b, img"].count(), reader["script"].count()) == (0, 4)


def test_the_legend_counts_filters_and_recolours(opened):
    reader = opened(surveyed(METRES))
    rows = reader["#legend button"]
    expect(rows).to_have_text(["−20 dBm1", "−10 dBm2", "0 dBm2", "no link1"])
    spot = reader.spot()
    rows.nth(1).click()
    reader.sees(LOWEST_LEVEL, wanted=False)
    rows.nth(1).click()
    reader.spot(spot)
    reader["#colouring"].select_option("Spare parents")
    expect(rows).to_have_text(["01", "12", "root3"])
    reader.sees(LOWEST_LEVEL, wanted=False)


def test_nodes_without_a_position_or_behind_others_can_be_reached(opened):
    reader = opened(surveyed([*METRES[:4], METRES[3], METRES[5]], unplaced=[2]))
    assert reader.names("#overview .nodes")[3:] == ["relay"]
    reader.find("relay")
    assert reader.facts("#node")["Position"] == "unknown"
    reader["#legend button"].first.click()
    spot = reader.spot()
    reader["#legend button"].first.click()
    clicked = []
    for _ in range(2):
        reader.tab.mouse.click(*spot)
        clicked += reader.names("#node h2")
    assert sorted(clicked) == [MARKUP, "battery"]


def test_a_base_map_is_fetched_only_when_asked_for(opened):
    reader = opened(surveyed(DEGREES, True))
    middle = reader.spot()
    # The view fits 0.004 degrees of latitude, with a border.
    assert reader.metres_per_pixel() == pytest.approx(1.16 * 445 / 700, rel=0.02)
    reader["#zoom-out"].click()
    reader.tab.wait_for_timeout(700)  # longer than Bokeh waits before it fetches tiles ahead
    assert reader.requests == []

    reader["#provider"].select_option("OpenStreetMap")
    reader.sees(TILE_SEEN)
    reader.spot(middle)
    expect(reader["#credit"]).to_contain_text("OpenStreetMap")
    x, y = (5.002 + 180) / 360, 0.5 - math.asinh(math.tan(math.radians(45.002))) / (2 * math.pi)
    tile = f"https://tile.openstreetmap.org/16/{int(x * 2**16)}/{int(y * 2**16)}.png"
    assert tile in reader.requests
    assert all(url.startswith("https://tile.openstreetmap.org/") for url in reader.requests)
    scale = reader.metres_per_pixel()
    reader.tab.set_viewport_size({"width": 900, "height": 600})
    reader.spot(middle - [100, 50])
    assert reader.metres_per_pixel() == pytest.approx(scale, rel=0.02)

    reader["#provider"].select_option("None")
    reader.sees(TILE_SEEN, wanted=False)
    reader.tab.wait_for_timeout(700)
    reader.requests.clear()
    reader["#zoom-out"].click()
    reader.tab.wait_for_timeout(700)


def test_a_tile_server_of_ones_own_that_does_not_answer(opened):
    reader = opened(surveyed(DEGREES, True))
    reader.has_tiles = False
    reader["#provider"].select_option("Other server…")
    reader["#tile-address"].fill("https://tiles.invalid/{z}/{x}/{y}.png")
    reader.tab.keyboard.press("Enter")
    expect(reader["#map-note"]).to_contain_text("No map came")
    reader.tab.mouse.click(*reader.spot())
    assert reader.names("#node h2") == [MARKUP]
    reader.tab.close()
    assert all(url.startswith("https://tiles.invalid/") for url in reader.requests)
    reader.requests.clear()
    reader.faults.clear()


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
    expect(reader["#base-map"]).to_be_hidden()
    reader.find("1")
    reader.sees(PATH)
    assert not re.search("NaN|undefined|null|∞", reader["body"].inner_text())


def test_ten_thousand_nodes(opened):
    """Row by row: the nodes of a row form a chain to its first, and those form a chain too."""
    v = np.arange(10_000)
    network = mpbh.Instance.from_points(np.column_stack([v % 100, v // 100]), names=v)
    parent = np.where(v % 100, v - 1, np.maximum(v - 100, -1))
    reader = opened(mpbh.Tree(network, parent))
    reader["#search"].fill("7")
    expect(reader["#matches"]).to_contain_text("and 3,429 more")
    reader.find("7203")
    assert reader.names("#path") == ["7203", "7202", "7201", *map(str, range(7200, -1, -100))]
    reader.sees(PATH)
    box = reader["#chart"].bounding_box()
    reader.tab.mouse.move(box["x"] + box["width"] / 2, box["height"] / 2)
    assert reader.names("#tooltip")[:2] == ["7203", "7202"]
    assert reader["body *"].count() < 1000  # nodes are painted, so the document stays small

    reader["#zoom-all"].click()
    expect(reader["#scale"]).to_have_text("20")
    # The dots come back once the view is at rest. Those nearest the root are at the lower left.
    x, y = reader.sees(LOWEST_LEVEL).mean(axis=0)
    assert x - box["x"] < 150 and y > 550
