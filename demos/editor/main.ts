// Joins the editor to the page: input goes in through the routers, and announcements come out.
import { PointerInput, routeKeyboard, routePointer } from "eventfall/input";
import { mountInspector } from "eventfall/inspect";
import { find } from "../shared/canvas.js";
import { ignoreRestOfDoubleClick } from "./double-click.js";
import { Editor } from "./editor.js";
import { Announced, CancelWanted, events, FieldWanted, TitleTyped } from "./events.js";
import { SIZE } from "./kanban-board.js";
import { Painter } from "./painter.js";

const canvas = find<HTMLCanvasElement>("canvas");
const field = find<HTMLInputElement>("#title");
const { bus, tree, layers, board, ids } = new Editor();
const painter = new Painter(canvas, board);
const pointer = routePointer(tree, canvas, {
  size: SIZE,
  toScene: board.camera.toScene,
  hitTest: (x, y) => board.at({ x, y }),
  layers,
  gestures: true,
});
ignoreRestOfDoubleClick(canvas, () => board.dialog.isOpen);

let isPaintDue = false;
function repaint(): void {
  if (isPaintDue) return;
  isPaintDue = true;
  requestAnimationFrame(() => {
    // A key or a zoom may have moved the cards under a mouse at rest.
    pointer.refresh();
    isPaintDue = false;
    if (painter.paint()) repaint();
  });
}

function show({ message }: Announced): void {
  const title = board.selected?.title ?? "";
  find("#status").textContent = message;
  field.disabled = !board.selected || board.dialog.isOpen;
  if (field.value !== title) field.value = title;
  repaint();
}

function focusField({ focused }: FieldWanted): void {
  if (!focused) field.blur();
  else {
    field.focus();
    field.select();
  }
}

bus.on(Announced, show);
bus.on(FieldWanted, focusField);
bus.on(CancelWanted, pointer.cancel);
bus.on(PointerInput, "page", repaint);
bus.on(PointerInput, "dialog", repaint, { priority: 1 });
new ResizeObserver(repaint).observe(canvas);

routeKeyboard(layers, window);
field.addEventListener("input", () => bus.publish(new TitleTyped({ text: field.value })));

mountInspector(bus, find("#inspector"), { events, ids });
