// The player's side of the game: three layers of input, over one round after another.
import { Bus, Layers, type Unsubscribe } from "eventfall";
import { Click, ControlDown, PointerDown, PointerMove } from "eventfall/input";
import type { ControlName } from "./controls.js";
import { Aim, Explosion } from "./events.js";
import { type GameId, Round } from "./rules.js";
import type { Point } from "./terrain.js";

export const BLAST_RADIUS = 46;
const SIGHT_SPEED = 420;

export type State = "playing" | "paused" | "won" | "lost";

const isControl = (down: ControlDown, name: ControlName): boolean => down.name === name;

export class Game {
  readonly bus = new Bus<GameId>();
  readonly layers = new Layers(this.bus);
  round = new Round(this.bus);
  state: State = "playing";
  /** Takes away the modal layer that is over the play. */
  #uncover: Unsubscribe | undefined;

  constructor() {
    const { bus } = this;
    this.layers.push("play");
    bus.on(PointerMove, "play", (move) => this.#aim(move), { name: "aim" });
    // A press has a place, which a control lacks. It is consumed, so that it is no control as well.
    bus.on(PointerDown, "play", (down) => this.#fire(down), { name: "fire" });
    bus.on(PointerDown, "play", bus.consume);
    this.#onControl("play", "fire", () => this.#fire(this.round.world.sight));
    for (const layer of ["play", "pause"] as const) this.#onControl(layer, "pause", () => this.togglePause());
    this.#onControl("end", "restart", () => this.#restart());
    // The press that ends the game starts no new one, since a layer gets a click only if it saw the press.
    bus.on(Click, "end", () => this.#restart(), { name: "restart" });
  }

  /** One frame. `steer` is the direction in which the player pushes the sight. */
  step(seconds: number, steer: Point): void {
    if (this.state !== "playing") return;
    const { world } = this.round;
    const way = SIGHT_SPEED * seconds;
    if (steer.x || steer.y) this.#aim({ x: world.sight.x + steer.x * way, y: world.sight.y + steer.y * way });
    this.round.step(seconds);
    if (world.health === 0) this.#cover("lost", "end");
    else if (world.squads.every(({ units }) => units.size === 0)) this.#cover("won", "end");
  }

  togglePause(): void {
    if (this.state === "playing") this.#cover("paused", "pause");
    else if (this.state === "paused") this.#resume();
  }

  #onControl(layer: GameId, name: ControlName, act: () => void): void {
    const action = (): void => {
      act();
      this.bus.consume();
    };
    this.bus.on(ControlDown, layer, action, { name, condition: isControl, conditionArgs: [name] });
  }

  /** A mouse reports more often than the screen shows, and only the last place matters. */
  #aim({ x, y }: Point): void {
    this.round.frame.post(new Aim({ x, y }), this.round.world, { coalesce: true });
  }

  #fire(at: Point): void {
    const { world, frame } = this.round;
    this.#aim(at);
    if (world.charges < 1) return;
    world.charges--;
    frame.post(new Explosion({ x: at.x, y: at.y, radius: BLAST_RADIUS }), world);
  }

  #cover(state: State, layer: GameId): void {
    this.state = state;
    this.#uncover = this.layers.push(layer, { modal: true });
  }

  #resume(): void {
    this.state = "playing";
    this.#uncover?.();
  }

  #restart(): void {
    this.round.end();
    this.round = new Round(this.bus);
    this.round.start();
    this.#resume();
  }
}
