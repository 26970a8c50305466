"""Crashes, bad disks, bad solves, floods, and the service manager."""
import json
import os
import resource
import signal
import socket
import sqlite3
import time
from contextlib import closing

import pytest
import zmq

from daemon import BUILD, PATIENCE_S, TOWN, Daemon, Faults, swapped, wait_until
from drive_kills import run_kills

# A sanitizer keeps freed memory aside.
measures_memory = pytest.mark.skipif(BUILD.name.endswith("san"), reason="memory is not measured under a sanitizer")


@pytest.fixture
def faults(tmp_path):
    return Faults(tmp_path)


def test_twenty_kills_lose_nothing(tmp_path):
    result = run_kills(tmp_path, 20)
    assert result["acknowledged"] > 20 and result["decisions"] > 0


def delay(daemon, delay_s):
    return daemon.ask("trip.delay", trip_id="1", delay_s=delay_s)


@pytest.mark.threaded
@pytest.mark.parametrize("fault", ["disk_full", "disk_dead", "sync_fails"])
def test_a_bad_disk_acknowledges_nothing_and_recovers(layover, tmp_path, faults, fault):
    with Daemon(tmp_path, environment=faults.environment) as daemon:
        daemon.clock("09:30:00")
        before = daemon.trips()
        with faults.during(fault):
            daemon.push("trip.delay", trip_id="4", delay_s=30)
            wait_until(lambda: "storage" in daemon.alarms())
            daemon.push("trip.delay", trip_id="4", delay_s=45)
            for reply in (delay(daemon, 900), daemon.ask("trip.cancel", trip_id="3"),
                          daemon.ask("clock", time="10:30")):
                assert reply["code"] == "storage" and "layover.db" in reply["error"]
            assert daemon.trips() == before and daemon.ok("snapshot")["now"] == "09:30:00"
        wait_until(lambda: not daemon.alarms())
        assert daemon.trips()["4"]["delay_s"] == 45 and not swapped(daemon.buses())
        assert delay(daemon, 900)["ok"] and swapped(daemon.buses())
        after = daemon.trips()
        daemon.kill()
        assert daemon.start().trips() == after
        assert daemon.query("SELECT delay_s FROM journal WHERE type != 'plan'") == [(30,), (45,), (900,)]
        layover.text("check", "--db", daemon.database)


def test_a_file_size_limit_loses_no_acknowledged_update(tmp_path):
    with Daemon(tmp_path) as daemon:
        unlimited = resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (400_000, unlimited[1]))
        stored, refusals = [], 0
        for number in range(5000):
            if daemon.ask("trip.delay", trip_id="4", delay_s=number, by="x" * 1000)["ok"]:
                stored.append((number,))
            elif (refusals := refusals + 1) == 5:
                break
        assert stored and refusals == 5
        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, unlimited)
        assert delay(daemon, 7)["ok"]
        daemon.kill()
        assert daemon.query("SELECT delay_s FROM journal WHERE trip_id = '4'") == stored


@pytest.mark.threaded
def test_nobody_hears_of_an_update_before_it_is_on_disk(tmp_path, faults):
    with Daemon(tmp_path, environment=faults.environment) as daemon:
        daemon.clock("09:30:00")
        subscriber, sender = daemon.subscribe(), daemon.connect(zmq.REQ, "control")
        seq = daemon.ok("snapshot")["seq"]
        with faults.during("sync_hangs"):
            sender.send_json({"type": "trip.delay", "trip_id": "1", "delay_s": 900})
            wait_until(lambda: daemon.ok("status")["replans"]["changed"])
            last = daemon.ok("status")["seq"]
            assert subscriber.until(lambda message: message["seq"] > last or (
                message["seq"] > seq and message["type"] == "change"))["type"] == "heartbeat"
            assert not sender.poll(0)
        assert sender.recv_json()["ok"]
        subscriber.until(lambda message: message.get("decisions"))


@pytest.mark.threaded
@pytest.mark.parametrize("fault, cause", [("solver_fails", "a fault for a test"), ("solver_hangs", "deadline")])
def test_a_bad_solve_costs_one_replan(tmp_path, faults, fault, cause):
    with Daemon(tmp_path, {"service": {"threads": 1}}, faults.environment) as daemon:
        daemon.clock("09:30:00")
        daemon.reload({"service": {"threads": 1, "solve_deadline_ms": 200}})
        daemon.trips()
        with faults.during(fault):
            assert delay(daemon, 900)["ok"] and not swapped(daemon.buses())
            assert cause in daemon.alarms()["replan_failed"]
        daemon.reload({"service": {"threads": 1}})
        daemon.clock("09:31:00")
        assert swapped(daemon.buses()) and not daemon.alarms()
        assert daemon.ok("status")["replans"]["failed"] == 1


