import type { Events } from "../../catalog/catalog.js";
import type { Bus } from "../../core/bus.js";
import type { EventCodec } from "../recording/event-codec.js";
import type { IdNames } from "../recording/ids.js";
import { UsageError } from "./syntax.js";
import type { Serials } from "./typed-names.js";

/** What all the clients of a console share. */
export interface Setup {
  readonly bus: Bus;
  /** The options as they were given, for `record`. */
  readonly events: Events | undefined;
  readonly ids: IdNames | undefined;
  readonly codec: EventCodec;
  readonly serials: Serials;
  /** The paths of the application's commands. */
  readonly commandPaths: readonly string[];
}

export function requireEvents({ events }: Setup): Events {
  if (!events) throw new UsageError("This console has no catalog. Give serveConsole its events option.");
  return events;
}
