"""The package, the man pages, the completion, the units and the demo. Everything is installed under a temporary root.
tools/check-install does the same from a clone, which takes a second build."""
import filecmp
import functools
import http.server
import os
import re
import signal
import socket
import subprocess
import tempfile
import threading
import urllib.request
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
import zmq
from daemon import BUILD, DATE, LAYOVERD, PATIENCE_S, ROOT, Daemon, wait_until
from transit_files import entity, feed

# The sanitizers can neither be packaged nor run under strace.
pytestmark = pytest.mark.skipif(BUILD.name.endswith("san"), reason="needs the release build")
UNITS = ["layoverd", "layover-console", "layover-realtime"]


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=600, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def dpkg(root, *words):
    return run("dpkg", f"--root={root}", f"--log={root}/dpkg.log", "--force-depends", "--force-not-root",
               "--force-script-chrootless", *words, env={**os.environ, "PATH": os.environ["PATH"] + ":/usr/sbin:/sbin"})


@pytest.fixture
def open_folder():
    """One that another user can enter, unlike tmp_path."""
    with tempfile.TemporaryDirectory(prefix="layover-") as folder:
        os.chmod(folder, 0o755)
        yield Path(folder)


def check_demo(root):
    user = {"user": "nobody", "group": "nogroup", "extra_groups": []} if os.geteuid() == 0 else {}
    for program in ("layover", "layoverd"):
        assert f"=> {root}/usr/bin/../lib/" in run("ldd", root / "usr/bin" / program)
    shown = run(root / "usr/bin/layover-demo", "--speed", "1e9", cwd=root, env={"PATH": os.defpath}, **user)
    assert re.search(r"Console +http://127\.0\.0\.1:\d+/", shown) and re.search(r"\d\d:\d\d  #3: Bus ", shown)
    blocks, static, dynamic = map(float, re.search(r"minutes late +(.*?)% +(.*?)% +(.*?)%", shown).groups())
    assert dynamic < min(blocks, static) / 2


def check_units(root):
    for unit in UNITS:
        installed = (root / f"usr/lib/systemd/system/{unit}.service").read_text()
        assert "ExecStart=/usr/bin/layover" in installed
        (root / f"{unit}.service").write_text(installed.replace("=/usr/bin/", f"={root}/usr/bin/"))
        run("systemd-analyze", "verify", "--recursive-errors=no", root / f"{unit}.service",
            env={**os.environ, "MANPATH": f"{root}/usr/share/man"})
        run("systemd-analyze", "security", "--offline=true", "--threshold=20", root / f"{unit}.service")
        assert f"\n{re.search('User=(.*)', installed)[1]}:" in "\n" + (root / "etc/passwd").read_text()


def test_the_package_installs_runs_the_demo_upgrades_and_leaves(open_folder, tmp_path):
    root = open_folder
    package = run(ROOT / "tools/package", tmp_path, env={**os.environ, "LAYOVER_BUILD": str(BUILD)}).strip()
    assert "libzmq5" in run("dpkg-deb", "--field", package, "Depends")
    (root / "var/lib/dpkg").mkdir(parents=True)
    dpkg(root, "--install", package)
    assert "prefix=/usr\n" in next(root.glob("usr/lib/**/layover.pc")).read_text()
    for path in ["include/layover/base.h", "share/man/man1/layover.1.gz", "share/doc/layover/docs/messages.md",
                 "share/bash-completion/completions/layover"]:
        assert (root / "usr" / path).is_file()
    check_units(root)
    check_demo(root)

    (root / "etc/layover/layover.yaml").write_text("network: mine\n")
    (root / "var/lib/layover").mkdir()
    (root / "var/lib/layover/layover.db").touch()
    dpkg(root, "--install", package)
    assert (root / "etc/layover/layover.yaml").read_text() == "network: mine\n"
    dpkg(root, "--purge", "layover")
    assert not (root / "usr/bin/layover").exists() and (root / "var/lib/layover/layover.db").exists()


def test_the_demo_stays_for_a_visitor_and_leaves_nothing_behind(open_folder):
    command = [ROOT / "tools/demo_day.py", "--programs", open_folder, "--data", ROOT / "config/demo", "--stay"]
    (open_folder / "layover").symlink_to(BUILD / "tools/layover")
    (open_folder / "layoverd").symlink_to(LAYOVERD)
    (open_folder / "tmp").mkdir()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True,
                          env={**os.environ, "TMPDIR": str(open_folder / "tmp")}) as demo:
        try:
            address = next(line.split()[1] for line in demo.stdout if "Console" in line)
            assert "Layover" in fetch(address)
        finally:
            demo.terminate()
        assert "Stopped" in demo.stdout.read()
    assert demo.returncode == 0 and not list((open_folder / "tmp").iterdir())
    assert answers(address) is None


def test_the_demo_data_is_what_its_generator_writes(tmp_path):
    run(ROOT / "config/demo/generate.py", tmp_path)
    names = [path.relative_to(tmp_path) for path in tmp_path.rglob("*.csv")]
    assert len(names) == 7 and filecmp.cmpfiles(tmp_path, ROOT / "config/demo", names, shallow=False)[0] == names


