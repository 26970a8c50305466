// The top of the page: the clock, the day's figures, and whether any of it can be trusted.
import { byId, make, refresh } from "./dom.js";
import { clockText, counted, dateText, durationText, minuteText } from "./format.js";
import { sentence } from "./orders.js";

/** @import { Day, Figures, Summary } from "./day.js" */
/**
 * @typedef {object} Status
 * @property {"connecting" | "live" | "lost" | "cut"} link lost: the console has no daemon; cut: we have no console
 * @property {number} [silent_s]
 * @property {string | null} [refusal]
 * @property {{age_s: number | null, stale: boolean}} [feed]
 * @property {{name: string, message: string}[]} [alarms]
 * @property {Summary[]} [days]
 */

/** @param {Figures} figures */
function onTimeText({ trips, late_trips: late }) {
  return trips ? `${(100 - 100 * late / trips).toFixed(1)}%` : "–";
}

/** @param {string} name @param {string} value @param {string} [note] @param {string} [title] */
function figure(name, value, note, title) {
  return make("div", { title }, make("dt", {}, name), make("dd", {}, make("b", {}, value), " ", note));
}

/** @param {Day} day */
export function showFigures(day) {
  const { figures, unchanged } = day, trips = [...day.trips.values()];
  const meaning = `Starts no more than ${durationText(day.tolerance)} late`;
  byId("clock").textContent = minuteText(day.now);
  byId("clock").title = clockText(day.now);
  refresh(byId("figures"),
    figure("On time", onTimeText(figures), `${figures.late_trips} late`, meaning),
    figure("Had blocks not changed", onTimeText(unchanged), `${unchanged.late_trips} late`, meaning),
    figure("Changes", String(figures.changes), "so far"),
    figure("On the road", String(trips.filter((trip) => trip.state === "running").length),
      `of ${counted(day.buses.size, "bus", "buses")}`),
    figure("Trips started", figures.trips.toLocaleString("en"), `of ${trips.length.toLocaleString("en")}`));
}

/** @param {string} title @param {string} text @param {boolean} [grave] */
function alarm(title, text, grave) {
  return make("p", { "class": grave ? "alarm grave" : "alarm", "data-key": title }, make("b", {}, title), " ", text);
}

/** The words hold still, or a screen reader would repeat them. @param {Status} status @param {Day | undefined} day */
function alarms({ link, refusal, feed, alarms: raised = [] }, day) {
  const frozen = day ? `The board stands still at ${minuteText(day.now)}, and will catch up by itself.`
    : "The board will fill by itself.";
  if (link === "cut") return [alarm("No connection to the console.", frozen, true)];
  if (link === "lost")
    return [alarm("The daemon does not answer.", `${refusal ? sentence(refusal) : ""} ${frozen}`, true)];
  return [
    link === "live" && !day && alarm("No service day is open.", "The board will fill when the daemon has opened one."),
    feed?.stale && alarm("No reports from the road.", "Expected times rest on old data and on the timetable."),
    ...raised.filter(({ name }) => !(feed?.stale && name.includes("feed")))
      .map(({ name, message }) => alarm(sentence(name.replaceAll("_", " ")), sentence(message))),
  ];
}

/** @param {Status} status */
function connectionText({ link, silent_s: silent = 0, feed }) {
  if (link !== "live")
    return { connecting: "Connecting", cut: "Offline", lost: `Silent for ${durationText(silent)}` }[link];
  return typeof feed?.age_s === "number" ? `Live · report ${durationText(feed.age_s)} ago` : "Live · no reports yet";
}

/** @param {Status} status @param {Day | undefined} liveDay @param {boolean} inPast */
export function showStatus(status, liveDay, inPast) {
  refresh(byId("alarms"), ...alarms(status, liveDay));
  byId("connection").textContent = inPast ? "From the database" : connectionText(status);
  byId("connection").classList.toggle("off", inPast || status.link !== "live" || Boolean(status.feed?.stale));
  document.body.classList.toggle("lost", !inPast && (["lost", "cut"].includes(status.link) || !liveDay));
}

/** @param {string[]} live @param {string[]} stored @param {string} chosen "live DATE" or "past DATE" */
export function showDayChoice(live, stored, chosen) {
  const select = /** @type {HTMLSelectElement} */ (byId("day"));
  /** @param {string} kind @param {string} label @param {string[]} dates */
  const group = (kind, label, dates) => dates.length > 0 && make("optgroup", { label, "data-key": kind },
    ...dates.map((date) => make("option", { value: `${kind} ${date}` }, dateText(date))));
  const choices = JSON.stringify([live, stored, chosen]);
  if (select.dataset.choices === choices) return; // someone may be choosing
  select.dataset.choices = choices;
  refresh(select, group("live", "Live", live), group("past", "Look back", stored));
  select.value = chosen;
}
