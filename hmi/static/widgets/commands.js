// Sending a change to the server, and the buttons of the plant's own commands.

import { request } from "../core/api.js";
import { SLOW_DOUBLE_CLICK } from "../core/clicks.js";
import { h } from "../core/dom.js";
import { phrase, t } from "../core/language.js";
import { app, mayCommand, mayStop } from "../core/store.js";
import { commandName } from "../core/words.js";
import { confirm, dismissNotice, notify } from "./dialogs.js";

let last = null; // the latest post, while it is under way and for a moment after it was accepted

/** Post, and tell the operator how it went. Resolves to whether it was accepted. A double press posts once. */
export function post(path, body, success) {
  const key = JSON.stringify([path, body]);
  if (last?.key === key) return last.outcome;
  const sent = (last = { key, outcome: send(path, body, success) });
  const forget = () => last === sent && (last = null);
  sent.outcome.then((accepted) => (accepted ? setTimeout(forget, SLOW_DOUBLE_CLICK) : forget()));
  return sent.outcome;
}

async function send(path, body, success) {
  try {
    await request(path, body);
  } catch (error) {
    notify(error.message, true);
    return false;
  }
  if (success) notify(success);
  else dismissNotice();
  return true;
}

export const command = (name, fields, success) => post("api/commands", { command: name, ...fields }, success);

export const acknowledgeButton = ({ id, acknowledged }) =>
  h("button.once", { key: id, disabled: !mayCommand() || acknowledged, onclick: () => command("acknowledge", { alarm: id }) }, t("Acknowledge"));

const CONSEQUENCES = {
  start: phrase("The plant will run its start-up sequence through to automatic production. Make sure that everyone is clear of it."),
  flush: phrase("The feed will stop. The air stays on to clear the pipe, and the plant then waits in standby."),
  stop: phrase("The pipe will be cleared of solids first, and then the air goes off."),
  reset: phrase("The trip will be cleared. Make sure that its cause has been put right."),
  emergency_stop: phrase("The air will be cut at once. Any solids in the pipe will fall and may plug it. If nobody is in danger, use Stop instead."),
};

function consequence(name) {
  const { is_fed: isFed, mixer } = app.plant.parts;
  const { mode, loaded } = app.state;
  if (name === "flush" && mode === "stopped") return t("The air will come back and clear the pipe, with the feed off. Make sure that everyone is clear of the plant.");
  if (name === "stop" && mode === "stopped") return loaded ? t("The plant stays stopped, with solids in the pipe. Use Flush to clear them.") : t("The plant stays stopped.");
  if (name === "reset" && mode === "safe" && loaded) return `${t(CONSEQUENCES.reset)} ${t("The plant then flushes the pipe, with the air on.")}`;
  if (name === "reset" && !app.state.trip) return t("The machines' faults will be cleared, and they may start. Make sure that everyone is clear of them.");
  if (name === "stop" && !mixer) return t("The plant will run its stop sequence.");
  if (name === "emergency_stop" && !mixer) return t("Every output will go to its safe position at once.");
  if (name === "flush" && !isFed) return t("Delivery will stop. The air stays on, and the water runs back to the sump.");
  if (name === "stop" && !isFed) return t("The air will be taken off, and pumping will stop.");
  if (name === "emergency_stop" && !isFed) return t("The air will be cut at once.");
  return t(CONSEQUENCES[name]);
}

export function plantCommand(name) {
  const isEmergency = name === "emergency_stop";
  const onclick = async () => {
    if (await confirm(commandName(name), consequence(name), isEmergency)) command(name, {}, `${t("Accepted")}: ${commandName(name)}`);
  };
  const disabled = !(isEmergency ? mayStop() : mayCommand()) || !app.state.commands.includes(name);
  return h("button", { key: name, class: isEmergency && "emergency", onclick, disabled }, commandName(name));
}
