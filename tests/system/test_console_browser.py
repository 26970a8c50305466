"""The board and the report in headless Chromium, against a real daemon."""
import sys
import time

import pytest
from selenium.common.exceptions import WebDriverException
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

from console import DISPATCHER, TOKEN, WITH_TOKEN, Console
from daemon import DATE, FOUR_TRIPS, ROOT, Daemon, wait_until, write_network

sys.path.append(str(ROOT / "tools" / "console"))
from chromium import start_chromium  # noqa: E402

pytestmark = pytest.mark.browser
MARKUP = "<img src=x onerror=alert(1)>"


class Page:
    def __init__(self, driver):
        self.driver = driver

    def open(self, console, token=TOKEN):
        self.driver.get(console.url + (f"#token={token}" if token else ""))
        self.shows("#figures", "On time")

    def text(self, selector):
        return self.driver.execute_script("return document.querySelector(arguments[0]).innerText", selector)

    def shows(self, selector, text):
        try:
            wait_until(lambda: text in self.text(selector))
        except AssertionError:
            pytest.fail(f"{selector} shows {self.text(selector)!r}, not {text!r}")

    def click(self, selector, label):
        """Waits for a button that takes the click."""
        def clicked():
            buttons = self.driver.find_elements(By.CSS_SELECTOR, f"{selector} button:enabled")
            try:
                next(button for button in buttons if label in button.text).click()
            except (StopIteration, WebDriverException):
                return False
            return True
        wait_until(clicked, f"the button {label!r}")

    def press(self, *keys):
        ActionChains(self.driver).send_keys(*keys).perform()

    def find_trip(self, trip):
        self.press("/", f"trip {trip}", Keys.ENTER, Keys.ESCAPE)
        self.shows("#details", f"trip {trip}")

    def choose(self, selector, value):
        def chosen():
            select = self.driver.find_elements(By.CSS_SELECTOR, f"{selector}:has([value='{value}'])")
            return select and not Select(select[0]).select_by_value(value)
        wait_until(chosen, f"the choice {value!r}")

    def pixels(self, colour):
        """How many of the chart's have that colour of the style sheet's."""
        return self.driver.execute_script("""
            const canvas = document.querySelector("canvas"), pen = canvas.getContext("2d");
            const wanted = parseInt(getComputedStyle(canvas).getPropertyValue(arguments[0]).slice(1), 16);
            const {data} = pen.getImageData(0, 0, canvas.width, Math.min(canvas.height, 400));
            let count = 0;
            for (let n = 0; n < data.length; n += 4)
                count += (data[n] << 16 | data[n + 1] << 8 | data[n + 2]) === wanted;
            return count;""", f"--{colour}")


@pytest.fixture(scope="session")
def chromium():
    driver = start_chromium(1280, 720)
    yield driver
    driver.quit()


@pytest.fixture
def page(chromium):
    yield Page(chromium)
    # Refused orders and stopped servers are logged as network errors. Anything else is a fault of the page.
    faults = [entry for entry in chromium.get_log("browser") if entry["source"] != "network"]
    chromium.get("about:blank")
    assert faults == []


def make_late(daemon):
    """The bus of trip 1 cannot start trip 3 on time, and the bus of trip 2 can."""
    daemon.clock("09:50:00")
    daemon.ok("trip.delay", trip_id="1", delay_s=900)
    daemon.clock("09:52:00")


def test_a_delay_appears_within_a_second(tmp_path, page):
    with Daemon(tmp_path, {"dispatch": {"planner": "none"}}) as daemon, Console(daemon.config) as console:
        daemon.clock("09:30:00")
        page.open(console, token=None)
        assert page.pixels("late") == 0

        def appears_in_time(minutes):
            sent = time.monotonic()
            daemon.ok("trip.delay", trip_id="1", delay_s=60 * (minutes + 5))
            page.shows("#attention", f"+{minutes} min")
            return time.monotonic() - sent < 1

        # A loaded machine may stall any one of them.
        assert any(all(appears_in_time(first + n) for n in range(3)) for first in range(10, 40, 3))
        wait_until(lambda: page.pixels("late") > 1000, "the late trip's bar")
        assert page.driver.title == "(1) Layover"


