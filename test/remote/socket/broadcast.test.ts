import { ANY, ROOT } from "eventfall";
import { socketBridge } from "eventfall/bridge";
import fc from "fast-check";
import { expect, test } from "vitest";
import { onBothBuses } from "../../support/buses.js";
import { range } from "../support.js";
import { Ban, Chat } from "./events.js";
import { FakeSocket } from "./support.js";

onBothBuses((newBus) => {
  function server() {
    const bus = newBus();
    let encodings = 0;
    function encode({ value }) {
      encodings++;
      return value;
    }
    const events = { Chat: { type: Chat, encode, decode: (value) => new Chat(value) } };

    /** Adds a client. `got` gives the number in each Chat that it was sent. */
    function add(entry = {}, options = {}) {
      const socket = new FakeSocket();
      const link = socketBridge(bus, socket, { events, accept: [], send: [{ type: Chat, ...entry }], ...options });
      socket.receive(socket.sent[0]);
      socket.sent = [];
      const texts = () => socket.sent.filter(([kind]) => kind > 0x82).map((bytes) => new TextDecoder().decode(bytes));
      return { socket, link, got: () => texts().map((text) => Number(/:(\d+)\}/.exec(text)?.[1])) };
    }
    return { bus, events, add, encodings: () => encodings };
  }

  test("an event is encoded once for 200 links, and anew at each publish", () => {
    const { bus, add, encodings } = server();
    const clients = range(200).map(() => add({ id: "room" }));
    const chat = new Chat(1);
    bus.publish(chat, "room");
    chat.value = 2;
    bus.publish(chat, "room");
    expect([encodings(), clients.map(({ got }) => got())]).toEqual([2, Array(200).fill([1, 2])]);
  });

  test("an event that is passed on is encoded twice at most, and does not go back to its sender", () => {
    const { bus, add, encodings } = server();
    const clients = range(9).map((as) => add({ id: "room" }, { as, accept: [{ type: Chat }] }));
    bus.on(Chat, 4, (chat) => bus.republish(chat, "room"));
    bus.publish(new Chat(1), "room");
    clients[4].socket.receive(clients[4].socket.sent[0]);
    expect([encodings(), clients.map(({ got }) => got().length)]).toEqual([1 + 2, [2, 2, 2, 2, 1, 2, 2, 2, 2]]);
  });

  test("a link with another catalog gets bytes of its own", () => {
    const { bus, events, add } = server();
    const clients = [add(), add({}, { events: { ...events, Ban } }), add()];
    bus.publish(new Chat(1));
    expect(clients.map(({ socket }) => socket.sent[0][1])).toEqual([0, 1, 0]);
  });

  test("a change by a listener on one link's status reaches the next link", () => {
    const { bus, add } = server();
    const [closing, next] = [add(), add()];
    const chat = new Chat(1);
    closing.socket.readyState = 2;
    closing.link.status.on("error", () => chat.value++);
    bus.publish(chat);
    expect(next.got()).toEqual([2]);
  });

  test("a link that is made during a delivery is not sent an earlier state of its event", () => {
    const { bus, add } = server();
    const late: any[] = [];
    bus.on(Chat, () => late.push(add()), { priority: Infinity, once: true });
    const early = add({ id: ANY });
    bus.on(Chat, (chat) => ++chat.value === 2 && bus.republish(chat, ROOT));
    bus.publish(new Chat(1));
    expect([early.got(), late[0].got()]).toEqual([[1], [2]]);
  });

  test("among actions that change, consume and pass on an event, each link sends it as it is at its turn", () => {
    const step = fc.record({
      kind: fc.constantFrom("link", "link", "link", "change", "condition", "republish", "branch", "publish", "consume"),
      id: fc.constantFrom<any>("a", "a", "b", ANY),
      target: fc.constantFrom("a", "b"),
      priority: fc.constantFrom(0, 0, 1, Infinity),
    });
    const property = fc.property(fc.array(step, { minLength: 4, maxLength: 14 }), (steps) => {
      const { bus, add } = server();
      const chat = new Chat(0);
      const links: { got: () => number[]; expected: number[] }[] = [];
      let hops = 0;
      for (const { kind, id, target, priority } of steps) {
        const on = (action, more = {}) => bus.register({ type: Chat, id, priority, action, ...more });
        if (kind === "link") {
          const { socket, got } = add({ id, priority });
          const expected: number[] = [];
          socket.send = (bytes) => void [expected.push(chat.value), socket.sent.push(bytes)];
          links.push({ got, expected });
        } else if (kind === "change") on(() => chat.value++);
        else if (kind === "condition") on(() => {}, { condition: () => chat.value++ < 0 });
        else if (kind === "consume") on(() => chat.value++ % 2 && bus.consume());
        else on(() => hops++ < 4 && bus[kind](Object.assign(chat, { value: chat.value + 1 }), target));
      }
      for (const id of ["a", "b", "a"]) bus.publish(chat, id);
      for (const { got, expected } of links) expect(got()).toEqual(expected);
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });
});
