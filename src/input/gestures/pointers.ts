import type { BusId } from "../../core/keys.js";
import { send } from "../channel.js";
import { PointerMove, Wheel } from "../events/pointer.js";
import { Clicks, fingerDragged, fingerLanded } from "./click.js";
import { FingerPinch } from "./finger-pinch.js";
import type { Gesture } from "./gesture.js";
import { Hover } from "./hover.js";
import type { Pinch } from "./pinch.js";
import { Press } from "./press.js";
import { type Movement, NO_BUTTON, type PointerSample, type Scene } from "./scene.js";
import { TrackpadPinch } from "./trackpad-pinch.js";

interface Pointer {
  readonly hover: Hover;
  /** The presses in progress, by button. */
  readonly held: Map<number, Press>;
}

/** What the gestures ask and tell the code that feeds them. */
export interface PointersHost {
  /** Whether a press that has passed the threshold may become a drag now. */
  mayDrag(pointerId: number): boolean;
  onDragStartConsumed(pointerId: number): void;
  onLongPressConsumed(): void;
}

const isFinger = ({ pointerType }: PointerSample): boolean => pointerType === "touch";

/** Tracks each pointer, and passes its input to the gestures. A method returns true if an event was consumed. */
export class Pointers {
  /** `fingers` and `trackpad` are defined only with the option `gestures`. */
  readonly fingers: FingerPinch | undefined;
  readonly trackpad: TrackpadPinch | undefined;
  readonly #pointers = new Map<number, Pointer>();
  readonly #clicks = new Clicks();

  constructor(
    readonly scene: Scene,
    readonly hasGestures: boolean,
    readonly host: PointersHost,
  ) {
    if (!hasGestures) return;
    this.fingers = new FingerPinch(scene, (pointerId) => this.cancel(pointerId, 0));
    this.trackpad = new TrackpadPinch(scene);
  }

  get hasPress(): boolean {
    return this.#presses().length > 0;
  }

  /** The buttons whose presses have not ended. */
  pressed(pointerId: number): number[] {
    return this.#pressesOf(pointerId).map(({ button }) => button);
  }

  isDragging(pointerId: number): boolean {
    return this.#pressesOf(pointerId).some(({ drag }) => drag.hasBegun);
  }

  /** Whether a pointer has a press that is not a drag, but can become one. */
  isAwaitingDrag(pointerId: number): boolean {
    const presses = this.#pressesOf(pointerId);
    return presses.some(({ drag, start }) => !drag.hasBegun && Number.isFinite(this.scene.thresholdOf(start)));
  }

  /** The buttons that were down when a pointer was last seen. */
  lastButtons(pointerId: number): number {
    return this.#pointers.get(pointerId)?.hover.last.buttons ?? 0;
  }

  /** Notes where a pointer is, and updates its hover. */
  arrive(sample: PointerSample): Pointer {
    const pointer = this.#pointers.get(sample.pointerId) ?? { hover: new Hover(this.scene, sample), held: new Map() };
    this.#pointers.set(sample.pointerId, pointer);
    pointer.hover.moveTo(sample);
    return pointer;
  }

