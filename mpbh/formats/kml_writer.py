"""Writes a plan as KML 2.2, for Google Earth."""

import html
from collections import Counter
from collections.abc import Iterator
from urllib.parse import quote

import numpy as np

from mpbh.errors import InputError
from mpbh.formats.cells.xml_text import without_forbidden, xml_text
from mpbh.formats.plan_columns import (
    Facts,
    length_unit,
    link_records,
    places,
    plan_records,
    power_title,
    power_unit,
    roles,
)
from mpbh.instance import Instance, network_of
from mpbh.support.palette import level_colours, level_label, shades
from mpbh.tree import Tree

# Google Earth's own icons, by role. They are white, and so take any colour.
_ICONS = "https://maps.google.com/mapfiles/kml/shapes/{}.png"
_SHAPES = {"gateway": "triangle", "centre": "star", "leaf": "placemark_square"}
_PLAIN_SHAPE = "placemark_circle"
_MOST_LABELLED = 60
_LINK_STYLES = {"link": ("d9ffffff", 2), "backup": ("d933a0ff", 1)}  # a colour and a width
# A viewer's own balloon would read the name and the data as HTML.
_BALLOON = "<BalloonStyle><text>$[description]</text></BalloonStyle>"


def require_degrees(instance: Instance) -> None:
    placement = network_of(instance).map_placement
    if placement is None or not placement.in_degrees:
        found, remedy = "planar positions", "if they are degrees, name their columns with --latlon"
        if instance.points is None:
            remedy += ", which for a projected GIS file are geometry_lat,geometry_lon"
        if placement is None:
            found, remedy = "no positions", "--positions FILE gives them to a list of links"
        raise InputError(
            f"KML needs latitude and longitude, but the network has {found}; {remedy}. "
            "A plan in .csv, .json or .geojson needs none"
        )


def as_kml(tree: Tree, _: Facts) -> Iterator[str]:
    """A folder of nodes in the file's order, one of links, and one of any backup links."""
    instance = tree.instance
    require_degrees(instance)
    at = [",".join(map(_decimal, place)) if place else None for place in places(instance)]
    looks = list(zip(roles(tree), _colours(tree), strict=True))
    title = f"Plan for {instance.label}" if instance.label else "Plan"
    total = f"{instance.n:,} nodes, W = {tree.power:.6g} {power_unit(instance)}".strip()

    yield '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">\n'
    description = xml_text("<br>".join([total, *_legend(tree)]))
    yield f"<Document><name>{xml_text(title)}</name><description>{description}</description>\n"
    for style, (colour, width) in _LINK_STYLES.items():
        yield f'<Style id="{style}"><LineStyle><color>{colour}</color><width>{width}</width>'
        yield f"</LineStyle>{_BALLOON}</Style>\n"
    for role, colour in sorted(set(looks)):
        yield _node_style(role, colour, all_labelled=instance.n <= _MOST_LABELLED)

    yield "<Folder><name>Nodes</name>\n"
    power = power_title(instance)
    for record, place, (role, colour) in zip(plan_records(tree), at, looks, strict=True):
        fields = {k: v for k, v in record.items() if k not in ("name", "latitude", "longitude")}
        data = _data(fields | _exact_names(record))
        point = f"<Point><coordinates>{place}</coordinates></Point>" if place else ""
        yield _placemark(
            record["name"],
            _in_words(record, role, instance, power),
            _style_id(role, colour),
            data + point,
        )

    yield "</Folder>\n"
    yield from _links(tree, at, backup=False)
    if len(tree.backup_links):
        yield from _links(tree, at, backup=True)
    yield "</Document>\n</kml>\n"


