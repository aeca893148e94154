// The health of the links, instruments, scan and stores; the reload; in the demo, the instructor's panel.

import { request } from "../core/api.js";
import { form, h } from "../core/dom.js";
import { t } from "../core/language.js";
import { app, hasRole, mayCommand } from "../core/store.js";
import { tag, tagsIn, upsetName } from "../core/tags.js";
import { dayAndTime, duration } from "../core/time.js";
import { amount, range } from "../core/units.js";
import { priorityName, qualityName } from "../core/words.js";
import { command, post } from "../widgets/commands.js";
import { notify, openDialog } from "../widgets/dialogs.js";
import { empty, estimateList, facts, field, flags, gauge, panel, reading, select, table } from "../widgets/elements.js";

const live = (...content) => h("span.live", content);

function links() {
  const rows = Object.entries(app.state.diagnostics.links).map(([name, { up, detail, errors }]) => [
    name, live(up ? t("Up") : h("span.badge.bad", t("Down"))), live(errors), up ? "" : t(detail),
  ]);
  return panel(".links", t("Links"), table([t("Device"), t("State"), t("Failures"), t("Detail")], rows));
}

function scan() {
  const { period, last, p99, missed } = app.state.diagnostics.scan;
  return panel(".scan", t("Scan"), facts([
    [t("Scan period"), amount(period, "brief_time")],
    [t("Last scan"), live(amount(last, "brief_time"))],
    [t("99 % of scans within"), live(amount(p99, "brief_time"))],
    [t("Missed scans"), live(missed)],
  ]));
}

function history() {
  const { history: { backlog, dropped, error }, checkpoint, mqtt } = app.state.diagnostics;
  return panel(".history", t("History"),
    facts([[t("Records waiting"), live(backlog)], [t("Records dropped"), live(dropped)]]),
    [error, checkpoint?.error, mqtt?.error].map((fault) => fault && h("p.problem", t(fault))));
}

function previewed({ changes, warnings, digest, refusal }, close) {
  const apply = async () => (await command("reload", { digest }, t("The site file was reloaded."))) && close();
  const shown = (value) => value ?? h("span.hint", t("not set"));
  return [
    changes.length === 0
      ? h("p", t("The site file has not changed."))
      : table([t("Key"), t("Old value"), t("New value")], changes.map((change) => [change.key, shown(change.old), shown(change.new)])),
    changes.some(({ key }) => /(^|\.)setpoints?(\.|$)/.test(key)) && h("p.hint", t("Setpoints keep their present values. Change them on the Control page.")),
    warnings.map((warning) => h("p.hint", warning)),
    refusal && h("p.problem", { role: "alert" }, t(refusal.reason), refusal.error.slice(refusal.reason.length)),
    h("div.actions",
      h("button", { onclick: close, autofocus: true }, t("Cancel")),
      h("button.primary", { disabled: refusal != null || changes.length === 0, onclick: apply }, t("Apply"))),
  ];
}

async function previewReload() {
  try {
    const preview = await request("api/commands", { command: "reload", preview: true });
    openDialog(() => t("Reload the site file"), (close) => previewed(preview, close), { firm: true });
  } catch (error) {
    notify(error.message, true);
  }
}

function siteFile() {
  const disabled = !app.connected || !hasRole("engineer");
  return panel(".site-file", [t("Site file"), h("button", { disabled, onclick: previewReload }, t("Reload…"))],
    facts([[t("Loaded"), dayAndTime(app.state.diagnostics.site_file.loaded)]]),
    h("p.hint", disabled ? t("Log in as an engineer to reload the site file.") : t("You see the changes before they are applied. The plant runs on.")));
}

function callout() {
  const recipients = app.state.diagnostics.callout;
  const test = h("button", { disabled: !mayCommand() || !recipients.some(({ priority }) => priority), onclick: () => post("api/callout/test", {}, t("A test call is on its way.")) }, t("Test call"));
  if (recipients.length === 0) return panel(".callout", t("Call-out"), empty(t("No call-out is configured.")));
  return panel(".callout", [t("Call-out"), test], table([t("Recipient"), t("Lowest priority"), t("After"), t("Last delivered"), t("Messages waiting"), t("Detail")],
    recipients.map(({ name, priority, after, delivered, waiting, error }) => [
      t(name), priority ? priorityName(priority) : "", duration(after), live(delivered == null ? "–" : dayAndTime(delivered)), live(waiting), h("span.problem", t(error)),
    ])));
}

function instruments() {
  const rows = tagsIn("signals").map(tag).map((item) => [
    item.label, reading(item), gauge(item), item.normal ? live(range(...item.normal, item)) : "",
    live(item.quality === "good" && qualityName("good"), " ", flags(item), " ", t(item.reason)), item.device ?? "",
  ]);
  return panel(".instruments", t("Instruments"), table([t("Instrument"), t("Value"), t("Position"), t("Normal band"), t("Quality"), t("Device")], rows));
}

function estimates() {
  return panel(".estimates", [t("Estimates"), h("span.hint", t("Estimated, with a 95 % band"))], estimateList(tagsIn("estimates")));
}

function instructor() {
  const disabled = !app.connected || !hasRole("engineer");
  const upsets = Object.keys(app.plant.upsets).map((name) => [name, upsetName(name)]);
  return panel(".instructor", t("Instructor"),
    h("p.hint", disabled ? t("Log in as an engineer to inject upsets.") : t("Upset the simulated plant. The controller is not told.")),
    form("form.stack", ({ name }) => post("api/upsets", { name }, `${t("Upset injected")}: ${upsetName(name)}`),
      field(t("Upset"), select({ name: "name", disabled }, upsets, upsets[0]?.[0])),
      h("div.actions",
        h("button", { type: "button", disabled, onclick: () => post("api/upsets/clear", {}, t("Upsets cleared")) }, t("Clear all upsets")),
        h("button.primary", { disabled }, t("Inject")))));
}

export const diagnosticsPage = () => [
  h("div.column", instruments(), callout(), tagsIn("estimates").length > 0 && estimates()),
  h("div.column", app.plant.upsets && instructor(), links(), scan(), history(), app.state.diagnostics.site_file && siteFile()),
];
