// Draws what is in view of the chart. Each state has a shape or a word as well as a colour.
import { minuteText, plusMinutes } from "./format.js";
import { nextLateness, startsLate } from "./day.js";

/** @import { Bus, Day, Trip } from "./day.js" */
/** @import { Row } from "./rows.js" */
/**
 * @typedef {object} Scene
 * @property {Day} day
 * @property {Row[]} rows
 * @property {number} width
 * @property {number} height
 * @property {number} scrollTop
 * @property {number} rowHeight
 * @property {number} labelWidth
 * @property {number} from the time at the left edge
 * @property {number} span the seconds in view
 * @property {boolean} finished the day is shown whole: no present moment, and no faded past
 * @property {Row | undefined} selectedRow
 * @property {Trip | undefined} selectedTrip
 * @property {((trip: Trip) => boolean) | null} emphasis the other trips fade
 * @property {Set<string>} proposed the trips at which waiting proposals start
 */

export const AXIS_HEIGHT = 28;
const JUST_CHANGED_S = 300;
const DETAIL_PIXELS_AN_HOUR = 90; // below this, names and small delays would be clutter
const COLOURS = /** @type {const} */ ([
  "surface", "band", "grid", "line", "text", "muted", "accent", "selected", "planned", "planned-text", "running",
  "running-text", "done", "done-text", "late", "late-done", "late-text", "late-ink", "danger", "danger-soft", "change",
  "change-soft", "good",
]);

