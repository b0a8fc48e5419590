//! Taubin's filter over a resident mesh.

mod filter;
mod laplacian;
mod marks;
mod normals;
mod rings;

use glam::{DVec3, Vec4};

pub use filter::Filter;
pub(super) use laplacian::Laplacian;
use laplacian::Sweep;
pub use marks::Marks;
pub(super) use rings::Rings;
use rings::Seams;

use super::array::{Array, Frame, repeat};
use crate::gpu::{Gpu, Stages};
use crate::mesh::edit::Set;
use crate::mesh::{Mesh, VertexId};
use crate::{Error, Result, Watch};

/// How much each neighbour counts in a vertex's mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Weights {
    /// All alike, which also evens out the spacing of the vertices.
    #[default]
    Uniform,
    /// By the cotangents of the mesh as it was given, so that vertices hardly drift along the
    /// surface. Negative weights count as zero.
    Cotangent,
}

/// What becomes of the vertices of a boundary or a feature line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[doc(alias = "boundary condition")]
pub enum Hold {
    /// They stay where they are.
    #[default]
    Fixed,
    /// They are smoothed as a curve, which the surface does not pull on. Ends and junctions stay.
    Slide,
}

/// What a [`Smoother`] is built with.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SmoothOptions {
    /// How neighbours count.
    pub weights: Weights,
    /// What becomes of boundaries.
    pub boundary: Hold,
    /// Vertices that stay, and that the surface passes smoothly through.
    pub pinned: Vec<VertexId>,
    /// The edges of feature lines, along which the surface may keep a crease.
    pub lines: Vec<[VertexId; 2]>,
    /// What becomes of those lines.
    pub line_hold: Hold,
}

/// A mesh's positions and neighbours on the GPU.
///
/// Boundary vertices that lie in exactly one place move as one, so seams do not open. A vertex that
/// does not move keeps its position to the last bit.
pub struct Smoother {
    gpu: Gpu,
    laplacian: Laplacian,
    seams: Seams,
    frame: Frame,
    /// The positions as they were given. The GPU's rounded ones say only how far each has moved.
    given: Vec<DVec3>,
    points: Array,
    /// The positions between the two passes of a pair.
    halfway: Array,
}

impl Smoother {
    /// The most vertices in a mesh.
    const MAX_VERTICES: usize = 1 << 24;

    /// Finds the neighbours and uploads the mesh.
    ///
    /// # Errors
    /// If the options name a vertex that is not there, or the mesh is over a limit.
    pub fn new(gpu: &Gpu, mesh: &Mesh, options: &SmoothOptions) -> Result<Self> {
        let (given, most) = (mesh.positions(), Self::MAX_VERTICES);
        if given.len() > most {
            return Err(Error::Limit(format!(
                "a mesh to smooth has at most {most} vertices, not {}",
                given.len()
            )));
        }
        for &vertex in options.pinned.iter().chain(options.lines.as_flattened()) {
            check_vertex(vertex, given.len())?;
        }
        let (frame, (seams, rings)) =
            rayon::join(|| Frame::around(mesh.bounds()), || Seams::close(mesh));
        let frame = frame?;
        let (laplacian, local) = rayon::join(
            || Laplacian::new(gpu, mesh, &rings, &seams, options),
            || Vec::from_iter(given.iter().map(|&position| frame.local(position))),
        );
        Ok(Self {
            gpu: gpu.clone(),
            laplacian: laplacian?,
            seams,
            frame,
            given: given.to_vec(),
            points: Array::of_floats(gpu, "positions", &local)?,
            halfway: Array::zeros(gpu, "positions", given.len())?,
        })
    }

    /// Smooths the whole mesh. Nothing is read back.
    ///
    /// # Errors
    /// As [`Filter::check`], or if the watch cancels. The positions are then as they were.
    pub fn smooth(&mut self, filter: &Filter, watch: Watch<'_>) -> Result<()> {
        filter.check()?;
        let Self { gpu, points, .. } = &*self;
        let saved = Array::zeros(gpu, "positions", points.len())?;
        points.copy_to(gpu, &saved);
        let mut pair = Stages::default();
        (self.laplacian).push_pair(gpu, &mut pair, filter, [points, &self.halfway, points]);
        let loads = self.laplacian.loads();
        repeat(gpu, (&pair, "smooth"), loads, filter.iterations, watch)
            .inspect_err(|_| saved.copy_to(gpu, points))
    }

