"""The schema, the reference page and the real daemon must agree."""
import json
import re

import jsonschema
import pytest
from daemon import DATE, ROOT, Daemon

SCHEMA = json.loads((ROOT / "schema" / "messages.json").read_text())
PAGE = (ROOT / "docs" / "messages.md").read_text()
SHAPES = SCHEMA["$defs"]
REQUEST_SHAPES = SHAPES["update"]["anyOf"] + SHAPES["question"]["anyOf"]

# One of each type, in an order in which each is taken.
REQUESTS = [
    {"type": "clock", "time": "09:30:00", "service_date": DATE, "id": "first"},
    {"type": "trip.departed", "trip_id": "1", "time": "09:00:00", "vehicle_id": "Bus 7"},
    {"type": "vehicle.seen", "trip_id": "2", "vehicle_id": "Bus 8", "from_feed": True},
    {"type": "trip.delay", "trip_id": "1", "delay_s": 900, "as_of": 1772530200, "id": 2},
    {"type": "clock", "time": "09:32:00"},
    {"type": "decision.accept", "number": 1, "what_if": True},
    {"type": "decision.reject", "number": 1, "by": "Desk"},
    {"type": "trip.delay_clear", "trip_id": "1"},
    {"type": "deadhead", "from_stop": "D", "to_stop": "A", "drive_s": 900, "x_source": "survey"},
    {"type": "vehicle.add", "vehicle_id": "Spare", "depot_id": "D", "from_stop": "A", "time": "09:40:00"},
    {"type": "trip.pin", "trip_id": "3", "vehicle_id": "Spare"},
    {"type": "trip.unpin", "trip_id": "3"},
    {"type": "vehicle.swap", "trip_id": "3", "vehicle_id": "Bus 7"},
    {"type": "decision.undo"},
    {"type": "trip.cancel", "trip_id": "4"},
    {"type": "snapshot", "depot_id": "D"},
    {"type": "trip.restore", "trip_id": "4"},
    {"type": "trip.add", "trip_id": "5", "from_stop": "B", "to_stop": "C", "departure": "12:00", "arrival": "12:30"},
    {"type": "trip.retime", "trip_id": "5", "departure": "12:10:00"},
    {"type": "vehicle.out", "vehicle_id": "Spare"},
    {"type": "vehicle.in", "vehicle_id": "Spare"},
    {"type": "trip.arrived", "trip_id": "1", "time": "10:00:00"},
    {"type": "decisions", "after": 1},
    {"type": "status"},
    {"type": "solve", "kind": "darp-check", "problem": {"events": [{"earliest": 0, "latest": 10}]}},
]


def example_of(kind):
    return next(request for request in REQUESTS if request["type"] == kind)


def validator(shape):
    return jsonschema.Draft202012Validator({"$defs": SHAPES, "$ref": f"#/$defs/{shape}"})


def field_names(value):
    if isinstance(value, list):
        return set().union(*map(field_names, value))
    if isinstance(value, dict):
        return set(value).union(*(field_names(value[key]) for key in value if key not in ("counters", "refused")))
    return set()


def check(message, shape):
    """The schema leaves room for fields to come, but it and the page must know each one that is sent today."""
    validator(shape).validate(message)
    if shape != "solve_reply":
        assert {name for name in field_names(message) if f'"{name}":' not in json.dumps(SHAPES)} == set()
        assert {name for name in field_names(message) if not re.search(rf"\b{name}\b", PAGE)} == set()


def test_every_type_of_request_reply_and_publication_fits(tmp_path):
    jsonschema.Draft202012Validator.check_schema(SCHEMA)
    assert {request["type"] for request in REQUESTS} == {shape["properties"]["type"]["const"]
                                                         for shape in REQUEST_SHAPES}
    with Daemon(tmp_path, {"dispatch": {"ask_first": True}}) as daemon:
        subscriber = daemon.subscribe()
        for request in REQUESTS:
            validator("request").validate(request)
            assert f"`{request['type']}`" in PAGE
            reply = daemon.ok(**request)
            assert reply.get("id") == request.get("id")
            shape = "what_if_reply" if "what_if" in request else f"{request['type']}_reply"
            check(reply, shape if shape in SHAPES else "update_reply")
        check(daemon.ask("trip.cancel", trip_id="99"), "failure")
        updates = [{**example_of("trip.add"), "trip_id": "6"}, {"type": "trip.cancel", "trip_id": "5"},
                   {"type": "status"}]
        check(daemon.ask("batch", updates=updates, what_if=True), "what_if_reply")
        check(daemon.ask("batch", updates=updates), "batch_reply")
        daemon.clock("52:00:00")
        kinds = set()
        while kinds != {"change", "heartbeat", "day.opened", "day.closed"}:
            publication = subscriber.next()
            kinds.add(publication["type"])
            check(publication, "publication")


def test_the_daemon_needs_and_takes_just_the_fields_that_the_schema_names(tmp_path):
    with Daemon(tmp_path) as daemon:
        for shape in REQUEST_SHAPES:
            kind = shape["properties"]["type"]["const"]
            for field in shape.get("required", []):
                assert f'needs "{field}"' in daemon.ask(**{**example_of(kind), field: None})["error"]
            taken = set(daemon.ask(kind, stray=1)["error"].partition("it takes ")[2].split(", "))
            shared = SHAPES["update_fields"]["properties"] if shape in SHAPES["update"]["anyOf"] else {}
            assert taken == {*shape["properties"], *shared, "id"} - {"type"}


@pytest.mark.parametrize("message", [
    {"type": "trip.delay", "trip_id": "1"},
    {"type": "trip.delay", "trip_id": 1, "delay_s": 0},
    {"type": "trip.cancel", "trip_id": "1", "whatif": True},
    {"type": "batch", "updates": [{"type": "status"}]},
    {"ok": False, "error": "no code"},
    {"type": "change", "seq": 1},
])
def test_the_schema_refuses(message):
    assert not jsonschema.Draft202012Validator(SCHEMA).is_valid(message)


def test_the_example_on_the_page_is_what_the_daemon_answers(tmp_path):
    request, reply = map(json.loads, re.findall(r"```json\n(.*?)```", PAGE, re.DOTALL))
    with Daemon(tmp_path) as daemon:
        assert daemon.ask(**request) == reply
