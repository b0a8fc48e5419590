// The engine's WGSL, which `marume publish` minifies and packs: see src/io/page/kernels.rs.

import { unpack } from "./unpack.js";
import { download } from "./util.js";

const script = /** @type {HTMLScriptElement | null} */ (document.currentScript);

/**
 * Lines of declarations, each ending in a comment with the letters of the entry points that need it.
 * @type {string[]}
 */
let lines;

export const loadKernels = async () =>
  (lines ??= unpack(await download(new URL(MARUME_KERNELS, script?.src || document.baseURI))).split("\n"));

/**
 * A module with one entry point. `trees` is the value of the override TREES.
 * @type {(entry: string, trees: number) => string}
 */
export const source = (entry, trees) =>
  lines
    .filter((line) => line.split("//")[1].includes(entry))
    .join("\n")
    .replaceAll("__", "" + !!trees);
