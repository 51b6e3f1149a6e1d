import io

import numpy as np
import pytest

POINTS = [[1, 0.1, 200], [7, 1 / 3, 300]]


def saved(array, save=np.save):
    file = io.BytesIO()
    save(file, array)
    return file.getvalue()


def test_points(read):
    flat = np.array(POINTS)[:, 1:]
    for array in flat, np.asfortranarray(flat), flat.astype(">f8"):
        assert read(saved(array)).points.tolist() == flat.tolist()
    assert read(saved(flat, np.savez_compressed)).points.tolist() == flat.tolist()
    assert read(saved(np.array([[1, 0, 5], [7, 3, 6]]))).points.tolist() == [[1, 0, 5], [7, 3, 6]]
    assert read(saved(np.array(POINTS)), latlon="2,3").latlon.tolist() == flat.tolist()


@pytest.mark.parametrize("text", ["U4", ">U4", "S4"])
def test_records(read, text):
    array = np.array([("a", 2, 1), ("bb", 4, 3)], [("name", text), ("y", "f4"), ("x", "i2")])
    network = read(saved(array))
    assert (network.names, network.points.tolist()) == (("a", "bb"), [[1, 2], [3, 4]])


def test_matrices_and_links(read):
    costs = np.array([[0, 1, 2, np.inf], [1, 0, 4, 5], [2, 4, 0, 6], [np.inf, 5, 6, 0]])
    assert read(saved(costs)).matrix.tolist() == costs.tolist()
    assert read(saved(costs[:3, :3]), costs=True).matrix.tolist() == costs[:3, :3].tolist()
    assert read(saved(np.array([[1, 2, 5], [2, 3, 7]])), links="1,2,3").names == ("1", "2", "3")


@pytest.mark.parametrize(
    ("content", "word"),
    [
        (saved(np.array([[print, 1]], object)), "pickled"),
        (saved(np.zeros(5)), "shape (5,)"),
        (saved(np.zeros((2, 9))), "transpose"),
        (saved(np.zeros((5, 2), complex)), "complex"),
        (saved(np.zeros((5, 2)))[:-1], "cut short"),
        (saved(np.zeros((5, 2))).replace(b"(5, 2), }" + b" " * 9, b"(9999999999, 2), }"), "limit"),
        (saved(np.zeros((5, 2))).replace(b"shape", b"sh'pe"), "damaged"),
    ],
    ids=range(7),
)
def test_other_arrays_are_refused(read, content, word):
    read.refuses(content, word)
