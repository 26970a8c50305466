"""The VRPTW search on Gehring and Homberger's 1,000 customers at 60 s each, against the best known values."""
from frame import Bench
from solomon import gap_percent, instances, solve


def run(bench: Bench) -> None:
    chosen = instances(bench, large=True)[:1 if bench.quick else None]
    limit = ("--time-limit", 5 if bench.quick else 60)
    for each in chosen:
        answer = solve(bench, each, "distance", *limit)
        bench.report(f"{each.name}, distance objective: gap", gap_percent(answer.distance, each.dimacs_distance), "%")
    for each in chosen:
        answer = solve(bench, each, "vehicles", *limit)
        bench.report(f"{each.name}, vehicles objective: vehicles (best known: {each.best_vehicles})", answer.vehicles)
        bench.report(f"{each.name}, vehicles objective: gap", gap_percent(answer.distance, each.best_distance), "%")
