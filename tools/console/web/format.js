// Times and numbers in a dispatcher's words. Times are seconds of the service day, so 25:10 follows 23:59.

/** @param {number} value */
function twoDigits(value) {
  return String(value).padStart(2, "0");
}

/** @param {string} text HH:MM or HH:MM:SS, perhaps negative */
export function parseTime(text) {
  const [hours, minutes, seconds = 0] = text.replace("-", "").split(":").map(Number);
  return (text.startsWith("-") ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds);
}

/** @param {number} time */
export function clockText(time) {
  const size = Math.abs(Math.round(time));
  const parts = [Math.floor(size / 3600), Math.floor(size / 60) % 60, size % 60];
  return (time < 0 ? "-" : "") + parts.map(twoDigits).join(":");
}

/** @param {number} time */
export function minuteText(time) {
  return clockText(time).slice(0, -3);
}

/** @param {number} seconds */
export function durationText(seconds) {
  const minutes = Math.round(seconds / 60);
  if (seconds < 60) return `${Math.round(seconds)} s`;
  return minutes < 120 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${twoDigits(minutes % 60)}`;
}

/** @param {number} seconds past the timetable */
export function latenessText(seconds) {
  if (Math.abs(seconds) < 30) return "on time";
  return `${Math.round(Math.abs(seconds) / 60)} min ${seconds > 0 ? "late" : "early"}`;
}

/** @param {number} seconds */
export function plusMinutes(seconds) {
  return `+${Math.round(seconds / 60)}`;
}

/** @param {number} count @param {string} one @param {string} many */
export function counted(count, one, many = `${one}s`) {
  return `${count.toLocaleString("en")} ${count === 1 ? one : many}`;
}

/** @param {string} date 2026-03-02 */
export function dateText(date) {
  return new Date(`${date}T12:00:00Z`).toLocaleDateString("en-GB", {
    weekday: "short", day: "numeric", month: "short", year: "numeric", timeZone: "UTC",
  }).replace(",", "");
}

/** Bus 9 comes before bus 10. */
export const naturalOrder = new Intl.Collator("en", { numeric: true }).compare;
