// The parts that every airlift has: water, supply pipe, mixer and riser; and a feeder if it lifts solids.

import { h } from "../core/dom.js";
import { phrase, t } from "../core/language.js";
import { amount } from "../core/units.js";

// The drawing's frame. It is a diagram, not to scale.
export const [LEFT, AXIS, RIGHT] = [196, 380, 564];
export const [TOP, SURFACE, MIXER, MOUTH, FLOOR] = [168, 268, 470, 600, 672];

export function water(sketch) {
  sketch.ground.push(
    h("rect.water", { x: LEFT, y: SURFACE, width: RIGHT - LEFT, height: FLOOR - SURFACE }),
    h("path.surface", { d: `M${LEFT} ${SURFACE}H${RIGHT}M${RIGHT - 40} ${SURFACE}l-6 -10h12z` }));
  sketch.anchor("signals.sump_level", RIGHT - 14, SURFACE, "right");
}

export function pipes(sketch, { supply, riser, mixer }) {
  const widest = Math.max(supply.diameter, ...riser.map((step) => step.diameter));
  const half = (pipe) => 4 + (14 * pipe.diameter) / widest;
  // Square roots keep a short step visible beside a long one.
  const total = riser.reduce((sum, step) => sum + Math.sqrt(step.length), 0);
  let y = MIXER;
  const wall = [[half(supply), MOUTH], [half(supply), MIXER], ...riser.flatMap((step) =>
    [[half(step), y], [half(step), (y -= ((MIXER - TOP) * Math.sqrt(step.length)) / total)]])];
  const outline = [...wall.map(([x, at]) => [AXIS - x, at]), ...wall.map(([x, at]) => [AXIS + x, at]).reverse()];
  sketch.bodies.push(
    h("polygon.vessel", { points: outline.join(" ") }),
    h("rect.vessel", { x: AXIS - half(riser[0]) - 7, y: MIXER - 12, width: 2 * half(riser[0]) + 14, height: 24, rx: 4 }));
  for (const at of [MIXER - 110, MOUTH - 26]) sketch.arrow(AXIS, at, -90);
  sketch.symbols.push(h("text", { x: AXIS + 32, y: MIXER + 5 }, `${t("Mixer")} · ${amount(mixer.submergence, "length")}`));
  sketch.anchor("signals.mixer_pressure", AXIS - 12, MIXER + 22, "left");
  sketch.anchor("signals.concentration_upper", AXIS + half(riser.at(-1)), TOP + 60, "right");
  sketch.anchor("signals.concentration_lower", AXIS + half(supply), MIXER + 36, "right");
  sketch.anchor("signals.slurry_flow", AXIS + half(supply), MIXER + 84, "right");
}

export function feeder(sketch, parts) {
  if (!parts.feeder) return;
  const flights = Array.from({ length: 7 }, (_, i) => `M${-46 + 13 * i} 10l10 -20`).join("");
  sketch.bodies.push(h("path.vessel", { d: `M${AXIS + 44} ${MOUTH - 28}h64l-20 30h-24z` }));
  sketch.machine("feeder_command", AXIS + 38, MOUTH + 13, `M-58 -13h116v26h-116z${flights}`);
  sketch.machine("feeder_command", AXIS - 36, MOUTH + 13, "M-16 -10h26v7h6v6h-6v7h-26z");
  sketch.label(AXIS + 38, MOUTH + 46, phrase("Feeder"));
  sketch.anchor("outputs.feeder_command", AXIS - 52, MOUTH + 7, "left");
  sketch.anchor("signals.feeder_speed", AXIS - 40, MOUTH + 23, "left");
  sketch.anchor("signals.hopper_level", AXIS + 100, MOUTH - 16, "right");
}
