"""Builds small networks and GTFS-realtime feeds, and reads back what `layover` makes of them."""
import csv
from datetime import datetime
from zoneinfo import ZoneInfo

from conftest import ROOT

FEED = ROOT / "tests" / "realtime" / "feed"
CALENDAR = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
TRIPS = "trip_id,route_id,from_stop,departure,to_stop,arrival,block_id\n"
HISTORY = "service_date,trip_id,actual_departure,actual_arrival\n"


def write_files(folder, files):
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        if text is not None:
            (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder


def rows(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def gtfs_files(*trips, **changes):
    """Each trip is "id from 08:00 to 09:00 [block [route [service]]]". The stops lie 2.2 km apart on a line."""
    files = {"agency.txt": (FEED / "agency.txt").read_text(), "stops.txt": (FEED / "stops.txt").read_text(),
             "routes.txt": "route_id,route_short_name,route_type\nr,R,3\ns,S,3\n",
             "calendar.txt": CALENDAR + "week,1,1,1,1,1,0,0,20260302,20260313\n",
             "trips.txt": "trip_id,block_id,route_id,service_id\n",
             "stop_times.txt": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"}
    for trip in trips:
        name, start, departure, end, arrival, *rest = trip.split()
        block, route, service = rest + ["-", "r", "week"][len(rest):]
        files["trips.txt"] += f"{name},{block.strip('-')},{route},{service}\n"
        for sequence, (stop, time) in enumerate([(start, departure), (end, arrival)], 1):
            files["stop_times.txt"] += f"{name},{time}:00,{time}:00,{stop},{sequence}\n"
    return files | {f"{name}.txt": text for name, text in changes.items()}


def csv_files(**changes):
    """Two buses meet at Zürich. If the first is late, they should swap."""
    stops = ["Zürich", "B", "C", "D"]
    files = {"trips": TRIPS + "1,r,B,09:05:00,Zürich,10:00:00,x\n2,s,C,09:15:00,Zürich,10:00:00,y\n"
                              "3,r,Zürich,10:05:00,B,13:05:00,x\n4,s,Zürich,10:20:00,C,11:00:00,y\n",
             "depots": "depot_id,vehicles\nD,\n",
             "deadheads": "from,to,seconds\n" + "".join(f"{a},{b},900\n" for a in stops for b in stops if a != b),
             "history": HISTORY + "2026-03-02,1,09:05:00,10:12:00\n2026-03-13,2,09:16:00,10:30:00\n"}
    return {f"{name}.csv": text for name, text in (files | changes).items()}


class Exported:
    """The network that `layover export network` wrote."""

    def __init__(self, layover, network, folder, *options):
        done = layover.run("export", "network", network, "--out", folder, *options)
        assert done.returncode == 0, done.stderr
        self.folder, self.notes = folder, done.stderr
        self.trips = {row["trip_id"]: row for row in rows(folder / "trips.csv")}
        self.depots = {row["depot_id"]: row["vehicles"] for row in rows(folder / "depots.csv")}
        self.drive = {(row["from"], row["to"]): int(row["seconds"]) for row in rows(folder / "deadheads.csv")}

    def column(self, name):
        return {trip: row[name] for trip, row in self.trips.items()}

    def blocks(self):
        return groups(self.trips.values(), "block_id")

    def files(self):
        return {path.name: path.read_bytes() for path in self.folder.iterdir()}


def groups(records, column):
    """The trips that share each value of the column, in the records' order."""
    found = {}
    for record in records:
        found.setdefault(record[column], []).append(record["trip_id"])
    return sorted(trips for name, trips in found.items() if name)


def at(time, day=3):
    """The POSIX second of a time in March 2026 in the test feed's zone."""
    return int(datetime(2026, 3, day, *map(int, time.split(":")), tzinfo=ZoneInfo("Europe/Berlin")).timestamp())


def varint(number):
    number %= 1 << 64
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varint(number >> 7)


def encode(*fields):
    """A protobuf message from (number, value) pairs. None is absent."""
    out = b""
    for number, value in fields:
        if isinstance(value, int):
            out += varint(number << 3) + varint(value)
        elif value is not None:
            data = value.encode() if isinstance(value, str) else value
            out += varint(number << 3 | 2) + varint(len(data)) + data
    return out


def event(delay=None, time=None):
    return encode((1, delay), (2, at(time) if isinstance(time, str) else time))


def stop(sequence=None, arrival=None, departure=None, stop_id=None, kind=None):
    return encode((1, sequence), (2, arrival), (3, departure), (4, stop_id), (5, kind))


def entity(trip, *stops, date="20260303", start=None, kind=None, vehicle=None, delay=None, deleted=None):
    update = encode((1, encode((1, trip), (2, start), (3, date), (4, kind))), *[(2, each) for each in stops],
                    (3, vehicle and encode((1, vehicle))), (5, delay))
    return encode((1, trip), (2, deleted), (3, update))


def feed(now, *entities, differential=0):
    header = encode((1, "2.0"), (2, differential), (3, at(now) if isinstance(now, str) else now))
    return encode((1, header), *[(2, each) for each in entities])
