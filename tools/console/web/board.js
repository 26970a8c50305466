// The console's page: holds what is shown, and joins the stream of events, the chart and the panels.
import { startAccount } from "./account.js";
import { listen } from "./api.js";
import { showAttention, showLog } from "./attention.js";
import { Chart } from "./chart.js";
import { applyChange, applySummary, handovers, readDay } from "./day.js";
import { showDetails } from "./details.js";
import { byId, make, refresh } from "./dom.js";
import { counted } from "./format.js";
import { showDayChoice, showFigures, showStatus } from "./header.js";
import { giveOrder, sentence, toast } from "./orders.js";
import { Past } from "./past.js";
import { buildRows } from "./rows.js";
import { chooseFilter } from "./search.js";

/** @import { Pick } from "./chart.js" */
/** @import { Change, Day, Snapshot } from "./day.js" */
/** @import { Status } from "./header.js" */
/** @import { Desk } from "./parts.js" */

const LOG_PAGE = 30;

const shown = {
  /** @type {Day[]} */ liveDays: [],
  /** @type {Day | undefined} */ pastDay: undefined,
  /** @type {Status} */ status: { link: "connecting" },
  /** The live day that was asked for; otherwise the busiest is shown. */ chosenDate: "",
  /** The decision whose buses alone are in the chart, or 0. */ decision: 0,
  logLength: LOG_PAGE,
};

const search = /** @type {HTMLInputElement} */ (byId("search"));
const onlyTrouble = /** @type {HTMLInputElement} */ (byId("only-trouble"));
const depotChoice = /** @type {HTMLSelectElement} */ (byId("depot"));
const chart = new Chart(byId("chart"), {
  rowHeight: 26, finished: false, onPick: render, onOpen: () => byId("details").focus(),
  onFollow: (following) => byId("now").setAttribute("aria-pressed", String(following)),
});
const past = new Past((day) => {
  shown.pastDay = day;
  render();
}, (error) => {
  toast(sentence(error));
  render();
});

/** @type {Desk} */
const desk = {
  pick,
  showDecision,
  showLiveDay: (date) => chooseDay("live", date),
  order: (order) => {
    if (chart.day) giveOrder(chart.day, order);
  },
  isShown: (number) => shown.decision === number,
  covers: (depot) => !depot || !depotChoice.value || depot === depotChoice.value,
  isLive: () => !shown.pastDay,
  isReachable: () => shown.status.link === "live",
};

function liveDay() {
  const asked = shown.liveDays.find((day) => day.date === shown.chosenDate);
  if (asked || shown.liveDays.length < 2) return asked ?? shown.liveDays.at(0);
  /** @param {Day} day */
  const work = (day) =>
    [...day.trips.values()].filter((trip) => trip.end > day.now && trip.start < day.now + 3600).length;
  return shown.liveDays.reduce((best, day) => (work(day) > work(best) ? day : best));
}

/** @param {Day} day */
function renderChart(day) {
  const decision = day.decisions.get(shown.decision);
  const { filter, emphasis } = chooseFilter(day, search.value.trim(), onlyTrouble.checked, decision);
  const proposal = decision?.state === "proposed" ? decision : undefined;
  const rows = buildRows(day, filter, proposal).filter((row) => decision || desk.covers(row.depot));
  const found = filter ? `${rows.filter((row) => row.bus).length} of ${counted(day.buses.size, "bus", "buses")}` : "";
  if (byId("found").textContent !== found) byId("found").textContent = found;
  byId("show-all").hidden = !filter;
  chart.emphasis = emphasis;
  chart.proposed = new Set([...day.decisions.values()].filter(({ state }) => state === "proposed")
    .flatMap((waiting) => handovers(day, waiting).map(({ first }) => first.id)));
  chart.show(day, rows);
}

function render() {
  const live = liveDay(), day = shown.pastDay ?? live;
  showStatus(shown.status, live, Boolean(shown.pastDay));
  const chosen = past.date ? `past ${past.date}` : `live ${live?.date}`;
  showDayChoice(shown.liveDays.map(({ date }) => date), past.dates, chosen);
  byId("past").hidden = !shown.pastDay;
  if (!day) return;
  depotChoice.hidden = day.depots.length < 2;
  refresh(depotChoice, make("option", { value: "" }, "All depots"),
    ...day.depots.map((depot) => make("option", { value: depot }, depot)));
  showFigures(day);
  const count = showAttention(desk, day, shown.pastDay ? [] : shown.liveDays.filter((other) => other !== day));
  const lost = document.body.classList.contains("lost");
  document.title = lost ? "OFFLINE · Layover" : `${count ? `(${count}) ` : ""}Layover`;
  showLog(desk, day, shown.logLength, () => {
    shown.logLength += 3 * LOG_PAGE;
    render();
  });
  showDetails(desk, day, chart.pick);
  renderChart(day);
}

function showAll() {
  search.value = "";
  onlyTrouble.checked = false;
  shown.decision = 0;
  render();
  chart.reveal();
}

