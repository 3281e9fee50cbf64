import type { BusId } from "../../core/keys.js";
import { send } from "../channel.js";
import { PointerMove, Wheel } from "../events/pointer.js";
import { Clicks, fingerDragged, fingerLanded } from "./click.js";
import { Drag } from "./drag.js";
import { FingerPinch } from "./finger-pinch.js";
import { Hover } from "./hover.js";
import { awaitLongPress } from "./long-press.js";
import type { Pinch } from "./pinch.js";
import { Press } from "./press.js";
import { type Movement, NO_BUTTON, type Sample, type Scene, Target } from "./scene.js";
import { TrackpadPinch } from "./trackpad-pinch.js";

/** A press, with what it may become. */
interface Held {
  readonly press: Press;
  readonly drag: Drag;
  readonly stopWaiting: (() => void) | undefined;
}

interface Pointer {
  readonly hover: Hover;
  /** By button. */
  readonly held: Map<number, Held>;
}

const isFinger = ({ pointerType }: Sample): boolean => pointerType === "touch";

/** Follows each pointer, and hands what it does to the gestures. A result of true means that it was consumed. */
export class Pointers {
  /** Like `trackpad`, it is there only with the option `gestures`. */
  readonly fingers: FingerPinch | undefined;
  readonly trackpad: TrackpadPinch | undefined;
  readonly #pointers = new Map<number, Pointer>();
  readonly #clicks = new Clicks();

  constructor(
    readonly scene: Scene,
    readonly hasGestures: boolean,
    readonly onLongPressConsumed: () => void,
  ) {
    if (!hasGestures) return;
    this.fingers = new FingerPinch(scene, (pointerId) => this.cancel(pointerId, 0));
    this.trackpad = new TrackpadPinch(scene);
  }

