"""Runs the real layoverd for a test, and talks to it as any client would, through python3-zmq.

    with Daemon(tmp_path, {"dispatch": {"ask_first": True}}) as daemon:
        daemon.clock("09:30:00")
        daemon.ok("trip.delay", trip_id="1", delay_s=900)
        assert daemon.trips()["3"]["vehicle_id"] == ...

Without settings it runs FOUR_TRIPS on an external clock. `daemon.config` is the file to give to other programs.
"""
import json
import os
import shutil
import signal
import sqlite3
import subprocess
import tempfile
import time
from contextlib import closing, contextmanager
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import zmq

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("LAYOVER_BUILD", ROOT / "build")).resolve()
LAYOVERD = BUILD / "daemon" / "service" / "layoverd"
TOWN = ROOT / "config" / "demo" / "network"
SUPPRESSIONS = ROOT / "tests" / "service" / "tsan-suppressions.txt"
os.environ["TSAN_OPTIONS"] = f"{os.environ.get('TSAN_OPTIONS', '')} suppressions={SUPPRESSIONS}"
DATE = "2026-03-03"
PATIENCE_S = int(os.environ.get("LAYOVER_PATIENCE_S", 120))

# Example 1 of Huisman, Freling and Wagelmans (2001). Two buses reach A at 10:00; the one from trip 1 leaves again at
# 10:05, and the other at 10:15.
FOUR_TRIPS = [("1", "B", "09:00:00", "A", "10:00:00", "b1"), ("2", "C", "09:15:00", "A", "10:00:00", "b2"),
              ("3", "A", "10:05:00", "B", "11:05:00", "b1"), ("4", "A", "10:15:00", "C", "11:00:00", "b2")]


def swapped(vehicle_of):
    """Whether the buses of FOUR_TRIPS have exchanged their second trips."""
    return vehicle_of["1"] == vehicle_of["4"] != vehicle_of["2"] == vehicle_of["3"]


def write_tables(folder, tables, suffix):
    folder.mkdir(parents=True, exist_ok=True)
    for name, lines in tables.items():
        (folder / f"{name}.{suffix}").write_text("\n".join(lines) + "\n")
    return folder


def write_network(folder, trips=FOUR_TRIPS, depots=("D",), vehicles="", drive_s=1200):
    """A CSV network. A trip is (id, from, departure, to, arrival, block), and every empty run takes drive_s."""
    places = sorted({trip[1] for trip in trips} | {trip[3] for trip in trips} | set(depots))
    tables = {"trips": ["trip_id,from_stop,departure,to_stop,arrival,block_id", *map(",".join, trips)],
              "depots": ["depot_id,vehicles", *(f"{depot},{vehicles}" for depot in depots)],
              "deadheads": ["from,to,seconds", *(f"{a},{b},{drive_s}" for a in places for b in places if a != b)]}
    return write_tables(folder, tables, "csv")


def write_feed(folder, trips, first, last, without=(), timezone="UTC"):
    """The same trips as GTFS, daily from `first` to `last`, such as "20260301". Stops are a kilometre apart."""
    stops = sorted({trip[1] for trip in trips} | {trip[3] for trip in trips})
    tables = {"agency": ["agency_name,agency_url,agency_timezone", f"Test,https://example.org,{timezone}"],
              "stops": ["stop_id,stop_name,stop_lat,stop_lon",
                        *(f"{stop},{stop},{50 + n % 7 / 100},{8 + n // 7 / 70}" for n, stop in enumerate(stops))],
              "routes": ["route_id,route_short_name,route_type", "r,1,3"],
              "calendar": ["service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date",
                           f"s,1,1,1,1,1,1,1,{first},{last}"],
              "calendar_dates": ["service_id,date,exception_type", *(f"s,{date},2" for date in without)],
              "trips": ["route_id,service_id,trip_id,block_id", *(f"r,s,{trip[0]},{trip[5]}" for trip in trips)],
              "stop_times": ["trip_id,stop_id,arrival_time,departure_time,stop_sequence",
                             *(f"{trip[0]},{trip[n]},{trip[n + 1]},{trip[n + 1]},{n}"
                               for trip in trips for n in (1, 3))]}
    return write_tables(folder, tables, "txt")