/** @param {Pick} chosen */
function pick(chosen) {
  const closing = chosen.trip === undefined && chosen.bus === undefined;
  if (closing && byId("details").contains(document.activeElement)) chart.scroller.focus();
  chart.pick = chosen;
  render();
  if (!closing && chart.pickedRow() < 0) showAll();
  if (!closing && chart.pickedRow() < 0) {
    depotChoice.value = "";
    render();
  }
  chart.reveal();
}

/** Narrows the chart to the buses that a decision touches, or widens it again. @param {number} number */
function showDecision(number) {
  const { day } = chart, decision = day?.decisions.get(number);
  if (!day || !decision) return;
  shown.decision = shown.decision === number ? 0 : number;
  chart.pick = {};
  render();
  const [earliest] = handovers(day, decision);
  if (shown.decision && earliest) chart.revealTime(earliest.first);
}

/** @param {string} kind "live" or "past" @param {string} date */
function chooseDay(kind, date) {
  shown.decision = 0;
  chart.pick = {};
  chart.follow();
  if (kind === "past") {
    past.open(date);
    return;
  }
  past.date = null;
  shown.pastDay = undefined;
  shown.chosenDate = date;
  render();
}

/** Goes to the next match in time, starting from the present. */
function findNext() {
  const { day, emphasis } = chart;
  if (!day || !emphasis) return;
  const matches = [...day.trips.values()].filter((trip) => emphasis(trip) && desk.covers(trip.depot))
    .sort((a, b) => a.start - b.start);
  const current = matches.findIndex((trip) => trip.id === chart.pick.trip);
  const next = current >= 0 ? matches[(current + 1) % matches.length] : matches.find((trip) => trip.end > day.now);
  if (!matches.length) return;
  pick({ trip: (next ?? matches[0]).id });
  chart.choose(undefined, chart.pickedTrip());
}

function undoLatest() {
  const latest = [...chart.day?.decisions.values() ?? []]
    .filter((decision) => decision.canUndo && decision.kind !== "replan").pop();
  if (latest && desk.isLive()) desk.order({ type: "decision.undo", number: latest.number });
  else toast("There is nothing to undo.");
}

const keysDialog = /** @type {HTMLDialogElement} */ (byId("keys"));

/** @type {Record<string, () => void>} */
const clicks = {
  "zoom-in": () => chart.zoom(1.5),
  "zoom-out": () => chart.zoom(1 / 1.5),
  "whole-day": () => chart.showWholeDay(),
  "now": () => chart.follow(),
  "show-all": showAll,
  "past-leave": () => chooseDay("live", ""),
  "help": () => keysDialog.showModal(),
  "keys-close": () => keysDialog.close(),
};

/** @type {Record<string, (() => void) | undefined>} */
const keys = {
  "/": () => {
    search.focus();
    search.select();
  },
  "a": () => byId("attention").focus(),
  "c": () => chart.scroller.focus(),
  "+": clicks["zoom-in"],
  "=": clicks["zoom-in"],
  "-": clicks["zoom-out"],
  "d": clicks["whole-day"],
  "n": clicks.now,
  "u": undoLatest,
  "?": clicks.help,
  "escape": () => (byId("details").hidden ? showAll() : pick({})),
};

/** @param {KeyboardEvent} event */
function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey || document.querySelector("dialog[open]")) return;
  const typing = event.target === search || event.target instanceof HTMLSelectElement;
  const inSearch = event.target === search && { Enter: findNext, Escape: () => chart.scroller.focus() }[event.key];
  const action = inSearch || (!typing && keys[event.key.toLowerCase()]);
  if (!action) return;
  event.preventDefault();
  action();
}

function listenToUser() {
  for (const [id, action] of Object.entries(clicks)) byId(id).addEventListener("click", action);
  document.addEventListener("keydown", onKey);
  for (const input of [search, onlyTrouble, depotChoice]) {
    input.addEventListener("input", () => {
      shown.decision = 0;
      chart.scroller.scrollTop = 0;
      render();
    });
  }
  byId("with-standby").addEventListener("input", render);
  const select = /** @type {HTMLSelectElement} */ (byId("day"));
  select.addEventListener("change", () => {
    const [kind, date] = select.value.split(" ");
    chooseDay(kind, date);
  });
}

/** A status follows each snapshot and each change, so that is when the page is drawn. */
function listenToConsole() {
  /** @param {{service_date: string}} message */
  const dayOf = (message) => shown.liveDays.find((day) => day.date === message.service_date);
  listen({
    loading: () => {},
    snapshots: (/** @type {Snapshot[]} */ snapshots) => {
      shown.liveDays = snapshots.map(readDay);
      past.loadDates();
    },
    changes: (/** @type {Change[]} */ changes) => {
      for (const change of changes) {
        const day = dayOf(change);
        if (day) applyChange(day, change);
      }
    },
    status: (/** @type {Status} */ status) => {
      shown.status = status;
      for (const summary of status.days ?? []) {
        const day = dayOf(summary);
        if (day) applySummary(day, summary);
      }
      render();
    },
  }, () => {
    shown.status = { link: "cut" };
    render();
  });
}

startAccount();
listenToUser();
listenToConsole();
render();
