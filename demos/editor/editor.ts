// What the editor does with input. There is no DOM here, so a recording from the browser replays in Node.
import { Bus, Layers, Tree, type Unsubscribe } from "eventfall";
import {
  Click,
  DragEnd,
  DragMove,
  DragStart,
  insideRect,
  KeyDown,
  PinchEnd,
  PinchMove,
  PointerEnter,
  PointerLeave,
  PointerMove,
  shortcut,
} from "eventfall/input";
import { Announced, CancelWanted, FieldWanted, TitleTyped } from "./events.js";
import { Board, COLOURS } from "./kanban-board.js";
import { Card, Lane, type Rect, Shape } from "./shapes.js";

type Layer = "page" | "card" | "dialog";

const isMainButton = ({ button }: DragStart): boolean => button === 0;
const isDouble = ({ count }: Click): boolean => count === 2;

export class Editor {
  readonly board = new Board();
  readonly bus = new Bus<Shape | Layer>();
  /** Pointers go through the layers, and then through the shapes. */
  readonly tree = new Tree(this.bus, { parentOf: (shape: Shape) => shape.parent });
  /** The dialog takes all input while it is open. Otherwise keys go to the selected card, and then to the page. */
  readonly layers = new Layers(this.bus);
  /** How recordings name the shapes. */
  readonly ids = { encode: (shape: Shape) => shape.name, decode: (name: string) => this.board.named(name) };
  #removeCardLayer: Unsubscribe | undefined;
  /** The card that the open dialog is about. */
  #question: { card: Card; removeLayer: Unsubscribe } | undefined;

  constructor() {
    for (const card of this.board.cards) this.#wireCard(card);
    this.#wirePointers();
    this.#wireKeys();
    this.#wireDialog();
  }

  #wirePointers(): void {
    const { bus, tree, board } = this;
    this.#onClick(board, "deselect", () => this.#select(undefined));
    for (const lane of board.lanes) this.#onClick(lane.plus, "addCard", () => this.#add(lane, "New card", 0));
    const isOffCards = (): boolean => !(tree.target instanceof Card || tree.target?.parent instanceof Card);
    bus.on(DragMove, board, (drag) => board.camera.pan(drag), { condition: isOffCards, name: "pan" });
    bus.on(
      PinchMove,
      board,
      this.#consuming((pinch) => board.camera.pinch(pinch)),
      { name: "zoom" },
    );
    bus.on(PinchEnd, board, () => this.#announceZoom(), { name: "tellZoom" });
    // These two do not bubble, so each shape gets its own.
    bus.on(PointerEnter, Shape, (_, shape) => shape.hovers++, { name: "hover" });
    bus.on(PointerLeave, Shape, (_, shape) => shape.hovers--, { name: "unhover" });
  }

  #wireCard(card: Card): void {
    const { bus } = this;
    const mainButton = { condition: isMainButton };
    // The consume claims the finger, so that a second one drags another card and makes no pinch.
    bus.on(
      DragStart,
      card,
      this.#consuming(() => this.#lift(card)),
      { ...mainButton, name: "lift" },
    );
    bus.on(DragMove, card, (move) => this.#follow(card, move), { ...mainButton, name: "follow" });
    bus.on(DragEnd, card, (end) => this.#drop(card, end), { ...mainButton, name: "drop" });
    bus.on(
      Click,
      card,
      this.#consuming(() => bus.publish(new FieldWanted({ focused: true }))),
      { condition: isDouble, name: "editTitle" },
    );
    this.#onClick(card, "select", () => this.#select(card));
    this.#onClick(card.cross, "askToDelete", () => this.#askToDelete(card));
  }

  #wireKeys(): void {
    const { bus, board } = this;
    const card = (): Card => board.selected as Card;
    this.layers.push("page");
    this.#onKey("page", "N", "addCard", () => this.#add(board.selected?.parent ?? board.lanes[0], "New card", 0));
    this.#onKey("page", "Up", "select", () => this.#step(-1));
    this.#onKey("page", "Down", "select", () => this.#step(1));
    this.#onKey("page", "Escape", "escape", (key) => this.#escape(key), true);
    this.#onKey("page", "0", "resetZoom", () => this.#resetZoom());
    this.#onKey("page", "g n", "goToLane", () => this.#goTo("Next"));
    this.#onKey("page", "g d", "goToLane", () => this.#goTo("Done"));

    this.#onKey("card", "Mod+D", "copyCard", () => this.#add(card().parent, `${card().title} (copy)`, card().colour));
    this.#onKey("card", "C", "recolour", () => this.#recolour(card()));
    this.#onKey("card", "Delete", "askToDelete", () => this.#askToDelete(card()));
    this.#onKey("card", "Backspace", "askToDelete", () => this.#askToDelete(card()));
    this.#onKey("card", "Left", "moveCard", () => this.#shift(card(), -1));
    this.#onKey("card", "Right", "moveCard", () => this.#shift(card(), 1));
    this.#onKey(
      "card",
      "Enter",
      "toggleField",
      ({ typing }) => bus.publish(new FieldWanted({ focused: !typing })),
      true,
    );
    bus.on(TitleTyped, ({ text }) => this.#rename(text), { name: "rename" });
  }

