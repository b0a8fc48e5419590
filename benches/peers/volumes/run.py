"""Volume files: Marume beside SimpleITK.

Both read every corpus scan (if MARUME_CORPUS is set) and files that SimpleITK writes in odd
orientations, DICOM series among them. Marume's reading is taken from `info`, and from what the
identity cage writes as NRRD and as NIfTI, which SimpleITK then opens. So the writers are checked too.
"""

import itertools
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import SimpleITK as sitk

MARUME = os.environ.get("MARUME", "marume")
SCANS = (".nrrd", ".nhdr", ".nii", ".gz", ".mhd")
IDENTITY = {"version": 1, "min": [-999] * 3, "max": [999] * 3, "cells": [1] * 3, "moves": []}
# In millimetres. NIfTI and DICOM round positions.
PLACE_TOLERANCE = 1e-3


def marume(*args: str | Path) -> dict:
    done = subprocess.run([MARUME, *args, "--json"], capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(done.stderr)
    return json.loads(done.stdout)


def corners(image: sitk.Image) -> np.ndarray:
    ends = itertools.product(*((0, n - 1) for n in image.GetSize()))
    return np.array([image.TransformIndexToPhysicalPoint(index) for index in ends])


def phantom(dice: np.random.Generator, kind: str, direction: np.ndarray) -> sitk.Image:
    values = dice.uniform(0 if kind[0] == "u" else -120, 120, (7, 6, 5))
    image = sitk.GetImageFromArray((values * (1 if kind.endswith("8") else 200)).astype(kind))
    image.SetSpacing(dice.uniform(0.3, 3, 3).tolist())
    image.SetOrigin(dice.uniform(-200, 200, 3).tolist())
    image.SetDirection(direction.ravel().tolist())
    return image


def write_series(image: sitk.Image, folder: Path, dice: np.random.Generator) -> None:
    """One file a slice, with names and numbers in no order. Floats are stored by a rescale."""
    folder.mkdir()
    writer = sitk.ImageFileWriter()
    writer.KeepOriginalImageUIDOn()
    along, down, _ = np.reshape(image.GetDirection(), (3, 3)).T
    for k, number in enumerate(dice.permutation(image.GetDepth())):
        position = image.TransformIndexToPhysicalPoint((0, 0, k))
        tags = {
            "0008|0060": "CT",
            "0020|000d": "2.25.1",
            "0020|000e": "2.25.2",
            "0020|0013": str(number),
            "0020|0032": "\\".join(f"{x:.6f}" for x in position),
            "0020|0037": "\\".join(f"{x:.9f}" for x in [*along, *down]),
        }
        if image.GetPixelID() == sitk.sitkFloat64:
            bits = {"0028|0100": "16", "0028|0101": "16", "0028|0102": "15", "0028|0103": "1"}
            tags |= {"0028|1052": "-1024", "0028|1053": "2.5", **bits}
        layer = image[:, :, k]
        for tag, value in tags.items():
            layer.SetMetaData(tag, value)
        writer.SetFileName(str(folder / f"{number}.dcm"))
        writer.Execute(layer)


def cases(folder: Path) -> Iterator[tuple[str, Path, sitk.Image]]:
    """A group's name, a path for Marume, and what SimpleITK reads there."""
    if corpus := os.environ.get("MARUME_CORPUS"):
        for path in sorted(Path(corpus, "volumes").iterdir()):
            if path.suffix in SCANS:
                yield path.name, path, sitk.ReadImage(path)
    dice = np.random.default_rng(1)
    turned = np.linalg.qr(dice.normal(size=(3, 3)))[0]
    turned *= np.linalg.det(turned)
    sagittal = np.array([[0.0, 0, -1], [1, 0, 0], [0, -1, 0]])
    directions = [np.diag([1.0, -1, -1]), sagittal, turned, turned * [1, -1, 1]]
    kinds = itertools.cycle(["uint8", "int16", "float32", "uint16", "int8", "int32", "float64"])
    for i, direction in enumerate(directions):
        for extension in ["nrrd", "nhdr", "nii", "nii.gz", "hdr", "mha", "mhd"]:
            path = folder / f"{extension.replace('.', '')}{i}.{extension}"
            sitk.WriteImage(phantom(dice, next(kinds), direction), path, useCompression=i % 2 == 1)
            yield f"written .{extension}", path, sitk.ReadImage(path)
        next(kinds)
        path = folder / f"series{i}"
        write_series(phantom(dice, ["int16", "float64"][i % 2], direction), path, dice)
        series = sitk.ReadImage(sitk.ImageSeriesReader.GetGDCMSeriesFileNames(str(path)))
        yield "DICOM folder", path, series
        yield "DICOM, one file named", path / "3.dcm", series
        if np.linalg.det(direction) > 0:
            path = folder / f"frames{i}.dcm"
            sitk.WriteImage(phantom(dice, "uint16", direction), path)
            yield "DICOM of many frames", path, sitk.ReadImage(path)


def differences(path: Path, theirs: sitk.Image, folder: Path) -> tuple[float, float]:
    """The largest in position and in value, the latter as single precision holds it."""
    info = marume("info", path)
    described = sitk.Image(info["dims"], sitk.sitkUInt8)
    described.SetSpacing(info["spacing"])
    described.SetOrigin(info["origin"])
    described.SetDirection(np.transpose(info["directions"]).ravel().tolist())
    copies = []
    for name in ["copy.nrrd", "copy.nii.gz"]:
        marume("deform", path, "--cage", folder / "identity.json", "-o", folder / name)
        copies.append(sitk.ReadImage(folder / name))
    if any(ours.GetSize() != theirs.GetSize() for ours in [described, *copies]):
        sys.exit(f"{path}: the dimensions differ")
    values = sitk.GetArrayFromImage(theirs).astype(np.float32)
    return (
        max(np.abs(corners(ours) - corners(theirs)).max() for ours in [described, *copies]),
        max(np.abs(sitk.GetArrayFromImage(ours) - values).max() for ours in copies),
    )


def main() -> int:
    groups: dict[str, list[tuple[float, float]]] = {}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "identity.json").write_text(json.dumps(IDENTITY))
        for group, path, theirs in cases(folder):
            groups.setdefault(group, []).append(differences(path, theirs, folder))
    print(f"{'':24}{'files':>6}{'position, mm':>14}{'value':>8}")
    failed = False
    for group, rows in groups.items():
        place, value = np.max(rows, axis=0)
        print(f"{group:24}{len(rows):6}{place:14.1e}{value:8.2g}")
        failed |= not (place < PLACE_TOLERANCE and value == 0)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
