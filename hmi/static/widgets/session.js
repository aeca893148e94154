// Logging in and out, and this browser's settings.

import { form, h } from "../core/dom.js";
import { sound } from "../core/horn.js";
import { LANGUAGES, t, useLanguage } from "../core/language.js";
import { reconnect } from "../core/live.js";
import { prefer, preferences } from "../core/preferences.js";
import { app } from "../core/store.js";
import { QUANTITIES, unitOf } from "../core/units.js";
import { roleName } from "../core/words.js";
import { openDialog, post } from "./dialogs.js";
import { field, select } from "./parts.js";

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

export const openLogin = () => openDialog(() => t("Log in"), loginForm);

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

const choice = (label, options, chosen, choose) => field(label, select({ onchange: (event) => choose(event.target.value) }, options, chosen));

export function languageChoice() {
  return choice(t("Language"), Object.entries(LANGUAGES), document.documentElement.lang, (language) => {
    prefer({ language });
    useLanguage(language);
  });
}

function unitChoice([quantity, { label, units }]) {
  const choose = (name) => prefer({ units: { ...preferences.units, [quantity]: name } });
  return label && choice(t(label), units.map(({ name }) => [name, t(name)]), unitOf(quantity).name, choose);
}

export function openSettings() {
  openDialog(() => t("Settings"), () => [
    h("div.fields",
      languageChoice(),
      choice(t("Theme"), [["light", t("Light")], ["dark", t("Dark")]], preferences.theme, (theme) => prefer({ theme })),
      choice(t("Horn"), [["on", t("On")], ["off", t("Off")]], preferences.horn ? "on" : "off", (value) => prefer({ horn: value === "on" })),
      h("button", { onclick: () => sound("high") }, t("Test the horn"))),
    h("h3", t("Units")),
    h("div.fields", Object.entries(QUANTITIES).map(unitChoice)),
  ]);
}
