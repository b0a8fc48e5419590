//! The walk over what a 3MF file builds.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::rc::Rc;

use glam::{DAffine3, DVec3};

use super::model::{Model, Object, Property, Reference, Resource};
use super::package::{Package, key};
use super::paint::{MaterialKey, Paint};
use super::slicers::Helpers;
use crate::ErrorKind;
use crate::deform::{Node, NodeId, Nodes};
use crate::io::MeshFile;
use crate::io::assembly::{Appearance, Assembly};
use crate::io::polygons::{MISSING, Polygons};
use crate::io::source::{Parsed, Source};
use crate::lattice::Lattice;
use crate::mesh::{AlphaMode, Attribute, Material};

/// An object: the address of its model part, which `Builder::parts` keeps alive, and its id.
type ObjectKey = (usize, u32);
/// The triangles of an object, for each material.
type Faces = Rc<[(Rc<Polygons>, Appearance)]>;

pub(in crate::io) fn read(bytes: &[u8], source: &mut Source) -> Parsed<MeshFile> {
    let (mut package, mut assembly) = (Package::open(bytes)?, Assembly::default());
    let (name, bytes) = package.root(source)?;
    let root = Rc::new(Model::parse(&name, &bytes, &mut assembly.damage, source)?);
    drop(bytes);
    let mut builder = Builder {
        helpers: Helpers::read(&mut package, &mut assembly.damage, source)?,
        parts: HashMap::from([(key(&name), Ok(root.clone()))]),
        root: root.clone(),
        package,
        assembly,
        source,
        faces: HashMap::new(),
        open: Vec::new(),
        reached: HashSet::new(),
        skipped: BTreeSet::new(),
        nodes: Vec::new(),
        blocks: Vec::new(),
    };
    for item in &root.build {
        builder.reference(&root, item, DAffine3::IDENTITY, None)?;
    }
    let components = root.objects().flat_map(|(_, object)| &object.components);
    let components = HashSet::<_>::from_iter(components.map(|component| component.object));
    for (id, object) in root.objects().filter(|(id, _)| !components.contains(id)) {
        if root.build.is_empty() {
            builder
                .source
                .warn("it builds nothing, so all its objects are read");
            let item = Reference {
                path: String::new(),
                object: id,
                transform: DAffine3::IDENTITY,
            };
            builder.reference(&root, &item, DAffine3::IDENTITY, None)?;
        } else if !builder.reached.contains(&(Rc::as_ptr(&root).addr(), id)) {
            builder.skipped.insert(label(id, object));
        }
    }
    let source = builder.source;
    source.warn_skipped("objects that are not built", builder.skipped);
    source.warn_skipped("files in the archive", builder.package.unread());
    let mut file = MeshFile::from(Lattice::new(builder.assembly.finish(source)?));
    file.unit = root.unit;
    if builder.blocks.len() > 1 || builder.nodes.iter().any(|node| !node.name.is_empty()) {
        let owners = builder
            .blocks
            .iter()
            .flat_map(|&(node, count)| std::iter::repeat_n(Some(node), count as usize));
        file.rig.nodes = Nodes::new(builder.nodes, owners.collect())?;
    }
    Ok(file)
}

fn label(id: u32, object: &Object) -> String {
    match &*object.name {
        "" => format!("object {id}"),
        name => name.to_owned(),
    }
}

struct Builder<'a> {
    package: Package<'a>,
    source: &'a mut Source,
    assembly: Assembly,
    helpers: Helpers,
    root: Rc<Model>,
    parts: HashMap<String, Parsed<Rc<Model>>>,
    /// By the object and the property that its triangles have by default.
    faces: HashMap<(ObjectKey, Option<Property>), Faces>,
    /// The objects that are being placed, from the build item down.
    open: Vec<(ObjectKey, NodeId)>,
    /// One for each use of an object.
    nodes: Vec<Node>,
    /// The node and the number of each run of placed vertices.
    blocks: Vec<(NodeId, u32)>,
    reached: HashSet<ObjectKey>,
    skipped: BTreeSet<String>,
}

