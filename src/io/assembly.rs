//! Flattening a scene into one mesh.
//!
//! A small file can place one part billions of times, so placements are only noted and counted
//! until the whole scene is known to be within the limits.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use glam::{Affine2, DAffine3, DMat3, DVec3};

use super::damage::Damage;
use super::polygons::{MISSING, Polygons};
use super::source::{Fault, Parsed, Source};
use crate::ErrorKind;
use crate::mesh::{Attribute, Material, Mesh, VertexId};

/// How deep nodes may nest, which keeps recursion well within a thread's stack.
pub(super) const MAX_DEPTH: usize = 200;
/// How many nodes a scene may have, counting every use of one.
pub(super) const MAX_NODES: usize = 4_000_000;
/// How many vertices and face corners a scene may have together, counting every use.
const MAX_ELEMENTS: usize = 200_000_000;

/// Vertices that have been placed in the scene.
#[derive(Clone, Copy)]
pub(super) struct Block {
    /// The index of the first one in the mesh.
    pub first: u32,
    pub count: u32,
    pub world_from_local: DAffine3,
}

/// How placed faces look.
#[derive(Clone, Copy, Default)]
pub(super) struct Appearance {
    /// From [`Assembly::material`].
    pub material: Option<u32>,
    pub uv_transform: Option<Affine2>,
}

#[derive(Default)]
pub(super) struct Assembly {
    blocks: Vec<(Block, Rc<[DVec3]>)>,
    parts: Vec<(Block, Rc<Polygons>, Appearance)>,
    materials: Vec<Material>,
    material_indices: HashMap<(String, [Option<usize>; 5]), u32>,
    nodes: usize,
    elements: usize,
    pub damage: Damage,
}

impl Assembly {
    /// Counts the visit of a node at `depth`.
    pub fn visit(&mut self, depth: usize) -> Parsed<()> {
        self.nodes += 1;
        if depth > MAX_DEPTH {
            return Err(over_limit(format!(
                "nodes nest deeper than the limit of {MAX_DEPTH}"
            )));
        }
        if self.nodes > MAX_NODES {
            return Err(over_limit(format!(
                "it expands to more than the limit of {MAX_NODES} nodes"
            )));
        }
        Ok(())
    }

    /// Fails unless there is room for `elements` more vertices or corners.
    pub fn check_room(&self, elements: usize) -> Parsed<()> {
        if elements > MAX_ELEMENTS - self.elements {
            return Err(over_limit(format!(
                "it expands to more than the limit of {MAX_ELEMENTS} vertices and face corners"
            )));
        }
        Ok(())
    }

    /// Counts vertices, corners or work of their size.
    pub fn spend(&mut self, elements: usize) -> Parsed<()> {
        self.check_room(elements)?;
        self.elements += elements;
        Ok(())
    }

    pub fn place_vertices(
        &mut self,
        points: Rc<[DVec3]>,
        world_from_local: DAffine3,
    ) -> Parsed<Block> {
        self.spend(points.len())?;
        let first = self
            .blocks
            .last()
            .map_or(0, |(last, _)| last.first + last.count);
        let block = Block {
            first,
            count: points.len() as u32,
            world_from_local,
        };
        self.blocks.push((block, points));
        Ok(block)
    }

    /// Places faces whose corners index `block` and whose own positions and materials are unused.
    pub fn place_faces(
        &mut self,
        block: Block,
        part: Rc<Polygons>,
        look: Appearance,
    ) -> Parsed<()> {
        self.spend(part.corners.len())?;
        self.parts.push((block, part, look));
        Ok(())
    }

    /// How many times faces have been placed.
    pub fn part_count(&self) -> usize {
        self.parts.len()
    }

    /// The vertices under the faces that were placed as number `part`.
    pub fn block_of(&self, part: usize) -> Option<Block> {
        self.parts.get(part).map(|&(block, ..)| block)
    }

