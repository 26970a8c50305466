"""Loads a daemon on the system clock over loopback, and times what clients see.

Usage: drive_load.py FOLDER NETWORK SECONDS UPDATES_A_SECOND
       drive_load.py FOLDER NETWORK SECONDS BARE_LOOP_PROGRAM
With a rate of 0 it sends as fast as it can, and has no other clients.
"""
import csv
import datetime
import json
import multiprocessing
import os
import random
import socket
import subprocess
import sys
import time
from pathlib import Path

import zmq

from daemon import Daemon, seconds_of, wait_until

SUBSCRIBERS = 50
BREAKDOWNS_A_SECOND = 2


def free_endpoint():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


def zone_of_the_morning_peak():
    """A time zone in which it is between 07:00 and 08:00 now."""
    ahead_h = (7 - datetime.datetime.now(datetime.timezone.utc).hour + 11) % 24 - 11
    return f"Etc/GMT{-ahead_h:+}"


def delay_messages(network):
    """Reports on the trips of that hour and the next. Each differs from the trip's last, so each must be stored."""
    with open(network / "trips.csv", newline="") as file:
        trips = [row["trip_id"] for row in csv.DictReader(file)
                 if seconds_of(row["arrival"]) > 7 * 3600 and seconds_of(row["departure"]) < 9 * 3600]
    draw = random.Random(1)
    usual_s = {trip: int(draw.expovariate(1 / 150)) for trip in trips}
    return [json.dumps({"type": "trip.delay", "trip_id": trip, "delay_s": usual_s[trip] + wobble_s}).encode()
            for wobble_s in (0, 20, 10, 30) for trip in trips]


def send(endpoint, messages, seconds, rate, sent):
    with zmq.Context() as context, context.socket(zmq.PUSH) as pusher:
        pusher.connect(endpoint)
        started_s, count = time.monotonic(), 0
        while (elapsed_s := time.monotonic() - started_s) < seconds or count < rate * seconds:
            due = int(min(elapsed_s, seconds) * rate) if rate else count + 1000
            for number in range(count, due):
                pusher.send(messages[number % len(messages)])
            count = due
            time.sleep(0.002 if rate else 0)
        sent.value = count


def listen(endpoint, count, done, gaps):
    """Takes everything on `count` sockets, and counts the publications that each has missed."""
    context, poller, last_seq = zmq.Context(), zmq.Poller(), {}
    for _ in range(count):
        subscriber = context.socket(zmq.SUB)
        subscriber.subscribe("")
        subscriber.connect(endpoint)
        poller.register(subscriber, zmq.POLLIN)
    while not done.is_set():
        for subscriber, _ in poller.poll(100):
            while subscriber.get(zmq.EVENTS) & zmq.POLLIN:
                subscriber.recv()
                body = subscriber.recv()
                at = body.index(b'"seq":') + 6
                seq = int(body[at:body.index(b",", at)])
                gaps.value += seq - last_seq.get(subscriber, seq - 1) - 1
                last_seq[subscriber] = seq
        time.sleep(0.02)
    assert len(last_seq) == count


def ask_status(endpoint, done, results):
    control, times_ms = zmq.Context().socket(zmq.REQ), []
    control.connect(endpoint)
    while not done.wait(0.02):
        started_s = time.perf_counter()
        control.send(b'{"type": "status"}')
        control.recv()
        times_ms.append((time.perf_counter() - started_s) * 1000)
    results.put(times_ms)


def time_breakdown(daemon, subscriber, trip):
    """From sending it until a subscriber sees another bus on the broken one's next trip, in milliseconds."""
    while subscriber.socket.poll(0):
        subscriber.socket.recv_multipart()
    started_s = time.perf_counter()
    daemon.ok("vehicle.out", vehicle_id=trip["fleet_id"])
    wanted = json.dumps(trip["trip_id"]).encode()
    while time.perf_counter() - started_s < 5:
        body = subscriber.socket.recv_multipart()[1]
        for changed in json.loads(body).get("trips", []) if wanted in body else ():
            if changed["trip_id"] == trip["trip_id"] and changed["fleet_id"] not in (None, trip["fleet_id"]):
                return (time.perf_counter() - started_s) * 1000
    return 5000


