//! VRML 1.0, where nodes set a state that later shapes take up. Each shape is put into VRML97's
//! terms and placed as one of those.

use std::rc::Rc;

use glam::{DAffine3, DMat4};

use super::appearance::GeometryTraits;
use super::node::{Node, Value};
use super::scene::{Place, Scene};
use crate::io::source::Parsed;

/// The transform, and the latest node of each kind that matters.
#[derive(Clone)]
struct State {
    place: Place,
    coordinates: Option<Rc<Node>>,
    normals: Option<Rc<Node>>,
    uvs: Option<Rc<Node>>,
    material: Option<Rc<Node>>,
    texture: Option<Rc<Node>>,
    uv_transform: Option<Rc<Node>>,
    material_binding: Binding,
    normal_binding: Binding,
    clockwise: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Binding {
    Overall,
    PerFace { indexed: bool },
    PerVertex { indexed: bool },
}

impl Binding {
    fn parse(node: &Node, default: Self) -> Self {
        let (value, indexed) = (node.word("value"), node.word("value").ends_with("_INDEXED"));
        match value.trim_end_matches("_INDEXED") {
            "OVERALL" => Self::Overall,
            "PER_FACE" | "PER_PART" => Self::PerFace { indexed },
            "PER_VERTEX" => Self::PerVertex { indexed },
            _ => default,
        }
    }

    /// Gives `shape` the VRML97 fields for `values`, which its field `index` would index.
    fn bind(self, shape: &mut Node, name: &str, index: &str, values: Rc<Node>) -> Parsed<()> {
        let stated = shape
            .fields
            .remove(index)
            .filter(|value| !matches!(value, Value::Numbers { values, .. } if **values == [-1.0]));
        let indices = match self {
            Self::Overall => return Ok(()),
            Self::PerFace { indexed: true } | Self::PerVertex { indexed: true } => stated,
            Self::PerFace { .. } => None,
            Self::PerVertex { .. } => {
                // The values are taken in turn, one for each corner.
                let mut next = (0..).map(f64::from);
                let turns = shape
                    .list("coordIndex")?
                    .iter()
                    .filter_map(|&i| if i < 0.0 { Some(i) } else { next.next() });
                Some(Value::numbers(turns.collect::<Vec<_>>()))
            }
        };
        shape
            .fields
            .extend(indices.map(|indices| (format!("{name}Index"), indices)));
        shape.set(
            &format!("{name}PerVertex"),
            Value::flag(matches!(self, Self::PerVertex { .. })),
        );
        shape.set(name, Value::Nodes([values].into()));
        Ok(())
    }
}

const NORMAL_BINDING: Binding = Binding::PerVertex { indexed: true };

impl Scene<'_> {
    pub fn version1(&mut self, root: &Rc<Node>, place: Place) -> Parsed<()> {
        let mut state = State {
            place,
            coordinates: None,
            normals: None,
            uvs: None,
            material: None,
            texture: None,
            uv_transform: None,
            material_binding: Binding::Overall,
            normal_binding: NORMAL_BINDING,
            clockwise: false,
        };
        self.traverse(root, &mut state)
    }

    fn traverse_all(&mut self, children: &[Rc<Node>], state: &mut State) -> Parsed<()> {
        state.place.depth += 1;
        children.iter().try_for_each(|child| {
            let placed = self.traverse(child, state);
            self.assembly.damage.part(placed).map(drop)
        })?;
        state.place.depth -= 1;
        Ok(())
    }

