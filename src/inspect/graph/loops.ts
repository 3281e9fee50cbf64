import type { GraphLink, Place, PlaceStep } from "./places.js";

/** One move of an event: by `step`, from one place to the next. */
export interface Move {
  readonly from: Place;
  readonly step: PlaceStep;
  readonly link: GraphLink;
  readonly to: Place;
}

export interface Loops {
  /** Every link that is part of some loop. */
  readonly links: Set<GraphLink>;
  /** One cycle for each group of places that can all reach each other: the shortest through the group's first place. */
  readonly cycles: Move[][];
}

/** The moves that can be part of a loop. A hop never runs a capture-phase action, and a dispatch always ends. */
function movesFrom(from: Place): Move[] {
  return from.steps.flatMap((step) =>
    step.links.flatMap((link) =>
      link.to && link.kind !== "dispatch" && !step.stored.capture ? { from, step, link, to: link.to } : [],
    ),
  );
}

export function findLoops(places: readonly Place[]): Loops {
  const leading = places.filter(({ steps }) => steps.some((step) => step.links.length));
  const moves = new Map(leading.map((place) => [place, movesFrom(place)]));
  const leaders = components(moves);
  const links = new Set<GraphLink>();
  for (const [place, all] of moves) {
    const inside = all.filter(({ to }) => leaders.get(to) === leaders.get(place));
    moves.set(place, inside);
    for (const { link } of inside) links.add(link);
  }
  const starts = leading.filter((place) => leaders.get(place) === place && moves.get(place)?.length);
  return { links, cycles: starts.map((start) => shortestCycle(start, moves)) };
}

/**
 * Finds the strongly connected components, by Tarjan's algorithm, and maps each place to its component's first place.
 * It does not recurse, since a chain of routes can be very long.
 */
function components(moves: Map<Place, Move[]>): Map<Place, Place> {
  const leaders = new Map<Place, Place>();
  const order = new Map<Place, number>();
  const open: Place[] = [];
  const stack: { place: Place; next: number; low: number }[] = [];
  const enter = (place: Place): void => {
    stack.push({ place, next: 0, low: order.size });
    order.set(place, order.size);
    open.push(place);
  };
  for (const start of moves.keys()) {
    if (!order.has(start)) enter(start);
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const to = moves.get(top.place)?.[top.next++]?.to;
      if (to && !moves.has(to)) continue;
      if (to && !order.has(to)) enter(to);
      else if (to) top.low = leaders.has(to) ? top.low : Math.min(top.low, order.get(to) as number);
      else {
        stack.pop();
        const below = stack.at(-1);
        if (below) below.low = Math.min(below.low, top.low);
        if (top.low !== order.get(top.place)) continue;
        for (const member of open.splice(open.lastIndexOf(top.place))) leaders.set(member, top.place);
      }
    }
  }
  return leaders;
}

function shortestCycle(start: Place, moves: Map<Place, Move[]>): Move[] {
  const reachedBy = new Map<Place, Move>();
  const queue = [start];
  for (const place of queue) {
    for (const move of moves.get(place) ?? []) {
      if (reachedBy.has(move.to)) continue;
      reachedBy.set(move.to, move);
      queue.push(move.to);
    }
    if (reachedBy.has(start)) break;
  }
  const cycle = [reachedBy.get(start) as Move];
  for (let last = cycle[0] as Move; last.from !== start; cycle.push(last)) last = reachedBy.get(last.from) as Move;
  return cycle.reverse();
}
