// "Values" of docs/mrl.md. Points are kept at 8 times their size, as the guess wants them.

import {
  abs,
  before,
  bits,
  clamp,
  cross,
  dot,
  floor,
  max,
  min,
  plus,
  scaled,
  single,
  sum,
  times,
  word,
} from "../util.js";
import { bit, check, double, float, index, long, number, raw, signed, spend, under, uniform } from "./coder.js";
import { BUCKET, CHOICE, COUNT, ESCAPE, FIX, MIRROR, OTHER, ZERO } from "./names.js";

/**
 * @import { Vector } from "../util.js"
 * @import { Corner } from "./faces.js"
 * @typedef {Corner | undefined} Maybe
 *
 * @typedef {object} Value
 * @property {Corner[]} uses Its corners.
 * @property {Set<Value>} neighbors
 * @property {number} choice
 * @property {number[]} missed
 * @property {Vector} [point] Once it is decoded.
 * @property {Value} [partner]
 */

/** @type {(a: number, b: number) => number} */
const round = (a, b) => floor((a + floor(b / 2)) / b);

/** @type {(a: Vector | undefined, b: Vector | undefined, factor?: number) => Vector | undefined} */
const mix = (a, b, factor) => a && b && plus(a, b, factor);

/** @type {(c: Maybe, side: number) => Maybe} */
const step = (c, side) => (side ? c?.next : c?.prev);

/** @type {(c: Maybe, side: number) => Maybe} */
const turn = (c, side) => {
  const edge = side ? c : c?.prev;
  const twin = edge?.twin;
  if (twin && twin.value == edge.next.value && edge.value == twin.next.value) return side ? twin.next : twin;
};

/**
 * A learner's weights, and after them its count of lessons.
 * @type {(weights: number[], pairs: number[][], miss: number, norm: number, rate: number, least: number) => void}
 */
const learn = (weights, pairs, miss, norm, rate, least) => {
  weights[16] = min(weights[16] + 1, 64);
  const pace = round(clamp(round(4096 * miss, norm), -256, 256) * rate, weights[16] + 16);
  for (const [w, x] of pairs) weights[w] = clamp(weights[w] + round(pace * x, norm), least, 131072);
};

/** @type {(weights: number[], pairs: number[][]) => number} */
const weigh = (weights, pairs) =>
  round(
    sum(pairs, ([w, x]) => weights[w] * x),
    65536,
  );

/**
 * Reads `count` values, of which each corner names one.
 * @type {(corners: Corner[], channel: number, width: number, count: number) => Vector[]}
 */
