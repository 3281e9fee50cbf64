import {
  createContext,
  createElement,
  type ReactElement,
  type ReactNode,
  useContext,
  useEffect,
  useState,
} from "react";
import { checkPublishId } from "../core/checks.js";
import { mistake } from "../core/errors.js";
import type { BusId, PublishId } from "../core/keys.js";
import { checkOptions } from "../core/warnings.js";
import type { Layers } from "../routing/layers.js";
import { layerOrderOf, type MountedLayer } from "./layer-order.js";
import { useShown } from "./use-shown.js";

const Parent = /* @__PURE__ */ createContext<MountedLayer | undefined>(undefined);

/**
 * Keeps `id` on `layers` while the component is mounted and not hidden. The layer goes above the existing layers, and
 * below those of any `<Layer>` nested inside it.
 */
export function Layer<Id extends BusId>(props: {
  layers: Layers<Id>;
  id: PublishId<NoInfer<Id>>;
  /** Lets no event through to the layers below, consumed or not. */
  modal?: boolean;
  children?: ReactNode;
}): ReactElement {
  checkOptions(props, "<Layer>", ["layers", "id", "modal", "children"]);
  const { layers, id, modal = false, children } = props;
  if (typeof layers?.push !== "function" || !layers.dispatch) mistake("layers", "what new Layers() made", layers);
  checkPublishId(id);
  const order = layerOrderOf(layers as unknown as Layers);
  const parent = useContext(Parent);
  const [layer] = useState<MountedLayer>({ parent, id, modal, isShown: true });

  useShown((isShown) => order.setShown(layer, isShown), [order, layer]);
  useEffect(() => order.update(layer, id, modal), [order, layer, id, modal]);
  useEffect(() => {
    order.add(layer);
    return () => order.remove(layer);
  }, [order, layer]);

  return createElement(Parent.Provider, { value: layer }, children);
}
