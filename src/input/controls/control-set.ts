import { FLAGS } from "../keys/names.js";
import { controlValue } from "./bindings.js";
import { Control, type LocalPlayer } from "./control.js";
import { type DeviceListener, Devices } from "./devices.js";
import type { InputMap, Rebound } from "./input-map.js";
import { type ActiveInput, countsAsPress, isStick } from "./inputs.js";
import { Pads } from "./pads.js";
import { Rebinding, type RebindOptions } from "./rebinding.js";

/** Updates one player's controls from the keyboard, the mouse and the gamepads. */
export class ControlSet implements DeviceListener {
  readonly devices: Devices;
  readonly #controls: ReadonlyMap<string, Control>;
  #rebinding: Rebinding | undefined;
  #isClosed = false;

  constructor(
    readonly player: LocalPlayer,
    readonly map: InputMap,
    source: EventTarget,
    deadZone: number,
    readonly preventDefault: boolean,
  ) {
    this.#controls = new Map(map.names.map((name) => [name, new Control(player, name, map.isDirected(name))]));
    const pads = new Pads(player.pad, deadZone, () => map.sticks);
    this.devices = new Devices(source, player.steps, map, pads, this);
    player.outlet.stack?.onChange.add(this.#updateSoon);
  }

  control(name: string): Control {
    this.map.check(name);
    return this.#controls.get(name) as Control;
  }

  rebind(name: string, options: RebindOptions): Promise<Rebound | undefined> {
    const rebinding = new Rebinding(this.map, name, options);
    this.#rebinding?.cancel();
    this.#rebinding = rebinding;
    if (this.#isClosed) rebinding.cancel();
    this.releaseAll();
    return rebinding.result;
  }

  /** Releases every control. An input that is still held is ignored until it is pressed again. */
  releaseAll(): void {
    this.devices.forgetHeld();
    this.player.steps.finish(() => this.changed());
  }

  close(): void {
    this.#isClosed = true;
    this.#rebinding?.cancel();
    this.devices.close();
    this.player.outlet.stack?.onChange.delete(this.#updateSoon);
    this.releaseAll();
  }

  accepts(input: ActiveInput): boolean {
    const rebinding = this.#waiting();
    if (!rebinding) return !this.#isBrowserShortcut(input);
    rebinding.offer(input);
    // Sticks and half-pressed axes or triggers stay accepted, so that the next poll offers them to the rebinding again.
    return !rebinding.isOver && (isStick(input.name) || !countsAsPress(input));
  }

  intercepts(input: ActiveInput, isRepeat: boolean): boolean {
    const rebinding = this.#waiting();
    if (rebinding && !isRepeat) rebinding.offer(input);
    return rebinding !== undefined;
  }

  changed(pressed?: ActiveInput): boolean {
    const isForGame = pressed !== undefined && !this.player.isCovered && this.map.usersOf(pressed).length > 0;
    let consumed = false;
    for (const [name, control] of this.#controls) {
      const active = this.#waiting() ? [] : this.devices.active;
      if (control.update(controlValue(this.map.bindingsOf(name), active))) consumed = true;
    }
    return this.preventDefault && (consumed || isForGame);
  }

  /**
   * Updates the controls after a change of layers. It waits for a microtask, because the code that made the change may
   * be an action, or may be about to push the same layer again.
   */
  readonly #updateSoon = (): void => queueMicrotask(() => this.player.steps.run(() => this.changed()));

  #waiting(): Rebinding | undefined {
    return this.#rebinding?.isOver ? undefined : this.#rebinding;
  }

  /** Ctrl+S must not trigger a control that is bound to S, unless Ctrl is bound too, as it may be for crouching. */
  #isBrowserShortcut({ stroke }: ActiveInput): boolean {
    if (!stroke || FLAGS.has(stroke.key)) return false;
    const isBound = (key: string): boolean =>
      this.devices.active.some((held) => held.stroke?.key === key && this.map.usersOf(held).length > 0);
    return [...FLAGS].some(([key, flag]) => key !== "Shift" && stroke[flag] && !isBound(key));
  }
}
