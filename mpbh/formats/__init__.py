"""Files of positions, costs and trees.

`source` decodes a file, `detection` hands it to its format's reader, which gives a `Table` of text
or a `Matrix`; `nodes` finds a table's positions and names, and `reader` makes the Instance.
"""

from mpbh.formats.reader import read

__all__ = ["read"]
