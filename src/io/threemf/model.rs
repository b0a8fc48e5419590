//! A model part, as it states its objects and their properties.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use glam::{DAffine3, DVec3, U8Vec4, Vec2, Vec4};

use super::TILE_STYLES;
use super::xml::{self, Element};
use crate::Unit;
use crate::io::damage::Damage;
use crate::io::polygons::MISSING;
use crate::io::source::{Fault, Parsed, Source, quoted};
use crate::mesh::{Sampler, TextureFilter};

/// The metadata that only says how the file was made.
const PROVENANCE: [&str; 3] = ["Application", "CreationDate", "ModificationDate"];

#[derive(Default)]
pub(super) struct Model {
    /// The name of the part.
    pub name: String,
    pub unit: Option<Unit>,
    pub resources: BTreeMap<u32, Resource>,
    pub build: Vec<Reference>,
}

pub(super) enum Resource {
    Object(Object),
    /// The name and colour of each.
    BaseMaterials(Vec<(String, Vec4)>),
    Colors(Vec<Vec4>),
    Texture {
        path: String,
        sampler: Sampler,
    },
    TextureCoordinates {
        texture: u32,
        uvs: Vec<Vec2>,
    },
    /// Each mixture has a share of each of these materials of a group.
    Composites {
        group: u32,
        materials: Vec<f64>,
        mixtures: Vec<Vec<f64>>,
    },
    /// Each combination has an index into each of these groups.
    Layers {
        groups: Vec<f64>,
        combinations: Vec<Vec<f64>>,
    },
}

#[derive(Default)]
pub(super) struct Object {
    pub name: String,
    /// Whether its type says that it is not to be made.
    pub is_other: bool,
    pub property: Option<Property>,
    pub vertices: Rc<[DVec3]>,
    /// A corner that is at fault is [`MISSING`].
    pub triangles: Vec<[u32; 3]>,
    /// Up to the last triangle that has one.
    pub properties: Vec<Option<Property>>,
    pub components: Vec<Reference>,
}

/// A group of properties, and the index in it of each corner's. The group may be [`MISSING`], which
/// stands for the object's.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Property {
    pub group: u32,
    pub indices: [u32; 3],
}

/// A build item or a component.
pub(super) struct Reference {
    /// The part that holds the object; empty for this one.
    pub path: String,
    pub object: u32,
    pub transform: DAffine3,
}

struct Parser<'a> {
    model: Model,
    /// The resource that is open, with its id, and the vertices that it has so far.
    current: Option<(u32, Resource)>,
    vertices: Vec<DVec3>,
    skipped: [BTreeSet<String>; 3],
    damage: &'a mut Damage,
}

impl Model {
    pub fn parse(
        name: &str,
        bytes: &[u8],
        damage: &mut Damage,
        source: &mut Source,
    ) -> Parsed<Self> {
        let model = Self {
            name: name.into(),
            ..Self::default()
        };
        let mut parser = Parser {
            model,
            current: None,
            vertices: Vec::new(),
            skipped: Default::default(),
            damage,
        };
        xml::walk(name, bytes, |element| parser.element(element))?;
        parser.close();
        for (kind, names) in ["elements", "attributes", "metadata"]
            .into_iter()
            .zip(parser.skipped)
        {
            source.warn_skipped(kind, names);
        }
        Ok(parser.model)
    }

    pub fn fault(&self, id: u32, cause: &str) -> Fault {
        Fault::new(
            format_args!("resource {id} of {}", quoted(&self.name)),
            cause,
        )
    }

    pub fn objects(&self) -> impl Iterator<Item = (u32, &Object)> {
        self.resources
            .iter()
            .filter_map(|(&id, resource)| match resource {
                Resource::Object(object) => Some((id, object)),
                _ => None,
            })
    }
}

