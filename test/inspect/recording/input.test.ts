import { Bus, Layers } from "eventfall";
import * as input from "eventfall/input";
import { record, replay } from "eventfall/inspect";
import { expect, test, vi } from "vitest";
import { fakeDevices } from "../../input/devices.js";

class Zoomed {
  constructor(readonly scale: number) {}
}
const events = { ...input.inputEvents, Zoomed };
const bindings = { jump: ["Space"], move: [{ right: "KeyD" }], use: ["Pad:South"] };

function wire(hudTakesLongPress = true) {
  const bus = new Bus();
  const heard: object[] = [];
  for (const id of ["hud", "game"]) bus.on(Object, id, (event) => heard.push([id, event]), { priority: 1 });
  if (hudTakesLongPress) bus.on(input.LongPress, "hud", bus.consume);
  bus.on(input.PinchMove, "game", ({ scale }) => bus.publish(new Zoomed(scale), "game"));
  return { bus, heard };
}

/** Records controls from keys and a pad, a long press and a pinch. */
function play() {
  const { canvas, window, keys, pointer, plugIn } = fakeDevices();
  const { bus, heard } = wire();
  const layers = new Layers(bus);
  layers.push("game");
  layers.push("hud");
  input.routePointer(layers, canvas, { gestures: true });
  input.routeKeyboard(layers, window);
  const controls = input.routeControls(layers, window, { bindings });
  const [pad, thumb, index] = [plugIn(0), pointer(2), pointer(3)];
  const recorder = record(bus, { events });
  keys.down(" ");
  keys.up(" ");
  keys.press("d");
  for (const value of [1, 0]) {
    pad.press(0, value);
    controls.poll();
  }
  thumb.down();
  vi.advanceTimersByTime(500);
  thumb.up().down();
  index.moveTo(100).down().moveTo(150).up();
  thumb.up();
  vi.useRealTimers();
  return { recording: recorder.stop(), heard };
}

test("controls, a long press and a pinch replay with no difference, and with no device", async () => {
  const { recording, heard } = play();
  for (const name of ["ControlDown", "ControlMove", "ControlUp", "LongPress", "PinchStart", "PinchMove", "PinchEnd"])
    expect(recording).toContain(`"$class":"${name}"`);
  expect(heard).toContainEqual(["game", expect.objectContaining({ name: "use" })]);
  expect(heard).toContainEqual(["game", new Zoomed(2)]);
  const again = wire();
  expect((await replay(again.bus, recording, { events })).differences).toEqual([]);
  expect(again.heard).toStrictEqual(heard);
});

test("a long press that a layer no longer consumes is a difference, and the only one", async () => {
  const { differences } = await replay(wire(false).bus, play().recording, { events });
  expect(new Set(differences.map(({ event }) => event)).size).toBe(1);
  expect(differences.at(-1)?.message).toMatch(/LongPress along the layers "hud", "game".*was consumed, and now is not/);
});
