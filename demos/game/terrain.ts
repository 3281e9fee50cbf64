// The battlefield. The page draws it, and sends it to the path planners.

export interface Point {
  x: number;
  y: number;
}

export interface Circle extends Point {
  radius: number;
}

export const SIZE = { width: 960, height: 640 };
export const CORE: Circle = { x: 480, y: 320, radius: 24 };
export const ROCKS: readonly Circle[] = [
  { x: 300, y: 215, radius: 38 },
  { x: 665, y: 200, radius: 44 },
  { x: 270, y: 420, radius: 46 },
  { x: 690, y: 430, radius: 36 },
  { x: 475, y: 165, radius: 26 },
  { x: 500, y: 475, radius: 28 },
  { x: 165, y: 300, radius: 22 },
  { x: 805, y: 315, radius: 24 },
];

/** What a path planner needs to know of the battlefield. */
export const TERRAIN = { size: SIZE, core: CORE, rocks: ROCKS };
export type Terrain = typeof TERRAIN;

export const distance = (a: Point, b: Point): number => Math.hypot(a.x - b.x, a.y - b.y);
