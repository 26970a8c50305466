"""Networks, history and settings read the same however they were saved."""
import re

import pytest
from transit_files import HISTORY, TRIPS, csv_files, rows, write_files

SETTINGS = "# Zürich\nrules:\n  turns:\n    - stops: [Zürich]\n      turn_min: 2\n"


def twelve_hours(match):
    hours = int(match[1])
    return f"{(hours - 1) % 12 + 1}:{match[2]} {'PM' if hours >= 12 else 'AM'}"


def in_words(text):
    header, rest = text.split("\n", 1)
    return header.replace("_", " ").title() + "\n" + rest


ENCODINGS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be without a mark": lambda text: text.encode("utf-16-be"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r").rstrip(),
}
LAYOUTS = {
    "semicolons": lambda text: text.replace(",", ";"),
    "tabs": lambda text: text.replace(",", "\t"),
    "sep line": lambda text: "sep=|\n" + text.replace(",", "|"),
    "title": lambda text: 'Winter timetable, "draft\nExported: Monday\n\n' + text,
    "empty rows": lambda text: text.replace("\n", "\n\n  \n,,\n"),
    "headings in words": in_words,
    "quotes and spaces": lambda text: re.sub(r"[^,\n]+", r' "\g<0> "', text),
    "reversed columns": lambda text: "\n".join(",".join(line.split(",")[::-1]) for line in text.split("\n")),
    "short times": lambda text: re.sub(r"0?(\d+:\d\d):00", r"\1", text),
    "twelve hours": lambda text: re.sub(r"(\d\d):(\d\d):00", twelve_hours, text),
    "day first": lambda text: re.sub(r"(\d{4})-(\d\d)-(\d\d)", r"\3/\2/\1", text),
    "month first": lambda text: re.sub(r"(\d{4})-(\d\d)-(\d\d)", r"\2/\3/\1", text),
}


def replayed(layover, folder, files, *options, date="2026-03-02"):
    """Each trip's departure and arrival when the day runs on the operator's blocks."""
    write_files(folder, {"settings.yaml": SETTINGS} | files)
    layover.text("replay", folder, "--date", date, "--policy", "feed", "--config", folder / "settings.yaml",
                 "--out", folder / "run.csv", *options)
    return {row["trip_id"]: (row["departure"][:5], row["arrival"][:5]) for row in rows(folder / "run.csv")}


AS_RUN = {"1": ("09:05", "10:12"), "2": ("09:15", "10:00"), "3": ("10:14", "13:14"), "4": ("10:20", "11:00")}


@pytest.mark.parametrize("way", ["clean", *ENCODINGS, *LAYOUTS])
def test_every_way_of_saving_gives_the_same_day(layover, tmp_path, way):
    save = (ENCODINGS | LAYOUTS).get(way, str)
    files = {name: save(text) for name, text in csv_files().items()}
    assert replayed(layover, tmp_path, files | {"settings.yaml": ENCODINGS.get(way, str)(SETTINGS)}) == AS_RUN


@pytest.mark.parametrize("others", ["", "13/04/2026,1,9:05,10:00\n04/13/2026,1,9:05,10:00\n"])
def test_a_date_that_the_file_does_not_settle_is_refused(layover, tmp_path, others):
    write_files(tmp_path, csv_files(history=HISTORY + "03/04/2026,1,9:05,10:12\n" + others))
    message = layover.refusal("replay", tmp_path, "--date", "2026-03-04")
    assert 'history.csv:2: service_date: the date "03/04/2026" is ambiguous' in message


def test_rows_for_unknown_trips_or_without_times_are_counted(layover, tmp_path):
    files = csv_files(history=csv_files()["history.csv"] + "2026-03-02,gone,9:00,9:30\n2026-03-02,2,9:15,\n")
    assert replayed(layover, tmp_path, files) == AS_RUN
    notes = layover.run("replay", tmp_path, "--date", "2026-03-02").stderr
    assert "history.csv:4: unknown trip" in notes and "passed over 1 of 4 rows" in notes


def test_times_that_wrap_at_midnight_belong_to_the_service_day(layover, tmp_path):
    files = csv_files(trips=TRIPS + "1,r,B,23:55,C,24:20,x\n", history=HISTORY + "2026-03-02,1,00:02,00:40\n")
    assert replayed(layover, tmp_path, files) == {"1": ("23:55", "24:33")}


@pytest.mark.parametrize("start, end", [("09:05:00", "10:12:00"), ("08:05:00Z", "09:12:00Z"),
                                        ("09:05:00+01:00", "04:12:00.000-0500")])
def test_tides_is_history(layover, tmp_path, start, end):
    tides = ("service_date,trip_id_performed,vehicle_id,trip_id_scheduled,actual_trip_start,actual_trip_end,"
             f"schedule_relationship\n2026-03-02,run-1,7,1.0,2026-03-02T{start},2026-03-02T{end},Scheduled\n"
             "2026-03-02,run-2,8,2,NA,NaN,\n2026-03-02,4,8,,2026-03-02T10:20:00,2026-03-02T15:00:00,Canceled\n")
    files = csv_files(history=None) | {"tides.csv": tides}
    options = ("--history", tmp_path / "tides.csv", "--set", "timezone=Europe/Zurich")
    assert replayed(layover, tmp_path, files, *options) == AS_RUN


@pytest.mark.parametrize("scenario", ["extra_min: 15, routes: [r], until: '10:00'", "file: snow.csv"])
def test_an_operators_scenario_changes_the_plan(layover, tmp_path, scenario):
    write_files(tmp_path, csv_files(history=HISTORY + "2026-03-02,1,09:05,10:00\n") | {
        "snow.csv": "trip_id,actual_departure,actual_arrival\n1,9:05,10:15\n2,9:15,10:00\n",
        "snow.yaml": f"scenarios: {{own: [{{name: snow, weight: 3, {scenario}}}]}}"})
    replay = ("replay", tmp_path, "--date", "2026-03-02", "--change-cost", 10)
    assert layover.json(*replay)["days"][0]["changes"] == 0
    assert layover.json(*replay, "--config", tmp_path / "snow.yaml")["days"][0]["changes"] == 2
