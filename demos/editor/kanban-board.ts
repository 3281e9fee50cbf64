import { Camera } from "./camera.js";
import { Card, Dialog, Lane, Panel, Shape } from "./shapes.js";

export const SIZE = { width: 960, height: 640 } as const;
export const COLOURS: readonly string[] = ["#7cbcff", "#c3a6ff", "#4cd68c", "#f0c36a", "#ff8f9b"];

/** Each lane's first cards, with their colours. */
const CARDS: Record<string, [string, number][]> = {
  Next: [
    ["Snap cards to a grid", 0],
    ["Undo and redo", 1],
    ["Export as SVG", 3],
  ],
  Someday: [
    ["Pinch to zoom", 0],
    ["Shared cursors", 4],
  ],
  Doing: [
    ["Drag with two fingers", 2],
    ["Keyboard shortcuts", 1],
    ["Dark theme", 3],
  ],
  Review: [["Modal dialog", 4]],
  Done: [
    ["Nested panels", 2],
    ["Hover states", 0],
    ["Hit testing", 1],
    ["Sharp on every screen", 3],
  ],
};

/** The document that is being edited. */
export class Board extends Shape {
  readonly dialog = new Dialog("dialog", { x: 0, y: 0, ...SIZE });
  readonly camera = new Camera(SIZE);
  readonly lanes: Lane[];
  selected: Card | undefined;
  /** Deleted cards stay, since a pointer still has to leave them and a recording to name them. */
  readonly #made: Card[] = [];

  constructor() {
    super("board", { x: 0, y: 0, ...SIZE });
    const backlog = this.add(new Panel("Backlog", { x: 0, y: 0, width: 310, height: 640 }));
    const sprint = this.add(new Panel("Sprint", { x: 326, y: 0, width: 634, height: 640 }));
    this.lanes = [
      backlog.add(new Lane("Next", { x: 12, y: 50, width: 286, height: 330 })),
      backlog.add(new Lane("Someday", { x: 12, y: 392, width: 286, height: 236 })),
      sprint.add(new Lane("Doing", { x: 338, y: 50, width: 299, height: 330 })),
      sprint.add(new Lane("Review", { x: 338, y: 392, width: 299, height: 236 })),
      sprint.add(new Lane("Done", { x: 649, y: 50, width: 299, height: 578 })),
    ];
    for (const lane of this.lanes)
      for (const [title, colour] of CARDS[lane.name] ?? []) this.addCard(lane, title, colour);
  }

  get cards(): Card[] {
    return this.lanes.flatMap((lane) => lane.cards);
  }

  addCard(lane: Lane, title: string, colour: number): Card {
    const card = Object.assign(new Card(`card ${this.#made.length + 1}`), { title, colour });
    this.#made.push(card);
    lane.take(card);
    return card;
  }

  named(name: string): Shape | undefined {
    return [this, this.dialog, ...this.#made].flatMap((shape) => shape.all()).find((shape) => shape.name === name);
  }
}
