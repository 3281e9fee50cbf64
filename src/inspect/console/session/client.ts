import { type Folder, TOP } from "../folders/folders.js";
import type { Setup } from "../setup.js";
import type { Output } from "../terminal/output.js";
import type { FileRecording } from "./file-recording.js";
import { LiveTrace } from "./live-trace.js";

/** The state of one client: its current folder, its trace and its recording. */
export class Client {
  folder: Folder = TOP;
  /** The latest recording, which may have been saved already. */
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
