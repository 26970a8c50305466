// The Gantt chart: what is in view, and the mouse and the keyboard. Only the rows in view are drawn.
import { describeBus, describeTrip } from "./day.js";
import { make } from "./dom.js";
import { AXIS_HEIGHT, Painter } from "./paint.js";

/** @import { Day, Trip } from "./day.js" */
/** @import { Row } from "./rows.js" */
/** @typedef {{trip?: string, bus?: string}} Pick ids; a trip takes its bus along wherever it moves */

const SHORTEST_SPAN_S = 20 * 60;
const PRESENT_AT = 0.25; // of the width, while the chart follows the clock

export class Chart {
  /**
   * @param {HTMLElement} frame
   * @param {{rowHeight: number, finished: boolean, onPick?: (pick: Pick) => void, onOpen?: () => void,
   *   onFollow?: (following: boolean) => void}} options
   */
  constructor(frame, options) {
    this.frame = frame;
    this.options = options;
    this.canvas = make("canvas", { "aria-hidden": "true" });
    this.sheet = make("div", {}, this.canvas);
    this.scroller = make("div", {
      "class": "chart-scroller", "tabindex": 0, "role": "application",
      "aria-label": "Chart of buses and trips. Up and down choose a bus, left and right a trip.",
    }, this.sheet);
    this.tip = make("div", { class: "chart-tip", hidden: true });
    this.voice = make("div", { "class": "unseen", "aria-live": "polite" });
    frame.append(this.scroller, this.tip, this.voice);
    this.painter = new Painter(this.canvas);

    /** @type {Day | null} */
    this.day = null;
    /** @type {Row[]} */
    this.rows = [];
    /** @type {Pick} */
    this.pick = {};
    /** @type {((trip: Trip) => boolean) | null} */
    this.emphasis = null;
    /** @type {Set<string>} */
    this.proposed = new Set();
    this.from = 0;
    this.usualSpan = frame.clientWidth > 1200 ? 3.5 * 3600 : 2.5 * 3600;
    this.span = this.usualSpan;
    this.labelWidth = 96;
    this.following = !options.finished;
    this.drawDue = false;
    this.listen();
  }

  listen() {
    new ResizeObserver(() => this.draw()).observe(this.scroller);
    for (const media of ["(prefers-color-scheme: dark)", "print"]) {
      matchMedia(media).addEventListener("change", () => {
        this.painter = new Painter(this.canvas);
        this.draw();
      });
    }
    this.scroller.addEventListener("scroll", () => this.redraw());
    this.scroller.addEventListener("keydown", (event) => this.onKey(event));
    this.canvas.addEventListener("wheel", (event) => this.onWheel(event), { passive: false });
    this.canvas.addEventListener("pointerdown", (event) => this.onPress(event));
    this.canvas.addEventListener("pointermove", (event) => this.onHover(event));
    this.canvas.addEventListener("pointerleave", () => { this.tip.hidden = true; });
  }

  /** @param {Day} day @param {Row[]} rows */
  show(day, rows) {
    this.day = day;
    this.rows = rows;
    const { painter } = this;
    const widest = Math.max(0, ...[...day.buses.values()].map((bus) => painter.measure(bus.name, painter.plain)));
    this.labelWidth = Math.round(Math.min(200, Math.max(88, widest + (this.options.finished ? 24 : 52))));
    this.sheet.style.height = `${AXIS_HEIGHT + rows.length * this.options.rowHeight}px`;
    this.redraw();
  }

  redraw() {
    if (this.drawDue) return;
    this.drawDue = true;
    requestAnimationFrame(() => {
      this.drawDue = false;
      this.draw();
    });
  }

  draw() {
    const { canvas, day, scroller } = this, width = scroller.clientWidth, height = scroller.clientHeight;
    if (!day || !width || !height) return;
    const ratio = Math.max(devicePixelRatio, this.options.finished ? 2 : 1); // a report gets printed
    if (canvas.width !== Math.round(width * ratio) || canvas.height !== Math.round(height * ratio)) {
      canvas.width = Math.round(width * ratio);
      canvas.height = Math.round(height * ratio);
      canvas.style.height = `${height}px`;
    }
    // Before the first trip and after the last, the nearest work is of more use than an empty chart.
    if (this.following)
      this.from = Math.min(Math.max(day.now, day.start), day.end) - PRESENT_AT * this.span;
    this.options.onFollow?.(this.following);
    this.painter.pen.setTransform(ratio, 0, 0, ratio, 0, 0);
    this.painter.paint({
      day, width, height, rows: this.rows, scrollTop: scroller.scrollTop, rowHeight: this.options.rowHeight,
      labelWidth: this.labelWidth, from: this.from, span: this.span, finished: this.options.finished,
      selectedRow: this.rows[this.pickedRow()], selectedTrip: this.pickedTrip(), emphasis: this.emphasis,
      proposed: this.proposed,
    });
  }

