"""The board in headless Chromium with 500 buses and 10,000 synthetic trips, while delays keep coming."""
import importlib
import os
import statistics
import sys
import time
from typing import Any

from frame import BUILD, ROOT, Bench

BUSES, TRIPS_EACH = 500, 20

# Gives the times between frames. With `moving`, each frame scrolls, and pans or zooms.
START_FRAMES = """
const [moving, count] = arguments, gaps = [], scroller = document.querySelector(".chart-scroller");
window.gaps = new Promise((resolve) => {
  let last;
  requestAnimationFrame(function frame(now) {
    if (last) gaps.push(now - last);
    last = now;
    if (moving) {
      const way = gaps.length % 120 < 60 ? 1 : -1, zooming = gaps.length % 240 >= 120;
      scroller.scrollTop = gaps.length * 20;
      document.querySelector("canvas").dispatchEvent(new WheelEvent("wheel", zooming
        ? {ctrlKey: true, deltaY: 8 * way, clientX: 900} : {deltaX: 10 * way}));
    }
    if (gaps.length < count) requestAnimationFrame(frame);
    else resolve(gaps);
  });
});
window.gaps.then(() => { window.gapsReady = true; });
window.gapsReady = false;
"""


def frame_gaps_ms(driver: Any, moving: bool, count: int, meanwhile: Any) -> list[float]:
    driver.execute_script(START_FRAMES, moving, count)
    while not driver.execute_script("return window.gapsReady"):
        meanwhile()
        time.sleep(0.5)
    return list(driver.execute_script("return window.gaps"))


def page_cpu_seconds(driver: Any) -> float:
    metrics = driver.execute_cdp_cmd("Performance.getMetrics", {})["metrics"]
    return float(next(metric["value"] for metric in metrics if metric["name"] == "ThreadTime"))


def seconds_until_shown(driver: Any, selector: str, text: str) -> float:
    started = time.perf_counter()
    driver.execute_async_script("""
        const [selector, text, done] = arguments;
        (function look() {
          if (document.querySelector(selector).textContent.includes(text)) requestAnimationFrame(done);
          else setTimeout(look, 5);
        })();""", selector, text)
    return time.perf_counter() - started


def measure(bench: Bench, driver: Any, daemon: Any, url: str) -> None:
    blank = frame_gaps_ms(driver, False, 120, lambda: None)
    started = time.perf_counter()
    driver.get(url)
    seconds_until_shown(driver, "#figures", f"of {BUSES * TRIPS_EACH:,}")
    bench.report("board loaded", time.perf_counter() - started, "s")

    waits = []
    for minutes in range(10, 19):
        started = time.perf_counter()
        daemon.ok("trip.delay", trip_id="t0-4", delay_s=60 * (minutes + 5))
        seconds_until_shown(driver, "#attention", f"+{minutes} min")
        waits.append(time.perf_counter() - started)
    bench.report("from sending a delay to seeing it, slowest of 9", max(waits), "s", at_most=1)

    delays_s = iter(range(300, 86400, 7))

    def send_delays() -> None:
        delay_s = next(delays_s)
        daemon.ok("batch", updates=[{"type": "trip.delay", "trip_id": f"t{bus}-4", "delay_s": delay_s}
                                    for bus in range(0, BUSES, 5)])

    driver.execute_cdp_cmd("Performance.enable", {})
    cpu_before = page_cpu_seconds(driver)
    gaps = frame_gaps_ms(driver, True, 480, send_delays)
    bench.report("the page's CPU time a frame", 1000 * (page_cpu_seconds(driver) - cpu_before) / len(gaps), "ms")
    bench.report("frames a second, scrolling and zooming under 200 delays a second", 1000 / statistics.mean(gaps))
    bench.report("the same, over those of an empty page", statistics.mean(blank) / statistics.mean(gaps), at_least=0.5)
    bench.report("time between frames, 99th percentile", statistics.quantiles(gaps, n=100)[-1], "ms")


def run(bench: Bench) -> None:
    # The tests' own harness runs the programs; it reads LAYOVER_BUILD as it is imported.
    os.environ["LAYOVER_BUILD"] = str(BUILD)
    _ = bench.layover, bench.layoverd
    sys.path += [str(ROOT / "tests" / "system"), str(ROOT / "tools" / "console")]
    daemons, consoles, chromium = map(importlib.import_module, ("daemon", "console", "chromium"))
    daemons.write_network(bench.scratch / "network", consoles.shuttle_trips(BUSES, TRIPS_EACH))
    driver = chromium.start_chromium(1920, 1080)
    try:
        with daemons.Daemon(bench.scratch, {"dispatch": {"planner": "none"}}) as daemon:
            daemon.clock("08:15:00")
            with consoles.Console(daemon.config) as console:
                measure(bench, driver, daemon, console.url)
    finally:
        driver.quit()
