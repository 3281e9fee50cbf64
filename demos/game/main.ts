// Joins the game to the page, to its path planner and to the clock.
import { routeKeyboard, routePointer } from "eventfall/input";
import { mountInspector } from "eventfall/inspect";
import { find, fitted } from "../shared/canvas.js";
import { draw, MESSAGES } from "./draw.js";
import { Game } from "./game.js";
import { planOrders } from "./orders.js";
import { SIZE } from "./terrain.js";
import { CORE_HEALTH, SQUADS } from "./world.js";

const canvas = find<HTMLCanvasElement>("canvas");
const pause = find("#pause");
const game = new Game();

planOrders(game.bus);
game.round.start();

routePointer(game.layers, canvas, { size: SIZE });
const keyboard = routeKeyboard(game.layers, window);
pause.addEventListener("click", () => {
  game.togglePause();
  // Space is for firing, and would press a focused button.
  pause.blur();
});

mountInspector(game.bus, find("#inspector"));

/** By code, so that the four keys are in the same place in every layout. */
const held = (code: string, arrow: string): number => Number(keyboard.isHeld(code) || keyboard.isHeld(arrow));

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
  game.step(seconds, { x: held("KeyD", "Right") - held("KeyA", "Left"), y: held("KeyS", "Down") - held("KeyW", "Up") });
  draw(fitted(canvas, SIZE), game.round.world, game.state);
  showFigures();
  requestAnimationFrame(frame);
}
requestAnimationFrame(frame);
