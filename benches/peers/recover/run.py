"""Measures --recover-quads on cages that other programs have cut up, and --hard-edges on CAD triangles.

Needs MARUME (the program) and MARUME_CORPUS. Exits with 1 if Spot from Blender is 0.01% off its subdivision
surface, or a part from OpenCASCADE is farther from its true surface than its triangles are.
"""

import contextlib
import io
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import bpy
import DracoPy
import meshoptimizer
import numpy as np
import trimesh
from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.BRepFilletAPI import BRepFilletAPI_MakeFillet
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.BRepPrimAPI import (
    BRepPrimAPI_MakeBox,
    BRepPrimAPI_MakeCone,
    BRepPrimAPI_MakeCylinder,
    BRepPrimAPI_MakeSphere,
    BRepPrimAPI_MakeTorus,
)
from OCP.gp import gp_Ax2, gp_Dir, gp_Pnt
from OCP.StlAPI import StlAPI_Writer
from OCP.TopAbs import TopAbs_EDGE
from OCP.TopExp import TopExp_Explorer
from OCP.TopoDS import TopoDS, TopoDS_Shape
from scipy.spatial import cKDTree

MARUME = Path(os.environ["MARUME"]).resolve()
CORPUS = Path(os.environ["MARUME_CORPUS"]).resolve()
EXPORTS = ["Blender, flat", "Blender, smooth", "Marume", "random", "vertex cache", "Draco"]
Point = tuple[float, float, float]


def marume(*words: object) -> Any:
    done = subprocess.run([MARUME, *map(str, words), "--json"], capture_output=True, check=True)
    return json.loads(done.stdout)


def read_obj(path: Path) -> tuple[Any, list[list[int]]]:
    lines = [line.split() for line in path.read_text(errors="ignore").splitlines()]
    points = [[float(x) for x in words[1:4]] for words in lines if words[:1] == ["v"]]
    faces = [[int(x.split("/")[0]) - 1 for x in words[1:]] for words in lines if words[:1] == ["f"]]
    return np.array(points), faces


def through_blender(cage: Path, out: Path, smooth: bool) -> None:
    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.ops.wm.obj_import(filepath=str(cage))
    for mesh in bpy.data.meshes:
        for name in ("custom_normal", "sharp_edge"):
            if name in mesh.attributes:
                mesh.attributes.remove(mesh.attributes[name])
        (mesh.shade_smooth if smooth else mesh.shade_flat)()
    with contextlib.redirect_stdout(io.StringIO()):
        bpy.ops.export_scene.gltf(filepath=str(out))


def exports(cage: Path, folder: Path) -> list[Path]:
    """A file for each of EXPORTS. The last three have bare positions, so that only shapes can tell."""
    flat, smooth, own = (folder / f"{name}.glb" for name in ("flat", "smooth", "own"))
    through_blender(cage, flat, smooth=False)
    through_blender(cage, smooth, smooth=True)
    marume("convert", cage, "-o", own)
    mesh: Any = trimesh.load(smooth, process=False, force="mesh")
    points, numbers = np.unique(np.array(mesh.vertices, "f4"), axis=0, return_inverse=True)
    triangles, random = numbers.ravel()[mesh.faces].astype("u4"), np.random.default_rng(1)
    cached = np.zeros(triangles.size, "u4")
    meshoptimizer.optimize_vertex_cache(cached, triangles.ravel(), triangles.size, len(points))
    draco = DracoPy.decode(DracoPy.encode(points, triangles, quantization_bits=16, compression_level=7))
    shuffled = {
        folder / "random.ply": (points, [np.roll(t, random.integers(3)) for t in random.permutation(triangles)]),
        folder / "cached.ply": (points, cached.reshape(-1, 3)),
        folder / "draco.ply": (draco.points, draco.faces),
    }
    for path, (vertices, faces) in shuffled.items():
        trimesh.Trimesh(vertices, faces, process=False).export(path)
    return [flat, smooth, own, *shuffled]