    /// Smooths some vertices, at a cost that depends on their number alone. In each pair of passes
    /// a vertex goes its weight's share, from 0 to 1, of the way that the filter would take it.
    ///
    /// Returns where they now are, each once and with the vertices that share a seam with them.
    ///
    /// # Errors
    /// As [`Self::smooth`], or if a vertex or a weight is out of range.
    pub fn dab(
        &mut self,
        brush: &[(VertexId, f64)],
        filter: &Filter,
        watch: Watch<'_>,
    ) -> Result<Vec<(VertexId, DVec3)>> {
        filter.check()?;
        let mut items = Vec::with_capacity(2 * brush.len());
        for &(vertex, weight) in brush {
            check_vertex(vertex, self.given.len())?;
            if !(0.0..=1.0).contains(&weight) {
                return Err(Error::Invalid(format!(
                    "the weight of vertex {} is {weight}, and not from 0 to 1",
                    vertex.0
                )));
            }
            let share = (weight.abs() as f32).to_bits();
            items.push([self.seams.leader(vertex), share, 0, 0]);
        }
        // Of two weights for one vertex the greater counts.
        items.sort_unstable_by_key(|item| (item[0], !item[1]));
        items.dedup_by_key(|item| item[0]);
        // The second pass reads what the first made of the ring around the brush.
        let count = items.len();
        let mut listed: Set<_> = items.iter().map(|item| item[0]).collect();
        for i in 0..count {
            let around = self.laplacian.reads(items[i][0]);
            items.extend(around.filter(|&v| listed.insert(v)).map(|v| [v, 0, 0, 0]));
        }

        let Self {
            gpu,
            laplacian,
            points,
            halfway,
            ..
        } = &*self;
        let list = &Array::of_words(gpu, "brush", &items)?;
        let (saved, moved) = (
            &Array::zeros(gpu, "dab", count)?,
            &Array::zeros(gpu, "dab", count)?,
        );
        self.copy("gather", count, [points, saved], list);
        let mut pair = Stages::default();
        pair.push(items.len(), || {
            let sweep = Sweep::shrinking(filter, items.len());
            laplacian.kernel(gpu, "relax_listed", sweep, [points, halfway], &[list])
        });
        pair.push(count, || {
            let (sweep, arrays) = (Sweep::growing(filter, count), [halfway, moved]);
            laplacian.kernel(gpu, "blend_listed", sweep, arrays, &[list, points])
        });
        pair.push(count, || {
            laplacian.kernel(gpu, "scatter", Sweep::over(count), [moved, points], &[list])
        });
        let outcome = if filter.iterations > 0 { moved } else { saved };
        let locals = repeat(
            gpu,
            (&pair, "dab"),
            24 * items.len(),
            filter.iterations,
            watch,
        )
        .and_then(|()| outcome.read(gpu))
        .inspect_err(|_| self.copy("scatter", count, [saved, points], list))?;
        let groups = items.iter().zip(locals).flat_map(|(item, local)| {
            let position = self.position(item[0], local);
            self.seams.group(item[0]).map(move |v| (v, position))
        });
        Ok(groups.collect())
    }

    /// Puts some vertices somewhere, as undoing a dab does, at a cost that depends on their number.
    ///
    /// # Errors
    /// If a vertex is out of range, or a position is not within a million times the mesh's size.
    pub fn set_positions(&mut self, moves: &[(VertexId, DVec3)]) -> Result<()> {
        for &(vertex, position) in moves {
            check_vertex(vertex, self.given.len())?;
            let name = format_args!("the position of vertex {}", vertex.0);
            self.frame.check(position - self.frame.origin, name)?;
        }
        // The last mention of a vertex counts.
        let (mut seen, mut items, mut locals) = (Set::default(), Vec::new(), Vec::new());
        for &(vertex, position) in moves.iter().rev() {
            let leader = self.seams.leader(vertex);
            if seen.insert(leader) {
                self.given[leader as usize] = position;
                items.push([leader, 0, 0, 0]);
                locals.push(self.frame.local(position));
            }
        }
        let list = Array::of_words(&self.gpu, "moves", &items)?;
        let locals = Array::of_floats(&self.gpu, "moves", &locals)?;
        self.copy("scatter", items.len(), [&locals, &self.points], &list);
        Ok(())
    }

    /// Reads every position back.
    ///
    /// # Errors
    /// If the device fails, or unstable filters have made the positions overflow.
    pub fn read_positions(&self) -> Result<Vec<DVec3>> {
        let locals = self.points.read(&self.gpu)?;
        let leaders = (0..locals.len() as u32).map(|v| self.seams.leader(VertexId(v)));
        Ok((leaders.map(|v| self.position(v, locals[v as usize]))).collect())
    }

    /// The mesh that this was built from, with the present positions. If it has normals they are
    /// worked out anew, and its hard edges stay hard.
    ///
    /// # Errors
    /// As [`Self::read_positions`], or if `original` has another number of vertices.
    pub fn apply(&self, original: &Mesh) -> Result<Mesh> {
        let mut mesh = original.clone();
        mesh.set_positions(self.read_positions()?)?;
        let renew = |old| normals::renewed(&mesh, old, &self.seams);
        mesh.set_normals(original.normals().map(renew))?;
        Ok(mesh)
    }

    fn position(&self, leader: u32, local: Vec4) -> DVec3 {
        let given = self.given[leader as usize];
        given + self.frame.vector(local - self.frame.local(given))
    }

    /// Runs `gather` or `scatter` for the first `count` vertices of a list.
    fn copy(&self, entry: &'static str, count: usize, arrays: [&Array; 2], list: &Array) {
        let mut stages = Stages::default();
        stages.push(count, || {
            (self.laplacian).kernel(&self.gpu, entry, Sweep::over(count), arrays, &[list])
        });
        self.gpu.submit(|encoder| stages.encode(encoder, entry));
    }
}

impl std::fmt::Debug for Smoother {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Smoother({} vertices)", self.given.len())
    }
}

fn check_vertex(vertex: VertexId, count: usize) -> Result<()> {
    if vertex.index() < count {
        return Ok(());
    }
    Err(Error::Invalid(format!(
        "there is no vertex {}: the mesh has {count}, counted from 0",
        vertex.0
    )))
}
