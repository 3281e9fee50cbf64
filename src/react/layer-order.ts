import type { BusId } from "../core/keys.js";
import type { Layers } from "../routing/layers.js";

/** The state of one `<Layer>` component. */
export interface MountedLayer {
  /** The state of the enclosing `<Layer>`. */
  readonly parent: MountedLayer | undefined;
  id: BusId;
  modal: boolean;
  /** False while Suspense hides the component. The layer then keeps its position here, but is taken off the Layers. */
  isShown: boolean;
  /** Takes the layer off the Layers. */
  pop?: () => void;
}

const orders = new WeakMap<Layers, LayerOrder>();

export function layerOrderOf(layers: Layers): LayerOrder {
  const order = orders.get(layers) ?? new LayerOrder(layers);
  orders.set(layers, order);
  return order;
}

/**
 * Keeps the `<Layer>` components of one Layers in order. Layers can only push on top, so after a change to one layer,
 * all the layers above it are pushed again.
 */
class LayerOrder {
  /** From the bottom up. */
  readonly #mounted: MountedLayer[] = [];
  /**
   * The layers that were removed since the last microtask. StrictMode removes a layer and adds it again at once, which
   * must not change its position.
   */
  readonly #leaving = new Set<MountedLayer>();

  constructor(readonly layers: Layers) {}

  /**
   * Puts `layer` on top, but below the layers nested inside it. React runs their effects first, so they are already
   * here.
   */
  add(layer: MountedLayer): void {
    if (!this.#leaving.delete(layer)) {
      const firstWithin = this.#mounted.findIndex((other) => isWithin(other, layer) && !this.#leaving.has(other));
      this.#mounted.splice(firstWithin < 0 ? this.#mounted.length : firstWithin, 0, layer);
    }
    this.#pushFrom(layer);
  }

  /** Changes a layer's ID or modality, and keeps its position. */
  update(layer: MountedLayer, id: BusId, modal: boolean): void {
    Object.assign(layer, { id, modal });
    if (this.#mounted.includes(layer)) this.#pushFrom(layer);
  }

  setShown(layer: MountedLayer, isShown: boolean): void {
    layer.isShown = isShown;
    if (!isShown) layer.pop?.();
    else if (this.#mounted.includes(layer)) this.#pushFrom(layer);
  }

  remove(layer: MountedLayer): void {
    layer.pop?.();
    layer.pop = undefined;
    this.#leaving.add(layer);
    void Promise.resolve().then(() => {
      if (this.#leaving.delete(layer)) this.#mounted.splice(this.#mounted.indexOf(layer), 1);
    });
  }

  #pushFrom(lowest: MountedLayer): void {
    const moving = this.#mounted
      .slice(this.#mounted.indexOf(lowest))
      .filter((layer) => layer.isShown && !this.#leaving.has(layer));
    // All are taken off first. Otherwise a modal layer would cover those above it for a moment, and cancel their drags.
    for (const layer of moving) layer.pop?.();
    for (const layer of moving) layer.pop = this.layers.push(layer.id, { modal: layer.modal });
  }
}

const isWithin = ({ parent }: MountedLayer, outer: MountedLayer): boolean =>
  parent === outer || (!!parent && isWithin(parent, outer));
