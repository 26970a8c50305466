#!/usr/bin/python3
"""Makes the man pages and the shell completion from the programs and the docs, so that they cannot drift.

Usage: manuals.py commands|completion LAYOVER
       manuals.py page NAME.SECTION SUMMARY DOC.md [PROGRAM]     PROGRAM's --help leads the page
"""
import itertools
import json
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Spec = dict[str, Any]

PAGES = ["layover.1", "layoverd.8", "layover.yaml.5", "layover-messages.7"]


def output_of(*command: str) -> str:
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


def escape(text: str) -> str:
    text = text.replace("\\", r"\e").replace("-", r"\-").replace("'", r"\(aq").replace("`", r"\(ga")
    text = re.sub(r"[^\x00-\x7f]", lambda letter: rf"\[u{ord(letter[0]):04X}]", text)
    return re.sub(r"^\.", r"\\&.", text, flags=re.MULTILINE)


def prose(markdown: str) -> str:
    """One run of Markdown text, with code and strong words in bold, and links as their words."""
    parts = re.split(r"`([^`]*)`|\*\*([^*]*)\*\*", re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", markdown))
    return "".join(rf"\fB{escape(part)}\fR" if index % 3 else escape(part) for index, part in enumerate(parts) if part)


def verbatim(text: str) -> str:
    return f".PP\n.RS 4\n.nf\n{escape(text.rstrip())}\n.fi\n.RE"


def page(name: str, summary: str, body: Iterator[str]) -> str:
    title, section = name.rsplit(".", 1)
    others = ",\n".join(".BR {} ({})".format(*other.rsplit(".", 1)) for other in PAGES if other != name)
    head = f'.TH {title.upper()} {section} "" Layover "Layover manual"\n.nh\n.ad l\n.SH NAME'
    return "\n".join([head, f"{title} \\- {escape(summary)}", *body, ".SH SEE ALSO", others])


def option_entries(options: list[Spec]) -> Iterator[str]:
    for option in options:
        value = rf" \fI{escape(option['value'])}\fR" if option["value"] else ""
        yield f".TP\n\\fB{escape('--' + option['name'])}\\fR{value}\n{escape(option['help'])}"


def command_sections(spec: Spec) -> Iterator[str]:
    yield ".SH SYNOPSIS\n.B layover\n.I COMMAND\n.RI [ OPTIONS ]\n.SH OPTIONS\nEvery command takes these."
    yield from option_entries(spec["common_options"])
    for group in dict.fromkeys(command["group"] for command in spec["commands"]):
        yield f".SH {group.upper()}"
        for command in spec["commands"]:
            if command["group"] == group:
                yield f".SS {escape(' '.join(filter(None, ['layover', command['name'], command['operands']])))}"
                yield escape(command["summary"][0].upper() + command["summary"][1:]) + "."
                yield from (".PP\n" + escape(part) for part in (command["details"] or "").split("\n\n") if part)
                yield from option_entries(command["options"])
                yield verbatim(command["example"])
    yield (".SH ENVIRONMENT\n.TP\n.B LAYOVER_CONFIG\nThe settings file, where no \\fB\\-\\-config\\fR is given.\n"
           ".SH EXIT STATUS\n0 on success, 1 on failure, and 2 if the command line is wrong.")


def table_entries(lines: list[str]) -> Iterator[str]:
    """A terminal is too narrow for the docs' tables, so each row becomes a tagged paragraph."""
    headings, _, *rows = ([cell.strip().replace(r"\|", "|") for cell in re.split(r"(?<!\\)\|", line)[1:-1]]
                          for line in lines)
    for tag, *cells in rows:
        yield f".TP\n{prose(tag)}\\&"
        labels = [f"{heading}: " if len(cells) > 1 and heading not in ("", "Meaning") else ""
                  for heading in headings[1:]]
        yield "\n.br\n".join(prose(label + cell) for label, cell in zip(labels, cells) if cell) or r"\&"


def block_entries(lines: list[str]) -> Iterator[str]:
    if lines[0].startswith("|"):
        yield from table_entries(lines)
    elif lines[0].startswith("    "):
        yield verbatim("\n".join(line[4:] for line in lines))
    elif heading := re.match(r"(#+) (.*)", lines[0]):
        level, words = len(heading[1]), prose(heading[2].replace("`", ""))
        yield ".SH DESCRIPTION" if level == 1 else f".SH {heading[2].upper()}" if level == 2 else f".SS {words}"
    else:
        first, *items = re.split(r"^(-|\d+\.) ", "\n".join(lines), flags=re.MULTILINE)
        if first:
            yield ".PP\n" + prose(" ".join(first.split()))
        for mark, text in zip(items[::2], items[1::2]):
            yield ".IP {} 4\n{}".format(r"\(bu" if mark == "-" else mark, prose(" ".join(text.split())))


def markdown_sections(markdown: str, usage: str) -> Iterator[str]:
    if usage:
        yield ".SH SYNOPSIS\n" + verbatim(usage)
    for index, part in enumerate(re.split(r"^```.*\n", markdown, flags=re.MULTILINE)):
        if index % 2:
            yield verbatim(part)
            continue
        for filled, lines in itertools.groupby(part.splitlines(), key=bool):
            if filled:
                yield from block_entries(list(lines))


def option_words(options: list[Spec]) -> str:
    return " ".join("--" + option["name"] for option in options)


def completion(spec: Spec) -> str:
    names = [command["name"].split() for command in spec["commands"]]
    firsts = dict.fromkeys(name[0] for name in names)
    seconds = {first: [name[1] for name in names if name[0] == first and name[1:]] for first in firsts}
    second_cases = [f'        {first}) words="{" ".join(rest)}" ;;' for first, rest in seconds.items() if rest]
    option_cases = [f'        "{command["name"]} "*) words="{option_words(command["options"])}" ;;'
                    for command in sorted(spec["commands"], key=lambda command: -len(command["name"]))]
    newline = "\n"
    return f"""# Completion for layover. Where it offers nothing, bash offers files.
_layover() {{
    local current=${{COMP_WORDS[COMP_CWORD]}} words=
    if ((COMP_CWORD == 1)); then
        words="{" ".join(firsts)} help --help --version"
    elif [[ $current == -* ]]; then
        case "${{COMP_WORDS[1]}} ${{COMP_WORDS[2]}} " in
{newline.join(option_cases)}
        esac
        words+=" {option_words(spec["common_options"])} --help"
    elif ((COMP_CWORD == 2)); then
        case ${{COMP_WORDS[1]}} in
{newline.join(second_cases)}
        esac
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}}
complete -o default -F _layover layover"""


def make(kind: str, *arguments: str) -> str:
    if kind == "page":
        name, summary, document, *program = arguments
        usage = output_of(program[0], "--help") if program else ""
        return page(name, summary, markdown_sections(Path(document).read_text(encoding="utf-8"), usage))
    spec = json.loads(output_of(arguments[0], "help", "--json"))
    if kind == "completion":
        return completion(spec)
    return page("layover.1", "plan, replay and dispatch a bus operator's day", command_sections(spec))


if __name__ == "__main__":
    print(make(*sys.argv[1:]))
