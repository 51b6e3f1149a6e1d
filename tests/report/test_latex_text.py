import re
import shutil
import subprocess

import pytest

import mpbh
from mpbh.report import latex_text
from tests.studying import command

LABELS = [
    "Москва-2",
    "Київ",
    "Αθήνα λ=3",
    "東京 さくら",
    "北京东区",
    "臺灣",
    "서울",
    "Wąchock Zürich",
    "Hà Nội",
    "ไทย 🛰",
    '[50%_a&b#{$}\\~^--<|>`"',
]


@pytest.mark.parametrize(
    "text, expected",
    [
        ("Zu\N{COMBINING DIAERESIS}rich", "Zürich"),
        ("Жа 1", r"\mpbhtext{T2A}{Жа}{[U+0416][U+0430]} 1"),
        ("άΛΟ", r"\mpbhtext{LGR}{άΛΟ}{$\acute{\alpha}$$\Lambda$$O$}"),
        ("ą", r"\mpbhtext{T1}{ą}{[U+0105]}"),
        ("东京", r"\mpbhcjk{gbsn}{东京}{[U+4E1C][U+4EAC]}"),
        ("京東", r"\mpbhcjk{min}{京東}{[U+4EAC][U+6771]}"),
        ("东서", r"\mpbhcjk{gbsn}{东}{[U+4E1C]}\mpbhcjk{mj}{서}{[U+C11C]}"),
        ("🛰", r"\mpbhtext{TU}{🛰}{[U+1F6F0]}"),
        ("a,,b''", "a,{},b'{}'"),
    ],
)
def test_each_script_gets_its_font_and_a_stand_in(text, expected):
    assert latex_text.escaped(text) == expected


def report(tmp_path, capsys, labels):
    for place, label in enumerate(labels):
        net = mpbh.Instance.from_points([[0, 0], [1, place]], label=label)
        mpbh.solve(net, 1, archive=tmp_path / "a.h5")
    return command(capsys, "report", tmp_path / "a.h5", "--format", "latex")[1:]


def test_the_packages_are_named_in_a_comment_and_on_stderr(tmp_path, capsys):
    latex, err = report(tmp_path, capsys, LABELS)
    assert r"\usepackage[T5,T2A,LGR,T1]{fontenc} \usepackage{CJKutf8}" in err and "XeLaTeX" in err
    assert f"% {err}" in latex


def test_plain_names_get_a_plain_tabular(tmp_path, capsys):
    latex, err = report(tmp_path, capsys, ["Zürich"])
    assert err == "" and "mpbh" not in latex
    assert report(tmp_path, capsys, ["Wąchock"])[1] == ""


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="TeX is not installed")
@pytest.mark.parametrize("advised", [False, True])
def test_pdflatex_compiles_it(tmp_path, capsys, advised):
    needed = "t2aenc.def", "lgrenc.def", "t5enc.def", "gbsnu4e.tfm", "bsmiu81.tfm", "udmj67.tfm"
    lookup = ["kpsewhich", *needed, "uwmjc1.tfm"]
    if advised and subprocess.run(lookup, capture_output=True).returncode:
        pytest.skip("TeX's fonts for these scripts are not installed")
    latex, err = report(tmp_path, capsys, LABELS)
    preamble = "".join(re.findall(r"\\usepackage\S+", err)) if advised else ""
    document = rf"\documentclass{{article}}{preamble}\begin{{document}}{latex}\end{{document}}"
    (tmp_path / "paper.tex").write_text(document, encoding="utf-8")
    words = "pdflatex", "-interaction=batchmode", "-draftmode", "paper.tex"
    status = subprocess.run(words, cwd=tmp_path, capture_output=True).returncode
    log = (tmp_path / "paper.log").read_text(errors="replace")
    assert status == 0 and "Missing character" not in log, log[-2000:]
