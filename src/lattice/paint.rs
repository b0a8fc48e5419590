//! Vertex attributes over tiles (texture coordinates, colours, materials), and the vertices that seams part.

use glam::{Vec2, Vec4};

use super::cage::Cage;
use crate::gpu::Paint;
use crate::mesh::Mesh;
use crate::mesh::half_edge::HalfEdgeId;

shared_struct!(
    "kernels/lattice/paint.wgsl",
    pub(super) struct TilePaint {
        uvs: [Vec2; 4],
        colors: [[u8; 4]; 4],
        material: u32,
        _padding: u32,
    }
);

#[test]
fn paint_is_laid_out_as_in_wgsl() {
    use std::mem::offset_of;
    let fields = [
        ("uv", offset_of!(Paint, uv), 8),
        ("color", offset_of!(Paint, color), 4),
        ("material", offset_of!(Paint, material), 4),
    ];
    let source = wgsl!("kernels/lattice/paint.wgsl");
    crate::gpu::assert_same_layout(source, "Paint", size_of::<Paint>(), &fields);
}

/// Whether draws of this mesh need [`Paint`].
pub(super) fn is_painted(mesh: &Mesh) -> bool {
    mesh.uvs().is_some() || mesh.colors().is_some() || !mesh.materials().is_empty()
}

fn to_bytes(color: Vec4) -> [u8; 4] {
    (color * 255.0).round().to_array().map(|x| x as u8)
}

impl Cage<'_> {
    fn uv_and_color(self, h: HalfEdgeId) -> (Vec2, Vec4) {
        let mesh = self.lattice.mesh();
        let (corner, vertex) = (self.manifold.corners[h.index()] as usize, self.source(h));
        (
            mesh.uvs().map_or(Vec2::ZERO, |uvs| uvs.at(corner, vertex)),
            mesh.colors().map_or(Vec4::ONE, |c| c.at(corner, vertex)),
        )
    }

    /// The paint at a half-edge's origin.
    pub fn paint(self, h: HalfEdgeId) -> Paint {
        let (uv, color) = self.uv_and_color(h);
        let face = self.manifold.faces[self.half_edges().face(h).index()];
        let material = self.lattice.mesh().face_materials().get(face.index());
        Paint {
            uv,
            color: to_bytes(color),
            material: material.copied().unwrap_or(0),
        }
    }

    /// The paint of every tile, in order.
    pub fn tile_paint(self) -> Vec<TilePaint> {
        let (mesh, mut tiles) = (self.half_edges(), Vec::new());
        let mean = |a: (Vec2, Vec4), b: (Vec2, Vec4)| (a.0.midpoint(b.0), a.1.midpoint(b.1));
        let mut values = Vec::new();
        for face in mesh.faces() {
            values.clear();
            values.extend(mesh.sides(face).map(|h| self.uv_and_color(h)));
            let material = mesh
                .sides(face)
                .next()
                .map_or(0, |h| self.paint(h).material);
            let mut push = |corners: [(Vec2, Vec4); 4]| {
                tiles.push(TilePaint {
                    uvs: corners.map(|corner| corner.0),
                    colors: corners.map(|corner| to_bytes(corner.1)),
                    material,
                    _padding: 0,
                });
            };
            if let &[a, b, c, d] = values.as_slice() {
                push([a, b, c, d]);
                continue;
            }
            let n = values.len();
            let center = (
                values.iter().map(|value| value.0 / n as f32).sum(),
                values.iter().map(|value| value.1 / n as f32).sum(),
            );
            for (i, &here) in values.iter().enumerate() {
                let (next, previous) = (values[(i + 1) % n], values[(i + n - 1) % n]);
                push([here, mean(here, next), center, mean(previous, here)]);
            }
        }
        tiles
    }
}

/// Which corners of a mesh can be one vertex in a draw.
pub(super) struct Wedges {
    /// For each half-edge, whether normals and paint run on across it.
    pub joined: Vec<bool>,
    /// For each half-edge, the run of joined faces around its origin that it is in.
    pub of_half_edge: Vec<u32>,
    pub count: usize,
}

impl Wedges {
    pub fn new(cage: Cage<'_>) -> Self {
        let (mesh, mut joined) = (cage.half_edges(), cage.smooth_edges());
        if is_painted(cage.lattice.mesh()) {
            for h in mesh.half_edges() {
                joined[h.index()] &= mesh.twin(h).is_some_and(|twin| {
                    cage.paint(h) == cage.paint(mesh.next(twin))
                        && cage.paint(mesh.next(h)) == cage.paint(twin)
                });
            }
        }
        let (mut of_half_edge, mut count) = (vec![0; joined.len()], 0);
        let mut fan = Vec::new();
        for vertex in mesh.vertices() {
            fan.clear();
            fan.extend(mesh.fan(vertex).map(HalfEdgeId::index));
            let first = fan.iter().position(|&h| !joined[h]).unwrap_or(0);
            fan.rotate_left(first);
            for wedge in fan.chunk_by(|_, &h| joined[h]) {
                wedge.iter().for_each(|&h| of_half_edge[h] = count as u32);
                count += 1;
            }
        }
        Self {
            joined,
            of_half_edge,
            count,
        }
    }
}
