"""Finds installed fonts for the characters of users' names that the usual font lacks."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress

from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.font_manager import FontEntry, FontProperties, fontManager
from matplotlib.text import Text

_MOST_LISTED = 8
_REGULAR_WEIGHT = 400


def fit_fonts_of(axes: Iterable[Axes], *more: Text) -> None:
    """Let the titles, labels, legends and names of these axes fall back on fonts that have them.

    Warns of characters that no installed font has. matplotlib's own settings stay as they are.
    """
    texts = list(more)
    for ax in axes:
        legend = ax.get_legend()
        texts += [ax.title, ax.xaxis.label, *ax.texts, *(legend.get_texts() if legend else [])]
    lacking = {text: missing for text in texts if (missing := _lacking(text))}
    wanted = set().union(*lacking.values())
    for family, found in _families_with(wanted):
        wanted = wanted - found
        for text, missing in lacking.items():
            if missing & found:
                text.set_fontfamily([*text.get_fontfamily(), family])
    if wanted:
        listed = ", ".join(f"{c} (U+{ord(c):04X})" for c in sorted(wanted)[:_MOST_LISTED])
        rest = f" and {len(wanted) - _MOST_LISTED:,} more" if len(wanted) > _MOST_LISTED else ""
        warnings.warn(
            f"no installed font has {listed}{rest}, so the picture shows boxes instead; "
            "install a font for that script, such as one of the Noto family",
            stacklevel=3,
        )


def _lacking(text: Text) -> set[str]:
    """The characters that none of the text's own fonts has."""
    missing = {character for character in text.get_text() if not character.isascii()}
    for family in text.get_fontfamily() if missing else []:
        font = text.get_fontproperties().copy()
        font.set_family(family)
        missing -= _present(font_manager.findfont(font), missing)
    return missing


def _families_with(characters: set[str]) -> Iterator[tuple[str, set[str]]]:
    """Font families, each with those of the characters that it is the first to have."""
    if not characters:
        return
    _register_new_fonts()
    for entry in sorted(fontManager.ttflist, key=_preference):
        # Matplotlib's "Last Resort" font has a box for every character.
        if not entry.name.startswith("Last Resort") and _present(entry.fname, characters):
            # A family has several files, and it is this one that will draw.
            chosen = font_manager.findfont(FontProperties(family=[entry.name]))
            if found := _present(chosen, characters):
                yield entry.name, found
                if not (characters := characters - found):
                    return


def _register_new_fonts() -> None:
    """Matplotlib lists the system's fonts once and for all, and so misses those installed later."""
    known = {entry.fname for entry in fontManager.ttflist}
    for path in sorted(set(font_manager.findSystemFonts()) - known):
        with suppress(OSError, RuntimeError, ValueError):  # damaged, or made of bitmaps
            fontManager.addfont(path)


def _preference(entry: FontEntry) -> tuple[bool, bool, bool, str]:
    """Regular fonts without serifs look most like the rest of a picture."""
    regular = entry.style == "normal" and entry.weight in (_REGULAR_WEIGHT, "normal")
    return not regular, "Sans" not in entry.name, "Mono" in entry.name, entry.name


def _present(path: str, characters: set[str]) -> set[str]:
    try:
        font = font_manager.get_font(path)
    except (OSError, RuntimeError):  # removed since matplotlib listed it
        return set()
    return {character for character in characters if font.get_char_index(ord(character))}
