//! A polygon mesh as it is, without rounding, ready to draw.

use std::collections::HashMap;

use glam::{DVec3, Vec3};
use wgpu::BufferUsages as Usage;

use super::normals;
use crate::gpu::{Binding, Draw, Gpu, Kernel, Lines, Paint, Vertex};
use crate::mesh::triangulate::triangulate_face;
use crate::mesh::{Attribute, FaceId, Mesh, VertexId};
use crate::{Error, Result};

/// The draws of a polygon mesh of any size.
///
/// A mesh with no normals is shaded flat: its draws' normals are zero, which only
/// [`super::Renderer`] understands.
pub struct Polygons {
    gpu: Gpu,
    origin: DVec3,
    vertex_count: usize,
    triangle_count: u64,
    draws: Vec<Draw>,
    outline: Vec<Lines>,
    /// For each draw, the mesh's vertex behind each of its own.
    sources: Vec<Vec<VertexId>>,
    has_normals: bool,
    /// Each kernel that moves a draw, with the number of its vertices.
    followers: Vec<(Kernel, u32)>,
}

impl Polygons {
    /// Triangulates and uploads a mesh.
    ///
    /// # Errors
    /// If the mesh is too large or too small for single precision.
    pub fn new(gpu: &Gpu, mesh: &Mesh) -> Result<Self> {
        let bounds = mesh.bounds();
        let size = bounds.map_or(0.0, |bounds| (bounds.max - bounds.min).max_element());
        if size != 0.0 && !(1e-30..=1e30).contains(&size) {
            return Err(Error::Limit(format!(
                "the mesh is {size:e} across, and must be from 1e-30 to 1e30"
            )));
        }
        let mut polygons = Self {
            gpu: gpu.clone(),
            origin: bounds.map_or(DVec3::ZERO, |bounds| bounds.origin()),
            vertex_count: mesh.positions().len(),
            triangle_count: (mesh.corners().len() - 2 * mesh.face_count()) as u64,
            draws: Vec::new(),
            outline: Vec::new(),
            sources: Vec::new(),
            has_normals: mesh.normals().is_some(),
            followers: Vec::new(),
        };
        // Half a binding of vertices, which leaves room for the face that goes over.
        let most_corners = gpu.binding_limit() as usize / size_of::<Vertex>() / 2;
        let mut chunk = Chunk::default();
        for face in 0..mesh.face_count() {
            chunk.add(mesh, FaceId(face as u32), polygons.origin);
            if chunk.sides.len() >= most_corners || face + 1 == mesh.face_count() {
                polygons.upload(std::mem::take(&mut chunk));
            }
        }
        Ok(polygons)
    }

    /// The point that the draws' coordinates are measured from.
    pub fn origin(&self) -> DVec3 {
        self.origin
    }

    /// The triangles.
    pub fn draws(&self) -> &[Draw] {
        &self.draws
    }

    /// The sides of the polygons.
    pub fn outline(&self) -> &[Lines] {
        &self.outline
    }

    /// The number of triangles.
    pub fn triangle_count(&self) -> u64 {
        self.triangle_count
    }

    /// Makes a storage buffer of three `f32` for each vertex of the mesh, measured from the
    /// origin, for the caller to fill. From then on [`Self::update`] moves the draws to it, and
    /// their normals turn with them.
    ///
    /// # Errors
    /// If the positions do not fit one binding: by default, above 11 million vertices.
    pub fn animate(&mut self) -> Result<wgpu::Buffer> {
        let positions = self.animate_flat()?;
        for (draw, sources) in (self.draws.iter().zip(&self.sources)).filter(|_| self.has_normals) {
            let turner = normals::turner(&self.gpu, draw, sources)?;
            self.followers.push((turner, sources.len() as u32));
        }
        Ok(positions)
    }

    /// The same with flat shading, which takes no time to set up.
    pub(crate) fn animate_flat(&mut self) -> Result<wgpu::Buffer> {
        let (gpu, bytes) = (&self.gpu, (self.vertex_count * size_of::<Vec3>()) as u64);
        if bytes > gpu.binding_limit() {
            return Err(Error::Limit(format!(
                "a mesh that moves has at most {} vertices",
                gpu.binding_limit() / size_of::<Vec3>() as u64
            )));
        }
        let positions = gpu.zeroed("positions", bytes, Usage::empty());
        let followers = self.draws.iter().zip(&self.sources).map(|(draw, sources)| {
            let bindings = [
                Binding::Uniform(&gpu.uniform("count", &[sources.len() as u32; 4])),
                Binding::Read(&gpu.upload("sources", sources, Usage::empty())),
                Binding::Read(&positions),
                Binding::Write(&draw.vertices),
            ];
            let source = wgsl!("kernels/render/polygons.wgsl");
            (
                gpu.kernel(source, "follow", &[], &bindings),
                sources.len() as u32,
            )
        });
        self.followers = followers.collect();
        Ok(positions)
    }

