"""Small made-up files of every source, and the ways in which people save them."""

import csv
import io
import re
import zipfile

import openpyxl
import pandas as pd

NEW_YEAR = 1_514_764_800
TABLES = {
    "flights": """flight,rfl,ceiling,origin,destination,departure,speed_kt,budget,frozen
NA,350,390,P,Q,2018-01-31T08:00:00,450.5,1.5,true
007,340,,P,Q,2018-01-31T13:05:00,440,2.25,false
7,350,370,Q,P,2018-01-31T23:59:00,430,,
Zoé,90,390,Q,P,2018-02-01T00:10:00,250,0.125,true
""",
    "levels": "flight,level,cost,profit\nNA,350,0.5,1\nNA,360,-1.25,0\nZoé,90,0,1\n",
    "conflicts": "flight_a,flight_b,level,probability,penalty_a\nNA,007,,0.25,1.5\n7,Zoé,90,1,2\nNA,7,350,0.5,\n",
    "trajectories": """flight,time,latitude,longitude,altitude
NA,2018-01-31T08:00:00,46.125,-1.5,35000
NA,2018-01-31T08:10:00,46.5,0.125,35000
Zoé,2018-02-01T00:10:00,46.5,0.125,9000
Zoé,2018-02-01T00:30:00,46.125,-1.5,9000
""",
    "waypoints": "waypoint,latitude,longitude\nP,46.125,-1.5\nQ,46.5,0.125\n",
    "airways": "from,to,one_way\nP,Q,false\n",
    "routes": "flight,route,waypoints,cost\nNA,01,P Q,0.5\nZoé,1,Q P,2\n",
}
PLAN = "flight,level,route,delay_s\nNA,350,01,-20.5\n007,340,,1200\n7,360,,\nZoé,90,1,0\n"
SCHEDULE = """origin,destination,departure
JFK,LAX,2018-01-31 08:00
KLAX,jfk,2018-01-31 08:00
JFK,LAX,2018-01-31 18:30
BOS,JFK,2018-01-31 09:15
"""
SO6 = "".join(
    f"A_B LFPO LFMN A320 10{m}000 10{m + 1}000 350 350 0 AFR12 180101 180101"
    f" 2760 {100 * m} 2760 {100 * m + 100} {f} 0 0 0\n"
    for f in (1, 2)
    for m in range(2)
)
DIMACS = "c a path\np edge 4 3\ne 1 2\ne 2 3\ne 3 4\n"
ARCHIVE_FLIGHTS = [
    "ECTRL ID,ADEP,ADEP Latitude,ADEP Longitude,ADES,ADES Latitude,ADES Longitude,FILED OFF BLOCK TIME,"
    "FILED ARRIVAL TIME,ACTUAL OFF BLOCK TIME,ACTUAL ARRIVAL TIME,AC Type,AC Operator,AC Registration,"
    "ICAO Flight Type,STATFOR Market Segment,Requested FL,Actual Distance Flown (nm)",
    "11,LFPO,48.72,2.38,LFMN,43.66,7.21,01-03-2019 10:00:00,01-03-2019 11:20:00,01-03-2019 10:05:00,"
    "01-03-2019 11:25:00,A320,AFR,FGKXA,S,Traditional Scheduled,350,380",
    "12,ZZZZ,,,LFPO,48.72,2.38,01-03-2019 10:00:00,01-03-2019 11:20:00,01-03-2019 10:00:00,"
    "01-03-2019 11:20:00,C56X,ZZZ,,N,Business Aviation,,200",
]


def archive_points(minute=0):
    head = "ECTRL ID,Sequence Number,Time Over,Flight Level,Latitude,Longitude"
    track = [(20, 47.5, 3.5), (30, 46.5, 4.5), (40, 45.5, 5.5)]
    return [head, "11,0,01-03-2019 10:00:00,0,,"] + [
        f"{flight},{n},01-03-2019 10:{at + minute}:00,{level},{latitude},{longitude}"
        for flight, level in ((11, 350), (12, 400), (99, 300))
        for n, (at, latitude, longitude) in enumerate(track, 1)
    ]


def quoted(lines):
    return "".join('"' + line.replace(",", '","') + '"\n' for line in lines)


