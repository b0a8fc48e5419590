// Materials on the GPU: src/render/materials.rs and textures.rs. Here each image is a page of its own.

import { floats } from "./gpu.js";
import { clamp, max, times } from "./util.js";

/**
 * @import { Gpu, Resource, Words } from "./gpu.js"
 * @import { Model } from "./mrl/decode.js"
 * @import { Details, Sampler } from "./mrl/materials.js"
 * @import { Vector } from "./util.js"
 *
 * @typedef {object} Batch Materials that one draw can show.
 * @property {Resource[]} resources Bindings 1 to 12 of shaders/material.wgsl.
 * @property {boolean} textured
 * @property {boolean} rich Whether it has more than a colour, a finish and a texture.
 * @property {boolean} holes Whether alpha can take away from it.
 * @property {boolean} blends
 * @property {GPUCullMode} cullMode
 */

export const MAX_SIDE = 8192;
const CLAY = [0.8, 0.56, 0.43];
/** From this alpha on a blended surface is drawn as opaque. */
const SOLID = 0.99;
const MASK = 2;
const BLEND = 3;
/** @type {GPUAddressMode[]} */
const WRAPS = ["repeat", "clamp-to-edge", "mirror-repeat"];
/** @type {GPUFilterMode[]} */
const FILTERS = ["linear", "nearest", "nearest"];
/** @type {Sampler} */
const PLAIN_SAMPLER = [0, 0, 0, 0, 0, [1, 0, 0, 1, 0, 0]];
/** @type {Details} */
const PLAIN_DETAILS = [[0, 0, 0, 1, 1, 1, 0], 0, 1, 0, 0, []];

/**
 * A linear colour, of sRGB with or without alpha.
 * @type {(color: Vector) => Vector}
 */
export const light = (color) =>
  color.map((x, k) => (k > 2 ? x : x > 0.04045 ? ((x + 0.055) / 1.055) ** 2.4 : x / 12.92));

/**
 * A browser would turn a JPEG as its Exif segment says, which textures ignore. So that is renamed.
 * @type {(file: Uint8Array<ArrayBuffer>) => Blob}
 */
const unturned = (file) => {
  for (let at = 2; file[at] == 255 && file[at + 1] != 0xda; at += 2 + file[at + 2] * 256 + file[at + 3])
    if (file[at + 1] == 0xe1) file[at + 1] = 0xef;
  return new Blob([file]);
};

/**
 * Uploads an image file with its mip levels, halved until it fits.
 * @type {(gpu: Gpu, file: Uint8Array<ArrayBuffer>, format: GPUTextureFormat) => Promise<GPUTextureView>}
 */
const upload = async ({ device, texture }, file, format) => {
  /** @type {ImageBitmapOptions} */
  const options = { premultiplyAlpha: "none", colorSpaceConversion: "none", resizeQuality: "medium" };
  let image = await createImageBitmap(unturned(file), options);
  let made;
  for (let mipLevel = 0; ;) {
    const size = [image.width, image.height];
    const side = max(...size);
    if (side <= MAX_SIDE) {
      made ??= texture(size, format, 1, 32 - Math.clz32(side));
      device.queue.copyExternalImageToTexture({ "source": image }, { texture: made, mipLevel: mipLevel++ }, size);
      if (side < 2) return made.createView({ dimension: "2d-array" });
    }
    image = await createImageBitmap(image, {
      ...options,
      resizeWidth: size[0] >> 1 || 1,
      resizeHeight: size[1] >> 1 || 1,
    });
  }
};

/**
 * @param {Gpu} gpu
 * @param {Model} model
 * @param {unknown} hasColors
 * @returns {Promise<Batch[]>}
 */
export const makeBatches = async (gpu, model, hasColors) => {
  /** @type {Model["materials"]} */
  const materials = model.materials[0] ? model.materials : [["", [...(hasColors ? [1, 1, 1] : CLAY), 1, 0.5, 0], 0]];
  /** @type {Map<string, [number: number, maps: [number, Sampler][], traits: Omit<Batch, "resources">]>} */
  const batches = new Map();
  /** @type {Words[]} */
  const mapRecords = [];
  const records = materials.map(([, look, base, details = PLAIN_DETAILS], index) => {
    const [numbers, alphaMode, doubleSided, unlit, baseSampler, others] = details;
    const maps = times(5, (k) => {
      const [texture, sampler] = (k ? others[k - 1] : [base, baseSampler]) || [0, 0];
      const [a, b, c, d, x, y] = (sampler || PLAIN_SAMPLER)[5];
      const strength = k == 3 ? clamp(numbers[5], 0, 1) : numbers[4];
      mapRecords.push([floats([a, c, x]), texture ? 0 : -1, floats([-b, -d, 1 - y, strength])]);
      return /** @type {[number, Sampler]} */ ([texture, sampler || PLAIN_SAMPLER]);
    });
    const emissive = light(numbers.slice(0, 3).map((x) => clamp(x, 0, 1))).map((x) => x * max(numbers[3], 0));
    const cutoff = alphaMode == BLEND ? SOLID : alphaMode == MASK ? numbers[6] : 0;
    const traits = {
      textured: base > 0,
      rich: max(...emissive, cutoff, unlit) > 0 || others.some((map) => map),
      holes: cutoff > 0,
      blends: alphaMode == BLEND,
      cullMode: /** @type {GPUCullMode} */ (doubleSided ? "none" : "back"),
    };
    const key = JSON.stringify([traits, maps.map(([texture, sampler]) => [texture, sampler.slice(0, 5)])]);
    const batch = batches.get(key) ?? [batches.size, maps, traits];
    batches.set(key, batch);
    look = light(look.map((x) => clamp(x, 0, 1)));
    return [floats([look.slice(0, 4), emissive, cutoff, look.slice(4)]), batch[0], 5 * index, unlit, 0, 0, 0];
  });

  const tables = [records, mapRecords].map(gpu.table);
  const blank = gpu.texture([1, 1], "rgba8unorm").createView({ dimension: "2d-array" });
  /** @type {Record<string, Promise<GPUTextureView>>} */
  const pages = {};
  /** @type {(map: [number, Sampler], slot: number) => Promise<Resource[]>} */
  const resourcesOf = async ([texture, [wrapU, wrapV, magnified, minified, mipmaps]], slot) => {
    const format = slot % 4 ? "rgba8unorm" : "rgba8unorm-srgb";
    return [
      texture ? await (pages[format + texture] ??= upload(gpu, model.textures[texture - 1], format)) : blank,
      gpu.device.createSampler({
        addressModeU: WRAPS[wrapU],
        addressModeV: WRAPS[wrapV],
        magFilter: FILTERS[magnified],
        minFilter: FILTERS[minified],
        mipmapFilter: FILTERS[mipmaps],
        lodMaxClamp: mipmaps > 1 ? 0.25 : 32,
      }),
    ];
  };
  return Promise.all(
    [...batches.values()].map(async ([, maps, traits]) => ({
      ...traits,
      resources: [...tables, ...(await Promise.all(maps.map(resourcesOf))).flat()],
    })),
  );
};
