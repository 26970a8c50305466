"""The library's two-stage step, called from Python, against the same step as a MIP on HiGHS."""
import ctypes as c
import importlib
import sys

import pytest
from conftest import BUILD

INT, POINTER = c.c_int32, c.c_void_p
OPEN, LAST = 1, 2
WEIGHTS = [2, 1, 1, 1]


def struct(*fields):
    """A struct that starts with its size, from the types and values of its other fields."""
    kind = type("Sized", (c.Structure,), {"_fields_": [("size", c.c_size_t)] + [
        (f"field{n}", field) for n, (field, _) in enumerate(fields)]})
    made = kind(c.sizeof(kind), *(c.addressof(value) if field is POINTER and value is not None else value
                                  for field, value in fields))
    made.borrowed = fields
    return made


def ints(values):
    values = list(values)
    return (INT * len(values))(*values)


class Result(c.Structure):
    _fields_ = [("outcome", c.c_int), ("cut", c.c_bool), ("cost", c.c_int64), ("lower_bound", c.c_int64),
                ("weighted_cost", c.c_int64)]


def problem_of(net, depot, trips):
    places = [depot, *sorted({t.origin for t in trips} | {t.dest for t in trips})]
    rows = ints(value for t in trips
                for value in (places.index(t.origin), places.index(t.dest), t.dep, t.arr, *[0] * 12))
    timetable = struct((INT, len(places)), (INT, len(trips)), (INT, 1), (INT, 0),
                       (POINTER, ints(net.drive[a, b] for a in places for b in places)), (POINTER, rows),
                       (POINTER, ints([0, -1, *[0] * 6])))
    costs = struct(*((c.c_int64, cost) for cost in (600_000, 1, 1, 600_000, 0, 0)), (INT, 0))
    return struct((POINTER, timetable), (POINTER, costs), (INT, 0), (c.c_int64, 0))


def step_of(reference, trips, pending, out, parked, now, until, today, scenarios):
    def end(trip, extra):
        known = reference.arrival(trip, out.get(trip, trip.dep), today)
        return known if known < until else max(until, reference.arrival(trip, out.get(trip, trip.dep), extra))

    states = (c.c_uint8 * len(trips))(*(LAST if t in out else OPEN * (t in pending) for t in trips))
    return struct((INT, now), (INT, until), (POINTER, states), (INT, len(WEIGHTS)), (POINTER, ints(WEIGHTS)),
                  (POINTER, ints(end(t, extra) for _, extra in scenarios for t in trips)), (INT, 0), (POINTER, None),
                  (INT, len(parked)), (POINTER, ints(parked)), (c.c_bool, False), (INT, 0), (INT, 0))


@pytest.mark.parametrize("depot, period_min", [("D1", 15), ("D2", 40)])
def test_each_step_of_a_morning_costs_what_the_mip_does(shared, monkeypatch, depot, period_min):
    path = BUILD / "solvers" / "liblayover.so"
    if b"san_init" in path.read_bytes():
        pytest.skip("Python cannot load a library that is built with a sanitizer")
    pytest.importorskip("scipy")
    monkeypatch.syspath_prepend(shared / "baselines")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    reference, library = importlib.import_module("reference"), c.CDLL(str(path))
    net = reference.Network(shared / "data/networks/region-1104")
    trips = [t for t in net.trips if t.depots[0] == depot][:110]
    today, *others = (net.days[date] for date in sorted(net.days))
    scenarios = [(weight / sum(WEIGHTS), extra) for weight, extra in zip(WEIGHTS, others)]
    problem, solver, plain_step, compared = problem_of(net, depot, trips), POINTER(), reference.step, []
    assert library.layover_dynamic_new(c.byref(problem), c.byref(solver), None) == 0

    def both_steps(net, depot, pending, out, stock, returning, now, until, today, scenarios):
        step = step_of(reference, trips, pending, out, [now] * stock + returning, now, until, today, scenarios)
        result = c.POINTER(Result)()
        assert library.layover_dynamic_step(solver, c.byref(step), None, c.byref(result), None) == 0
        model = plain_step(net, depot, pending, out, stock, returning, now, until, today, scenarios)
        compared.append((result.contents.weighted_cost / sum(WEIGHTS) / 60, model))
        library.layover_step_result_free(result)
        return model

    monkeypatch.setattr(reference, "step", both_steps)
    reference.rolling(net, depot, trips, today, scenarios, 60 * period_min, first_until=6 * 3600)
    library.layover_dynamic_free(solver)
    assert len(compared) >= 3
    assert [cost for cost, _ in compared] == pytest.approx([model.objective for _, model in compared], abs=0.001)
