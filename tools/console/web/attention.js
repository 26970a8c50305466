// The left column: what needs a dispatcher now, and what has been changed.
import { busName, handovers, startsLate } from "./day.js";
import { button, byId, make, refresh } from "./dom.js";
import { counted, dateText, minuteText } from "./format.js";
import { latenessTag, orderButton, plainButton, tag, tripLine } from "./parts.js";

/** @import { Bus, Day, Decision, Trip } from "./day.js" */
/** @import { Child } from "./dom.js" */
/** @import { Desk } from "./parts.js" */

const LOOK_AHEAD_S = 3600;
const LONGEST_LIST = 40;
const SETTLE_MS = 700;

/** Each bus's trips that are about to start late, the soonest first. @param {Day} day */
function lateRuns(day) {
  return [...day.buses.values()]
    .map((bus) => bus.trips.filter((trip) => trip.state === "planned" && startsLate(day, trip)))
    .filter((trips) => trips.length > 0 && trips[0].plannedStart <= day.now + LOOK_AHEAD_S)
    .sort((a, b) => a[0].plannedStart - b[0].plannedStart);
}

/** A decision in brief, or in full while the chart shows it. @param {Desk} desk @param {Day} day
 * @param {Decision} decision @param {Child} heading */
function decisionButton(desk, day, decision, heading) {
  const open = desk.isShown(decision.number), all = handovers(day, decision);
  const listed = open ? all : all.slice(0, decision.stands || decision.state === "proposed" ? 3 : 0);
  const brief = plainButton("show", () => desk.showDecision(decision.number),
    make("span", { class: "line" }, heading, " ", gainTag(decision)),
    make("span", { class: "reason" }, decision.reason),
    listed.length > 0 && make("span", { class: "handovers" }, ...listed.flatMap(({ bus, first, count }) => [
      bus ? make("b", {}, make("bdi", {}, busName(day, bus))) : tag("danger", "No bus"),
      tripLine(first, count > 1 && make("span", { class: "note" }, `${count} trips`)),
    ])),
    listed.length > 0 && all.length > listed.length &&
      make("span", { class: "note" }, `And ${counted(all.length - listed.length, "more bus", "more buses")}`));
  brief.setAttribute("aria-expanded", String(open));
  return brief;
}

/** @param {Decision} decision */
function gainTag(decision) {
  return decision.gain >= 30 && (decision.stands || decision.state === "proposed") &&
    tag("good", `saves ${Math.round(decision.gain / 60)} min`);
}

/** @param {Desk} desk @param {Day} day @param {Decision} proposal */
function proposalCard(desk, day, proposal) {
  const { number, expires } = proposal;
  return make("div", { "class": "card proposal", "data-key": `proposal ${number}` },
    decisionButton(desk, day, proposal, make("span", { class: "what" }, `Proposal ${number}`)),
    make("div", { class: "buttons" },
      orderButton(desk, "Accept", { type: "decision.accept", number }, "primary"),
      orderButton(desk, "Reject", { type: "decision.reject", number }),
      make("span", { class: "spring" }),
      expires !== null && make("span", { class: "note" }, `until ${minuteText(expires)}`)));
}

/** @param {Desk} desk @param {Trip} trip */
function uncoveredCard(desk, trip) {
  return make("div", { "class": "card uncovered", "data-key": `uncovered ${trip.id}` },
    plainButton("show", () => desk.pick({ trip: trip.id }),
      tripLine(trip, tag("danger", "No bus")),
      make("span", { class: "note" }, trip.reason ?? `From ${trip.from}`)));
}

/** @param {Desk} desk @param {Day} day @param {Trip[]} trips */
function lateCard(desk, day, [trip, ...later]) {
  const knockOn = later.length ? ` · ${later.length} more late` : "";
  return make("div", { "class": "card late", "data-key": `late ${trip.id}` },
    plainButton("show", () => desk.pick({ trip: trip.id }),
      tripLine(trip, latenessTag(day, trip)),
      make("span", { class: "note" },
        `Bus ${busName(day, trip.bus)} leaves ${trip.from} at ${minuteText(trip.start)}${knockOn}`)));
}

/** @param {Desk} desk @param {Bus} bus */
function outCard(desk, bus) {
  return make("div", { "class": "card out", "data-key": `out ${bus.id}` },
    plainButton("show", () => desk.pick({ bus: bus.id }),
      make("span", { class: "line" }, make("span", { class: "what" }, `Bus ${bus.name}`), " ",
        tag("quiet", `Depot ${bus.depot}`))));
}

/** @template Item @param {string} title @param {Item[]} items @param {(item: Item) => HTMLElement} card */
function group(title, items, card) {
  const more = items.length - LONGEST_LIST;
  return items.length > 0 && make("div", { "data-key": title },
    make("h3", {}, `${title} · ${items.length}`),
    ...items.slice(0, LONGEST_LIST).map(card),
    more > 0 && make("p", { class: "note" }, `And ${more} more. “Late or changed” shows them in the chart.`));
}

