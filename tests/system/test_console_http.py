"""The console's routes, guards and limits, against a real daemon."""
import json
import random
import signal
import socket
import subprocess

import pytest

from console import DISPATCHER, TOKEN, WITH_TOKEN, Console, shuttle_trips
from daemon import DATE, Daemon, time_text, wait_until, write_network


@pytest.fixture
def daemon(tmp_path):
    with Daemon(tmp_path, {"console": {**WITH_TOKEN["console"], "allowed_hosts": ["board.example.org"]}}) as running:
        running.clock("09:30:00")
        yield running


@pytest.fixture
def console(daemon):
    with Console(daemon.config) as running:
        yield running


def read_until_closed(connection):
    """Times out if the console keeps it open."""
    try:
        while connection.recv(1 << 16):
            pass
    except ConnectionResetError:
        pass


def test_the_least_settings_give_a_board_that_says_how_to_set_a_token(tmp_path):
    with Daemon(tmp_path) as daemon, Console(daemon.config) as console:
        feed = console.request("/gtfs-rt/trip-updates")
        assert (feed.status, feed.getheader("Content-Type")) == (200, "application/x-protobuf")
        page = console.request("/")
        assert page.status == 200 and b"<title>Layover" in page.body
        assert "default-src 'none'" in page.getheader("Content-Security-Policy")
        assert console.request("/", method="HEAD").body == b""
        assert console.request("/../layover.yaml").status == 404
        status, reply = console.order("trip.cancel", trip_id="3")
        assert status == 403 and "console.dispatchers" in reply["error"] and "read-only" in console.log()


def test_an_order_needs_a_token_and_bears_its_name(daemon, console):
    for token in (None, TOKEN[:-1], TOKEN + "x"):
        assert console.order("trip.cancel", token, trip_id="3")[0] == 401
    assert console.order("trip.cancel", trip_id="3", what_if=True)[1]["after"]["cancelled"] == 1
    assert daemon.trips()["3"]["state"] == "planned"

    assert console.order("trip.cancel", trip_id="3", by="Someone else", from_feed=True)[0] == 200
    assert daemon.trips()["3"]["state"] == "cancelled"
    assert daemon.ok("decisions")["decisions"][0]["by"] == DISPATCHER
    assert TOKEN not in console.log() + daemon.log()


def test_only_sound_orders_go_through(daemon, console):
    assert console.order("clock", time="23:00:00")[0] == 400
    assert console.order("batch", updates=[{"type": "trip.cancel", "trip_id": "3", "by": "Someone else"}])[0] == 400
    for body in (b"", b"[]", b"{", b'{"type": "trip.cancel", "type": "clock"}', b"\xff"):
        assert console.request("/api/order", body, Authorization=f"Bearer {TOKEN}").status == 400
    assert console.request("/api/order").status == 405
    status, reply = console.order("trip.cancel", trip_id="99")
    assert status == 409 and "99" in reply["error"]
    assert daemon.ok("snapshot")["now"] == "09:30:00" and daemon.ok("decisions")["decisions"] == []


def test_a_foreign_host_or_origin_is_refused_on_every_route(daemon, console):
    for path in ("/", "/board.js", "/metrics", "/api/events", "/api/days", "/gtfs-rt/trip-updates"):
        assert console.request(path, Host="elsewhere.example").status == 403
        assert console.request(path, Origin="http://elsewhere.example").status == 403
    for origin in ("null", f"http://127.0.0.1:{console.port + 1}"):
        assert console.order("trip.cancel", headers={"Origin": origin}, trip_id="3")[0] == 403
    assert daemon.trips()["3"]["state"] == "planned"
    assert console.metrics()["layover_console_refused_requests_total"] == 14

    assert console.request("/", Host="localhost:1234").status == 200
    assert console.request("/", Host="board.example.org", Origin="https://board.example.org").status == 200
    assert console.order("trip.cancel", headers={"Origin": console.url.rstrip("/")}, trip_id="3")[0] == 200


