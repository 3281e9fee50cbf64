import { ANY } from "eventfall";
import { ControlDown, PointerDown } from "eventfall/input";
import { expect, test } from "vitest";
import { Explosion, PathFound, PathWanted } from "../../demos/game/events.js";
import { Game } from "../../demos/game/game.js";
import { findPath, WayMap } from "../../demos/game/paths.js";
import { CORE, distance, ROCKS, TERRAIN } from "../../demos/game/terrain.js";

const STILL = { x: 0, y: 0 };
const map = new WayMap(TERRAIN);

function newGame() {
  const game = new Game();
  game.bus.on(PathWanted, ANY, ({ squad, from }) =>
    game.bus.publish(new PathFound({ squad, path: findPath(from, map) })),
  );
  game.round.start();
  return game;
}

/** Plays until the round ends, or for two minutes of its time. */
function play(game: Game, eachStep = (_step: number) => {}) {
  for (let step = 0; step < 1200 && game.state === "playing"; step++) {
    eachStep(step);
    game.step(0.1, STILL);
  }
}

test("an explosion reaches all 2,000 units, and a shield stops the damage for its own alone", () => {
  const { bus, round } = newGame();
  const { world } = round;
  const shielded = world.units.filter((unit) => unit.shielded);
  expect([world.units.length, shielded.length > 0]).toEqual([2000, true]);
  expect(bus.publish(new Explosion({ x: CORE.x, y: CORE.y, radius: 1000 }), world)).toBe(false);
  expect(world.units.map(({ name }) => name)).toEqual(shielded.map(({ name }) => name));
  expect([world.blocked, world.score]).toEqual([shielded.length, 10 * (2000 - shielded.length)]);
  expect(world.squads.every(({ shaken }) => shaken > 0)).toBe(true);
});

test("every path goes around the rocks to the core", () => {
  for (const { path = [] } of newGame().round.world.squads) {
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
  game.layers.dispatch(new ControlDown({ name: "fire" }));
  expect(game.state).toBe("lost");
  game.layers.dispatch(new ControlDown({ name: "restart" }));
  expect([game.state, game.round.world.units.length, game.bus.count()]).toEqual(["playing", 2000, actions]);
});

test("a player who fires at the nearest unit once a second wins", () => {
  const game = newGame();
  play(game, (step) => {
    if (step % 10) return;
    const [{ x, y }] = game.round.world.units.toSorted((a, b) => distance(a, CORE) - distance(b, CORE));
    game.layers.dispatch(new PointerDown({ x, y }));
  });
  expect(game.state).toBe("won");
});
