"""Runs one of the drivers in tests/system against the benchmarks' layoverd."""
import json
import tempfile
from pathlib import Path
from typing import Any

from frame import BUILD, PYTHON, ROOT, Bench


def drive(bench: Bench, name: str, *arguments: object) -> Any:
    folder = Path(tempfile.mkdtemp(dir=bench.scratch))
    assert bench.layoverd.exists()
    bench.run("env", f"LAYOVER_BUILD={BUILD}", *PYTHON, ROOT / f"tests/system/drive_{name}.py", folder, *arguments)
    return json.loads((folder / "result.json").read_text())
