//! A lattice's real surface as a grid of samples, and their Jacobian by its vertices.
//!
//! Rounding is not linear: handles are laid into tangent planes and shortened. So the derivatives
//! are differences of what the kernels themselves give. Vertices that shape no face in common are
//! nudged together, so that about a hundred roundings do for a lattice of any size.

use std::ops::Range;

use glam::{DVec3, Vec2, Vec3, Vec3A, Vec4};

use super::shell::{NONE, Rank, Shell, mark};
use crate::gpu::Binding::{Read, Write};
use crate::gpu::{Gpu, Paint, Stages, Vertex};
use crate::lattice::{Lattice, Surface, Uniform};
use crate::mesh::Attribute;
use crate::{Error, Result};

/// The most bytes of differences that are read back at once.
const READ_BYTES: usize = 32 << 20;

shared_struct!(
    "kernels/fit/heights.wgsl",
    /// One direction at one sample: a row of the least-squares problem.
    pub(super) struct Projection {
        pub rest: Vec3,
        pub vertex: u32,
        pub direction: Vec3,
        _padding: u32,
    }
);

/// The rows of one face, and the lattice vertices that move them.
pub(super) struct Block {
    pub rows: Range<usize>,
    pub support: Vec<usize>,
}

/// What a row measures.
#[derive(Clone, Copy)]
pub(super) struct Row {
    pub sample: usize,
    pub hold: Hold,
}

/// What a row holds its sample to.
#[derive(Clone, Copy)]
pub(super) enum Hold {
    /// The target, along the normal.
    Surface,
    /// The nearest line, from the side of the lattice edge with these ends.
    Line([usize; 2]),
    /// A point at which features end or meet, or that is locked, along one axis.
    Point(DVec3, Vec3),
}

pub(super) struct Samples {
    gpu: Gpu,
    surface: Surface,
    uniform: Uniform,
    pub triangles: Vec<[u32; 3]>,
    pub face_of_triangle: Vec<u32>,
    pub rows: Vec<Row>,
    pub blocks: Vec<Block>,
    /// For each lattice vertex, the set that it is nudged with.
    sets: Vec<usize>,
}

