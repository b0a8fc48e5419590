//! Reading XVL: a lattice's controls in a `Switch` beside its faces, or an `XvlShell` element.

use std::rc::Rc;

use glam::{DVec2, DVec3};

use super::node::Node;
use super::scene::{Place, Scene};
use super::xml::TEXT;
use crate::io::assembly::Block;
use crate::io::polygons::{MISSING, Polygons, gather};
use crate::io::source::{Parsed, Source, quoted};
use crate::io::{DisplayMode, MeshFile};
use crate::lattice::Lattice;
use crate::mesh::VertexId;

/// Each display mode as an `XvlShell`'s `Type` and as the nearest `XVL_STATUS`.
pub(super) const DISPLAY_MODES: [(DisplayMode, &str, &str); 5] = [
    (DisplayMode::Surface, "SS_GREGORY", "XVL_GREGORY"),
    (DisplayMode::Lattice, "SS_LATTICE", "XVL_LATTICE"),
    (DisplayMode::SurfaceMesh, "SS_POLYGON", "XVL_GREGORY"),
    (DisplayMode::SurfaceEdges, "CS_BEZIER", "XVL_GREGORY"),
    (DisplayMode::LatticeEdges, "CS_POLYLN", "XVL_LATTICE"),
];

/// The controls found so far, in the whole mesh's indices and coordinates, each with its node.
#[derive(Default)]
pub(super) struct Controls {
    display: Option<DisplayMode>,
    vertices: Vec<(Rc<Node>, VertexId, f64)>,
    edges: Vec<(Rc<Node>, [VertexId; 2], Rounding)>,
}

/// An edge's weight, and its rounding vectors at the start and the end.
type Rounding = (f64, [DVec3; 2]);

impl Controls {
    fn set_display(&mut self, node: &Node, name: &str) -> Parsed<()> {
        let mode = DISPLAY_MODES
            .iter()
            .find(|(_, kind, status)| [*kind, *status].contains(&name));
        let (mode, ..) =
            mode.ok_or_else(|| node.fault(format!("{} is no display mode", quoted(name))))?;
        self.display.get_or_insert(*mode);
        Ok(())
    }

    /// Notes the weight of each vertex in the field `field` of `list`.
    fn add_vertices(
        &mut self,
        node: &Rc<Node>,
        list: &Node,
        field: &str,
        block: Block,
        weight: f64,
    ) -> Parsed<()> {
        for &index in list.numbers(field)?.iter().filter(|&&index| index != -1.0) {
            self.vertices
                .push((node.clone(), vertex(list, field, index, block)?, weight));
        }
        Ok(())
    }

    /// Notes the controls of each edge along the polylines in the field `field` of `list`.
    fn add_edges(
        &mut self,
        node: &Rc<Node>,
        list: &Node,
        field: &str,
        block: Block,
        (weight, vectors): Rounding,
    ) -> Parsed<()> {
        let vectors = vectors.map(|vector| block.world_from_local.transform_vector3(vector));
        for ends in list
            .numbers(field)?
            .windows(2)
            .filter(|ends| !ends.contains(&-1.0))
        {
            let ends = [
                vertex(list, field, ends[0], block)?,
                vertex(list, field, ends[1], block)?,
            ];
            self.edges.push((node.clone(), ends, (weight, vectors)));
        }
        Ok(())
    }

    /// A control that fits no vertex or edge is skipped.
    pub fn apply(self, mut lattice: Lattice, source: &mut Source) -> MeshFile {
        let mut check = |node: &Node, edited: crate::Result<()>| {
            if let Err(error) = edited {
                source.warn(format_args!("skipped a control: {}", node.fault(error)));
            }
        };
        for (node, vertex, weight) in self.vertices {
            check(
                &node,
                lattice.edit_vertex(vertex, |shape| shape.weight = weight as f32),
            );
        }
        for (node, [from, to], (weight, [start, end])) in self.edges {
            let edited = lattice.edit_edge(from, to, |shape| {
                (shape.weight, shape.start, shape.end) = (weight as f32, start, end)
            });
            check(&node, edited);
        }
        MeshFile {
            display: self.display,
            ..lattice.into()
        }
    }
}

fn vertex(node: &Node, field: &str, index: f64, block: Block) -> Parsed<VertexId> {
    Ok(VertexId(
        block.first + node.index(field, index, block.count as usize)?,
    ))
}

