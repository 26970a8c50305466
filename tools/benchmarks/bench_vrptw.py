"""The VRPTW search on Solomon's 56 instances at 10 s each, against the best known values."""
from statistics import mean

from frame import Bench
from solomon import gap_percent, instances, solve


def run(bench: Bench) -> None:
    chosen = instances(bench, large=False)[::8 if bench.quick else 1]
    limit = ("--time-limit", 2 if bench.quick else 10)
    gaps = [gap_percent(solve(bench, each, "distance", *limit).distance, each.dimacs_distance) for each in chosen]
    bench.report("distance objective: mean gap to DIMACS", mean(gaps), "%", at_most=0.2)
    bench.report("distance objective: largest gap", max(gaps), "%")
    bench.report(f"distance objective: at the DIMACS value, of {len(gaps)}", sum(gap < 1e-6 for gap in gaps))

    answers = [(solve(bench, each, "vehicles", *limit), each) for each in chosen]
    best_vehicles = sum(each.best_vehicles for each in chosen)
    bench.report(f"vehicles objective: vehicles (best known: {best_vehicles})",
                 sum(answer.vehicles for answer, _ in answers), at_most=best_vehicles + 5)
    bench.report("vehicles objective: mean gap in distance, with as many vehicles",
                 mean(gap_percent(answer.distance, each.best_distance)
                      for answer, each in answers if answer.vehicles == each.best_vehicles), "%")
