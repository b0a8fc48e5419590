//! Cutting a lattice along its own edges, so that both sides round to one curve (Takebe, 3.2).
//!
//! A boundary curve depends only on the boundary's vertices and controls, and on which of those
//! vertices are corners. So the cut copies the first two, and makes the two sides agree on the third.

use std::collections::BTreeMap;

use super::feature::nearest_path;
use super::pieces::rebuild;
use super::trace::{Reach, Tracer};
use super::{Line, Stroke};
use crate::lattice::{EdgeShape, Lattice};
use crate::mesh::edit::{EditMesh, Map, Set};
use crate::mesh::{FaceId, Mesh, VertexId};
use crate::{Error, Result};

/// The paths of a lattice's edges that are nearest to a stroke, for [`cut_lattice`].
///
/// They are where [`cut`](super::cut()) would cut the lattice's polygons: a closed stroke, or with
/// `through` one across the model, gives closed lines.
///
/// # Errors
/// If the stroke is invalid, or as [`EditMesh::new`].
pub fn lattice_lines(lattice: &Lattice, stroke: &Stroke, through: bool) -> Result<Vec<Line>> {
    let mesh = EditMesh::new(lattice.mesh())?;
    let traces = Tracer::new(&mesh, stroke, Reach::of_cut(stroke, through)?)?.trace(&mesh)?;
    let lines = traces.iter().map(|trace| {
        let path = nearest_path(&mesh, trace).into_iter();
        Line::from_walk(path.map(|stop| mesh.source_vertex(stop.0)), true)
    });
    Ok(lines.filter(|line| line.vertices.len() > 1).collect())
}

fn sorted([a, b]: [VertexId; 2]) -> [VertexId; 2] {
    [a.min(b), a.max(b)]
}

/// The corners of a face on either side of its corner `k`.
fn beside<T: Copy>(face: &[T], k: usize) -> [T; 2] {
    [
        face[(k + face.len() - 1) % face.len()],
        face[(k + 1) % face.len()],
    ]
}

/// A lattice that is open along `lines`. Its pieces round to the same curve on both sides.
///
/// The vertices keep their ids, and their copies follow. Weights, creases, rounding vectors and
/// attributes carry over. Where a line turns round a single polygon, that is divided, since the
/// surface would otherwise get a corner there. The lattice that was passed in is the undo.
///
/// # Errors
/// If two neighbours in a line are not the ends of an edge.
pub fn cut_lattice(lattice: &Lattice, lines: &[Line]) -> Result<Lattice> {
    let mesh = lattice.mesh();
    let cut: Set<_> = lines.iter().flat_map(Line::edges).map(sorted).collect();
    let mut missing = cut.clone();
    for face in mesh.faces() {
        for (k, &vertex) in face.iter().enumerate() {
            missing.remove(&sorted([vertex, beside(face, k)[1]]));
        }
    }
    if let Some([a, b]) = missing.into_iter().min() {
        return Err(Error::Invalid(format!(
            "no edge of the lattice joins the vertices {} and {}",
            a.0, b.0
        )));
    }

    let divided = divide_turns(mesh, &cut);
    let mut sources: Vec<_> = (0..mesh.positions().len() as u32).map(VertexId).collect();
    let mut corners = divided.corners().to_vec();
    let mut pinned = Vec::new();
    for (vertex, around) in corners_at(&divided, &cut) {
        let fans = fans(vertex, &around, &cut);
        if fans.len() < 2 {
            continue;
        }
        // A crease that ends here, or a lone face, makes a corner on its side; so must the other's.
        let neighbors = around.iter().flat_map(|corner| corner.1);
        let (on_line, others): (Vec<_>, Vec<_>) =
            neighbors.partition(|&n| cut.contains(&sorted([vertex, n])));
        let creases = others.iter().map(|&n| lattice.edge(vertex, n).sharpness);
        let on_boundary = others
            .iter()
            .any(|n| others.iter().filter(|&m| m == n).count() == 1);
        let plain = on_line.len() == 4 && !on_boundary && fans.iter().all(|fan| fan.len() > 1);
        let sharpness = if plain {
            creases.fold(0.0, f32::max)
        } else {
            EdgeShape::CREASE
        };
        pinned.push((vertex, sharpness));
        for fan in &fans[1..] {
            let copy = VertexId(sources.len() as u32);
            sources.push(vertex);
            pinned.push((copy, sharpness));
            fan.iter().for_each(|&corner| corners[corner] = copy);
        }
    }
    let mut opened = rebuild(lattice, &divided, &sources, corners)?;
    for (vertex, sharpness) in pinned {
        opened.edit_vertex(vertex, |shape| {
            shape.sharpness = shape.sharpness.max(sharpness)
        })?;
    }
    Ok(opened)
}

