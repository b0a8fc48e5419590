// The passes of a frame: src/render.

import * as entry from "./entries.js";
import { ANY_TEXTURE, floats } from "./gpu.js";
import { clamp, max, times } from "./util.js";

/**
 * @import { Binder, Gpu, Resource, Words } from "./gpu.js"
 * @import { Adaptive } from "./lattice/adaptive.js"
 * @import { HalfEdge } from "./lattice/mesh.js"
 * @import { Model } from "./mrl/decode.js"
 * @import { Vector } from "./util.js"
 *
 * @typedef {object} RenderSettings
 * @property {number[]} size In the canvas's own pixels.
 * @property {number} ratio Those in a CSS pixel.
 * @property {Vector} [plain] sRGB and alpha of a background instead of the studio.
 * @property {boolean} overlay Whether to draw the lattice.
 */

const CLAY = [0.8, 0.56, 0.43];
const LATTICE_COLOR = [0.094, 0.361, 0.839, 0.922];
const LATTICE_WIDTH_PX = 1.5;
const SHADOW_FORMAT = "rg16float";
const DEPTH_FORMAT = "depth32float";
const SAMPLES = 4;
/** @type {GPUBlendComponent} */
const OVER = { srcFactor: "one", dstFactor: "one-minus-src-alpha", operation: "add" };
/** @type {GPUBlendComponent} */
const GREATEST = { srcFactor: "one", dstFactor: "one", operation: "max" };
export const MAX_SIDE = 8192;

/**
 * A linear colour, of sRGB with or without alpha.
 * @type {(color: Vector) => Vector}
 */
const light = (color) => color.map((x, k) => (k > 2 ? x : x > 0.04045 ? ((x + 0.055) / 1.055) ** 2.4 : x / 12.92));

/**
 * The layouts of `Vertex`, `Instance` and `Paint` of src/gpu/draw.rs.
 * @type {() => GPUVertexBufferLayout[]}
 */
const vertexLayouts = () => {
  let shaderLocation = 0;
  /** @type {[GPUVertexFormat, number][][]} */
  const buffers = [
    times(2, () => ["float32x3", 12]),
    times(3, () => ["float32x4", 16]),
    [
      ["float32x2", 8],
      ["unorm8x4", 4],
      ["uint32", 4],
    ],
  ];
  return buffers.map((fields, slot) => {
    let arrayStride = 0;
    const attributes = fields.map(([format, bytes]) => ({
      format,
      shaderLocation: shaderLocation++,
      offset: (arrayStride += bytes) - bytes,
    }));
    return { attributes, arrayStride, stepMode: slot == 1 ? "instance" : "vertex" };
  });
};

/**
 * Uploads a PNG file with its mip levels, halved until it fits.
 * @type {(gpu: Gpu, png: Uint8Array<ArrayBuffer>) => Promise<GPUTextureView>}
 */
