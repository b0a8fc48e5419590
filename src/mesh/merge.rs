//! Concatenating meshes, so that each part looks as it did alone.

use glam::{DVec3, Vec2, Vec3, Vec4};

use super::{Attribute, FaceId, Material, Mesh, VertexId};
use crate::{Error, Result};

impl Mesh {
    /// One mesh of the vertices and faces of all `parts`, in order. Nothing is welded.
    pub(crate) fn merged(parts: &[&Self]) -> Result<Self> {
        let sizes = parts
            .iter()
            .map(|m| m.positions().len() + m.corners().len());
        if sizes.sum::<usize>() > i32::MAX as usize {
            let limit = i32::MAX;
            return Err(Error::Limit(format!(
                "together they have over {limit} vertices and face corners"
            )));
        }
        let (mut positions, mut starts, mut corners) = (Vec::new(), vec![0], Vec::new());
        for part in parts {
            for face in part.faces() {
                corners.extend(face.iter().map(|v| VertexId(positions.len() as u32 + v.0)));
                starts.push(corners.len() as u32);
            }
            positions.extend(part.positions());
        }
        let mut whole = Self::from_arrays(positions, starts, corners)?;

        let has_materials = parts.iter().any(|part| !part.materials().is_empty());
        let plain = if has_materials {
            Vec4::ONE
        } else {
            Material::clay().color
        };
        whole.set_normals(attribute(parts, Self::normals, flat_normal))?;
        whole.set_uvs(attribute(parts, Self::uvs, |_, _| Vec2::ZERO))?;
        whole.set_colors(attribute(parts, Self::colors, |_, _| plain))?;
        let (mut materials, mut of_faces) = (Vec::new(), Vec::new());
        for part in parts.iter().filter(|_| has_materials) {
            let own = (0..part.face_count()).map(|face| part.face_materials().get(face));
            of_faces.extend(own.map(|index| materials.len() as u32 + index.unwrap_or(&0)));
            materials.extend_from_slice(&part.shown_materials());
        }
        if has_materials {
            whole.set_materials(materials, of_faces)?;
        }
        Ok(whole)
    }
}

/// The attribute of all parts, if any has it. Each face of the others gets one `default` value.
fn attribute<T: Copy + PartialEq>(
    parts: &[&Mesh],
    of: impl Fn(&Mesh) -> Option<&Attribute<T>>,
    default: impl Fn(&Mesh, &[VertexId]) -> T,
) -> Option<Attribute<T>> {
    parts.iter().find_map(|part| of(part))?;
    let (mut values, mut indices) = (Vec::new(), Vec::new());
    for part in parts {
        if let Some(own) = of(part) {
            let corners = part.corners().iter().enumerate();
            indices.extend(corners.map(|(c, &v)| (values.len() + own.index_at(c, v)) as u32));
            values.extend(own.values());
            continue;
        }
        for face in (0..part.face_count() as u32).map(|face| part.face(FaceId(face))) {
            let value = default(part, face);
            if values.last() != Some(&value) {
                values.push(value);
            }
            indices.extend(face.iter().map(|_| values.len() as u32 - 1));
        }
    }
    Some(Attribute::PerCorner { values, indices })
}

fn flat_normal(mesh: &Mesh, face: &[VertexId]) -> Vec3 {
    let spoke = |v: VertexId| mesh.positions()[v.index()] - mesh.positions()[face[0].index()];
    let area: DVec3 = face
        .windows(2)
        .map(|v| spoke(v[0]).cross(spoke(v[1])))
        .sum();
    area.normalize_or(DVec3::Z).as_vec3()
}
