// Buses for the tests of this folder.
import { Bus, Tree } from "eventfall";

export class Input {}
export class Click extends Input {
  constructor(
    readonly x = 0,
    readonly y = 0,
  ) {
    super();
  }
}
export class Saved {}
export class Tick {}
export class Unit {
  constructor(readonly id: number) {}
}

export class Goblin extends Unit {}
export class Knight extends Unit {}
export class Squad {
  readonly children: any[] = [];
  constructor(readonly name: string) {}
}
export class Damage {
  constructor(public points: number) {}
}

export const above = (click: Click, y: number) => click.y < y;

/** A function that has this name. */
export const named = (name: string, body: (...args: any[]) => unknown = () => {}) =>
  Object.defineProperty((...args: any[]) => body(...args), "name", { value: name });

export const route = (bus: Bus, type: any, id: any, to: any, rest: object = {}) =>
  bus.register({ type, id, action: bus.republish, actionArgs: [to], ...rest });

/** A toolbar above y = 40, which saves and consumes, and a canvas under it. */
export function editor(bus = new Bus()) {
  route(bus, Click, "window", "toolbar", { condition: above, conditionArgs: [40] });
  route(bus, Click, "window", "canvas");
  bus.on(Click, "toolbar", function save() {
    bus.publish(new Saved());
    bus.consume();
  });
  bus.on(Click, "canvas", named("paint"));
  bus.on(Saved, named("toast"));
  return bus;
}

/** A Tick at ROOT branches to each unit, where a closure of its own moves it. */
export function army(count: number, bus = new Bus()) {
  const units = Array.from({ length: count }, (_, id) => new Unit(id));
  for (const unit of units) {
    bus.register({ type: Tick, action: bus.branch, actionArgs: [unit] });
    bus.register({ type: Tick, id: unit, action: named("move"), actionArgs: [unit.id] });
  }
  return { bus, units };
}

/** Squads in which goblins and knights take turns, under one top squad. Nothing is registered. */
export function world(squads: number, unitsOfEach: number, bus: Bus<any> = new Bus()) {
  const tree = new Tree<any>(bus, { parentOf: (node) => node.parent, childrenOf: (node) => node.children });
  const top = new Squad("all");
  const units: Unit[] = [];
  const adopt = (parent: Squad, child: object) => parent.children.push(Object.assign(child, { parent }));
  for (let index = 0; index < squads; index++) adopt(top, new Squad(`s${index}`));
  for (let id = 0; id < squads * unitsOfEach; id++) {
    units.push(id % 2 ? new Knight(id) : new Goblin(id));
    adopt(top.children[Math.floor(id / unitsOfEach)], units[id]);
  }
  return { bus, tree, top, units };
}

/** Publishes from a function of a known name and file. */
export function strike(tree: Tree<any>, target: Unit, source?: Unit) {
  tree.publish(Object.assign(new Damage(10), source && { source }), target);
}

/** Text that means something to HTML, Markdown, Mermaid or DOT. */
export const AWKWARD = [
  'say "hi"',
  "a]b[c](d){e}|f",
  "<b>bold</b> <img src=x onerror=alert(1)>",
  "&amp; &#65; #quot; #35;",
  "back\\slash \\N \\l \\",
  "**bold** _it_ `code` ~~no~~",
  "%% comment %%{init: {}}%%",
  "a --> b; end",
  "direction TB",
  "style x fill:#f00;",
  "fa:fa-car $$x^2$$",
  "1. item",
  "www.example.com",
  "日本語 é 🎮",
];

/** Each text is the name of a class, an ID, a condition, an argument and an action. */
export function awkward(text: string) {
  const bus = new Bus();
  const type = Object.defineProperty(class {}, "name", { value: text });
  bus.register({ type, id: Symbol(text), condition: named(text), conditionArgs: [text], action: named(text) });
  const labels = [text, `Symbol(${text})`, text, `if ${text}(${JSON.stringify(text)})`];
  return { bus, type, labels };
}
