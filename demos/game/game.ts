// The player's side of the game: three layers of input, over one round after another.
import { Bus, FrameQueue, Layers, type Unsubscribe } from "eventfall";
import { ControlDown, PointerDown, PointerMove } from "eventfall/input";
import type { ControlName } from "./controls.js";
import { Aim, Fire, PathFound, PathWanted, Tick } from "./events.js";
import { addRules, type GameId } from "./rules.js";
import type { Point } from "./terrain.js";
import { type Squad, World } from "./world.js";

/** In pixels a millisecond. */
const SIGHT_SPEED = 0.42;

export type State = "playing" | "paused" | "won" | "lost";

export class Game {
  readonly bus = new Bus<GameId>({ onError: (error) => (this.failure = String(error)) });
  readonly layers = new Layers(this.bus);
  world = new World();
  state: State = "playing";
  /** The last error of an action, such as one whose worker did not load. */
  failure = "";
  readonly #tree = addRules(this.bus);
  /** The player's input waits here for the next frame. */
  readonly #frame = new FrameQueue(this.bus);
  /** Takes away the modal layer that is over the play. */
  #uncover: Unsubscribe | undefined;

  constructor() {
    const { bus } = this;
    this.layers.push("play");
    for (const type of [PointerMove, PointerDown]) bus.on(type, "play", this.#aim, { name: "aim" });
    // A mouse's buttons are controls, which the player can rebind. A finger has none.
    bus.on(PointerDown, "play", this.#fire, { name: "fire", condition: ({ pointerType }) => pointerType !== "mouse" });
    this.#onControl("play", "fire", this.#fire);
    this.#onControl("play", "pause", this.proceed);
    this.#onControl("pause", "pause", this.proceed);
    this.#onControl("end", "restart", this.proceed);
    bus.on(PathFound, ({ squad, path }) => ((this.world.children[squad] as Squad).path = path), { name: "follow" });
  }

  /** Asks the planner for each squad's way. */
  giveOrders(): void {
    for (const { index, start } of this.world.children) {
      this.bus.publish(new PathWanted({ squad: index, from: start }), index);
    }
  }

  /** One frame. `steer` is the direction in which the player pushes the sight. */
  step(ms: number, steer: Point): void {
    if (this.state !== "playing") return;
    const { world } = this;
    const way = SIGHT_SPEED * ms;
    if (steer.x || steer.y) this.#aim({ x: world.sight.x + steer.x * way, y: world.sight.y + steer.y * way });
    this.#frame.flush();
    this.#tree.broadcast(new Tick({ ms }), world);
    if (world.health === 0) this.#cover("lost", "end");
    else if (world.units.length === 0) this.#cover("won", "end");
  }

  /** Pauses the game, resumes it, or starts a new round if it is over. */
  readonly proceed = (): void => {
    if (this.state === "playing") {
      this.#cover("paused", "pause");
      return;
    }
    if (this.state !== "paused") {
      this.#tree.forget(this.world);
      this.world = new World();
      this.giveOrders();
    }
    this.state = "playing";
    this.#uncover?.();
  };

  #onControl(layer: GameId, name: ControlName, act: () => void): void {
    const action = (): void => {
      act();
      this.bus.consume();
    };
    this.bus.on(ControlDown, layer, action, { name, condition: (down) => down.name === name });
  }

  /** A mouse reports more often than the screen shows, and only the last place matters. */
  readonly #aim = ({ x, y }: Point): void => this.#frame.post(new Aim({ x, y }), this.world, { coalesce: true });

  readonly #fire = (): void => this.#frame.post(new Fire(), this.world);

  #cover(state: State, layer: GameId): void {
    this.state = state;
    this.#uncover = this.layers.push(layer, { modal: true });
  }
}
