// Where things stand in the drawing. It is a diagram, not to scale: the busiest part gets the room.

export const [LEFT, AXIS, RIGHT, FLOOR] = [196, 380, 564, 672];
export const [SOURCE_X, AIR_X] = [232, 322];
export const [TANK_LEFT, TANK_RIGHT] = [330, 450];

/** Heights of the separator's roof, the riser's top, the air source, the water at rest, the mixer and the mouth. */
export function heights({ air, gates, intake, feeder }) {
  const foot = feeder ? { mixer: 500, mouth: 612 } : { mixer: 570, mouth: 640 };
  if (air?.suction) return { roof: 100, top: 296, source: 370, surface: 490, ...foot };
  if (gates) return { roof: 62, top: 180, source: 226, surface: 430, ...foot };
  if (intake) return { roof: 62, top: 168, source: 206, surface: 350, ...foot };
  return { roof: 62, top: 168, source: 206, surface: 268, mixer: 470, mouth: 600 };
}
