// A type error must point at the mistake, and say what is wrong with it.
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";

const PREAMBLE = `import { Bus, Data, Tree } from "eventfall";
import { KeyDown, shortcut } from "eventfall/input";
import { useAction } from "eventfall/react";
class Hit extends Data<{ damage: number }> {}
class Heal extends Data<{ amount: number }> {}
const bus = new Bus<"ui" | "game">();
class Unit { hp = 1; parent?: Unit }
class Knight extends Unit { armour = 2 }
const game = new Bus<Unit>();
const tree = new Tree<Unit>(game, { parentOf: (unit) => unit.parent });
const onKnight = (hit: Hit, knight: Knight) => hit.damage - knight.armour;
const onHeal = (heal: Heal) => heal.amount;
const atLeast = (hit: Hit, least: number) => hit.damage >= least;`.split("\n");

/** Each slip, with » where the error must point, and words that it must have. */
const SLIPS = [
  ['bus.on(KeyDown, () => {}, { condition: shortcut, »conditionArgs: "Enter" })', "[keys: string"],
  [
    'bus.on(Hit, (hit) => hit, { condition: atLeast, conditionArgs: [»"5"] })',
    "'string' is not assignable to type 'number'",
  ],
  ['bus.on(Hit, "ui", (hit) => hit, { condition: atLeast, conditionArgs: [»"5"] })', "to type 'number'"],
  ['useAction(bus, Hit, (hit) => hit, { condition: atLeast, conditionArgs: [»"5"] })', "to type 'number'"],
  ["bus.on(Hit, (hit) => hit, »{ condition: atLeast })", "'conditionArgs' is missing"],
  ["useAction(bus, Hit, (hit) => hit, »{ condition: atLeast })", "'conditionArgs' is missing"],
  ['bus.on(Hit, »"gaem", () => {})', '"game" | "ui"'],
  ['useAction(bus, Hit, »"gaem", () => {})', '"gaem"'],
  ['bus.on(Hit, (hit) => hit, { »id: "gaem" })', '"game" | "ui"'],
  ["bus.on(Hit, »onHeal, { once: true })", "'amount' is missing"],
  ["bus.on(Hit, (hit) => hit, { »onec: true })", "'onec' does not exist in type 'Condition<Hit, []> & Settings"],
  ['bus.on(Hit, (hit) => hit, { condition: (hit) => hit.damage > 1, »priority: "high" })', "to type 'number'"],
  ["bus.on(Hit, () => {}, { »signal: new AbortController() })", "'AbortSignal'"],
  ['bus.on(Hit, "ui", { »once: true })', "(event: NoInfer<Hit>) => unknown"],
  ['bus.on(»"hit", () => {})', "EventClass"],
  ["game.on(Hit, Unit, (hit, unit) => unit.»armour)", "does not exist on type 'Unit'"],
  ["game.on(Hit, Unit, »onKnight)", "'armour' is missing"],
  ["game.on(Hit, Unit, »onHeal)", "'amount' is missing"],
  ["game.on(Hit, Unit, () => {}, { »condition: onKnight })", "'armour' is missing"],
  ["game.on(Hit, Knight, onKnight, { »onec: true })", "'onec' does not exist"],
  ["tree.capture(Hit, Unit, »onKnight)", "'armour' is missing"],
  ["game.on(Hit, new Knight(), »onKnight)", "too few arguments"],
  ["bus.on(Hit, »Unit, () => {})", "a class whose instances are IDs of this bus"],
  ["game.publish(new Hit({ damage: 3 }), »Knight)", "typeof Knight"],
  ["tree.broadcast(new Hit({ damage: 3 }), »Unit)", "typeof Unit"],
  ["bus.publish(»Hit)", "an instance, not its class"],
  ["bus.register(»{ type: Hit, action: bus.republish })", "'actionArgs' is missing"],
  ["new Hit({ »damge: 3 })", "Did you mean to write 'damage'?"],
  ["»new Hit()", "Expected 1 arguments"],
  ["new Hit({ damage: 3 }).»damage = 4", "read-only"],
  ["const »copy: Hit = { ...new Hit({ damage: 3 }) }", "made with new"],
];

let errors: string[];
beforeAll(() => {
  mkdirSync(".scratch", { recursive: true });
  const folder = mkdtempSync(".scratch/slips-");
  writeFileSync(`${folder}/slips.ts`, [...PREAMBLE, ...SLIPS.map(([code]) => `${code.replace("»", "")};`)].join("\n"));
  const options = "--ignoreConfig --noEmit --strict --skipLibCheck --target es2022 --module nodenext".split(" ");
  const command = ["node_modules/typescript/bin/tsc", ...options, `${folder}/slips.ts`];
  errors = spawnSync(process.execPath, command, { encoding: "utf8" }).stdout.split(`${folder}/slips.ts`).slice(1);
  rmSync(folder, { recursive: true });
});

test.each(SLIPS.map((slip, index) => [...slip, PREAMBLE.length + index + 1] as const))("%s", (code, words, line) => {
  const own = errors.filter((error) => error.startsWith(`(${line},`));
  expect(own).toEqual([expect.stringContaining(words)]);
  expect(own[0].split(":")[0]).toBe(`(${line},${code.indexOf("»") + 1})`);
});
