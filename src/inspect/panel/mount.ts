import type { Bus } from "../../core/bus.js";
import { checkSignal } from "../../core/checks.js";
import { mistake } from "../../core/errors.js";
import type { BusId } from "../../core/keys.js";
import { lifetime, type Unsubscribe } from "../../core/lifetime.js";
import { checkBus } from "../../core/seam.js";
import { checkOptions } from "../../core/warnings.js";
import { type RecordOptions, record } from "../recording/record.js";
import { make } from "./dom.js";
import { Panel } from "./panel.js";
import { RecordingControl } from "./recording-control.js";
import { STYLE } from "./style.js";

/** `events` and `ids` are those of `record`. Without `events`, the panel cannot record. */
export interface InspectorOptions extends Partial<Pick<RecordOptions, "events" | "ids">> {
  /** Removes the panel on abort. */
  signal?: AbortSignal;
}

/** Using the panel is no input to the page. Releases go through, or a key that went down outside would seem stuck. */
const OWN_INPUT = ["keydown", "pointerdown", "mousedown", "touchstart", "click", "dblclick", "wheel", "contextmenu"];

/** Adds a panel to `element` that shows the bus's hierarchy, the way of each event, and recent deliveries. */
export function mountInspector<Id extends BusId>(
  bus: Bus<Id>,
  element: Element,
  options: InspectorOptions = {},
): Unsubscribe {
  checkBus(bus);
  const view = element?.ownerDocument?.defaultView;
  if (!view || element.nodeType !== view.Node.ELEMENT_NODE) mistake("element", "an element of a page", element);
  if (element.localName === "canvas") mistake("element", "one that shows its children, such as a <div>", element);
  checkOptions(options, "mountInspector()", ["events", "ids", "signal"]);
  const { events, ids, signal } = options;
  checkSignal(signal);
  const recordOptions = events === undefined ? undefined : { events, ids };
  // A wrong catalog is refused now, and not at the click on Record.
  if (recordOptions) record(bus, recordOptions).stop();

  const recording = new RecordingControl(bus as unknown as Bus, recordOptions);
  const panel = new Panel(bus as unknown as Bus, recording);
  const host = make("div", "eventfall-inspector");
  for (const type of OWN_INPUT) host.addEventListener(type, (event) => event.stopPropagation(), { passive: true });
  // A sheet serves only the document that made it, so the host moves there first. That may be a frame's or a popup's.
  element.append(host);
  const sheet = new view.CSSStyleSheet();
  sheet.replaceSync(STYLE);
  const root = host.attachShadow({ mode: "open" });
  root.adoptedStyleSheets = [sheet];
  root.append(panel.element);
  panel.setRunning(true);
  return lifetime(() => {
    panel.setRunning(false);
    recording.discard();
    host.remove();
  }, signal);
}
