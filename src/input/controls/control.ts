import type { BusId } from "../../core/keys.js";
import type { Ancestry, Outlet } from "../../routing/outlet.js";
import { Act } from "../act.js";
import type { Channel } from "../channel.js";
import { ControlDown, ControlMove, ControlUp } from "../events/control.js";
import { StepRunner } from "../step-runner.js";
import { REST } from "./bindings.js";
import type { Vector } from "./inputs.js";

/** Where one player's controls go. */
export class LocalPlayer implements Channel {
  readonly steps = new StepRunner();

  /** With layers, `id` is the game's layer. */
  constructor(
    readonly outlet: Outlet,
    readonly id: BusId | undefined,
    readonly aim: () => BusId,
    readonly pad: number | undefined,
  ) {}

  /** The game's layer. `isDown` and `value` report the controls as this layer gets them. */
  get layer(): BusId | undefined {
    return this.id ?? this.outlet.stack?.all().at(-1);
  }

  /** Whether a modal layer lies over the game. */
  get isCovered(): boolean {
    return this.outlet.stack?.reached().includes(this.layer as BusId) === false;
  }
}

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
    const { outlet, steps, aim } = this.player;
    const nodes = steps.attempt(() => outlet.ancestry(aim())) ?? [];
    this.#use = { act: new Act(this.player), nodes, reached: outlet.stack?.reached() };
    return this.#use.act.begin(new ControlDown(this.#fields(this.#value)), nodes);
  }

  #hasGameSeenIt(): boolean {
    const { outlet, layer } = this.player;
    return !outlet.stack || !!this.#use?.act.witnesses.includes(layer as BusId);
  }

  #followLayers(): void {
    const use = this.#use;
    const reached = this.player.outlet.stack?.reached();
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