/// Draws a diagonal from each corner that has the cut on both sides, if its face has room for one.
fn divide_turns(mesh: &Mesh, cut: &Set<[VertexId; 2]>) -> Mesh {
    let (mut starts, mut corners, mut sources) = (vec![0], Vec::new(), Vec::new());
    for face in (0..mesh.face_count() as u32).map(FaceId) {
        let mut polygons = vec![
            mesh.face_corners(face)
                .map(|c| c as u32)
                .collect::<Vec<_>>(),
        ];
        while let Some(mut polygon) = polygons.pop() {
            let vertex = |corner: u32| mesh.corners()[corner as usize];
            let turns = |&k: &usize| {
                beside(&polygon, k)
                    .iter()
                    .all(|&n| cut.contains(&sorted([polygon[k], n].map(vertex))))
            };
            if let Some(k) = (0..polygon.len()).find(turns).filter(|_| polygon.len() > 3) {
                polygon.rotate_left(k);
                let half = polygon.len() / 2;
                polygons.push(
                    polygon[half..]
                        .iter()
                        .chain(&polygon[..1])
                        .copied()
                        .collect(),
                );
                polygons.push(polygon[..=half].to_vec());
            } else {
                corners.extend(polygon);
                starts.push(corners.len() as u32);
                sources.push(face);
            }
        }
    }
    mesh.rearranged(starts, &corners, &sources)
}

/// A corner of the mesh, and the vertices before and after it in its face.
type Wedge = (usize, [VertexId; 2]);

fn corners_at(mesh: &Mesh, cut: &Set<[VertexId; 2]>) -> BTreeMap<VertexId, Vec<Wedge>> {
    let mut around: BTreeMap<_, _> = cut.iter().flatten().map(|&v| (v, Vec::new())).collect();
    let wedges = mesh
        .faces()
        .flat_map(|face| (0..face.len()).map(move |k| (face[k], beside(face, k))));
    for (corner, (vertex, neighbors)) in wedges.enumerate() {
        if let Some(wedges) = around.get_mut(&vertex) {
            wedges.push((corner, neighbors));
        }
    }
    around
}

/// The corners at a vertex, grouped by the edges that the cut leaves whole.
fn fans(vertex: VertexId, around: &[Wedge], cut: &Set<[VertexId; 2]>) -> Vec<Vec<usize>> {
    let mut at_edge: Map<VertexId, Vec<usize>> = Map::default();
    for (i, wedge) in around.iter().enumerate() {
        let whole = wedge
            .1
            .into_iter()
            .filter(|&n| !cut.contains(&sorted([vertex, n])));
        whole.for_each(|n| at_edge.entry(n).or_default().push(i));
    }
    let (mut fans, mut taken) = (Vec::new(), vec![false; around.len()]);
    for first in 0..around.len() {
        let (mut fan, mut stack) = (Vec::new(), vec![first]);
        while let Some(i) = stack.pop() {
            if !std::mem::replace(&mut taken[i], true) {
                fan.push(around[i].0);
                stack.extend(around[i].1.iter().filter_map(|n| at_edge.get(n)).flatten());
            }
        }
        fans.extend((!fan.is_empty()).then_some(fan));
    }
    fans
}
