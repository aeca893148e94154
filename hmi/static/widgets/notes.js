// Operators' notes, which go into the journal and the report.

import { form, h } from "../core/dom.js";
import { t } from "../core/language.js";
import { app, mayCommand } from "../core/store.js";
import { command } from "./commands.js";
import { openDialog } from "./dialogs.js";
import { field } from "./elements.js";

const drafts = new Map(); // a note that was closed unsaved is there when its form is opened again
const draftKey = (name, fields) => JSON.stringify([app.user.name, name, fields]);

export const hasDraft = (name, fields) => Boolean(drafts.get(draftKey(name, fields)));

/** Gives the command `name` with a note, and then calls `done`. */
export function noteForm(name, fields, button, done) {
  const disabled = !mayCommand();
  const key = draftKey(name, fields);
  const save = async ({ note }) => {
    if (!(await command(name, { ...fields, note }, t("The note is in the journal.")))) return;
    drafts.delete(key);
    done();
  };
  const oninput = ({ target }) => drafts.set(key, target.value);
  return form("form.stack", save,
    field(t("Note"), h("textarea", { name: "note", rows: 3, maxlength: 1000, required: true, autofocus: name === "note", value: drafts.get(key), oninput, disabled })),
    h("div.actions", h("button.primary", { disabled }, button)));
}

export function noteButton() {
  const onclick = () => openDialog(() => t("Handover note"), (close) => noteForm("note", {}, t("Save"), close));
  return h("button", { onclick, disabled: !mayCommand() }, t("Handover note"));
}
