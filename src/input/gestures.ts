import type { BusId } from "../core/keys.js";
import type { Ancestry, Outlet } from "../routing/inside.js";
import {
  Click,
  DragEnd,
  DragMove,
  DragStart,
  PointerDown,
  PointerEnter,
  type PointerInput,
  PointerLeave,
  PointerMove,
  PointerUp,
  Wheel,
} from "./events.js";
import type { Attempts } from "./listeners.js";

/** A pointer at one moment. */
export interface Sample extends Omit<PointerInput, "button"> {
  /** Whether it is over the canvas's picture. */
  readonly inside: boolean;
  /** In CSS pixels, where the drag threshold is measured, so that it feels the same at any scale. */
  readonly clientX: number;
  readonly clientY: number;
}

interface Press {
  readonly button: number;
  readonly start: Sample;
  /** The pressed node's ancestry when it was last in the scene. */
  nodes: Ancestry;
  forgotten: boolean;
  /** Where the drag has got to. Undefined until the threshold is passed. */
  dragged: Sample | undefined;
}

interface Pointer {
  last: Sample;
  /** The ancestry of the node under it. */
  over: Ancestry;
  /** By button. */
  readonly presses: Map<number, Press>;
}

const NO_BUTTON = -1;

/** Turns what pointers do into events on nodes. It knows nothing of the DOM. */
export class Gestures {
  readonly #pointers = new Map<number, Pointer>();

  constructor(
    readonly outlet: Outlet,
    readonly hitTest: (x: number, y: number) => BusId | null | undefined,
    readonly thresholdOf: (pointerType: string) => number,
    /** Takes what the user's code throws, so that no error leaves a gesture half done. */
    readonly attempts: Attempts,
  ) {}

  /** The buttons whose presses have not ended. */
  pressed(pointerId: number): number[] {
    return [...(this.#pointers.get(pointerId)?.presses.keys() ?? [])];
  }

  /** Sends the leaves and enters that bring a pointer to `sample`. */
  hover(sample: Sample): void {
    this.#arrive(sample);
  }

  down(sample: Sample, button: number): boolean {
    this.cancel(sample.pointerId, button);
    const { over, presses } = this.#arrive(sample);
    if (!over.length) return false;
    presses.set(button, { button, start: sample, nodes: over, forgotten: false, dragged: undefined });
    return this.#send(new PointerDown({ ...sample, button }), over);
  }

  move(sample: Sample): boolean {
    const pointer = this.#arrive(sample);
    let consumed = this.#send(new PointerMove({ ...sample, button: NO_BUTTON }), pointer.over);
    for (const press of pointer.presses.values()) consumed = this.#drag(pointer, press) || consumed;
    return consumed;
  }

  up(sample: Sample, button: number): boolean {
    const pointer = this.#arrive(sample);
    const press = pointer.presses.get(button);
    if (!press) return false;
    this.#drag(pointer, press);
    if (!pointer.presses.has(button)) return false;
    let consumed = this.#end(pointer, press, false);
    if (button === 0 && !press.dragged && this.#remains(press)) {
      const shared = sharedLength(press.nodes, pointer.over);
      consumed = this.#send(new Click(sample), press.nodes.slice(press.nodes.length - shared)) || consumed;
    }
    // A click or a drop often changes what is under the pointer.
    this.#arrive(sample);
    return consumed;
  }

  /** A wheel is no pointer of its own, so it enters and leaves nothing. */
  wheel(sample: Sample, deltaX: number, deltaY: number): boolean {
    return this.#send(new Wheel({ ...sample, button: NO_BUTTON, deltaX, deltaY }), this.#under(sample));
  }

  /** Ends a pointer's presses, or that of one button, where the pointer was last seen. */
  cancel(pointerId: number, button?: number): void {
    const pointer = this.#pointers.get(pointerId);
    for (const press of pointer?.presses.values() ?? []) {
      if (button === undefined || button === press.button) this.#end(pointer as Pointer, press, true);
    }
  }

  /** A pointer has left the canvas, or has ceased to be. */
  leave(pointerId: number, sample?: Sample): void {
    const pointer = this.#pointers.get(pointerId);
    if (!pointer) return;
    this.#arrive({ ...(sample ?? pointer.last), inside: false });
    if (!pointer.presses.size) this.#pointers.delete(pointerId);
  }

  /** Cancels and leaves everything. */
  reset(): void {
    for (const pointerId of this.#pointers.keys()) {
      this.cancel(pointerId);
      this.leave(pointerId);
    }
  }

  /** A node is destroyed. A press on it ends at its pointer's next event. */
  readonly forget = (node: BusId): void => {
    for (const { presses } of this.#pointers.values()) {
      for (const press of presses.values()) press.forgotten ||= press.nodes[0] === node;
    }
  };

  #arrive(sample: Sample): Pointer {
    const pointer: Pointer = this.#pointers.get(sample.pointerId) ?? { last: sample, over: [], presses: new Map() };
    this.#pointers.set(sample.pointerId, pointer);
    const before = pointer.over;
    const after = this.#under(sample);
    pointer.last = sample;
    pointer.over = after;
    if (before.length === after.length && sharedLength(before, after) === after.length) return pointer;

    const [was, is] = [new Set(before), new Set(after)];
    const init = { ...sample, button: NO_BUTTON };
    for (const [depth, node] of before.entries()) {
      if (!is.has(node)) this.#send(new PointerLeave(init), before.slice(depth), false);
    }
    for (const [depth, node] of [...after.entries()].reverse()) {
      if (!was.has(node)) this.#send(new PointerEnter(init), after.slice(depth), false);
    }
    return pointer;
  }

  #under({ x, y, inside }: Sample): Ancestry {
    const find = (): Ancestry | undefined => {
      const node = inside ? this.hitTest(x, y) : undefined;
      return node === undefined || node === null ? undefined : this.outlet.ancestry(node);
    };
    return this.attempts.run(find) ?? [];
  }

