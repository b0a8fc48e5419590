//! A mesh while it is being read, before it is checked and tidied.

use std::collections::HashMap;
use std::ops::Range;

use glam::{DVec3, Vec2, Vec3, Vec4};

use super::damage::Damage;
use super::source::{Fault, Parsed, Source};
use crate::mesh::{Attribute, FaceId, Material, Mesh, VertexId};

/// The index at a corner that has no value. Any other index out of range means the same.
pub(super) const MISSING: u32 = u32::MAX;

/// The arrays of a [`Mesh`], with none of its promises.
#[derive(Default)]
pub(super) struct Polygons {
    pub positions: Vec<DVec3>,
    pub corners: Vec<VertexId>,
    /// Where each face ends in `corners`.
    pub face_ends: Vec<u32>,
    pub normals: Option<Attribute<Vec3>>,
    pub uvs: Option<Attribute<Vec2>>,
    pub colors: Option<Attribute<Vec4>>,
    pub materials: Vec<Material>,
    pub face_materials: Vec<u32>,
    pub short_faces: usize,
    pub damage: Damage,
}

impl Polygons {
    /// Makes a face of the corners pushed since the last one; drops them if they are too few.
    #[inline]
    pub fn end_face(&mut self) -> bool {
        let start = self.face_ends.last().map_or(0, |&end| end as usize);
        let kept = self.corners.len() >= start + 3;
        if kept {
            self.face_ends.push(self.corners.len() as u32);
        } else {
            self.corners.truncate(start);
            self.short_faces += 1;
        }
        kept
    }

    /// Drops the corners pushed since the last face, which `fault` has spoilt.
    pub fn lose_face(&mut self, fault: Fault) {
        (self.corners).truncate(self.face_ends.last().map_or(0, |&end| end as usize));
        self.damage.lose_face(fault);
    }

    /// Adds a face over these vertices, as [`Self::end_face`].
    pub fn add_face(&mut self, vertices: impl IntoIterator<Item = u32>) -> bool {
        self.corners.extend(vertices.into_iter().map(VertexId));
        self.end_face()
    }

    /// Where each face lies in `corners`.
    pub fn faces(&self) -> impl Iterator<Item = Range<usize>> {
        let starts = std::iter::once(&0).chain(&self.face_ends);
        starts
            .zip(&self.face_ends)
            .map(|(&start, &end)| start as usize..end as usize)
    }

    /// Adds a face of vertices with their texture coordinates. Where one vertex follows itself, as
    /// at the pole of a sphere, it is taken once.
    pub fn add_mapped_face(&mut self, corners: impl IntoIterator<Item = (u32, Vec2)>) {
        let mut corners: Vec<_> = corners.into_iter().collect();
        corners.dedup_by_key(|corner| corner.0);
        if corners.len() > 1 && corners[0].0 == corners[corners.len() - 1].0 {
            corners.pop();
        }
        let empty = || Attribute::PerCorner {
            values: Vec::new(),
            indices: Vec::new(),
        };
        if self.add_face(corners.iter().map(|corner| corner.0))
            && let Attribute::PerCorner { values, indices } = self.uvs.get_or_insert_with(empty)
        {
            values.extend(corners.iter().map(|corner| corner.1));
            indices.extend(indices.len() as u32..values.len() as u32);
        }
    }

    /// Turns every face over, keeping its first corner first.
    pub fn reverse_faces(&mut self) {
        let faces: Vec<_> = self.faces().collect();
        let lists = [
            indices(&mut self.normals),
            indices(&mut self.uvs),
            indices(&mut self.colors),
        ];
        let corners = bytemuck::cast_slice_mut(&mut self.corners);
        for list in lists
            .into_iter()
            .flatten()
            .map(Vec::as_mut_slice)
            .chain([corners])
        {
            faces
                .iter()
                .for_each(|face| list[face.start + 1..face.end].reverse());
        }
    }

    /// Colours the faces, unless the vertices have colours. NaN stands for none.
    pub fn color_faces(&mut self, mut values: Vec<Vec4>, source: &mut Source) {
        if !values.iter().any(|color| color.is_finite()) {
            return;
        }
        if self.colors.is_some() {
            source.warn("skipped the colours of faces, since the vertices have colours too");
        } else {
            let faces = self.faces().zip(0..);
            let indices = faces
                .flat_map(|(corners, face)| corners.map(move |_| face))
                .collect();
            (values.iter_mut().filter(|color| !color.is_finite()))
                .for_each(|color| *color = Vec4::ONE);
            self.colors = Some(Attribute::PerCorner { values, indices });
        }
    }

    /// Refuses faces that count their vertices from 1 where they should from 0, which would all be
    /// wrong and not only those that go out of range.
    pub fn check_counted_from_zero(&self) -> Parsed<()> {
        let (count, vertices) = (self.positions.len(), || {
            self.corners.iter().map(|v| v.index())
        });
        if !self.damage.is_empty() && (vertices().min(), vertices().max()) == (Some(1), Some(count))
        {
            let cause =
                format!("they use vertices 1 to {count}, but there are {count}, counted from 0");
            return Err(Fault::new("the faces", cause));
        }
        Ok(())
    }