    /// The index of a material, the same for equal ones.
    pub fn material(&mut self, material: Material) -> u32 {
        // `Debug` shows all of it but the pixels, so images go by their address.
        let images = (material.maps()).map(|map| Some(Arc::as_ptr(&map?.texture).addr()));
        let key = (format!("{material:?}"), images);
        *self.material_indices.entry(key).or_insert_with(|| {
            self.materials.push(material);
            self.materials.len() as u32 - 1
        })
    }

    pub fn finish(mut self, source: &mut Source) -> Parsed<Mesh> {
        let mut whole = Polygons {
            damage: std::mem::take(&mut self.damage),
            ..Polygons::default()
        };
        for (block, points) in &self.blocks {
            whole.positions.extend(
                points
                    .iter()
                    .map(|&p| block.world_from_local.transform_point3(p)),
            );
        }
        let mut plain = None;
        for (block, part, look) in std::mem::take(&mut self.parts) {
            append(
                &mut whole,
                block,
                &part,
                look.uv_transform.unwrap_or_default(),
            );
            if !self.materials.is_empty() {
                let material = look.material.unwrap_or_else(|| {
                    *plain.get_or_insert_with(|| self.material(Material::default()))
                });
                whole.face_materials.resize(whole.face_ends.len(), material);
            }
        }
        whole.materials = self.materials;
        whole.finish(source)
    }
}

fn over_limit(cause: String) -> Fault {
    Fault::new("the scene", cause).of_kind(ErrorKind::Limit)
}

fn append(whole: &mut Polygons, block: Block, part: &Polygons, uv_transform: Affine2) {
    let matrix = block.world_from_local.matrix3;
    let (start, mirrored) = (whole.corners.len(), matrix.determinant() < 0.0);
    // A mirror turns faces inside out, unless their corners are reversed too.
    let mut order: Vec<_> = (0..part.corners.len()).collect();
    for face in part.faces().filter(|_| mirrored) {
        order[face][1..].reverse();
    }
    whole.corners.extend(
        order
            .iter()
            .map(|&c| VertexId(block.first + part.corners[c].0)),
    );
    whole
        .face_ends
        .extend(part.face_ends.iter().map(|end| start as u32 + end));
    whole.short_faces += part.short_faces;
    whole.damage.add(&part.damage);

    let corners = Corners {
        start,
        order,
        vertices: &part.corners,
    };
    let [x, y, z] = [matrix.x_axis, matrix.y_axis, matrix.z_axis];
    let cofactors =
        DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y)) * if mirrored { -1.0 } else { 1.0 };
    corners.append(&mut whole.normals, &part.normals, |normal| {
        if matrix == DMat3::IDENTITY {
            normal
        } else {
            (cofactors * normal.as_dvec3())
                .normalize_or_zero()
                .as_vec3()
        }
    });
    corners.append(&mut whole.uvs, &part.uvs, |uv| {
        uv_transform.transform_point2(uv)
    });
    corners.append(&mut whole.colors, &part.colors, |color| color);
}

/// The corners of a part as they are appended from `start` on.
struct Corners<'a> {
    start: usize,
    order: Vec<usize>,
    vertices: &'a [VertexId],
}

impl Corners<'_> {
    fn append<T: Copy>(
        &self,
        whole: &mut Option<Attribute<T>>,
        part: &Option<Attribute<T>>,
        map: impl Fn(T) -> T,
    ) {
        let Some(part) = part else { return };
        let empty = || Attribute::PerCorner {
            values: Vec::new(),
            indices: Vec::new(),
        };
        if let Attribute::PerCorner { values, indices } = whole.get_or_insert_with(empty) {
            let (first, count) = (values.len(), part.values().len());
            let own = self
                .order
                .iter()
                .map(|&corner| part.index_at(corner, self.vertices[corner]));
            indices.resize(self.start, MISSING);
            indices.extend(own.map(|i| {
                if i < count {
                    (first + i) as u32
                } else {
                    MISSING
                }
            }));
            values.extend(part.values().iter().map(|&value| map(value)));
        }
    }
}