def posix(moment, zone="UTC"):
    """Of a local time such as "2026-03-03 09:30"."""
    return int(datetime.fromisoformat(moment).replace(tzinfo=ZoneInfo(zone)).timestamp())


def time_text(seconds):
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def seconds_of(text):
    hours, minutes, seconds = map(int, text.split(":"))
    return hours * 3600 + minutes * 60 + seconds


def wait_until(condition, what="the condition"):
    """Gives the condition's first true value."""
    deadline, pause_s = time.monotonic() + PATIENCE_S, 0.002
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(pause_s)
        pause_s = min(0.1, pause_s * 1.5)
    return value


class Subscriber:
    def __init__(self, socket):
        self.socket = socket

    def next(self):
        """The next publication, with its topic added."""
        topic, body = self.socket.recv_multipart()
        return {**json.loads(body), "topic": topic.decode()}

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE_S
        while not condition(publication := self.next()):
            assert time.monotonic() < deadline, "the publication never came"
        return publication

    def waiting(self):
        """All that have come."""
        publications = []
        while self.socket.poll(0):
            publications.append(self.next())
        return publications


class Daemon:
    """A setting of None is left out. `keys` are the CURVE options of the daemon's own client, as for connect."""

    def __init__(self, folder, settings=None, environment=None, keys=None):
        self.folder, self.environment, self.keys = Path(folder), environment or {}, keys
        self.folder.mkdir(parents=True, exist_ok=True)
        self.config, self.database = self.folder / "layover.yaml", self.folder / "layover.db"
        # A test's own folder can be too long a path for a socket.
        self.socket_folder = tempfile.mkdtemp(prefix="layover-")
        self.settings = {"network": "network", "database": "layover.db", "clock": "external", "service_date": DATE,
                         "timezone": "UTC", "zeromq": {name: f"ipc://{self.socket_folder}/{name}"
                                                       for name in ("updates", "schedule", "control")}}
        self.configure(settings or {})
        if self.settings["network"] == "network" and not (self.folder / "network").exists():
            write_network(self.folder / "network")
        self.context, self.sockets = zmq.Context(), []
        self.process = self.control = self.pusher = None

    def configure(self, settings):
        """Replaces top-level settings in the file. JSON is YAML."""
        self.settings.update(settings)
        given = {key: value for key, value in self.settings.items() if value is not None}
        self.config.write_text(json.dumps(given, indent=1, default=str))

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.close()
            raise

    def __exit__(self, failure, *_):
        try:
            if failure is None and self.process.poll() is None:
                self.stop()
        finally:
            self.close()

    def close(self):
        if self.process:
            self.kill()
            print(self.log())
        self.context.destroy(linger=0)
        shutil.rmtree(self.socket_folder)

    def launch(self):
        with open(self.folder / "layoverd.log", "a") as log:
            self.process = subprocess.Popen([LAYOVERD, "--config", self.config], stdout=log, stderr=log,
                                            env={**os.environ, **self.environment})

    def start(self):
        """Starts it, or starts it again, and waits until it is ready."""
        self.launch()
        for socket in (self.control, self.pusher):
            if socket is not None:
                socket.close()
        self.control, self.pusher = self.connect(zmq.REQ, "control", self.keys), None
        wait_until(lambda: self.ok("status")["ready"], "the daemon to be ready")
        return self

    def stop(self):
        self.process.terminate()
        assert self.process.wait(PATIENCE_S) == 0 and "Sanitizer" not in self.log(), self.log()

    def kill(self):
        self.process.kill()
        self.process.wait()

    def reload(self, settings=None):
        """Changes the file, sends SIGHUP and waits. Gives the reason if the new settings are refused."""
        self.configure(settings or {})
        before = self.ok("status")["counters"]["reloads"], self.alarms().get("settings")
        self.process.send_signal(signal.SIGHUP)
        wait_until(lambda: (self.ok("status")["counters"]["reloads"], self.alarms().get("settings")) != before)
        return self.alarms().get("settings")

    def run(self, *options):
        """For a run that ends by itself."""
        return subprocess.run([LAYOVERD, "--config", self.config, *options], capture_output=True, text=True,
                              timeout=PATIENCE_S)

    def refusal(self, *options):
        """The message of a start that must fail cleanly."""
        done = self.run(*options)
        assert done.returncode == 1 and "Sanitizer" not in done.stderr, (done.returncode, done.stderr)
        return done.stderr

    def log(self):
        return (self.folder / "layoverd.log").read_text(errors="replace")

    def connect(self, kind, name, options=None):
        """A socket to the endpoint `name`. The options are set first: {"curve_serverkey": ...}."""
        socket = self.context.socket(kind)
        socket.linger, socket.reconnect_ivl = 0, 5
        socket.rcvtimeo = socket.sndtimeo = PATIENCE_S * 1000
        for option, value in (options or {}).items():
            setattr(socket, option, value)
        socket.connect(self.settings["zeromq"][name])
        self.sockets.append(socket)
        return socket

    def exchange(self, message):
        """The reply to some bytes."""
        self.control.send(message)
        deadline = time.monotonic() + PATIENCE_S
        while not self.control.poll(100):
            assert self.process.poll() is None and time.monotonic() < deadline, f"no reply\n{self.log()}"
        return self.control.recv_json()

    def ask(self, type, **fields):
        return self.exchange(json.dumps({"type": type, **fields}).encode())

    def ok(self, type, **fields):
        reply = self.ask(type, **fields)
        assert reply["ok"], reply
        return reply

    def push(self, type, **fields):
        if self.pusher is None:
            self.pusher = self.connect(zmq.PUSH, "updates", {**(self.keys or {}), "immediate": True})
        self.pusher.send_json({"type": type, **fields})

    def subscribe(self, *topics):
        """Returns once publications really come, which takes up to a heartbeat. With no topics it takes all."""
        socket = self.connect(zmq.SUB, "schedule", self.keys)
        for topic in (*topics, "all/") if topics else ("",):
            socket.subscribe(topic)
        assert socket.poll(PATIENCE_S * 1000)
        return Subscriber(socket)

    def clock(self, time, **fields):
        return self.ok("clock", time=time, **fields)

    def trips(self, **fields):
        """A snapshot's trips, by id."""
        return {trip["trip_id"]: trip for trip in self.ok("snapshot", **fields)["trips"]}

    def buses(self, **fields):
        return {trip_id: trip["vehicle_id"] for trip_id, trip in self.trips(**fields).items()}

    def query(self, sql, *values):
        with closing(sqlite3.connect(f"file:{self.database}?mode=ro", uri=True)) as database:
            return database.execute(sql, values).fetchall()

    def alarms(self):
        return {alarm["name"]: alarm["message"] for alarm in self.ok("status")["alarms"]}

    def memory_kib(self):
        lines = Path(f"/proc/{self.process.pid}/status").read_text().splitlines()
        return next(int(line.split()[1]) for line in lines if line.startswith("VmRSS"))


class Faults:
    """Switches for tests/service/faults.c. Give `environment` to the Daemon."""

    def __init__(self, folder):
        self.folder = folder / "faults"
        self.folder.mkdir()
        self.environment = {"LD_PRELOAD": str(BUILD / "tests/service/libfaults.so"), "LAYOVER_FAULTS": str(self.folder),
                            "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + " verify_asan_link_order=0"}

    @contextmanager
    def during(self, fault):
        (self.folder / fault).touch()
        try:
            yield
        finally:
            (self.folder / fault).unlink()

    def set_clock(self, posix_s):
        """The daemon's system clock stands at this time."""
        draft = self.folder / "next"
        draft.touch()
        os.utime(draft, (posix_s, posix_s))
        draft.rename(self.folder / "clock")