    /// Drops each face that uses a vertex which is missing or not finite. In the others, a corner
    /// that repeats its neighbour goes, as where an outline is closed by naming its start again.
    fn keep_sound_faces(&mut self) {
        let is_sound = |v: &VertexId| self.positions.get(v.index()).is_some_and(|p| p.is_finite());
        let repeats = |face: &Range<usize>, corner: usize| {
            let is_closing =
                corner + 1 == face.end && self.corners[corner] == self.corners[face.start];
            corner > face.start && (is_closing || self.corners[corner] == self.corners[corner - 1])
        };
        let has_repeats =
            |face: &Range<usize>| face.len() > 3 && face.clone().any(|c| repeats(face, c));
        if self.positions.iter().all(|p| p.is_finite())
            && self
                .corners
                .iter()
                .all(|v| v.index() < self.positions.len())
            && !self.faces().any(|face| has_repeats(&face))
        {
            return;
        }
        let (mut kept, mut ends, mut materials) = (Vec::new(), Vec::new(), Vec::new());
        for (number, face) in self.faces().enumerate() {
            if self.corners[face.clone()].iter().all(is_sound) {
                let distinct = face.clone().filter(|&corner| !repeats(&face, corner));
                let is_flat = distinct.clone().count() < 3;
                kept.extend(
                    face.clone()
                        .filter(|&corner| is_flat || !repeats(&face, corner)),
                );
                ends.push(kept.len() as u32);
                materials.extend(self.face_materials.get(number));
            }
        }
        self.damage.faces += self.face_ends.len() - ends.len();
        (self.face_ends, self.face_materials) = (ends, materials);
        self.corners = kept.iter().map(|&corner| self.corners[corner]).collect();
        let lists = [
            indices(&mut self.normals),
            indices(&mut self.uvs),
            indices(&mut self.colors),
        ];
        for list in lists.into_iter().flatten() {
            *list = kept
                .iter()
                .map(|&corner| *list.get(corner).unwrap_or(&MISSING))
                .collect();
        }
    }

    /// Leaves the faces sound, and says what that cost. A vertex that is not finite keeps its
    /// number, since controls, rigs and point caches go by those, and moves onto a sound one.
    fn settle_damage(&mut self, source: &mut Source) -> Parsed<()> {
        self.keep_sound_faces();
        let unsound = self.positions.iter().position(|p| !p.is_finite());
        if let Some(vertex) = unsound.filter(|_| self.damage.is_empty()) {
            let place = format_args!("vertex {vertex}");
            self.damage
                .note(Fault::new(place, "its position is not finite"));
        }
        if !self.damage.is_empty() {
            self.damage.faces += std::mem::take(&mut self.short_faces);
        }
        let uvs = self.uvs.as_ref().map_or(&[][..], Attribute::values);
        let colors = self.colors.as_ref().map_or(&[][..], Attribute::values);
        for (name, count, instead) in [
            (
                "texture coordinates",
                uvs.iter().filter(|uv| !uv.is_finite()).count(),
                "0",
            ),
            (
                "colours",
                colors.iter().filter(|color| !color.is_finite()).count(),
                "white",
            ),
        ] {
            if count > 0 {
                source.warn(format_args!(
                    "{name} that are missing or not finite were taken as {instead}: {count}"
                ));
            }
        }
        let sound = self.positions.iter().filter(|p| p.is_finite());
        let (count, first) = (sound.clone().count(), sound.copied().next());
        if unsound.is_some() {
            let used = self.corners.first().map(|v| self.positions[v.index()]);
            let positions = self.positions.iter_mut().filter(|p| !p.is_finite());
            positions.for_each(|p| *p = used.or(first).unwrap_or_default());
        }
        std::mem::take(&mut self.damage).report(self.face_ends.len(), count, source)
    }

    /// Builds the mesh. Where a value is missing or not finite, a corner gets its face's normal,
    /// the texture's origin or white.
    pub fn finish(mut self, source: &mut Source) -> Parsed<Mesh> {
        self.settle_damage(source)?;
        if self.short_faces > 0 {
            let count = self.short_faces;
            source.warn(format!(
                "skipped faces with fewer than three corners: {count}"
            ));
        }
        self.face_ends.insert(0, 0);
        let mut mesh = Mesh::from_arrays(self.positions, self.face_ends, self.corners)?;
        let normals = self.normals.and_then(|normals| {
            let flat = |face| mesh.area_vector(face).normalize_or(DVec3::Z).as_vec3();
            // Scaling a unit vector again would only change its last digit.
            let unit = |n: Vec3| n.is_normalized().then_some(n).or_else(|| n.try_normalize());
            mend(&mesh, normals, unit, flat)
        });
        mesh.set_normals(normals)?;
        let finite = |uv: Vec2| uv.is_finite().then_some(uv);
        mesh.set_uvs(
            self.uvs
                .and_then(|uvs| mend(&mesh, uvs, finite, |_| Vec2::ZERO)),
        )?;
        let in_range = |color: Vec4| color.is_finite().then(|| color.saturate());
        mesh.set_colors(
            self.colors
                .and_then(|c| mend(&mesh, c, in_range, |_| Vec4::ONE)),
        )?;
        if !self.materials.is_empty() {
            let has_alpha = mesh.has_vertex_alpha();
            (self.materials.iter_mut())
                .for_each(|material| material.ignore_unstated_alpha(has_alpha));
            mesh.set_materials(self.materials, self.face_materials)?;
        }
        Ok(mesh)
    }
}

