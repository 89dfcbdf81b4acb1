"""The one way in to GDAL, which comes with rasterio in the `geo` extra."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any


@contextmanager
def gdal() -> Iterator[Any]:
    """rasterio, with its own PROJ database.

    PostGIS, OSGeo4W and conda point PROJ_LIB or PROJ_DATA at theirs, which another version of
    PROJ cannot read.
    """
    import rasterio
    from rasterio.env import PROJDataFinder, set_proj_data_search_path

    with warnings.catch_warnings(), rasterio.Env():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        if {"PROJ_LIB", "PROJ_DATA"} & set(os.environ) and (own := PROJDataFinder().search_wheel()):
            set_proj_data_search_path(own)
        yield rasterio


@contextmanager
def open_raster(path: Path, directory: int = 0) -> Iterator[Any]:
    """A picture as a rasterio dataset. `directory` counts the pictures in a TIFF from 0."""
    name = f"GTIFF_DIR:{directory + 1}:{path.absolute()}" if directory else path.absolute()
    with gdal() as rasterio, rasterio.open(name) as dataset:
        yield dataset
