"""GTFS feeds and CSV networks, as `layover export network` sees them."""
import itertools
import resource
import struct
import zipfile

import pytest
from transit_files import CALENDAR, TRIPS, Exported, csv_files, gtfs_files, write_files

TWO = ("1 A 08:00 B 09:00 x", "2 B 09:10 A 10:00 x")
EXCEPTIONS = "service_id,date,exception_type\n"


@pytest.fixture
def load(layover, tmp_path):
    """Reads a network from its files, for Monday 2026-03-02 unless told otherwise."""
    numbers = itertools.count()

    def exported(files, *options, settings=""):
        folder = write_files(tmp_path / f"in{next(numbers)}", files | {"settings.yaml": settings})
        return Exported(layover, folder, folder / "out", "--date", "2026-03-02", "--config", folder / "settings.yaml",
                        *options)
    return exported


@pytest.fixture
def refusal(load):
    def message(*arguments, **options):
        with pytest.raises(AssertionError, match="layover: ") as failure:
            load(*arguments, **options)
        assert "Sanitizer" not in str(failure.value)
        return str(failure.value)
    return message


def test_one_block_on_two_services_is_one_block(load):
    calendar = CALENDAR + "week,1,1,1,1,1,0,0,20260302,20260313\nmonday,1,0,0,0,0,0,0,20260302,20260313\n"
    assert load(gtfs_files(TWO[0], TWO[1] + " r monday", calendar=calendar)).blocks() == [["1", "2"]]


def test_overlapping_trips_of_a_block_go_on_two_buses(load):
    day = load(gtfs_files("1 A 08:00 B 09:00 x", "2 A 08:50 C 09:30 x", "3 B 09:31 A 10:00 x"))
    assert day.blocks() == [["1", "3"], ["2"]]
    assert "warning: trips 1 and 2 of block x overlap" in day.notes
    assert day.drive["C", "B"] == day.drive["B", "C"] > 60


def test_a_holiday_replaces_the_weekday_service(load):
    files = gtfs_files(*TWO, "3 A 08:30 B 09:30 x r holiday",
                       calendar_dates=EXCEPTIONS + "week,20260302,2\nholiday,20260302,1\n")
    day = load(files)
    assert list(day.trips) == ["3"] and "overlap" not in day.notes
    assert list(load(files, "--date", "2026-03-03").trips) == ["1", "2"]


def test_the_end_date_is_inclusive_and_a_day_without_service_is_explained(load, refusal):
    assert len(load(gtfs_files(*TWO), "--date", "2026-03-13").trips) == 2
    assert "runs from 2026-03-02 to 2026-03-13" in refusal(gtfs_files(*TWO), "--date", "2026-03-16")


def test_without_a_date_a_typical_weekday_is_chosen_and_named(layover, tmp_path):
    files = gtfs_files(*TWO, "3 A 08:30 B 09:30 x r holiday",
                       calendar_dates=EXCEPTIONS + "week,20260302,2\nholiday,20260302,1\nholiday,20240101,1\n")
    day = Exported(layover, write_files(tmp_path / "in", files), tmp_path / "out")
    assert list(day.trips) == ["1", "2"] and "this is 2026-03-03" in day.notes


def test_frequencies_count_from_start_time_and_stop_before_end_time(load):
    day = load(gtfs_files("t A 07:45 B 07:55",
                          frequencies="trip_id,start_time,end_time,headway_secs\nt,06:00:00,07:00:00,1200\n"))
    assert list(day.column("departure").values()) == ["06:00:00", "06:20:00", "06:40:00"]
    assert day.trips["t@06:20:00"]["arrival"] == "06:30:00"


def test_stop_times_go_by_number_and_only_the_ends_need_times(load):
    stop_times = ("trip_id,arrival_time,departure_time,stop_id,stop_sequence\n1,09:00:00,09:09:00,C,10\n"
                  "2,,9:10:00,C,0\n1,,,B,2\n2,26:01:00,,A,1\n1, 5:40:00, 5:49:00,A,1\n")
    calendar = "\ufeff" + CALENDAR.replace(",", ", ") + "week,1,1,1,1,1,0,0,20260302,20260313\n"
    trips = load(gtfs_files(*TWO, stop_times=stop_times, calendar=calendar)).trips
    assert [[trip[name] for name in ("from_stop", "departure", "to_stop", "arrival")] for trip in trips.values()] == [
        ["A", "05:49:00", "C", "09:00:00"], ["C", "09:10:00", "A", "26:01:00"]]


