// Compiled by ../waiting/types.test.ts, and never run.
import { EventEmitter as NodeEmitter } from "node:events";
import { EventEmitter } from "eventemitter3";
import { ANY, Bus, fromEmitter, publishAfter, publishEvery, toEmitter } from "eventfall";
import { connectStream, fromSignals } from "eventfall/node";
import mitt from "mitt";
import { Container, FederatedPointerEvent } from "pixi.js";
import { expectTypeOf } from "vitest";

class Hit {
  constructor(readonly damage: number) {}
}
class Quit {
  code = "";
}
const bus = new Bus<"boss">();

const typed = new EventEmitter<{ hit: [damage: number]; quit: [] }>();
fromEmitter(bus, typed, { hit: Hit, quit: () => new Quit() }, { id: "boss" });
fromEmitter(bus, new EventEmitter(), { anything: (damage) => new Hit(damage) });
fromEmitter(bus, new NodeEmitter(), { anything: Hit });
fromEmitter(bus, mitt<{ hit: number }>(), { hit: Hit });
fromEmitter(bus, new Container(), { pointerdown: FederatedPointerEvent, destroyed: Quit });
// @ts-expect-error: a name that the emitter does not have
fromEmitter(bus, typed, { hti: Hit });
// @ts-expect-error: a function that makes no event
fromEmitter(bus, typed, { hit: () => 5 });
// @ts-expect-error: a mistyped ID
fromEmitter(bus, typed, { hit: Hit }, { id: "bos" });

using emitter = toEmitter(bus, { hit: Hit, raw: { type: Hit, args: (hit: Hit) => [hit.damage, "orc"] } }, { id: ANY });
emitter.on("hit", (hit) => expectTypeOf(hit).toEqualTypeOf<Hit>());
emitter.on("raw", (...args) => expectTypeOf(args).toEqualTypeOf<[number, string]>());
emitter satisfies EventEmitter<{ hit: [Hit]; raw: [number, string] }>;
fromEmitter(bus, emitter, { hit: Hit });
// @ts-expect-error: no such name
emitter.on("quit", () => {});
// @ts-expect-error: another class
emitter.emit("hit", new Quit());
// @ts-expect-error: args is for another class
toEmitter(bus, { raw: { type: Quit, args: (hit: Hit) => [hit.damage] } });
// @ts-expect-error: a mistyped ID
toEmitter(bus, { hit: Hit }, { id: "bos" });

publishEvery(bus, Hit, 10);
publishEvery(bus, (tick) => new Hit(tick satisfies number), 10, { id: "boss" });
// @ts-expect-error: a mistyped ID
publishEvery(bus, new Quit(), 10, { id: "bos" });
// @ts-expect-error: ANY is not for publishing
publishAfter(bus, new Quit(), 10, { id: ANY });

fromSignals(bus, ["SIGINT"], { id: "boss" });
// @ts-expect-error: it cannot be caught
fromSignals(bus, ["SIGKILL"]);
connectStream(bus, process.stdin, { id: "boss", lines: true });
// @ts-expect-error: a mistyped ID
connectStream(bus, process.stdout, { id: "bos" });
