// The passes of a frame: src/render.

import * as entry from "./entries.js";
import { ANY_TEXTURE, floats } from "./gpu.js";
import { shadowSide } from "./light.js";
import { light, makeBatches } from "./materials.js";
import { before, times } from "./util.js";

/**
 * @import { Views } from "./camera.js"
 * @import { Batch } from "./materials.js"
 * @import { Binder, Gpu, Resource } from "./gpu.js"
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
 * @property {boolean} shadows
 * @property {boolean} occlusion
 *
 * @typedef {object} State The fixed functions of a pipeline.
 * @property {GPUTextureFormat} [color] That of its target, if it has one.
 * @property {boolean} [depthWriteEnabled] Left out if it has no depth.
 * @property {number} [samples]
 * @property {number} [buffers] How many vertex buffers it reads.
 * @property {GPUBlendComponent} [mix]
 * @property {GPUCullMode} [cullMode]
 */

const LATTICE_COLOR = [0.094, 0.361, 0.839, 0.922];
const LATTICE_WIDTH_PX = 1.5;
const FLOOR_FORMAT = "rg16float";
const OCCLUSION_FORMAT = "rg32uint";
const DEPTH_FORMAT = "depth32float";
const SAMPLES = 4;
/** So many translucent surfaces at a pixel are sorted. */
const PEELS = 3;
const EYE = 0;
const LIGHT = 1;
/** @type {GPUBlendComponent} */
const OVER = { srcFactor: "one", dstFactor: "one-minus-src-alpha", operation: "add" };
/** @type {GPUBlendComponent} */
const GREATEST = { srcFactor: "one", dstFactor: "one", operation: "max" };

