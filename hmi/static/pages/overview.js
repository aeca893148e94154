import { h } from "../core/dom.js";
import { t } from "../core/language.js";
import { exists } from "../core/tags.js";
import { mimic } from "../mimic/mimic.js";
import { answers } from "../overview/answers.js";
import { capacityCurve } from "../overview/capacity.js";
import { keyTrends } from "../overview/key-trends.js";
import { operation } from "../overview/operation.js";
import { insideThePipe } from "../overview/pipe.js";
import { latestEvents } from "../widgets/latest-events.js";

export const overviewPage = () => [
  answers(),
  mimic(),
  exists("estimates.solids_holdup") ? insideThePipe() : keyTrends(),
  h("div.side", operation(), capacityCurve() ?? latestEvents(t("Latest events"), ["command", "mode", "trip", "alarm", "machine"], 6)),
];
