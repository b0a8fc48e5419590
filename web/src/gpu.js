// The device that all viewers of a page share, and the buffers and pipelines of one model.

import { loadKernels, source } from "./kernels.js";
import { demandRoom } from "./lattice/mesh.js";
import { bits, ceil, demand, min } from "./util.js";

/**
 * @typedef {number | ArrayLike<unknown>} Words The 32-bit words of a record, in lists nested as is handy.
 * @typedef {GPUBuffer | GPUTextureView | GPUSampler} Resource
 * @typedef {(pass: GPUComputePassEncoder) => void} Stage
 * @typedef {(pass: GPUComputePassEncoder | GPURenderPassEncoder) => void} Binder
 * @typedef {[device: GPUDevice, pipelines: Map<string, Promise<GPUPipelineBase>>, lanes: number]} Shared
 * @typedef {ReturnType<typeof makeGpu>} Gpu
 */

/** Every buffer usage but mapping and queries. */
const ANY_BUFFER = 508;
/** Every texture usage but storage. */
export const ANY_TEXTURE = 23;
const WORKGROUP = 64;
const GROUPS_PER_ROW = 32768;
/** A device that is lost again this soon is not opened a third time. */
const MIN_LIFE_MS = 2e4;

/** @type {(words: Words[]) => number[]} */
const flat = (words) => /** @type {number[][]} */ (words).flat(9);

/** @type {(numbers: Words[]) => number[]} */
export const floats = (numbers) => flat(numbers).map(bits);

/**
 * What to call when the device is lost.
 * @type {Set<() => unknown>}
 */
export const users = new Set();

/** @type {Promise<Shared> | undefined} */
let opened;
let losses = [-Infinity];

/** @type {() => Promise<Shared>} */
const open = async () => {
  demand(navigator.gpu, isSecureContext ? "this browser has no WebGPU" : "WebGPU needs https");
  demand(!(losses[0] - losses[1] < MIN_LIFE_MS), "the GPU keeps failing");
  const [adapter] = await Promise.all([navigator.gpu.requestAdapter(), loadKernels()]);
  demand(adapter, "WebGPU is off, or has no GPU to use");
  const { maxBufferSize, maxStorageBufferBindingSize } = adapter.limits;
  const device = await adapter.requestDevice({ requiredLimits: { maxBufferSize, maxStorageBufferBindingSize } });
  device.lost.then(() => {
    losses = [Date.now(), losses[0]];
    opened = undefined;
    for (const restart of users) restart();
  });
  // On hardware, several invocations share an item, so that their writes lie side by side.
  return [device, new Map(), adapter.info?.isFallbackAdapter ? 1 : 16];
};

export const share = () => (opened ??= open());

/**
 * Makes what one model needs, and frees it all together.
 * @param {Shared} shared
 * @param {number} trees 1 if a tile is a quadtree of patches.
 */
export const makeGpu = ([device, pipelines, lanes], trees) => {
  /** @type {Set<GPUBuffer | GPUTexture>} */
  const owned = new Set();
  /**
   * Nothing may be run until these are done. Meanwhile the browser compiles pipelines side by side.
   * @type {Promise<unknown>[]}
   */
  const pending = [];
  const bindingLimit = min(device.limits.maxStorageBufferBindingSize, device.limits.maxBufferSize);

  /** @type {<T extends GPUBuffer | GPUTexture>(made: T) => T} */
  const own = (made) => (owned.add(made), made);

  /** @type {(bytes: number) => GPUBuffer} */
  const zeroed = (bytes) => {
    demandRoom(bytes <= bindingLimit);
    return own(device.createBuffer({ size: bytes || 16, usage: ANY_BUFFER }));
  };

  /** @type {(buffer: GPUBuffer, words: Words[]) => GPUBuffer} */
  const write = (buffer, words) => (device.queue.writeBuffer(buffer, 0, new Uint32Array(flat(words))), buffer);

  /** @type {(words: Words[]) => GPUBuffer} */
  const table = (words) => write(zeroed(4 * (words = flat(words)).length), words);

  /** @type {(size: number[], format: GPUTextureFormat, sampleCount?: number, mipLevelCount?: number) => GPUTexture} */
  const texture = (size, format, sampleCount, mipLevelCount) =>
    own(device.createTexture({ size, format, sampleCount, mipLevelCount, usage: ANY_TEXTURE }));

  /**
   * Binds to a pipeline those of the resources, listed by binding, that its entry points use. A function
   * gives resources that change. `state` tells apart pipelines of the same entry points.
   * @type {(entries: string[], resources: Resource[] | (() => Resource[]),
   *   compile: (...modules: GPUShaderModule[]) => Promise<GPUPipelineBase>, state?: string) => Binder}
   */
  const bind = (entries, resources, compile, state = "") => {
    const codes = entries.map((entry) => source(entry, trees));
    const key = state + codes;
    const compiled = pipelines.get(key) ?? compile(...codes.map((code) => device.createShaderModule({ code })));
    /** @type {GPUComputePipeline & GPURenderPipeline} */
    let pipeline;
    /** @type {GPUBindGroup | undefined} */
    let group;
    pipelines.set(key, compiled);
    pending.push(compiled.then((made) => (pipeline = /** @type {typeof pipeline} */ (made))));
    /** @type {(all: Resource[]) => GPUBindGroup} */
    const groupOf = (all) =>
      device.createBindGroup({
        layout: /** @type {GPUPipelineBase} */ (pipeline).getBindGroupLayout(0),
        entries: all.flatMap((resource, binding) =>
          key.includes(`@binding(${binding})`)
            ? { binding, resource: resource instanceof GPUBuffer ? { buffer: resource } : resource }
            : [],
        ),
      });
    return (pass) => {
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, Array.isArray(resources) ? (group ??= groupOf(resources)) : groupOf(resources()));
    };
  };

  /**
   * A dispatch of `count` invocations or, with `indirect`, of the groups at that offset in it.
   * @type {(entry: string, resources: Resource[], count: number, indirect?: GPUBuffer) => Stage}
   */
  const kernel = (entry, resources, count, indirect) => {
    const use = bind([entry], resources, (module) =>
      device.createComputePipelineAsync({ layout: "auto", compute: { module } }),
    );
    const groups = ceil(count / WORKGROUP);
    return (pass) => {
      use(pass);
      if (indirect) pass.dispatchWorkgroupsIndirect(indirect, count);
      else pass.dispatchWorkgroups(min(groups, GROUPS_PER_ROW), ceil(groups / GROUPS_PER_ROW));
    };
  };

  /** @type {(some?: Iterable<GPUBuffer | GPUTexture>) => void} */
  const free = (some = owned) => {
    for (const made of some) {
      made.destroy();
      owned.delete(made);
    }
  };

  return { device, lanes, bindingLimit, pending, zeroed, write, table, texture, bind, kernel, free };
};
