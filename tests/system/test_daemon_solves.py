"""`solve` requests."""
import json
import random

import pytest
import zmq

from daemon import Daemon, swapped, wait_until

pytestmark = pytest.mark.threaded


def rides(count):
    draw = random.Random(1)

    def point():
        return {"x": draw.randrange(100), "y": draw.randrange(100)}

    return {"vehicles": [{"start": point(), "seats": 3, "count": 3}],
            "requests": [{"pickup": point(), "delivery": point()} for _ in range(count)]}


def test_a_solve_request_gives_what_the_command_prints(layover, tmp_path):
    (tmp_path / "rides.json").write_text(json.dumps(rides(3)))
    printed = layover.json("solve", "darp", tmp_path / "rides.json")
    with Daemon(tmp_path) as daemon:
        reply = daemon.ok("solve", kind="darp", problem=rides(3), drawing=True, solution=True, id=5)
        assert all(reply[field] == value for field, value in printed.items() if "seconds" not in field)
        assert reply["id"] == 5 and "<svg" in reply["drawing"] and reply["solution"]
        assert "knapsack" in daemon.ask("solve", kind="knapsack", problem={})["error"]
        assert "vehicles" in daemon.ask("solve", kind="darp", problem={})["error"]


def test_solves_are_refused_past_the_limit_and_never_hold_up_a_replan(tmp_path):
    settings = {"service": {"threads": 1}, "limits": {"solve_requests": 2, "solve_seconds": 3600}}
    with Daemon(tmp_path, settings) as daemon:
        daemon.clock("09:30:00")
        dealer = daemon.connect(zmq.DEALER, "control")
        for number in range(5):
            dealer.send_json({"type": "solve", "kind": "darp", "problem": rides(30), "time_limit_s": 3000,
                              "id": number})
        assert [(reply["id"], reply["code"]) for reply in (dealer.recv_json() for _ in range(3))] == [
            (2, "busy"), (3, "busy"), (4, "busy")]
        daemon.ok("trip.delay", trip_id="1", delay_s=900)
        assert swapped(daemon.buses()) and not dealer.poll(0)
    assert "without waiting" not in daemon.log()


def test_the_deadline_cuts_a_solve_short(tmp_path):
    with Daemon(tmp_path, {"limits": {"solve_seconds": 1}}) as daemon:
        reply = wait_until(lambda: (reply := daemon.ask("solve", kind="darp", problem=rides(10), time_limit_s=3000))[
            "ok"] and reply)
        assert reply["feasible"]
