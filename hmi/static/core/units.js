// The server speaks SI. Numbers change to the operator's units here, and nowhere else.

import { locale, phrase, t } from "./language.js";
import { preferences } from "./preferences.js";

const ATMOSPHERE = 101325;
const NORMAL_AIR = 1.2922; // kg/m³ at 0 °C and one atmosphere
const PSI = 6894.757;
const STANDARD_AIR = 1.2226; // kg/m³ at 60 °F and one atmosphere
const POUND = 0.45359237;
const US_TON = 2000 * POUND;
const FOOT = 0.3048;
const GALLON = 3.785411784e-3;
const KWH = 3.6e6;

/** `size` and `zero` are in SI; `decimals` is the most that are worth showing. */
const unit = (name, size, decimals, zero = 0) => ({ name, size, decimals, zero });

/** For a quantity that follows another: this unit goes with those choices. */
const goingWith = (choices, shown) => ({ ...shown, choices });

// The first unit of each quantity is its default. Those with a label are offered in the settings.
export const QUANTITIES = {
  solids_flow: {
    label: phrase("Solids flow"),
    units: [unit(phrase("t/h"), 1 / 3.6, 2), unit(phrase("kg/s"), 1, 3), unit(phrase("lb/s"), POUND, 2), unit(phrase("US ton/h"), US_TON / 3600, 2)],
  },
  air_flow: {
    label: phrase("Air flow"),
    units: [
      unit(phrase("kg/s"), 1, 4), unit(phrase("kg/h"), 1 / 3600, 1), unit(phrase("Nm³/h"), NORMAL_AIR / 3600, 1),
      unit("scfm", (STANDARD_AIR * FOOT ** 3) / 60, 1), unit(phrase("lb/h"), POUND / 3600, 1),
    ],
  },
  flow: {
    label: phrase("Liquid flow"),
    units: [unit(phrase("m³/h"), 1 / 3600, 1), unit(phrase("L/s"), 1e-3, 2), unit(phrase("m³/s"), 1, 4), unit(phrase("US gpm"), GALLON / 60, 1)],
  },
  pressure: {
    label: phrase("Pressure"),
    digits: 4,
    units: [
      unit(phrase("kPa abs"), 1e3, 1), unit(phrase("kPa gauge"), 1e3, 1, ATMOSPHERE),
      unit(phrase("bar abs"), 1e5, 3), unit(phrase("bar gauge"), 1e5, 3, ATMOSPHERE),
      unit(phrase("MPa abs"), 1e6, 4), unit("psia", PSI, 2), unit("psig", PSI, 2, ATMOSPHERE),
    ],
  },
  pressure_difference: {
    follows: "pressure",
    units: [
      unit(phrase("kPa"), 1e3, 1), goingWith(["bar abs", "bar gauge"], unit(phrase("bar"), 1e5, 3)),
      goingWith(["MPa abs"], unit(phrase("MPa"), 1e6, 4)), goingWith(["psia", "psig"], unit("psi", PSI, 2)),
    ],
  },
  length: { label: phrase("Level and depth"), digits: 4, units: [unit(phrase("m"), 1, 2), unit(phrase("cm"), 0.01, 0), unit(phrase("ft"), FOOT, 1)] },
  size: { label: phrase("Particle size"), units: [unit(phrase("mm"), 1e-3, 1), unit(phrase("in"), 0.0254, 2)] },
  mass: { label: phrase("Mass"), units: [unit(phrase("t"), 1e3, 2), unit(phrase("kg"), 1, 1), unit(phrase("lb"), POUND, 0), unit(phrase("US ton"), US_TON, 2)] },
  volume: { label: phrase("Volume"), units: [unit(phrase("m³"), 1, 1), unit(phrase("L"), 1e-3, 0), unit(phrase("US gal"), GALLON, 0), unit(phrase("ft³"), FOOT ** 3, 0)] },
  density: { label: phrase("Density"), digits: 4, units: [unit(phrase("kg/m³"), 1, 1), unit(phrase("t/m³"), 1e3, 3), unit(phrase("lb/ft³"), POUND / FOOT ** 3, 2)] },
  temperature: { label: phrase("Temperature"), units: [unit("°C", 1, 1, 273.15), unit("°F", 5 / 9, 1, 273.15 - 160 / 9)] },
  power: { label: phrase("Power"), units: [unit(phrase("kW"), 1e3, 1), unit(phrase("hp"), 745.7, 1)] },
  speed: { units: [unit(phrase("rpm"), 1 / 60, 1)] },
  velocity: { follows: "length", units: [unit(phrase("m/s"), 1, 2), goingWith(["ft"], unit(phrase("ft/s"), FOOT, 2))] },
  fraction: { units: [unit("%", 0.01, 1)] },
  switch: { units: [unit("", 1, 2)] },
  time: { units: [unit(phrase("min"), 60, 0)] },
  minutes: { digits: 5, units: [unit(phrase("min"), 60, 1), unit(phrase("h"), 3600, 2), unit(phrase("s"), 1, 0)] },
  seconds: { digits: 5, units: [unit(phrase("s"), 1, 0), unit(phrase("min"), 60, 1), unit(phrase("h"), 3600, 2)] },
  time_of_day: { units: [unit("", 3600, 2)] },
  hours: { units: [unit(phrase("h"), 3600, 2), unit(phrase("min"), 60, 0)] },
  brief_time: { units: [unit(phrase("ms"), 1e-3, 1)] },
  energy: { units: [unit(phrase("kWh"), KWH, 1)] },
  energy_per_mass: { follows: "mass", units: [unit(phrase("kWh/t"), KWH / 1e3, 2), goingWith(["lb", "US ton"], unit(phrase("kWh/US ton"), KWH / US_TON, 2))] },
  energy_per_volume: {
    follows: "volume",
    units: [
      unit(phrase("kWh/m³"), KWH, 3), goingWith(["US gal"], unit(phrase("kWh/1000 US gal"), KWH / (1000 * GALLON), 3)),
      goingWith(["ft³"], unit(phrase("kWh/1000 ft³"), KWH / (1000 * FOOT ** 3), 3)),
    ],
  },
};