def break_buses(daemon, seconds):
    subscriber, draw, times_ms = daemon.subscribe(), random.Random(2), []
    depots = [depot["depot_id"] for depot in daemon.ok("snapshot")["depots"]]
    until_s = time.monotonic() + seconds
    while (started_s := time.monotonic()) < until_s:
        snapshot = daemon.ok("snapshot", depot_id=depots[len(times_ms) % len(depots)])
        soon = [trip for trip in snapshot["trips"] if trip["state"] == "planned"
                and 600 < seconds_of(trip["departure"]) - seconds_of(snapshot["now"]) < 3000]
        times_ms.append(time_breakdown(daemon, subscriber, draw.choice(soon)))
        time.sleep(max(0, started_s + 1 / BREAKDOWNS_A_SECOND - time.monotonic()))
    return times_ms


def percentile(values, share):
    return sorted(values)[min(len(values) - 1, int(share * len(values)))]


def cpu_seconds(pid):
    fields = Path(f"/proc/{pid}/stat").read_text().split()
    return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")


def run_load(folder, network, seconds, rate):
    endpoints = {name: free_endpoint() for name in ("updates", "schedule", "control")}
    settings = {"network": network, "clock": "system", "service_date": None, "timezone": zone_of_the_morning_peak(),
                "zeromq": endpoints, "limits": {"messages_per_s": 0}}
    processes = multiprocessing.get_context("spawn")
    sent, gaps, done, status_ms = processes.Value("q"), processes.RawValue("q"), processes.Event(), processes.Queue()
    sender = processes.Process(target=send, args=(endpoints["updates"], delay_messages(network), seconds, rate, sent),
                               daemon=True)
    others = [processes.Process(target=listen, args=(endpoints["schedule"], SUBSCRIBERS - 1, done, gaps), daemon=True),
              processes.Process(target=ask_status, args=(endpoints["control"], done, status_ms), daemon=True)]
    with Daemon(folder, settings) as daemon:
        for process in [*others, sender] if rate else [sender]:
            process.start()
        wait_until(lambda: daemon.ok("status")["counters"]["updates_applied"])
        started_s, started_cpu_s, result = time.monotonic(), cpu_seconds(daemon.process.pid), {}
        breakdown_ms = break_buses(daemon, seconds - 1) if rate else []
        sender.join()
        wait_until(lambda: sum(daemon.ok("status")["counters"][f"updates_{kind}"] for kind in ("applied", "ignored"))
                   >= sent.value + len(breakdown_ms))
        elapsed_s = time.monotonic() - started_s
        result.update(rate=sent.value / elapsed_s, cores=(cpu_seconds(daemon.process.pid) - started_cpu_s) / elapsed_s,
                      memory_mib=daemon.memory_kib() / 1024, replans=daemon.ok("status")["replans"])
        done.set()
        if rate:
            result.update(status_ms=percentile(status_ms.get(), 0.99), breakdown_ms=percentile(breakdown_ms, 0.99),
                          median_breakdown_ms=percentile(breakdown_ms, 0.5), breakdowns=len(breakdown_ms))
            for process in others:
                process.join()
                assert process.exitcode == 0
    stored, = daemon.query("SELECT count(*) FROM journal WHERE type = 'trip.delay'")[0]
    return {**result, "lost": sent.value - stored, "missed_publications": gaps.value}


def run_bare_loop(folder, network, seconds, program):
    """The same flood into a program that only stores it."""
    endpoint, sent = free_endpoint(), multiprocessing.Value("q")
    folder.mkdir(exist_ok=True)
    with subprocess.Popen([program, endpoint, folder / "bare.db"], stdout=subprocess.PIPE) as loop:
        send(endpoint, delay_messages(network), seconds, 0, sent)
        return json.loads(loop.communicate()[0])


if __name__ == "__main__":
    arguments = Path(sys.argv[1]), Path(sys.argv[2]).resolve(), int(sys.argv[3])
    last = sys.argv[4]
    outcome = run_load(*arguments, int(last)) if last.isdigit() else run_bare_loop(*arguments, last)
    Path(sys.argv[1], "result.json").write_text(json.dumps(outcome))
