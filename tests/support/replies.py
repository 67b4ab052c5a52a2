"""What the public services answer, by path: synthetic replies in their layouts, or the recorded ones read in place."""

import datetime
import functools
import io
import json
import random
import re
import zipfile
from urllib.parse import parse_qs, urlsplit

PMAXTP = "/tpmax-api/point/P/KS/"
NOAA = "/cgi-bin/hdsc/new/fe_text.csv"
KOSTRA = "/climate_environment/CDC/grids_germany/return_periods/precipitation/KOSTRA/KOSTRA_DWD_2020/tab/"
DWD = "/climate_environment/CDC/observations_germany/climate/"
DWD_HOURLY, DWD_10_MIN = (f"{DWD}{step}/precipitation/historical/" for step in ("hourly", "10_minutes"))
IMGW_DAILY = "/data/dane_pomiarowo_obserwacyjne/dane_meteorologiczne/dobowe/"
IMGW_TELEMETRY = "/datastore/getfiledown/Arch/Telemetria/Meteo/"
IMGW_STATIONS = IMGW_TELEMETRY + "kody_stacji.csv"

POZNAN, BERLIN, ANN_ARBOR = (16.9299, 52.4069), (13.40, 52.52), (-83.7218, 42.2919)
KOSTRA_DURATIONS = (5, 10, 15, 20, 30, 45, 60, 90, 120, 180, 240, 360, 540, 720, 1080, 1440)
KOSTRA_DURATIONS += (2880, 4320, 5760, 7200, 8640, 10080)
# Id, name, longitude and latitude. The last of each lies far from the others.
POLISH_GAUGES = [
    ("250190010", "ŁĄKA", 19.2, 50.2),
    ("250190020", "BÓR", 19.5, 50.1),
    ("250190030", "STAW", 19.3, 50.5),
    ("250190040", "POLE", 19.7, 50.4),
    ("250190050", "MŁYN", 19.9, 50.3),
    ("254220010", "DALEKO", 22.5, 54.1),
]
CLIMATE_GAUGE, SYNOPTIC_GAUGE = ("250190060", "KLIMAT", 19.4, 50.3), ("350190550", "SYNOP", 19.6, 50.25)
FAR_SYNOPTIC_GAUGE = ("354220195", "SYNOP DALEKO", 22.9, 54.1)
UNPLACED_GAUGES = [("250199990", "ŹRÓDŁO"), ("253159990", "OBCY")]
GERMAN_GAUGES = [("00071", "Musterdorf am Bach", 9.0, 50.0), ("00072", "Grünau", 9.2, 50.1), ("00073", "Fern", 13, 54)]


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def planted_mm(duration_min, frequency_years, level):
    """The synthetic atlases' depth. `level` differs from cell to cell."""
    return round(level * duration_min**0.3 * frequency_years**0.2, 2)


def pmaxtp_cell(lon, lat):
    return round((lon - 13.489588333) / 0.01001), round((55.404416667 - lat) / 0.01)


def pmaxtp_level(lon, lat):
    column, row = pmaxtp_cell(lon, lat)
    return 4 + column % 10 / 10 + row % 10 / 100


def pmaxtp_reply(url, recorded=None):
    """Poland is taken to end at 14.6 E. Near Poznań the values are the recorded ones, if there are any."""
    lat, lon = map(float, url.split("/")[-2:])
    column, row = pmaxtp_cell(lon, lat)
    point = {"lon": str(lon), "lat": str(lat), "name": "", "method": "POT", "indX": column, "indY": row}
    point.update(dataLon=13.489588333 + 0.01001 * column, dataLat=55.404416667 - 0.01 * row)
    if lon < 14.6:
        return json.dumps({"point": point, "data": {}, "error": "Brak danych"}).encode()
    if recorded and (lon, lat) == POZNAN:
        return recorded
    if recorded and abs(lon - POZNAN[0]) < 0.3 and abs(lat - POZNAN[1]) < 0.2:
        data = json.loads(recorded)["data"]
    else:
        data = {
            name: {
                str(duration): {
                    f"{p:g}": round(share * planted_mm(duration, 100 / p, pmaxtp_level(lon, lat)), 3)
                    for p in (1, 2, 5, 10, 20, 50, 99.9, 0.5)
                }
                for duration in (5, 15, 60, 360, 1440)
            }
            for name, share in (("ks", 1), ("rb", 0.1), ("sg", 1.1))
        }
    return json.dumps({"point": {**point, "recalcualted": True}, "data": data}).encode()


