"""Finds a case among the paper's rows by its content, whatever it is called."""

from functools import cache

from mpbh.archive.keys import Case
from mpbh.benchmarks.or_library import orlib
from mpbh.benchmarks.published import ROWS, Row


def published_row(case: Case, n: int) -> Row | None:
    return _rows_of_size(n).get(case)


@cache
def _rows_of_size(n: int) -> dict[Case, Row]:
    rows = [row for row in ROWS if row.n == n]
    keys = {nr: orlib(n, nr).key for nr in {row.nr for row in rows}}
    return {Case(keys[row.nr], row.max_hops, None, None): row for row in rows}
