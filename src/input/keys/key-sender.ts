import type { BusId } from "../../core/keys.js";
import type { Ancestry } from "../../routing/inside.js";
import { Audience, type Channel } from "../audience.js";
import { type EarlierKey, KeyDown, type KeyInput, KeyUp } from "../events/key.js";
import { consumedNatives } from "../listeners.js";
import { hasAltGraph } from "./fields.js";
import type { KeyListener } from "./held-keys.js";
import { SHIFT_IMPLIED } from "./layout.js";
import { chooseLeeway } from "./leeway.js";
import { awaitsNextStep, RecentKeys } from "./sequences.js";

/** A key from its first `KeyDown`. */
interface Sent {
  readonly key: string;
  /** Where that went. The `KeyUp` goes there too, even if the focus has moved. */
  readonly nodes: Ancestry;
  readonly audience: Audience;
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
    if (first) consumed = first.audience.tellWitnesses(down, nodes);
    else {
      const audience = new Audience(this.channel);
      this.#sent.set(place, { key: key.key, nodes, audience, earlier });
      this.recent.add(down, native.timeStamp);
      consumed = audience.begin(down, nodes);
    }
    if (consumed) consumedNatives.add(native);
    // The browser must not act on the Mod+K of "Mod+K Mod+S", but a field must still get its letters.
    const isStep = awaitsNextStep(down) && (!down.typing || down.ctrlKey || down.metaKey);
    if ((consumed || isStep) && this.preventDefault) native.preventDefault();
  }

  up(place: string, key: KeyInput, native?: KeyboardEvent): void {
    const { nodes, audience } = this.#sent.get(place) as Sent;
    this.#sent.delete(place);
    const consumed = audience.end(() => this.#make(KeyUp, key, nodes, native), nodes);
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
    // WebKitGTK has no flag for AltGr, but does report its key.
    const isAltGraph =
      (native && hasAltGraph(native)) || [...this.#sent.values()].some(({ key }) => key === "AltGraph");
    const leeway = isAltGraph ? SHIFT_IMPLIED : chooseLeeway(new type(fields), this.channel.outlet, nodes);
    return new type({ ...fields, leeway });
  }
}
