import { fitted, font } from "../shared/canvas.js";
import { type Board, COLOURS, SIZE } from "./kanban-board.js";
import { type Button, type Card, type Dialog, Lane, Panel, type Point, type Rect } from "./shapes.js";

export const PALETTE = {
  panel: "#11151d",
  lane: "#171d28",
  laneUnderDrag: "#1a2a40",
  card: "#222a39",
  cardHovered: "#2d374b",
  rule: "#2a3342",
  text: "#e6ecf5",
  dim: "#8a96a8",
  accent: "#7cbcff",
  danger: "#e5485a",
} as const;

/** Draws a board. */
export class Painter {
  /** Where each card was last drawn, so that it glides to its new place. */
  readonly #drawnAt = new WeakMap<Card, Point>();
  #context: CanvasRenderingContext2D;
  #gliding = false;
  readonly canvas: HTMLCanvasElement;
  readonly board: Board;

  constructor(canvas: HTMLCanvasElement, board: Board) {
    this.canvas = canvas;
    this.board = board;
    this.#context = fitted(canvas, SIZE);
  }

  /** Returns whether another frame is needed. */
  paint(): boolean {
    const { board } = this;
    const dragged = board.cards.filter((card) => card.dragged);
    this.#context = fitted(this.canvas, SIZE);
    const { x, y, zoom } = board.camera;
    this.#context.transform(zoom, 0, 0, zoom, -x * zoom, -y * zoom);
    this.#gliding = false;
    for (const shape of board.all()) {
      if (shape instanceof Lane) this.#lane(shape, dragged.length > 0 && shape.hovers > 0);
      else if (shape instanceof Panel) this.#panel(shape);
    }
    for (const card of [...board.cards.filter((each) => !each.dragged), ...dragged]) this.#card(card);
    if (board.dialog.isOpen) this.#dialog(board.dialog);
    return this.#gliding;
  }

  #panel({ rect, name }: Panel): void {
    this.#box(rect, 16, PALETTE.panel, "#1d2431");
    this.#text(name, rect.x + 22, rect.y + 27, PALETTE.text, font(17, 700));
  }

  #lane({ rect, name, cards, plus }: Lane, isUnderDrag: boolean): void {
    this.#box(rect, 12, isUnderDrag ? PALETTE.laneUnderDrag : PALETTE.lane, isUnderDrag ? PALETTE.accent : undefined);
    const width = this.#text(name.toUpperCase(), rect.x + 14, rect.y + 21, PALETTE.dim, font(12, 700));
    this.#box({ x: rect.x + width + 22, y: rect.y + 11, width: 24, height: 18 }, 9, PALETTE.rule);
    this.#text(String(cards.length), rect.x + width + 34, rect.y + 21, PALETTE.text, font(11, 700), "center");
    this.#icon(plus, "+");
  }

  #card(card: Card): void {
    const context = this.#context;
    const { rect } = card;
    const at = this.#glide(card);
    const colour = COLOURS[card.colour] as string;
    const isSelected = card === this.board.selected;
    context.save();
    context.translate(at.x, at.y);
    if (card.dragged) {
      context.rotate(-0.035);
      Object.assign(context, { shadowColor: "#000c", shadowBlur: 30, shadowOffsetY: 12 });
    }
    const fill = card.hovers > 0 || card.dragged ? PALETTE.cardHovered : PALETTE.card;
    this.#box({ ...rect, x: 0, y: 0 }, 10, fill, isSelected ? colour : "#303a4c");
    context.shadowColor = "transparent";
    this.#box({ x: 11, y: 12, width: 5, height: rect.height - 24 }, 2.5, colour);
    this.#text(this.#clipped(card.title, font(15, 600), rect.width - 62), 27, 23, PALETTE.text, font(15, 600));
    this.#text(card.name, 27, 43, colour, font(12));
    context.translate(-rect.x, -rect.y);
    if ((card.hovers > 0 || isSelected) && !card.dragged) this.#icon(card.cross, "×");
    context.restore();
  }

  #glide(card: Card): Point {
    const { x, y } = card.rect;
    const from = this.#drawnAt.get(card) ?? { x, y };
    const isThere = card.dragged || Math.hypot(x - from.x, y - from.y) < 1;
    const at = isThere ? { x, y } : { x: from.x + (x - from.x) * 0.35, y: from.y + (y - from.y) * 0.35 };
    this.#gliding ||= !isThere;
    this.#drawnAt.set(card, at);
    return at;
  }

  #dialog({ rect, title, box, cancel, confirm }: Dialog): void {
    const { x, y, width } = box.rect;
    this.#box(rect, 16, "#05070bc0");
    this.#box(box.rect, 16, PALETTE.card, "#3d4960");
    this.#text(this.#clipped(title, font(19, 700), width - 48), x + 24, y + 38, PALETTE.text, font(19, 700));
    this.#text("Enter deletes it, and Escape keeps it.", x + 24, y + 70, PALETTE.dim, font(14));
    for (const button of [cancel, confirm]) {
      const at = button.rect;
      this.#box(
        at,
        9,
        button === confirm ? PALETTE.danger : PALETTE.cardHovered,
        button.hovers > 0 ? "#fff" : undefined,
      );
      this.#text(button.title, at.x + at.width / 2, at.y + at.height / 2 + 1, "#fff", font(14, 700), "center");
    }
  }

  #icon({ rect, hovers }: Button, sign: string): void {
    if (hovers > 0) this.#box(rect, 7, "#ffffff20");
    this.#text(sign, rect.x + 13, rect.y + 14, hovers > 0 ? PALETTE.text : PALETTE.dim, font(18), "center");
  }

  #box({ x, y, width, height }: Rect, radius: number, fill: string, stroke = "transparent"): void {
    const context = Object.assign(this.#context, { fillStyle: fill, strokeStyle: stroke, lineWidth: 1.5 });
    context.beginPath();
    context.roundRect(x + 0.75, y + 0.75, width - 1.5, height - 1.5, radius);
    context.fill();
    context.stroke();
  }

  /** Returns the text's width. */
  #text(text: string, x: number, y: number, colour: string, face: string, align: CanvasTextAlign = "left"): number {
    const context = Object.assign(this.#context, {
      fillStyle: colour,
      font: face,
      textAlign: align,
      textBaseline: "middle",
    });
    context.fillText(text, x, y);
    return context.measureText(text).width;
  }

  #clipped(text: string, face: string, width: number): string {
    const letters = [...text];
    let shown = text;
    this.#context.font = face;
    while (this.#context.measureText(shown).width > width && letters.pop()) shown = `${letters.join("")}…`;
    return shown;
  }
}
