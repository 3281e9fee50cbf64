import { ANY } from "eventfall";
import { Click, ControlDown, PointerDown } from "eventfall/input";
import { flowGraph } from "eventfall/inspect";
import { expect, test } from "vitest";
import { Fire, PathFound, PathWanted } from "../../demos/game/events.js";
import { Game } from "../../demos/game/game.js";
import { findPath, WayMap } from "../../demos/game/paths.js";
import { CORE, distance, ROCKS, TERRAIN } from "../../demos/game/terrain.js";
import { Knight } from "../../demos/game/world.js";

const STILL = { x: 0, y: 0 };
const map = new WayMap(TERRAIN);

function newGame() {
  const game = new Game();
  game.bus.on(PathWanted, ANY, ({ squad, from }) =>
    game.bus.publish(new PathFound({ squad, path: findPath(from, map) })),
  );
  game.giveOrders();
  return game;
}

/** Plays until the round ends, or for two minutes of its time. */
function play(game: Game, eachStep = (_step: number) => {}) {
  for (let step = 0; step < 1200 && game.state === "playing"; step++) {
    eachStep(step);
    game.step(100, STILL);
  }
}

test("the rules are a few EventActions, and none belongs to an entity", () => {
  const { bus, world } = newGame();
  expect(bus.count()).toBeLessThan(30);
  expect([world, ...world.children, ...world.units].filter((id) => bus.count({ id }) > 0)).toEqual([]);
});

test("a shot kills a squad but for the shielded, who stop it for themselves alone, and the knights", () => {
  const { bus, world } = newGame();
  const [squad, other] = world.children;
  const units = [...squad.children];
  const shielded = units.filter((unit) => unit.shielded);
  const knights = units.filter((unit) => unit instanceof Knight && !unit.shielded);
  expect([shielded.length > 0, knights.length > 0]).toEqual([true, true]);
  world.aim(squad.start);
  bus.publish(new Fire(), world);
  expect(squad.children).toEqual(new Set([...shielded, ...knights]));
  expect(knights.map(({ health }) => health)).toEqual(knights.map(() => 3));
  expect([world.blocked, world.score]).toEqual([shielded.length, 10 * (100 - shielded.length) - 3 * knights.length]);
  expect([squad.shaken > 0, other.shaken, other.children.size]).toEqual([true, 0, 100]);
});

test("a volatile unit blows up after its fuse, which a pause holds", () => {
  const game = newGame();
  const { world } = game;
  const blasts = () => world.flashes.filter(({ kind }) => kind === "blast").length;
  world.aim(world.children[0].start);
  game.bus.publish(new Fire(), world);
  game.proceed();
  game.step(100, STILL);
  game.proceed();
  game.step(49, STILL);
  expect(blasts()).toBe(1);
  game.step(1, STILL);
  expect(blasts()).toBeGreaterThan(1);
});

test("every path goes around the rocks to the core", () => {
  for (const { path = [] } of newGame().world.children) {
    expect(distance(path.at(-1) as typeof CORE, CORE)).toBeLessThan(5);
    expect(path.filter((point) => ROCKS.some((rock) => distance(rock, point) < rock.radius + 10))).toEqual([]);
  }
});

test("a path follows the terrain that the planner was given", () => {
  const rock = { x: 200, y: 120, radius: 30 };
  const terrain = { size: { width: 400, height: 240 }, core: { x: 360, y: 120, radius: 10 }, rocks: [rock] };
  const path = findPath({ x: 20, y: 120 }, new WayMap(terrain));
  expect(distance(path.at(-1) as typeof CORE, terrain.core)).toBeLessThan(5);
  expect(path.filter((point) => distance(rock, point) < rock.radius + 10)).toEqual([]);
});

test("an idle player loses, and a new round leaves nothing of the old", () => {
  const game = newGame();
  const actions = game.bus.count();
  play(game);
  expect(game.state).toBe("lost");
  // A player who is still shooting does not restart it.
  for (const shot of [new ControlDown({ name: "fire" }), new PointerDown({ pointerType: "touch" }), new Click()]) {
    game.layers.dispatch(shot);
  }
  expect(game.state).toBe("lost");
  game.layers.dispatch(new ControlDown({ name: "restart" }));
  expect([game.state, game.world.units.length, game.bus.count()]).toEqual(["playing", 2000, actions]);
});

test("a player who fires at the nearest unit once a second wins", () => {
  const game = newGame();
  play(game, (step) => {
    if (step % 10) return;
    const [{ x, y }] = game.world.units.toSorted((a, b) => distance(a, CORE) - distance(b, CORE));
    game.layers.dispatch(new PointerDown({ x, y, pointerType: "touch" }));
  });
  expect(game.state).toBe("won");
  expect([game.failure, flowGraph(game.bus).problems]).toEqual(["", []]);
});
