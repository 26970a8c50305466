"""kill -9 at random moments under load. The driver fails if anything that a client heard of is lost or changed."""
from daemon_driver import drive
from frame import Bench


def run(bench: Bench) -> None:
    result = drive(bench, "kills", 20 if bench.quick else 500)
    bench.report("kills survived", result["kills"])
    bench.report("acknowledged updates found again", result["acknowledged"], at_least=result["kills"])
    bench.report("published decisions found unchanged", result["decisions"], at_least=1)
