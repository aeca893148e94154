// Outlines of machines, each about its own centre.

const circle = (r) => `M${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;

export const VALVE = "M-13 -9L13 9V-9L-13 9zM0 0V-14M-7 -14a7 6 0 0 1 14 0z";
export const GATE = "M-20 -12H20L-20 12H20zM0 0H28M28 -7a6 7 0 0 1 0 14z";
export const COMPRESSOR = `${circle(17)}M-10 -14L15 -7M-10 14L15 7`;
export const BLOWER = `${circle(20)}${circle(4)}M0 -4q2 -9 11 -12M4 0q9 2 12 11M0 4q-2 9 -11 12M-4 0q-9 -2 -12 -11`;
export const EJECTOR = "M-12 -12H10L24 -4H32L60 -10V10L32 4H24L10 12H-12zM-12 -5L6 0L-12 5";
export const PUMP = `${circle(16)}M14 8L0 -16L-14 8`;
export const WHEEL = "M-15 0H15M0 -15V15M-11 -11L11 11M-11 11L11 -11";
export const MOTOR = "M-16 -10h26v7h6v6h-6v7h-26z";
export const SCREW = `M-58 -13h116v26h-116z${Array.from({ length: 7 }, (_, i) => `M${13 * i - 46} 10l10 -20`).join("")}`;
