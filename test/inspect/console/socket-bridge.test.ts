import { Bus } from "eventfall";
import { expect, test } from "vitest";
import { Ban, Chat, events, Move } from "../../remote/socket/events.js";
import { pair } from "../../remote/socket/support.js";
import { onStreams, piped } from "./support.js";

test("what arrives over a socketBridge is traced and explained, and a peer's text stays text", async () => {
  const { server, client } = await pair();
  server.bus.on(Chat, "lobby", function moderate() {
    server.bus.publish(new Ban(), "lobby");
    server.bus.consume();
  });
  server.bus.on(Chat, "lobby", function broadcast() {});
  const operator = await onStreams(server.bus, { events: { Chat, Ban } });
  operator.send("trace Chat/lobby\n");
  await operator.sees('Tracing Chat at "lobby"');

  client.bus.publish(new Chat("elsewhere"), "cellar");
  client.bus.publish(new Chat("hi\u001b[2J"), "lobby");
  await operator.sees("moderate (consumed)");
  operator.input.end("explain 2\n");
  await operator.done;

  expect(operator.lines().slice(1)).toEqual([
    expect.stringMatching(/^#2 Chat \{value: "hi\\u001b\[2J"\} at "lobby": .*moderate \(consumed\)$/),
    'Chat at "lobby" (delivery 2) was consumed by moderate at "lobby".',
    '  At "lobby":',
    expect.stringMatching(/ ran\.$/),
    "    moderate ran and consumed the event.",
    '      It published Ban at "lobby" (delivery 3).',
    '    broadcast did not run, as moderate at "lobby" had consumed the event.',
  ]);
});

test("publish holds a packet's fields to its layout, as a socket does", async () => {
  const bus = new Bus();
  const seen: unknown[] = [];
  bus.on(Move, (move) => seen.push(move));
  const file = 'publish Move\npublish Move {"x":"far","y":1}\npublish Move {"x":1,"y":2}';
  const lines = await piped(bus, file, { events });
  expect(seen).toEqual([new Move(1, 2)]);
  expect(lines.filter((line) => line.includes("event.x does not fit the layout of Move"))).toHaveLength(2);
  expect(lines.filter((line) => line.includes("publish <class>"))).toHaveLength(2);
});
