"""The best-known W of a built-in case, which is recognised by its content."""

from mpbh.archive.keys import Case
from mpbh.benchmarks import field, published
from mpbh.report.reference import published_row


def best_known(case: Case, n: int) -> float | None:
    if (row := published_row(case, n)) is not None:
        return published.BEST_KNOWN[row]
    name = _name_in_field(case, n)
    return None if name is None else field.BEST_KNOWN[name]


def is_proven(case: Case, n: int) -> bool:
    """Whether its best-known W is the optimum."""
    return published_row(case, n) in published.PROVEN or _name_in_field(case, n) in field.PROVEN


def _name_in_field(case: Case, n: int) -> str | None:
    for candidate in field.CASES:
        alike = candidate.n == n and candidate.hops in (case.max_hops, case.max_depth)
        if alike and Case.of(candidate.problem) == case:  # only now is the network generated
            return candidate.name
    return None
