"""Conversions beside trimesh, scikit-image and VTK, on the models of $MARUME_CORPUS.

Name any of voxelize, march, agree, return and balls to run only those parts. Times are from memory
to memory, and the peers run on one thread. Marume's are the steps that its report lists:

- "first" is a process's first call, with compiling kernels and any upload, on one and two threads;
- "again" is on one thread, less the upload and less the time that a tiny model takes, which stands
  for compiling. The goals are for this one.

The peers' voxels are bits, and Marume's are distances.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import SimpleITK as sitk
import trimesh
from numpy.typing import NDArray
from skimage.measure import marching_cubes
from vtkmodules.util.numpy_support import (
    numpy_to_vtk,
    numpy_to_vtkIdTypeArray,
    vtk_to_numpy,
)
from vtkmodules.vtkCommonCore import vtkPoints, vtkSMPTools
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkImageData, vtkPolyData
from vtkmodules.vtkFiltersCore import vtkFlyingEdges3D
from vtkmodules.vtkImagingStencil import (
    vtkImageStencilToImage,
    vtkPolyDataToImageStencil,
)

MARUME = os.environ.get("MARUME", "marume")
CORPUS = Path(os.environ.get("MARUME_CORPUS", ""))
CLOSED = [
    "blub.obj", "bob.obj", "cow.obj", "fandisk.obj", "footbones.ply", "horse.ply", "human_man.obj",
    "igea.ply", "max-planck.obj", "nefertiti.obj", "rocker-arm.obj", "skull.obj", "spot.obj",
    "teapot_solid.stl",
]  # fmt: skip
SCANS = {
    "headsq_ct.nrrd": 1150.5,
    "tooth.nhdr": 600.5,
    "engine.nhdr": 80.5,
    "CT_pitch.nii.gz": 150.5,
    "HeadMRVolume.mhd": 40.5,
    "avf_float_32.nrrd": 400.0,
}
TETRAHEDRON = "OFF 4 4 6\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n3 0 2 1\n3 0 1 3\n3 0 3 2\n3 1 2 3\n"

Ours = Callable[..., float]


def convert(source: Path, output: Path, *flags: str, threads: int = 2) -> Any:
    limits = {"LP_NUM_THREADS": str(threads), "RAYON_NUM_THREADS": str(threads)}
    command = [MARUME, "convert", str(source), "-o", str(output), "--json", *flags]
    run = subprocess.run(command, env={**os.environ, **limits}, capture_output=True, check=False)
    if run.returncode:
        sys.exit(run.stderr.decode())
    return json.loads(run.stdout)


def seconds(source: Path, output: Path, *flags: str, threads: int, upload: bool = True) -> float:
    steps = convert(source, output, "--no-measure", *flags, threads=threads)["steps"]
    return float(sum(step["seconds"] for step in steps if upload or step["name"] != "upload"))


def timed(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def heading(title: str, peer: str) -> None:
    columns = ["first, 1", "first, 2", "again, 1", peer, "VTK"]
    print(f"{title:22}" + "".join(f"{column:>11}" for column in columns) + f"{'ratio':>8}")


def race(name: str, ours: Ours, tiny: Ours, peers: list[Callable[[], object]], n: int) -> float:
    """Prints the medians of n rounds, taken in turns, and returns the first peer's over ours."""
    jobs: list[Callable[[], float]] = [partial(ours, threads=threads) for threads in (1, 2)]
    jobs += [partial(job, threads=1, upload=False) for job in (ours, tiny)]
    jobs += [partial(timed, peer) for peer in peers]
    rounds = [[job() for job in jobs] for _ in range(n)]
    times = [statistics.median(column) for column in zip(*rounds, strict=True)]
    times[2:4] = [times[2] - times[3]]
    print(f"{name:22}" + "".join(f"{t:11.3f}" for t in times) + f"{times[3] / times[2]:8.1f}")
    return times[3] / times[2]


