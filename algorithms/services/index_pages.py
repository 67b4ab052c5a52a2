"""The lists of files that web servers give for a folder."""

from __future__ import annotations

import re
from dataclasses import dataclass
from html import unescape
from pathlib import Path
from urllib.parse import unquote

from ..base.errors import InputError
from ..base.text import tr
from .client import Client, Item, Unusable, web_page_instead

_MOST_BYTES = 20_000_000  # DWD's longest list, of 4,000 files, takes under 1 MB
_LINK = re.compile(r"""(?i)<a\s[^<>]{0,200}?href\s*=\s*["']?([^"'\s<>]{1,500})""")
_DATE_AND_SIZE = re.compile(r"(\d+-\w+-\d+) +\d\d:\d\d(?::\d\d)?\s+(\d{1,12}(?:\.\d)?)([KMG]?)(?!\S)")
_BYTES = {"": 1, "K": 2**10, "M": 2**20, "G": 2**30}
_IS_LIST = re.compile(r"""Index of |id=["']file-list|Katalog nie istnieje""")


@dataclass(frozen=True)
class Entry:
    name: str  # that of a folder ends with a slash
    size_bytes: int | None = None
    date: str = ""  # of its last change


def parse_index(page: str, pattern: str) -> list[Entry]:
    """The entries whose whole names match the pattern, in the order of their names.

    Only the last part of a link is taken, and links to other hosts or to folders above are passed over, so a page
    cannot choose the address that is asked next.

    >>> parse_index('<a href="x/a.zip">a.zip</a> 2026-02-20 09:36  32K <a href="../b.zip">b</a>', r".*zip")
    [Entry(name='a.zip', size_bytes=32768, date='2026-02-20')]
    """
    entries: dict[str, Entry] = {}
    pieces = _LINK.split(page)
    for href, after in zip(pieces[1::2], pieces[2::2]):
        link = unquote(unescape(href))
        name = re.sub(r".*/(?=.)", "", link)
        if re.search(r"\.\.|//|[:\\]", link) or not re.fullmatch(pattern, name, re.ASCII | re.IGNORECASE):
            continue
        facts = _DATE_AND_SIZE.search(unescape(re.sub(r"<[^<>]*>", " ", after[:1000])))
        if facts:
            entries[name] = Entry(name, round(float(facts[2]) * _BYTES[facts[3]]), facts[1])
        entries.setdefault(name, Entry(name))
    return [entries[name] for name in sorted(entries)]


def list_folder(client: Client, url: str, pattern: str, form: bytes | None = None) -> list[Entry]:
    """The matching entries of a folder, always asked afresh, since archives get merged and renamed."""

    def read(path: Path) -> list[Entry]:
        page = path.read_bytes().decode("latin-1")
        entries = parse_index(page, pattern)
        if not entries and not _IS_LIST.search(page):
            raise Unusable(client.explain(url, web_page_instead()))
        if not entries and (others := parse_index(page, r".*\.zip")):
            raise InputError(tr("the files have unknown names, such as {name}.", name=others[0].name))
        return entries

    return client.read(Item(url, _MOST_BYTES, name="index.html", lifetime_s=0, form=form, is_page=True), read)


def listed_item(folder_url: str, entry: Entry, most_bytes: int) -> Item:
    """The file of an entry. One that its owner has revised counts as another file."""
    url = folder_url + entry.name
    return Item(url, most_bytes, size_bytes=entry.size_bytes, identity=f"{url} {entry.date} {entry.size_bytes}")
