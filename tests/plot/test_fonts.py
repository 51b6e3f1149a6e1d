import io
import warnings

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager, get_data_path, rcParams
from matplotlib.figure import Figure

import mpbh
from tests.studying import command

NAMES = ["東京", "ไทย", "Москва"]


@pytest.fixture
def installed(monkeypatch):
    """The system's font files: none at first, and matplotlib knows only its own."""
    files, manager = [], font_manager.fontManager
    own = [entry for entry in manager.ttflist if entry.fname.startswith(get_data_path())]
    monkeypatch.setattr(manager, "ttflist", own)
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: files)
    return files


def make_font(path, characters):
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((400, 700))
    pen.lineTo((800, 0))
    pen.closePath()
    builder, glyphs = FontBuilder(1000), [".notdef", "triangle"]
    builder.setupGlyphOrder(glyphs)
    builder.setupCharacterMap({ord(character): "triangle" for character in characters})
    builder.setupGlyf(dict.fromkeys(glyphs, pen.glyph()))
    builder.setupHorizontalMetrics(dict.fromkeys(glyphs, (800, 0)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    name = path.stem
    builder.setupNameTable({"familyName": name, "styleName": "Regular", "psName": name})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)
    return str(path)


def solved(**keywords):
    net = mpbh.Instance.from_points([[0, 0], [1, 0], [0, 1]], names=NAMES, label="ไทย")
    return mpbh.solve(net, gateway="東京", max_depth=2, **keywords)


@pytest.mark.parametrize("kind", ["tree", "sweep", "convergence", "time_to_target"])
def test_names_fall_back_on_fonts_installed_after_matplotlib(installed, tmp_path, kind):
    (tmp_path / "damaged.ttf").write_text("not a font")
    installed += [make_font(tmp_path / "Han.ttf", "東京"), make_font(tmp_path / "Thai.ttf", "ไทย")]
    installed.append(str(tmp_path / "damaged.ttf"))
    run, figure, families = solved(), Figure(), list(rcParams["font.family"])
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Glyph|no installed font")
        getattr(mpbh.plot, kind)(run if kind == "tree" else [run], figure.add_subplot())
        figure.savefig(io.BytesIO(), format="png")
    assert "Thai" in figure.axes[0].title.get_fontfamily()
    assert rcParams["font.family"] == families


@pytest.mark.parametrize("kind", ["convergence", "time-to-target", "trees"])
def test_characters_that_no_font_has_are_named_once(installed, tmp_path, capsys, kind):
    installed.append(make_font(tmp_path / "OnlyThai.ttf", "ไทย"))
    solved(archive=tmp_path / "a.h5")
    status, _, err = command(capsys, "plot", tmp_path / "a.h5", "--kind", kind)
    (line,) = [line for line in err.splitlines() if "font" in line]
    assert status == 0 and "no installed font has 京 (U+4EAC), 東 (U+6771), so" in line
