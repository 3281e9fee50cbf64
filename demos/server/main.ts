// A small authoritative server. It serves its page, runs the arena, and has a console on this terminal.
// PORT sets its port.
import { fileURLToPath } from "node:url";
import { serveConsole } from "eventfall/node";
import { createServer, type Plugin } from "vite";
import { WebSocketServer } from "ws";
import { Arena, Player } from "./arena.js";
import { EVERYONE, events, Notice } from "./events.js";

/** In milliseconds. */
const TICK = 50;

/**
 * Vite's client would reload the pages after a restart, but they reconnect by themselves. So its WebSocket is off, and
 * its script is taken out of each page, where it would log that it cannot connect.
 */
const withoutViteClient: Plugin = {
  name: "without-vite-client",
  transformIndexHtml: (html) => html.replace('<script type="module" src="/@vite/client"></script>', ""),
};

const root = fileURLToPath(new URL("..", import.meta.url));
const vite = await createServer({
  root,
  logLevel: "error",
  plugins: [withoutViteClient],
  server: { host: "127.0.0.1", port: Number(process.env.PORT ?? 5180), ws: false },
});
await vite.listen();
const { port } = new URL(vite.resolvedUrls?.local[0] as string);
const origins = [`http://127.0.0.1:${port}`, `http://localhost:${port}`];

const arena = new Arena();
setInterval(() => arena.step(TICK / 1000), TICK);

const sockets = new WebSocketServer({
  noServer: true,
  maxPayload: 1024,
  // Any site that a visitor has open could connect too. A real server checks a login here.
  verifyClient: ({ origin }: { origin: string }) => origins.includes(origin),
});
vite.httpServer?.on("upgrade", (request, connection, head) => {
  if (request.url === "/play") sockets.handleUpgrade(request, connection, head, (socket) => arena.join(socket));
  else connection.destroy();
});

console.log(`Open ${origins[0]}/server/ in two windows, and move with the arrow keys. Type help here.`);

const describePlace = ({ name, x, y }: Player): string => `${name} at ${Math.round(x)}, ${Math.round(y)}`;

const terminal = await serveConsole(arena.bus, {
  input: process.stdin,
  output: process.stdout,
  events,
  ids: {
    encode: (id: unknown) => (id instanceof Player ? id.name : undefined),
    decode: (name: string) => arena.players.get(Number(name)),
  },
  commands: {
    "players/list": {
      help: "Shows where each player is",
      run: () => Array.from(arena.players.values(), describePlace).join("\n"),
    },
    "players/kick": {
      help: "Ends a player's connection",
      args: { number: "integer" },
      run({ number }) {
        const player = arena.players.get(number);
        player?.kick();
        return player ? `Player ${number} has left.` : `There is no player ${number}.`;
      },
    },
    say: {
      help: "Shows a notice on every page",
      args: { text: "text" },
      run: ({ text }) => void arena.bus.publish(new Notice({ text }), EVERYONE),
    },
  },
});

// Ending in this way lets the console save a recording in progress.
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit());
await terminal.done;
if (process.stdin.isTTY) process.exit();
