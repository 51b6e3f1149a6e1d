"""Users' text in CSV cells, which a spreadsheet must not run as formulas."""

import re

# Apostrophes before the sign count too, so that escaping can be undone.
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[-=+@\uff0d\uff1d\uff0b\uff20])")
# Any of these may be taken for a separator or a comment, here or in a spreadsheet.
_NEEDS_QUOTES = re.compile(r'[",;|\t\r\n]|^[#%/]')


def escape_formula(text: str) -> str:
    return "'" + text if _FORMULA.match(text) else text


def unescape_formula(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def text_cell(text: str) -> str:
    text = escape_formula(text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
