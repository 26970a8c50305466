"""Reading a large GTFS feed, and a large synthetic CSV network with its history, beside Python's csv module."""
import random
from pathlib import Path

from frame import PYTHON, Bench

TRIPS, STOPS, DAYS = 100_000, 500, 10

# The peer only splits the rows into cells.
SPLIT_ROWS = """
import csv, io, pathlib, sys, zipfile
path = pathlib.Path(sys.argv[1])
for file in (path if path.is_dir() else zipfile.Path(path)).iterdir():
    for row in csv.reader(io.TextIOWrapper(file.open("rb"), encoding="utf-8")):
        pass
"""


def clock(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}:00"


def write_network(folder: Path) -> Path:
    chance = random.Random(1)
    folder.mkdir()
    places = [f"S{n}" for n in range(STOPS)] + ["depot"]
    starts = [chance.randrange(300, 1400) for _ in range(TRIPS)]
    tables = {
        "depots": ("depot_id", ["depot"]),
        "deadheads": ("from,to,seconds", (f"{a},{b},{chance.randrange(60, 3000)}"
                                          for a in places for b in places if a != b)),
        "trips": ("trip_id,route_id,from_stop,departure,to_stop,arrival",
                  (f"T{n},R{n % STOPS},S{n % STOPS},{clock(start)},S{n * 7 % STOPS},{clock(start + 40)}"
                   for n, start in enumerate(starts))),
        "history": ("service_date,trip_id,actual_departure,actual_arrival",
                    (f"2026-03-{day + 1:02},T{n},{clock(start)},{clock(start + 40 + (n + day) % 9)}"
                     for day in range(DAYS) for n, start in enumerate(starts))),
    }
    for name, (header, rows) in tables.items():
        with open(folder / f"{name}.csv", "w") as file:
            file.write(header + "\n")
            file.writelines(row + "\n" for row in rows)
    return folder


def compare(bench: Bench, name: str, network: Path, expected: dict[str, int], most_seconds: float) -> None:
    ours = bench.run(bench.program("read_network"), network, repeats=3)
    if ours.json() != expected:
        raise RuntimeError(f"{name}: read {ours.json()}, not {expected}")
    peer = bench.run(*PYTHON, "-c", SPLIT_ROWS, network, repeats=3)
    bench.report(f"{name}: CPU time", ours.cpu_seconds, "s", at_most=most_seconds)
    bench.report(f"{name}: against Python splitting the rows", ours.cpu_seconds / peer.cpu_seconds, "x")
    bench.report(f"{name}: memory", ours.peak_mib, "MiB")


def run(bench: Bench) -> None:
    compare(bench, "100,000 trips and 1,000,000 history rows", write_network(bench.scratch / "network"),
            {"trips": TRIPS, "records": TRIPS * DAYS}, 1.5)
    compare(bench, "vilnius", bench.shared / "data" / "gtfs" / "vilnius.zip", {"trips": 10563, "records": 0}, 0.5)
