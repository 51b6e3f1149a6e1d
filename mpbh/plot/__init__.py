"""Pictures of trees and studies. Each function draws on the axes given, or on new ones."""

from mpbh.extras import needs_extra

with needs_extra("plot"):
    from mpbh.plot._network import tree

__all__ = [
    "tree",
]
