import json
import pickle
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

import mpbh
from mpbh.formats.source import limits
from mpbh.formats.source.file import Source
from mpbh.formats.tables.libraries import ask
from mpbh.instance import network_of
from mpbh.support.extras import MissingExtraError
from tests.formats.writing import geojson, write_layer, zipped
from tests.plans import written

NAMES, PLACES = ("gw", "007"), [[7.601, 45.101], [7.605, 45.104]]
METRES = [[32_500_000, 5_800_000], [32_500_300, 5_800_400]]
KEY = mpbh.Instance.from_latlon([45.101, 45.104], [7.601, 7.605], names=NAMES).key
GW, MOTE = (f"<Point><coordinates>{x},{y},0</coordinates></Point>" for x, y in PLACES)
FENCE = "<LineString><coordinates>7,45 8,46</coordinates></LineString>"
FIELD = (
    "<Polygon><outerBoundaryIs><LinearRing><coordinates>7,45 8,46 8,45 7,45</coordinates>"
    "</LinearRing></outerBoundaryIs></Polygon>"
)


def place(name, shape):
    return f"<Placemark><name>{name}</name>{shape}</Placemark>"


def kml(*parts):
    return (
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{"".join(parts)}</Document></kml>'
    )


def gpx(body):
    return f'<?xml version="1.0"?>\n<gpx version="1.1" creator="test">{body}</gpx>'


def stops(tag):
    points = zip(NAMES, PLACES, strict=True)
    return "".join(f'<{tag} lat="{y}" lon="{x}"><name>{n}</name></{tag}>' for n, (x, y) in points)


PLAIN = kml(place("gw", GW), place("007", MOTE))
FOLDERS = kml(
    f"<Folder><name>A</name>{place('gw', GW)}</Folder>",
    f"<Folder><name>B</name>{place('007', MOTE)}</Folder>",
)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (PLAIN, None),
        (FOLDERS, None),
        (zipped({"files/icon.png": "x", "doc.kml": PLAIN}), None),
        (
            PLAIN.replace("<name>", '<ExtendedData><Data name="node_id"><value>').replace(
                "</name>", "</value></Data></ExtendedData>"
            ),
            None,
        ),
        (
            kml(
                place("gw", f"<MultiGeometry>{FENCE}{FIELD}{GW}</MultiGeometry>"),
                place("field", FIELD),
                place("007", MOTE),
            ),
            "2 Polygon, 1 LineString",
        ),
        (gpx(stops("wpt") + f"<trk><trkseg>{stops('trkpt')}</trkseg></trk>"), None),
    ],
    ids=range(6),
)
def test_kml_and_gpx(read, content, warning):
    assert read(content, warning).key == KEY


def test_layers_of_kml_and_gpx(read):
    assert read(FOLDERS, layer="b").names == ("007",)
    route = gpx(f"<rte>{stops('rtept')}</rte>")
    read.refuses(route, "no waypoints", "--layer route_points")
    assert read(route, layer="route_points").key == KEY
    read.refuses(kml(place("fence", FENCE)), "only 1 LineString")
    read.refuses(PLAIN[:-20], "KML file is damaged")


def folder(name, *parts):
    return f"<Folder><name>{name}</name>{''.join(parts)}</Folder>"


NESTED = kml(
    "<name>All</name><!-- <Folder><name>old</name> -->",
    folder("Site", place("a", GW), folder("R &amp; D", place("b", MOTE)), place("c", GW)),
    folder("<![CDATA[Küche]]>", folder("Site", place("d", GW)), folder("Deep", place("e", GW))),
)


@pytest.mark.parametrize(
    ("layer", "names"),
    [
        ("Site", "abc"),
        (1, "abc"),
        ("r & d", "b"),
        ("Küche", "de"),
        ("Site (#2)", "d"),
        ("All", "abcde"),
    ],
)
def test_a_folder_includes_its_subfolders(read, layer, names):
    assert read(NESTED, layer=layer).names == tuple(names)


def test_an_unknown_folder(read):
    read.refuses(NESTED, "no 'old'", "'Site', 'R & D', 'Küche'", layer="old")


def test_a_kmz_that_gdal_wrote(tmp_path):
    path = write_layer(tmp_path / "site.kmz", PLACES, NAMES, "EPSG:4326", "poles", driver="LIBKML")
    assert mpbh.read(path).key == mpbh.read(path, layer="poles").key == KEY


def test_links_within_a_kmz_are_followed_once(read):
    def link(href):
        return f"<NetworkLink><Link><href>{href}</href></Link></NetworkLink>"

    tour = "<gx:balloonVisibility>1</gx:balloonVisibility>"
    files = {
        "doc.kml": kml(link("layers/a%20b.kml")),
        "layers/a b.kml": kml(place("gw", GW), link("./c.kml")),
        "layers/c.kml": kml("<name>c</name>", place("007", tour + MOTE)),
        "unlinked.kml": PLAIN,
    }
    assert read(zipped(files)).key == KEY
    assert read(zipped(files), layer="c").names == ("007",)
    files["layers/c.kml"] = kml(place("007", MOTE), link("../doc.kml"), link("c.kml"))
    assert read(zipped(files), "not followed").key == KEY


