import type { Bus } from "../../core/bus.js";
import type { BusId } from "../../core/keys.js";
import { changesText } from "../fields/changes.js";
import { countValues, type Snapshot, snapshotOf, textSnapshot } from "../fields/snapshot.js";
import { fieldsText } from "../fields/text.js";
import { prototypeOf, prototypeOfId } from "../lineage.js";
import type { Turn } from "./notes.js";

/** How many values one delivery may copy to find changes, and what each copy counts besides its values. */
const MAX_COMPARED = 4000;
const COPY_COST = 10;

/** An event whose fields are being watched. */
export interface WatchedEvent {
  /** Its fields when it was first seen, in the form that the tool keeps. */
  readonly fields: Snapshot;
  /** Its fields when they were last compared. */
  latest: Snapshot;
}

/** Copies the fields of events for one tool, and finds which action changed them. */
export class FieldCopier {
  readonly #bus: Bus;
  readonly #form: "tree" | "text";
  /** The plain objects that events have visited, and the prototypes of all other objects that they have visited. */
  readonly #visited = new WeakSet<object>();

  constructor(bus: Bus, form: "tree" | "text") {
    this.#bus = bus;
    this.#form = form;
  }

  /** Notes that an event is sent to `id`. From then on, it and the other instances of its class count as entities. */
  noteId(id: BusId): void {
    const prototype = prototypeOfId(id);
    if (prototype) this.#visited.add(prototype === Object.prototype ? (id as object) : prototype);
  }

  watch(event: object): WatchedEvent {
    const latest = snapshotOf(event, { isEntity: this.#isEntity, opensEntities: true });
    return { fields: this.#form === "tree" ? latest : textSnapshot(fieldsText(latest)), latest };
  }

  /** Adds to `turn` what has changed in `event` since the last comparison. */
  noteChanges(event: object, watched: WatchedEvent, turn: Turn): void {
    const { delivery } = turn.visit;
    if (delivery.compared >= MAX_COMPARED) return;
    const now = snapshotOf(event, { isEntity: this.#isEntity, opensEntities: false });
    delivery.compared += COPY_COST + countValues(now);
    const changes = changesText(watched.latest, now);
    watched.latest = now;
    if (changes) turn.changes = turn.changes ? `${turn.changes}, then ${changes}` : changes;
  }

  readonly #isEntity = (value: object): boolean =>
    this.#visited.has(value) || this.#visited.has(prototypeOf(value)) || this.#bus.count({ id: value }) > 0;
}
