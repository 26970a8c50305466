"""`layover watch`, and through it the subscription that joins late and recovers from gaps."""
import os
import pty
import select
import subprocess
import termios
import threading
from contextlib import contextmanager

import zmq
from daemon import BUILD, FOUR_TRIPS, Daemon, wait_until, write_network


class Watch:
    def __init__(self, output):
        self.output, self.bytes = output, b""

    def text(self):
        while select.select([self.output], [], [], 0)[0] and (more := os.read(self.output, 65536)):
            self.bytes += more
        return self.bytes.decode(errors="replace")

    def expect(self, words):
        wait_until(lambda: words in self.text(), f"{words!r} in the output")


@contextmanager
def watching(daemon, *options, terminal=False):
    ours, theirs = pty.openpty() if terminal else os.pipe()
    if terminal:
        termios.tcsetwinsize(theirs, (30, 100))
    process = subprocess.Popen([BUILD / "tools" / "layover", "watch", "--config", daemon.config, *options],
                               stdout=theirs, env={**os.environ, "TERM": "xterm"})
    watch = Watch(ours)
    try:
        yield watch
    finally:
        process.terminate()
        wait_until(lambda: watch.text() is None or process.poll() is not None)
        print(watch.text())
        os.close(ours)
        os.close(theirs)
    assert process.returncode == 0


def test_it_joins_late_and_follows_a_restart(tmp_path):
    with Daemon(tmp_path) as daemon:
        daemon.clock("09:30:00")
        daemon.ok("trip.cancel", trip_id="4", by="Early")
        with watching(daemon) as watch:
            watch.expect("#1 by Early")
            daemon.ok("trip.delay", trip_id="1", delay_s=120)
            watch.expect("Trip 1 (09:00 B to A): bus D-1, left 09:00, arrives 10:02")
            daemon.kill()
            daemon.start().ok("trip.restore", trip_id="4", by="Late")
            watch.expect("#2 by Late")
        assert watch.bytes.count(b"by Early") == 1 and b"\033" not in watch.bytes


def test_the_board_on_a_terminal(tmp_path):
    network = write_network(tmp_path / "network")
    (network / "stops.csv").write_text("stop_id,stop_name\nA,Märkt \033]0;title\a\n")
    with Daemon(tmp_path, {"dispatch": {"ask_first": True}}) as daemon, watching(daemon, terminal=True) as watch:
        watch.expect("Still to leave (4)")
        daemon.clock("09:30:00")
        daemon.ok("trip.delay", trip_id="1", delay_s=900)
        daemon.clock("09:32:00")
        watch.expect("Needs attention (2)")
        watch.expect("#1 proposed")
        watch.expect("(+10 min)")
        daemon.stop()
        watch.expect("DOES NOT ANSWER")
    assert watch.bytes.endswith(b"\033[?1049l") and "Märkt".encode() in watch.bytes and b"\033]" not in watch.bytes


@contextmanager
def lossy_relay(daemon, is_lost):
    """Republishes the daemon's stream, without the publications that is_lost picks."""
    endpoint = f"ipc://{daemon.socket_folder}/relay"
    source, sink = daemon.subscribe().socket, daemon.context.socket(zmq.PUB)
    sink.bind(endpoint)
    stop = threading.Event()

    def relay():
        while not stop.is_set():
            if source.poll(20) and not is_lost((frames := source.recv_multipart())[1]):
                sink.send_multipart(frames)

    thread = threading.Thread(target=relay)
    thread.start()
    try:
        yield ["--set", f"zeromq.schedule={endpoint}"]
    finally:
        stop.set()
        thread.join()
        sink.close(0)


def test_one_depot_notices_its_own_losses_and_no_others(tmp_path):
    network = write_network(tmp_path / "network", depots=("D1", "D10"))
    rows = [",".join([*trip, "D1" if trip[5] == "b1" else "D10"]) for trip in FOUR_TRIPS]
    header = "trip_id,from_stop,departure,to_stop,arrival,block_id,depots"
    (network / "trips.csv").write_text("\n".join([header, *rows]))
    with Daemon(tmp_path) as daemon, lossy_relay(daemon, lambda body: b'"delay_s":13,' in body) as relayed, \
            watching(daemon, "--depot", "D1", "--json", *relayed) as watch:
        watch.expect("heartbeat")
        daemon.ok("trip.delay", trip_id="2", delay_s=13)
        daemon.ok("trip.delay", trip_id="2", delay_s=14)
        daemon.ok("trip.delay", trip_id="1", delay_s=12)
        watch.expect('"delay_s": 12,')
        watch.expect('"topic": "depot/D10/"')
        assert watch.text().count('"type": "snapshots"') == 1 and '"trip_id": "2"' not in watch.text()
        # The last change is lost, so only a heartbeat can tell.
        daemon.ok("trip.delay", trip_id="1", delay_s=13)
        watch.expect('"delay_s": 13,')
        assert watch.text().count('"type": "snapshots"') == 2
