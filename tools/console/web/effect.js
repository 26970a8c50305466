// What an order would do, from the daemon's answer to "what if".
import { busName, readTrip, startsLate, stateText } from "./day.js";
import { make } from "./dom.js";
import { counted, latenessText } from "./format.js";
import { tag, tripLine } from "./parts.js";

/** @import { Day, Trip, TripRecord } from "./day.js" */
/** @typedef {Record<"late_trips" | "late_minutes" | "uncovered" | "changes" | "vehicles", number>} Outlook */
/** @typedef {TripRecord & {before: TripRecord | null, after: TripRecord}} TripEffect */
/** @typedef {{before: Outlook, after: Outlook, trips: TripEffect[]}} Effect */

const LONGEST_TABLE = 200;

/** @param {string} name @param {number} before @param {number} after */
function total(name, before, after) {
  const [was, now] = [Math.round(before), Math.round(after)];
  return make("div", {}, make("dt", {}, name),
    make("dd", {}, was === now ? `${was} ` : `${was} → ${now} `,
      was !== now && tag(now < was ? "good" : "late", now < was ? `−${was - now}` : `+${now - was}`)));
}

/** @param {Day} day @param {Trip} before @param {Trip} after */
function effectRow(day, before, after) {
  /** @param {Trip} trip */
  const busText = (trip) => (trip.bus ? busName(day, trip.bus) : stateText(trip));
  /** @param {Trip} trip */
  const startText = (trip) => latenessText(trip.start - trip.plannedStart);
  const start = before.bus && startText(before) !== startText(after) && `${startText(before)} → `;
  return make("tr", {},
    make("td", {}, tripLine(after)),
    make("td", {}, busText(before) !== busText(after) && `${busText(before)} → `,
      after.state === "uncovered" ? tag("danger", "No bus") : busText(after), after.pinned && ", pinned"),
    make("td", {}, after.bus && start,
      after.bus && (startsLate(day, after) ? tag("late", startText(after)) : startText(after))));
}

/** @param {Day} day @param {Effect} effect */
export function effectView(day, { before, after, trips }) {
  const differing = trips
    .map((trip) => [readTrip({ ...trip, ...(trip.before ?? trip.after) }), readTrip({ ...trip, ...trip.after })])
    .filter(([was, now]) => was.bus !== now.bus || was.state !== now.state || was.pinned !== now.pinned ||
      Math.abs(was.start - now.start) >= 30)
    .sort((a, b) => a[1].plannedStart - b[1].plannedStart);
  const headings = [counted(differing.length, "trip"), "Bus", "Start"];
  return make("div", {},
    make("h3", {}, "The whole day, if you confirm"),
    make("dl", { class: "totals" },
      total("Late starts", before.late_trips, after.late_trips),
      total("Minutes late", before.late_minutes, after.late_minutes),
      total("Uncovered", before.uncovered, after.uncovered),
      total("Changes", before.changes, after.changes),
      total("Buses", before.vehicles, after.vehicles)),
    differing.length === 0 ? make("p", { class: "quiet scrolls" }, "No trip gets another bus or another start.")
      : make("div", { class: "scrolls", tabindex: 0 }, make("table", {},
        make("tr", {}, ...headings.map((heading) => make("th", { scope: "col" }, heading))),
        ...differing.slice(0, LONGEST_TABLE).map(([was, now]) => effectRow(day, was, now)))));
}