def load(path: Path, folder: Path) -> Any:
    """By way of Marume, since trimesh reads no triangle strips."""
    convert(path, folder / "plain.stl")
    return trimesh.load_mesh(folder / "plain.stl")


def stencil(mesh: Any, image: Any) -> Any:
    points, cells, polygons = vtkPoints(), vtkCellArray(), vtkPolyData()
    points.SetData(numpy_to_vtk(mesh.vertices))
    cells.SetData(3, numpy_to_vtkIdTypeArray(mesh.faces.ravel()))
    polygons.SetPoints(points)
    polygons.SetPolys(cells)
    cutter, filler = vtkPolyDataToImageStencil(), vtkImageStencilToImage()
    cutter.SetInputData(polygons)
    cutter.SetOutputOrigin(image.GetOrigin())
    cutter.SetOutputSpacing(image.GetSpacing())
    cutter.SetOutputWholeExtent([end for n in image.GetSize() for end in (0, n - 1)])
    filler.SetInputConnection(cutter.GetOutputPort())
    filler.Update()
    return vtk_to_numpy(filler.GetOutput().GetPointData().GetScalars())


def filled(mesh: Any, pitch: float) -> Any:
    return mesh.voxelized(pitch, max_iter=16).fill().matrix


def flying_edges(values: NDArray[np.float32], iso: float) -> Any:
    image, contour = vtkImageData(), vtkFlyingEdges3D()
    image.SetDimensions(values.shape[::-1])
    image.GetPointData().SetScalars(numpy_to_vtk(values.ravel()))
    contour.SetInputData(image)
    contour.SetValue(0, iso)
    contour.ComputeNormalsOff()
    contour.ComputeScalarsOff()
    contour.Update()
    return contour.GetOutput()


def voxelize(folder: Path) -> bool:
    heading("to 256 voxels, s", "trimesh")
    (folder / "tiny.off").write_text(TETRAHEDRON)
    tiny = partial(seconds, folder / "tiny.off", folder / "tiny.nii", "--resolution", "16")
    ratios, output = [], folder / "voxels.nii"
    for name in ["spot.obj", "skull.obj", "nefertiti.obj"]:
        source = CORPUS / "meshes" / name
        convert(source, folder / "voxels.nrrd", "--no-measure")
        mesh, image = load(source, folder), sitk.ReadImage(folder / "voxels.nrrd")
        inside = sitk.GetArrayFromImage(image).ravel() > 0
        if (inside != (stencil(mesh, image) > 0)).sum() > 1e-3 * inside.sum():
            sys.exit(f"{name}: VTK fills other voxels")
        peers: list[Callable[[], object]] = [
            partial(filled, mesh, image.GetSpacing()[0]),
            partial(stencil, mesh, image),
        ]
        ratios.append(race(name, partial(seconds, source, output), tiny, peers, 1))
    return min(ratios) >= 10


def march(folder: Path) -> bool:
    heading("to triangles, s", "skimage")
    axis = np.linspace(-12, 12, 256, dtype=np.float32)
    x, y, z = np.meshgrid(axis, axis, axis, indexing="ij", sparse=True)
    gyroid = np.sin(x) * np.cos(y) + np.sin(y) * np.cos(z) + np.sin(z) * np.cos(x)
    fields = {"sphere": 11 - np.sqrt(x * x + y * y + z * z), "gyroid": gyroid}
    engine = sitk.GetArrayFromImage(sitk.ReadImage(CORPUS / "volumes/engine.nhdr"))
    fields["engine"] = engine.astype(np.float32) - SCANS["engine.nhdr"]
    coarse = fields["sphere"][::32, ::32, ::32]
    sitk.WriteImage(sitk.GetImageFromArray(coarse), folder / "tiny.nrrd")
    ratios, tiny = [], partial(seconds, folder / "tiny.nrrd", folder / "tiny.ply", "--iso", "0")
    for name, values in fields.items():
        sitk.WriteImage(sitk.GetImageFromArray(values), folder / "field.nrrd")
        ours = partial(seconds, folder / "field.nrrd", folder / "field.ply", "--iso", "0")
        peers: list[Callable[[], object]] = [
            partial(marching_cubes, values, 0.0),
            partial(flying_edges, values, 0.0),
        ]
        size = "x".join(map(str, values.shape[::-1]))
        ratios.append(race(f"{name} {size}", ours, tiny, peers, 3))
    return min(ratios) >= 1


