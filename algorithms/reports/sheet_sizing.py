"""The report's calculations: every input, then each formula with its numbers put in.

Intermediate values get five digits, so that a reviewer's calculator gives the printed result.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ..base.text import tr
from ..base.units import Quantity
from ..design.figures import given, rounded, sentence
from ..design.runoff import yearly_attenuation
from ..design.settings import Device
from ..design.sheet import Sheet
from ..design.surfaces import combined
from .design_charts import draw_volumes
from .sheet_blocks import Block, Grid, Paragraph, Symbols, picture

_DURATIONS_EACH_SIDE = 4  # of the critical one, in the table that shows it to be the largest


def _n(value: float) -> str:
    return given(value, 5)


def _step(caption: str, *formulas: str) -> Iterator[Block]:
    yield Paragraph(Symbols(caption), "caption")
    for formula in formulas:
        local = formula.replace("_[red]", tr("_[red]")).replace("_[out]", tr("_[out]"))
        yield Paragraph(Symbols(local), "formula")


def surface_blocks(sheet: Sheet) -> Iterator[Block]:
    surfaces = sheet.inputs.surfaces
    whole = combined(surfaces)
    header = [tr("Surface"), "A [m²]", tr("peak ψ"), "ψ·A [m²]", tr("mean ψ"), "ψ·A [m²]"]
    rows = [
        [
            each.name if each is not whole else tr("Total, with ψ = Σ ψ·A / Σ A"),
            given(each.area_m2),
            *(
                text
                for runoff in (each.peak_runoff, each.mean_runoff)
                for text in (given(runoff, 4), given(runoff * each.area_m2, 5))
            ),
        ]
        for each in (*surfaces, whole)
    ]
    yield Paragraph(tr("Peak flow is sized on the peak runoff coefficient, and volume on the mean one."), "caption")
    yield Grid([header, *rows], [3, 1, 1.2, 1.1, 1.2, 1.1])


def flow_blocks(sheet: Sheet) -> Iterator[Block]:
    values, flow_unit = sheet.flow.values, tr("l/s")
    yield Paragraph(tr("By the rational method."), "caption")
    yield _inputs(values, [(tr("Flow time"), "t_[f]", f"{_n(values['flow_time_min'])} min")])
    yield from _reduced_area(values)
    yield from _rain(sheet, values["flow_time_min"], tr("Rain as long as the flow time:"))
    product = f"{_n(values['intensity_l_s_ha'])} · {_n(_reduced_ha(values))}"
    yield from _step(tr("Peak flow:"), f"Q = q · A_[red] = {product} = {rounded(values['peak_flow_l_s'])} {flow_unit}")
    yield from (Paragraph(sentence(each), "warning") for each in sheet.flow.cautions)


def storage_blocks(sheet: Sheet, with_chart: bool) -> Iterator[Block]:
    values = sheet.storage.values
    standard = "DWA-A 117" if sheet.inputs.device is Device.TANK else "DWA-A 138-1"
    method = tr(
        "By the simple method of {standard}. The constant 0.06 turns l/s times minutes into m³.", standard=standard
    )
    yield Paragraph(method, "caption")
    yield _inputs(values, _storage_inputs(sheet))
    yield from _reduced_area(values)
    if not values["volume_m3"]:
        yield Paragraph(tr("The outflow takes the runoff of every rain in the atlas, so no storage is needed."))
    else:
        yield from _tank(sheet) if sheet.inputs.device is Device.TANK else _infiltration(sheet)
        yield Paragraph(tr("The same formula for shorter and longer rains:"), "caption")
        yield _volumes_table(sheet)
        if with_chart:
            yield picture(functools.partial(draw_volumes, sheet=sheet), 1.9, tr("Volume against duration"))
    yield from (Paragraph(sentence(each), "warning") for each in sheet.storage.cautions)


def _reduced_ha(values: Mapping[str, Any]) -> float:
    return float(values["area_ha"] * values["runoff_coefficient"])


def _inputs(values: Mapping[str, Any], others: list[tuple[str, str, str]]) -> Grid:
    rows = [
        (tr("Catchment's area"), "A", f"{_n(values['area_ha'])} ha"),
        (tr("Runoff coefficient"), "ψ", _n(values["runoff_coefficient"])),
        *others,
    ]
    cells = [[name, Symbols(symbol.replace("_[out]", tr("_[out]"))), value] for name, symbol, value in rows]
    return Grid([[tr("Input"), tr("Symbol"), tr("Value")], *cells], [4, 1, 2], text_columns=2)


def _storage_inputs(sheet: Sheet) -> list[tuple[str, str, str]]:
    inputs, values = sheet.inputs, sheet.storage.values
    outflow = f"{_n(values['outflow_l_s'])} {tr('l/s')}"
    risk = tr("Safety factor"), "f_[Z]", _n(inputs.risk_factor)
    if inputs.device is Device.TANK:
        if inputs.outflow_per_hectare:
            outflow = f"{_n(inputs.outflow or 0)} {tr('l/(s·ha)')} · A = {outflow}"
        flow_time = tr("Flow time"), "t_[f]", f"{_n(values['flow_time_min'])} min"
        return [flow_time, (tr("Permitted outflow"), "Q_[out]", outflow), risk]
    rows = [
        (tr("Soil's conductivity"), "k_[f]", f"{_n(values['conductivity_m_s'])} m/s"),
        (tr("Correction of the conductivity"), "f_[k]", _n(inputs.soil_factor)),
        (tr("Throttled outflow"), "Q_[out]", outflow),
        risk,
    ]
    if inputs.device is Device.TRENCH:
        rows.append((tr("Trench's width"), "b", f"{_n(inputs.trench_width_m)} m"))
        rows.append((tr("Trench's height"), "H", f"{_n(inputs.trench_height_m)} m"))
        return [*rows, (tr("Share of voids"), "s", _n(inputs.void_share))]
    rows.append((tr("Greatest depth of water"), "z_[max]", f"{_n(inputs.swale_depth_m)} m"))
    return [*rows, (tr("Swale's area"), "A_[S]", f"{_n(inputs.swale_area_m2)} m²")] if inputs.swale_area_m2 else rows


def _reduced_area(values: Mapping[str, Any]) -> Iterator[Block]:
    product = f"{_n(values['runoff_coefficient'])} · {_n(values['area_ha'])}"
    return _step(tr("Reduced catchment area:"), f"A_[red] = ψ · A = {product} = {_n(_reduced_ha(values))} ha")


def _rain(sheet: Sheet, duration_min: float, caption: str) -> Iterator[Block]:
    depth, minutes = sheet.depth_mm(duration_min), _n(duration_min)
    intensity = f"{_n(Quantity.INTENSITY_L_S_HA.of(depth, duration_min))} {tr('l/(s·ha)')}"
    asked = f"t = {minutes} min, C = {_n(sheet.request.frequency_years)}"
    depths = [f"{asked}: h = {_n(depth)} mm", *_interpolation(sheet, duration_min, "h")]
    if sheet.factors(duration_min):
        durations = np.array([duration_min])
        areal = sheet.rain.areal_factors(durations).item()
        climate = sheet.rain.climate_factors(durations, [sheet.request.frequency_years]).item()
        plain = _n(depth / areal / climate)
        symbols = tr("areal factor · climate factor · h_[0]")
        depths = [
            f"{asked}: h_[0] = {plain} mm",
            *_interpolation(sheet, duration_min, "h_[0]"),
            f"h = {symbols} = {_n(areal)} · {_n(climate)} · {plain} = {_n(depth)} mm",
        ]
    return _step(
        caption, *depths, f"q = {_n(10_000 / 60)} · h / t = {_n(10_000 / 60)} · {_n(depth)} / {minutes} = {intensity}"
    )


def _interpolation(sheet: Sheet, duration_min: float, symbol: str) -> list[str]:
    """Show how the depth of a duration follows from those of the atlas's durations on either side, if it does."""
    stored = sheet.atlas.durations_min
    if duration_min in stored:
        return []
    after = int(np.searchsorted(stored, duration_min))
    around = stored[after - 1 : after + 1]
    depths = sheet.rain.at_points(around, [sheet.request.frequency_years])[sheet.request.rain.basis.value]
    (t1, t2), (h1, h2), t = map(_n, around), map(_n, depths.ravel()), _n(duration_min)
    between = tr("from the atlas's {shorter} and {longer} min", shorter=t1, longer=t2)
    return [f"{between}: {symbol} = {h1} · ({t} / {t1}) ^ [ln({h2} / {h1}) / ln({t2} / {t1})]"]