def noaa_reply(url, recorded=None):
    """The project areas are taken to end at 117 W. Near Ann Arbor the values are the recorded ones, if any."""
    lon, lat = (float(parse_qs(urlsplit(url).query)[name][0]) for name in ("lon", "lat"))
    if lon < -117:
        return b"result = 'none';\nErrorMsg =  'Error 3.0: Selected location is not within a project area';\n"
    if recorded and abs(lon - ANN_ARBOR[0]) < 0.3 and abs(lat - ANN_ARBOR[1]) < 0.2:
        return recorded.replace(b"42.2919", b"%.4f" % lat).replace(b"-83.7218", b"%.4f" % lon)
    years = (1, 2, 5, 10, 25, 50, 100, 200, 500, 1000)
    text = (
        "Point precipitation frequency estimates (inches)\nNOAA Atlas 14 Volume 8 Version 2\n"
        "Data type: Precipitation depth\nTime series type: Partial duration\nProject area: Midwestern States\n"
        f"Location name (ESRI Maps): Nowhere\nStation Name: -\nLatitude: {lat:.4f}°\nLongitude: {lon:.4f}°\n"
        "Elevation (USGS): 900 ft\n\n"
    )
    for bound, share in (("", 1), ("UPPER", 1.2), ("LOWER", 0.8)):
        text += "\nPRECIPITATION FREQUENCY ESTIMATES" + (bound and f" AT {bound} BOUND OF 90% CONFIDENCE INTERVAL")
        text += f"\nby duration for ARI (years):, {','.join(map(str, years))}\n"
        for label in ["5-min", "10-min", "15-min", "30-min", "60-min", "2-hr", "3-hr", "6-hr", "12-hr", "24-hr"] + [
            f"{days}-day" for days in (2, 3, 4, 7, 10, 20, 30, 45, 60)
        ]:
            minutes = int(label.split("-")[0]) * {"min": 1, "hr": 60, "day": 1440}[label.split("-")[1]]
            text += f"{label}:, {','.join(f'{share * planted_mm(minutes, each, 0.25):.3f}' for each in years)}\n"
    return (text + "\nDate/time (GMT):  Thu Jul 11 21:12:30 2019\npyRunTime:  0.03\n").encode("latin-1")


def kostra_table(duration, cells):
    """`cells` are indices, 1000 times the row plus the column."""
    years = (1, 2, 3, 5, 10, 20, 30, 50, 100)
    lines = [";".join(["INDEX_RC", *(f"{kind}_{each:03d}A" for kind in ("HN", "RN", "UC") for each in years)])]
    lines.append(";".join(["000000", *["-99,9"] * 18, *["-99"] * 9]))
    for cell in cells:
        depths = [round(planted_mm(duration, each, 4 + cell % 10 / 10), 1) for each in years]
        values = [*depths, *(each / duration * 10_000 / 60 for each in depths)]
        lines.append(";".join([f"{cell:06d}", *(f"{each:.1f}".replace(".", ",") for each in values), *["15"] * 9]))
    return "\n".join(lines) + "\n"


def kostra_zip(duration, table):
    name = f"StatRR_KOSTRA-DWD-2020_D{duration:05d}.csv"
    return {f"{KOSTRA}{name}.zip": zipped({name: table})}