impl Samples {
    /// `faces` are those of `lattice`, as half-edges of `shell`.
    pub fn new(
        gpu: &Gpu,
        lattice: &Lattice,
        shell: &Shell,
        faces: &[Vec<u32>],
        div: u32,
    ) -> Result<Self> {
        // Paint says where each sample lies. It would double every vertex on an edge, so it goes on
        // a second surface, whose triangles come in the same order.
        let mut labelled = lattice.mesh().clone();
        let per_corner = |index: fn(usize, usize) -> usize| {
            let each = faces.iter().enumerate();
            each.flat_map(|(f, face)| (0..face.len()).map(move |i| index(f, i) as u32))
                .collect()
        };
        labelled.set_uvs(Some(Attribute::PerCorner {
            values: (0..faces.len()).map(|f| Vec2::splat(f as f32)).collect(),
            indices: per_corner(|face, _| face),
        }))?;
        labelled.set_colors(Some(Attribute::PerCorner {
            values: Vec4::AXES.into(),
            indices: per_corner(|_, corner| corner),
        }))?;
        let labels = Uniform::new(&Surface::new(gpu, &labelled.into())?, div)?;
        let surface = Surface::new(gpu, lattice)?;
        let uniform = Uniform::new(&surface, div)?;
        let ([draw], [label_draw]) = (uniform.draws(), labels.draws()) else {
            return Err(Error::Limit(
                "the lattice is too large to fit on this device".into(),
            ));
        };
        let count = uniform.triangle_count() as usize;
        let triangles: Vec<[u32; 3]> = gpu.read(&draw.indices, count)?;
        let label_indices: Vec<u32> = gpu.read(&label_draw.indices, 3 * count)?;
        let paint = label_draw.paint.as_ref().expect("the labels are paint");
        let paint: Vec<Paint> = gpu.read(paint, labels.vertex_count() as usize)?;
        let face_at = |label: u32| paint[label as usize].uv.x.round() as u32;

        let mut rows_of_faces = vec![Vec::new(); faces.len()];
        let mut seen = vec![false; uniform.vertex_count() as usize];
        for (&sample, &label) in triangles.as_flattened().iter().zip(&label_indices) {
            let (sample, face) = (sample as usize, face_at(label) as usize);
            if std::mem::replace(&mut seen[sample], true) {
                continue;
            }
            let mut push = |hold| rows_of_faces[face].push(Row { sample, hold });
            push(Hold::Surface);
            let (shares, sides) = (paint[label as usize].color, &faces[face]);
            for (i, &h) in sides.iter().enumerate() {
                let is_end = |corner: usize| corner == i || corner == (i + 1) % sides.len();
                if shell.has(h, mark::LINE) && (0..4).all(|c| is_end(c) || shares[c] == 0) {
                    push(Hold::Line([shell.origin(h), shell.target(h)]));
                }
                let node = &shell.nodes[shell.origin(h)];
                let is_fixed = shares[i] == u8::MAX && node.rank >= Rank::Junction;
                if is_fixed && !shell.along(shell.origin(h), mark::FEATURE).is_empty() {
                    for axis in Vec3::AXES {
                        push(Hold::Point(node.position, axis));
                    }
                }
            }
        }
        let mut rows = Vec::new();
        let block = |(own, support): (Vec<Row>, _)| {
            let first = rows.len();
            rows.extend(own);
            let rows = first..rows.len();
            Block { rows, support }
        };
        let blocks = rows_of_faces.into_iter().zip(supports(shell, faces));
        let blocks: Vec<_> = blocks.map(block).collect();
        Ok(Self {
            gpu: gpu.clone(),
            surface,
            triangles,
            face_of_triangle: label_indices
                .iter()
                .step_by(3)
                .map(|&l| face_at(l))
                .collect(),
            rows,
            sets: independent_sets(&blocks, shell.nodes.len()),
            blocks,
            uniform,
        })
    }

    /// The samples on the GPU, as they were last rounded.
    pub fn buffer(&self) -> &wgpu::Buffer {
        &self.uniform.draws()[0].vertices
    }

    fn round(
        &self,
        positions: &[DVec3],
        then: impl FnOnce(&mut wgpu::CommandEncoder),
    ) -> Result<()> {
        self.surface.set_positions(positions)?;
        self.gpu.submit(|encoder| {
            self.surface.round(encoder);
            self.uniform.tessellate(encoder);
            then(encoder);
        });
        Ok(())
    }

    /// The samples when the lattice's vertices are at `positions`.
    pub fn at(&self, positions: &[DVec3]) -> Result<Vec<Vertex>> {
        self.round(positions, |_| {})?;
        (self.gpu).read(self.buffer(), self.uniform.vertex_count() as usize)
    }

    /// Each row's projection on the given samples.
    pub fn projections(&self, positions: &[DVec3], samples: &[Vertex]) -> Vec<Projection> {
        let projection = |row: &Row| {
            let Vertex { position, normal } = samples[row.sample];
            let direction = match row.hold {
                Hold::Surface => normal,
                Hold::Line([a, b]) => (positions[b] - positions[a]).as_vec3().cross(normal),
                Hold::Point(_, axis) => axis,
            };
            Projection {
                rest: position,
                vertex: row.sample as u32,
                direction: direction.normalize_or_zero(),
                _padding: 0,
            }
        };
        self.rows.iter().map(projection).collect()
    }

