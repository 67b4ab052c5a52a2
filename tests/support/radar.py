"""Rasters written without any of the product's code."""

import numpy as np
import pytest

# GDAL's bindings are not on PyPI, so scripts/test-on-libraries runs without them.
gdal, osr = pytest.importorskip("osgeo.gdal"), pytest.importorskip("osgeo.osr")

LEFT, TOP = 500_000, 500_000


def write_bands(path, bands, epsg=2180, transform=(LEFT, 1000, 0, TOP, 0, -1000)):
    rows, columns = next(iter(bands.values())).shape
    file = gdal.GetDriverByName("GTiff").Create(str(path), columns, rows, len(bands), gdal.GDT_Float32)
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(epsg)
    file.SetProjection(crs.ExportToWkt())
    file.SetGeoTransform(transform)
    for number, (name, values) in enumerate(bands.items(), 1):
        file.GetRasterBand(number).SetDescription(name)
        file.GetRasterBand(number).WriteRaster(0, 0, columns, rows, values.astype(np.float32).tobytes())
    file.FlushCache()
