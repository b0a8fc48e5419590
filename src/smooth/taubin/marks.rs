//! Feature lines and a painted region from strokes, on a mesh that must stay as it is.

use super::rings::Seams;
use crate::mesh::edit::EditMesh;
use crate::mesh::{Mesh, VertexId};
use crate::stroke::{self, FeatureOptions, Line, Mode, Stroke};
use crate::{Error, Result};

/// What strokes mark on a mesh, in the mesh's own numbering.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Marks {
    /// The edges of the lines, for [`SmoothOptions::lines`](super::SmoothOptions::lines).
    pub lines: Vec<[VertexId; 2]>,
    /// The painted vertices, for [`Smoother::dab`](super::Smoother::dab); `None` if no stroke
    /// paints.
    pub region: Option<Vec<(VertexId, f64)>>,
    /// The strokes that miss the mesh.
    pub missed: Vec<usize>,
}

impl Marks {
    /// Follows strokes over a mesh. No vertex may be added or moved, so every line is taken as
    /// [`Mode::Snap`].
    ///
    /// # Errors
    /// As [`EditMesh::new`] and [`stroke::feature`].
    pub fn of(mesh: &Mesh, strokes: &[Stroke], options: &FeatureOptions) -> Result<Self> {
        let mut marked = EditMesh::new(&Seams::close(mesh).0.closed(mesh))?;
        let mut marks = Self::default();
        for (i, stroke) in strokes.iter().enumerate() {
            let mut stroke = stroke.clone();
            if stroke.mode != Mode::Paint {
                stroke.mode = Mode::Snap;
            }
            let feature = stroke::feature(&mut marked, &stroke, options)
                .map_err(|error| Error::Invalid(format!("stroke {i}: {error}")))?;
            marks
                .missed
                .extend((feature == Default::default()).then_some(i));
            let source = |vertex| marked.source_vertex(vertex);
            let edges = feature.lines.iter().flat_map(Line::edges);
            marks.lines.extend(edges.map(|ends| ends.map(source)));
            if stroke.mode == Mode::Paint {
                let corners = feature.faces.iter().flat_map(|&face| marked.face(face));
                let region = marks.region.get_or_insert_default();
                region.extend(corners.map(|vertex| (source(vertex), 1.0)));
            }
        }
        if let Some(region) = &mut marks.region {
            region.sort_unstable_by_key(|item| item.0);
            region.dedup();
        }
        Ok(marks)
    }
}
