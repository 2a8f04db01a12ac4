// Fixes that the mover could not have reached. The track is broken into pieces wherever a step is abrupt, and the
// pieces to keep are chosen by dynamic programming: an impossible leap between two kept pieces has a cost, and so has
// dropping a piece, by how much it shows. So stale opening fixes, a far fix and a recurring old position all go, in any
// number, while two real stretches with a leap between them both stay.
import { norm } from '../traces/metres.js';
import { MINUTE_MS } from './settings.js';
import type { Span, Track } from './track.js';

/** Any step may be this long, however short its time: noise, and stamps that are a little off. */
const SLACK_M = 60;
/** The most pieces in a row that can be dropped. */
const LOOK_BACK = 48;
/** A receiver that was off for this long may begin with the position that it last had. */
const RESTART_MS = 5 * MINUTE_MS;

// Costs are in seconds of moving fixes.
const LEAP_COST = 60;
const LEAP_COST_PER_LOG_RATIO = 100;
/** A shorter leap costs less in proportion: it does less harm than losing the real fixes beside it. */
const LONG_LEAP_M = 1000;
const MOST_SECONDS_A_FIX = 30;
const STANDING_SHARE = 0.3;
const REPEATED_SHARE = 0.05;

interface Piece extends Span {
  readonly startMps: number;
  readonly endMps: number;
  readonly moves: boolean;
  /** Of dropping it. */
  readonly cost: number;
}

/** The lowest net speed over the next few steps in `direction`. The lowest, since some of those may be jumps too. */
export function speedBeside(track: Track, fix: number, direction: 1 | -1): number {
  let lowest = Infinity;
  for (let steps = 1; steps <= 4; steps++) {
    const other = fix + direction * steps;
    if (other < 0 || other >= track.length) break;
    lowest = Math.min(lowest, track.speedMps(fix, other));
  }
  return lowest === Infinity ? 0 : lowest;
}

/** How many times further apart two fixes are than a mover that is known to go at `knownMps` could get. */
function excess(track: Track, from: number, to: number, knownMps: number): number {
  const seconds = Math.max(1, track.elapsedMs(from, to) / 1000);
  // From rest: a car's acceleration for seconds, a road's speed for minutes, and an airliner's for an hour.
  const gainedMps = Math.min(1.5 * seconds, 20 + seconds / 10, 340);
  const errorM = SLACK_M + track.accuracyM(from) + track.accuracyM(to);
  return track.distanceM(from, to) / (errorM + (1.5 * knownMps + gainedMps) * seconds);
}

/** Whether the ways to `fix` and on from it have much the same velocity. */
export function isSteady(track: Track, fix: number, before = fix - 1, after = fix + 1): boolean {
  if (before < 0 || after >= track.length) return false;
  const [inMs, outMs] = [track.elapsedMs(before, fix), track.elapsedMs(fix, after)];
  const [inEast, inNorth] = [track.eastM(before, fix) / inMs, track.northM(before, fix) / inMs];
  const [outEast, outNorth] = [track.eastM(fix, after) / outMs, track.northM(fix, after) / outMs];
  return norm(outEast - inEast, outNorth - inNorth) < 0.6 * Math.max(norm(inEast, inNorth), norm(outEast, outNorth));
}

function isAbrupt(track: Track, fix: number): boolean {
  if (track.isWithin(fix, fix + 1, SLACK_M) || isSteady(track, fix) || isSteady(track, fix + 1)) return false;
  const besideMps = Math.min(speedBeside(track, fix, -1), speedBeside(track, fix + 1, 1));
  return track.distanceM(fix, fix + 1) > SLACK_M + (2 * besideMps * track.elapsedMs(fix, fix + 1)) / 1000;
}

/** The net speed over about ten seconds, from one end of a piece towards the other. */
function speedAtEnd(track: Track, end: number, otherEnd: number): number {
  const direction = Math.sign(otherEnd - end);
  let other = end;
  while (other !== otherEnd && Math.abs(track.elapsedMs(end, other)) < 10_000) other += direction;
  return track.speedMps(end, other);
}

function pieceOf(track: Track, from: number, to: number): Piece {
  let seconds = 0;
  let moves = false;
  for (let fix = from; fix <= to; fix++) {
    const intervalMs = fix < to ? track.elapsedMs(fix, fix + 1) : fix > 0 ? track.elapsedMs(fix - 1, fix) : 1000;
    const repeated = fix > 0 && track.samePosition(fix - 1, fix);
    seconds += Math.min(MOST_SECONDS_A_FIX, 0.1 + intervalMs / 1000) * (repeated ? REPEATED_SHARE : 1);
    moves ||= track.distanceM(from, fix) > SLACK_M;
  }
  const [startMps, endMps] = [speedAtEnd(track, from, to), speedAtEnd(track, to, from)];
  return { from, to, startMps, endMps, moves, cost: moves ? seconds : STANDING_SHARE * seconds };
}

