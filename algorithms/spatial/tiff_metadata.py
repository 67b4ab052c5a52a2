"""GDAL's metadata tag of a TIFF file, written without GDAL.

Every GDAL reads this tag at any length. Those before 3.4.2 write at most 32,000 bytes into it, and put longer metadata
into a side file, which is lost when the raster is mailed. An atlas's header and band names are longer than that.
"""

from __future__ import annotations

import os
import struct
from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path

_GDAL_METADATA = 42112  # the tag's number
_BIG_TIFF = 43  # the version in the file's header; classic TIFF has 42


def set_metadata(path: Path, tags: Mapping[str, str], band_names: Sequence[str]) -> None:
    """Replace the metadata of a TIFF that already has some.

    The new text goes at the end of the file, and the tag's entry in the first directory is pointed at it. An entry is
    the tag, the type, the count of bytes and their offset (TIFF 6.0, section 2); BigTIFF widens the last two.
    """
    text = _as_xml(tags, band_names).encode() + b"\0"
    with path.open("r+b") as file:
        start = file.read(16)
        try:
            order = "<" if start[:2] == b"II" else ">"
            is_big = struct.unpack_from(order + "H", start, 2)[0] == _BIG_TIFF
            offset = struct.Struct(order + ("Q" if is_big else "I"))
            counter = struct.Struct(order + ("Q" if is_big else "H"))
            file.seek(offset.unpack_from(start, 8 if is_big else 4)[0])
            for _ in range(counter.unpack(file.read(counter.size))[0]):
                tag, _ = struct.unpack(order + "HH", file.read(4))
                if tag == _GDAL_METADATA:
                    break
                file.seek(2 * offset.size, os.SEEK_CUR)
            else:
                raise OSError("no metadata tag")
            entry = file.tell()
            end = file.seek(0, os.SEEK_END)
            padding = b"\0" * (end % 2)  # values begin on even offsets
            pointer = offset.pack(len(text)) + offset.pack(end + len(padding))
        except struct.error as error:
            raise OSError("the file is cut short") from error
        file.write(padding + text)
        file.seek(entry)
        file.write(pointer)


def _as_xml(tags: Mapping[str, str], band_names: Sequence[str]) -> str:
    items = [f'<Item name="{escape(name)}">{_escaped(value)}</Item>' for name, value in tags.items()]
    items += [
        f'<Item name="DESCRIPTION" sample="{band}" role="description">{_escaped(name)}</Item>'
        for band, name in enumerate(band_names)
    ]
    return "\n".join(["<GDALMetadata>", *items, "</GDALMetadata>"])


def _escaped(text: str) -> str:
    """GDAL unescapes a value twice."""
    return escape(escape(text, quote=False), quote=False)
