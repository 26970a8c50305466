// Small pieces that the panels share, and what the panels may ask of the board.
import { startsLate } from "./day.js";
import { make } from "./dom.js";
import { minuteText, plusMinutes } from "./format.js";

/** @import { Pick } from "./chart.js" */
/** @import { Day, Trip } from "./day.js" */
/** @import { Child } from "./dom.js" */
/** @import { Order } from "./orders.js" */
/**
 * @typedef {object} Desk
 * @property {(pick: Pick) => void} pick
 * @property {(number: number) => void} showDecision
 * @property {(number: number) => boolean} isShown whether the chart is narrowed to that decision
 * @property {(date: string) => void} showLiveDay
 * @property {(order: Order) => void} order
 * @property {(depot: string | null) => boolean} covers whether that depot is shown; null stands for several
 * @property {() => boolean} isLive false on a past day, which takes no orders
 * @property {() => boolean} isReachable false while the daemon is lost
 */

/** @param {"late" | "danger" | "good" | "change" | "quiet"} tone @param {string} text */
export function tag(tone, text) {
  return make("span", { class: `tag ${tone}` }, text);
}

/** The timetabled start, the route and the destination. @param {Trip} trip @param {Child} end */
export function tripLine(trip, end = null) {
  return make("span", { class: "line" },
    make("span", {}, minuteText(trip.plannedStart)), " ",
    trip.route && make("span", { class: "route" }, trip.route), " ",
    make("span", { class: "what", title: trip.to }, trip.to), " ", end);
}

/** @param {Day} day @param {Trip} trip */
export function latenessTag(day, trip) {
  const lateness = trip.start - trip.plannedStart;
  return lateness >= 60 && tag(startsLate(day, trip) ? "late" : "quiet", `${plusMinutes(lateness)} min`);
}

/** @param {[string, Child][]} facts those without a value are left out */
export function factList(facts) {
  return make("dl", { class: "facts" },
    ...facts.flatMap(([name, value]) => (value ? [make("dt", {}, name), make("dd", {}, value)] : [])));
}

/** @param {Desk} desk @param {string} label @param {Order} order @param {string} [style] */
export function orderButton(desk, label, order, style) {
  return desk.isLive() && make("button", {
    "type": "button", "class": style, "data-key": JSON.stringify(order), "disabled": !desk.isReachable(),
    // The second half of a double click would land on whatever has moved up.
    "click": (event) => event instanceof UIEvent && event.detail < 2 && desk.order(order),
  }, label);
}

/** A block of text that is also a button. @param {string} key @param {() => void} click @param {Child[]} children */
export function plainButton(key, click, ...children) {
  return make("button", { "type": "button", "class": "plain", "data-key": key, click }, ...children);
}
