"""The layers of a local GIS file, by pyogrio, with none but the named drivers of GDAL."""

import math
import os
import sys
import warnings
from typing import Any

# pyogrio would spend a second on importing these, and needs none of them here.
sys.modules.update(dict.fromkeys(["geopandas", "pandas", "pyarrow", "pyproj", "shapely"]))  # type: ignore[arg-type]
os.environ.update(
    PROJ_NETWORK="OFF",
    GDAL_DRIVER_PATH="disable",
    CPL_VSIL_CURL_ALLOWED_FILENAME="none",
    LIBKML_EXTERNAL_STYLE="NO",
    LIBKML_RESOLVE_STYLE="NO",
    OGR_SQLITE_LOAD_EXTENSIONS="",
    SHAPE_RESTORE_SHX="YES",  # the file is a copy
)

import pyogrio  # noqa: E402
import pyogrio.raw  # noqa: E402


def read(
    path: str, drivers: list[str], wanted: str | None, encoding: str | None, most: int
) -> list[dict[str, Any]]:
    """Each layer's name and type, with the content of the wanted one, or of all that may be."""
    warnings.simplefilter("ignore")
    others = [name for name in pyogrio.list_drivers() if name not in drivers]
    pyogrio.set_gdal_config_options({"GDAL_SKIP": ",".join([*others, ""])})
    pyogrio.core._register_drivers()
    if not set(pyogrio.list_drivers()) <= set(drivers):
        raise RuntimeError("GDAL's other drivers could not be switched off")
    try:
        listing = pyogrio.list_layers(path)
    except pyogrio.errors.DataSourceError as error:  # its advice is about the copy, and drivers
        raise ValueError(str(error).partition("; It might")[0].replace(path, "it")) from None
    layers = []
    for index, (name, kind) in enumerate(listing):
        layer = {"name": name, "kind": kind or "table"}
        if wanted is None:
            needed = any(word in layer["kind"] for word in ("Point", "Unknown", "Collection"))
            needed &= drivers != ["GPX"] or name == "waypoints"
        else:
            needed = wanted in (str(index + 1), name.strip().casefold())
        layers.append(layer | _content(path, index, encoding, most) if needed else layer)
    return layers


def _content(path: str, index: int, encoding: str | None, most: int) -> dict[str, Any]:
    # A text format has been parsed whole by the time its features can be counted.
    if not path.endswith((".kml", ".gpx")):
        count = pyogrio.read_info(path, layer=index, force_feature_count=True)["features"]
        if count > most:
            return {"count": count}
    about, _, shapes, fields = pyogrio.raw.read(
        path, layer=index, encoding=encoding, datetime_as_string=True
    )
    columns = {
        str(name): list(map(_cell, values.tolist()))
        for name, values in zip(about["fields"], fields, strict=True)
    }
    return {
        "count": len(shapes) if shapes is not None else max(map(len, fields), default=0),
        "system": about["crs"],
        "shapes": None if shapes is None else shapes.tolist(),
        "columns": {name: cells for name, cells in columns.items() if any(cells)},
    }


def _cell(value: Any) -> str:
    if isinstance(value, float):  # as whole numbers are too, in a column with gaps
        return "" if math.isnan(value) else repr(value).removesuffix(".0")
    return str(value).strip().replace("\0", "") if isinstance(value, str | int) else ""
