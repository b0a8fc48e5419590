//! Buffers and dispatches for divisions of two and more.

use wgpu::BufferUsages as Usage;

use super::face_runs;
use super::layout::Layout;
use crate::Result;
use crate::gpu::Binding::{Read, Uniform, Write};
use crate::gpu::{Draw, Family, Paint, Stages, Vertex};
use crate::lattice::net::Net;
use crate::lattice::paint::{Wedges, is_painted};
use crate::lattice::part::Part;
use crate::lattice::surface::Resident;

shared_struct!(
    "kernels/lattice/uniform/block.wgsl",
    struct Batch {
        tile_count: u32,
        div: u32,
        lanes: u32,
    }
);

/// The draws of one part, with the dispatches that move their vertices appended to `stages`.
pub(super) fn batches(
    surface: &Resident,
    (part, net): &(Part, Net),
    div: u32,
    stages: &mut Stages,
) -> Result<Vec<super::Batch>> {
    let (gpu, cage) = (&surface.gpu, part.cage(&surface.lattice));
    let (wedges, work) = (Wedges::new(cage), gpu.work_per_invocation(Family::Uniform));
    let overrides = [("WORK", work)];
    let tile_paint = is_painted(surface.lattice.mesh());
    let tile_paint = tile_paint.then(|| gpu.table("tile paint", &cage.tile_paint()));
    // Vertices, were none shared, outweigh the indices and every table.
    let size = |face| {
        let tiles = part.tiling.tiles_of(face).len() as u64;
        let side = u64::from(if tiles == 1 { div } else { div / 2 }) + 1;
        tiles * side * side * size_of::<Vertex>() as u64
    };

    let mut batches = Vec::new();
    for faces in face_runs(part, gpu.binding_limit(), size)? {
        let layout = Layout::new(cage, part, &wedges, faces.clone(), div);
        let (tiles, vertex_count) = (part.tiles(faces), u64::from(layout.vertex_count));
        let with_lanes = |lanes: u32| {
            let batch = Batch {
                tile_count: tiles.len() as u32,
                div,
                lanes,
            };
            (gpu.uniform("batch", &batch), tiles.len() * lanes as usize)
        };
        let (per_vertex, vertex_lanes) =
            with_lanes(((layout.largest_block + work / 2) / work).max(1));
        let (per_cell, cell_lanes) = with_lanes((div * div).div_ceil(work));
        let blocks = gpu.table("blocks", &layout.blocks);
        let bytes = vertex_count * size_of::<Vertex>() as u64;
        let vertices = gpu.zeroed("vertices", bytes, Usage::VERTEX);
        let index_count = 6 * layout.cell_count;
        let indices = gpu.zeroed("indices", 4 * u64::from(index_count), Usage::INDEX);

        let mut once = Stages::default();
        once.push(cell_lanes, || {
            let cells = gpu.table("cells", &layout.cells);
            let bindings = [Uniform(&per_cell), Read(&cells), Write(&indices)];
            let source = wgsl!("kernels/lattice/uniform/indices.wgsl");
            gpu.kernel(source, "grid_indices", &overrides, &bindings)
        });
        let paint = tile_paint.as_ref().map(|tile_paint| {
            let paint = gpu.zeroed(
                "paint",
                vertex_count * size_of::<Paint>() as u64,
                Usage::VERTEX,
            );
            let bindings = [
                Uniform(&per_vertex),
                Read(&blocks),
                Read(tile_paint),
                Write(&paint),
            ];
            let source = wgsl!("kernels/lattice/uniform/paint.wgsl");
            once.push(vertex_lanes, || {
                gpu.kernel(source, "grid_paint", &[], &bindings)
            });
            paint
        });
        gpu.submit(|encoder| once.encode(encoder, "index"));

        stages.push(vertex_lanes, || {
            let entry = (
                wgsl!("kernels/lattice/uniform/vertices.wgsl"),
                "grid_vertices",
            );
            let bindings = [Uniform(&per_vertex), Read(&blocks), Write(&vertices)];
            net.reader(gpu, entry, &overrides, &bindings)
        });
        stages.push(layout.seams.len(), || {
            let entry = (
                wgsl!("kernels/lattice/uniform/seams.wgsl"),
                "seam_positions",
            );
            let seams = gpu.table("seams", &layout.seams);
            net.reader(gpu, entry, &[], &[Read(&seams), Write(&vertices)])
        });
        batches.push(super::Batch {
            draw: Draw::fixed(gpu, vertices, paint, indices, index_count),
            vertex_count: vertex_count as usize,
            index_count: index_count as usize,
            table_bytes: blocks.size() + size_of_val(&*layout.seams) as u64,
            outline: layout.outline,
            welds: layout.welds,
        });
    }
    Ok(batches)
}
