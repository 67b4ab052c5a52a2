"""The one module that touches raster files: through rasterio where a safe one is present, else through GDAL."""

from __future__ import annotations

import contextlib
import importlib.util
import os
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

import numpy as np

from ..base.errors import InputError, RainAtlasError
from ..base.feedback import SILENT, Feedback
from ..base.staging import write_failure
from ..base.text import tr
from .grid import Grid
from .tiff_metadata import set_metadata

MOST_BANDS = 65_535
_LONGEST_SIDE = 3000
_VALUES_AT_ONCE = 4_000_000
_MOST_BATCHES = 100  # opening a file of thousands of bands takes a while
_NO_DATA = -9999.0
_OPTIONS = {"COMPRESS": "DEFLATE", "ZLEVEL": "1", "PREDICTOR": "3", "INTERLEAVE": "BAND", "BIGTIFF": "IF_SAFER"}

Pair = tuple[int, ...]  # rows, columns
Transform = tuple[float, ...]  # in GDAL's order


@dataclass(frozen=True)
class Raster:
    """An open raster file."""

    crs: str
    transform: Transform
    shape: tuple[int, int]
    band_names: Sequence[str]
    tags: Mapping[str, str]
    no_data: float | None
    read_stored: Callable[
        [int, Pair, Pair, Pair], np.ndarray
    ]  # a band's window: its corner, its size, the size to give

    @property
    def grid(self) -> Grid:
        return Grid(
            self.crs,
            self.transform[0],
            self.transform[3],
            self.transform[1],
            *self.shape,
            -self.transform[5] / self.transform[1],
        )

    def read(self, band: int) -> np.ndarray:
        """A band, counted from 0, with NaN where it has no data."""
        return self._with_nan(self.read_stored(band, (0, 0), self.shape, self.shape))

    def read_part(self, band: int, corner: Pair, size: Pair) -> np.ndarray:
        """A window of a band, thinned evenly if it is very large."""
        return self._with_nan(self.read_stored(band, corner, size, tuple(min(side, _LONGEST_SIDE) for side in size)))

    def _with_nan(self, stored: np.ndarray) -> np.ndarray:
        values = stored.astype(np.float32)
        return values if self.no_data is None else np.where(values == self.no_data, np.float32(np.nan), values)


def backend_name() -> str:
    """'rasterio' or 'gdal'. A rasterio wheel carries a GDAL of its own, which crashes a process that has QGIS's."""
    spec = importlib.util.find_spec("rasterio")
    if spec is None or spec.origin is None:
        return "gdal"
    package = Path(spec.origin).parent
    is_wheel = any(
        path.exists() for path in (package.with_name("rasterio.libs"), package / ".dylibs", package / ".libs")
    )
    return "gdal" if is_wheel and importlib.util.find_spec("osgeo") else "rasterio"


@contextlib.contextmanager
def open_raster(path: Path) -> Iterator[Raster]:
    if not path.is_file():
        raise InputError(tr("There is no file {path}.", path=path))
    opener = _open_with_rasterio if backend_name() == "rasterio" else _open_with_gdal
    try:
        with opener(path) as raster:
            yield raster
    except _library_errors() as error:
        raise InputError(
            tr("{name} is not a raster, or is damaged or cut short: {cause}", name=path.name, cause=error)
        ) from error


def write_raster(
    path: Path,
    grid: Grid,
    band_names: Sequence[str],
    bands: Iterable[np.ndarray],
    tags: Mapping[str, str],
    feedback: Feedback = SILENT,
) -> None:
    """Write a GeoTIFF of 32-bit floats, a band at a time, and read it back: GDAL can be silent about a full disk.

    The progress is that of the reading back. The maker of the bands reports that of the writing.
    """
    if len(band_names) > MOST_BANDS:
        raise InputError(
            tr(
                "{name} would have {count} bands; the most is {most}.",
                name=path.name,
                count=len(band_names),
                most=MOST_BANDS,
            )
        )
    checksums = []

    def stored() -> Iterator[np.ndarray]:
        for band in bands:
            feedback.check()
            values = np.where(np.isnan(band), _NO_DATA, band).astype(np.float32)
            checksums.append(zlib.crc32(values.tobytes()))
            yield values

    writer = _write_with_rasterio if backend_name() == "rasterio" else _write_with_gdal
    try:
        transform = (grid.left_m, grid.cell_size_m, 0, grid.top_m, 0, -grid.cell_height_m)
        # GDAL keeps the names that begin with TIFFTAG_ in tags of their own.
        own = {name: value for name, value in tags.items() if name.startswith("TIFFTAG_")}
        writer(path, grid, transform, len(band_names), stored(), {**own, "PLACEHOLDER": "for the metadata"})
        set_metadata(path, {name: value for name, value in tags.items() if name not in own}, band_names)
    except _library_errors() as error:
        raise write_failure(path, error) from error
    whole = len(checksums) == len(band_names)
    try:
        for batch in _batches(grid, len(checksums)):
            with open_raster(path) as raster:
                whole &= all(raster.tags.get(key) == value for key, value in tags.items())
                whole &= list(raster.band_names) == list(band_names)
                for band in batch:
                    feedback.progress((band + 1) / len(checksums))
                    found = raster.read_stored(band, (0, 0), raster.shape, raster.shape)
                    whole &= zlib.crc32(found.tobytes()) == checksums[band]
    except InputError:
        whole = False
    if not whole:
        raise write_failure(path, tr("it does not read back as written"))


