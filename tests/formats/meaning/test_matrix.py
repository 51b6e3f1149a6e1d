import random
from math import inf

import numpy as np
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
        ("NAME,A,B,C,D\na,0,1.5,2,\nb,1.5,0,4,5\nc,2,4,0,6\nd,,5,6,0", LETTERS, True),
        (",d,b,a,c\na,,1.5,0,2\nb,5,0,1.5,4\nc,6,4,2,0\nd,0,5,,6", LETTERS, True),
        ("id,4,2,1,3\n1,,1.5,0,2\n2,5,0,1.5,4\n3,6,4,2,0\n4,0,5,,6", NUMBERS, True),
        ("cost,a,b,c,d\na,0,1.5,2,\nb,1.5,0,4,5\nc,2,4,0,6\nd,,5,6,0", LETTERS, True),
        ("1.5\n2 4\ninf 5 6", NUMBERS, True),
        ("1.5 2 inf\n4 5\n6", NUMBERS, True),
        ("0 1.5 2 inf\n0 4 5\n0 6\n0", NUMBERS, True),
        ("1.5,,\n2,4,\n,5,6", NUMBERS, False),
        ("1.5\t\n2\t4\t\n\t5\t6\t", NUMBERS, False),
        ("999\n1.5 999\n2 4 999\ninf 5 6 999", NUMBERS, True),
        ("4\n1.5\n2 4\ninf 5 6", NUMBERS, True),
        ("4\na\nb 1.5\nc 2 4\nd inf 5 6", LETTERS, True),
        ("a b c d\n1.5\n2 4\ninf 5 6", LETTERS, False),
        (",b,c,d\na,1.5,2,\nb,,4,5\nc,,,6", LETTERS, True),
        ("  1 2 3\n2 1.5\n3 2 4\n4 NA 5 6", NUMBERS, False),
        ("1\n4\n0 1.5 2 inf\n1.5 0 4 5\n2 4 0 6\ninf 5 6 0", NUMBERS, True),
        ("4 4\n0 1.5 2 inf\n1.5 0 4 5\n2 4 0 6\ninf 5 6 0", NUMBERS, True),
        ("0 1.4999999 2 inf\n1.5 0 4 5\n2 4 0 6\ninf 5 6 0", NUMBERS, True),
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
    assert read("0,3\n3,0", costs=True, exponent=4, max_range=5).exponent == 4


def test_doubts(read):
    assert read("0,0,1\n0,0,2\n1,2,0", "costs nothing", costs=True).matrix[0, 1] == 0
    assert read(",a,b\na,0,2.41\nb,2.4,0", "the larger counts").matrix[0, 1] == 2.41
    assert read("1\n2 1\n3 2 1", "read as 4 nodes").n == 4
    assert read(",a,b\na,1,0.9\nb,0.9,1", "higher is better").n == 2
    assert read(",a,b\na,,0.9\nb,0.9,", "may be delivery ratios").n == 2
    assert read(",a,b\na,,0.9\nb,0.9,", costs=True).n == 2
    assert read("999,5,6\n5,999,7\n6,7,999", "--costs").points is not None
    assert read("PDR by pair\n,a,b\na,,0.9\nb,0.9,", "higher is better").n == 2


def test_any_triangle_with_any_frame(read):
    rng = random.Random(0)
    for _ in range(300):
        n, diagonal, lower = rng.randint(4, 7), rng.randint(0, 1), rng.random() < 0.5
        costs = np.triu([[rng.randint(1, 500) for _ in range(n)] for _ in range(n)], 1)
        costs += costs.T
        rows = [
            row[: k + diagonal] if lower else row[k + 1 - diagonal :]
            for k, row in enumerate(costs.tolist())
        ]
        count = f"{n}\n" * rng.randint(0, 1)
        gap = rng.choice(", ;\t")
        text = count + "\n".join(gap.join(map(str, row)) for row in rows)
        assert read(text, costs=True).matrix.tolist() == costs.tolist(), text


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (",a,b\na,0,1\nb,2,0", ["line 2", "symmetric", "'a' to 'b'"]),
        (",a,b\na,0,-70\nb,-70,0", ["line 2", "dBm", "--radio"]),
        ("loss (dB),a,b\na,0,70\nb,72,0", ["--radio"]),
        ("LQI,a,b\na,,70\nb,70,", ["higher is better"]),
        (",a,b\na,,95%\nb,95%,", ["higher is better"]),
        ("0,-1,2\n-1,0,3\n2,3,0", ["line 1", "negative"]),
        ("5\n0 1 2\n1 0 3\n2 3 0", ["announces 5"]),
        (",a,b\na,0,1\nc,1,0", ["line 1", "names above"]),
        (",a,b\na,0,1\nb,one,0", ["line 3", "'one'"]),
        (",a,b\nb,0,1\na,1,0", ["line 2", "same order"]),
        ("0,1,2\n1,0\n2,3,0", ["line 2", "needs 3"]),
        (",1,2\n1,,5\n2,5,", ["line 1", "names or costs"]),
        ('{"names": ["a"], "matrix": [[0, 1], [2, 0]]}', ["1 names for 2 nodes"]),
        ('[{"x": 0, "y": 0}]', ["--costs needs"]),
    ],
)
def test_broken_costs_are_refused(read, text, words):
    read.refuses(text, *words, costs=True)
