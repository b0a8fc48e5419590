// The curves and tiles of the control net: src/lattice/net.rs.

import { before } from "../util.js";

/**
 * @import { Words } from "../gpu.js"
 * @import { HalfEdge, Vertex } from "./mesh.js"
 *
 * @typedef {object} Tiling
 * @property {HalfEdge[][]} faces
 * @property {Vertex[]} vertices
 * @property {number[][]} curves The point at each end, and the first half or NONE.
 * @property {number[][]} tiles The handle that each side starts with.
 * @property {() => number} pointCount
 * @property {(handle: number) => number} pointOf
 * @property {(handles: number[]) => number[][]} quarter Cuts a face into a quad at each corner.
 *
 * @typedef {[entry: string, records: Words[], ...tables: Words[][]]} Step
 *   A kernel that writes the net, with an invocation for each record.
 * @typedef {[patches: number[][], nodes: Words[], scratchTriples: number, steps: Step[]]} Tables
 */

export const NONE = -1;
export const STRAIGHT = 1 << 31;

/**
 * Gives each half-edge its handle and its side.
 * @type {(faces: HalfEdge[][], vertices: Vertex[]) => Tiling}
 */
export const tile = (faces, vertices) => {
  /** @type {number[][]} */
  const curves = [];
  let points = vertices.length;
  /** @type {(start: number, end: number) => number} */
  const addCurve = (start, end) => 2 * curves.push([start, end, NONE]) - 2;
  /** @type {Tiling["pointOf"]} */
  const pointOf = (handle) => curves[handle >> 1][handle & 1];

  /** @type {(handle: number) => number} */
  const firstHalf = (handle) => {
    const curve = curves[handle >> 1];
    if (curve[2] < 0) {
      curve[2] = addCurve(curve[0], points) / 2;
      addCurve(points++, curve[1]);
    }
    return 2 * curve[2] + 3 * (handle & 1);
  };

  /** @type {Tiling["quarter"]} */
  const quarter = (handles) => {
    const center = points++;
    const spokes = handles.map((handle) => addCurve(pointOf(firstHalf(handle) ^ 1), center));
    return handles.map((handle, i) => [
      firstHalf(handle),
      spokes[i],
      before(spokes, i) ^ 1,
      firstHalf(before(handles, i) ^ 1) ^ 1,
    ]);
  };

  let side = 0;
  const tiles = faces.flatMap((face) => {
    const handles = face.map((h) => {
      h.side = side;
      side += face.length == 4 ? 1 : 4;
      h.handle ??= addCurve(h.origin.id, h.next.origin.id);
      if (h.twin) h.twin.handle = h.handle ^ 1;
      return h.handle;
    });
    return face.length == 4 ? [handles] : quarter(handles);
  });
  return { faces, vertices, curves, tiles, pointCount: () => points, pointOf, quarter };
};
