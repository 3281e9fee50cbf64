// Compiled by types.test.ts, and never run.
import { Bus, type Inbox, inbox, latest, next, select } from "eventfall";
import { expectTypeOf } from "vitest";

class Hit {
  damage = 1;
}
class Quit {
  code = "";
}
const bus = new Bus<"boss">();
const atLeast = (hit: Hit, least: number) => hit.damage >= least;

expectTypeOf(await next(bus, Hit, { id: "boss", condition: (hit) => hit.damage > 1 })).toEqualTypeOf<Hit>();
next(bus, Hit, { condition: atLeast, conditionArgs: [5], timeout: 5 });
// @ts-expect-error: a mistyped ID
next(bus, Hit, { id: "bos" });
// @ts-expect-error: a mistyped ID
inbox(bus, Hit, { id: "bos" });
// @ts-expect-error: the condition needs an argument
next(bus, Hit, { condition: atLeast });
// @ts-expect-error: the condition needs a number
inbox(bus, Hit, { condition: atLeast, conditionArgs: ["5"] });
// @ts-expect-error: the condition is for another class
next(bus, Quit, { condition: atLeast, conditionArgs: [5] });
// @ts-expect-error: no such overflow
inbox(bus, Hit, { overflow: "drop" });

using hit = inbox(bus, Hit);
const quit: Inbox<Quit> = inbox(bus, Quit);
for await (const event of hit) expectTypeOf(event).toEqualTypeOf<Hit>();

const { key, event } = await select({ hit, quit });
if (key === "hit") expectTypeOf(event).toEqualTypeOf<Hit>();
else expectTypeOf(event).toEqualTypeOf<Quit>();
expectTypeOf((await select({ 1: hit })).key).toEqualTypeOf<"1">();
expectTypeOf((await select({ hit } as Record<string, Inbox<Hit>>)).event).toEqualTypeOf<Hit>();
// @ts-expect-error: a promise is no inbox
select({ hit, quit: next(bus, Quit) });

using lastHit = latest(bus, Hit, { id: "boss", condition: atLeast, conditionArgs: [5] });
expectTypeOf(lastHit.value).toEqualTypeOf<Hit | undefined>();
expectTypeOf(await lastHit.get()).toEqualTypeOf<Hit>();
// @ts-expect-error: a mistyped ID
latest(bus, Hit, { id: "bos" });
// @ts-expect-error: there may be no event yet
lastHit.subscribe((last: Hit) => last.damage);
