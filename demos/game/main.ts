// Joins the game to the page, to its path planner and to the clock.
import { routePointer } from "eventfall/input";
import { mountInspector } from "eventfall/inspect";
import { find, fitted } from "../shared/canvas.js";
import { inputsOf, startControls } from "./controls.js";
import { type Curtain, draw } from "./draw.js";
import { Game, type State } from "./game.js";
import { planOrders } from "./planner-pool.js";
import { SIZE } from "./terrain.js";
import { CORE_HEALTH, SQUADS } from "./world.js";

const TITLES: Record<State, string> = {
  playing: "Defend the core",
  paused: "Paused",
  won: "The core stands",
  lost: "The core has fallen",
};

const canvas = find<HTMLCanvasElement>("canvas");
const pause = find("#pause");
const screen = find<HTMLDialogElement>("#rebinding");
const game = new Game();

planOrders(game.bus);
game.giveOrders();

routePointer(game.layers, canvas, { size: SIZE });
const controls = startControls(game.layers, screen);
// The controls listen on the window, but a click around the battlefield is no shot.
for (const part of document.querySelectorAll("header, footer, aside")) {
  part.addEventListener("pointerdown", (event) => event.stopPropagation());
}

pause.addEventListener("click", () => {
  game.proceed();
  // Enter and Space would press a focused button.
  pause.blur();
});
find("#controls").addEventListener("click", () => {
  if (game.state === "playing") game.proceed();
  screen.addEventListener("close", game.layers.push("rebinding", { modal: true }), { once: true });
  screen.showModal();
});

mountInspector(game.bus, find("#inspector"));

function showFigures(): void {
  const { world } = game;
  const figures = {
    units: world.units.length.toLocaleString("en"),
    score: world.score.toLocaleString("en"),
    blocked: String(world.blocked),
    core: `${Math.ceil((100 * world.health) / CORE_HEALTH)}%`,
    paths: `${world.children.filter(({ path }) => path).length}/${SQUADS}`,
    status: game.failure || TITLES[game.state],
    pause: { playing: "Pause", paused: "Resume", won: "Play again", lost: "Play again" }[game.state],
  };
  for (const [id, text] of Object.entries(figures)) {
    const element = find(`#${id}`);
    if (element.textContent !== text) element.textContent = text;
  }
}

function curtain(): Curtain | undefined {
  const { failure, state } = game;
  // Only the first sentence of an error fits on the field.
  if (failure) return { title: "The game cannot go on", hint: failure.replace(/\. .*/s, ".") };
  if (state === "playing") return undefined;
  const [key = "the button above"] = inputsOf(controls, state === "paused" ? "pause" : "restart");
  return { title: TITLES[state], hint: `Press ${key} to play ${state === "paused" ? "on" : "again"}` };
}

let last: number | undefined;
function frame(now: number): void {
  // A tab that was hidden must not make up for all the time that it lost.
  const ms = Math.min(100, now - (last ?? now));
  last = now;
  controls.poll();
  game.step(ms, controls.value("aim"));
  draw(fitted(canvas, SIZE), game.world, curtain());
  showFigures();
  requestAnimationFrame(frame);
}
requestAnimationFrame(frame);
