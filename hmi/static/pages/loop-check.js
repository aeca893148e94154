// Every signal and output with its wiring, for an engineer to prove and sign off. It prints as a sheet.

import { query, remote, request } from "../core/api.js";
import { form, h } from "../core/dom.js";
import { t } from "../core/language.js";
import { app, change } from "../core/store.js";
import { tag, tagsIn } from "../core/tags.js";
import { DAY, dateAndMinute, duration, fullTime } from "../core/time.js";
import { amount, decimal, number, parse, plain, typeset } from "../core/units.js";
import { commandName } from "../core/words.js";
import { command } from "../widgets/commands.js";
import { confirm, notify, openDialog } from "../widgets/dialogs.js";
import { field, flags, loaded, reading, select, table, toggle } from "../widgets/elements.js";
import { bypassButton, mayMaintain } from "../widgets/maintenance.js";

const STROKE_TIMES = [5, 10, 30, 60, 120, 300, 600]; // s
const KEPT = 400 * DAY; // the longest period that the journal gives
const view = { words: "", onlyOpen: false };
const record = remote(1500);

function wiring({ id, device }) {
  const { place, type, unit, raw, range, scale, offset } = app.plant.wiring[id];
  const ends = (pair) => pair.map(plain).join(" … ");
  const line = [scale !== 1 && `× ${plain(scale)}`, offset !== 0 && `${offset < 0 ? "−" : "+"} ${plain(Math.abs(offset))}`, range && ends(range)];
  const scaling = raw ? [`${ends(raw)} = ${ends(range)}`] : line;
  return [h("p", `${device} · ${place}`), h("p.hint", [type, [...scaling, typeset(unit)].filter(Boolean).join(" ")].filter(Boolean).join(" · "))];
}

const named = ({ label, name }) => [h("b", label), h("p.hint", name)];

const signedBy = (entry) => entry && (entry.state === "valid"
  ? [h("p", `✓ ${entry.user}`), h("p.hint", dateAndMinute(entry.time))]
  : h("p.problem", t("Its wiring has changed since it was signed off.")));

async function signOff(item) {
  const doubt = t("{instrument} gives no good reading now.", { instrument: item.label });
  if (item.quality === "bad" && !(await confirm(commandName("sign_off"), doubt))) return;
  command("sign_off", { name: item.name }, `${t("Signed off")}: ${item.label}`);
}

const signButton = (item) => h("button.once", { key: "sign", disabled: !mayMaintain(), onclick: () => signOff(item) }, commandName("sign_off"));

const signalRow = (item, { signed }) => [
  named(item), wiring(item), h("span.live", plain(item.raw)),
  [reading(item), " ", flags(item), item.reason && !item.bypass && h("p.hint", t(item.reason))],
  signedBy(signed[item.name]), h("div.actions", bypassButton(item), signButton(item)),
];

function result(measured) {
  if (!measured) return null;
  if (measured.stroke_time == null) return h("p.problem", t("No movement was seen."));
  const band = measured.dead_band == null ? t("too wide to measure") : `≤ ${decimal(100 * measured.dead_band, 2)}\u00a0%`;
  return [h("p", `${t("Stroke time")}: ${decimal(measured.stroke_time, 1)}\u00a0${t("s")}`), h("p", `${t("Dead band")}: ${band}`)];
}

