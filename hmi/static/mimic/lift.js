// The parts that every airlift has: supply pipe, mixer and riser.

import { h } from "../core/dom.js";
import { t } from "../core/language.js";
import { amount } from "../core/units.js";
import { AIR_X, AXIS } from "./layout.js";

export function pipes(sketch, { supply, riser, mixer }, at) {
  const widest = Math.max(supply.diameter, ...riser.map((step) => step.diameter));
  const half = (pipe) => 4 + (14 * pipe.diameter) / widest;
  // Square roots keep a short step visible beside a long one.
  const total = riser.reduce((sum, step) => sum + Math.sqrt(step.length), 0);
  let y = at.mixer;
  const wall = [[half(supply), at.mouth], [half(supply), at.mixer], ...riser.flatMap((step) =>
    [[half(step), y], [half(step), (y -= ((at.mixer - at.top) * Math.sqrt(step.length)) / total)]])];
  const outline = [...wall.map(([x, height]) => [AXIS - x, height]), ...wall.map(([x, height]) => [AXIS + x, height]).reverse()];
  sketch.bodies.push(
    h("polygon.vessel", { points: outline.join(" ") }),
    h("rect.vessel", { x: AXIS - half(riser[0]) - 7, y: at.mixer - 12, width: 2 * half(riser[0]) + 14, height: 24, rx: 4 }));
  if (!riser[0].core_diameter) sketch.arrow(AXIS, at.mixer - 110, -90);
  sketch.arrow(AXIS, at.mouth - 16, -90);
  sketch.label(AIR_X - 26, at.mixer - 10, t("Mixer"), "end");
  sketch.label(AIR_X - 26, at.mixer + 7, amount(mixer.submergence, "length"), "end");
  const belowMixer = (share) => at.mixer + share * (at.mouth - at.mixer);
  sketch.anchor("signals.mixer_pressure", AXIS - half(supply), at.mixer + 18, "left");
  sketch.anchor("signals.concentration_upper", AXIS + half(riser.at(-1)), at.top + 62, "right");
  sketch.anchor("signals.concentration_lower", AXIS + half(supply), belowMixer(0.55), "right");
  sketch.anchor("signals.slurry_flow", AXIS + half(supply), belowMixer(0.7), "right");
}
