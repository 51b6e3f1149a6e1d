"""A network: its nodes, and what each link costs."""

import hashlib
import json
import math
from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mpbh._core.graph.costs import Costs
from mpbh.arrays import Floats, read_only
from mpbh.errors import InputError
from mpbh.geodesy import earth_centred
from mpbh.validation import float_array, positive_number, real_number

# A link as long as the range exists, even if rounding made it a hair longer.
RANGE_TOLERANCE = 1e-12
# Searches add and scale costs, so these stay well inside a double's range.
_LOG10_COST_LIMIT = 290


class Instance:
    """An immutable network. Make one with `from_points`, `from_latlon` or `from_costs`."""

    def __init__(
        self,
        kind: str,
        values: Floats,
        exponent: float,
        max_range: float | None,
        names: Iterable[object] | None,
        label: str,
    ) -> None:
        if not isinstance(label, str):
            raise InputError(f"label must be text, not {type(label).__name__}")
        self._kind = kind
        self._values = read_only(_VALIDATORS[kind](values))
        self._exponent = positive_number(exponent, "exponent")
        unlimited = max_range is None or (isinstance(max_range, float) and max_range == math.inf)
        self._max_range = None if unlimited else real_number(max_range, "max_range")
        self._given_names = None if names is None else _valid_names(names, self.n)
        self._label = label
        self._check_cost_range()

    @classmethod
    def from_points(
        cls,
        points: ArrayLike,
        exponent: float = 2.0,
        max_range: float | None = None,
        names: Iterable[object] | None = None,
        *,
        label: str = "",
    ) -> "Instance":
        """Nodes at the rows of an n×2 or n×3 array. A link costs its length ** exponent."""
        return cls("points", float_array(points, "points"), exponent, max_range, names, label)

    @classmethod
    def from_latlon(
        cls,
        lat: ArrayLike,
        lon: ArrayLike,
        exponent: float = 2.0,
        max_range: float | None = None,
        names: Iterable[object] | None = None,
        *,
        label: str = "",
    ) -> "Instance":
        """Nodes on the WGS84 ellipsoid, in degrees. Lengths are straight-line metres."""
        columns = float_array(lat, "lat"), float_array(lon, "lon")
        if columns[0].ndim != 1 or columns[0].shape != columns[1].shape:
            shapes = " and ".join(str(column.shape) for column in columns)
            raise InputError(f"lat and lon must be flat and equally long, not of shapes {shapes}")
        return cls("latlon", np.column_stack(columns), exponent, max_range, names, label)

    @classmethod
    def from_costs(
        cls,
        matrix: ArrayLike,
        exponent: float = 1.0,
        max_range: float | None = None,
        names: Iterable[object] | None = None,
        *,
        label: str = "",
    ) -> "Instance":
        """A symmetric matrix of costs, with inf where there is no link. Its diagonal is ignored.

        For a matrix of lengths, give the exponent; `max_range` limits the entries as given.
        """
        return cls("matrix", float_array(matrix, "matrix"), exponent, max_range, names, label)

    @property
    def n(self) -> int:
        return len(self._values)

    @property
    def exponent(self) -> float:
        return self._exponent

    @property
    def max_range(self) -> float | None:
        return self._max_range

    @property
    def label(self) -> str:
        """What tables call this network, such as "estein250-1"."""
        return self._label

    @property
    def names(self) -> tuple[str, ...]:
        """The nodes' names: "1", "2", … unless others were given."""
        return self._given_names or self._numbers

    @property
    def points(self) -> Floats | None:
        """Cartesian positions, Earth-centred for `from_latlon`; None for a matrix."""
        if self._kind == "latlon":
            return self._earth_centred
        return self._values if self._kind == "points" else None

    @property
    def latlon(self) -> Floats | None:
        """Rows of latitude and longitude, if the network was given so."""
        return self._values if self._kind == "latlon" else None

    @property
    def matrix(self) -> Floats | None:
        """The matrix before exponent and range apply, if the network was given so."""
        return self._values if self._kind == "matrix" else None

    @property
    def key(self) -> str:
        """A digest of everything but the label. Archives store each instance under it."""
        return self._digest

    def __repr__(self) -> str:
        return f"<Instance {self._label or self._kind}: {self.n} nodes>"

    def __reduce__(self) -> tuple[Any, ...]:
        model = self._exponent, self._max_range, self._given_names, self._label
        return Instance, (self._kind, self._values, *model)

    @cached_property
    def _numbers(self) -> tuple[str, ...]:
        return tuple(map(str, range(1, self.n + 1)))

    @cached_property
    def _earth_centred(self) -> Floats:
        return read_only(earth_centred(self._values))

    @cached_property
    def _digest(self) -> str:
        model = self._kind, self._values.shape, self._exponent, self._max_range, self._given_names
        digest = hashlib.sha256(json.dumps(model).encode())
        digest.update(self._values.data)
        return digest.hexdigest()[:32]

    @cached_property
    def _costs(self) -> Costs:
        return self._costs_within(self._max_range)

    def _costs_within(self, max_range: float | None) -> Costs:
        longest = math.inf if max_range is None else max_range * (1 + RANGE_TOLERANCE)
        if self.points is None:
            linked = np.where(self._values <= longest, self._values, math.inf)
            return Costs(matrix=linked**self._exponent)
        padded = np.zeros((self.n, 3))
        padded[:, : self.points.shape[1]] = self.points
        return Costs(points=padded, exponent=self._exponent, max_range=longest)

    @cached_property
    def _longest_link(self) -> float:
        """No link is longer, whatever the range: the diagonal of the bounding box for points."""
        if self.points is None:
            return float(self._values.max(where=np.isfinite(self._values), initial=0))
        return math.hypot(*(float(axis.max()) - float(axis.min()) for axis in self.points.T))

    @cached_property
    def _complete(self) -> bool:
        """True if every link is sure to exist."""
        in_range = self._max_range is None or self._max_range >= self._longest_link
        return in_range and bool(np.isfinite(self._values).all())

    def _check_cost_range(self) -> None:
        if self._longest_link == 0:
            return
        # Points go through their squared distance, whatever the exponent.
        exponent = self._exponent if self.points is None else max(self._exponent, 2)
        magnitude = math.log10(self._longest_link) * exponent
        if abs(magnitude) > _LOG10_COST_LIMIT:
            raise InputError(
                f"costs {'overflow' if magnitude > 0 else 'underflow'}: links of up to "
                f"{self._longest_link:.3g} are raised to the power {exponent:g}; use another unit"
            )


