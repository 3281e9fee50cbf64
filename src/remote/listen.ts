// biome-ignore lint/suspicious/noExplicitAny: each kind of port and socket types its listeners in its own way
type Listen = (type: any, listener: (value: any) => void) => unknown;

/** A port or a socket: either a DOM EventTarget or a Node EventEmitter. */
export type MessageSource = { addEventListener: Listen; removeEventListener: Listen } | { on: Listen; off: Listen };

type AnySource = Partial<Record<"on" | "off" | "addEventListener" | "removeEventListener", Listen>>;

export interface Listeners {
  /** Is given the data of each message. */
  message?(data: unknown): void;
  [type: string]: ((value: unknown) => void) | undefined;
}

export function isMessageSource(value: unknown): value is MessageSource {
  const given = value as AnySource | null | undefined;
  return typeof (given?.on ?? given?.addEventListener) === "function";
}

/** Listens to a port or a socket of any kind until the result is called. */
export function listen(source: MessageSource, listeners: Listeners): () => void {
  const given: AnySource = source;
  // Prefer Node's `on`, which passes the data without creating a MessageEvent.
  const isEmitter = typeof given.on === "function";
  const added = Object.entries(listeners as Record<string, (value: unknown) => void>).map(([type, listener]) => ({
    type,
    listener: type === "message" && !isEmitter ? (event: MessageEvent) => listener(event.data) : listener,
  }));
  for (const { type, listener } of added) given[isEmitter ? "on" : "addEventListener"]?.(type, listener);
  return () => {
    for (const { type, listener } of added) given[isEmitter ? "off" : "removeEventListener"]?.(type, listener);
  };
}