impl Builder<'_> {
    /// Places what a build item or a component refers to. One that is at fault costs only itself.
    fn reference(
        &mut self,
        from: &Rc<Model>,
        to: &Reference,
        world_from_parent: DAffine3,
        inherited: Option<Property>,
    ) -> Parsed<()> {
        self.assembly.visit(self.open.len())?;
        let model = if to.path.is_empty() {
            Ok(from.clone())
        } else {
            self.part(&to.path)
        };
        let placed = model.and_then(|model| {
            let factor = model
                .unit
                .zip(from.unit)
                .map_or(1.0, |(own, outer)| own.factor_to(outer));
            let transform =
                world_from_parent * to.transform * DAffine3::from_scale(DVec3::splat(factor));
            self.object(
                &model,
                to.object,
                transform,
                inherited.filter(|_| Rc::ptr_eq(&model, from)),
            )
        });
        self.assembly.damage.part(placed).map(drop)
    }

    fn part(&mut self, path: &str) -> Parsed<Rc<Model>> {
        let known = self.parts.entry(key(path)).or_insert_with(|| {
            let bytes = self.package.read(path, self.source)?;
            Model::parse(path, &bytes, &mut self.assembly.damage, self.source).map(Rc::new)
        });
        known.clone()
    }

    fn object(
        &mut self,
        model: &Rc<Model>,
        id: u32,
        world_from_object: DAffine3,
        inherited: Option<Property>,
    ) -> Parsed<()> {
        let key = (Rc::as_ptr(model).addr(), id);
        let Some(Resource::Object(object)) = model.resources.get(&id) else {
            return Err(model.fault(id, "it is to be built, but there is no such object"));
        };
        if self.open.iter().any(|open| open.0 == key) {
            return Err(model.fault(id, "the object is a component of itself"));
        }
        if self.reached.insert(key) && object.is_other {
            self.skipped.insert(label(id, object));
        }
        if object.is_other {
            return Ok(());
        }
        let (property, is_root) = (object.property.or(inherited), Rc::ptr_eq(model, &self.root));
        let node = NodeId(self.nodes.len() as u32);
        self.nodes.push(Node {
            // Any name that tells objects apart is short, and each use takes a copy.
            name: object.name.chars().take(255).collect(),
            parent: self.open.last().map(|open| open.1),
            ..Node::default()
        });
        if !object.triangles.is_empty() {
            let faces = match self.faces.get(&(key, property)) {
                Some(known) => known.clone(),
                None => self.triangles(model, (id, object), property)?,
            };
            let block = self
                .assembly
                .place_vertices(object.vertices.clone(), world_from_object)?;
            self.blocks.push((node, block.count));
            for (polygons, look) in faces.iter() {
                self.assembly.visit(0)?;
                self.assembly.place_faces(block, polygons.clone(), *look)?;
            }
            self.faces.insert((key, property), faces);
        }
        self.open.push((key, node));
        for component in &object.components {
            match is_root && self.helpers.components.contains(&(id, component.object)) {
                true => self.assembly.visit(0)?,
                false => self.reference(model, component, world_from_object, property)?,
            }
        }
        self.open.pop();
        Ok(())
    }

    fn triangles(
        &mut self,
        model: &Rc<Model>,
        (id, object): (u32, &Object),
        usual: Option<Property>,
    ) -> Parsed<Faces> {
        self.assembly.spend(object.triangles.len() / 4)?;
        let (mut groups, is_root) = (BTreeMap::new(), Rc::ptr_eq(model, &self.root));
        let (damage, count) = (&mut self.assembly.damage, object.vertices.len());
        for (k, &corners) in object.triangles.iter().enumerate() {
            if is_root && self.helpers.has_triangle(id, k as u32) {
                continue;
            }
            if let Some(&vertex) = corners.iter().find(|&&vertex| vertex as usize >= count) {
                damage.faces += 1;
                if vertex != MISSING || damage.is_empty() {
                    let cause = format!(
                        "a triangle uses vertex {vertex}, but there are {count}, counted from 0"
                    );
                    damage.note(model.fault(id, &cause));
                }
                continue;
            }
            let property = match object.properties.get(k).copied().flatten() {
                Some(own) if own.group == MISSING => usual.map(|usual| Property {
                    indices: own.indices,
                    ..usual
                }),
                own => own.or(usual),
            };
            let paint = property
                .filter(|p| p.group != MISSING)
                .and_then(|p| damage.ok(Paint::of(model, p)));
            let paint = paint.unwrap_or_default();
            if paint.is_layered {
                self.source
                    .warn("the layers of `multiproperties` are multiplied, not blended");
            }
            let (_, polygons) = groups
                .entry(paint.material)
                .or_insert_with(|| (k, Polygons::default()));
            append(&mut polygons.colors, polygons.corners.len(), paint.colors);
            append(&mut polygons.uvs, polygons.corners.len(), paint.uvs);
            polygons.add_face(corners);
        }
        let mut groups = Vec::from_iter(groups);
        groups.sort_by_key(|(_, (first, _))| *first);
        let parts = groups.into_iter().map(|(key, (_, mut polygons))| {
            pad(&mut polygons.colors, polygons.corners.len());
            pad(&mut polygons.uvs, polygons.corners.len());
            let material = self
                .material(model, key)?
                .map(|made| self.assembly.material(made));
            Ok((
                Rc::new(polygons),
                Appearance {
                    material,
                    ..Appearance::default()
                },
            ))
        });
        parts.collect()
    }

    fn material(&mut self, model: &Model, key: MaterialKey) -> Parsed<Option<Material>> {
        let mut material = Material::default();
        if let Some((group, index)) = key.base
            && let Some(Resource::BaseMaterials(list)) = model.resources.get(&group)
        {
            (material.name, material.color) = list[index as usize].clone();
            if material.color.w == 0.0 {
                material.color.w = 1.0;
                self.source
                    .warn("a base material with no alpha at all was taken as opaque");
            } else if material.color.w < 1.0 {
                material.alpha_mode = AlphaMode::Blend;
            }
        }
        match key.texture.map(|id| (id, model.resources.get(&id))) {
            Some((_, Some(Resource::Texture { path, sampler }))) => {
                let mut limit = None;
                material.texture = self.source.texture(path, |source| {
                    let bytes = self.package.read(path, source);
                    limit = bytes
                        .as_ref()
                        .err()
                        .filter(|fault| fault.kind() == ErrorKind::Limit)
                        .cloned();
                    bytes.map_err(|fault| fault.to_string())
                });
                limit.map_or(Ok(()), Err)?;
                material.sampler = *sampler;
            }
            Some((id, _)) => self
                .assembly
                .damage
                .note(model.fault(id, "there is no such texture")),
            None => {}
        }
        Ok((key != MaterialKey::default()).then_some(material))
    }
}

/// Gives values to the corners of the triangle that starts at corner `first`.
fn append<T: Copy + PartialEq>(
    attribute: &mut Option<Attribute<T>>,
    first: usize,
    new: Option<[T; 3]>,
) {
    let Some(new) = new else { return };
    attribute.get_or_insert_with(|| Attribute::PerCorner {
        values: Vec::new(),
        indices: Vec::new(),
    });
    pad(attribute, first);
    if let Some(Attribute::PerCorner { values, indices }) = attribute {
        for value in new {
            if values.last() != Some(&value) {
                values.push(value);
            }
            indices.push(values.len() as u32 - 1);
        }
    }
}

/// Marks the corners up to `count` that have no value.
fn pad<T>(attribute: &mut Option<Attribute<T>>, count: usize) {
    if let Some(Attribute::PerCorner { indices, .. }) = attribute {
        indices.resize(count, MISSING);
    }
}
