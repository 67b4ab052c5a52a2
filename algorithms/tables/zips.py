"""Zip files, including those that were written over an older and longer one.

Some of IMGW's monthly zips are a whole zip followed by the tail of its predecessor. Python's `zipfile` reads the last
directory in the file, which then describes data that are no longer there.
"""

from __future__ import annotations

import io
import re
import struct
import zipfile
from pathlib import Path

_LOCAL_HEADER = struct.Struct("<4s2xH6xI")  # signature, flags, checksum (PKWARE's APPNOTE, 4.3.7)
_END_RECORD = struct.Struct("<4s8xIIH")  # signature, the directory's size and offset, the comment's length (4.3.16)
_CHECKSUM_FOLLOWS_DATA = 0x08
_MOST_BYTES_TO_SEARCH = 10**8


def open_zip(path: Path, length: int = 0) -> zipfile.ZipFile:
    """Open a zip. `length`, from `length_without_tail`, is how many bytes of the file belong to it; 0 means all."""
    if not length:
        return zipfile.ZipFile(path)
    with path.open("rb") as file:
        return zipfile.ZipFile(io.BytesIO(file.read(length)))


def length_without_tail(path: Path) -> int:
    """Return the length of the zip that begins the file, if the rest of another one follows it; otherwise 0."""
    if path.stat().st_size > _MOST_BYTES_TO_SEARCH or _directory_fits_data(path):
        return 0
    data = path.read_bytes()
    for found in re.finditer(b"PK\x05\x06", data[: -_END_RECORD.size]):
        _, size, offset, comment = _END_RECORD.unpack_from(data, found.start())
        if offset + size == found.start():
            return int(found.start() + _END_RECORD.size + comment)
    return 0


def _directory_fits_data(path: Path) -> bool:
    """Whether each entry of the file's last directory points at a member with the same checksum."""
    try:
        with zipfile.ZipFile(path) as archive, path.open("rb") as file:
            for entry in archive.infolist():
                file.seek(entry.header_offset)
                signature, flags, checksum = _LOCAL_HEADER.unpack(file.read(_LOCAL_HEADER.size))
                if signature != b"PK\x03\x04" or checksum != entry.CRC or flags & _CHECKSUM_FOLLOWS_DATA:
                    return False
    except (zipfile.BadZipFile, struct.error, OSError):
        return False
    return True