impl Scene<'_> {
    /// Reads the controls in a `Switch`, which belong to the first faces placed in its group.
    pub fn embedded_controls(&mut self, switch: &Node, first_part: usize) -> Parsed<()> {
        let mut choices = switch
            .nodes("choice")
            .iter()
            .chain(switch.nodes("children"));
        while let Some(node) = choices.next() {
            self.assembly.spend(1)?;
            match &*node.kind {
                "XVL_STATUS" if node.word("status").is_empty() => {
                    self.controls.set_display(node, "XVL_LATTICE")?
                }
                "XVL_STATUS" => self.controls.set_display(node, node.word("status"))?,
                "XVL_EDGE" | "XVL_VERTEX" => {
                    let block = self
                        .assembly
                        .block_of(first_part)
                        .ok_or_else(|| node.fault("its group has no faces"))?;
                    let list = choices
                        .next()
                        .map(|next| next.node("geometry").unwrap_or(next));
                    let list = list.filter(|list| list.fields.contains_key("coordIndex"));
                    let list = list.ok_or_else(|| {
                        node.fault("no `IndexedLineSet` follows to say what it applies to")
                    })?;
                    self.count_controls(list, "coordIndex")?;
                    let weight = node.number("round_val", 0.0)?;
                    if node.kind == "XVL_VERTEX" {
                        self.controls
                            .add_vertices(node, list, "coordIndex", block, weight)?;
                    } else {
                        let vectors = [node.vec3("round_str", 0.0)?, node.vec3("round_end", 0.0)?];
                        self.controls.add_edges(
                            node,
                            list,
                            "coordIndex",
                            block,
                            (weight, vectors),
                        )?;
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// A control takes as much memory as several vertices.
    fn count_controls(&mut self, list: &Node, field: &str) -> Parsed<()> {
        self.assembly.spend(8 * list.list(field)?.len())
    }

    pub fn shell(&mut self, shell: &Node, place: Place) -> Parsed<()> {
        if let Some(name) = shell.words("Type").first() {
            self.controls.set_display(shell, name.trim())?;
        }
        let sets = shell.nodes("children");
        let members = sets.iter().flat_map(|set| set.nodes("children"));
        self.assembly.spend(sets.len() + members.clone().count())?;
        let of_kind =
            |kind: &'static str| members.clone().filter(move |member| member.kind == kind);
        let list = |kind: &str| sets.iter().find(|set| set.kind == kind);
        let xyz = list("XYZ").ok_or_else(|| shell.fault("it has no `XYZ`"))?;
        let xyz: &[DVec3] = bytemuck::cast_slice(xyz.tuple_list::<3>(TEXT)?);
        let uvs = list("UV").map_or(Ok(&[][..]), |uv| uv.tuple_list::<2>(TEXT))?;

        // Rounding vectors are listed with the points. Those at the end are no vertices.
        let mut count = xyz.len();
        for edge in of_kind("Edge") {
            if let indices @ [_, _] = edge.numbers("vec")? {
                count = indices
                    .iter()
                    .filter(|&&i| i >= 0.0)
                    .fold(count, |count, &i| count.min(i as usize));
            }
        }
        for member in members.clone() {
            self.count_controls(member, "ix")?;
            count = member
                .list("ix")?
                .iter()
                .fold(count, |count, &i| count.max((i + 1.0) as usize));
        }
        let block = self
            .assembly
            .place_vertices(xyz[..count.min(xyz.len())].into(), place.world_from_local)?;

        for set in sets {
            if !matches!(&*set.kind, "XYZ" | "UV" | "Faces" | "Edges" | "Vertices") {
                self.skip(set);
            }
            let has_look = |node: &Node| node.node("material").or(node.node("texture")).is_some();
            let faces = set
                .nodes("children")
                .iter()
                .filter(|member| member.kind == "Face");
            let faces: Vec<_> = faces.collect();
            for run in faces.chunk_by(|a, b| !has_look(a) && !has_look(b)) {
                let (look, _) = self.look_or_plain(
                    if has_look(run[0]) { run[0] } else { set },
                    Default::default(),
                    place.units,
                )?;
                self.assembly
                    .place_faces(block, Rc::new(shell_faces(run, block, uvs)?), look)?;
            }
        }
        for vertex in of_kind("Vertex") {
            self.controls
                .add_vertices(vertex, vertex, "ix", block, vertex.number("VRnd", 0.0)?)?;
        }
        for edge in of_kind("Edge") {
            let listed = |i: f64| {
                if i == -1.0 {
                    Ok(DVec3::ZERO)
                } else {
                    edge.index("vec", i, xyz.len()).map(|i| xyz[i as usize])
                }
            };
            let vectors = match *edge.numbers("vec")? {
                [] => [DVec3::ZERO; 2],
                [start, end] => [listed(start)?, listed(end)?],
                [a, b, c, d, e, f] => [DVec3::new(a, b, c), DVec3::new(d, e, f)],
                _ => return Err(edge.fault("`vec` takes two indices into `XYZ`, or six numbers")),
            };
            self.controls.add_edges(
                edge,
                edge,
                "ix",
                block,
                (edge.number("WRnd", 0.0)?, vectors),
            )?;
        }
        Ok(())
    }
}

fn shell_faces(faces: &[&Rc<Node>], block: Block, uvs: &[[f64; 2]]) -> Parsed<Polygons> {
    let (mut polygons, mut uv_indices) = (Polygons::default(), Vec::new());
    for face in faces {
        let (vertices, mapping) = (face.list("ix")?, face.list("tx")?);
        // Each corner with its texture coordinate, which is the vertex's own if none is named.
        let corners: Vec<_> = vertices
            .iter()
            .enumerate()
            .map(|(k, v)| (*v, *mapping.get(k).unwrap_or(v)))
            .collect();
        for outline in corners
            .split(|corner| corner.0 == -1.0)
            .filter(|outline| !outline.is_empty())
        {
            let checked = outline
                .iter()
                .map(|corner| face.index("ix", corner.0, block.count as usize));
            let checked = checked
                .collect::<Parsed<Vec<_>>>()
                .map_err(|fault| polygons.lose_face(fault));
            if checked.is_ok_and(|vertices| polygons.add_face(vertices)) {
                uv_indices.extend(
                    outline
                        .iter()
                        .map(|&(_, uv)| if uv >= 0.0 { uv as u32 } else { MISSING }),
                );
            }
        }
    }
    polygons.uvs =
        (!uvs.is_empty()).then(|| gather(uvs.len(), |i| DVec2::from(uvs[i]).as_vec2(), uv_indices));
    Ok(polygons)
}
