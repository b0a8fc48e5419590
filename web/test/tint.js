// For tests/shaders.rs: compiles WGSL files with Tint, as Chrome does, and prints what it objects to.
//
//   tint.js FILE...

import { readFileSync } from "node:fs";

import { create } from "webgpu";

// Dawn's null back end needs no GPU. The instance must outlive the device.
const instance = create(["backend=null"]);
const device = await (await instance.requestAdapter())?.requestDevice();
if (!device) throw new Error("Dawn has no null adapter");

for (const path of process.argv.slice(2)) {
  device.pushErrorScope("validation");
  const { messages } = await device.createShaderModule({ code: readFileSync(path, "utf8") }).getCompilationInfo();
  await device.popErrorScope();
  for (const { type, lineNum, message } of messages) console.log(`${path}:${lineNum}: ${type}: ${message}`);
}
device.destroy();
process.exit(0);
