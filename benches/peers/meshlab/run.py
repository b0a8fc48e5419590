"""Loading a 1.5-million-triangle mesh: Marume beside MeshLab (pymeshlab).

MeshLab writes the files. Each side is timed inside its process, from the path to an indexed mesh
(so both weld the STL), on one thread and a warm cache, taking turns. MARUME_FILES_BENCH may name
the built `files` benchmark; otherwise cargo builds it.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pymeshlab

SIDE = 866
ROUNDS = 3
GOAL = 2.0


def torus() -> pymeshlab.Mesh:
    i, j = np.divmod(np.arange(SIDE * SIDE), SIDE)
    around, across = 2 * np.pi * i / SIDE, 2 * np.pi * j / SIDE
    radius = 2 + np.cos(across)
    points = np.stack([radius * np.cos(around), radius * np.sin(around), np.sin(across)], axis=1)
    a, b, c, d = (
        (i + di) % SIDE * SIDE + (j + dj) % SIDE for di, dj in [(0, 0), (1, 0), (1, 1), (0, 1)]
    )
    return pymeshlab.Mesh(points, np.stack([a, b, c, a, c, d], axis=1).reshape(-1, 3))


def time_meshlab(path: Path) -> tuple[float, int, int]:
    meshes = pymeshlab.MeshSet()
    start = time.perf_counter()
    meshes.load_new_mesh(str(path))
    seconds = time.perf_counter() - start
    return seconds, meshes.current_mesh().vertex_number(), meshes.current_mesh().face_number()


def time_marume(path: Path) -> tuple[float, int, int]:
    built = os.environ.get("MARUME_FILES_BENCH")
    command = [built] if built else ["cargo", "bench", "--quiet", "--bench", "files", "--"]
    output = subprocess.check_output([*command, "--time", str(path)], text=True)
    seconds, vertices, faces = output.split()
    return float(seconds), int(vertices), int(faces)


def main() -> int:
    meshes = pymeshlab.MeshSet()
    meshes.add_mesh(torus())
    slowest = float("inf")
    print(f"{'format':8}{'MB':>6}{'MeshLab s':>11}{'Marume s':>10}{'ratio':>7}")
    with tempfile.TemporaryDirectory() as folder:
        for extension in ["ply", "stl", "obj"]:
            path = Path(folder, f"torus.{extension}")
            options = {"save_vertex_normal": False} if extension == "obj" else {}
            meshes.save_current_mesh(str(path), **options)
            rounds = [(time_meshlab(path), time_marume(path)) for _ in range(ROUNDS)]
            counts = {result[1:] for pair in rounds for result in pair}
            if counts != {(SIDE * SIDE, 2 * SIDE * SIDE)}:
                sys.exit(f"{path.name} was not read as it was written: {counts}")
            peer, ours = (statistics.median(pair[k][0] for pair in rounds) for k in range(2))
            size = path.stat().st_size / 1e6
            print(f"{extension:8}{size:6.0f}{peer:11.3f}{ours:10.3f}{peer / ours:7.1f}")
            slowest = min(slowest, peer / ours)
    return int(slowest < GOAL)


if __name__ == "__main__":
    sys.exit(main())
