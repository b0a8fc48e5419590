//! What level of detail keeps for a model, and the stages that refresh it when the pose changes.

use glam::UVec4;
use wgpu::BufferUsages as Usage;

use super::records::{Plan, TILES_PER_CLUSTER, TileBounds};
use crate::Result;
use crate::gpu::Binding::{Read, Uniform, Write};
use crate::gpu::{Family, Stages};
use crate::lattice::cage::Cage;
use crate::lattice::coarse;
use crate::lattice::net::Tiling;
use crate::lattice::paint::is_painted;
use crate::lattice::part::Part;
use crate::lattice::surface::Resident;
use crate::lattice::uniform::Batch;

// The words of `kernels/lattice/adaptive/tile_bounds.wgsl`.
const NEIGHBOR_SHIFT: u32 = 7;
const WHOLE: u32 = 4;
const HALF: u32 = 8;
const SPLITS: u32 = 16;
const SHARP_SIDE: u32 = 32;
const TEXTURED: u32 = 64;

/// On hardware this many invocations share an item, so that their writes lie side by side.
const MAX_LANES: u32 = 16;

pub(super) struct PartTables {
    pub plan: wgpu::Buffer,
    pub neighbors: wgpu::Buffer,
    pub homes: wgpu::Buffer,
    pub bounds: wgpu::Buffer,
    pub clusters: wgpu::Buffer,
    pub paint: Option<wgpu::Buffer>,
}

pub(super) struct Model {
    pub parts: Vec<PartTables>,
    pub cluster_count: u32,
    pub extents: wgpu::Buffer,
    /// The lattice's own faces.
    pub coarse: Vec<Batch>,
    pub bytes: u64,
    stages: Stages,
}

impl Model {
    pub fn new(surface: &Resident, textured: bool) -> Result<Self> {
        let gpu = &surface.gpu;
        let mut model = Self {
            parts: Vec::new(),
            cluster_count: 0,
            extents: gpu.zeroed("extents", 32, Usage::empty()),
            coarse: Vec::new(),
            bytes: 0,
            stages: Stages::default(),
        };
        for (resident, homes) in surface.parts.iter().zip(homes(surface)) {
            let (part, net) = resident;
            let (cage, drawn) = (part.cage(&surface.lattice), part.tiles(part.drawn.clone()));
            let (mesh, tile_count) = (cage.half_edges(), part.tiling.tiles.len());
            let cluster_count = (drawn.len() as u32).div_ceil(TILES_PER_CLUSTER);
            let plan = Plan {
                first_cluster: model.cluster_count,
                cluster_count,
                first_tile: drawn.start,
                tile_count: drawn.len() as u32,
                lanes: MAX_LANES.div_ceil(gpu.work_per_invocation(Family::Adaptive)),
                // A face that is no quad is twice as wide as its tiles.
                face_sag_per_tile_sag: if drawn.len() == part.drawn.len() {
                    1.0
                } else {
                    4.0
                },
                ..Default::default()
            };
            let bounds_bytes = (tile_count * size_of::<TileBounds>()) as u64;
            let painted = is_painted(surface.lattice.mesh());
            let tables = PartTables {
                plan: gpu.upload("plan", &[plan], Usage::UNIFORM | Usage::INDIRECT),
                neighbors: gpu.table("neighbours", &neighbors(cage, &part.tiling, textured)),
                homes: gpu.table("homes", &homes),
                bounds: gpu.zeroed("tile bounds", bounds_bytes, Usage::empty()),
                clusters: gpu.zeroed("clusters", 16 * u64::from(cluster_count), Usage::empty()),
                paint: painted.then(|| gpu.table("tile paint", &cage.tile_paint())),
            };
            let mut is_drawn = vec![false; mesh.vertex_count()];
            for h in part.drawn_faces().flat_map(|face| mesh.sides(face)) {
                is_drawn[mesh.origin(h).index()] = true;
            }
            let points = mesh.vertices().filter(|v| is_drawn[v.index()]);
            let points: Vec<_> = points
                .map(|v| [v.0, cage.source(mesh.outgoing(v)).0])
                .collect();
            let point_table = gpu.table("points", &points);

            model.stages.push(tile_count, || {
                let entry = (wgsl!("kernels/lattice/adaptive/measure.wgsl"), "measure");
                net.reader(
                    gpu,
                    entry,
                    &[],
                    &[Read(&tables.neighbors), Write(&tables.bounds)],
                )
            });
            model.stages.push(cluster_count as usize, || {
                let source = wgsl!("kernels/lattice/adaptive/clusters.wgsl");
                let (clusters, extents) = (Write(&tables.clusters), Write(&model.extents));
                let bindings = [
                    Uniform(&tables.plan),
                    Read(&tables.bounds),
                    clusters,
                    extents,
                ];
                gpu.kernel(source, "bound_clusters", &[], &bindings)
            });
            model.stages.push(points.len(), || {
                let entry = (wgsl!("kernels/lattice/adaptive/shift.wgsl"), "vertex_shift");
                let bindings = [
                    Read(&surface.positions),
                    Read(&point_table),
                    Write(&model.extents),
                ];
                net.reader(gpu, entry, &[], &bindings)
            });
            let coarse = coarse::batches(surface, resident, false, &mut model.stages)?;

            let buffers = [
                &tables.neighbors,
                &tables.homes,
                &tables.bounds,
                &tables.clusters,
                &point_table,
            ];
            model.bytes += buffers
                .into_iter()
                .chain(&tables.paint)
                .map(|b| b.size())
                .sum::<u64>();
            model.bytes += coarse.iter().map(|batch| batch.table_bytes).sum::<u64>();
            model.coarse.extend(coarse);
            model.cluster_count += cluster_count;
            model.parts.push(tables);
        }
        Ok(model)
    }

