"""Has OpenCASCADE read our STEP and IGES, check the shapes and measure them against a fine tessellation.

Needs MARUME (the program) and MARUME_CORPUS. Exits with 1 if a shape is invalid or 0.1% off.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps
from OCP.IGESControl import IGESControl_Reader
from OCP.Message import Message, Message_Gravity
from OCP.ShapeAnalysis import ShapeAnalysis_ShapeTolerance
from OCP.STEPControl import STEPControl_Reader
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE, TopAbs_ShapeEnum, TopAbs_SOLID
from OCP.TopExp import TopExp_Explorer
from OCP.TopoDS import TopoDS_Shape

MARUME = Path(os.environ["MARUME"]).resolve()
CORPUS = Path(os.environ["MARUME_CORPUS"]).resolve()

CATMULL_CLARK = "t scheme 0/0/1 catmull-clark\n"
CUBE_FACES = [[1, 3, 4, 2], [5, 6, 8, 7], [1, 2, 6, 5], [3, 7, 8, 4], [1, 5, 7, 3], [2, 4, 8, 6]]


def cubes(*placed: tuple[float, float, int]) -> str:
    """OBJ for cubes of a size, a place on x and a number of faces. A negative size is inside out."""
    lines = []
    for n, (size, x, faces) in enumerate(placed):
        corners = [[size if i & bit else -size for bit in (1, 2, 4)] for i in range(8)]
        lines += [f"v {a + x} {b} {c}\n" for a, b, c in corners]
        lines += ["f " + " ".join(str(8 * n + v) for v in face) + "\n" for face in CUBE_FACES[:faces]]
    return "".join(lines)


def cases() -> dict[str, str]:
    def cage(name: str) -> str:
        return (CORPUS / name).read_text() + "\n"

    spot, blub = cage("cages/spot_control_mesh.obj"), cage("cages/blub_control_mesh.obj")
    creased = cage("formats/obj/catmark_torus_creases0.obj")
    return {
        "spot": spot,
        "blub": blub,
        "bigguy": cage("cages/bigguy.obj"),
        "creased torus": creased,
        "hollow cube": cubes((2, 0, 6), (-1, 0, 6)),
        "inside-out cube": cubes((-1, 0, 6)),
        "solid and open box": cubes((1, 0, 6), (1, 3, 5)),
        "suzanne (open)": cage("cages/suzanne.obj"),
        "spot, Catmull-Clark": spot + CATMULL_CLARK,
        "blub, Catmull-Clark": blub + CATMULL_CLARK,
        "torus, Catmull-Clark": creased + CATMULL_CLARK,
    }


def marume(*args: object) -> dict:
    done = subprocess.run([MARUME, *map(str, args), "--json"], capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(done.stderr)
    return json.loads(done.stdout)


def tessellated(faces: int) -> tuple[float, float]:
    """Volume and area from about two million triangles."""
    marume("tessellate", "in.obj", "-o", "fine.stl", "--div", round((1e6 / faces) ** 0.5))
    records = np.fromfile("fine.stl", np.dtype([("vectors", "<f4", (4, 3)), ("spare", "<u2")]), offset=84)
    a, b, c = (records["vectors"][:, k].astype(float) for k in (1, 2, 3))
    return abs((a * np.cross(b, c)).sum()) / 6, np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


def count(shape: TopoDS_Shape, kind: TopAbs_ShapeEnum) -> int:
    explorer, found = TopExp_Explorer(shape, kind), set()
    while explorer.More():
        found.add(hash(explorer.Current()))
        explorer.Next()
    return len(found)


def check(name: str, path: str, volume: float, area: float) -> bool:
    report = marume("convert", "in.obj", "-o", path)
    reader = STEPControl_Reader() if path.endswith("step") else IGESControl_Reader()
    reader.ReadFile(path)
    reader.TransferRoots()
    shape, measured = reader.OneShape(), GProp_GProps()
    valid = BRepCheck_Analyzer(shape).IsValid()
    counts = [count(shape, kind) for kind in (TopAbs_SOLID, TopAbs_FACE, TopAbs_EDGE)]
    sewn = counts == [report["solids"], report["faces"], report["edges"]]
    closed = report["open_shells"] == 0
    (BRepGProp.VolumeProperties_s if closed else BRepGProp.SurfaceProperties_s)(shape, measured, 1e-5)
    error = measured.Mass() / (volume if closed else area) - 1
    gap = ShapeAnalysis_ShapeTolerance().Tolerance(shape, 1)
    print(
        f"{name:22}{path[2:]:>5}{Path(path).stat().st_size:10}{counts[0]:7}{counts[1]:7}{valid!s:>6}{sewn!s:>6}"
        f"{gap:10.1e}{error:+10.4%} of {'volume' if closed else 'area'}",
        flush=True,
    )
    return valid and sewn and abs(error) < 1e-3


def main() -> bool:
    for printer in Message.DefaultMessenger_s().Printers():
        printer.SetTraceLevel(Message_Gravity.Message_Warning)
    print(f"{'lattice':27}{'bytes':>10}{'solids':>7}{'faces':>7}{'valid':>6}{'sewn':>6}{'tolerance':>10}{'error':>10}")
    passed = []
    for name, text in cases().items():
        Path("in.obj").write_text(text)
        volume, area = tessellated(marume("info", "in.obj")["faces"])
        passed += [check(name, path, volume, area) for path in ("a.step", "a.iges")]
    return all(passed)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        sys.exit(not main())