/** @type {(texture: GPUTexture) => GPUTextureView} */
const viewOf = (texture) => texture.createView();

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

  /** @type {(entries: string[], resources: Resource[] | (() => Resource[]), state: State) => Binder} */
  const program = (entries, resources, state) => {
    const { color, depthWriteEnabled, samples, buffers = 0, mix, cullMode } = state;
    const targets = color ? [{ format: color, blend: mix && { color: mix, alpha: mix } }] : [];
    /** @type {(...modules: GPUShaderModule[]) => Promise<GPUPipelineBase>} */
    const compile = (vertex, fragment) =>
      device.createRenderPipelineAsync({
        layout: "auto",
        vertex: { module: vertex, buffers: vertexLayouts().slice(0, buffers) },
        primitive: { cullMode },
        multisample: { count: samples },
        fragment: fragment && { module: fragment, targets },
        depthStencil:
          depthWriteEnabled == undefined
            ? undefined
            : { format: DEPTH_FORMAT, depthWriteEnabled, depthCompare: "greater-equal" },
      });
    return bind(entries, resources, compile, JSON.stringify(state));
  };
  /** @type {State} */
  const inPicture = { color: format, samples: SAMPLES, depthWriteEnabled: false };

  /**
   * Records a pass. With colours and depth both, only the resolved colours are kept.
   * @type {(encoder: GPUCommandEncoder, draw: (pass: GPURenderPassEncoder) => void,
   *   color?: Partial<GPURenderPassColorAttachment>, depth?: GPUTextureView, keeps?: boolean) => void}
   */
  const record = (encoder, draw, color, depth, keeps) => {
    const storeOp = color && depth ? "discard" : "store";
    const pass = encoder.beginRenderPass({
      colorAttachments: color
        ? [/** @type {GPURenderPassColorAttachment} */ ({ loadOp: "clear", storeOp, ...color })]
        : [],
      depthStencilAttachment: depth && {
        view: depth,
        depthClearValue: 0,
        depthLoadOp: keeps ? "load" : "clear",
        depthStoreOp: storeOp,
      },
    });
    draw(pass);
    pass.end();
  };

  /** @type {(use: Binder) => (pass: GPURenderPassEncoder) => void} */
  const overScreen = (use) => (pass) => {
    use(pass);
    pass.draw(3);
  };

  /** @type {Map<string, [buffer: GPUBuffer, lens: number, batch: number, rank: number]>} */
  const drawUniforms = new Map();
  /** @type {(lens: number, batch: number, rank: number) => GPUBuffer} */
  const uniformsOf = (...key) => {
    const found = drawUniforms.get("" + key) ?? [zeroed(256), ...key];
    drawUniforms.set("" + key, found);
    return found[0];
  };
  const uniforms = uniformsOf(EYE, 0, 0);
  const shading = [EYE, LIGHT].map(() => zeroed(80));
  const sampler = device.createSampler({ magFilter: "linear", minFilter: "linear" });
  const comparison = device.createSampler({ magFilter: "linear", minFilter: "linear", compare: "greater-equal" });

  /** @type {GPUTexture[]} */
  let scratch = [];
  // The views of those, which follow the picture's size.
  let [resolved, samples, sampleDepths, shadowMap, noisy, occlusion, depths, ...peels] = scratch.map(viewOf);

  const batches = await makeBatches(gpu, model, faces[0][0].paint[1]);
  const peelCount = batches.some((batch) => batch.blends) ? PEELS : 0;
  /**
   * Draws the batches for which `pick` gives a list with their fragment entry point, or an empty one.
   * @type {(pick: (batch: Batch) => string[] | false, state: State, lens: number, rank?: number,
   *   peeled?: () => GPUTextureView[]) => (pass: GPURenderPassEncoder) => void}
   */
  const surfaces = (pick, state, lens, rank = 0, peeled = () => peels) => {
    const uses = batches.flatMap((batch, number) => {
      const fragment = pick(batch);
      if (!fragment) return [];
      const own = [uniformsOf(lens, number, rank), ...batch.resources, shading[lens]];
      return program(
        [painted ? entry.painted_vertex : entry.plain_vertex, ...fragment],
        () => [...own, shadowMap, comparison, occlusion, ...peeled()],
        { ...state, buffers: 2 + +painted, cullMode: batch.cullMode },
      );
    });
    return (pass) => uses.forEach((use) => (use(pass), drawTriangles(pass)));
  };
  const depthOnly = { depthWriteEnabled: true };
  const opaque = surfaces(
    ({ rich, textured }) => [
      rich ? entry.mapped_fragment : textured ? entry.textured_fragment : entry.colored_fragment,
    ],
    { ...inPicture, ...depthOnly },
    EYE,
  );
  const [eyeDepth, lightDepth] = [EYE, LIGHT].map((lens) =>
    surfaces(({ holes }) => (holes ? [entry.cutout_fragment] : []), depthOnly, lens),
  );
  const unseen = surfaces(() => [entry.unseen_fragment], depthOnly, LIGHT);
  const peelers = times(peelCount, (rank) =>
    surfaces(
      ({ blends }) => blends && [entry.peel_fragment],
      depthOnly,
      EYE,
      rank,
      () => [before(peels, rank)],
    ),
  );
  const translucent = times(PEELS + 1, (k) =>
    surfaces(({ blends }) => blends && [entry.blended_fragment], { ...inPicture, mix: OVER }, EYE, PEELS - k),
  );
  const [findOcclusion, smoothOcclusion] = [entry.occlusion_fragment, entry.smoothing_fragment].map((fragment) => {
    // Bindings 0, 1, 13 and 16.
    const resources = () => [uniforms, ...times(12, () => depths), shading[EYE], noisy, noisy, noisy];
    return overScreen(program([entry.screen_vertex, fragment], resources, { color: OCCLUSION_FORMAT }));
  });

  // The lines' shader strides over normals, so it sees only every other position. In a second copy,
  // an odd number of places on, it sees the rest.
  const secondCopy = model.positions.length | 1;
  const lineVertices = zeroed(24 * secondCopy);
  const ends = faces.flat().flatMap((h) => (h.twin && h.twin.side < h.side ? [] : [h.source, h.next.source]));
  const lineIndices = table(ends.map((v) => (v + (v & 1) * secondCopy) / 2));
  const lines = program([entry.segment_vertex, entry.segment_fragment], [uniforms, lineVertices, lineIndices], {
    ...inPicture,
    mix: OVER,
  });

  const floorMaps = times(2, () => texture([128, 128], FLOOR_FORMAT).createView());
  const caster = program([entry.caster_vertex, entry.caster_fragment], [uniforms], {
    color: FLOOR_FORMAT,
    buffers: 2,
    mix: GREATEST,
  });
  const blurs = floorMaps.map((map) =>
    overScreen(program([entry.screen_vertex, entry.blur_fragment], [uniforms, map], { color: FLOOR_FORMAT })),
  );
  const backdrop = overScreen(
    program([entry.screen_vertex, entry.backdrop_fragment], [uniforms, floorMaps[0], sampler], inPicture),
  );

  return {
    /** @type {(context: GPUCanvasContext, views: Views, look: RenderSettings) => void} */
    setUp: (context, views, look) => {
      const { size, ratio } = look;
      for (const [buffer, lens, batch, rank] of drawUniforms.values())
        write(buffer, [floats([views.draws[lens], light(LATTICE_COLOR), LATTICE_WIDTH_PX * ratio]), batch, 1, rank]);
      write(shading[EYE], floats([views.toLight, views.texel * +look.shadows, views.occlusionReach * +look.occlusion]));
      write(shading[LIGHT], floats(views.toEye));
      if ("" + size == "" + [scratch[0]?.width, scratch[0]?.height]) return;
      free(scratch);
      scratch = [
        texture(size, format),
        texture(size, format, SAMPLES),
        texture(size, DEPTH_FORMAT, SAMPLES),
        texture(
          times(2, () => shadowSide(size)),
          DEPTH_FORMAT,
        ),
        ...times(2, () =>
          texture(
            size.map((side) => (side + 1) >> 1),
            OCCLUSION_FORMAT,
          ),
        ),
        ...times(1 + peelCount, () => texture(size, DEPTH_FORMAT)),
      ];
      [resolved, samples, sampleDepths, shadowMap, noisy, occlusion, depths, ...peels] = scratch.map(viewOf);
      [context.canvas.width, context.canvas.height] = size;
      context.configure({ device, format: canvasFormat, usage: ANY_TEXTURE, alphaMode: "premultiplied" });
    },

    /** @type {(encoder: GPUCommandEncoder) => void} */
    follow: (encoder) => {
      for (const copy of [0, secondCopy])
        encoder.copyBufferToBuffer(positions, 0, lineVertices, 12 * copy, positions.size);
      record(encoder, (pass) => (caster(pass), drawTriangles(pass)), { view: floorMaps[0] });
      blurs.forEach((blur, i) => record(encoder, blur, { view: floorMaps[1 - i] }));
    },

    /**
     * Starts the shadow map with what lies beyond the picture.
     * @type {(encoder: GPUCommandEncoder) => void}
     */
    castUnseen: (encoder) => record(encoder, unseen, undefined, shadowMap),

    /** @type {(encoder: GPUCommandEncoder, context: GPUCanvasContext, look: RenderSettings, hasUnseen: boolean) => void} */
    picture: (encoder, context, look, hasUnseen) => {
      const { size, plain, overlay } = look;
      if (look.shadows) record(encoder, lightDepth, undefined, shadowMap, hasUnseen);
      if (look.occlusion) {
        record(encoder, eyeDepth, undefined, depths);
        record(encoder, findOcclusion, { view: noisy });
        record(encoder, smoothOcclusion, { view: occlusion });
      }
      peelers.forEach((peel, rank) => record(encoder, peel, undefined, peels[rank]));
      /** @type {(pass: GPURenderPassEncoder) => void} */
      const draw = (pass) => {
        opaque(pass);
        if (!plain) backdrop(pass);
        for (const layer of translucent) layer(pass);
        if (!overlay) return;
        lines(pass);
        pass.draw(3 * ends.length);
      };
      record(
        encoder,
        draw,
        { view: samples, resolveTarget: resolved, clearValue: plain && light(plain) },
        sampleDepths,
      );
      // Resolving straight into an sRGB view of the canvas leaves the colours linear on SwiftShader.
      encoder.copyTextureToTexture({ texture: scratch[0] }, { texture: context.getCurrentTexture() }, size);
    },
  };
};
