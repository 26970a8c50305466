"""What `layover realtime --dry-run` makes of a feed. The timetable is tests/realtime/feed."""
import gzip
import json

import pytest
from transit_files import FEED, at, csv_files, encode, entity, event, feed, stop, write_files

SKIPPED, NO_DATA, ADDED, CANCELED = 1, 2, 1, 3


class DryRun:
    def __init__(self, layover, folder, feeds, network):
        write_files(folder, {f"{n}.pb": data for n, data in enumerate(feeds)})
        done = layover.run("realtime", *[folder / f"{n}.pb" for n in range(len(feeds))], "--network", network,
                           "--dry-run", "--set", "timezone=Europe/Berlin")
        assert done.returncode == 0, done.stderr
        self.messages, self.notes = [json.loads(line) for line in done.stdout.splitlines()], done.stderr

    def of(self, kind, *fields):
        return [tuple(message.get(field) for field in ("trip_id", *fields))
                for message in self.messages if message["type"] == kind]

    def at(self, time):
        return [(message["type"], message["trip_id"]) for message in self.messages if message["as_of"] == time]


@pytest.fixture
def dry_run(layover, tmp_path):
    return lambda *feeds, network=FEED: DryRun(layover, tmp_path, feeds, network)


@pytest.mark.parametrize("update, delay_s", [
    (entity("out", stop(2, event(time="09:27"))), 420),
    (entity("out", stop(2, event(delay=300))), 300),
    (entity("out", stop(2, departure=event(time="09:27"))), 300),
    (entity("out", delay=240), 240),
    (entity("out", stop(2, event(delay=-90))), -90),
    (entity("out", stop(4, event(delay=60, time="10:03"))), 180),
    (entity("out", stop(2, event(delay=60)), delay=999), 60),
    (entity("out", stop(2, event(delay=300), event(delay=180))), 180),
    (entity("out", stop(4, event(delay=300), event(delay=900))), 300),
    (entity("out", stop(3, event(time="09:43"))), 120),
    (entity("out", stop(2, event(delay=300)), stop(3, kind=SKIPPED)), 300),
    (entity("out", stop(1, event(delay=60)), stop(2, kind=SKIPPED), stop(3, event(delay=90))), 90),
    (entity("out", stop(3, event(delay=90)), stop(2, event(delay=60))), 90),
    (entity("out", stop(2, event(delay=300)), stop(3, kind=NO_DATA)), None),
    (entity("out", stop(2, kind=NO_DATA), stop(3, event(delay=30))), 30),
    (entity("out"), None),
    (entity("loop", stop(10, departure=event(time="09:15"), stop_id="A")), 900),
    (entity("loop", stop(40, event(time="10:35"), stop_id="A")), 300),
    (entity("loop", stop(None, event(time="10:01"), stop_id="C"), stop(None, event(time="10:32"), stop_id="A")), 120),
    (entity("out", stop(2, event(time="09:15"), stop_id="C"), stop(4, event(time="09:50"), stop_id="roadside"),
            stop(5, event(time="10:04"), stop_id="D")), 240),
    (entity("loop", stop(41, event(time="10:31"), stop_id="A")), 60),
], ids=["only time", "only delay", "only a departure", "only the trip's delay", "early", "time beats delay",
        "stop beats trip", "departure on the way", "arrival at the end", "blank timetable time", "across skipped",
        "skipped between", "out of order", "ends at no data", "resumes after no data", "no update", "loop start",
        "loop end", "loop by stop id", "renumbered on a detour", "renumbered loop"])
def test_the_delay_at_the_last_stop(dry_run, update, delay_s):
    run = dry_run(feed("09:10", update))
    assert [delay for _, delay in run.of("trip.delay", "delay_s")] == [delay_s] * (delay_s is not None)
    assert not run.of("trip.arrived")


@pytest.mark.parametrize("trip, now, date", [("night", at("00:40", day=4), "2026-03-03"),
                                             ("night", at("23:50", day=4), "2026-03-04"),
                                             ("owl", at("04:15", day=9), "2026-03-08")])
def test_without_a_start_date_the_nearest_run_is_meant(dry_run, trip, now, date):
    assert dry_run(feed(now, entity(trip, date=None, delay=60))).of("trip.delay", "service_date") == [(trip, date)]


def test_a_frequency_trip_is_named_by_its_start_time(dry_run):
    run = dry_run(feed("14:25", entity("shuttle", stop(2, event(time="14:37")), start="14:20:00"),
                       entity("shuttle", start="14:41:00", delay=30), entity("shuttle", delay=5)))
    assert run.of("trip.delay", "delay_s") == [("shuttle@14:20:00", 120), ("shuttle@14:40:00", 90)]


def test_past_times_are_what_happened_and_tell_which_bus_it_was(dry_run):
    run = dry_run(feed("10:08", entity("back", stop(1, departure=event(time="10:07")), vehicle="7"),
                       entity("out", stop(4, event(time="10:04")), vehicle="7"),
                       entity("loop", stop(40, event(time="10:33")), vehicle="8"),
                       entity("night", stop(1, departure=event(delay=0)), vehicle="8")))
    assert run.of("trip.arrived", "time") == [("out", "10:04:00")]
    assert run.of("trip.departed", "time", "vehicle_id") == [("back", "10:07:00", "7")]
    assert run.of("vehicle.seen", "vehicle_id") == [("out", "7"), ("loop", "8")]
    order = run.at("10:08:00")
    assert order.index(("trip.arrived", "out")) < order.index(("trip.departed", "back"))


