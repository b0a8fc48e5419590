//! A mesh while it is being read, before it is checked and tidied.

use glam::{DVec3, Vec2, Vec3, Vec4};

use super::source::{Parsed, Source};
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
    short_faces: usize,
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

    /// Builds the mesh. Where a value is missing or not finite, a corner gets its face's normal,
    /// the texture's origin or white.
    pub fn finish(mut self, source: &mut Source) -> Parsed<Mesh> {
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
            mesh.set_materials(self.materials, self.face_materials)?;
        }
        Ok(mesh)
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
    if colors
        .iter()
        .any(|color| color.truncate().max_element() >= 2.0)
    {
        let alpha = if colors.iter().any(|color| color.w > 1.0) {
            255.0
        } else {
            1.0
        };
        colors
            .iter_mut()
            .for_each(|color| *color /= Vec3::splat(255.0).extend(alpha));
    }
}
