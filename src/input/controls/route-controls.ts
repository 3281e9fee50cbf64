import { checkCount, checkPublishId } from "../../core/checks.js";
import { mistake } from "../../core/errors.js";
import type { BusId, PublishId } from "../../core/keys.js";
import { DISPOSE, lifetime } from "../../core/lifetime.js";
import { checkEventTarget } from "../listeners.js";
import { aimOf, checkInputOptions, type InputOptions, outletOf, type Receiver } from "../receiver.js";
import { type Binding, REST } from "./bindings.js";
import { LocalPlayer } from "./control.js";
import { ControlSet } from "./control-set.js";
import { InputMap, type Rebound } from "./input-map.js";
import type { RebindOptions } from "./rebinding.js";

interface ControlsOptions<Id, Name extends string> extends InputOptions {
  /** The default inputs of each control, such as `{ jump: ["Space", "Pad:South"] }`. */
  bindings: Readonly<Record<Name, readonly Binding[]>>;
  /** The ID for a bus, or the target for a tree. With layers it is the game's layer, by default the bottom one. */
  id?: PublishId<Id>;
  /** The index of this player's gamepad. By default every pad counts. */
  pad?: number;
  /** How far a stick can move and still count as at rest, from 0 to under 1. The default is 0.2. */
  deadZone?: number;
  /** The text that `save()` returned. Null means that nothing was saved. */
  saved?: string | null;
}

/** What `routeControls` returns. */
export interface Controls<Name extends string = string> extends Disposable {
  /** Reads the gamepads. Call it once a frame, also while the game is paused. */
  poll(): void;
  /** Whether a control is pressed or pushed, and no layer has kept it from the game. */
  isDown(name: Name): boolean;
  /**
   * The direction in which a control is pushed, as a vector of length 1 at most, with `y` down. A pressed button has an
   * `x` of 1.
   */
  value(name: Name): { x: number; y: number };
  /** A copy of what a control is bound to now. */
  bindings(name: Name): Binding[];
  /** Binds a control to the next input. Gives undefined if Escape, another `rebind` or `close` comes first. */
  rebind(name: Name, options?: RebindOptions): Promise<Rebound<Name> | undefined>;
  /** Goes back to the default bindings. */
  reset(): void;
  /** The player's changes, as text for the option `saved`. */
  save(): string;
  /** Releases every control, and stops listening. */
  close(): void;
}

/**
 * Binds named controls to keys, mouse buttons and gamepads, and sends `ControlDown`, `ControlMove` and `ControlUp` to
 * a bus, a tree or layers.
 */
export function routeControls<Id extends BusId, Name extends string>(
  receiver: Receiver<Id>,
  source: EventTarget,
  options: ControlsOptions<NoInfer<Id>, Name>,
): Controls<Name> {
  const outlet = outletOf(receiver);
  checkEventTarget(source);
  checkInputOptions(options, "routeControls()", "bindings", "id", "pad", "deadZone", "saved");
  const { id, pad, deadZone = 0.2, preventDefault = true } = options;
  if (id !== undefined) checkPublishId(id);
  if (pad !== undefined) checkCount(pad, "pad", 0);
  if (typeof deadZone !== "number" || !(deadZone >= 0 && deadZone < 1))
    mistake("deadZone", "a number from 0 to under 1", deadZone);
  const map = new InputMap(options.bindings, options.saved);

  const player = new LocalPlayer(outlet, id, aimOf(outlet, id) as () => BusId, pad);
  const set = new ControlSet(player, map, source, deadZone, preventDefault);
  const close = lifetime(() => set.close(), options.signal);
  return {
    poll: () => set.devices.poll(),
    isDown: (name) => set.control(name).value !== REST,
    value: (name) => ({ ...set.control(name).value }),
    bindings(name) {
      map.check(name);
      return map.bindingsOf(name).map((binding) => (typeof binding === "string" ? binding : { ...binding }));
    },
    rebind: (name, rebindOptions = {}) => set.rebind(name, rebindOptions) as Promise<Rebound<Name> | undefined>,
    reset() {
      map.reset();
      set.releaseAll();
    },
    save: () => map.save(),
    close,
    [DISPOSE]: close,
  } as Controls<Name>;
}
