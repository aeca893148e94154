import { h } from "../core/dom.js";
import { mimic } from "../mimic/mimic.js";
import { answers } from "../overview/answers.js";
import { capacityCurve } from "../overview/capacity.js";
import { operation } from "../overview/operation.js";
import { insideThePipe } from "../overview/pipe.js";

export const overviewPage = () => [answers(), mimic(), insideThePipe(), h("div.side", operation(), capacityCurve())];
