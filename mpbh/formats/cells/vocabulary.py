"""What headers mean, in the common languages."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from mpbh.formats.cells.numerals import METRES_IN


@lru_cache(maxsize=4096)
def words_of(header: str) -> tuple[str, ...]:
    """A header's words in lower case, without accents: "posX [m]" gives pos, x and m."""
    letters = unicodedata.normalize("NFKD", header[:200])
    text = "".join(c for c in letters if unicodedata.category(c) not in ("Mn", "Cf"))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text)
    return tuple(re.findall(r"\d+|[a-z]+(?![^\W\d_])|[^\W\d_]+", text.casefold()))


def _words(text: str) -> frozenset[str]:
    return frozenset(word for written in text.split() for word in words_of(written))


# These also mean width and length, so their values must show that they are degrees.
_BREADTH = _words("breite breedte bredde bredd szerokość šířka szélesség leveys")
_LENGTH = _words("länge laenge lengte lengde længde längd długość délka hosszúság pituus")
_AXES = {
    "lat": _BREADTH
    | _words(
        "lat lats lati latt lattitude breitengrad geobreite breedtegraad breddegrad breddgrad "
        "leveysaste enlem lintang широта πλάτος"
    ),
    "lon": _LENGTH
    | _words(
        "lon lons long longi lng längengrad laengengrad geolänge geolaenge lengtegraad "
        "lengdegrad længdegrad längdgrad pituusaste boylam bujur долгота довгота μήκος"
    ),
    "x": _words(
        "x easting eastings east rechtswert ostwert ost oost este est leste abscisse abscisa "
        "ascissa \u0445"
    ),
    "y": _words(
        "y northing northings north hochwert nordwert nord noord norte ordonnée ordenada "
        "ordinata \u0443"
    ),
    "z": _words("z"),
    "height": _words(
        "height altitude alt elevation elev höhe hoehe hoogte altura altitud altitudine hauteur "
        "altezza quota cota высота 高度"
    ),
}
# These count even inside a longer word.
_STEMS = {
    "lat": _words("latitud 纬度 緯度 위도"),
    "lon": _words("longitud longtitud 经度 経度 經度 경도"),
}
_NEUTRAL = (
    "pos|position|posicion|posicao|posizione|loc|location|point|geo|geometry|gps|utm|wgs|etrs|nad|"
    "coord|coords|coordinate|coordinates|coordenada|coordonnee|coordinata|coordinaat|cor|coor|"
    "koord|koordinate|koordinat|wert|val|value|axis|dd|dec|decimal|deg|degree|degrees|grad|in|"
    "node|sensor|site|station|mote|device|intpt|m|km|cm|mm|ft|meter|meters|metre|metres|坐标|座標"
)
_GLUED = re.compile(rf"({_NEUTRAL}|[xy](?=l))?(lat|long|lon|lng|x|y|z)({_NEUTRAL})?")
_NO_POSITION = _words(
    "err error errors uncertainty accuracy precision acc accel acceleration gyro mag vel velocity "
    "speed std stdev sd sigma var min max minutes sec seconds size delta dir direction hem "
    "hemisphere ref rot rotation"
)
_UNITS = {unit: unit for unit in METRES_IN} | {
    **dict.fromkeys(_words("meter meters metre metres metros metri"), "m"),
    **dict.fromkeys(_words("kilometer kilometers kilometre kilometres"), "km"),
    **dict.fromkeys(_words("feet foot"), "ft"),
    **dict.fromkeys(_words("rad radian radians"), "rad"),
}

_NAME = _words(
    "name names label nom nombre nome naam navn namn nazwa název nimi bezeichnung isim "
    "имя название 名称 名前 名字 이름"
)
_IDENTIFIER = _words(
    "id ids identifier identifiant identificador kennung code código codice cod cd kod uid uuid "
    "编号 код"
)
_NUMBER = _words("number no nr num nummer número n")
_THING = _words(
    "node nodes sensor sensors mote station stations stn site device point vertex knoten gerät "
    "standort punkt nœud noeud capteur nodo estación punto estação ponto sensore stazione узел 节点"
)
_ADDRESS = _words("mac eui deveui serial host hostname network key tag")
_INDEX = _words("index idx row fid objectid")
_NAMING = _NAME | _IDENTIFIER | _NUMBER
_GLUED_NAME = re.compile(rf"({'|'.join(sorted(_THING))})s?({'|'.join(sorted(_NAMING))})")
_FILLER = _words("de del du la da do di of the properties attributes")
# Columns of these ranks are surely meant as names.
SURE_NAME_RANKS = range(3)
IDENTIFIER_RANK = 1

