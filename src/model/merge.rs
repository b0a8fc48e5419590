//! Several meshes and lattices as one, with one rig.

use std::sync::Arc;

use super::MeshModel;
use crate::Result;
use crate::deform::{Clip, Rig};
use crate::lattice::{EdgeShape, Lattice};
use crate::mesh::{FaceId, Mesh, VertexId};

impl MeshModel {
    /// All `parts` in one model, which is rounded if any is. The clips that play become one clip,
    /// which the parts' own follow if `every_clip` is wanted.
    pub(crate) fn merged(
        parts: &[Arc<Self>],
        every_clip: bool,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let meshes = Vec::from_iter(parts.iter().map(|part| part.lattice.mesh()));
        let mut lattice = Lattice::new(Mesh::merged(&meshes)?);
        let rounded = || parts.iter().filter(|part| part.rounded);
        let scheme = rounded().next().map(|part| part.lattice.scheme());
        lattice.set_scheme(scheme.unwrap_or_default());

        let (mut rig, mut tracks, mut first) = (Rig::default(), Vec::new(), 0);
        for part in parts {
            let faceted = (scheme.is_some() && !part.rounded).then(|| part.faceted());
            let faceted = faceted.transpose()?;
            let own = &faceted.as_ref().unwrap_or(part).lattice;
            let shifted = |vertex: VertexId| VertexId(first + vertex.0);
            for (vertex, shape) in own.shaped_vertices() {
                lattice.edit_vertex(shifted(vertex), |new| *new = shape)?;
            }
            for ([a, b], shape) in own.shaped_edges() {
                lattice.edit_edge(shifted(a), shifted(b), |new| *new = shape)?;
            }
            let end = first + own.mesh().positions().len() as u32;
            let clips = rig.append(&part.motion.rig, first as usize..end as usize);
            let playing = part.motion.clip.and_then(|clip| clips.get(clip));
            tracks.extend(playing.iter().flat_map(|clip| clip.tracks.iter().cloned()));
            rig.clips.extend(clips.into_iter().filter(|_| every_clip));
            first = end;
        }
        let playing = parts.iter().filter_map(|part| part.motion.playing());
        let joined = Clip::new("scene", tracks);
        let longest = joined.duration();
        if !joined.tracks.is_empty() && (!every_clip || playing.clone().count() > 1) {
            rig.clips.insert(0, joined);
        }
        let clips: usize = parts.iter().map(|part| part.motion.rig.clips.len()).sum();
        let mut units = parts.iter().filter_map(|part| part.unit);
        let unit = units.next();
        let losses = [
            (
                units.any(|other| Some(other) != unit),
                "the objects' units differ: they keep their coordinates, and take the unit of the first",
            ),
            (
                rounded().any(|part| Some(part.lattice.scheme()) != scheme),
                "one lattice has one scheme, so all objects take that of the first",
            ),
            (
                clips > playing.clone().count() && !every_clip,
                "of each object's clips, only the one that plays is kept",
            ),
            (
                playing.clone().any(|clip| clip.duration() < longest),
                "the clips become one, in which the shorter ones play once and then wait",
            ),
        ];
        warnings.extend(losses.iter().filter(|row| row.0).map(|row| row.1.into()));
        Ok(Self {
            rounded: scheme.is_some(),
            unit,
            motion: Arc::new(rig.into()),
            ..Self::surface(lattice)
        })
    }

    /// Puts all its nodes, joints and vertices under one node.
    pub(crate) fn group(&mut self, name: &str) {
        let vertex_count = self.lattice.mesh().positions().len();
        Arc::make_mut(&mut self.motion)
            .rig
            .group(name, vertex_count);
    }

    /// A lattice whose surface is these polygons: every edge a crease, and every vertex a corner.
    pub(crate) fn faceted(&self) -> Result<Self> {
        let mesh = self.lattice.mesh();
        let mut lattice = Lattice::new(mesh.clone());
        let faces = (0..mesh.face_count() as u32).map(FaceId);
        for [a, b] in faces.flat_map(|face| mesh.face_edges(face)) {
            lattice.edit_vertex(a, |shape| shape.sharpness = EdgeShape::CREASE)?;
            if a != b {
                lattice.edit_edge(a, b, |shape| shape.sharpness = EdgeShape::CREASE)?;
            }
        }
        Ok(Self {
            rounded: true,
            ..self.with(lattice)
        })
    }
}
