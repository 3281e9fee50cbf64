import bin from "typed-binary";

export class Move {
  constructor(x, y) {
    this.x = x;
    this.y = y;
  }
}

export class Teleport extends Move {}

export class Chat {
  constructor(value) {
    this.value = value;
  }
}

export class Map2D {
  constructor(name, rows) {
    this.name = name;
    this.rows = rows;
  }
}

export class Branch {
  constructor(children) {
    this.children = children;
  }
}

export class Ban {}

const cell = bin.object({ height: bin.i8, isWall: bin.bool, note: bin.optional(bin.string) });

export const events = {
  Move: { type: Move, layout: bin.object({ x: bin.f32, y: bin.u8 }) },
  Map2D: { type: Map2D, layout: bin.object({ name: bin.string, rows: bin.dynamicArrayOf(bin.dynamicArrayOf(cell)) }) },
  Branch: { type: Branch, layout: bin.keyed("branch", (self) => bin.object({ children: bin.dynamicArrayOf(self) })) },
  Teleport,
  Chat,
  Ban,
};