def test_a_proposal_is_accepted_after_signing_in(tmp_path, page):
    with Daemon(tmp_path, {**WITH_TOKEN, "dispatch": {"ask_first": True}}) as daemon, Console(daemon.config) as console:
        page.open(console, token=None)
        make_late(daemon)
        proposal = daemon.ok("decisions", proposed=True)["decisions"][0]
        page.click("#attention", proposal["reason"][:20])
        page.shows("#attention", proposal["reason"])

        page.click("#attention", "Accept")
        page.shows("#dialog", "Sign in")
        page.press("not the right token", Keys.ENTER)
        page.shows("#dialog", "No dispatcher has that token")
        field = page.driver.find_element(By.CSS_SELECTOR, "#dialog input")
        field.send_keys(Keys.CONTROL, "a", Keys.NULL, TOKEN, Keys.ENTER)
        page.shows("#log", f"Accepted by {DISPATCHER}")
        trips = daemon.trips()
        assert trips["3"]["fleet_id"] == trips["2"]["fleet_id"] and trips["3"]["departure"] == "10:05:00"
        assert "Accept" not in page.text("#attention")


def test_a_pin_shows_its_effect_first_and_then_holds(tmp_path, page):
    with Daemon(tmp_path, WITH_TOKEN) as daemon, Console(daemon.config) as console:
        make_late(daemon)
        late_bus = daemon.trips()["1"]["fleet_id"]
        page.open(console)
        assert TOKEN not in page.driver.current_url
        page.find_trip("3")
        page.click("#details", "Pin")
        page.choose("#dialog select", late_bus)
        page.shows("#dialog", "on time → 10 min late")
        assert daemon.trips()["3"]["fleet_id"] != late_bus

        page.click("#dialog", "Pin it")
        page.shows("#details", f"{late_bus}, pinned")
        daemon.ok("trip.delay", trip_id="1", delay_s=1500)
        daemon.clock("10:00:00")
        page.shows("#attention", "+20 min")
        assert daemon.trips()["3"]["fleet_id"] == late_bus and f"{late_bus}, pinned" in page.text("#details")


def test_the_keyboard_alone_swaps_undoes_cancels_and_reports_a_breakdown(tmp_path, page):
    def activate(label):
        for _ in range(12):
            focused = page.driver.switch_to.active_element
            if focused.tag_name == "button" and label in focused.text:
                return page.press(Keys.ENTER)
            page.press(Keys.TAB)
        pytest.fail(f"the Tab key does not reach {label!r}")

    def confirm(label):
        page.shows("#dialog", "if you confirm")
        activate(label)
        wait_until(lambda: not page.driver.find_element(By.ID, "dialog").get_attribute("open"))

    with Daemon(tmp_path, WITH_TOKEN) as daemon, Console(daemon.config) as console:
        daemon.clock("09:30:00")
        first = daemon.trips()
        page.open(console)
        page.find_trip("1")
        page.press(Keys.RIGHT)
        page.shows("#chart [aria-live]", f"10:05 A to B. Bus {first['3']['vehicle_id']}")

        page.press(Keys.ENTER)
        activate("Swap")
        confirm("Swap them")
        assert daemon.trips()["3"]["fleet_id"] == first["4"]["fleet_id"]
        page.shows("#log", "Undo")
        page.press("u")
        confirm("Undo it")
        assert daemon.trips()["3"]["fleet_id"] == first["3"]["fleet_id"]

        page.shows("#log", "Undone")
        page.press("c", Keys.ENTER)
        activate("Cancel trip")
        confirm("Cancel the trip")
        page.shows("#details", "Cancelled")
        page.find_trip("4")
        page.press(Keys.ENTER)
        activate("Breakdown")
        confirm("Take it out of service")
        page.shows("#attention", f"Bus {first['4']['vehicle_id']}")
        assert daemon.trips()["4"]["fleet_id"] != first["4"]["fleet_id"]


def test_the_page_recovers_from_a_restart_of_the_daemon_and_of_the_console(tmp_path, page):
    with Daemon(tmp_path, WITH_TOKEN) as daemon, Console(daemon.config) as console:
        daemon.clock("09:30:00")
        page.open(console)
        page.driver.execute_script("window.neverReloaded = true")
        daemon.kill()
        page.shows("#alarms", "The daemon does not answer")
        assert page.driver.title.startswith("OFFLINE")
        daemon.start()
        daemon.clock("09:40:00")
        page.shows("#clock", "09:40")
        wait_until(lambda: page.text("#alarms") == "")

        console.stop()
        page.shows("#alarms", "No connection to the console")
        daemon.ok("trip.cancel", trip_id="4", by="Night shift")
        console.start()
        page.shows("#log", "Night shift")
        assert page.text("#alarms") == "" and page.driver.execute_script("return window.neverReloaded")


