import { type Box, type Diagram, type Edge, PROBLEM_COLOR } from "./diagram.js";

/** Within quotes, Graphviz still reads backslash sequences and HTML entities. */
const quoted = (text: string): string => `"${text.replace(/["\\]/g, "\\$&").replaceAll("&", "&amp;")}"`;

const RED = `, color="${PROBLEM_COLOR}", fontcolor="${PROBLEM_COLOR}"`;
const STYLES: Record<Box["kind"], string> = {
  id: ', style=filled, fillcolor="#ddeaff"',
  action: ", style=rounded",
  empty: ", style=dashed",
  problem: `, style=dashed${RED}`,
};

const edgeText = ({ from, to, label, traced, loops }: Edge): string =>
  `  ${from} -> ${to} [label=${quoted(label)}${traced ? ", style=dashed" : ""}${loops ? RED : ""}];`;

export function toDot({ frames, edges }: Diagram): string {
  return [
    "digraph eventfall {",
    '  graph [rankdir=LR, fontname="Helvetica", labeljust=l, style=rounded, color=gray];',
    '  node [shape=box, fontname="Helvetica", fontsize=12];',
    '  edge [fontname="Helvetica", fontsize=10];',
    ...frames.flatMap(({ key, label, boxes }) => [
      `  subgraph cluster_${key} {`,
      `    label=${quoted(label)};`,
      ...boxes.map((box) => `    ${box.key} [label=${quoted(box.label)}${STYLES[box.kind]}];`),
      "  }",
    ]),
    ...edges.map(edgeText),
    "}",
  ].join("\n");
}
