import { type ActiveInput, type AxisPair, countsAsPress, isStick } from "./inputs.js";
import { PadReader } from "./pad-reader.js";

/** An input of one pad. */
interface PadInput extends ActiveInput {
  /** Distinguishes this input from the one with the same name on another gamepad. */
  readonly key: string;
}

const keysOf = (inputs: readonly PadInput[]): Set<string> => new Set(inputs.map(({ key }) => key));

/** Polls the gamepad that has `index`, or every gamepad if `index` is undefined. */
export class Pads {
  /** The inputs that were accepted at the last poll, the furthest pushed first. */
  active: ActiveInput[] = [];
  /** The keys of the inputs that are ignored until they have been released. */
  #stale = new Set<string>();
  #hasFocus = true;
  /** A reader for each connected gamepad, by its index. */
  #readers = new Map<number, PadReader>();

  constructor(
    readonly index: number | undefined,
    readonly deadZone: number,
    readonly boundSticks: () => readonly AxisPair[],
  ) {}

  poll(accepts: (input: ActiveInput) => boolean): void {
    const all = this.#hasFocus ? this.#read() : [];
    const isLeftOut = (input: PadInput): boolean =>
      (this.#stale.has(input.key) && countsAsPress(input)) || !accepts(input);
    this.#stale = keysOf(all.filter(isLeftOut));
    this.active = all.filter(({ key }) => !this.#stale.has(key));
  }

  forgetHeld(): void {
    this.active = [];
    this.#stale = keysOf(this.#read());
  }

  /** While the window has no focus, a poll finds no input. */
  setFocus(hasFocus: boolean): void {
    this.#hasFocus = hasFocus;
    // A button that is still held must not count as a new press. A stick can simply continue.
    if (hasFocus) this.#stale = keysOf(this.#read().filter(({ name }) => !isStick(name)));
  }

  #read(): PadInput[] {
    const pads = connectedPads().filter((pad) => this.index === undefined || pad.index === this.index);
    this.#readers = new Map(pads.map((pad) => [pad.index, this.#readerOf(pad)]));
    const inputsOf = (pad: Gamepad): PadInput[] =>
      this.#readerOf(pad)
        .read(pad, this.boundSticks())
        .map((input) => ({ ...input, key: `${pad.index} ${input.name}` }));
    return pads.flatMap(inputsOf).sort((a, b) => Math.hypot(b.x, b.y) - Math.hypot(a.x, a.y));
  }

  /** A different device at the same index gets a new reader, because its axes may have other rest positions. */
  #readerOf({ index, id }: Gamepad): PadReader {
    const reader = this.#readers.get(index);
    return reader && reader.id === id ? reader : new PadReader(id, this.deadZone);
  }
}

function connectedPads(): Gamepad[] {
  try {
    return [...navigator.getGamepads()].filter((pad): pad is Gamepad => !!pad && pad.connected !== false);
  } catch {
    // The Gamepad API is missing or throws in Node, on an insecure page, and in a frame whose policy forbids it.
    return [];
  }
}