    fn traverse(&mut self, node: &Rc<Node>, state: &mut State) -> Parsed<()> {
        self.assembly.visit(state.place.depth)?;
        let (children, place, this) = (node.nodes("children"), state.place, || Some(node.clone()));
        match &*node.kind {
            "Group" => self.traverse_all(children, state)?,
            "Separator" | "WWWAnchor" => self.traverse_all(children, &mut state.clone())?,
            "TransformSeparator" => {
                self.traverse_all(children, state)?;
                state.place = place;
            }
            "LOD" => self.traverse_all(&children[..children.len().min(1)], &mut state.clone())?,
            "Switch" => match node.number("whichChild", -1.0)? {
                -3.0 => self.traverse_all(children, state)?,
                which @ 0.0.. => self.traverse_all(
                    children
                        .get(which as usize)
                        .map_or(&[], std::slice::from_ref),
                    state,
                )?,
                _ => {}
            },
            "Transform" | "Translation" | "Rotation" | "Scale" => {
                state.place.world_from_local *= place.transform(node, "scaleFactor")?
            }
            "MatrixTransform" => {
                let matrix = node.array("matrix", DMat4::IDENTITY.to_cols_array())?;
                state.place.world_from_local *=
                    DAffine3::from_mat4(DMat4::from_cols_array(&matrix));
            }
            "Coordinate3" => state.coordinates = this(),
            "Normal" => state.normals = this(),
            "TextureCoordinate2" => state.uvs = this(),
            "Material" => state.material = this(),
            "Texture2" => state.texture = this(),
            "Texture2Transform" => state.uv_transform = this(),
            "MaterialBinding" => state.material_binding = Binding::parse(node, Binding::Overall),
            "NormalBinding" => state.normal_binding = Binding::parse(node, NORMAL_BINDING),
            "ShapeHints" => state.clockwise = node.word("vertexOrdering") == "CLOCKWISE",
            "IndexedFaceSet" | "Cube" | "Cone" | "Cylinder" | "Sphere" => {
                self.shape1(node, state)?
            }
            "WWWInline" => self.inline(node, "name", place)?,
            _ => self.skip(node),
        }
        Ok(())
    }

    fn shape1(&mut self, node: &Node, state: &State) -> Parsed<()> {
        // Nothing made here can be kept for a `USE`, so each field counts as a node.
        (0..node.fields.len() + 8).try_for_each(|_| self.assembly.visit(0))?;
        let holding = |node: &Option<Rc<Node>>| Value::Nodes(node.iter().cloned().collect());
        let mut shape = node.clone();
        if node.kind == "Cube" {
            let [x, y, z] = ["width", "height", "depth"].map(|field| node.number(field, 2.0));
            shape = Node::new("Box", node.line);
            shape.set("size", Value::numbers([x?, y?, z?]));
        } else if node.kind == "IndexedFaceSet" {
            shape.set("coord", holding(&state.coordinates));
            shape.set("texCoord", holding(&state.uvs));
            shape.set("ccw", Value::flag(!state.clockwise));
            shape.fields.extend(
                node.fields
                    .get("textureCoordIndex")
                    .map(|indices| ("texCoordIndex".to_owned(), indices.clone())),
            );
            if let Some(normals) = &state.normals {
                state
                    .normal_binding
                    .bind(&mut shape, "normal", "normalIndex", normals.clone())?;
            }
            if let Some(material) = &state.material
                && material.list("diffuseColor")?.len() > 3
            {
                let mut colors = Node::new("Color", material.line);
                colors.set("color", material.fields["diffuseColor"].clone());
                state.material_binding.bind(
                    &mut shape,
                    "color",
                    "materialIndex",
                    Rc::new(colors),
                )?;
            }
        } else if let Some(parts) = node
            .words("parts")
            .first()
            .filter(|parts| !parts.contains("ALL"))
        {
            for (field, part) in [("side", "SIDES"), ("top", "TOP"), ("bottom", "BOTTOM")] {
                shape.set(field, Value::flag(parts.contains(part)));
            }
        }

        let mut appearance = Node::new("Appearance", node.line);
        appearance.set(
            "material",
            holding(&state.material.as_deref().map(first_material).transpose()?),
        );
        appearance.set("texture", holding(&state.texture));
        appearance.set("textureTransform", holding(&state.uv_transform));
        let (look, textured) = self.look_or_plain(
            &Rc::new(appearance),
            GeometryTraits::of(&shape, false),
            state.place.units,
        )?;
        self.place_geometry(&Rc::new(shape), look, textured, state.place)
    }
}

/// The first of the materials that one node lists.
fn first_material(list: &Node) -> Parsed<Rc<Node>> {
    let mut material = Node {
        name: list.name.clone(),
        ..Node::new("Material", list.line)
    };
    list.tuple_list::<3>("diffuseColor")?;
    for (field, count) in [
        ("diffuseColor", 3),
        ("emissiveColor", 3),
        ("shininess", 1),
        ("transparency", 1),
    ] {
        let values = list.list(field)?;
        material.set(field, Value::numbers(&values[..values.len().min(count)]));
    }
    Ok(Rc::new(material))
}