/** @param {Desk} desk @param {Day} day */
function concerns(desk, day) {
  const proposals = [...day.decisions.values()]
    .filter((decision) => decision.state === "proposed" && desk.covers(decision.depot));
  const uncovered = [...day.trips.values()]
    .filter((trip) => trip.state === "uncovered" && trip.plannedEnd > day.now && desk.covers(trip.depot))
    .sort((a, b) => a.plannedStart - b.plannedStart);
  const late = lateRuns(day).filter(([trip]) => desk.covers(trip.depot));
  return { proposals, uncovered, late, count: proposals.length + uncovered.length + late.length };
}

/** A long group would hide that there are others. @param {HTMLElement} listed */
function jumpButton(listed) {
  const title = listed.dataset.key ?? "";
  return button(listed.firstChild?.textContent ?? "", title, () => {
    const shown = byId("attention-list").querySelector(`[data-key="${title}"]`);
    shown?.querySelector("button")?.focus({ preventScroll: true });
    shown?.scrollIntoView();
  });
}

/** @type {Map<number, number>} */
let proposalPlaces = new Map();
let settling = 0;

/** A proposal that has just slid under the pointer must not take the click. @param {Map<number, number>} places */
function guardAgainstShift(places) {
  const shifted = [...places].some(([number, place]) => (proposalPlaces.get(number) ?? place) !== place);
  proposalPlaces = places;
  if (!shifted) return;
  byId("attention").classList.add("settling");
  clearTimeout(settling);
  settling = setTimeout(() => byId("attention").classList.remove("settling"), SETTLE_MS);
}

/** Around midnight two service days run at once. @param {Desk} desk @param {Day} day */
function otherDayCard(desk, day) {
  const { count } = concerns(desk, day);
  return count > 0 && make("div", { "class": "card late", "data-key": day.date },
    plainButton("show", () => desk.showLiveDay(day.date),
      make("span", { class: "line" }, make("span", { class: "what" }, `Also running: ${dateText(day.date)}`), " ",
        tag("late", `${count} to see`))));
}

/** @param {Desk} desk @param {Day} day @param {Day[]} otherDays @returns {number} how many things need attention */
export function showAttention(desk, day, otherDays) {
  const { proposals, uncovered, late, count } = concerns(desk, day);
  const out = [...day.buses.values()].filter((bus) => bus.out && desk.covers(bus.depot));
  const groups = [
    group("Uncovered", uncovered, (trip) => uncoveredCard(desk, trip)),
    group("Proposals", proposals, (proposal) => proposalCard(desk, day, proposal)),
    group("Starting late", late, (trips) => lateCard(desk, day, trips)),
    group("Out of service", out, (bus) => outCard(desk, bus)),
  ].flatMap((listed) => listed || []);
  guardAgainstShift(new Map(proposals.map(({ number }, n) => [number, uncovered.length + n])));
  refresh(byId("attention-count"), count > 0 && String(count));
  refresh(byId("attention-jumps"), ...(groups.length > 1 && count > 3 ? groups.map(jumpButton) : []));
  refresh(byId("attention-list"),
    ...otherDays.map((other) => otherDayCard(desk, other)),
    count === 0 && make("p", { class: "quiet" }, "Nothing. Every trip has a bus, and none is about to start late."),
    ...groups);
  return count;
}

/** @param {Decision} decision */
function authorText({ kind, state, by }) {
  if (state !== "applied") return `${state[0].toUpperCase()}${state.slice(1)}${by ? ` by ${by}` : ""}`;
  return by ?? (kind === "replan" ? "Layover" : "Reported");
}

/** @param {Desk} desk @param {Day} day @param {Decision} decision */
function logEntry(desk, day, decision) {
  const { number, stands } = decision;
  return make("div", { "class": stands ? "entry" : "entry void", "data-key": `entry ${number}` },
    decisionButton(desk, day, decision,
      make("span", { class: "what" }, `${minuteText(decision.made)} · ${authorText(decision)}`)),
    decision.canUndo && orderButton(desk, "Undo…", { type: "decision.undo", number }));
}

/** @param {Desk} desk @param {Day} day @param {number} length of the list @param {() => void} showMore */
export function showLog(desk, day, length, showMore) {
  const withStandby = /** @type {HTMLInputElement} */ (byId("with-standby")).checked;
  const decisions = [...day.decisions.values()].filter((decision) => withStandby || !decision.standby)
    .filter((decision) => decision.state !== "proposed" && desk.covers(decision.depot))
    .sort((a, b) => b.number - a.number);
  refresh(byId("log-list"),
    decisions.length === 0 && make("p", { class: "quiet" }, "None so far."),
    ...decisions.slice(0, length).map((decision) => logEntry(desk, day, decision)),
    decisions.length > length && make("button", { type: "button", click: showMore }, "Show earlier changes"));
}
