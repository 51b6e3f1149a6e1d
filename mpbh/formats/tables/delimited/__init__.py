"""Delimited text: `splitting` cuts lines, `header` finds the top, and `body` reads the rest."""
