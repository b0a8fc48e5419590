//! Cutting a lattice into parts whose tables each fit one buffer binding.
//!
//! A part is a run of faces that it draws, and two rings of faces around them that it only rounds.
//! The first ring then has its true patches, which level of detail needs. Faces keep their order
//! in every part, so all parts put the same numbers through the same instructions of the same
//! pipelines, and agree bit for bit.

use std::ops::Range;

use glam::DVec3;

use super::cage::Cage;
use super::net::{Net, NetTables, NetWriter, Patches, Tiling};
use super::{Lattice, Scheme, catmull_clark, rounding};
use crate::gpu::{Gpu, Stages};
use crate::mesh::half_edge::HalfEdgeId;
use crate::mesh::repair::Manifold;
use crate::mesh::{Bounds, FaceId};
use crate::{Error, Result};

/// The most patches in one surface: about 7 GB of GPU memory.
const MAX_PATCHES: usize = 20_000_000;

/// What a tile takes of a part's largest buffer, unless its scheme refines it.
const BYTES_PER_TILE: u64 = 200;

/// A part's topology.
pub(super) struct Part {
    pub manifold: Manifold,
    /// For each half-edge, numbers for its origin and its edge that hold across all parts.
    pub names: Vec<[u32; 2]>,
    pub tiling: Tiling,
    /// The faces that this part draws.
    pub drawn: Range<u32>,
    /// Each face's place among the drawn faces of all parts.
    pub ranks: Vec<u32>,
}

/// A part with its scheme's tables, ready to upload.
pub(super) struct PlannedPart {
    part: Part,
    patches: Patches,
    tables: Box<dyn NetTables>,
}

impl Part {
    pub fn cage<'a>(&'a self, lattice: &'a Lattice) -> Cage<'a> {
        let manifold = &self.manifold;
        Cage { lattice, manifold }
    }

    pub fn drawn_faces(&self) -> impl Iterator<Item = FaceId> + Clone + use<> {
        self.drawn.clone().map(FaceId)
    }

    pub fn tiles(&self, faces: Range<u32>) -> Range<u32> {
        let first_tiles = &self.tiling.first_tiles;
        first_tiles[faces.start as usize]..first_tiles[faces.end as usize]
    }

    fn new(whole: &Manifold, order: &[FaceId], drawn: Range<usize>) -> Self {
        let mut ranks = Vec::from_iter(0..order.len() as u32);
        if drawn.len() < order.len() {
            let mesh = &whole.half_edges;
            let mut near = vec![false; order.len()];
            for face in mesh.grown(&mesh.grown(&order[drawn.clone()])) {
                near[face.index()] = true;
            }
            ranks.retain(|&rank| near[order[rank as usize].index()]);
            ranks.shrink_to_fit();
        }
        let first = ranks.partition_point(|&rank| (rank as usize) < drawn.start);
        let faces = Vec::from_iter(ranks.iter().map(|&rank| order[rank as usize]));
        let (manifold, parents) = whole.extract(&faces);
        let name = |&h: &HalfEdgeId| [whole.half_edges.origin(h).0, whole.half_edges.edge(h).0];
        Self {
            names: parents.iter().map(name).collect(),
            tiling: Tiling::new(&manifold.half_edges),
            manifold,
            drawn: first as u32..(first + drawn.len()) as u32,
            ranks,
        }
    }
}

impl PlannedPart {
    /// Builds the tables: with an `accuracy` those of Catmull-Clark. `None` if one is over `limit`.
    fn new(
        mut part: Part,
        lattice: &Lattice,
        accuracy: Option<catmull_clark::Accuracy>,
        unit: f32,
        limit: u64,
    ) -> Option<Self> {
        let manifold = &part.manifold;
        let (cage, tiling) = (Cage { lattice, manifold }, &mut part.tiling);
        let (patches, tables): (_, Box<dyn NetTables>) = if let Some(accuracy) = accuracy {
            let most = (limit / BYTES_PER_TILE) as usize;
            let (patches, tables) = catmull_clark::build(cage, tiling, accuracy, most * 3 / 2)?;
            (patches, Box::new(tables))
        } else {
            let (patches, tables) = rounding::build(cage, tiling, unit);
            (patches, Box::new(tables))
        };
        let largest = Net::largest_binding(&tiling.curves, &patches).max(tables.largest_binding());
        (largest <= limit).then_some(Self {
            part,
            patches,
            tables,
        })
    }