const upload = async ({ device, texture }, png) => {
  /** @type {ImageBitmapOptions} */
  const options = { premultiplyAlpha: "none", colorSpaceConversion: "none", resizeQuality: "medium" };
  let image = await createImageBitmap(new Blob([png]), options);
  let made;
  for (let mipLevel = 0; ;) {
    const size = [image.width, image.height];
    const side = max(...size);
    if (side <= MAX_SIDE) {
      made ??= texture(size, "rgba8unorm-srgb", 1, 32 - Math.clz32(side));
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
 * @param {HalfEdge[][]} faces
 * @param {GPUBuffer} positions
 * @param {Adaptive} triangles
 */
export const makeRenderer = async (gpu, model, faces, positions, { painted, drawTriangles }) => {
  const { device, zeroed, table, write, texture, bind, free } = gpu;
  const canvasFormat = navigator.gpu.getPreferredCanvasFormat();
  const format = /** @type {GPUTextureFormat} */ (canvasFormat + "-srgb");

  /**
   * A pipeline for the picture or, with no say on depth, for the shadow map.
   * @type {(entries: string[], resources: Resource[], bufferCount: number,
   *   depthWriteEnabled?: boolean, mix?: GPUBlendComponent) => Binder}
   */
  const program = (entries, resources, bufferCount, depthWriteEnabled, mix) =>
    bind(entries, resources, (vertex, fragment) => {
      const picture = depthWriteEnabled != undefined;
      return device.createRenderPipelineAsync({
        layout: "auto",
        vertex: { module: vertex, buffers: vertexLayouts().slice(0, bufferCount) },
        fragment: {
          module: fragment,
          targets: [{ format: picture ? format : SHADOW_FORMAT, blend: mix && { color: mix, alpha: mix } }],
        },
        ...(picture && {
          depthStencil: { format: DEPTH_FORMAT, depthWriteEnabled, depthCompare: "greater-equal" },
          multisample: { count: SAMPLES },
        }),
      });
    });

  /** @type {(encoder: GPUCommandEncoder, color: Partial<GPURenderPassColorAttachment>, depth?: GPUTextureView) => GPURenderPassEncoder} */
  const begin = (encoder, color, depth) =>
    encoder.beginRenderPass({
      colorAttachments: [
        /** @type {GPURenderPassColorAttachment} */ ({
          loadOp: "clear",
          storeOp: depth ? "discard" : "store",
          ...color,
        }),
      ],
      depthStencilAttachment: depth && {
        view: depth,
        depthClearValue: 0,
        depthLoadOp: "clear",
        depthStoreOp: "discard",
      },
    });

  // Each texture is a page of its own, and the model is drawn once for each page.
  const uniformBuffers = times(model.textures.length || 1, () => zeroed(256));
  const base = faces[0][0].paint[1] ? [1, 1, 1] : CLAY;
  /** @type {Model["materials"]} */
  const materials = model.materials[0] ? model.materials : [["", [...base, 1, 0.5, 0], 0]];
  const materialRecords = table(
    materials.map(([, look, number]) => {
      look = light(look.map((x) => clamp(x, 0, 1)));
      return [floats([look.slice(0, 3), look.slice(4)]), max(number - 1, 0), number ? 0 : -1, 0];
    }),
  );
  const sampler = device.createSampler({
    addressModeU: "repeat",
    addressModeV: "repeat",
    magFilter: "linear",
    minFilter: "linear",
    mipmapFilter: "linear",
  });

  // The lines' shader strides over normals, so it sees only every other position. In a second copy,
  // an odd number of places on, it sees the rest.
  const secondCopy = model.positions.length | 1;
  const lineVertices = zeroed(24 * secondCopy);
  const ends = faces.flat().flatMap((h) => (h.twin && h.twin.side < h.side ? [] : [h.source, h.next.source]));
  const lineIndices = table(ends.map((v) => (v + (v & 1) * secondCopy) / 2));
  const lines = program(
    [entry.segment_vertex, entry.segment_fragment],
    [uniformBuffers[0], lineVertices, lineIndices],
    0,
    false,
    OVER,
  );

  const maps = times(2, () => texture([128, 128], SHADOW_FORMAT).createView());
  const caster = program([entry.caster_vertex, entry.caster_fragment], uniformBuffers, 2, undefined, GREATEST);
  const blurs = maps.map((map) => program([entry.screen_vertex, entry.blur_fragment], [uniformBuffers[0], map], 0));
  const backdrop = program(
    [entry.screen_vertex, entry.backdrop_fragment],
    [uniformBuffers[0], maps[0], sampler],
    0,
    false,
  );
  const pages = await Promise.all(model.textures.map((png) => upload(gpu, png)));
  const surfaces = uniformBuffers.map((uniforms, page) =>
    program(
      [
        painted ? entry.painted_vertex : entry.plain_vertex,
        pages[0] ? entry.textured_fragment : entry.colored_fragment,
      ],
      [uniforms, materialRecords, pages[page], sampler],
      2 + +painted,
      true,
    ),
  );
  /** @type {GPUTexture[]} */
  let scratch = [];

  return {
    /** @type {(uniforms: Words[], look: RenderSettings) => void} */
    setUniforms: (uniforms, { ratio }) =>
      uniformBuffers.forEach((buffer, page) =>
        write(buffer, [floats([uniforms, light(LATTICE_COLOR), LATTICE_WIDTH_PX * ratio]), page, 1]),
      ),

    /** @type {(encoder: GPUCommandEncoder) => void} */
    follow: (encoder) => {
      for (const copy of [0, secondCopy])
        encoder.copyBufferToBuffer(positions, 0, lineVertices, 12 * copy, positions.size);
      [caster, ...blurs].forEach((use, i) => {
        const pass = begin(encoder, { view: maps[i & 1] });
        use(pass);
        if (i) pass.draw(3);
        else drawTriangles(pass);
        pass.end();
      });
    },

    /** @type {(encoder: GPUCommandEncoder, context: GPUCanvasContext, look: RenderSettings) => void} */
    picture: (encoder, context, { size, plain, overlay }) => {
      if ("" + size != "" + [scratch[0]?.width, scratch[0]?.height]) {
        free(scratch);
        scratch = [texture(size, format), texture(size, format, SAMPLES), texture(size, DEPTH_FORMAT, SAMPLES)];
        [context.canvas.width, context.canvas.height] = size;
        context.configure({ device, format: canvasFormat, usage: ANY_TEXTURE, alphaMode: "premultiplied" });
      }
      const [resolveTarget, view, depth] = scratch.map((made) => made.createView());
      const pass = begin(encoder, { view, resolveTarget, clearValue: plain && light(plain) }, depth);
      for (const use of surfaces) {
        use(pass);
        drawTriangles(pass);
      }
      if (!plain) {
        backdrop(pass);
        pass.draw(3);
      }
      if (overlay) {
        lines(pass);
        pass.draw(3 * ends.length);
      }
      pass.end();
      // Resolving straight into an sRGB view of the canvas leaves the colours linear on SwiftShader.
      encoder.copyTextureToTexture({ texture: scratch[0] }, { texture: context.getCurrentTexture() }, size);
    },
  };
};
