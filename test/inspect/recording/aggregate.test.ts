// The error in which a bus gathers several errors had no code in version 0.3.0, and only "See .errors." as its message.
import { Bus } from "eventfall";
import { expect, test } from "vitest";
import { messages, Ping, Pong, raise, recorded, wired } from "./support.js";

const HEAD = '{"kind":"outside","n":1,"time":0,"event":{"json":{"$class":"Ping","value":0}},"id":"a","consumed":false';
const STORED = '{"name":"AggregateError","message":"See .errors."}';
const FULL = '{"$error":"Error","message":"full","code":"ERR_QUEUE_FULL"}';
const PONG = `{"json":{"$class":"Pong","value":{"$error":"AggregateError","message":"See .errors.","errors":[${FULL},${FULL}]}}}`;

/** What an action does with a bus on which two actions fail, and the lines that version 0.3.0 recorded of it. */
const cases = {
  "an action throws": {
    action: (failing) => failing.publish(new Ping()),
    lines: [`${HEAD},"steps":[{"kind":"error","depth":1,"id":"a","error":${STORED}}]}`],
  },
  "an action rejects with": {
    action: (failing) => failing.publishAsync(new Ping()),
    lines: [`${HEAD},"steps":[],"pending":1}`, `{"kind":"settled","n":1,"time":1,"error":${STORED}}`],
  },
  "an event carries": {
    action(failing, bus) {
      try {
        failing.publish(new Ping());
      } catch (error) {
        bus.publish(new Pong(error));
      }
    },
    lines: [`${HEAD},"steps":[{"kind":"publish","depth":1,"event":${PONG},"id":null}]}`],
  },
};

const textOf = (lines) =>
  `${['{"format":"eventfall-recording","version":1}', ...lines, '{"kind":"end"}'].join("\n")}\n`;

function busWith(action, failures = ["full", "full"]) {
  const failing = new Bus();
  for (const message of failures)
    failing.on(Ping, () => raise(Object.assign(new Error(message), { code: "ERR_QUEUE_FULL" })));
  return wired((bus) => bus.on(Ping, "a", () => action(failing, bus)), { onError() {} });
}

test.each(Object.entries(cases))("an AggregateError that %s is no difference", async (_, { action, lines }) => {
  expect(await messages(busWith(action), textOf(lines))).toEqual([]);
  const today = await recorded(busWith(action), (bus) => bus.publishAsync(new Ping(), "a").catch(() => {}));
  expect(today).toContain("2 errors (full)");
  expect(await messages(busWith(action), today)).toEqual([]);
});

test.each(Object.entries(cases))("a lone error where %s an AggregateError differs", async (_, { action, lines }) => {
  expect(await messages(busWith(action, ["full"]), textOf(lines))).not.toEqual([]);
});

test("the errors inside an AggregateError that an event carries are compared", async () => {
  const { action, lines } = cases["an event carries"];
  const differences = await messages(busWith(action, ["full", "gone"]), textOf(lines));
  expect(differences).toEqual([expect.stringContaining('errors[1].message was "full" and is now "gone"')]);
});

test("a program's own AggregateError is compared by its message", async () => {
  const throwing = (message) => busWith(() => raise(new AggregateError([], message)));
  const text = await recorded(throwing("No mirror answered"), (bus) => bus.publish(new Ping(), "a"));
  expect(await messages(throwing("No mirror answered"), text)).toEqual([]);
  expect(await messages(throwing("No disk answered"), text)).not.toEqual([]);
});
