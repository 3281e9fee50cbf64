// The player's side of the game: three layers of input, over one round after another.
import { Bus, Layers, type Unsubscribe } from "eventfall";
import { Click, KeyDown, PointerDown, PointerMove, shortcut } from "eventfall/input";
import { Aim, Explosion } from "./events.js";
import { type GameId, Round } from "./rules.js";
import type { Point } from "./terrain.js";

export const BLAST_RADIUS = 46;
const SIGHT_SPEED = 420;

export type State = "playing" | "paused" | "won" | "lost";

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
    bus.on(PointerDown, "play", (down) => this.#fire(down), { name: "fire" });
    this.#onKey("play", "Space", "fire", () => this.#fire(this.round.world.sight));
    for (const layer of ["play", "pause"] as const) this.#onKey(layer, "P", "togglePause", () => this.togglePause());
    this.#onKey("end", "Enter", "restart", () => this.#restart());
    // The press that ends the game must not start the next, so it takes a click that began afterwards.
    bus.on(PointerDown, "end", () => bus.on(Click, "end", this.#restart, { once: true }), { name: "armRestart" });
  }

  /** One frame. `steer` is the direction in which held keys push the sight. */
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

  #onKey(layer: GameId, keys: string, name: string, act: () => void): void {
    const action = ({ repeat }: KeyDown): void => {
      if (!repeat) act();
      this.bus.consume();
    };
    this.bus.on(KeyDown, layer, action, { name, condition: shortcut, conditionArgs: [keys] });
  }

  /** A mouse reports more often than the screen shows, and only the last place matters. */
  #aim({ x, y }: Point): void {
    this.round.frame.post(new Aim(x, y), this.round.world, { coalesce: true });
  }

  #fire(at: Point): void {
    const { world, frame } = this.round;
    this.#aim(at);
    if (world.charges < 1) return;
    world.charges--;
    frame.post(new Explosion(at.x, at.y, BLAST_RADIUS), world);
  }

  #cover(state: State, layer: GameId): void {
    this.state = state;
    this.#uncover = this.layers.push(layer, { modal: true });
  }

  #resume(): void {
    this.state = "playing";
    this.#uncover?.();
  }

  readonly #restart = (): void => {
    this.bus.clear({ type: Click, id: "end" });
    this.round.end();
    this.round = new Round(this.bus);
    this.round.start();
    this.#resume();
  };
}