def test_large_requests_are_refused(console):
    for request, status in ((b"POST /api/order HTTP/1.1\r\nHost: localhost\r\nContent-Length: 16385\r\n\r\n", b"413"),
                            (b"GET / HTTP/1.1\r\nHost: localhost\r\nX-Long: " + b"a" * 16384 + b"\r\n\r\n", b"400")):
        connection = console.socket()
        connection.sendall(request)
        assert connection.recv(12).endswith(status)
    assert console.request("/").status == 200


def test_boards_and_connections_have_limits_and_are_given_back(console):
    boards = [console.events() for _ in range(65)]
    assert [board.response.status for board in boards] == [200] * 64 + [503]
    assert console.metrics()["layover_console_streams"] == 64
    idle = [console.socket() for _ in range(200)]
    read_until_closed(idle[-1])
    for connection in console.opened:
        connection.close()
    for board in boards:
        board.response.close()

    def only_ours_is_left():
        try:
            return console.metrics()["layover_console_connections"] == 1
        except ConnectionError:
            return False
    wait_until(only_ours_is_left)
    assert console.metrics()["layover_console_streams"] == 0


def test_requests_sent_ahead_are_answered_in_turn_even_if_the_peer_leaves(console):
    paths = (b"/metrics", b"/api/days") * 5
    requests = b"".join(b"GET %s HTTP/1.1\r\nHost: localhost\r\n\r\n" % path for path in paths)
    leaver = console.socket()
    leaver.sendall(requests)
    leaver.close()
    stayer = console.socket()
    stayer.sendall(requests + b"GET /nothing HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n")
    replies = stayer.makefile("rb").read()
    assert replies.count(b"HTTP/1.1 200") == 10 and replies.count(b"HTTP/1.1 404") == 1


def test_a_stalled_board_is_cut_off_while_others_go_on(tmp_path):
    # Long names make each change large, so that the queue fills in a few rounds.
    trips = [(trip, a * 250, start, b * 250, end, block) for trip, a, start, b, end, block in shuttle_trips(40, 20)]
    write_network(tmp_path / "network", trips)
    with Daemon(tmp_path, {"dispatch": {"planner": "none"}}) as daemon, Console(daemon.config) as console:
        stalled, reader = console.socket(), console.events()
        stalled.sendall(b"GET /api/events HTTP/1.1\r\nHost: localhost\r\n\r\n")
        reader.until("snapshots")
        for delay_s in range(7200, 7300):
            daemon.ok("batch", updates=[{"type": "trip.delay", "trip_id": f"t{bus}-0", "delay_s": delay_s}
                                        for bus in range(40)])
            reader.until("changes", lambda changes: any(trip["delay_s"] == delay_s for trip in changes[0]["trips"]))
            if console.metrics()["layover_console_dropped_streams_total"]:
                break
        metrics = console.metrics()
        assert (metrics["layover_console_dropped_streams_total"], metrics["layover_console_streams"]) == (1, 1)
        stalled.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
        read_until_closed(stalled)


def records_of(snapshot):
    return {(name, record[key]): record for name, key in (("trips", "trip_id"), ("vehicles", "fleet_id"),
                                                          ("decisions", "number")) for record in snapshot[name]}


def test_a_snapshot_and_its_changes_add_up_to_the_daemons_day(tmp_path):
    write_network(tmp_path / "network", shuttle_trips(6, 8), depots=("D", "E"))
    with Daemon(tmp_path) as daemon, Console(daemon.config) as console:
        events, chance = console.events(), random.Random(6)
        known = records_of(events.until("snapshots")[0])
        for step in range(40):
            trip = f"t{chance.randrange(6)}-{step // 6}"
            daemon.ask(**chance.choice([{"type": "trip.delay", "trip_id": trip, "delay_s": chance.randrange(1500)},
                                        {"type": "trip.cancel", "trip_id": trip},
                                        {"type": "vehicle.seen", "trip_id": trip, "vehicle_id": f"bus {step}"},
                                        {"type": "vehicle.add", "depot_id": "E"}]))
            daemon.clock(time_text(6 * 3600 + 240 * step))
        truth = records_of(daemon.ok("snapshot"))
        assert truth != known

        def caught_up():
            name, data = events.next()
            if name == "snapshots":
                known.clear()
            for part in data if name in ("snapshots", "changes") else []:
                known.update(records_of(part))
            return known == truth
        wait_until(caught_up)
        assert records_of(console.events().until("snapshots")[0]) == truth


