import type { FileRecording } from "./file-recording.js";
import { type Folder, TOP } from "./folders.js";
import { LiveTrace } from "./live-trace.js";
import type { Output } from "./output.js";
import type { Setup } from "./setup.js";

/** What one client has of its own: a folder, a trace and a recording. */
export class Client {
  folder: Folder = TOP;
  /** The last that was started, which may be saved by now. */
  recording: FileRecording | undefined;
  hasLeft = false;
  readonly liveTrace: LiveTrace;

  constructor(
    readonly setup: Setup,
    readonly output: Output,
  ) {
    this.liveTrace = new LiveTrace(setup.bus, output);
  }

  close(): void {
    this.liveTrace.stop();
    this.recording?.save();
    if (this.recording?.isSaved === false)
      console.error(`eventfall: The console could not save its recording to ${this.recording.path}.`);
  }
}
