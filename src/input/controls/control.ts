import type { BusId } from "../../core/keys.js";
import type { Ancestry } from "../../routing/inside.js";
import { Audience, type Channel } from "../audience.js";
import { ControlDown, ControlMove, ControlUp } from "../events/control.js";
import { REST } from "./bindings.js";
import type { Vector } from "./inputs.js";

/** Where one player's controls go. */
export class Player {
  /** With layers, `id` is the game's layer. */
  constructor(
    readonly channel: Channel,
    readonly id: BusId | undefined,
    readonly aim: () => BusId,
    readonly pad: number | undefined,
  ) {}

  /** The layer whose view of the controls `isDown` and `value` give. */
  get layer(): BusId | undefined {
    return this.id ?? this.channel.outlet.stack?.all().at(-1);
  }

  /** Whether a modal layer lies over the game. */
  get isCovered(): boolean {
    return this.channel.outlet.stack?.reached().includes(this.layer as BusId) === false;
  }

  nodes(): Ancestry {
    return this.channel.steps.attempt(() => this.channel.outlet.ancestry(this.aim())) ?? [];
  }
}

/** A control from its `ControlDown` to its `ControlUp`. */
interface Use {
  readonly audience: Audience;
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
    return this.#use.audience.carryOn(new ControlMove(this.#fields(this.#value)), this.#use.nodes) || consumed;
  }

  #begin(): boolean {
    const { channel } = this.player;
    const nodes = this.player.nodes();
    this.#use = { audience: new Audience(channel), nodes, reached: channel.outlet.stack?.reached() };
    return this.#use.audience.begin(new ControlDown(this.#fields(this.#value)), nodes);
  }

  #hasGameSeenIt(): boolean {
    const { channel, layer } = this.player;
    return !channel.outlet.stack || !!this.#use?.audience.witnesses.includes(layer as BusId);
  }

  #followLayers(): void {
    const use = this.#use;
    const reached = this.player.channel.outlet.stack?.reached();
    if (!use || use.reached === reached) return;
    use.reached = reached;
    use.audience.dismissCovered(this.#ends());
    // A direction that is held as a menu closes begins anew. A button does not: it may be what closed the menu.
    if (this.#use === use && this.isDirected && !this.player.isCovered && !this.#hasGameSeenIt()) this.#end();
  }

  #end(): boolean {
    const { audience, nodes } = this.#use as Use;
    this.#value = REST;
    this.#use = undefined;
    const results = this.#ends().map((makeEnd) => audience.end(makeEnd, nodes));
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
