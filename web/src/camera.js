// A camera that orbits its target, and the uniforms that follow from it: src/camera.rs,
// src/render/draw_uniforms.rs and src/lattice/adaptive/view.rs.

import { between, LIGHT_NEAR, lightLens, sees, shadowSide } from "./light.js";
import {
  abs,
  along,
  atan2,
  AXES,
  blend,
  clamp,
  cos,
  cross,
  dot,
  hypot,
  max,
  PI,
  plus,
  scaled,
  sin,
  times,
  unit,
} from "./util.js";

/**
 * @import { Words } from "./gpu.js"
 * @import { Lens } from "./light.js"
 * @import { Vector } from "./util.js"
 * @typedef {(name: string, count: number) => Vector | undefined} Numbers Reads an attribute.
 * @typedef {ReturnType<typeof makeCamera>} Camera
 *
 * @typedef {object} Views What a frame needs to know of the camera.
 * @property {Words[][]} draws The floats that a DrawUniforms starts with, for the eye and for the light.
 * @property {Words[]} toLight The matrix of ShadingUniforms.
 * @property {Words[]} toEye The same for the light.
 * @property {number} texel
 * @property {number} occlusionReach
 * @property {boolean} seesAll Whether the model is wholly in the picture.
 * @property {Words[]} view The floats of a FrameView.
 * @property {Words[]} coarseView Those of one that culls nothing.
 */

const NEAR = 1e-5;
const MAX_PITCH = PI / 2 - 0.01;
/** The shadow map's half width over the model's width, which leaves room for the blur. */
const SHADOW_REACH = 0.75;
/** How far ambient occlusion reaches, as a share of the diagonal. */
const OCCLUSION_REACH = 0.05;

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

    /** @type {(width: number, height: number, errorPx: number) => Views} */
    views: (width, height, errorPx) => {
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
      /** @type {Lens} */
      const lens = { eye, axes, distance, half };
      const corners = times(8, (i) => times(3, (k) => box[k + 3 * ((i >> k) & 1)] - origin[k]));
      const key = lightLens(lens, corners[0], corners[7]);
      return {
        draws: [lens, key].map((own) => [
          matrix(AXES, own.axes, 1 / own.distance, along(own.axes, own.eye, -1 / own.distance)),
          matrix(AXES, own.axes, 1, [0, 0, 0]),
          matrix(axes, level, distance / reach, along(level, floorToEye, 1 / reach)),
          along(axes, up, 1),
          own == key ? LIGHT_NEAR : NEAR,
          own.half.map((h) => 1 / h),
          width,
          height,
        ]),
        toLight: between(lens, key),
        toEye: between(key, lens),
        texel: (2 * key.half[0] * key.distance) / shadowSide([width, height]) / distance,
        occlusionReach: (OCCLUSION_REACH * diagonal) / distance,
        seesAll: corners.every((corner) => sees(lens, corner)),
        view: [sides, plane(ahead), plane(ahead), eye, (2 * errorPx * halfHeight) / height, 1 / hypot(1, ...half)],
        // A parallel view, from so far off that no tile counts as close.
        coarseView: [[...AXES, ...AXES].map(() => [0, 0, 0, 1]), scaled(up, 1e3 * reach), reach / 256, 1],
      };
    },
  };
};
