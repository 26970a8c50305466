"""The commands that talk to a daemon, and those that work on its database."""
import json
import os
import re
import shlex
import sqlite3
import stat
from contextlib import closing

import pytest
import zmq.auth
from daemon import DATE, FOUR_TRIPS, ROOT, Daemon, write_network

HISTORY = "service_date,trip_id,actual_departure,actual_arrival\n2026-03-02,1,09:00:00,10:20:00\n"


@pytest.fixture
def daemon(tmp_path, request):
    with Daemon(tmp_path, {"dispatch": {"fleet": 2, **getattr(request, "param", {})}}) as running:
        running.clock("09:30:00")
        yield running


@pytest.fixture
def order(layover, daemon):
    return lambda line: layover.text(*shlex.split(line), "--config", daemon.config)


def buses(daemon):
    return {trip_id: trip["vehicle_id"] for trip_id, trip in daemon.trips().items()}


def test_a_delay_swaps_the_buses_and_the_lists_say_why(daemon, order):
    before = buses(daemon)
    assert order("decisions") == f"No decisions on {DATE} at 09:30.\n"
    assert order("delay 1 15") == "Done.\n"
    daemon.clock("09:50:00")
    assert buses(daemon) == {**before, "3": before["4"], "4": before["3"]}
    assert f"bus {before['4']} takes 3" in order("decisions") and "15 minutes late" in order("decisions")
    assert "No decisions" in order("decisions --after 1")
    assert [line.split()[0] for line in order(f"trips --bus {before['1']}").splitlines()[2:]] == ["1", "4"]


def test_status(layover, daemon, order):
    order("delay 1 1")
    assert "2 trips started" in order("status --check")
    assert json.loads(order("status --json"))["counters"]["updates_applied"] == 1
    daemon.clock("09:55:00")
    assert "ALARM" in order("status")
    assert "feed_stale" in layover.refusal("status", "--check", "--config", daemon.config)


def test_what_if_shows_the_effect_and_changes_nothing(daemon, order):
    before = daemon.trips()
    shown = order(f"breakdown {before['1']['vehicle_id']} --what-if")
    assert "Nothing has been changed" in shown and "Would be" in shown and "Late starts" in shown
    effect = json.loads(order("cancel 3 --what-if --json"))
    assert (effect["before"]["cancelled"], effect["after"]["cancelled"]) == (0, 1)
    assert [(trip["trip_id"], trip["after"]["state"]) for trip in effect["trips"]] == [("3", "cancelled")]
    assert daemon.trips() == before and daemon.ok("decisions")["decisions"] == []


def test_pin_swap_and_undo(daemon, order):
    before = buses(daemon)
    assert "#1 by Night desk: " in order(f"pin 3 {before['4']} --by 'Night desk'")
    assert buses(daemon)["3"] == before["4"] and "pinned" in order("trips")
    assert "known already" in order(f"pin 3 {before['4']}")
    order("undo")
    assert buses(daemon) == before
    order(f"swap 3 {before['4']}")
    assert buses(daemon) == {**before, "3": before["4"], "4": before["3"]}
    order("unpin 3")
    assert "pinned" not in daemon.trips()["3"]["flags"]


def test_disruptions(daemon, order):
    order("cancel 4")
    assert daemon.trips()["4"]["state"] == "cancelled"
    order("restore 4")
    order("retime 4 10:30")
    assert (daemon.trips()["4"]["state"], daemon.trips()["4"]["arrival"]) == ("planned", "11:15:00")
    order("add-trip extra B 12:00 C 12:30 --route X")
    assert [daemon.trips()["extra"][field] for field in ("from_stop", "arrival", "route_id")] == ["B", "12:30:00", "X"]
    order("spare 901 --at A --time 9:45")
    for command, out in [("breakdown 901", True), ("return 901 --at B", False)]:
        order(command)
        spare = daemon.ok("snapshot")["vehicles"][-1]
        assert (spare["vehicle_id"], spare["out_of_service"]) == ("901", out)


@pytest.mark.parametrize("daemon", [{"ask_first": True}], indirect=True)
@pytest.mark.parametrize("answer", ["accept", "reject"])
def test_proposals(daemon, order, answer):
    before = buses(daemon)
    order("delay 1 15")
    daemon.clock("09:32:00")
    assert "#1 proposed, until 09:4" in order("proposals")
    assert f"#1 {answer}ed by Desk" in order(f"{answer} 1 --by Desk")
    assert (buses(daemon) == before) == (answer == "reject") and "No proposals" in order("proposals")


