// The report's chart of one day, from the snapshots that lie in the page.
import { Chart } from "./chart.js";
import { readDay } from "./day.js";
import { byId, make } from "./dom.js";
import { AXIS_HEIGHT } from "./paint.js";
import { buildRows } from "./rows.js";

const REPORT_ROW_HEIGHT = 17;
const TALLEST_CHART = 1000; // fits a printed page

function showGantt() {
  const frame = make("div", { class: "chart" });
  const policies = [...document.querySelectorAll("script[data-policy]")].map((script) => ({
    day: readDay(JSON.parse(script.textContent ?? "")),
    button: make("button", { type: "button" }, script.getAttribute("data-policy")),
  }));
  /** @param {string} label @param {string} name @param {() => void} click */
  const control = (label, name, click) => make("button", { "type": "button", "aria-label": name, click }, label);
  const legend = [["planned", "Trip"], ["late", "Late start"], ["overrun", "Overrun"], ["empty", "Empty run"],
    ["waiting", "Waiting"], ["changed", "A change"]];
  byId("gantt").append(
    make("div", { class: "toolbar" },
      make("span", { class: "joined" }, ...policies.map(({ button }) => button)),
      make("span", { class: "spring" }),
      make("span", { class: "joined" },
        control("−", "Zoom out", () => chart.zoom(1 / 2)),
        control("+", "Zoom in", () => chart.zoom(2)),
        control("Whole day", "Whole day", () => chart.showWholeDay()))),
    frame,
    make("ul", { class: "legend" },
      ...legend.map(([swatch, name]) => make("li", {}, make("i", { class: `swatch ${swatch}` }), name))));

  const chart = new Chart(frame, { rowHeight: REPORT_ROW_HEIGHT, finished: true });
  for (const { day, button } of policies) {
    button.addEventListener("click", () => {
      const rows = buildRows(day, null);
      for (const other of policies) other.button.setAttribute("aria-pressed", String(other.button === button));
      frame.style.height = `${Math.min(AXIS_HEIGHT + rows.length * REPORT_ROW_HEIGHT + 2, TALLEST_CHART)}px`;
      chart.show(day, rows);
    });
  }
  policies[0].button.click();
  chart.showWholeDay();
}

showGantt();
