// `npm start`: pointer and key events fall from a window through panels to widgets.
import { Bus } from "eventfall";
import { compile } from "eventfall/compile";
import { flowGraph } from "eventfall/inspect";
import { follow, type Place, wire } from "../routes/routes.js";

// Node has neither class. In a browser the same routes take the real ones: see demos/routes.
class PointerEvent {
  readonly clientX: number;
  readonly clientY: number;

  constructor(clientX: number, clientY: number) {
    this.clientX = clientX;
    this.clientY = clientY;
  }
}
class KeyboardEvent {
  readonly key: string;
  readonly ctrlKey: boolean;

  constructor(key: string, ctrlKey: boolean = false) {
    this.key = key;
    this.ctrlKey = ctrlKey;
  }
}

const bus = new Bus<Place>({ compile });
const app = wire(bus, PointerEvent, KeyboardEvent);
console.log(`${flowGraph(bus).toText()}\n`);

const input: [what: string, event: object][] = [
  ["click on the canvas", new PointerEvent(300, 150)],
  ["press x", new KeyboardEvent("x")],
  ["click on the search field", new PointerEvent(200, 20)],
  ["press h", new KeyboardEvent("h")],
  ["press i", new KeyboardEvent("i")],
  ["press Ctrl+S", new KeyboardEvent("s", true)],
  ["click on the save button", new PointerEvent(40, 20)],
  ["click on the sidebar", new PointerEvent(40, 200)],
];
const publish = follow(bus);
for (const [what, event] of input) console.log(what.padEnd(27), publish(event).story);

console.log(`\nDots: ${app.dots.length}. Search: "${app.query}". Saves: ${app.saves}.`);