def _batches(grid: Grid, count: int) -> list[range]:
    """Split the bands into those for one opening of the file. Until it is closed, GDAL holds them in memory."""
    size = max(1 + _VALUES_AT_ONCE // (grid.rows * grid.columns), -(-count // _MOST_BATCHES))
    return [range(start, min(start + size, count)) for start in range(0, count, size)]


def _library_errors() -> tuple[type[Exception], ...]:
    if backend_name() == "gdal":
        return OSError, RuntimeError
    from rasterio._err import CPLE_BaseError
    from rasterio.errors import RasterioError

    return OSError, RasterioError, CPLE_BaseError


@contextlib.contextmanager
def _open_with_rasterio(path: Path) -> Iterator[Raster]:
    import rasterio

    with rasterio.open(path.resolve()) as file:
        ahead: dict[int, np.ndarray] = {}

        def read(band: int, corner: Pair, size: Pair, given: Pair) -> np.ndarray:
            if not size == given == file.shape or len(set(file.dtypes)) > 1:
                # Asked for one band rather than a list, rasterio reshapes in a way that numpy 2.5 deprecates.
                return file.read([band + 1], window=tuple(zip(corner, np.add(corner, size))), out_shape=(1, *given))[0]
            # Each call of rasterio's looks at all bands, which makes hundreds of single reads take a minute.
            if band not in ahead:
                bands = range(band, min(band + 1 + _VALUES_AT_ONCE // (size[0] * size[1]), file.count))
                ahead.clear()
                ahead.update(zip(bands, file.read([each + 1 for each in bands])))
            return ahead.pop(band)

        yield Raster(
            file.crs.to_wkt() if file.crs else "",
            file.transform.to_gdal(),
            file.shape,
            [name or "" for name in file.descriptions],
            file.tags(),
            file.nodata,
            read,
        )


def _write_with_rasterio(
    path: Path,
    grid: Grid,
    transform: Transform,
    count: int,
    bands: Iterator[np.ndarray],
    tags: Mapping[str, str],
) -> None:
    import rasterio

    with rasterio.open(
        path.resolve(),
        "w",
        driver="GTiff",
        height=grid.rows,
        width=grid.columns,
        count=count,
        dtype="float32",
        crs=rasterio.crs.CRS.from_wkt(grid.crs),
        transform=rasterio.Affine.from_gdal(*transform),
        nodata=_NO_DATA,
        SPARSE_OK="TRUE",  # or closing would write every band empty first; no block is missing in the end
        **_OPTIONS,
    ) as file:
        file.update_tags(**tags)
    # rasterio can flush only by closing. One flush at the end would take long, and be deaf to a cancel.
    for batch in _batches(grid, count):
        with rasterio.open(path.resolve(), "r+") as file:
            for number, band in zip(batch, bands):
                file.write(band, number + 1)
    next(bands, None)  # lets their maker come to its end


@contextlib.contextmanager
def _quiet_gdal() -> Iterator[Any]:
    """GDAL with its errors kept for us. Its switch for exceptions is global, and other plugins rely on it."""
    try:
        from osgeo import gdal
    except ImportError as error:
        raise RainAtlasError(tr("Reading and writing rasters needs the Python package rasterio or GDAL.")) from error
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        yield gdal
    finally:
        gdal.PopErrorHandler()


def _checked(gdal: Any, result: Any) -> Any:
    if result is None or (isinstance(result, int) and result != 0):
        raise OSError(gdal.GetLastErrorMsg())
    return result


@contextlib.contextmanager
def _open_with_gdal(path: Path) -> Iterator[Raster]:
    with _quiet_gdal() as gdal:
        held = [_checked(gdal, gdal.Open(os.fspath(path.resolve())))]  # dropping the dataset is what closes it
        try:
            if held[0].RasterCount == 0:
                raise OSError(gdal.GetLastErrorMsg())
            shape = held[0].RasterYSize, held[0].RasterXSize

            def read(band: int, corner: Pair, size: Pair, given: Pair) -> np.ndarray:
                window = [int(number) for pair in (corner, size, given) for number in pair[::-1]]
                data = _checked(gdal, held[0].GetRasterBand(band + 1).ReadRaster(*window, buf_type=gdal.GDT_Float32))
                return np.frombuffer(data, dtype=np.float32).reshape(given)

            names = [held[0].GetRasterBand(band + 1).GetDescription() for band in range(held[0].RasterCount)]
            no_data = held[0].GetRasterBand(1).GetNoDataValue()
            yield Raster(
                held[0].GetProjection(), held[0].GetGeoTransform(), shape, names, held[0].GetMetadata(), no_data, read
            )
        finally:
            held.clear()


def _write_with_gdal(
    path: Path,
    grid: Grid,
    transform: Transform,
    count: int,
    bands: Iterator[np.ndarray],
    tags: Mapping[str, str],
) -> None:
    with _quiet_gdal() as gdal:
        options = [f"{key}={value}" for key, value in _OPTIONS.items()]
        driver = gdal.GetDriverByName("GTiff")
        file = _checked(
            gdal,
            driver.Create(os.fspath(path.resolve()), grid.columns, grid.rows, count, gdal.GDT_Float32, options),
        )
        try:
            file.SetGeoTransform(transform)
            file.SetProjection(grid.crs)
            file.SetMetadata(dict(tags))
            for number in range(1, count + 1):
                file.GetRasterBand(number).SetNoDataValue(_NO_DATA)
            for number, band in enumerate(bands, start=1):
                _checked(gdal, file.GetRasterBand(number).WriteRaster(0, 0, grid.columns, grid.rows, band.tobytes()))
                file.GetRasterBand(number).FlushCache()
        finally:
            del file
