"""NumPy's .npy arrays. Arrays of objects are refused, as loading one would run its pickle."""

import io
import math
import warnings
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from mpbh.formats.source import limits
from mpbh.formats.source.file import Source
from mpbh.formats.tables.table import Table


def read_array(source: Source) -> NDArray[Any]:
    """Rows of numbers, or a list of records. The array shares the memory of the file's bytes."""
    file = io.BytesIO(source.data)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            oldest = npy.read_magic(file) == (1, 0)
            read_header = npy.read_array_header_1_0 if oldest else npy.read_array_header_2_0
            shape, by_columns, dtype = read_header(file)
    except (ValueError, TypeError, SyntaxError, TokenError) as error:
        raise source.error(f"this .npy file is damaged: {error}") from None
    if dtype.hasobject:
        raise source.error("this .npy file holds pickled objects; save an array of numbers")
    kinds = {dtype[name].kind for name in dtype.names or ()} or {dtype.kind}
    if len(shape) != (1 if dtype.names else 2) or min(shape) < 1 or not kinds <= set("iufUS"):
        raise source.error(
            f"this array of {dtype} has the shape {shape}, but must be numbers in a row for each "
            "node or link"
        )
    if shape[0] > limits.MAX_NODES:
        raise source.too_many_nodes()
    if math.prod(shape) * dtype.itemsize > len(source.data) - file.tell() or not dtype.itemsize:
        raise source.error("this .npy file is cut short")
    if len(shape) == 2 and shape[0] in (2, 3) and shape[1] > 4:
        raise source.error(f"this array has the shape {shape}; transpose it to a row for each node")
    if math.prod(shape[1:]) > limits.MAX_COLUMNS:
        raise source.too_many("columns", limits.MAX_COLUMNS)
    array = np.frombuffer(source.data, dtype, math.prod(shape), file.tell())
    return array.reshape(shape, order="F" if by_columns else "C")


def array_table(source: Source, array: NDArray[Any]) -> Table:
    fields = array.dtype.names
    if not fields and array.dtype.kind in "iu" and array.shape[1] < 4:
        array = array.astype(np.float64)  # or a first column of whole x would become the names

    def column(index: int) -> list[str]:
        return _cells(array[fields[index]] if fields else array[:, index])

    headers = list(fields) if fields else [""] * array.shape[1]
    return Table(source, headers, column, range(1, len(array) + 1), "row")


def _cells(values: NDArray[Any]) -> list[str]:
    if values.dtype.kind not in "US":
        return list(map(str, values.tolist()))
    # Decoded from the bytes, as NumPy does not check that they are characters.
    order = "be" if values.dtype.byteorder == ">" else "le"
    encoding = f"utf-32-{order}" if values.dtype.kind == "U" else "utf-8"
    texts = (row.tobytes().decode(encoding, "replace") for row in values[:, None])
    return [text.replace("\0", "").strip() for text in texts]
