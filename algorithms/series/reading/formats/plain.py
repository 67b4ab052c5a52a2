"""The plain series file: times and depths in columns, for one station or many, with or without a layout."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from ....base.feedback import Feedback
from ....base.text import tr
from ....tables.delimited import DelimitedFile
from ...layout import Layout
from ...settings import ReadSettings
from ..columns import read_columns
from ..find_roles import find_roles
from ..head import split
from ..header import first_data_line
from ..idle_settings import note_lack_of_quality
from ..rows import Batch
from . import Format


def read_laid_out(file: DelimitedFile, layout: Layout, settings: ReadSettings, feedback: Feedback) -> Iterator[Batch]:
    file, roles = find_roles(file, layout, settings, feedback)
    if roles.quality_column is None:
        note_lack_of_quality(file.name, settings, feedback.warn, feedback)
    if layout.date_order is not Layout.date_order:
        settings = replace(settings, date_order=layout.date_order)
    return read_columns(file, roles, settings, feedback)


def described(
    title: Callable[[], str],
    recognises: Callable[[DelimitedFile], bool],
    layout_of: Callable[[DelimitedFile, ReadSettings], Layout],
) -> Format:
    """Return a format that is no more than a layout. As in all formats, a zone that it states holds."""

    def read(file: DelimitedFile, settings: ReadSettings, feedback: Feedback) -> Iterator[Batch]:
        layout = layout_of(file, settings)
        return read_laid_out(
            file, layout, replace(settings, time_zone=layout.time_zone or settings.time_zone), feedback
        )

    return Format(title, recognises, read, layout_of=layout_of, has_own_encoding=True)


FORMAT = Format(
    lambda: tr("plain series"),
    lambda file: first_data_line(split(file, Layout())) is not None,
    lambda file, settings, feedback: read_laid_out(file, settings.layout or Layout(), settings, feedback),
    layout_of=lambda file, settings: settings.layout or Layout(),
    is_fallback=True,
)
