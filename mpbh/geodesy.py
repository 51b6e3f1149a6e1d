"""Positions on the WGS84 ellipsoid."""

import numpy as np

from mpbh.arrays import Floats

_EQUATORIAL_RADIUS = 6378137.0
_FLATTENING = 1 / 298.257223563
_ECCENTRICITY_SQUARED = _FLATTENING * (2 - _FLATTENING)


def earth_centred(latlon: Floats) -> Floats:
    """Cartesian metres from the Earth's centre, for rows of latitude and longitude in degrees."""
    lat, lon = latlon.T
    # One place gets one point, however it is written: longitude ±180, or any longitude at a pole.
    lon = np.radians(np.where(lon >= 180, lon - 360, lon))
    sin_lat = np.sin(np.radians(lat))
    cos_lat = np.where(np.abs(lat) == 90, 0.0, np.cos(np.radians(lat)))
    normal = _EQUATORIAL_RADIUS / np.sqrt(1 - _ECCENTRICITY_SQUARED * sin_lat**2)
    from_axis = normal * cos_lat
    above_equator = normal * (1 - _ECCENTRICITY_SQUARED) * sin_lat
    return np.column_stack([from_axis * np.cos(lon), from_axis * np.sin(lon), above_equator])