function strokeForm(item) {
  const { name, label, quantity, proof } = item;
  const { refusal, testable, output, results } = app.state.loop_check;
  const disabled = !mayMaintain() || refusal != null;
  const times = STROKE_TIMES.filter((time) => time <= app.plant.longest_strokes[name]);
  const submit = ({ typed, lasting }) => {
    const value = quantity === "switch" ? Number(typed) : parse(typed, item);
    if (value == null || value < 0 || value > 1) return notify(t("Enter a number in the range {range}.", { range: "0 … 100 %" }), true);
    return command("stroke", { name, value, duration: Number(lasting) });
  };
  const feedback = (proof?.shown_by ?? []).map((signal) => tag(`signals.${signal}`));
  return [
    h("p", t("{output} will move. Make sure that everyone is clear of it. Protection stays in force, and the output goes back when the time is up.", { output: label })),
    [item, ...feedback].map((each) => h("div.line", h("span.grow", each.label), flags(each), reading(each))),
    refusal && h("p.problem", { key: "refusal" }, t(refusal)),
    form("form.stack", submit,
      h("div.fields",
        quantity === "switch"
          ? field(t("New output"), select({ name: "typed", disabled }, [1, 0].map((value) => [value, number(value, item)]), 1))
          : field(`${t("New output")}, %`, h("input", { name: "typed", inputmode: "decimal", autocomplete: "off", required: true, autofocus: true, disabled })),
        field(t("For how long"), select({ name: "lasting", disabled }, times.map((time) => [time, duration(time)]), times.length > 3 ? 60 : times[0]))),
      h("div.actions",
        h("button", { type: "button", disabled: !mayMaintain() || output !== name, onclick: () => command("end_stroke") }, commandName("end_stroke")),
        h("button.primary", { disabled }, commandName("stroke")))),
    testable.includes(name) && h("div.stack", { key: "measure" },
      h("p.hint", t("To find its stroke time and dead band, the controller moves it to and fro for a few minutes.")),
      output !== name && result(results[name]),
      h("div.actions", h("button", { disabled: disabled || output === name, onclick: () => command("stroke", { name }) }, t("Measure")))),
  ];
}

function outputRow(item, { signed, measured }) {
  const open = () => openDialog(() => `${commandName("stroke")}: ${item.label}`, () => strokeForm(tag(item.id)));
  const feedback = (item.proof?.shown_by ?? []).map((signal) => tag(`signals.${signal}`));
  return [
    named(item), wiring(item), [reading(item), " ", flags(item)],
    [feedback.map((each) => h("p.hint.live", `${each.label}: ${amount(each.value, each)}`)), result(measured[item.name])],
    signedBy(signed[item.name]),
    h("div.actions", h("button", { key: "stroke", disabled: !mayMaintain() || !app.state.loop_check, onclick: open }, t("Stroke…")), signButton(item)),
  ];
}

function sheet(data) {
  const isSigned = ({ name }) => Object.hasOwn(data.signed, name) && data.signed[name].state === "valid";
  const [signals, outputs] = ["signals", "outputs"].map((group) => tagsIn(group).map(tag));
  const wanted = view.words.trim().toLowerCase();
  const isShown = (item) => !(view.onlyOpen && isSigned(item)) && `${item.label} ${item.name} ${item.device}`.toLowerCase().includes(wanted);
  const all = [...signals, ...outputs];
  const refusal = app.state.loop_check?.refusal;
  const rows = (items, row) => items.filter(isShown).map((item) => row(item, data));
  const actions = h("span", { "aria-label": t("Action"), role: "img" });
  return [
    h("p.progress", t("{signed} of {all} are signed off.", { signed: all.filter(isSigned).length, all: all.length }),
      !all.every(isShown) && ` ${t("Only {count} are listed.", { count: all.filter(isShown).length })}`),
    h("h3", t("Instruments")),
    h("div.points", table([t("Instrument"), t("Wiring"), t("Raw value"), t("Scaled value"), t("Signed off"), actions], rows(signals, signalRow))),
    h("h3", t("Outputs")),
    refusal && h("p.hint.refusal", t(refusal)),
    h("div.points", table([t("Output"), t("Wiring"), t("Commanded"), t("Feedback"), t("Signed off"), actions], rows(outputs, outputRow))),
    h("div.signatures", h("span", t("Name")), h("span", t("Signature"))),
  ];
}

export function loopCheckPage() {
  const load = () => request(query("api/loop-check", { start: Math.max(0, app.state.clock - KEPT + 120), end: app.state.clock + 60 }));
  const { data, error } = record("", load);
  return [
    h("div.toolbar",
      h("input", { type: "search", "aria-label": t("Search"), placeholder: t("Search"), value: view.words, oninput: (event) => change(view, { words: event.target.value }) }),
      toggle(t("Not signed off"), view.onlyOpen, () => change(view, { onlyOpen: !view.onlyOpen })),
      h("span.hint.grow", !mayMaintain() && t("Log in as an engineer to stroke outputs and to sign off.")),
      h("button", { onclick: () => print() }, t("Print"))),
    h("article.panel.sheet", h("h2", `${t("Loop check")}: ${app.plant.name}`),
      h("p", fullTime(app.state.clock), app.plant.upsets && ` · ${t("Simulated")}`),
      // The live values do not need the journal.
      loaded({ data: data ?? (error && { signed: {}, measured: {} }), error }, sheet)),
  ];
}
