// Which buses and trips the chart shows: a search, the troubled ones, or those of one decision.
import { startsLate } from "./day.js";

/** @import { Day, Decision, Trip } from "./day.js" */
/** @import { RowFilter } from "./rows.js" */

/**
 * "route 4", "bus 12", "trip 1001" and "stop market" search one thing only. A bare word that is exactly a bus, a route
 * or a trip finds just those, since "4" is also part of a thousand trip ids.
 * @param {Day} day @param {string} query @returns {RowFilter}
 */
function searchFilter(day, query) {
  const [, field, rest] = /^(?:(bus|route|trip|stop)\s+)?(.*)$/s.exec(query) ?? [];
  /** @param {(text: string) => boolean} fits @returns {RowFilter} */
  const filterBy = (fits) => {
    /** @param {string} name @param {(string | null)[]} texts */
    const has = (name, ...texts) =>
      (!field || field === name) && texts.some((text) => text !== null && fits(text.toLowerCase()));
    return {
      bus: (bus) => has("bus", bus.name, bus.id),
      trip: (trip) => has("route", trip.route, trip.routeId) || has("trip", trip.id) ||
        has("stop", trip.from, trip.to, trip.headsign),
    };
  };
  const exact = filterBy((text) => text === rest);
  const hits = [...day.buses.values()].some(exact.bus) || [...day.trips.values()].some(exact.trip);
  return hits ? exact : filterBy((text) => text.includes(rest));
}

/** @param {Day} day @returns {RowFilter} */
function troubleFilter(day) {
  return {
    bus: (bus) => bus.out,
    trip: (trip) => trip.state !== "done" && trip.end > day.now && (!trip.bus || trip.changed || trip.pinned ||
      startsLate(day, trip) || trip.end - trip.plannedEnd > day.tolerance),
  };
}

/** @param {Decision} decision @returns {RowFilter} */
function decisionFilter({ moves }) {
  const buses = new Set(moves.flatMap((move) => [move.from, move.to])), trips = new Set(moves.map((move) => move.trip));
  return { bus: (bus) => buses.has(bus.id), trip: (trip) => trips.has(trip.id) };
}

/**
 * @param {Day} day @param {string} query @param {boolean} onlyTrouble @param {Decision | undefined} decision
 * @returns {{filter: RowFilter | null, emphasis: ((trip: Trip) => boolean) | null}}
 */
export function chooseFilter(day, query, onlyTrouble, decision) {
  if (decision?.moves.length) return { filter: decisionFilter(decision), emphasis: null };
  if (!query) return { filter: onlyTrouble ? troubleFilter(day) : null, emphasis: null };
  const filter = searchFilter(day, query.toLowerCase());
  const buses = new Set([...day.buses.values()].filter(filter.bus).map((bus) => bus.id));
  return { filter, emphasis: (trip) => buses.has(trip.bus ?? "") || filter.trip(trip) };
}
