// The tables of the lattice scheme: src/lattice/rounding. The records are those of its kernels.

import * as entry from "../entries.js";
import { before, bits, scaled } from "../util.js";
import { CREASE, sectorsAt } from "./mesh.js";
import { NONE, STRAIGHT } from "./net.js";

/**
 * @import { Words } from "../gpu.js"
 * @import { Model, Shape } from "../mrl/decode.js"
 * @import { HalfEdge } from "./mesh.js"
 * @import { Tables, Tiling } from "./net.js"
 */

const MIDDLE = 1 << 30;
const SHARP = 1 << 31;
const VECTOR = 1 << 30;
const NARROW_SIDES = 6;
/** @type {Shape} */
const PLAIN = [0, 0];

/** @type {(h: HalfEdge) => number} */
const firstPatch = (h) => h.face[0].side >> 2;

/** @type {(model: Model, tiling: Tiling, diagonal: number) => Tables} */
export const rounding = (model, { faces, vertices, curves, tiles }, diagonal) => {
  /** @type {Words[][]} */
  const [regular, centroids, corners, rings, weighted, vectors, wide, vertexFans, straight, splitFaces, centerFans] = [
    [],
    [],
    [],
    [],
    [],
    [],
    [],
    [],
    [],
    [],
    [],
  ];
  /** @type {number[][]} */
  const spokes = [];

  /** @type {(h: HalfEdge, otherFace: number) => void} */
  const addStraight = (h, otherFace) => {
    tiles[h.side >> 2][h.side & 3] |= STRAIGHT;
    straight.push([h.side >> 2, h.side & 3, firstPatch(h), otherFace, h.origin.id]);
  };

  /** @type {(handle: number, neighbor: number, face: number, shape?: Shape) => number[]} */
  const spoke = (handle, neighbor, face, [weight, , vector] = PLAIN) =>
    vector
      ? [handle | VECTOR, neighbor, face, vectors.push([...scaled(vector, 1 / diagonal), 0].map(bits)) - 1]
      : [handle, neighbor, face, bits(weight)];

  // In this scheme an edge or a vertex is sharp or not.
  for (const face of faces) {
    const [first, count] = [firstPatch(face[0]), face.length];
    centroids.push([first, corners.length, count]);
    for (const h of face) {
      h.sharpness = +(h.sharpness >= 1);
      corners.push(h.source);
    }
    if (count != 4) {
      splitFaces.push([first, count]);
      centerFans.push([spokes.length, count, 1, 0]);
      for (const h of [...face, face[0]]) {
        const sides = tiles[h.side >> 2];
        spokes.push([(sides[1] & ~MIDDLE) ^ 1, 0, 0, 0]);
        sides[1] |= MIDDLE;
        sides[3] |= MIDDLE;
      }
    }
  }

  for (const vertex of vertices) {
    const source = vertex.fan[0].source;
    const [weight, sharpness] = model.vertexShapes[source] ?? PLAIN;
    vertex.sharpness = +(sharpness >= 1);
    const [kind, closed, sectors] = sectorsAt(vertex);
    const fan = sectors.flat();
    const count = fan.length;
    const own = fan.map((h) => spoke(h.handle | (h.sharpness * SHARP), h.next.source, firstPatch(h), h.shape));
    /** @type {(spoke: number[]) => unknown} */
    const flagged = ([handle]) => handle >> 30;
    /** @type {(spoke: number[]) => unknown} */
    const pulled = ([handle, , , shape]) => !(handle & VECTOR) && shape;

    const quads = count == 4 && fan.every((h) => h.face.length == 4);
    if (quads && !weight && !sharpness && !own.some(flagged) && !own.some(pulled)) {
      const ends = [fan.map((h) => h.next.source), fan.map((h) => h.next.next.source)];
      regular.push([source, vertex.id, fan.map((h) => h.handle), ends]);
      continue;
    }

    const last = before(fan).prev;
    const lastShape = model.edgeShapes.get(source + "," + last.source);
    own.push(last.twin ? own[0] : spoke((last.handle ^ 1) | SHARP, last.source, NONE, lastShape));
    let first = spokes.push(...own) - count - 1;
    const twoEdges = !kind && count == 2;
    const previous = own.find(([handle], i) => i && (twoEdges || handle < 0)) ?? own[0];
    const record = [
      source,
      vertex.id,
      kind ? kind + 1 : +twoEdges,
      first,
      count,
      count + +!last.twin,
      previous[1],
      bits(weight),
    ];
    rings.push(record);
    if (weight || own.some(pulled)) weighted.push(record);

    const inWide = fan.flatMap((h, i) => (h.face[NARROW_SIDES] ? [own[i], own[i + 1]] : []));
    if (count > 2 && inWide.length == 2 && !inWide.some(flagged)) {
      wide.push([source, inWide.map(([handle]) => handle), inWide.map(([, neighbor]) => neighbor)]);
    }
    if (twoEdges) fan.forEach((h, i) => addStraight(h, firstPatch(fan[1 - i])));
    else {
      for (const sector of sectors) {
        if (sector[1]) vertexFans.push([first, sector.length, closed, closed ? VECTOR : SHARP | VECTOR]);
        else if (kind == CREASE) addStraight(sector[0], NONE);
        first += sector.length;
      }
    }
  }

  return [
    tiles,
    [],
    0,
    [
      [entry.regular_vertices, regular],
      [entry.centroids, centroids, corners],
      [entry.vertices, rings, spokes, vectors],
      [entry.wide_corners, wide],
      [entry.tangent_planes, vertexFans, spokes],
      [entry.straight_corners, straight],
      [entry.weights, weighted, spokes],
      [entry.halves, curves.flatMap((curve, i) => (curve[2] < 0 ? [] : i))],
      [entry.centers, splitFaces],
      [entry.tangent_planes, centerFans, spokes],
      [entry.inner_points, tiles],
    ],
  ];
};
