// Times are the controller's, shown in the plant's time zone, or else in this browser's.

import { locale, t } from "./language.js";
import { app } from "./store.js";
import { UNKNOWN } from "./units.js";

export const HOUR = 3600;
export const DAY = 24 * HOUR;

const formats = new Map();

const OWN_ZONE = Intl.DateTimeFormat().resolvedOptions().timeZone;

export const zone = () => app.plant?.timezone ?? OWN_ZONE;

function format(seconds, options, language = locale()) {
  const key = JSON.stringify([language, zone(), options]);
  if (!formats.has(key)) formats.set(key, new Intl.DateTimeFormat(language, { hourCycle: "h23", timeZone: zone(), ...options }));
  return formats.get(key).format(seconds * 1000);
}

/** Seconds by which the plant's clocks are ahead of UTC at that moment. */
function offset(seconds) {
  const [, sign, hours, minutes] = format(seconds, { timeZoneName: "longOffset" }, "en-GB").match(/GMT(?:([+−-])(\d+):(\d+))?/);
  return sign ? (sign === "+" ? 60 : -60) * (60 * hours + Number(minutes)) : 0;
}

const onTheWall = (seconds) => new Date((seconds + offset(seconds)) * 1000).toISOString().slice(0, -1);

export const clockTime = (seconds) => format(seconds, { timeStyle: "medium" });
export const minuteTime = (seconds) => format(seconds, { timeStyle: "short" });
export const day = (seconds) => format(seconds, { day: "numeric", month: "short" });
export const dayAndTime = (seconds) => `${day(seconds)} ${clockTime(seconds)}`;
export const dateAndMinute = (seconds) => format(seconds, { dateStyle: "medium", timeStyle: "short" });
export const fullTime = (seconds) => format(seconds, { dateStyle: "medium", timeStyle: "long" });
export const isMidnight = (seconds) => onTheWall(seconds).includes("T00:00:00");

/** Such as "+02:00". */
export const zoneOffset = (seconds) => `${offset(seconds) < 0 ? "-" : "+"}${new Date(Math.abs(offset(seconds)) * 1000).toISOString().slice(11, 16)}`;
export const isoTime = (seconds) => onTheWall(seconds) + zoneOffset(seconds);
export const differsFromBrowser = (seconds) => offset(seconds) !== -60 * new Date(seconds * 1000).getTimezoneOffset();

/** To and from what an <input type="datetime-local"> holds. */
export const inputTime = (seconds) => onTheWall(seconds).slice(0, 16);
export function fromInputTime(text) {
  const wall = Date.parse(`${text}Z`) / 1000;
  return Number.isFinite(wall) ? wall - offset(wall - offset(wall)) : NaN;
}

export function duration(seconds) {
  if (seconds == null) return UNKNOWN;
  if (seconds < 59.5) return `${Math.round(seconds)}\u00a0${t("s")}`;
  const minutes = Math.round(seconds / 60);
  const days = minutes < 2880 ? 0 : Math.floor(minutes / 1440);
  const parts = [[days, t("d")], [Math.floor(minutes / 60) - 24 * days, t("h")], [days ? 0 : minutes % 60, t("min")]];
  return parts.filter(([count]) => count).map((part) => part.join("\u00a0")).join("\u00a0");
}
