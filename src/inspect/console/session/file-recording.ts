import { closeSync, openSync, writeSync } from "node:fs";
import { resolve } from "node:path";
import type { Bus } from "../../../core/bus.js";
import type { StoredAction } from "../../../core/types.js";
import type { Turn } from "../../follow/notes.js";
import { actionLabel, errorText, eventAt } from "../../names.js";
import { creationError } from "../../node/file-errors.js";
import type { RecordingError } from "../../recording/errors.js";
import { type Recorder, startRecorder } from "../../recording/write/record.js";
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
  /** How many rejections came while the client had no room for a line. */
  #unshown = 0;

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
    const options = { events, ids: setup.ids, onError: () => this.save() };
    this.recorder = startRecorder(setup.bus, options, (error, turn) => this.#showRejection(setup.bus, error, turn));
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

  /** Recording a promise marks its rejection as handled, so this may be the only report that the error gets. */
  #showRejection(bus: Bus, error: unknown, { stored, visit }: Turn): void {
    const output = this.#output;
    const promise = `The promise of ${actionLabel(bus, stored as StoredAction)} for ${eventAt(visit)}`;
    const doubt = "The program may or may not have caught it";
    if (!output.isOpen) console.error(`eventfall: ${promise} rejected after the console recorded it. ${doubt}:`, error);
    else if (!output.isFull) output.say(`warning: ${promise} rejected with ${errorText(error)}. ${doubt}.`);
    else if (this.#unshown++ === 0) output.room().then(() => this.#showUnshownCount());
  }

  #showUnshownCount(): void {
    const count = plural(this.#unshown, "more rejection");
    this.#unshown = 0;
    if (this.#output.isOpen) this.#output.say(`warning: ${count} came too fast to be shown.`);
    else console.error(`eventfall: The console could not show ${count} while it recorded to ${this.path}.`);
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
