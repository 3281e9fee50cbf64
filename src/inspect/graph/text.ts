import type { StoredAction } from "../../core/types.js";
import { ROUTE_SIGNS } from "../names.js";
import { countText } from "../text.js";
import type { Arrow, ClassTree, Line, Node, Outline } from "./outline.js";

/** A stretch of a line. The panel gives each role a colour. */
export type Part = readonly [
  role: "class" | "id" | "condition" | "action" | "word" | "note" | "count" | "problem",
  text: string,
];

/** A line of the tree, with those under it. */
export interface Twig {
  readonly parts: Part[];
  /** The EventActions that it stands for. */
  readonly actions: readonly StoredAction[];
  readonly children: Twig[];
  /** For a line that shows a publish: the name of the class. */
  readonly publishes?: string;
}

const VERBS = { ...ROUTE_SIGNS, hop: "⇢", publish: "⇢ publishes", dispatch: "⇢ dispatches" } as const;
const PROBLEMS = { nothing: "leads nowhere", any: "leads nowhere but to ANY" } as const;
const NOTES = { nothing: "nothing matches", any: "only ANY matches", subclasses: "for subclasses only" } as const;

/** The note on an arrow that has no place at its end. Only for a route is that a problem. */
export function lackOf({ kind, lack }: Arrow): Part | undefined {
  if (!lack) return undefined;
  if (lack !== "subclasses" && (kind === "route" || kind === "branch")) return ["problem", `⚠ ${PROBLEMS[lack]}`];
  return ["note", `(${NOTES[lack]})`];
}

export const twigOfClass = ({ name, roots }: ClassTree): Twig => ({
  parts: [["class", name]],
  actions: [],
  children: roots.map(twigOfRoot),
});

function twigOfRoot({ label, lines, continues }: Node): Twig {
  const parts: Part[] = [["id", label]];
  if (continues) parts.push(["note", "(continued)"]);
  return { parts, actions: [], children: lines.map(twigOfLine) };
}

function twigOfLine({ condition, action, tags, actions, isRoute, arrows }: Line): Twig {
  const parts: Part[] = [];
  if (condition) parts.push(["word", "if"], ["condition", condition]);
  if (condition && action) parts.push(["word", "then"]);
  if (action) parts.push(["action", action]);
  const twigs = arrows.map(twigOfArrow);
  const route = isRoute ? twigs[0] : undefined;
  if (route) parts.push(...route.parts);
  if (tags.length) parts.push(["note", `[${tags.join(", ")}]`]);
  return { parts, actions, children: route?.children ?? twigs };
}

function twigOfArrow(arrow: Arrow): Twig {
  const { kind, type, label, count, loops, child } = arrow;
  const parts: Part[] = [["word", VERBS[kind]]];
  if (type) parts.push(["class", type], ["word", "at"]);
  parts.push(["id", label]);
  if (count) parts.push(["count", `×${countText(count)}`]);
  const lack = lackOf(arrow);
  if (lack) parts.push(lack);
  else if (loops && (!child || type)) parts.push(["problem", "⚠ loop"]);
  else if (!child && !type) parts.push(["note", "(shown elsewhere)"]);
  return {
    parts,
    actions: [],
    children: child?.lines.map(twigOfLine) ?? [],
    publishes: kind === "publish" ? type : undefined,
  };
}

export const textOf = (parts: readonly Part[]): string => parts.map(([, text]) => text).join(" ");

export function toText({ classes, problems }: Outline): string {
  if (!classes.length) return "No EventAction is registered.";
  const blocks = classes.map((tree) => {
    const lines: string[] = [];
    draw(twigOfClass(tree), "", "", lines);
    return lines.join("\n");
  });
  if (problems.length) blocks.push(problems.map(({ message }) => `⚠ ${message}`).join("\n"));
  return blocks.join("\n\n");
}

function draw({ parts, children }: Twig, lead: string, indent: string, lines: string[]): void {
  lines.push(lead + textOf(parts));
  children.forEach((child, index) => {
    const isLast = index === children.length - 1;
    draw(child, indent + (isLast ? "└─ " : "├─ "), indent + (isLast ? "   " : "│  "), lines);
  });
}
