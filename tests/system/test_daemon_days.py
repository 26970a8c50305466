"""Day after day: overlaps, clock changes, calendars, new timetables, and a system clock that cannot be trusted."""
import pytest

from daemon import FOUR_TRIPS, Daemon, Faults, posix, swapped, wait_until, write_feed, write_network

NIGHT_AND_DAWN = [("dawn", "A", "04:00:00", "B", "04:40:00", "b1"), ("night", "A", "27:50:00", "B", "28:30:00", "b2")]
SYSTEM = {"clock": "system", "service_date": None}


def open_dates(daemon):
    return daemon.ok("snapshot")["open_dates"]


@pytest.mark.threaded
def test_two_days_run_at_once_and_an_update_goes_to_the_nearest(tmp_path):
    write_network(tmp_path / "network", NIGHT_AND_DAWN)
    with Daemon(tmp_path) as daemon:
        daemon.clock(posix("2026-03-04 04:10"))
        assert open_dates(daemon) == ["2026-03-03", "2026-03-04"]
        days = [daemon.ok("trip.delay", trip_id=trip, delay_s=120)["service_date"] for trip in ("night", "dawn")]
        assert days == ["2026-03-03", "2026-03-04"]
        assert daemon.ok("trip.departed", trip_id="night", time="27:51:00")["service_date"] == "2026-03-03"
        daemon.ok("trip.cancel", trip_id="night", service_date="2026-03-04")
        daemon.kill()
        daemon.start()
        assert [daemon.trips(service_date=date)["night"]["state"] for date in days] == ["running", "cancelled"]
        daemon.ok("trip.arrived", trip_id="night", time=posix("2026-03-04 04:40"))
        daemon.clock(posix("2026-03-04 12:00"))
        daemon.clock(posix("2026-03-04 18:00"))
        assert open_dates(daemon) == ["2026-03-04"]
        late = daemon.ask("trip.arrived", trip_id="night", time=posix("2026-03-04 04:41"))
        assert late["code"] == "no_day"
        # The finished day has become a scenario of the day that was already running.
        assert daemon.query("SELECT from_date, extra_s FROM day_scenarios WHERE position > 0") == [
            ("2026-03-03", "[0,540]")]


@pytest.mark.parametrize("zone, date, day_start", [("Europe/Berlin", "2021-03-28", 1616884200 - 1800),
                                                   ("America/Los_Angeles", "2022-03-13", 1647154800),
                                                   ("America/Los_Angeles", "2022-11-06", 1667721600)])
def test_days_of_a_clock_change(tmp_path, zone, date, day_start):
    eve = f"{date[:-2]}{int(date[-2:]) - 1:02}"
    with Daemon(tmp_path, {"timezone": zone, "service_date": eve}) as daemon:
        daemon.clock(posix(f"{date} 09:05", zone))
        snapshot = daemon.ok("snapshot")
        assert (snapshot["service_date"], snapshot["day_start"], snapshot["now"]) == (date, day_start, "09:05:00")
        assert [trip["state"] for trip in snapshot["trips"]] == ["running", "planned", "planned", "planned"]


def trips_at_noon(daemon, date):
    daemon.clock("12:00:00", service_date=date)
    return sorted(daemon.trips())


def test_a_new_feed_takes_effect_on_its_date(layover, tmp_path):
    renamed = [(f"new{trip[0]}", *trip[1:]) for trip in FOUR_TRIPS[:2]]
    write_feed(tmp_path / "feed", FOUR_TRIPS, "20260301", "20260331", without=["20260305"])
    with Daemon(tmp_path, {"network": "feed", "timezone": None, "service": {"expiry_warning_days": 3}}) as daemon:
        daemon.clock("09:30:00")
        write_feed(tmp_path / "feed", renamed, "20260307", "20260310")
        assert daemon.reload() is None
        daemon.stop()
        daemon.start()
        old = ["1", "2", "3", "4"]
        assert [trips_at_noon(daemon, f"2026-03-0{day}") for day in range(3, 8)] == [
            old, old, [], old, ["new1", "new2"]]
        assert daemon.alarms() == {}
        trips_at_noon(daemon, "2026-03-08")
        assert "2026-03-10" in daemon.alarms()["timetable_expiring"]
        assert trips_at_noon(daemon, "2026-03-19") == [] and list(daemon.alarms()) == ["no_timetable"]
        # A feed that comes too late still rescues the day.
        write_feed(tmp_path / "feed", FOUR_TRIPS, "20260301", "20261231")
        assert daemon.reload() is None
        assert sorted(daemon.trips()) == old and daemon.alarms() == {}
    layover.text("replay", "--db", daemon.database, "--date", "2026-03-06..2026-03-07", "--out", tmp_path / "out.csv")
    assert sorted(line.split(",")[3] for line in (tmp_path / "out.csv").read_text().splitlines()[1:]) == [
        *old, "new1", "new2"]