def rendered(page):
    done = subprocess.run(["groff", "-man", "-ww", "-Tutf8", "-P-cbou", "-rLL=200n", BUILD / "docs" / page],
                          capture_output=True, text=True, check=True)
    assert done.stderr == ""
    return done.stdout


def test_the_man_pages_render_and_hold_every_command(layover):
    manual = rendered("layover.1")
    for command in layover.json("help")["commands"]:
        assert command["example"].splitlines()[0] in manual and f"layover {command['name']}" in command["example"]
        assert all(f"--{option['name']}" in manual for option in command["options"])
    assert "--check" in rendered("layoverd.8") and "trip.delay" in rendered("layover-messages.7")
    assert "lead_time_min" in rendered("layover.yaml.5")


@pytest.mark.parametrize("line, offered", [
    ("wat", ["watch"]), ("import ", ["network", "history", "scenario"]), ("import scenario --wei", ["--weight"]),
    ("cancel 3 --wh", ["--what-if"]), ("status --wh", []), ("status --conf", ["--config"]), ("plan ", []),
])
def test_completion(line, offered):
    script = 'source "$1"; shift; COMP_WORDS=(layover "$@"); COMP_CWORD=$#; _layover; echo "${COMPREPLY[@]}"'
    assert run("bash", "-c", script, "bash", BUILD / "docs/layover", *line.split(" ")).split() == offered


@functools.cache
def calls_in(name):
    if not name.startswith("@"):
        return {name}
    lines = [line.strip() for line in run("systemd-analyze", "syscall-filter", name).splitlines()[1:]]
    return set().union(*(calls_in(line) for line in lines if line and not line.startswith("#")))


def allowed_calls(unit):
    allowed = set()
    for denies, names in re.findall(r"^SystemCallFilter=(~?)(.*)", unit, re.MULTILINE):
        calls = set().union(*map(calls_in, names.split()))
        allowed = allowed - calls if denies else allowed | calls
    return allowed


def fetch(url):
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=PATIENCE_S) as answer:
        return answer.read().decode(errors="replace")


@contextmanager
def traced(folder, name, *command):
    """Runs a program under strace, then stops it and holds what it did against its unit."""
    trace_file, unit = folder / f"{name}.trace", (BUILD / "systemd" / f"{name}.service").read_text()
    # With -D the program itself is the child, so signals reach it.
    with (folder / f"{name}.log").open("w") as log, subprocess.Popen(
            ["strace", "-D", "-f", "-q", "-o", trace_file, *command], stderr=log, env={"PATH": os.defpath}) as process:
        try:
            yield process
        finally:
            process.terminate()
    assert process.returncode == 0
    wait_until(lambda: re.search(rf"^{process.pid} +\+\+\+ exited", trace_file.read_text(), re.MULTILINE))
    trace = trace_file.read_text()
    made = set(re.findall(r"^\d+ +(\w+)\(", trace, re.MULTILINE))
    assert {"socket", "exit_group"} <= made and made - allowed_calls(unit) == set()
    assert set(re.findall(r"socket\((AF_\w+)", trace)) <= set(re.search("AddressFamilies=(.*)", unit)[1].split())
    assert not re.search(r"PROT_WRITE\|PROT_EXEC|mprotect\(.*PROT_EXEC", trace)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def answers(url):
    try:
        return fetch(url)
    except OSError:
        return None


@contextmanager
def serving(folder):
    with http.server.HTTPServer(("127.0.0.1", 0),
                                functools.partial(http.server.SimpleHTTPRequestHandler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, args=[0.05]).start()
        try:
            yield f"http://localhost:{server.server_port}"
        finally:
            server.shutdown()


def test_the_units_allow_every_system_call_that_the_programs_make(tmp_path):
    (tmp_path / "feed.pb").write_bytes(feed("09:30", entity("1", delay=900)))
    console = f"127.0.0.1:{free_port()}"
    with serving(tmp_path) as site, closing(Daemon(tmp_path, {"timezone": "Europe/Berlin"})) as daemon:
        daemon.configure({"zeromq": {**daemon.settings["zeromq"], "schedule": f"tcp://127.0.0.1:{free_port()}"},
                          "realtime": {"url": f"{site}/feed.pb", "interval_s": 1}, "console": {"listen": console}})
        config = ["--config", daemon.config]
        with traced(tmp_path, "layoverd", LAYOVERD, *config) as daemon.process:
            daemon.control = daemon.connect(zmq.REQ, "control")
            wait_until(lambda: daemon.ok("status")["ready"])
            daemon.clock("09:30:00")
            with traced(tmp_path, "layover-realtime", BUILD / "tools/layover", "realtime", *config) as realtime:
                wait_until(lambda: daemon.trips()["1"]["delay_s"] == 900)
                realtime.send_signal(signal.SIGHUP)
                daemon.ok("trip.cancel", trip_id="3", what_if=True)
                daemon.ok("solve", kind="darp-check", problem={"events": [{"earliest": 0, "latest": 10}]})
                assert daemon.reload() is None
            with traced(tmp_path, "layover-console", BUILD / "tools/layover", "console", *config):
                daemon.clock("52:00:00")
                for path in ["", "metrics", "gtfs-rt/trip-updates", "api/days", f"api/past?date={DATE}&time=10:00:00"]:
                    wait_until(lambda: answers(f"http://{console}/{path}"), path)
