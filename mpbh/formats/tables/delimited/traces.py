"""The two simulators' lists of links that are delimited text but for a few lines."""

import re

from mpbh.formats.source.file import Source
from mpbh.formats.source.kinds import is_k7

_TOSSIM_GAIN = re.compile(r"^gain[ \t]+\d+[ \t]+\d+[ \t]+[-+.\d]+[ \t]*$", re.MULTILINE)
_TOSSIM_NOISE = re.compile(r"^noise[ \t].*", re.MULTILINE)


def drop_what_is_no_link(source: Source) -> None:
    """Empty k7's line of JSON and TOSSIM's lines of noise, so that others keep their numbers."""
    if is_k7(source):
        source.text = re.sub(r"\{.*", "", source.text, count=1)
        source.remarks.append("a k7 trace")
    elif _TOSSIM_GAIN.search(source.head):
        source.text = _TOSSIM_NOISE.sub("", source.text)
        source.remarks.append("TOSSIM gains")
    else:
        return
    source.head = source.text[: len(source.head)]