/** Holds the canvas and the style sheet's colours; make a new one when those change. */
export class Painter {
  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    const style = getComputedStyle(canvas);
    this.pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d", { alpha: false }));
    this.colour = /** @type {Record<(typeof COLOURS)[number], string>} */ (
      Object.fromEntries(COLOURS.map((name) => [name, style.getPropertyValue(`--${name}`)])));
    this.plain = `11px ${style.fontFamily}`;
    this.bold = `600 11px ${style.fontFamily}`;
    this.heading = `600 12px ${style.fontFamily}`;
    this.hatch = this.stripes(this.colour.late);
    /** @type {Map<string, number>} */
    this.widths = new Map();
    this.font = "";
    this.detailed = true;
    /** Where a time lies on the canvas. @type {(time: number) => number} */
    this.x = () => 0;
  }

  /** @param {string} colour */
  stripes(colour) {
    const tile = new OffscreenCanvas(5, 5);
    const pen = /** @type {OffscreenCanvasRenderingContext2D} */ (tile.getContext("2d"));
    pen.fillStyle = colour;
    for (let n = 0; n < 5; n++) for (const shift of [0, 1]) pen.fillRect((n + shift) % 5, 4 - n, 1, 1);
    return this.pen.createPattern(tile, "repeat") ?? colour;
  }

  /** @param {string | CanvasPattern} fill @param {number} x @param {number} y @param {number} w @param {number} h */
  box(fill, x, y, w, h) {
    this.pen.fillStyle = fill;
    this.pen.fillRect(x, y, w, h);
  }

  /** @param {string} colour @param {number} weight @param {number[]} dash @param {number[]} box x, y, width, height */
  outline(colour, weight, dash, [x, y, w, h]) {
    this.pen.strokeStyle = colour;
    this.pen.lineWidth = weight;
    this.pen.setLineDash(dash);
    this.pen.strokeRect(x + weight / 2, y + weight / 2, w - weight, h - weight);
  }

  /** @param {string} colour @param {number[][]} corners */
  shape(colour, ...corners) {
    this.pen.fillStyle = colour;
    this.pen.beginPath();
    for (const [x, y] of corners) this.pen.lineTo(x, y);
    this.pen.fill();
  }

  /** Setting a font is slow, even the same one. @param {string} font */
  useFont(font) {
    if (font !== this.font) this.pen.font = this.font = font;
  }

  /** @param {string} text @param {string} font */
  measure(text, font) {
    let width = this.widths.get(font + text);
    if (width === undefined) {
      this.useFont(font);
      width = this.pen.measureText(text).width;
      if (this.widths.size > 50000) this.widths.clear();
      this.widths.set(font + text, width);
    }
    return width;
  }

  /**
   * Shortens the text to fit, or leaves it out. Returns the width taken.
   * @param {string} text @param {string} font @param {string} colour @param {number} x @param {number} y
   */
  write(text, font, colour, x, y, room = Infinity) {
    let shown = text;
    const whole = this.measure(text, font);
    if (whole > room) {
      let kept = Math.floor(text.length * room / whole);
      while (kept >= 4 && this.measure(shown = `${text.slice(0, kept).trimEnd()}…`, font) > room) kept--;
      if (kept < 4) return 0;
    }
    this.useFont(font);
    this.pen.fillStyle = colour;
    this.pen.fillText(shown, x, y + 4);
    return this.measure(shown, font);
  }

  /** @param {Scene} scene */
  paint(scene) {
    const { rows, rowHeight, labelWidth, width, height, scrollTop } = scene;
    const scale = (width - labelWidth) / scene.span;
    this.x = (time) => Math.round(labelWidth + (time - scene.from) * scale);
    this.font = "";
    this.detailed = scale * 3600 >= DETAIL_PIXELS_AN_HOUR;
    this.box(this.colour.surface, 0, 0, width, height);

    const first = Math.max(0, Math.floor(scrollTop / rowHeight));
    const inView = rows.slice(first, first + Math.ceil(height / rowHeight) + 1);
    const topOf = (/** @type {number} */ n) => Math.round(AXIS_HEIGHT + (first + n) * rowHeight - scrollTop);
    const selected = scene.selectedRow ? inView.indexOf(scene.selectedRow) : -1;
    if (selected >= 0) this.box(this.colour.selected, 0, topOf(selected), width, rowHeight);
    const ticks = tickTimes(scene.from, scene.span, scale);
    for (const time of ticks) this.box(this.colour.grid, this.x(time), 0, 1, height);
    if (!scene.finished) this.box(this.colour.text, this.x(scene.day.now), 0, 1, height);
    inView.forEach((row, n) => {
      if (row.kind === "depot") this.depotRow(scene, row, topOf(n));
      else this.tripRow(scene, row, topOf(n));
    });
    this.axis(scene, ticks);
  }

  /** @param {Scene} scene @param {number[]} ticks */
  axis(scene, ticks) {
    const { colour } = this, middle = AXIS_HEIGHT / 2, now = this.x(scene.day.now);
    this.box(colour.surface, 0, 0, scene.width, AXIS_HEIGHT);
    for (const time of ticks) {
      const text = minuteText(time), font = time % 3600 ? this.plain : this.bold;
      const left = this.x(time) - this.measure(text, font) / 2;
      if (left > scene.labelWidth && this.x(time) < scene.width - 18 &&
          (scene.finished || Math.abs(this.x(time) - now) > 42))
        this.write(text, font, time % 3600 ? colour.muted : colour.text, left, middle);
    }
    if (!scene.finished && now >= scene.labelWidth) {
      const text = minuteText(scene.day.now), half = Math.round(this.measure(text, this.bold) / 2);
      this.box(colour.text, now - half - 5, 5, 2 * half + 11, 18);
      this.box(colour.text, now, 5, 1, AXIS_HEIGHT);
      this.write(text, this.bold, colour.surface, now - half, middle);
    }
    // Once its heading has scrolled away, the corner says which depot this is.
    const above = scene.rows.slice(0, Math.floor(scene.scrollTop / scene.rowHeight));
    const depot = above.reverse().find((row) => row.kind === "depot");
    this.write(depot?.label ?? "Bus", this.plain, colour.muted, 12, middle, scene.labelWidth - 14);
    this.box(colour.line, 0, AXIS_HEIGHT - 1, scene.width, 1);
  }

  /** @param {Scene} scene @param {Row} row @param {number} top */
  depotRow(scene, row, top) {
    const middle = top + scene.rowHeight / 2;
    this.box(this.colour.band, 0, top, scene.width, scene.rowHeight);
    const taken = this.write(row.label, this.heading, this.colour.text, 12, middle, scene.width / 2);
    this.write(row.note, this.plain, this.colour.muted, 24 + taken, middle);
  }

  /** @param {Scene} scene @param {Row} row @param {number} top */
  tripRow(scene, row, top) {
    const barHeight = Math.min(18, scene.rowHeight - (scene.rowHeight > 20 ? 10 : 5));
    const barTop = top + Math.floor((scene.rowHeight - barHeight - 1) / 2);
    const inView = (/** @type {Trip} */ trip) =>
      Math.max(trip.end, trip.plannedEnd) >= scene.from && trip.plannedStart <= scene.from + scene.span;
    if (row.bus) row.trips.forEach((trip, n) => this.between(row.trips[n - 1], trip, barTop + barHeight / 2));
    for (const trip of row.trips.filter(inView)) {
      this.pen.globalAlpha = !scene.emphasis || scene.emphasis(trip) ? 1 : 0.35;
      if (row.kind === "proposal") this.proposedTrip(scene, trip, barTop, barHeight);
      else this.trip(scene, trip, barTop, barHeight);
    }
    this.pen.globalAlpha = 1;
    if (row.bus && !scene.finished) this.idleNote(scene, row.bus, !row.trips.some(inView), top + scene.rowHeight / 2);
    if (scene.selectedTrip && row === scene.selectedRow)
      this.outline(this.colour.text, 2, [], this.bounds(scene.selectedTrip, barTop, barHeight, 3));
    this.label(scene, row, top);
  }

  /** @param {Scene} scene @param {Bus} bus @param {boolean} rowIsEmpty @param {number} middle */
  idleNote(scene, bus, rowIsEmpty, middle) {
    const { colour } = this, { now } = scene.day;
    if (bus.standby) {
      const freeAt = Math.max(now, bus.trips.find((trip) => trip.state === "running")?.end ?? now);
      const next = bus.trips.find((trip) => trip.state === "planned");
      const left = this.x(freeAt) + 4, room = (next ? this.x(next.leave) : scene.width) - left - 4;
      const text = `Standby at ${bus.standby}`, width = Math.min(room, this.measure(text, this.plain) + 10);
      if (width < 50) return;
      this.box(colour.surface, left, middle - 8, width, 15);
      this.outline(colour.good, 1, [2, 2], [left, middle - 8, width, 15]);
      this.write(text, this.plain, colour.good, left + 4, middle - 1, width - 8);
    } else if (rowIsEmpty) {
      const next = bus.trips.find((trip) => trip.start > scene.from);
      const text = next ? `Next trip at ${minuteText(next.start)}` : "No more trips";
      this.write(text, this.plain, colour.muted, scene.labelWidth + 8, middle);
    }
  }

  /** At its timetabled times. @param {Scene} scene @param {Trip} trip @param {number} top @param {number} height */
  proposedTrip(scene, trip, top, height) {
    const { change, "change-soft": soft } = this.colour;
    const due = { ...trip, start: trip.plannedStart, end: trip.plannedEnd, changed: false };
    const bounds = this.bounds(due, top, height, 0), [left, , width] = bounds;
    this.box(soft, left, top, width, height);
    this.outline(change, 1, [], bounds);
    this.caption(scene, due, change, Math.max(left, scene.labelWidth) + 4, left + width - 3, top + height / 2);
  }

  /** @param {Trip} trip @param {number} top @param {number} height @param {number} margin */
  bounds(trip, top, height, margin) {
    const left = this.x(trip.start), width = Math.max(2, this.x(trip.end) - left - 1);
    return [left - margin, top - margin, width + 2 * margin, height + 2 * margin];
  }

  /** @param {Scene} scene @param {Row} row @param {number} top */
  label(scene, row, top) {
    const { colour } = this, { labelWidth, rowHeight } = scene, middle = top + rowHeight / 2;
    this.box(row === scene.selectedRow ? colour.selected : colour.surface, 0, top, labelWidth, rowHeight);
    this.box(colour.line, labelWidth - 1, top, 1, rowHeight);
    const lateness = row.bus && !scene.finished ? nextLateness(row.bus) : 0;
    const status = row.bus?.out ? "OUT" : lateness > scene.day.tolerance ? plusMinutes(lateness) : "";
    const taken = status ? this.measure(status, this.bold) + 8 : 0;
    this.write(status, this.bold, row.bus?.out ? colour.danger : colour["late-ink"], labelWidth - taken, middle);
    const urgent = row.trips[0]?.state === "uncovered";
    const ink = urgent ? colour.danger : row.bus && !row.bus.out ? colour.text : colour.muted;
    this.write(row.label, urgent ? this.bold : this.plain, ink, 12, middle, labelWidth - 16 - taken);
  }

  /** Waiting is a hairline, an empty run a bar, and the depot a post. @param {Trip | undefined} before
   * @param {Trip} trip @param {number} middle */
  between(before, trip, middle) {
    const { colour } = this, y = Math.round(middle);
    /** @param {string} ink @param {number} from @param {number} to @param {number} weight */
    const stretch = (ink, from, to, weight) => {
      if (to > from) this.box(ink, this.x(from), y - (weight >> 1), this.x(to) - this.x(from), weight);
    };
    if (before && !trip.fromDepot) stretch(colour.muted, before.end, trip.leave, 1);
    stretch(colour.muted, trip.leave, trip.start, 3);
    if (trip.fromDepot) this.box(colour.muted, this.x(trip.leave) - 2, y - 4, 2, 9);
    if (trip.home === null) return;
    stretch(colour.muted, trip.end, trip.home, 3);
    this.box(colour.muted, this.x(trip.home), y - 4, 2, 9);
  }

  /** @param {Scene} scene @param {Trip} trip @returns {[string, string]} the bar's colour and its text's */
  inks(scene, trip) {
    const { colour } = this, past = trip.state === "done" && !scene.finished;
    if (trip.state === "uncovered") return [colour["danger-soft"], colour.danger];
    if (trip.state === "cancelled") return [colour.surface, colour.muted];
    if (startsLate(scene.day, trip))
      return past ? [colour["late-done"], colour["late-ink"]] : [colour.late, colour["late-text"]];
    if (trip.state === "running") return [colour.running, colour["running-text"]];
    return past ? [colour.done, colour["done-text"]] : [colour.planned, colour["planned-text"]];
  }

  /** @param {Scene} scene @param {Trip} trip @param {number} top @param {number} height */
  trip(scene, trip, top, height) {
    const { colour } = this, { day } = scene, [fill, ink] = this.inks(scene, trip);
    const bounds = this.bounds(trip, top, height, 0), [left, , width] = bounds;
    this.box(fill, left, top, width, height);
    let right = left + width;
    if (trip.end - trip.plannedEnd > day.tolerance && !startsLate(day, trip)) {
      const due = Math.max(left, this.x(trip.plannedEnd));
      this.box(colour["late-done"], due, top, right - due, height);
      this.box(this.hatch, due, top, right - due, height);
      right = due;
    }
    if (startsLate(day, trip) || (this.detailed && trip.start - trip.plannedStart >= 60)) {
      const due = this.x(trip.plannedStart), line = startsLate(day, trip) ? colour["late-ink"] : colour.muted;
      this.box(line, due, top + height + 2, Math.max(1, this.x(trip.plannedEnd) - due - 1), 1);
      this.box(line, due, top + height, 1, 3);
    }
    if (startsLate(day, trip) && !this.detailed) this.outline(colour["late-ink"], 1, [], bounds);
    if (!trip.bus) this.outline(ink, 1, [3, 2], bounds);
    if (trip.state === "cancelled") this.box(ink, left, top + (height >> 1), width, 1);
    if (!scene.finished && trip.state !== "done" && day.now - (day.movedAt.get(trip.id) ?? -Infinity) < JUST_CHANGED_S)
      this.outline(colour.change, 2, [], this.bounds(trip, top, height, 1));
    if (scene.proposed.has(trip.id)) this.outline(colour.change, 2, [4, 2], this.bounds(trip, top, height, 1));
    if (height >= 11) this.caption(scene, trip, ink, Math.max(left, scene.labelWidth) + 4, right - 3, top + height / 2);
    if (trip.changed) {
      const y = top + height / 2, reach = this.detailed ? 5 : 3;
      for (const [paint, size] of /** @type {const} */ ([[colour.surface, reach + 1.5], [colour.change, reach]]))
        this.shape(paint, [left - size, y], [left, y - size], [left + size, y], [left, y + size]);
    }
  }

  /** What fits, in order of need: the pin, the lateness, the route, the destination.
   * @param {Scene} scene @param {Trip} trip @param {string} ink @param {number} left @param {number} right
   * @param {number} middle */
  caption(scene, trip, ink, left, right, middle) {
    let x = left + (trip.changed ? 3 : 0);
    if (trip.pinned && right - x >= 4) {
      this.box(ink, x + 1, middle - 6, 5, 5);
      this.box(ink, x, middle - 1, 7, 2);
      this.box(ink, x + 3, middle + 1, 1, 5);
      x += 10;
    }
    if (right - x < 6) return;
    const late = startsLate(scene.day, trip) ? plusMinutes(trip.start - trip.plannedStart) : "";
    if (late) x += this.write(late, this.bold, ink, x, middle, right - x + 2) + 4;
    if (late && this.detailed && right - x > 24) {
      this.box(ink, x, middle - 5, 1, 10); // or the minutes and the route would read as one number
      x += 5;
    }
    if (x >= right || !this.detailed) return;
    const routeWidth = this.write(trip.route ?? "", late ? this.plain : this.bold, ink, x, middle, right - x);
    if (routeWidth) x += routeWidth + 5;
    const fits = right - x > 76 || this.measure(trip.to, this.plain) <= right - x;
    const worthNaming = fits && !trip.route?.endsWith(trip.to);
    if (worthNaming && (scene.finished || trip.state !== "done"))
      this.write(trip.to, this.plain, ink, x, middle, right - x);
  }
}

/** @param {number} from @param {number} span @param {number} scale pixels a second */
function tickTimes(from, span, scale) {
  const step = 60 * ([1, 5, 10, 15, 30, 60, 120].find((minutes) => minutes * 60 * scale >= 64) ?? 240);
  const times = [];
  for (let time = Math.ceil(from / step) * step; time <= from + span; time += step) times.push(time);
  return times;
}
