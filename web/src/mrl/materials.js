// "Materials" of docs/mrl.md, but for the faces' own.

import { times } from "../util.js";
import { bit, floats, index, list, raw, text } from "./coder.js";
import { FLAG, OTHER } from "./names.js";

/**
 * @import { Vector } from "../util.js"
 * @typedef {[wrapU: number, wrapV: number, magnified: number, minified: number, mipmaps: number, transform: Vector]} Sampler
 * @typedef {[numbers: Vector, alphaMode: number, doubleSided: number, unlit: number, base: Sampler | 0,
 *   others: ([texturePlusOne: number, sampler: Sampler | 0] | 0)[]]} Details A sampler of 0 is the default one.
 * @typedef {[name: string, look: Vector, texturePlusOne: number, details?: Details]} Material
 */

/** @type {() => Sampler | 0} */
const readSampler = () => (bit(FLAG) ? [index(3), index(3), index(2), index(2), index(3), floats(OTHER, 6)] : 0);

/**
 * The image files and the materials. From version 2 on, `files` is what follows the stream.
 * @type {(files?: Uint8Array) => [Uint8Array<ArrayBuffer>[], Material[]]}
 */
export const readMaterials = (files) => {
  let used = 0;
  const textures = list(
    () => new Uint8Array(files ? files.subarray(used, (used += index(files.length - used + 1))) : list(() => raw(8))),
  );
  const readTexture = () => index(textures.length + 1);
  /** @type {() => Details[5][number]} */
  const readMap = () => {
    const texture = readTexture();
    return texture ? [texture, readSampler()] : 0;
  };
  const materials = list(() => {
    /** @type {Material} */
    const material = [text(), floats(OTHER, 6), readTexture()];
    if (files && bit(FLAG))
      material[3] = [floats(OTHER, 7), index(4), bit(FLAG), bit(FLAG), readSampler(), times(4, readMap)];
    return material;
  });
  return [textures, materials];
};
