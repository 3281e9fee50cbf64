// A player's page. It sends the way that the keys point, and draws what the server says.
import { Bus, type ErrorCode, latest, ROOT } from "eventfall";
import { socketBridge } from "eventfall/bridge";
import { ControlMove, routeControls } from "eventfall/input";
import { mountInspector } from "eventfall/inspect";
import ReconnectingWebSocket from "partysocket/ws";
import { find, fitted, font } from "../shared/canvas.js";
import {
  events,
  isLostConnection,
  KICKED,
  Notice,
  type Place,
  RADIUS,
  SIZE,
  Snapshot,
  Steer,
  TIMEOUT,
  Welcome,
} from "./events.js";

const canvas = find<HTMLCanvasElement>("canvas");
const status = find("#status");
const bus = new Bus();
const welcome = latest(bus, Welcome);

const controls = routeControls(bus, window, {
  bindings: {
    move: [
      { up: "ArrowUp", down: "ArrowDown", left: "ArrowLeft", right: "ArrowRight" },
      { up: "KeyW", down: "KeyS", left: "KeyA", right: "KeyD" },
    ],
  },
});

function sendSteer(): void {
  const { x, y } = controls.value("move");
  bus.publish(new Steer({ x, y }));
}
bus.on(ControlMove, sendSteer);

const socket = new ReconnectingWebSocket(`ws://${location.host}/play`, [], {
  minReconnectionDelay: 500,
  maxReconnectionDelay: 3000,
  shouldReconnectOnClose: ({ code }) => code !== KICKED,
});

// Each connection gets a link of its own.
socket.addEventListener("open", () => {
  const link = socketBridge(bus, socket, {
    events,
    accept: [{ type: Welcome }, { type: Snapshot }, { type: Notice }],
    as: ROOT,
    send: [{ type: Steer }],
    timeout: TIMEOUT,
  });
  link.status.on("error", (error) => {
    const { code } = error as { code?: ErrorCode };
    // When the network has vanished, the socket still thinks that it is open.
    if (code === "ERR_TIMEOUT") socket.reconnect();
    else if (!isLostConnection(error)) console.error(error);
  });
  status.textContent = "";
  // A key may be held already.
  sendSteer();
});

socket.addEventListener("close", ({ code }) => {
  status.textContent = code === KICKED ? "The server has ended your game. Reload to join again." : "Reconnecting…";
});

bus.on(Notice, function showNotice({ text }) {
  status.textContent = text;
});

const nameOf = ({ number }: Place): string => (number === welcome.value?.number ? "You" : `Player ${number}`);

bus.on(Snapshot, function draw({ players }) {
  const context = fitted(canvas, SIZE);
  context.fillStyle = "#161b24";
  context.fillRect(0, 0, SIZE.width, SIZE.height);
  Object.assign(context, { font: font(13, 600), textAlign: "center" });
  for (const player of players) {
    context.fillStyle = `hsl(${player.number * 137} 75% 68%)`;
    context.beginPath();
    context.arc(player.x, player.y, RADIUS, 0, 2 * Math.PI);
    context.fill();
    context.fillText(nameOf(player), player.x, player.y + RADIUS + 16);
  }
  const places = players.map((player) => `${nameOf(player)} at ${Math.round(player.x)}, ${Math.round(player.y)}`);
  find("#places").textContent = places.join(" · ");
});

mountInspector(bus, find("#inspector"));
