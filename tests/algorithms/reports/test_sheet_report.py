"""The report as a reviewer meets it: each formula is redone from the printed numbers alone."""

import math
import re
import zipfile
from dataclasses import replace
from xml.dom import minidom

import pandas as pd
import pytest

from rainatlas.algorithms.base.text import set_language
from rainatlas.algorithms.design.catchments import Caution
from rainatlas.algorithms.design.settings import ClimateTable, Device, RainSettings
from rainatlas.algorithms.design.sheet import Comparison, Request
from rainatlas.algorithms.design.surfaces import Surface
from rainatlas.algorithms.reports import sheet_report, sheet_sizing
from rainatlas.algorithms.reports.sheet_blocks import Grid, Paragraph, Picture
from rainatlas.algorithms.reports.sheet_docx import write_docx
from rainatlas.algorithms.reports.sheet_html import blocks_html
from rainatlas.algorithms.reports.sheet_report import TitleBlock, calculation_report
from support.tables import formula_mm, site_atlas, site_sheet

ATLAS = site_atlas()
FACTORS = RainSettings(areal_reduction=True, climate_table=ClimateTable((60, 240), (2,), ((1.3,), (1.1,))))


@pytest.fixture
def no_charts(monkeypatch):
    for module in (sheet_report, sheet_sizing):
        monkeypatch.setattr(module, "picture", lambda _, height_in, description: Picture(b"", height_in, description))


@pytest.fixture(params=["en", "pl"])
def language(request):
    set_language(request.param)
    yield request.param
    set_language("en")


def report(*sheets, **title):
    return calculation_report(sheets, TitleBlock(**title), "atlas.tif", "1.2.3")


def text_of(document):
    rows = (each.rows if isinstance(each, Grid) else [[getattr(each, "text", "")]] for each in document.blocks)
    return "\n".join(" | ".join(row) for block in rows for row in block)


def calculate(expression, **symbols):
    python = expression.translate(str.maketrans("·−,[]", "*-.()")).replace("³", "**3").replace("²", "**2")
    python = python.replace("10⁻¹⁰", "1e-10").replace("10⁻⁸", "1e-8").replace("10⁻⁷", "1e-7")
    return eval(re.sub(r"(?<=\d) (?=[tq])", "*", re.sub(r"_\(\w+\)", "", python)), symbols)


@pytest.mark.parametrize(
    ("count", "inputs"),
    [
        (11, {"outflow": 7.3, "outflow_per_hectare": True, "flow_time_min": 22}),
        (12, {"device": Device.SWALE, "conductivity_m_s": 3.3e-5, "drain_l_s": 0.7}),
        (11, {"device": Device.SWALE, "conductivity_m_s": 3.3e-5, "swale_area_m2": 812.5}),
        (12, {"device": Device.TRENCH, "conductivity_m_s": 7e-5, "trench_width_m": 1.6, "drain_l_s": 1.5}),
    ],
)
def test_each_formula_gives_its_printed_result(no_charts, language, count, inputs):
    sheet = site_sheet(ATLAS, request=Request(15, 5, rain=FACTORS), area_ha=1.2345, runoff=0.63, **inputs)
    formulas = [each.text for each in report(sheet).blocks if isinstance(each, Paragraph) and each.style == "formula"]
    redone = 0
    formulas = [each.replace("\n", " ") for each in formulas]
    formulas = re.sub(r"\nf_\[1\]\(.*\) =", " =", "\n".join(formulas)).splitlines()  # f1's result is on its own line
    for *_, numbers, result in (each.split(" = ") for each in formulas if each.count(" = ") > 1):
        if "10⁻¹⁰" in numbers or not re.search("[a-zA-Zψ]", numbers):
            printed = result.split()[0].replace(",", ".")
            half_a_digit = 0.5 * 10 ** -len(printed.partition(".")[2])
            assert calculate(numbers, t=22, q=7.3 / 0.63) == pytest.approx(float(printed), abs=half_a_digit, rel=3e-4)
            redone += 1
    assert redone >= count


