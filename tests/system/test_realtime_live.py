"""`layover realtime` between a web server and a real daemon, and the feed that the console publishes."""
import csv
import gzip
import io
import json
import os
import signal
import subprocess
import threading
import time
import urllib.request
import zipfile
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from conftest import BUILD, ROOT
from daemon import Daemon, seconds_of, wait_until
from transit_files import FEED, at, entity, event, feed, stop, write_files

CANCELED = 3
NO_PROXY = {**os.environ, "no_proxy": "*"}
LATE = feed("09:30", entity("out", stop(3, event(delay=1200)), vehicle="bus 7"))


class Answering(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append((time.monotonic(), self.headers))
        answers = self.server.answers
        status, headers, body = answers.pop(0) if len(answers) > 1 else answers[0]
        if status is None:
            self.rfile.read(1)  # until the client gives up
            return
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextmanager
def web_server(*answers):
    """Gives each (status, headers, body) in turn, and then the last again."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Answering) as server:
        server.answers, server.requests = list(answers), []
        server.url = f"http://127.0.0.1:{server.server_port}/feed.pb?key=hush-hush"
        threading.Thread(target=server.serve_forever, args=(0.05,)).start()
        try:
            yield server
        finally:
            server.shutdown()


@contextmanager
def running(log, *arguments):
    """A command that must stop cleanly on SIGTERM."""
    with open(log, "w") as messages:
        process = subprocess.Popen([BUILD / "tools" / "layover", *arguments], stdout=subprocess.PIPE, stderr=messages,
                                   env=NO_PROXY)
    with process:
        try:
            yield process
            process.terminate()
            assert process.wait(120) == 0, log.read_text()
        finally:
            process.kill()


def on_test_feed(tmp_path, **settings):
    return Daemon(tmp_path, {"network": FEED, "timezone": None, **settings})


def send(layover, daemon, data):
    (daemon.folder / "feed.pb").write_bytes(data)
    return layover.json("realtime", daemon.folder / "feed.pb", "--config", daemon.config)


def read_with_bindings(data):
    subprocess.run([ROOT / "tools" / "install-node-packages"], check=True)
    return json.loads(subprocess.run(
        ["node", ROOT / "tests" / "realtime" / "read_feed.js"], input=data, stdout=subprocess.PIPE, check=True,
        env={**os.environ, "NODE_PATH": str(ROOT / "tools" / "console" / "node_modules")}).stdout)


def fetch_once(layover, url, *options):
    return layover.run("realtime", url, "--network", FEED, "--dry-run", "--set", "realtime.headers=X-Key: hush-hush",
                       "--set", "realtime.max_megabytes=1", *options, env=NO_PROXY)


def test_the_key_follows_a_redirect_only_within_the_feeds_own_server(layover):
    with web_server((200, {}, LATE)) as mirror, \
            web_server((302, {"Location": "/moved"}, b""), (307, {"Location": mirror.url}, b"")) as home:
        assert '"delay_s": 1200' in fetch_once(layover, home.url).stdout
    assert [headers["X-Key"] for _, headers in home.requests + mirror.requests] == ["hush-hush", "hush-hush", None]


@pytest.mark.parametrize("answer, cause", [
    ((403, {}, b"hush-hush is no key"), "HTTP status 403"), ((200, {}, b"<html>"), "not a GTFS-realtime feed"),
    ((200, {"Content-Encoding": "gzip"}, gzip.compress(bytes(8 << 20))), "limit of 1 MiB"),
    ((302, {"Location": "/again"}, b""), "redirects"), ((302, {"Location": FEED.as_uri()}, b""), "protocol"),
    ((200, {"Content-Length": 999}, LATE), "partial"), ((None, {}, b""), "Timeout")], ids=range(7))
def test_a_failed_fetch_names_its_cause_and_no_secret(layover, answer, cause):
    with web_server(answer) as server:
        done = fetch_once(layover, server.url, "--set", f"realtime.timeout_s={1 if cause == 'Timeout' else 60}")
    assert done.returncode == 1 and cause in done.stderr and "hush" not in done.stderr


def test_polling_is_conditional_and_backs_off(tmp_path):
    validators = {"ETag": '"1"', "Last-Modified": "Tue, 03 Mar 2026 08:30:00 GMT", "Content-Encoding": "gzip"}
    answers = [(200, validators, gzip.compress(LATE)), (304, {}, b""), (429, {"Retry-After": 3}, b""), (500, {}, b""),
               (200, {}, feed("09:31", entity("out", delay=60)))]
    log = tmp_path / "realtime.log"
    with web_server(*answers) as server, \
            on_test_feed(tmp_path, realtime={"url": server.url, "interval_s": 1}) as daemon:
        daemon.clock("09:30:00")
        with running(log, "realtime", "--config", daemon.config):
            wait_until(lambda: daemon.trips()["out"]["delay_s"] == 1200)
            wait_until(lambda: daemon.trips()["out"]["delay_s"] == 60)
    times, headers = zip(*server.requests)
    assert headers[1]["If-None-Match"] == '"1"' and headers[1]["If-Modified-Since"] == validators["Last-Modified"]
    assert times[3] - times[2] >= 3 and times[4] - times[3] >= 2
    assert "status 429; trying again in 3 s" in log.read_text() and "hush" not in log.read_text()


def test_a_new_timetable_is_picked_up_and_bad_settings_are_not(tmp_path):
    files = {path.name: path.read_text() for path in FEED.iterdir()}
    network = write_files(tmp_path / "gtfs", {name: text.replace("out,", "old,").replace(",out", ",old")
                                              for name, text in files.items()})
    log = tmp_path / "realtime.log"
    with web_server((200, {}, LATE)) as server, \
            on_test_feed(tmp_path, realtime={"url": server.url, "interval_s": 1}) as daemon, \
            running(log, "realtime", "--config", daemon.config, "--network", network) as process:
        wait_until(lambda: "most trips are unknown" in log.read_text())
        write_files(network, files)
        wait_until(lambda: daemon.trips()["out"]["delay_s"] == 1200)
        daemon.configure({"realtim": {}})
        process.send_signal(signal.SIGHUP)
        wait_until(lambda: 'did you mean "realtime"' in log.read_text())


def test_delays_are_withdrawn_by_an_empty_feed_and_go_stale_without_one(layover, tmp_path):
    with on_test_feed(tmp_path) as daemon:
        daemon.clock("09:30:00")
        send(layover, daemon, LATE)
        assert daemon.trips()["out"]["vehicle_id"] == "bus 7"
        send(layover, daemon, feed("09:31"))
        assert daemon.trips()["out"]["delay_s"] is None
        send(layover, daemon, feed("09:32", entity("loop", delay=1200)))
        assert "delay_stale" not in daemon.trips()["loop"]["flags"]
        daemon.clock("10:32:00")
        assert "delay_stale" in daemon.trips()["loop"]["flags"]


def test_what_a_dispatcher_cancelled_stays_cancelled(layover, tmp_path):
    with on_test_feed(tmp_path) as daemon:
        daemon.clock("09:30:00")
        daemon.ok("trip.cancel", trip_id="back", by="desk")
        both = [feed("09:30", entity("back", kind=CANCELED), entity("night", kind=CANCELED)),
                feed("09:31", entity("back", delay=60), entity("night", delay=60))]
        write_files(tmp_path, {"1.pb": both[0], "2.pb": both[1]})
        layover.text("realtime", tmp_path / "1.pb", tmp_path / "2.pb", "--config", daemon.config)
        assert [daemon.trips()[trip]["state"] for trip in ("back", "night")] == ["cancelled", "planned"]


def test_where_another_bus_runs_a_trip_reality_wins(layover, tmp_path):
    with on_test_feed(tmp_path) as daemon:
        daemon.clock("09:30:00")
        send(layover, daemon, feed("09:30", entity("out", stop(3, event(delay=0)), vehicle="7"),
                                   entity("loop", stop(30, event(delay=0)), vehicle="8")))
        assert daemon.trips()["back"]["vehicle_id"] == "7"
        daemon.clock("10:07:00")
        send(layover, daemon, feed("10:07", entity("back", stop(1, departure=event(time="10:06")), vehicle="9")))
        assert [trip["vehicle_id"] for trip in map(daemon.trips().get, ("out", "loop", "back"))] == ["7", "8", "9"]


def test_the_standards_bindings_read_our_feed(layover, tmp_path):
    with on_test_feed(tmp_path, dispatch={"planner": "none"}) as daemon, \
            running(tmp_path / "console.log", "console", "--config", daemon.config, "--listen", "127.0.0.1:0",
                    "--json") as console:
        url = json.loads(console.stdout.readline())["url"].rstrip("/") + "/gtfs-rt/trip-updates"
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

        def published(mark):
            try:
                data = opener.open(url).read()
            except urllib.error.HTTPError:
                return None
            return mark in data and read_with_bindings(data)

        daemon.clock("09:30:00")
        before = wait_until(lambda: published(b"night"))
        daemon.ok("trip.cancel", trip_id="night")
        daemon.ok("trip.delay", trip_id="out", delay_s=1200, vehicle_id="bus 7")
        after = wait_until(lambda: published(b"bus 7"))
    assert after["header"].pop("timestamp") > before["header"]["timestamp"]
    assert after["header"] == {"gtfsRealtimeVersion": "2.0", "incrementality": "FULL_DATASET"}
    updates = {each["id"].split(":", 1)[1]: each["tripUpdate"] for each in after["entity"]}
    for name, update in updates.items():
        assert update["timestamp"] >= at("09:30") and update["vehicle"]["id"]
        assert update["trip"]["scheduleRelationship"] == ("CANCELED" if name == "night" else "SCHEDULED")
        kinds = [each["scheduleRelationship"] for each in update["stopTimeUpdate"]]
        assert kinds == ([] if name == "night" else ["SCHEDULED", "SCHEDULED"])
    knocked_on = updates["back"]["stopTimeUpdate"][0]
    assert knocked_on["departure"] == {"delay": 900, "time": at("10:20")} and knocked_on["stopSequence"] == 1
    assert updates["back"]["vehicle"]["id"] == "bus 7"
    assert updates["shuttle@14:20:00"]["trip"].items() >= {
        "tripId": "shuttle", "startTime": "14:20:00", "startDate": "20260303"}.items()


def expected_of_capture(capture, timetable, day_start):
    """Each trip's delay at its last stop, and the cancelled trips, worked out apart from the product."""
    entities = read_with_bindings(capture)["entity"]
    updates = {each["tripUpdate"]["trip"]["tripId"]: each["tripUpdate"] for each in entities}
    with zipfile.ZipFile(timetable) as archive:
        calls = [row for row in csv.reader(io.TextIOWrapper(archive.open("stop_times.txt"))) if row[0] in updates]
    # Detours renumber the stops of a fifth of these trips, so this goes by the last call at each stop.
    calls.sort(key=lambda row: int(row[4]))
    times = {(trip, stop_id): seconds_of(arrival) for trip, arrival, _, stop_id, *_ in calls}
    delays, cancelled = {}, set()
    for trip in {row[0] for row in calls}:
        stops = [each for each in updates[trip]["stopTimeUpdate"]
                 if each.get("scheduleRelationship") != "SKIPPED" and (trip, each["stopId"]) in times]
        if updates[trip]["trip"].get("scheduleRelationship") == "CANCELED":
            cancelled.add(trip)
        elif stops and stops[-1].get("scheduleRelationship") != "NO_DATA":
            delays[trip] = stops[-1]["arrival"]["time"] - day_start - times[trip, stops[-1]["stopId"]]
    return delays, cancelled


@pytest.mark.full_size
def test_the_halifax_capture_reaches_the_daemon(layover, shared, tmp_path):
    capture = (shared / "data" / "gtfs-rt" / "halifax-tripupdates.pb").read_bytes()
    timetable = shared / "data" / "gtfs" / "halifax.zip"
    with web_server((200, {}, capture)) as server, \
            Daemon(tmp_path, {"network": timetable, "timezone": None, "service_date": "2025-11-06"}) as daemon:
        daemon.clock("17:04:14")
        counts = layover.json("realtime", server.url, "--once", "--config", daemon.config, env=NO_PROXY)
        trips, day_start = daemon.trips(), daemon.ok("status")["days"][0]["day_start"]
    delays, cancelled = expected_of_capture(capture, timetable, day_start)
    assert (len(delays), len(cancelled), counts["refused"]) == (499, 3, 0)
    assert {name: trip["delay_s"] for name, trip in trips.items() if trip["delay_s"] is not None} == delays
    assert {name for name, trip in trips.items() if trip["state"] == "cancelled"} == cancelled
