#!/usr/bin/python3
"""Runs a synthetic day of delays through the real daemon, and compares the result with the fixed blocks."""
import argparse
import csv
import json
import os
import secrets
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import textwrap
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import zmq

Message = dict[str, Any]

PATIENCE_S = 120
FAST, WATCHABLE = 3600, 30  # seconds of the day in a second
RUSH_HOUR_S = 7 * 3600 + 30 * 60
FIRST_REPORT_S = 300  # how long a bus is on the road before its delay shows


class DemoError(Exception):
    pass


def seconds(text: str) -> int:
    hours, minutes, rest = map(int, text.split(":"))
    return hours * 3600 + minutes * 60 + rest


def clock(time_s: int) -> str:
    return f"{time_s // 3600:02}:{time_s // 60 % 60:02}:{time_s % 60:02}"


def say(text: str = "", indent: str = "", hanging: str = "") -> None:
    width = min(shutil.get_terminal_size((120, 24)).columns, 120) - 1
    print(textwrap.fill(text, width, initial_indent=indent, subsequent_indent=hanging or indent,
                        break_on_hyphens=False, break_long_words=False), flush=True)


def heading(text: str) -> None:
    print(f"\n\033[1m{text}\033[0m" if sys.stdout.isatty() else f"\n{text}", flush=True)


def shortest_spelling(program: Path) -> str:
    if shutil.which(program.name) == str(program):
        return program.name
    return shlex.quote(min(str(program), os.path.join(os.path.relpath(program.parent), program.name), key=len))


class Site:
    """A folder with the demo's settings, and the programs that run in it."""

    def __init__(self, programs: Path, folder: Path) -> None:
        self.programs, self.folder = programs, folder
        self.config = folder / "layover.yaml"
        self.layover = shortest_spelling(programs / "layover")

    def command(self, program: str, *words: str) -> list[str]:
        return [str(self.programs / program), *words, "--config", str(self.config)]

    @contextmanager
    def running(self, name: str, command: list[str]) -> Iterator["subprocess.Popen[str]"]:
        # In a session of its own, so that Ctrl-C reaches only the demo, which then stops each in turn.
        with (self.folder / f"{name}.log").open("w") as log, subprocess.Popen(
                command, stdout=subprocess.PIPE, stderr=log, text=True, start_new_session=True) as process:
            try:
                yield process
            finally:
                process.terminate()
                process.wait()

    def wait_for(self, ready: Callable[[], object], name: str, process: "subprocess.Popen[str]") -> None:
        deadline = time.monotonic() + PATIENCE_S
        while not ready():
            if process.poll() is not None or time.monotonic() > deadline:
                raise DemoError(f"{name} has stopped or does not answer:\n{(self.folder / f'{name}.log').read_text()}")
            time.sleep(0.01)


class Daemon:
    """The control socket."""

    def __init__(self, site: Site, process: "subprocess.Popen[str]") -> None:
        self.site, self.process = site, process
        self.socket = zmq.Context.instance().socket(zmq.REQ)
        self.socket.linger = 0
        self.socket.connect(f"ipc://{site.folder}/control")

    def exchange(self, message: Message) -> Message:
        self.socket.send_json(message)
        self.site.wait_for(lambda: self.socket.poll(200), "layoverd", self.process)
        reply: Message = json.loads(self.socket.recv())
        return reply

    def ask(self, kind: str, **fields: object) -> Message:
        reply = self.exchange({"type": kind, **fields})
        # A visitor's order may overtake a report; the day goes on without that one.
        if not reply["ok"] and not (kind == "batch" and reply["code"] in ("partial", "refused")):
            raise DemoError(f"layoverd refused {kind}: {reply['error']}")
        return reply


