// Encodes a broadcast event once for all the links that send it. Each link has its own EventAction, and any other
// action may change the event between two links. So a link reuses a message only if the link that made it, or last
// reused it, ran directly before.

import type { Bus } from "../../core/bus.js";
import type { BusId } from "../../core/keys.js";
import { actionsFor, currentDelivery, type Delivery } from "../../core/seam.js";
import type { StoredAction } from "../../core/types.js";
import type { RemoteId } from "../ids.js";
import type { Bytes, SocketFormat } from "./format.js";

/** An event on its way through the EventActions of one ID. */
interface Broadcast {
  readonly event: object;
  readonly id: BusId;
  /** In running order. */
  readonly actions: readonly StoredAction[];
  /** The index in `actions` of the last link that sent `message`. */
  position: number;
  readonly format: SocketFormat;
  readonly message: Bytes;
}

const broadcasts = new WeakMap<Delivery, Broadcast>();

/**
 * Encodes `event`, or reuses the previous link's message. `action` is the EventAction's function for the calling link.
 */
export function encodeOnce(
  bus: Bus,
  action: unknown,
  format: SocketFormat,
  event: object,
  wireId: RemoteId | null,
): Bytes {
  const id = bus.currentId as BusId;
  const delivery = currentDelivery(bus) as Delivery;
  const last = broadcasts.get(delivery);
  let actions: readonly StoredAction[] = [];
  let position = -1;
  if (last?.event === event && last.id === id) {
    actions = last.actions;
    position = positionOf(action, actions, last.position + 1);
    // `actions` may be out of date. But two neighbours with the same priority stay neighbours, since an action that is
    // registered later runs after both.
    const isNeighbour =
      position === last.position + 1 && actions[position]?.priority === actions[position - 1]?.priority;
    if (isNeighbour && format.classes.equals(last.format.classes)) {
      last.position = position;
      return last.message;
    }
  }
  if (position === -1) {
    actions = actionsFor(bus, event, id);
    position = positionOf(action, actions, 0);
  }
  broadcasts.delete(delivery);
  let message = format.writeEvent(event, wireId);
  if (position === -1 || position === actions.length - 1) return message;
  // Share a copy. The original is part of a larger block of memory, which a slow link would keep alive.
  if (message.length < message.buffer.byteLength) message = message.slice();
  broadcasts.set(delivery, { event, id, actions, position, format, message });
  return message;
}

/**
 * Stops the next link from reusing the message. Call it when user code, such as a `status` listener, runs during a
 * link's turn.
 */
export function forgetEncoding(bus: Bus): void {
  const delivery = currentDelivery(bus);
  if (delivery) broadcasts.delete(delivery);
}

function positionOf(action: unknown, actions: readonly StoredAction[], from: number): number {
  for (let index = from; index < actions.length; index++) if (actions[index]?.action === action) return index;
  return -1;
}
