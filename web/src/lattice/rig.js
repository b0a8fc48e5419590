// Morph targets, the skin and clips: src/deform.

import * as entry from "../entries.js";
import { floats } from "../gpu.js";
import { abs, AXES, before, bits, blend, cross, dot, min, plus, scaled, sin, sum, times, unit } from "../util.js";

/**
 * @import { Gpu, Stage, Words } from "../gpu.js"
 * @import { Model, Track } from "../mrl/decode.js"
 * @import { Vector } from "../util.js"
 */

const ROTATION = 3;

/** @type {(track: Track, seconds: number) => Vector} */
const sample = ([kind, , interpolation, moments, values], seconds) => {
  const cubic = interpolation > 1;
  /** @type {(key: number) => Vector} */
  const value = (key) => values[cubic ? 3 * key + 1 : key];
  const next = moments.findIndex((moment) => moment > seconds);
  if (next < 1) return value(next && moments.length - 1);
  const span = moments[next] - before(moments, next);
  const s = (moments[next] - seconds) / span;
  const t = 1 - s;
  let [from, to] = [value(next - 1), value(next)];
  if (cubic) {
    const slopes = plus(scaled(values[3 * next - 1], s), values[3 * next], -t);
    return plus(blend(from, to, t * t * (3 - 2 * t)), slopes, span * s * t);
  }
  if (interpolation && kind == ROTATION) {
    const cosine = dot((from = unit(from)), (to = unit(to)));
    const angle = Math.acos(min(abs(cosine), 1)) + 1e-9;
    return unit(plus(scaled(from, sin(s * angle)), to, (cosine < 0 ? -1 : 1) * sin(t * angle)));
  }
  return blend(from, to, t * interpolation);
};

/**
 * The stages that deform `positions`, and a function that uploads a pose for them.
 * @type {(gpu: Gpu, model: Model, positions: GPUBuffer, origin: Vector) =>
 *   [Stage[], (tracks: Track[], seconds: number) => void]}
 */
export const rig = ({ zeroed, table, write, kernel }, model, positions, origin) => {
  const { morphs, joints } = model;
  const rest = floats(model.positions.map((p) => plus(p, origin, -1)));
  const weights = zeroed(4 * morphs.length);
  const matrices = zeroed(48 * joints.length);

  /** @type {(name: string, rows: Words[][], values: GPUBuffer) => Stage[]} */
  const overRows = (name, rows, values) => {
    let total = 0;
    const starts = rows.map((row) => (total += row.length));
    return total
      ? [kernel(name, [positions, table([0, rows.length]), table([0, starts]), table(rows), values], rows.length)]
      : [];
  };
  const shifts = model.positions.map((_, v) =>
    morphs.flatMap(([, , offsets], i) => (offsets[v].some((x) => x) ? [[floats(offsets[v]), i]] : [])),
  );
  const influences = model.positions.map(() => /** @type {number[][]} */ ([]));
  for (const [vertex, joint, weight] of model.influences) if (weight > 0) influences[vertex].push([joint, weight]);
  const pulls = influences.map((row) => {
    const total = sum(row, ([, weight]) => weight);
    return row.map(([joint, weight]) => [joint, bits(weight / total)]);
  });

  return [
    [...overRows(entry.morph, shifts, weights), ...overRows(entry.skin, pulls, matrices)],
    (tracks, seconds) => {
      // By the kind of track: morph weights, translations, scales and rotations.
      const pose = [
        morphs.map(([, weight]) => [weight]),
        ...[2, 4, 3].map((i) => joints.map((joint) => /** @type {Vector} */ (joint[i]))),
      ];
      for (const track of tracks) pose[track[0]][track[1]] = sample(track, seconds);
      /**
       * Carries a point (`w` is 1) or a vector (0) from a joint's coordinates to the model's.
       * @type {(joint: number, v: Vector, w: number) => Vector}
       */
      const carry = (joint, v, w) => {
        if (joint < 0) return v;
        const q = unit(pose[ROTATION][joint]);
        v = v.map((x, k) => x * pose[2][joint][k]);
        v = plus(v, cross(q, plus(cross(q, v), v, q[3])), 2);
        return carry(joints[joint][1] - 1, plus(v, pose[1][joint], w), w);
      };
      write(positions, rest);
      write(weights, floats(pose[0]));
      write(
        matrices,
        floats(
          joints.map(([, , ...parts], joint) => {
            const columns = times(4, (i) => carry(joint, parts[3 + i], +(i > 2)));
            return AXES.map((axis, k) => {
              const change = axis.map((x, i) => columns[i][k] - x);
              return [change, dot(change, origin) + columns[3][k]];
            });
          }),
        ),
      );
    },
  ];
};