    /// Appends the dispatches that round the part, and adds its GPU memory to `bytes`.
    pub fn upload(
        self,
        gpu: &Gpu,
        positions: &wgpu::Buffer,
        unit: f32,
        stages: &mut Stages,
        bytes: &mut u64,
    ) -> (Part, Net) {
        let net = Net::new(gpu, &self.part.tiling.curves, &self.patches, unit);
        let mut writer = NetWriter {
            gpu,
            net: &net,
            positions,
            stages,
            bytes: net.bytes(),
        };
        self.tables.upload(&mut writer);
        *bytes += writer.bytes;
        (self.part, net)
    }

    pub fn drawn_patches(&self) -> usize {
        let tiles = self.part.tiles(self.part.drawn.clone());
        tiles.map(|tile| self.patches.count_in(tile)).sum()
    }
}

/// Builds the parts of a repaired lattice, none with a buffer over `limit` bytes.
pub(super) fn plan(whole: Cage<'_>, unit: f32, limit: u64) -> Result<Vec<PlannedPart>> {
    let mesh = whole.half_edges();
    let too_many = || Error::Limit(format!("a surface has at most {MAX_PATCHES} patches"));
    let tiles_of = |face| {
        if mesh.is_quad(face) {
            1
        } else {
            mesh.sides(face).len()
        }
    };
    let tiles: usize = mesh.faces().map(tiles_of).sum();
    if tiles > MAX_PATCHES {
        return Err(too_many());
    }
    let order = spatial_order(whole);
    let count = (tiles as u64 * BYTES_PER_TILE).div_ceil(limit) as usize;
    let length = order.len().div_ceil(count);
    let starts = (0..order.len()).step_by(length).rev();
    let mut pending: Vec<_> = starts.map(|i| i..order.len().min(i + length)).collect();

    let refined = whole.lattice.scheme() == Scheme::CatmullClark;
    let accuracy = refined.then(|| catmull_clark::Accuracy::new(whole));
    let (mut planned, mut total) = (Vec::new(), 0);
    while let Some(drawn) = pending.pop() {
        let part = Part::new(whole.manifold, &order, drawn.clone());
        if let Some(part) = PlannedPart::new(part, whole.lattice, accuracy, unit, limit) {
            total += part.drawn_patches();
            if total > MAX_PATCHES {
                return Err(too_many());
            }
            planned.push(part);
        } else if drawn.len() > 1 {
            let middle = drawn.start.midpoint(drawn.end);
            pending.extend([middle..drawn.end, drawn.start..middle]);
        } else {
            return Err(Error::Limit(format!(
                "face {} and its neighbours need more than this device's {limit} bytes a buffer",
                whole.manifold.faces[order[drawn.start].index()].0
            )));
        }
    }
    Ok(planned)
}

/// The faces along a Morton curve, so that a run of them is compact: few neighbours, tight bounds.
fn spatial_order(cage: Cage<'_>) -> Vec<FaceId> {
    const BITS: u32 = 10;
    let (mesh, positions) = (cage.half_edges(), cage.lattice.mesh().positions());
    let center = |face| {
        let corners = mesh.sides(face).map(|h| positions[cage.source(h).index()]);
        corners.clone().sum::<DVec3>() / corners.len() as f64
    };
    let centers: Vec<_> = mesh.faces().map(center).collect();
    let Some(Bounds { min, max }) = Bounds::around(centers.iter().copied()) else {
        return Vec::new();
    };
    let scale = f64::from((1 << BITS) - 1) / (max - min).max_element().max(f64::MIN_POSITIVE);
    let spread = |mut x: u32| {
        for (shift, mask) in [
            (16, 0x0300_00ff),
            (8, 0x0300_f00f),
            (4, 0x030c_30c3),
            (2, 0x0924_9249),
        ] {
            x = (x | x << shift) & mask;
        }
        x
    };
    let key = |(face, center): (FaceId, DVec3)| {
        let [x, y, z] = ((center - min) * scale).as_uvec3().to_array().map(spread);
        u64::from(x | y << 1 | z << 2) << 32 | u64::from(face.0)
    };
    let mut keys: Vec<_> = mesh.faces().zip(centers).map(key).collect();
    keys.sort_unstable();
    keys.into_iter().map(|key| FaceId(key as u32)).collect()
}
