// Lists, and vectors as plain lists of numbers.

/** @typedef {number[]} Vector */

export const { abs, atan2, ceil, cos, floor, fround, hypot, max, min, PI, sin } = Math;

/**
 * Throws an error whose message is fit to show, unless `holds`.
 * @type {(holds: unknown, cause: string) => asserts holds}
 */
export const demand = (holds, cause) => {
  if (!holds) throw Error(cause);
};

/** @type {(url: string | URL) => Promise<Uint8Array>} */
export const download = async (url) => {
  const response = await fetch(url);
  demand(response.ok, "the server answered " + response.status);
  return new Uint8Array(await response.arrayBuffer());
};

/** @type {(x: number, low: number, high: number) => number} */
export const clamp = (x, low, high) => max(low, min(x, high));

/** @type {<T>(count: number, make: (i: number) => T) => T[]} */
export const times = (count, make) => {
  const list = [];
  for (let i = 0; i < count; i++) list.push(make(i));
  return list;
};

/** @type {<T>(list: T[], term: (item: T, i: number) => number) => number} */
export const sum = (list, term) => list.reduce((total, item, i) => total + term(item, i), 0);

/**
 * The item before the one at `i`, going round: by default the last.
 * @type {<T>(list: T[], i?: number) => T}
 */
export const before = (list, i) => list[(i || list.length) - 1];

/** @type {<T>(list: T[], first: number) => T[]} */
export const rotated = (list, first) => [...list.slice(first), ...list.slice(0, first)];

/**
 * `a + factor * b`.
 * @type {(a: Vector, b: Vector, factor?: number) => Vector}
 */
export const plus = (a, b, factor = 1) => a.map((x, k) => x + factor * b[k]);

/** @type {(a: Vector, factor: number) => Vector} */
export const scaled = (a, factor) => a.map((x) => x * factor);

/** @type {(a: Vector, b: Vector, share: number) => Vector} */
export const blend = (a, b, share) => plus(a, plus(b, a, -1), share);

/** @type {(a: Vector, b: Vector) => number} */
export const dot = (a, b) => sum(a, (x, k) => x * b[k]);

/**
 * A vector's coordinates along some axes, times a factor.
 * @type {(axes: Vector[], v: Vector, factor: number) => Vector}
 */
export const along = (axes, v, factor) => axes.map((axis) => dot(axis, v) * factor);

/**
 * The vector that has these coordinates along some axes.
 * @type {(axes: Vector[], v: Vector) => Vector}
 */
export const combined = (axes, v) => times(3, (k) => sum(axes, (axis, i) => axis[k] * v[i]));

/** @type {(a: Vector, b: Vector) => Vector} */
export const cross = (a, b) => times(3, (k) => a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3]);

/** @type {(a: Vector) => Vector} */
export const unit = (a) => scaled(a, 1 / hypot(...a));

export const AXES = times(3, (i) => times(3, (k) => +(i == k)));

export const single = new Float32Array(1);
export const word = new Uint32Array(single.buffer);

/**
 * A number as the word that holds it in single precision.
 * @type {(x: number) => number}
 */
export const bits = (x) => ((single[0] = x), word[0]);

/**
 * Makes a face of some corners.
 * @type {<T extends {next: T, prev: T, face: T[]}>(face: T[]) => T[]}
 */
export const ring = (face) => {
  face.forEach((corner, i) => {
    corner.face = face;
    corner.prev = before(face, i);
    corner.prev.next = corner;
  });
  return face;
};