def _critical_rain(sheet: Sheet) -> tuple[list[Block], float, float]:
    """Give the step that states the critical rain, and that rain's duration and intensity."""
    duration = sheet.storage.values["critical_duration_min"]
    step = _rain(sheet, duration, tr("Critical rain, which needs the largest volume of all durations:"))
    return list(step), duration, Quantity.INTENSITY_L_S_HA.of(sheet.depth_mm(duration), duration)


def _tank(sheet: Sheet) -> Iterator[Block]:
    values = sheet.storage.values
    reduced, outflow, attenuation = _reduced_ha(values), values["outflow_l_s"], values["attenuation_factor"]
    specific = outflow / reduced
    yield from _step(
        tr("Outflow per hectare of reduced area:"),
        f"q_[out] = Q_[out] / A_[red] = {_n(outflow)} / {_n(reduced)} = {_n(specific)} {tr('l/(s·ha)')}",
    )
    caption = tr("Attenuation in the sewers:")
    if attenuation == 1:
        yield from _step(caption, "f_[A] = 1")
    else:
        yearly, years = _n(yearly_attenuation(values["flow_time_min"], specific).item()), _n(values["frequency_years"])
        a, b = _n(0.6134), _n(0.3866)
        yield from _step(
            caption,
            f"f_[1] = 1 − (t_[f]³ − 80 t_[f]² + 100 t_[f]) · 10⁻¹⁰ q_[out]³ "
            f"+ ({_n(1.6)} t_[f]³ − {_n(91.5)} t_[f]² + 114 t_[f]) · 10⁻⁸ q_[out]²\n"
            f"+ ({_n(1.8)} t_[f]³ − 125 t_[f]² + 156 t_[f]) · 10⁻⁷ q_[out]",
            f"f_[1](t_[f] = {_n(values['flow_time_min'])}; q_[out] = {_n(specific)}) = {yearly}",
            f"f_[A] = ({a} / C + {b}) · f_[1] − ({a} / C − {a})",
            f"f_[A] = ({a} / {years} + {b}) · {yearly} − ({a} / {years} − {a}) = {_n(attenuation)}",
        )
    step, duration, intensity = _critical_rain(sheet)
    yield from step
    factors = " · ".join(map(_n, (duration, values["risk_factor"], attenuation, reduced)))
    yield from _step(
        tr("Volume needed:"),
        f"V = {_n(0.06)} · (q − q_[out]) · t · f_[Z] · f_[A] · A_[red]",
        f"V = {_n(0.06)} · ({_n(intensity)} − {_n(specific)}) · {factors} = {_n(values['volume_m3'])} m³",
    )
    yield from _emptying(values, "Q_[out]", _n(outflow))


