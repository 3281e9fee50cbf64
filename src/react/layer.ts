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
import { pileOf, type Sheet } from "./pile.js";

const Parent = /* @__PURE__ */ createContext<Sheet | undefined>(undefined);

/** Keeps `id` on `layers` while it is mounted: above those that were there before it, and below those within it. */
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
  const pile = pileOf(layers as unknown as Layers);
  const parent = useContext(Parent);
  const [sheet] = useState<Sheet>({ parent, id, modal });

  useEffect(() => pile.update(sheet, id, modal), [pile, sheet, id, modal]);
  useEffect(() => {
    pile.add(sheet);
    return () => pile.remove(sheet);
  }, [pile, sheet]);

  return createElement(Parent.Provider, { value: sheet }, children);
}
