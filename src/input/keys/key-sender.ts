import type { BusId } from "../../core/keys.js";
import type { Ancestry } from "../../routing/outlet.js";
import { Act } from "../act.js";
import type { Channel } from "../channel.js";
import { type EarlierKey, KeyDown, type KeyInput, KeyUp } from "../events/key.js";
import { consumedNatives } from "../listeners.js";
import { chooseLeeway } from "./closest-shortcut.js";
import type { KeyListener } from "./held-keys.js";
import { altGraphLeeway } from "./native-key.js";
import { awaitsNextStep, RecentKeys } from "./sequences.js";

/** A key from its first `KeyDown`. */
interface Sent {
  readonly key: string;
  /** Where that went. The `KeyUp` goes there too, even if the focus has moved. */
  readonly nodes: Ancestry;
  readonly act: Act;
  readonly earlier: readonly EarlierKey[] | undefined;
}

/** Sends the `KeyDown` and `KeyUp` events of one keyboard. */
export class KeySender implements KeyListener {
  readonly recent = new RecentKeys();
  /** By place. */
  readonly #sent = new Map<string, Sent>();

  constructor(
    readonly channel: Channel,
    readonly aim: (native: KeyboardEvent) => BusId | undefined,
    readonly preventDefault: boolean,
  ) {}

  down(place: string, key: KeyInput, native: KeyboardEvent): void {
    const nodes = this.channel.steps.attempt(() => this.#nodesOf(native)) ?? [];
    const first = this.#sent.get(place);
    const earlier = first ? first.earlier : this.recent.stepsBefore(key, native.timeStamp);
    const down = this.#make(KeyDown, { ...key, earlier }, nodes, native);
    let consumed: boolean;
    if (first) consumed = first.act.tellWitnesses(down, nodes);
    else {
      const act = new Act(this.channel);
      this.#sent.set(place, { key: key.key, nodes, act, earlier });
      this.recent.add(down, native.timeStamp);
      consumed = act.begin(down, nodes);
    }
    if (consumed) consumedNatives.add(native);
    // The browser must not act on the Mod+K of "Mod+K Mod+S", but a field must still get its letters.
    const isStep = awaitsNextStep(down) && (!down.typing || down.ctrlKey || down.metaKey);
    if ((consumed || isStep) && this.preventDefault) native.preventDefault();
  }

  up(place: string, key: KeyInput, native?: KeyboardEvent): void {
    const { nodes, act } = this.#sent.get(place) as Sent;
    this.#sent.delete(place);
    const consumed = act.end(() => this.#make(KeyUp, key, nodes, native), nodes);
    if (consumed && this.preventDefault) native?.preventDefault();
  }

  #nodesOf(native: KeyboardEvent): Ancestry {
    const id = this.aim(native);
    return id === undefined ? [] : this.channel.outlet.ancestry(id);
  }

  #make<E extends KeyInput>(
    type: new (init: Partial<KeyDown>) => E,
    fields: Partial<KeyDown>,
    nodes: Ancestry,
    native: KeyboardEvent | undefined,
  ): E {
    const leeway =
      altGraphLeeway(native, [...this.#sent.values()]) ?? chooseLeeway(new type(fields), this.channel.outlet, nodes);
    return new type({ ...fields, leeway });
  }
}
