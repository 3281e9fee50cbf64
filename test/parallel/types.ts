// Compiled by types.test.ts, and never run.
import { Bus } from "eventfall";
import { Pool } from "eventfall/parallel";
import { expectTypeOf } from "vitest";
import type { price } from "./fixtures/typed-actions.js";
import * as events from "./fixtures/typed-events.js";

class Other {
  other = true;
}
const bus = new Bus<"shop">();
await using pool: Pool = new Pool(bus, { events, eventsModule: "/events.js" });

const action = pool.action<typeof price>("/actions.js", "price");
expectTypeOf(action).toEqualTypeOf<(order: events.Order, each: number) => Promise<number>>();
expectTypeOf(pool.action<(event: Other) => Promise<string>>("/a.js", "a")).returns.toEqualTypeOf<Promise<string>>();
bus.register({ type: events.Order, id: "shop", action, actionArgs: [2] });
// @ts-expect-error: the arguments are missing
bus.register({ type: events.Order, action });
// @ts-expect-error: the argument is of the wrong type
bus.register({ type: events.Order, action, actionArgs: ["2"] });
// @ts-expect-error: the export takes another event
bus.register({ type: Other, action, actionArgs: [2] });

const untyped = pool.action("/actions.js", "price");
bus.on(Other, "shop", untyped);
bus.register({ type: Other, action: untyped, actionArgs: [1, "two"] });

pool.status.on("error", (error) => expectTypeOf(error).toBeUnknown());
// @ts-expect-error: there is no such status
pool.status.on("crashed", () => {});
