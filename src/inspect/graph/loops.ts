import type { Link, Place, Step } from "./places.js";

/** One move of an event: by `step`, from one place to the next. */
export interface Move {
  readonly from: Place;
  readonly step: Step;
  readonly link: Link;
  readonly to: Place;
}

export interface Loops {
  /** Every link that is part of some loop. */
  readonly links: Set<Link>;
  /** For each set of places that lead to each other, the shortest way round from its first. */
  readonly rounds: Move[][];
}

/** A hop cannot set off an action of the capture phase, and a dispatch goes along a list that ends. */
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
  const links = new Set<Link>();
  for (const [place, all] of moves) {
    const inside = all.filter(({ to }) => leaders.get(to) === leaders.get(place));
    moves.set(place, inside);
    for (const { link } of inside) links.add(link);
  }
  const starts = leading.filter((place) => leaders.get(place) === place && moves.get(place)?.length);
  return { links, rounds: starts.map((start) => shortestRound(start, moves)) };
}

/** Gives places that lead to each other the same leader. It is Tarjan's method, without recursion, as chains are long. */
function components(moves: Map<Place, Move[]>): Map<Place, Place> {
  const leaders = new Map<Place, Place>();
  const order = new Map<Place, number>();
  const open: Place[] = [];
  const way: { place: Place; next: number; low: number }[] = [];
  const enter = (place: Place): void => {
    way.push({ place, next: 0, low: order.size });
    order.set(place, order.size);
    open.push(place);
  };
  for (const start of moves.keys()) {
    if (!order.has(start)) enter(start);
    for (let top = way.at(-1); top; top = way.at(-1)) {
      const to = moves.get(top.place)?.[top.next++]?.to;
      if (to && !moves.has(to)) continue;
      if (to && !order.has(to)) enter(to);
      else if (to) top.low = leaders.has(to) ? top.low : Math.min(top.low, order.get(to) as number);
      else {
        way.pop();
        const below = way.at(-1);
        if (below) below.low = Math.min(below.low, top.low);
        if (top.low !== order.get(top.place)) continue;
        for (const member of open.splice(open.lastIndexOf(top.place))) leaders.set(member, top.place);
      }
    }
  }
  return leaders;
}

function shortestRound(start: Place, moves: Map<Place, Move[]>): Move[] {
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
  const round = [reachedBy.get(start) as Move];
  for (let last = round[0] as Move; last.from !== start; round.push(last)) last = reachedBy.get(last.from) as Move;
  return round.reverse();
}
