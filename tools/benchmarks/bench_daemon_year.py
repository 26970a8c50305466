"""A simulated year in one layoverd: its memory, and the growth of its database."""
from daemon_driver import drive
from frame import Bench


def run(bench: Bench) -> None:
    days = 40 if bench.quick else 365
    year = drive(bench, "year", days)
    memory_kib = year["memory_kib"]
    bench.report("clock changes crossed", len(year["day_hours"]) - 1, at_least=1 if bench.quick else 2)
    bench.report("memory on day 30", memory_kib[29] / 1024, "MiB")
    bench.report(f"memory on day {days}, against day 30", memory_kib[-1] / memory_kib[29], at_most=1.1)
    bench.report("the most memory on any later day, against day 30", max(memory_kib[29:]) / memory_kib[29])
    bench.report(f"database growth, with {year['trips']} trips", year["database_bytes"] / days / 1024, "KiB/day")