    /// Records the stages that measure the patches as they were last rounded.
    pub fn measure(&self, encoder: &mut wgpu::CommandEncoder) {
        encoder.clear_buffer(&self.extents, 0, None);
        self.stages.encode(encoder, "measure");
    }
}

/// For each tile of each part, its place among the clusters of all parts, in the part that draws it.
fn homes(surface: &Resident) -> Vec<Vec<u32>> {
    let parts = surface.parts.iter().map(|(part, _)| part);
    let (mut by_rank, mut next) = (Vec::new(), 0_u32);
    for part in parts.clone() {
        for face in part.drawn_faces() {
            by_rank.push(next);
            next += part.tiling.tiles_of(face).len() as u32;
        }
        next = next.next_multiple_of(TILES_PER_CLUSTER);
    }
    let of_part = |part: &Part| {
        let faces = part.manifold.half_edges.faces().zip(&part.ranks);
        let homes = faces.flat_map(|(face, &rank)| {
            (by_rank[rank as usize]..).take(part.tiling.tiles_of(face).len())
        });
        homes.collect()
    };
    parts.map(of_part).collect()
}

/// For each side of each tile, the tile beyond it and how the two meet.
fn neighbors(cage: Cage<'_>, tiling: &Tiling, textured: bool) -> Vec<UVec4> {
    let (mesh, source) = (cage.half_edges(), cage.lattice.mesh());
    let word = |(tile, side): (u32, u32)| (tile << NEIGHBOR_SHIFT) | side;
    let itself = |tile: u32| [0, 1, 2, 3].map(|side| word((tile, side)));
    let mut words: Vec<_> = (0..tiling.tiles.len() as u32).map(itself).collect();
    // The tile and side along the first and the second half of a half-edge.
    let halves = |h| match tiling.corner(mesh, h) {
        quad if mesh.is_quad(mesh.face(h)) => [quad; 2],
        first => [first, (tiling.corner(mesh, mesh.next(h)).0, 3)],
    };
    for h in mesh.half_edges() {
        let ([first, second], is_quad) = (halves(h), mesh.is_quad(mesh.face(h)));
        if !is_quad {
            words[first.0 as usize][1] = word((second.0, 2));
            words[second.0 as usize][2] = word((first.0, 1));
        }
        let Some(twin) = mesh.twin(h) else { continue };
        let relation = match (is_quad, mesh.is_quad(mesh.face(twin))) {
            (true, false) => WHOLE,
            (false, true) => HALF,
            _ => 0,
        };
        for ((tile, side), beyond) in [second, first].into_iter().zip(halves(twin)) {
            words[tile as usize][side as usize] = word(beyond) | relation;
        }
    }

    for words in &mut words {
        let splits = words.iter().any(|word| word & WHOLE != 0);
        words[0] |= (SPLITS * u32::from(splits)) | (TEXTURED * u32::from(textured));
    }
    let smooth = cage.smooth_edges();
    let material = |h| cage.paint(h).material;
    for h in mesh.half_edges() {
        let border =
            !source.materials().is_empty() && mesh.twin(h).map(material) != Some(material(h));
        if border || !smooth[h.index()] {
            for (tile, _) in halves(h) {
                words[tile as usize][0] |= SHARP_SIDE;
            }
        }
    }
    words.into_iter().map(UVec4::from).collect()
}