impl Parser<'_> {
    /// Takes in an element, and says whether what it holds is to be read.
    fn element(&mut self, element: &Element) -> Parsed<bool> {
        let [elements, _, metadata] = &mut self.skipped;
        match (element.parent, element.name) {
            ("", "model") => {
                let unit = element.text("unit");
                let unit = if unit.is_empty() { "mm" } else { &unit };
                let unit = unit
                    .parse()
                    .map_err(|_| element.expected("unit", "one such as `millimeter`"));
                self.model.unit = self.damage.ok(unit);
            }
            ("", other) => {
                return Err(
                    element.fault(format_args!("expected `model`, found {}", quoted(other)))
                );
            }
            ("model", "resources" | "build")
            | ("object", "mesh" | "components")
            | (_, "vertices" | "triangles" | "metadatagroup") => {}
            (_, "metadata") => {
                let name = element.text("name");
                metadata.extend((!PROVENANCE.contains(&&*name)).then(|| name.into()));
            }
            ("object", "displacementmesh") => _ = elements.insert(element.name.into()),
            ("build", "item") => self
                .model
                .build
                .extend(self.damage.part(reference(element))?),
            ("resources", _) => {
                self.close();
                let resource = self.resource(element);
                self.current = self.damage.ok(resource).flatten();
                return Ok(self.current.is_some());
            }
            _ => return self.member(element),
        }
        Ok(true)
    }

    fn close(&mut self) {
        if let Some((id, mut resource)) = self.current.take() {
            if let Resource::Object(object) = &mut resource {
                object.vertices = std::mem::take(&mut self.vertices).into();
            }
            if self.model.resources.insert(id, resource).is_some() {
                self.damage.note(
                    self.model
                        .fault(id, "two resources have this id, and the last is used"),
                );
            }
        }
    }

    fn resource(&mut self, element: &Element) -> Parsed<Option<(u32, Resource)>> {
        let resource = match element.name {
            "object" => Resource::Object(Object {
                name: element.text("name").into(),
                is_other: element.text("type") == "other",
                property: self.damage.ok(property(element, ["pindex"; 3])).flatten(),
                ..Object::default()
            }),
            "basematerials" => Resource::BaseMaterials(Vec::new()),
            "colorgroup" => Resource::Colors(Vec::new()),
            "texture2d" => Resource::Texture {
                path: element.text("path").into(),
                sampler: sampler(element),
            },
            "texture2dgroup" => Resource::TextureCoordinates {
                texture: element.index("texid")?,
                uvs: Vec::new(),
            },
            "compositematerials" => Resource::Composites {
                group: element.index("matid")?,
                materials: element.numbers("matindices")?,
                mixtures: Vec::new(),
            },
            "multiproperties" => Resource::Layers {
                groups: element.numbers("pids")?,
                combinations: Vec::new(),
            },
            other => {
                self.skipped[0].insert(other.into());
                return Ok(None);
            }
        };
        Ok(Some((element.index("id")?, resource)))
    }

    /// Takes in an item of the open resource. One that is at fault keeps its place in the list.
    fn member(&mut self, element: &Element) -> Parsed<bool> {
        let (damage, [elements, attributes, _]) = (&mut *self.damage, &mut self.skipped);
        let mut number = |key| damage.ok(element.number(key)).unwrap_or(f64::NAN);
        match (self.current.as_mut().map(|open| &mut open.1), element.name) {
            (Some(Resource::Object(_)), "vertex") => {
                self.vertices.push(["x", "y", "z"].map(number).into())
            }
            (Some(Resource::Object(object)), "triangle") => {
                let corners =
                    ["v1", "v2", "v3"].map(|key| damage.ok(element.index(key)).unwrap_or(MISSING));
                // Slicers keep what is painted on a triangle in attributes of their own.
                for key in element.keys().filter(|key| key.len() > 2) {
                    if key != "pid" && !attributes.contains(key) {
                        attributes.insert(key.into());
                    }
                }
                if let Some(own) = damage.ok(property(element, ["p1", "p2", "p3"])).flatten() {
                    object.properties.resize(object.triangles.len(), None);
                    object.properties.push(Some(own));
                }
                object.triangles.push(corners);
            }
            // Of a boolean shape that leaves the base.
            (Some(Resource::Object(object)), "component" | "booleanshape") => {
                object.components.extend(damage.part(reference(element))?);
                return Ok(true);
            }
            (Some(Resource::BaseMaterials(list)), "base") => {
                let color = damage.ok(color(element, "displaycolor"));
                list.push((element.text("name").into(), color.unwrap_or(Vec4::ONE)));
            }
            (Some(Resource::Colors(list)), "color") => {
                list.push(damage.ok(color(element, "color")).unwrap_or(Vec4::ONE))
            }
            (Some(Resource::TextureCoordinates { uvs, .. }), "tex2coord") => {
                uvs.push(Vec2::new(number("u") as f32, number("v") as f32))
            }
            (Some(Resource::Composites { mixtures, .. }), "composite") => {
                mixtures.push(damage.ok(element.numbers("values")).unwrap_or_default())
            }
            (Some(Resource::Layers { combinations, .. }), "multi") => {
                combinations.push(damage.ok(element.numbers("pindices")).unwrap_or_default())
            }
            (_, other) => _ = elements.insert(other.into()),
        }
        Ok(false)
    }
}

fn reference(element: &Element) -> Parsed<Reference> {
    // Its rows are for points that multiply from the left, and so are our columns.
    let transform = match &element.numbers("transform")?[..] {
        [] => DAffine3::IDENTITY,
        numbers if numbers.len() == 12 => DAffine3::from_cols_slice(numbers),
        _ => return Err(element.expected("transform", "12 numbers")),
    };
    let (path, object) = (element.text("path").into(), element.index("objectid")?);
    Ok(Reference {
        path,
        object,
        transform,
    })
}

fn property(element: &Element, keys: [&str; 3]) -> Parsed<Option<Property>> {
    let group = element.optional_index("pid")?;
    let [first, second, third] = keys.map(|key| element.optional_index(key));
    let (first, others) = (first?, [second?, third?]);
    let [second, third] = others.map(|index| index.or(first).unwrap_or(0));
    Ok(group.or(first).map(|_| Property {
        group: group.unwrap_or(MISSING),
        indices: [first.unwrap_or(0), second, third],
    }))
}

fn color(element: &Element, key: &str) -> Parsed<Vec4> {
    let text = element.text(key);
    let digits = text.trim().trim_start_matches('#');
    let packed = match (digits.len(), u32::from_str_radix(digits, 16)) {
        (6, Ok(rgb)) => rgb << 8 | 0xff,
        (8, Ok(rgba)) => rgba,
        _ => return Err(element.expected(key, "a colour such as #FF8000")),
    };
    Ok(U8Vec4::from(packed.to_be_bytes()).as_vec4() / 255.0)
}

fn sampler(element: &Element) -> Sampler {
    let wrap = |key| {
        TILE_STYLES
            .iter()
            .find(|row| row.1 == element.text(key))
            .map(|row| row.0)
    };
    let mut sampler = Sampler {
        wrap: ["tilestyleu", "tilestylev"].map(|key| wrap(key).unwrap_or_default()),
        ..Sampler::default()
    };
    if element.text("filter") == "nearest" {
        (sampler.mag_filter, sampler.min_filter) = (TextureFilter::Nearest, TextureFilter::Nearest);
    }
    sampler
}
