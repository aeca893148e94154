// The choice of a stretch of time: the last so long, which follows the clock, or a fixed one.

import { form, h } from "../core/dom.js";
import { t } from "../core/language.js";
import { app, change } from "../core/store.js";
import { DAY, duration, fromInputTime, inputTime } from "../core/time.js";
import { notify, openDialog } from "./dialogs.js";
import { field, toggle } from "./elements.js";

const [SHORTEST, LONGEST] = [10, 400 * DAY];

export class Period {
  constructor(span, presets) {
    Object.assign(this, { span, presets, fixedEnd: null });
  }

  get key() {
    return `${this.span} ${this.fixedEnd}`;
  }

  get bounds() {
    const end = this.fixedEnd ?? app.state.clock;
    return { start: Math.max(0, end - this.span), end };
  }

  show(start, end) {
    const span = Math.min(LONGEST, Math.max(SHORTEST, end - start));
    change(this, { span, fixedEnd: end >= app.state.clock ? null : end });
  }

  shift(share) {
    const { start, end } = this.bounds;
    this.show(start + share * this.span, end + share * this.span);
  }

  zoom(factor) {
    const end = this.fixedEnd == null ? app.state.clock : this.fixedEnd + ((factor - 1) * this.span) / 2;
    this.show(end - factor * this.span, end);
  }

  picker() {
    const step = (label, sign, onclick, disabled) => h("button.repeats", { "aria-label": label, title: label, onclick, disabled }, sign);
    return [
      h("div.segments", { role: "group", "aria-label": t("Period") },
        this.presets.map((span) => toggle(duration(span), this.span === span, () => change(this, { span, fixedEnd: null })))),
      h("div.segments",
        step(t("Earlier"), "◀", () => this.shift(-1)),
        step(t("Later"), "▶", () => this.shift(1), this.fixedEnd == null),
        toggle(t("Live"), this.fixedEnd == null, () => change(this, { fixedEnd: this.fixedEnd == null ? app.state.clock : null }))),
      h("button", { onclick: () => this.#ask() }, t("Dates…")),
    ];
  }

  #ask() {
    const { start, end } = this.bounds;
    const input = (name, time) => h("input", { type: "datetime-local", name, value: inputTime(time), required: true });
    openDialog(() => t("Period"), (close) => form("form.stack", (typed) => {
      const [from, to] = [typed.from, typed.to].map(fromInputTime);
      if (!(from >= 0 && to > from && to - from <= LONGEST)) return notify(t("A period lasts from one second to 400 days."), true);
      change(this, { span: to - from, fixedEnd: to });
      close();
    }, field(t("From"), input("from", start)), field(t("To"), input("to", end)), h("div.actions", h("button.primary", t("Show")))));
  }
}
