// The header and the sections of an .mrl file, as docs/mrl.md lays them out.

import { demand, fround, min, rotated, times } from "../util.js";
import { bit, check, count, float, floats, index, list, near, number, spend, start, text, under } from "./coder.js";
import { parent, readFaces } from "./faces.js";
import { readMaterials } from "./materials.js";
import {
  FLAG,
  KEY,
  MATERIAL,
  OFFSETS,
  ORDER,
  POSITIONS,
  SEAM,
  SHAPED_EDGE,
  SHAPED_VECTOR,
  SHAPED_VERTEX,
  SHARPNESS,
  TIME,
  VECTOR,
  WEIGHT,
} from "./names.js";
import { readValues } from "./values.js";

/**
 * @import { Material } from "./materials.js"
 * @import { Vector } from "../util.js"
 * @typedef {[weight: number, sharpness: number, roundingVector?: Vector]} Shape
 * @typedef {[kind: number, target: number, interpolation: number, times: number[], values: Vector[]]} Track
 *
 * @typedef {object} FaceCorner
 * @property {number} source Its vertex.
 * @property {(Vector | undefined)[]} paint Texture coordinates, colour and normal.
 * @property {number} material
 *
 * @typedef {object} Model
 * @property {number} catmullClark
 * @property {number} display
 * @property {Vector[]} positions
 * @property {FaceCorner[][]} faces
 * @property {Uint8Array<ArrayBuffer>[]} textures Image files.
 * @property {Material[]} materials
 * @property {(Shape | undefined)[]} vertexShapes
 * @property {Map<string, Shape>} edgeShapes By "start,end", both ways round, with the vector at the start.
 * @property {[name: string, weight: number, offsets: Vector[]][]} morphs
 * @property {[name: string, parentPlusOne: number, ...parts: Vector[]][]} joints
 *   Translation, rotation, scale and the four columns of the inverse bind matrix.
 * @property {[vertex: number, joint: number, weight: number][]} influences
 * @property {[name: string, tracks: Track[]][]} clips
 */

/**
 * Starts the stream, and returns what follows it from version 2 on.
 * @type {(bytes: Uint8Array) => Uint8Array | undefined}
 */
const readHeader = (bytes) => {
  /** @type {(at: number) => number} */
  const wordAt = (at) => bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
  const stream = bytes.subarray(9);
  let checksum = -1;
  for (const byte of stream) {
    checksum ^= byte;
    for (let i = 0; i < 8; i++) checksum = (checksum >>> 1) ^ (checksum & 1 ? 0xedb88320 : 0);
  }
  demand(wordAt(0) == 0x4c524d89, "the file is not an .mrl file");
  demand(!(bytes[4] > 2), "the file needs a newer viewer");
  demand(bytes[4] && stream.length && wordAt(5) == ~checksum, "the file is damaged or cut short");
  const end = 13 + (wordAt(9) >>> 0);
  start(bytes[4] > 1 ? bytes.subarray(13, end) : stream);
  check(bytes[4] < 2 || end <= bytes.length);
  return bytes[4] > 1 ? bytes.subarray(end) : undefined;
};

/**
 * The model in a file, in its own order.
 * @type {(bytes: Uint8Array) => Model}
 */
