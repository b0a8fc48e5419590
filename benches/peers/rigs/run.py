"""Rigs that Marume writes to glTF, judged by the Khronos validator and posed by Blender.

Each model goes out as its lattice and as its surface in both schemes. Blender imports the file and
plays its clips, and its vertices are compared with those of `convert --time` on the source: for a
surface, with the surface of the posed lattice. The figure is the Hausdorff distance between the two
sets of vertices, in percent of the diagonal at rest.

The models are the built-in sample, those of models.py and, if MARUME_CORPUS is set, assets/rigs.
Arguments pick models and forms by name. MARUME names the program, and MARUME_TOOLS the folder whose
node_modules has gltf-validator.
"""

import json
import logging
import os
import struct
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from models import write_all
from scipy.spatial import KDTree

ROOT = Path(__file__).resolve().parents[3]
MARUME = os.environ.get("MARUME", str(ROOT / "target/release/marume"))
TOOLS = Path(os.environ.get("MARUME_TOOLS", ROOT / "target/tools"))
VALIDATE = """require("gltf-validator").validateBytes(fs.readFileSync(process.argv[1]), {maxIssues: 0})
    .then((report) => console.log(JSON.stringify(report.issues.messages.filter((m) => m.severity < 2))))"""
FORMS = {
    "lattice": ["convert", "--polygons"],
    "surface": ["tessellate", "--div", "4"],
    "catmull-clark": ["tessellate", "--div", "4", "--scheme", "catmull-clark"],
}
LIMIT = 0.1
# At most so many clips of a model are played, each at these shares of its length.
CLIPS, SHARES = 5, (0.137, 0.46, 0.81)


def run(*command: object, folder: Path | None = None) -> Any:
    done = subprocess.run([str(word) for word in command], cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise RuntimeError(done.stderr)
    return json.loads(done.stdout)


def unpack(path: Path) -> tuple[Any, bytes]:
    """The JSON of a GLB file, and all that follows it."""
    data = path.read_bytes()
    end = 20 + struct.unpack_from("<I", data, 12)[0]
    return json.loads(data[20:end]), data[end:]


def marume_pose(source: Path, form: str, moment: list[object], folder: Path) -> Any:
    run(MARUME, "convert", source, *moment, "--polygons", "--lossless", "-o", folder / "pose.mrl", "--json")
    run(MARUME, *FORMS[form], folder / "pose.mrl", "-o", folder / "pose.stl", "--json")
    facet = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    return np.unique(np.fromfile(folder / "pose.stl", facet, offset=84)["corners"].reshape(-1, 3), axis=0)


def blender_open(path: Path, clip: int) -> float:
    """Imports a copy with only this clip, which therefore plays. Returns its length."""
    root, rest = unpack(path)
    root["animations"] = [root["animations"][clip]]
    text, copy = json.dumps(root).encode(), path.with_name("clip.glb")
    text += b" " * (-len(text) % 4)
    copy.write_bytes(struct.pack("<4sIII4s", b"glTF", 2, 20 + len(text) + len(rest), len(text), b"JSON") + text + rest)
    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.ops.import_scene.gltf(filepath=str(copy), disable_bone_shape=True)
    return max(root["accessors"][sampler["input"]]["max"][0] for sampler in root["animations"][0]["samplers"])


def blender_pose(seconds: float) -> Any:
    scene = bpy.context.scene
    frame = seconds * scene.render.fps
    scene.frame_set(int(frame), subframe=frame % 1)
    found = []
    for instance in bpy.context.evaluated_depsgraph_get().object_instances:
        if instance.object.type == "MESH":
            vertices, matrix = instance.object.data.vertices, np.array(instance.matrix_world)
            points = np.empty(3 * len(vertices), np.float32)
            vertices.foreach_get("co", points)
            found.append(points.reshape(-1, 3) @ matrix[:3, :3].T + matrix[:3, 3])
    # Blender has z up, and glTF y.
    return np.concatenate(found)[:, [0, 2, 1]] * [1, 1, -1]


def check(source: Path, form: str, folder: Path) -> bool:
    path, start = folder / "rig.glb", time.monotonic()
    report = run(MARUME, *FORMS[form], source, "-o", path, "--json")
    seconds = time.monotonic() - start
    issues = run("node", "-e", VALIDATE, path, folder=TOOLS)
    diagonal = np.linalg.norm(np.ptp(run(MARUME, "info", source, "--json")["bounds"], axis=0))
    clips, worst = len(unpack(path)[0]["animations"]), 0.0
    for clip in range(0, clips, clips // CLIPS + 1):
        length = blender_open(path, clip)
        for moment in (share * length for share in SHARES):
            ours = marume_pose(source, form, ["--clip", clip, "--time", moment], folder)
            theirs = blender_pose(moment)
            distance = max(KDTree(a).query(b)[0].max() for a, b in ((ours, theirs), (theirs, ours)))
            worst = max(worst, 100 * distance / diagonal)
    own = f"{report['pose_error']:.3f}" if report.get("pose_error") else ""
    written = unpack(path)[0]["meshes"]
    targets = sum(len(mesh["primitives"][0].get("targets", [])) for mesh in written)
    figures = f"{len(issues):7}{worst:10.4f}{own:>10}{targets:9}{path.stat().st_size / 1e6:8.2f}{seconds:9.1f}"
    print(f"{source.stem:20}{form:15}{figures}", *issues[:2], flush=True)
    # A surface may miss the limit only if Marume has warned that it does.
    return not issues and (worst <= LIMIT or (report.get("pose_error") or 0) > LIMIT)


def main(folder: Path) -> int:
    paths = [folder / "octopus.mrl", *write_all(folder)]
    run(MARUME, "convert", "--sample", "octopus", "--lossless", "-o", paths[0], "--json")
    if corpus := os.environ.get("MARUME_CORPUS"):
        paths += sorted(Path(corpus, "assets/rigs").glob("*.glb"))
    forms = [form for form in FORMS if form in sys.argv] or list(FORMS)
    paths = [path for path in paths if path.stem in sys.argv] or paths
    print(f"{'model':20}{'written as':15}{'issues':>7}{'Blender':>10}{'own':>10}{'targets':>9}{'MB':>8}{'seconds':>9}")
    passed = [check(path, form, folder) for path in paths for form in forms]
    print(f"{sum(passed)} of {len(passed)} are valid, and within {LIMIT}% or warned of")
    return int(not all(passed))


if __name__ == "__main__":
    logging.disable(logging.INFO)
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(scratch)))
