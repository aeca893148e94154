// Number entry for a touch panel, whose own keyboard would cover the alarms.

import { h } from "../core/dom.js";
import { locale, t } from "../core/language.js";
import { change } from "../core/store.js";
import { openDialog } from "./dialogs.js";

const LONGEST = 12;

export const isTouchPanel = () => matchMedia("(pointer: coarse)").matches;

/** `accept(text)` resolves to whether the number was taken, which closes the keypad. */
export function openKeypad(label, hint, unit, button, accept) {
  const pad = { typed: "" };
  const point = locale() === "en-GB" ? "." : ",";
  const edits = {
    "⌫": (typed) => typed.slice(0, -1),
    "±": (typed) => (typed.startsWith("−") ? typed.slice(1) : `−${typed}`),
    [point]: (typed) => (typed.includes(point) ? typed : typed + point),
    C: () => "",
  };
  const key = (sign) => h("button", { onclick: () => change(pad, { typed: (edits[sign]?.(pad.typed) ?? pad.typed + sign).slice(0, LONGEST) }) }, sign);
  openDialog(() => label, (close) => [
    h("div.line", h("span.hint.grow", hint), h("output.typed", pad.typed), h("span", unit)),
    h("div.keypad.repeats", ["7", "8", "9", "⌫", "4", "5", "6", "C", "1", "2", "3", "±", "0", point].map(key),
      h("button.primary", { disabled: !pad.typed, onclick: async () => (await accept(pad.typed)) && close() }, button)),
  ], { firm: true });
}

export const keypadButton = (onclick, disabled) => h("button", { type: "button", "aria-label": t("Keypad"), title: t("Keypad"), onclick, disabled }, "123");
