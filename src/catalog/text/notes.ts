import type { Meter } from "./meter.js";

export type Key = string | number;

const escapeStep = (step: Key): Key => (typeof step === "string" ? step.replace(/[\\.]/g, "\\$&") : step);

/** Gathers the annotations of a value, or of the items of one Set or Map. */
export class Notes {
  /** The keys that lead through the JSON to the value that is being written. */
  readonly path: Key[] = [];
  /** The annotation of the whole value, if it has one. The annotations of its parts are then inside this one. */
  #ofWhole = "";
  readonly #ofParts: string[] = [];

  /** Adds a note for the current value. Each note spells out its whole path, so the path counts toward the limit. */
  add(annotation: string, meter: Meter): void {
    if (this.path.length === 0) this.#ofWhole = annotation;
    else this.#ofParts.push(`${meter.quote(this.path.map(escapeStep).join("."))}:${annotation}`);
  }

  /** As JSON, or empty if there are none. */
  text(): string {
    return this.#ofParts.length > 0 ? `{${this.#ofParts.join(",")}}` : this.#ofWhole;
  }
}
