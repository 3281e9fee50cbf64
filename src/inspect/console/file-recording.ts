import { closeSync, openSync, writeSync } from "node:fs";
import { resolve } from "node:path";
import type { Bus } from "../../core/bus.js";
import { creationError } from "../node/file-errors.js";
import type { RecordingError } from "../recording/errors.js";
import { type Recorder, type RecordOptions, record } from "../recording/record.js";
import { messageOf, plural } from "../text.js";

/** A recording that is on its way into a new file. */
export class FileRecording {
  readonly path: string;
  readonly #descriptor: number;
  readonly #recorder: Recorder;

  /** Makes the file at once, so that a wrong path is known before anything is recorded. */
  constructor(bus: Bus, file: string, options: RecordOptions) {
    this.path = resolve(file);
    try {
      this.#descriptor = openSync(this.path, "wx", 0o600);
    } catch (cause) {
      throw creationError(this.path, cause);
    }
    this.#recorder = record(bus, options);
  }

  get size(): number {
    return this.#recorder.size;
  }

  /**
   * Ends the recording, writes it and says so. If it throws, it can be called again. It does not wait for the event
   * loop, so it also serves a process that is exiting.
   */
  save(): string[] {
    const said: string[] = [];
    let text: string;
    try {
      text = this.#recorder.stop();
    } catch (error) {
      text = (error as RecordingError).recording as string;
      said.push(`error: ${messageOf(error)}`);
    }
    const bytes = Buffer.from(text);
    for (let at = 0; at < bytes.length; ) at += writeSync(this.#descriptor, bytes, at, bytes.length - at, at);
    closeSync(this.#descriptor);
    return [...said, `Saved ${plural(this.size, "event")} to ${this.path}.`];
  }
}
