// Triangles for a view: src/lattice/adaptive, for one instance that always needs its patches.
//
// So the stages that sort instances and bound clusters are left out, and what they would write is
// constant. The records are those of kernels/lattice/adaptive/frame.wgsl.

import * as entry from "../entries.js";
import { floats } from "../gpu.js";
import { AXES, blend, ceil, floor, max, min, plus, sum, times } from "../util.js";

/**
 * @import { Gpu, Stage, Words } from "../gpu.js"
 * @import { Model } from "../mrl/decode.js"
 * @import { Vector } from "../util.js"
 * @import { HalfEdge } from "./mesh.js"
 * @import { Tiling } from "./net.js"
 *
 * @typedef {object} Adaptive
 * @property {Stage} measure Runs when the net has changed.
 * @property {Stage[]} stages
 * @property {(view: Words[]) => void} aim Takes the floats that a FrameView starts with.
 * @property {(pass: GPURenderPassEncoder) => void} drawTriangles
 * @property {boolean} painted
 */

const WHOLE = 4;
const HALF = 8;
const SPLITS = 16;
const SHARP_SIDE = 32;
const TEXTURED = 64;
const LAST_STEP = 63;
const MAX_LEVEL = 5;
const MIN_BUDGET = 2 ** 20;

/**
 * For each side of each tile, the tile beyond it and how the two meet.
 * @type {(model: Model, tiling: Tiling) => number[]}
 */
const findNeighbors = (model, { faces, vertices, tiles }) => {
  /** @type {(side: number) => number} */
  const word = (side) => ((side >> 2) << 7) | (side & 3);
  /** @type {(h: HalfEdge) => boolean} */
  const inQuad = (h) => h.face.length == 4;
  /** @type {(h: HalfEdge) => number} */
  const secondHalf = (h) => (inQuad(h) ? h.side : h.next.side + 3);
  const words = times(4 * tiles.length, word);
  // This takes in a few more tiles than the engine does, which only makes them finer.
  for (const vertex of vertices) {
    vertex.rough = vertex.fan.some(
      (h) => h.shape || h.twin?.material != h.material || model.vertexShapes[h.source] || !vertex.fan[2],
    );
  }
  for (const h of faces.flat()) {
    const { side, twin } = h;
    if (!inQuad(h)) {
      words[side + 1] = word(h.next.side + 2);
      words[h.next.side + 2] = word(side + 1);
    }
    if (twin) {
      const relation = inQuad(h) == inQuad(twin) ? 0 : inQuad(h) ? WHOLE : HALF;
      words[secondHalf(h)] = word(twin.side) | relation;
      words[side] = word(secondHalf(twin)) | relation;
    }
  }
  for (const h of faces.flat()) {
    if (h.origin.rough || h.next.origin.rough || h.prev.origin.rough) words[h.side & ~3] |= SHARP_SIDE;
    words[h.side & ~3] |= (words[h.side] & WHOLE ? SPLITS : 0) | (model.textures[0] ? TEXTURED : 0);
  }
  return words;
};

/**
 * The TilePaint of each of a face's tiles.
 * @type {(face: HalfEdge[]) => Words[]}
 */
const paintTiles = (face) => {
  /** @type {(h: HalfEdge) => Vector} */
  const paint = ({ paint: [uv = [0, 0], color = [1, 1, 1, 1]] }) => [...uv, ...color];
  const center = face.reduce((mean, h) => plus(mean, paint(h), 1 / face.length), [0, 0, 0, 0, 0, 0]);
  const quarters = face.map((h) => [
    paint(h),
    blend(paint(h), paint(h.next), 0.5),
    center,
    blend(paint(h), paint(h.prev), 0.5),
  ]);
  return (face.length == 4 ? [face.map(paint)] : quarters).map((corners) => [
    floats(corners.map((corner) => corner.slice(0, 2))),
    corners.map((corner) => sum(corner.slice(2), (x, k) => min(max(x * 255 + 0.5, 0), 255) << (8 * k))),
    face[0].material,
    0,
  ]);
};

/**
 * `net` is the bindings of kernels/lattice/surface.wgsl.
 * @type {(gpu: Gpu, model: Model, tiling: Tiling, net: GPUBuffer[]) => Adaptive}
 */
