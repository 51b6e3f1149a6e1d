"""The best-known W of a built-in case, which is recognised by its content."""

from mpbh.archive.keys import Case
from mpbh.benchmarks import field, published
from mpbh.report.reference import published_row


def best_known(case: Case, n: int) -> float | None:
    if (row := published_row(case, n)) is not None:
        return published.BEST_KNOWN[row]
    for candidate in field.CASES:
        alike = candidate.n == n and candidate.hops in (case.max_hops, case.max_depth)
        if alike and Case.of(candidate.problem) == case:  # only now is the network generated
            return field.BEST_KNOWN[candidate.name]
    return None
