// The plant, drawn from its parts, with a live tag for each signal and output that the site maps.

import { isAbout, worstOf } from "../core/alarms.js";
import { h } from "../core/dom.js";
import { t } from "../core/language.js";
import { app } from "../core/store.js";
import { tag, tagsIn } from "../core/tags.js";
import { station, stationTags } from "../overview/station.js";
import { flags, gauge, panel, reading } from "../widgets/elements.js";
import { openFaceplate } from "../widgets/faceplate.js";
import { airSupply } from "./air.js";
import { bleed, gates, injection, outletEjector, upperMixer } from "./auxiliaries.js";
import { declared } from "./declared.js";
import { dredge } from "./dredge.js";
import { feeder, water } from "./intake.js";
import { FLOOR, heights } from "./layout.js";
import { pipes } from "./lift.js";
import { Sketch } from "./sketch.js";
import { topside } from "./topside.js";

const PARTS = [water, pipes, feeder, airSupply, topside, dredge, injection, bleed, gates, upperMixer, outletEjector];
const WIDTH = 760;
const [TAG_WIDTH, TAG_HEIGHT, PITCH] = [178, 62, 68];

/** Heights for one side's tags: each as near its anchor as the others allow. */
function spread(anchors, height) {
  const tops = anchors.map(({ y }) => y - TAG_HEIGHT / 2);
  for (let i = 0; i < tops.length; i++) tops[i] = Math.max(tops[i], i ? tops[i - 1] + PITCH : 0);
  for (let i = tops.length - 1; i >= 0; i--) tops[i] = Math.min(tops[i], (tops[i + 1] ?? height - TAG_HEIGHT + PITCH) - PITCH);
  return anchors.map((anchor, i) => ({ ...anchor, top: tops[i] }));
}

function leader({ x, y, side, top }) {
  const [edge, knee] = side === "left" ? [TAG_WIDTH, TAG_WIDTH + 16] : [WIDTH - TAG_WIDTH, WIDTH - TAG_WIDTH - 16];
  const from = Math.min(Math.max(y, top + 10), top + TAG_HEIGHT - 10);
  return [h("path.leader", { d: `M${edge} ${from}L${knee} ${y}H${x}` }), h("circle.tap", { cx: x, cy: y, r: 2.5 })];
}

function tagBox(id, style) {
  const item = tag(id);
  const alarm = worstOf(app.state.alarms.filter(isAbout(item.name)));
  return h("button.tag", { key: id, "data-tag": id, title: item.label, class: [item.quality, alarm?.priority], style, onclick: () => openFaceplate(id) },
    h("span.name", item.label), reading(item), flags(item), gauge(item));
}

function drawing(sketch, floor, ids) {
  const sides = ["left", "right"].map((side) =>
    ids.map((id) => ({ id, ...sketch.anchors.get(id) })).filter((anchor) => anchor.side === side).sort((a, b) => a.y - b.y));
  const height = Math.max(floor, ...sides.map((anchors) => anchors.length * PITCH));
  const placed = sides.flatMap((anchors) => spread(anchors, height));
  const box = ({ id, side, top }) => tagBox(id, {
    [side]: "0", top: `${(100 * top) / height}%`, width: `${(100 * TAG_WIDTH) / WIDTH}%`, height: `${(100 * TAG_HEIGHT) / height}%`,
  });
  return h("div.mimic", { style: { "--aspect": WIDTH / height } },
    h("svg.live", { viewBox: `0 0 ${WIDTH} ${height}`, role: "img", "aria-label": t("Diagram of the plant") },
      [sketch.ground, sketch.lines, sketch.bodies, placed.map(leader), sketch.symbols].map((layer) => h("g", layer))),
    placed.map(box));
}

export function mimic() {
  const { parts, diagram } = app.plant;
  const [lift, own] = [new Sketch(), new Sketch()];
  if (parts.mixer) for (const part of PARTS) part(lift, parts, heights(parts));
  const ownHeight = Object.keys(diagram).length > 0 && declared(own, diagram, PITCH);
  const ids = [...tagsIn("signals"), ...tagsIn("outputs"), ...tagsIn("estimates").filter((id) => lift.anchors.has(id))];
  const others = ids.filter((id) => !lift.anchors.has(id) && !own.anchors.has(id) && !stationTags().includes(id));
  return panel(".plant", [t("Plant"), h("span.hint", t("Not to scale. Choose a tag to open its faceplate."))],
    parts.mixer && drawing(lift, FLOOR, ids.filter((id) => !own.anchors.has(id))),
    ownHeight && drawing(own, ownHeight, ids),
    station(),
    others.length > 0 && h("div.other-tags", others.map((id) => tagBox(id))));
}