export const adaptive = ({ zeroed, table, write, kernel, bindingLimit, lanes }, model, tiling, net) => {
  const tileCount = tiling.tiles.length;
  const clusterCount = ceil(tileCount / 16);
  const words = findNeighbors(model, tiling);
  // Twice what the coarsest frame takes, in which a tile that is always split is four items.
  const leastItems = tileCount + sum(words, (word) => (word & SPLITS ? 3 : 0));
  const budget = min(max(4 * leastItems, MIN_BUDGET), floor(bindingLimit / 48));
  const itemCapacity = max(budget >> 1, leastItems);
  const painted = !!(model.materials[0] ?? tiling.faces[0][0].paint[1]);

  const identity = floats(AXES.map((axis) => [axis, 0]));
  const placement = table([identity, identity, floats([1, 1, 0, 0])]);
  const lods = table([LAST_STEP, 0, 0]);
  const neighbors = table(words);
  const homes = table(times(tileCount, (tile) => tile));
  const clusters = table(floats(times(clusterCount, () => [0, 0, 0, 1e36])));
  const plan = table([times(7, () => 0), clusterCount, times(9, () => 0), clusterCount, 0, tileCount, lanes, 0, 0, 0]);
  const draw = table([0, 1, 0, 0, 0]);
  const [view, state, tallies, dispatches, bounds, pairs, scan, items, vertices, indices, paint] = [
    160,
    32,
    1028,
    64,
    32 * tileCount,
    16 * clusterCount,
    16 * itemCapacity,
    32 * itemCapacity,
    96 * itemCapacity,
    24 * itemCapacity,
    painted ? 64 * itemCapacity : 0,
  ].map(zeroed);
  write(scan, [0, itemCapacity]);

  const decide = [view, state, tallies, scan, dispatches];
  const expand = [view, state, lods, pairs, scan, plan, items];
  const count = [state, lods, items, scan, tallies];
  const job = [state, plan, items, scan];
  const finishScan = [kernel(entry.scan_level, [scan], (itemCapacity >> 9) + 1), kernel(entry.scan_rest, [scan], 1)];
  const stages = [
    kernel(entry.cull_tiles, [view, plan, placement, lods, clusters, bounds, neighbors, pairs, tallies], clusterCount),
    kernel(entry.scan_pairs, expand, (clusterCount >> 4) + 1),
    ...finishScan,
    kernel(entry.plan_items, [...decide, plan], 1),
    kernel(entry.list_items, expand, clusterCount),
    kernel(entry.find_factors, [...net, view, plan, placement, bounds, items], 16, plan),
    kernel(entry.settle_sides, [state, plan, lods, pairs, scan, neighbors, homes, items], 16, plan),
    kernel(entry.scan_items, count, 16, dispatches),
    ...finishScan,
    kernel(entry.check_output, decide, 1),
    kernel(entry.tally_items, count, 32, dispatches),
    kernel(entry.fit_output, decide, 1),
    kernel(entry.scan_items, count, 48, dispatches),
    ...finishScan,
    kernel(entry.finish_detail, [...decide, draw], 1),
    kernel(entry.item_vertices, [...net, ...job, placement, vertices], 32, plan),
    kernel(entry.item_rims, [...net, ...job, placement, vertices], 48, plan),
    kernel(entry.item_indices, [...job, indices], 32, plan),
  ];
  if (painted)
    stages.push(kernel(entry.item_paint, [...job, paint, table(tiling.faces.flatMap(paintTiles))], 32, plan));

  return {
    measure: kernel(entry.measure, [...net, neighbors, bounds], tileCount),
    stages,
    painted,
    aim: (camera) => {
      write(view, [
        floats(camera),
        0,
        MAX_LEVEL,
        1,
        clusterCount,
        clusterCount,
        itemCapacity,
        4 * itemCapacity,
        2 * itemCapacity,
      ]);
      write(state, [0, 1]);
      write(
        tallies,
        times(257, () => 0),
      );
    },
    drawTriangles: (pass) => {
      [vertices, placement, paint].forEach((buffer, slot) => pass.setVertexBuffer(slot, buffer));
      pass.setIndexBuffer(indices, "uint32");
      pass.drawIndexedIndirect(draw, 0);
    },
  };
};
