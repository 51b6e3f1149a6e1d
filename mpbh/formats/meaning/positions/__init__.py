"""Nodes at positions. `nodes` leads from a table through the other modules."""
