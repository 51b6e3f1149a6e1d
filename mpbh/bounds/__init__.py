"""Lower bounds on W."""

from mpbh.bounds.quick import lower_bound

__all__ = ["lower_bound"]
