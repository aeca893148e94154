// The controller's names for things, as operators read them.

import { phrase, t } from "./language.js";
import { spelledOut } from "./tags.js";
import { inChosenUnits } from "./units.js";

const words = (table) => (name) => (Object.hasOwn(table, name) ? t(table[name]) : spelledOut(name));

export const modeName = words({
  stopped: phrase("Stopped"),
  starting: phrase("Starting"),
  running: phrase("Running"),
  flushing: phrase("Flushing"),
  standby: phrase("Standby"),
  stopping: phrase("Stopping"),
  recovering: phrase("Recovering"),
  safe: phrase("Tripped to the safe state"),
  emergency: phrase("Emergency stop"),
});

/** The present mode. A plant is not said to be stopped, or safe, until its instruments show it. */
export function modeNow({ mode, mode_state: proof }) {
  const commanded = { stopped: phrase("Stop commanded"), safe: phrase("Tripped") }[mode];
  return commanded && proof && proof !== "confirmed" ? t(commanded) : modeName(mode);
}

/** Advice, or an alarm's cause. An interlock's is a list of conditions, such as "Level > 2 m". */
export const guidance = (english) => inChosenUnits(t(english).replace(/(?<=^|; )[^;<>=]+(?= [<>=] )/g, (label) => t(label)));

export const commandName = words({
  start: phrase("Start"),
  stop: phrase("Stop"),
  flush: phrase("Flush"),
  reset: phrase("Reset"),
  emergency_stop: phrase("Emergency stop"),
  set: phrase("Setpoint"),
  manual: phrase("Manual"),
  auto: phrase("Automatic"),
  acknowledge: phrase("Acknowledge"),
  shelve: phrase("Shelve"),
  unshelve: phrase("Unshelve"),
  remove_from_service: phrase("Take out of service"),
  return_to_service: phrase("Return to service"),
  test_callout: phrase("Test call"),
  weighed: phrase("Weighed delivery"),
  optimiser: phrase("Optimiser"),
  reload: phrase("Reload the site file"),
  bypass: phrase("Bypass"),
  end_bypass: phrase("End the bypass"),
  stroke: phrase("Stroke"),
  end_stroke: phrase("End the stroke"),
  sign_off: phrase("Sign off"),
  run_timer: phrase("Run now"),
  machine: phrase("Machine"),
});

export const machineState = words({ hand: phrase("Hand"), off: phrase("Off"), auto: phrase("Auto") });
export const machineChange = words({ started: phrase("Switched on"), stopped: phrase("Switched off"), ran: phrase("Begun"), missed: phrase("Missed") });

const SETTERS = { bound: phrase("A limit"), step: phrase("Step"), interlock: phrase("Interlock"), safe_state: phrase("The safe state"), timer: phrase("Timer") };

/** What sets an output now. Most kinds name themselves; the others are named before their text. */
export function setterName({ kind, id, text }) {
  if (kind === "mode") return `${t(text)}: ${modeName(id)}`;
  return Object.hasOwn(SETTERS, kind) ? `${t(SETTERS[kind])}: ${t(text)}` : t(text);
}

export const optimiserState = words({ on: phrase("In use"), off: phrase("Switched off"), shed: phrase("Set aside") });

export const priorityName = words({ high: phrase("High"), medium: phrase("Medium"), low: phrase("Low") });
export const qualityName = words({ good: phrase("Good"), uncertain: phrase("Uncertain"), bad: phrase("Bad") });
export const roleName = words({ viewer: phrase("Viewer"), operator: phrase("Operator"), engineer: phrase("Engineer") });

export const regimeName = words({
  liquid: phrase("No air"),
  bubbly: phrase("Bubbly"),
  slug: phrase("Slug"),
  churn: phrase("Churn"),
  annular: phrase("Annular"),
});

export const groupName = words({
  signals: phrase("Instruments"),
  estimates: phrase("Estimates"),
  setpoints: phrase("Setpoints"),
  outputs: phrase("Outputs"),
});

export const kindName = words({
  command: phrase("Command"),
  refusal: phrase("Refusal"),
  mode: phrase("Mode"),
  step: phrase("Step"),
  trip: phrase("Trip"),
  alarm: phrase("Alarm"),
  login: phrase("Login"),
  system: phrase("System"),
  note: phrase("Note"),
  callout: phrase("Call-out"),
  machine: phrase("Machine"),
});

export const alarmChangeName = words({
  raised: phrase("Raised"),
  cleared: phrase("Cleared"),
  acknowledged: phrase("Acknowledged"),
  shelved: phrase("Shelved"),
  unshelved: phrase("Unshelved"),
  suppressed: phrase("Suppressed"),
  out_of_service: phrase("Out of service"),
  in_service: phrase("Back in service"),
});
