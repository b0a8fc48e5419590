//! Meshes. glTF repeats a vertex wherever anything about it jumps, so the primitives of a mesh are
//! welded together, except where vertices in one place move apart.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::rc::Rc;

use glam::{DVec2, DVec3, DVec4};

use super::VERTEX_NUMBER;
use super::data::Data;
use super::draco::Unpacked;
use super::materials::{Mapped, flip, transfer};
use super::schema::{Attributes, Primitive, fault, item};
use crate::io::damage::Damage;
use crate::io::polygons::{MISSING, Polygons, gather, strip_triangles};
use crate::io::source::{Parsed, Source};
use crate::mesh::color::srgb_from_linear;
use crate::mesh::weld::Weld;

/// A mesh in its own coordinates. The lists over vertices follow `points`.
#[derive(Default)]
pub(super) struct Welded {
    pub points: Rc<[DVec3]>,
    /// The faces of each primitive, and its material.
    pub parts: Vec<(Rc<Polygons>, Option<usize>)>,
    /// For each morph target, each vertex's offset.
    pub morphs: Vec<Vec<[f64; 3]>>,
    /// For each set of four influences, each vertex's joints and weights.
    pub influences: Vec<[Vec<[f64; 4]>; 2]>,
}

/// The vertices that one or more primitives index.
struct VertexSet<'a> {
    draco: Option<Unpacked<'a>>,
    first: usize,
    count: usize,
    normals: Vec<[f64; 3]>,
    colors: Vec<[f64; 4]>,
    /// By the n of `TEXCOORD_n`.
    uvs: HashMap<usize, Vec<[f64; 2]>>,
}

struct Reader<'a, 'b> {
    data: &'a Data<'b>,
    source: &'a Source,
    mesh: usize,
    positions: Vec<DVec3>,
    numbers: Vec<[f64; 1]>,
    welded: Welded,
}

pub(super) fn read(
    data: &Data,
    index: usize,
    materials: &[Mapped],
    source: &mut Source,
) -> Parsed<Welded> {
    let primitives = &item(&data.root.meshes, "meshes", index)?.primitives;
    let has_faces = |p: &&Primitive| {
        matches!(p.mode, None | Some(4..=6)) && p.attributes.contains_key("POSITION")
    };
    if !primitives.iter().all(|primitive| has_faces(&primitive)) {
        source.warn(format!(
            "skipped the points and lines of meshes[{index}]; a point cloud must be meshed first"
        ));
    }
    let mut reader = Reader {
        data,
        source,
        mesh: index,
        positions: Vec::new(),
        numbers: Vec::new(),
        welded: Welded::default(),
    };
    let (mut sets, mut parts, plain) = (HashMap::new(), Vec::new(), Mapped::default());
    for primitive in primitives.iter().filter(has_faces) {
        let packed = primitive
            .extensions
            .draco
            .as_ref()
            .map(|draco| draco.buffer_view);
        let set = match sets.entry((&primitive.attributes, &primitive.targets, packed)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(slot) => slot.insert(reader.vertices(primitive)),
        };
        let material = primitive.material.map(|m| item(materials, "materials", m));
        let mapped = data.optional(material.transpose())?.flatten();
        let set = set.as_mut().map_err(|fault| fault.clone());
        let faces = set.and_then(|set| reader.faces(primitive, set, mapped.unwrap_or(&plain)));
        let faces = data.damage.borrow_mut().part(faces)?;
        parts.extend(faces.map(|faces| (faces, mapped.and(primitive.material))));
    }
    reader.weld(parts)
}

impl Reader<'_, '_> {
    fn values<const N: usize>(
        &self,
        accessor: usize,
        name: &str,
        draco: Option<&Unpacked>,
    ) -> Parsed<Vec<[f64; N]>> {
        match draco.filter(|draco| draco.has(name)) {
            Some(draco) => {
                let accessor = item(&self.data.root.accessors, "accessors", accessor)?;
                draco.read(name, accessor.normalized, self.data)
            }
            None => self.data.read(accessor, self.source),
        }
    }

