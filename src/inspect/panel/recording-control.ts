import type { Bus } from "../../core/bus.js";
import { DISPOSE } from "../../core/lifetime.js";
import type { RecordingError } from "../recording/errors.js";
import { type Recorder, type RecordOptions, record } from "../recording/write/record.js";
import { messageOf } from "../text.js";
import { button, make, setText } from "./dom.js";

const FILE_NAME = "eventfall-recording.jsonl";
/**
 * How many milliseconds the download's URL stays valid. A browser may read it only after asking the user where to save.
 */
const KEEP_URL = 60_000;

function download(text: string): void {
  const link = make("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "application/jsonl" }));
  link.download = FILE_NAME;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), KEEP_URL);
}

/** The button that starts a recording and then saves it, and the line that tells why one failed. */
export class RecordingControl {
  readonly button = button("record", "Record", () => this.#toggle());
  readonly notice = make("p", "notice");
  readonly #bus: Bus;
  readonly #options: RecordOptions | undefined;
  #recorder: Recorder | undefined;
  /** The part that was recorded before the recording failed. */
  #rescued: string | undefined;

  constructor(bus: Bus, options: RecordOptions | undefined) {
    this.#bus = bus;
    this.#options = options;
    this.notice.role = "alert";
    this.button.disabled = !options;
    if (options) return;
    this.button.append(make("small", "", " needs { events }"));
    this.button.title =
      "To record, give mountInspector your event classes as its events option: { events: { Click } }.";
  }

  /** Ends a recording in progress without saving it. */
  discard(): void {
    this.#recorder?.[DISPOSE]();
    this.#show(undefined);
  }

  #toggle(): void {
    setText(this.notice, "");
    try {
      if (this.#recorder) {
        download(this.#rescued ?? this.#recorder.stop());
        this.#show(undefined);
      } else {
        this.#show(record(this.#bus, { ...(this.#options as RecordOptions), onError: (error) => this.#fail(error) }));
      }
    } catch (error) {
      this.#fail(error);
    }
  }

  #fail(error: unknown): void {
    if (this.#recorder?.size) this.#rescued = (error as RecordingError).recording;
    if (!this.#rescued) this.discard();
    const offer = this.#rescued ? " Save keeps what came before." : "";
    setText(this.notice, `The recording failed. ${messageOf(error)}${offer}`);
  }

  #show(recorder: Recorder | undefined): void {
    this.#recorder = recorder;
    this.#rescued = undefined;
    this.button.classList.toggle("on", recorder !== undefined);
    setText(this.button, recorder ? "Save" : "Record");
  }
}
