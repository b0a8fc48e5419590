// Half-edges, and the repairs that make a manifold of any faces: src/mesh/repair, less the cutting
// up of faces, which `publish` does beforehand.

import { abs, before, demand, max, min, ring, rotated, sum } from "../util.js";

/**
 * @import { FaceCorner, Model, Shape } from "../mrl/decode.js"
 *
 * @typedef {object} Links
 * @property {HalfEdge} next
 * @property {HalfEdge} prev
 * @property {HalfEdge} [twin]
 * @property {HalfEdge[]} face
 * @property {HalfEdge[]} bundle All that lie along its edge, while faces are glued.
 * @property {Vertex} origin
 * @property {Shape} [shape]
 * @property {number} sharpness As the scheme takes it. A boundary is a perfect crease.
 * @property {number} handle Its curve in the net, from its origin.
 * @property {number} side 4 * tile + the corner of the tile at which it starts.
 * @property {number} [place] Catmull-Clark: the same for the patch, if its face is one.
 * @property {number} [cosine] Catmull-Clark: of the angle between edges at an irregular origin.
 * @property {HalfEdge[]} [child] Catmull-Clark: the next level's quad at its origin.
 * @typedef {Links & FaceCorner} HalfEdge
 *
 * @typedef {object} Vertex
 * @property {number} id
 * @property {HalfEdge[]} fan Those that leave it, anticlockwise and from the boundary if there is one.
 * @property {number} sharpness
 * @property {number} slot Catmull-Clark: where its position is among the refined ones.
 * @property {number} span Catmull-Clark: its edges' length as a share of the diagonal.
 * @property {boolean} [refines] Catmull-Clark: whether the faces at it must be refined.
 * @property {boolean} [wanted] Catmull-Clark: whether it is in a face that is.
 * @property {boolean} [rough] Whether the surface may have a crease or a border here.
 */

export const PERFECT = 10;
export const SMOOTH = 0;
export const CREASE = 1;
export const CORNER = 2;

/** Kernels walk a face's sides and a vertex's faces in loops. */
const MAX_NEIGHBORS = 2048;

/** @type {(holds: unknown) => void} */
export const demandRoom = (holds) => demand(holds, "it is too large");

/**
 * The vertices of glued faces: one for each fan of corners.
 * @type {(faces: HalfEdge[][]) => Vertex[]}
 */
export const findVertices = (faces) => {
  /** @type {Vertex[]} */
  const vertices = [];
  for (const lowest of faces.flat()) {
    if (lowest.origin) continue;
    const vertex = /** @type {Vertex} */ ({ id: vertices.length, fan: /** @type {HalfEdge[]} */ ([]) });
    /** @type {HalfEdge | undefined} */
    let h = lowest;
    while (h.twin && (h = h.twin.next) != lowest);
    for (; h && !h.origin; h = h.prev.twin) {
      h.origin = vertex;
      demandRoom(vertex.fan.push(h) <= MAX_NEIGHBORS);
    }
    vertices.push(vertex);
  }
  return vertices;
};

/**
 * The model's faces, glued. It takes over their corners.
 * @type {(model: Model) => HalfEdge[][]}
 */
export const repair = (model) => {
  const seen = new Set();
  const faces = /** @type {HalfEdge[][]} */ (model.faces)
    .map((face) => face.filter((h, i) => h.source != before(face, i).source))
    .filter((face) => {
      demandRoom(face.length <= MAX_NEIGHBORS);
      const cycle = face.map((h) => h.source);
      return new Set(cycle).size > 2 && seen.size < seen.add("" + rotated(cycle, cycle.indexOf(min(...cycle)))).size;
    });
  demand(faces[0], "it has no face");

  /**
   * The connected part of each face, negated if the face must be turned over.
   * @type {Map<HalfEdge[], number>}
   */
  const parts = new Map();
  /** @type {(face: HalfEdge[]) => number} */
  const part = (face) => parts.get(face) ?? 0;
  /** @type {(h: HalfEdge) => HalfEdge | undefined} */
  const mate = (h) => (h.bundle[2] ? undefined : h.bundle.find((other) => other != h));
  const bundle = () => {
    const edges = new Map();
    for (const face of faces) {
      for (const h of ring(part(face) < 0 ? face.reverse() : face)) {
        const key = "" + [abs(part(face)), min(h.source, h.next.source), max(h.source, h.next.source)];
        edges.set(key, (h.bundle = edges.get(key) ?? []));
        h.bundle.push(h);
      }
    }
  };

  bundle();
  faces.forEach((seed, i) => {
    if (part(seed)) return;
    const members = [seed];
    parts.set(seed, i + 1);
    for (const face of members) {
      for (const h of face) {
        const other = mate(h);
        if (other && !part(other.face)) {
          parts.set(other.face, other.source == h.source ? -part(face) : part(face));
          members.push(other.face);
        }
      }
    }
  });
  // Now by part, so that one with just two faces at a crowded edge stays closed.
  bundle();
  for (const h of faces.flat()) {
    if (mate(h)?.source != h.source) h.twin = mate(h);
    h.shape = model.edgeShapes.get(h.source + "," + h.next.source);
    h.sharpness = h.twin ? (h.shape?.[1] ?? 0) : PERFECT;
  }
  return faces;
};

/**
 * The far end and the sharpness of each edge at a vertex.
 * @type {(vertex: Vertex) => [Vertex, number][]}
 */
export const edgesAt = ({ fan }) => {
  const edges = fan.map((h) => /** @type {[Vertex, number]} */ ([h.next.origin, h.sharpness]));
  if (!fan[0].twin) edges.push([before(fan).prev.origin, PERFECT]);
  return edges;
};

/**
 * SMOOTH, CREASE or CORNER, where only a sharpness over `least` counts.
 * @type {(vertex: Vertex, least: number) => number}
 */
export const kindOf = (vertex, least) => {
  const sharpEdges = sum(edgesAt(vertex), ([, sharpness]) => +(sharpness > least));
  return vertex.sharpness > least || !vertex.fan[1] || sharpEdges > 2 ? CORNER : sharpEdges >> 1;
};

/**
 * A vertex's faces between each sharp edge and the next, or else all in one closed sector.
 * @type {(vertex: Vertex) => [kind: number, closed: number, sectors: HalfEdge[][]]}
 */
export const sectorsAt = (vertex) => {
  const kind = kindOf(vertex, 0);
  /** @type {(h: HalfEdge) => number} */
  const parts = (h) => kind && h.sharpness;
  const first = vertex.fan.findIndex(parts);
  /** @type {HalfEdge[][]} */
  const sectors = [];
  for (const h of rotated(vertex.fan, max(first, 0))) {
    if (!sectors[0] || parts(h)) sectors.push([]);
    before(sectors).push(h);
  }
  return [kind, +(first < 0), sectors];
};
