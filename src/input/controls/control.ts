import type { BusId } from "../../core/keys.js";
import type { Ancestry } from "../../routing/outlet.js";
import { Act } from "../act.js";
import { ControlDown, ControlMove, ControlUp } from "../events/control.js";
import { REST } from "./bindings.js";
import type { Vector } from "./inputs.js";
import type { LocalPlayer } from "./player.js";

/** A control from its `ControlDown` to its `ControlUp`. */
interface Activation {
  readonly act: Act;
  readonly nodes: Ancestry;
  /**
   * The layers that events could reach at the last update. Each change of layers makes a new array, so `===` finds one.
   */
  reached: readonly BusId[] | undefined;
}

/** Sends the events of one control. */
export class Control {
  #value = REST;
  #use: Activation | undefined;

  constructor(
    readonly player: LocalPlayer,
    readonly name: string,
    readonly isDirected: boolean,
  ) {}

  /** The value for the game. It is zero if a layer above the game is modal, or consumed the `ControlDown`. */
  get value(): Vector {
    return this.#hasGameSeenIt() && !this.player.isCovered ? this.#value : REST;
  }

  /**
   * Sends the events for a new value and for any change of layers. Returns whether an event for the value was consumed.
   */
  update(value: Vector): boolean {
    this.#followLayers();
    if (value.x === this.#value.x && value.y === this.#value.y) return false;
    if (value.x === 0 && value.y === 0) return this.#end();

    this.#value = value;
    const consumed = !this.#use && this.#begin();
    // An action of the ControlDown may have released the control already.
    if (!this.isDirected || !this.#use) return consumed;
    return this.#use.act.sendUpdate(new ControlMove(this.#fields(this.#value)), this.#use.nodes) || consumed;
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
    use.act.dismissCovered(this.#ends(), use.nodes);
    // A direction that is held while a menu closes starts again, so that the game gets it. A button does not, because
    // that button may be what closed the menu.
    if (this.#use === use && this.isDirected && !this.player.isCovered && !this.#hasGameSeenIt()) this.#end();
  }

  #end(): boolean {
    const { act, nodes } = this.#use as Activation;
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
