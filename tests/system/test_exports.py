"""A stored day and a plan, exported and read back."""
import zipfile

import pytest
from daemon import DATE, Daemon
from transit_files import FEED, Exported, csv_files, groups, rows, write_files


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """A day on the GTFS test feed with a late bus, a cancellation, a retimed trip and an added one."""
    with Daemon(tmp_path_factory.mktemp("day"), {"network": FEED, "timezone": None}) as daemon:
        daemon.ok("trip.cancel", trip_id="shuttle@14:00:00")
        daemon.ok("trip.retime", trip_id="loop", departure="09:10:00", arrival="11:25:00")
        daemon.ok("trip.add", trip_id="extra", from_stop="B", to_stop="D", departure="18:00:00", arrival="18:30:00")
        for trip, start, end in [("out", "09:01:00", "10:04:30"), ("shuttle@14:20:00", "14:20:00", "14:39:00"),
                                 ("night", "24:32:00", "25:11:00")]:
            daemon.clock(start)
            daemon.ok("trip.departed", trip_id=trip, time=start, vehicle_id="=7", service_date=DATE)
            daemon.clock(end)
            daemon.ok("trip.arrived", trip_id=trip, time=end, service_date=DATE)
        daemon.day = daemon.trips(service_date=DATE)
    daemon.options = ("--config", daemon.config, "--date", DATE)
    daemon.blocks = groups(sorted(daemon.day.values(), key=lambda trip: trip["scheduled_departure"]), "vehicle_id")
    return daemon


def test_gtfs_reads_back_to_the_same_blocks_and_keeps_the_stops_between(layover, stored, tmp_path):
    layover.text("export", "gtfs", *stored.options, "--out", tmp_path / "day.zip")
    assert [path.name for path in tmp_path.iterdir()] == ["day.zip"]
    again = Exported(layover, tmp_path / "day.zip", tmp_path / "again")
    assert again.blocks() == stored.blocks and again.trips["out"]["block_id"] == "'=7"
    for name in ("departure", "arrival"):
        assert again.column(name) == {trip["trip_id"]: trip[f"scheduled_{name}"] for trip in stored.day.values()}
    stop_times = zipfile.ZipFile(tmp_path / "day.zip").read("stop_times.txt").decode()
    assert "out,09:20:00,09:22:00,B,2\nout,,,C,3\n" in stop_times and "loop,09:55:00,09:55:00,B,20\n" in stop_times


def test_tides_reads_back_to_the_same_running_times(layover, stored, tmp_path):
    layover.text("export", "tides", *stored.options, "--out", tmp_path / "tides.csv")
    performed = {row["trip_id_performed"]: row for row in rows(tmp_path / "tides.csv")}
    assert performed["night"]["actual_trip_end"] == "2026-03-04T01:11:00+01:00"
    assert performed["out"]["vehicle_id"] == "'=7" and performed["back"]["actual_trip_end"] == ""
    assert performed["shuttle@14:00:00"]["schedule_relationship"] == "Canceled"
    assert performed["shuttle@14:20:00"]["trip_id_scheduled"] == "shuttle"
    layover.text("replay", FEED, "--date", DATE, "--policy", "static", "--history", tmp_path / "tides.csv",
                 "--out", tmp_path / "run.csv")
    arrivals = {row["trip_id"]: row["arrival"] for row in rows(tmp_path / "run.csv")}
    # The replay starts each on time, so each arrives its recorded running time after its timetabled departure.
    assert [arrivals[trip] for trip in ("out", "shuttle@14:20:00", "night")] == ["10:03:30", "14:39:00", "25:09:00"]


def test_tods_puts_each_trip_on_its_bus(layover, stored, tmp_path):
    layover.text("export", "tods", *stored.options, "--out", tmp_path)
    assignments = rows(tmp_path / "vehicle_assignments.txt")
    vehicle_of_block = {row["block_id"]: row["vehicle_id"] for row in assignments}
    assert {row["date"] for row in assignments} == {"20260303"}
    assert {row["vehicle_id"] for row in rows(tmp_path / "vehicles.txt")} == set(vehicle_of_block.values())
    assert {row["trip_id"]: vehicle_of_block[row["block_id"]].lstrip("'")
            for row in rows(tmp_path / "trips_supplement.txt")} == {
        name: trip["vehicle_id"] for name, trip in stored.day.items() if trip["vehicle_id"]}


def test_an_export_never_mixes_with_another_feed(layover, stored, tmp_path):
    files = {path.name: path.read_text() for path in FEED.iterdir()}
    folder = write_files(tmp_path / "feed", files)
    export = ("export", "gtfs", *stored.options, "--out", folder)
    assert "another network's frequencies.txt" in layover.refusal(*export)
    assert "the network itself" in layover.refusal(*export, "--network", folder)
    assert {path.name: path.read_text() for path in folder.iterdir()} == files


def check_plan_reads_back(layover, network, tmp_path, *options):
    plan = layover.json("plan", network, *options, "--out", tmp_path / "plan.csv", "--export-gtfs", tmp_path / "gtfs")
    again = Exported(layover, tmp_path / "gtfs", tmp_path / "again", *options)
    assert again.blocks() == groups(rows(tmp_path / "plan.csv"), "vehicle_id")
    assert layover.json("plan", tmp_path / "gtfs", *options)["vehicles"] == plan["vehicles"]


def test_a_csv_networks_plan_reads_back_as_gtfs(layover, tmp_path):
    check_plan_reads_back(layover, write_files(tmp_path / "network", csv_files()), tmp_path)


@pytest.mark.full_size
@pytest.mark.parametrize("name, date", [("bullrunner", "2015-02-03"), ("lane", "2023-06-27")])
def test_a_real_feeds_plan_reads_back_as_gtfs(layover, shared, tmp_path, name, date):
    check_plan_reads_back(layover, shared / "data" / "gtfs" / f"{name}.zip", tmp_path, "--date", date)
