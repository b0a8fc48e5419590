"""Sets a published lattice beside glTF in three.js, with Draco and with meshopt, at equal mean error.

Every file is served gzipped on loopback to a new Chromium. Needs MARUME (the program),
MARUME_CORPUS and MARUME_TOOLS (where `setup.sh peers` put the npm packages). Name a folder to keep
the pages there; if they are there already, they are only loaded. Exits with 1 if a peer sends less.
"""

import base64
import gzip
import json
import os
import shutil
import statistics
import struct
import subprocess
import sys
import tempfile
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import DracoPy
import numpy as np
import pymeshlab
from chromium import fresh_tab

MARUME = Path(os.environ["MARUME"]).resolve()
MESHES = Path(os.environ["MARUME_CORPUS"]).resolve() / "meshes"
MODULES = Path(os.environ["MARUME_TOOLS"]).resolve() / "node_modules"
LATTICE_VERTICES = {"horse.ply": 1000, "nefertiti.obj": 2000}
RUNS = 3

# The least that shows a glTF file and lets it be turned. Normals are made here, and so not sent.
VIEWER = """
import {Box3, DirectionalLight, HemisphereLight, MeshStandardMaterial, PerspectiveCamera, Scene, Vector3, WebGLRenderer} from "three";
import {OrbitControls} from "three/addons/controls/OrbitControls.js";
import {GLTFLoader} from "three/addons/loaders/GLTFLoader.js";
const loader = new GLTFLoader();
DECODER
const loading = loader.loadAsync("model.glb");
const renderer = new WebGLRenderer({antialias: true});
renderer.setSize(innerWidth, innerHeight);
document.body.append(renderer.domElement);
const model = (await loading).scene;
model.traverse((mesh) => {
  mesh.geometry?.computeVertexNormals();
  mesh.material &&= new MeshStandardMaterial({color: 0xcc8f6e, roughness: 0.5});
});
const scene = new Scene().add(model, new HemisphereLight(), new DirectionalLight());
const box = new Box3().setFromObject(model), size = box.getSize(new Vector3()).length();
const camera = new PerspectiveCamera(40, innerWidth / innerHeight, size / 100, size * 100);
const controls = new OrbitControls(camera, renderer.domElement);
camera.position.set(0.5, 0.3, 1).multiplyScalar(size).add(box.getCenter(controls.target));
controls.update();
controls.addEventListener("change", () => renderer.render(scene, camera));
renderer.render(scene, camera);
const gl = renderer.getContext();
gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
renderer.domElement.dispatchEvent(new Event("load"));
"""
DECODERS = {
    "Draco": """import {DRACOLoader} from "three/addons/loaders/DRACOLoader.js";
        loader.setDRACOLoader(new DRACOLoader().setDecoderPath("./").preload());""",
    "meshopt": """import {MeshoptDecoder} from "./meshopt_decoder.js";
        loader.setMeshoptDecoder(MeshoptDecoder);""",
}
PEER_PAGE = '<!doctype html><link rel="icon" href="data:,"><body style="margin:0">{}<script type="module" src="viewer.js"></script>'
PRELOADS = {"Draco": "", "meshopt": '<link rel="modulepreload" href="meshopt_decoder.js">'}
FIRST_PICTURE = """window.shown = new Promise((resolve, reject) => {
  document.addEventListener("load", (e) => /canvas|viewer/.test(e.target.localName) && resolve(performance.now()), true);
  addEventListener("error", (e) => reject(Error(e.detail ?? e.message)), true);
})"""


def run(*command: object) -> str:
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False)
    return sys.exit(done.stderr) if done.returncode else done.stdout


def mean_error(original: Path, other: str | Path) -> float:
    return json.loads(run(MARUME, "compare", original, other, "--json"))["mean"]


def save(path: str, points: np.ndarray, faces: np.ndarray) -> str:
    lines = [f"v {x} {y} {z}\n" for x, y, z in points] + [f"f {a} {b} {c}\n" for a, b, c in faces + 1]
    Path(path).write_text("".join(lines))
    return path