@pytest.mark.parametrize("text", [",", "", " , , "])
def test_empty_coordinates_are_no_position(read, text):
    spare = place("spare", f"<Point><coordinates>{text}</coordinates></Point>")
    content = kml(place("gw", GW), spare, place("007", MOTE))
    read.refuses(content, "feature 2", "--skip-blank")
    assert read(content, "no position", skip_blank=True).key == KEY


@pytest.mark.parametrize(
    ("names", "encoding", "code_page", "warning"),
    [
        (("Zürich", "voilà"), "utf-8", 0, None),
        (("Łódź", "東京"), "utf-8", 0x57, None),
        (("Zürich", "Šmarje €"), "cp1252", 0, None),
        (("Zürich", "Šmarje €"), "cp1252", 0x57, None),
        (("шлюз", "мачта"), "cp1251", 0xC9, None),
        (("шлюз", "мачта"), "cp1251", 0, "--encoding"),
    ],
)
def test_names_without_a_cpg(read, tmp_path, names, encoding, code_page, warning):
    write_layer(tmp_path / "poles.shp", PLACES, names, "EPSG:4326", encoding=encoding)
    parts = {f"poles.{s}": (tmp_path / f"poles.{s}").read_bytes() for s in ("shp", "dbf", "prj")}
    parts["poles.dbf"] = parts["poles.dbf"][:29] + bytes([code_page]) + parts["poles.dbf"][30:]
    assert (read(zipped(parts), warning).names == names) == (warning is None)
    assert read(zipped(parts), encoding=encoding).names == names


def test_a_name_that_was_cut_within_a_character(read, tmp_path):
    write_layer(tmp_path / "poles.shp", PLACES, ("Zürich", "Bodø"), "EPSG:4326")
    parts = {f"poles.{s}": (tmp_path / f"poles.{s}").read_bytes() for s in ("shp", "dbf", "prj")}
    parts["poles.dbf"] = parts["poles.dbf"].replace("ø".encode(), b"\xc3 ")
    assert read(zipped(parts)).names == ("Zürich", "Bod?")


@pytest.mark.parametrize(
    ("system", "height"),
    [("EPSG:26918+6360", 1200), ("EPSG:2263+5703", 3937**2 / 1200), ("EPSG:26918+5703", 3937)],
)
def test_heights_keep_their_own_unit(read, tmp_path, system, height):
    points = [[600_000, 4_500_000, 0], [600_030, 4_500_000, 3937]]
    if "2263" in system:
        points = [[1_000_000, 200_000, 0], [1_000_030, 200_000, 3937]]
    flat, upward = system[5:].split("+")
    files = [write_layer(tmp_path / f"a.{s}", points, NAMES, system) for s in ("shp", "gpkg")]
    assert [mpbh.read(path).points[1, 2] for path in files] == pytest.approx([height] * 2)
    for name in system, f"urn:ogc:def:crs,crs:EPSG::{flat},crs:EPSG::{upward}":
        assert read(geojson(points, name)).points[1, 2] == pytest.approx(height)


def test_a_prime_meridian_counts(read):
    paris, ferro = 2 + 20 / 60 + 14.025 / 3600, -17 - 40 / 60
    assert read(geojson([[1, 50]], "EPSG:4807")).latlon[0] == pytest.approx([45, 0.9 + paris])
    assert read(geojson([[34, 48]], "EPSG:4805")).latlon[0] == pytest.approx([48, 34 + ferro])
    # This projection's central meridian is 28° east of Ferro, and it is true to scale there.
    network = read(geojson([[0, 5_200_000], [30, 5_200_040]], "EPSG:31281"))
    assert network_of(network).map_placement.coordinates[0, 1] == pytest.approx(
        28 + ferro, abs=0.001
    )


@pytest.mark.parametrize(("radio", "warning"), [(None, None), ("sx1262", "needs metres")])
def test_a_projected_plan_is_written_in_degrees(read, tmp_path, radio, warning):
    # The origin of this system for Long Island, in feet, lies at 40°10' N and 74° W.
    points = [[984_250, 0], [984_250, 1000]]
    network = read(geojson(points, "EPSG:2263"), warning, radio=radio)
    assert network.key == mpbh.Instance.from_points(network.points, radio=network.radio).key
    mpbh.solve(network, 2, archive=tmp_path / "runs.h5")
    (stored,) = mpbh.Archive(tmp_path / "runs.h5")
    for kept in network, pickle.loads(pickle.dumps(network)), stored.instance:
        tree = mpbh.Tree(kept, [-1, 0])
        assert written(tree, ".csv").startswith("name,x,y,")
        assert "planar" not in json.loads(written(tree, ".geojson"))
    for suffix in ".geojson", ".kml":
        places = read(written(tree, suffix), suffix=suffix).latlon
        assert places[0] == pytest.approx([40 + 1 / 6, -74], abs=1e-4)