def test_a_broken_timetable_raises_an_alarm_and_the_service_goes_on(tmp_path):
    with Daemon(tmp_path) as daemon:
        (tmp_path / "network/trips.csv").write_text("trip_id\n1\n")
        assert "trips.csv" in daemon.reload()
        assert len(trips_at_noon(daemon, "2026-03-04")) == 4 and "trips.csv" in daemon.alarms()["files"]
        daemon.stop()
        assert len(daemon.start().trips()) == 4
        write_network(tmp_path / "network")
        assert daemon.reload() is None
        wait_until(lambda: not daemon.alarms())


def test_imports_serve_in_place_of_files(layover, tmp_path):
    daemon = Daemon(tmp_path, {"network": None})
    assert "network" in daemon.refusal()
    layover.text("import", "network", write_network(tmp_path / "old"), "--config", daemon.config)
    (tmp_path / "snow.csv").write_text("trip_id,actual_departure,actual_arrival\n1,09:00:00,10:30:00\n")
    with daemon:
        layover.text("import", "network", write_network(tmp_path / "new", FOUR_TRIPS[:1]), "--from", "2026-03-05",
                     "--config", daemon.config)
        layover.text("import", "scenario", tmp_path / "snow.csv", "--name", "snow", "--config", daemon.config)
        assert [len(trips_at_noon(daemon, f"2026-03-0{day}")) for day in (3, 4, 5)] == [4, 4, 1]
        assert daemon.query("SELECT extra_s FROM day_scenarios WHERE service_date = '2026-03-04'") == [
            ("[1800,0,0,0]",)]


def test_retention_removes_old_days(tmp_path):
    with Daemon(tmp_path, {"service": {"retention_days": 2}, "dispatch": {"period_min": 30}}) as daemon:
        trips_at_noon(daemon, "2026-03-12")
        wait_until(lambda: daemon.query("SELECT service_date FROM days") == [
            ("2026-03-10",), ("2026-03-11",), ("2026-03-12",)])


class Machine:
    """A daemon on the system clock, which the test sets."""

    def __init__(self, folder, start):
        self.faults = Faults(folder)
        self.faults.set_clock(posix(start))
        self.daemon = Daemon(folder, SYSTEM, self.faults.environment)

    def states_at(self, moment, **fields):
        self.faults.set_clock(posix(moment))
        wait_until(lambda: self.daemon.ok("status")["now_posix"] == posix(moment))
        return [trip["state"] for trip in self.daemon.trips(**fields).values()]


@pytest.mark.threaded
def test_the_system_clock_drives_the_day(tmp_path):
    machine = Machine(tmp_path, "2026-03-03 08:00")
    with machine.daemon as daemon:
        assert open_dates(daemon) == ["2026-03-03"] and "external" in daemon.ask("clock", time="09:00:00")["error"]
        assert machine.states_at("2026-03-03 09:30") == ["running", "running", "planned", "planned"]
        daemon.ok("trip.delay", trip_id="1", delay_s=900)
        assert swapped(daemon.buses())
        machine.states_at("2026-03-03 09:50")
        assert "feed_stale" in daemon.alarms()
        assert machine.states_at("2026-03-04 09:05") == ["running", "planned", "planned", "planned"]
        assert daemon.query("SELECT service_date, finished FROM days") == [("2026-03-03", 1), ("2026-03-04", 0)]


@pytest.mark.threaded
def test_a_system_clock_that_jumps_ahead_and_back(tmp_path):
    machine = Machine(tmp_path, "2026-03-03 09:30")
    with machine.daemon as daemon:
        daemon.ok("trip.delay", trip_id="1", delay_s=900)
        before = daemon.trips()
        machine.states_at("2027-06-01 12:00")
        assert daemon.ok("snapshot")["service_date"] == "2027-06-01"
        machine.states_at("2026-03-03 09:30")
        assert daemon.trips() == before and open_dates(daemon) == ["2026-03-03"] and not daemon.alarms()
        # What is in the journal cannot be taken back, so the day waits.
        machine.states_at("2026-03-03 08:30")
        assert daemon.trips() == before and "clock_behind" in daemon.alarms()
        assert machine.states_at("2026-03-03 10:30") == ["done", "done", "running", "running"]
        assert "clock_behind" not in daemon.alarms()


def test_a_machine_that_was_down_finishes_the_old_day_and_joins_the_night(tmp_path):
    write_network(tmp_path / "network", NIGHT_AND_DAWN)
    machine = Machine(tmp_path, "2026-03-03 12:00")
    with machine.daemon as daemon:
        daemon.kill()
        machine.faults.set_clock(posix("2026-03-08 04:10"))
        daemon.start()
        assert machine.states_at("2026-03-08 04:10", service_date="2026-03-07") == ["done", "running"]
        assert machine.states_at("2026-03-08 04:11", service_date="2026-03-08") == ["running", "planned"]
        assert daemon.query("SELECT service_date, finished FROM days") == [
            ("2026-03-03", 1), ("2026-03-07", 0), ("2026-03-08", 0)]
