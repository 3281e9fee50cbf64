// Finds the user's line that registered an EventAction, in the stack formats of V8, Firefox and Safari.

const FRAMES_INSIDE = 10;

const framesOf = (error: Error): string[] =>
  String(error.stack ?? "")
    .split("\n")
    .filter((line) => /:\d+:\d+\)?$/.test(line));

/** The file, line and column of a frame. */
const locationOf = (frame: string): string =>
  /^\s*at /.test(frame)
    ? (/^.*? \((.*)\)$/.exec(frame)?.[1] ?? frame.replace(/^\s*at (async )?/, ""))
    : frame.slice(frame.indexOf("@") + 1);

const fileOf = (frame = ""): string => locationOf(frame).replace(/:\d+:\d+$/, "");

/** Finds the call of `bus.on` or `bus.register`. Method names survive bundling and minifying. */
const isRegistration = (frame: string): boolean => /^(\s*at (\S+\.)?(on|register) \(|(on|register)@)/.test(frame);

/** By default V8 keeps ten frames, and the calls inside the bus would use them all up. */
function errorWithLongStack(): Error {
  const { stackTraceLimit } = Error;
  if (!stackTraceLimit) return new Error();
  Reflect.set(Error, "stackTraceLimit", stackTraceLimit + FRAMES_INSIDE);
  const error = new Error();
  Reflect.set(Error, "stackTraceLimit", stackTraceLimit);
  return error;
}

/** To be called by an observer's `added`. Undefined where the engine gives no stack. */
export function registrationSite(): string | undefined {
  const frames = framesOf(errorWithLongStack());
  const index = frames.findIndex(isRegistration);
  if (index < 0) return undefined;
  // If eventfall is not bundled, skip all frames in its folder. A registration made by `next` or a Tree then points to
  // the user's call.
  const folder = /^(.*[\\/])inspect[\\/]watchdog[\\/]site\.js/.exec(fileOf(frames[0]))?.[1];
  const locations = frames.slice(index + 1).map(locationOf);
  return locations.find((location) => !folder || !location.startsWith(folder)) ?? locations[0];
}
