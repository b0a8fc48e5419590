"""Sets .mrl beside Draco and VRML for size, and checks it against a decoder written from its page.

Needs MARUME (the program) and MARUME_CORPUS. Exits with 1 if a target is missed.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import DracoPy
import numpy as np
import pymeshlab
from decoder import decode, single

MARUME = Path(os.environ["MARUME"]).resolve()
CORPUS = Path(os.environ["MARUME_CORPUS"]).resolve()
FROZEN = Path(__file__).resolve().parents[3] / "tests/io/mrl"

# Meshes, and the vertices that MeshLab reduces each to; 0 leaves it whole.
TRIANGLES = [
    ("horse.ply", 1000), ("horse.ply", 250), ("max-planck.obj", 2000), ("igea.ply", 4000),
    ("rocker-arm.obj", 1000), ("fandisk.obj", 1000), ("bob.obj", 300), ("stanford-bunny.obj", 2000),
    ("cow.obj", 0), ("fandisk.obj", 0), ("beetle.obj", 0), ("bob.obj", 0), ("teapot.obj", 0),
    ("stanford-bunny.obj", 0), ("horse.ply", 0),
]  # fmt: skip
CAGES = ["spot_control_mesh", "blub_control_mesh", "suzanne", "bigguy", "cow_viewpoint", "car", "rook", "imrod"]


def marume(*args: object) -> dict:
    done = subprocess.run([MARUME, *map(str, args), "--json"], capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(done.stderr)
    return json.loads(done.stdout)


def beside_draco() -> bool:
    print("Positions and faces at 12 bits, Draco at level 10. Errors are the greatest, in millionths of the longest side.")
    print(f"{'mesh':20}{'vertices':>9}{'Draco':>8}{'.mrl':>8}{'ratio':>7}{'errors':>12}")
    ratios = []
    for name, count in TRIANGLES:
        meshes = pymeshlab.MeshSet()
        meshes.load_new_mesh(str(CORPUS / "meshes" / name))
        if count:
            meshes.meshing_decimation_quadric_edge_collapse(targetfacenum=2 * count - 4, preservetopology=True)
        meshes.meshing_remove_duplicate_vertices()  # As our reader does where they form seams.
        meshes.meshing_remove_unreferenced_vertices()
        points, faces = meshes.current_mesh().vertex_matrix(), meshes.current_mesh().face_matrix()
        lines = [f"v {x} {y} {z}\n" for x, y, z in points] + [f"f {a} {b} {c}\n" for a, b, c in faces + 1]
        Path("in.obj").write_text("".join(lines))
        theirs = len(DracoPy.encode(points, faces, quantization_bits=12, compression_level=10))
        ours = marume("convert", "in.obj", "-o", "a.mrl", "--bits", 12)
        # Again with the order kept, so that points can be compared one by one.
        marume("convert", "in.obj", "-o", "a.mrl", "--bits", 12, "--keep-order")
        marume("convert", "a.mrl", "-o", "a.obj")
        ordered = DracoPy.decode(DracoPy.encode(points, quantization_bits=12, preserve_order=True))
        side = np.ptp(points, axis=0).max()
        errors = [1e6 * np.abs(p - points).max() / side for p in (ordered.points, read_obj("a.obj")["positions"])]
        ratios.append(ours["bytes"] / theirs)
        print(f"{name:20}{len(points):9}{theirs:8}{ours['bytes']:8}{ratios[-1]:7.2f}{errors[0]:6.0f}{errors[1]:6.0f}")
    print(f"Geometric mean {np.exp(np.log(ratios).mean()):.2f}\n")
    return max(ratios) <= 1


def beside_vrml() -> bool:
    print(f"{'cage':20}{'VRML, 4 divisions':>18}{'12 bits':>9}{'share':>7}{'16 bits':>9}{'lossless':>9}")
    shares = []
    for name in CAGES:
        cage = CORPUS / f"cages/{name}.obj"
        marume("tessellate", cage, "-o", "a.wrl", "--div", 4)
        vrml = Path("a.wrl").stat().st_size
        sizes = [marume("convert", cage, "-o", "a.mrl", flag)["bytes"] for flag in ("--bits=12", "--bits=16", "--lossless")]
        shares.append(sizes[0] / vrml)
        print(f"{name:20}{vrml:18}{sizes[0]:9}{shares[-1]:7.2%}{sizes[1]:9}{sizes[2]:9}")
    return max(shares) < 0.01


def read_obj(path: str) -> dict:
    rows = [line.split() for line in Path(path).read_text().splitlines()]
    corners = [[corner.split("/") for corner in row[1:]] for row in rows if row[:1] == ["f"]]
    uvs = [[single(float(x)) for x in row[1:3]] for row in rows if row[:1] == ["vt"]]
    creases = [row[3:] for row in rows if row[:2] == ["t", "crease"]]
    return {
        "positions": [[float(x) for x in row[1:4]] for row in rows if row[:1] == ["v"]],
        "faces": [[int(corner[0]) - 1 for corner in face] for face in corners],
        "uvs": [uvs[int(corner[1]) - 1] for face in corners for corner in face] if uvs else None,
        "creases": {(int(a), int(b)): single(float(sharpness)) for a, b, sharpness in creases},
    }


def decoders_agree() -> bool:
    names = [f"cages/{name}.obj" for name in CAGES] + ["meshes/beetle.obj", "meshes/footbones.ply"]
    names += ["formats/obj/spider.obj", "formats/obj/box_longline.obj", "formats/obj/catmark_torus_creases0.obj"]
    failed = []
    for source in [FROZEN / "version-1-lossless.mrl", *(CORPUS / name for name in names)]:
        for flag in "--bits=12", "--bits=24", "--lossless":
            marume("convert", source, "-o", "a.mrl", flag)
            marume("convert", "a.mrl", "-o", "a.obj")
            model = decode(Path("a.mrl").read_bytes())
            model["creases"] = {ends: shape[1] for ends, shape in model["edge_controls"].items() if shape[1]}
            failed += [(source.name, flag, key) for key, value in read_obj("a.obj").items() if model[key] != value]
    # OBJ has no place for a rig. The last track of the frozen samples ends their streams.
    for path in sorted(FROZEN.glob("version-1-*.mrl")):
        name, tracks = decode(path.read_bytes())["clips"][-1]
        if (name, tracks[-1]) != ("wave", [1, 1, 1, [0, 2], [0, 0, 0, 0, -1, 0]]):
            failed.append((path.name, "", "clips"))
    print(f"\nThe second decoder differs: {failed}" if failed else f"\nThe second decoder agrees on {3 * len(names) + 5} files.")
    return not failed


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        sys.exit(not all([beside_draco(), beside_vrml(), decoders_agree()]))
