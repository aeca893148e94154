// This browser's language, theme, horn and units.

import { h } from "../core/dom.js";
import { sound } from "../core/horn.js";
import { LANGUAGES, t, useLanguage } from "../core/language.js";
import { prefer, preferences } from "../core/preferences.js";
import { QUANTITIES } from "../core/units.js";
import { openDialog } from "./dialogs.js";
import { field, select } from "./elements.js";

const choice = (label, options, chosen, choose) => field(label, select({ onchange: (event) => choose(event.target.value) }, options, chosen));

export function languageChoice() {
  return choice(t("Language"), Object.entries(LANGUAGES), document.documentElement.lang, (language) => {
    prefer({ language });
    useLanguage(language);
  });
}

function unitChoice([quantity, { label, units }]) {
  const choose = (name) => prefer({ units: { ...preferences.units, [quantity]: name } });
  // By default a site's own signals keep the units of its file.
  const options = [["", `${t("Default")} (${t(units[0].name)})`], ...units.map(({ name }) => [name, t(name)])];
  return label && choice(t(label), options, preferences.units[quantity] ?? "", choose);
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