def _infiltration(sheet: Sheet) -> Iterator[Block]:
    inputs, values = sheet.inputs, sheet.storage.values
    rate = _n(values["conductivity_m_s"] * inputs.soil_factor)
    reduced, outflow, risk = _n(_reduced_ha(values)), _n(values["outflow_l_s"]), _n(inputs.risk_factor)
    area, soaking, volume = _n(values["infiltration_area_m2"]), _n(values["infiltration_l_s"]), values["volume_m3"]
    yield from _step(
        tr("Design rate of infiltration:"),
        f"k = f_[k] · k_[f] = {_n(inputs.soil_factor)} · {_n(values['conductivity_m_s'])} = {rate} m/s",
    )
    step, duration, intensity = _critical_rain(sheet)
    yield from step
    q, t = _n(intensity), _n(duration)
    if inputs.device is Device.TRENCH:
        b, height, voids = _n(inputs.trench_width_m), _n(inputs.trench_height_m), _n(inputs.void_share)
        length = _n(values["trench_length_m"])
        yield from _step(
            tr("Length of the trench:"),
            "L = [(q · A_[red] − Q_[out]) / 1000 − b · H · k] / [b · H · s / (60 · t · f_[Z]) + (b + H) · k]",
            f"L = [({q} · {reduced} − {outflow}) / 1000 − {b} · {height} · {rate}] / "
            f"[{b} · {height} · {voids} / (60 · {t} · {risk}) + ({b} + {height}) · {rate}] = {length} m",
        )
        yield from _step(
            tr("Area of infiltration, being the floor and the walls to half their height:"),
            f"A_[S] = b · L + H · (L + b) = {b} · {length} + {height} · ({length} + {b}) = {area} m²",
        )
        inflow = "q · A_[red]", f"{q} · {reduced}"
    else:
        if not inputs.swale_area_m2:
            yield from _step(
                tr("Smallest area of the swale that keeps to the greatest depth:"),
                "A_[S] = [(q · A_[red] − Q_[out]) / 1000] / [z_[max] / (60 · t · f_[Z]) + k − q · 10⁻⁷]",
                f"A_[S] = [({q} · {reduced} − {outflow}) / 1000] / "
                f"[{_n(inputs.swale_depth_m)} / (60 · {t} · {risk}) + {rate} − {q} · 10⁻⁷] = {area} m²",
            )
        inflow = "q · (A_[red] + A_[S] / 10000)", f"{q} · ({reduced} + {area} / 10000)"
    yield from _step(
        tr("Flow into the ground:"), f"Q_[S] = 1000 · k · A_[S] = 1000 · {rate} · {area} = {soaking} {tr('l/s')}"
    )
    yield from _step(
        tr("Volume needed:"),
        f"V = {_n(0.06)} · [{inflow[0]} − Q_[S] − Q_[out]] · t · f_[Z]",
        f"V = {_n(0.06)} · [{inflow[1]} − {soaking} − {outflow}] · {t} · {risk} = {_n(volume)} m³",
    )
    if inputs.device is Device.SWALE:
        depth = rounded(values["water_depth_m"], 2)
        yield from _step(tr("Depth of water:"), f"z = V / A_[S] = {_n(volume)} / {area} = {depth} m")
    yield from _emptying(values, "(Q_[S] + Q_[out])", f"({soaking} + {outflow})")


