// The tables of the Catmull-Clark scheme: src/lattice/catmull_clark, whose constants these are.
//
// Regular vertices go through `sector_limits` like any other: their own kernel is only faster.

import * as entry from "../entries.js";
import { before, bits, cos, hypot, max, min, PI, plus, ring, rotated, sum, times } from "../util.js";
import { CORNER, CREASE, demandRoom, edgesAt, findVertices, kindOf, PERFECT, sectorsAt, SMOOTH } from "./mesh.js";
import { NONE, STRAIGHT } from "./net.js";

/**
 * @import { Words } from "../gpu.js"
 * @import { Model } from "../mrl/decode.js"
 * @import { HalfEdge, Vertex } from "./mesh.js"
 * @import { Step, Tables, Tiling } from "./net.js"
 */

const LEAF = 1 << 31;
const MAX_DEPTH = 8;
const LARGEST_IRREGULAR = 0.01;
const MIN_PERFECT = 5;
const MAX_SEMI_SHARP = 7;
const MAX_SHIFT = 0.001;
const MAX_PATCHES = 2e6;

/** @type {(sharpness: number) => number} */
const softened = (sharpness) => (sharpness < PERFECT ? max(sharpness - 1, 0) : sharpness);

/** @type {(vertex: Vertex) => number[]} */
const sharpnessAt = (vertex) => [vertex.sharpness, ...edgesAt(vertex).map(([, sharpness]) => sharpness)];

/** @type {(vertex: Vertex, depth: number) => boolean} */
const needsRefining = (vertex, depth) => {
  const [kind, closed, sectors] = sectorsAt(vertex);
  const sharp = sharpnessAt(vertex).filter((s) => s);
  const regular = (kind ? !closed : !sharp[0]) && sectors.every((sector) => sector.length == 4 >> kind);
  return (
    sharp.some((s) => s < PERFECT) ||
    vertex.fan.some((h) => h.face.length != 4) ||
    (!regular && (!depth || (vertex.span > LARGEST_IRREGULAR && depth < MAX_DEPTH)))
  );
};

