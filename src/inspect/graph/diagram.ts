// Turns the outline into boxes and edges for the Mermaid and DOT writers. Keys are generated, so they never contain a
// user's text.

import { distinct } from "../grouping.js";
import { countText } from "../text.js";
import type { ActionLine, Arrow, Outline, OutlineNode } from "./outline.js";
import type { Station } from "./stations.js";
import { lackOf } from "./text.js";

export interface Box {
  readonly key: string;
  readonly kind: "id" | "action" | "empty" | "problem";
  readonly label: string;
}

export interface Edge {
  readonly from: string;
  readonly to: string;
  readonly label: string;
  /** The edge is a hop or a publish that a trace saw, and not a registration. */
  readonly traced: boolean;
  readonly loops: boolean;
}

export interface Diagram {
  /** One for each class. */
  readonly frames: { key: string; label: string; boxes: Box[] }[];
  readonly edges: Edge[];
}

export const PROBLEM_COLOR = "#d1242f";

const words = (...all: (string | false | undefined)[]): string => all.filter(Boolean).join(" ");

export function toDiagram({ classes }: Outline): Diagram {
  const keys = new Map<Station, string>();
  /** An edge may lead to a box that is not drawn yet. */
  const pending: (Omit<Edge, "to"> & { to: string | Station[] })[] = [];
  let boxes: Box[] = [];
  let serial = 0;

  function box(kind: Box["kind"], label: string): string {
    const key = `n${serial++}`;
    boxes.push({ key, kind, label });
    return key;
  }

  function addNode({ label, stations, lines }: OutlineNode): void {
    const key = box("id", label);
    for (const station of stations) keys.set(station, key);
    for (const line of lines) addLine(key, line);
  }

  function addLine(from: string, { condition, action, tags, isRoute, arrows }: ActionLine): void {
    const label = words(isRoute && action, condition && `if ${condition}`, tags.length > 0 && `[${tags.join(", ")}]`);
    const source = isRoute ? from : box("action", action);
    if (!isRoute) pending.push({ from, to: source, label, traced: false, loops: false });
    for (const arrow of arrows) addArrow(source, arrow, isRoute ? label : undefined);
  }

  function addArrow(from: string, arrow: Arrow, routeLabel: string | undefined): void {
    const { kind, type, count, loops, targets, child } = arrow;
    const lack = lackOf(arrow);
    const to = targets.length
      ? targets
      : box(lack?.[0] === "problem" ? "problem" : "empty", words(arrow.label, lack?.[1]));
    const label = words(
      kind !== "route" && kind,
      type,
      routeLabel,
      count > 0 && `×${countText(count)}`,
      loops && "⚠ loop",
    );
    pending.push({ from, to, label, traced: routeLabel === undefined, loops });
    if (child) addNode(child);
  }

  const frames = classes.map(({ name, roots }, index) => {
    boxes = [];
    for (const root of roots) addNode(root);
    return { key: `c${index}`, label: name, boxes };
  });
  const edges = pending.flatMap(({ to, ...edge }) => {
    const ends = typeof to === "string" ? [to] : distinct(to.map((station) => keys.get(station) as string));
    return ends.map((end) => ({ ...edge, to: end }));
  });
  return { frames, edges };
}
