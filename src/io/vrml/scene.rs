//! The walk that flattens a node graph: groups, transforms, shapes and inlined files.

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use glam::{DAffine3, DQuat, DVec3};

use super::appearance::GeometryTraits;
use super::face_sets::Points;
use super::node::{Document, Node, Units};
use super::xvl::Controls;
use super::{classic, extrusion, primitives, xml};
use crate::io::assembly::{Appearance, Assembly, Block};
use crate::io::format::Format;
use crate::io::polygons::Polygons;
use crate::io::source::{Fault, Parsed, Source, quoted, unescape, unpack};
use crate::io::{MeshFile, text};
use crate::lattice::Lattice;
use crate::mesh::Texture;
use crate::{ErrorKind, Unit};

/// How deep `Inline` nodes may nest.
const MAX_INLINE_DEPTH: usize = 16;

/// The scene in metres or, if the file's numbers are `given` a unit, in those numbers.
pub(in crate::io) fn read(
    bytes: &[u8],
    given: Option<Unit>,
    source: &mut Source,
) -> Parsed<MeshFile> {
    let document = parse(bytes, source)?;
    let metres = document.units.metres;
    let unit = given.filter(|unit| (unit.factor_to(Unit::Metre) / metres - 1.0).abs() < 1e-6);
    let world_from_metres = DVec3::splat(given.map_or(1.0, |_| metres.recip()));
    let mut scene = Scene {
        source,
        assembly: Assembly::default(),
        controls: Controls::default(),
        skipped: BTreeSet::new(),
        points: HashMap::new(),
        geometries: HashMap::new(),
        looks: HashMap::new(),
        textures: HashMap::new(),
        blocks: HashMap::new(),
        inlines: HashMap::new(),
        files: HashMap::new(),
        open_files: Vec::new(),
    };
    scene.document(&document, DAffine3::from_scale(world_from_metres), 0)?;
    scene.source.warn_skipped("nodes", &scene.skipped);
    let lattice = Lattice::new(scene.assembly.finish(scene.source)?);
    Ok(MeshFile {
        unit: unit.or(Some(Unit::Metre)),
        ..scene.controls.apply(lattice, scene.source)
    })
}

fn parse(bytes: &[u8], source: &mut Source) -> Parsed<Document> {
    let text = text::decode(bytes);
    if text.trim_start().starts_with('<') {
        xml::parse(&text, source)
    } else {
        classic::parse(&text, source)
    }
}

/// Where in the scene a node is.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub world_from_local: DAffine3,
    pub units: Units,
    pub depth: usize,
}

impl Place {
    pub fn below(self) -> Self {
        Self {
            depth: self.depth + 1,
            ..self
        }
    }

    /// The rotation in a field of an axis and an angle.
    pub fn rotation(self, node: &Node, field: &str) -> Parsed<DQuat> {
        Ok(rotation(node.array(field, [0.0; 4])?, self.units))
    }

    /// The transform of a `Transform` node, whose scale is in the field `scale`.
    pub fn transform(self, node: &Node, scale: &str) -> Parsed<DAffine3> {
        let (center, axes) = (
            node.vec3("center", 0.0)?,
            self.rotation(node, "scaleOrientation")?,
        );
        let turn = self.rotation(node, "rotation")? * axes;
        let outer = DAffine3::from_scale_rotation_translation(
            node.vec3(scale, 1.0)?,
            turn,
            node.vec3("translation", 0.0)? + center,
        );
        Ok(outer * DAffine3::from_quat(axes.inverse()) * DAffine3::from_translation(-center))
    }
}

pub(super) fn rotation([x, y, z, angle]: [f64; 4], units: Units) -> DQuat {
    let axis = DVec3::new(x, y, z).try_normalize();
    axis.map_or(DQuat::IDENTITY, |axis| {
        DQuat::from_axis_angle(axis, angle * units.radians)
    })
}

/// Faces, and the points that they index, which other geometries may share.
#[derive(Clone)]
pub(super) struct Geometry {
    pub points: Rc<[DVec3]>,
    pub faces: Rc<Polygons>,
}

impl From<Polygons> for Geometry {
    fn from(mut faces: Polygons) -> Self {
        let points = std::mem::take(&mut faces.positions).into();
        Self {
            points,
            faces: Rc::new(faces),
        }
    }
}

/// A node as a key: the same node, not an equal one. It keeps the node, and so its address, alive.
pub(super) struct Same(pub Rc<Node>);

impl PartialEq for Same {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Same {}

impl std::hash::Hash for Same {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        Rc::as_ptr(&self.0).hash(state);
    }
}

