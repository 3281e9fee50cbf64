// What the compiler knows of each class. It is kept on the class's table, and so goes when the class does.

import type { BusId } from "../core/keys.js";
import { NumberMap } from "../core/storage/number-map.js";
import type { Table } from "../core/storage/table.js";

/** After each compile, a class or a key must be used this many times as much before it is compiled again. */
export const BACKOFF = 4;

export type Publish = (event: object, id: BusId) => void;

/** What is known of one class. */
export interface Class {
  publish: Publish | undefined;
  /** How often it was published while it was not in the switch of `HotClasses`. */
  lookUps: number;
  /** The class is hot when `lookUps` reaches `patience` times the threshold. Each compile multiplies this by `BACKOFF`. */
  patience: number;
  readonly keys: NumberMap<Key>;
}

/** What is known of one class under one ID. */
export interface Key {
  code: ((event: object) => void) | undefined;
  /** `code`, unless it has a loop. The engine optimizes a loop better when it is not inlined. */
  inlinable: Key["code"];
  heat: number;
  streak: number;
  needed: number;
  reportedAt: number;
}

export function classOf(table: Table): Class {
  if (table.compiled === undefined) {
    table.compiled = { publish: undefined, lookUps: 0, patience: 1, keys: new NumberMap() };
  }
  return table.compiled as Class;
}
