// Finds the user's line that registered an EventAction, in the stack formats of V8, Firefox and Safari.

const FRAMES_INSIDE = 10;

const framesOf = (error: Error): string[] =>
  String(error.stack ?? "")
    .split("\n")
    .filter((line) => /:\d+:\d+\)?$/.test(line));

/** The file, line and column of a frame. */
const placeOf = (frame: string): string =>
  /^\s*at /.test(frame)
    ? (/^.*? \((.*)\)$/.exec(frame)?.[1] ?? frame.replace(/^\s*at (async )?/, ""))
    : frame.slice(frame.indexOf("@") + 1);

const fileOf = (frame = ""): string => placeOf(frame).replace(/:\d+:\d+$/, "");

/** The names of these two methods survive bundling and minifying. */
const isRegistration = (frame: string): boolean => /^(\s*at (\S+\.)?(on|register) \(|(on|register)@)/.test(frame);

/** V8 keeps ten frames, which the calls inside the bus would use up. */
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
  // Unless it is bundled, eventfall has a folder of its own, so what `next` or a Tree registers is traced to their caller.
  const folder = /^(.*[\\/])inspect[\\/]watchdog[\\/]site\.js/.exec(fileOf(frames[0]))?.[1];
  const places = frames.slice(index + 1).map(placeOf);
  return places.find((place) => !folder || !place.startsWith(folder)) ?? places[0];
}
