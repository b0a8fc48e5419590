"""Sets `marume fit` beside MeshLab's quadric decimation, Draco and meshoptimizer.

Every error is measured by MeshLab's Hausdorff filter, on the file that was written. Name parts to
run only those: smooth, sharp, thesis, tolerance, large. Needs MARUME (the program) and
MARUME_CORPUS. Exits with 1 if a target is missed.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import DracoPy
import meshoptimizer
import numpy as np
import pymeshlab

MARUME = Path(os.environ["MARUME"]).resolve()
MESHES = Path(os.environ["MARUME_CORPUS"]).resolve() / "meshes"
SMOOTH = {
    "max-planck.obj": 500, "skull.obj": 1718, "spot.obj": 300, "horse.ply": 1000,
    "nefertiti.obj": 2000, "rocker-arm.obj": 500, "stanford-bunny.obj": 1000, "human_man.obj": 700,
}  # fmt: skip

Mesh = tuple[np.ndarray, np.ndarray]


def marume(*args: object) -> dict:
    """The program's report, with its wall time and its peak memory."""
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        child = subprocess.Popen([MARUME, *map(str, args), "--json"], stdout=out, stderr=errors)
        _, status, usage = os.wait4(child.pid, 0)
        wall = time.perf_counter() - start
        out.seek(0)
        errors.seek(0)
        if status:
            sys.exit(errors.read())
        return json.load(out) | {"wall": wall, "megabytes": usage.ru_maxrss / 1024}


def mesh_set(*meshes: Mesh) -> pymeshlab.MeshSet:
    result = pymeshlab.MeshSet()
    for mesh in meshes:
        result.add_mesh(pymeshlab.Mesh(*mesh))
    return result


def arrays(meshes: pymeshlab.MeshSet) -> Mesh:
    meshes.meshing_remove_unreferenced_vertices()
    return meshes.current_mesh().vertex_matrix(), meshes.current_mesh().face_matrix()


def load(path: Path | str) -> Mesh:
    meshes = pymeshlab.MeshSet()
    meshes.load_new_mesh(str(path))
    meshes.meshing_remove_duplicate_vertices()
    return arrays(meshes)


def decimate(mesh: Mesh, vertices: int) -> Mesh:
    """A collapse on a boundary takes one face and not two, so this stops short and goes on."""
    meshes = mesh_set(mesh)
    for _ in range(8):
        now = meshes.current_mesh()
        excess = now.vertex_number() - vertices
        if excess > 0:
            faces = max(now.face_number() - 2 * excess, 2 * vertices - 4) if excess > vertices else now.face_number() - excess
            meshes.meshing_decimation_quadric_edge_collapse(targetfacenum=faces, preservetopology=True, preservenormal=True)
    return arrays(meshes)


def one_way(source: Mesh, target: Mesh, samples: int, *, vertices: bool = False) -> dict:
    return mesh_set(source, target).get_hausdorff_distance(
        sampledmesh=0, targetmesh=1, samplenum=samples, samplevert=vertices, sampleface=not vertices
    )


def percent(mesh: Mesh) -> float:
    return 100 / float(np.linalg.norm(np.ptp(mesh[0], axis=0)))


def errors(scan: Mesh, other: Mesh, samples: int = 60_000) -> tuple[float, float]:
    """The mean and the largest error both ways, in percent of the scan's diagonal."""
    ways = [one_way(scan, other, samples), one_way(other, scan, samples)]
    tips = one_way(scan, other, len(scan[0]), vertices=True)
    return percent(scan) * sum(way["mean"] for way in ways) / 2, percent(scan) * max(way["max"] for way in [*ways, tips])


def fit(name: str, *flags: object) -> tuple[dict, Mesh]:
    report = marume("fit", MESHES / name, "-o", "fit.mrl", *flags)
    marume("tessellate", "fit.mrl", "-o", "fit.ply", "--div", 8)
    return report, load("fit.ply")


def draco_bytes(scan: Mesh, vertices: int, mean: float) -> float:
    """Draco's size at a mean error, between two decimations, with the bits that suit it best."""
    meshes = [decimate(scan, int(vertices * factor)) for factor in (1.7, 2.5)]
    sizes = []
    for bits in 9, 10, 11, 12:
        coded = [DracoPy.encode(*mesh, quantization_bits=bits, compression_level=10) for mesh in meshes]
        decoded = [(np.array(mesh.points, float), np.array(mesh.faces, np.int32)) for mesh in map(DracoPy.decode, coded)]
        means = [percent(scan) * one_way(scan, mesh, 10_000)["mean"] for mesh in decoded]
        if means[1] < 0.9 * means[0]:  # Otherwise the grid is most of the error.
            line = np.polyfit(np.log(means), np.log([len(data) for data in coded]), 1)
            sizes.append(np.exp(np.polyval(line, np.log(mean))))
    return float(min(sizes))