  /** @param {number} from @param {number} span */
  look(from, span) {
    if (!this.day) return;
    const { start, end, now } = this.day;
    this.span = span;
    this.from = Math.min(Math.max(from, Math.min(start, now) - span / 2), Math.max(end, now) - span / 2);
    this.following = false;
    this.redraw();
  }

  follow() {
    if (this.span > 2 * this.usualSpan) this.span = this.usualSpan;
    this.following = true;
    this.redraw();
  }

  showWholeDay() {
    if (this.day) this.look(this.day.start - 900, this.day.end - this.day.start + 1800);
  }

  /** @param {number} factor above 1 zooms in @param {number} [anchor] the part of the width that stays put */
  zoom(factor, anchor) {
    const longest = Math.max(6 * 3600, this.day ? 1.2 * (this.day.end - this.day.start) : 0);
    const span = Math.min(Math.max(this.span / factor, SHORTEST_SPAN_S), longest);
    const stays = this.following && anchor === undefined;
    this.look(this.from + (anchor ?? 0.5) * (this.span - span), span);
    this.following = stays;
  }

  /** @param {number} part of the width; negative is earlier */
  pan(part) {
    this.look(this.from + part * this.span, this.span);
  }

  pickedTrip() {
    return this.pick.trip === undefined ? undefined : this.day?.trips.get(this.pick.trip);
  }

  pickedRow() {
    const trip = this.pickedTrip();
    if (trip) return this.rows.findIndex((row) => row.kind !== "proposal" && row.trips.includes(trip));
    return this.pick.bus === undefined ? -1 : this.rows.findIndex((row) => row.bus?.id === this.pick.bus);
  }

  /** Scrolls no further than it must to bring the pick into view. */
  reveal() {
    const { scroller } = this, { rowHeight } = this.options, row = this.pickedRow(), trip = this.pickedTrip();
    if (row >= 0) {
      const lowest = AXIS_HEIGHT + (row + 2) * rowHeight - scroller.clientHeight;
      scroller.scrollTop = Math.min(Math.max(scroller.scrollTop, lowest), (row - 1) * rowHeight);
    }
    if (trip) this.revealTime(trip);
    this.redraw();
  }

  /** @param {Trip} trip */
  revealTime(trip) {
    if (trip.end < this.from + 0.05 * this.span || trip.start > this.from + 0.9 * this.span)
      this.look(trip.start - 0.4 * this.span, this.span);
  }

  /** @param {Row | undefined} row @param {Trip | undefined} trip */
  choose(row, trip) {
    this.pick = trip ? { trip: trip.id } : { bus: row?.bus?.id };
    this.voice.textContent = this.describe(row, trip);
    this.options.onPick?.(this.pick);
    this.redraw();
  }

  /** @param {Row | undefined} row @param {Trip | undefined} trip */
  describe(row, trip) {
    if (this.day && trip) return describeTrip(this.day, trip);
    return row?.bus ? describeBus(row.bus) : "";
  }

  get plotWidth() {
    return this.scroller.clientWidth - this.labelWidth;
  }

  /** @param {MouseEvent} event @returns {[Row | undefined, Trip | undefined]} */
  under({ offsetX, offsetY }) {
    if (offsetY < AXIS_HEIGHT) return [undefined, undefined];
    const row = this.rows[Math.floor((offsetY - AXIS_HEIGHT + this.scroller.scrollTop) / this.options.rowHeight)];
    const perPixel = this.span / this.plotWidth, time = this.from + (offsetX - this.labelWidth) * perPixel;
    const trip = row && offsetX > this.labelWidth ? nearestTrip(row.trips, time) : undefined;
    return [row, trip && gapTo(trip, time) <= 3 * perPixel ? trip : undefined];
  }