def test_refusals_name_the_cause(layover, daemon):
    for line, cause in [("cancel 99", '"99"'), ("pin 3 nosuch", "nosuch"), ("accept x", "not a decision's number"),
                        ("delay 1 soon", "minutes"), ("retime 3 25:61", "25:61"), ("trips --depot Z", '"Z"'),
                        ("cancel 3 --date 2026-01-01", "2026-01-01"), ("cancel \udcff", "UTF-8"),
                        ("send '{\"type\": '", "not valid JSON"), ("send trip.delay 900", "FIELD=TEXT"),
                        ("send", "either"), ("watch --depot Z", '"Z"')]:
        assert cause in layover.refusal(*shlex.split(line), "--config", daemon.config, errors="replace")
    refused = layover.run("cancel", "99", "--json", "--config", daemon.config)
    assert refused.returncode == 1 and json.loads(refused.stdout)["code"] == "refused"


def test_send(layover, daemon, order, tmp_path):
    assert json.loads(order("send trip.delay trip_id=1 delay_s:=60"))["outcome"] == "applied"
    assert layover.json("send", '{"type": "status", "id": 7}', env={**os.environ, "LAYOVER_CONFIG": daemon.config})[
        "id"] == 7
    lines = '{"type": "trip.cancel", "trip_id": "99"}\r\n\r\n{"type": "trip.cancel", "trip_id": "3"}\r\n'
    (tmp_path / "saved.jsonl").write_bytes(lines.encode("utf-16"))
    assert "saved.jsonl:1: " in layover.refusal("send", "--file", tmp_path / "saved.jsonl", "--config", daemon.config)
    assert daemon.trips()["3"]["state"] == "cancelled"
    spread = json.dumps({"type": "trip.restore", "trip_id": "3"}, indent=1)
    assert layover.json("send", "--file", "-", "--config", daemon.config, input=spread)["sent"] == 1


def test_a_daemon_that_is_away(layover, daemon):
    daemon.stop()
    assert "is it running" in layover.refusal("cancel", "3", "--timeout", "0.1", "--config", daemon.config)
    assert "--config" in layover.refusal("status", env={"PATH": os.defpath})


def test_keys(layover, tmp_path):
    public = {name: layover.json("keys", tmp_path / name)["public_key"] for name in ("server", "desk", "wall", "other")}
    desk_public, desk_secret = zmq.auth.load_certificate(tmp_path / "desk")
    assert zmq.curve_public(desk_secret) == desk_public == public["desk"].encode()
    assert stat.S_IMODE((tmp_path / "desk").stat().st_mode) == 0o600
    assert "exists" in layover.refusal("keys", tmp_path / "desk")
    assert layover.text("keys", tmp_path / "desk", "--show") == public["desk"] + "\n"
    assert "no secret-key" in layover.refusal("keys", zmq.auth.create_certificates(tmp_path, "pair")[0], "--show")

    security = {"server_key_file": "server", "server_public_key": public["server"], "client_key_file": "desk",
                "clients": [{"name": name, "role": role, "public_key": public[name]}
                            for name, role in [("desk", "dispatcher"), ("wall", "viewer")]]}
    keys = {"curve_serverkey": public["server"].encode(), "curve_publickey": desk_public,
            "curve_secretkey": desk_secret}
    with Daemon(tmp_path, {"security": security}, keys=keys) as daemon:
        cancel = ["cancel", "3", "--config", daemon.config]
        assert "viewer" in layover.refusal(*cancel, "--set", f"security.client_key_file={tmp_path}/wall")
        assert "know the key" in layover.refusal(*cancel, "--set", f"security.client_key_file={tmp_path}/other",
                                                 "--timeout", "0.3")
        assert daemon.trips()["3"]["state"] == "planned"
        layover.text(*cancel)
        assert daemon.trips()["3"]["state"] == "cancelled"


def test_imported_timetables_take_effect_on_their_dates(layover, tmp_path):
    database = ["--db", tmp_path / "layover.db"]
    winter = write_network(tmp_path / "winter")
    (winter / "history.csv").write_text(HISTORY)
    assert layover.json("import", "network", winter, *database)["trips"] == 4
    summer = write_network(tmp_path / "summer", FOUR_TRIPS[:2])
    assert "from 2026-03-04 on" in layover.text("import", "network", summer, "--from", "2026-03-04", *database)
    assert layover.json("check", *database)["history_days"] == 1
    with Daemon(tmp_path, {"network": None}) as daemon:
        assert len(daemon.trips()) == 4
        daemon.clock("08:00:00", service_date="2026-03-04")
        assert len(daemon.trips(service_date="2026-03-04")) == 2


