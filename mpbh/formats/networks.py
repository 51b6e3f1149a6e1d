"""Makes the network from what a file means and from the options of the model."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mpbh.errors import InputError
from mpbh.formats.cells.link_headers import Measure
from mpbh.formats.meaning.costs import cost_matrix, cost_rows, reliable_rows
from mpbh.formats.meaning.leaves import rows_where
from mpbh.formats.meaning.links import Links, sending_power
from mpbh.formats.meaning.losses import loss_matrix, loss_pairs, note_missing_links
from mpbh.formats.meaning.positions.nodes import Nodes
from mpbh.formats.options import Options
from mpbh.formats.source.file import Source
from mpbh.formats.tables.table import Matrix
from mpbh.model.links import Survey
from mpbh.model.links.points import path_loss
from mpbh.model.links.rows import Rows
from mpbh.model.network import Network
from mpbh.model.nodes import Placement
from mpbh.model.radio import Radio
from mpbh.support.arrays import Floats

_FOR_LENGTHS = "exponent", "max_range", "reference_loss"
_FOR_RATIOS = "min_pdr", "delivery"


class Made(NamedTuple):
    network: Network
    found: str  # a few words on what it was made from
    assumed: dict[str, float]  # what went into its losses


def make_network(source: Source, meaning: Nodes | Links | Matrix, options: Options) -> Made:
    if isinstance(meaning, Nodes):
        return Made(_of_positions(source, meaning, options), meaning.description, {})
    if options.leaf_conditions and options.positions is None:
        raise source.error(
            "--leaves-where needs a table with a row for each node; --positions FILE gives one"
        )
    if isinstance(meaning, Matrix):
        _refuse(source, options, "a matrix has no delivery ratios", *_FOR_RATIOS)
    if options.chosen_radio is None:
        return _of_costs(source, meaning, options)
    if meaning.measure is Measure.LENGTH:
        return _of_lengths(source, meaning, options)
    return _of_decibels(source, meaning, options.chosen_radio, options)


def with_leaves(network: Network, leaves: list[int]) -> Network:
    """These nodes are leaves too."""
    nodes = network.nodes
    return replace(network, nodes=replace(nodes, leaves=tuple(sorted({*nodes.leaves, *leaves}))))


def _of_positions(source: Source, nodes: Nodes, options: Options) -> Network:
    _refuse(source, options, "this is read as positions", "sent_dbm", *_FOR_RATIOS, "positions")
    # A link budget is for metres, while plain costs may be in any unit.
    if (scale := 1.0 if options.radio is None else nodes.metres_in_unit) != 1:
        source.warn(f"a radio needs metres, so the positions are multiplied by {scale:g}")
    network = _made(
        source,
        options,
        kind="latlon" if nodes.latlon else "points",
        values=nodes.values * scale,
        exponent=options.exponent or 2.0,
        names=nodes.names,
        reference_loss=options.reference_loss,
        display_placement=None
        if nodes.degrees is None
        else Placement(nodes.degrees, in_degrees=True),
    )
    return with_leaves(network, rows_where(nodes.table, options.leaf_conditions))


def _of_costs(source: Source, measured: Links | Matrix, options: Options) -> Made:
    exponent = options.exponent or (2.0 if measured.measure is Measure.LENGTH else 1.0)
    held = "costs" if exponent == 1 else f"lengths, to the power {exponent:g}"
    make = partial(_made, source, options, exponent=exponent, names=measured.names)
    if isinstance(measured, Matrix):
        network = make(kind="matrix", values=cost_matrix(source, measured))
        return Made(network, f"a matrix of {held}", {})

    def of_rows(rows: Rows) -> Network:
        return make(kind="links", values=rows.values, ends=rows.ends, n=rows.n)

    return Made(_of_list(source, measured, options, of_rows), f"a list of {held}", {})


def _of_lengths(source: Source, measured: Links | Matrix, options: Options) -> Made:
    """Lengths lose what they would between positions."""
    _refuse(source, options, "these are lengths", "sent_dbm", "delivery")
    exponent = options.exponent or 2.0
    model = {"kind": "points", "values": np.zeros((1, 2)), "exponent": exponent, "leaves": None}
    like = _made(source, options, **model, reference_loss=options.reference_loss).links
    make = partial(_made, source, options, names=measured.names, max_range=None)
    assumed = {"reference_loss": like.reference_loss or 0.0, "loss_exponent": exponent}

    def losses(metres: Floats) -> Floats:
        by_length = path_loss(metres, assumed["reference_loss"], exponent)
        return np.where(metres <= like.range_limit, by_length, np.inf)

    def of_rows(rows: Rows) -> Network:
        ends = np.concatenate([rows.ends, rows.ends[:, ::-1]])
        return make(kind="survey", values=np.tile(losses(rows.values), 2), ends=ends, n=rows.n)

    if isinstance(measured, Matrix):
        network = make(kind="losses", values=losses(cost_matrix(source, measured)))
    else:
        network = _of_list(source, measured, options, of_rows)
    return Made(network, "lengths in metres", assumed)


def _of_list(
    source: Source, links: Links, options: Options, of_rows: Callable[[Rows], Network]
) -> Network:
    """The model keeps no ratios for costs or lengths, so --min-pdr is applied here."""
    rows = cost_rows(source, links)
    reliable, network = reliable_rows(source, links, rows, options), of_rows(rows)
    if reliable is rows:
        return network
    return replace(network, links=of_rows(reliable).links, unfiltered_links=network.links)


def _of_decibels(source: Source, measured: Links | Matrix, radio: Radio, options: Options) -> Made:
    assumed = {"sent_dbm": sending_power(measured, options)}
    model: dict[str, Any]
    if isinstance(measured, Matrix):
        model = {"kind": "losses", "values": loss_matrix(source, measured, radio, options)}
    else:
        ends, losses, ratios = loss_pairs(source, measured, radio, options)
        model = {"kind": "survey", "values": losses, "ends": ends, "n": len(measured.names)}
        if ratios is not None:
            model |= {"ratios": ratios, "min_pdr": options.min_pdr, "delivery": options.delivery}
    _refuse(source, options, "these losses are measured", *_FOR_LENGTHS)
    network = _made(source, options, **model, **assumed, names=measured.names)
    if isinstance(measured, Links) and isinstance(network.links, Survey):
        note_missing_links(source, measured, network.links)
    if measured.measure is not Measure.GAIN and network.survey is None:
        del assumed["sent_dbm"]
    if options.min_pdr is not None:
        assumed["min_pdr"] = options.min_pdr
    return Made(network, "measured in dB", assumed)


def _made(source: Source, options: Options, **arguments: Any) -> Network:
    stem = source.path.stem.encode(errors="replace").decode()
    shared: dict[str, Any] = {
        "label": stem if options.instance is None else f"{stem}-{options.instance}",
        "max_range": options.max_range,
        "radio": options.chosen_radio,
        "leaves": options.leaves,
    }
    arguments["values"] = np.ascontiguousarray(arguments["values"], np.float64)
    try:
        return Network.of(**shared | arguments)
    except InputError as error:
        raise source.error(str(error)) from None


def _refuse(source: Source, options: Options, reason: str, *keywords: str) -> None:
    for keyword in keywords:
        if getattr(options, keyword) is not None:
            raise source.error(f"{reason}, so --{keyword.replace('_', '-')} does not apply")