export const decode = (bytes) => {
  const imageFiles = readHeader(bytes);
  const catmullClark = index(2);
  const display = index(6);
  const vertexCount = count();
  const coded = readFaces(vertexCount);
  const corners = coded.flat();

  let ordered = coded;
  const names = times(vertexCount, (v) => v);
  if (bit(FLAG)) {
    /** @type {number[]} */
    const numbers = [];
    ordered = [];
    coded.forEach((face, f) => {
      check(!ordered[(numbers[f] = near(0, numbers[parent(face)], coded.length))]);
      ordered[numbers[f]] = rotated(face, under(number(ORDER, min(face.length, 5)), face.length));
    });
    // Each name starts as the lowest vertex beside its own, which by its turn has been named.
    for (const { pivot, prev } of corners) names[pivot.id] = min(names[pivot.id], prev.pivot.id);
    names.forEach((lowest, v) => (names[v] = near(1, names[lowest < v ? lowest : v - 1], vertexCount)));
    check(new Set(names).size == vertexCount);
  }

  /** @type {(channel: number, width: number) => Vector[]} */
  const atVertices = (channel, width) => {
    for (const c of corners) c.value = c.pivot.id;
    return readValues(corners, channel, width, vertexCount);
  };

  /** @type {(channel: number) => Vector[]} */
  const byName = (channel) => {
    const values = atVertices(channel, 3);
    const named = [...values];
    values.forEach((value, v) => (named[names[v]] = value));
    return named;
  };

  /** @type {(channel: number, width: number) => Vector[]} */
  const withSeams = (channel, width) => {
    const made = times(vertexCount, () => /** @type {number[]} */ ([]));
    let ids = 0;
    let last = 0;
    spend(corners.length);
    for (const c of corners) {
      const own = made[c.pivot.id];
      const across = [c.prev.twin, c.twin?.next].flatMap((other) => (other && other.id < c.id ? other.value : []));
      const offers = [...across, ...own.slice(0, 4)];
      const place = min(c.id - c.face[0].id, 2);
      const taken = offers.findIndex(
        (offer, j) =>
          offers.indexOf(offer) == j && bit(SEAM, channel, place, last, across.length, +(own.length > 1), min(j, 1)),
      );
      if (offers.length) last = taken < 0 ? 2 : min(taken, 1);
      if (taken < 0) own.unshift(ids);
      c.value = offers[taken] ?? ids++;
    }
    return readValues(corners, channel, width, ids);
  };

  const positions = byName(POSITIONS);
  const attributes = [2, 4, 3].map((width, i) => {
    const kind = index(3);
    const values = kind ? (kind > 1 ? withSeams : atVertices)(i + 1, width) : [];
    return corners.map((c) => values[c.value]?.map(fround));
  });

  const [textures, materials] = readMaterials(imageFiles);
  /** @type {number[]} */
  const used = [];
  for (const face of coded)
    used.push(materials[0] && !bit(MATERIAL) ? index(materials.length) : (used[parent(face)] ?? 0));

  /** @type {() => Shape} */
  const readShape = () => {
    const weight = float(WEIGHT);
    const sharpness = float(SHARPNESS);
    check(min(weight, 1 - weight, sharpness) >= 0);
    return [weight, min(sharpness, 10)];
  };
  /** @type {Model["vertexShapes"]} */
  const vertexShapes = [];
  /** @type {Model["edgeShapes"]} */
  const edgeShapes = new Map();
  /** @type {(...ends: number[]) => void} */
  const readEdge = (...ends) => {
    const [weight, sharpness] = readShape();
    times(2, (i) => {
      const vector = bit(SHAPED_VECTOR) ? floats(VECTOR, 3) : undefined;
      edgeShapes.set(names[ends[i]] + "," + names[ends[1 - i]], [weight, sharpness, vector]);
    });
  };
  let last = 0;
  if (bit(FLAG)) for (const name of names) if ((last = bit(SHAPED_VERTEX, last))) vertexShapes[name] = readShape();
  if (bit(FLAG)) {
    const seen = times(vertexCount, () => 0);
    for (const c of corners) {
      const a = c.pivot.id;
      const b = c.next.pivot.id;
      if (!(c.twin && c.twin.id < c.id) && bit(SHAPED_EDGE, min(seen[a], 3), min(seen[b], 3), +!c.twin)) {
        readEdge(a, b);
        seen[a]++;
        seen[b]++;
      }
    }
    list(() => readEdge(index(vertexCount), index(vertexCount)));
  }

  /** @type {Model["morphs"]} */
  const morphs = list(() => [text(), float(WEIGHT), byName(OFFSETS)]);
  const jointCount = count();
  /** @type {Model["joints"]} */
  const joints = times(jointCount, () => [
    text(),
    index(jointCount + 1),
    ...times(7, (i) => floats(KEY, i == 1 ? 4 : 3)),
  ]);
  let vertex = 0;
  let joint = 0;
  /** @type {Model["influences"]} */
  const influences = list(() => [
    (vertex = near(2, vertex, vertexCount)),
    (joint = near(3, joint, jointCount)),
    float(WEIGHT),
  ]);
  /** @type {() => Track} */
  const readTrack = () => {
    const kind = index(4);
    const target = index(kind ? jointCount : morphs.length);
    const interpolation = index(3);
    const moments = list(() => float(TIME));
    check(moments.length);
    const values = times(moments.length * (interpolation > 1 ? 3 : 1), () => floats(KEY, spend([1, 3, 3, 4][kind])));
    return [kind, target, interpolation, moments, values];
  };
  /** @type {Model["clips"]} */
  const clips = list(() => [text(), list(readTrack)]);

  const faces = ordered.map((face) =>
    face.map((c) => ({
      source: names[c.pivot.id],
      paint: attributes.map((values) => values[c.id]),
      material: used[c.faceId],
    })),
  );
  return {
    catmullClark,
    display,
    positions,
    faces,
    textures,
    materials,
    vertexShapes,
    edgeShapes,
    morphs,
    joints,
    influences,
    clips,
  };
};
