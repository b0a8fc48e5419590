//! Geometry that lists its points: `IndexedFaceSet`, X3D's triangle and quad sets, `ElevationGrid`.

use std::rc::Rc;

use glam::{DVec2, DVec3, DVec4};

use super::node::Node;
use super::scene::{Geometry, Same, Scene};
use crate::io::damage::Damage;
use crate::io::polygons::{MISSING, Polygons, gather, strip_triangles};
use crate::io::source::Parsed;
use crate::mesh::weld::Weld;
use crate::mesh::{Attribute, Bounds, VertexId};

/// In a list of vertices, an index that names none.
const BAD: u32 = MISSING - 1;

/// The points of a `Coordinate` node.
pub(super) struct Points {
    positions: Rc<[DVec3]>,
    /// If they were welded, what became of each.
    welded: Option<Vec<VertexId>>,
}

/// Faces, with what the lists of colours, normals and texture coordinates are indexed by.
#[derive(Default)]
struct Listed {
    polygons: Polygons,
    /// For each corner, its place in the node's list of vertices and the number of its face.
    places: Vec<u32>,
    face_numbers: Vec<u32>,
}

impl Listed {
    fn add(
        &mut self,
        number: usize,
        places: impl Iterator<Item = usize> + Clone,
        vertices: &[u32],
    ) {
        if places.clone().any(|place| vertices[place] == BAD) {
            self.polygons.damage.faces += 1;
        } else if self
            .polygons
            .add_face(places.clone().map(|place| vertices[place]))
        {
            self.places.extend(places.map(|place| place as u32));
            self.face_numbers.resize(self.places.len(), number as u32);
        }
    }

    /// Each corner's index into the values that the fields `{name}Index` and `{name}PerVertex` govern.
    fn indices(&self, node: &Node, name: &str) -> Parsed<Vec<u32>> {
        let stated = node.list(&format!("{name}Index"))?;
        let look_up = |&i: &u32| {
            stated
                .get(i as usize)
                .filter(|&&index| index >= 0.0)
                .map_or(MISSING, |&index| index as u32)
        };
        Ok(
            match (
                node.flag(&format!("{name}PerVertex"), true),
                stated.is_empty(),
            ) {
                (true, true) => self
                    .polygons
                    .corners
                    .iter()
                    .map(|vertex| vertex.0)
                    .collect(),
                (true, false) => self.places.iter().map(look_up).collect(),
                (false, true) => self.face_numbers.clone(),
                (false, false) => self.face_numbers.iter().map(look_up).collect(),
            },
        )
    }

    /// The attribute whose values are in the field `values` of the node in the field `name`.
    fn attribute<const N: usize, T>(
        &self,
        node: &Node,
        name: &str,
        values: &str,
        convert: impl Fn([f64; N]) -> T,
    ) -> Parsed<Option<Attribute<T>>> {
        let Some(holder) = node.node(name) else {
            return Ok(None);
        };
        // The first of a `MultiTextureCoordinate`.
        let values = holder.node(name).unwrap_or(holder).tuple_list(values)?;
        let indices = self.indices(node, name)?;
        Ok((!values.is_empty()).then(|| gather(values.len(), |i| convert(values[i]), indices)))
    }

    /// An attribute that is at fault is left out.
    fn finish(self, node: &Node) -> Polygons {
        let colors = if node
            .node("color")
            .is_some_and(|color| color.kind == "ColorRGBA")
        {
            self.attribute(node, "color", "color", |rgba| DVec4::from(rgba).as_vec4())
        } else {
            self.attribute(node, "color", "color", |rgb| {
                DVec3::from(rgb).as_vec3().extend(1.0)
            })
        };
        let normals = self.attribute(node, "normal", "vector", |n| DVec3::from(n).as_vec3());
        let uvs = self.attribute(node, "texCoord", "point", |uv| DVec2::from(uv).as_vec2());
        let mut polygons = self.polygons;
        polygons.normals = polygons.damage.ok(normals).flatten();
        polygons.uvs = polygons.damage.ok(uvs).flatten();
        polygons.colors = polygons.damage.ok(colors).flatten();
        polygons
    }
}

