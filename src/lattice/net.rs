//! The control net: curves between points, patches between curves, and the tiles that they fill.
//!
//! Either scheme's kernels write the net and every tessellator reads it. Patches share their
//! curves instead of holding copies, which saves a third of the memory and leaves one answer to
//! where an edge is. `kernels/lattice/net.wgsl` describes the buffer.

use glam::UVec4;

use crate::gpu::{Binding, Gpu, Kernel, Source};
use crate::mesh::FaceId;
use crate::mesh::half_edge::{HalfEdgeId, HalfEdges};

/// A table entry that refers to nothing.
pub(super) const NONE: u32 = u32::MAX;
/// Flag on a patch's side: the curves at its first corner leave in opposite directions.
pub(super) const STRAIGHT: u32 = 1 << 31;
/// Flag on a patch's side: its first corner is the middle of a lattice edge.
pub(super) const MIDDLE: u32 = 1 << 30;

/// Flag on a node of a quadtree: the rest is a patch, not the first of four nodes.
pub(super) const LEAF: u32 = 1 << 31;

shared_struct!(
    "kernels/lattice/coarse.wgsl",
    struct NetLayout {
        first_handle: u32,
        first_inner: u32,
        unit: f32,
        per_unit: f32,
    }
);

shared_struct!(
    "kernels/lattice/coarse.wgsl",
    struct Curve {
        ends: [u32; 2],
        halves: u32,
    }
);

/// A curve seen from one of its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct HandleId(pub u32);

impl HandleId {
    pub fn curve(self) -> u32 {
        self.0 >> 1
    }

