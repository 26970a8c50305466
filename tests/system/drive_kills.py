"""Kills a loaded daemon again and again, and checks that nothing a client heard of is lost or changed.

Usage: drive_kills.py FOLDER KILLS
"""
import json
import random
import sys
import threading
from pathlib import Path

import zmq

from daemon import TOWN, Daemon

IN_FLIGHT = 40


class Witness:
    """Sends updates, breakdowns and the time, and remembers all that it is told."""

    def __init__(self, daemon, seed):
        self.daemon, self.random = daemon, random.Random(seed)
        self.sent, self.acknowledged, self.decisions, self.journal = 0, set(), {}, []
        self.acknowledged_count = self.seq = self.clock_s = 0

    def next_message(self):
        self.sent += 1
        draw = self.random.random()
        if draw < 0.05:
            self.target_s += self.random.randrange(30, 120)
            return {"type": "clock", "time": self.target_s, "id": self.target_s}
        tag = {"id": f"m{self.sent}", "by": f"m{self.sent}"}
        if draw < 0.07:
            kind = self.random.choice(["vehicle.out", "vehicle.in", "vehicle.in"])
            return {"type": kind, "vehicle_id": self.random.choice(self.vehicles), **tag}
        return {"type": "trip.delay", "trip_id": self.random.choice(self.trips), "delay_s": self.random.randrange(900),
                **tag}

    def hear_reply(self, reply):
        if isinstance(reply["id"], int):
            self.clock_s = reply["id"] if reply["ok"] else self.clock_s
        elif reply.get("outcome") == "applied":
            self.acknowledged.add(reply["id"])

    def hear_publication(self, publication):
        assert publication["seq"] > self.seq
        self.seq = publication["seq"]
        for decision in publication.get("decisions", []):
            self.decisions[publication["service_date"], decision["number"]] = decision

    def look_at_the_day(self):
        snapshot = self.daemon.ok("snapshot")
        self.target_s = snapshot["now_posix"]
        ahead = [trip for trip in snapshot["trips"] if trip["state"] in ("planned", "running")]
        if not ahead or snapshot["now"] < "06":
            self.target_s = snapshot["day_start"] + (7 if ahead else 31) * 3600
            self.daemon.clock(self.target_s)
            return self.look_at_the_day()
        self.trips = [trip["trip_id"] for trip in ahead[:40]]
        self.vehicles = [vehicle["fleet_id"] for vehicle in snapshot["vehicles"]]

    def load_until_killed(self):
        self.look_at_the_day()
        dealer, subscriber = self.daemon.connect(zmq.DEALER, "control"), self.daemon.connect(zmq.SUB, "schedule")
        subscriber.subscribe("")
        poller = zmq.Poller()
        for socket in (dealer, subscriber):
            poller.register(socket, zmq.POLLIN)
        for _ in range(IN_FLIGHT):
            dealer.send_json(self.next_message())
        killer = threading.Timer(self.random.uniform(0, 0.08), self.daemon.process.kill)
        while (ready := dict(poller.poll(10))) or self.daemon.process.poll() is None:
            if dealer in ready:
                self.hear_reply(dealer.recv_json())
                dealer.send_json(self.next_message())
            if subscriber in ready:
                self.hear_publication(json.loads(subscriber.recv_multipart()[1]))
                if killer.ident is None:
                    killer.start()
        assert self.daemon.process.returncode == -9, self.daemon.log()
        dealer.close()
        subscriber.close()

    def check_decisions(self, status):
        for day in status["days"]:
            date = day["service_date"]
            found = {each["number"]: each for each in self.daemon.ok("decisions", service_date=date)["decisions"]}
            for (of_date, number), heard in self.decisions.items():
                for field in ("kind", "time", "reason", "moves") if of_date == date else ():
                    assert found[number][field] == heard[field], (heard, found[number])

    def check(self):
        status = self.daemon.ok("status")
        assert status["seq"] >= self.seq and status["now_posix"] >= self.clock_s
        self.check_decisions(status)
        # Only the latest two days can have changed.
        since = self.journal[0][0] if self.journal else ""
        journal = self.daemon.query("SELECT service_date, position, at_s, type, decided_by FROM journal"
                                    " WHERE service_date >= ?", since)
        assert set(self.journal) <= set(journal)
        assert self.acknowledged <= {row[4] for row in journal}
        self.journal = [row for row in journal if row[0] >= status["days"][0]["service_date"]]
        self.acknowledged_count += len(self.acknowledged)
        self.acknowledged = set()


def run_kills(folder, kills):
    with Daemon(folder, {"network": TOWN, "scenarios": {"days": 2}, "dispatch": {"period_min": 5}}) as daemon:
        witness = Witness(daemon, seed=1)
        for _ in range(kills):
            witness.load_until_killed()
            daemon.start()
            witness.check()
        assert daemon.query("PRAGMA integrity_check") == [("ok",)] and "does not fit" not in daemon.log()
        return {"kills": kills, "acknowledged": witness.acknowledged_count, "decisions": len(witness.decisions)}


if __name__ == "__main__":
    result = run_kills(Path(sys.argv[1]), int(sys.argv[2]))
    Path(sys.argv[1], "result.json").write_text(json.dumps(result))
