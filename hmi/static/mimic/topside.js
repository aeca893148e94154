// The air supply and the separator.

import { h } from "../core/dom.js";
import { phrase } from "../core/language.js";
import { app } from "../core/store.js";
import { AXIS, MIXER, RIGHT, TOP } from "./lift.js";

const [SOURCE_X, SOURCE_Y, AIR_X] = [232, 206, 322];
const [TANK_X, TANK_Y, TANK_WIDTH] = [330, 62, 120];
const COMPRESSOR = "M-20 0a20 20 0 1 0 40 0a20 20 0 1 0 -40 0M-12 -16L18 -8M-12 16L18 8";

export function airSupply(sketch) {
  sketch.airLine(`M${SOURCE_X} ${SOURCE_Y}H${AIR_X}V${MIXER}H${AXIS}`);
  sketch.machine("air_valve", SOURCE_X, SOURCE_Y, COMPRESSOR);
  sketch.label(SOURCE_X + 6, SOURCE_Y + 38, phrase("Compressor"));
  sketch.valve("air_valve", 286, SOURCE_Y);
  sketch.arrow(AIR_X, MIXER - 50, 90);
  sketch.anchor("outputs.air_valve", 286, SOURCE_Y - 20, "left");
  sketch.anchor("signals.air_flow", AIR_X, SOURCE_Y + 84, "left");
  sketch.anchor("signals.air_pressure", AIR_X, SOURCE_Y + 150, "left");
}

export function separator(sketch, parts) {
  const closed = parts.separator;
  const [right, height, outlet] = [TANK_X + TANK_WIDTH, TOP - TANK_Y, TOP - 16];
  const level = app.state.signals.separator_level?.value;
  const top = closed ? TANK_Y : TOP - 50;
  sketch.vessel(TANK_X, top, TANK_WIDTH, TOP - top, closed && level != null ? level / closed.height : null, closed ? 14 : 2);
  sketch.pipe(`M${right} ${outlet}H${RIGHT - 16}`);
  sketch.valve("discharge_valve", right + 36, outlet);
  sketch.arrow(RIGHT - 14, outlet);
  sketch.label(TANK_X + 34, top - 10, phrase("Separator"));
  sketch.anchor("outputs.discharge_valve", right + 36, outlet - 20, "right");
  sketch.anchor("signals.discharge_flow", right + 76, outlet, "right");
  if (!closed) return;
  const limit = TOP - 4 - ((height - 8) * closed.max_level) / closed.height;
  sketch.symbols.push(h("path.limit", { d: `M${TANK_X + 4} ${limit}H${right - 4}` }));
  sketch.airLine(`M${right - 26} ${TANK_Y}V36H${RIGHT - 16}`);
  sketch.valve("vent_valve", right + 36, 36);
  sketch.arrow(RIGHT - 14, 36);
  sketch.anchor("outputs.vent_valve", right + 36, 16, "right");
  sketch.anchor("signals.separator_pressure", TANK_X, TANK_Y + 16, "left");
  sketch.anchor("signals.separator_level", TANK_X, TANK_Y + 66, "left");
}
