"""Fixtures for the tests that run the real programs. LAYOVER_BUILD names the build folder."""
import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("LAYOVER_BUILD", ROOT / "build")).resolve()
SHARED = ROOT.parent / "shared"


class Layover:
    """Runs the command line."""

    def run(self, *arguments, **options):
        command = [BUILD / "tools" / "layover", *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, timeout=300, **options)

    def text(self, *arguments, **options):
        done = self.run(*arguments, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def json(self, *arguments, **options):
        return json.loads(self.text(*arguments, "--json", **options))

    def refusal(self, *arguments, **options):
        """The message of a run that must fail cleanly."""
        done = self.run(*arguments, **options)
        assert done.returncode in (1, 2) and "Sanitizer" not in done.stderr, (done.returncode, done.stderr)
        return done.stderr


@pytest.fixture(scope="session")
def layover():
    return Layover()


@pytest.fixture(scope="session")
def shared():
    """The public data beside the checkout."""
    if not (SHARED / "data").is_dir():
        pytest.skip("../shared is absent")
    return SHARED
