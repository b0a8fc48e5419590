// For tests/web: decodes .mrl files and prints a line of JSON for each.
//
//   decode.js FILE...           its sections as flat lists, with numbers as exact text
//   decode.js --damage FILE...  what comes of every truncation and of a flipped bit in every byte

import { readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";

import { decode } from "../src/mrl/decode.js";

/** @type {(item: unknown) => string[]} */
const flat = (item) => {
  if (Array.isArray(item)) return item.flatMap(flat);
  if (typeof item == "string") return flat([Buffer.byteLength(item), ...Buffer.from(item)]);
  return item == undefined ? [] : [Object.is(item, -0) ? "-0" : `${item}`];
};

/** @type {(path: string) => object} */
const sections = (path) => {
  const model = decode(readFileSync(path));
  model.textures.forEach((png, i) => writeFileSync(`${path}.${i}.png`, png));
  const edges = [...model.edgeShapes].map(([key, [weight, sharpness, vector = [0, 0, 0]]]) => {
    const ends = key.split(",").map(Number);
    return [...ends, weight, sharpness, ...vector];
  });
  const lists = {
    head: [model.catmullClark, model.display],
    positions: model.positions,
    faces: model.faces.map((face) => [face.length, face[0].material, face.map((corner) => corner.source)]),
    paint: model.faces.flat().map((corner) => corner.paint),
    materials: model.materials,
    vertices: model.vertexShapes.map((shape, v) => [v, shape]),
    edges: edges.sort((a, b) => a[0] - b[0] || a[1] - b[1]),
    morphs: model.morphs,
    joints: model.joints,
    influences: model.influences,
    clips: model.clips,
  };
  return Object.fromEntries(Object.entries(lists).map(([name, list]) => [name, flat(list)]));
};

/** @type {(bytes: Buffer) => string} */
const outcome = (bytes) => {
  try {
    decode(bytes);
    return "decoded";
  } catch (error) {
    return `${error}`.replace(/\d+/, "N");
  }
};

/**
 * With the checksum made right again, so that the damage reaches the sections.
 * @type {(bytes: Buffer) => Buffer}
 */
const resealed = (bytes) =>
  Buffer.concat([bytes.subarray(0, 5), gzipSync(bytes.subarray(9)).subarray(-8, -4), bytes.subarray(9)]);

/** @type {(path: string) => object} */
const damage = (path) => {
  const whole = readFileSync(path);
  const cut = Array.from(whole, (_, i) => whole.subarray(0, i));
  const flipped = Array.from(whole, (byte, i) => Buffer.from(whole).fill(byte ^ (1 << (i % 8)), i, i + 1));
  /** @type {(files: Buffer[]) => string[]} */
  const outcomes = (files) => [...new Set(files.map(outcome))].sort();
  return {
    plain: outcomes([...cut, ...flipped]),
    resealed: outcomes([...cut.slice(10), ...flipped.slice(9)].map(resealed)),
  };
};

const [first, ...rest] = process.argv.slice(2);
for (const result of first == "--damage" ? rest.map(damage) : [first, ...rest].map(sections)) {
  console.log(JSON.stringify(result));
}
