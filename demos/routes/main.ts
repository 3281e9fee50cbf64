// The routes of the terminal demo, on the browser's own events. Add ?compile to the address for the compiled bus.
import { Bus } from "eventfall";
import { compile } from "eventfall/compile";
import { boxes, follow, type Place, type Pointer, wire } from "./routes.js";

const bus = new Bus<Place>(location.search === "?compile" ? { compile } : {});
const app = wire(bus, PointerEvent, KeyboardEvent);
const publish = follow(bus);

const element = (id: string): HTMLElement => document.getElementById(id) as HTMLElement;

function dot({ clientX, clientY }: Pointer): HTMLElement {
  const mark = Object.assign(document.createElement("i"), { className: "dot" });
  Object.assign(mark.style, { left: `${clientX}px`, top: `${clientY}px` });
  return mark;
}

function draw(): void {
  element("save").textContent = `Save (${app.saves})`;
  element("search").textContent = app.query || "Search";
  element("canvas").replaceChildren(...app.dots.map(dot));
  for (const id of ["search", "canvas"]) element(id).classList.toggle("focus", app.focus === id);
}

function onInput(event: Event): void {
  const { consumed, story } = publish(event);
  if (consumed) event.preventDefault();
  const log = element("log");
  log.prepend(Object.assign(document.createElement("li"), { textContent: `${event.constructor.name}: ${story}` }));
  log.children[12]?.remove();
  draw();
}

for (const [id, [x, y, width, height]] of Object.entries(boxes)) {
  Object.assign(element(id).style, { left: `${x}px`, top: `${y}px`, width: `${width}px`, height: `${height}px` });
}
addEventListener("pointerdown", onInput);
addEventListener("keydown", onInput);
draw();