def test_a_rain_of_17_minutes_gets_a_storm_and_no_message_for_the_screen(no_charts):
    text = text_of(report(site_sheet(ATLAS, request=Request(17, 5), runoff=0.5, outflow=0.01)))
    assert f"in steps of 1 min, {formula_mm(17, 5):.1f} mm in all" in text and "p = 1/C = 20 %" in text
    assert "city centres" in text and "Peak flow" in text and "Retention tank" not in text
    assert not re.search("Change|Type|Click|NULL|nan|None|90 %", text)


def test_the_results_state_the_rain_that_the_flow_rests_on_and_the_storm_suits_the_tank(no_charts):
    sheet = site_sheet(ATLAS, runoff=0.5, outflow=5, flow_time_min=7.5)
    text = text_of(report(sheet))
    assert f"t = 7.5 min, C = 5 | h = {formula_mm(7.5, 5):.1f} mm" in text and "t = 15 min" not in text
    assert "Euler type II, t = 225 min" in text
    numbers = re.search(r"from the atlas's 60 and 360 min: h = (.*)", text)[1].replace("^", "**")
    assert calculate(numbers, ln=math.log) == pytest.approx(formula_mm(224, 5), rel=1e-4)
    assert "Hyetograph" not in text_of(calculation_report([sheet], TitleBlock(), "", "", storm_min=0))


def test_limits_are_in_the_results_and_each_method_names_its_basis(no_charts):
    sheets = [
        site_sheet(ATLAS, "North", Request(15, 20), runoff=0.5, outflow=10),
        site_sheet(ATLAS, "South", Request(15, 20), runoff=0.5, device=Device.TRENCH, conductivity_m_s=1e-4),
    ]
    results, _, rest = text_of(report(*sheets)).partition("2. Location")
    assert "Catchments 1, 2: The simple method holds only up to C = 10" in results
    assert f"{sum(each.storage.values['volume_m3'] for each in sheets):.0f}" in results.split("Total")[1]
    assert all(each in rest for each in ("DWA-A 117", "DWA-A 138-1", "not against the text", "designer's choice"))


def test_cells_where_the_atlas_only_extrapolates_are_warned_of_in_the_results(no_charts):
    sheet = site_sheet(ATLAS)
    sheet.catchment.cautions[:] = next(iter(Caution)).value
    assert "only extrapolated here" in text_of(report(sheet)).partition("2. Location")[0]


def test_another_atlas_stands_beside_within_its_own_range(no_charts):
    other = site_sheet(site_atlas(pd.DataFrame({"duration_min": [15, 60], "T2": [11, 21], "T5": [15.87, 25]})))
    sheet = replace(site_sheet(ATLAS), comparison=Comparison("PMAXTP (IMGW)", other.atlas, other.catchment))
    text = text_of(report(sheet))
    assert "PMAXTP (IMGW): 15.9 mm, 176 l/(s·ha)" in text and re.search(r"\n360 \|.* \| –\n", text)


def test_users_text_stays_text_in_word_and_in_html(tmp_path):
    name = '<b>A&B</b> $x$ f_[Z] "\x01'
    sheet = site_sheet(ATLAS, name, surfaces=(Surface(name, 10_000, 1, 0.9),), outflow=10)
    document = report(sheet, investor=name)
    write_docx(tmp_path / "report.docx", document)
    with zipfile.ZipFile(tmp_path / "report.docx") as archive:
        parts = {each: minidom.parseString(archive.read(each)) for each in archive.namelist() if "media" not in each}
        links = parts["word/_rels/document.xml.rels"].getElementsByTagName("Relationship")
        assert len(links) == 6 and all("word/" + each.getAttribute("Target") in archive.namelist() for each in links)
    texts = [each.firstChild.data for each in parts["word/document.xml"].getElementsByTagName("w:t") if each.firstChild]
    assert texts.count(name.replace("\x01", " ")) == 2 and "1.2.3" in parts["word/footer.xml"].toxml()
    assert blocks_html(document.blocks, 96).count("&lt;b&gt;A&amp;B&lt;/b&gt; $x$ f_[Z]") == 3
