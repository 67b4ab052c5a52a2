"""Tanks, swales and trenches against calculations by hand, a search of every minute, and SWMM's routing."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from swmm.toolkit import shared_enum, solver

from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.design.calculation import Inputs, merged_inputs
from rainatlas.algorithms.design.settings import Device, StormSettings, StormShape
from rainatlas.algorithms.design.sheet import Request
from rainatlas.algorithms.design.surfaces import Surface
from rainatlas.algorithms.design.swmm import swmm_lines
from support.tables import formula_mm, site_atlas, site_sheet

ATLAS = site_atlas()
MINUTES = np.arange(5, 1441)
INTENSITY = formula_mm(MINUTES, 5) / MINUTES * 10_000 / 60


def storage(frequency=5, **inputs):
    return site_sheet(ATLAS, request=Request(frequency_years=frequency), **inputs).storage


def test_a_tank_by_hand():
    # h = 8.897 t^0.3 mm. On 0.5 ha with 5 l/s out, 44.48 t^0.3 - 0.3 t is largest at t = 225.9 min, with 158.4 m³.
    # That times fZ = 1.2 and the standard's check value fA = 0.9924 is 188.6 m³, which 18 m³/h empty in 10.5 h.
    values = storage(runoff=0.5, outflow=5).values
    assert values["volume_m3"] == pytest.approx(188.6, rel=2e-3)
    assert values["critical_duration_min"] == pytest.approx(226, rel=0.02)
    assert values["emptying_h"] == pytest.approx(10.48, rel=2e-3)


def test_a_swale_by_hand():
    # 500 m² and the swale's own 50 m² catch 4.893 t^0.3 m³; 50 m² at 1e-5 m/s take 0.03 t. The excess is largest at
    # t = 259.6 min, with 18.16 m³; times 1.2 it is 21.8 m³, 0.436 m deep, and 1.8 m³/h empty it in 12.1 h.
    result = storage(device=Device.SWALE, area_ha=0.1, runoff=0.5, conductivity_m_s=2e-5, swale_area_m2=50)
    found = [result.values[name] for name in ("volume_m3", "water_depth_m", "emptying_h")]
    assert found == pytest.approx([21.8, 0.436, 12.1], rel=3e-3)
    assert any("enlarge the swale" in each for each in result.cautions)


@settings(max_examples=15)
@given(st.floats(1e-5, 2e-4), st.floats(0.1, 0.3), st.floats(0, 2))
def test_the_smallest_swale_is_just_full_in_the_worst_rain(conductivity, depth, drain):
    inputs = {"conductivity_m_s": conductivity, "swale_depth_m": depth, "drain_l_s": drain}
    values = storage(device=Device.SWALE, area_ha=0.2, runoff=0.5, **inputs).values
    area = values["infiltration_area_m2"]
    volumes = (INTENSITY * (1000 + area) * 1e-7 - conductivity / 2 * area - drain / 1000) * 60 * MINUTES * 1.2
    assert (values["volume_m3"], values["water_depth_m"]) == pytest.approx((volumes.max(), depth), rel=1e-3)


@settings(max_examples=15)
@given(st.floats(2e-5, 1e-3), st.floats(0.5, 3), st.floats(0.5, 2), st.floats(0.3, 0.95), st.floats(0, 2))
def test_a_trench_equals_the_standards_formula_at_every_minute(conductivity, b, h, voids, drain):
    sizes = {"trench_width_m": b, "trench_height_m": h, "void_share": voids, "drain_l_s": drain}
    values = storage(device=Device.TRENCH, area_ha=0.2, runoff=0.5, conductivity_m_s=conductivity, **sizes).values
    k = conductivity / 2
    lengths = (INTENSITY * 1000e-7 - b * h * k - drain / 1000) / (b * h * voids / (60 * MINUTES * 1.2) + (b + h) * k)
    length = values["trench_length_m"]
    assert length == pytest.approx(lengths.max(), rel=2e-3)
    assert values["volume_m3"] == pytest.approx(b * h * voids * length)
    assert values["emptying_h"] == pytest.approx(
        b * h * voids * length / (k * (b * length + h * (length + b)) + drain / 1000) / 3600
    )


def routed_m3(folder, sheet, duration_min, shape, device):
    """The most water in SWMM's storage below 0.5 ha of pavement that loses nothing and drains within minutes."""
    request = Request(duration_min, 5, storm=StormSettings(shape, step_min=1))
    sheet = site_sheet(ATLAS, request=request, **vars(sheet.inputs))
    (folder / "model.inp").write_text(
        "[OPTIONS]\nFLOW_UNITS LPS\nFLOW_ROUTING KINWAVE\nSTART_DATE 01/01/2020\nEND_DATE 01/01/2020\nEND_TIME 23:00\n"
        "WET_STEP 0:00:10\nROUTING_STEP 10\n" + "\n".join(swmm_lines(sheet.rain, [sheet.storms()], ["rain"])) + "\n"
        "[SUBCATCHMENTS]\na rain store 0.5 100 500 2 0\n[SUBAREAS]\na 0.012 0.1 0 0 100 OUTLET\n"
        f"[OUTFALLS]\nout 0 FREE\n{device}\n",
        encoding="utf-8",
    )
    solver.swmm_open(*(str(folder / f"model.{suffix}") for suffix in ("inp", "rpt", "out")))
    solver.swmm_start(0)
    node, most = solver.project_get_index(shared_enum.ObjectType.NODE, "store"), 0
    while solver.swmm_step():
        most = max(most, solver.node_get_result(node, shared_enum.NodeResult.VOLUME))
    solver.swmm_end()
    solver.swmm_close()
    return most


