import type { Bus } from "../../core/bus.js";
import { checkSignal } from "../../core/checks.js";
import { MistakeError, mistake } from "../../core/errors.js";
import type { BusId } from "../../core/keys.js";
import { lifetime, type Unsubscribe } from "../../core/lifetime.js";
import { checkBus } from "../../core/seam.js";
import { checkOptions } from "../../core/warnings.js";
import { type RecordOptions, record } from "../recording/write/record.js";
import { Drawer } from "./drawer.js";
import { Panel } from "./panel.js";
import { RecordingControl } from "./recording-control.js";
import { STYLE } from "./style.js";

/** `events` and `ids` are those of `record`. Without `events`, the panel cannot record. */
export interface InspectorOptions extends Partial<Pick<RecordOptions, "events" | "ids">> {
  /** Removes the panel on abort. */
  signal?: AbortSignal;
}

/**
 * These events are stopped at the panel, so that the page does not take them for its own input. Key and button releases
 * are not stopped, or a key that was pressed outside the panel would seem stuck.
 */
const OWN_INPUT = ["keydown", "pointerdown", "mousedown", "touchstart", "click", "dblclick", "wheel", "contextmenu"];

const OPTIONS: readonly string[] = ["events", "ids", "signal"];

/** Distinguishes an options object from something passed by mistake as the element, such as a framework's ref. */
function isOptions(value: unknown): value is InspectorOptions {
  if (typeof value !== "object" || !value || Object.getPrototypeOf(value) !== Object.prototype) return false;
  const keys = Object.keys(value);
  return keys.length === 0 || keys.some((key) => OPTIONS.includes(key));
}

/** Adds a small button to the page. It opens a drawer that shows each event, its fields and the path that it took. */
export function mountInspector<Id extends BusId>(bus: Bus<Id>, options?: InspectorOptions): Unsubscribe;
/** Fills `element` with a panel that shows each event, its fields and the path that it took. */
export function mountInspector<Id extends BusId>(
  bus: Bus<Id>,
  element: Element | undefined,
  options?: InspectorOptions,
): Unsubscribe;
export function mountInspector(
  bus: Bus,
  given?: Element | InspectorOptions,
  options: InspectorOptions = {},
): Unsubscribe {
  if (isOptions(given)) return mountInspector(bus, undefined, given);
  checkBus(bus);
  const isDrawer = given === undefined;
  if (isDrawer && typeof document === "undefined")
    throw new MistakeError("mountInspector() needs a page. Where there is none, use trace() or serveConsole().");
  // The drawer is outside the body, whose layout and transforms would apply to it.
  const element = isDrawer ? document.documentElement : given;
  const view = element?.ownerDocument?.defaultView;
  if (!view || element.nodeType !== view.Node.ELEMENT_NODE) mistake("element", "an element of a page", element);
  if (element.localName === "canvas") mistake("element", "one that shows its children, such as a <div>", element);
  checkOptions(options, "mountInspector()", OPTIONS);
  const { events, ids, signal } = options;
  checkSignal(signal);
  const recordOptions = events === undefined ? undefined : { events, ids };
  // A wrong catalog is refused now, and not at the click on Record.
  if (recordOptions) record(bus, recordOptions).stop();

  const recording = new RecordingControl(bus, recordOptions);
  const panel = new Panel(bus, recording);
  // The host has a tag of its own, so that a page's rules for `div` do not apply to it.
  const host = document.createElement("eventfall-inspector");
  host.className = "eventfall-inspector";
  for (const type of OWN_INPUT) host.addEventListener(type, (event) => event.stopPropagation(), { passive: true });
  // A style sheet works only in the document that created it, which may be a frame's or a popup's. So the host is moved
  // into that document first.
  element.append(host);
  const sheet = new view.CSSStyleSheet();
  sheet.replaceSync(STYLE);
  const root = host.attachShadow({ mode: "open" });
  root.adoptedStyleSheets = [sheet];
  host.classList.toggle("floating", isDrawer);
  const drawer = isDrawer ? new Drawer(panel) : undefined;
  root.append((drawer ?? panel).element);
  panel.setRunning(true);
  return lifetime(() => {
    panel.setRunning(false);
    recording.discard();
    drawer?.remove();
    host.remove();
  }, signal);
}
