// A camera that orbits its target, and the uniforms that follow from it: src/camera.rs,
// src/render/draw_uniforms.rs and src/lattice/adaptive/view.rs.

import { abs, atan2, AXES, blend, clamp, cos, cross, dot, hypot, max, PI, plus, scaled, sin, unit } from "./util.js";

/**
 * @import { Words } from "./gpu.js"
 * @import { Vector } from "./util.js"
 * @typedef {(name: string, count: number) => Vector | undefined} Numbers Reads an attribute.
 * @typedef {ReturnType<typeof makeCamera>} Camera
 */

const NEAR = 1e-5;
const MAX_PITCH = PI / 2 - 0.01;
/** The shadow map's half width over the model's width, which leaves room for the blur. */
const SHADOW_REACH = 0.75;

/** @type {(axes: Vector[], v: Vector, factor: number) => Vector} */
const along = (axes, v, factor) => axes.map((axis) => dot(axis, v) * factor);

/**
 * The matrix that takes a vector in the axes `from` to the axes `to`, scales it and shifts it.
 * @type {(from: Vector[], to: Vector[], factor: number, shift: Vector) => Words[]}
 */
const matrix = (from, to, factor, shift) => [from.map((axis) => [along(to, axis, factor), 0]), shift, 1];

/**
 * The first view that the attributes ask for, of a model in a box, whose GPU coordinates are
 * measured from `origin`.
 * @param {Numbers} numbers
 * @param {Vector} box
 * @param {Vector} origin
 */
export const makeCamera = (numbers, box, origin) => {
  box = numbers("bounds", 6) ?? box;
  const extent = plus(box.slice(3), box, -1);
  const middle = blend(box.slice(3), box, 0.5);
  const diagonal = hypot(...extent) || 1;
  const givenUp = numbers("up", 3);
  const up = givenUp?.some((x) => x) ? unit(givenUp) : AXES[1];
  const front = unit(cross(AXES[+(abs(up[0]) > 0.9)], up));
  const side = cross(up, front);
  const level = [side, front, up];
  const slope = Math.tan((clamp(numbers("fov", 1)?.[0] ?? 40, 0.01, 179.99) * PI) / 360);
  const givenEye = numbers("eye", 3);
  const narrowest = numbers("aspect", 1)?.[0] ?? +!givenEye;

  let target = numbers("target", 3) ?? middle;
  const [x, y, z] = givenEye ? along(level, plus(givenEye, target, -1), 1) : [0.5, 1, 0.3];
  let distance = (givenEye && hypot(x, y, z)) || (diagonal * hypot(1, 1 / slope)) / 2;
  let yaw = atan2(x, y);
  let pitch = atan2(z, hypot(x, y));
  /** The picture's right, its up, and the way back to the eye. */
  let axes = AXES;
  let halfHeight = slope;

  return {
    /**
     * Takes a drag as a share of the picture's height, and a factor by which to come closer.
     * @type {(right: number, down: number, pan: unknown, closer?: number) => void}
     */
    steer: (right, down, pan, closer = 1) => {
      if (pan) target = plus(target, plus(scaled(axes[1], down), axes[0], -right), 2 * halfHeight * distance);
      else {
        yaw -= PI * right;
        pitch = clamp(pitch + PI * down, -MAX_PITCH, MAX_PITCH);
      }
      distance = clamp(distance / closer, diagonal / 1e4, diagonal * 1e4);
    },

    /**
     * The floats that a DrawUniforms starts with, and those of a FrameView for the picture and for the shadow.
     * @type {(width: number, height: number, errorPx: number) => Words[][]}
     */
    uniforms: (width, height, errorPx) => {
      const right = plus(scaled(side, cos(yaw)), front, -sin(yaw));
      const back = plus(scaled(cross(right, up), cos(pitch)), up, sin(pitch));
      axes = [right, cross(back, right), back];
      halfHeight = slope * max((narrowest * height) / width, 1);
      const half = [(halfHeight * width) / height, halfHeight];
      const eye = plus(plus(target, origin, -1), back, distance);
      const [wide, deep, tall] = level.map((axis) => dot(axis.map(abs), extent));
      const reach = SHADOW_REACH * max(wide, deep, tall / 2) || 1;
      const floorToEye = plus(plus(eye, plus(origin, middle, -1)), up, tall / 2);
      /** @type {(normal: Vector) => Words[]} */
      const plane = (normal) => [normal, -dot(normal, eye)];
      const ahead = scaled(back, -1);
      const sides = half.map((h, k) => [1, -1].map((sign) => plane(unit(plus(scaled(ahead, h), axes[k], sign)))));
      return [
        [
          matrix(AXES, axes, 1 / distance, along(axes, eye, -1 / distance)),
          matrix(AXES, axes, 1, [0, 0, 0]),
          matrix(axes, level, distance / reach, along(level, floorToEye, 1 / reach)),
          along(axes, up, 1),
          NEAR,
          half.map((h) => 1 / h),
          width,
          height,
        ],
        [sides, plane(ahead), plane(ahead), eye, (2 * errorPx * halfHeight) / height, 1 / hypot(1, ...half)],
        // A parallel view that culls nothing, from so far off that no tile counts as close.
        [[...AXES, ...AXES].map(() => [0, 0, 0, 1]), scaled(up, 1e3 * reach), reach / 256, 1],
      ];
    },
  };
};