/** There are none if the track is all one. */
function piecesOf(track: Track): Piece[] {
  const pieces: Piece[] = [];
  for (let from = 0, to = 0, opens = true; to < track.length; to++) {
    const last = to + 1 === track.length;
    const abrupt = !last && isAbrupt(track, to);
    const restarts =
      !last &&
      to + 2 < track.length &&
      track.elapsedMs(to, to + 1) > Math.max(RESTART_MS, 3 * track.elapsedMs(to + 1, to + 2));
    if (last && from === 0) break;
    if (!(last || abrupt || restarts)) continue;
    // A receiver with no signal repeats its last position, and then leaps. The repeats are a piece of their own.
    let fresh = to;
    while (abrupt && fresh > from && track.samePosition(fresh - 1, to)) fresh--;
    // A position that it opens with was never fresh.
    if (opens && fresh === from) fresh = to;
    opens = restarts;
    pieces.push(pieceOf(track, from, fresh));
    if (fresh < to) pieces.push(pieceOf(track, fresh + 1, to));
    from = to + 1;
  }
  return pieces;
}

/** A position that the track leaps to again and again, to the last digit, is a tower or a memory, and no measurement. */
function cheapenRecurring(track: Track, pieces: Piece[]): void {
  pieces.forEach((piece, at) => {
    if (piece.moves) return;
    for (let other = Math.max(0, at - 8); other < Math.min(pieces.length, at + 9); other++) {
      const apart = pieces[other].to + 1 < piece.from || piece.to + 1 < pieces[other].from;
      if (!apart || !track.samePosition(piece.from, pieces[other].from)) continue;
      pieces[at] = { ...piece, cost: piece.cost / 4 };
      return;
    }
  });
}

const excessOf = (track: Track, before: Piece, after: Piece): number =>
  excess(track, before.to, after.from, Math.max(before.endMps, after.startMps));

function leapCost(track: Track, before: Piece, after: Piece): number {
  const ratio = excessOf(track, before, after);
  if (ratio <= 1) return 0;
  const size = Math.min(1, track.distanceM(before.to, after.from) / LONG_LEAP_M);
  return size * (LEAP_COST * Math.min(1, ratio - 1) + LEAP_COST_PER_LOG_RATIO * Math.log(ratio));
}

/** Whether going by way of `piece` is much longer than going straight. Travel that lies on the way is never dropped. */
function isDetour(track: Track, before: Piece, piece: Piece, after: Piece): boolean {
  const byWayM = track.distanceM(before.to, piece.from) + track.distanceM(piece.to, after.from);
  return byWayM > SLACK_M + 1.2 * track.distanceM(before.to, after.from);
}

/** For each piece, the one before it in the cheapest chain, or -1. One more entry has the chain's last piece. */
function cheapestChain(track: Track, pieces: readonly Piece[]): Int32Array {
  const totals = new Float64Array(pieces.length + 1);
  const previous = new Int32Array(pieces.length + 1);
  for (let at = 1, latestLeap = -Infinity; at <= pieces.length; at++) {
    const piece = pieces.at(at);
    const direct = piece ? leapCost(track, pieces[at - 1], piece) : 0;
    if (direct > 0) latestLeap = at;
    totals[at] = totals[at - 1] + direct;
    previous[at] = at - 1;
    if (at - latestLeap > LOOK_BACK) continue;
    let droppedCost = 0;
    let dearest = pieces[at - 1];
    for (let before = at - 2; before >= Math.max(piece ? -1 : 0, at - 1 - LOOK_BACK); before--) {
      const dropped = pieces[before + 1];
      droppedCost += dropped.cost;
      if (dropped.moves && (!dearest.moves || dropped.cost > dearest.cost)) dearest = dropped;
      let total = droppedCost + (before < 0 ? 0 : totals[before]);
      if (total >= totals[at]) continue;
      if (piece && before >= 0) {
        if (dearest.moves && !isDetour(track, pieces[before], dearest, piece)) continue;
        total += leapCost(track, pieces[before], piece);
      }
      if (total < totals[at]) [totals[at], previous[at]] = [total, before];
    }
  }
  previous[0] = -1;
  return previous;
}

/** A long leap that is kept is a gap if it is this many times too long for its time. */
const GAP_EXCESS = 2;

/** Marks the jumps. It returns the points at which a leap that nothing explains lands. */
export function markJumps(track: Track, marks: Uint8Array): Set<number> {
  const landings = new Set<number>();
  const pieces = piecesOf(track);
  if (pieces.length < 2) return landings;
  cheapenRecurring(track, pieces);
  const previous = cheapestChain(track, pieces);
  for (let at = pieces.length; at >= 0; at = previous[at]) {
    const [before, after] = [pieces[previous[at]] as Piece | undefined, pieces.at(at)];
    marks.fill(1, before ? before.to + 1 : 0, after ? after.from : track.length);
    if (!before || !after || track.distanceM(before.to, after.from) < LONG_LEAP_M) continue;
    if (excessOf(track, before, after) > GAP_EXCESS) landings.add(track.indexes[after.from]);
  }
  return landings;
}
