import { closeSync, openSync, writeSync } from "node:fs";
import { resolve } from "node:path";
import { creationError } from "../../node/file-errors.js";
import type { RecordingError } from "../../recording/errors.js";
import { type Recorder, record } from "../../recording/write/record.js";
import { messageOf, plural } from "../../text.js";
import { requireEvents, type Setup } from "../setup.js";
import type { Output } from "../terminal/output.js";

/** A recording that will be saved to a new file. If an event cannot be recorded, the events before it are saved. */
export class FileRecording {
  readonly path: string;
  readonly recorder: Recorder;
  isSaved = false;
  readonly #descriptor: number;
  readonly #output: Output;

  /** Makes the file at once, so that a wrong path is known before anything is recorded. */
  constructor(setup: Setup, output: Output, file: string) {
    const events = requireEvents(setup);
    this.path = resolve(file);
    this.#output = output;
    try {
      this.#descriptor = openSync(this.path, "wx", 0o600);
    } catch (cause) {
      throw creationError(this.path, cause);
    }
    this.recorder = record(setup.bus, { events, ids: setup.ids, onError: () => this.save() });
  }

  /**
   * Ends the recording, writes the file and tells the client the result. If writing fails, it can be called again. It
   * is synchronous, so it also works while the process is exiting.
   */
  save(): void {
    if (this.isSaved) return;
    try {
      const bytes = Buffer.from(this.#stop());
      for (let at = 0; at < bytes.length; ) at += writeSync(this.#descriptor, bytes, at, bytes.length - at, at);
      closeSync(this.#descriptor);
      this.isSaved = true;
      this.#output.say(`Saved ${plural(this.recorder.size, "event")} to ${this.path}.`);
    } catch (error) {
      this.#output.say(`error: The recording is not saved (${messageOf(error)}). Type record stop to try again.`);
    }
  }

  #stop(): string {
    try {
      return this.recorder.stop();
    } catch (error) {
      this.#output.say(`error: ${messageOf(error)}`);
      return (error as RecordingError).recording as string;
    }
  }
}
