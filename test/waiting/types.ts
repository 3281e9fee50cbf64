// Compiled by types.test.ts, and never run.
import { Bus, type Inbox, inbox, latest, next, select, type WritableInbox } from "eventfall";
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
// @ts-expect-error: an event is no case
select({ hit, quit: new Quit() });

// Puts and promises
expectTypeOf(hit).toEqualTypeOf<WritableInbox<Hit>>();
expectTypeOf(hit.put(new Hit(), { timeout: 5 })).toEqualTypeOf<Promise<void>>();
// @ts-expect-error: another class
hit.put(new Quit());
// @ts-expect-error: another class
hit.putting(new Quit());
// @ts-expect-error: an Inbox is only taken from
quit.put(new Quit());
declare const thenable: PromiseLike<string>;
expectTypeOf(await select({ quit, sent: hit.putting(new Hit()), 1: Promise.resolve(7), thenable })).toEqualTypeOf<
  | { key: "quit"; event: Quit }
  | { key: "sent"; event: Hit }
  | { key: "1"; event: number }
  | { key: "thenable"; event: string }
>();
declare const either: Inbox<Hit> | Promise<number>;
expectTypeOf((await select({ either })).event).toEqualTypeOf<Hit | number>();
export async function pass<E extends object>(from: Inbox<E>, to: WritableInbox<E>, done: Promise<void>) {
  const got = await select({ from, done });
  if (got.key === "done") return;
  const sent = await select({ to: to.putting(got.event), done });
  if (sent.key === "to") await to.put(sent.event);
}

// An Inbox is covariant, can be implemented without put, and suits generic wrappers of select.
class Crit extends Hit {
  factor = 2;
}
export const wider: [Inbox, Inbox<Hit>, typeof hit] = [hit, inbox(bus, Crit), inbox(bus, Crit)];
export const mock: Inbox<Hit> = {
  size: 0,
  dropped: 0,
  take: async () => new Hit(),
  close() {},
  async *[Symbol.asyncIterator]() {},
  [Symbol.dispose]() {},
};
const soon = <T extends Record<keyof T, Inbox>>(boxes: T) => select(boxes, { timeout: 5 });
type HitOrQuit = { key: "hit"; event: Hit } | { key: "quit"; event: Quit };
expectTypeOf(await soon({ hit, quit })).toEqualTypeOf<HitOrQuit>();
expectTypeOf<Awaited<ReturnType<typeof select<{ hit: Inbox<Hit>; quit: Inbox<Quit> }>>>>().toEqualTypeOf<HitOrQuit>();
export const ofTwo = async <E extends object>(a: Inbox<E>, b: Inbox<E>): Promise<E> => (await select({ a, b })).event;
export const ofAny = async <T extends Record<string, Inbox>>(boxes: T): Promise<object> => (await select(boxes)).event;
export const named = <T extends Record<keyof T, Inbox>>(boxes: T): ReturnType<typeof select<T>> => select(boxes);
const drain = <E extends object>(box: Inbox<E>) => box.take();
expectTypeOf(await drain(hit)).toEqualTypeOf<Hit>();

using lastHit = latest(bus, Hit, { id: "boss", condition: atLeast, conditionArgs: [5] });
expectTypeOf(lastHit.value).toEqualTypeOf<Hit | undefined>();
expectTypeOf(await lastHit.get()).toEqualTypeOf<Hit>();
// @ts-expect-error: a mistyped ID
latest(bus, Hit, { id: "bos" });
// @ts-expect-error: there may be no event yet
lastHit.subscribe((last: Hit) => last.damage);
export const ofRecord = async <E extends object>(all: Record<string, Inbox<E>>): Promise<E> =>
  (await select(all)).event;
export const ofOwn = async <T extends Record<keyof T, Inbox>>(all: T): Promise<object> => (await select(all)).event;
export const keyOf = async <T extends Record<string, Inbox>>(all: T): Promise<string> => (await select(all)).key;
type Own<T> = {
  [K in keyof T]: T[K] extends Inbox<infer E> ? { key: `${K & (string | number)}`; event: E } : never;
}[keyof T];
export const spelled = <T extends Record<keyof T, Inbox>>(boxes: T): Promise<Own<T>> => select(boxes);
export const read = async <T extends Record<string, Inbox>>(result: ReturnType<typeof select<T>>): Promise<object> =>
  (await result).event;