@functools.cache
def daily_mm(station, year):
    """A gauge's wet days, as {date: depth}."""
    generator, first = random.Random(f"{station} {year}"), datetime.date(year, 1, 1)
    days = (first + datetime.timedelta(day) for day in range(365))
    return {day: round(0.1 + generator.expovariate(1 / 6), 1) for day in days if generator.random() < 0.3}


def _daily_rows(gauges, year, width, month=None):
    rows = []
    for station, name, *_ in gauges:
        wet = daily_mm(station, year)
        every = (datetime.date(year, 1, 1) + datetime.timedelta(day) for day in range(365 + (year % 4 == 0)))
        for day in (each for each in (wet if width == 16 else every) if month in (None, each.month)):
            start = f'"{station}","{name}","{year}","{day.month:02d}","{day.day:02d}"'
            rain = f'{wet[day]},"","W"' if day in wet else '.0,"9",""'
            fields = (
                [start, rain, *['0,"8"'] * 4]
                if width == 16
                else [start, *['-17.3,""'] * 4, rain, *["0"] * (width - 16)]
            )
            rows.append(",".join(fields) + "\r\n")
    return "".join(rows).encode("cp1250")


def _imgw_files():
    def angle(degrees):
        seconds = round(degrees * 3600)
        return f"{seconds // 3600} {seconds // 60 % 60:02d} {seconds % 60:02d}"

    listed = [*POLISH_GAUGES, CLIMATE_GAUGE, SYNOPTIC_GAUGE, FAR_SYNOPTIC_GAUGE]
    rows = (f"{at};{code};{name};;{angle(lat)};{angle(lon)};200" for at, (code, name, lon, lat) in enumerate(listed, 1))
    header = "LP.;ID;Nazwa;Rzeka;Szerokość geograficzna;Długość geograficzna;Wysokość n.p.m."
    files = {IMGW_STATIONS: "\r\n".join([header, *rows]).encode()}
    posts = POLISH_GAUGES + UNPLACED_GAUGES
    for year in range(1991, 2001):
        folder = "1991_1995" if year < 1996 else "1996_2000"
        files[f"{IMGW_DAILY}opad/{folder}/{year}_o.zip"] = zipped({f"o_d_{year}.csv": _daily_rows(posts, year, 16)})
    for month in range(1, 13):
        for network, gauges, width in (("opad", posts, 16), ("klimat", [CLIMATE_GAUGE], 18)):
            members = {f"{network[0]}_d_{month:02d}_2001.csv": _daily_rows(gauges, 2001, width, month)}
            files[f"{IMGW_DAILY}{network}/2001/2001_{month:02d}_{network[0]}.zip"] = zipped(members)
    for gauge in (SYNOPTIC_GAUGE, FAR_SYNOPTIC_GAUGE):
        rows = b"".join(_daily_rows([gauge], year, 65) for year in range(1996, 2001))
        name = f"{gauge[0][-3:]}_1996_2000.csv"
        members = {f"s_d_{name}": rows, f"s_d_t_{name}": b"other means"}
        files[f"{IMGW_DAILY}synop/1996_2000/1996_2000_{gauge[0][-3:]}_s.zip"] = zipped(members)
    for month, ending in ((6, "zip"), (7, "ZIP")):
        stamps = [datetime.datetime(2020, month, 1) + datetime.timedelta(minutes=10 * step) for step in range(288)]
        members = {
            f"{code}_2020_{month:02d}.csv": "".join(
                f"{station};{code};{stamp:%Y-%m-%d %H:%M};{value if at == 100 else 0};\r\n"
                for station, *_ in posts
                for at, stamp in enumerate(stamps)
            )
            for code, value in (("B00608S", f"{month},5"), ("B00300S", "21,5"), ("B00604S", "30"))
        }
        files[f"{IMGW_TELEMETRY}2020/Meteo_2020-{month:02d}.{ending}"] = zipped(members)
    return files


