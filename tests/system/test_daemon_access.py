"""Keys and roles."""
from contextlib import closing

import pytest
import zmq
import zmq.auth
from zmq.utils.monitor import recv_monitor_message

from daemon import Daemon, Subscriber, wait_until

CANCEL = {"type": "trip.cancel", "trip_id": "4"}
KINDS = {"control": zmq.DEALER, "updates": zmq.PUSH, "schedule": zmq.SUB}


class Keys:
    def __init__(self, layover, folder):
        self.server_file = folder / "server.key"
        self.server = layover.json("keys", self.server_file)["public_key"].encode()
        self.pairs = {name: zmq.curve_keypair() for name in ("dispatcher", "feed", "viewer", "stranger")}

    def of(self, name):
        public, secret = self.pairs[name]
        return {"curve_serverkey": self.server, "curve_publickey": public, "curve_secretkey": secret}

    def settings(self, *roles):
        clients = [{"name": f"our {role}", "role": role, "public_key": self.pairs[role][0].decode()} for role in roles]
        return {"security": {"server_key_file": self.server_file, "clients": clients}}


@pytest.fixture
def keys(layover, tmp_path):
    return Keys(layover, tmp_path)


@pytest.fixture
def daemon(tmp_path, keys):
    with Daemon(tmp_path, keys.settings("dispatcher", "feed", "viewer"), keys=keys.of("dispatcher")) as running:
        yield running
    secrets = [zmq.auth.load_certificate(keys.server_file)[1], *(pair[1] for pair in keys.pairs.values())]
    assert not any(secret.decode() in running.log() for secret in secrets)


def turned_away(daemon, name, options):
    """A socket whose handshake has failed, with a message ready for the moment that it might not."""
    socket = daemon.context.socket(KINDS[name])
    daemon.sockets.append(socket)
    monitor = socket.get_monitor_socket(zmq.EVENT_HANDSHAKE_SUCCEEDED | zmq.EVENT_DISCONNECTED)
    for option, value in options.items():
        setattr(socket, option, value)
    socket.connect(daemon.settings["zeromq"][name])
    if name == "schedule":
        socket.subscribe("")
    else:
        socket.send_json(CANCEL)
    assert recv_monitor_message(monitor)["event"] == zmq.EVENT_DISCONNECTED
    socket.disable_monitor()
    monitor.close()
    return socket


@pytest.mark.threaded
def test_strangers_can_neither_change_nor_read(daemon, keys):
    sockets = [turned_away(daemon, name, options) for name in KINDS for options in ({}, keys.of("stranger"))]
    subscriber = daemon.subscribe()
    daemon.ok("trip.delay", trip_id="1", delay_s=60)
    subscriber.until(lambda message: message["type"] == "change")
    assert not any(socket.poll(0) for socket in sockets)
    assert daemon.query("SELECT type FROM journal") == [("trip.delay",)]
    assert daemon.ok("status")["counters"]["refused_connections"] >= 3


def test_each_role_may_do_only_its_own(daemon, keys):
    def ask(role, message):
        socket = daemon.connect(zmq.REQ, "control", keys.of(role))
        socket.send_json(message)
        return socket.recv_json().get("code", "ok")

    breakdown = {"type": "vehicle.out", "vehicle_id": daemon.buses()["1"]}
    for message in (CANCEL, breakdown, {"type": "clock", "time": "09:00:00"}, {"type": "batch", "updates": [CANCEL]}):
        assert ask("viewer", message) == "forbidden"
    assert ask("feed", breakdown) == ask("feed", {"type": "batch", "updates": [breakdown]}) == "forbidden"
    turned_away(daemon, "updates", keys.of("viewer"))
    daemon.connect(zmq.PUSH, "updates", keys.of("feed")).send_json(breakdown)
    wait_until(lambda: daemon.ok("status")["refused"]["forbidden"] == 7)
    assert ask("viewer", {"type": "snapshot"}) == ask("viewer", {**breakdown, "what_if": True}) == "ok"
    assert daemon.query("SELECT count(*) FROM journal") == [(0,)] and daemon.ok("snapshot")["now"] == "00:00:00"
    assert ask("feed", CANCEL) == ask("dispatcher", {**breakdown, "by": "night desk"}) == "ok"
    assert daemon.query("SELECT decided_by, from_feed FROM journal WHERE type != 'plan'") == [
        ("our feed", 1), ("our dispatcher: night desk", 0)]


def test_a_reload_revokes_a_key_on_open_connections(daemon, keys):
    control, schedule = (daemon.connect(kind, name, keys.of("viewer"))
                         for kind, name in [(zmq.REQ, "control"), (zmq.SUB, "schedule")])
    schedule.subscribe("")
    revoked, staying = Subscriber(schedule), daemon.subscribe()
    revoked.next()
    control.send_json({"type": "status"})
    assert control.recv_json()["ok"]
    assert daemon.reload(keys.settings("dispatcher")) is None
    control.send_json({"type": "snapshot"})
    assert control.recv_json()["code"] == "forbidden"
    wait_until(lambda: "schedule socket" in daemon.log())
    seq = daemon.ok("status")["seq"]
    staying.until(lambda message: message["seq"] > seq)
    assert all(message["seq"] <= seq for message in revoked.waiting())


def test_listening_beyond_loopback_needs_keys_or_consent(tmp_path, keys):
    """Only through --check, which binds nothing."""
    with closing(Daemon(tmp_path)) as daemon:
        for address in ("*", "0.0.0.0", "192.0.2.1", "[::]", "eth0", "127.0.0.1.example"):
            daemon.configure({"zeromq": {"control": "tcp://127.0.0.1:5555", "schedule": f"tcp://{address}:5556"}})
            assert "zeromq.schedule" in daemon.refusal("--check")
        for settings in ({"security": {"allow_unauthenticated_network": True}}, keys.settings("feed"),
                         {"security": None, "zeromq": {"control": "tcp://[::1]:5555"}}):
            daemon.configure(settings)
            assert daemon.run("--check").returncode == 0
        daemon.configure({"security": {"clients": keys.settings("feed")["security"]["clients"]}})
        assert "server_key_file" in daemon.refusal("--check")
        daemon.configure({"security": None, "zeromq": {"control": "ipc://layover.yaml"}})
        assert "not a socket" in daemon.refusal("--check")
