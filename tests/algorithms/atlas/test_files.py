"""The stored atlas, through both raster libraries."""

import importlib.util
from dataclasses import replace

import numpy as np
import pytest
import rasterio

from rainatlas.algorithms.atlas import header
from rainatlas.algorithms.atlas.atlas_file import read_atlas, write_atlas
from rainatlas.algorithms.base.errors import InputError, OutputError
from rainatlas.algorithms.base.origin import Origin
from rainatlas.algorithms.base.staging import Staging
from rainatlas.algorithms.spatial import raster
from support.full_disk import files_limited_to

BACKENDS = ["rasterio", *(["gdal"] if importlib.util.find_spec("osgeo") else [])]  # GDAL's bindings are not on PyPI


@pytest.fixture(params=BACKENDS, autouse=True)
def backend(request, monkeypatch):
    monkeypatch.setattr(raster, "backend_name", lambda: request.param)


@pytest.mark.parametrize("reader", BACKENDS)
def test_an_atlas_is_one_file_that_reads_back_whole(tmp_path, small_atlas, monkeypatch, reader):
    atlas = replace(
        small_atlas,
        provenance=replace(
            small_atlas.provenance, origin=Origin(credit='Źródło: <b>"A" &amp; B</b>\n', synthetic=True)
        ),
    )
    write_atlas(tmp_path / "żółw 1.tif", atlas)
    assert [path.name for path in tmp_path.iterdir()] == ["żółw 1.tif"]
    monkeypatch.setattr(raster, "backend_name", lambda: reader)
    back = read_atlas(tmp_path / "żółw 1.tif")
    assert (back.provenance, back.durations_min) == (atlas.provenance, atlas.durations_min)
    assert replace(back.grid, crs="") == replace(atlas.grid, crs="") and "2180" in back.grid.crs
    assert back.provenance.settings["simulation"]["seed"] == 1 and len(back.provenance.stations) == 100
    np.testing.assert_array_equal(back.cells, atlas.cells)
    for name, surface in atlas.surfaces.items():
        np.testing.assert_array_equal(back.surfaces[name], surface)


def test_other_files_get_a_clear_message(tmp_path, small_atlas, small_atlas_path, monkeypatch):
    path, whole = tmp_path / "x.tif", small_atlas_path.read_bytes()
    for content in (b"", b"text", whole[:300], whole[: len(whole) // 2], whole[:-500]):
        path.write_bytes(content)
        with pytest.raises(InputError, match="x.tif is (not a raster, or is damaged|damaged|not an atlas)"):
            read_atlas(path)
    raster.write_raster(path, small_atlas.grid, ["a"], [np.ones(small_atlas.grid.shape)], {})
    with pytest.raises(InputError, match="is not an atlas"):
        read_atlas(path)
    with monkeypatch.context() as future:
        future.setattr(header, "FORMAT_VERSION", 99)
        write_atlas(path, small_atlas)
    with pytest.raises(InputError, match="version 99.*Update the plugin"):
        read_atlas(path)


@pytest.mark.parametrize("room", [0.01, 0.5, 0.999])
def test_a_full_disk_leaves_the_old_atlas(tmp_path, small_atlas, room):
    target = tmp_path / "atlas.tif"
    write_atlas(target, small_atlas)
    before = target.read_bytes()
    refusal = pytest.raises(OutputError, match="Could not write atlas.tif")
    with files_limited_to(len(before) * room), refusal, Staging() as staging:
        write_atlas(staging.draft(target), small_atlas)
    assert list(tmp_path.iterdir()) == [target] and target.read_bytes() == before


@pytest.mark.parametrize("big_tiff", ["NO", "YES"])
def test_a_long_header_and_many_band_names_stay_inside_the_file(tmp_path, small_atlas, monkeypatch, big_tiff):
    """GDAL before 3.4.2 would move more than 32,000 bytes into a side file; scripts/test-on-libraries runs one."""
    monkeypatch.setitem(raster._OPTIONS, "BIGTIFF", big_tiff)
    grid, names = replace(small_atlas.grid, rows=2, columns=3), [f"mean_mm_{band}min <&>" for band in range(500)]
    tags = {"RAINATLAS": '{"Łódź":"<&amp;>"}' * 50_000, "TIFFTAG_IMAGEDESCRIPTION": "Rain Atlas"}
    raster.write_raster(tmp_path / "a.tif", grid, names, (np.full((2, 3), band) for band in range(500)), tags)
    assert [path.name for path in tmp_path.iterdir()] == ["a.tif"]
    with raster.open_raster(tmp_path / "a.tif") as back:
        assert tags.items() <= back.tags.items() and list(back.band_names) == names and back.read(499)[1, 2] == 499
        assert "PLACEHOLDER" not in back.tags


def test_bands_written_in_batches_leave_no_block_out(tmp_path, small_atlas, monkeypatch):
    """Programs without GDAL refuse a TIFF that leaves out its empty blocks."""
    monkeypatch.setattr(raster, "_VALUES_AT_ONCE", 20_000)
    grid, names = replace(small_atlas.grid, rows=100, columns=100), list("abcdefg")
    bands = np.random.default_rng(0).random((len(names), *grid.shape), dtype=np.float32)
    bands[:, 30:], bands[4] = np.nan, np.nan
    raster.write_raster(tmp_path / "a.tif", grid, names, bands, {"RAINATLAS": "{}"})
    with rasterio.open(tmp_path / "a.tif") as file:
        np.testing.assert_array_equal(file.read(masked=True).filled(np.nan), bands)
        blocks = [(band, row, column) for band in file.indexes for (row, column), _ in file.block_windows(band)]
        assert len(blocks) > 2 * len(names) and all(file.block_size(*block) for block in blocks)