def agree(folder: Path) -> bool:
    print(f"{'against flying edges':22}{'triangles':>11}{'area':>11}{'volume':>11}")
    worst = 0.0
    for name, iso in SCANS.items():
        source = CORPUS / "volumes" / name
        convert(source, folder / "scan.ply", "--iso", str(iso), "--no-measure")
        ours, image = trimesh.load_mesh(folder / "scan.ply", process=False), sitk.ReadImage(source)
        # The same border as Marume's: values mirrored about the iso value.
        excess = sitk.GetArrayFromImage(image).astype(np.float32) - np.float32(iso)
        padded = -np.abs(np.pad(excess, 1, mode="edge"))
        padded[1:-1, 1:-1, 1:-1] = excess
        found = flying_edges(padded, 0.0)
        points = vtk_to_numpy(found.GetPoints().GetData()) * image.GetSpacing()
        faces = vtk_to_numpy(found.GetPolys().GetConnectivityArray()).reshape(-1, 3)
        theirs = trimesh.Trimesh(points, faces, process=False)
        area, volume = ours.area / theirs.area - 1, ours.volume / abs(theirs.volume) - 1
        print(f"{name:22}{len(ours.faces):11}{area:+11.2%}{volume:+11.2%}")
        worst = max(worst, abs(area), abs(volume), float(not ours.is_watertight))
    return worst < 0.01


def there_and_back(folder: Path) -> bool:
    print(f"{'to 256 and back':22}{'mean, vox':>11}{'volume':>11}")
    met = True
    for name in CLOSED:
        source = CORPUS / "meshes" / name
        report = convert(source, folder / "back.ply", "--resolution", "256")
        before, after = load(source, folder), trimesh.load_mesh(folder / "back.ply")
        mean = report["mean"] / 100 * np.linalg.norm(before.extents) / (max(before.extents) / 252)
        volume = after.volume / abs(before.volume) - 1
        print(f"{name:22}{mean:11.4f}{volume:+11.2%}")
        met &= bool(mean < 0.1 and abs(volume) < 0.01)
    return met


def balls(folder: Path) -> bool:
    print(f"{'to metaballs':26}{'balls':>7}{'mean %':>11}{'max %':>11}{'seconds':>11}")
    met = True
    for name in ["human_man.obj", "skull.obj"]:
        for flags in [[], ["--spheres"]]:
            start = time.perf_counter()
            report = convert(CORPUS / "meshes" / name, folder / "fit.balls.json", *flags)
            took, label = time.perf_counter() - start, " ".join([name, *flags])
            figures = f"{report['balls']:7}{report['mean']:11.4f}{report['max']:11.3f}"
            print(f"{label:26}{figures}{took:11.1f}")
            met &= report["balls"] <= 1000 and report["mean"] < 0.3 and took < 60
    return met


PARTS = {
    "voxelize": voxelize,
    "march": march,
    "agree": agree,
    "return": there_and_back,
    "balls": balls,
}


def main() -> int:
    if not (CORPUS / "meshes").is_dir() or not set(sys.argv[1:]) <= set(PARTS):
        sys.exit(__doc__)
    vtkSMPTools.Initialize(1)
    with tempfile.TemporaryDirectory() as name:
        missed = [part for part in sys.argv[1:] or PARTS if not PARTS[part](Path(name))]
    if missed:
        print("Goals missed:", ", ".join(missed))
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