def test_metrics_pass_promtool_and_follow_the_daemon(daemon, console):
    daemon.ok("trip.delay", trip_id="1", delay_s=1800)
    daemon.ok("trip.delay", trip_id="2", delay_s=1800)
    daemon.ask("trip.cancel", trip_id="99")
    daemon.clock("10:45:00")
    text = console.request("/metrics").body
    check = subprocess.run(["promtool", "check", "metrics"], input=text, capture_output=True)
    assert check.returncode == 0, check.stderr
    metrics, status = console.metrics(), daemon.ok("status")
    assert metrics["layover_up"] == 1
    assert metrics['layover_refused_messages_total{code="refused"}'] == 1
    assert metrics["layover_solve_seconds_count"] == status["replans"]["count"] > 0
    assert metrics["layover_feed_age_seconds"] == status["feed"]["age_s"]
    assert metrics[f'layover_unchanged_late_trips{{service_date="{DATE}"}}'] == 2
    assert metrics[f'layover_late_trips{{service_date="{DATE}"}}'] == status["days"][0]["figures"]["late_trips"]
    # Only these may be unknown, so a field that the daemon has renamed shows here.
    assert {name for name, value in metrics.items() if value != value} <= {"layover_solve_gap_ratio"}


def test_it_serves_while_the_daemon_hangs_and_no_refused_order_arrives_later(daemon, console):
    events = console.events()
    events.until("status", lambda status: status["link"] == "live")
    daemon.process.send_signal(signal.SIGSTOP)
    try:
        scrape = console.connection()
        scrape.request("GET", "/metrics")
        assert console.request("/").status == 200
        assert b"layover_up 0" in scrape.getresponse().read()
        events.until("status", lambda status: status["link"] == "lost")
        assert console.order("trip.cancel", trip_id="3")[0] == 503
        assert console.request("/gtfs-rt/trip-updates").status == 503
        assert len(console.events().until("snapshots")[0]["trips"]) == 4
    finally:
        daemon.process.send_signal(signal.SIGCONT)
    events.until("status", lambda status: status["link"] == "live")
    assert daemon.trips()["3"]["state"] == "planned"


def test_our_feed_follows_the_plan(daemon, console):
    before = console.request("/gtfs-rt/trip-updates").body
    daemon.ok("vehicle.seen", trip_id="1", vehicle_id="bus-4711")
    assert b"bus-4711" not in before
    wait_until(lambda: b"bus-4711" in console.request("/gtfs-rt/trip-updates").body)


def test_a_past_day_needs_no_daemon(daemon):
    daemon.ok("trip.cancel", trip_id="4")
    daemon.clock("12:00:00")
    daemon.stop()
    with Console(daemon.config) as console:
        def states(query):
            return [trip["state"] for trip in console.json(f"/api/past?date={DATE}{query}")["trips"]]

        assert DATE in console.json("/api/days")["dates"]
        assert states("&time=09:10:00") == ["running", "planned", "planned", "planned"]
        assert states("") == ["done", "done", "done", "cancelled"]
        for query, status in (("", 400), ("?date=%ff", 400), (f"?date={DATE}&time=x", 400), ("?date=2020-01-01", 404)):
            response = console.request(f"/api/past{query}")
            assert response.status == status and json.loads(response.body)["error"]


def test_a_bad_address_is_explained(layover, daemon, console):
    def refusal(*arguments):
        return layover.refusal("console", "--config", daemon.config, *arguments)

    assert "not an address and a port" in refusal("--listen", "8080")
    assert "Address already in use" in refusal("--listen", f"127.0.0.1:{console.port}")
    daemon.configure({"console": {"allowed_hosts": ["https://board.example.org/"]}})
    assert "console.allowed_hosts" in refusal()
