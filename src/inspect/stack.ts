// Finds the user's code in a stack trace, in the formats of V8, Firefox and Safari.

/** One call in a stack trace. */
export interface CallSite {
  /** Such as `Goblin.bite`. Empty for an anonymous function. */
  readonly name: string;
  /** The file, line and column. */
  readonly location: string;
}

const FRAMES_INSIDE = 15;

/** The functions between the user's call and `Dispatcher.deliverNow`. Method names survive bundling and minifying. */
const PUBLISHERS = new Set(["deliver", "publish", "publishAsync", "publishAs", "republish", "dispatch", "broadcast"]);

/**
 * Takes the stack. That is quick, since engines write it out only when it is read. By default V8 keeps ten frames, and
 * the calls inside the bus would use them all up.
 */
export function takeStack(): Error {
  const { stackTraceLimit } = Error;
  if (!stackTraceLimit) return new Error();
  Reflect.set(Error, "stackTraceLimit", stackTraceLimit + FRAMES_INSIDE);
  const error = new Error();
  Reflect.set(Error, "stackTraceLimit", stackTraceLimit);
  return error;
}

function parseFrame(frame: string): CallSite {
  const pattern = /^\s*at /.test(frame) ? /^\s*at (?:async )?(?:(.*?) \((.*)\)|(.*))$/ : /^(?:(.*?)@(.*)|(.*))$/;
  const [, name = "", location, bareLocation = ""] = pattern.exec(frame) ?? [];
  return { name, location: location ?? bareLocation };
}

const callsOf = (error: Error): CallSite[] =>
  String(error.stack ?? "")
    .split("\n")
    .filter((line) => /:\d+:\d+\)?$/.test(line))
    .map(parseFrame);

/** `publish` for `Bus.publish`, and for `Bus.publish [as action]`. */
const methodOf = ({ name }: CallSite): string => name.replace(/ \[as .*/, "").replace(/^.*\./, "");

/**
 * Tells whether a call is in eventfall's own files. `top` is the call of `takeStack`. Undefined if eventfall is bundled
 * with the application, so that the files tell nothing.
 */
function libraryTest(top: CallSite | undefined): ((call: CallSite) => boolean) | undefined {
  const folder = /^(.*[\\/])inspect[\\/]stack\.js|^(.*[\\/]node_modules[\\/])/.exec(top?.location ?? "");
  return folder ? ({ location }) => location.startsWith(folder[1] ?? (folder[2] as string)) : undefined;
}

/** Where an EventAction is being registered, for an observer's `added`. Undefined where the engine gives no stack. */
export function registrationSite(): string | undefined {
  const calls = callsOf(takeStack());
  // The search starts at `Registry.add`, since a minifier may have named one of the functions before it `on`.
  const start = calls.findIndex((call) => methodOf(call) === "add");
  const index = calls.findIndex((call, at) => at > start && ["on", "register"].includes(methodOf(call)));
  if (index < 0) return undefined;
  // A registration that `next` or a Tree makes points to the user's call of those, where the files show which that is.
  const isLibrary = libraryTest(calls[0]);
  const callers = calls.slice(index + 1);
  return (callers.find((call) => !isLibrary?.(call)) ?? callers[0])?.location;
}

/** The call that published an event, from a stack that was taken as its delivery began. */
export function publisherOf(stack: Error): CallSite | undefined {
  const calls = callsOf(stack);
  const isDelivery = (call: CallSite): boolean => methodOf(call) === "deliverNow";
  const start = calls.findIndex(isDelivery);
  if (start < 0) return undefined;
  // The calls beyond an outer delivery published that one's event.
  const end = calls.findIndex((call, index) => index > start && isDelivery(call));
  const callers = calls.slice(start + 1, end < 0 ? undefined : end);
  const isLibrary = libraryTest(calls[0]);
  const user = isLibrary && callers.find((call) => !isLibrary(call));
  if (user) return user;
  const caller = callers.find((call) => !PUBLISHERS.has(methodOf(call)));
  // No code of the user's is on the stack, as when a router of `eventfall/input` publishes.
  return caller && isLibrary ? { ...caller, name: "library code" } : caller;
}