  /** @param {PointerEvent} event */
  onHover(event) {
    const [row, trip] = event.buttons ? [] : this.under(event);
    const named = trip || (row?.bus && event.offsetX <= this.labelWidth);
    this.canvas.style.cursor = named ? "pointer" : "";
    this.tip.hidden = !named;
    if (!named) return;
    this.tip.textContent = this.describe(row, trip);
    const below = event.offsetY + 18 + this.tip.offsetHeight < this.frame.clientHeight;
    const x = Math.max(0, Math.min(event.offsetX + 12, this.frame.clientWidth - this.tip.offsetWidth - 20));
    this.tip.style.translate = `${x}px ${event.offsetY + (below ? 18 : -10 - this.tip.offsetHeight)}px`;
  }

  /** A press that moves drags the chart, and one that does not is a click. @param {PointerEvent} press */
  onPress(press) {
    if (press.button !== 0) return;
    const { from } = this, { scrollTop } = this.scroller, ended = new AbortController();
    let dragged = false;
    this.canvas.setPointerCapture(press.pointerId);
    this.canvas.addEventListener("pointermove", (move) => {
      const right = move.clientX - press.clientX, down = move.clientY - press.clientY;
      dragged ||= Math.hypot(right, down) > 5;
      if (!dragged) return;
      if (!this.following || Math.abs(right) > 20) this.look(from - right * this.span / this.plotWidth, this.span);
      this.scroller.scrollTop = scrollTop - down;
    }, { signal: ended.signal });
    this.canvas.addEventListener("pointerup", (release) => {
      if (!dragged) this.choose(...this.under(release));
    }, { signal: ended.signal });
    this.canvas.addEventListener("lostpointercapture", () => ended.abort(), { once: true });
  }

  /** @param {WheelEvent} event */
  onWheel(event) {
    const sideways = event.shiftKey ? event.deltaX || event.deltaY : event.deltaX;
    if (event.ctrlKey || event.metaKey)
      this.zoom(Math.exp(-event.deltaY / 300), Math.max(0, event.offsetX - this.labelWidth) / this.plotWidth);
    else if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) this.pan(sideways / this.plotWidth);
    else return;
    event.preventDefault();
  }

  /** The nearest trip in time, on a row so many further down. @param {number} steps */
  stepRows(steps) {
    const current = this.rows[this.pickedRow()], trip = this.pickedTrip();
    const rows = this.rows.filter((row) => row.kind === "bus" || row.kind === "unserved");
    const row = current ? rows[Math.min(Math.max(rows.indexOf(current) + steps, 0), rows.length - 1)] : rows[0];
    if (!row) return;
    const time = trip ? (trip.start + trip.end) / 2 : this.from + PRESENT_AT * this.span;
    const near = nearestTrip(row.trips, time);
    const inView = near && near.end > this.from && near.start < this.from + this.span;
    this.choose(row, inView || !row.bus ? near : undefined);
  }

  /** @param {number} steps */
  stepTrips(steps) {
    const row = this.rows[this.pickedRow()], trip = this.pickedTrip();
    if (!row) this.stepRows(0);
    else if (!trip) this.choose(row, nearestTrip(row.trips, this.from + PRESENT_AT * this.span));
    else this.choose(row, row.trips[Math.min(Math.max(row.trips.indexOf(trip) + steps, 0), row.trips.length - 1)]);
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const page = Math.floor(this.scroller.clientHeight / this.options.rowHeight) - 2;
    const down = { ArrowUp: -1, ArrowDown: 1, PageUp: -page, PageDown: page }[event.key];
    const right = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity }[event.key];
    if (event.shiftKey && right) this.pan(Math.sign(right) / 4);
    else if (down || right) {
      if (down) this.stepRows(down);
      if (right) this.stepTrips(right);
      this.reveal();
    } else if (event.key === "Enter") this.options.onOpen?.();
    else return;
    event.preventDefault();
  }
}

/** @param {Trip} trip @param {number} time */
function gapTo(trip, time) {
  return Math.max(0, trip.start - time, time - trip.end);
}

/** @param {Trip[]} trips @param {number} time @returns {Trip | undefined} */
function nearestTrip(trips, time) {
  return trips.reduce((best, trip) => (gapTo(trip, time) < gapTo(best, time) ? trip : best), trips[0]);
}
