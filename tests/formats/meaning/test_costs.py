from math import inf

import pytest

COSTS = [[0, 1.5, 2, inf], [1.5, 0, 4, 5], [2, 4, 0, 6], [inf, 5, 6, 0]]
LETTERS, NUMBERS = tuple("abcd"), tuple("1234")


@pytest.mark.parametrize(
    ("text", "names", "evident"),
    [
        (",a,b,c,d\na,0,1.5,2,\nb,1.5,0,4,5\nc,2,4,0,6\nd,,5,6,0", LETTERS, True),
        ("Costs\nmW;a;b;c;d\na;;1,5;2;inf\nb;1,5;;4;5\nc;2;4;;6\nd;-;5;6;", LETTERS, True),
        ("a b c d\na 0 1.5 2 NA\nb 1.5 0 4 5\nc 2 4 0 6\nd NA 5 6 0", LETTERS, True),
        (",a,b,c,d\na,0,1.5,2,\nb,,0,4,5\nc,,,0,6\nd,,,,0", LETTERS, True),
        ("id,7,8,9,10\n7,0,1.5,2,\n8,1.5,0,4,5\n9,2,4,0,6\n10,,5,6,0", ("7", "8", "9", "10"), True),
        (",0,1,2,3\n0,0,1.5,2,\n1,1.5,0,4,5\n2,2,4,0,6\n3,,5,6,0", tuple("0123"), True),
        ("0 1.5 2 inf\n1.5 0 4 5\n2 4 0 6\ninf 5 6 0", NUMBERS, True),
        ("a,b,c,d\n0,1.5,2,\n1.5,0,4,5\n2,4,0,6\n,5,6,0", LETTERS, False),
        ("a,0,1.5,2,\nb,1.5,0,4,5\nc,2,4,0,6\nd,,5,6,0", LETTERS, False),
        ("0\n1.5 0\n2 4 0\ninf 5 6 0", NUMBERS, False),
        ("from,to,cost\na,b,1.5\na,c,2\nb,c,4\nd,b,5\nc,d,6\nb,a,1.5\na,d,", LETTERS, True),
        ("[[0,1.5,2,null],[1.5,0,4,5],[2,4,0,6],[Infinity,5,6,0]]", NUMBERS, False),
        (
            '{"names":["a","b","c","d"],"matrix":[[0,1.5,2,null],[1.5,0,4,5],[2,4,0,6],[null,5,6,0]]}',
            LETTERS,
            True,
        ),
    ],
)
def test_ways_to_hold_measured_costs(read, text, names, evident):
    for costs in {True, not evident}:
        network = read(text, costs=costs)
        assert (network.matrix.tolist(), network.names, network.exponent) == (COSTS, names, 1)


def test_lengths_are_raised_to_the_exponent(read):
    assert read("from,to,distance\na,b,3").exponent == 2
    assert read("0,3\n3,0", costs=True, exponent=4, max_range=5).exponent == 4


def test_doubts(read):
    assert read("0,0,1\n0,0,2\n1,2,0", "costs nothing", costs=True).matrix[0, 1] == 0
    assert read("from,to,cost\nsink,b,1\nSink,c,1", "two nodes").n == 4


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (",a,b\na,0,1\nb,2,0", ["line 2", "symmetric", "'a' to 'b'"]),
        (",a,b\na,0,-70\nb,-70,0", ["line 2", "dBm"]),
        (",a,b\na,0,1\nb,one,0", ["line 3", "'one'"]),
        (",a,b\nb,0,1\na,1,0", ["line 1", "same order"]),
        ("0,1,2\n1,0\n2,3,0", ["line 2", "needs 3"]),
        (",1,2\n1,,5\n2,5,", ["line 1", "names or costs"]),
        ("from,to,cost\na,b,1\nb,a,2", ["line 3", "line 2"]),
        ('[{"x": 0, "y": 0}]', ["--costs needs"]),
    ],
)
def test_broken_costs_are_refused(read, text, words):
    read.refuses(text, *words, costs=True)
