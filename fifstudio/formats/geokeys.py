"""The few GeoTIFF tags and keys that the program acts on. The others pass through untouched."""

from collections.abc import Sequence

PIXEL_SCALE, TIEPOINTS, TRANSFORMATION = 33550, 33922, 34264
KEYS, DOUBLES, TEXT = 34735, 34736, 34737
GDAL_METADATA, GDAL_NO_DATA = 42112, 42113
MODEL_TYPE, RASTER_TYPE, PROJECTION, LINEAR_UNIT, VERTICAL_UNIT = 1024, 1025, 3072, 3076, 4099
GEOGRAPHIC = 2
UNITS = {9001: "m", 9002: "ft", 9003: "ft"}


def short_keys(directory: Sequence[int]) -> dict[int, int]:
    """The keys whose value stands in the directory itself: four numbers an entry, after a header of four."""
    entries = zip(directory[4::4], directory[5::4], directory[7::4], strict=False)
    return {key: value for key, location, value in entries if location == 0}


def centre_offset(directory: Sequence[int]) -> float:
    """From a pixel's raster coordinates to its centre: none where pixels are points, else half a cell."""
    return 0.0 if short_keys(directory).get(RASTER_TYPE) == 2 else 0.5