def _dwd_files():
    """Each gauge has the days around New Year 2020, with 7.5 mm in the last step of 2019 and 2.5 mm a day later."""
    listed = "Stations_id von_datum bis_datum Stationshoehe geoBreite geoLaenge Stationsname Bundesland\r\n"
    listed += "----------- --------- --------- ------------- --------- --------- " + "-" * 41 + " ----------\r\n"
    for station, name, lon, lat in GERMAN_GAUGES:
        listed += f"{station} 20191229 20200103 {200:14d} {lat:11.4f} {lon:9.4f} {name:40} {'Hessen':30}\r\n"
    files = {
        DWD_HOURLY + "RR_Stundenwerte_Beschreibung_Stationen.txt": listed.encode("latin-1"),
        DWD_10_MIN + "zehn_min_rr_Beschreibung_Stationen.txt": listed.encode("latin-1"),
    }
    new_year = datetime.datetime(2020, 1, 1)
    rain = {new_year: 7.5, new_year + datetime.timedelta(1): 2.5}
    for station in [*(each[0] for each in GERMAN_GAUGES), "00099"]:
        for folder, name, step, header, row in (
            (DWD_HOURLY, "stundenwerte_RR", 60, "QN_8;  R1;RS_IND;WRTR", "{0:%Y%m%d%H};    1;{1:6.1f};   0;-999"),
            (DWD_10_MIN, "10minutenwerte_nieder", 10, "  QN;RWS_DAU_10;RWS_10;RWS_IND_10", "{0:%Y%m%d%H%M};3;0;{1};0"),
        ):
            stamps = (new_year + datetime.timedelta(minutes=at) for at in range(-3 * 1440, 3 * 1440, step))
            rows = (f"{int(station):11d};{row.format(stamp, rain.get(stamp, 0))};eor\r\n" for stamp in stamps)
            members = {
                f"produkt_rr_{station}.txt": f"STATIONS_ID;MESS_DATUM;{header};eor\r\n" + "".join(rows),
                f"Metadaten_Geographie_{station}.txt": "Stations_id;Stationshoehe",
            }
            files[f"{folder}{name}_{station}_20191229_20200103_hist.zip"] = zipped(members)
    return files


@functools.cache
def synthetic_replies():
    """A path maps to its bytes or, as a prefix, to a function of the address."""
    replies = {PMAXTP: pmaxtp_reply, NOAA: noaa_reply, **_imgw_files(), **_dwd_files()}
    around_berlin = [1000 * row + column for row in range(103, 108) for column in range(188, 193)]
    for duration in KOSTRA_DURATIONS:
        replies.update(kostra_zip(duration, kostra_table(duration, around_berlin)))
    return replies


def recorded_replies(data):
    """The real samples in the folder of real data. A path may also map to a file."""
    samples = data / "services"
    replies = {
        PMAXTP: functools.partial(pmaxtp_reply, recorded=(samples / "pmaxtp_poznan_POT.json").read_bytes()),
        NOAA: functools.partial(noaa_reply, recorded=(samples / "noaa_pfds_all_depth_english_pds.csv").read_bytes()),
        IMGW_STATIONS: samples / "imgw_kody_stacji_2025.csv",
        DWD_HOURLY + "RR_Stundenwerte_Beschreibung_Stationen.txt": samples
        / "dwd_RR_Stundenwerte_Beschreibung_Stationen.txt",
        IMGW_DAILY + "opad/2024/2024_08_o.zip": samples / "imgw_2024_08_o.zip",
        IMGW_DAILY + "klimat/2024/2024_09_k.zip": samples / "imgw_2024_09_k.zip",
        **{DWD_HOURLY + path.name: path for path in samples.glob("stundenwerte_*.zip")},
        **{
            f"{IMGW_DAILY}opad/{path.name[:4]}/{path.name}": path for path in (data / "poland/imgw-daily").glob("*.zip")
        },
    }
    for path in samples.glob("StatRR_*.csv"):
        replies.update(kostra_zip(int(re.findall(r"D(\d{5})", path.name)[0]), path.read_text()))
    return replies
