import { bridge } from "eventfall/bridge";
import { record, trace } from "eventfall/inspect";
import { expect, onTestFinished, test } from "vitest";
import { body, events, messages, Ping, Pong, route, wired } from "./support.js";

/** Sends each Ping to a far bus, which answers with a Pong. */
function join(near) {
  const { port1, port2 } = new MessageChannel();
  const far = wired((bus) => bus.on(Ping, "far", ({ value }) => bus.publish(new Pong(value + 1), "answer")));
  const links = [
    bridge(near, port1, { events, send: [{ type: Ping, id: "far" }] }),
    bridge(far, port2, { events, send: [{ type: Pong, id: "answer" }] }),
  ];
  onTestFinished(() => {
    for (const link of links) link.close();
    port1.close();
  });
  return far;
}

function nearBus(answers: unknown[] = []) {
  const bus = wired((bus) => route(bus, "ask", "far"));
  bus.on(Pong, "answer", ({ value }) => [answers.push(value), bus.consume()]);
  return bus;
}

test("what arrives over a bridge is from outside, in a recording and in a trace, and replays with no bridge", async () => {
  const near = nearBus();
  const far = join(near);
  const [here, there] = [near, far].map((bus) => record(bus, { events }));
  const tracer = trace(near);
  const answered = new Promise((resolve) => near.on(Pong, "answer", resolve, { priority: 1 }));
  near.publish(new Ping(1), "ask");
  await answered;

  const text = here.stop();
  expect(body(text)).toMatchObject([
    { kind: "outside", id: "ask", steps: [{ kind: "hop", id: "far" }] },
    { kind: "outside", id: "answer", event: { json: { $class: "Pong", value: 2 } }, consumed: true },
  ]);
  expect(body(there.stop())).toMatchObject([
    { kind: "outside", id: "far", steps: [{ kind: "publish", id: "answer" }] },
  ]);
  expect(tracer.rows().at(-1)).toMatchObject({ class: "Pong", delivery: 2, cause: null, outcome: "consumed" });

  const answers = [];
  expect(await messages(nearBus(answers), text)).toEqual([]);
  expect(answers).toEqual([2]);
});
