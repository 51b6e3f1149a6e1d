"""The errors that mpbh raises on purpose."""


class InputError(ValueError):
    """The input is malformed, ambiguous or out of range. The message names the cause."""


class InfeasibleError(Exception):
    """No tree meets the constraints. The message says why, and what would do."""