export const UNKNOWN = "– – –";

/** A unit as it is typed in a site file, as it is printed. */
export const typeset = (typed) => typed.replace(/(?<=\p{L})(?:\^|\*\*)?([23])(?![\dO])/gu, (_, power) => "²³"[power - 2]).replace(/\bdeg ?([CF])\b/, "°$1").replaceAll("*", "·");

/** The unit that the operator has chosen, if any. */
function choiceOf(quantity) {
  const { units = [], follows } = QUANTITIES[quantity] ?? {};
  const name = preferences.units[follows ?? quantity];
  return name && (follows ? (units.find(({ choices }) => choices?.includes(name)) ?? units[0]) : units.find((each) => each.name === name));
}

/** A site's own signal comes in its own unit and not in SI, so `size` and `zero` are put in that. */
const relativeTo = (own, shown) => (own ? { ...shown, size: shown.size / own.gain, zero: (shown.zero - own.offset) / own.gain } : shown);

const quantityOf = (kind) => kind.quantity ?? kind.own?.quantity ?? kind;

/** `kind` is a quantity's name, or a tag: {quantity} or, for a site's own unit, {unit, own}. */
export function unitOf(kind) {
  const { units, digits = 3 } = QUANTITIES[quantityOf(kind)] ?? {};
  const choice = choiceOf(quantityOf(kind));
  const chosen = choice ? relativeTo(kind.own, choice) : units && !kind.own ? units[0] : unit(typeset(kind.unit ?? ""), 1, 2);
  return {
    name: chosen.name,
    label: t(chosen.name),
    size: chosen.size,
    fromSi: (value) => (value == null ? null : (value - chosen.zero) / chosen.size),
    toSi: (value) => value * chosen.size + chosen.zero,
    decimalsFor: (shown) => Math.max(0, Math.min(chosen.decimals, digits - 1 - Math.floor(Math.log10(Math.abs(shown))))),
  };
}

