// A tag is anything with a value: "signals.air_flow", "outputs.air_valve", "estimates.margin".

import { t } from "./language.js";
import { app } from "./store.js";

export const exists = (id) => Object.hasOwn(app.plant.tags, id);
export const tagsIn = (group) => Object.keys(app.plant.tags).filter((id) => id.startsWith(`${group}.`));

export function spelledOut(name) {
  const words = name.replace(/[_-]/g, " ");
  return words.charAt(0).toUpperCase() + words.slice(1);
}

/** Its description, its label in the operator's language, and its live fields. */
export function tag(id) {
  const [, group, name] = id.match(/^([^.]*)\.(.*)$/);
  const live = app.state[group]?.[name];
  const described = app.plant.tags[id] ?? {};
  const fields = group === "outputs" ? { value: live, manual: app.state.manual.includes(name), proof: app.state.output_states?.[name] } : live;
  const bypass = group === "signals" && app.state.bypasses?.find((each) => each.name === name);
  const ownLabel = t(described.label ?? spelledOut(name));
  return { id, group, name, bypass, ...fields, ...described, ownLabel, label: described.of ? `${t(described.of)}: ${ownLabel}` : ownLabel };
}

/** The tag that an alarm or a journal entry means by a bare name. */
export function tagCalled(name, groups = ["signals", "outputs", "estimates", "setpoints"]) {
  const id = groups.map((group) => `${group}.${name}`).find(exists);
  return id && tag(id);
}

/** An upset of one instrument or valve is named like "dead:air_flow". */
export function upsetName(name) {
  const about = tagCalled(name.split(":")[1] ?? "");
  return about ? `${about.label}: ${t(app.plant.upsets[name])}` : t(app.plant.upsets[name]);
}
