import { FLAGS } from "../keys/names.js";
import { controlValue } from "./bindings.js";
import { Control } from "./control.js";
import { type DeviceListener, Devices } from "./devices.js";
import type { InputMap, Rebound } from "./input-map.js";
import { type Active, isStick } from "./inputs.js";
import { Pads } from "./pads.js";
import type { Player } from "./player.js";
import { Rebinding, type RebindOptions } from "./rebinding.js";

/** Joins one player's devices to their controls. */
export class ControlSet implements DeviceListener {
  readonly #controls: ReadonlyMap<string, Control>;
  readonly #devices: Devices;
  #rebinding: Rebinding | undefined;
  #isClosed = false;

  constructor(
    readonly player: Player,
    readonly map: InputMap,
    source: EventTarget,
    deadZone: number,
    readonly preventDefault: boolean,
  ) {
    this.#controls = new Map(map.names.map((name) => [name, new Control(player, name, map.isDirected(name))]));
    this.#devices = new Devices(source, player.channel.steps, new Pads(player.pad, deadZone), this);
    player.channel.outlet.stack?.onChange.add(this.#updateSoon);
  }

  control(name: string): Control {
    this.map.check(name);
    return this.#controls.get(name) as Control;
  }

  poll(): void {
    this.#devices.poll();
  }

  rebind(name: string, options: RebindOptions): Promise<Rebound | undefined> {
    const rebinding = new Rebinding(this.map, name, options);
    this.#rebinding?.callOff();
    this.#rebinding = rebinding;
    if (this.#isClosed) rebinding.callOff();
    this.letGo();
    return rebinding.result;
  }

  /** Releases every control. What is still held counts from its next press. */
  letGo(): void {
    this.#devices.forgetHeld();
    this.player.channel.steps.finish(() => this.changed());
  }

  close(): void {
    this.#isClosed = true;
    this.#rebinding?.callOff();
    this.#devices.close();
    this.player.channel.outlet.stack?.onChange.delete(this.#updateSoon);
    this.letGo();
  }

  accepts(input: Active): boolean {
    const rebinding = this.#waiting();
    if (!rebinding) return !this.#isBrowserShortcut(input);
    rebinding.offer(input);
    // A stick that is on its way out is asked again at the next poll.
    return !rebinding.isOver && isStick(input.name);
  }

  closest(input: Active): Active {
    return this.map.closest(input);
  }

  intercepts(input: Active, isRepeat: boolean): boolean {
    const rebinding = this.#waiting();
    if (rebinding && !isRepeat) rebinding.offer(input);
    return rebinding !== undefined;
  }

  changed(pressed?: Active): boolean {
    const isForGame = pressed !== undefined && !this.player.isCovered && this.map.usersOf(pressed).length > 0;
    let consumed = false;
    for (const [name, control] of this.#controls) {
      const active = this.#waiting() ? [] : this.#devices.active;
      if (control.update(controlValue(this.map.bindingsOf(name), active))) consumed = true;
    }
    return this.preventDefault && (consumed || isForGame);
  }

  /** After the code that changes the layers, which may be an action, or may push again what it has just taken out. */
  readonly #updateSoon = (): void => queueMicrotask(() => this.player.channel.steps.run(() => this.changed()));

  #waiting(): Rebinding | undefined {
    return this.#rebinding?.isOver ? undefined : this.#rebinding;
  }

  /** Ctrl+S is no step back, unless Ctrl is a control too, as for crouching. */
  #isBrowserShortcut({ stroke }: Active): boolean {
    if (!stroke || FLAGS.has(stroke.key)) return false;
    const isBound = (key: string): boolean =>
      this.#devices.active.some((held) => held.stroke?.key === key && this.map.usersOf(held).length > 0);
    return [...FLAGS].some(([key, flag]) => key !== "Shift" && stroke[flag] && !isBound(key));
  }
}
