import type { BusId } from "../../core/keys.js";
import type { Ancestry } from "../../routing/outlet.js";
import { Act } from "../act.js";
import { ControlDown, ControlMove, ControlUp } from "../events/control.js";
import { REST } from "./bindings.js";
import type { Vector } from "./inputs.js";
import type { Player } from "./player.js";

/** A control from its `ControlDown` to its `ControlUp`. */
interface Use {
  readonly act: Act;
  readonly nodes: Ancestry;
  /** The layers that events reached when it was last looked at. A change of layers makes a new list. */
  reached: readonly BusId[] | undefined;
}

/** Sends the events of one control. */
export class Control {
  #value = REST;
  #use: Use | undefined;

  constructor(
    readonly player: Player,
    readonly name: string,
    readonly isDirected: boolean,
  ) {}

  /** As the game sees it: at rest if a layer above has kept the control from it. */
  get value(): Vector {
    return this.#hasGameSeenIt() && !this.player.isCovered ? this.#value : REST;
  }

  /** Brings it to `value`, and up to date with the layers. Returns whether that was consumed. */
  update(value: Vector): boolean {
    this.#followLayers();
    if (value.x === this.#value.x && value.y === this.#value.y) return false;
    if (value.x === 0 && value.y === 0) return this.#end();

    this.#value = value;
    const consumed = !this.#use && this.#begin();
    // An action of the ControlDown may have ended it already.
    if (!this.isDirected || !this.#use) return consumed;
    return this.#use.act.carryOn(new ControlMove(this.#fields(this.#value)), this.#use.nodes) || consumed;
  }

  #begin(): boolean {
    const { channel } = this.player;
    const nodes = this.player.nodes();
    this.#use = { act: new Act(channel), nodes, reached: channel.outlet.stack?.reached() };
    return this.#use.act.begin(new ControlDown(this.#fields(this.#value)), nodes);
  }

  #hasGameSeenIt(): boolean {
    const { channel, layer } = this.player;
    return !channel.outlet.stack || !!this.#use?.act.witnesses.includes(layer as BusId);
  }

  #followLayers(): void {
    const use = this.#use;
    const reached = this.player.channel.outlet.stack?.reached();
    if (!use || use.reached === reached) return;
    use.reached = reached;
    use.act.dismissCovered(this.#ends());
    // A direction that is held as a menu closes begins anew. A button does not: it may be what closed the menu.
    if (this.#use === use && this.isDirected && !this.player.isCovered && !this.#hasGameSeenIt()) this.#end();
  }

  #end(): boolean {
    const { act, nodes } = this.#use as Use;
    this.#value = REST;
    this.#use = undefined;
    const results = this.#ends().map((makeEnd) => act.end(makeEnd, nodes));
    return results.includes(true);
  }

  #ends(): (() => object)[] {
    const makeUp = (): object => new ControlUp(this.#fields(REST));
    return this.isDirected ? [() => new ControlMove(this.#fields(REST)), makeUp] : [makeUp];
  }

  #fields({ x, y }: Vector): Partial<ControlDown> {
    return { name: this.name, x, y, pad: this.player.pad };
  }
}
