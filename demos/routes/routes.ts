// The routes of a small window, shared by the terminal demo and the page.
//
//   ┌─────────────────────────────┐
//   │ toolbar   [save]  [search]  │
//   ├─────────┬───────────────────┤
//   │ sidebar │ canvas            │
//   └─────────┴───────────────────┘
import { ANY, type Bus, type EventClass } from "eventfall";

type Widget = "save" | "search" | "canvas";
export type Place = "window" | "toolbar" | "sidebar" | Widget;

/** What the routes read of the browser's PointerEvent and KeyboardEvent. */
export interface Pointer {
  readonly clientX: number;
  readonly clientY: number;
}
export interface Key {
  readonly key: string;
  readonly ctrlKey: boolean;
  readonly metaKey?: boolean;
  readonly altKey?: boolean;
  readonly shiftKey?: boolean;
}

type Box = readonly [x: number, y: number, width: number, height: number];

export const boxes = {
  toolbar: [0, 0, 640, 56],
  save: [12, 10, 100, 36],
  search: [124, 10, 220, 36],
  sidebar: [0, 56, 140, 244],
  canvas: [140, 56, 500, 244],
} as const satisfies Partial<Record<Place, Box>>;

interface App {
  focus: Widget;
  query: string;
  saves: number;
  dots: Pointer[];
}

const inside = ({ clientX, clientY }: Pointer, [x, y, width, height]: Box): boolean =>
  clientX >= x && clientX < x + width && clientY >= y && clientY < y + height;
/** Ctrl, or Cmd on a Mac, with a letter. Caps Lock makes that letter a capital. */
const isCtrl = ({ key, ctrlKey, metaKey, altKey, shiftKey }: Key, letter: string): boolean =>
  (ctrlKey || !!metaKey) && !altKey && !shiftKey && key.toLowerCase() === letter;
const isBackspace = ({ key }: Key): boolean => key === "Backspace";

/** Whether a key types a character, and is not one of the browser's shortcuts. */
function isText({ key, ctrlKey, metaKey, altKey }: Key): boolean {
  if ([...key].length !== 1 || metaKey) return false;
  // Alt+D is a shortcut. But a Mac's Option types signs such as "@", and so does AltGr, which may come as Ctrl+Alt.
  return altKey ? !/[a-z0-9 ]/i.test(key) : !ctrlKey;
}

export function wire(bus: Bus<Place>, Pointer: EventClass<Pointer>, Key: EventClass<Key>): App {
  const app: App = { focus: "canvas", query: "", saves: 0, dots: [] };
  const hasFocus = (_: Key, widget: Widget): boolean => app.focus === widget;

  // A pointer goes down to whatever is under it.
  const children = [
    ["window", "toolbar"],
    ["window", "sidebar"],
    ["window", "canvas"],
    ["toolbar", "save"],
    ["toolbar", "search"],
  ] as const;
  for (const [id, child] of children) {
    bus.register({
      type: Pointer,
      id,
      condition: inside,
      conditionArgs: [boxes[child]],
      action: bus.republish,
      actionArgs: [child],
    });
  }

  // A key goes to a shortcut first, and then to the widget that has the focus.
  bus.register({
    type: Key,
    id: "window",
    condition: isCtrl,
    conditionArgs: ["s"],
    action: bus.republish,
    actionArgs: ["save"],
  });
  bus.register({
    type: Key,
    id: "window",
    condition: hasFocus,
    conditionArgs: ["search"],
    action: bus.republish,
    actionArgs: ["toolbar"],
  });
  bus.register({ type: Key, id: "toolbar", action: bus.republish, actionArgs: ["search"] });

  function save(): void {
    app.saves++;
    bus.consume();
  }
  function focus(): void {
    app.focus = "search";
    bus.consume();
  }
  function type({ key }: Key): void {
    app.query += key;
    bus.consume();
  }
  function erase(): void {
    app.query = [...app.query].slice(0, -1).join("");
    bus.consume();
  }
  function paint(pointer: Pointer): void {
    app.focus = "canvas";
    app.dots.push(pointer);
    bus.consume();
  }
  function blur(): void {
    app.focus = "canvas";
  }
  bus.on(Pointer, "save", save);
  bus.on(Key, "save", save);
  bus.on(Pointer, "search", focus);
  bus.on(Key, "search", type, { condition: isText });
  bus.on(Key, "search", erase, { condition: isBackspace });
  bus.on(Pointer, "canvas", paint);
  bus.on(Pointer, "sidebar", blur);
  return app;
}

/** Gives a function that publishes an event at the window, and says which way it took. */
export function follow(bus: Bus<Place>): (event: object) => { consumed: boolean; story: string } {
  const way: unknown[] = [];
  // An action under ANY runs at each ID that an event visits.
  bus.on(Object, ANY, () => way.push(bus.currentId), { priority: Infinity });
  return (event) => {
    way.length = 0;
    const consumed = bus.publish(event, "window");
    return { consumed, story: `${way.join(" → ")}: ${consumed ? `consumed by ${way.at(-1)}` : "not consumed"}` };
  };
}
