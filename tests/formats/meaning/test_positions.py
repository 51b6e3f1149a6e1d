import numpy as np
import pytest

import mpbh

PLACES = [[47.37691, -8.54169], [47.3802, -8.53911]]


@pytest.mark.parametrize(
    "header",
    [
        "X,Y",
        "x (m),y (m)",
        "pos_x,pos_y",
        "PosX [m],PosY [m]",
        "xcoord,ycoord",
        "X-Koordinate,Y-Koordinate",
        "COORDENADA_X_ETRS89,COORDENADA_Y_ETRS89",
        "Easting,Northing",
        "UTM_E,UTM_N",
        "Rechtswert,Hochwert",
        "Este,Norte",
        "X坐标,Y坐标",
    ],
)
def test_planar_headers_in_either_order(read, header):
    x, y = header.split(",")
    assert read(f"{y},battery,{x}\n2,9.5,1\n4,9.1,3\n").points.tolist() == [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    "header",
    [
        "lat,lon",
        "LAT,LNG",
        "Lat.,Long.",
        "Latitude (°N),Longitude (°E)",
        "decimalLatitude,decimalLongitude",
        "GPSLat,GPSLong",
        "stop_lat,stop_lon",
        "LAT_DD,LONG_DD",
        "INTPTLAT,INTPTLONG",
        "Ylatitude,Xlongitude",
        "Y (lat),X (lon)",
        "Breitengrad,Längengrad",
        "Breite,Länge",
        "Latitudine,Longitudine",
        "breedtegraad,lengtegraad",
        "Szerokość geograficzna,Długość geograficzna",
        "Широта,Долгота",
        "纬度,经度",
        "緯度,経度",
    ],
)
def test_latitude_and_longitude_win_over_a_projected_pair(read, header):
    lat, lon = header.split(",")
    rows = "".join(f"{400 + a},{500 + a},{b},{a}\n" for a, b in PLACES)
    assert read(f"x,y,{lon},{lat}\n{rows}").latlon.tolist() == PLACES


@pytest.mark.parametrize(
    ("text", "point"),
    [
        ("x,y,z\n1,2,3", [1, 2, 3]),
        ("x,y,z\n1,2,", [1, 2]),
        ("x,y,Höhe\n1,2,3", [1, 2, 3]),
        ("x,y,accel_z\n1,2,3", [1, 2]),
        ("x_err,y_err,old_x,old_y,x,y\n9,9,8,8,1,2", [1, 2]),
        ("x,y,Länge,Breite\n1,2,30,20", [1, 2]),
        ("x,y,lat,lon\n1,2,,", [1, 2]),
        ("n,x,y\n9,1,2", [1, 2]),
        ("easting,northing,x,y\n9,9,1,2", [1, 2]),
        ("name,x,y\nx,1,2", [1, 2]),
        ("# x and y\n7 1 2", [1, 2]),
        ("# x y\n0.5 1 2", [0.5, 1, 2]),
        ("# columns: y x\n2 1", [1, 2]),
        ("Mote ID Y X\n7 2 1", [1, 2]),
        ("x,y,x,y\n1,2,1,2", [1, 2]),
    ],
)
def test_the_right_columns_among_others(read, text, point):
    assert read(text).points.tolist() == [point]


@pytest.mark.parametrize(
    "text",
    [
        "lat;lon\n33°30'36\"S;70°15'0\"W",
        "lat;lon\n33° 30\u2032 36\u2033 S;70° 15\u2032 W",
        "lat;lon\nS 33 30.6;W 70 15",
        "lat;lon\n-33:30:36;-70:15:00",
        "lat;lon\n33,51 S;70,25 W",
        "lat;lon\n-33.51°;-70.25°",
        "Latitude (S);Longitude (W)\n33.51;70.25",
        "lat;NS;lon;EW\n33.51;S;70.25;W",
        "lat_deg;lat_min;lat_sec;lon_deg;lon_min\n-33;30;36;-70;15",
        "70.25W 33.51S",
        'id,"Lat, Long"\na,"-33.51, -70.25"',
        "id,geom\na,SRID=4326;POINT(-70.25 -33.51)",
    ],
)
def test_ways_to_write_degrees(read, text):
    assert read(text).latlon[0] == pytest.approx([-33.51, -70.25])


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("x,y\n0,0\n3,4", ("1", "2")),
        (",x,y\n0,0,0\n1,3,4", ("1", "2")),
        (",0,1\n0,0,0\n1,3,4", ("1", "2")),
        (",x,y\na,0,0\nb,3,4", ("a", "b")),
        ("index,sensor_id,x,y\n0,007,0,0\n1,1e5,3,4", ("007", "1e5")),
        ("id,name,x,y\n5,a,0,0\n6,b,3,4", ("a", "b")),
        ("project_id,NodeID,x,y\np,a,0,0\nq,b,3,4", ("a", "b")),
        ("x,y,Bezeichnung\n0,0,NA\n3,4,null", ("NA", "null")),
        ("city,x,y\nUlm,0,0\nPau,3,4", ("Ulm", "Pau")),
        ("kind,x,y\nmote,0,0\nmote,3,4", ("1", "2")),
        ('id,x,y\n="007",0,0\n="8",3,4', ("007", "8")),
        ("7 0 0\n9 3 4", ("7", "9")),
        ("sink 0 0\n1 3 4\n2 5 5", ("sink", "1", "2")),
        ("0.5,0,a\n3,4,b", ("a", "b")),
    ],
)
def test_names(read, text, names):
    assert read(text).names == names


