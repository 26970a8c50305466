"""The daemon on one day: updates, re-plans, publications, orders and restarts."""
import csv

import pytest
import zmq

from daemon import DATE, FOUR_TRIPS, TOWN, Daemon, seconds_of, swapped, time_text, wait_until, write_network


def read_csv(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def assert_replays_the_same(layover, daemon, trips, date=DATE):
    out = daemon.folder / "replayed.csv"
    day = layover.json("replay", "--db", daemon.database, "--date", date, "--out", out)["days"][0]
    replayed = {row["trip_id"]: (row["vehicle_id"], row["departure"], row["arrival"]) for row in read_csv(out)}
    assert replayed == {trip_id: (trip["vehicle_id"], trip["departure"], trip["arrival"])
                        for trip_id, trip in trips.items() if trip["state"] == "done"}
    return day


@pytest.mark.threaded
def test_a_delay_swaps_two_buses_and_the_day_replays(layover, tmp_path):
    with Daemon(tmp_path) as daemon:
        subscriber = daemon.subscribe()
        daemon.clock("09:30:00")
        assert not swapped(daemon.buses())
        daemon.ok("trip.delay", trip_id="1", delay_s=900)
        change = subscriber.until(lambda message: message.get("decisions"))
        assert change["topic"] == "depot/D/" and {trip["trip_id"] for trip in change["trips"]} >= {"3", "4"}
        assert swapped(daemon.buses())
        daemon.clock("12:00:00")
        trips = daemon.trips()
    assert [trip["departure"] for trip in trips.values()] == [trip[2] for trip in FOUR_TRIPS]
    assert assert_replays_the_same(layover, daemon, trips)["late_percent"] == 0
    assert daemon.query("SELECT finished FROM days") == [(1,)]
    assert daemon.query("SELECT count(*) FROM day_trips WHERE state = 'done'") == [(4,)]


def test_the_smallest_configuration_runs(shared, tmp_path):
    settings = {"network": shared / "data/networks/four-trips", "timezone": None}
    with Daemon(tmp_path, settings) as daemon:
        daemon.clock("09:30:00")
        daemon.push("trip.delay", trip_id="1", delay_s=900)
        daemon.clock("10:30:00")
        assert swapped(daemon.buses())


def test_repeats_and_older_reports_change_nothing(tmp_path):
    with Daemon(tmp_path) as daemon:
        daemon.clock("09:30:00")
        reports = [("09:20:00", 60), ("09:20:00", 60), ("09:10:00", 900)]
        outcomes = [daemon.ok("trip.delay", trip_id="1", delay_s=delay_s, as_of=as_of)["outcome"]
                    for as_of, delay_s in reports]
        assert outcomes == ["applied", "ignored", "ignored"]
        assert daemon.trips()["1"]["delay_s"] == 60
        assert daemon.query("SELECT type, delay_s FROM journal WHERE type != 'plan'") == [("trip.delay", 60)]


def test_bad_messages_are_named_and_do_no_harm(layover, tmp_path):
    with Daemon(tmp_path, {"limits": {"message_bytes": 2000}}) as daemon:
        for message, code, cause in [(b'{"type": "trip.cancel", "trip_id": "99"}', "refused", '"99"'),
                                     (b'{"type": "trip.cancel", ', "invalid", "JSON"),
                                     (b"", "invalid", ""),
                                     (b'{"type": "trip.cancle"}', "invalid", "trip.cancle"),
                                     (b'{"type": "snapshot", "service_date": "2020-01-01"}', "no_day", "2020-01-01"),
                                     (b'{"type": "snapshot", "depot_id": "X"}', "refused", '"X"'),
                                     (b'{"type": "clock", "time": 4000000000}', "refused", "days ahead"),
                                     (b" " * 2001, "too_large", "limits.message_bytes")]:
            reply = daemon.exchange(message)
            assert (reply["ok"], reply["code"]) == (False, code) and cause in reply["error"], reply
        daemon.control.send_multipart([b'{"type": "status"}'] * 20)
        assert daemon.control.recv_json()["code"] == "too_large"
        daemon.push("trip.cancel", trip_id="ninety-eight")
        daemon.push("snapshot")
        wait_until(lambda: 'unknown trip "ninety-eight"' in daemon.log() and "gives no reply" in daemon.log())
        batch = daemon.ask("batch", updates=[{"type": "trip.cancel", "trip_id": trip} for trip in ("99", "4")])
        assert (batch["code"], batch["applied"]) == ("partial", 1)
        assert daemon.ok("status")["refused"]["refused"] == 5
        assert daemon.query("SELECT trip_id FROM journal WHERE type != 'plan'") == [("4",)]
        layover.text("check", "--config", daemon.config)


def test_bad_settings_and_files_are_named(tmp_path):
    daemon = Daemon(tmp_path, {"dispatch": {"peroid_min": 5}})
    for options in [(), ("--check",)]:
        assert "peroid_min" in daemon.refusal(*options)
    daemon.configure({"dispatch": None, "service_date": None})
    assert "service_date" in daemon.refusal("--check")
    daemon.configure({"service_date": DATE})
    (tmp_path / "network/history.csv").write_text("service_date,trip_id\n2026-03-02,1\n")
    for options in [("--check",), ()]:
        assert "history.csv" in daemon.refusal(*options)
    (tmp_path / "network/history.csv").unlink()
    daemon.database.unlink()
    assert daemon.run("--check").returncode == 0
    write_network(tmp_path / "network", [("1", "A", "nine", "B", "10:00:00", "b")])
    for options in [(), ("--check",)]:
        assert "trips.csv:2" in daemon.refusal(*options)
    assert not daemon.database.exists()
    daemon.close()


@pytest.mark.threaded
def test_pushed_updates_count_before_the_request_that_follows(tmp_path):
    with Daemon(tmp_path) as daemon:
        for first in (1, 2001):
            for delay_s in range(first, first + 2000):
                daemon.push("trip.delay", trip_id="4", delay_s=delay_s)
            assert daemon.trips()["4"]["delay_s"] == delay_s


def test_a_dealer_gets_every_reply_in_order(tmp_path):
    with Daemon(tmp_path) as daemon:
        dealer = daemon.connect(zmq.DEALER, "control")
        for number in range(3000):
            dealer.send_json({"type": "trip.delay", "trip_id": "4", "delay_s": number % 200, "id": number})
        replies = [dealer.recv_json() for _ in range(3000)]
        assert [(reply["id"], reply["ok"]) for reply in replies] == [(number, True) for number in range(3000)]
        assert daemon.ok("status")["counters"]["commits"] < 1500


def run_town_morning(folder, threads):
    # A deadline is the one thing that may make two runs differ, and a sanitizer can reach the default.
    settings = {"network": TOWN, "service": {"threads": threads, "solve_deadline_ms": 3600000},
                "dispatch": {"period_min": 15}, "scenarios": {"days": 3}}
    with Daemon(folder, settings) as daemon:
        for hour in range(7, 9):
            daemon.clock(time_text(hour * 3600))
            running = [trip for trip in daemon.trips().values() if trip["state"] == "running"]
            daemon.ok("batch", updates=[{"type": "trip.delay", "trip_id": trip["trip_id"], "delay_s": 1200}
                                        for trip in running[::3]])
            daemon.ok("vehicle.out", vehicle_id=running[1]["vehicle_id"])
        live = daemon.ok("snapshot")
        daemon.kill()
        resumed = daemon.start().ok("snapshot")
        assert all(resumed[part] == live[part] for part in ("trips", "vehicles", "decisions"))
        return daemon, daemon.trips(), daemon.query("SELECT * FROM plan_changes")


@pytest.mark.threaded
def test_an_external_clock_gives_the_same_day_on_any_threads(layover, tmp_path):
    daemon, trips, plans = run_town_morning(tmp_path / "one", 1)
    assert (trips, plans) == run_town_morning(tmp_path / "four", 4)[1:] and len(plans) > 3
    layover.text("check", "--db", daemon.database)


def test_a_console_can_follow_one_depot_without_a_gap(tmp_path):
    with Daemon(tmp_path, {"network": TOWN, "dispatch": {"period_min": 15}}) as daemon:
        depot_id = daemon.ok("snapshot")["depots"][0]["depot_id"]
        topic = f"depot/{depot_id}/"
        subscriber = daemon.subscribe(topic)
        snapshot = daemon.ok("snapshot", depot_id=depot_id)
        mirror, last_seq = {trip["trip_id"]: trip for trip in snapshot["trips"]}, snapshot["seq"]
        daemon.clock("07:00:00")
        daemon.ok("vehicle.out", vehicle_id=snapshot["vehicles"][0]["vehicle_id"])
        daemon.clock("08:00:00")
        expected = daemon.trips(depot_id=depot_id)
        assert mirror != expected
        while mirror != expected:
            change = subscriber.until(lambda message: message["type"] == "change" and message["seq"] > last_seq)
            assert change["topic"] == topic and change["prev"] <= last_seq
            last_seq = change["seq"]
            for trip in change["trips"]:
                mirror[trip["trip_id"]].update(trip)


@pytest.mark.parametrize("end", ["stop", "kill"])
def test_orders_and_proposals_outlast_a_restart(tmp_path, end):
    with Daemon(tmp_path, {"dispatch": {"ask_first": True}}) as daemon:
        def restart():
            before = daemon.ok("snapshot")
            getattr(daemon, end)()
            after = daemon.start().ok("snapshot")
            assert after["seq"] > before["seq"] and after["run"] != before["run"]
            for part in ("now", "trips", "vehicles", "decisions"):
                assert after[part] == before[part]
            return after["decisions"]

        daemon.clock("09:55:00")
        daemon.ok("trip.delay", trip_id="1", delay_s=900)
        proposal, = restart()
        assert proposal["state"] == "proposed" and not swapped(daemon.buses())
        daemon.ok("decision.reject", number=proposal["number"], by="O'Brien; --")
        daemon.ok("trip.pin", trip_id="4", vehicle_id=daemon.buses()["4"], by="night desk")
        assert [(decision["state"], decision["by"]) for decision in restart()] == [
            ("rejected", "O'Brien; --"), ("applied", "night desk")]
        daemon.clock("10:10:00")
        assert "pinned" in daemon.trips()["4"]["flags"] and len(daemon.ok("decisions")["decisions"]) == 2
        assert daemon.query("SELECT type, decided_by, at_s FROM journal WHERE decided_by NOT NULL") == [
            ("decision.reject", "O'Brien; --", 35700), ("trip.pin", "night desk", 35700)]


@pytest.mark.threaded
def test_what_if_changes_nothing(tmp_path):
    with Daemon(tmp_path) as daemon:
        daemon.clock("09:30:00")
        before = daemon.trips()
        reply = daemon.ok("trip.delay", trip_id="1", delay_s=900, what_if=True)
        after = {trip["trip_id"]: trip["after"]["vehicle_id"] for trip in reply["trips"]}
        assert after["3"] == before["4"]["vehicle_id"] and reply["decisions"]
        assert not daemon.ask("vehicle.out", vehicle_id="none", what_if=True)["ok"]
        assert daemon.trips() == before and daemon.query("SELECT count(*) FROM journal") == [(0,)]


def test_a_reload_takes_good_settings_and_refuses_bad_ones(layover, tmp_path):
    with Daemon(tmp_path) as daemon:
        daemon.clock("09:30:00")
        assert "costs.chnage" in daemon.reload({"costs": {"chnage": 1}})
        assert "database takes a restart" in daemon.reload({"costs": None, "database": "other.db"})
        assert daemon.reload({"database": "layover.db", "costs": {"change": 1000000}}) is None
        daemon.ok("trip.delay", trip_id="1", delay_s=900)
        assert not swapped(daemon.buses())
        assert daemon.reload({"costs": None}) is None
        assert swapped(daemon.buses())
        daemon.clock("12:00:00")
        assert_replays_the_same(layover, daemon, daemon.trips())


@pytest.mark.full_size
def test_a_real_day_from_start_to_end(layover, shared, tmp_path):
    carta, date = shared / "data/networks/carta", "2020-02-20"
    records = [row for row in read_csv(carta / "history.csv") if row["service_date"] == date]
    reports = sorted((seconds_of(row[column]), kind, row["trip_id"]) for row in records
                     for kind, column in [("trip.departed", "actual_departure"), ("trip.arrived", "actual_arrival")])
    with Daemon(tmp_path, {"network": carta, "service_date": date, "dispatch": {"period_min": 5}}) as daemon:
        for minute in range(4 * 60, 27 * 60, 5):
            daemon.clock(time_text(minute * 60))
            due = [{"type": kind, "trip_id": trip_id, "time": time_text(time_s)}
                   for time_s, kind, trip_id in reports if (minute - 5) * 60 < time_s <= minute * 60]
            if due:
                daemon.ok("batch", updates=due)
        trips = daemon.trips()
        assert daemon.alarms() == {}
    assert len(trips) == 1314 and {trip["state"] for trip in trips.values()} == {"done"}
    assert daemon.query("SELECT count(*) FROM history WHERE service_date = ?", date) == [(len(records),)]
    assert_replays_the_same(layover, daemon, trips, date)


def test_the_blocks_come_back_with_a_bus_that_had_no_spare(tmp_path):
    with Daemon(tmp_path, {"network": TOWN, "dispatch": {"period_min": 15}, "scenarios": {"use": "none"}}) as daemon:
        def outlook_after(kind, time):
            daemon.clock(time)
            daemon.ok(kind, vehicle_id="north-1")
            daemon.clock(time)
            return daemon.ok("status")["days"][0]["outlook"]

        short = outlook_after("vehicle.out", "08:00:00")
        mended = outlook_after("vehicle.in", "08:30:00")
        reasons = " ".join(decision["reason"] for decision in daemon.ok("snapshot")["decisions"])
    assert short["uncovered"] == mended["uncovered"] == 0
    assert mended["changes"] < short["changes"] / 4 and mended["late_trips"] <= short["late_trips"]
    assert "trips that had no bus" in reasons and "changes to the blocks" in reasons
