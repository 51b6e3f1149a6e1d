"""Times `mpbh.read` on large files in several forms.

python -m runs.reading [--rows N]
"""

import argparse
import json
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import mpbh

TARGET_SECONDS_PER_MILLION = 5.0

# Each form: what comes first, one row from its number and two coordinates, and what comes last.
Form = tuple[str, Callable[[int, float, float], str], str]
FORMS: dict[str, Form] = {
    "CSV: name, x, y": ("name,x,y\n", lambda k, x, y: f"m{k},{x},{y}\n", ""),
    "CSV: no header": ("", lambda k, x, y: f"{k},{x * 99:.3f},{y * 99:.3f}\n", ""),
    "CSV: quoted, 6 columns, degrees": (
        "id,address,lat,lon,kind,since\n",
        lambda k, x, y: f'"{k:07}","{k} Mill Lane, Hill",{x},{y},"mote",2024-05-01\r\n',
        "",
    ),
    "semicolons, decimal commas": (
        "Name;Rechtswert;Hochwert\n",
        lambda k, x, y: f"m{k};{x:.3f};{y:.3f}\n".replace(".", ","),
        "",
    ),
    "spaces": ("id x y z\n", lambda k, x, y: f"{k} {x} {y} 1.5\n", ""),
    "TSPLIB": (
        "EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n",
        lambda k, x, y: f"{k + 1} {x} {y}\n",
        "EOF\n",
    ),
    "JSON: objects": (
        "[",
        lambda k, x, y: "," * (k > 0) + json.dumps({"name": f"m{k}", "x": x, "y": y}) + "\n",
        "]",
    ),
    "JSON: lists": ("[", lambda k, x, y: "," * (k > 0) + f"[{x * 99}, {y * 99}]\n", "]"),
    "GeoJSON": (
        '{"type": "FeatureCollection", "features": [',
        lambda k, x, y: (
            "," * (k > 0)
            + f'{{"type": "Feature", "properties": {{"name": "m{k}"}}, '
            + f'"geometry": {{"type": "Point", "coordinates": [{x}, {y}]}}}}\n'
        ),
        "]}",
    ),
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    rows = parser.parse_args().rows
    points = np.random.default_rng(0).uniform(0, 80, (rows, 2)).round(6).tolist()
    slowest = 0.0
    print(f"{'form':32} {'MB':>5} {'wall s':>7} {'CPU s':>7}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "nodes"
        for label, (head, row, tail) in FORMS.items():
            with path.open("w", encoding="utf-8", newline="") as file:
                file.writelines([head, *(row(k, x, y) for k, (x, y) in enumerate(points)), tail])
            wall, cpu = time.perf_counter(), time.process_time()
            assert mpbh.read(path).n == rows
            wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
            print(f"{label:32} {path.stat().st_size / 1e6:5.0f} {wall:7.2f} {cpu:7.2f}", flush=True)
            slowest = max(slowest, wall)
    return int(slowest > TARGET_SECONDS_PER_MILLION * max(1, rows / 1e6))


if __name__ == "__main__":
    sys.exit(main())