def test_without_a_header_only_distinct_integers_are_names(read):
    assert read("7 0 0 1\n9 3 4 2").points.tolist() == [[0, 0, 1], [3, 4, 2]]
    assert read("7 0 0\n7 3 4").points.tolist() == [[7, 0, 0], [7, 3, 4]]
    assert read("0.5 0 0\n9 3 4").points.tolist() == [[0.5, 0, 0], [9, 3, 4]]
    assert read("7 0\n9 3").points.tolist() == [[7, 0], [9, 3]]
    assert read("".join(f"{k} 1 2\n" for k in (1, 2, 3, 4, 5, 5)), "--xy 2,3").points.shape == (
        6,
        3,
    )
    assert read("0 401 0.5 1.5\n1 405 3.5 4.5", "--name 2").points.shape == (2, 3)
    assert read("0,1\n0.5,2\n3.5,4", "numbers the columns").n == 3
    assert read("1.0 0.5 0\n2.0 3 4", "--xy 2,3").points.shape == (2, 3)


def test_a_column_with_repeats_gives_way_aloud(read):
    assert read("name,id,x,y\na,5,0,0\na,6,3,4", "repeats 'a'").names == ("5", "6")
    network = read("name,x,y\na,0,0\nb,1,1\na,2,2\n,3,3", "as in 'node (4)'")
    assert network.names == ("a (1)", "b", "a (3)", "node (4)")


def test_numbers_that_look_like_degrees(read):
    text = "".join(f"{k},{lat},{lon}\n" for k, (lat, lon) in enumerate(PLACES))
    assert read(text, "--latlon 2,3").points.tolist() == PLACES
    assert read(text, xy="2,3").points.tolist() == PLACES
    assert read(text, latlon=(2, 3)).latlon.tolist() == PLACES
    assert read("id,X,Y\n" + text, "--latlon Y,X").latlon is None
    assert read("-121.9,37.3\n-121.8,37.4", "--latlon 2,1").latlon is None
    assert read("0.1234,0.5678\n0.9123,0.3456").n == 2
    with pytest.warns(UserWarning, match="--latlon"):
        mpbh.read(read.save(text))


def test_options_choose_columns(read):
    text = "Plan\nu,v,w,tag,x,y\n1,2,3,a,9,9\n4,5,6,b,8,8\n"
    network = read(text, xy="V,u,3", name="w", exponent=3, max_range=7)
    assert network.points.tolist() == [[2, 1, 3], [5, 4, 6]]
    assert (network.names, network.exponent, network.max_range) == (("3", "6"), 3, 7)
    assert read(text, latlon=["u", "v"], name="none").names == ("1", "2")
    assert read("id;at\na;1.5, 2.5", latlon="point_1,point_2").latlon.tolist() == [[1.5, 2.5]]
    assert read("lat,lon,x,y\n1,2,3,4", xy=("x", "y")).points.tolist() == [[3, 4]]


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("id,temp,wind\n1,20.5,3\n", {}, ["'temp'", "--xy", "--latlon"]),
        ("x1,y1,x2,y2\n1,2,3,4\n", {}, ["--xy x1,y1 or --xy x2,y2"]),
        ("x,x,y\n1,2,3\n", {}, ["--xy 1,y or --xy 2,y"]),
        ("1.5 2 3 4 5\n6 7 8 9 1\n", {}, ["line 1", "--xy"]),
        ("x,y,z\n1,2,3\n4,5,\n", {}, ["line 3", "--xy x,y"]),
        ("lat,lon\n37,-121\n-121,37\n", {}, ["line 3", "--latlon lon,lat"]),
        ("lat,lon\n40N,3.7O\n", {}, ["line 2", "east or west"]),
        ("lat,lon\n40.5E,3\n", {}, ["line 2", "not a latitude"]),
        ("id,x,y\na,0,0\nb,1,1\na,3,4\n", {}, ["line 2 and line 4", "--name none"]),
        ("id,x,y\na,0,0\n,1,1\n", {}, ["line 3", "--name"]),
        ("x,y\n1,2\n", {"xy": "x,z"}, ["no column 'z'", "'x', 'y'"]),
        ("x,y\n1,2\n", {"xy": "x,1"}, ["twice"]),
        ("x,y\n1,2\n1,3\n", {"name": "x"}, ["repeats '1'"]),
    ],
)
def test_ambiguous_columns_are_refused(read, text, options, words):
    read.refuses(text, *words, **options)


@pytest.mark.parametrize(
    "options",
    [
        {"xy": "x"},
        {"xy": 5},
        {"latlon": "a,b,c"},
        {"xy": "x,y", "latlon": "x,y"},
        {"xy": "x,y", "costs": True},
        {"name": 1.5},
        {"exponent": 0},
        {"max_range": np.nan},
        {"decimal": "dot"},
        {"encoding": "klingon"},
        {"instance": 2},
    ],
)
def test_bad_options(read, options):
    with pytest.raises(mpbh.InputError):
        mpbh.read(read.save("x,y\n1,2\n"), **options)
