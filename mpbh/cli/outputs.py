"""Where a command's results go. Paths are checked first. If one fails, the rest are written."""

import argparse
import errno
import os
import shutil
import signal
import sys
import threading
import uuid
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from mpbh.cli.console import DONE, EXPECTED_ERRORS, FAILED, note, report_error, warn
from mpbh.errors import InputError
from mpbh.instance import network_of
from mpbh.support.text import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from mpbh.archive import Archive
    from mpbh.instance import Instance
    from mpbh.result import Result
    from mpbh.review.facts import Facts


class Outputs:
    def __init__(
        self, args: argparse.Namespace, suffixes: Collection[str], pages: bool = False
    ) -> None:
        self.status = DONE
        self._args = args
        for path in args.out:
            if Path(path).suffix.lower() not in suffixes:
                raise InputError(f"{path}: the name after --out must end in {', '.join(suffixes)}")
        for path in args.plot:
            require_drawable(path, pages)
        files = [*args.out, *args.plot]
        for path in files:
            _require_writable(path)
        inputs = [args.file, args.positions, args.radio, args.hardware]
        if args.command != "solve":  # whose new plan may take the place of the installed one
            inputs.append(args.installed)
        _require_distinct(
            filter(None, inputs), files if args.no_archive else [*files, args.archive]
        )

    def require_fit(self, network: "Instance") -> None:
        """Refuse before the search what could not be written after it."""
        from mpbh.formats.k7_writer import require_ratios
        from mpbh.formats.kml_writer import require_degrees

        suffixes = {Path(path).suffix.lower() for path in self._args.out}
        if ".kml" in suffixes:
            require_degrees(network)
        if ".k7" in suffixes:
            require_ratios(network)
        placement = network_of(network).map_placement
        if ".geojson" in suffixes and not (placement and placement.in_degrees):
            warn("without latitude and longitude, the GeoJSON will not fit on a map")

    def open_archive(self) -> "Archive | None":
        """Not part of the first checks, so that a refused file leaves no empty archive behind."""
        if self._args.no_archive:
            return None
        from mpbh.archive.store import writable

        try:
            return writable(self._args.archive)
        except (InputError, OSError):
            note("The archive cannot be used; --archive FILE names another, --no-archive none.")
            raise

    @contextmanager
    def surviving_failure(self) -> Iterator[None]:
        try:
            yield
        except EXPECTED_ERRORS as error:
            report_error(error)
            self.status = FAILED

    def show(self, text: str) -> None:
        with self.surviving_failure():
            print(text)
            sys.stdout.flush()

    def write(self, content: Callable[[str], Iterable[str]]) -> None:
        """Write each --out file. `content` gives the text for a suffix."""
        for path in self._args.out:
            with (
                self.surviving_failure(),
                _replacing(path) as draft,
                draft.open("w", encoding="utf-8", newline="") as file,
            ):
                file.writelines(content(Path(path).suffix.lower()))

    def draw(
        self,
        picture: Callable[[], "Figure"],
        plan: "Result | None" = None,
        reviewed: "Facts | None" = None,
    ) -> None:
        """Write each --plot file. A page shows the `plan`, and the facts of its summary."""
        for path in self._args.plot:
            from mpbh.plot._canvas import save
            from mpbh.plot._page import is_page, write_page

            with self.surviving_failure(), _replacing(path) as draft:
                if plan is not None and is_page(path):
                    write_page(plan, draft, reviewed)
                else:
                    save(picture(), draft)


def require_drawable(path: str, pages: bool) -> None:
    """The name must be a picture's or, if `pages`, a page's, and its library must be there."""
    from mpbh.plot import _canvas, _page

    _canvas.picture_format(path, *[_page.SUFFIX] * pages)
    if _page.is_page(path):
        _page.bokeh_scripts()


@contextmanager
def single_interrupt() -> Iterator[None]:
    """The first Ctrl-C stops the search. Further ones are ignored, to keep its result."""
    usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not usual or threading.current_thread() is not threading.main_thread():
        yield
        return

    def interrupt(*_: object) -> None:
        signal.signal(signal.SIGINT, lambda *_: None)
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _require_writable(path: str) -> None:
    target = Path(os.path.realpath(path))
    if target.is_dir() or path.endswith("/"):
        raise OSError(errno.EISDIR, "this is a folder", path)
    if not target.parent.is_dir():
        raise OSError(errno.ENOENT, "its folder does not exist", path)
    if target.exists():
        if not os.access(target, os.W_OK):
            raise OSError(errno.EACCES, os.strerror(errno.EACCES), path)
    else:
        target.touch()  # only trying shows whether the file system takes this name
        target.unlink()


def _require_distinct(inputs: Iterable[str], paths: list[str]) -> None:
    seen = dict.fromkeys(map(os.path.realpath, inputs), "the input file")
    for path in paths:
        if (real := os.path.realpath(path)) in seen:
            raise InputError(f"{path} would overwrite {seen[real]}; choose another name")
        seen[real] = "another output"


@contextmanager
def _replacing(path: str) -> Iterator[Path]:
    """A path to write to. An older file stays whole until the new one is complete."""
    target = Path(os.path.realpath(path))
    in_place = target.exists() and not (target.is_file() and os.access(target.parent, os.W_OK))
    draft = target.with_name(f".mpbh-{uuid.uuid4().hex[:12]}{Path(path).suffix}")
    try:
        yield Path(path) if in_place else draft
        if not in_place:
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    except OSError as error:
        raise OSError(errno.EIO, f"not written: {error.strerror or error}", path) from error
    finally:
        if draft.exists():
            draft.unlink()
    note(printable(f"Wrote {path}."))
