import type { BusId } from "../../core/keys.js";
import type { Ancestry } from "../../routing/outlet.js";
import type { Channel } from "../channel.js";

/** Where one player's controls go. */
export class LocalPlayer {
  /** With layers, `id` is the game's layer. */
  constructor(
    readonly channel: Channel,
    readonly id: BusId | undefined,
    readonly aim: () => BusId,
    readonly pad: number | undefined,
  ) {}

  /** The game's layer. `isDown` and `value` report the controls as this layer gets them. */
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
