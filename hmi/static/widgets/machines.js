// Hand, Off and Auto.

import { h } from "../core/dom.js";
import { t } from "../core/language.js";
import { app, mayCommand } from "../core/store.js";
import { machineState } from "../core/words.js";
import { command } from "./commands.js";
import { confirm } from "./dialogs.js";
import { toggle } from "./elements.js";

/** Its description, and its live fields. */
export const machine = (name) => ({ name, ...app.plant.machines[name], ...app.state.machines?.[name], label: t(app.plant.machines[name].label) });

export const machineOn = (output) => Object.keys(app.plant.machines).filter((name) => app.plant.machines[name].output === output).map(machine)[0];

function consequence(state) {
  if (state === "off") return t("It will stay off, whatever the level or any interlock asks for.");
  return state === "hand" ? t("It will start now, and run until you change this. Make sure that everyone is clear of it.") : t("It may start at any time. Make sure that everyone is clear of it.");
}

export function handOffAuto({ name, label, state: now }) {
  const choose = async (state) => {
    if (state !== now && (await confirm(`${label}: ${machineState(state)}`, consequence(state)))) command("machine", { name, state });
  };
  return h("div.segments", { role: "group", "aria-label": label },
    ["hand", "off", "auto"].map((state) => toggle(machineState(state), state === now, () => choose(state), !mayCommand())));
}
