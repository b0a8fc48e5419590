//! Tessellation with the same number of segments on every lattice edge.
//!
//! Indices and paint depend on topology alone and are written once. A frame is then one dispatch
//! for each draw, in which every tile writes the vertices that it owns, and a second one only if
//! there are seams.

mod export;
mod grid;
mod layout;

use std::ops::Range;

use super::part::Part;
use super::{Surface, coarse};
use crate::gpu::{Draw, Lines, Stages};
use crate::mesh::{FaceId, Mesh};
use crate::{Error, Result};
pub(super) use export::{Weld, WeldKey};
pub(super) use layout::Run;

/// The most segments on an edge. A quad's grid then still fits one draw.
const MAX_DIV: u32 = 1024;

/// The most triangles in all draws together: 2.4 GB of GPU memory.
const MAX_TRIANGLES: u64 = 100_000_000;

/// One draw, and what the CPU knows of its vertices.
pub(super) struct Batch {
    pub draw: Draw,
    pub vertex_count: usize,
    pub index_count: usize,
    /// The GPU memory of the tables that its kernels read each frame.
    pub table_bytes: u64,
    /// The vertices along each lattice edge.
    pub outline: Vec<Run>,
    /// The vertices that may have copies, here or in another batch.
    pub welds: Vec<Weld>,
}

/// A [`Surface`] as welded, indexed triangles of even density.
///
/// A vertex is doubled only where normals or paint jump, or where one draw ends and the next
/// begins. Its copies have equal positions, bit for bit.
pub struct Uniform {
    surface: Surface,
    div: u32,
    batches: Vec<Batch>,
    draws: Vec<Draw>,
    stages: Stages,
}

impl Uniform {
    /// Builds the index buffers for `div` segments on each lattice edge, raised to an even number
    /// if some face is no quad. 0 gives the lattice itself and 1 its surface vertices.
    ///
    /// # Errors
    /// [`Error::Limit`] above 1,024 segments or 100 million triangles.
    pub fn new(surface: &Surface, div: u32) -> Result<Self> {
        let resident = &*surface.0;
        if div > MAX_DIV {
            let cause = format!("an edge has at most {MAX_DIV} divisions, not {div}");
            return Err(Error::Limit(cause));
        }
        let (mut quads, mut pieces) = (0, 0);
        for (part, _) in &resident.parts {
            for face in part.drawn_faces() {
                match part.tiling.tiles_of(face).len() as u64 {
                    1 => quads += 1,
                    tiles => pieces += tiles,
                }
            }
        }
        let div = div + u32::from(div > 1 && div % 2 == 1 && pieces > 0);
        check_triangle_count((4 * quads + pieces) * u64::from(div * div) / 2)?;

        let (mut batches, mut stages) = (Vec::new(), Stages::default());
        for part in &resident.parts {
            batches.extend(match div {
                0 | 1 => coarse::batches(resident, part, div == 1, &mut stages)?,
                _ => grid::batches(resident, part, div, &mut stages)?,
            });
        }
        Ok(Self {
            surface: surface.clone(),
            div,
            draws: batches.iter().map(|batch| batch.draw.clone()).collect(),
            batches,
            stages,
        })
    }

    /// The segments on each lattice edge, after any raising.
    pub fn div(&self) -> u32 {
        self.div
    }

    /// The number of triangles in all draws.
    pub fn triangle_count(&self) -> u64 {
        self.batches.iter().map(|b| b.index_count as u64 / 3).sum()
    }

    /// The number of vertices in all draws.
    pub fn vertex_count(&self) -> u64 {
        self.batches.iter().map(|b| b.vertex_count as u64).sum()
    }

    /// Records the kernels that write positions and normals. [`Surface::round`] must come first.
    pub fn tessellate(&self, encoder: &mut wgpu::CommandEncoder) {
        self.stages.encode(encoder, "tessellate");
    }

    /// What to draw. There is more than one only if a buffer would outgrow the device's limits.
    pub fn draws(&self) -> &[Draw] {
        &self.draws
    }

    /// Builds lines along the lattice's edges, between the vertices of the draws.
    pub fn outline(&self) -> Vec<Lines> {
        let gpu = &self.surface.0.gpu;
        let lines = |batch: &Batch| {
            let segments = |run: &Run| {
                let run = *run;
                (0..run.segments).map(move |i| [run.vertex(i), run.vertex(i + 1)])
            };
            let indices: Vec<_> = batch.outline.iter().flat_map(segments).collect();
            Lines {
                vertices: batch.draw.vertices.clone(),
                indices: gpu.upload("outline", &indices, wgpu::BufferUsages::INDEX),
                count: indices.len() as u32,
            }
        };
        self.batches.iter().map(lines).collect()
    }

    /// Waits for the last [`Self::tessellate`] submitted and returns its triangles in the model's
    /// coordinates, with one position where draws have several. Normals and paint keep their seams.
    ///
    /// The lattice's vertices come first and in their own order, less any unused ones.
    ///
    /// # Errors
    /// If the device fails, or a position that a kernel of the caller's wrote is not finite.
    pub fn read_mesh(&self) -> Result<Mesh> {
        export::read_mesh(&self.surface.0, &self.batches)
    }
}

impl std::fmt::Debug for Uniform {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Uniform({} triangles)", self.triangle_count())
    }
}

pub(super) fn check_triangle_count(triangles: u64) -> Result<()> {
    if triangles > MAX_TRIANGLES {
        let cause = format!("that makes {triangles} triangles, and the limit is {MAX_TRIANGLES}");
        return Err(Error::Limit(cause));
    }
    Ok(())
}

/// Cuts a part's faces into runs whose sizes add up to at most `limit`.
pub(super) fn face_runs(
    part: &Part,
    limit: u64,
    size: impl Fn(FaceId) -> u64,
) -> Result<Vec<Range<u32>>> {
    let (mut runs, mut start, mut total) = (Vec::new(), part.drawn.start, 0);
    for face in part.drawn_faces() {
        let size = size(face);
        if size > limit {
            return Err(Error::Limit(format!(
                "face {} alone needs {size} bytes of vertices, and a buffer holds {limit}: \
                 use fewer divisions",
                part.manifold.faces[face.index()].0
            )));
        }
        if total + size > limit {
            runs.push(start..face.0);
            (start, total) = (face.0, 0);
        }
        total += size;
    }
    runs.push(start..part.drawn.end);
    Ok(runs)
}