def _require_finite_rows(values: Floats, what: str) -> None:
    if not np.isfinite(values).all():
        row = int(np.argmin(np.isfinite(values).all(axis=1)))
        fault = "NaN" if np.isnan(values[row]).any() else "infinity"
        raise InputError(f"{what} must be finite, but row {row} holds {fault}")


def _valid_points(points: Floats) -> Floats:
    if points.size == 0:
        raise InputError("there are no points: a network needs at least one node")
    if points.ndim != 2 or points.shape[1] not in (2, 3):
        raise InputError(f"points must be an n×2 or n×3 array, not of shape {points.shape}")
    _require_finite_rows(points, "coordinates")
    return points


def _valid_latlon(latlon: Floats) -> Floats:
    lat, lon = _valid_points(latlon).T
    for what, degrees, low, high in ("latitude", lat, -90, 90), ("longitude", lon, -180, 360):
        if (outside := np.flatnonzero((degrees < low) | (degrees > high))).size:
            row = outside[0]
            raise InputError(f"{what} must be from {low} to {high}; row {row} has {degrees[row]}")
    return latlon


def _valid_matrix(matrix: Floats) -> Floats:
    if matrix.size == 0:
        raise InputError("the matrix is empty: a network needs at least one node")
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"the matrix must be square, not of shape {matrix.shape}")
    if matrix.diagonal().any():
        matrix = np.where(np.eye(len(matrix), dtype=bool), 0.0, matrix)
    for faulty, fault in (np.isnan(matrix), "NaN; inf marks no link"), (matrix < 0, "negative"):
        if faulty.any():
            i, j = np.argwhere(faulty)[0]
            raise InputError(f"matrix[{i}, {j}] is {fault}")
    if np.array_equal(matrix, matrix.T):
        return matrix
    if (unequal := np.argwhere(~np.isclose(matrix, matrix.T, rtol=1e-12, atol=0))).size:
        i, j = unequal[0]
        raise InputError(
            f"the matrix must be symmetric, but [{i}, {j}] is {matrix[i, j]} "
            f"and [{j}, {i}] is {matrix[j, i]}"
        )
    symmetric: Floats = np.maximum(matrix, matrix.T)  # the halves differ by rounding alone
    return symmetric


_VALIDATORS = {"points": _valid_points, "latlon": _valid_latlon, "matrix": _valid_matrix}


def _valid_names(names: Iterable[object], n: int) -> tuple[str, ...]:
    if isinstance(names, str | bytes) or not isinstance(names, Iterable):
        raise InputError(f"names must list one name for each node, not be a {type(names).__name__}")
    texts = tuple(map(str, names))
    if len(texts) != n:
        raise InputError(f"there are {len(texts)} names for {n} nodes")
    if len(set(texts)) < n:
        repeated, count = Counter(texts).most_common(1)[0]
        raise InputError(f"names must be distinct, but {repeated!r} stands {count} times")
    return texts