impl Scene<'_> {
    /// The geometry of a node, if it is of these kinds.
    pub fn face_set(&mut self, node: &Node, textured: bool) -> Parsed<Option<Geometry>> {
        let (indexed, kind) = node
            .kind
            .strip_prefix("Indexed")
            .map_or((false, &*node.kind), |kind| (true, kind));
        let (points, mut polygons) = match kind {
            "ElevationGrid" => {
                let mut polygons = elevation_grid(node, textured)?;
                (std::mem::take(&mut polygons.positions).into(), polygons)
            }
            "FaceSet" | "TriangleSet" | "QuadSet" | "TriangleStripSet" | "TriangleFanSet" => {
                // Only a face set can have a seam without repeating points.
                let points = self.points(node.node("coord"), kind != "FaceSet")?;
                let count = points
                    .welded
                    .as_ref()
                    .map_or(points.positions.len(), Vec::len);
                let mut damage = Damage::default();
                let vertices = vertex_list(node, kind, indexed, count, &mut damage)?;
                // Lists can be shared, so going through one counts even where no face comes of it.
                self.assembly.spend(vertices.len() / 4)?;
                let mut polygons = list_faces(kind, &vertices).finish(node);
                polygons.damage.add(&damage);
                if let Some(welded) = &points.welded {
                    polygons
                        .corners
                        .iter_mut()
                        .for_each(|vertex| *vertex = welded[vertex.index()]);
                }
                if textured && polygons.uvs.is_none() {
                    polygons.uvs = projected_uvs(&points.positions, &polygons.corners);
                }
                (points.positions.clone(), polygons)
            }
            _ => return Ok(None),
        };
        if !node.flag("ccw", true) {
            polygons.reverse_faces();
        }
        Ok(Some(Geometry {
            points,
            faces: Rc::new(polygons),
        }))
    }

    fn points(&mut self, node: Option<&Rc<Node>>, weld: bool) -> Parsed<Rc<Points>> {
        let key = (Same(node.cloned().unwrap_or_default()), weld);
        if let Some(known) = self.points.get(&key) {
            return Ok(known.clone());
        }
        let positions: &[DVec3] = bytemuck::cast_slice(key.0.0.tuple_list::<3>("point")?);
        self.assembly.damage.ok(key.0.0.numbers("point"));
        self.assembly.spend(positions.len() / 4)?;
        let weld = weld.then(|| Weld::by_position(positions));
        let positions = weld
            .as_ref()
            .map_or_else(|| positions.into(), |weld| weld.firsts(positions).into());
        let points = Rc::new(Points {
            positions,
            welded: weld.map(|weld| weld.new_of_old),
        });
        Ok(self.points.entry(key).or_insert(points).clone())
    }
}

/// The vertices in the order of the faces, with [`MISSING`] between faces, strips or fans.
fn vertex_list(
    node: &Node,
    kind: &str,
    indexed: bool,
    count: usize,
    damage: &mut Damage,
) -> Parsed<Vec<u32>> {
    if indexed {
        let field = if kind == "FaceSet" {
            "coordIndex"
        } else {
            "index"
        };
        let check = |&index: &f64| {
            if index == -1.0 {
                MISSING
            } else {
                damage.ok(node.index(field, index, count)).unwrap_or(BAD)
            }
        };
        return Ok(node.list(field)?.iter().map(check).collect());
    }
    let field = match kind {
        "TriangleStripSet" => "stripCount",
        "TriangleFanSet" => "fanCount",
        _ => return Ok((0..count as u32).collect()),
    };
    let (mut vertices, mut unused) = (Vec::new(), 0..count as u32);
    for &length in node.numbers(field)? {
        if length as usize > unused.len() {
            return Err(node.fault(format!(
                "`{field}` needs more than the {count} points that there are"
            )));
        }
        vertices.extend(unused.by_ref().take(length as usize).chain([MISSING]));
    }
    Ok(vertices)
}