    /// An attribute of `count` vertices; empty if there is none of this name, or it is at fault.
    fn attribute<const N: usize>(
        &self,
        (attributes, draco): (&Attributes, Option<&Unpacked>),
        name: &str,
        count: usize,
    ) -> Parsed<Vec<[f64; N]>> {
        let Some(&accessor) = attributes.get(name) else {
            return Ok(Vec::new());
        };
        let values = self.values(accessor, name, draco).and_then(|values| {
            let cause = format!("{name} has {} values for {count} vertices", values.len());
            (values.len() == count)
                .then_some(values)
                .ok_or_else(|| fault("meshes", self.mesh, cause))
        });
        Ok(self.data.optional(values)?.unwrap_or_default())
    }

    fn vertices<'p>(&mut self, primitive: &'p Primitive) -> Parsed<VertexSet<'p>> {
        let draco = primitive.extensions.draco.as_ref();
        let draco = draco
            .map(|draco| Unpacked::new(draco, self.data, self.source))
            .transpose()?;
        let (attributes, accessor) = (
            (&primitive.attributes, draco.as_ref()),
            primitive.attributes["POSITION"],
        );
        let positions = self.values::<3>(accessor, "POSITION", draco.as_ref())?;
        if let Some(vertex) = positions.iter().position(|&p| !DVec3::from(p).is_finite()) {
            let cause = format_args!("position {vertex} is not finite");
            self.data
                .damage
                .borrow_mut()
                .note(fault("accessors", accessor, cause));
        }
        let (first, count) = (self.positions.len(), positions.len());
        self.positions
            .extend(positions.into_iter().map(DVec3::from));
        let (data, numbers) = (self.data, self.attribute(attributes, VERTEX_NUMBER, count)?);
        put_at(&mut self.numbers, first, numbers, data)?;
        for (k, target) in primitive.targets.iter().enumerate() {
            let offsets = self.attribute((target, None), "POSITION", count)?;
            put_at(slot(&mut self.welded.morphs, k), first, offsets, data)?;
        }
        for k in (0..).take_while(|k| attributes.0.contains_key(&format!("JOINTS_{k}"))) {
            let weights = self.attribute::<4>(attributes, &format!("WEIGHTS_{k}"), count)?;
            let mut joints = self.attribute::<4>(attributes, &format!("JOINTS_{k}"), count)?;
            // A joint of no weight must not keep vertices apart.
            let pairs = joints
                .as_flattened_mut()
                .iter_mut()
                .zip(weights.as_flattened());
            pairs
                .filter(|(_, weight)| **weight == 0.0)
                .for_each(|(joint, _)| *joint = 0.0);
            for (list, values) in slot(&mut self.welded.influences, k)
                .iter_mut()
                .zip([joints, weights])
            {
                put_at(list, first, values, data)?;
            }
        }
        Ok(VertexSet {
            first,
            count,
            normals: self.attribute(attributes, "NORMAL", count)?,
            colors: self.attribute(attributes, "COLOR_0", count)?,
            uvs: HashMap::new(),
            draco,
        })
    }

    fn faces(
        &self,
        primitive: &Primitive,
        set: &mut VertexSet,
        mapped: &Mapped,
    ) -> Parsed<Polygons> {
        let indices = match (&set.draco, primitive.indices) {
            (Some(draco), _) => draco.indices(self.data)?,
            (None, Some(accessor)) => self.data.read(accessor, self.source)?,
            (None, None) => {
                self.data.spend(set.count)?;
                (0..set.count).map(|vertex| [vertex as f64]).collect()
            }
        };
        let (mut damage, count) = (Damage::default(), set.count);
        let check = |[index]: [f64; 1]| match index as u32 {
            vertex if f64::from(vertex) == index && (vertex as usize) < count => vertex,
            _ => {
                let cause = format_args!("a triangle uses vertex {index}, but there are {count}");
                damage.note(fault("meshes", self.mesh, cause));
                MISSING
            }
        };
        let list: Vec<u32> = indices.into_iter().map(check).collect();
        // Draco gives triangles, whatever it was given.
        let mut corners: Vec<u32> = match primitive.mode.filter(|_| set.draco.is_none()) {
            Some(5) => strip_triangles(&list)
                .flatten()
                .map(|place| list[place])
                .collect(),
            Some(6) => list
                .windows(2)
                .skip(1)
                .flat_map(|side| [list[0], side[0], side[1]])
                .collect(),
            _ => list,
        };
        if !corners.len().is_multiple_of(3) {
            damage.note(fault(
                "meshes",
                self.mesh,
                "its last triangle lacks a corner",
            ));
            corners.resize(corners.len().next_multiple_of(3), MISSING);
        }
        if !damage.is_empty() {
            let triangles = corners.as_chunks::<3>().0.iter();
            let sound = Vec::from_iter(
                triangles
                    .filter(|t| !t.contains(&MISSING))
                    .flatten()
                    .copied(),
            );
            damage.faces = (corners.len() - sound.len()) / 3;
            corners = sound;
        }
        let uvs = match set.uvs.entry(mapped.uv_set) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(slot) => slot.insert(self.attribute(
                (&primitive.attributes, set.draco.as_ref()),
                &format!("TEXCOORD_{}", mapped.uv_set),
                set.count,
            )?),
        };
        let uv = |i: usize| {
            flip(
                mapped
                    .uv_transform
                    .transform_point2(DVec2::from(uvs[i]).as_vec2()),
            )
        };
        let normal = |i: usize| DVec3::from(set.normals[i]).as_vec3();
        let color = |i: usize| transfer(DVec4::from(set.colors[i]).as_vec4(), srgb_from_linear);
        Ok(Polygons {
            face_ends: (1..=corners.len() as u32 / 3)
                .map(|face| 3 * face)
                .collect(),
            uvs: (!uvs.is_empty()).then(|| gather(set.count, uv, corners.clone())),
            normals: (!set.normals.is_empty()).then(|| gather(set.count, normal, corners.clone())),
            colors: (!set.colors.is_empty()).then(|| gather(set.count, color, corners.clone())),
            corners: corners
                .iter()
                .map(|&vertex| (set.first as u32 + vertex).into())
                .collect(),
            damage,
            ..Polygons::default()
        })
    }

    fn weld(mut self, parts: Vec<(Polygons, Option<usize>)>) -> Parsed<Welded> {
        let (mut weld, data) = (Weld::by_position(&self.positions), self.data);
        let Welded {
            morphs, influences, ..
        } = &mut self.welded;
        if !self.numbers.is_empty() {
            keep_apart(&mut weld, &mut self.numbers, data)?;
        }
        morphs
            .iter_mut()
            .try_for_each(|list| keep_apart(&mut weld, list, data))?;
        influences
            .iter_mut()
            .flatten()
            .try_for_each(|list| keep_apart(&mut weld, list, data))?;
        morphs.iter_mut().for_each(|list| *list = weld.firsts(list));
        influences
            .iter_mut()
            .flatten()
            .for_each(|list| *list = weld.firsts(list));
        self.welded.points = weld.firsts(&self.positions).into();
        for (mut faces, material) in parts {
            faces
                .corners
                .iter_mut()
                .for_each(|vertex| *vertex = weld.new_of_old[vertex.index()]);
            self.welded.parts.push((Rc::new(faces), material));
        }
        Ok(self.welded)
    }
}

