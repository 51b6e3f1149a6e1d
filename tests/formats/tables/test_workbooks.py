import numpy as np
import pytest

import mpbh
from mpbh.formats.meaning.tree import read_tree
from tests.formats.writing import ods, xlsx

HEADER = ["name", "x", "y"]
ROWS = [["sink", 0.5, 1.234], ['Bär "2"', 1210.75, 1.234], [7, 45, -12.5]]
CLEAN = 'name,x,y\nsink,0.5,1.234\n"Bär ""2""",1210.75,1.234\n7,45,-12.5\n'
NODES = [HEADER, *ROWS]
NOTES = [["Survey of the north field"], ["Version", 2]]


@pytest.mark.parametrize(
    "content",
    [
        xlsx({"nodes": NODES}),
        ods(NODES),
        ods([["Position", "", "name"], ["x", "y", ""], *([x, y, name] for name, x, y in ROWS)]),
        xlsx({"nodes": ROWS}),
        xlsx({"nodes": [["Sensor positions"], [], *NODES]}, merged=["A1:C2"]),
        xlsx({"nodes": [[], *([None, None, *row] for row in NODES)]}),
        xlsx({"nodes": [["name", "Position"], [None, "x", "y"], *ROWS]}, ["A1:A2", "B1:C1"]),
        xlsx({"nodes": [*NODES[:2], ROWS[1][:2], ROWS[2]]}, merged=["C2:C3"]),
        xlsx({"nodes": [*NODES[:2], [], *ROWS[1:]]}, merged=["A2:A3", "B2:B3", "C2:C3"]),
        xlsx({"nodes": [[str(value) for value in row] for row in NODES]}),
        xlsx({"nodes": [*NODES[:3], ["7", " 45 ", "-12,5"]]}),
        xlsx({"nodes": [["name", "x\n(m)", "y\t(m)"], *ROWS]}),
        xlsx({"nodes": [[line] for line in CLEAN.splitlines()]}),
        xlsx({"about": NOTES, "nodes": NODES, "empty": []}),
    ],
    ids=range(14),
)
def test_a_workbook_gives_what_the_clean_csv_does(read, content):
    assert read(content, suffix=".xlsx").key == read(CLEAN).key


def test_sheets_are_chosen_aloud(read):
    key, old = read(CLEAN).key, NODES[:3]
    both = xlsx({"Old": old, "New": NODES})
    read.refuses(both, "'Old', 'New'", "--sheet")
    assert read(both, sheet="new").key == read(both, sheet=2).key == key
    read.refuses(both, "no 'third'", "'Old', 'New'", sheet="third")
    assert read(xlsx({"Old": old, "New": NODES}, hidden=["Old"]), "not 'Old'").key == key
    assert read(xlsx({"sums": [[1, 2], [3, 4]], "New": NODES}), "not 'sums'; --sheet").key == key


def test_links_matrices_and_trees(read):
    links = read(xlsx({"s": [["from", "to", "cost"], [1, 2, 3], [None, 3, 4]]}, ["A2:A3"]))
    matrix = read(
        xlsx({"s": [["Costs"], ["mW", 1, 2, 3], [1, 0, 3, 4], [2, 3, 0], [3, 4, None, 0]]})
    )
    assert links.key == matrix.key and links.matrix[1].tolist() == [3, 0, np.inf]
    plan = xlsx({"plan": [["name", "parent"], [1], [2, 1], [3, 1]]})
    assert read_tree(read.save(plan), links).parent.tolist() == [-1, 0, 0]


def test_the_decimal_option_leaves_real_numbers_alone(read):
    book = xlsx({"s": [HEADER, ["a", 1.234, "1,234"]]})
    read.refuses(book, "row 2", "--decimal")
    assert read(book, decimal="comma").points.tolist() == [[1.234, 1.234]]
    assert read(book, decimal="point").points.tolist() == [[1.234, 1234]]


FORMULA = '<row r="5"><c r="A5"><v>8</v></c><c r="B5"><f>B4+1</f></c><c r="C5"><v>1</v></c></row>'


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (xlsx({"s": [[], *NODES, ["d", "soon", 1]]}), ["sheet 's', row 6", "'soon'"]),
        (xlsx({"s": [*NODES, ["d", 5]]}, merged=["B5:C5"]), ["row 5", "merged"]),
        (xlsx({"s": NODES}, extra=FORMULA), ["row 5", "formula"]),
        (xlsx({"s": []}), ["empty"]),
        (xlsx({"s": NODES}, extra="<row><c r='?'><v>1</x>"), ["damaged"]),
        (xlsx({"s": NODES})[:-30], ["damaged"]),
        (b"\xd0\xcf\x11\xe0" + bytes(600), ["damaged"]),
        (xlsx({"s": NODES}, extra='<row><c r="XFD1048576"><v>1</v></c></row>'), ["stray cell"]),
    ],
    ids=range(8),
)
def test_broken_workbooks_are_refused(read, content, words):
    read.refuses(content, *words, suffix=".xlsx")


def test_the_public_function_takes_a_sheet(read):
    assert mpbh.read(read.save(xlsx({"a": NODES, "b": NODES[:2]})), sheet="b").n == 1
