// The key light as a camera, whose picture is the shadow map: src/render/light.rs and shading.rs.

import { along, AXES, blend, clamp, combined, cross, dot, hypot, max, min, plus, scaled, times, unit } from "./util.js";

/**
 * @import { Words } from "./gpu.js"
 * @import { Vector } from "./util.js"
 *
 * @typedef {object} Lens
 * @property {Vector} eye
 * @property {Vector[]} axes The picture's right, its up, and the way back to the eye.
 * @property {number} distance To the target, which is the unit of view space.
 * @property {Vector} half Half the picture's width and height at distance 1.
 */

export const LIGHT_NEAR = 0.5;
const KEY = unit([-0.4924, 0.6566, 0.5713]);
/** In radii of the model. */
const DISTANCE = 30;
const MIN_HALF_WIDTH = 1 / 30;
/** In distances to the target. */
const DEPTH = 3;
const MAX_RADIUS = 8;
const MARGIN = 1.08;

/** @type {(size: Vector) => number} */
export const shadowSide = (size) => clamp(max(...size), 512, 2048);

/**
 * The lens that sees, from the key light, as much of a box as the given one may.
 * @type {(lens: Lens, least: Vector, greatest: Vector) => Lens}
 */
export const lightLens = ({ eye, axes, half, distance: toTarget }, least, greatest) => {
  const focus = max(toTarget, hypot(...eye.map((x, k) => x - clamp(x, least[k], greatest[k]))));
  const radius = min(hypot(...plus(greatest, least, -1)) / 2 || 1, MAX_RADIUS * focus);
  const center = radius < MAX_RADIUS * focus ? plus(blend(least, greatest, 0.5), eye, -1) : scaled(axes[2], -focus);
  const right = unit(cross(AXES[1], KEY));
  const own = [right, cross(KEY, right), KEY].map((axis) => combined(axes, axis));
  const far = radius - dot(axes[2], center);
  const slab = times(8, (i) => {
    const corner = combined(axes, [i & 1 ? half[0] : -half[0], i & 2 ? half[1] : -half[1], -1]);
    return along(own, corner, clamp(i & 4 ? far : far - 2 * radius, 0, DEPTH * focus));
  });
  const [x, y, z] = along(own, center, 1);
  const spans = [x, y].map((at, k) => {
    const seen = slab.map((corner) => corner[k]);
    return [max(min(...seen), at - radius), min(max(...seen), at + radius)];
  });
  const halfWidth = max(...spans.map(([low, high]) => (MARGIN * (high - low)) / 2), MIN_HALF_WIDTH * radius);
  const distance = DISTANCE * radius;
  return {
    eye: plus(eye, combined(own, [...spans.map(([low, high]) => (low + high) / 2), z + distance])),
    axes: own,
    distance,
    half: times(2, () => halfWidth / (distance - radius)),
  };
};

/**
 * The matrix from one lens's view space to the other's clip space.
 * @type {(own: Lens, other: Lens) => Words[]}
 */
export const between = (own, other) =>
  [...own.axes.map((axis) => scaled(axis, own.distance)), plus(own.eye, other.eye, -1)].map((column, k) => {
    const [x, y, z] = along(other.axes, column, 1 / other.distance);
    return [x / other.half[0], y / other.half[1], k > 2 ? LIGHT_NEAR : 0, -z];
  });

/**
 * Whether a point is in a lens's picture.
 * @type {(lens: Lens, point: Vector) => boolean}
 */
export const sees = ({ eye, axes, half }, point) => {
  const seen = along(axes, plus(point, eye, -1), 1);
  return half.every((slope, k) => Math.abs(seen[k]) <= -seen[2] * slope);
};