fn list_faces(kind: &str, vertices: &[u32]) -> Listed {
    let (mut listed, mut start) = (Listed::default(), 0);
    for (number, run) in vertices.split(|&vertex| vertex == MISSING).enumerate() {
        let end = start + run.len();
        match kind {
            "FaceSet" if run.is_empty() => {}
            "FaceSet" => listed.add(number, start..end, vertices),
            "TriangleStripSet" => {
                for triangle in strip_triangles(run) {
                    listed.add(
                        number,
                        triangle.into_iter().map(|place| start + place),
                        vertices,
                    );
                }
            }
            "TriangleFanSet" => {
                for last in start + 2..end {
                    listed.add(number, [start, last - 1, last].into_iter(), vertices);
                }
            }
            _ => {
                let sides = if kind == "QuadSet" { 4 } else { 3 };
                for first in (start..end)
                    .step_by(sides)
                    .filter(|first| first + sides <= end)
                {
                    listed.add(first / sides, first..first + sides, vertices);
                }
            }
        }
        start = end + 1;
    }
    listed
}

/// The texture coordinates of a face set that has none: along the two longest sides of its box.
fn projected_uvs(points: &[DVec3], corners: &[VertexId]) -> Option<Attribute<glam::Vec2>> {
    let bounds = Bounds::around(
        corners
            .iter()
            .map(|vertex| points[vertex.index()])
            .filter(|p| p.is_finite()),
    )?;
    let (size, mut axes) = (bounds.max - bounds.min, [0, 1, 2]);
    axes.sort_by(|&a, &b| size[b].total_cmp(&size[a]));
    let uv = |vertex: usize| {
        let share = (points[vertex] - bounds.min) / size[axes[0]];
        DVec2::new(share[axes[0]], share[axes[1]]).as_vec2()
    };
    Some(gather(
        points.len(),
        uv,
        corners.iter().map(|vertex| vertex.0).collect(),
    ))
}

fn elevation_grid(node: &Node, textured: bool) -> Parsed<Polygons> {
    let [columns, rows] = [
        node.number("xDimension", 0.0)?,
        node.number("zDimension", 0.0)?,
    ]
    .map(|n| n as usize);
    let spacing = DVec2::new(node.number("xSpacing", 1.0)?, node.number("zSpacing", 1.0)?);
    let heights = node.list("height")?;
    if columns < 2 || rows < 2 {
        return Ok(Polygons::default());
    }
    let Some(heights) = heights.get(..columns.saturating_mul(rows)) else {
        return Err(node.fault(format!(
            "{columns} x {rows} points need more than {} heights",
            heights.len()
        )));
    };
    let vertices: Vec<_> = (0..heights.len() as u32).collect();
    let mut listed = Listed::default();
    let corners = (0..(rows - 1) * columns).filter(|i| i % columns != columns - 1);
    for (number, i) in corners.enumerate() {
        listed.add(
            number,
            [i, i + columns, i + columns + 1, i + 1].into_iter(),
            &vertices,
        );
    }
    let mut polygons = listed.finish(node);
    polygons.damage.ok(node.numbers("height"));
    let cell = |i: usize| DVec2::new((i % columns) as f64, (i / columns) as f64);
    let position = |(i, &height)| DVec3::new(cell(i).x * spacing.x, height, cell(i).y * spacing.y);
    polygons.positions = heights.iter().enumerate().map(position).collect();
    if textured && polygons.uvs.is_none() {
        let uvs = (0..heights.len()).map(|i| (cell(i) / cell(heights.len() - 1)).as_vec2());
        polygons.uvs = Some(Attribute::PerVertex(uvs.collect()));
    }
    Ok(polygons)
}
