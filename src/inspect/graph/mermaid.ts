import { type Box, type Diagram, PROBLEM_COLOR } from "./diagram.js";

/**
 * Mermaid reads a label as Markdown, HTML, icons and formulas at once, and finds `direction TB` anywhere in a line.
 * So all that is not known to be harmless is written as an entity.
 */
const SPECIAL = /[^\p{L}\p{N} ,()…×⚠]|(?<=direction) |^ | $/gu;

const quoted = (text: string): string =>
  `"${(text || " ").replace(SPECIAL, (char) => (char === '"' ? "#quot;" : `#${char.codePointAt(0)};`))}"`;

function shape({ key, kind, label }: Box): string {
  if (kind === "action") return `${key}([${quoted(label)}])`;
  return `${key}[${quoted(label)}]${kind === "id" ? "" : `:::${kind}`}`;
}

export function toMermaid({ frames, edges }: Diagram): string {
  const loops = edges.flatMap((edge, index) => (edge.loops ? index : []));
  return [
    "flowchart LR",
    ...frames.flatMap(({ key, label, boxes }) => [
      `  subgraph ${key}[${quoted(label)}]`,
      "    direction LR",
      ...boxes.map((box) => `    ${shape(box)}`),
      "  end",
    ]),
    ...edges.map(
      ({ from, to, label, traced }) => `  ${from} ${traced ? "-.->" : "-->"}${label && `|${quoted(label)}|`} ${to}`,
    ),
    "  classDef empty stroke-dasharray:4",
    `  classDef problem stroke-dasharray:4,stroke:${PROBLEM_COLOR},color:${PROBLEM_COLOR}`,
    ...(loops.length ? [`  linkStyle ${loops} stroke:${PROBLEM_COLOR}`] : []),
  ].join("\n");
}
