// One service day as the page holds it, read from the daemon's snapshots and changes (docs/messages.md).
import { counted, latenessText, minuteText, parseTime } from "./format.js";

/** @typedef {ReturnType<typeof readTrip>} Trip */
/** @typedef {ReturnType<typeof readDecision>} Decision */
/** @typedef {{id: string, name: string, depot: string, out: boolean, standby: string | null, trips: Trip[]}} Bus */
/** @typedef {Record<"trips" | "late_trips" | "changes" | "vehicles" | "uncovered" | "cancelled", number>} Figures */
/**
 * @typedef {object} Day
 * @property {string} date
 * @property {number} now
 * @property {number} start when the first bus sets off
 * @property {number} end when the last trip arrives
 * @property {number} tolerance
 * @property {string[]} depots
 * @property {Map<string, Trip>} trips
 * @property {Map<string, Bus>} buses
 * @property {Map<number, Decision>} decisions
 * @property {Map<string, number>} movedAt when each trip was last the first that a bus took over
 * @property {Figures} figures
 * @property {Figures} unchanged
 */
/**
 * @typedef {Record<"trip_id" | "scheduled_departure" | "scheduled_arrival" | "from_name" | "to_name" | "departure" |
 *   "arrival", string> & Record<"route_id" | "route_name" | "headsign" | "baseline_fleet_id" | "fleet_id" |
 *   "depot_id" | "leave" | "home" | "reason", string | null> &
 *   {state: "planned" | "running" | "done" | "cancelled" | "uncovered",
 *   delay_s: number | null, flags: string[]}} TripRecord
 * @typedef {{number: number, kind: string, state: string, time: string, expires: string | null, reason: string,
 *   by: string | null, depot_id: string | null, gain_s: number, can_undo: boolean,
 *   moves: {trip_id: string, from_fleet_id: string | null, to_fleet_id: string | null}[]}} DecisionRecord
 * @typedef {{fleet_id: string, vehicle_id: string, depot_id: string, out_of_service: boolean,
 *   standby_name: string | null}} VehicleRecord
 * @typedef {{service_date: string, now: string, figures: Figures, unchanged_figures: Figures}} Summary
 * @typedef {{service_date: string, now: string, trips: TripRecord[], vehicles: VehicleRecord[],
 *   decisions: DecisionRecord[]}} Change
 * @typedef {Summary & Change & {tolerance_s: number, depots: {depot_id: string}[]}} Snapshot
 */

/** @param {TripRecord} record */
export function readTrip(record) {
  return {
    id: record.trip_id,
    state: record.state,
    route: record.route_name,
    routeId: record.route_id,
    headsign: record.headsign,
    from: record.from_name,
    to: record.to_name,
    bus: record.fleet_id,
    baselineBus: record.baseline_fleet_id,
    depot: record.depot_id ?? "",
    plannedStart: parseTime(record.scheduled_departure),
    plannedEnd: parseTime(record.scheduled_arrival),
    leave: parseTime(record.leave ?? record.departure),
    start: parseTime(record.departure),
    end: parseTime(record.arrival),
    home: record.home ? parseTime(record.home) : null,
    delay: record.delay_s,
    reason: record.reason,
    fromDepot: record.flags.includes("from_depot"),
    departureReported: record.flags.includes("departure_reported"),
    arrivalReported: record.flags.includes("arrival_reported"),
    stale: record.flags.includes("delay_stale"),
    pinned: record.flags.includes("pinned"),
    changed: record.flags.includes("changed"),
  };
}

/** @param {DecisionRecord} record */
function readDecision(record) {
  const { number, kind, state, time, expires, reason, by, moves } = record;
  return {
    number, kind, state, reason, by,
    depot: record.depot_id,
    gain: record.gain_s,
    canUndo: record.can_undo,
    made: parseTime(time),
    expires: expires ? parseTime(expires) : null,
    standby: kind === "replan" && moves.length === 0,
    stands: state === "applied" || state === "accepted",
    moves: moves.map((move) => ({ trip: move.trip_id, from: move.from_fleet_id, to: move.to_fleet_id })),
  };
}

/**
 * What there is to tell drivers: for each bus that gets trips, the first of them and how many follow. A bus of null
 * stands for the trips that lose theirs.
 * @param {Day} day @param {Decision} decision
 */
export function handovers(day, decision) {
  /** @type {Map<string | null, {bus: string | null, first: Trip, count: number}>} */
  const byBus = new Map();
  for (const move of decision.moves) {
    const trip = day.trips.get(move.trip), known = byBus.get(move.to);
    if (!trip) continue;
    const first = known && known.first.plannedStart <= trip.plannedStart ? known.first : trip;
    byBus.set(move.to, { bus: move.to, first, count: (known?.count ?? 0) + 1 });
  }
  return [...byBus.values()].sort((a, b) => a.first.plannedStart - b.first.plannedStart);
}

