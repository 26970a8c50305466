#!/usr/bin/python3
"""Turns the web files into C, so that the program carries them. Usage: embed.py OUTPUT.c FILE..."""
import base64
import hashlib
import re
import sys
from pathlib import Path

MEDIA_TYPES = {
    ".css": "text/css; charset=utf-8",
    ".html": "text/html; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".svg": "image/svg+xml",
}
IMPORT = re.compile(r'^import \{[^}]*\} from "\./([^"]+)";\n', re.MULTILINE)


def bundle(name: str, texts: dict[str, str], seen: set[str]) -> str:
    """A module after all that it imports, as one script: a report cannot load other files."""
    if name in seen:
        return ""
    seen.add(name)
    imported = "".join(bundle(other, texts, seen) for other in IMPORT.findall(texts[name]))
    return imported + IMPORT.sub("", texts[name])


def c_string(text: str) -> str:
    def escape(byte: int) -> str:
        return chr(byte) if 32 <= byte < 127 and chr(byte) not in '"\\?' else f"\\{byte:03o}"

    return "\n".join('"' + "".join(map(escape, line)) + '"' for line in text.encode().splitlines(keepends=True))


def main(output: str, *paths: str) -> None:
    texts = {Path(path).name: Path(path).read_text(encoding="utf-8") for path in paths}
    script = bundle("report.js", texts, set())
    if "</script" in script.lower() or "<!--" in script:
        sys.exit("embed.py: the report's script holds text that would end its element")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()

    lines = ['#include "console/assets.h"', "const struct asset assets[] = {"]
    for name, text in texts.items():
        lines.append(f'{{"{name}", "{MEDIA_TYPES[Path(name).suffix]}",\n{c_string(text)}}},')
    lines += ["{0}};",
              f"const char report_script[] = {c_string(script)};",
              f'const char report_script_hash[] = "sha256-{digest}";']
    Path(output).write_text("\n".join(lines) + "\n", encoding="ascii")


if __name__ == "__main__":
    main(*sys.argv[1:])
