import { SHIFTED_PLACE, type Stroke, usualLeeway } from "../keys/layout.js";
import { Input, setDefaults, takeGiven } from "./input.js";

/** A key press of a sequence. `pause` is the milliseconds from it to the next. */
export type EarlierKey = Partial<Stroke> & { readonly pause?: number };

const KEY_DEFAULTS = { leeway: SHIFTED_PLACE, earlier: Object.freeze([]) } as const;

/** Any event of `routeKeyboard`. Register for this class to get them all. */
export abstract class KeyInput extends Input {
  /** What the key means in the user's layout, as in the DOM: "a", "A", "Enter". */
  readonly key: string;
  /** Where the key is on the keyboard, as in the DOM: "KeyA". */
  readonly code: string;
  /** The key is being held, and this is not its first `KeyDown`. */
  readonly repeat: boolean;
  /** The key went to a field, to editable content or to an IME. */
  readonly typing: boolean;
  /** The key went to an IME, which is composing text. */
  readonly isComposing: boolean;
  /** It came from an Apple device, where "Mod" means Meta and not Control. A replay elsewhere needs to know. */
  readonly apple: boolean;
  /**
   * How loosely `shortcut` may match this key, from 0 to 5. `routeKeyboard` sets it so that only the closest registered
   * shortcut passes.
   */
  declare readonly leeway: number;
  /** For a `KeyDown` that continues a sequence, the earlier steps: `[{ key: "g" }]` at the end of "g i". */
  declare readonly earlier: readonly EarlierKey[];

  constructor(init: Partial<KeyInput> = {}) {
    super(init);
    this.key = init.key ?? "";
    this.code = init.code ?? "";
    this.repeat = init.repeat ?? false;
    this.typing = init.typing ?? false;
    this.isComposing = init.isComposing ?? false;
    this.apple = init.apple ?? false;
    takeGiven(this, init, KEY_DEFAULTS);
    // The property is not enumerable, so the event is stored without it, as with any other default.
    if (!Object.hasOwn(this, "leeway"))
      Object.defineProperty(this, "leeway", { value: usualLeeway(this), writable: true });
  }
}
setDefaults(KeyInput, KEY_DEFAULTS);

/** A key went down, or repeats. */
export class KeyDown extends KeyInput {}

/** A key went up, or the window lost focus while it was held. */
export class KeyUp extends KeyInput {}