/** @param {Day} day */
function listDuties(day) {
  for (const bus of day.buses.values()) bus.trips = [];
  day.start = day.trips.size ? Infinity : day.now;
  day.end = -Infinity;
  for (const trip of day.trips.values()) {
    if (trip.bus) day.buses.get(trip.bus)?.trips.push(trip);
    day.start = Math.min(day.start, trip.leave);
    day.end = Math.max(day.end, trip.end);
  }
  day.end = Math.max(day.start, day.end);
  for (const bus of day.buses.values()) bus.trips.sort((a, b) => a.start - b.start || a.end - b.end);
}

/** @param {Day} day @param {Change} change */
export function applyChange(day, change) {
  day.now = parseTime(change.now);
  for (const record of change.trips) day.trips.set(record.trip_id, readTrip(record));
  for (const record of change.vehicles) {
    const { fleet_id: id, vehicle_id: name, depot_id: depot, out_of_service: out, standby_name: standby } = record;
    day.buses.set(id, { id, name, depot, out, standby, trips: [] });
  }
  for (const decision of change.decisions.map(readDecision)) {
    const before = day.decisions.get(decision.number);
    day.decisions.set(decision.number, decision);
    if (decision.stands !== (before?.stands ?? false))
      for (const { first } of handovers(day, decision)) day.movedAt.set(first.id, before ? day.now : decision.made);
  }
  listDuties(day);
}

/** @param {Day} day @param {Summary} summary */
export function applySummary(day, summary) {
  day.now = parseTime(summary.now);
  day.figures = summary.figures;
  day.unchanged = summary.unchanged_figures;
}

/** @param {Snapshot} snapshot */
export function readDay(snapshot) {
  /** @type {Day} */
  const day = {
    date: snapshot.service_date, now: 0, start: 0, end: 0, tolerance: snapshot.tolerance_s,
    depots: snapshot.depots.map((depot) => depot.depot_id),
    trips: new Map(), buses: new Map(), decisions: new Map(), movedAt: new Map(),
    figures: snapshot.figures, unchanged: snapshot.unchanged_figures,
  };
  applyChange(day, snapshot);
  return day;
}

/** @param {Day} day @param {Trip} trip */
export function startsLate(day, trip) {
  return trip.bus !== null && trip.start - trip.plannedStart > day.tolerance;
}

/** How late the bus will end the trip that it is on, or else start its next. @param {Bus} bus */
export function nextLateness(bus) {
  const trip = bus.trips.find(({ state }) => state !== "done");
  if (!trip) return 0;
  return trip.state === "running" ? trip.end - trip.plannedEnd : trip.start - trip.plannedStart;
}

/** @param {Day} day @param {string | null} id */
export function busName(day, id) {
  return id === null ? "none" : day.buses.get(id)?.name ?? id;
}

/** @param {Trip} trip */
export function stateText({ state }) {
  return {
    planned: "Planned", running: "On the road", done: "Done", cancelled: "Cancelled", uncovered: "No bus",
  }[state];
}

/** @param {Trip} trip */
export function tripName(trip) {
  return `the ${minuteText(trip.plannedStart)} ${trip.route ? `on route ${trip.route} ` : ""}to ${trip.to}`;
}

/** All that the chart shows of a trip, for the pointer and the screen reader. @param {Day} day @param {Trip} trip */
export function describeTrip(day, trip) {
  const route = trip.route ? `Route ${trip.route}, ` : "";
  const name = `${route}${minuteText(trip.plannedStart)} ${trip.from} to ${trip.to}.`;
  if (!trip.bus) return `${name} ${stateText(trip)}.`;
  const marks = `${trip.pinned ? ", pinned" : ""}${trip.changed ? ", off its block" : ""}`;
  return `${name} Bus ${busName(day, trip.bus)}${marks}. ${stateText(trip)}: ` +
    `start ${minuteText(trip.start)}, ${latenessText(trip.start - trip.plannedStart)}; ` +
    `end ${minuteText(trip.end)}, ${latenessText(trip.end - trip.plannedEnd)}.`;
}

/** @param {Bus} bus */
export function describeBus(bus) {
  const service = bus.out ? ", out of service" : bus.standby ? `, on standby at ${bus.standby}` : "";
  return `Bus ${bus.name}, depot ${bus.depot}: ${counted(bus.trips.length, "trip")}${service}.`;
}