  #wireDialog(): void {
    const { bus } = this;
    const { box, cancel, confirm } = this.board.dialog;
    const close = this.#consuming(() => this.#closeDialog());
    const on = ({ rect }: Shape): { condition: typeof insideRect; conditionArgs: [Rect] } => ({
      condition: insideRect,
      conditionArgs: [rect],
    });
    const hoverButtons = (move: PointerMove): void => {
      for (const button of [cancel, confirm]) button.hovers = insideRect(move, button.rect) ? 1 : 0;
    };
    bus.on(
      Click,
      "dialog",
      this.#consuming(() => this.#delete()),
      { ...on(confirm), name: "deleteCard" },
    );
    bus.on(Click, "dialog", close, { ...on(cancel), name: "closeDialog" });
    bus.on(Click, "dialog", close, { condition: (click) => !insideRect(click, box.rect), name: "closeDialog" });
    bus.on(PointerMove, "dialog", hoverButtons);
    // The browser would zoom the page.
    bus.on(PinchMove, "dialog", bus.consume);
    this.#onKey("dialog", "Enter", "deleteCard", () => this.#delete());
    this.#onKey("dialog", "Escape", "closeDialog", () => this.#closeDialog());
  }

  /** The shape takes the click, so that none of its ancestors gets it. */
  #onClick(shape: Shape, name: string, act: () => void): void {
    this.bus.on(Click, shape, this.#consuming(act), { name });
  }

  #onKey(layer: Layer, keys: string, name: string, act: (key: KeyDown) => void, whileTyping = false): void {
    const conditionArgs: [string, { whileTyping: boolean }?] = whileTyping ? [keys, { whileTyping }] : [keys];
    this.bus.on(KeyDown, layer, this.#consuming(act), { name, condition: shortcut, conditionArgs });
  }

  #consuming<E>(act: (event: E) => void): (event: E) => void {
    return (event) => {
      act(event);
      this.bus.consume();
    };
  }

  #announce(message: string): void {
    this.bus.publish(new Announced({ message }));
  }

  #select(card: Card | undefined, message = card ? `Selected “${card.title}”` : "Nothing is selected"): void {
    if (!card) this.#removeCardLayer?.();
    else if (!this.board.selected) this.#removeCardLayer = this.layers.push("card");
    this.board.selected = card;
    this.#announce(message);
  }

  /** Escape calls off any drag, and leaves the title field. With no card in hand and no typing, it deselects. */
  #escape({ typing }: KeyDown): void {
    const { bus, board } = this;
    if (typing) bus.publish(new FieldWanted({ focused: false }));
    else if (board.selected && !board.cards.some((card) => card.dragged)) this.#select(undefined);
    bus.publish(new CancelWanted());
  }

  #step(by: number): void {
    const { cards, selected } = this.board;
    this.#select(cards.at(selected ? (cards.indexOf(selected) + by) % cards.length : 0));
  }

  #goTo(name: string): void {
    this.board.camera.reset();
    this.#select(this.board.lanes.find((lane) => lane.name === name)?.cards[0]);
  }

  #resetZoom(): void {
    this.board.camera.reset();
    this.#announceZoom();
  }

  #announceZoom(): void {
    this.#announce(`Zoom ${Math.round(100 * this.board.camera.zoom)}%`);
  }

  #add(lane: Shape | undefined, title: string, colour: number): void {
    if (!(lane instanceof Lane)) return;
    const card = this.board.addCard(lane, title, colour);
    this.#wireCard(card);
    this.#select(card, `Added “${title}” to ${lane.name}`);
  }

  #rename(title: string): void {
    if (!this.board.selected) return;
    this.board.selected.title = title;
    this.#announce(`Renamed to “${title}”`);
  }

  #recolour(card: Card): void {
    card.colour = (card.colour + 1) % COLOURS.length;
    this.#announce(`Recoloured “${card.title}”`);
  }

  #lift(card: Card): void {
    card.dragged = true;
    this.#select(card);
  }

  #follow(card: Card, { dx, dy }: DragMove): void {
    card.moveTo(card.rect.x + dx, card.rect.y + dy);
  }

  #drop(card: Card, end: DragEnd): void {
    card.dragged = false;
    const { camera, lanes } = this.board;
    const lane = end.cancelled || !camera.shows(end) ? undefined : lanes.find((each) => each.at(end));
    if (lane) this.#move(card, lane, end.y);
    else if (card.parent instanceof Lane) {
      card.parent.arrange();
      this.#announce(`Put “${card.title}” back`);
    }
  }

  #shift(card: Card, by: number): void {
    const { lanes } = this.board;
    const lane = lanes[lanes.indexOf(card.parent as Lane) + by];
    if (lane) this.#move(card, lane);
  }

  #move(card: Card, lane: Lane, y?: number): void {
    lane.take(card, y);
    this.#announce(`Moved “${card.title}” to ${lane.name}`);
  }

  #askToDelete(card: Card): void {
    const { board } = this;
    board.camera.reset();
    board.dialog.isOpen = true;
    board.dialog.title = `Delete “${card.title}”?`;
    this.#select(card, board.dialog.title);
    this.#question = { card, removeLayer: this.layers.push("dialog", { modal: true }) };
  }

  #closeDialog(): void {
    this.board.dialog.isOpen = false;
    this.#question?.removeLayer();
    this.#question = undefined;
    this.#announce("Closed the dialog");
  }

  #delete(): void {
    const card = this.#question?.card;
    if (!card) return;
    const lane = card.parent as Lane;
    card.detach();
    lane.arrange();
    for (const shape of card.all()) this.tree.forget(shape);
    this.#closeDialog();
    this.#select(undefined, `Deleted “${card.title}”`);
  }
}