def test_a_zip_with_a_sub_folder_and_only_calendar_dates(layover, tmp_path):
    files = gtfs_files(*TWO, calendar_dates=EXCEPTIONS + "week,20260302,1\n")
    del files["calendar.txt"]
    with zipfile.ZipFile(tmp_path / "feed.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(f"__MACOSX/{name}", b"\0\5\26\7")
            archive.writestr(f"my own feed/{name}", text)
    assert list(Exported(layover, tmp_path / "feed.zip", tmp_path / "out").trips) == ["1", "2"]


def mixed_modes():
    types = {"bus": 700, "coach": 200, "trolley": 800, "wire": 11, "ferry": 4, "tram": 900}
    return gtfs_files(*[f"{route} A {8 + n}:00 A {8 + n}:30 x {route}" for n, route in enumerate(types)],
                      routes="route_id,route_type\n" + "".join(f"{route},{code}\n" for route, code in types.items()))


def test_buses_of_every_code_are_scheduled_and_trolleybuses_apart(load):
    day = load(mixed_modes())
    assert day.column("depots") == {"bus": "central", "coach": "central",
                                    "trolley": "central-trolleybus", "wire": "central-trolleybus"}
    assert day.blocks() == [["bus", "coach"], ["trolley", "wire"]]
    assert "left out 2 trips" in day.notes and "one central depot is assumed" in day.notes


def test_depots_come_from_the_settings(load, refusal):
    depots = ("depots:\n- {id: North Garage, stop: D, vehicles: 3, routes: [bus]}\n"
              "- {id: south, latitude: 52.48, longitude: 13.4}\n- {id: wires, stop: A, vehicle_type: trolleybus}\n")
    day = load(mixed_modes(), settings=depots)
    assert day.depots == {"North Garage": "3", "south": "", "wires": ""} and "assumed" not in day.notes
    assert day.column("depots") == {"bus": "North Garage south", "coach": "south", "trolley": "wires", "wire": "wires"}
    assert (day.drive["wires", "A"], day.drive["south", "A"], day.drive["North Garage", "A"]) == (0, 360, 1080)
    assert load(day.files()).files() == day.files()
    for depot, cause in [("stop: Z", "settings.yaml:1: depot d is at stop Z"), ("vehicles: 1", "needs latitude"),
                         ("stop: A, routes: [bus]", "no depot may run trip coach"),
                         ("stop: A, vehicles: 9", "once for each vehicle_type")]:
        assert cause in refusal(mixed_modes(), settings=f"depots: [{{id: d, {depot}}}]")


def test_stops_of_a_station_or_a_short_walk_apart_are_one_terminal(load):
    street = "".join(f"s{n},{53 + n * 0.002},13.4,\n" for n in range(6))  # 222 m from each to the next
    stops = "stop_id,stop_lat,stop_lon,parent_station\nA,52.50,13.4,hall\nB,52.51,13.4,hall\nhall,52.5,13.4,\n" + street
    day = load(gtfs_files("1 A 08:00 B 09:00", *[f"t{n} s{n} 09:0{n} A 11:00" for n in range(6)], stops=stops))
    assert day.drive["A", "B"] == day.drive["s0", "s1"] == 0 < day.drive["s0", "s5"]


def test_deadheads_are_estimated_except_where_the_operator_gives_them(load):
    files = gtfs_files("1 A 08:00 B 09:00", "2 C 09:30 D 10:00") | {"matrix.csv": "from,to,seconds\nA,D,77\nQ,A,1\n"}
    assert load(files).drive["A", "D"] == 1080  # 6.67 km, times 1.3, at 30 km/h, rounded up
    day = load(files, settings="deadheads: {file: matrix.csv, speed_kmh: 60}")
    assert (day.drive["A", "D"], day.drive["D", "A"]) == (77, 540)
    assert "estimated from coordinates" in day.notes and "matrix.csv:3" in day.notes


def test_a_missing_pair_without_coordinates_cannot_be_driven(load):
    day = load(csv_files(deadheads=csv_files()["deadheads.csv"].replace("B,C,900\n", "")))
    assert ("B", "C") not in day.drive and "from B to C is missing" in day.notes and "cannot be driven" in day.notes


def test_the_operators_connections_are_always_possible(load):
    files = gtfs_files("1 A 08:00 A 09:00 x", "2 D 09:02 D 10:00 x", "3 D 10:03 A 11:00 x")
    day = load(files, settings="rules: {turn_min: 5}")
    assert day.blocks() == [["1", "2", "3"]] and (day.drive["A", "D"], day.drive["D", "A"]) == (120, 1080)
    assert day.column("turn_s") == {"1": "0", "2": "180", "3": "300"}
    doubted = load(files, settings="deadheads: {trust_blocks: false}")
    assert doubted.blocks() == [["1"], ["2", "3"]] and doubted.drive["A", "D"] == 1080


@pytest.mark.parametrize("transfer_type", [4, 5])
def test_linked_trips_override_blocks(load, transfer_type):
    transfers = f"from_trip_id,to_trip_id,transfer_type\n1,3,{transfer_type}\n2,4,1\n4,1,4\n"
    day = load(gtfs_files(*TWO, "3 B 09:20 C 10:30 y", "4 C 11:00 A 12:00 y", transfers=transfers))
    assert day.column("next_trip_id") == {"1": "3", "2": "", "3": "", "4": ""}
    assert day.blocks() == [["1", "3"], ["2"], ["4"]]
    assert "trip 4 is linked to trip 1, but" in day.notes


def test_turn_times_go_by_stop_and_route(load):
    rules = """rules:
      turn_min: 4
      turns: [{stops: [B], turn_min: 1}, {routes: [S], turn_min: 7}, {stops: [C], routes: [r, gone], turn_min: 9}]"""
    day = load(gtfs_files("1 A 08:00 A 09:00", "2 A 08:00 B 09:00", "3 A 08:00 B 09:00 - s", "4 A 08:00 C 09:00"),
               settings=rules)
    assert day.column("turn_s") == {"1": "240", "2": "60", "3": "420", "4": "540"}
    assert "settings.yaml:3: the network has no route gone" in day.notes


@pytest.mark.parametrize("rule", ["turn_min: 30", "route_groups: [{routes: [r]}]", "longest_empty_run_min: 5"])
def test_each_rule_reaches_the_plan_and_its_export(layover, load, rule):
    files = gtfs_files("1 A 08:00 A 09:00", "2 B 09:15 A 10:00 - s")
    depot = "depots: [{id: far, latitude: 52.4, longitude: 13.4}]\n"
    assert layover.json("plan", load(files, settings=depot).folder)["vehicles"] == 1
    assert layover.json("plan", load(files, settings=depot + f"rules: {{{rule}}}").folder)["vehicles"] == 2


def test_ids_that_look_like_formulas_are_exported_as_text_and_read_back(load):
    day = load(csv_files(trips=TRIPS + '"=SUM(1,2)",@r,B,09:00,C,10:00,+x\n-1+2,r,C,11:00,B,12:00,+x\n'))
    assert list(day.trips) == ["'=SUM(1,2)", "'-1+2"] and day.column("block_id")["'-1+2"] == "'+x"
    assert load(day.files()).files() == day.files()


def test_a_twelve_hour_clock_runs_past_midnight(load):
    assert load(csv_files(trips=TRIPS + "1,r,B,11:50 PM,C,12:20 AM,\n")).trips["1"]["arrival"] == "24:20:00"


@pytest.mark.parametrize("file, old, new, cause", [
    ("trips.csv", "09:15:00", "quarter past", 'trips.csv:3: departure: "quarter past" is not a time'),
    ("trips.csv", "\n2,", "\n1,", "trips.csv:3: duplicate trip_id"),
    ("trips.csv", "13:05:00", "10:04:00", "trips.csv:4: trip 3 has its arrival (10:04:00) before its departure"),
    ("trips.csv", "\n2,", '\n"2\n",', "trips.csv:3: a trip id holds a line break"),
    ("trips.csv", "to_stop", "end", "trips.csv:1: the header has no column to_stop"),
    ("trips.csv", "block_id", "depots", 'trips.csv:2: unknown depot "x"'),
    ("trips.csv", "\n2,", "\n" + "2" * 256 + ",", "trips.csv:3: a trip id is longer than the limit"),
    ("trips.csv", ",x\n", "," + "x" * 70000, "trips.csv:2: the line is longer than the limit"),
    ("depots.csv", "D,", "D,-1", 'depots.csv:2: vehicles: "-1" is not a whole number'),
    ("depots.csv", "D,\n", "", "depots.csv: there are no depots"),
    ("deadheads.csv", "B,C,900", "B,C,-5", 'deadheads.csv:6: seconds: "-5"'),
    ("deadheads.csv", "B,C,900", "B,C,1.200", "deadheads.csv:6: seconds: \"1.200\" is ambiguous"),
    ("deadheads.csv", "B,D,900", "B,C,901", "deadheads.csv:7: the pair from B to C is listed twice"),
    ("stop_times.txt", "B,2", "Z,2", 'stop_times.txt:3: unknown stop "Z"'),
    ("stop_times.txt", "09:00:00,09:00:00", ",", "stop_times.txt:3: trip 1 has no time at its last stop"),
    ("trips.txt", "2,x,r", "2,x,z", 'trips.txt:3: unknown route "z"'),
    ("agency.txt", "Berlin", "Berln", 'agency.txt:2: agency_timezone: "Europe/Berln"'),
    ("calendar.txt", "20260313", "20260231", 'calendar.txt:2: end_date: "20260231" is not a date'),
    ("stops.txt", "52.52", "152.52", 'stops.txt:3: stop_lat: "152.52"'),
    ("routes.txt", "R,3", "R,4", "no bus trips on any day"),
], ids=lambda value: value[:20])
def test_a_fault_is_named_with_its_file_and_line(refusal, file, old, new, cause):
    files = csv_files() if file.endswith(".csv") else gtfs_files(*TWO)
    assert cause in refusal(files | {file: files[file].replace(old, new, 1)})


def test_a_missing_file_is_named(refusal):
    assert "stop_times.txt is missing" in refusal(gtfs_files(*TWO, stop_times=None))
    assert "deadheads.csv is missing" in refusal(csv_files(deadheads=None))


def limit_memory():
    resource.setrlimit(resource.RLIMIT_AS, (300 << 20, 300 << 20))


@pytest.mark.full_size
@pytest.mark.parametrize("declared", [None, 1000])
def test_a_zip_that_unpacks_too_far_is_refused(layover, tmp_path, declared):
    files, path = gtfs_files(*TWO), tmp_path / "feed.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text + "\n" * (20 << 20) * (name == "stop_times.txt"))
        size = archive.getinfo("stop_times.txt").file_size
    if declared:
        path.write_bytes(path.read_bytes().replace(struct.pack("<I", size), struct.pack("<I", declared)))
    message = layover.refusal("export", "network", path, "--out", tmp_path / "out", preexec_fn=limit_memory)
    assert "feed.zip/stop_times.txt" in message and "limit" in message


def test_a_cut_zip_is_refused(layover, tmp_path):
    (tmp_path / "feed.zip").write_bytes(b"PK\3\4" + bytes(100))
    assert "feed.zip: Not a zip" in layover.refusal("export", "network", tmp_path / "feed.zip", "--out", tmp_path)


@pytest.mark.full_size
@pytest.mark.parametrize("name, date, trips", [
    ("beach-cities", "2023-08-15", 89), ("redding", "2025-06-10", 198), ("bullrunner", "2015-02-03", 607),
    ("lane", "2023-06-27", 1130), ("carta", "2020-02-17", 1314), ("halifax", "2025-11-06", 3994),
    ("vilnius", "2015-09-08", 10563)])
def test_real_feeds_give_their_trips_and_export_without_loss(layover, shared, tmp_path, name, date, trips):
    source = shared / "data" / "gtfs" / f"{name}.zip"
    day = Exported(layover, source, tmp_path / "first", "--date", date)
    assert len(day.trips) == trips
    assert Exported(layover, day.folder, tmp_path / "second").files() == day.files()
    if trips < 2000:
        plans = [layover.json("plan", network, "--date", date) for network in (source, day.folder)]
        assert len({(plan["vehicles"], plan["cost"]) for plan in plans}) == 1
