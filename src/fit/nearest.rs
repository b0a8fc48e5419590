//! Closest-point queries on triangles, by a kernel over a bounding volume hierarchy (BVH).

use std::cell::{Cell, RefCell};

use glam::{DVec3, Vec3, Vec4};

use crate::Result;
use crate::gpu::Binding::{Read, Uniform, Write};
use crate::gpu::{Gpu, Stages};
use crate::mesh::bvh::Bvh;
use crate::mesh::{Bounds, FaceId};

/// Points in one dispatch, which keeps it well under a second.
const BATCH: u32 = 1 << 16;

/// On a link: the rest is the leaf's first triangle, and in the lowest three bits their number.
const LEAF: u32 = 1 << 31;

shared_struct!(
    "kernels/fit/nearest.wgsl",
    struct Child {
        low: Vec3,
        link: u32,
        high: Vec3,
        _padding: u32,
    }
);

shared_struct!(
    "kernels/fit/nearest.wgsl",
    struct Query {
        root: u32,
        first: u32,
        end: u32,
    }
);

shared_struct!(
    "kernels/fit/nearest.wgsl",
    pub(super) struct Found {
        pub triangle: u32,
        second: f32,
        third: f32,
    }
);

impl Found {
    /// Barycentric coordinates.
    pub fn weights(self) -> Vec3 {
        Vec3::new(1.0 - self.second - self.third, self.second, self.third)
    }
}

/// Triangles and their hierarchy on the GPU.
pub(super) struct ClosestPoints {
    root: u32,
    children: wgpu::Buffer,
    corners: wgpu::Buffer,
    /// The triangles as the leaves hold them.
    order: Vec<u32>,
}

impl ClosestPoints {
    pub fn new(gpu: &Gpu, count: usize, triangle: impl Fn(usize) -> [DVec3; 3] + Sync) -> Self {
        let bvh = Bvh::new(count, &|face: FaceId| triangle(face.index()));
        // A full visit names each node before its children, and a leaf right before its faces.
        let (nodes, seen, mut order) = (RefCell::new(Vec::new()), Cell::new(0), Vec::new());
        let node = |bounds| {
            nodes.borrow_mut().push((bounds, seen.get()));
            true
        };
        bvh.visit(node, |face| {
            order.push(face.0);
            seen.set(seen.get() + 1);
        });
        let mut children = Vec::new();
        let root = link(&nodes.into_inner(), seen.get(), &mut children).link;
        let padded = |corner: DVec3| corner.as_vec3().extend(0.0);
        let corners = order.iter().map(|&t| triangle(t as usize).map(padded));
        Self {
            root,
            children: gpu.table("hierarchy", &children),
            corners: gpu.table("triangles", &corners.collect::<Vec<[Vec4; 3]>>()),
            order,
        }
    }

    /// The nearest point to each of the first `count` [`Vertex`](crate::gpu::Vertex) elements of
    /// `points`. Triangles that face away from its normal count as farther than they are.
    pub fn find(&self, gpu: &Gpu, points: &wgpu::Buffer, count: usize) -> Result<Vec<Found>> {
        let bytes = (count * size_of::<Found>()) as u64;
        let results = gpu.zeroed("nearest points", bytes, wgpu::BufferUsages::empty());
        for first in (0..count as u32).step_by(BATCH as usize) {
            let (root, end) = (self.root, (first + BATCH).min(count as u32));
            let query = gpu.uniform("query", &Query { root, first, end });
            let bindings = [
                Uniform(&query),
                Read(&self.children),
                Read(&self.corners),
                Read(points),
                Write(&results),
            ];
            let mut stages = Stages::default();
            stages.push((end - first) as usize, || {
                gpu.kernel(wgsl!("kernels/fit/nearest.wgsl"), "nearest", &[], &bindings)
            });
            gpu.submit(|encoder| stages.encode(encoder, "nearest"));
        }
        let mut results: Vec<Found> = gpu.read(&results, count)?;
        for found in &mut results {
            found.triangle = self.order[found.triangle as usize];
        }
        Ok(results)
    }
}

/// The root of a complete tree, given as each node's box and first face, whose faces stop at `end`.
/// Its descendants are appended to `children` in pairs.
fn link(nodes: &[(Bounds, u32)], end: u32, children: &mut Vec<Child>) -> Child {
    let (bounds, first) = nodes[0];
    let link = if nodes.len() == 1 {
        LEAF | first << 3 | (end - first)
    } else {
        let (left, right) = nodes[1..].split_at(nodes.len() / 2);
        let pair = [link(left, right[0].1, children), link(right, end, children)];
        children.extend(pair);
        children.len() as u32 - 2
    };
    Child {
        low: bounds.min.as_vec3(),
        link,
        high: bounds.max.as_vec3(),
        _padding: 0,
    }
}

#[test]
fn the_kernel_finds_what_a_search_of_every_triangle_does() {
    use crate::mesh::{bvh, distance::spread};

    let gpu = Gpu::new(&Default::default()).unwrap();
    let torus = crate::lattice::shapes::torus(13, 7).unwrap();
    let mesh = torus.mesh().triangulated();
    let triangle =
        |t: usize| [0, 1, 2].map(|i| mesh.positions()[mesh.corners()[3 * t + i].index()]);
    let point = |k: usize| crate::gpu::Vertex {
        position: (3.0 * spread(k) - 1.0).as_vec3() * (k % 7) as f32 / 4.0,
        normal: Vec3::ZERO,
    };
    let points: Vec<_> = (0..500).map(point).collect();
    for count in [1, 7, mesh.face_count()] {
        let closest_points = ClosestPoints::new(&gpu, count, triangle);
        let found = closest_points.find(&gpu, &gpu.table("points", &points), points.len());
        for (point, found) in points.iter().zip(found.unwrap()) {
            let point = point.position.as_dvec3();
            let each = (0..count).map(|t| bvh::closest_on(FaceId(0), triangle(t), point).distance);
            let nearest = bvh::blend(
                triangle(found.triangle as usize),
                found.weights().as_dvec3(),
            );
            assert!((nearest.distance(point) - each.fold(f64::MAX, f64::min)).abs() < 1e-5);
        }
    }
}
