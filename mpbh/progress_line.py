"""The line on stderr that `progress=True` asks for."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from mpbh.result import Progress
from mpbh.search import Callback

_TICK_SECONDS = 0.25


@contextmanager
def progress_line(name: str, time_limit: float | None, then: Callback | None) -> Iterator[Callback]:
    """A callback that shows W and passes on to `then`. The clock runs on between improvements."""
    layout = "{desc} {percentage:3.0f}%|{bar}| " if time_limit else "{desc} "
    done = threading.Event()
    with tqdm(
        desc=name, total=time_limit or None, bar_format=layout + "[{elapsed}{postfix}]", leave=False
    ) as bar:

        def tick() -> None:
            while not done.wait(_TICK_SECONDS):
                bar.n = min(bar.format_dict["elapsed"], time_limit or 0)
                bar.refresh()

        def report(progress: Progress) -> object:
            bar.set_postfix_str(f"W = {progress.power:.6g}", refresh=False)
            return then is not None and then(progress)

        ticker = threading.Thread(target=tick, daemon=True)
        ticker.start()
        try:
            yield report
        finally:
            done.set()
            ticker.join()