fn indices<T>(attribute: &mut Option<Attribute<T>>) -> Option<&mut Vec<u32>> {
    match attribute {
        Some(Attribute::PerCorner { indices, .. }) => Some(indices),
        _ => None,
    }
}

/// Passes each value through `tidy` and uses `fallback` where there is none. `None` if no corner
/// has a value of its own.
fn mend<T: Copy + Default + PartialEq>(
    mesh: &Mesh,
    attribute: Attribute<T>,
    tidy: impl Fn(T) -> Option<T>,
    fallback: impl Fn(FaceId) -> T,
) -> Option<Attribute<T>> {
    let corners: &[u32] = bytemuck::cast_slice(mesh.corners());
    let (mut values, indices) = match attribute {
        Attribute::PerVertex(values) => (values, None),
        Attribute::PerCorner { values, indices } => (values, Some(indices)),
    };
    let mut tidy_in_place = |value: &mut T| {
        let tidied = tidy(*value);
        *value = tidied.unwrap_or_else(|| {
            if corners.is_empty() {
                T::default()
            } else {
                fallback(FaceId(0))
            }
        });
        tidied.is_some()
    };
    let valid: Vec<bool> = values.iter_mut().map(&mut tidy_in_place).collect();
    let is_valid = |index: &u32| valid.get(*index as usize) == Some(&true);
    let used = indices.as_deref().unwrap_or(corners);
    if used == corners && values.len() == mesh.positions().len() && used.iter().all(is_valid) {
        return valid
            .contains(&true)
            .then_some(Attribute::PerVertex(values));
    }
    if !used.iter().any(is_valid) {
        return None;
    }
    let mut indices = indices.unwrap_or_else(|| corners.to_vec());
    indices.resize(corners.len(), MISSING);
    for face in (0..mesh.face_count() as u32).map(FaceId) {
        let mut added = None;
        for index in indices[mesh.face_corners(face)]
            .iter_mut()
            .filter(|i| !is_valid(i))
        {
            *index = *added.get_or_insert_with(|| {
                let value = fallback(face);
                if values.last() != Some(&value) {
                    values.push(value);
                }
                values.len() as u32 - 1
            });
        }
    }
    Some(Attribute::PerCorner { values, indices })
}

/// Scales colours down if they were written from 0 to 255. An alpha of 1 among those is opaque.
pub(super) fn scale_byte_colors(colors: &mut [Vec4]) {
    // Colours from 0 to 1 overshoot a little after filtering.
    let most = colors
        .iter()
        .filter(|color| color.is_finite())
        .fold(Vec4::ZERO, |a, &b| a.max(b));
    // A stray large number does not outvote the fractions.
    let votes = |is_for: fn(f32) -> bool| {
        let channels = colors.iter().flat_map(|color| color.truncate().to_array());
        channels.filter(|&x| is_for(x)).count()
    };
    if most.max_element() >= 2.0 && votes(|x| x >= 2.0) >= votes(|x| x > 0.0 && x < 1.0) {
        let white = Vec3::splat(255.0).extend(if most.w > 1.0 { 255.0 } else { 1.0 });
        colors.iter_mut().for_each(|color| *color /= white);
    }
}

/// The triangles of a strip, as places in it and all wound one way. Those that repeat a vertex
/// only join strips, and are left out.
pub(super) fn strip_triangles(strip: &[u32]) -> impl Iterator<Item = [usize; 3]> {
    let windows = strip.windows(3).enumerate();
    let proper = windows.filter(|(_, w)| w[0] != w[1] && w[1] != w[2] && w[0] != w[2]);
    proper.map(|(i, _)| [i + i % 2, i + 1 - i % 2, i + 2])
}

/// An attribute from each corner's index into `count` values, which other faces may share: then
/// only those in use are copied.
pub(super) fn gather<T>(
    count: usize,
    value: impl Fn(usize) -> T,
    mut indices: Vec<u32>,
) -> Attribute<T> {
    if count <= indices.len() {
        return Attribute::PerCorner {
            values: (0..count).map(value).collect(),
            indices,
        };
    }
    let (mut values, mut known) = (Vec::new(), HashMap::new());
    for index in &mut indices {
        let old = *index as usize;
        *index = *known.entry(old).or_insert_with(|| {
            values.extend((old < count).then(|| value(old)));
            if old < count {
                values.len() as u32 - 1
            } else {
                MISSING
            }
        });
    }
    Attribute::PerCorner { values, indices }
}

/// An attribute of these values, if there are any.
pub(super) fn per_vertex<T>(values: Vec<T>) -> Option<Attribute<T>> {
    (!values.is_empty()).then_some(Attribute::PerVertex(values))
}
