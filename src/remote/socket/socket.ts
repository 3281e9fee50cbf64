import { mistake } from "../../core/errors.js";
import { isMessageSource, type MessageSource } from "../listen.js";
import { badMessage } from "../wire.js";

/** A WebSocket: that of a browser, of Node or of the `ws` package. */
export type Socket = MessageSource & {
  readonly readyState: number;
  readonly bufferedAmount: number;
  binaryType: string;
  // biome-ignore lint/suspicious/noExplicitAny: before TypeScript 5.7 there is no type for bytes that all three take
  send(data: any): void;
};

/** Values of `readyState`. */
export const OPEN = 1;
export const CLOSED = 3;

export function checkSocket(socket: unknown): asserts socket is Socket {
  const given = socket as Partial<Socket> | null | undefined;
  if (typeof given?.send !== "function" || typeof given.readyState !== "number" || !isMessageSource(given))
    mistake("socket", "a WebSocket", socket);
}

/**
 * Whether the socket has only the DOM's interface. In such a socket, `bufferedAmount` includes everything sent in the
 * current task.
 */
export const isLikeBrowsers = (socket: Socket): boolean => !("on" in socket);

/** A socket of the `ws` package. `_socket` is its TCP or TLS connection. */
export type WsSocket = Socket & {
  readonly extensions?: string;
  readonly _socket?: { readonly encrypted?: boolean } | null;
  send(data: Uint8Array, onWritten: (error?: Error | null) => void): void;
};

/**
 * Whether an open socket is one of `ws` that encrypts or compresses. It then writes only in a later turn of the event
 * loop, whereas a plain one hands each message to the operating system at once.
 */
export function writesLater(socket: Socket): boolean {
  const { _socket: connection, extensions } = socket as WsSocket;
  return (
    !isLikeBrowsers(socket) && !!connection && !!(connection.encrypted || extensions?.includes("permessage-deflate"))
  );
}

export function toBytes(data: unknown): Uint8Array {
  if (ArrayBuffer.isView(data)) return data as Uint8Array;
  if (typeof data === "string") throw badMessage("it is not from eventfall");
  return new Uint8Array(data as ArrayBuffer);
}
