//! Marching cubes (Lorensen and Cline, 1987), with the asymptotic decider for ambiguous faces.
//!
//! Values are read once into a bit for each sign. Everything else visits only the words of signs
//! that the surface crosses. A vertex's number is a prefix sum plus a count of bits, so the mesh comes
//! out welded, with no table of edges and no hashing.

mod parts;
mod table;

use std::sync::LazyLock;

use glam::{DVec3, UVec2, UVec3, Vec3};

pub(super) use parts::Parts;

use super::{scratch, scratch_bytes};
use crate::gpu::{Binding, Gpu, Kernel, Scan, Stages};
use crate::mesh::Mesh;
use crate::voxel::{Grid, Voxels};
use crate::{Error, Result, Watch};

/// The cells of a word of signs.
const OWNED: u32 = 31;

/// The least share of its edge between a vertex and a voxel. Without it, a value equal to the iso
/// value would put several vertices in one place.
const INSET: f64 = 1.0 / 256.0;

/// The vertices or triangles that are read back at a time.
const READ_AT_ONCE: usize = 1 << 17;

shared_struct!(
    "kernels/convert/march.wgsl",
    struct Slab {
        dims: UVec3,
        iso: f32,
        words: u32,
        rows: u32,
        first_layer: u32,
        layers: u32,
        first_vertex: u32,
        mirrored: u32,
        inset: f32,
        capacity: u32,
        crossed: UVec2,
        _padding: [u32; 2],
    }
);

/// Which parts of a surface to keep. The wall of a cavity is a part of its own.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MeshOptions {
    /// Keep only the part that encloses most.
    pub largest: bool,
    /// Drop parts that enclose less than this many voxels.
    #[doc(alias = "min_voxels")]
    pub least_voxels: f64,
}

/// The surface of a volume at its iso value, as [`Isosurface`] describes it.
///
/// # Errors
/// If there is no surface or none is kept, and as [`Isosurface::new`].
#[doc(alias = "marching cubes")]
pub fn voxels_to_mesh(
    gpu: &Gpu,
    voxels: &Voxels,
    options: &MeshOptions,
    watch: Watch<'_>,
) -> Result<Mesh> {
    let surface = Isosurface::new(gpu, voxels, watch.part(0.0..0.8))?;
    if surface.triangle_count() == 0 {
        let cause = format!("no voxel is above the iso value, {}", voxels.iso());
        return Err(Error::Invalid(cause));
    }
    let (mut positions, mut triangles) = surface.read_arrays()?;
    if options.largest || options.least_voxels > 0.0 {
        let parts = Parts::new(&positions, &triangles);
        let voxel = voxels.grid().world_from_index().matrix3.determinant().abs();
        let size = |part: usize| parts.volumes[part].abs() / voxel;
        let largest = (0..parts.volumes.len()).max_by(|&a, &b| size(a).total_cmp(&size(b)));
        parts.retain(&mut positions, &mut triangles, |part| {
            size(part) >= options.least_voxels && (!options.largest || Some(part) == largest)
        });
        if triangles.is_empty() {
            let (least, most) = (options.least_voxels, largest.map_or(0.0, size));
            let cause = format!("no part encloses {least} voxels: the largest has {most:.1}");
            return Err(Error::Invalid(cause));
        }
    }
    watch.report(1.0)?;
    mesh_of(positions, triangles)
}

fn mesh_of(positions: Vec<DVec3>, triangles: Vec<[u32; 3]>) -> Result<Mesh> {
    let starts = (0..triangles.len() as u32 + 1).map(|t| 3 * t).collect();
    Mesh::from_arrays(positions, starts, bytemuck::cast_vec(triangles))
}

/// The surface of a volume at its iso value, on the GPU.
///
/// It is welded, manifold and faces outwards, and is closed on the sides of the grid's box. No two
/// vertices coincide and no triangle is flat.
#[derive(Debug)]
pub struct Isosurface {
    gpu: Gpu,
    grid: Grid,
    pieces: Vec<Piece>,
}

/// The output of one slab: positions in index coordinates, and triangles over all the pieces.
#[derive(Debug)]
struct Piece {
    positions: wgpu::Buffer,
    indices: wgpu::Buffer,
    vertices: usize,
    triangles: usize,
}

impl Isosurface {
    /// The most triangles. As a [`Mesh`] they take under 3 GB.
    const MAX_TRIANGLES: usize = 100_000_000;

