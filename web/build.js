// Bundles src/ into dist/viewer.js, which is committed so that building Marume needs no Node.
// With --check it writes nothing, and fails if that file is not what it would write.

import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";

import { build } from "esbuild";
import { minify } from "terser";

/** @type {(path: string) => string} */
const here = (path) => fileURLToPath(new URL(path, import.meta.url));

/**
 * Gzip ends with it, and then with the length.
 * @type {(bytes: Buffer) => number}
 */
const crc32 = (bytes) => gzipSync(bytes).subarray(-8).readUInt32LE();

// A Rust test compares this with the sources, and so needs none of these tools.
const sources = readdirSync(here("src"), { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".js"));
const checksum = sources.reduce((all, name) => all ^ crc32(readFileSync(here(`src/${name}`))), 0) >>> 0;

const bundle = await build({
  entryPoints: [here("src/element.js")],
  bundle: true,
  format: "esm",
  write: false,
  // Our own properties that terser would take for the DOM's. Quote one where the DOM's is meant.
  mangleProps: /^(face|id|left|next|origin|shape|slot|source|span|value)$/,
});
// Declarations of one kind can be joined, and one method packs better than two.
const text = bundle.outputFiles[0].text.replace(/(^ *|\()(const|var) /gm, "$1let ").replaceAll(".forEach(", ".map(");

// Properties are renamed too. Terser knows those of the DOM, but not all of WebGPU's.
const webgpu = readFileSync(here("node_modules/@webgpu/types/dist/index.d.ts"), "utf8").replace(/\/\*[^]*?\*\//g, "");
const reserved = [
  ...Array.from(webgpu.matchAll(/(\w+)\??[:(]/g), (match) => match[1]),
  ...["observedAttributes", "connectedCallback", "disconnectedCallback", "attributeChangedCallback"],
  ...["premultiplyAlpha", "colorSpaceConversion", "resizeQuality", "resizeWidth", "resizeHeight", "box"],
];
const { code } = await minify(`(() => {${text}})()`, {
  ecma: 2020,
  compress: { passes: 3, unsafe_arrows: true, pure_getters: true },
  mangle: { properties: { reserved } },
  format: { preamble: `// ${checksum}` },
});

const path = here("dist/viewer.js");
if (!process.argv.includes("--check")) writeFileSync(path, `${code}\n`);
else if (readFileSync(path, "utf8") != `${code}\n`) {
  console.error("web/dist/viewer.js is stale: run `make viewer`");
  process.exit(1);
}
