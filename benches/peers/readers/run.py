"""What Marume writes, opened by other programs: trimesh, assimp, view3dscene's parser
(tovrmlx3d) and the Khronos glTF validator.

The models are the project's test samples and, if MARUME_CORPUS is set, some real ones. MARUME names
the program, and MARUME_TOOLS the folder whose node_modules has gltf-validator.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import trimesh

ROOT = Path(__file__).resolve().parents[3]
MARUME = os.environ.get("MARUME", str(ROOT / "target/release/marume"))
TOOLS = Path(os.environ.get("MARUME_TOOLS", ROOT / "target/tools"))
SAMPLES = ["embedded.wrl", "protos.wrl", "shapes.x3dv", "shell.xml", "strips.ply"]
CORPUS = [
    "cages/suzanne.obj",
    "meshes/spot.obj",
    "formats/gltf/Duck.glb",
    "formats/off/whitespace.off",
]
VALIDATE = """require("gltf-validator").validateBytes(fs.readFileSync(process.argv[1]))
    .then((report) => console.log(JSON.stringify(report.issues.messages)))"""

Info = dict[str, Any]


class Mismatch(Exception):
    """A reader failed, complained or saw another model."""


def run(*command: str | Path, folder: Path | None = None) -> subprocess.CompletedProcess[str]:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise Mismatch((done.stderr + done.stdout)[-300:])
    return done


def info(path: Path) -> Info:
    return json.loads(run(MARUME, "info", path, "--json").stdout)


def compare(area: float, bounds: Any, expected: Info) -> None:
    # Warped polygons have no one area: it depends on where they are cut.
    share = 1e-5 if set(expected["face_sizes"]) == {"3"} else 5e-3
    if abs(area / expected["area"] - 1) > share:
        raise Mismatch(f"area {area}, not {expected['area']}")
    if not np.allclose(bounds, expected["bounds"], atol=1e-5):
        raise Mismatch(f"bounds {bounds}, not {expected['bounds']}")


def with_trimesh(path: Path, expected: Info) -> None:
    scene = trimesh.load_scene(path, process=False)
    compare(scene.area, scene.bounds, expected)


def with_assimp(path: Path, expected: Info) -> None:
    copy = path.with_name("assimp.stl")
    run("assimp", "export", path, copy, "--triangulate", "--pretransform-vertices")
    with_trimesh(copy, expected)


def with_view3dscene(path: Path, expected: Info) -> None:
    """Has it rewrite the scene in the other encoding, which must still be the same lattice."""
    encoding, name = ("classic", "copy.x3dv") if path.suffix == ".x3d" else ("xml", "copy.x3d")
    done = run("tovrmlx3d", path.name, "--force-x3d", f"--encoding={encoding}", folder=path.parent)
    if done.stderr.strip():
        raise Mismatch(done.stderr[:300])
    path.with_name(name).write_text(done.stdout)
    copy = info(path.with_name(name))
    compare(copy["area"], copy["bounds"], expected)
    for key in ["faces", "shaped_vertices", "shaped_edges"]:
        if copy[key] != expected[key]:
            raise Mismatch(f"{key} {copy[key]}, not {expected[key]}")


def with_validator(path: Path, _expected: Info) -> None:
    messages = json.loads(run("node", "-e", VALIDATE, path, folder=TOOLS).stdout)
    if serious := [message for message in messages if message["severity"] < 2]:
        raise Mismatch(serious[:2])


READERS: dict[str, list[Callable[[Path, Info], None]]] = {
    "obj": [with_trimesh, with_assimp],
    "ply": [with_trimesh, with_assimp],
    "stl": [with_trimesh, with_assimp],
    "off": [with_trimesh, with_assimp],
    "gltf": [with_trimesh, with_assimp, with_validator],
    "glb": [with_trimesh, with_assimp, with_validator],
    "wrl": [with_view3dscene],
    "x3d": [with_view3dscene],
    "x3dv": [with_view3dscene],
}


def main() -> int:
    models = [ROOT / "tests/io/files" / name for name in SAMPLES]
    if corpus := os.environ.get("MARUME_CORPUS"):
        models += [Path(corpus, name) for name in CORPUS]
    passed = failed = 0
    for model in models:
        expected = info(model)
        for extension, readers in READERS.items():
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, f"model.{extension}")
                run(MARUME, "convert", model, "-o", path)
                for reader in readers:
                    try:
                        reader(path, expected)
                        passed += 1
                    except (Mismatch, ValueError, IndexError) as fault:
                        print(f"{model.name} as .{extension}, {reader.__name__}: {fault}")
                        failed += 1
    print(f"{passed} passed, {failed} failed")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
