import { bridge } from "eventfall/bridge";
import { type Envelope, events, unwrap, wrap } from "./events.js";
import { ID, type Join, onBus } from "./traffic.js";

type Port = Parameters<typeof bridge>[1];
export type PortContender = "eventfall" | "bare";

/** `listen` is the platform's fastest way to get the data of each message on `port`. */
export function joinPort(contender: PortContender, port: Port, listen: (take: (data: Envelope) => void) => void): Join {
  if (contender === "eventfall") return onBus((bus, send) => bridge(bus, port, { events, send }));
  return async (onEvent) => {
    listen((envelope) => envelope.id === ID && onEvent(unwrap(envelope)));
    return (event) => port.postMessage(wrap(event, ID));
  };
}
