// The plant's commands, and the progress of the sequence that they start.

import { h } from "../core/dom.js";
import { phrase, t } from "../core/language.js";
import { app, hasRole, mayCommand } from "../core/store.js";
import { tag, tagsIn } from "../core/tags.js";
import { duration } from "../core/time.js";
import { commandName, modeName } from "../core/words.js";
import { command, confirm } from "../widgets/dialogs.js";
import { openFaceplate } from "../widgets/faceplate.js";
import { meter, panel, reading } from "../widgets/parts.js";

const CONSEQUENCES = {
  start: phrase("The plant will run its start-up sequence through to automatic production. Make sure that everyone is clear of it."),
  flush: phrase("The feed will stop. The air stays on to clear the pipe, and the plant then waits in standby."),
  stop: phrase("The pipe will be cleared of solids first, and then the air goes off."),
  reset: phrase("The trip will be cleared. Make sure that its cause has been put right."),
  emergency_stop: phrase("The air will be cut at once. Any solids in the pipe will fall and may plug it. If nobody is in danger, use Stop instead."),
};

const WITHOUT_SOLIDS = {
  stop: phrase("The air will be taken off, and pumping will stop."),
  emergency_stop: phrase("The air will be cut at once."),
};

const consequence = (name) => t((!app.plant.parts.solids && WITHOUT_SOLIDS[name]) || CONSEQUENCES[name]);

export function plantCommand(name) {
  const isEmergency = name === "emergency_stop";
  const onclick = async () => {
    if (await confirm(commandName(name), consequence(name), isEmergency)) command(name, {}, `${t("Accepted")}: ${commandName(name)}`);
  };
  const disabled = !mayCommand() || !app.state.commands.includes(name);
  return h("button", { key: name, class: isEmergency && "emergency", onclick, disabled }, commandName(name));
}

function sequence({ steps, step, waiting_for: waitingFor, elapsed, timeout }) {
  return h("ol.steps.live", steps.map((name, index) =>
    h("li", { class: index < step && "done", "aria-current": index === step ? "step" : null },
      h("span.bullet", index < step ? "✓" : index + 1),
      h("div.grow", t(name), index === step && h("div.waiting",
        h("p", `${t("Waiting for")}: ${t(waitingFor)}`),
        timeout > 0 && meter(elapsed / timeout),
        h("p", timeout > 0 ? t("{elapsed} of at most {timeout}", { elapsed: duration(elapsed), timeout: duration(timeout) }) : duration(elapsed)))))));
}

function setpoints() {
  return h("div.setpoints", tagsIn("setpoints").map(tag).map((item) =>
    h("button.line", { key: item.id, onclick: () => openFaceplate(item.id) }, h("span.grow", item.label), reading(item), h("span", { "aria-hidden": true }, "›"))));
}

export function operation() {
  return panel(".operation", [t("Operation"), h("b.mode.live", modeName(app.state.mode))],
    h("div.commands", ["start", app.plant.parts.solids && "flush", "stop", "reset"].filter(Boolean).map(plantCommand)),
    !hasRole("operator") && h("p.hint", t("Log in as an operator to make changes.")),
    app.state.sequence && sequence(app.state.sequence),
    tagsIn("setpoints").length > 0 && [h("h3", t("Setpoints")), setpoints()]);
}
