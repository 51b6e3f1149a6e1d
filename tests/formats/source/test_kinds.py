import bz2
import lzma
import pickle
import zipfile

import pytest

from tests.formats.writing import zipped

CLEAN = "name,x,y\na,0,0\nb,3,4\n"


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ('<graphml xmlns="x">\n<node id="a">1 2</node>\n</graphml>', "GraphML"),
        ('<?xml version="1.0"?>\n<!-- a -->\n<simconf></simconf>', "Cooja"),
        ("<nodes>\n<n>1 2</n>\n</nodes>".encode("utf-16"), "XML"),
        ("<!DOCTYPE html>\n<html><body>", "web page"),
        ("33D32945 STP File\nSECTION Graph\nE 1 2 4\n", "SteinLib"),
        ("# nodes: 2\n$node_(0) set X_ 10.0\n$node_(0) set Y_ 20.0\n", "ns-2"),
        ("%%MatrixMarket matrix coordinate real\n3 3 2\n1 2 0.5\n2 3 0.7\n", "Matrix Market"),
        ('*Vertices 2\n1 "a" 0.1 0.2\n2 "b" 0.3 0.4\n', "Pajek"),
        ("c roads\np sp 3 2\na 1 2 5\na 2 3 7\n", "DIMACS"),
        ("graph [\n  node [\n    id 0\n  ]\n]\n", "GML"),
        ("graph G {\n a -- b;\n}\n", "DOT"),
        ("# farm\nsite: north\nnodes:\n  - id: a\n    at: [1, 2]\n", "YAML"),
        ('[[nodes]]\nname = "a"\nx = 1\n', "TOML"),
        ("  0\nSECTION\n  2\nHEADER\n", "DXF"),
        (pickle.dumps([[0, 0]]), "pickle"),
        (b"PAR1\x15\x04", "Parquet"),
        (b"MATLAB 5.0 MAT-file", "MATLAB"),
        (b"SQLite format 3\0" + bytes(100), "SQLite"),
        (bz2.compress(CLEAN.encode()), "bzip2"),
        (lzma.compress(CLEAN.encode()), "xz"),
        (zipped({"word/document.xml": "x"}), "Word"),
        (zipped({"a.csv": CLEAN, "b.csv": CLEAN}), "'a.csv', 'b.csv'"),
        (zipped({"a.zip": zipped({"a.csv": CLEAN})}), "packed twice"),
        (zipped({"a.csv": CLEAN}, zipfile.ZIP_BZIP2), "compression"),
        (b"\x81\x02\0\0\x9d", "binary"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_other_formats_are_refused_by_their_name(read, content, name):
    read.refuses(content, name)


def test_yaml_that_could_pass_for_rows(read):
    read.refuses("a: 10, 20, 30\nb: 40, 50, 60\n", "YAML", suffix=".yml")


@pytest.mark.parametrize(
    "content",
    [
        "<name>,<x>,<y>\na,0,0\nb,3,4\n",
        "site: north\nyear: 2024\nby: us\n" + CLEAN,
        zipped({"data/nodes.csv": CLEAN, "__MACOSX/data/._nodes.csv": "x"}),
    ],
    ids=range(3),
)
def test_tables_that_resemble_them_are_read(read, content):
    assert read(content).key == read(CLEAN).key


def test_an_edge_list_with_its_data_in_braces_is_refused_by_name(read):
    read.refuses("a b {'weight': 3}\nb c {'weight': 4}\n", "NetworkX")