export const readValues = (corners, channel, width, count) => {
  /** @type {Value[]} */
  const values = times(spend(count), () => ({ uses: [], neighbors: new Set(), choice: 0, missed: [0, 0] }));
  const scale = float(OTHER);
  const origin = times(width, () => signed(COUNT, 1));
  const axis = channel ? -1 : index(4) - 1;
  const mirror = axis < 0 ? 0 : 8 * index(2 ** 26 + 1);
  const zero = times(width, () => 0);
  /** @type {number[][][]} */
  const learners = [];
  /** @type {Map<string, Value>} */
  const waiting = new Map();
  check(scale > 0);
  for (const c of corners) {
    const ends = [values[c.value], values[c.next.value]];
    ends[0].uses.push(c);
    if (axis >= 0) ends.forEach((end, i) => end.neighbors.size < 16 && end.neighbors.add(ends[1 - i]));
  }

  /** @type {(c: Maybe) => Vector | undefined} */
  const at = (c) => c && values[c.value].point;

  /** @type {(c: Maybe, side: number) => Vector[]} */
  const beyond = (c, side) => {
    const t = turn(c, side);
    const x = at(step(t, side));
    const y = at(step(step(t, 1 - side), 1 - side));
    return x && y ? [x, y] : [];
  };

  /** @type {(p: Maybe, side: number) => Vector | undefined} */
  const sideways = (p, side) => {
    const t = turn(p, side);
    const f = step(t, side);
    return t?.face[3] ? mix(mix(at(t), at(step(f, side))), at(f), -1) : mix(mix(at(t), at(f)), beyond(t, side)[0], -1);
  };

  /** @type {(point: Vector) => Vector} */
  const image = (point) => point.map((x, k) => (k == axis ? mirror - x : x));

  const reals = values.map((value, i) => {
    /** @type {Maybe} */
    const c = value.uses[0];
    const polygon = +!!c?.face[3];
    const P = at(c?.prev);
    const Q = at(c?.prev.prev);
    const N = at(c?.next);
    const [A, B] = beyond(c?.prev, 0);
    const guesses = [
      !polygon && mix(mix(P, Q), mix(A, B), -0.5),
      polygon && mix(mix(P, N), Q, -1),
      Q && mix(mix(P, P), A, -1),
      P ?? N ?? values[i - 1]?.point ?? zero,
    ];
    const rule = guesses.findIndex((guess) => guess);
    const guess = /** @type {Vector} */ (guesses[rule]);
    const b0 = P && values[c.prev.value];
    const b1 = N && values[c.next.value];

    /** @type {(other: Value) => Vector} */
    const mirrored = (other) => image(/** @type {Vector} */ (other.point));
    /** @type {(other: Value) => number} */
    const distance = (other) => sum(mirrored(other), (x, k) => abs(x / 8 - round(guess[k], 8)));
    let partner = [...((b0?.partner ?? b1?.partner)?.neighbors ?? [])]
      .filter((other) => other.point && !other.partner && abs(mirrored(other)[axis] - 2 ** 27) <= 2 ** 27)
      .sort((a, b) => distance(a) - distance(b))
      .find((other, rank) => rank < 3 && bit(MIRROR, rank, +(other.uses.length == value.uses.length)));
    let point = [...zero];

    if (partner) {
      point = mirrored(partner);
      value.missed = partner.missed;
      value.choice = partner.choice;
    } else {
      // Each is a vector and the number of its weight.
      const terms = [0, 1].flatMap((side) => {
        const p = step(c, side);
        const out = mix(guess, at(p), -1);
        const edge = mix(at(step(p, side)), at(p), -1);
        if (!p || !out || !edge) return [];
        /** @type {Maybe} */
        let t = p;
        let turns = 0;
        let stray;
        while (turns < 3 && !(stray = mix(at(step((t = turn(t, 1 - side)), 1 - side)), at(p), -1))) turns++;
        stray = mix(mix(stray, out, [-1, 0, 1, 0][turns + polygon]), edge, [1, 1, 0, -1][turns + polygon]);
        t = polygon ? p : turn(p, side);
        const [X, Y] = beyond(t, side);
        const twist = mix(mix(X, polygon ? Y : at(step(t, side)), -1), edge);
        /** @type {(v: Vector, corner: Corner) => Vector} */
        const lean = (v, corner) => scaled(v, clamp(values[corner.value].uses.length - 6 + 2 * polygon, -2, 2) / 2);
        return [out, edge, stray, twist, lean(out, p), lean(edge, p), lean(out, c)].map(
          (v, j) => /** @type {[Vector, number]} */ ([v ?? [...zero], j < 3 ? 4 * j + turns : j + 9]),
        );
      });

      const n0 = b0 ?? values[i - 1];
      const n1 = b1 ?? b0;
      const starts =
        rule > 2
          ? [guess]
          : [
              guess,
              guess,
              !rule && mix(guess, terms[1][0], -1),
              !rule && mix(guess, terms[1][0]),
              sideways(c.prev, 1),
              sideways(c.next, 0),
            ];
      const offered = starts.flatMap((start, j) => (start ? j : []));
      value.choice = /** @type {number} */ (
        offered.find((j) => j == before(offered) || bit(CHOICE, channel, rule, n0?.choice ?? 0, n1?.choice ?? 0, j))
      );
      const start = /** @type {Vector} */ (starts[value.choice]);

      let z = -1;
      let slope = zero;
      /** @type {(v: Vector) => number} */
      const rise = (v) => round(dot(slope, v), 256);
      if (!channel && rule < 3) {
        const normal = cross(
          terms[0][0].map((x) => floor(x / 8)),
          scaled(terms[1][0], 1 / 8),
        );
        const greatest = max(...normal.map(abs));
        const shrink = floor(greatest / 2 ** 20) + 1;
        z = normal.map(abs).indexOf(greatest);
        slope = normal.map((x, k) =>
          k == z ? 0 : round(256 * floor((normal[z] < 0 ? -x : x) / shrink), max(floor(greatest / shrink), 1)),
        );
        for (const [v] of terms) v[z] += rise(v);
      }

      const lengths = times(width, (k) => sum(terms, ([v]) => abs(v[k])));
      const reach = sum(lengths, (x) => x);
      const missed = value.missed;
      times(width, (j) => {
        const k = (z + 1 + j) % width;
        const set = +(k == z);
        const [lean, size] = (learners[12 * rule + 2 * value.choice + set] ??= [
          times(17, () => 0),
          times(17, (w) => (w < 5 ? 8192 : 0)),
        ]);
        const pairs = terms.map(([v, w]) => [w, v[k]]);
        const fine = clamp(start[k] - set * rise(plus(point, start, -1)) + weigh(lean, pairs), 0, 2 ** 28);
        const nearby = (n0?.missed[set] ?? 0) + (n1?.missed[set] ?? 0);
        const clues = [reach / 8, lengths[k] / 4, nearby, missed[0], 8].map((x, w) => [w, floor(x)]);
        const expected = min(weigh(size, clues), 2 ** 28);
        const level = min(31 - Math.clz32(expected + 1), 9);
        let d = 0;
        if (!bit(ZERO, channel, set, level, +(j > 0 && missed[0] < 4))) {
          const sign = 1 - 2 * raw(1);
          const span = max(round(expected, 16), 1);
          while (d < 20 && bit(BUCKET, channel, set, clamp(level, 2, 4), d)) d++;
          d = sign * (1 + d * span + (d < 20 ? uniform(span) : number(ESCAPE)));
        }
        point[k] = 8 * under(round(fine, 8) + d, 2 ** 25 + 1);
        const miss = point[k] - fine;
        learn(lean, pairs, miss, lengths[k] + 8 + (set ? 8 * expected : floor(reach / 32)), set ? 512 : 1024, -131072);
        learn(
          size,
          clues,
          abs(miss) - expected,
          sum(clues, ([, x]) => x),
          256,
          0,
        );
        missed[set] += abs(miss);
      });

      if (axis >= 0) {
        const key = "" + image(point);
        partner = key == "" + point ? value : waiting.get(key);
        if (!partner) waiting.set("" + point, value);
        else if (partner != value) waiting.delete(key);
      }
    }
    if (partner) {
      value.partner = partner;
      partner.partner = value;
    }
    value.point = point;
    return point.map((x, k) => (origin[k] + x / 8) / scale);
  });

  const kind = index(3);
  return reals.map((real) =>
    real.map((x) => {
      if (kind == 1) {
        word[0] = bits(x) + signed(FIX, channel);
        x = single[0];
      } else if (kind) {
        double[0] = x;
        long[0] += BigInt(signed(FIX, channel, BigInt));
        x = double[0];
      }
      check(isFinite(x));
      return x;
    }),
  );
};
