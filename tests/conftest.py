def pytest_make_parametrize_id(val):
    """Compressed inputs hold their time of making, and parallel workers must agree on ids."""
    return "bytes" if isinstance(val, bytes) else None