def write_draco(original: Path, points: np.ndarray, faces: np.ndarray, bits: int) -> tuple[bytes, float]:
    """A glTF file, and its mean error."""
    stream = DracoPy.encode(points, faces, quantization_bits=bits, compression_level=10)
    decoded, name = DracoPy.decode(stream), "KHR_draco_mesh_compression"
    box = {"min": decoded.points.min(axis=0).tolist(), "max": decoded.points.max(axis=0).tolist()}
    primitive = {"attributes": {"POSITION": 0}, "indices": 1, "extensions": {name: {"bufferView": 0, "attributes": {"POSITION": 0}}}}
    document = {
        "asset": {"version": "2.0"}, "extensionsUsed": [name], "extensionsRequired": [name],
        "scene": 0, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}], "meshes": [{"primitives": [primitive]}],
        "accessors": [
            {"componentType": 5126, "count": len(decoded.points), "type": "VEC3", **box},
            {"componentType": 5125, "count": decoded.faces.size, "type": "SCALAR"},
        ],
        "bufferViews": [{"buffer": 0, "byteLength": len(stream)}], "buffers": [{"byteLength": len(stream)}],
    }  # fmt: skip
    body = b""
    for kind, data, filler in (b"JSON", json.dumps(document, separators=(",", ":")).encode(), b" "), (b"BIN\0", stream, b"\0"):
        data += filler * (-len(data) % 4)
        body += struct.pack("<I", len(data)) + kind + data
    error = mean_error(original, save("decoded.obj", decoded.points, decoded.faces))
    return b"glTF" + struct.pack("<II", 2, 12 + len(body)) + body, error


def write_meshopt(original: Path, points: np.ndarray, faces: np.ndarray, bits: int) -> tuple[bytes, float]:
    """The same. The codec loses nothing, so the error is that of the file without it."""
    pack = [MODULES / ".bin/gltfpack", "-i", save("in.obj", points, faces), "-vp", bits]
    run(*pack, "-o", "plain.glb")
    run(*pack, "-o", "packed.glb", "-cz")
    return Path("packed.glb").read_bytes(), mean_error(original, "plain.glb")


def decimated(original: Path, error: float, bits: int, count: int) -> tuple[np.ndarray, np.ndarray]:
    """MeshLab's quadric decimation with the vertices at which, on this grid, it is within 1% of `error`."""
    for _ in range(8):
        meshes = pymeshlab.MeshSet()
        meshes.load_new_mesh(str(original))
        meshes.meshing_decimation_quadric_edge_collapse(targetfacenum=2 * count - 4, preservetopology=True)
        meshes.meshing_remove_unreferenced_vertices()
        points, faces = meshes.current_mesh().vertex_matrix(), meshes.current_mesh().face_matrix()
        low, step = points.min(axis=0), np.ptp(points, axis=0).max() / (2**bits - 1)
        ratio = mean_error(original, save("grid.obj", low + np.round((points - low) / step) * step, faces)) / error
        if abs(ratio - 1) < 0.01:
            return points, faces
        count = round(count * ratio**1.3)
    sys.exit(f"no decimation of {original.name} at {bits} bits has a mean error of {error}")


def write_peer(folder: Path, codec: str, model: bytes) -> None:
    folder.mkdir(parents=True)
    (folder / "model.glb").write_bytes(model)
    (folder / "index.html").write_text(PEER_PAGE.format(PRELOADS[codec]))
    libraries, esbuild = MODULES / "three/examples/jsm/libs", [MODULES / ".bin/esbuild", "--minify", "--format=esm"]
    Path("viewer.js").write_text(VIEWER.replace("DECODER", DECODERS[codec]))
    os.environ["NODE_PATH"] = str(MODULES)
    run(*esbuild, "viewer.js", "--bundle", "--external:./meshopt_decoder.js", f"--outfile={folder}/viewer.js")
    run(*esbuild, libraries / "meshopt_decoder.module.js", f"--outfile={folder}/meshopt_decoder.js")
    for name in "draco_decoder.wasm", "draco_wasm_wrapper.js":
        shutil.copy(libraries / "draco/gltf" / name, folder)


