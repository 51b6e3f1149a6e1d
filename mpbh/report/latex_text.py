"""Users' text as LaTeX that compiles with no package, in whatever script it is.

pdfLaTeX stops at a letter that its current font encoding lacks. So such letters go into a macro,
which prints them if the document has loaded their package, and a stand-in if it has not.
"""

# ruff: noqa: RUF001 (the tables list letters of many scripts)

import itertools
import re
import unicodedata

_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "#$%&_{}"}
    | {character: f"{{{character}}}" for character in "[]*"}  # or the \\ before would take them
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        '"': r"\texttt{\char34}",
    }
)
# What pdfLaTeX prints in each font encoding, as found by trying every character in TeX Live 2022.
# The first is the document's own. It and T1 need no package.
_ENCODINGS = {
    "": " -~\xa0-ª¬®-º¼-ÏÑ-Ýß-ïñ-ýÿ-ăĆ-ďĒ-ėĚ-ĥĨ-ĭİ-ķĹ-ľŁ-ňŌ-ťŨ-űŴ-žƒǄ-ǔǢǣǦ-ǩǰǴǵȘ-țȲȳȷˆˇ˘˙˜˝"
    "ḂḃḍḞ-ḡḥḰḱḷṃṅṇṛṣṭẎ-ẑẞỲỳ‐-‖‘’“”†-•…‰‱※‽⁄⁎⁒₡₤₦₩₫€₱℃№℗℞℠™℧℮←-↓",
    "T1": "«»ÐÞðþĄąĐđĘęĮįŊŋŲų‚„‹›",
    "T5": "ƠơƯưẠ-ỹ",
    "T2A": "Ѐ-џҐ-ғҖ-ҝҠ-ҥҪҫҮ-ҳҶ-һӀ-ӂӐ-ӟӢ-өӬ-ӵӸӹ",
    "LGR": "Ά-ΊΌΎ-ΡΣ-ώ",
}
_UNICODE_ONLY = "TU"  # the encoding of XeLaTeX and LuaLaTeX
# The CJK package's fonts, each with the codec of the national standard that it covers.
_CJK = "CJK"
_KANA = "ぁ-んァ-ヶ"
_CJK_LETTERS = f"、。「」{_KANA}ー一-鿿가-힣"
_CJK_FONTS = {"gbsn": "gb2312", "min": "iso2022_jp", "bsmi": "big5", "mj": "iso2022_kr"}
_RUNS = re.compile(
    "|".join(f"(?P<_{name}>[{letters}]+)" for name, letters in _ENCODINGS.items())
    + f"|(?P<_{_CJK}>[{_CJK_LETTERS}]+)|(?P<_{_UNICODE_ONLY}>.)",
    re.DOTALL,
)
# Both take a font, the text, and its stand-in. Only Unicode engines have \Umathchar.
_MACROS = {
    r"\mpbhtext": r"\ifcsname T@#1\endcsname{\fontencoding{#1}\selectfont#2}\else#3\fi",
    r"\mpbhcjk": r"\ifcsname CJK\endcsname\begin{CJK}{UTF8}{#1}#2\end{CJK}\else#3\fi",
}
# TeX names most Greek letters as Unicode does. It leaves out those that look like Latin ones.
_GREEK = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)) | {
    "λ": r"\lambda",
    "Λ": r"\Lambda",
    "ς": r"\varsigma",
}


def escaped(text: str) -> str:
    """The text for a cell. It must hold no control characters."""
    return "".join(map(_escaped_run, _RUNS.finditer(unicodedata.normalize("NFC", text))))


def definitions(latex: str) -> list[str]:
    """The lines that must stand before this LaTeX: the macros that it uses."""
    return [
        rf"\providecommand{{{name}}}[3]{{\ifdefined\Umathchar#2\else{body}\fi}}%"
        for name, body in _MACROS.items()
        if f"{name}{{" in latex
    ]


def advice(latex: str) -> str:
    """What the document needs in order to print the names in this LaTeX; empty if nothing."""
    used = set(re.findall(r"\\mpbhtext\{(\w+)\}", latex))
    packages = []
    if encodings := [name for name in _ENCODINGS if name in used - {"T1"}]:
        packages.append(rf"\usepackage[{','.join(encodings)},T1]{{fontenc}}")  # T1 for the rest
    if r"\mpbhcjk{" in latex:
        packages.append(r"\usepackage{CJKutf8}")
    needs = [f"{' '.join(packages)} in the preamble"] if packages else []
    if _UNICODE_ONLY in used:
        needs.append("XeLaTeX or LuaLaTeX with a font that has them")
    if not needs:
        return ""
    return f"Some letters need {', and some need '.join(needs)}; otherwise stand-ins are printed."


def _escaped_run(run: re.Match[str]) -> str:
    kind, text = (run.lastgroup or "")[1:], run[0]
    if not kind:
        return re.sub("([-',])(?=\\1)", r"\1{}", text.translate(_ESCAPES))  # no ligatures
    if kind != _CJK:
        return _call(r"\mpbhtext", kind, text)
    font = _cjk_font(text)  # one font for a whole word, if one has it
    parts = itertools.groupby(text, lambda letter: font or _cjk_font(letter))
    return "".join(
        _call(r"\mpbhcjk" if font else r"\mpbhtext", font or _UNICODE_ONLY, "".join(letters))
        for font, letters in parts
    )


def _cjk_font(text: str) -> str | None:
    for font, codec in _CJK_FONTS.items():
        lacks_kana = font == "bsmi" and re.search(f"[{_KANA}]", text)  # though its codec has them
        if not lacks_kana and text.encode(codec, "ignore").decode(codec) == text:
            return font
    return None


def _call(macro: str, font: str, text: str) -> str:
    return f"{macro}{{{font}}}{{{text}}}{{{''.join(map(_stand_in, text))}}}"


def _stand_in(letter: str) -> str:
    """A Greek letter as a mathematical symbol, and any other as its code point."""
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if not re.match("[Α-ΡΣ-Ωα-ω]", base) or marks not in ([], ["\N{COMBINING ACUTE ACCENT}"]):
        return f"[U+{ord(letter):04X}]"
    name = unicodedata.name(base).split()[-1]
    symbol = _GREEK.get(base) or "\\" + (name.lower() if base.islower() else name.title())
    return rf"$\acute{{{symbol}}}$" if marks else f"${symbol}$"