def test_a_projected_file_gives_a_survey_its_degrees(read, tmp_path):
    path = write_layer(tmp_path / "a.gpkg", [[500_000, 0], [500_000, 9]], NAMES, "EPSG:32632")
    survey = "from,to,cost\ngw,007,1\n"
    with pytest.raises(mpbh.InputError, match="geometry_lat,geometry_lon"):
        written(mpbh.Tree(read(survey, positions=path), [-1, 0]), ".kml")
    network = read(survey, positions=path, latlon="geometry_lat,geometry_lon")
    assert network_of(network).map_placement.coordinates[0] == pytest.approx([0, 9])


def test_shapefiles(read, tmp_path):
    path = write_layer(tmp_path / "poles.shp", PLACES, NAMES, "EPSG:4258")
    assert mpbh.read(path).key == KEY
    parts = {f"site/{file.name}": file.read_bytes() for file in tmp_path.glob("poles.*")}
    assert read(zipped(parts | {"__MACOSX/site/._poles.shp": "x"})).key == KEY
    both = zipped(parts | {"roads.shp": "x"})
    read.refuses(both, "'poles', 'roads'", "--layer")
    assert read(both, layer="poles").key == KEY
    del parts["site/poles.prj"], parts["site/poles.shx"]
    assert read(zipped(parts), "read as degrees").key == KEY
    assert read(parts["site/poles.shp"], "no .dbf").names == ("1", "2")
    read.refuses(parts["site/poles.dbf"], ".shp")


def test_geopackages(read, tmp_path, monkeypatch):
    path = write_layer(tmp_path / "site.gpkg", PLACES, NAMES, "EPSG:4326", "poles")
    assert mpbh.read(path).key == KEY
    content = write_layer(path, METRES, NAMES, "EPSG:4647", "grid").read_bytes()
    read.refuses(content, "'poles', 'grid'", "--layer")
    assert mpbh.read(path, layer="grid").points.tolist() == METRES
    monkeypatch.setattr(limits, "MAX_NODES", 1)
    read.refuses(content, "limit of 1 nodes", layer=1)


@pytest.mark.parametrize(
    "system",
    [
        "urn:ogc:def:crs:OGC:1.3:CRS84",
        "urn:ogc:def:crs:EPSG::6706",
        "urn:ogc:def:crs:EPSG:6.6:4258",
        "http://www.opengis.net/def/crs/EPSG/0/9518",
    ],
)
def test_systems_in_degrees(read, system):
    assert read(geojson(PLACES, system)).latlon[:, ::-1].tolist() == PLACES


def test_other_systems(read):
    assert read(geojson(METRES, "EPSG:4647")).points.tolist() == METRES
    assert read(geojson(METRES, "EPSG:99999")).latlon is None
    assert read(geojson(PLACES, "EPSG:25832"), "--latlon geometry_y,geometry_x").latlon is None


def test_without_the_extra(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyproj", None)
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    assert read(geojson(PLACES, "EPSG:4326")).latlon is not None
    assert read(geojson(PLACES, "EPSG:6706"), "mpbh[gis]").latlon is not None
    assert read(geojson(METRES, "EPSG:4647")).latlon is None
    assert read(geojson(METRES, "EPSG:3857"), "Mercator").latlon is None
    with pytest.raises(MissingExtraError, match=r"mpbh\[gis\]"):
        mpbh.read(read.save(PLAIN))


@pytest.fixture
def server():
    """The address of a server on this machine, and the requests that it gets."""
    requests = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_error(404)

        do_HEAD = do_GET

    with HTTPServer(("127.0.0.1", 0), Handler) as httpd:
        threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{httpd.server_port}", requests
        httpd.shutdown()


def test_nothing_but_the_file_is_opened(read, tmp_path, server, monkeypatch):
    address, requests = server
    monkeypatch.setenv("LIBKML_EXTERNAL_STYLE", "YES")
    monkeypatch.setenv("LIBKML_RESOLVE_STYLE", "YES")
    other = tmp_path / "other.kml"
    other.write_text(kml(place("other", GW)))
    links = [
        f"<NetworkLink><Link><href>{to}</href></Link></NetworkLink>" for to in (other, address)
    ]
    styled = place("gw", f"<styleUrl>{address}/s.kml#a</styleUrl>{GW}")
    assert read(kml(styled, place("007", MOTE), *links), "not followed").key == KEY

    virtual = (
        f'<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>/vsicurl/{address}/a.kml'
        "</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
    )
    read.refuses(virtual, "VRT")
    assert read(PLAIN.replace("<Document>", f"<!--{virtual}--><Document>")).key == KEY
    # Were such a file to reach GDAL, it would find no driver for it.
    request = {"drivers": ["LIBKML"], "wanted": None, "encoding": None, "most": 9}
    for path in read.save(virtual, ".kml"), f"/vsicurl/{address}/b.kml":
        with pytest.raises(mpbh.InputError):
            ask(Source(other), "layers", "KML file", path=str(path), **request)
    assert requests == []
