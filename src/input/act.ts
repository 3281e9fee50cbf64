import type { BusId } from "../core/keys.js";
import { Walk } from "../core/seam.js";
import type { Ancestry } from "../routing/outlet.js";
import { type Channel, send } from "./channel.js";

/**
 * Sends the events of one act that has a beginning and an end: a hover, a press, a drag, a pinch, a key or a control.
 * On a bus or in a tree they all go to the act's nodes. With layers:
 *
 * - A layer that saw the beginning sees the end, even if it is covered or gone by then, or another consumes the end.
 * - A layer that was kept from the beginning sees nothing of the act.
 * - A layer that is pushed meanwhile sees the rest, so that a press can push the layer that waits for its release.
 */
export class Act {
  /** The layers that saw the beginning, from the top down. */
  #witnesses: readonly BusId[] = [];
  readonly #keptOut = new Set<BusId>();

  /** `whole` is the act that this one is a part of, as a drag is of a press. A layer that is out of that is out of this. */
  constructor(
    readonly channel: Channel,
    readonly whole?: Act,
  ) {}

  get witnesses(): readonly BusId[] {
    return this.#witnesses;
  }

  begin(event: object, nodes: Ancestry, bubbles = true): boolean {
    const present = this.channel.outlet.stack?.all() ?? [];
    this.#witnesses = this.#admitted();
    const { consumed, visited } = this.#send(event, nodes, bubbles, this.#witnesses);
    this.#witnesses = visited;
    for (const layer of present) if (!visited.includes(layer)) this.#keptOut.add(layer);
    return consumed;
  }

  /** Sends what lies between the beginning and the end. */
  carryOn(event: object, nodes: Ancestry): boolean {
    return this.#send(event, nodes, true, this.#admitted()).consumed;
  }

  /** Sends what a newer layer would take for a new act: a click, a long press, a key's repeat. */
  tellWitnesses(event: object, nodes: Ancestry): boolean {
    const layers = this.#admitted().filter((layer) => this.#witnesses.includes(layer));
    return this.#send(event, nodes, true, layers).consumed;
  }

  /** `makeEnd` is given true for the witnesses that the end does not reach in the usual way. */
  end(makeEnd: (isCutOff: boolean) => object, nodes: Ancestry, bubbles = true): boolean {
    const { consumed, visited } = this.#send(makeEnd(false), nodes, bubbles, this.#admitted());
    const cutOff = this.#witnesses.filter((layer) => !visited.includes(layer));
    for (const layer of cutOff) this.#keptOut.add(layer);
    this.#tellEach(makeEnd, cutOff);
    return consumed;
  }

  /** Ends the act early for the witnesses that are covered or gone, with each of `ends` in turn. */
  dismissCovered(ends: readonly (() => object)[]): void {
    const reached = this.channel.outlet.stack?.reached() ?? [];
    const covered = this.#witnesses.filter((layer) => !reached.includes(layer));
    this.#witnesses = this.#witnesses.filter((layer) => reached.includes(layer));
    for (const layer of covered) this.#keptOut.add(layer);
    for (const makeEnd of ends) this.#tellEach(makeEnd, covered);
  }

  #admitted(): readonly BusId[] {
    const candidates = this.whole ? this.whole.#admitted() : (this.channel.outlet.stack?.reached() ?? []);
    return candidates.filter((layer) => !this.#keptOut.has(layer));
  }

  /** A consume ends a delivery, so the layers below it get another. */
  #tellEach(makeEnd: (isCutOff: boolean) => object, layers: readonly BusId[]): void {
    let left = layers;
    while (left.length > 0) left = left.slice(this.#walk(makeEnd(true), left).visited.length);
  }

  #send(event: object, nodes: Ancestry, bubbles: boolean, layers: readonly BusId[]): Sent {
    if (!this.channel.outlet.stack) return { consumed: send(this.channel, event, nodes, bubbles), visited: [] };
    return nodes.length > 0 && layers.length > 0 ? this.#walk(event, layers) : { consumed: false, visited: [] };
  }

  #walk(event: object, layers: readonly BusId[]): Sent {
    const walk = new Walk(this.channel.outlet.bus, "layers", layers);
    const consumed = this.channel.steps.attempt(() => walk.deliver(event));
    // A delivery that threw may have been consumed too.
    const last = consumed === false ? -1 : layers.indexOf(walk.current as BusId);
    return { consumed: consumed === true, visited: last < 0 ? layers : layers.slice(0, last + 1) };
  }
}

interface Sent {
  readonly consumed: boolean;
  /** The layers that it got to. */
  readonly visited: readonly BusId[];
}