/** @type {(model: Model, tiling: Tiling, diagonal: number) => Tables} */
export const catmullClark = (model, { faces, vertices, tiles, pointOf, quarter }, diagonal) => {
  /** @type {Words[][]} */
  const [terms, sectorRecords, spokes, joins] = [[], [], [], []];
  /** @type {Step[]} */
  const steps = [[entry.gather, vertices.map((vertex) => vertex.fan[0].source)]];
  const nodes = tiles.map(() => NONE);
  /** @type {number[][]} */
  const patches = [];
  let slots = vertices.length;

  // A crease that is nearly perfect is made so, unless one as sharp would move the surface too far.
  let sharpestKept = 0;
  for (const vertex of vertices) {
    const { fan } = vertex;
    const lengths = fan.map((h) => hypot(...plus(model.positions[h.source], model.positions[h.next.source], -1)));
    vertex.slot = vertex.id;
    vertex.span = max(...lengths) / diagonal;
    vertex.sharpness = model.vertexShapes[fan[0].source]?.[1] ?? 0;
    for (const s of [vertex.sharpness, ...fan.map((h) => h.shape?.[1] ?? 0)]) {
      if (vertex.span / 4 / 2 ** s > MAX_SHIFT) sharpestKept = max(sharpestKept, min(s, MAX_SEMI_SHARP));
    }
  }
  for (const item of [...vertices, ...faces.flat()]) {
    if (item.sharpness >= MIN_PERFECT && item.sharpness > sharpestKept) item.sharpness = PERFECT;
  }

  /**
   * Adds a refined vertex to the last step, and returns its slot.
   * @type {(base: Vertex, weights: [slot: number, weight: number][]) => number}
   */
  const addStencil = (base, weights) => {
    const first = terms.length;
    for (const [slot, weight] of weights) terms.push([slot, bits(weight)]);
    before(steps)[1].push([slots, base.slot, first, terms.length]);
    return slots++;
  };

  /**
   * The next level's vertices, and a child for each corner at a wanted vertex.
   * @type {(level: Vertex[]) => Vertex[]}
   */
  const refine = (level) => {
    const parents = level.flatMap((vertex) => (vertex.wanted ? vertex.fan : []));
    /** @type {Map<HalfEdge[], number>} */
    const centers = new Map();
    /** @type {(h: HalfEdge) => number} */
    const center = (h) => centers.get(h.face) ?? 0;
    steps.push([entry.refine, [], terms]);
    const quads = parents.map((h) => {
      if (!center(h))
        centers.set(
          h.face,
          addStencil(
            h.origin,
            h.face.map((c) => [c.origin.slot, 1 / h.face.length]),
          ),
        );
      const inherited = [h.sharpness, 0, 0, h.prev.sharpness];
      return (h.child = ring(inherited.map((s) => /** @type {HalfEdge} */ ({ sharpness: softened(s) }))));
    });
    parents.forEach((h, i) =>
      [h.twin?.next, h.next, h.prev, h.prev.twin].forEach((other, k) => (quads[i][k].twin = other?.child?.[3 - k])),
    );
    const refined = findVertices(quads);

    /** @type {(h: HalfEdge) => number[]} */
    const edgePoint = (h) => {
      const ofFace = max(1 - h.sharpness, 0) / 4;
      return [
        addStencil(h.origin, [
          [center(h), ofFace],
          [center(h.twin ?? h), ofFace],
          [h.next.origin.slot, 0.5 - ofFace],
        ]),
        0,
        0,
      ];
    };
    /** @type {(h: HalfEdge) => number[]} */
    const facePoint = (h) => [center(h), sum(h.face, (c) => c.origin.span) / 6, 0];
    /** @type {(h: HalfEdge) => number[]} */
    const vertexPoint = ({ origin: vertex }) => {
      // Where sharpness runs out, this level's rule and the next are mixed by what was left of it.
      const fading = sharpnessAt(vertex).filter((s) => s && s <= 1);
      const share = fading[0] ? sum(fading, (s) => s) / fading.length : 1;
      const kinds = times(2, (least) => kindOf(vertex, least));
      /** @type {(kind: number, sharpness: number) => number} */
      const ofRules = (kind, sharpness) =>
        sum([share, 1 - share], (x, i) => (kinds[i] == kind && sharpness > i ? x : 0));
      const smooth = ofRules(SMOOTH, PERFECT) / vertex.fan.length ** 2;
      const weights = /** @type {[number, number][]} */ ([
        ...edgesAt(vertex).map(([end, sharpness]) => [end.slot, smooth + ofRules(CREASE, sharpness) / 8]),
        ...vertex.fan.map((h) => [center(h), smooth]),
      ]);
      return [addStencil(vertex, weights), vertex.span / 2, softened(vertex.sharpness)];
    };
    steps.push([entry.refine, [], terms]);
    parents.forEach((h, i) =>
      quads[i].forEach(({ origin: vertex }, k) => {
        if (vertex.slot) return;
        [vertex.slot, vertex.span, vertex.sharpness] = (k & 1 ? edgePoint : k ? facePoint : vertexPoint)(
          k > 2 ? h.prev : h,
        );
      }),
    );
    return refined;
  };

  /**
   * Faces that cover a square of a tile, with its node and the corner of it at which they start.
   * @type {[face: HalfEdge[], node: number, turn: number][]}
   */
  let cells = faces.map((face) => [face, face[0].side >> 2, 0]);
  // Finest first: a point that several levels have is taken from the first.
  const levels = [vertices];
  for (let depth = 0; cells[0]; depth++) {
    /** @type {[parent: HalfEdge, node: number, turn: number, handles: number[]][]} */
    const pending = [];
    for (const [face, node, turn] of cells) {
      const handles = face.map((h) => h.handle);
      if (!face.some(({ origin }) => (origin.refines ??= needsRefining(origin, depth)))) {
        nodes[node] = LEAF | patches.length;
        face.forEach((h, i) => (h.place = 4 * patches.length + ((i + turn) & 3)));
        patches.push(rotated(handles, -turn));
        continue;
      }
      const quarters = face.length == 4 && quarter(handles);
      if (quarters) nodes[node] = nodes.push(NONE, NONE, NONE, NONE) - 4;
      face.forEach((h, i) => {
        const corner = (i + turn) & 3;
        h.origin.wanted = true;
        pending.push(quarters ? [h, nodes[node] + corner, corner, quarters[i]] : [h, node + i, 0, tiles[node + i]]);
      });
    }
    demandRoom(patches.length + pending.length <= MAX_PATCHES);
    levels.unshift(refine(levels[0]));
    cells = pending.map(([{ child = [] }, node, turn, handles]) => {
      child.forEach((h, i) => (h.handle = handles[i]));
      return [child, node, turn];
    });
  }

  /** @type {(h: HalfEdge | undefined, twin: HalfEdge | undefined) => number} */
  const handleOf = (h, twin) => h?.handle ?? (twin && twin.handle >= 0 ? twin.handle ^ 1 : NONE);
  const written = new Set();
  const onPatches = levels.flat().flatMap((vertex) => {
    const drawn = vertex.fan.filter((h) => h.place != undefined);
    if (!drawn[0]) return [];
    const point = pointOf(drawn[0].handle);
    const [kind, closed, sectors] = sectorsAt(vertex);
    for (const sector of sectors) {
      sectorRecords.push([vertex.slot, written.has(point) ? NONE : point, kind, closed, spokes.length, sector.length]);
      written.add(point);
      // How many faces as wide as these would go all the way round.
      const perTurn = sector.length * (2 - closed);
      for (const h of sector) {
        const place = h.place ?? NONE;
        spokes.push([handleOf(h, h.twin), h.next.origin.slot, h.next.next.origin.slot, place]);
        if (place >= 0 && kind != CORNER && perTurn != 4) {
          if (perTurn == 2) patches[place >> 2][place & 3] |= STRAIGHT;
          h.cosine = cos((2 * PI) / perTurn);
        }
      }
      const last = before(sector).prev;
      spokes.push([last.twin ? NONE : handleOf(last.twin, last), last.origin.slot, NONE, NONE]);
    }
    return drawn;
  });
  for (const { place = 0, cosine = 0, next, sharpness } of onPatches) {
    if ((cosine || next.cosine) && !sharpness)
      joins.push([place >> 2, place & 3, bits(cosine), bits(next.cosine ?? 0)]);
  }
  steps.push([entry.sector_limits, sectorRecords, spokes], [entry.joins, joins]);
  return [patches, [nodes, [...tiles].reverse()], slots, steps];
};
