import type { BusId } from "../core/keys.js";
import type { Ancestry } from "../routing/outlet.js";
import { type Channel, send } from "./channel.js";

/**
 * An act is a series of events with a beginning and an end: a hover, a press, a drag, a pinch, a key or a control. On a
 * bus or in a tree, all its events go to the act's nodes. With layers, where a tree below the layers counts as the
 * lowest layer, three rules apply.
 *
 * A layer that got the first event also gets the last one, even if the layer is covered or removed by then, or another
 * layer consumes that event.
 *
 * A layer that was on the stack but did not get the first event gets no event of the act.
 *
 * A layer that is pushed during the act gets the remaining events, so a press can push a layer that waits for its
 * release.
 */
export class Act {
  /** The layers that got the first event, from the top down. */
  witnesses: readonly BusId[] = [];
  readonly #keptOut = new Set<BusId>();

  /**
   * `whole` is the act that contains this one, as a press contains a drag. A layer kept out of `whole` is kept out here
   * too.
   */
  constructor(
    readonly channel: Channel,
    readonly whole?: Act,
  ) {}

  begin(event: object, nodes: Ancestry, bubbles = true): boolean {
    const present = this.channel.outlet.stack?.all() ?? [];
    this.witnesses = this.#admitted();
    const { consumed, visited } = send(this.channel, event, nodes, bubbles, this.witnesses);
    this.witnesses = visited;
    for (const layer of present) if (!visited.includes(layer)) this.#keptOut.add(layer);
    return consumed;
  }

  /** Sends an event between the first and the last, such as a `DragMove`. */
  sendUpdate(event: object, nodes: Ancestry): boolean {
    return send(this.channel, event, nodes, true, this.#admitted()).consumed;
  }

  /**
   * Sends an event only to the layers that got the first event. A newer layer would mistake a click, a long press or a
   * key repeat for new input.
   */
  sendToWitnesses(event: object, nodes: Ancestry): boolean {
    const layers = this.#admitted().filter((layer) => this.witnesses.includes(layer));
    return send(this.channel, event, nodes, true, layers).consumed;
  }

  /**
   * Sends the last event. A witness that is covered, removed, or below a layer that consumes the event gets an event of
   * its own, made by `makeEnd(true)`.
   */
  end(makeEnd: (isCutOff: boolean) => object, nodes: Ancestry, bubbles = true): boolean {
    const { consumed, visited } = send(this.channel, makeEnd(false), nodes, bubbles, this.#admitted());
    const cutOff = this.witnesses.filter((layer) => !visited.includes(layer));
    for (const layer of cutOff) this.#keptOut.add(layer);
    this.#sendToEach(makeEnd, cutOff, nodes, bubbles);
    return consumed;
  }

  /**
   * Ends the act early for the witnesses that are now covered or removed. They get one event from each function in
   * `ends`.
   */
  dismissCovered(ends: readonly (() => object)[], nodes: Ancestry): void {
    const reached = this.channel.outlet.stack?.reached() ?? [];
    const covered = this.witnesses.filter((layer) => !reached.includes(layer));
    this.witnesses = this.witnesses.filter((layer) => reached.includes(layer));
    for (const layer of covered) this.#keptOut.add(layer);
    for (const makeEnd of ends) this.#sendToEach(makeEnd, covered, nodes, true);
  }

  /**
   * Keeps the layers that a modal layer now covers out of the rest of the act, even after the modal layer has gone.
   * Those that got the first event still get the last one, as cut off.
   */
  shutOutCovered(): void {
    const { stack } = this.channel.outlet;
    const reached = stack?.reached() ?? [];
    for (const layer of stack?.all() ?? []) if (!reached.includes(layer)) this.#keptOut.add(layer);
  }

  #admitted(): readonly BusId[] {
    const candidates = this.whole ? this.whole.#admitted() : (this.channel.outlet.stack?.reached() ?? []);
    return candidates.filter((layer) => !this.#keptOut.has(layer));
  }

  /** Makes sure that each of `layers` gets an end. If one consumes it, the layers below get a new delivery. */
  #sendToEach(
    makeEnd: (isCutOff: boolean) => object,
    layers: readonly BusId[],
    nodes: Ancestry,
    bubbles: boolean,
  ): void {
    let left = layers;
    while (left.length > 0) left = left.slice(send(this.channel, makeEnd(true), nodes, bubbles, left).visited.length);
  }
}
