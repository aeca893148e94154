// A drawing in progress: its shapes in layers, and where each instrument and output sits on it.

import { h } from "../core/dom.js";
import { app } from "../core/store.js";
import { VALVE } from "./symbols.js";

const STEM = 20; // from a valve's centre to the top of its actuator
const STEM_ANGLES = { up: 0, right: 90, left: -90 };

export class Sketch {
  ground = [];
  lines = [];
  bodies = [];
  symbols = [];
  anchors = new Map();

  /** The tag, if the site maps it, is listed on `side` with a leader to this point. */
  anchor(id, x, y, side) {
    this.anchors.set(id, { x, y, side });
  }

  pipe(d) {
    this.lines.push(h("path.process", { d }));
  }

  airLine(d) {
    this.lines.push(h("path.air", { d }));
  }

  /** An arrowhead that points along `angle`, in degrees clockwise from the right. */
  arrow(x, y, angle = 0) {
    this.symbols.push(h("path.arrow", { d: "M-5 -6L7 0L-5 6z", transform: `translate(${x} ${y}) rotate(${angle})` }));
  }

  label(x, y, words, align = "middle") {
    this.symbols.push(h("text", { x, y, class: align }, words));
  }

  /** A shape that is light while its output works and dark while it is off. Its instruments outrank its command. */
  machine(output, x, y, d, angle = 0) {
    const { is_on: isOn, state } = app.state.output_states[output] ?? {};
    const works = isOn || (state !== "contradicted" || isOn == null) && app.state.outputs[output] > 0.005;
    this.symbols.push(h("path.machine", { class: `${works ? "on" : "off"} ${state ?? ""}`, d, transform: `translate(${x} ${y}) rotate(${angle})` }));
  }

  valve(output, x, y, side, stem = "up") {
    if (!(output in app.state.outputs)) return;
    this.machine(output, x, y, VALVE, STEM_ANGLES[stem]);
    this.anchor(`outputs.${output}`, x + (STEM * STEM_ANGLES[stem]) / 90, stem === "up" ? y - STEM : y, side);
  }

  /** A tank filled to `share`; null is unknown, which must not pass for empty. */
  vessel(x, y, width, height, share, radius = 12) {
    const filled = Math.min(1, Math.max(0, share ?? 0)) * (height - 8);
    this.bodies.push(
      h("rect.vessel", { x, y, width, height, rx: radius }),
      h("rect.liquid", { x: x + 4, y: y + height - 4 - filled, width: width - 8, height: filled, rx: radius / 2 }));
    if (share === null) this.label(x + width / 2, y + height / 2, "?", "middle unknown");
  }

  limit(left, right, y) {
    this.symbols.push(h("path.limit", { d: `M${left} ${y}H${right}` }));
  }
}

/** A reading that can be drawn: a bad one must not move a level. */
export function level(signal) {
  const { value, quality } = app.state.signals[signal] ?? {};
  return quality === "bad" ? null : (value ?? null);
}

export const shareOf = (signal, full) => (level(signal) == null ? null : level(signal) / full);