_ENDS = _words("from source src tx"), _words("to target dst dest destination rx")
_COST, _DISTANCE = _words("cost weight power"), _words("distance dist length")


@dataclass(frozen=True)
class Axis:
    role: str  # a key of _AXES
    qualifiers: tuple[str, ...]  # the header's other words; an axis shares them with its partners
    needs_proof: bool = False

    @property
    def rank(self) -> int:
        """0 for "x", 1 for "x_position", 2 for "old_x"."""
        neutral = all(word.isdecimal() or re.fullmatch(_NEUTRAL, word) for word in self.qualifiers)
        return 2 if not neutral else 1 if self.qualifiers else 0


@lru_cache(maxsize=4096)
def axis_of(header: str) -> Axis | None:
    words = [part for word in words_of(header) for part in _unglued(word)]
    if _NO_POSITION.intersection(words):
        return None
    found = {role: [w for w in words if w in known] for role, known in _AXES.items()}
    for role, stems in _STEMS.items():
        found[role] += [word for word in words if any(stem in word for stem in stems)]
    for letter, role in ("e", "x"), ("n", "y"):  # too short to count beside any other word
        if letter in words and all(w == letter or re.fullmatch(_NEUTRAL, w) for w in words):
            found[role].append(letter)
    roles = [role for role in found if found[role]]
    if not roles or roles[:2] in (["lat", "lon"], ["x", "y"]):
        return None
    said = {word for role in roles for word in found[role]}
    others = tuple(word for word in words if word not in said and word not in _UNITS)
    if roles[0] in ("x", "y") and roles[0] not in said:
        others += ("axis",)  # so that east pairs with north, and both give way to x and y
    return Axis(roles[0], others, needs_proof=bool(said & (_BREADTH | _LENGTH)))


def _unglued(word: str) -> list[str]:
    match = _GLUED.fullmatch(word)
    return list(filter(None, match.groups())) if match else [word]


def position_roles(headers: list[str]) -> list[int]:
    """The columns whose headers name a pair of coordinates; none if there is no whole pair."""
    roles = [axis.role if (axis := axis_of(header)) else "" for header in headers]
    pairs = [pair for pair in (("lat", "lon"), ("x", "y")) if set(pair) <= set(roles)]
    return [j for j, role in enumerate(roles) if any(role in pair for pair in pairs)]


def unit_of(header: str) -> str | None:
    words = [part for word in words_of(header) for part in _unglued(word)]
    return next((_UNITS[word] for word in reversed(words) if word in _UNITS), None)


def is_unit(cell: str) -> bool:
    """True for what a second header row of units holds."""
    words = words_of(cell)
    return "°" in cell or any(word in _UNITS or word.startswith(("deg", "grad")) for word in words)


def name_rank(header: str) -> int | None:
    """How surely a column holds the nodes' names: 0 is surest, None not at all."""
    words: set[str] = set()
    for word in words_of(header):
        words.update(match.groups() if (match := _GLUED_NAME.fullmatch(word)) else [word])
    words -= _FILLER
    if (core := words - _THING) and core <= _NAME:
        return 0
    if core and (core <= _IDENTIFIER or (core <= _NUMBER and core != words)):
        return IDENTIFIER_RANK
    if words and not core:
        return 2
    if words & _ADDRESS:
        return 3
    if words & (_NAME | _IDENTIFIER):
        return 4
    return 6 if words and words <= _NUMBER | _INDEX else None


def is_cost(header: str) -> bool:
    return not _COST.isdisjoint(words_of(header))


def link_columns(headers: list[str]) -> list[int]:
    """The columns of a link's two ends and of its cost or length; none unless all are named."""

    def having(known: frozenset[str]) -> list[int]:
        return [j for j, header in enumerate(headers) if not known.isdisjoint(words_of(header))]

    price = having(_COST) or having(_DISTANCE)
    found = [*([j for j in having(end) if j not in price] for end in _ENDS), price]
    columns = [candidates[0] for candidates in found if len(candidates) == 1]
    return columns if len(set(columns)) == 3 else []
