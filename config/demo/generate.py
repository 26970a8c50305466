#!/usr/bin/python3
"""Writes the demo's network and running times beside this file. All of it is synthetic: the town does not exist.

Usage: config/demo/generate.py [FOLDER]
"""
import csv
import math
import random
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

PAST_DAYS = ["2026-02-24", "2026-02-25", "2026-02-26", "2026-02-27", "2026-03-02"]
DEMO_DAY = "2026-03-03"
FIRST_MIN, LAST_MIN = 6 * 60, 19 * 60
PEAKS_MIN = (8 * 60, 17 * 60)

# id: name, and kilometres east and north of the station
PLACES = {
    "station": ("Central Station", 0.0, 0.0),
    "hospital": ("General Hospital", -2.5, 5.0),
    "campus": ("University Campus", 3.0, 7.0),
    "heath": ("Upper Heath", -7.0, 3.5),
    "harbour": ("Old Harbour", 2.0, -5.0),
    "airport": ("Airport", 9.0, -3.5),
    "mill": ("Watermill", -5.5, -5.0),
    "north": ("North Garage", -0.5, 2.5),
    "south": ("South Garage", 1.0, -2.0),
}


@dataclass(frozen=True)
class Route:
    """A line from the station to `terminal` and back. Its buses stay on it, each in a block of its own."""
    number: str
    terminal: str
    depot: str
    running_min: int
    headway_min: int
    buses: int
    offset_min: int


ROUTES = [
    Route("1", "hospital", "north", 22, 15, 4, 0),
    Route("2", "campus", "north", 31, 20, 4, 4),
    Route("3", "heath", "north", 33, 30, 3, 10),
    Route("4", "harbour", "south", 22, 20, 3, 2),
    Route("5", "airport", "south", 32, 20, 4, 9),
    Route("6", "mill", "south", 28, 20, 4, 16),
]
TERMINAL_WAIT_MIN = 6


@dataclass(frozen=True)
class Trip:
    route: Route
    block: str
    origin: str
    destination: str
    departure_min: int

    @property
    def id(self) -> str:
        direction = "out" if self.origin == "station" else "in"
        return f"{self.route.number}-{direction}-{self.departure_min // 60:02}{self.departure_min % 60:02}"

    @property
    def arrival_min(self) -> int:
        return self.departure_min + self.route.running_min


def timetable() -> list[Trip]:
    trips = []
    for route in ROUTES:
        for turn, start in enumerate(range(FIRST_MIN + route.offset_min, LAST_MIN, route.headway_min)):
            block = f"{route.number}0{turn % route.buses + 1}"
            trips.append(Trip(route, block, "station", route.terminal, start))
            trips.append(Trip(route, block, route.terminal, "station", start + route.running_min + TERMINAL_WAIT_MIN))
    return sorted(trips, key=lambda trip: (trip.departure_min, trip.id))


def clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def running_s(trip: Trip, route_slowness: float, dice: random.Random) -> int:
    """Slower in the peaks, most of all towards town; and now and then something holds a bus up."""
    peak = sum(math.exp(-((trip.departure_min - middle) / 70) ** 2) for middle in PEAKS_MIN)
    inbound = trip.destination == "station"
    factor = 0.96 + peak * route_slowness * (0.35 if inbound else 0.12) + dice.uniform(-0.06, 0.1)
    holdup_min = dice.uniform(8, 22) if dice.random() < (0.1 if inbound else 0.01) else 0
    return round((trip.route.running_min * factor + holdup_min) * 60)


def recorded_day(trips: list[Trip], date: str) -> Iterator[list[str]]:
    """The day as the operator's blocks would have run it."""
    dice = random.Random(date)
    slowness = {route: dice.uniform(0.5, 1.5) for route in ROUTES}
    free_s: dict[str, int] = {}
    for trip in trips:
        departure_s = max(trip.departure_min * 60, free_s.get(trip.block, 0))
        free_s[trip.block] = max(trip.arrival_min * 60, departure_s + running_s(trip, slowness[trip.route], dice))
        yield [date, trip.id, clock(departure_s), clock(free_s[trip.block])]


def deadheads() -> Iterator[list[object]]:
    for origin, (_, *here) in PLACES.items():
        for destination, (_, *there) in PLACES.items():
            if origin != destination:
                yield [origin, destination, round(math.dist(here, there) * 2.4) * 60]


def write(path: Path, header: str, rows: Iterable[Iterable[object]]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header.split(), *rows])


def main(folder: Path) -> None:
    trips = timetable()
    network = folder / "network"
    write(network / "stops.csv", "stop_id stop_name", ([stop, place[0]] for stop, place in PLACES.items()))
    write(network / "routes.csv", "route_id route_name",
          ([route.number, f"{route.number} {PLACES[route.terminal][0].split()[-1]}"] for route in ROUTES))
    write(network / "depots.csv", "depot_id vehicles",
          ([depot, sum(route.buses for route in ROUTES if route.depot == depot)] for depot in ("north", "south")))
    write(network / "deadheads.csv", "from to seconds", deadheads())
    write(network / "trips.csv", "trip_id from_stop departure to_stop arrival route_id block_id depots",
          ([trip.id, trip.origin, clock(trip.departure_min * 60), trip.destination, clock(trip.arrival_min * 60),
            trip.route.number, trip.block, trip.route.depot] for trip in trips))
    recorded = "service_date trip_id actual_departure actual_arrival"
    write(network / "history.csv", recorded, (row for date in PAST_DAYS for row in recorded_day(trips, date)))
    write(folder / "day.csv", recorded, recorded_day(trips, DEMO_DAY))


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
