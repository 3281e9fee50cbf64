import type { NatsConnection } from "@nats-io/transport-node";
import { natsBridge } from "eventfall/nats";
import { type Envelope, events, unwrap, wrap } from "./events.js";
import { ID, type Join, onBus } from "./traffic.js";

const subject = "bench.events";

/** A message for each event, which is what the client offers. Nothing is checked, and no loss would be noticed. */
const bare =
  (connection: NatsConnection): Join =>
  async (onEvent) => {
    connection.subscribe(subject, {
      callback(_, message) {
        const envelope = message.json<Envelope>();
        if (envelope.id === ID) onEvent(unwrap(envelope));
      },
    });
    await connection.flush();
    return (event) => connection.publish(subject, JSON.stringify(wrap(event, ID)));
  };

/** The same traffic as natsBridge makes: up to 32 KiB of events in a message, and each message confirmed. */
const batched =
  (connection: NatsConnection): Join =>
  async (onEvent) => {
    connection.subscribe(subject, {
      callback(_, message) {
        for (const envelope of message.json<Envelope[]>()) if (envelope.id === ID) onEvent(unwrap(envelope));
      },
    });
    await connection.flush();
    let text = "";
    function flush(): void {
      if (text === "") return;
      connection.publish(subject, Buffer.from(`[${text}]`));
      void connection.flush();
      text = "";
    }
    return (event) => {
      if (text === "") void Promise.resolve().then(flush);
      text += (text && ",") + JSON.stringify(wrap(event, ID));
      if (text.length > 32 * 1024) flush();
    };
  };

export const links: Record<string, (connection: NatsConnection) => Join> = {
  eventfall: (connection) => onBus((bus, send) => natsBridge(bus, connection, { events, subject, send })),
  bare,
  batched,
};