fn slot<T: Default>(lists: &mut Vec<T>, index: usize) -> &mut T {
    lists.resize_with(lists.len().max(index + 1), T::default);
    &mut lists[index]
}

/// Appends the values of the vertices from `first` on, after zeros for any earlier ones.
fn put_at<const N: usize>(
    list: &mut Vec<[f64; N]>,
    first: usize,
    values: Vec<[f64; N]>,
    data: &Data,
) -> Parsed<()> {
    if !values.is_empty() {
        pad(list, first, data)?;
        list.extend(values);
    }
    Ok(())
}

fn pad<const N: usize>(list: &mut Vec<[f64; N]>, length: usize, data: &Data) -> Parsed<()> {
    data.spend(N * (length - list.len()))?;
    list.resize(length, [0.0; N]);
    Ok(())
}

/// Splits the vertices that `weld` merges wherever their values differ.
fn keep_apart<const N: usize>(
    weld: &mut Weld,
    values: &mut Vec<[f64; N]>,
    data: &Data,
) -> Parsed<()> {
    pad(values, weld.new_of_old.len(), data)?;
    if weld.merges_any() {
        let keys = weld
            .new_of_old
            .iter()
            .zip(values)
            .map(|(&new, value)| (new, value.map(|x| (x + 0.0).to_bits())));
        *weld = Weld::by_key(keys);
    }
    Ok(())
}