    /// Runs the kernels and waits for them. Only counts are read back.
    ///
    /// # Errors
    /// If there would be too many triangles, the device fails or the job is cancelled.
    pub fn new(gpu: &Gpu, voxels: &Voxels, watch: Watch<'_>) -> Result<Self> {
        let grid = *voxels.grid();
        let mut march = March::new(gpu, voxels);
        let mut surface = Self {
            gpu: gpu.clone(),
            grid,
            pieces: Vec::new(),
        };
        let (all, mut at_once) = (grid.dims().z + 1, march.most_layers);
        while march.slab.first_layer < all {
            watch.report(f64::from(march.slab.first_layer) / f64::from(all))?;
            march.slab.layers = at_once.min(all - march.slab.first_layer);
            let [vertices, triangles] = march.count()?;
            let fits = 12 * vertices.max(triangles) as u64 <= gpu.binding_limit();
            if surface.triangle_count() + triangles > Self::MAX_TRIANGLES || !fits && at_once == 1 {
                return Err(Error::Limit(format!(
                    "the surface has over {} triangles, or over {} in one layer: resample the volume",
                    Self::MAX_TRIANGLES,
                    gpu.binding_limit() / 12
                )));
            }
            if fits {
                surface.pieces.push(march.emit(vertices, triangles));
                march.slab.first_layer += march.slab.layers;
                march.slab.first_vertex += vertices as u32;
            } else {
                at_once = march.slab.layers.div_ceil(2);
            }
        }
        gpu.wait()?;
        watch.report(1.0).map(|()| surface)
    }

    /// The number of triangles, which is 0 if no voxel is above the iso value.
    pub fn triangle_count(&self) -> usize {
        self.pieces.iter().map(|piece| piece.triangles).sum()
    }

    /// Reads it back, in world coordinates.
    ///
    /// # Errors
    /// If the device fails.
    pub fn read_mesh(&self) -> Result<Mesh> {
        let (positions, triangles) = self.read_arrays()?;
        mesh_of(positions, triangles)
    }

    fn read_arrays(&self) -> Result<(Vec<DVec3>, Vec<[u32; 3]>)> {
        let mut positions = Vec::with_capacity(self.pieces.iter().map(|p| p.vertices).sum());
        let mut triangles = Vec::with_capacity(self.triangle_count());
        let world_from_index = self.grid.world_from_index();
        let in_world = |p: &Vec3| world_from_index.transform_point3(p.as_dvec3());
        // New memory is dear, so everything passes through one small buffer.
        let staging = self.gpu.staging(12 * READ_AT_ONCE as u64);
        let read = |buffer, count: usize, take: &mut dyn FnMut(&[u8])| {
            (0..count).step_by(READ_AT_ONCE).try_for_each(|first| {
                let (from, bytes) = (12 * first as u64, 12 * READ_AT_ONCE.min(count - first));
                (self.gpu)
                    .submit(|e| e.copy_buffer_to_buffer(buffer, from, &staging, 0, bytes as u64));
                (self.gpu.mapped(&staging, |all| take(&all[..bytes]))).map(|()| staging.unmap())
            })
        };
        for piece in &self.pieces {
            read(&piece.positions, piece.vertices, &mut |bytes| {
                positions.extend(bytemuck::cast_slice(bytes).iter().map(in_world));
            })?;
            read(&piece.indices, piece.triangles, &mut |bytes| {
                triangles.extend_from_slice(bytemuck::cast_slice(bytes));
            })?;
        }
        Ok((positions, triangles))
    }
}

/// The buffers that the slabs use in turn.
struct March<'a> {
    gpu: &'a Gpu,
    voxels: &'a Voxels,
    slab: Slab,
    most_layers: u32,
    table: wgpu::Buffer,
    signs: wgpu::Buffer,
    firsts: wgpu::Buffer,
    crossed: wgpu::Buffer,
    scan: Scan,
    tally: wgpu::Buffer,
}