    /// Moves the draws to the positions in the buffer of [`Self::animate`], if there is one.
    pub fn update(&self, encoder: &mut wgpu::CommandEncoder) {
        for (kernel, count) in &self.followers {
            kernel.encode(encoder, *count);
        }
    }

    fn upload(&mut self, chunk: Chunk) {
        let gpu = &self.gpu;
        let vertices = gpu.upload("vertices", &chunk.vertices, Usage::VERTEX);
        let paint = Some(&chunk.paint).filter(|paint| !paint.is_empty());
        let paint = paint.map(|paint| gpu.upload("paint", paint, Usage::VERTEX));
        let indices = gpu.upload("indices", &chunk.triangles, Usage::INDEX);
        self.outline.push(Lines {
            vertices: vertices.clone(),
            indices: gpu.upload("sides", &chunk.sides, Usage::INDEX),
            count: chunk.sides.len() as u32,
        });
        let count = 3 * chunk.triangles.len() as u32;
        (self.draws).push(Draw::fixed(gpu, vertices, paint, indices, count));
        self.sources.push(chunk.sources);
    }
}

impl std::fmt::Debug for Polygons {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Polygons({} triangles)", self.triangle_count)
    }
}

/// The faces of one draw.
#[derive(Default)]
struct Chunk {
    /// Corners share a vertex if they agree in position, normal, coordinates, colour and material.
    numbers: HashMap<[u32; 5], u32, foldhash::fast::RandomState>,
    sources: Vec<VertexId>,
    vertices: Vec<Vertex>,
    paint: Vec<Paint>,
    triangles: Vec<[u32; 3]>,
    sides: Vec<[u32; 2]>,
}

impl Chunk {
    fn add(&mut self, mesh: &Mesh, face: FaceId, origin: DVec3) {
        let (first_side, first_triangle) = (self.sides.len(), self.triangles.len());
        let material = mesh.face_materials().get(face.index()).copied();
        for corner in mesh.face_corners(face) {
            let number = self.vertex(mesh, corner, material, origin);
            self.sides.push([number; 2]);
        }
        let sides = &mut self.sides[first_side..];
        for i in 0..sides.len() {
            sides[i][1] = sides[(i + 1) % sides.len()][0];
        }
        triangulate_face(mesh.positions(), mesh.face(face), &mut self.triangles);
        for corner in self.triangles[first_triangle..].as_flattened_mut() {
            *corner = sides[*corner as usize][0];
        }
    }

    fn vertex(&mut self, mesh: &Mesh, corner: usize, material: Option<u32>, origin: DVec3) -> u32 {
        fn index<T: Copy>(of: Option<&Attribute<T>>, corner: usize, vertex: VertexId) -> u32 {
            of.map_or(0, |attribute| attribute.index_at(corner, vertex) as u32)
        }
        let v = mesh.corners()[corner];
        let (normals, uvs, colors) = (mesh.normals(), mesh.uvs(), mesh.colors());
        let key = [
            v.0,
            index(normals, corner, v),
            index(uvs, corner, v),
            index(colors, corner, v),
            material.unwrap_or(0),
        ];
        *self.numbers.entry(key).or_insert_with(|| {
            self.sources.push(v);
            self.vertices.push(Vertex {
                position: (mesh.positions()[v.index()] - origin).as_vec3(),
                normal: normals.map_or(Vec3::ZERO, |normals| normals.at(corner, v)),
            });
            if uvs.is_some() || colors.is_some() || material.is_some() {
                let color = colors.map_or([1.0; 4], |colors| colors.at(corner, v).into());
                self.paint.push(Paint {
                    uv: uvs.map(|uvs| uvs.at(corner, v)).unwrap_or_default(),
                    color: color.map(|channel| (channel * 255.0).round() as u8),
                    material: material.unwrap_or(0),
                });
            }
            self.vertices.len() as u32 - 1
        })
    }
}
