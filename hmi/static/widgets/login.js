// Logging in and out.

import { form, h } from "../core/dom.js";
import { t } from "../core/language.js";
import { reconnect } from "../core/live.js";
import { app } from "../core/store.js";
import { roleName } from "../core/words.js";
import { post } from "./commands.js";
import { openDialog } from "./dialogs.js";
import { field } from "./elements.js";

export function loginForm(done = () => {}) {
  const submit = async (credentials, element) => {
    element.elements.password.value = "";
    if (!(await post("/api/login", credentials))) return;
    done();
    reconnect();
  };
  return form("form.stack", submit,
    field(t("Name"), h("input", { name: "name", autocomplete: "username", autocapitalize: "none", required: true, autofocus: true })),
    field(t("Password"), h("input", { name: "password", type: "password", autocomplete: "current-password", required: true })),
    h("p.hint", t("Accounts are made on the controller with the command “airlift user add”.")),
    h("div.actions", h("button.primary", t("Log in"))));
}

const openLogin = () => openDialog(() => t("Log in"), loginForm);

export function userButtons() {
  const { name, role } = app.user;
  if (!name) return h("button", { onclick: openLogin }, t("Log in"));
  const logOut = (close) => async () => {
    if (await post("/api/logout", {})) close();
    reconnect();
  };
  const open = () => openDialog(() => `${name} · ${roleName(role)}`, (close) => [
    h("button", { onclick: logOut(close) }, t("Log out")),
    h("h3", t("Hand over to another user")),
    loginForm(close),
  ]);
  return h("button.user", { onclick: open }, name, h("small", ` · ${roleName(role)}`));
}