def prepare() -> list[tuple[str, str, int, float]]:
    """Writes the pages. Returns the model, the folder, the vertices and the mean error of each."""
    pages = []
    for name, count in LATTICE_VERTICES.items():
        original, stem = MESHES / name, Path(name).stem
        run(MARUME, "fit", original, "-o", "fit.mrl", "--vertices", count)
        error = mean_error(original, "fit.mrl")
        run(MARUME, "publish", "fit.mrl", "-o", f"{stem}/Marume/index.html", "--separate")
        run(MARUME, "publish", "fit.mrl", "-o", f"{stem}/Marume-one-file/index.html")
        pages += [(stem, "Marume", count, error), (stem, "Marume-one-file", count, error)]
        # A coarser grid needs more vertices. Each codec gets whichever makes its file smaller.
        meshes = {bits: decimated(original, error, bits, 3 * count) for bits in (11, 12)}
        for codec, write in ("Draco", write_draco), ("meshopt", write_meshopt):
            made = [(*write(original, *mesh, bits), len(mesh[0])) for bits, mesh in meshes.items()]
            model, their_error, vertices = min(made, key=lambda each: len(gzip.compress(each[0])))
            write_peer(Path(stem, codec), codec, model)
            pages.append((stem, codec, vertices, their_error))
    return pages


class Files(BaseHTTPRequestHandler):
    """Serves what is in `packed`, and notes the size of each body."""

    packed: dict[str, bytes]
    sent: dict[str, int]

    def do_GET(self) -> None:
        body, suffix = self.packed[self.path], Path(self.path).suffix
        self.sent[Path(self.path).name] = len(body)
        self.send_response(200)
        kinds = {".html": "text/html", ".js": "text/javascript", ".wasm": "application/wasm"}
        self.send_header("Content-Type", kinds.get(suffix, "application/octet-stream"))
        self.send_header("Content-Encoding", "gzip")
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_: object) -> None:
        pass


def visit(url: str, picture: str) -> tuple[float, dict[str, int]]:
    """The seconds until the GPU has finished the first frame, and the bytes of each file."""
    Files.sent = {}
    with fresh_tab() as tab:
        tab.call("Page.addScriptToEvaluateOnNewDocument", source=FIRST_PICTURE)
        tab.call("Emulation.setDeviceMetricsOverride", width=800, height=600, deviceScaleFactor=1, mobile=False)
        # This waits for the browser's own start, which would otherwise be timed.
        tab.call("Page.captureScreenshot")
        tab.call("Page.navigate", url=url)
        seconds = tab.evaluate("shown") / 1000
        Path(picture).write_bytes(base64.b64decode(tab.call("Page.captureScreenshot")["data"]))
    return seconds, Files.sent


def part_of(name: str) -> int:
    """Model, decoder, viewer, or page and still picture. Our viewer is its own decoder."""
    suffix = Path(name).suffix
    return 0 if suffix in (".mrl", ".glb") else 1 if name.startswith(("draco", "meshopt")) else 2 if suffix in (".js", ".bin") else 3


def measure(pages: list[tuple[str, str, int, float]]) -> bool:
    Files.packed = {f"/{path}": gzip.compress(path.read_bytes()) for path in Path().glob("*/*/*")}
    server = ThreadingHTTPServer(("127.0.0.1", 0), Files)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    site = f"http://127.0.0.1:{server.server_port}"
    turns = [[visit(f"{site}/{model}/{way}/index.html", f"{model}-{way}.png") for model, way, *_ in pages] for _ in range(RUNS)]
    print("| Model | Sent as | Vertices | Mean error | Model | Decoder | Viewer | Page and still | Total | First picture |")
    totals = {}
    for (model, way, vertices, error), visits in zip(pages, zip(*turns, strict=True), strict=True):
        parts = [sum(size for name, size in visits[0][1].items() if part_of(name) == part) for part in range(4)]
        totals[model, way] = sum(parts)
        sizes = " | ".join(f"{size:,}" if size else "" for size in [*parts, sum(parts)])
        print(f"| {model} | {way} | {vertices:,} | {error:.4f} | {sizes} | {statistics.median(v[0] for v in visits):.2f} s |")
    return all(total > totals[model, "Marume"] for (model, way), total in totals.items() if way in DECODERS)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        place = Path(sys.argv[1] if sys.argv[1:] else scratch)
        place.mkdir(exist_ok=True)
        os.chdir(place)
        if not (listing := Path("pages.json")).exists():
            listing.write_text(json.dumps(prepare()))
        sys.exit(not measure(json.loads(listing.read_text())))
