//! Turning draws into a mesh in the model's coordinates.

use glam::{Mat4, Vec4};

use super::net::NONE;
use super::surface::Resident;
use crate::Result;
use crate::gpu::{Draw, Gpu, Instance, Paint, Vertex};
use crate::mesh::{Attribute, Mesh, VertexId};

/// The content of some draws, one after another.
#[derive(Default)]
pub(super) struct ReadBack {
    pub vertices: Vec<Vertex>,
    paint: Vec<Paint>,
    indices: Vec<u32>,
}

impl ReadBack {
    pub fn append(
        &mut self,
        gpu: &Gpu,
        draw: &Draw,
        vertices: usize,
        indices: usize,
    ) -> Result<()> {
        let first = self.vertices.len() as u32;
        self.vertices
            .extend(gpu.read::<Vertex>(&draw.vertices, vertices)?);
        if let Some(paint) = &draw.paint {
            self.paint.extend(gpu.read::<Paint>(paint, vertices)?);
        }
        let indices = gpu.read::<u32>(&draw.indices, indices)?;
        self.indices.extend(indices.into_iter().map(|i| first + i));
        Ok(())
    }

    /// Appends a copy of `other`, moved as `instance` says.
    pub fn append_placed(&mut self, other: &Self, instance: Instance) {
        let [x, y, z] = instance.rows;
        let map = Mat4::from_cols_array_2d(&[x, y, z, Vec4::W.into()])
            .transpose()
            .as_dmat4();
        let (first, for_normals) = (self.vertices.len() as u32, map.inverse().transpose());
        self.vertices.extend(other.vertices.iter().map(|v| {
            Vertex {
                position: map.transform_point3(v.position.as_dvec3()).as_vec3(),
                normal: (for_normals * v.normal.as_dvec3().extend(0.0))
                    .truncate()
                    .normalize()
                    .as_vec3(),
            }
        }));
        self.paint.extend(&other.paint);
        self.indices.extend(other.indices.iter().map(|i| first + i));
    }

    /// Vertices with equal keys in `welds` become one. They come first, in the order of their keys.
    pub fn into_mesh<K: Ord>(self, surface: &Resident, mut welds: Vec<(K, u32)>) -> Result<Mesh> {
        welds.sort_unstable();
        let mut merged = vec![NONE; self.vertices.len()];
        let mut kept = Vec::new();
        for copies in welds.chunk_by(|a, b| a.0 == b.0) {
            copies
                .iter()
                .for_each(|copy| merged[copy.1 as usize] = kept.len() as u32);
            kept.push(copies[0].1 as usize);
        }
        for (vertex, merged) in merged.iter_mut().enumerate().filter(|m| *m.1 == NONE) {
            *merged = kept.len() as u32;
            kept.push(vertex);
        }

        let position = |&v: &usize| surface.origin + self.vertices[v].position.as_dvec3();
        let corners = self.indices.iter().map(|&i| VertexId(merged[i as usize]));
        let mut mesh = Mesh::from_arrays(
            kept.iter().map(position).collect(),
            (0..=self.indices.len() as u32).step_by(3).collect(),
            corners.collect(),
        )?;

        let source = surface.lattice.mesh();
        let channels = Channels {
            indices: &self.indices,
            merged: &merged,
            kept: &kept,
        };
        mesh.set_normals(Some(channels.of(self.vertices.iter().map(|v| v.normal))))?;
        mesh.set_uvs(
            source
                .uvs()
                .map(|_| channels.of(self.paint.iter().map(|p| p.uv))),
        )?;
        let colors = self
            .paint
            .iter()
            .map(|p| Vec4::from(p.color.map(f32::from)) / 255.0);
        mesh.set_colors(source.colors().map(|_| channels.of(colors)))?;
        if !source.materials().is_empty() {
            let firsts = self.indices.iter().step_by(3);
            let of_faces = firsts.map(|&i| self.paint[i as usize].material).collect();
            mesh.set_materials(source.materials().to_vec(), of_faces)?;
        }
        Ok(mesh)
    }
}

struct Channels<'a> {
    indices: &'a [u32],
    /// The mesh's vertex for each of the draws'.
    merged: &'a [u32],
    /// One of the draws' vertices for each of the mesh's.
    kept: &'a [usize],
}

impl Channels<'_> {
    /// One value for each vertex of the mesh, and more only where copies differ.
    fn of<T: Copy + PartialEq>(&self, of_copies: impl Iterator<Item = T>) -> Attribute<T> {
        let of_copies: Vec<_> = of_copies.collect();
        let mut values: Vec<_> = self.kept.iter().map(|&v| of_copies[v]).collect();
        let mut slots = self.merged.to_vec();
        for (slot, value) in slots.iter_mut().zip(of_copies) {
            if values[*slot as usize] != value {
                *slot = values.len() as u32;
                values.push(value);
            }
        }
        if values.len() == self.kept.len() {
            return Attribute::PerVertex(values);
        }
        let indices = self.indices.iter().map(|&i| slots[i as usize]).collect();
        Attribute::PerCorner { values, indices }
    }
}