class Road:
    """The buses. Each leaves when the plan lets it, and takes as long as day.csv says."""

    def __init__(self, day_file: Path) -> None:
        with day_file.open(newline="") as file:
            self.running_s = {row["trip_id"]: seconds(row["actual_arrival"]) - seconds(row["actual_departure"])
                              for row in csv.DictReader(file)}
        self.coming: list[tuple[int, Message]] = []
        self.departures: dict[str, str | None] = {}

    def notice_departures(self, trips: list[Message]) -> None:
        for trip in trips:
            departure = trip["departure"] if trip["state"] in ("running", "done") else None
            if departure != self.departures.get(trip["trip_id"]):
                self.departures[trip["trip_id"]] = departure
                # After a breakdown the trip starts again on another bus, and the first one never arrives.
                self.coming = [item for item in self.coming if item[1]["trip_id"] != trip["trip_id"]]
                self.coming += self.reports_of(trip) if departure else []

    def reports_of(self, trip: Message) -> Iterator[tuple[int, Message]]:
        departure_s, due_s = seconds(trip["departure"]), seconds(trip["scheduled_arrival"])
        running_s = self.running_s.get(trip["trip_id"], due_s - seconds(trip["scheduled_departure"]))
        arrival_s = max(due_s, departure_s + running_s)
        about = {"trip_id": trip["trip_id"]}
        yield departure_s, {"type": "trip.departed", "time": clock(departure_s), **about}
        # As with a real tracker, a delay shows little by little.
        start_late_s = departure_s - seconds(trip["scheduled_departure"])
        for report_s in range(departure_s + FIRST_REPORT_S, arrival_s, FIRST_REPORT_S):
            seen = min(1.0, 1.5 * (report_s - departure_s) / (arrival_s - departure_s))
            delay_s = round(start_late_s + seen * (arrival_s - due_s - start_late_s))
            yield report_s, {"type": "trip.delay", "delay_s": delay_s, "as_of": clock(report_s), **about}
        yield arrival_s, {"type": "trip.arrived", "time": clock(arrival_s), **about}

    def reports_until(self, now_s: int) -> list[Message]:
        due = sorted((item for item in self.coming if item[0] <= now_s), key=lambda item: item[0])
        self.coming = [item for item in self.coming if item[0] > now_s]
        return [report for _, report in due]


def next_due_s(trips: list[Message]) -> int:
    return seconds(min((trip["scheduled_departure"] for trip in trips if trip["state"] in ("planned", "uncovered")),
                       default="00:00:00"))


def run_day(daemon: Daemon, road: Road, day: Message, speed_at: Callable[[int], float]) -> None:
    date = day["service_date"]
    now_s = min(seconds(trip["leave"]) for trip in day["trips"]) // 60 * 60
    trips = day["trips"]
    while road.coming or any(trip["state"] in ("planned", "running") for trip in trips):
        started = time.monotonic()
        speed = speed_at(now_s)
        step_s = 15 if speed < 120 or now_s % 60 else 60
        now_s += step_s
        daemon.ask("batch", service_date=date, from_feed=True, updates=road.reports_until(now_s))
        daemon.ask("clock", service_date=date, time=clock(now_s))
        # At a watchable pace a visitor may add or move a trip at any time; otherwise none leaves before it is due.
        if step_s < 60 or now_s > next_due_s(trips):
            trips = daemon.ask("snapshot", service_date=date)["trips"]
            road.notice_departures(trips)
        time.sleep(max(0.0, started + step_s / speed - time.monotonic()))


class Subscriber(threading.Thread):
    """Relays what `layover watch` prints."""

    def __init__(self, process: "subprocess.Popen[str]") -> None:
        super().__init__(daemon=True)
        self.process = process
        self.seen = ""

    def run(self) -> None:
        for line in self.process.stdout or []:
            say(line.rstrip(), indent="  ", hanging=" " * 9)
            self.seen += line


def free_address() -> str:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return f"127.0.0.1:{probe.getsockname()[1]}"


def is_listening(address: str) -> bool:
    host, _, port = address.rpartition(":")
    try:
        socket.create_connection((host.strip("[]"), int(port)), timeout=1).close()
    except (OSError, ValueError):
        return False
    return True


def introduce(site: Site, day: Message, address: str, token: str, stay: bool) -> None:
    heading("Layover: one day in a synthetic town")
    routes = {trip["route_id"] for trip in day["trips"]}
    say(f"The real daemon is running {day['service_date']}: {len(day['trips'])} trips on {len(routes)} routes, with "
        f"{len(day['vehicles'])} buses from {len(day['depots'])} depots. It knows the operator's blocks and five "
        "earlier days, but not what today will bring. Departures, delays and arrivals reach it over ZeroMQ.")
    print(f"\n  Console   http://{address}/#token={token}\n  Token     {token}\n"
          f"  Terminal  {site.layover} watch --config {shlex.quote(str(site.config))}\n")
    say("Open the console to watch, and to pin, swap or cancel: the link carries the token. Ctrl-C stops the demo."
        if stay else "This run takes seconds. To watch and click at your own pace, run the demo with --stay.")
    heading("The re-plans, as a subscriber sees them")


