"""What the readers refuse as too large. docs/formats.md states the same figures."""

from mpbh.model.links.rows import MOST_NODES_IN_A_LIST

MAX_BYTES = 1_000_000_000
MAX_NODES = 10_000_000
MAX_LIST_NODES = MOST_NODES_IN_A_LIST
MAX_MATRIX_NODES = 5_000
MAX_COLUMNS = 20_000
MAX_LINE_BYTES = 10_000_000
MAX_NESTING = 64
# What the library that unpacks a workbook or a GIS file may spend.
MAX_LIBRARY_BYTES = 1_500_000_000
MAX_LIBRARY_SECONDS = 120
# Headers, titles and a format's marks must stand this near the top.
HEAD_LINES = 500
HEAD_CHARACTERS = 200_000