def test_the_service_manager_hears_of_readiness_and_of_a_stuck_loop(tmp_path, faults):
    daemon = Daemon(tmp_path, {"clock": "system", "service_date": None}, faults.environment)
    manager = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
    manager.bind(f"{daemon.socket_folder}/notify")
    daemon.environment.update(NOTIFY_SOCKET=manager.getsockname(), WATCHDOG_USEC="300000")

    def hear(wanted):
        manager.settimeout(PATIENCE_S)
        while wanted not in manager.recv(1000).decode():
            pass

    def is_silent():
        manager.settimeout(0.5)
        try:
            return not manager.recv(1000)
        except TimeoutError:
            return True

    with closing(manager), closing(daemon):
        daemon.launch()
        hear("READY=1")
        hear("WATCHDOG=1")
        with faults.during("loop_hangs"):
            wait_until(is_silent)
        hear("WATCHDOG=1")
        daemon.process.send_signal(signal.SIGHUP)
        hear("RELOADING=1")
        hear("READY=1")
        daemon.process.terminate()
        hear("STOPPING=1")
        manager.close()
        assert daemon.process.wait(PATIENCE_S) == 0


@measures_memory
def test_clients_that_never_read_cannot_grow_memory(tmp_path):
    with Daemon(tmp_path, {"network": TOWN, "limits": {"queued_messages": 20}}) as daemon:
        deaf = {"rcvhwm": 1, "rcvbuf": 1024}
        daemon.connect(zmq.SUB, "schedule", deaf).subscribe("")
        dealer, trips = daemon.connect(zmq.DEALER, "control", deaf), list(daemon.trips())
        before_kib = daemon.memory_kib()
        for delay_s in range(60):
            daemon.ok("batch", updates=[{"type": "trip.delay", "trip_id": trip, "delay_s": delay_s} for trip in trips])
        # Half a gigabyte, if they were all kept.
        for _ in range(2000):
            dealer.send_json({"type": "snapshot"})
        wait_until(lambda: daemon.ok("status")["refused"]["busy"] > 1700)
        assert daemon.memory_kib() - before_kib < 60_000 and "overload" in daemon.alarms()
        assert len(daemon.trips()) == len(trips)


@measures_memory
def test_a_flood_behind_a_hanging_disk_is_held_back(tmp_path, faults):
    with Daemon(tmp_path, environment=faults.environment) as daemon:
        pusher, sent = daemon.connect(zmq.PUSH, "updates", {"sndtimeo": 500}), 0
        before_kib = daemon.memory_kib()
        with faults.during("sync_hangs"), pytest.raises(zmq.Again):
            for sent in range(100_000):
                pusher.send(b'{"type": "trip.delay", "trip_id": "4", "delay_s": %d}' % (sent % 100))
        assert daemon.memory_kib() - before_kib < 60_000
        wait_until(lambda: daemon.ok("status")["counters"]["updates_applied"] == sent)


def test_a_client_past_the_rate_is_refused_and_others_are_not(tmp_path):
    with Daemon(tmp_path, {"limits": {"messages_per_s": 200}}) as daemon:
        dealer = daemon.connect(zmq.DEALER, "control")
        started_s = time.monotonic()
        for _ in range(5000):
            dealer.send(b'{"type": "trip.delay_clear"}')
        assert delay(daemon, 60)["ok"]
        taken = sum(json.loads(dealer.recv()).get("code") != "busy" for _ in range(5000))
        assert 200 <= taken <= 200 * (1 + time.monotonic() - started_s)


def test_two_daemons_cannot_share_a_database_or_a_socket(tmp_path):
    with Daemon(tmp_path / "first") as first, closing(Daemon(tmp_path / "second")) as second:
        os.symlink(first.database, second.database)
        for daemon in (first, second):
            assert "another layoverd" in daemon.refusal()
        second.configure({"database": "other.db", "zeromq": first.settings["zeromq"]})
        assert "another program is listening" in second.refusal()
        assert delay(first, 60)["ok"]


@pytest.mark.parametrize("sql, cause", [("PRAGMA user_version = 999", "newer version"),
                                        ("PRAGMA application_id = 7", "not a Layover database")])
def test_a_newer_or_foreign_database_is_refused_untouched(tmp_path, sql, cause):
    with Daemon(tmp_path) as daemon:
        daemon.stop()
        with closing(sqlite3.connect(daemon.database)) as database:
            database.execute(sql)
        before = daemon.database.read_bytes()
        assert cause in daemon.refusal() and cause in daemon.refusal("--check")
        assert daemon.database.read_bytes() == before
        daemon.database.write_text("trip_id,departure\n" * 100)
        assert "not a database" in daemon.refusal()


def test_a_backup_of_a_running_daemon_resumes(layover, tmp_path):
    with Daemon(tmp_path / "live") as live:
        live.clock("09:30:00")
        delay(live, 900)
        trips = live.trips()
        restored = Daemon(tmp_path / "restored")
        layover.text("backup", restored.database, "--db", live.database)
        assert "exists" in layover.refusal("backup", live.database, "--db", live.database)
        with restored:
            assert restored.trips() == trips
