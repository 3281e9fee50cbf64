import { type Active, MAX_PAD_BUTTONS, padButton, STICKS } from "./inputs.js";

/** What is pressed or pushed on the pad with that index, or on any pad. The furthest come first. */
export function readPads(index: number | undefined, deadZone: number): Active[] {
  return connectedPads()
    .filter((pad) => index === undefined || pad.index === index)
    .flatMap((pad) => [...buttonsOf(pad), ...sticksOf(pad, deadZone)])
    .sort((a, b) => Math.hypot(b.x, b.y) - Math.hypot(a.x, a.y));
}

function connectedPads(): Gamepad[] {
  try {
    return [...navigator.getGamepads()].filter((pad): pad is Gamepad => !!pad && pad.connected !== false);
  } catch {
    // There are none in Node, on an insecure page, or in a frame whose permissions policy forbids them.
    return [];
  }
}

function buttonsOf({ buttons }: Gamepad): Active[] {
  return buttons
    .slice(0, MAX_PAD_BUTTONS)
    .flatMap(({ pressed, value }, index) => (pressed ? { name: padButton(index), x: value || 1, y: 0 } : []));
}

/** The dead zone is a circle, so it favours no direction. The rest is stretched to run from 0 to 1. */
function sticksOf({ axes }: Gamepad, deadZone: number): Active[] {
  return STICKS.flatMap((name, index) => {
    const [x = 0, y = 0] = axes.slice(2 * index);
    const length = Math.hypot(x, y);
    if (!(length > deadZone)) return [];
    const scale = (Math.min(1, length) - deadZone) / (1 - deadZone) / length;
    return { name, x: x * scale, y: y * scale };
  });
}