export function decimal(value, decimals) {
  const [whole, part] = value.toFixed(decimals).replace(/^-(?=[0.]*$)/, "").split(".");
  const grouped = Math.abs(value) < 1e4 ? whole : whole.replace(/\B(?=(\d{3})+$)/g, "\u202f");
  return grouped.replace("-", "−") + (part ? (locale() === "en-GB" ? "." : ",") + part : "");
}

/** A number with no unit, as a device or the site file holds it: whole, or to the digits of a float32. */
export function plain(value) {
  if (value == null) return UNKNOWN;
  const digits = String(Number.isInteger(value) ? value : Number(value.toPrecision(7))).replace(/^-/, "−");
  return locale() === "en-GB" ? digits : digits.replace(".", ",");
}

export function number(value, kind) {
  if (value == null) return UNKNOWN;
  if (kind.quantity === "switch" && [0, 1].includes(value)) return value ? t("On") : t("Off");
  if (kind.quantity === "time_of_day") return new Date(1000 * value).toISOString().slice(11, 16);
  const { fromSi, decimalsFor } = unitOf(kind);
  return decimal(fromSi(value), decimalsFor(fromSi(value)));
}

export const amount = (value, kind) => (value == null ? UNKNOWN : `${number(value, kind)}\u00a0${unitOf(kind).label}`.trim());
export const range = (low, high, kind) => `${number(low, kind)} … ${amount(high, kind)}`;

/** Two standard deviations, to the same decimals as the value. */
export function uncertainty(value, sigma, kind) {
  if (value == null || sigma == null) return "";
  const { fromSi, decimalsFor, size } = unitOf(kind);
  return `±\u202f${decimal((2 * sigma) / size, decimalsFor(fromSi(value)))}`;
}

const bare = (text) => text.normalize("NFKC").replace(/\s/g, "").replace("−", "-").toLowerCase();

/** What an operator typed, in SI, or null. It may end in any unit of its quantity, in English or translated. */
export function parse(text, kind) {
  if (kind.quantity === "time_of_day") {
    const [, hours, minutes] = bare(text).match(/^([01]?\d|2[0-3])[:.,]([0-5]\d)$/) ?? [];
    return hours ? 3600 * hours + 60 * minutes : null;
  }
  const [, digits, typedUnit] = bare(text).match(/^([-+]?(?:\d+[.,]?\d*|[.,]\d+))(.*)$/) ?? [];
  // In English "1,500" could be read two ways.
  if (!digits || (locale() === "en-GB" && /[1-9]\d*,\d{3}$/.test(digits))) return null;
  const value = Number(digits.replace(",", "."));
  const shown = unitOf(kind);
  if (["", bare(shown.name), bare(shown.label)].includes(typedUnit)) return shown.toSi(value);
  const other = QUANTITIES[quantityOf(kind)]?.units.find(({ name }) => [bare(name), bare(t(name))].includes(typedUnit));
  const { size, zero } = other ? relativeTo(kind.own, other) : {};
  return other ? value * size + zero : null;
}

/** The amounts in a sentence, in the operator's units. One whose unit fits two quantities is left. */
export function inChosenUnits(sentence) {
  return sentence.replace(/(?<![\p{L}\d.,])([-−]?\d+(?:[.,]\d+)?)\s?([^\s,;.]+(?: (?:abs|gauge))?)/gu, (whole, digits, written) => {
    const isIt = ({ name }) => [name, t(name)].includes(typeset(written));
    const fitting = Object.keys(QUANTITIES).filter((quantity) => QUANTITIES[quantity].label && QUANTITIES[quantity].units.some(isIt));
    const value = fitting.length === 1 && choiceOf(fitting[0]) && written !== "in" ? parse(digits + typeset(written), fitting[0]) : null;
    return value == null ? whole : amount(value, fitting[0]);
  });
}
