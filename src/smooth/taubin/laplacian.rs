//! The discrete Laplacian as a table of neighbours and weights, and the passes that use it.

use glam::Vec4;

use super::rings::{Rings, Seams, cotangents};
use super::{Filter, Hold, SmoothOptions, Weights};
use crate::Result;
use crate::gpu::Binding::Uniform;
use crate::gpu::{Gpu, Kernel, Stages};
use crate::mesh::Mesh;
use crate::smooth::array::Array;
use crate::smooth::rows::Entry;

/// `PINNED` of the kernel.
const PINNED: u32 = 1 << 31;

/// Neighbours in a vertex's own two texels.
const INLINE: usize = 6;

/// lavapipe ends an invocation after 65,535 rounds of its loops, and a round takes four neighbours.
/// The hub of a larger fan moves towards an even sample of its ring.
const MAX_NEIGHBORS: usize = 200_000;

shared_struct!(
    "kernels/smooth/taubin.wgsl",
    pub(super) struct Sweep {
        factor: f32,
        count: u32,
        skip: u32,
    }
);

impl Sweep {
    /// For the kernels that only copy.
    pub fn over(count: usize) -> Self {
        Self {
            count: count as u32,
            ..Self::default()
        }
    }

    pub fn shrinking(filter: &Filter, count: usize) -> Self {
        Self {
            factor: filter.lambda as f32,
            ..Self::over(count)
        }
    }

    /// Pins take part in the first pass and only miss this one. Held through both, they would end
    /// up on the tips of cones.
    pub fn growing(filter: &Filter, count: usize) -> Self {
        Self {
            factor: filter.mu as f32,
            skip: PINNED,
            ..Self::over(count)
        }
    }
}

/// What the boundaries and lines through a vertex leave it free to do.
#[derive(Clone, Copy)]
enum Freedom {
    Free,
    /// A line ends here, so it stays.
    End(u32),
    Between(u32, u32),
    Fixed,
}

impl Freedom {
    fn join(&mut self, other: u32, hold: Hold) {
        *self = match (hold, *self) {
            (Hold::Slide, Self::Free) => Self::End(other),
            (Hold::Slide, Self::End(first)) if first != other => Self::Between(first, other),
            (Hold::Slide, Self::End(_)) => *self,
            (Hold::Slide, Self::Between(a, b)) if a == other || b == other => *self,
            _ => Self::Fixed,
        };
    }
}

/// The kernel's `rings` and `weights`.
pub(in crate::smooth) struct Laplacian {
    table: Vec<[u32; 4]>,
    rings: Array,
    weights: Option<Array>,
    /// The vertices with more than [`INLINE`] neighbours.
    wide: Array,
}

impl Laplacian {
    /// With even weights and sliding boundaries.
    pub fn plain(gpu: &Gpu, mesh: &Mesh, rings: &Rings) -> Result<Self> {
        let options = SmoothOptions {
            boundary: Hold::Slide,
            ..SmoothOptions::default()
        };
        Self::new(gpu, mesh, rings, &Seams::default(), &options)
    }

    pub(super) fn new(
        gpu: &Gpu,
        mesh: &Mesh,
        rings: &Rings,
        seams: &Seams,
        options: &SmoothOptions,
    ) -> Result<Self> {
        let positions = mesh.positions();
        let mut freedoms = vec![Freedom::Free; positions.len()];
        for line in &options.lines {
            let [a, b] = line.map(|vertex| seams.leader(vertex));
            if a != b {
                freedoms[a as usize].join(b, options.line_hold);
                freedoms[b as usize].join(a, options.line_hold);
            }
        }
        let cotangents = (options.weights == Weights::Cotangent).then(|| cotangents(mesh, seams));
        let mut packer = Packer::new(positions.len(), cotangents.is_some());
        let mut ring = Vec::new();
        for (vertex, mut freedom) in (0..).zip(freedoms) {
            for other in rings.along_rim(vertex) {
                freedom.join(other, options.boundary);
            }
            ring.clear();
            match (freedom, &cotangents) {
                (Freedom::End(_) | Freedom::Fixed, _) => {}
                (Freedom::Between(a, b), _) => {
                    // The nearer counts for more, so that a straight line stays as it is spaced.
                    let gap = |v: u32| positions[v as usize].distance(positions[vertex as usize]);
                    ring.extend([
                        (a, gap(b) + f64::MIN_POSITIVE),
                        (b, gap(a) + f64::MIN_POSITIVE),
                    ]);
                }
                (Freedom::Free, cotangents) => {
                    // Negative weights would make the filter unstable.
                    let weighted = cotangents.iter().flat_map(|all| &all[vertex as usize]);
                    ring.extend(weighted.filter(|entry| entry.1 > 1e-9));
                    if ring.is_empty() {
                        ring.extend(rings.of(vertex).map(|other| (other, 1.0)));
                    }
                }
            }
            if ring.len() > MAX_NEIGHBORS {
                let step = ring.len().div_ceil(MAX_NEIGHBORS);
                ring = ring.into_iter().step_by(step).collect();
            }
            packer.add(vertex, &ring);
        }
        for &pin in &options.pinned {
            packer.table[2 * seams.leader(pin) as usize + 1][3] |= PINNED;
        }
        let weights = (packer.weights).map(|weights| Array::of_floats(gpu, "weights", &weights));
        Ok(Self {
            rings: Array::of_words(gpu, "neighbours", &packer.table)?,
            weights: weights.transpose()?,
            table: packer.table,
            wide: Array::of_words(gpu, "wide vertices", &packer.wide)?,
        })
    }

