// A stored day, as it stood at a chosen time.
import { call } from "./api.js";
import { readDay } from "./day.js";
import { byId } from "./dom.js";
import { clockText, minuteText } from "./format.js";

/** @import { Day } from "./day.js" */

export class Past {
  /** @param {(day: Day) => void} show @param {(error: string) => void} fail */
  constructor(show, fail) {
    this.show = show;
    this.fail = fail;
    this.slider = /** @type {HTMLInputElement} */ (byId("past-time"));
    /** @type {string[]} */
    this.dates = [];
    /** The day that is open, if any. @type {string | null} */
    this.date = null;
    /** @type {number[]} */
    this.changeTimes = [];
    this.time = 0;
    this.loading = false;
    this.slider.addEventListener("input", () => this.goTo(this.slider.valueAsNumber));
    byId("past-back").addEventListener("click", () => this.goTo(this.changeTimes.filter((t) => t < this.time).pop()));
    byId("past-on").addEventListener("click", () => this.goTo(this.changeTimes.find((t) => t > this.time)));
  }

  async loadDates() {
    const reply = await call("api/days");
    if (reply.ok) this.dates = reply.dates.reverse();
  }

  /** Starts at the day's end, which also tells when its changes were made. @param {string} date */
  async open(date) {
    this.date = date;
    const reply = await call(`api/past?date=${date}`);
    if (this.date !== date) return;
    if (!reply.ok) {
      this.date = null;
      this.fail(reply.error);
      return;
    }
    const day = readDay(reply), last = Math.min(day.now, day.end);
    this.changeTimes = [...day.decisions.values()].filter((decision) => !decision.standby)
      .map((decision) => decision.made).sort((a, b) => a - b);
    this.slider.min = String(60 * Math.floor(Math.min(day.start - 1800, last, ...this.changeTimes.slice(0, 1)) / 60));
    this.slider.max = String(60 * Math.ceil(last / 60));
    this.slider.value = this.slider.max;
    this.time = day.now;
    this.show(day);
  }

  /** One request at a time, so a dragged slider skips the times that it passes. @param {number | undefined} time */
  async goTo(time) {
    if (time === undefined) return;
    this.time = time;
    this.slider.value = String(time);
    this.slider.setAttribute("aria-valuetext", minuteText(time));
    if (this.loading) return;
    this.loading = true;
    const { date } = this, reply = await call(`api/past?date=${date}&time=${clockText(time)}`);
    this.loading = false;
    if (this.date !== date) return;
    if (reply.ok) this.show(readDay(reply));
    else this.fail(reply.error);
    if (this.time !== time) this.goTo(this.time);
  }
}
