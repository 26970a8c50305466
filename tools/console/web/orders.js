// Giving an order: choose a bus if it needs one, see the effect, confirm.
import { asDispatcher, closeDialog, openDialog } from "./account.js";
import { call } from "./api.js";
import { busName, tripName } from "./day.js";
import { button, byId, fill, make } from "./dom.js";
import { effectView } from "./effect.js";
import { minuteText, naturalOrder } from "./format.js";

/** @import { Bus, Day, Trip } from "./day.js" */
/** @typedef {{type: string, trip_id?: string, vehicle_id?: string, depot_id?: string, number?: number}} Order */

let toastTimer = 0;

/** @param {string} text */
export function toast(text) {
  clearTimeout(toastTimer);
  byId("toast").textContent = text;
  toastTimer = setTimeout(() => fill(byId("toast")), 6000);
}

/** @param {string} text */
export function sentence(text) {
  return `${text[0].toUpperCase()}${text.slice(1)}${text.endsWith(".") ? "" : "."}`;
}

/** @param {Day} day @param {Order} order @returns {string[]} a title, an explanation and the confirming button */
function wording(day, order) {
  const trip = day.trips.get(order.trip_id ?? ""), name = trip ? tripName(trip) : "";
  const bus = busName(day, order.vehicle_id ?? trip?.bus ?? null);
  return {
    "trip.pin": [`Pin ${name}`, "No re-plan will take it from that bus.", "Pin it"],
    "trip.unpin": [`Unpin ${name}`, "Re-plans may give it to another bus again.", "Unpin it"],
    "vehicle.swap": [`Swap bus ${bus}`, `The two buses exchange their work, starting with ${name}.`, "Swap them"],
    "trip.cancel": [`Cancel ${name}`, "It will not run. You can restore it.", "Cancel the trip"],
    "trip.restore": [`Restore ${name}`, "It will run after all.", "Restore it"],
    "vehicle.out": [`Bus ${bus} has broken down`, "Other buses take over its trips.", "Take it out of service"],
    "vehicle.in": [`Bus ${bus} is back in service`, "It is ready at its depot now.", "Put it back"],
    "vehicle.add": [`Add a spare at depot ${order.depot_id}`, "It is ready there now.", "Add the bus"],
  }[order.type] ?? ["Undo this change", day.decisions.get(order.number ?? 0)?.reason ?? "", "Undo it"];
}

/** Where a bus is when the trip starts; the likeliest have the lowest rank. @param {Bus} bus @param {Trip} trip */
function whereabouts(bus, trip) {
  if (bus.id === trip.bus) return { rank: 0, text: "has it now" };
  const last = bus.trips.filter((other) => other.start < trip.start).pop();
  if (!last || (last.home !== null && last.home <= trip.start)) return { rank: 2, text: "in the depot" };
  const rank = last.end > trip.start ? 4 + last.end - trip.start : last.to === trip.from ? 1 : 3;
  return { rank, text: `${last.end > trip.start ? "busy until" : "free from"} ${minuteText(last.end)} at ${last.to}` };
}

/** @param {Day} day @param {Trip} trip @param {boolean} ownToo */
function busChoice(day, trip, ownToo) {
  const choices = [...day.buses.values()].filter((bus) => !bus.out && (ownToo || bus.id !== trip.bus))
    .map((bus) => ({ bus, ...whereabouts(bus, trip) }))
    .sort((a, b) => a.rank - b.rank || naturalOrder(a.bus.name, b.bus.name));
  const depots = new Set([trip.depot, ...day.depots].filter((id) => choices.some(({ bus }) => bus.depot === id)));
  return make("select", {}, ...[...depots].map((depot) => make("optgroup", { label: `Depot ${depot}` },
    ...choices.filter(({ bus }) => bus.depot === depot)
      .map(({ bus, text }) => make("option", { value: bus.id }, `${bus.name} · ${text}`)))));
}

/** @param {Day} day @param {Order} order */
function askToConfirm(day, order) {
  const [title, explanation, verb] = wording(day, order), trip = day.trips.get(order.trip_id ?? "");
  const choice = trip && ["trip.pin", "vehicle.swap"].includes(order.type)
    ? busChoice(day, trip, order.type === "trip.pin") : null;
  const effect = make("div", { "class": "effect", "aria-live": "polite" });
  const refusal = make("p", { class: "refusal", role: "alert" });
  const confirm = button(verb, "confirm", send, { class: "primary" });
  const message = () => ({ ...order, service_date: day.date, ...(choice && { vehicle_id: choice.value }) });
  let previewing = false;

  // One question at a time, so that arrowing through the buses does not queue work at the daemon.
  async function preview() {
    confirm.disabled = true;
    fill(refusal);
    fill(effect, make("h3", { class: "quiet" }, "Working out the effect…"));
    if (previewing) return;
    previewing = true;
    const asked = choice?.value, reply = await call("api/order", { ...message(), what_if: true });
    previewing = false;
    if (asked !== choice?.value) return preview();
    fill(effect, reply.ok && effectView(day, reply));
    fill(refusal, !reply.ok && sentence(reply.error));
    confirm.disabled = !reply.ok;
  }

  async function send() {
    confirm.disabled = true;
    const reply = await call("api/order", message());
    if (!reply.ok && confirm.closest("dialog[open]")) fill(refusal, sentence(reply.error));
    else toast(reply.ok ? `Done: ${title}.` : sentence(reply.error));
    if (reply.ok && confirm.isConnected) closeDialog();
  }

  choice?.addEventListener("change", preview);
  openDialog(title,
    make("p", { class: "quiet" }, explanation),
    choice && make("label", {}, order.type === "trip.pin" ? "To bus" : "With bus", choice),
    refusal, effect,
    make("div", { class: "buttons" }, button("Close", "close", closeDialog), confirm));
  preview();
}

/** A proposal already shows its reason and its gain, so one click does. @param {Day} day @param {Order} order */
async function answerProposal(day, order) {
  const reply = await call("api/order", { ...order, service_date: day.date });
  toast(!reply.ok ? sentence(reply.error) : order.type === "decision.accept" ? "Accepted." : "Rejected.");
}

/** @param {Day} day @param {Order} order */
export function giveOrder(day, order) {
  const isAnswer = ["decision.accept", "decision.reject"].includes(order.type);
  asDispatcher(() => (isAnswer ? answerProposal : askToConfirm)(day, order));
}