def state_vectors():
    """One aircraft flies three legs, the second an hour later and the third under a new callsign."""
    rows = []
    for start, callsign in ((0, "SWR1    "), (4_200, "SWR1    "), (4_800, "SWR2    ")):
        for step in range(20):
            time = NEW_YEAR + start + 30 * step
            rows.append([time, "012e45", 46.0, 6 + (start + 30 * step) / 400, callsign, False, 10668.0, time - 0.5])
    rows[3][4], rows[7][4] = "", "SW#1"
    rows.append([NEW_YEAR + 700, *rows[19][1:]])
    rows.append([NEW_YEAR + 1_200, "012e45", 46.0, 9.0, "SWR1", True, 400.0, NEW_YEAR + 1_200])
    rows.append([NEW_YEAR + 2_000, "012e45", None, None, "SWR1", False, None, None])
    columns = ["time", "icao24", "lat", "lon", "callsign", "onground", "baroaltitude", "lastposupdate"]
    return pd.DataFrame(rows, columns=columns).assign(geoaltitude=11_000.0)


def rows_of(text):
    return list(csv.reader(io.StringIO(text)))


def text_of(rows, delimiter=","):
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return stream.getvalue()


def typed(column, cell):
    """As a spreadsheet holds it."""
    if not cell or column in ("flight", "flight_a", "flight_b", "route"):
        return cell or None
    if re.fullmatch(r"-?[\d.]+", cell):
        return float(cell)
    return pd.Timestamp(cell).to_pydatetime() if cell[0].isdigit() else {"true": True, "false": False}.get(cell, cell)


def typed_rows(text):
    head, *body = rows_of(text)
    return [head, *([typed(*pair) for pair in zip(head, row, strict=True)] for row in body)]


def frame_of(text):
    head, *body = typed_rows(text)
    return pd.DataFrame(body, columns=head)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in typed_rows(rows) if isinstance(rows, str) else rows:
            page.append(row)
    return book


def saved(book):
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def zipped(files, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return stream.getvalue()


def written(path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


BTS = """"Year","Month","DayofMonth","FlightDate","Reporting_Airline","Flight_Number_Reporting_Airline",\
"Origin","OriginCityName","Dest","CRSDepTime","DepTime","Cancelled",
2023,3,6,2023-03-06,"QX","7","BOS","Boston, MA","DEN","0905","0911",0.00,
2023,3,6,2023-03-06,"QX","7","DEN","Denver, CO","SEA","2400","0004",0.00,
2023,3,6,2023-03-06,"QY","80","SEA","Seattle, WA","BOS","2230","",1.00,
2023,3,6,2023-03-06,"QY","82","SEA","Seattle, WA","BOS","2310","2309",0.00,
2023,3,7,2023-03-07,"QX","7","BOS","Boston, MA","DEN","0905","0903",0.00,
2023,3,13,2023-03-13,"QX","7","BOS","Boston, MA","DEN","0905","0908",0.00,
"""
FLIGHT_LIST = """callsign,number,icao24,typecode,origin,destination,firstseen,lastseen,day,latitude_1,longitude_1
TST1,,00aa01,A320,EDDF,LIRF,2020-02-03 14:00:00+00:00,2020-02-03 15:30:00+00:00,2020-02-03 00:00:00+00:00,50.0,8.5
TST2,,00aa02,,,EHAM,2020-02-03 07:05:00+00:00,2020-02-03 08:00:00+00:00,2020-02-03 00:00:00+00:00,47.0,8.0
TST1,,00aa01,A320,LIRF,EDDF,2020-02-03 07:00:00+00:00,2020-02-03 08:30:00+00:00,2020-02-03 00:00:00+00:00,41.8,12.2
,,00aa03,,EHAM,EDDF,2020-02-04 09:00:00+00:00,2020-02-04 10:00:00+00:00,2020-02-04 00:00:00+00:00,52.3,4.8
TST4,,00aa04,,Q9Q9,EDDF,2020-02-04 09:00:00+00:00,2020-02-04 10:00:00+00:00,2020-02-04 00:00:00+00:00,52.3,4.8
"""
# Made-up airways from Hamburg to Munich. The low one is the shortest, and there is a second RIV far away.
AWY = """I
640 Version - made up for the tests

NOR 53.400000 010.000000 RIV 51.000000 009.000000 2 245 660 UT1
RIV 51.000000 009.000000 SUD 48.600000 011.600000 2 245 660 UT1-UT 2
SUD 48.600000 011.600000 RIV 51.000000 009.000000 2 245 660 UT3
NOR 53.400000 010.000000 OST 51.200000 013.000000 2 245 660 UT4
OST 51.200000 013.000000 SUD 48.600000 011.600000 2 245 660 UT4
NOR 53.400000 010.000000 MID 51.000000 010.800000 1 040 245 T5
MID 51.000000 010.800000 SUD 48.600000 011.600000 1 040 245 T5
RIV -30.000000 140.000000 FAR -31.000000 141.000000 2 200 600 UT6
99
"""