def test_swmm_routes_the_critical_rain_to_the_same_tank(tmp_path):
    tank = "[STORAGE]\nstore 1 9 0 FUNCTIONAL 0 0 100 0 0\n[OUTLETS]\nthrottle store out 0 FUNCTIONAL/DEPTH 5 0 NO"
    sheet = site_sheet(ATLAS, runoff=0.5, outflow=5, risk_factor=1, flow_time_min=3)
    volume, critical = sheet.storage.values["volume_m3"], int(sheet.storage.values["critical_duration_min"])
    routed = [
        routed_m3(tmp_path, sheet, each, StormShape.BLOCK, tank) for each in (critical // 3, critical, 3 * critical)
    ]
    euler = routed_m3(tmp_path, sheet, 2 * critical, StormShape.EULER_II, tank)
    assert routed[1] == pytest.approx(volume, rel=0.02) and max(routed) == routed[1]
    assert euler == pytest.approx(volume, rel=0.02)


@pytest.mark.parametrize(
    ("words", "frequency", "inputs"),
    [
        ("only up to C = 10", 20, {"outflow": 10}),
        ("below 2 l/(s·ha)", 1, {"outflow": 0.99}),
        ("under 200 ha", 5, {"outflow": 10, "outflow_per_hectare": True, "area_ha": 201}),
        ("only up to C = 10", 20, {"device": Device.SWALE, "conductivity_m_s": 1e-4}),
        ("outside 10⁻⁶ to 10⁻³", 5, {"device": Device.TRENCH, "conductivity_m_s": 2e-3}),
        ("usual 24 h", 5, {"device": Device.SWALE, "conductivity_m_s": 5e-6}),
        ("0.30 m", 5, {"device": Device.SWALE, "conductivity_m_s": 1e-4, "swale_depth_m": 0.5}),
        ("below 2 l/(s·ha)", 1, {"device": Device.SWALE, "conductivity_m_s": 2e-5, "swale_area_m2": 99}),
    ],
)
def test_a_method_outside_its_limits_says_so(words, frequency, inputs):
    assert any(words in each for each in storage(frequency, runoff=0.5, **inputs).cautions)


@pytest.mark.parametrize("inputs", [{"outflow": 10}, {"device": Device.SWALE}, {"device": Device.TRENCH}])
def test_a_usual_design_has_no_remark(inputs):
    result = storage(10, runoff=0.5, conductivity_m_s=5e-5, **inputs)
    assert result.values["volume_m3"] > 0 and not result.cautions


def test_what_cannot_be_sized_gives_the_reason_and_no_number():
    assert storage().missing == ("runoff coefficient", "permitted outflow")
    shallow = storage(device=Device.SWALE, runoff=1, conductivity_m_s=1e-7, swale_depth_m=0.02)
    clay = storage(device=Device.TRENCH, runoff=1, conductivity_m_s=1e-8)
    assert not shallow.values and "swale itself" in shallow.faults[0]
    assert not clay.values and "still grows" in clay.faults[0]


def test_flow_takes_the_peak_coefficient_and_volume_the_mean():
    surfaces = Surface("roof", 2000, 1.0, 0.9), Surface("lawn", 6000, 0.2, 0.1)
    sheet = site_sheet(ATLAS, surfaces=surfaces, outflow=5)
    assert sheet.flow.values["peak_flow_l_s"] == pytest.approx(0.32 * INTENSITY[5], rel=1e-5)
    assert sheet.storage.values["volume_m3"] == storage(area_ha=0.8, runoff=0.3, outflow=5).values["volume_m3"]
    assert "0.8 ha" in sheet.area_warnings[0]


def test_merged_catchments_keep_their_reduced_area_and_ask_for_the_outflow_again():
    parts = [Inputs(runoff=0.9, outflow=5), Inputs(surfaces=(Surface("lawn", 30_000, 0.2, 0.1),), flow_time_min=25)]
    whole = merged_inputs(["a", "b"], [1, 7], parts)
    assert (whole.area_or(8), whole.mean_runoff, whole.flow_time_min, whole.outflow) == (4, 0.3, 25, None)
    with pytest.raises(InputError, match="Give b its runoff"):
        merged_inputs(["a", "b"], [1, 1], [parts[0], Inputs()])


def test_stored_inputs_come_back_and_senseless_ones_get_defaults():
    inputs = Inputs(surfaces=(Surface("a", 5, 1, 0.9),), flow_time_min=None, device=Device.TRENCH, void_share=0.95)
    assert Inputs.from_json(json.loads(json.dumps(inputs.to_json()))) == inputs
    assert Inputs.from_json({"runoff": 7, "risk_factor": None, "device": "?", "surfaces": [3]}) == Inputs()
    assert Inputs.from_json(None) == Inputs()