impl<'a> March<'a> {
    fn new(gpu: &'a Gpu, voxels: &'a Voxels) -> Self {
        static TABLE: LazyLock<Vec<u32>> = LazyLock::new(table::table);
        let (grid, dims) = (voxels.grid(), voxels.grid().dims());
        // Vertices must stay apart in a file of single precision too, however far out the grid is.
        let farthest = grid.corners().map(|corner| corner.abs().max_element());
        let rounding = farthest.into_iter().fold(0.0, f64::max) * f64::from(f32::EPSILON);
        let inset = 4.0 * rounding / grid.spacing().min_element();
        let slab = Slab {
            dims,
            iso: voxels.iso(),
            words: (dims.x + 1).div_ceil(OWNED),
            rows: dims.y + 2,
            mirrored: (grid.world_from_index().matrix3.determinant() < 0.0).into(),
            inset: inset.clamp(INSET, 0.05) as f32,
            ..Slab::default()
        };
        let layer = (slab.words * slab.rows) as usize;
        let layers = (scratch_bytes(gpu) / 16 / layer).clamp(2, dims.z as usize + 2) - 1;
        let words = (layers + 1) * layer;
        Self {
            gpu,
            voxels,
            slab: Slab {
                capacity: words as u32,
                ..slab
            },
            most_layers: layers as u32,
            table: gpu.table("cases", &TABLE),
            // The word after the last is in a row outside the grid, so it stays zero.
            signs: scratch(gpu, "signs", 4 * (words + layer + 1)),
            firsts: scratch(gpu, "first vertices", 16 * words),
            crossed: scratch(gpu, "crossed words", 4 * words),
            scan: Scan::new(gpu, words as u32),
            tally: scratch(gpu, "tally", 16),
        }
    }

    fn kernel(&self, entry: &'static str, output: Option<&Piece>) -> Kernel {
        self.variant(entry, 0, output)
    }

    /// Appends a kernel over the crossed words without an ambiguous face, and over those with one.
    fn push_both(&self, stages: &mut Stages, entry: &'static str, output: Option<&Piece>) {
        for (ambiguous, words) in (0..).zip(self.slab.crossed.to_array()) {
            stages.push(words as usize, || self.variant(entry, ambiguous, output));
        }
    }

    fn variant(&self, entry: &'static str, ambiguous: u32, output: Option<&Piece>) -> Kernel {
        let gpu = self.gpu;
        let (slab, none) = (gpu.uniform("slab", &self.slab), scratch(gpu, "none", 0));
        let bindings = [
            Binding::Uniform(&slab),
            Binding::Load(self.voxels.texture()),
            Binding::Read(&self.table),
            Binding::Write(&self.signs),
            Binding::Write(&self.firsts),
            Binding::Write(&self.crossed),
            Binding::Write(&self.scan.buffer),
            Binding::Write(&self.tally),
            Binding::Write(output.map_or(&none, |piece| &piece.positions)),
            Binding::Write(output.map_or(&none, |piece| &piece.indices)),
        ];
        gpu.kernel(
            wgsl!("kernels/convert/march.wgsl"),
            entry,
            &[("AMBIGUOUS", ambiguous)],
            &bindings,
        )
    }

    /// The vertices and triangles of the slab.
    fn count(&mut self) -> Result<[usize; 2]> {
        let (gpu, layer) = (self.gpu, (self.slab.words * self.slab.rows) as usize);
        let words = (self.slab.layers as usize + 1) * layer;
        let mut stages = Stages::default();
        stages.push(words + layer, || self.kernel("find_signs", None));
        stages.push(words, || self.kernel("find_crossed", None));
        gpu.submit(|encoder| {
            encoder.clear_buffer(&self.tally, 0, None);
            encoder.clear_buffer(&self.firsts, 0, None);
            stages.encode(encoder, "marching cubes: signs");
        });
        self.slab.crossed = gpu.read(&self.tally, 1)?[0];

        let mut stages = Stages::default();
        self.push_both(&mut stages, "count_output", None);
        stages.push(Scan::blocks(words), || self.kernel("sum_output", None));
        self.scan.finish(gpu, words as u32, &mut stages);
        stages.push(1, || self.kernel("tally_output", None));
        gpu.submit(|encoder| stages.encode(encoder, "marching cubes: count"));
        let tally = gpu.read::<u32>(&self.tally, 4)?;
        Ok([tally[2] as usize, tally[3] as usize])
    }

    /// Writes the slab that was counted last.
    fn emit(&self, vertices: usize, triangles: usize) -> Piece {
        let piece = Piece {
            positions: scratch(self.gpu, "positions", 12 * vertices),
            indices: scratch(self.gpu, "indices", 12 * triangles),
            vertices,
            triangles,
        };
        let mut stages = Stages::default();
        let crossed = self.slab.crossed.element_sum() as usize;
        stages.push(crossed, || self.kernel("place_vertices", Some(&piece)));
        self.push_both(&mut stages, "join_triangles", Some(&piece));
        (self.gpu).submit(|encoder| stages.encode(encoder, "marching cubes: emit"));
        piece
    }
}
