// Sounds for unacknowledged alarms and for a lost controller, until silenced.

import { preferences } from "./preferences.js";
import { app, isLive, redraw } from "./store.js";

// Priorities differ in pitch and in number of beeps.
const TONES = { high: [880, 3], lost: [740, 2], medium: [620, 2], low: [440, 1] };
const REPEAT = 2000;

let audio = null;
let silenced = new Set();

function causes() {
  if (!app.state) return [];
  const alarms = app.state.alarms.filter((alarm) => alarm.active && !alarm.acknowledged);
  const fromAlarms = alarms.map((alarm) => ({ key: `${alarm.id} ${alarm.since}`, tone: alarm.priority }));
  return isLive() ? fromAlarms : [...fromAlarms, { key: "lost", tone: "lost" }];
}

function tone() {
  const present = causes();
  silenced = new Set(present.map(({ key }) => key).filter((key) => silenced.has(key)));
  const wanted = present.filter(({ key }) => !silenced.has(key)).map((cause) => cause.tone);
  return preferences.horn && Object.keys(TONES).find((name) => wanted.includes(name));
}

export const isSounding = () => Boolean(tone());

/** Browsers allow no sound until the page has been touched. */
export const isBlocked = () => audio === null;

export function silence() {
  silenced = new Set(causes().map(({ key }) => key));
  redraw();
}

export function sound(name) {
  const [frequency, beeps] = TONES[name];
  for (let beep = 0; audio && beep < beeps; beep++) {
    const oscillator = new OscillatorNode(audio, { frequency, type: "triangle" });
    oscillator.connect(new GainNode(audio, { gain: 0.4 })).connect(audio.destination);
    oscillator.start(audio.currentTime + 0.25 * beep);
    oscillator.stop(audio.currentTime + 0.25 * beep + 0.16);
  }
}

export function startHorn() {
  const unblock = () => {
    audio ??= new AudioContext();
    audio.resume();
    redraw();
  };
  for (const gesture of ["click", "keydown"]) addEventListener(gesture, unblock);
  setInterval(() => isSounding() && sound(tone()), REPEAT);
}
