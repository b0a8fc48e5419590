// One model on the GPU, and all that is done for a frame of it.

import { adaptive } from "./lattice/adaptive.js";
import { catmullClark } from "./lattice/catmull_clark.js";
import { demandRoom, findVertices, repair } from "./lattice/mesh.js";
import { tile } from "./lattice/net.js";
import { rig } from "./lattice/rig.js";
import { rounding } from "./lattice/rounding.js";
import { makeRenderer } from "./render.js";
import { bits, blend, hypot, max, min, plus, times } from "./util.js";

/**
 * @import { Views } from "./camera.js"
 * @import { Gpu, Stage, Words } from "./gpu.js"
 * @import { Model, Track } from "./mrl/decode.js"
 * @import { RenderSettings } from "./render.js"
 * @typedef {Awaited<ReturnType<typeof makeScene>>} Scene
 */

/**
 * @param {Gpu} gpu
 * @param {Model} model
 */
export const makeScene = async (gpu, model) => {
  const { device, zeroed, table, kernel, free } = gpu;
  const faces = repair(model);
  const vertices = findVertices(faces);
  const used = vertices.map(({ fan }) => model.positions[fan[0].source]);
  const [low, high] = [min, max].map((pick) => used.reduce((a, b) => times(3, (k) => pick(a[k], b[k]))));
  const origin = blend(low, high, 0.5);
  const diagonal = hypot(...plus(high, low, -1)) || 1;
  demandRoom(diagonal < 1e26);

  const tiling = tile(faces, vertices);
  const [patches, nodes, scratch, steps] = (model.catmullClark ? catmullClark : rounding)(model, tiling, diagonal);
  const firstInner = tiling.pointCount() + 2 * tiling.curves.length;
  const net = [
    table([tiling.pointCount(), firstInner, bits(diagonal), bits(1 / diagonal)]),
    table(tiling.curves),
    table(patches),
    zeroed(12 * (firstInner + 8 * patches.length + scratch)),
  ];
  const positions = zeroed(12 * model.positions.length);
  const [deformers, setPose] = rig(gpu, model, positions, origin);
  /** @type {Map<Words[], GPUBuffer>} */
  const uploaded = new Map();
  /** @type {(words: Words[]) => GPUBuffer} */
  const once = (words) => {
    const buffer = uploaded.get(words) ?? table(words);
    uploaded.set(words, buffer);
    return buffer;
  };
  const writers = steps.flatMap(([name, ...tables]) =>
    tables[0].length ? kernel(name, [...net, positions, ...tables.map(once)], tables[0].length) : [],
  );
  const triangles = adaptive(gpu, model, tiling, [...net, table(nodes)]);
  const renderer = await makeRenderer(gpu, model, faces, positions, triangles);
  await Promise.all(gpu.pending);

  /** @type {(first: Stage[], view: Words[], draw: (encoder: GPUCommandEncoder) => void) => void} */
  const submit = (first, view, draw) => {
    const encoder = device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    triangles.aim(view);
    for (const stage of [...first, ...triangles.stages]) stage(pass);
    pass.end();
    draw(encoder);
    device.queue.submit([encoder.finish()]);
  };

  return {
    box: [...low, ...high],
    origin,
    clips: model.clips,
    free,
    /**
     * Draws a frame. The first needs a pose, and later ones only if it has changed.
     * @type {(context: GPUCanvasContext, views: Views, look: RenderSettings,
     *   pose?: [tracks: Track[], seconds: number]) => Promise<unknown>}
     */
    draw: (context, views, look, pose) => {
      renderer.setUp(context, views, look);
      if (pose) {
        setPose(...pose);
        submit([...deformers, ...writers, triangles.measure], views.coarseView, renderer.follow);
      }
      const hasUnseen = look.shadows && !views.seesAll;
      if (hasUnseen) submit([], views.coarseView, renderer.castUnseen);
      submit([], views.view, (encoder) => renderer.picture(encoder, context, look, hasUnseen));
      return device.queue.onSubmittedWorkDone();
    },
  };
};