    /// The same curve from its other end.
    pub fn reversed(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// The handle that each side of a tile or patch starts with, anticlockwise from (0, 0).
pub(super) type Sides = [HandleId; 4];

/// The points and curves of a net.
pub(super) struct Curves {
    curves: Vec<Curve>,
    point_count: u32,
}

impl Curves {
    pub fn count(&self) -> usize {
        self.curves.len()
    }

    pub fn point_count(&self) -> usize {
        self.point_count as usize
    }

    /// The point that a handle starts from.
    pub fn point(&self, handle: HandleId) -> u32 {
        self.curves[handle.curve() as usize].ends[handle.0 as usize & 1]
    }

    pub fn is_halved(&self, curve: u32) -> bool {
        self.curves[curve as usize].halves != NONE
    }

    fn add_point(&mut self) -> u32 {
        self.point_count += 1;
        self.point_count - 1
    }

    fn add_curve(&mut self, ends: [u32; 2]) -> HandleId {
        self.curves.push(Curve { ends, halves: NONE });
        HandleId(2 * (self.curves.len() as u32 - 1))
    }

    /// The half of a curve that `handle` starts, cutting the curve if it is still whole.
    pub fn first_half(&mut self, handle: HandleId) -> HandleId {
        let whole = handle.curve() as usize;
        if self.curves[whole].halves == NONE {
            let ([start, end], middle) = (self.curves[whole].ends, self.add_point());
            self.curves[whole].halves = self.add_curve([start, middle]).curve();
            self.add_curve([middle, end]);
        }
        HandleId(2 * self.curves[whole].halves + 3 * (handle.0 & 1))
    }

    /// Cuts a face into a quad at each corner, each starting at that corner.
    pub fn quarter(&mut self, face: &[HandleId], quads: &mut Vec<Sides>) {
        let center = self.add_point();
        let first = quads.len();
        for &side in face {
            let half = self.first_half(side);
            let spoke = self.add_curve([self.point(half.reversed()), center]);
            quads.push([half, spoke, spoke, spoke]);
        }
        for corner in 0..face.len() {
            let before = (corner + face.len() - 1) % face.len();
            quads[first + corner][2] = quads[first + before][1].reversed();
            quads[first + corner][3] = self.first_half(face[before].reversed()).reversed();
        }
    }
}

/// How a mesh's faces are covered by tiles: a quad by one, any other face by one at each corner.
///
/// A mesh vertex's point has the vertex's own number.
pub(super) struct Tiling {
    pub curves: Curves,
    /// For each half-edge, its edge's whole curve from its origin.
    pub handles: Vec<HandleId>,
    pub tiles: Vec<Sides>,
    /// Where each face's tiles start, and then the total.
    pub first_tiles: Vec<u32>,
}

impl Tiling {
    pub fn new(mesh: &HalfEdges) -> Self {
        let mut curves = Curves {
            curves: Vec::new(),
            point_count: mesh.vertex_count() as u32,
        };
        let mut handles = Vec::<HandleId>::with_capacity(mesh.half_edge_count());
        for h in mesh.half_edges() {
            handles.push(match mesh.edge(h) {
                earlier if earlier != h => handles[earlier.index()].reversed(),
                _ => curves.add_curve([mesh.origin(h).0, mesh.origin(mesh.next(h)).0]),
            });
        }
        let (mut tiles, mut first_tiles) = (Vec::new(), vec![0]);
        let mut rest = handles.as_slice();
        for face in mesh.faces() {
            let sides;
            (sides, rest) = rest.split_at(mesh.sides(face).len());
            match Sides::try_from(sides) {
                Ok(quad) => tiles.push(quad),
                Err(_) => curves.quarter(sides, &mut tiles),
            }
            first_tiles.push(tiles.len() as u32);
        }
        Self {
            curves,
            handles,
            tiles,
            first_tiles,
        }
    }

    pub fn tiles_of(&self, face: FaceId) -> std::ops::Range<u32> {
        self.first_tiles[face.index()]..self.first_tiles[face.index() + 1]
    }

    /// The tile, and the corner of it, at which a half-edge starts.
    pub fn corner(&self, mesh: &HalfEdges, h: HalfEdgeId) -> (u32, u32) {
        let (face, place) = (mesh.face(h), mesh.place_in_face(h));
        let first = self.first_tiles[face.index()];
        if mesh.is_quad(face) {
            (first, place)
        } else {
            (first + place, 0)
        }
    }
}

/// The patches that a scheme covers the tiles with.
pub(super) struct Patches {
    /// Each patch's [`Sides`], with flags.
    pub sides: Vec<UVec4>,
    /// The quadtrees of `kernels/lattice/surface.wgsl`; empty if each tile is the patch of its number.
    pub nodes: Vec<u32>,
    /// Triples that the scheme's kernels want after the net's own.
    pub scratch: usize,
}

impl Patches {
    /// How many patches cover a tile, or any other node.
    pub fn count_in(&self, node: u32) -> usize {
        match self.nodes.get(node as usize) {
            Some(&first) if first & LEAF == 0 => (first..first + 4).map(|n| self.count_in(n)).sum(),
            _ => 1,
        }
    }
}

/// A control net on the GPU.
pub(super) struct Net {
    layout: wgpu::Buffer,
    curves: wgpu::Buffer,
    patches: wgpu::Buffer,
    values: wgpu::Buffer,
    nodes: wgpu::Buffer,
    trees: bool,
}

impl Net {
    /// The size of the largest of its buffers.
    pub fn largest_binding(curves: &Curves, patches: &Patches) -> u64 {
        let own = curves.point_count() + 2 * curves.count() + 8 * patches.sides.len();
        12 * (own + patches.scratch) as u64
    }

    /// `unit` is a power of two near the model's size.
    pub fn new(gpu: &Gpu, curves: &Curves, patches: &Patches, unit: f32) -> Self {
        let layout = NetLayout {
            first_handle: curves.point_count,
            first_inner: curves.point_count + 2 * curves.count() as u32,
            unit,
            per_unit: unit.recip(),
        };
        let bytes = Self::largest_binding(curves, patches);
        Self {
            layout: gpu.uniform("net layout", &layout),
            curves: gpu.table("curves", &curves.curves),
            patches: gpu.table("patches", &patches.sides),
            values: gpu.zeroed("net", bytes, wgpu::BufferUsages::empty()),
            nodes: gpu.table("patch trees", &patches.nodes),
            trees: !patches.nodes.is_empty(),
        }
    }

    pub fn bytes(&self) -> u64 {
        let buffers = [&self.curves, &self.patches, &self.values, &self.nodes];
        buffers.map(wgpu::Buffer::size).iter().sum()
    }

    /// A kernel that includes `net_writer.wgsl` and reads `tables` from binding 5 on.
    pub fn writer(
        &self,
        gpu: &Gpu,
        (source, entry): (Source, &'static str),
        positions: &wgpu::Buffer,
        tables: &[&wgpu::Buffer],
    ) -> Kernel {
        let mut bindings = self.bindings(Binding::Write(&self.values), positions);
        bindings.extend(tables.iter().map(|&table| Binding::Read(table)));
        gpu.kernel(source, entry, &[], &bindings)
    }

    /// A kernel that includes `surface.wgsl` and has `more` from binding 5 on.
    pub fn reader(
        &self,
        gpu: &Gpu,
        (source, entry): (Source, &'static str),
        overrides: &[(&'static str, u32)],
        more: &[Binding<'_>],
    ) -> Kernel {
        let mut bindings = self.bindings(Binding::Read(&self.values), &self.nodes);
        bindings.extend(more);
        let overrides = [&[("TREES", u32::from(self.trees))], overrides].concat();
        gpu.kernel(source, entry, &overrides, &bindings)
    }

    fn bindings<'a>(&'a self, values: Binding<'a>, fifth: &'a wgpu::Buffer) -> Vec<Binding<'a>> {
        vec![
            Binding::Uniform(&self.layout),
            Binding::Read(&self.curves),
            Binding::Read(&self.patches),
            values,
            Binding::Read(fifth),
        ]
    }
}

/// A scheme's tables for one part, built on the CPU and not yet known to fit the device.
pub(super) trait NetTables {
    /// The size of the largest table.
    fn largest_binding(&self) -> u64;

    /// Uploads the tables and appends the dispatches that fill the net.
    fn upload(&self, writer: &mut NetWriter<'_>);
}

/// Collects the dispatches that write a net, and counts the memory of their tables.
pub(super) struct NetWriter<'a> {
    pub gpu: &'a Gpu,
    pub net: &'a Net,
    pub positions: &'a wgpu::Buffer,
    pub stages: &'a mut crate::gpu::Stages,
    pub bytes: u64,
}

impl NetWriter<'_> {
    pub fn table<T: bytemuck::Pod>(&mut self, label: &str, data: &[T]) -> wgpu::Buffer {
        self.bytes += size_of_val(data) as u64;
        self.gpu.table(label, data)
    }

    /// An invocation for each record. They are bound at 5, and `tables` after them.
    pub fn for_each<T: bytemuck::Pod>(
        &mut self,
        entry: (Source, &'static str),
        records: &[T],
        tables: &[&wgpu::Buffer],
    ) {
        if !records.is_empty() {
            let buffer = self.table(entry.1, records);
            self.dispatch(entry, records.len(), &[&[&buffer], tables].concat());
        }
    }

    pub fn dispatch(
        &mut self,
        entry: (Source, &'static str),
        invocations: usize,
        tables: &[&wgpu::Buffer],
    ) {
        let kernel = || self.net.writer(self.gpu, entry, self.positions, tables);
        self.stages.push(invocations, kernel);
    }
}
