"""Pictures of trees and studies. Each function draws on the axes given, or on new ones.

Names in any script are drawn with an installed font that has them. If none has, a warning says so.
"""

from mpbh.extras import needs_extra

with needs_extra("plot"):
    from mpbh.plot._network import tree
    from mpbh.plot._power_curve import sweep
    from mpbh.plot._study import convergence, time_to_target, trees

__all__ = [
    "convergence",
    "sweep",
    "time_to_target",
    "tree",
    "trees",
]
