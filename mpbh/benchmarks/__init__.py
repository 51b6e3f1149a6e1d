"""Benchmarks: generated networks, published values, and suites of runs."""
