import type { Catalog, Events } from "../../catalog/catalog.js";
import type { Bus } from "../../core/bus.js";
import type { IdNames, Naming } from "../recording/ids.js";
import type { Serials } from "./folders/typed-names.js";
import { UsageError } from "./syntax.js";

/** What all the clients of a console share. */
export interface Setup {
  readonly bus: Bus;
  /** The options as they were given, for `record`. */
  readonly events: Events | undefined;
  readonly ids: IdNames | undefined;
  readonly catalog: Catalog;
  readonly naming: Naming;
  readonly serials: Serials;
  /** The paths of the application's commands. */
  readonly commandPaths: readonly string[];
}

export function requireEvents({ events }: Setup): Events {
  if (!events) throw new UsageError("This console has no catalog. Give serveConsole its events option.");
  return events;
}