def _emptying(values: Mapping[str, Any], symbols: str, numbers: str) -> Iterator[Block]:
    volume, hours = _n(values["volume_m3"]), rounded(values["emptying_h"])
    return _step(
        tr("Time to empty:"), f"T = V / ({_n(3.6)} · {symbols}) = {volume} / ({_n(3.6)} · {numbers}) = {hours} h"
    )


def _volumes_table(sheet: Sheet) -> Grid:
    """Tabulate the volume at the critical duration and at the atlas's own durations next to it."""
    critical, curve = sheet.storage.values["critical_duration_min"], sheet.storage.volumes_m3
    shorter = [each for each in sheet.atlas.durations_min if each < critical][-_DURATIONS_EACH_SIDE:]
    longer = [each for each in sheet.atlas.durations_min if each > critical][:_DURATIONS_EACH_SIDE]
    durations = np.array([*shorter, critical, *longer])
    depths = sheet.rain.design_mm(durations.tolist(), sheet.request.frequency_years)[0]
    volumes = np.interp(durations, curve.durations_min, curve.values[0]) if curve else durations * np.nan
    rows = [
        ["t [min]", *map(given, durations)],
        ["h [mm]", *(rounded(each, 4) for each in depths)],
        [f"q [{tr('l/(s·ha)')}]", *(rounded(each, 4) for each in Quantity.INTENSITY_L_S_HA.of(depths, durations))],
        ["V [m³]", *(rounded(max(each, 0)) for each in volumes)],
    ]
    return Grid(rows, [1.9] + [1] * len(durations), marked=(3, len(shorter) + 1))