  /** The buttons whose presses have not ended. */
  pressed(pointerId: number): number[] {
    return [...(this.#pointers.get(pointerId)?.held.keys() ?? [])];
  }

  /** The buttons that were down when a pointer was last seen. */
  lastButtons(pointerId: number): number {
    return this.#pointers.get(pointerId)?.hover.last.buttons ?? 0;
  }

  enter(sample: Sample): void {
    this.#arrive(sample);
  }

  down(sample: Sample, button: number): boolean {
    this.cancel(sample.pointerId, button);
    const pointer = this.#arrive(sample);
    const held = pointer.hover.over.length > 0 ? this.#hold(pointer, button) : undefined;
    if (isFinger(sample)) {
      if (held) fingerLanded(held.press, this.#fingersBeside(held.press));
      this.fingers?.land(sample, held?.drag);
    }
    return held?.press.begin() ?? false;
  }

  move(sample: Sample, movement: Movement): boolean {
    const pointer = this.#arrive(sample);
    let consumed = send(this.scene, new PointerMove({ ...sample, ...movement, button: NO_BUTTON }), pointer.hover.over);
    if (this.fingers?.move(sample)) consumed = true;
    for (const held of pointer.held.values()) if (this.#follow(pointer, held, movement)) consumed = true;
    return consumed;
  }

  up(sample: Sample, button: number): boolean {
    const pointer = this.#arrive(sample);
    this.fingers?.move(sample);
    this.fingers?.lift(sample.pointerId, false);
    const held = pointer.held.get(button);
    if (held) this.#follow(pointer, held, undefined);
    if (!held || !pointer.held.has(button)) return false;
    const consumed = this.#end(pointer, held, false);
    const clicked = this.#clicks.release(held.press, sample, pointer.hover.over);
    // A click or a drop often changes what is under the pointer.
    this.#arrive(sample);
    return consumed || clicked;
  }

  /** A wheel is no pointer of its own, so it enters and leaves nothing. */
  wheel(sample: Sample, deltaX: number, deltaY: number): boolean {
    if (this.trackpad && sample.ctrlKey) return this.trackpad.wheel(sample, deltaY);
    return send(this.scene, new Wheel({ ...sample, button: NO_BUTTON, deltaX, deltaY }), this.scene.under(sample));
  }

  /** Ends the press of one button, where the pointer was last seen. */
  cancel(pointerId: number, button: number): void {
    const pointer = this.#pointers.get(pointerId);
    const held = pointer?.held.get(button);
    if (pointer && held) this.#end(pointer, held, true);
  }

  /** A pointer has left the canvas. */
  leave(sample: Sample): void {
    const pointer = this.#pointers.get(sample.pointerId);
    pointer?.hover.moveTo({ ...sample, inside: false });
    if (pointer?.held.size === 0) this.#pointers.delete(sample.pointerId);
  }

  /** Nothing more will be heard of a pointer. One that is doing nothing is left alone, unless it `isGone`. */
  lose(pointerId: number, isGone: boolean): void {
    const pointer = this.#pointers.get(pointerId);
    const buttons = this.pressed(pointerId);
    this.fingers?.lift(pointerId, true);
    for (const button of buttons) this.cancel(pointerId, button);
    if (pointer && (isGone || buttons.length > 0 || isFinger(pointer.hover.last))) this.leave(pointer.hover.last);
  }

  /** Looks again at the scene, for every pointer where it is. */
  refresh(): void {
    for (const pointer of this.#pointers.values()) {
      pointer.hover.moveTo(pointer.hover.last);
      for (const held of pointer.held.values()) if (!held.press.target.remains()) this.#end(pointer, held, true);
    }
    for (const pinch of this.#pinches()) pinch.check();
  }

  /** Cancels and leaves everything. */
  reset(): void {
    for (const pointerId of this.#pointers.keys()) this.lose(pointerId, true);
    this.trackpad?.end(true);
  }

  /** A node is destroyed. What is on it ends at its pointer's next event, or at a refresh. */
  readonly forget = (node: BusId): void => {
    for (const { target } of [...this.#presses(), ...this.#pinches()]) target.forget(node);
  };

  #arrive(sample: Sample): Pointer {
    const pointer = this.#pointers.get(sample.pointerId) ?? { hover: new Hover(this.scene, sample), held: new Map() };
    this.#pointers.set(sample.pointerId, pointer);
    pointer.hover.moveTo(sample);
    return pointer;
  }

  #hold(pointer: Pointer, button: number): Held {
    const { hover } = pointer;
    const press = new Press(new Target(this.scene, hover.over), hover.last, button);
    const stopWaiting = this.hasGestures ? awaitLongPress(press, hover, this.onLongPressConsumed) : undefined;
    const held = { press, drag: new Drag(press), stopWaiting };
    pointer.held.set(button, held);
    return held;
  }

  /** Brings a press to where its pointer is. */
  #follow(pointer: Pointer, held: Held, movement: Movement | undefined): boolean {
    const { press, drag } = held;
    const sample = pointer.hover.last;
    let consumed = false;
    if (!press.target.remains()) return this.#end(pointer, held, true);
    if (drag.isDueAt(sample, movement)) {
      if (isFinger(sample)) fingerDragged(press, this.#fingersBeside(press));
      consumed = drag.begin(sample);
      if (!press.target.remains()) return this.#end(pointer, held, true);
    }
    return drag.moveTo(sample, movement) || consumed;
  }

  #end(pointer: Pointer, { press, drag, stopWaiting }: Held, cancelled: boolean): boolean {
    pointer.held.delete(press.button);
    stopWaiting?.();
    const consumed = press.end(pointer.hover.last, cancelled);
    return drag.end(pointer.hover.last, cancelled) || consumed;
  }

  #presses(): Press[] {
    return [...this.#pointers.values()].flatMap(({ held }) => [...held.values()].map(({ press }) => press));
  }

  #fingersBeside(finger: Press): Press[] {
    return this.#presses().filter((press) => press !== finger && isFinger(press.start));
  }

  #pinches(): Pinch[] {
    return [this.fingers?.pinch, this.trackpad?.pinch].filter((pinch) => pinch !== undefined);
  }
}
