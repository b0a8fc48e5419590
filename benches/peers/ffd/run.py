"""Deforming a volume: Marume beside VTK's vtkImageReslice through an inverted vtkBSplineTransform.

A uniform cubic B-spline is a chain of Bézier cells, so both get exactly the same map, the same
floats, trilinear sampling and two threads (if the adapter is lavapipe). VTK's time is its `Update`,
at its default inverse tolerance of 0.01 voxel. Marume's is the `seconds` of `marume deform`: the
upload, the kernel and the read-back. Neither includes files. The second table is Marume alone, for
growing sizes. Give `versus` or `sizes` as an argument to run only one.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import SimpleITK as sitk
import vtk
from vtk.util import numpy_support

MARUME = os.environ.get("MARUME", "marume")
SIDE, SIDES = 256, [128, 256, 512]
CELLS = 6
THREADS = 2
ROUNDS = 3
GOAL = 3.0
# The most that the time for a voxel may grow from 256 to 512 a side.
LINEAR = 1.5
# The Bézier points of a span of a uniform cubic B-spline.
SPAN = np.array([[1, 4, 1, 0], [0, 4, 2, 0], [0, 2, 4, 0], [0, 1, 4, 1]]) / 6


def coefficients(side: int) -> np.ndarray:
    """Indexed by z, y and x. The three outer layers are at rest, and so the border is."""
    inner = np.random.default_rng(1).uniform(-1, 1, (CELLS - 3,) * 3 + (3,))
    return np.pad(inner * 0.9 * side / CELLS, [(3, 3)] * 3 + [(0, 0)])


def write_case(folder: Path, side: int) -> np.ndarray:
    wave = np.rint(100 * np.sin(np.arange(side) / 9)).astype(np.int16)
    values = wave[:, None, None] + wave[None, :, None] + wave[None, None, :]
    sitk.WriteImage(sitk.GetImageFromArray(values), folder / "in.nii")
    chain = np.zeros((3 * CELLS + 1, CELLS + 3))
    for cell in range(CELLS):
        chain[3 * cell : 3 * cell + 4, cell : cell + 4] = SPAN
    offsets = np.einsum(
        "ai,bj,ck,kjin->abcn", chain, chain, chain, coefficients(side), optimize=True
    )
    moves = [{"index": i, "offset": offsets[i].tolist()} for i in np.ndindex(offsets.shape[:3])]
    cage = {"version": 1, "min": [0] * 3, "max": [side - 1] * 3, "cells": [CELLS] * 3}
    (folder / "cage.json").write_text(json.dumps({**cage, "moves": moves}))
    return values


def as_image(values: np.ndarray, spacing: float, origin: float) -> vtk.vtkImageData:
    image = vtk.vtkImageData()
    image.SetDimensions(values.shape[:3])
    image.SetSpacing([spacing] * 3)
    image.SetOrigin([origin] * 3)
    rows = values.reshape(len(values) ** 3, -1)
    image.GetPointData().SetScalars(numpy_support.numpy_to_vtk(rows, deep=True))
    return image


def time_vtk(values: np.ndarray) -> tuple[float, np.ndarray]:
    cell = (len(values) - 1) / CELLS
    transform = vtk.vtkBSplineTransform()
    transform.SetCoefficientData(as_image(coefficients(len(values)), cell, -cell))
    reslice = vtk.vtkImageReslice()
    reslice.SetInputData(as_image(values.astype(np.float32), 1, 0))
    reslice.SetResliceTransform(transform.GetInverse())
    reslice.SetInterpolationModeToLinear()
    reslice.SetEnableSMP(False)
    reslice.SetNumberOfThreads(THREADS)
    start = time.perf_counter()
    reslice.Update()
    seconds = time.perf_counter() - start
    result = numpy_support.vtk_to_numpy(reslice.GetOutput().GetPointData().GetScalars())
    return seconds, result.reshape(values.shape).copy()


def time_marume(folder: Path) -> float:
    command = [MARUME, "deform", "in.nii", "--cage", "cage.json", "-o", "out.nii", "--json"]
    environment = {**os.environ, "LP_NUM_THREADS": str(THREADS)}
    (folder / "out.nii").unlink(missing_ok=True)
    report = json.loads(subprocess.check_output(command, cwd=folder, env=environment))
    if report["folds"]:
        sys.exit("the cage folds")
    return report["seconds"]


def versus(folder: Path) -> bool:
    values = write_case(folder, SIDE)
    time_marume(folder)  # Fills the driver's cache of compiled kernels.
    rounds = []
    for _ in range(ROUNDS):
        seconds, theirs = time_vtk(values)
        rounds.append((seconds, time_marume(folder)))
    ours = sitk.GetArrayFromImage(sitk.ReadImage(folder / "out.nii"))
    peer, product = np.median(rounds, axis=0)
    apart, change = np.abs(ours - theirs).max(), np.abs(ours - values).max()
    print(f"{SIDE}³: VTK {peer:.2f} s, Marume {product:.2f} s, ratio {peer / product:.1f}")
    print(f"ratios of the rounds: {[round(a / b, 1) for a, b in rounds]}")
    print(
        f"the results differ by at most {apart:.3f}, where the cage changes values by {change:.0f}"
    )
    # Values change by up to 20 a voxel, so this is a fortieth of a voxel.
    return peer / product >= GOAL and apart < 0.5


def sizes(folder: Path) -> bool:
    print(f"{'side':>6}{'seconds':>9}{'ns a voxel':>12}")
    each = {}
    for side in SIDES:
        write_case(folder, side)
        seconds = statistics.median(time_marume(folder) for _ in range(ROUNDS))
        each[side] = seconds / side**3 * 1e9
        print(f"{side:6}{seconds:9.2f}{each[side]:12.1f}")
    return each[512] <= LINEAR * each[256]


def main() -> int:
    parts = [part for part in [versus, sizes] if sys.argv[1:] in ([], [part.__name__])]
    with tempfile.TemporaryDirectory() as name:
        passed = [part(Path(name)) for part in parts]
    return int(not passed or not all(passed))


if __name__ == "__main__":
    sys.exit(main())