def test_a_bus_on_two_trips_at_once_is_believed_on_neither(dry_run):
    run = dry_run(feed("09:40", entity("out", stop(4, event(delay=0)), vehicle="7"),
                       entity("loop", stop(40, event(delay=0)), vehicle="7")))
    assert run.of("trip.delay", "vehicle_id") == [("out", None), ("loop", None)] and not run.of("vehicle.seen")


def test_bad_entities_are_skipped_and_counted(dry_run):
    run = dry_run(feed("09:10", b"\x1a\x7f\x01", encode((3, encode((5, 60)))), entity("back", delay=900000),
                       entity("ghost", delay=1), entity("boat", delay=1), entity("owl", delay=1),
                       entity("extra", kind=ADDED), encode((4, b"")), entity("out", delay=60, vehicle=b"\xff")))
    assert run.of("trip.delay", "delay_s", "vehicle_id") == [("out", 60, None)]
    assert "used 1 of 9 entities" in run.notes and "skipped 3 broken, 1 not trip updates, 1 for unknown" in run.notes


def test_only_news_is_sent_until_it_would_go_stale(dry_run):
    same = (entity("out", delay=60), entity("back", kind=CANCELED))
    run = dry_run(*[feed(now, *same) for now in ("09:10", "09:11", "09:12")], feed("09:11:30", entity("out", delay=5)))
    assert run.of("trip.delay", "as_of") == [("out", "09:10:00"), ("out", "09:12:00")]
    assert run.of("trip.cancel") == [("back",)]


def test_a_full_feed_withdraws_what_it_leaves_out(dry_run):
    first = feed("09:10", entity("out", delay=60), entity("loop", delay=60), entity("back", kind=CANCELED))
    assert dry_run(first, feed("09:11")).at("09:11:00") == [("trip.delay_clear", "out"), ("trip.delay_clear", "loop")]
    assert dry_run(first, feed("09:11", entity("out", delay=60))).at("09:11:00") == [
        ("trip.delay_clear", "loop"), ("trip.restore", "back")]
    assert dry_run(first, feed("09:11", entity("loop", delay=60, deleted=1), differential=1)).at("09:11:00") == [
        ("trip.delay_clear", "loop")]


def test_a_trip_that_leaves_the_feed_when_it_is_due_has_arrived(dry_run):
    loop = entity("loop", stop(10, departure=event(time="09:02")))
    run = dry_run(feed("10:03", entity("out", stop(4, event(time="10:04"))), loop), feed("10:05", loop),
                  feed("10:06"), feed("10:40"))
    assert run.of("trip.arrived", "time", "as_of") == [
        ("out", "10:04:00", "10:05:00"), ("loop", "10:32:00", "10:40:00")]


def test_a_csv_network_takes_times_at_the_ends_and_delays_between(dry_run, tmp_path):
    data = feed("09:20", entity("1", stop(7, event(time="10:06"), stop_id="Zürich")),
                entity("2", stop(3, event(delay=45), stop_id="elsewhere")))
    run = dry_run(gzip.compress(data), network=write_files(tmp_path / "network", csv_files()))
    assert run.of("trip.delay", "delay_s") == [("1", 360), ("2", 45)]


@pytest.mark.parametrize("data, cause", [
    (b"", "it is empty"), (b"<html>Sign in</html>", "HTML"), (feed("09:10", entity("out"))[:-2], "cut short"),
    (feed(at("09:10") * 1000), "POSIX seconds"), (gzip.compress(bytes(2 << 20)), "limit of 1 MiB"),
    (feed("09:10") + b"\x12\x00" * 300000, "limit of 200000 entities")], ids=range(6))
def test_what_is_no_feed_is_refused(layover, tmp_path, data, cause):
    (tmp_path / "feed.pb").write_bytes(data)
    message = layover.refusal("realtime", tmp_path / "feed.pb", "--network", FEED, "--dry-run",
                              "--set", "realtime.max_megabytes=1")
    assert "feed.pb: " in message and cause in message


@pytest.mark.parametrize("name, entities", [
    ("halifax-vehiclepositions", 291), ("hart-empty-tripupdates", 0), ("ireland-tripupdates", 3176),
    ("mbta-tripupdates", 1163), ("redding-tripupdates", 9), ("stm-tripupdates", 1140)])
def test_real_captures_decode(layover, shared, name, entities):
    done = layover.run("realtime", shared / "data" / "gtfs-rt" / f"{name}.pb", "--dry-run",
                       "--network", shared / "data" / "gtfs" / "redding.zip")
    assert done.returncode == 0 and f"of {entities} entities" in done.stderr and "broken" not in done.stderr
    assert ("used 9 of 9" in done.stderr) == name.startswith("redding")
