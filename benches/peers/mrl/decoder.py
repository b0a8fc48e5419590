"""A decoder for .mrl that follows docs/mrl.md section by section and shares no code with Marume.

It trusts its input: it is here to show that the page is enough to decode from.
"""

import io
import struct
import zlib
from collections import Counter, defaultdict, deque
from dataclasses import dataclass, field
from typing import Any

Vector = list[int]
Pairs = list[tuple[int, int]]


def nearest(a: int, b: int) -> int:
    return (a + b // 2) // b


def clamp(x: int, low: int, high: int) -> int:
    return max(low, min(x, high))


def single(x: float) -> float:
    return struct.unpack("f", struct.pack("f", x))[0]


def mix(*parts: tuple[int, Vector]) -> Vector:
    return [sum(times * v[k] for times, v in parts) for k in range(len(parts[0][1]))]


class Coder:
    def __init__(self, stream: bytes) -> None:
        self.bytes = iter(stream)
        self.low, self.high = 0, 2**32 - 1
        self.window = int.from_bytes(bytes(next(self.bytes, 0) for _ in range(4)), "big")
        self.models: dict[tuple, tuple[int, int]] = {}
        self.last: dict[str, float] = defaultdict(float)

    def split(self, p: int) -> int:
        middle = self.low + ((self.high - self.low) * p >> 16)
        b = int(self.window <= middle)
        self.low, self.high = (self.low, middle) if b else (middle + 1, self.high)
        while self.low >> 24 == self.high >> 24:
            self.low, self.high = self.low * 256 % 2**32, (self.high * 256 + 255) % 2**32
            self.window = (self.window * 256 + next(self.bytes, 0)) % 2**32
        return b

    def bit(self, *name: object) -> int:
        p, n = self.models.get(name, (32768, 0))
        b = self.split(p)
        step = (2 * (65520 - p if b else p - 16) + 2 * n + 2) // (2 * n + 3)
        self.models[name] = (p + step if b else p - step, min(n + 1, 250))
        return b

    def raw(self, k: int) -> int:
        return sum(self.split(32768) << i for i in reversed(range(k)))

    def uniform(self, n: int) -> int:
        first = 0
        while n > 1:
            half = n // 2
            first, n = (first, half) if self.split(half * 65536 // n) else (first + half, n - half)
        return first

    def number(self, *name: object) -> int:
        length = 0
        while length < 64 and self.bit(*name, "length", length):
            length += 1
        if length == 0:
            return 0
        x, left = 1, length - 1
        while left > 0 and x < 4:
            x, left = 2 * x + self.bit(*name, "lead", length, x), left - 1
        return x * 2**left + self.raw(left)

    def signed(self, *name: object) -> int:
        x = self.number(*name)
        return -(x + 1) // 2 if x % 2 else x // 2

    def index(self) -> int:
        return self.number("count")

    def each(self) -> range:
        return range(self.index())

    def text(self) -> str:
        return bytes(self.number("text") % 256 for _ in self.each()).decode()

    def real(self, kind: str) -> float:
        if not self.bit("same", kind):
            sign = self.bit("sign", kind)
            exponent = (self.signed("exponent", kind) + 1023) % 2048
            digits = min(self.number("digits", kind), 52)
            bits = sign << 63 | exponent << 52 | self.raw(digits) << 52 - digits
            self.last[kind] = struct.unpack("d", struct.pack("Q", bits))[0]
        return self.last[kind]

    def reals(self, kind: str, count: int) -> list[float]:
        return [self.real(kind) for _ in range(count)]


@dataclass
class Vertex:
    rim: int
    left: int
    ins: list[int] = field(default_factory=list)
    outs: list[int] = field(default_factory=list)


class Faces:
    def __init__(self, coder: Coder) -> None:
        self.coder = coder
        self.vertex_count = coder.index()
        self.faces: list[range] = []
        self.face_of: list[int] = []
        self.start: list[int] = []  # The vertex at each corner.
        self.end: list[int] = []
        self.twin: dict[int, int] = {}
        self.vertices: list[Vertex] = []
        self.queues: list[deque[int]] = [deque() for _ in range(4)]
        for _ in coder.each():
            self.attach(self.read_face(self.find_gate()))

    def around(self, c: int) -> range:
        return self.faces[self.face_of[c]]

    def step(self, c: int, side: int) -> int:
        face = self.around(c)
        return face[(c - face.start + 2 * side - 1) % len(face)]

    def parent(self, f: int) -> int:
        twin = self.twin.get(self.faces[f].start)
        return self.face_of[twin] if twin is not None and self.face_of[twin] < f else f - 1

    def close(self, edge: int) -> None:
        for edges in self.vertices[self.end[edge]].ins, self.vertices[self.start[edge]].outs:
            if edge in edges:
                edges.remove(edge)

    def find_gate(self) -> int | None:
        while queue := next(filter(None, self.queues), None):
            a = self.vertices[queue[0]]
            if a.left == 0 or not a.outs:
                queue.popleft()
                continue
            b = self.vertices[self.end[a.outs[-1]]]
            if b.left > 0 and self.coder.bit("gate", a.rim + b.rim):
                return a.outs[-1]
            self.close(a.outs[-1])
        return None

    def follow(self, v: int, forward: bool) -> int | None:
        a = self.vertices[v]
        edges, ends = (a.ins, self.start) if forward else (a.outs, self.end)
        for edge in reversed(edges):
            b = self.vertices[ends[edge]]
            name = ("follow", min(a.left, 3), len(edges) > 1, a.rim, a.rim * b.rim)
            if b.left > 0 and self.coder.bit(*name):
                return ends[edge]
        return None

    def read_face(self, gate: int | None) -> list[int]:
        coder, vertices = self.coder, self.vertices
        sides = 3 + coder.number("sides", 0 if gate is None else min(len(self.around(gate)), 5))
        face, low, high, backward = [0] * sides, 0, sides, False
        if gate is not None:
            face[0], face[1], low, backward = self.end[gate], self.start[gate], 2, True
        while low < high:
            if low > 0 and (v := self.follow(face[low - 1], True)) is not None:
                face[low], low = v, low + 1
            elif backward and (v := self.follow(face[high % sides], False)) is not None:
                high -= 1
                face[high] = v
            else:
                if coder.bit("fresh", low == 0):
                    rims = low and vertices[face[low - 1]].rim + vertices[face[high % sides]].rim
                    rim = coder.bit("rim", rims)
                    vertices.append(Vertex(rim, 1 + coder.number("valence", sides > 3, rim)))
                    face[low] = len(vertices) - 1
                else:
                    face[low] = len(vertices) - 1 - coder.number("back")
                low, backward = low + 1, False
        return face

    def attach(self, face: list[int]) -> None:
        self.face_of += [len(self.faces)] * len(face)
        self.faces.append(range(len(self.start), len(self.face_of)))
        self.start += face
        self.end += face[1:] + face[:1]
        for c in self.faces[-1]:
            a, b = self.vertices[self.start[c]], self.vertices[self.end[c]]
            if back := [e for e in b.outs if self.end[e] == self.start[c]]:
                self.close(back[-1])
                self.twin[c], self.twin[back[-1]] = back[-1], c
            else:
                b.ins, a.outs = [*b.ins, c][-8:], [*a.outs, c][-8:]
            a.left = max(a.left - 1, 0)
            if a.left > 0:
                self.queues[min(a.left, 4) - 1].append(self.start[c])


@dataclass
class Learner:
    weights: list[int]
    lessons: int = 0

    def sum(self, pairs: Pairs) -> int:
        return nearest(sum(self.weights[w] * x for w, x in pairs), 65536)

    def learn(self, pairs: Pairs, miss: int, norm: int, rate: int, least: int) -> None:
        self.lessons = min(self.lessons + 1, 64)
        pace = nearest(clamp(nearest(4096 * miss, norm), -256, 256) * rate, self.lessons + 16)
        for w, x in pairs:
            self.weights[w] = clamp(self.weights[w] + nearest(pace * x, norm), least, 131072)


class Points:
    """The grid points of one run of values."""

    def __init__(self, mesh: Faces, channel: str, width: int, ids: list[int], n: int) -> None:
        self.mesh, self.coder, self.channel, self.width, self.ids = mesh, mesh.coder, channel, width, ids
        self.valence = Counter(ids)
        self.points: list[Vector] = []
        self.missed: dict[int | None, list[int]] = defaultdict(lambda: [0, 0])
        self.learners: dict[tuple, tuple[Learner, Learner]] = defaultdict(
            lambda: (Learner([0] * 16), Learner([8192] * 5))
        )
        self.axis = self.coder.index() - 1 if channel == "positions" else -1
        self.sum = self.coder.index() if self.axis >= 0 else 0
        self.choice: dict[int | None, int] = defaultdict(int)
        self.partner: dict[int | None, int] = {}
        self.waiting: dict[tuple, int] = {}
        self.neighbours: dict[int, list[int]] = defaultdict(list)
        for a, b in zip(mesh.start, mesh.end, strict=True):
            for own, other in (self.neighbours[a], b), (self.neighbours[b], a):
                if other not in own and len(own) < 16:
                    own.append(other)
        first = {i: c for c, i in reversed(list(enumerate(ids)))}
        for i in range(n):
            self.points.append(self.read(i, first.get(i)))

    def at(self, c: int | None) -> Vector | None:
        known = c is not None and self.ids[c] < len(self.points)
        return [8 * x for x in self.points[self.ids[c or 0]]] if known else None

    def step(self, c: int | None, s: int) -> int | None:
        return None if c is None else self.mesh.step(c, s)

    def turn(self, c: int | None, s: int) -> int | None:
        e = c if s else self.step(c, 0)
        if e is None or (t := self.mesh.twin.get(e)) is None:
            return None
        ids, step = self.ids, self.mesh.step
        if ids[t] != ids[step(e, 1)] or ids[e] != ids[step(t, 1)]:
            return None
        return step(t, 1) if s else t

    def beyond(self, c: int | None, s: int) -> tuple[Vector, Vector] | None:
        t = self.turn(c, s)
        x, y = self.at(self.step(t, s)), self.at(self.step(self.step(t, 1 - s), 1 - s))
        return (x, y) if x and y else None

    def guess(self, c: int | None, polygon: bool) -> tuple[int, Vector]:
        before = self.step(c, 0)
        p, q, n = self.at(before), self.at(self.step(before, 0)), self.at(self.step(c, 1))
        pair = self.beyond(before, 0)
        if p and q and pair and not polygon:
            return 0, [x // 2 for x in mix((2, p), (2, q), (-1, pair[0]), (-1, pair[1]))]
        if p and q and n and polygon:
            return 1, mix((1, p), (1, n), (-1, q))
        if p and q and pair:
            return 2, mix((2, p), (-1, pair[0]))
        return 3, p or n or (mix((8, self.points[-1])) if self.points else [0] * self.width)

    def terms(self, c: int | None, s: int, guess: Vector, polygon: bool) -> list[tuple[int, Vector]]:
        p, zero = self.step(c, s), [0] * self.width
        pivot, other = self.at(p), self.at(self.step(p, s))
        if c is None or p is None or not pivot or not other:
            return []
        out, edge = mix((1, guess), (-1, pivot)), mix((1, other), (-1, pivot))
        t: int | None = p
        turns, stray = 3, zero
        for j, (a, b) in enumerate([(1, -1), (0, -1), (-1, 0), (0, 1)][polygon:][:3]):
            t = self.turn(t, 1 - s)
            if x := self.at(self.step(t, 1 - s)):
                turns, stray = j, mix((1, x), (-1, pivot), (-a, out), (-b, edge))
                break
        t = p if polygon else self.turn(p, s)
        pair = self.beyond(t, s)
        y = pair[1] if pair and polygon else self.at(self.step(t, s))
        twist = mix((1, pair[0]), (-1, y), (1, edge)) if pair and y else zero

        def lean(v: Vector, corner: int) -> Vector:
            excess = clamp(self.valence[self.ids[corner]] - (4 if polygon else 6), -2, 2)
            return [x * excess // 2 for x in v]

        vectors = [out, edge, stray, twist, lean(out, p), lean(edge, p), lean(out, c)]
        numbers = [turns, 4 + turns, 8 + turns, 12, 13, 14, 15]
        return [(w, list(v)) for w, v in zip(numbers, vectors, strict=True)]

    def image(self, point: Vector) -> Vector:
        return [self.sum - x if k == self.axis else x for k, x in enumerate(point)]

    def mirrored(self, i: int, b0: int | None, b1: int | None, guess: Vector) -> Vector | None:
        if (m := self.partner.get(b0, self.partner.get(b1))) is None:
            return None
        free = [v for v in self.neighbours[m] if v < i and v not in self.partner]
        offers = [(v, self.image(self.points[v])) for v in free]
        offers = [(v, image) for v, image in offers if 0 <= image[self.axis] <= 2**25]
        offers.sort(key=lambda offer: sum(abs(offer[1][k] - nearest(guess[k], 8)) for k in range(3)))
        for rank, (v, image) in enumerate(offers[:3]):
            if self.coder.bit("mirror", rank, self.valence[v] == self.valence[i]):
                self.partner[i], self.partner[v] = v, i
                self.missed[i], self.choice[i] = self.missed[v], self.choice[v]
                return image
        return None

    def sideways(self, p: int | None, s: int) -> Vector | None:
        if (t := self.turn(p, s)) is None:
            return None
        f, pair = self.step(t, s), self.beyond(t, s)
        a, b, c = self.at(t), self.at(self.step(f, s)), self.at(f)
        if len(self.mesh.around(t)) == 3:
            b, c = c, pair[0] if pair else None
        return mix((1, a), (1, b), (-1, c)) if a and b and c else None

    def miss(self, group: int, expected: int, calm: bool) -> int:
        coder, level = self.coder, min((expected + 1).bit_length() - 1, 9)
        if coder.bit("zero", self.channel, group, level, calm):
            return 0
        negative, width, bucket = coder.raw(1), max(nearest(expected, 16), 1), 0
        while bucket < 20 and coder.bit("bucket", self.channel, group, clamp(level, 2, 4), bucket):
            bucket += 1
        d = 1 + bucket * width + (coder.number("escape") if bucket == 20 else coder.uniform(width))
        return -d if negative else d

    def read(self, i: int, c: int | None) -> Vector:
        polygon = c is not None and len(self.mesh.around(c)) > 3
        rule, guess = self.guess(c, polygon)
        beside = [self.step(c, s) for s in (0, 1)]
        b0, b1 = (self.ids[b] if b is not None and self.ids[b] < i else None for b in beside)
        if point := self.mirrored(i, b0, b1, guess):
            return point
        terms = self.terms(c, 0, guess, polygon) + self.terms(c, 1, guess, polygon)
        n0, n1 = i - 1 if b0 is None else b0, b0 if b1 is None else b1
        starts: dict[int, Vector | None] = {0: guess}
        if rule < 3:
            starts |= {1: guess, 4: self.sideways(beside[0], 1), 5: self.sideways(beside[1], 0)}
        if rule == 0:
            starts |= {j: mix((1, guess), (2 * j - 5, terms[1][1])) for j in (2, 3)}
        *asked, last = sorted((j, start) for j, start in starts.items() if start)
        name = ("choice", self.channel, rule, self.choice[n0], self.choice[n1])
        self.choice[i], start = next((pair for pair in asked if self.coder.bit(*name, pair[0])), last)

        order, slope, z = list(range(self.width)), {}, -1
        if self.channel == "positions" and rule < 3:
            a, b = ([x // 8 for x in v] for _, v in terms[:2])
            n = [a[k - 2] * b[k - 1] - a[k - 1] * b[k - 2] for k in range(3)]
            z = max(range(3), key=lambda k: abs(n[k]))
            order, shrink = [(z + 1) % 3, (z + 2) % 3, z], (abs(n[z]) >> 20) + 1
            sign, run = clamp(n[z], -1, 1), max(abs(n[z]) // shrink, 1)
            slope = {k: nearest(256 * (n[k] * sign // shrink), run) for k in order[:2]}

        def rise(v: Vector) -> int:
            return nearest(sum(s * v[k] for k, s in slope.items()), 256)

        for _, v in terms:
            v[z] += rise(v)
        length = [sum(abs(v[k]) for _, v in terms) for k in range(self.width)]
        point, missed, reach = [0] * self.width, self.missed, sum(length)
        for k in order:
            group = int(k == z)
            lean, size = self.learners[rule, self.choice[i], group]
            pairs = [(w, v[k]) for w, v in terms]
            lift = rise(mix((8, point), (-1, start))) if group else 0
            fine = clamp(start[k] - lift + lean.sum(pairs), 0, 2**28)
            nearby = missed[n0][group] + missed[n1][group]
            clues = list(enumerate([reach // 8, length[k] // 4, nearby, missed[i][0], 8]))
            expected = min(size.sum(clues), 2**28)
            point[k] = nearest(fine, 8) + self.miss(group, expected, k != order[0] and missed[i][0] < 4)
            miss = 8 * point[k] - fine
            norm = length[k] + 8 + (8 * expected if group else reach // 32)
            lean.learn(pairs, miss, norm, 512 if group else 1024, -131072)
            size.learn(clues, abs(miss) - expected, sum(x for _, x in clues), 256, 0)
            missed[i][group] += abs(miss)
        if self.axis >= 0:
            image = self.image(point)
            if (other := i if image == point else self.waiting.pop(tuple(image), None)) is not None:
                self.partner[i], self.partner[other] = other, i
            else:
                self.waiting[tuple(point)] = i
        return point


def read_values(mesh: Faces, channel: str, width: int, ids: list[int], n: int) -> list[list[float]]:
    coder = mesh.coder
    scale, origin = coder.real("other"), [coder.signed("origin") for _ in range(width)]
    points = Points(mesh, channel, width, ids, n).points
    values = [[(o + x) / scale for o, x in zip(origin, point, strict=True)] for point in points]
    if kind := coder.index():
        real, whole, modulus = ("f", "I", 2**32) if kind == 1 else ("d", "Q", 2**64)
        for value in values:
            for k, x in enumerate(value):
                bits = struct.unpack(whole, struct.pack(real, x))[0] + coder.signed("fix", channel)
                value[k] = struct.unpack(real, struct.pack(whole, bits % modulus))[0]
    return values


def read_attribute(mesh: Faces, channel: str, width: int) -> list[list[float]] | None:
    """The value at each corner."""
    if not (kind := mesh.coder.index()):
        return None
    ids, n = mesh.start, mesh.vertex_count
    if kind == 2:
        ids, n, last = [], 0, 0
        made: dict[int, list[int]] = defaultdict(list)
        for c, v in enumerate(mesh.start):
            beside = [mesh.twin.get(mesh.step(c, 0), c), mesh.step(mesh.twin[c], 1) if c in mesh.twin else c]
            across = [ids[b] for b in beside if b < c]
            offers, place = across + made[v][:-5:-1], min(c - mesh.around(c).start, 2)
            name = ("seam", channel, place, last, len(across), len(made[v]) > 1)
            for j, offer in enumerate(offers):
                if offer not in offers[:j] and mesh.coder.bit(*name, j > 0):
                    ids.append(offer)
                    last = min(j, 1)
                    break
            else:
                ids.append(n)
                made[v].append(n)
                n, last = n + 1, 2 if offers else last
    values = read_values(mesh, channel, width, ids, n)
    return [[single(x) for x in values[i]] for i in ids]


def read_order(mesh: Faces) -> tuple[list[int], list[list[int]]]:
    """Each vertex's number in the model, and the corners of each of the model's faces."""
    coder = mesh.coder
    if not coder.bit("flag"):
        return list(range(mesh.vertex_count)), [list(face) for face in mesh.faces]
    numbers, names, faces = {-1: 0}, {-1: 0}, {}
    for f, face in enumerate(mesh.faces):
        numbers[f] = numbers[mesh.parent(f)] + coder.signed("step", 0)
        first = coder.number("order", min(len(face), 5))
        faces[numbers[f]] = [*face[first:], *face[:first]]
    lowest = list(range(mesh.vertex_count))
    for a, b in zip(mesh.start, mesh.end, strict=True):
        lowest[b] = min(lowest[b], a)
    for v, w in enumerate(lowest):
        names[v] = names[min(w, v - 1)] + coder.signed("step", 1)
    return list(names.values())[1:], [faces[f] for f in range(len(faces))]


def read_controls(mesh: Faces, names: list[int]) -> tuple[dict, dict]:
    coder, vertices, edges, last = mesh.coder, {}, {}, 0

    def shape(a: int, b: int) -> None:
        both = [coder.real("weight"), coder.real("sharpness")]
        ends = [coder.reals("vector", 3) if coder.bit("shaped vector") else [0.0] * 3 for _ in range(2)]
        a, b = names[a], names[b]
        edges[min(a, b), max(a, b)] = [*both, *(ends if a < b else ends[::-1])]

    for name in names if coder.bit("flag") else []:
        if last := coder.bit("shaped vertex", last):
            vertices[name] = [coder.real("weight"), coder.real("sharpness")]
    if coder.bit("flag"):
        seen: Counter[int] = Counter()
        for e, (a, b) in enumerate(zip(mesh.start, mesh.end, strict=True)):
            model = ("shaped edge", min(seen[a], 3), min(seen[b], 3), e in mesh.twin)
            if mesh.twin.get(e, e) >= e and coder.bit(*model):
                shape(a, b)
                seen.update([a, b])
        for _ in coder.each():
            shape(coder.index(), coder.index())
    return vertices, edges


def read_track(coder: Coder) -> list:
    kind, target, between = coder.index(), coder.index(), coder.index()
    times = coder.reals("time", coder.index())
    count = len(times) * [1, 3, 3, 4][kind] * [1, 1, 3][between]
    return [kind, target, between, times, coder.reals("key", count)]


def read_sampler(coder: Coder) -> list[Any]:
    if not coder.bit("flag"):
        return [0, 0, 0, 0, 0, [1.0, 0.0, 0.0, 1.0, 0.0, 0.0]]
    return [*(coder.index() for _ in range(5)), coder.reals("other", 6)]


def read_material(coder: Coder, version: int) -> list[Any]:
    material: list[Any] = [coder.text(), coder.reals("other", 6), coder.index()]
    if version > 1 and coder.bit("flag"):
        material += [coder.reals("other", 7), coder.index(), coder.bit("flag"), coder.bit("flag"), read_sampler(coder)]
        for _ in range(4):
            texture = coder.index()
            material.append(texture and [texture, read_sampler(coder)])
    return material


def read_nodes(coder: Coder, joints: list, names: list[int]) -> tuple[list, list[int]]:
    """Each node's parent, joint, name, transform, mesh name and two ranges; and each vertex's owner. None is -1."""
    nodes = []
    for n in coder.each():
        back, joint = coder.index(), coder.index() - 1
        if joint >= 0 and coder.bit("flag"):
            name, transform = joints[joint][0], joints[joint][2][:10]
        else:
            name, transform = coder.text(), coder.reals("key", 10)
        nodes.append([n - back if back else -1, joint, name, transform, coder.text(), *(coder.index() for _ in range(4))])
    owners: list[int] = []
    owner = -1
    while len(owners) < len(names):
        owner += coder.signed("step", 4)
        owners += [owner] * (1 + coder.index())
    return nodes, [owner for _, owner in sorted(zip(names, owners, strict=True))]


def decode(data: bytes) -> dict[str, Any]:
    """The model in a file, in its own order. Attributes are listed by corner."""
    version = data[4]
    if version not in (1, 2) or data[:9] != struct.pack("<4sBI", b"\x89MRL", version, zlib.crc32(data[9:])):
        raise ValueError("this is not a whole .mrl file of version 1 or 2")
    body = io.BytesIO(data[9:])
    coder = Coder(body.read(-1 if version == 1 else int.from_bytes(body.read(4), "little")))
    model: dict[str, Any] = {"scheme": coder.index(), "display": coder.index()}
    mesh = Faces(coder)
    names, faces = read_order(mesh)

    def at_vertices(channel: str) -> list[list[float]]:
        values = read_values(mesh, channel, 3, mesh.start, mesh.vertex_count)
        return [value for _, value in sorted(zip(names, values, strict=True))]

    model["faces"] = [[names[mesh.start[c]] for c in face] for face in faces]
    model["positions"] = at_vertices("positions")
    for channel, width in ("uvs", 2), ("colors", 4), ("normals", 3):
        values = read_attribute(mesh, channel, width)
        model[channel] = values and [values[c] for face in faces for c in face]

    model["textures"] = [
        bytes(coder.raw(8) for _ in coder.each()) if version == 1 else body.read(coder.index()) for _ in coder.each()
    ]
    model["materials"] = [read_material(coder, version) for _ in coder.each()]
    used = {-1: 0}
    for f in range(len(faces) if model["materials"] else 0):
        used[f] = used[mesh.parent(f)] if coder.bit("material") else coder.index()
    model["face_materials"] = [used[mesh.face_of[face[0]]] for face in faces if model["materials"]]

    model["vertex_controls"], model["edge_controls"] = read_controls(mesh, names)
    model["morphs"] = [[coder.text(), coder.real("weight"), at_vertices("offsets")] for _ in coder.each()]
    model["joints"] = [[coder.text(), coder.index(), coder.reals("key", 22)] for _ in coder.each()]
    model["influences"], vertex, joint = [], 0, 0
    for _ in coder.each():
        vertex, joint = vertex + coder.signed("step", 2), joint + coder.signed("step", 3)
        model["influences"].append([vertex, joint, coder.real("weight")])
    model["clips"] = [[coder.text(), [read_track(coder) for _ in coder.each()]] for _ in coder.each()]
    model["unit"] = ["um", "mm", "cm", "m", "in", "ft"][coder.index()] if version > 1 and coder.bit("flag") else None
    has_nodes = version > 1 and coder.bit("flag")
    model["nodes"], model["owners"] = read_nodes(coder, model["joints"], names) if has_nodes else ([], [])
    return model