  down(sample: PointerSample, button: number): boolean {
    this.cancel(sample.pointerId, button);
    const pointer = this.arrive(sample);
    const press = pointer.hover.over.length > 0 ? this.#hold(pointer, button) : undefined;
    if (isFinger(sample)) {
      if (press) fingerLanded(press, this.#fingersBeside(press));
      this.fingers?.land(sample, press);
    }
    return press?.begin() ?? false;
  }

  move(sample: PointerSample, movement: Movement): boolean {
    const pointer = this.arrive(sample);
    const move = new PointerMove({ ...this.scene.locate(sample), ...movement, button: NO_BUTTON });
    let { consumed } = send(this.scene, move, pointer.hover.over);
    if (this.fingers?.move(sample)) consumed = true;
    for (const press of pointer.held.values()) if (this.#follow(pointer, press, movement)) consumed = true;
    return consumed;
  }

  up(sample: PointerSample, button: number): boolean {
    const pointer = this.arrive(sample);
    this.fingers?.move(sample);
    this.fingers?.lift(sample.pointerId, false);
    const press = pointer.held.get(button);
    if (press) this.#follow(pointer, press, undefined);
    if (!press || !pointer.held.has(button)) return false;
    const consumed = this.#end(pointer, press, false);
    const clicked = this.#clicks.release(press, sample, pointer.hover.over);
    // A click or a drop often changes what is under the pointer.
    this.arrive(sample);
    return consumed || clicked;
  }

  /** A wheel event does not move a pointer, so it sends no `PointerEnter` or `PointerLeave`. */
  wheel(sample: PointerSample, deltaX: number, deltaY: number): boolean {
    if (this.trackpad && sample.ctrlKey) return this.trackpad.wheel(sample, deltaY);
    const wheel = new Wheel({ ...this.scene.locate(sample), button: NO_BUTTON, deltaX, deltaY });
    return send(this.scene, wheel, this.scene.under(sample)).consumed;
  }

  /** Ends the press of one button, where the pointer was last seen. */
  cancel(pointerId: number, button: number): void {
    const pointer = this.#pointers.get(pointerId);
    const press = pointer?.held.get(button);
    if (pointer && press) this.#end(pointer, press, true);
  }

  /** Ends all that a pointer is pressing, dragging or pinching. Its hover goes on. */
  cancelPointer(pointerId: number): void {
    this.fingers?.lift(pointerId, true);
    for (const button of this.pressed(pointerId)) this.cancel(pointerId, button);
  }

  /** Ends every press, drag and pinch. The trackpad keeps its ended pinch, and so ignores the rest of that gesture. */
  cancelAll(): void {
    for (const pointerId of this.#pointers.keys()) this.cancelPointer(pointerId);
    this.trackpad?.pinch?.end(true);
  }

  /** A pointer has left the element. */
  leave(sample: PointerSample): void {
    const pointer = this.#pointers.get(sample.pointerId);
    pointer?.hover.moveTo({ ...sample, inside: false });
    if (pointer?.held.size === 0) this.#pointers.delete(sample.pointerId);
  }

  /**
   * Cancels the presses of a pointer whose events will no longer arrive. A mouse or a pen that was only hovering keeps
   * its hover, unless `isGone` is true.
   */
  lose(pointerId: number, isGone: boolean): void {
    const pointer = this.#pointers.get(pointerId);
    const buttons = this.pressed(pointerId);
    this.cancelPointer(pointerId);
    if (pointer && (isGone || buttons.length > 0 || isFinger(pointer.hover.last))) this.leave(pointer.hover.last);
  }

  /** Repeats the hit test for every pointer at its last position. */
  refresh(): void {
    for (const pointer of this.#pointers.values()) {
      const { last } = pointer.hover;
      // A pointer that is outside and not pressed may have moved on unseen, so its last position says nothing.
      pointer.hover.moveTo(last.inside || pointer.held.size > 0 ? this.scene.surface.remeasure(last) : last);
      for (const press of pointer.held.values()) {
        if (!press.remains()) this.#end(pointer, press, true);
        // The camera or a scrolling ancestor may have moved the scene under a drag.
        else press.drag.moveTo(pointer.hover.last, undefined);
      }
    }
    for (const pinch of this.#pinches()) pinch.check();
  }

  /** Cancels every gesture, and ends every hover. */
  reset(): void {
    for (const pointerId of this.#pointers.keys()) this.lose(pointerId, true);
    this.trackpad?.end(true);
  }

  /**
   * The tree has forgotten `node`. A press or a pinch on it is cancelled at the pointer's next event, or at a refresh.
   */
  readonly forget = (node: BusId): void => {
    for (const gesture of this.#gestures()) gesture.forget(node);
  };

  /** The layers have changed. A gesture that a modal layer has interrupted does not resume when that layer closes. */
  readonly shutOutCovered = (): void => {
    for (const { act } of this.#gestures()) act.shutOutCovered();
  };

  #hold({ hover, held }: Pointer, button: number): Press {
    const press = new Press(this.scene, hover.over, hover.last, button);
    if (this.hasGestures) press.awaitLongPress(hover, this.host.onLongPressConsumed);
    held.set(button, press);
    return press;
  }

  /**
   * Starts or continues the drag of a press at the pointer's position. Cancels the press if its node has left the
   * scene.
   */
  #follow(pointer: Pointer, press: Press, movement: Movement | undefined): boolean {
    const { drag } = press;
    const sample = pointer.hover.last;
    let consumed = false;
    if (!press.remains()) return this.#end(pointer, press, true);
    if (drag.isDueAt(sample, movement)) {
      if (isFinger(sample)) fingerDragged(press, this.#fingersBeside(press));
      press.isTap = false;
      if (!this.host.mayDrag(sample.pointerId)) return false;
      consumed = drag.begin(sample);
      if (consumed) this.host.onDragStartConsumed(sample.pointerId);
      if (!press.remains()) return this.#end(pointer, press, true);
    }
    return drag.moveTo(sample, movement) || consumed;
  }

  #end(pointer: Pointer, press: Press, cancelled: boolean): boolean {
    pointer.held.delete(press.button);
    return press.end(pointer.hover.last, cancelled);
  }

  #gestures(): Gesture[] {
    return [...this.#presses(), ...this.#pinches()];
  }

  #presses(): Press[] {
    return [...this.#pointers.values()].flatMap(({ held }) => [...held.values()]);
  }

  #pressesOf(pointerId: number): Press[] {
    return [...(this.#pointers.get(pointerId)?.held.values() ?? [])];
  }

  #fingersBeside(finger: Press): Press[] {
    return this.#presses().filter((press) => press !== finger && isFinger(press.start));
  }

  #pinches(): Pinch[] {
    return [this.fingers?.pinch, this.trackpad?.pinch].filter((pinch) => pinch !== undefined);
  }
}
