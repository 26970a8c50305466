// The right column: the chosen trip, its bus, and what a dispatcher can do with them.
import { busName, stateText } from "./day.js";
import { button, byId, make, refresh } from "./dom.js";
import { durationText, latenessText, minuteText, plusMinutes } from "./format.js";
import { factList, latenessTag, orderButton, plainButton, tag, tripLine } from "./parts.js";

/** @import { Pick } from "./chart.js" */
/** @import { Bus, Day, Trip } from "./day.js" */
/** @import { Desk } from "./parts.js" */

/** @param {Day} day @param {string} stop @param {number} planned @param {number | null} time @param {boolean} seen */
function call(day, stop, planned, time, seen) {
  const lateness = (time ?? planned) - planned, differs = Math.abs(lateness) >= 30;
  return make("span", {}, stop,
    make("span", { class: "note" }, minuteText(planned),
      time !== null && (seen || differs) && `, ${seen ? "reported" : "expected"} ${minuteText(time)} `,
      differs && lateness > 0 && tag(lateness > day.tolerance ? "late" : "quiet", plusMinutes(lateness))));
}

/** @param {Trip} trip */
function approachText({ leave, start, fromDepot }) {
  if (fromDepot) return `Leaves the depot at ${minuteText(leave)}`;
  return start > leave && `Empty run of ${durationText(start - leave)} from ${minuteText(leave)}`;
}

/** @param {Desk} desk @param {Trip} trip */
function tripActions(desk, { id, state, pinned, depot }) {
  const open = state === "planned" || state === "uncovered";
  return make("div", { class: "buttons" },
    open && orderButton(desk, "Pin…", { type: "trip.pin", trip_id: id }),
    open && pinned && orderButton(desk, "Unpin…", { type: "trip.unpin", trip_id: id }),
    state === "planned" && orderButton(desk, "Swap…", { type: "vehicle.swap", trip_id: id }),
    state === "uncovered" && orderButton(desk, "Add a spare…", { type: "vehicle.add", depot_id: depot }),
    (open || state === "running") && orderButton(desk, "Cancel trip…", { type: "trip.cancel", trip_id: id }, "risky"),
    state === "cancelled" && orderButton(desk, "Restore…", { type: "trip.restore", trip_id: id }));
}

/** @param {Desk} desk @param {Day} day @param {Trip} trip */
function tripSection(desk, day, trip) {
  const { bus, baselineBus } = trip;
  const why = [...day.decisions.values()].reverse().find((decision) =>
    decision.stands && decision.moves.some((move) => move.trip === trip.id));
  const reason = trip.reason ?? (why && `${minuteText(why.made)}: ${why.reason}`);
  return make("section", { "data-key": "trip" },
    button("✕", "close", () => desk.pick({}), { "class": "close", "aria-label": "Close the details" }),
    make("h2", {}, trip.route && `Route ${trip.route} `, `${trip.route ? "to" : "To"} ${trip.headsign ?? trip.to}`),
    make("p", { class: "note" }, `${stateText(trip)} · trip ${trip.id}`),
    factList([
      ["From", call(day, trip.from, trip.plannedStart, bus ? trip.start : null, trip.departureReported)],
      ["To", call(day, trip.to, trip.plannedEnd, bus ? trip.end : null, trip.arrivalReported)],
      ["Bus", bus && `${busName(day, bus)}${trip.pinned ? ", pinned" : ""}`],
      ["First plan", baselineBus && baselineBus !== bus && `Bus ${busName(day, baselineBus)}`],
      ["Report", trip.delay !== null && `${latenessText(trip.delay)}${trip.stale ? " (stale)" : ""}`],
      ["Before", bus && approachText(trip)],
      ["After", trip.home !== null && `Back in the depot at ${minuteText(trip.home)}`],
    ]),
    tripActions(desk, trip),
    reason && make("p", { class: "why" }, reason));
}

/** @param {Desk} desk @param {Day} day @param {Bus} bus @param {Trip | undefined} chosen */
function busSection(desk, day, bus, chosen) {
  const duty = bus.trips.map((trip) => {
    const end = make("span", {}, trip.pinned && tag("quiet", "pinned "), trip.changed && tag("change", "◆ "),
      latenessTag(day, trip));
    const line = plainButton(trip.id, () => desk.pick({ trip: trip.id }), tripLine(trip, end),
      make("span", { class: "unseen" }, stateText(trip), trip.changed && ", off its block"));
    line.classList.add(trip.state);
    if (trip === chosen) line.setAttribute("aria-current", "true");
    return line;
  });
  return make("section", { "data-key": "bus" },
    !chosen && button("✕", "close", () => desk.pick({}), { "class": "close", "aria-label": "Close the details" }),
    make("h2", {}, `Bus ${bus.name} `, bus.out && tag("danger", "Out of service")),
    make("p", { class: "note" }, `Depot ${bus.depot}`, bus.name !== bus.id && ` · planned as ${bus.id}`,
      bus.standby && ` · on standby at ${bus.standby}`),
    make("div", { class: "buttons" },
      bus.out ? orderButton(desk, "Back in service…", { type: "vehicle.in", vehicle_id: bus.id })
        : orderButton(desk, "Breakdown…", { type: "vehicle.out", vehicle_id: bus.id }, "risky"),
      orderButton(desk, "Add a spare…", { type: "vehicle.add", depot_id: bus.depot })),
    make("div", { "class": "duty", "role": "group", "aria-label": "Its trips" }, ...duty));
}

/** @param {Desk} desk @param {Day} day @param {Pick} pick */
export function showDetails(desk, day, pick) {
  const trip = pick.trip === undefined ? undefined : day.trips.get(pick.trip);
  const bus = day.buses.get(trip?.bus ?? pick.bus ?? "");
  byId("details").hidden = !trip && !bus;
  refresh(byId("details"), trip && tripSection(desk, day, trip), bus && busSection(desk, day, bus, trip));
}
