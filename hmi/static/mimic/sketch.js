// A drawing in progress: its shapes in layers, and where each instrument and output sits on it.

import { h } from "../core/dom.js";
import { t } from "../core/language.js";
import { app } from "../core/store.js";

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

  label(x, y, english, align = "middle") {
    this.symbols.push(h("text", { x, y, class: align }, t(english)));
  }

  /** A shape that is light while its output works and dark while it is off. */
  machine(output, x, y, d, side, angle = 0) {
    const state = app.state.outputs[output] > 0.005 ? "on" : "off";
    this.symbols.push(h("path.machine", { class: state, d, transform: `translate(${x} ${y}) rotate(${angle})` }));
    if (side) this.anchor(`outputs.${output}`, x, y, side);
  }

  valve(output, x, y, side, angle = 0) {
    if (output in app.state.outputs) this.machine(output, x, y, "M-13 -9L13 9V-9L-13 9zM0 0V-14M-7 -14a7 6 0 0 1 14 0z", side, angle);
  }

  /** A tank filled to `share`; null leaves it empty and unknown. */
  vessel(x, y, width, height, share, radius = 12) {
    const filled = Math.min(1, Math.max(0, share ?? 0)) * (height - 8);
    this.bodies.push(
      h("rect.vessel", { x, y, width, height, rx: radius }),
      h("rect.liquid", { x: x + 4, y: y + height - 4 - filled, width: width - 8, height: filled, rx: radius / 2 }));
  }
}
