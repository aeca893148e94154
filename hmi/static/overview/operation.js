// The plant's commands and setpoints, and the progress of the sequence under way.

import { h } from "../core/dom.js";
import { t } from "../core/language.js";
import { app, hasRole } from "../core/store.js";
import { tag, tagsIn } from "../core/tags.js";
import { duration } from "../core/time.js";
import { modeNow } from "../core/words.js";
import { plantCommand } from "../widgets/commands.js";
import { meter, panel, reading } from "../widgets/elements.js";
import { openFaceplate } from "../widgets/faceplate.js";

const MARKS = { done: "✓", commanded: "→", skipped: "–" };
const outcomeName = (outcome) => ({ commanded: t("Commanded, not confirmed"), skipped: t("Skipped") })[outcome];

function sequence({ steps, step, outcomes, waiting_for: waitingFor, elapsed, timeout }) {
  return h("ol.steps.live", steps.map((name, index) =>
    h("li", { class: outcomes[index], "aria-current": index === step ? "step" : null },
      h("span.bullet", MARKS[outcomes[index]] ?? index + 1),
      h("div.grow", t(name), outcomeName(outcomes[index]) && h("p.hint", outcomeName(outcomes[index])), index === step && h("div.waiting",
        h("p", `${t("Waiting for")}: ${t(waitingFor)}`),
        timeout > 0 && meter(elapsed / timeout),
        h("p", timeout > 0 ? t("{elapsed} of at most {timeout}", { elapsed: duration(elapsed), timeout: duration(timeout) }) : duration(elapsed)))))));
}

/** A timer's are shown with it. */
const plantSetpoints = () => tagsIn("setpoints").map(tag).filter((item) => !item.of);

function setpoints() {
  return h("div.setpoints", plantSetpoints().map((item) =>
    h("button.line", { key: item.id, onclick: () => openFaceplate(item.id) }, h("span.grow", item.label), reading(item), h("span", { "aria-hidden": true }, "›"))));
}

export function operation() {
  const { is_fed: isFed, separator } = app.plant.parts;
  const canFlush = isFed || separator?.dump_area > 0;
  return panel(".operation", [t("Operation"), h("b.mode.live", modeNow(app.state))],
    h("div.commands", ["start", canFlush && "flush", "stop", "reset"].filter(Boolean).map(plantCommand)),
    !hasRole("operator") && h("p.hint", t("Log in as an operator to make changes.")),
    app.state.sequence && sequence(app.state.sequence),
    plantSetpoints().length > 0 && [h("h3", t("Setpoints")), setpoints()]);
}
