"""The report's last section: what each method rests on."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence

from ..base.text import tr
from ..design.settings import Device
from ..design.sheet import Sheet
from .sheet_blocks import Block, Paragraph


def basis_blocks(sheets: Sequence[Sheet]) -> Iterator[Block]:
    """Say what each method that was used rests on, and where it holds."""
    devices = {sheet.inputs.device for sheet in sheets if sheet.storage.values}
    surfaces = any(sheet.inputs.surfaces for sheet in sheets)
    texts = {
        tr(
            "Frequencies: PN-EN 752:2017, as quoted in table 2.2 of Licznar P. and Zaleski J. (eds), Metodyka "
            "opracowania Polskiego Atlasu Natężeń Deszczów (PANDa), IMGW-PIB, 2020."
        ): True,
        tr(
            "Peak flow: the rational method (Mulvaney 1851), with a uniform rain as long as the flow time and no "
            "storage in the sewers. It is meant for catchments under 200 ha."
        ): any(sheet.flow.values for sheet in sheets),
        tr(
            "Tank: the simple method of DWA-A 117, with a constant outflow. It holds for catchments under 200 ha, C up "
            "to 10, and an outflow of at least 2 l/(s·ha) of reduced area. An outlet whose flow grows with the water "
            "level must be entered with its mean flow."
        ): Device.TANK in devices,
        tr(
            "Infiltration: the simple method of DWA-A 138-1:2024. It holds for catchments under 200 ha, C up to 10, "
            "an outflow of at least 2 l/(s·ha) of reduced area, and soils of 10⁻⁶ to 10⁻³ m/s. The depth to "
            "groundwater and the quality of the runoff are not checked here."
        ): bool(devices - {Device.TANK}),
        tr(
            "Runoff coefficients are the designer's; the plugin proposes those of table 9 of DWA-A 138-1:2024."
        ): surfaces,
        tr(
            "On the software: Rain Atlas's DWA formulas, limits and tables were checked against published descriptions "
            "and other programs, not against the text of the standards."
        ): bool(devices) or surfaces,
    }
    return map(Paragraph, itertools.compress(texts, texts.values()))
