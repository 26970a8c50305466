#!/usr/bin/env python3
"""Turns the numbered migrations into a C array. Usage: embed.py OUTPUT.c MIGRATION.sql..."""
import json
import sys
from pathlib import Path


def main(output: str, *migrations: str) -> None:
    lines = ['#include "store/migrations.h"', "const char *const migrations[] = {"]
    for number, path in enumerate(map(Path, migrations), start=1):
        if not path.name.startswith(f"{number:03}-"):
            sys.exit(f"{path}: migration {number} was expected here")
        lines += [json.dumps(line + "\n") for line in path.read_text(encoding="ascii").splitlines()] + [","]
    lines += ["};", f"const int migration_count = {len(migrations)};", ""]
    Path(output).write_text("\n".join(lines), encoding="ascii")


if __name__ == "__main__":
    main(*sys.argv[1:])