def smooth() -> bool:
    print("Errors in percent; ratios to MeshLab at equal vertices, to Draco at equal mean, and of our measure to MeshLab's.")
    print(f"{'mesh':20}{'mean':>8}{'ratio':>6}{'max':>7}{'ratio':>6}{'quads':>6}{'bytes':>7}{'Draco':>6}{'measure':>8}{'folds':>6}{'s':>6}")
    rows = []
    for name, count in SMOOTH.items():
        scan = load(MESHES / name)
        report, surface = fit(name, "--vertices", count)
        (mean, most), theirs = errors(scan, surface), errors(scan, decimate(scan, count))
        agreement = marume("compare", MESHES / name, "fit.ply")["mean"] / mean
        size = report["bytes"] / draco_bytes(scan, count, mean)
        rows.append([mean / theirs[0], most / theirs[1], size, report["quad_share"], abs(agreement - 1)])
        print(
            f"{name:20}{mean:8.4f}{rows[-1][0]:6.2f}{most:7.3f}{rows[-1][1]:6.2f}{report['quad_share']:6.0%}"
            f"{report['bytes']:7}{size:6.2f}{agreement:8.3f}{report['folded_faces']:6}{report['wall']:6.1f}"
        )
    means, maxima, sizes, shares, disagreements = np.array(rows).T
    mean, most, size = (np.exp(np.log(ratios).mean()) for ratios in (means, maxima, sizes))
    print(f"Geometric means: mean {mean:.2f}, max {most:.2f}, size {size:.2f}")
    return all([mean <= 0.6, means.max() <= 1, most <= 1, size <= 0.8, shares.min() >= 0.5, disagreements.max() <= 0.03])


def sharp() -> bool:
    scan = load(MESHES / "fandisk.obj")
    report, surface = fit("fandisk.obj", "--vertices", 300)
    ours, theirs = errors(scan, surface), errors(scan, decimate(scan, 300))
    print(f"fandisk.obj: mean {ours[0]:.4f} and max {ours[1]:.3f}, {report['creases']} creases; MeshLab {theirs[0]:.4f} and {theirs[1]:.3f}")
    return ours[0] <= theirs[0]


def thesis() -> bool:
    """A third of a head's vertices, with a band across its eyes painted or not."""
    points, faces = scan = load(MESHES / "max-planck.obj")
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    eye, height = middle + [0, 0, -700], 30
    camera = {"eye": list(eye), "target": list(middle), "up": [0, 1, 0], "fov": 40, "size": [800, 800]}
    stroke = {"camera": camera, "mode": "paint", "points": [[320, 370], [480, 370]]}
    Path("paint.json").write_text(json.dumps({"version": 1, "strokes": [stroke]}))
    centers = points[faces].mean(axis=1) - eye
    pixels = 400 - 400 / np.tan(np.radians(20)) * centers[:, :2] / centers[:, 2:]
    band = faces[(np.abs(pixels - [400, 370]) < [80, height]).all(axis=1) & (centers[:, 2] < 700)]
    passed = True
    for quads in [], ["--no-quads"]:
        in_band = []
        for paint in [], ["--features", "paint.json", "--brush", str(height)]:
            _, surface = fit("max-planck.obj", "--vertices", len(points) // 3, *quads, *paint)
            mean, most = errors(scan, surface)
            in_band.append(percent(scan) * one_way((points, band), surface, 20_000)["mean"])
            print(f"max-planck.obj {' '.join(quads + paint[:1]):22} mean {mean:.4f}, max {most:.3f}, mean in the band {in_band[-1]:.4f}")
            passed &= mean < 0.02 and most < 0.5
        passed &= in_band[1] < 0.9 * in_band[0]
    return passed


def tolerance() -> bool:
    passed = True
    for name, limit in ("spot.obj", 0.5), ("stanford-bunny.obj", 1.0), ("fandisk.obj", 0.3):
        report, surface = fit(name, "--tolerance", limit)
        most = errors(load(MESHES / name), surface, 200_000)[1]
        print(f"{name} within {limit}: {report['vertices']} vertices, max {most:.3f}, {report['wall']:.1f} s")
        passed &= most <= limit
    return passed


def large() -> bool:
    meshes = mesh_set(load(MESHES / "horse.ply"))
    meshes.meshing_surface_subdivision_loop(iterations=2, threshold=pymeshlab.PercentageValue(0))
    meshes.save_current_mesh("large.ply")
    points, faces = arrays(meshes)
    report = marume("fit", "large.ply", "-o", "fit.mrl", "--vertices", 10_000)
    start = time.perf_counter()
    meshes.meshing_decimation_quadric_edge_collapse(targetfacenum=20_000)
    meshlab = time.perf_counter() - start
    indices, single = faces.astype(np.uint32).ravel(), np.ascontiguousarray(points, np.float32)
    start = time.perf_counter()
    left = meshoptimizer.simplify(np.empty_like(indices), indices, single, target_index_count=60_000, target_error=1.0)
    fastest, ours = time.perf_counter() - start, report["wall"]
    print(f"{len(faces)} triangles to 10000 vertices: {ours:.1f} s from file to file, {report['megabytes']:.0f} MB, mean {report['mean']:.4f}")
    print(f"Decimation alone, on one thread: MeshLab {meshlab:.1f} s ({meshlab / ours:.2f} times ours)")
    print(f"and meshoptimizer {fastest:.1f} s to {left // 3} triangles ({fastest / ours:.2f} times ours)")
    return meshlab >= 2 * ours and report["megabytes"] < 1500


if __name__ == "__main__":
    parts = {part.__name__: part for part in (smooth, sharp, thesis, tolerance, large)}
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        missed = [name for name in sys.argv[1:] or parts if not parts[name]()]
    sys.exit(f"Missed: {', '.join(missed)}" if missed else 0)