    /// For each block, row after row, the gradient of the row's projection by each vertex of the support.
    pub fn gradients(
        &self,
        positions: &[DVec3],
        nudges: &[f64],
        projections: &[Projection],
    ) -> Result<Vec<Vec<Vec3A>>> {
        let (gpu, rows, none) = (&self.gpu, projections.len(), wgpu::BufferUsages::empty());
        let set_count = self.sets.iter().max().map_or(0, |last| last + 1);
        let at_once = (READ_BYTES / (12 * rows)).clamp(1, set_count);
        let moves = gpu.zeroed("moves", 4 * rows as u64, none);
        let gathered = gpu.zeroed("differences", (12 * rows * at_once) as u64, none);
        let (table, mut stages) = (gpu.table("projections", projections), Stages::default());
        let bindings = [Read(&table), Read(self.buffer()), Write(&moves)];
        stages.push(rows, || {
            gpu.kernel(wgsl!("kernels/fit/heights.wgsl"), "heights", &[], &bindings)
        });

        let zeros = |block: &Block| vec![Vec3A::ZERO; block.rows.len() * block.support.len()];
        let mut gradients: Vec<_> = self.blocks.iter().map(zeros).collect();
        for first in (0..set_count).step_by(at_once) {
            let sets = first..set_count.min(first + at_once);
            for pass in 0..3 * sets.len() {
                let mut nudged = positions.to_vec();
                for vertex in (0..nudged.len()).filter(|&v| self.sets[v] == first + pass / 3) {
                    nudged[vertex][pass % 3] += nudges[vertex];
                }
                self.round(&nudged, |encoder| {
                    stages.encode(encoder, "heights");
                    let offset = (4 * rows * pass) as u64;
                    encoder.copy_buffer_to_buffer(&moves, 0, &gathered, offset, moves.size());
                })?;
            }
            let moved: Vec<f32> = gpu.read(&gathered, 3 * rows * sets.len())?;
            for (block, gradients) in self.blocks.iter().zip(&mut gradients) {
                let slots = block.support.iter().enumerate();
                for (slot, &vertex) in slots.filter(|slot| sets.contains(&self.sets[*slot.1])) {
                    let start = 3 * rows * (self.sets[vertex] - first) + block.rows.start;
                    let scale = nudges[vertex].recip() as f32;
                    for i in 0..block.rows.len() {
                        let at = start + i;
                        let change = Vec3A::new(moved[at], moved[at + rows], moved[at + 2 * rows]);
                        gradients[i * block.support.len() + slot] = change * scale;
                    }
                }
            }
        }
        Ok(gradients)
    }
}

/// For each face, the vertices of all faces that touch it.
fn supports(shell: &Shell, faces: &[Vec<u32>]) -> Vec<Vec<usize>> {
    let mut rings = vec![Vec::new(); shell.nodes.len()];
    for face in faces {
        for &h in face {
            rings[shell.origin(h)].extend(face.iter().map(|&h| shell.origin(h)));
        }
    }
    let support = |face: &Vec<u32>| {
        let rings = face.iter().flat_map(|&h| &rings[shell.origin(h)]);
        let mut support: Vec<_> = rings.copied().collect();
        support.sort_unstable();
        support.dedup();
        support
    };
    faces.iter().map(support).collect()
}

/// Numbers the vertices, as low as a greedy choice can, so that no support holds a number twice.
fn independent_sets(blocks: &[Block], vertex_count: usize) -> Vec<usize> {
    let mut moved = vec![Vec::new(); vertex_count];
    for block in blocks {
        block.support.iter().for_each(|&v| moved[v].push(block));
    }
    let mut order: Vec<_> = (0..vertex_count).collect();
    order.sort_by_key(|&vertex| std::cmp::Reverse(moved[vertex].len()));
    let mut sets = vec![vertex_count; vertex_count];
    let mut barred_for = vec![NONE as usize; vertex_count + 1];
    for vertex in order {
        for &other in moved[vertex].iter().flat_map(|block| &block.support) {
            barred_for[sets[other]] = vertex;
        }
        sets[vertex] = barred_for.iter().take_while(|&&v| v == vertex).count();
    }
    sets
}
