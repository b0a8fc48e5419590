"""Opens the 3MF that Marume writes in lib3mf, in its strict mode, and reads real files beside trimesh.

Needs MARUME (the program) and MARUME_CORPUS. Exits with 1 if they disagree.
"""

import json
import math
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import lib3mf
import trimesh

MARUME = os.environ["MARUME"]
ASSETS = Path(os.environ["MARUME_CORPUS"]) / "assets"
# Closed solids, with the unit and the number of textures that each must come out with.
SOURCES = [
    ("3mf/counterX.3MF", "MilliMeter", 0),
    ("3mf/cube_and_sphere_same_name.3mf", "MilliMeter", 0),
    ("3mf/pyramids.3mf", "MilliMeter", 0),
    ("scans/tray.stl", "MilliMeter", 0),
    ("scans/banana/textured_simple_reoriented.obj", "MilliMeter", 1),
    ("gltf/draco_duck/Duck.gltf", "Meter", 1),
]


def marume(*arguments: str | Path) -> dict[str, Any]:
    return json.loads(subprocess.check_output([MARUME, *arguments, "--json"], stderr=subprocess.DEVNULL))


def agrees(source: Path, output: Path, unit: str, textures: int) -> bool:
    ours = marume("info", source)
    marume("convert", source, "-o", output)
    model = lib3mf.get_wrapper().CreateModel()
    reader = model.QueryReader("3mf")
    reader.SetStrictModeActive(True)
    reader.ReadFromFile(str(output))
    objects, triangles, solid = model.GetMeshObjects(), 0, True
    while objects.MoveNext():
        triangles += objects.GetCurrentMeshObject().GetTriangleCount()
        solid &= objects.GetCurrentMeshObject().IsManifoldAndOriented()
    found = (reader.GetWarningCount(), triangles, solid, model.GetUnit(), model.GetTexture2Ds().Count())
    packages = [path for path in (source, output) if path.suffix.lower() == ".3mf"]
    areas = [trimesh.load(path).to_geometry().area for path in packages]
    print(f"{source.name:34} warnings, triangles, solid, unit, textures: {found}; area {ours['area']} and {areas}")
    expected = (0, ours["faces"], True, getattr(lib3mf.ModelUnit, unit), textures)
    return found == expected and all(math.isclose(area, ours["area"], rel_tol=1e-6) for area in areas)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        results = [agrees(ASSETS / name, Path(folder) / "a.3mf", unit, count) for name, unit, count in SOURCES]
    sys.exit(not all(results))
