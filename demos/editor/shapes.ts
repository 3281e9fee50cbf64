// The editor's own scene graph. It knows nothing of the bus, and the bus needs only `parent`.
import { insideRect } from "eventfall/input";

export interface Point {
  x: number;
  y: number;
}

export interface Rect extends Point {
  width: number;
  height: number;
}

export class Shape {
  parent: Shape | undefined;
  /** From back to front. */
  readonly children: Shape[] = [];
  /** How many pointers are over it. */
  hovers = 0;
  /** What recordings and the inspector call it. */
  readonly name: string;
  /** In the board's coordinates. */
  readonly rect: Rect;
  title: string;

  constructor(name: string, rect: Rect = { x: 0, y: 0, width: 0, height: 0 }, title = "") {
    this.name = name;
    this.rect = rect;
    this.title = title;
  }

  add<Child extends Shape>(child: Child, index = this.children.length): Child {
    child.detach();
    child.parent = this;
    this.children.splice(index, 0, child);
    return child;
  }

  detach(): void {
    this.parent?.children.splice(this.parent.children.indexOf(this), 1);
    this.parent = undefined;
  }

  /** The frontmost and innermost shape at `point`. A card that is being dragged hides nothing. */
  at(point: Point): Shape | undefined {
    if (!insideRect(point, this.rect) || (this instanceof Card && this.dragged)) return undefined;
    for (const child of this.children.toReversed()) {
      const hit = child.at(point);
      if (hit) return hit;
    }
    return this;
  }

  /** This shape and all below it. */
  all(): Shape[] {
    return [this, ...this.children.flatMap((child) => child.all())];
  }
}

export class Button extends Shape {}

/** Holds other panels. */
export class Panel extends Shape {}

export class Card extends Shape {
  readonly cross: Button = this.add(new Button(`delete ${this.name}`));
  colour = 0;
  dragged = false;

  moveTo(x: number, y: number): void {
    Object.assign(this.rect, { x, y });
    Object.assign(this.cross.rect, { x: x + this.rect.width - 32, y: y + 6, width: 26, height: 26 });
  }
}

const PADDING = 10;
const HEADING = 40;
const CARD_HEIGHT = 62;

/** A panel that holds cards. */
export class Lane extends Panel {
  readonly plus: Button = this.add(
    new Button(`add to ${this.name}`, {
      x: this.rect.x + this.rect.width - 36,
      y: this.rect.y + 7,
      width: 26,
      height: 26,
    }),
  );

  get cards(): Card[] {
    return this.children.filter((child) => child instanceof Card);
  }

  /** Takes `card`, above the first of the others that is lower than `y`. */
  take(card: Card, y = Number.POSITIVE_INFINITY): void {
    const from = card.parent;
    card.detach();
    const next = this.cards.find(({ rect }) => rect.y + rect.height / 2 > y);
    this.add(card, next && this.children.indexOf(next));
    for (const lane of [from, this]) if (lane instanceof Lane) lane.arrange();
  }

  /** Stacks the cards, which overlap when there are too many. */
  arrange(): void {
    const { cards, rect } = this;
    const room = rect.height - HEADING - PADDING - CARD_HEIGHT;
    const step = Math.min(CARD_HEIGHT + 8, room / Math.max(1, cards.length - 1));
    for (const [index, card] of cards.entries()) {
      Object.assign(card.rect, { width: rect.width - 2 * PADDING, height: CARD_HEIGHT });
      if (!card.dragged) card.moveTo(rect.x + PADDING, rect.y + HEADING + index * step);
    }
  }
}

/** Is drawn over the board, and is no part of its tree. It gets its input as a layer. */
export class Dialog extends Shape {
  isOpen = false;
  readonly box: Shape = this.add(new Shape("dialog box", { x: 280, y: 225, width: 400, height: 170 }));
  readonly cancel: Button = this.box.add(new Button("cancel", { x: 456, y: 337, width: 96, height: 36 }, "Cancel"));
  readonly confirm: Button = this.box.add(new Button("confirm", { x: 562, y: 337, width: 96, height: 36 }, "Delete"));
}
