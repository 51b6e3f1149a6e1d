"""Users' text in XML, which has no way to write some characters."""

import re
from xml.sax.saxutils import escape

_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def without_forbidden(text: str) -> str:
    return _FORBIDDEN.sub("\ufffd", text)


def xml_text(text: str) -> str:
    return escape(without_forbidden(text), {"\r": "&#13;"})
