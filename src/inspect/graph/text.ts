import type { StoredAction } from "../../core/types.js";
import { ROUTE_SIGNS } from "../names.js";
import { countText } from "../text.js";
import type { ActionLine, Arrow, ClassTree, Outline, OutlineNode } from "./outline.js";
import { leadsNowhere } from "./stations.js";

/** A piece of a line's text. The panel gives each role its own colour. */
export type Part = readonly [
  role: "class" | "id" | "condition" | "action" | "word" | "note" | "count" | "problem",
  text: string,
];

/** A line of the tree, with those under it. */
export interface TreeItem {
  readonly parts: Part[];
  /** The EventActions that it stands for. */
  readonly actions: readonly StoredAction[];
  readonly children: TreeItem[];
  /** For a line that shows a publish: the name of the class. */
  readonly publishes?: string;
}

const VERBS = {
  ...ROUTE_SIGNS,
  hop: "⇢",
  publish: "⇢ publishes",
  dispatch: "⇢ dispatches",
  broadcast: "⇢ broadcasts",
} as const;
const PROBLEMS = { nothing: "leads nowhere", any: "leads nowhere but to ANY" } as const;
const NOTES = {
  nothing: "nothing matches",
  any: "only ANY matches",
  subclasses: "for subclasses only",
  class: "handled under its class",
  condition: "may be handled under ANY",
} as const;

/** The note for an arrow that leads to no EventAction. That is marked as a problem only if the arrow is a route. */
export function lackOf({ kind, lack }: Arrow): Part | undefined {
  if (!lack) return undefined;
  if (leadsNowhere(lack) && (kind === "route" || kind === "branch")) return ["problem", `⚠ ${PROBLEMS[lack]}`];
  return ["note", `(${NOTES[lack]})`];
}

export const classItem = ({ name, roots }: ClassTree): TreeItem => ({
  parts: [["class", name]],
  actions: [],
  children: roots.map(rootItem),
});

function rootItem({ label, lines, continues }: OutlineNode): TreeItem {
  const parts: Part[] = [["id", label]];
  if (continues) parts.push(["note", "(continued)"]);
  return { parts, actions: [], children: lines.map(lineItem) };
}

function lineItem({ condition, action, tags, actions, isRoute, arrows }: ActionLine): TreeItem {
  const parts: Part[] = [];
  if (condition) parts.push(["word", "if"], ["condition", condition]);
  if (condition && action) parts.push(["word", "then"]);
  if (action) parts.push(["action", action]);
  const treeItems = arrows.map(arrowItem);
  const route = isRoute ? treeItems[0] : undefined;
  if (route) parts.push(...route.parts);
  if (tags.length) parts.push(["note", `[${tags.join(", ")}]`]);
  return { parts, actions, children: route?.children ?? treeItems };
}

function arrowItem(arrow: Arrow): TreeItem {
  const { kind, type, label, count, loops, child, targets } = arrow;
  const parts: Part[] = [["word", VERBS[kind]]];
  if (type) parts.push(["class", type], ["word", "at"]);
  parts.push(["id", label]);
  if (count) parts.push(["count", `×${countText(count)}`]);
  const lack = lackOf(arrow);
  if (lack) parts.push(lack);
  else if (loops && (!child || type)) parts.push(["problem", "⚠ loop"]);
  else if (!child && !type && targets.length > 0) parts.push(["note", "(shown elsewhere)"]);
  return {
    parts,
    actions: [],
    children: child?.lines.map(lineItem) ?? [],
    publishes: kind === "publish" || kind === "broadcast" ? type : undefined,
  };
}

export const partsText = (parts: readonly Part[]): string => parts.map(([, text]) => text).join(" ");

export function toText({ classes, problems }: Outline): string {
  if (!classes.length) return "No EventAction is registered.";
  const blocks = classes.map((tree) => {
    const lines: string[] = [];
    draw(classItem(tree), "", "", lines);
    return lines.join("\n");
  });
  if (problems.length) blocks.push(problems.map(({ message }) => `⚠ ${message}`).join("\n"));
  return blocks.join("\n\n");
}

function draw({ parts, children }: TreeItem, lead: string, indent: string, lines: string[]): void {
  lines.push(lead + partsText(parts));
  children.forEach((child, index) => {
    const isLast = index === children.length - 1;
    draw(child, indent + (isLast ? "└─ " : "├─ "), indent + (isLast ? "   " : "│  "), lines);
  });
}
