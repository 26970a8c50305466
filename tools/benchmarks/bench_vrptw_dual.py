"""The dual heuristic on Solomon's 56 instances, against Table 5 of Firat, Dellaert and Nuijten."""
from frame import Bench
from solomon import gap_percent, instances, solve

# Ten vehicles on C1, and three on C2.
TABLE_5 = {"C101": 828.94, "C102": 828.94, "C103": 828.06, "C104": 824.78, "C105": 828.94, "C106": 828.94,
           "C107": 828.94, "C108": 828.94, "C109": 828.94, "C201": 591.56, "C202": 591.56, "C203": 591.17,
           "C204": 630.43, "C205": 589.72, "C206": 592.21, "C207": 589.27, "C208": 591.89}


def run(bench: Bench) -> None:
    chosen = [each for each in instances(bench, large=False) if each.name in TABLE_5 or not bench.quick]
    answers = {each.name: solve(bench, each, "vehicles", "--method", "dual") for each in chosen}
    bench.report("C instances with the table's vehicles",
                 sum(answers[name].vehicles == (10 if name < "C2" else 3) for name in TABLE_5), at_least=len(TABLE_5))
    bench.report("C instances: largest distance above the table's",
                 max(gap_percent(answers[name].distance, table) for name, table in TABLE_5.items()), "%", at_most=0.5)
    bench.report("C instances: longest CPU time", max(answers[name].cpu_seconds for name in TABLE_5), "s")
    others = [answer for name, answer in answers.items() if name not in TABLE_5]
    if others:
        best_vehicles = sum(each.best_vehicles for each in chosen if each.name not in TABLE_5)
        bench.report(f"{len(others)} others, all feasible: vehicles (best known: {best_vehicles})",
                     sum(answer.vehicles for answer in others))
        bench.report("others: longest CPU time", max(answer.cpu_seconds for answer in others), "s")
