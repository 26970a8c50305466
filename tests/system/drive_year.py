"""Runs one daemon through many days of a synthetic town, with both clock changes and a new timetable.

Usage: drive_year.py FOLDER DAYS
"""
import csv
import datetime
import json
import random
import sys
from pathlib import Path

from daemon import TOWN, Daemon, posix, seconds_of, time_text, wait_until, write_feed

ZONE = "Europe/Berlin"
FIRST = datetime.date(2026, 3, 3)


def town_trips(prefix, shift_s):
    with open(TOWN / "trips.csv", newline="") as file:
        return [(prefix + row["trip_id"], row["from_stop"], time_text(seconds_of(row["departure"]) + shift_s),
                 row["to_stop"], time_text(seconds_of(row["arrival"]) + shift_s), row["block_id"])
                for row in csv.DictReader(file)]


def run_day(daemon, date, trips, draw):
    """Reports every arrival, an hour at a time, and one breakdown."""
    start = posix(f"{date} 12:00", ZONE) - 12 * 3600
    arrivals = [(start + seconds_of(trip[4]) + int(draw.expovariate(1 / 120)), trip[0]) for trip in trips]
    for hour in range(5, 28):
        now = start + hour * 3600
        due = [{"type": "trip.arrived", "trip_id": trip_id, "time": time}
               for time, trip_id in sorted(arrivals) if now - 3600 < time <= now]
        daemon.clock(now)
        if due:
            assert daemon.ok("batch", updates=due)["results"][0]["service_date"] == str(date)
        if hour == 17:
            daemon.ok("vehicle.out", vehicle_id=draw.choice(daemon.ok("snapshot")["vehicles"])["vehicle_id"])


def run_days(folder, count):
    change = FIRST + datetime.timedelta(count // 2)
    trips, draw, memory_kib = town_trips("", 0), random.Random(1), []
    write_feed(folder / "feed", trips, f"{FIRST:%Y%m%d}", "20301231", timezone=ZONE)
    with Daemon(folder, {"network": "feed", "timezone": None, "service_date": FIRST,
                         "dispatch": {"period_min": 60}}) as daemon:
        for date in (FIRST + datetime.timedelta(day) for day in range(count)):
            if date == change - datetime.timedelta(2):
                write_feed(folder / "feed", town_trips("new-", 120), f"{change:%Y%m%d}", "20301231", timezone=ZONE)
            run_day(daemon, date, town_trips("new-", 120) if date >= change else trips, draw)
            memory_kib.append(daemon.memory_kib())
        daemon.clock(posix(f"{date + datetime.timedelta(1)} 12:00", ZONE))
        assert wait_until(lambda: daemon.query("SELECT count(*) FROM days WHERE finished") == [(count,)])
        assert set(daemon.alarms()) <= {"feed_stale"}
        hours = daemon.query("SELECT (start_posix_s - lag(start_posix_s) OVER (ORDER BY service_date)) / 3600"
                             " FROM days")
    return {"memory_kib": memory_kib, "trips": len(trips), "day_hours": sorted({each for each, in hours[1:]}),
            "database_bytes": daemon.database.stat().st_size}


if __name__ == "__main__":
    result = run_days(Path(sys.argv[1]), int(sys.argv[2]))
    Path(sys.argv[1], "result.json").write_text(json.dumps(result))
