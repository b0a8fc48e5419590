"""Fills the fuzz targets' corpora from the small files under some folders.

Usage: fuzz_seeds.py CORPORA FOLDER...
"""

import hashlib
import json
import struct
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path

MAX_BYTES = 20_000
EXTENSIONS = {
    "obj": "obj", "ply": "ply", "stl": "stl", "off": "off", "gltf": "gltf glb", "vrml": "wrl x3dv xvl",
    "x3d": "x3d xml", "threemf": "3mf model", "mrl": "mrl", "image": "png jpg webp bmp", "nrrd": "nrrd nhdr",
    "nifti": "nii", "meta_image": "mha mhd", "dicom": "dcm", "vox": "vox", "binvox": "binvox",
}  # fmt: skip
MODES = ["ATTRIBUTES", "TRIANGLES", "INDICES"]
FILTERS = ["NONE", "OCTAHEDRAL", "QUATERNION", "EXPONENTIAL", "COLOR"]


def streams(glb: bytes) -> Iterator[tuple[str, bytes]]:
    """The Draco and meshopt data in a GLB file, as those two targets take it."""
    length = int.from_bytes(glb[12:16], "little")
    root, binary = json.loads(glb[20 : 20 + length]), glb[28 + length :]
    for view in root.get("bufferViews", []):
        for packed in view.get("extensions", {}).values():
            codes = MODES.index(packed["mode"]), FILTERS.index(packed.get("filter", "NONE"))
            header = struct.pack("<BBBH", *codes, packed["byteStride"] % 256, packed["count"] % 65536)
            yield "meshopt", header + binary[packed.get("byteOffset", 0) :][: packed["byteLength"]]
        data = binary[view.get("byteOffset", 0) :][: view["byteLength"]]
        if data.startswith(b"DRACO"):
            yield "draco", data


def seeds(path: Path) -> Iterator[tuple[str, bytes]]:
    extension = path.suffix[1:].lower()
    targets = [target for target, known in EXTENSIONS.items() if extension in known.split()]
    if not targets or path.stat().st_size > 50 * MAX_BYTES:
        return
    data = path.read_bytes()
    yield targets[0], data
    if data.startswith(b"glTF\x02"):
        yield from streams(data)
    if extension == "3mf" and zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            yield "threemf", b"\0".join(archive.read(n) for n in archive.namelist() if n.endswith((".model", ".config")))


def main(corpora: Path, *folders: Path) -> None:
    for path in (path for folder in folders for path in folder.rglob("*") if path.is_file()):
        for target, data in seeds(path):
            if len(data) <= MAX_BYTES:
                (corpora / target).mkdir(parents=True, exist_ok=True)
                (corpora / target / hashlib.sha256(data).hexdigest()[:40]).write_bytes(data)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
