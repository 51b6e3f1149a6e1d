"""Tables from an archive: grouping, statistics and the four output formats."""
