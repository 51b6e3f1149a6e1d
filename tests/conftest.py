import signal


def pytest_configure():
    """A shell's background job ignores Ctrl-C, and so would the processes that tests start."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_make_parametrize_id(val):
    """Compressed inputs hold their time of making, and parallel workers must agree on ids."""
    return "bytes" if isinstance(val, bytes) else None
