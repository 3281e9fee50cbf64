import type { Events } from "../../catalog/catalog.js";
import { messageOf } from "../text.js";
import { FileRecording } from "./file-recording.js";
import { type Folder, TOP } from "./folders.js";
import { LiveTrace } from "./live-trace.js";
import type { Output } from "./output.js";
import type { Setup } from "./setup.js";

/** What one client has of its own: a folder, a trace and a recording. */
export class Client {
  folder: Folder = TOP;
  recording: FileRecording | undefined;
  hasLeft = false;
  readonly liveTrace: LiveTrace;

  constructor(
    readonly setup: Setup,
    readonly output: Output,
  ) {
    this.liveTrace = new LiveTrace(setup.bus, output);
  }

  /** A recording that meets something it cannot hold is saved as far as it got. */
  startRecording(file: string, events: Events): FileRecording {
    const { bus, ids } = this.setup;
    const onError = (): void => {
      if (this.recording === recording) this.saveRecording();
    };
    const recording: FileRecording = new FileRecording(bus, file, { events, ids, onError });
    this.recording = recording;
    return recording;
  }

  /** If the file cannot be written, the recording is kept for another try. */
  saveRecording(): void {
    try {
      this.output.say(this.recording?.save() ?? []);
      this.recording = undefined;
    } catch (error) {
      this.output.say(`error: The recording is not saved (${messageOf(error)}). Type record stop to try again.`);
    }
  }

  close(): void {
    this.liveTrace.stop();
    this.saveRecording();
    if (this.recording) console.error(`eventfall: The console could not save its recording to ${this.recording.path}.`);
  }
}
