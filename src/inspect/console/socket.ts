// A Unix socket that only its owner can open.

import { once } from "node:events";
import { chmodSync, linkSync, lstatSync, mkdtempSync, rmSync, type Stats, unlinkSync } from "node:fs";
import { connect, createServer, type Socket } from "node:net";
import { dirname, isAbsolute, resolve } from "node:path";
import { EventfallError, mistake } from "../../core/errors.js";
import { systemCodeOf } from "../node/file-errors.js";
import { messageOf } from "../text.js";

/** The most bytes in the path of a socket. Node would silently truncate a longer one. */
const MAX_PATH = process.platform === "linux" ? 107 : 103;

/** How often to check whether a client is still connected, in milliseconds. */
const CHECK_EVERY = 500;

const statOf = (path: string): Stats | undefined => lstatSync(path, { throwIfNoEntry: false });

function checkPath(path: unknown): asserts path is string {
  if (typeof path !== "string" || !path) mistake("path", "the path of a Unix socket", path);
  if (path.includes("\0")) mistake("path", "that of a file, since every user can open an abstract socket", path);
  if (process.platform === "win32") {
    const message = "On Windows, Node cannot make a pipe that only its owner can open. Give input and output instead.";
    throw new EventfallError("ERR_UNSUPPORTED", message);
  }
  if (Math.max(Buffer.byteLength(path), Buffer.byteLength(`${dirname(path)}/.XXXXXX/s`)) > MAX_PATH) {
    const limits = `A socket's path may have ${MAX_PATH} bytes, and its folder ${MAX_PATH - "/.XXXXXX/s".length}`;
    throw new EventfallError(
      "ERR_PATH_TOO_LONG",
      `${path} is too long. ${limits}. Choose a shorter or a relative one.`,
    );
  }
}

/**
 * Listens at `path`, and resolves with a function that stops and removes the socket.
 *
 * A new socket gets its permissions from the umask, and could briefly be open to other users. So it is created in a
 * private folder, set to mode 600, and only then linked to `path`.
 */
export async function listen(path: unknown, onClient: (socket: Socket) => void): Promise<() => void> {
  checkPath(path);
  const file = resolve(path);
  const server = createServer({ allowHalfOpen: true }, onClient);
  let privateFolder: string | undefined;
  try {
    await removeStale(path);
    privateFolder = mkdtempSync(`${dirname(path)}/.`);
    const hidden = `${privateFolder}/s`;
    // Without `exclusive`, a cluster worker would ask the primary process to listen for it.
    await once(server.listen({ path: hidden, exclusive: true }), "listening");
    chmodSync(hidden, 0o600);
    const made = statOf(hidden) as Stats;
    // Unlike a rename, this fails if something has taken the name meanwhile.
    linkSync(hidden, file);
    // A failure to accept a client, as when the process is out of file descriptors, must not end the process.
    server.on("error", () => {});
    return () => {
      try {
        removeIfSame(file, made);
      } catch {
        // It stays as a stale socket, which the next start replaces.
      }
      server.close();
    };
  } catch (cause) {
    server.close();
    if (cause instanceof EventfallError) throw cause;
    if (systemCodeOf(cause) === "EEXIST") throw inUse(path);
    const message = `No socket can be made at ${path} (${messageOf(cause)}). Choose a folder that exists and is yours.`;
    throw new EventfallError("ERR_NO_SOCKET", message, { cause });
  } finally {
    if (privateFolder) rmSync(privateFolder, { recursive: true, force: true });
  }
}

const inUse = (path: string): EventfallError =>
  new EventfallError("ERR_SOCKET_IN_USE", `A process is listening at ${path}. Stop it, or choose another path.`);

/** Removes a socket that nobody listens at. Anything else at `path` is an error. */
async function removeStale(path: string): Promise<void> {
  const found = statOf(path);
  if (!found) return;
  if (!found.isSocket())
    throw new EventfallError("ERR_FILE_EXISTS", `${path} exists and is no socket. Choose another path, or delete it.`);
  // Node would take a path of digits alone for a port.
  const probe = connect({ path: isAbsolute(path) ? path : `./${path}` });
  try {
    await once(probe, "connect");
  } catch (error) {
    if (systemCodeOf(error) === "ECONNREFUSED" || systemCodeOf(error) === "ENOENT") return removeIfSame(path, found);
    if (systemCodeOf(error) !== "EAGAIN") throw error;
  } finally {
    probe.destroy();
  }
  throw inUse(path);
}

/** Removes the socket at `path`, unless another process has replaced it since `known` was read. */
function removeIfSame(path: string, known: Stats): void {
  const now = statOf(path);
  if (now?.isSocket() && now.ino === known.ino && now.mtimeMs === known.mtimeMs) unlinkSync(path);
}

/**
 * Closes `socket` once its client has disconnected. A client that has only finished sending looks the same as one that
 * has gone, until a write fails. So this makes an empty write now and then.
 */
export function closeWhenClientLeaves(socket: Socket): void {
  const check = (): void => {
    // Do not write while input is still being read: a failed write would discard the client's last lines.
    const isUnread = socket.readableEnded || socket.isPaused();
    if (isUnread && socket.writable && socket.writableLength === 0) socket.write("");
  };
  const timer = setInterval(check, CHECK_EVERY).unref();
  socket.once("close", () => clearInterval(timer));
}