/// The state of the walk. Whatever is worked out for a node is kept for its next `USE`.
pub(super) struct Scene<'a> {
    pub source: &'a mut Source,
    pub assembly: Assembly,
    pub controls: Controls,
    pub skipped: BTreeSet<String>,
    /// By `Coordinate` node and whether they are welded.
    pub points: HashMap<(Same, bool), Rc<Points>>,
    /// By geometry node and whether a texture lies on it.
    geometries: HashMap<(Same, bool), Option<Geometry>>,
    /// By `Appearance` node and what it lies on; with whether it has a texture.
    pub looks: HashMap<(Same, GeometryTraits), (Appearance, bool)>,
    pub textures: HashMap<Same, Option<Arc<Texture>>>,
    /// By the address of the points, which `assembly` keeps alive, and the transform.
    blocks: HashMap<(usize, [u64; 12]), Block>,
    inlines: HashMap<Same, Option<PathBuf>>,
    files: HashMap<PathBuf, Parsed<Rc<Document>>>,
    open_files: Vec<PathBuf>,
}

impl Scene<'_> {
    fn document(
        &mut self,
        document: &Document,
        world_from_metres: DAffine3,
        depth: usize,
    ) -> Parsed<()> {
        let Document { root, units, .. } = document;
        let world_from_local = world_from_metres * DAffine3::from_scale(DVec3::splat(units.metres));
        let place = Place {
            world_from_local,
            units: *units,
            depth,
        };
        if document.version1 {
            self.version1(root, place)
        } else {
            self.node(root, place)
        }
    }

    pub fn skip(&mut self, node: &Node) {
        if !self.skipped.contains(&node.kind) {
            self.skipped.insert(node.kind.clone());
        }
    }

    /// Places a node. One that is at fault costs only itself and what it holds.
    fn node(&mut self, node: &Rc<Node>, place: Place) -> Parsed<()> {
        let placed = self.place_node(node, place);
        self.assembly.damage.part(placed).map(drop)
    }

    fn place_node(&mut self, node: &Rc<Node>, mut place: Place) -> Parsed<()> {
        self.assembly.visit(place.depth)?;
        let children = |older_name| match node.nodes("children") {
            [] => node.nodes(older_name),
            children => children,
        };
        match &*node.kind {
            "Transform" | "CADPart" | "HAnimJoint" | "HAnimSite" | "HAnimHumanoid" => {
                place.world_from_local *= place.transform(node, "scale")?;
                self.group(children("skeleton"), place)?;
                self.group(node.nodes("skin"), place)
            }
            "Group" | "StaticGroup" | "Anchor" | "Billboard" | "Collision" | "CADAssembly"
            | "CADLayer" | "CADFace" | "HAnimSegment" | "X3D" | "Scene" | "XVL" => {
                self.group(children("shape"), place)
            }
            "Switch" => {
                let choice = node.number("whichChoice", -1.0)?;
                let chosen = children("choice")
                    .get(choice as usize)
                    .filter(|_| choice >= 0.0);
                chosen.map_or(Ok(()), |child| self.node(child, place.below()))
            }
            // The first level is the finest.
            "LOD" => children("level")
                .first()
                .map_or(Ok(()), |child| self.node(child, place.below())),
            "Shape" => self.shape(node, place),
            "XvlShell" => self.shell(node, place),
            "Inline" if node.flag("load", true) => self.inline(node, "url", place),
            _ => {
                self.skip(node);
                Ok(())
            }
        }
    }

    fn group(&mut self, children: &[Rc<Node>], place: Place) -> Parsed<()> {
        let first_part = self.assembly.part_count();
        children
            .iter()
            .try_for_each(|child| self.node(child, place.below()))?;
        let mut switches = children.iter().filter(|child| child.kind == "Switch");
        switches.try_for_each(|switch| {
            let read = self.embedded_controls(switch, first_part);
            self.assembly.damage.optional(read).map(drop)
        })
    }

    fn shape(&mut self, shape: &Node, place: Place) -> Parsed<()> {
        let Some(node) = shape.node("geometry") else {
            return Ok(());
        };
        if node.kind == "XvlShell" {
            return self.shell(node, place);
        }
        let (look, textured) = match shape.node("appearance") {
            Some(appearance) => {
                self.look_or_plain(appearance, GeometryTraits::of(node, true), place.units)?
            }
            None => Default::default(),
        };
        self.place_geometry(node, look, textured, place)
    }

    /// As [`Self::look`], or no look at all if it is at fault.
    pub fn look_or_plain(
        &mut self,
        appearance: &Rc<Node>,
        geometry: GeometryTraits,
        units: Units,
    ) -> Parsed<(Appearance, bool)> {
        let look = self.look(appearance, geometry, units);
        let look = self.assembly.damage.optional(look)?.unwrap_or_default();
        self.looks
            .insert((Same(appearance.clone()), geometry), look);
        Ok(look)
    }

    pub fn place_geometry(
        &mut self,
        node: &Rc<Node>,
        look: Appearance,
        textured: bool,
        place: Place,
    ) -> Parsed<()> {
        let key = (Same(node.clone()), textured);
        let geometry = match self.geometries.get(&key) {
            Some(known) => known.clone(),
            None => {
                let geometry = self.geometry(node, textured, place.units);
                let geometry = self.assembly.damage.part(geometry)?.flatten();
                self.geometries.entry(key).or_insert(geometry).clone()
            }
        };
        let Some(Geometry { points, faces }) = geometry.filter(|g| {
            !g.faces.corners.is_empty() || g.faces.short_faces > 0 || !g.faces.damage.is_empty()
        }) else {
            return Ok(());
        };
        // Shapes that share points in one place are one surface in several materials.
        let key = (
            points.as_ptr().addr(),
            place.world_from_local.to_cols_array().map(f64::to_bits),
        );
        let block = match self.blocks.get(&key) {
            Some(&block) => block,
            None => {
                let block = self
                    .assembly
                    .place_vertices(points, place.world_from_local)?;
                *self.blocks.entry(key).or_insert(block)
            }
        };
        self.assembly.place_faces(block, faces, look)
    }

    fn geometry(&mut self, node: &Node, textured: bool, units: Units) -> Parsed<Option<Geometry>> {
        if let Some(geometry) = self.face_set(node, textured)? {
            return Ok(Some(geometry));
        }
        let mut polygons = match &*node.kind {
            "Box" => primitives::cuboid(node, units)?,
            "Cone" | "Cylinder" | "Sphere" => primitives::revolved(node, units)?,
            "Extrusion" => extrusion::sweep(node, units, &self.assembly)?,
            _ => {
                self.skip(node);
                return Ok(None);
            }
        };
        polygons.uvs.take_if(|_| !textured);
        Ok(Some(polygons.into()))
    }

    /// Places the first of the files in `field` that exists.
    pub fn inline(&mut self, node: &Rc<Node>, field: &str, place: Place) -> Parsed<()> {
        let path = self
            .inlines
            .entry(Same(node.clone()))
            .or_insert_with(|| find_inline(node.words(field), self.source));
        let Some(path) = path.clone() else {
            return Ok(());
        };
        let name = quoted(&path.file_name().unwrap_or_default().to_string_lossy());
        if self.open_files.contains(&path) {
            return Err(node.fault(format!("{name} inlines itself")));
        }
        if self.open_files.len() >= MAX_INLINE_DEPTH {
            return Err(node
                .fault(format!(
                    "files nest deeper than the limit of {MAX_INLINE_DEPTH}"
                ))
                .of_kind(ErrorKind::Limit));
        }
        let folder = std::mem::replace(&mut self.source.folder, path.with_file_name(""));
        self.open_files.push(path.clone());
        let world_from_metres =
            place.world_from_local * DAffine3::from_scale(DVec3::splat(place.units.metres.recip()));
        let placed = self
            .file(path)
            .and_then(|document| self.document(&document, world_from_metres, place.depth + 1));
        self.open_files.pop();
        self.source.folder = folder;
        placed.map_err(|fault| {
            node.fault(format_args!("in {name}: {fault}"))
                .of_kind(fault.kind())
        })
    }

    fn file(&mut self, path: PathBuf) -> Parsed<Rc<Document>> {
        let known = self.files.entry(path).or_insert_with_key(|path| {
            let bytes = std::fs::read(path).map_err(|error| Fault::new("opening it", error))?;
            parse(&unpack(&bytes)?, self.source).map(Rc::new)
        });
        known.clone()
    }
}

fn find_inline(urls: &[String], source: &mut Source) -> Option<PathBuf> {
    let find = |url: &String| {
        let path = source.find(&unescape(url))?;
        match Format::named(&path) {
            Some(format) if format.is_scene_graph() => {
                path.canonicalize().map_err(|e| e.to_string())
            }
            _ => Err("only VRML and X3D files are inlined".to_owned()),
        }
    };
    let found = urls
        .iter()
        .map(find)
        .reduce(|first, next| first.or_else(|cause| next.or(Err(cause))))?;
    found
        .inspect_err(|cause| {
            source.warn(format!("skipped `Inline` of {}: {cause}", quoted(&urls[0])))
        })
        .ok()
}
