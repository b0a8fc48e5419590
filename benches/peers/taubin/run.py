"""Smoothing 775,000 vertices: Marume beside MeshLab's Taubin filter and VTK's windowed sinc.

Each makes 100 passes over the same noisy torus of triangles, and is timed inside its process from
a mesh in memory to a smoothed one. That takes in finding the neighbours and, for Marume, compiling
the kernel, the upload and the read-back. They take turns. MeshLab runs the same filter, so the
positions are compared too. Its filter has one thread; VTK is given all of them, as lavapipe is.
"""

import importlib
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pymeshlab
from numpy.typing import NDArray

vtk = importlib.import_module("vtk")

SIDE = 881
PAIRS = 50
LAMBDA, MU = 0.5, -0.53
ROUNDS = 3
GOAL = 2.0


def noisy_torus() -> pymeshlab.Mesh:
    index = np.arange(SIDE * SIDE).reshape(SIDE, SIDE)
    u, v = np.meshgrid(*[np.linspace(0, 2 * np.pi, SIDE, endpoint=False)] * 2)
    tube = 1 + np.random.default_rng(1).normal(0, 0.002, u.shape)
    ring = 2 + tube * np.cos(v)
    points = np.dstack([ring * np.cos(u), ring * np.sin(u), tube * np.sin(v)])
    right, up = np.roll(index, -1, 1), np.roll(index, -1, 0)
    across = np.roll(right, -1, 0)
    faces = np.dstack([index, right, across, index, across, up])
    return pymeshlab.Mesh(points.reshape(-1, 3), faces.reshape(-1, 3))


def load(path: Path) -> pymeshlab.MeshSet:
    meshes = pymeshlab.MeshSet()
    meshes.load_new_mesh(str(path))
    return meshes


def run_meshlab(path: Path) -> tuple[float, NDArray[np.float64]]:
    meshes = load(path)
    start = time.perf_counter()
    meshes.apply_coord_taubin_smoothing(lambda_=LAMBDA, mu=MU, stepsmoothnum=PAIRS)
    return time.perf_counter() - start, meshes.current_mesh().vertex_matrix()


def run_vtk(path: Path) -> float:
    reader = vtk.vtkPLYReader()
    reader.SetFileName(str(path))
    reader.Update()
    sinc = vtk.vtkWindowedSincPolyDataFilter()
    sinc.SetInputData(reader.GetOutput())
    sinc.SetNumberOfIterations(2 * PAIRS)
    sinc.SetPassBand(0.1)
    start = time.perf_counter()
    sinc.Update()
    seconds = time.perf_counter() - start
    if sinc.GetOutput().GetNumberOfPoints() != SIDE * SIDE:
        sys.exit("VTK did not smooth the whole mesh")
    return seconds


def run_marume(path: Path) -> tuple[float, NDArray[np.float64]]:
    output = path.with_name("smoothed.ply")
    command = [os.environ.get("MARUME", "marume"), "smooth", str(path), "-o", str(output)]
    flags = [f"--iterations={PAIRS}", f"--lambda={LAMBDA}", f"--mu={MU}", "--json"]
    report = json.loads(subprocess.check_output(command + flags))
    meshes = load(output)
    return report["seconds"], meshes.current_mesh().vertex_matrix()


def main() -> int:
    vtk.vtkSMPTools.SetBackend("STDThread")
    times: dict[str, list[float]] = {"Marume": [], "MeshLab": [], "VTK": []}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "torus.ply")
        meshes = pymeshlab.MeshSet()
        meshes.add_mesh(noisy_torus())
        meshes.save_current_mesh(str(path), save_vertex_quality=False)
        for _ in range(ROUNDS):
            (ours, found), (theirs, expected) = run_marume(path), run_meshlab(path)
            for name, seconds in zip(times, [ours, theirs, run_vtk(path)], strict=True):
                times[name].append(seconds)
    gap = np.abs(found - expected).max() / np.linalg.norm(np.ptp(expected, axis=0))
    medians = {name: statistics.median(all_times) for name, all_times in times.items()}
    threads = vtk.vtkSMPTools.GetEstimatedNumberOfThreads()
    print(f"{SIDE * SIDE} vertices, {2 * PAIRS} passes; VTK on {threads} threads")
    for name, median in medians.items():
        spread = f"{min(times[name]):.2f} to {max(times[name]):.2f}"
        print(f"{name:8}{median:7.2f} s ({spread}), {median / medians['Marume']:.2f} x Marume's")
    print(f"Marume's positions are within {gap:.1e} of the diagonal of MeshLab's")
    return int(medians["MeshLab"] / medians["Marume"] < GOAL or gap > 1e-5)


if __name__ == "__main__":
    sys.exit(main())