def replay(site: Site, date: str, policy: str) -> Message:
    command = site.command("layover", "replay", "--db", str(site.folder / "layover.db"), "--date", date,
                           "--policy", policy, "--json")
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        raise DemoError(done.stderr)
    figures: Message = json.loads(done.stdout)["days"][0]
    return figures


def compare(site: Site, date: str) -> None:
    heading("The same day, replayed from the database")
    columns = {title: replay(site, date, policy)
               for title, policy in [("own blocks", "feed"), ("static", "static"), ("dynamic", "dynamic")]}
    print(" " * 36 + "".join(f"{title:>12}" for title in columns))
    for label, key, shape in [("Starts over 5 minutes late", "late_percent", "{:.1f}%"),
                              ("Delay cost (10 x minutes squared)", "delay_cost", "{:,.0f}"),
                              ("Buses", "vehicles", "{}"),
                              ("Changes to the blocks", "changes", "{}"),
                              ("Minutes without passengers", "empty_minutes", "{:,.0f}")]:
        print(f"  {label:34}" + "".join(f"{shape.format(figures[key]):>12}" for figures in columns.values()))
    print()
    say("The first two never change during the day: the operator's own blocks, and the cheapest static plan for the "
        "timetable. Dynamic starts from the operator's blocks and re-plans. This town is made up, so try your own:")
    print(f"\n  {site.layover} plan gtfs.zip --date 2026-03-02\n"
          f"  {site.layover} replay gtfs.zip --date 2026-03-02..2026-03-06 --history times.csv", flush=True)


def perform(site: Site, options: argparse.Namespace, stack: ExitStack) -> None:
    token, address = secrets.token_hex(12), options.listen or free_address()
    (site.folder / "console.tokens").touch(0o600)
    (site.folder / "console.tokens").write_text(f"Demo {token}\n")
    daemon = Daemon(site, stack.enter_context(site.running("layoverd", site.command("layoverd"))))
    site.wait_for(lambda: daemon.exchange({"type": "snapshot"})["ok"], "layoverd", daemon.process)
    day = daemon.ask("snapshot")
    console = stack.enter_context(site.running("console", site.command("layover", "console", "--listen", address)))
    site.wait_for(lambda: is_listening(address), "console", console)
    introduce(site, day, address, token, options.stay)

    speed = options.speed or (WATCHABLE if options.stay else FAST)
    with site.running("watch", site.command("layover", "watch", "--brief")) as watch:
        subscriber = Subscriber(watch)
        subscriber.start()
        site.wait_for(lambda: subscriber.seen, "watch", watch)
        run_day(daemon, Road(site.folder / "day.csv"), day,
                lambda now_s: max(speed, FAST) if now_s < RUSH_HOUR_S else speed)
        for last in daemon.ask("decisions", service_date=day["service_date"])["decisions"][-1:]:
            site.wait_for(lambda: f"#{last['number']}" in subscriber.seen, "watch", watch)
        watch.terminate()
        subscriber.join()
    compare(site, day["service_date"])
    if options.stay:
        print(f"\nThe day is over. The console stays at http://{address}/ until Ctrl-C.", flush=True)
        daemon.process.wait()


def parse_options() -> argparse.Namespace:
    here = Path(__file__).resolve().parent
    parser = argparse.ArgumentParser(description=__doc__, epilog="Example: layover-demo --stay")
    parser.add_argument("--stay", action="store_true", help="run at a pace for watching, and keep the console open")
    parser.add_argument("--speed", type=float, metavar="N",
                        help=f"seconds of the day in a second (default {FAST}, or {WATCHABLE} with --stay)")
    parser.add_argument("--listen", metavar="ADDRESS:PORT", help="for the console (default: a free port on loopback)")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="run in this new folder, and keep the database")
    parser.add_argument("--programs", type=Path, default=here, help=argparse.SUPPRESS)
    parser.add_argument("--data", type=Path, default=here.parent / "share/layover/demo", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.speed is not None and not options.speed >= 1:
        parser.error("--speed must be at least 1")
    if options.keep and options.keep.exists():
        parser.error(f"{options.keep} exists already")
    return options


def main() -> int:
    options = parse_options()
    for stop in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(stop, signal.default_int_handler)
    try:
        with ExitStack() as stack:
            folder = options.keep or Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="layover-")))
            shutil.copytree(options.data, folder, dirs_exist_ok=True, copy_function=shutil.copyfile)
            folder.chmod(0o700)
            perform(Site(options.programs.resolve(), folder.resolve()), options, stack)
    except KeyboardInterrupt:
        print("\nStopped.")
    except (DemoError, OSError) as error:
        print(f"The demo failed: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