def test_a_stale_feed_is_announced_and_the_past_can_be_walked(tmp_path, page):
    with Daemon(tmp_path, WITH_TOKEN) as daemon, Console(daemon.config) as console:
        make_late(daemon)
        daemon.clock("10:50:00")
        page.open(console)
        page.shows("#alarms", "No reports from the road")
        assert "100.0% 0 late\nHad blocks not changed\n75.0% 1 late" in page.text("#figures")

        page.choose("#day", f"past {DATE}")
        page.shows("#connection", "From the database")
        page.click("#past", "‹ Change")
        page.shows("#clock", "09:5")
        assert "Layover" in page.text("#log") and "Undo" not in page.text("#log")
        page.driver.find_element(By.ID, "past-time").send_keys(Keys.HOME)
        page.shows("#log", "None so far")
        page.click("#past", "Back to live")
        page.shows("#clock", "10:50")


def test_a_depot_or_a_search_narrows_the_board_and_an_uncovered_trip_gets_a_spare(tmp_path, page):
    write_network(tmp_path / "network", depots=("D", "E"), vehicles="1")
    with Daemon(tmp_path, WITH_TOKEN) as daemon, Console(daemon.config) as console:
        daemon.clock("09:30:00")
        page.open(console)
        page.press("/", "stop c", Keys.ESCAPE)
        page.shows("#found", "1 of 2 buses")
        page.click("#board", "Show all")
        for trip in ("1", "2"):
            daemon.ok("vehicle.out", vehicle_id=daemon.trips()[trip]["fleet_id"])
        daemon.clock("09:31:00")
        page.shows("#attention", "OUT OF SERVICE · 2")
        page.choose("#depot", daemon.trips()["4"]["depot_id"])
        page.shows("#attention", "OUT OF SERVICE · 1")

        page.click("#attention", "10:15")
        page.click("#details", "Add a spare")
        page.shows("#dialog", "No bus →")
        page.click("#dialog", "Add the bus")
        wait_until(lambda: "planned" in (daemon.trips()["3"]["state"], daemon.trips()["4"]["state"]))


def write_marked_network(folder):
    trips = [tuple(MARKUP if cell == "A" else cell for cell in trip) for trip in FOUR_TRIPS]
    return write_network(folder, trips, depots=("</script>" + MARKUP.replace(" ", "/"),))


def test_a_stop_named_in_markup_shows_as_text(tmp_path, page):
    write_marked_network(tmp_path / "network")
    with Daemon(tmp_path, WITH_TOKEN) as daemon, Console(daemon.config) as console:
        make_late(daemon)
        page.open(console)
        page.find_trip("1")
        canvas = page.driver.find_element(By.TAG_NAME, "canvas")
        ActionChains(page.driver).move_to_element_with_offset(canvas, -60, 68 - canvas.size["height"] // 2).perform()
        page.shows(".chart-tip", MARKUP)
        page.click("#details", "Cancel trip")
        page.shows("#dialog", "if you confirm")
        for selector in ("#details", "#log", "#dialog"):
            assert MARKUP in page.text(selector)
        assert page.driver.find_elements(By.CSS_SELECTOR, "img[onerror]") == []


def test_the_report_stands_alone_and_agrees_with_the_replay(tmp_path, layover, page):
    network = write_marked_network(tmp_path / MARKUP)
    (network / "history.csv").write_text(
        f"service_date,trip_id,actual_departure,actual_arrival\n{DATE},1,09:00,10:15\n")
    arguments = ["replay", network, "--date", DATE, "--foresight", "30"]
    feed, dynamic = (layover.json(*arguments, "--policy", policy)["days"][0] for policy in ("feed", "dynamic"))
    assert feed["late_percent"] == 25 > dynamic["late_percent"]
    layover.text(*arguments, "--report", tmp_path / "report.html")

    page.driver.get((tmp_path / "report.html").as_uri())
    assert page.text("h1") == MARKUP and page.driver.find_elements(By.TAG_NAME, "img") == []
    assert f"Layover: {dynamic['late_percent']:.1f}%" in page.text(".headline") and "25.0%." in page.text(".headline")
    table = [line.split("\t") for line in page.text(".policies").splitlines() if "\t" in line]
    row = next(cells for cells in table if cells[0] == "Minutes of late starting a day")
    assert row[1] == "10" and "25% of these trips have a recorded" in page.text("#limits")
    wait_until(lambda: page.pixels("change") > 0, "the marks of Layover's changes")
    page.click("#gantt", "Operator's blocks")
    wait_until(lambda: page.pixels("change") == 0 and page.pixels("late") > 1000, "the late start")
    assert page.driver.execute_script("return performance.getEntriesByType('resource').length") == 0
