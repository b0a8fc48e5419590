//! The two coarsest levels of detail: the lattice's faces, between its own or its surface vertices.

use wgpu::BufferUsages as Usage;

use super::net::{NONE, Net};
use super::paint::{Wedges, is_painted};
use super::part::Part;
use super::surface::Resident;
use super::uniform::{Batch, WeldKey, face_runs};
use crate::Result;
use crate::gpu::{Binding, Draw, Stages, Vertex};
use crate::mesh::triangulate::triangulate_face;
use crate::mesh::{FaceId, VertexId};

shared_struct!(
    "kernels/lattice/coarse.wgsl",
    struct CoarseVertex {
        corner: u32,
        point: u32,
        vertex: u32,
    }
);

/// The draws of one part, with the dispatches that move their vertices appended to `stages`.
pub(super) fn batches(
    surface: &Resident,
    (part, net): &(Part, Net),
    on_surface: bool,
    stages: &mut Stages,
) -> Result<Vec<Batch>> {
    let (gpu, cage) = (&surface.gpu, part.cage(&surface.lattice));
    let (mesh, wedges) = (cage.half_edges(), Wedges::new(cage));
    let size = |face| (mesh.sides(face).len() * size_of::<Vertex>()) as u64;
    let mut batches = Vec::new();
    for faces in face_runs(part, gpu.binding_limit(), size)? {
        let mut of_wedge = vec![NONE; wedges.count];
        let (mut records, mut firsts, mut welds) = (Vec::new(), Vec::new(), Vec::new());
        let (mut indices, mut outline) = (Vec::new(), Vec::new());
        let (mut slots, mut sources, mut triangles) = (vec![], Vec::<VertexId>::new(), vec![]);
        for face in faces.clone().map(FaceId) {
            slots.clear();
            for h in mesh.sides(face) {
                let slot = &mut of_wedge[wedges.of_half_edge[h.index()] as usize];
                if *slot == NONE {
                    *slot = records.len() as u32;
                    let (tile, corner) = part.tiling.corner(mesh, h);
                    records.push(CoarseVertex {
                        corner: 4 * tile + corner,
                        point: mesh.origin(h).0,
                        vertex: cage.source(h).0,
                    });
                    firsts.push(h);
                    let key = WeldKey::Vertex(cage.source(h), part.names[h.index()][0]);
                    welds.push((key, *slot));
                }
                slots.push(*slot);
            }
            sources.clear();
            sources.extend(mesh.sides(face).map(|h| cage.source(h)));
            triangles.clear();
            triangulate_face(surface.lattice.mesh().positions(), &sources, &mut triangles);
            indices.extend(triangles.iter().flatten().map(|&i| slots[i as usize]));
            for (i, h) in mesh.sides(face).enumerate() {
                if mesh.edge(h) == h {
                    let (first, last) = (slots[i], slots[(i + 1) % slots.len()]);
                    outline.push(super::uniform::Run::between(first, last));
                }
            }
        }

        let bytes = (records.len() * size_of::<Vertex>()) as u64;
        let vertices = gpu.zeroed("coarse vertices", bytes, Usage::VERTEX);
        let table = gpu.table("coarse corners", &records);
        stages.push(records.len(), || {
            net.reader(
                gpu,
                (wgsl!("kernels/lattice/coarse.wgsl"), "coarse_vertices"),
                &[("ON_SURFACE", u32::from(on_surface))],
                &[
                    Binding::Read(&surface.positions),
                    Binding::Read(&table),
                    Binding::Write(&vertices),
                ],
            )
        });
        let paint = is_painted(surface.lattice.mesh()).then(|| {
            let paint: Vec<_> = firsts.iter().map(|&h| cage.paint(h)).collect();
            gpu.upload("coarse paint", &paint, Usage::VERTEX)
        });
        let index_buffer = gpu.upload("coarse indices", &indices, Usage::INDEX);
        batches.push(Batch {
            draw: Draw::fixed(gpu, vertices, paint, index_buffer, indices.len() as u32),
            vertex_count: records.len(),
            index_count: indices.len(),
            table_bytes: table.size(),
            outline,
            welds,
        });
    }
    Ok(batches)
}
