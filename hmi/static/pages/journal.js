// Who did what, and when.

import { query, remote, request } from "../core/api.js";
import { downloadCsv } from "../core/csv.js";
import { h } from "../core/dom.js";
import { t } from "../core/language.js";
import { change } from "../core/store.js";
import { DAY, HOUR, isoTime } from "../core/time.js";
import { kindName } from "../core/words.js";
import { loaded, panel, select } from "../widgets/elements.js";
import { eventHeadings, eventTable, worded } from "../widgets/events.js";
import { noteButton } from "../widgets/notes.js";
import { Period } from "../widgets/period.js";

const KINDS = ["command", "refusal", "mode", "step", "trip", "alarm", "machine", "note", "callout", "login", "system"];
const LIMIT = 5000; // the most that the server gives at once
const PAGE = 200;

const period = new Period(DAY, [HOUR, 12 * HOUR, DAY, 7 * DAY, 30 * DAY]);
const filter = { kind: "", words: "", rows: PAGE };
const events = remote(2000);
let last = {};

function matching(data) {
  const key = `${filter.words} ${document.documentElement.lang}`;
  if (last.data !== data || last.key !== key) {
    const wanted = filter.words.trim().toLowerCase();
    const entries = worded(data).filter(({ what, old, now, user }) => `${what} ${old} ${now} ${user}`.toLowerCase().includes(wanted));
    last = { data, key, entries };
  }
  return last.entries;
}

function download(entries) {
  const rows = entries.map(({ time, kind, what, old, now, user }) => [isoTime(time), kindName(kind), what, old, now, user]);
  downloadCsv("journal.csv", [eventHeadings(), ...rows]);
}

export function journalPage() {
  const kind = filter.kind ? [filter.kind] : [];
  const source = events(`${period.key} ${kind}`, () => request(query("api/events", { ...period.bounds, kind, limit: LIMIT })));
  const entries = source.data && matching(source.data);
  const kinds = [["", t("All kinds")], ...KINDS.map((name) => [name, kindName(name)])];
  return [
    h("div.toolbar",
      period.picker(),
      select({ "aria-label": t("Kind"), onchange: (event) => change(filter, { kind: event.target.value }) }, kinds, filter.kind),
      h("input", { type: "search", "aria-label": t("Search"), placeholder: t("Search"), value: filter.words, oninput: (event) => change(filter, { words: event.target.value }) }),
      h("span.grow"),
      noteButton(),
      h("button", { disabled: !entries, onclick: () => download(entries) }, t("Download CSV")),
      h("button", { onclick: () => print() }, t("Print"))),
    panel("", t("Journal"), loaded(source, (data) => [
      data.length === LIMIT && h("p.problem", t("Only the newest {count} entries were read. Choose a shorter period to see the rest.", { count: LIMIT })),
      eventTable(entries.slice(0, filter.rows)),
      entries.length > filter.rows && h("button", { onclick: () => change(filter, { rows: filter.rows + 2 * PAGE }) }, t("Show more")),
    ])),
  ];
}