def quads(folder: Path) -> bool:
    rows, passed = ["| Cage | Faces | " + " | ".join(EXPORTS) + " |"], True
    for cage in sorted((CORPUS / "cages").glob("*.obj")):
        points, faces = read_obj(cage)
        tree, files, shares = cKDTree(points), exports(cage, folder), []
        wanted = {frozenset(tree.query(points[face])[1]) for face in faces}
        for path in files:
            marume("convert", path, "--recover-quads", "-o", folder / "joined.obj")
            places, joined = read_obj(folder / "joined.obj")
            numbers = tree.query(places)[1]
            shares.append(len(wanted & {frozenset(numbers[face]) for face in joined}) / len(wanted))
        rows.append(f"| {cage.stem} | {len(faces)} | " + " | ".join(f"{100 * s:.1f}" for s in shares) + " |")
        if cage.stem == "spot_control_mesh":
            limit = ["--scheme", "catmull-clark", "--div", 16, "-o"]
            marume("tessellate", cage, *limit, folder / "a.ply")
            for name, path in zip(EXPORTS[:2], files, strict=False):
                marume("tessellate", path, "--recover-quads", *limit, folder / "b.ply")
                error = marume("compare", folder / "a.ply", folder / "b.ply")["max"]
                rows.insert(0, f"Spot, {name}: {error:.5f}% from the cage's subdivision surface")
                passed &= error < 0.01
    print("\n".join(rows))
    return passed


def rod(start: Point, radius: float, length: float, axis: Point = (0, 0, 1)) -> TopoDS_Shape:
    return BRepPrimAPI_MakeCylinder(gp_Ax2(gp_Pnt(*start), gp_Dir(*axis)), radius, length).Shape()


def drilled(shape: TopoDS_Shape, *holes: TopoDS_Shape) -> TopoDS_Shape:
    for hole in holes:
        shape = BRepAlgoAPI_Cut(shape, hole).Shape()
    return shape


def filleted(shape: TopoDS_Shape, radius: float) -> TopoDS_Shape:
    fillet, edges = BRepFilletAPI_MakeFillet(shape), TopExp_Explorer(shape, TopAbs_EDGE)
    while edges.More():
        fillet.Add(radius, TopoDS.Edge(edges.Current()))
        edges.Next()
    return fillet.Shape()


def parts() -> dict[str, TopoDS_Shape]:
    holes = [rod((x, y, -1), r, 20) for x, y, r in [(20, 20, 8), (70, 30, 20), (10, 50, 2), (31, 20, 2.5)]]
    tee = BRepAlgoAPI_Fuse(rod((0, 0, -30), 12, 60), rod((0, 0, 0), 8, 30, (1, 0, 0))).Shape()
    cone, ring = BRepPrimAPI_MakeCone(15, 0, 25).Shape(), BRepPrimAPI_MakeTorus(16, 4).Shape()
    return {
        "drilled plate": drilled(BRepPrimAPI_MakeBox(100, 60, 8).Shape(), *holes),
        "filleted box": drilled(filleted(BRepPrimAPI_MakeBox(60, 40, 20).Shape(), 5), rod((30, 20, -1), 8, 30)),
        "pipe tee": drilled(tee, rod((0, 0, -31), 9, 70), rod((0, 0, 0), 5, 40, (1, 0, 0))),
        "filleted shaft": filleted(rod((0, 0, 0), 6, 80), 2),
        "drilled ball": drilled(BRepPrimAPI_MakeSphere(20).Shape(), rod((5, 0, -30), 7, 60)),
        "cone in a ring": BRepAlgoAPI_Fuse(cone, ring).Shape(),
    }


def hard_edges(folder: Path) -> bool:
    def error(truth: Path, other: Path, *flags: str) -> tuple[float, float]:
        found = marume("compare", truth, other, "--samples", 30000, *flags)
        return found["max"], found["mean"]

    print("| Part | Its triangles | Rounded | With --hard-edges |  (largest / mean, percent of the diagonal)")
    coarse, fine, passed = folder / "coarse.stl", folder / "fine.stl", True
    for name, shape in parts().items():
        for path, deflection, angle in [(coarse, 0.2, 0.5), (fine, 0.004, 0.08)]:
            BRepMesh_IncrementalMesh(shape, deflection, False, angle)
            StlAPI_Writer().Write(shape, str(path))
        errors = [error(fine, coarse, *flags) for flags in ([], ["--round", "b"], ["--round", "b", "--hard-edges"])]
        print(f"| {name} | " + " | ".join(f"{most:.3f} / {mean:.4f}" for most, mean in errors) + " |")
        passed &= errors[2][0] < errors[0][0]
    for file in ("assets/scans/tray.stl", "meshes/fandisk.obj", "formats/stl/angle_block.STL"):
        errors = [error(CORPUS / file, CORPUS / file, "--round", "b", *flags) for flags in ([], ["--hard-edges"])]
        print(f"| {file} | | " + " | ".join(f"{most:.3f} / {mean:.4f}" for most, mean in errors) + " |")
        passed &= errors[1][0] < 0.3
    return passed


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(0 if all([quads(Path(scratch)), hard_edges(Path(scratch))]) else 1)