  /** Brings a press to where its pointer is. */
  #drag(pointer: Pointer, press: Press): boolean {
    if (!this.#remains(press)) return this.#end(pointer, press, true);
    const { last } = pointer;
    const { start } = press;
    let consumed = false;
    if (!press.dragged) {
      const distance = Math.hypot(last.clientX - start.clientX, last.clientY - start.clientY);
      if (distance <= this.thresholdOf(start.pointerType)) return false;
      press.dragged = start;
      consumed = this.#send(new DragStart(dragFields(press, last)), press.nodes);
      if (!this.#remains(press)) return this.#end(pointer, press, true);
    }
    const [dx, dy] = [last.x - press.dragged.x, last.y - press.dragged.y];
    if (dx === 0 && dy === 0) return consumed;
    press.dragged = last;
    return this.#send(new DragMove({ ...dragFields(press, last), dx, dy }), press.nodes) || consumed;
  }

  /** A node that has left the scene is told along its old ancestry, so that its ancestors can tidy up. */
  #end({ last, presses }: Pointer, press: Press, cancelled: boolean): boolean {
    const init = { ...dragFields(press, last), cancelled };
    const consumed = this.#send(new PointerUp(init), press.nodes);
    const dropped = !!press.dragged && this.#send(new DragEnd(init), press.nodes);
    presses.delete(press.button);
    return consumed || dropped;
  }

  /** Whether the pressed node is still under the same root. It may have moved to another parent. */
  #remains(press: Press): boolean {
    if (press.forgotten) return false;
    const nodes = this.attempts.run(() => this.outlet.ancestry(press.nodes[0] as BusId));
    if (!nodes || nodes.at(-1) !== press.nodes.at(-1)) return false;
    press.nodes = nodes;
    return true;
  }

  #send(event: PointerInput, nodes: Ancestry, bubbles = true): boolean {
    return nodes.length > 0 && this.attempts.run(() => this.outlet.deliver(event, nodes, bubbles)) === true;
  }
}

const dragFields = ({ button, start }: Press, sample: Sample): Partial<DragStart> => ({
  ...sample,
  button,
  startX: start.x,
  startY: start.y,
});

/** How many nodes two ancestries share, counted from the root. */
function sharedLength(a: Ancestry, b: Ancestry): number {
  let length = 0;
  while (length < a.length && length < b.length && a.at(-1 - length) === b.at(-1 - length)) length++;
  return length;
}
