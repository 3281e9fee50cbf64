import { ANY, type BusId, type EventClass } from "../../core/keys.js";
import { registeredOn, routeKind, targetOf } from "../../core/seam.js";
import type { Ancestry, Outlet } from "../../routing/outlet.js";
import { Act } from "../act.js";
import { type Channel, noNode, SCENE } from "../channel.js";
import { type EarlierKey, KeyDown, KeyInput, KeyUp } from "../events/key.js";
import { consumedNativeEvents } from "../listeners.js";
import { NO_MATCH } from "./chord.js";
import type { KeyListener } from "./held-keys.js";
import { altGraphLeeway } from "./native-key.js";
import { awaitsNextStep, RecentKeys } from "./sequences.js";
import { LEEWAY_NEEDED } from "./shortcut-mark.js";

/** A held key whose first `KeyDown` has been sent. */
interface SentKey {
  readonly key: string;
  /** The nodes that got the `KeyDown`. The `KeyUp` goes to them too, even if the focus has moved. */
  readonly nodes: Ancestry;
  readonly act: Act;
  readonly earlier: readonly EarlierKey[] | undefined;
}

/** Sends the `KeyDown` and `KeyUp` events of one keyboard. */
export class KeySender implements KeyListener {
  readonly recent = new RecentKeys();
  /** The held keys, by key ID. */
  readonly #sent = new Map<string, SentKey>();

  constructor(
    readonly channel: Channel,
    readonly aim: (native: KeyboardEvent) => BusId | undefined,
    readonly preventDefault: boolean,
  ) {}

  down(keyId: string, key: KeyInput, native: KeyboardEvent): void {
    const nodes = this.channel.steps.attempt(() => this.#nodesOf(native)) ?? noNode(this.channel.outlet);
    const first = this.#sent.get(keyId);
    const earlier = first ? first.earlier : this.recent.stepsBefore(key, native.timeStamp);
    const down = this.#make(KeyDown, { ...key, earlier }, nodes, native);
    let consumed: boolean;
    if (first) consumed = first.act.sendToWitnesses(down, nodes);
    else {
      const act = new Act(this.channel);
      this.#sent.set(keyId, { key: key.key, nodes, act, earlier });
      this.recent.add(down, native.timeStamp);
      consumed = act.begin(down, nodes);
    }
    if (consumed) consumedNativeEvents.add(native);
    // The browser must not act on the Mod+K of "Mod+K Mod+S", but a field must still get its letters.
    const isStep = awaitsNextStep(down) && (!down.typing || down.ctrlKey || down.metaKey);
    if ((consumed || isStep) && this.preventDefault) native.preventDefault();
  }

  up(keyId: string, key: KeyInput, native?: KeyboardEvent): void {
    const { nodes, act } = this.#sent.get(keyId) as SentKey;
    this.#sent.delete(keyId);
    const consumed = act.end(() => this.#make(KeyUp, key, nodes, native), nodes);
    if (consumed && this.preventDefault) native?.preventDefault();
  }

  #nodesOf(native: KeyboardEvent): Ancestry {
    const id = this.aim(native);
    return id === undefined ? noNode(this.channel.outlet) : this.channel.outlet.ancestry(id);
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

type Condition = { readonly [LEEWAY_NEEDED]?: (event: KeyInput, ...conditionArgs: readonly unknown[]) => number };

/**
 * One key press can match several shortcuts. Ctrl and "-" on a French keyboard is "Mod+-" by its character, and "Mod+6"
 * by its position. A condition cannot see the other shortcuts, so this function looks at every shortcut on the event's
 * path, and returns the leeway that lets only the closest one pass.
 */
function chooseLeeway(event: KeyInput, { bus, stack }: Outlet, nodes: Ancestry): number {
  const onTheWay = (stack?.reached() ?? [SCENE]).flatMap((layer) => (layer === SCENE ? nodes : [layer]));
  const ids = new Set<BusId>([ANY, ...onTheWay]);
  let closest = NO_MATCH;
  for (const id of ids) {
    for (const idClass of classesOf(id)) ids.add(idClass);
    const types = [event.constructor as EventClass, KeyInput];
    for (const action of types.flatMap((type) => registeredOn(bus, { type, id }))) {
      if (routeKind(bus as never, action)) ids.add(targetOf(action));
      const leewayNeeded = (action.condition as Condition | undefined)?.[LEEWAY_NEEDED];
      if (leewayNeeded) closest = Math.min(closest, leewayNeeded(event, ...action.conditionArgs));
    }
  }
  return closest === NO_MATCH ? event.leeway : closest;
}

/** The class of an ID that is an object, and its superclasses. Their actions run at that ID too. */
function* classesOf(id: BusId): Generator<object> {
  if (typeof id !== "object") return;
  for (let prototype = Object.getPrototypeOf(id); prototype; prototype = Object.getPrototypeOf(prototype)) {
    if (prototype.constructor?.prototype === prototype) yield prototype.constructor;
  }
}
