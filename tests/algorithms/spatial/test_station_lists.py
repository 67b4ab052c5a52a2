from pathlib import Path

import numpy as np
import pytest

from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.spatial.station_lists import read_station_table
from rainatlas.algorithms.spatial.stations import match_ids, read_stations
from support.real_data import real

FILES = Path(__file__).parents[2] / "fixtures" / "tables"
IMGW = "LP.;ID;Nazwa;Rzeka;Rok założenia;Szerokość geograficzna;Długość geograficzna;Wysokość n.p.m."


def read(path):
    return read_stations(read_station_table(path))


def written(folder, text):
    (folder / "stations.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
    return folder / "stations.csv"


@pytest.mark.parametrize(
    ("name", "second"),
    [
        ("imgw_kody_stacji.csv", ("299990011", "Betowo", 18.7375, 51.291667)),
        ("dwd_stations_fixed.txt", ("90002", "Bad Bedorf", 9.2, 50.4)),
        ("dwd_stations_semicolon.txt", ("90002", "Dorf 1", 9.2, 50.4)),
    ],
)
def test_lists_of_imgw_and_dwd(name, second):
    stations = read(FILES / name)
    assert len(stations.ids) == 6 and (stations.ids[1], stations.names[1]) == second[:2]
    assert stations.xy[1] == pytest.approx(second[2:])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (IMGW + "|1;A;Alfowo;Rzeczka;1951;50 30 00;19 15 00;1 200", (19.25, 50.5)),
        (IMGW + "|1;A;Alfowo;1951;50 30 00;19 15 00;200", (19.25, 50.5)),
        ("station;lat;lon|A;50°30'S;0°15'00''W", (-0.25, -50.5)),
        ("station;latitude_dd;longitude_dd|A;50,5 N;-19:15", (-19.25, 50.5)),
    ],
)
def test_spellings_of_positions(tmp_path, text, expected):
    assert read(written(tmp_path, text)).xy.tolist() == [list(expected)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("station;lat;lon|A;19°15'E;50°30'N", "not an angle"),
        ("station;lat;lon|A;50 75 00;19 15 00", "not an angle"),
        ("station;plateau;colony|A;50;19", "has no coordinates"),
        ("Pegel;lat;lon|A;50;19", "STATION_FIELD"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(written(tmp_path, text))


def test_ids_match_across_case_only_where_that_leaves_no_choice():
    assert match_ids(["ŁÓDŹ", "Ab", "cd", "CD"], ["łódź", "ab", "AB", "Cd"]) == {"ŁÓDŹ": 0}


@pytest.mark.parametrize(
    ("name", "count", "box"),
    [
        ("imgw_kody_stacji_2025.csv", 692, [[14, 49], [24.2, 55]]),
        ("dwd_RR_Stundenwerte_Beschreibung_Stationen.txt", 1537, [[5.8, 47.2], [15.1, 55.1]]),
    ],
)
def test_real_lists_lie_in_their_country(name, count, box):
    stations = read(real(f"services/{name}"))
    assert len(stations.ids) == count and (np.clip(stations.xy, *box) == stations.xy).all()
