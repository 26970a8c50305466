// The chart's rows: each depot's heading, its trips that have no bus, then its buses.
import { counted, naturalOrder } from "./format.js";

/** @import { Bus, Day, Decision, Trip } from "./day.js" */
/**
 * @typedef {object} Row
 * @property {"depot" | "unserved" | "bus" | "proposal"} kind
 * @property {string} depot
 * @property {string} label
 * @property {string} note
 * @property {Trip[]} trips in running order
 * @property {Bus} [bus]
 */
/** @typedef {{bus: (bus: Bus) => boolean, trip: (trip: Trip) => boolean}} RowFilter a row stays if either holds */

/** Spreads trips over as few rows as keep them apart. @param {Trip[]} trips @param {string} label @returns {Row[]} */
function unservedRows(trips, label) {
  /** @type {Trip[][]} */
  const lanes = [];
  for (const trip of trips.sort((a, b) => a.start - b.start)) {
    const lane = lanes.find((others) => others[others.length - 1].end <= trip.start);
    if (lane) lane.push(trip);
    else lanes.push([trip]);
  }
  return lanes.map((lane) => ({ kind: "unserved", depot: lane[0].depot, label, note: "", trips: lane }));
}

/** @param {Bus[]} buses */
function fleetNote(buses) {
  const running = buses.filter((bus) => bus.trips.some((trip) => trip.state === "running")).length;
  const standby = buses.filter((bus) => bus.standby).length;
  const out = buses.filter((bus) => bus.out).length;
  return [counted(buses.length, "bus", "buses"), running && `${running} on a trip`,
    standby && `${standby} on standby`, out && `${out} out of service`].filter(Boolean).join(" · ");
}

/**
 * A bus's row, and below it what the bus has yet to start if `proposal` is accepted.
 * @param {Day} day @param {Bus} bus @param {Decision | undefined} proposal @returns {Row[]}
 */
function busRows(day, bus, proposal) {
  /** @type {Row} */
  const row = { kind: "bus", depot: bus.depot, label: bus.name, note: "", trips: bus.trips, bus };
  if (!proposal) return [row];
  const kept = bus.trips.filter((trip) => trip.state === "planned" && !proposal.moves.some((m) => m.trip === trip.id));
  const gained = proposal.moves.flatMap((move) => (move.to === bus.id && day.trips.get(move.trip)) || []);
  return [row, { kind: "proposal", depot: bus.depot, label: "↳ proposed", note: "", trips: [...kept, ...gained] }];
}

/** @param {Day} day @param {RowFilter | null} filter @param {Decision} [proposal] @returns {Row[]} */
export function buildRows(day, filter, proposal) {
  const unserved = [...day.trips.values()].filter((trip) => !trip.bus && (!filter || filter.trip(trip)));
  const fleet = [...day.buses.values()].sort((a, b) => naturalOrder(a.name, b.name));
  const depots = new Set([...day.depots, ...unserved.map((trip) => trip.depot)]);
  return [...depots].flatMap((depot) => {
    const buses = fleet.filter((bus) => bus.depot === depot);
    const own = unserved.filter((trip) => trip.depot === depot);
    /** @type {Row[]} */
    const rows = [
      ...unservedRows(own.filter((trip) => trip.state !== "cancelled"), "No bus"),
      ...buses.filter((bus) => !filter || filter.bus(bus) || bus.trips.some(filter.trip))
        .flatMap((bus) => busRows(day, bus, proposal)),
      ...unservedRows(own.filter((trip) => trip.state === "cancelled"), "Cancelled"),
    ];
    const label = depot ? `Depot ${depot}` : "No depot";
    /** @type {Row} */
    const heading = { kind: "depot", depot, label, note: fleetNote(buses), trips: [] };
    return rows.length ? [heading, ...rows] : [];
  });
}
