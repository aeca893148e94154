// Times are the controller's, shown in this browser's time zone.

import { locale, t } from "./language.js";
import { UNKNOWN } from "./units.js";

export const HOUR = 3600;
export const DAY = 24 * HOUR;

const formats = new Map();

function format(seconds, options) {
  const key = JSON.stringify([locale(), options]);
  if (!formats.has(key)) formats.set(key, new Intl.DateTimeFormat(locale(), { hourCycle: "h23", ...options }));
  return formats.get(key).format(seconds * 1000);
}

export const clockTime = (seconds) => format(seconds, { timeStyle: "medium" });
export const minuteTime = (seconds) => format(seconds, { timeStyle: "short" });
export const day = (seconds) => format(seconds, { day: "numeric", month: "short" });
export const dayAndTime = (seconds) => `${day(seconds)} ${clockTime(seconds)}`;
export const fullTime = (seconds) => format(seconds, { dateStyle: "medium", timeStyle: "long" });
export const isoTime = (seconds) => new Date(seconds * 1000).toISOString();

/** As an <input type="datetime-local"> holds it. */
export function inputTime(seconds) {
  return isoTime(seconds - new Date(seconds * 1000).getTimezoneOffset() * 60).slice(0, 16);
}

export function duration(seconds) {
  if (seconds == null) return UNKNOWN;
  if (seconds < 59.5) return `${Math.round(seconds)}\u00a0${t("s")}`;
  const minutes = Math.round(seconds / 60);
  const days = minutes < 2880 ? 0 : Math.floor(minutes / 1440);
  const parts = [[days, t("d")], [Math.floor(minutes / 60) - 24 * days, t("h")], [days ? 0 : minutes % 60, t("min")]];
  return parts.filter(([count]) => count).map((part) => part.join("\u00a0")).join("\u00a0");
}