    /// The vertices that a pass reads to move this one, some more than once.
    pub(super) fn reads(&self, vertex: u32) -> impl Iterator<Item = u32> {
        let at = 2 * vertex as usize;
        let [fifth, sixth, start, count] = self.table[at + 1];
        let more = ((count & !PINNED) as usize).saturating_sub(INLINE);
        let more = &self.table[start as usize..].as_flattened()[..more];
        (self.table[at].into_iter().chain([fifth, sixth])).chain(more.iter().copied())
    }

    /// Binds an entry point to its `source` and `result`, and then to `list` and `before`.
    pub(super) fn kernel(
        &self,
        gpu: &Gpu,
        entry: &'static str,
        sweep: Sweep,
        [source, result]: [&Array; 2],
        more: &[&Array],
    ) -> Kernel {
        let sweep = gpu.uniform("sweep", &sweep);
        let mut bindings = vec![
            Uniform(&sweep),
            self.rings.load(),
            self.weights.as_ref().unwrap_or(source).load(),
            source.load(),
            result.store(),
        ];
        bindings.extend(more.iter().map(|array| array.load()));
        let overrides = [("WEIGHTED", u32::from(self.weights.is_some()))];
        let source = wgsl!("kernels/smooth/taubin.wgsl");
        gpu.kernel(source, entry, &overrides, &bindings)
    }

    /// Appends a pair of passes over every vertex. `from` and `to` may be the same array.
    pub fn push_pair(
        &self,
        gpu: &Gpu,
        stages: &mut Stages,
        filter: &Filter,
        [from, through, to]: [&Array; 3],
    ) {
        let count = from.len();
        for (sweep, arrays) in [
            (Sweep::shrinking(filter, count), [from, through]),
            (Sweep::growing(filter, count), [through, to]),
        ] {
            stages.push(count, || self.kernel(gpu, "relax", sweep, arrays, &[]));
            stages.push(self.wide.len(), || {
                let count = self.wide.len() as u32;
                self.kernel(
                    gpu,
                    "relax_listed",
                    Sweep { count, ..sweep },
                    arrays,
                    &[&self.wide],
                )
            });
        }
    }

    /// About how many texels a pair of passes loads.
    pub fn loads(&self) -> usize {
        10 * self.table.len()
    }
}

/// Lays rings out as the kernel reads them.
struct Packer {
    table: Vec<[u32; 4]>,
    weights: Option<Vec<Vec4>>,
    wide: Vec<[u32; 4]>,
}

impl Packer {
    fn new(vertices: usize, weighted: bool) -> Self {
        Self {
            table: vec![[0; 4]; 2 * vertices],
            weights: weighted.then(|| vec![Vec4::ZERO; 2 * vertices]),
            wide: Vec::new(),
        }
    }

    fn add(&mut self, vertex: u32, ring: &[Entry]) {
        let (head, start) = (2 * vertex as usize, self.table.len());
        let end = start + ring.len().saturating_sub(INLINE).div_ceil(4);
        self.wide.extend((end > start).then_some([vertex, 0, 0, 0]));
        self.table[head] = [vertex; 4];
        self.table[head + 1] = [vertex, vertex, start as u32, ring.len() as u32];
        self.table.resize(end, [vertex; 4]);
        let slot = |i: usize| match i {
            ..INLINE => 4 * head + i,
            _ => 4 * start + i - INLINE,
        };
        let words = self.table.as_flattened_mut();
        for (i, entry) in ring.iter().enumerate() {
            words[slot(i)] = entry.0;
        }
        if let Some(weights) = &mut self.weights {
            weights.resize(end, Vec4::ZERO);
            let total: f64 = ring.iter().map(|entry| entry.1).sum();
            for (i, entry) in ring.iter().enumerate() {
                weights[slot(i) / 4][slot(i) % 4] = (entry.1 / total) as f32;
            }
        }
    }
}