def _links(tree: Tree, at: list[str | None], backup: bool) -> Iterator[str]:
    title, style, sign = ("Backup links", "backup", "↔") if backup else ("Links", "link", "→")
    yield f"<Folder><name>{title}</name>\n"
    for a, b, link in link_records(tree, backup):
        if at[a] and at[b]:
            ends = f"<coordinates>{at[a]} {at[b]}</coordinates>"
            line = f"<LineString><tessellate>1</tessellate>{ends}</LineString>"
            yield _placemark(f"{link['from']} {sign} {link['to']}", [], style, _data(link) + line)
    yield "</Folder>\n"


def _exact_names(record: Facts) -> Facts:
    """Names that XML cannot hold are also given percent-encoded, since two might look the same."""
    names = {key: record[key] or "" for key in ("name", "parent")}
    return {
        f"{key}_encoded": quote(name, errors="surrogatepass")
        for key, name in names.items()
        if name != without_forbidden(name).strip()
    }


def _colours(tree: Tree) -> list[str]:
    """By the level in dBm or, without a radio, by the hops."""
    if tree.instance.radio is None:
        by_hops = shades(int(tree.level.max()) + 1)[::-1]
        return [by_hops[depth] for depth in tree.level.tolist()]
    by_level = level_colours(tree.tx_dbm)
    return [by_level.get(level, "#ffffff") for level in tree.tx_dbm.tolist()]


def _legend(tree: Tree) -> list[str]:
    """A line of HTML for each transmit level in use."""
    counts = Counter(tree.tx_dbm.tolist())
    return [
        f'<font color="{colour}">●</font> {level_label(level)} ({counts[level]:,})'
        for level, colour in level_colours(tree.tx_dbm).items()
    ]


def _style_id(role: str, colour: str) -> str:
    return f"{role}-{colour[1:]}"


def _node_style(role: str, colour: str, all_labelled: bool) -> str:
    is_root = role in ("gateway", "centre")
    blue_green_red = bytes.fromhex(colour[1:])[::-1].hex()
    icon = _ICONS.format(_SHAPES.get(role, _PLAIN_SHAPE))
    return (
        f'<Style id="{_style_id(role, colour)}"><IconStyle><color>ff{blue_green_red}</color>'
        f"<scale>{1.4 if is_root else 1.1}</scale><Icon><href>{icon}</href></Icon></IconStyle>"
        f"<LabelStyle><scale>{0.8 if is_root or all_labelled else 0}</scale></LabelStyle>"
        f"{_BALLOON}</Style>\n"
    )


def _in_words(record: Facts, role: str, instance: Instance, power: str) -> list[str]:
    lines = {
        "tx_dbm": "Sends at {:g} dBm",
        "was_dbm": "Installed at {:g} dBm",
        "margin_db": "Margin: {:.1f} dB",
        "delivery": "Delivery, as modelled: {:.1%}",
        "parent": "Parent: {}",
        "level": "Hops: {}",
        "spare_parents": "Spare parents: {}",
        "power": power + ": {:.4g} " + power_unit(instance),
        "range": "Range: {:,.1f} " + length_unit(instance),
    }
    known = (line.format(record[key]) for key, line in lines.items() if record.get(key) is not None)
    return [role.capitalize(), *known]


def _data(record: Facts) -> str:
    texts = {key: "" if value is None else xml_text(str(value)) for key, value in record.items()}
    entries = (f'<Data name="{key}"><value>{text}</value></Data>' for key, text in texts.items())
    return f"<ExtendedData>{''.join(entries)}</ExtendedData>"


def _placemark(name: str, lines: list[str], style: str, body: str) -> str:
    balloon = "<br>".join([f"<b>{_html(name)}</b>", *map(_html, lines)])
    return (
        f'<Placemark><name>{xml_text(name)}</name><Snippet maxLines="0"/>'
        f"<description>{xml_text(balloon)}</description><styleUrl>#{style}</styleUrl>"
        f"{body}</Placemark>\n"
    )


def _html(text: str) -> str:
    """A description is HTML inside XML, and in a balloon `$[...]` would be a variable."""
    return html.escape(text).replace("$", "&#36;")


def _decimal(degrees: float) -> str:
    return np.format_float_positional(degrees, trim="0")
