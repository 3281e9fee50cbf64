// Joins the game to the page, to its path planner and to the clock.
import { routePointer } from "eventfall/input";
import { mountInspector } from "eventfall/inspect";
import { find, fitted } from "../shared/canvas.js";
import { mountRebinding, startControls } from "./controls.js";
import { draw, MESSAGES } from "./draw.js";
import { Game } from "./game.js";
import { planOrders } from "./planner-pool.js";
import { SIZE } from "./terrain.js";
import { CORE_HEALTH, SQUADS } from "./world.js";

const canvas = find<HTMLCanvasElement>("canvas");
const pause = find("#pause");
const game = new Game();

planOrders(game.bus);
game.round.start();

routePointer(game.layers, canvas, { size: SIZE });
const controls = startControls(game.layers);
pause.addEventListener("click", () => {
  game.togglePause();
  // Enter and Space would press a focused button.
  pause.blur();
});

const screen = find<HTMLDialogElement>("#rebinding");
mountRebinding(controls, screen);
find("#controls").addEventListener("click", () => {
  if (game.state === "playing") game.togglePause();
  screen.addEventListener("close", game.layers.push("rebinding", { modal: true }), { once: true });
  screen.showModal();
});

mountInspector(game.bus, find("#inspector"));

function showFigures(): void {
  const { world } = game.round;
  const figures = {
    units: world.units.length.toLocaleString("en"),
    score: world.score.toLocaleString("en"),
    blocked: String(world.blocked),
    core: `${Math.ceil((100 * world.health) / CORE_HEALTH)}%`,
    paths: `${world.squads.filter(({ path }) => path).length}/${SQUADS}`,
    status: MESSAGES[game.state][0],
    pause: game.state === "paused" ? "Resume" : "Pause",
  };
  for (const [id, text] of Object.entries(figures)) {
    const element = find(`#${id}`);
    if (element.textContent !== text) element.textContent = text;
  }
}

let last: number | undefined;
function frame(now: number): void {
  // A tab that was hidden must not make up for all the time that it lost.
  const seconds = Math.min(0.1, (now - (last ?? now)) / 1000);
  last = now;
  controls.poll();
  game.step(seconds, controls.value("aim"));
  draw(fitted(canvas, SIZE), game.round.world, game.state);
  showFigures();
  requestAnimationFrame(frame);
}
requestAnimationFrame(frame);
