"""Runs the real `layover console` for a test, beside a Daemon or on any settings file."""
import http.client
import json
import socket
import subprocess
from urllib.parse import urlsplit

from daemon import BUILD, PATIENCE_S, time_text, wait_until

DISPATCHER, TOKEN = "Day shift", "a-token-for-tests-only"
WITH_TOKEN = {"console": {"dispatchers": [{"name": DISPATCHER, "token": TOKEN}]}}


def shuttle_trips(buses, each):
    """Synthetic, for write_network: from 06:00, each bus runs 25 minutes in every 30."""
    starts = [(bus, n, 6 * 3600 + 60 * (bus % 15) + 1800 * n) for bus in range(buses) for n in range(each)]
    return [(f"t{bus}-{n}", "AB"[n % 2], time_text(start), "BA"[n % 2], time_text(start + 1500), f"b{bus}")
            for bus, n, start in starts]


class Events:
    """A reader of /api/events."""

    def __init__(self, connection):
        self.connection = connection
        connection.request("GET", "/api/events")
        self.response = connection.getresponse()

    def next(self):
        name, data, _ = (self.response.readline().decode() for _ in range(3))
        return name.removeprefix("event: ").strip(), json.loads(data.removeprefix("data: "))

    def until(self, name, condition=bool):
        def arrived():
            found, data = self.next()
            return [data] if found == name and condition(data) else None
        return wait_until(arrived, f"the event {name}")[0]


class Console:
    def __init__(self, config):
        self.config, self.log_path = config, config.with_name("console.log")
        self.port, self.process, self.opened = 0, None, []

    def __enter__(self):
        return self.start()

    def __exit__(self, failure, *_):
        try:
            if failure is None:
                self.stop()
        finally:
            for connection in self.opened:
                connection.close()
            self.process.kill()
            self.process.wait()
            print(self.log())

    def start(self):
        """On a free port, or again on the same one."""
        command = [BUILD / "tools" / "layover", "console", "--config", self.config, "--json",
                   "--listen", f"127.0.0.1:{self.port}"]
        with open(self.log_path, "a") as log:
            self.process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log)
        with self.process.stdout as output:
            line = output.readline()
        assert line, self.log()
        self.url = json.loads(line)["url"]
        self.port = urlsplit(self.url).port
        return self

    def stop(self):
        self.process.terminate()
        assert self.process.wait(PATIENCE_S) == 0 and "Sanitizer" not in self.log(), self.log()

    def log(self):
        return self.log_path.read_text(errors="replace")

    def connection(self):
        self.opened.append(http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_S))
        return self.opened[-1]

    def socket(self):
        """With a small buffer, so that not reading soon holds the console up."""
        plain = socket.socket()
        plain.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        plain.settimeout(PATIENCE_S)
        plain.connect(("127.0.0.1", self.port))
        self.opened.append(plain)
        return plain

    def request(self, path, body=None, method=None, **headers):
        """The response, with its bytes in `body`."""
        connection = self.connection()
        connection.request(method or ("GET" if body is None else "POST"), path, body, headers)
        response = connection.getresponse()
        response.body = response.read()
        connection.close()
        return response

    def json(self, path):
        response = self.request(path)
        assert response.status == 200, response.body
        return json.loads(response.body)

    def order(self, type, token=TOKEN, headers=None, **fields):
        """The status and the reply."""
        authorization = {"Authorization": f"Bearer {token}"} if token else {}
        response = self.request("/api/order", json.dumps({"type": type, **fields}), **authorization, **(headers or {}))
        return response.status, json.loads(response.body)

    def events(self):
        return Events(self.connection())

    def metrics(self):
        lines = self.request("/metrics").body.decode().splitlines()
        return {name: float(value) for name, value in (line.rsplit(" ", 1) for line in lines if line[0] != "#")}
