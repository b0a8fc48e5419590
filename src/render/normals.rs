//! A polygon mesh's own normals, carried along when its vertices move.
//!
//! Each keeps its place in a frame made from the triangles that share it. So it is exact under a
//! rigid motion, hard edges stay hard, and any deformer will do.

use crate::Result;
use crate::gpu::{Binding, Draw, Gpu, Kernel, Vertex};
use crate::mesh::VertexId;
use crate::mesh::weld::Weld;

/// A normal follows no more triangles than this, which bounds the kernel's loop.
const MAX_FAN: u32 = 64;

/// The kernel for a draw that is still at rest. `sources` has the mesh's vertex behind each of its own.
pub(super) fn turner(gpu: &Gpu, draw: &Draw, sources: &[VertexId]) -> Result<Kernel> {
    let rest: Vec<Vertex> = gpu.read(&draw.vertices, sources.len())?;
    let triangle_count = draw.indices.size() as usize / size_of::<[u32; 3]>();
    let triangles: Vec<[u32; 3]> = gpu.read(&draw.indices, triangle_count)?;

    // A seam of texture or colour parts vertices, but not their normal.
    let normal = |vertex: &Vertex| (vertex.normal + 0.0).to_array().map(f32::to_bits);
    let shared = Weld::by_key(sources.iter().zip(rest.iter().map(normal))).new_of_old;
    let corners = (triangles.iter()).flat_map(|&[a, b, c]| [[a, b, c], [b, c, a], [c, a, b]]);
    let corners = corners.map(|[at, next, previous]| (shared[at as usize], [next, previous]));
    let mut corners = Vec::from_iter(corners);
    corners.sort_by_key(|corner| corner.0);
    let fans = shared.iter().map(|&own| {
        let start = corners.partition_point(|corner| corner.0 < own) as u32;
        let end = corners.partition_point(|corner| corner.0 <= own) as u32;
        [start, end.min(start + MAX_FAN)]
    });

    let bindings = [
        Binding::Uniform(&gpu.uniform("count", &[sources.len() as u32; 4])),
        Binding::Read(&gpu.table("fans", &Vec::from_iter(fans))),
        Binding::Read(&gpu.table("corners", &Vec::from_iter(corners.iter().map(|c| c.1)))),
        Binding::Read(&gpu.table("rest", &rest)),
        Binding::Write(&draw.vertices),
    ];
    let source = wgsl!("kernels/render/normals.wgsl");
    Ok(gpu.kernel(source, "turn_normals", &[], &bindings))
}
