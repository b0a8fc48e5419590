"""Small glTF files, each with a rig that is awkward in one way."""

import base64
import json
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

Json = dict[str, Any]
SIDES, RINGS, LENGTH = 8, 13, 3.0


def turn(axis: int, degrees: float) -> list[float]:
    half = math.radians(degrees) / 2
    return [math.sin(half) * (k == axis) for k in range(3)] + [math.cos(half)]


class File:
    """A tube along y, and whatever moves it."""

    def __init__(self) -> None:
        self.data = b""
        self.json: Json = {key: [] for key in ("accessors", "bufferViews", "meshes", "nodes", "skins", "animations")}
        angles, heights = np.meshgrid(np.arange(SIDES) * math.tau / SIDES, np.linspace(0, LENGTH, RINGS))
        self.normals = np.stack([np.cos(angles), 0 * angles, -np.sin(angles)], -1).reshape(-1, 3)
        self.points = self.normals * [0.3, 0, 0.2] + np.outer(heights, [0, 1, 0])

    def accessor(self, values: Any, kind: type = np.float32) -> int:
        array: Any = np.array(values, kind).reshape(len(values), -1)
        self.json["bufferViews"].append({"buffer": 0, "byteOffset": len(self.data), "byteLength": array.nbytes})
        self.data += array.tobytes() + bytes(-array.nbytes % 4)
        accessor = {"bufferView": len(self.json["accessors"]), "count": len(array)}
        accessor |= {"min": array.min(0).tolist(), "max": array.max(0).tolist()}
        name = {1: "SCALAR", 2: "VEC2", 3: "VEC3", 4: "VEC4", 16: "MAT4"}[array.shape[1]]
        return self.add("accessors", **accessor, type=name, componentType=5126 if kind is np.float32 else 5123)

    def add(self, array: str, **item: Any) -> int:
        self.json[array].append(item)
        return len(self.json[array]) - 1

    def weights(self, joints: int, width: float = 0.45) -> Any:
        distances = self.points[:, 1:2] - (np.arange(joints) + 0.5) * LENGTH / joints
        weights = np.exp(-((distances / width) ** 2)).round(3)
        return weights / weights.sum(1, keepdims=True)

    def mesh(self, weights: Any = None, morphs: bool = False) -> int:
        quads = [(r * SIDES + s, r * SIDES + (s + 1) % SIDES) for r in range(RINGS - 1) for s in range(SIDES)]
        indices = [v for a, b in quads for v in (a, b, b + SIDES, a, b + SIDES, a + SIDES)]
        attributes = {"POSITION": self.accessor(self.points), "NORMAL": self.accessor(self.normals)}
        if weights is not None:
            weights = np.pad(weights, ((0, 0), (0, -weights.shape[1] % 4)))
            for k in range(weights.shape[1] // 4):
                four = weights[:, 4 * k : 4 * k + 4]
                attributes[f"JOINTS_{k}"] = self.accessor((4 * k + np.arange(4)) * (four > 0), np.uint16)
                attributes[f"WEIGHTS_{k}"] = self.accessor(four)
        primitive: Json = {"attributes": attributes, "indices": self.accessor(indices, np.uint16)}
        if not morphs:
            return self.add("meshes", name="tube", primitives=[primitive])
        bulge = self.normals * 0.3 * np.exp(-4 * (self.points[:, 1:2] - 1.5) ** 2)
        lean = np.outer(self.points[:, 1] ** 2 / 12, [0, 0, 1])
        primitive["targets"] = [{"POSITION": self.accessor(offsets)} for offsets in (bulge, 0 * lean, lean)]
        names = {"targetNames": ["bulge", "nothing", "lean"]}
        return self.add("meshes", name="tube", primitives=[primitive], weights=[0.5, 0, 0], extras=names)

    def node(self, name: str, parent: int | None = None, **fields: Any) -> int:
        node = self.add("nodes", name=name, **fields)
        if parent is not None:
            self.json["nodes"][parent].setdefault("children", []).append(node)
        return node

    def chain(self, count: int = 3, parent: int | None = None, name: str = "bone") -> tuple[int, list[int]]:
        """A skin, and its joints."""
        joints, binds = [], []
        for k in range(count):
            parent = self.node(f"{name}{k}", parent, translation=[0, LENGTH / count * (k > 0), 0])
            joints.append(parent)
            binds.append([1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, -k * LENGTH / count, 0, 1])
        return self.add("skins", joints=joints, inverseBindMatrices=self.accessor(binds)), joints

    def clip(self, name: str, tracks: list[tuple[int, str, list]], interpolation: str = "LINEAR") -> None:
        """Each track has three keys, at 0, 1 and 2 seconds."""
        times = self.accessor([0, 1, 2])
        samplers = [{"input": times, "output": self.accessor(t[2]), "interpolation": interpolation} for t in tracks]
        channels = [{"sampler": k, "target": {"node": t[0], "path": t[1]}} for k, t in enumerate(tracks)]
        self.add("animations", name=name, samplers=samplers, channels=channels)

    def save(self, path: Path) -> Path:
        children = {child for node in self.json["nodes"] for child in node.get("children", [])}
        roots = [node for node in range(len(self.json["nodes"])) if node not in children]
        uri = "data:application/octet-stream;base64," + base64.b64encode(self.data).decode()
        whole = {"asset": {"version": "2.0"}, "scene": 0, "scenes": [{"nodes": roots}]}
        whole |= {"buffers": [{"byteLength": len(self.data), "uri": uri}]}
        path.write_text(json.dumps(whole | {key: items for key, items in self.json.items() if items}))
        return path


def bend(joints: list[int], degrees: float = 60) -> list[tuple[int, str, list]]:
    return [(j, "rotation", [turn(0, 0), turn(2 * (j % 2), degrees), turn(1, -degrees)]) for j in joints]


def skinned(file: File, weights: Any = None, **above: Any) -> None:
    weights = file.weights(3) if weights is None else weights
    root = file.node("root", **above)
    skin, joints = file.chain(weights.shape[1], root)
    file.node("body", root, mesh=file.mesh(weights), skin=skin, translation=[9, 9, 9])
    file.clip("bend", bend(joints, 180 / len(joints)))


def no_inverse_binds(file: File) -> None:
    skinned(file)
    del file.json["skins"][0]["inverseBindMatrices"]


def zero_weights(file: File) -> None:
    skinned(file, file.weights(3) * (file.points[:, 1:2] > 0.3))


def several_roots(file: File) -> None:
    joints = [file.node(f"bone{k}", translation=[0, k, 0]) for k in range(3)]
    binds = [[1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, -k, 0, 1] for k in range(3)]
    skin = file.add("skins", joints=joints, inverseBindMatrices=file.accessor(binds))
    file.node("body", mesh=file.mesh(file.weights(3)), skin=skin)
    file.clip("bend", bend(joints, 40))


def stretching_joints(file: File) -> None:
    skinned(file)
    file.clip("stretch", [*bend([2]), (1, "scale", [[1, 1, 1], [2, 0.7, 1], [0.5, 1, 1.5]])])


def morph_and_skin(file: File) -> None:
    skin, joints = file.chain()
    body = file.node("body", mesh=file.mesh(file.weights(3), morphs=True), skin=skin)
    file.clip("both", [*bend(joints), (body, "weights", [0, 0, 0, 1, 1, 0.5, 0.2, 0, 1])])
    file.clip("steps", [*bend(joints[1:]), (body, "weights", [0, 0, 1, 1, 0, 0, 0, 0, 0])], "STEP")


def twins(file: File) -> None:
    mesh, tracks = file.mesh(file.weights(3)), []
    for k in range(2):
        skin, joints = file.chain(3, file.node(f"place{k}", translation=[3 * k, 0, 0], rotation=turn(1, 70 * k)), f"bone{k}.")
        file.node(f"body{k}", mesh=mesh, skin=skin)
        tracks += bend(joints, 30 + 30 * k)
    file.clip("bend", tracks)


def rigid_instances(file: File) -> None:
    mesh, arm = file.mesh(morphs=True), file.node("arm", scale=[1, 2, 1])
    first = file.node("first", arm, mesh=mesh, rotation=turn(2, 30))
    file.node("mirrored", first, mesh=mesh, translation=[2, 0, 0], scale=[-1, 0.5, 1], weights=[0, 0, 1])
    file.node("still", mesh=mesh, translation=[-3, 0, 0])
    hidden = file.node("hidden", mesh=mesh, translation=[5, 0, 0], scale=[0, 0, 0])
    tracks = [*bend([arm, first], 150), (hidden, "scale", [[0, 0, 0], [1, 1, 1], [2, 1, 1]])]
    file.clip("swing", [*tracks, (first, "weights", [0, 0, 0, 1, 0, 0, 0, 0, 1])])


MODELS: dict[str, Callable[[File], None]] = {
    "moved_root": lambda file: skinned(file, translation=[1, 2, 3], rotation=turn(0, 50), scale=[0.01] * 3),
    "mirrored_root": lambda file: skinned(file, scale=[-1, 1, 1]),
    "uneven_root": lambda file: skinned(file, scale=[2, 1, 0.5], rotation=turn(2, 20)),
    "far_away": lambda file: skinned(file, translation=[3000.1, 0, -500]),
    "ten_influences": lambda file: skinned(file, file.weights(10, 1.5)),
    **{f.__name__: f for f in (no_inverse_binds, zero_weights, several_roots, stretching_joints)},
    **{f.__name__: f for f in (morph_and_skin, twins, rigid_instances)},
}


def write_all(folder: Path) -> list[Path]:
    paths = []
    for name, build in MODELS.items():
        file = File()
        build(file)
        paths.append(file.save(folder / f"{name}.gltf"))
    return paths