def test_a_gtfs_feed_is_imported_day_by_day(layover, tmp_path):
    feed = tmp_path / "feed"
    feed.mkdir()
    for name, text in {
        "agency": "agency_name,agency_timezone\nSynthetic,UTC",
        "stops": "stop_id,stop_name,stop_lat,stop_lon\nA,Alpha,50,10\nB,Beta,50.05,10",
        "routes": "route_id,route_type\nR,3",
        "trips": "route_id,service_id,trip_id\nR,S,T",
        "stop_times": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\nT,9:00:00,9:00:00,A,1\n"
                      "T,9:30:00,9:30:00,B,2",
        "calendar_dates": f"service_id,date,exception_type\nS,20260301,1\nS,{DATE.replace('-', '')},1",
    }.items():
        (feed / f"{name}.txt").write_text(text + "\n")
    command = ["import", "network", feed, "--db", tmp_path / "layover.db"]
    assert "no bus trips" in layover.refusal(*command, "--date", "2026-03-02")
    assert not (tmp_path / "layover.db").exists()
    assert layover.json(*command) == {"ok": True, "trips": 1, "first_date": "2026-03-01", "last_date": DATE}
    with Daemon(tmp_path, {"network": None}) as daemon:
        assert daemon.trips()["T"]["to_name"] == "Beta"


def test_history_and_scenarios(layover, tmp_path):
    database = ["--db", tmp_path / "layover.db"]
    files = {"history": HISTORY, "broken": HISTORY.replace("03-02", "02-27") + "2026-02-27,2,09:00:00,late\n",
             "tides": "service_date,trip_id_performed,trip_id_scheduled,vehicle_id,actual_trip_start,actual_trip_end\n"
                      "2026-02-26,p1,1,7,2026-02-26T09:00:00Z,2026-02-26T10:05:00Z\n",
             "snow": "trip_id,actual_departure,actual_arrival\n1,09:00:00,10:30:00\n"}
    for name, text in files.items():
        (tmp_path / f"{name}.csv").write_text(text)
    assert layover.json("import", "history", tmp_path / "history.csv", tmp_path / "tides.csv", *database,
                        "--set", "timezone=UTC") == {"ok": True, "days": 2, "records": 2}
    assert "broken.csv:3" in layover.refusal("import", "history", tmp_path / "broken.csv", *database)
    assert "--name" in layover.refusal("import", "scenario", tmp_path / "snow.csv", *database)
    layover.text("import", "scenario", tmp_path / "snow.csv", "--name", "snow", "--weight", "2.5", *database)
    with closing(sqlite3.connect(tmp_path / "layover.db")) as connection:
        assert any("'snow'" in line and "2.5" in line for line in connection.iterdump())
    assert [layover.json("check", *database)[count] for count in ("history_days", "scenarios")] == [2, 1]
    layover.text("remove", "scenario", "snow", *database)
    assert "snow" in layover.refusal("remove", "scenario", "snow", *database)


def test_a_backup_of_a_running_daemon_resumes_its_day(layover, daemon, order, tmp_path):
    order("cancel 3")
    copy = tmp_path / "restored" / "layover.db"
    copy.parent.mkdir()
    order(f"backup {copy}")
    assert "exist" in layover.refusal("backup", copy, "--config", daemon.config)
    assert layover.json("check", "--db", copy)["days"] == 1
    with Daemon(copy.parent, {"dispatch": {"fleet": 2}}) as restored:
        assert restored.trips() == daemon.trips()
    with copy.open("r+b") as file:
        file.truncate(copy.stat().st_size // 2)
    assert str(copy) in layover.refusal("check", "--db", copy)
    assert "missing.db" in layover.refusal("remove", "scenario", "x", "--db", tmp_path / "missing.db")
    assert not (tmp_path / "missing.db").exists()


def test_the_sample_settings_hold_with_every_example_switched_on(layover, tmp_path):
    sample = (ROOT / "config" / "layover.yaml").read_text().splitlines()
    switched = [re.sub(r"^#(?=\w|  )", "", line) for line in sample]
    assert "  change: 400" in switched and "depots:" in switched
    for lines in (sample, switched):
        (tmp_path / "layover.yaml").write_text("\n".join(lines))
        # The settings are read before the database that is not there.
        assert "absent.db" in layover.refusal("check", "--config", tmp_path / "layover.yaml", "--db", "absent.db")
