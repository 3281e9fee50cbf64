import { font } from "../shared/canvas.js";
import { BLAST_RADIUS } from "./rules.js";
import { CORE, type Point, ROCKS, SIZE } from "./terrain.js";
import { CORE_HEALTH, type Flash, Knight, MAX_CHARGES, type World } from "./world.js";

type Context = CanvasRenderingContext2D;

const TURN = 2 * Math.PI;
const SQUAD_COLOURS: readonly string[] = ["#ff6b81", "#ff8f6b", "#e879c9", "#b78cff"];
const SHIELD = "#5fd4ff";
const GREEN = "#4cd68c";
export const SIGHT = "#ffffff";

/** The words that cover the field while it cannot be played. */
export interface Curtain {
  readonly title: string;
  readonly hint: string;
}

export function draw(context: Context, world: World, curtain: Curtain | undefined): void {
  context.save();
  context.beginPath();
  context.roundRect(0, 0, SIZE.width, SIZE.height, 16);
  context.clip();
  drawGround(context);
  drawSquads(context, world);
  drawCore(context, world);
  context.globalCompositeOperation = "lighter";
  for (const flash of world.flashes) drawFlash(context, flash);
  Object.assign(context, { globalCompositeOperation: "source-over", globalAlpha: 1 });
  if (curtain) drawCurtain(context, curtain);
  else drawSight(context, world);
  context.restore();
}

/** `part` says where the ring begins and ends, in turns from the top. */
function ring(context: Context, { x, y }: Point, radius: number, colour: string, width: number, part = [0, 1]): void {
  const [from = 0, to = 1] = part;
  Object.assign(context, { strokeStyle: colour, lineWidth: width });
  context.beginPath();
  context.arc(x, y, radius, (from - 0.25) * TURN, (to - 0.25) * TURN);
  context.stroke();
}

function glow(context: Context, { x, y }: Point, radius: number, inner: string, outer: string): void {
  const gradient = context.createRadialGradient(x, y, 0, x, y, radius);
  gradient.addColorStop(0, inner);
  gradient.addColorStop(1, outer);
  context.fillStyle = gradient;
  context.beginPath();
  context.arc(x, y, radius, 0, TURN);
  context.fill();
}

function drawGround(context: Context): void {
  context.fillStyle = "#0f141e";
  context.fillRect(0, 0, SIZE.width, SIZE.height);
  for (let radius = 90; radius < 600; radius += 90) ring(context, CORE, radius, "#171f2e", 1);
  for (const [index, { x, y, radius }] of ROCKS.entries()) {
    Object.assign(context, { fillStyle: "#1b2332", strokeStyle: "#323e55", lineWidth: 2, lineJoin: "round" });
    context.beginPath();
    for (let corner = 0; corner < 7; corner++) {
      const [angle, reach] = [(corner / 7) * TURN + index, radius * (0.92 + 0.1 * Math.sin(corner * 5 + index))];
      context.lineTo(x + Math.cos(angle) * reach, y + Math.sin(angle) * reach);
    }
    context.closePath();
    context.fill();
    context.stroke();
  }
}

function drawSquads(context: Context, world: World): void {
  for (const { path = [], children: units, index, shaken } of world.children) {
    const colour = SQUAD_COLOURS[index % SQUAD_COLOURS.length] as string;
    context.fillStyle = `${colour}50`;
    if (units.size)
      for (const [step, { x, y }] of path.entries()) if (step % 2) context.fillRect(x - 0.7, y - 0.7, 1.4, 1.4);
    for (const unit of units) {
      const side = unit instanceof Knight ? 5.4 : 3.4;
      context.fillStyle = unit.volatile ? "#ffe066" : shaken > 650 ? "#ffd9de" : colour;
      context.fillRect(unit.x - side / 2, unit.y - side / 2, side, side);
    }
    for (const unit of units) if (unit.shielded) ring(context, unit, 4.4, SHIELD, 1);
  }
}

function drawCore(context: Context, { health }: World): void {
  glow(context, CORE, 100, `${GREEN}48`, `${GREEN}00`);
  glow(context, CORE, CORE.radius - 7, "#eafff3", GREEN);
  ring(context, CORE, CORE.radius, "#24483b", 4);
  ring(context, CORE, CORE.radius, GREEN, 4, [0, health / CORE_HEALTH]);
}

function drawFlash(context: Context, flash: Flash): void {
  const { kind, x, y, radius, age } = flash;
  const reach = radius * (1 - (1 - age) ** 4);
  context.globalAlpha = 1 - age;
  if (kind === "shield") ring(context, flash, 4 + reach, SHIELD, 1.5);
  else if (kind === "blast") {
    glow(context, flash, reach * 1.25 + 1, "#ffd9a0", "#ff5a1f00");
    ring(context, flash, reach, "#ffb066", 2);
  } else {
    const angle = x * 12.9 + y * 78.2;
    context.fillStyle = "#ffc48a";
    context.fillRect(x + Math.cos(angle) * reach - 1, y + Math.sin(angle) * reach - 1, 2, 2);
  }
}

/** The ring around the sight has a part for each charge. */
function drawSight(context: Context, { sight, charges }: World): void {
  for (let charge = 0; charge < MAX_CHARGES; charge++) {
    const from = (charge + 0.06) / MAX_CHARGES;
    const filled = Math.min(1, Math.max(0, charges - charge));
    const length = 0.88 / MAX_CHARGES;
    ring(context, sight, BLAST_RADIUS, "#ffffff24", 2, [from, from + length]);
    ring(context, sight, BLAST_RADIUS, filled < 1 ? "#ffffff60" : "#ffffffc0", 2, [from, from + length * filled]);
  }
  glow(context, sight, 3, SIGHT, SIGHT);
}

function drawCurtain(context: Context, { title, hint }: Curtain): void {
  context.fillStyle = "#05070bc0";
  context.fillRect(0, 0, SIZE.width, SIZE.height);
  Object.assign(context, { textAlign: "center", fillStyle: "#e6ecf5", font: font(46, 700) });
  context.fillText(title, CORE.x, CORE.y - 90);
  Object.assign(context, { fillStyle: "#8a96a8", font: font(17) });
  context.fillText(hint, CORE.x, CORE.y - 56);
}
