"""The exact CVRP solver on public instances, against their published optima."""
import csv

from frame import Bench

MUST_PROVE_NODES = 23


def run(bench: Bench) -> None:
    folder = bench.shared / "data" / "cvrp"
    with open(folder / "best-known.csv") as table:
        rows = list(csv.DictReader(table))
    small = []
    for row in rows:
        name = row["instance"]
        is_small = int(name.split("-")[1].removeprefix("n")) <= MUST_PROVE_NODES
        if bench.quick and not is_small:
            continue
        done = bench.run(bench.layover, "solve", "cvrp", folder / f"{name}.vrp", "--json", "--threads", 1,
                         "--vehicles", row["vehicles"])
        answer, optimum = done.json(), int(row["cost"])
        if not answer["lower_bound"] <= optimum <= answer["cost"]:
            raise RuntimeError(f"{name}: {answer['lower_bound']} to {answer['cost']} leaves out {optimum}")
        if is_small:
            small.append(done)
        else:
            verdict = "proven" if answer["optimal"] else f"bound {answer['lower_bound']}"
            bench.report(f"{name}: {answer['cost']} of {optimum}, {verdict}, {done.peak_mib:.0f} MiB",
                         done.cpu_seconds, "CPU s")
    label = f"up to {MUST_PROVE_NODES} nodes"
    bench.report(f"{label}: proven", sum(done.json()["optimal"] for done in small), at_least=len(small))
    bench.report(f"{label}: longest time", max(done.seconds for done in small), "s", at_most=20)
    bench.report(f"{label}: most memory", max(done.peak_mib for done in small), "MiB", at_most=2048)
