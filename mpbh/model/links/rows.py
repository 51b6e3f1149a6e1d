"""Ordered pairs of nodes with a value each: the form in which lists of links are held."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from mpbh.errors import InputError
from mpbh.support.arrays import Flags, Floats, Indices, Keys, read_only
from mpbh.support.validation import float_array, whole_number

# A list of up to this many nodes has the key of its matrix, and shows that matrix on demand.
MOST_NODES_AS_MATRIX = 5000
MOST_NODES_IN_A_LIST = 1_000_000
_CELLS_IN_A_BLOCK = 1 << 20


@dataclass(frozen=True, eq=False)
class Rows:
    n: int
    ends: Indices  # m × 2, each pair once and in rising order
    values: Floats

    @classmethod
    def of_keys(cls, n: int, keys: Keys, values: Floats) -> "Rows":
        return cls(n, read_only(ends_of_keys(n, keys)), read_only(values))

    @cached_property
    def _keys(self) -> Keys:
        return np.append(pair_keys(self.n, *self.ends.T), self.n**2)

    def find(self, tails: Indices, heads: Indices) -> NDArray[np.intp]:
        """The row of each pair, or -1."""
        wanted = pair_keys(self.n, tails, heads)
        found = self._keys.searchsorted(wanted)
        return np.where(self._keys[found] == wanted, found, -1)

    @cached_property
    def back(self) -> Indices:
        """The row of each row's opposite direction, or -1."""
        order = pair_keys(self.n, *self.ends.T[::-1]).argsort()  # a search in order is quicker
        back = np.empty(len(order), np.int32)
        for rows in np.array_split(order, 16):  # in parts, to spare memory
            back[rows] = self.find(*self.ends[rows].T[::-1])
        return read_only(back)

    def keeping(self, kept: Flags) -> "Rows":
        return self if kept.all() else Rows(self.n, self.ends[kept], self.values[kept])

    def blocks(self) -> Iterator[Floats]:
        """The matrix, a few rows at a time: 0 on its diagonal, and inf where no pair is listed."""
        height = max(1, _CELLS_IN_A_BLOCK // self.n)
        for top in range(0, self.n, height):
            block = np.full((min(height, self.n - top), self.n), np.inf)
            np.fill_diagonal(block[:, top:], 0)
            rows = slice(*self._keys.searchsorted([top * self.n, (top + len(block)) * self.n]))
            block.ravel()[self._keys[rows] - top * self.n] = self.values[rows]
            yield block

    def identity(
        self, as_matrix: str, as_list: str
    ) -> tuple[str, tuple[int, ...], Iterator[Floats]]:
        if self.n <= MOST_NODES_AS_MATRIX:
            return as_matrix, (self.n, self.n), self.blocks()
        return as_list, (self.n, len(self.values)), iter([self._keys.view(float), self.values])

    def square(self) -> Floats | None:
        if self.n > MOST_NODES_AS_MATRIX:
            return None
        return read_only(np.concatenate(list(self.blocks())))


def pair_keys(n: int, tails: Indices, heads: Indices) -> Keys:
    return tails.astype(np.int64) * n + heads


def ends_of_keys(n: int, keys: Keys) -> Indices:
    ends = np.empty((len(keys), 2), np.int32)
    np.divmod(keys, n, out=(ends[:, 0], ends[:, 1]), casting="unsafe")
    return ends


def grouped(keys: Keys) -> tuple[Keys, Indices]:
    """The distinct keys, rising, and the place of each key among them.

    This takes half the memory of `np.unique`, and no sorting if the keys are in order.
    """
    order = slice(None) if (keys[1:] >= keys[:-1]).all() else keys.argsort()
    keys = keys[order]
    is_first = np.ones(len(keys), bool)
    is_first[1:] = keys[1:] != keys[:-1]
    place = np.empty(len(keys), np.int32)
    place[order] = is_first.cumsum(dtype=np.int32) - 1
    return keys if is_first.all() else keys[is_first], place


def group_means(group: Indices, values: Floats) -> Floats:
    """Of each group's finite values; NaN where it has none."""
    known = np.isfinite(values)
    sums = np.bincount(group, np.where(known, values, 0)).astype(float, copy=False)
    with np.errstate(invalid="ignore"):
        sums /= np.bincount(group[known], minlength=len(sums))
    return sums


def unique_edges(one_end: Indices, other_end: Indices) -> Indices:
    """Two rows of nodes with each pair once, and no node paired with itself."""
    low, high = np.minimum(one_end, other_end), np.maximum(one_end, other_end)
    keys = np.sort((low.astype(np.int64) << 32 | high)[low != high])
    keys = keys[np.diff(keys, prepend=-1) > 0]
    return np.array([keys >> 32, keys & 0xFFFFFFFF], np.int32)


def valid_ends(given: object, n: object) -> tuple[Indices, int]:
    """An m × 2 array of indices, and the number of nodes."""
    whole = isinstance(given, np.ndarray) and given.dtype.kind in "iu" and not np.ma.isMA(given)
    ends = np.asarray(given) if whole else float_array(given, "ends")
    ends = ends.reshape(0, 2) if ends.shape == (0,) else ends
    if ends.ndim != 2 or ends.shape[1] != 2:
        raise InputError(f"ends must be an m×2 array of indices, not of shape {ends.shape}")
    if n is None and not ends.size:
        raise InputError("there are no links: a network needs at least one node, so give n")
    limit = MOST_NODES_IN_A_LIST if n is None else whole_number(n, "n", least=1)
    too_many = f"a list of links may have at most {MOST_NODES_IN_A_LIST:,} nodes"
    if limit > MOST_NODES_IN_A_LIST:
        raise InputError(f"{too_many}, not {limit:,}")
    valid = (ends >= 0) & (ends < limit) & (whole or ends == np.floor(ends))
    if not valid.all():
        row, end = divmod(int(valid.argmin()), 2)
        raise InputError(
            f"ends[{row}] holds {ends[row, end]:g}, which is no index from 0 to {limit - 1:,}"
            + f"; {too_many}" * bool(n is None and ends[row, end] >= limit)
        )
    return ends.astype(np.int32, copy=False), int(ends.max()) + 1 if n is None else limit


def valid_values(given: object, what: str, rows: int, negative: str = "negative") -> Floats:
    values = float_array(given, what)
    if values.shape != (rows,):
        raise InputError(f"{what} has shape {values.shape}, but there are {rows:,} rows of ends")
    for faulty, fault in (np.isnan(values), "NaN; inf marks no link"), (values < 0, negative):
        if faulty.any():
            raise InputError(f"{what}[{faulty.argmax()}] is {fault}")
    return values
