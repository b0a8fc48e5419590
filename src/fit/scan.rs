//! From a mesh as it comes to a [`Shell`]: repairs, features, colours and quadrics.

use std::collections::BTreeMap;

use glam::{DVec3, Vec4};
use rayon::prelude::*;

use super::quadric::Quadric;
use super::shell::{NONE, Node, Rank, Shell, area_vector, mark, prev};
use super::{Features, FitOptions, creases};
use crate::mesh::color::{linear_from_srgb, srgb_from_linear};
use crate::mesh::repair::{Manifold, Repairs};
use crate::mesh::weld::hairlines;
use crate::mesh::{Bounds, FaceId, Mesh};
use crate::{Error, Result};

/// The planes that stand on a boundary, and on any other line, count as a strip this wide, in
/// diagonals.
const BOUNDARY_WIDTH: f64 = 0.03;
const LINE_WIDTH: f64 = 0.005;

/// The weight of a pull towards the points themselves, which gives flat regions even faces.
const EVENNESS: f64 = 0.003;

/// Reads `mesh` into coordinates in which `bounds` is centred and has a diagonal of 1. Creases are
/// sought for a lattice of about `vertices`.
pub(super) fn read(
    mesh: &Mesh,
    bounds: Bounds,
    vertices: usize,
    options: &FitOptions,
    repairs: &mut Repairs,
) -> Result<Shell> {
    let triangles = mesh.as_triangles();
    let mut manifold = Manifold::new(&triangles, false, repairs);
    if let Some(closed) = without_hairline_cracks(&triangles, &manifold)? {
        *repairs = Repairs::default();
        manifold = Manifold::new(&closed, false, repairs);
    }
    let links = &manifold.half_edges;
    let source = |vertex| manifold.source(&triangles, links.outgoing(vertex));
    let (center, scale) = (bounds.center(), bounds.diagonal().recip());
    let node = |vertex| Node {
        position: (mesh.positions()[source(vertex).index()] - center) * scale,
        outgoing: links.outgoing(vertex).0,
        importance: 1.0,
        ..Node::default()
    };
    let twin = |h| links.twin(h).map_or(NONE, |twin| twin.0);
    let twins: Vec<_> = links.half_edges().map(twin).collect();
    let boundary = |&twin: &u32| if twin == NONE { mark::BOUNDARY } else { 0 };
    let mut shell = Shell {
        nodes: links.vertices().map(node).collect(),
        quadrics: Vec::new(),
        colors: Vec::new(),
        origins: links.half_edges().map(|h| links.origin(h).0).collect(),
        marks: twins.iter().map(boundary).collect(),
        twins,
    };
    let area = shell.area();
    if !area.is_normal() {
        return Err(Error::Invalid("the mesh has no area".into()));
    }
    mark_features(&mut shell, mesh, &triangles, &manifold, options)?;
    if let Some(degrees) = options.crease_angle {
        let spacing = (area / vertices.min(shell.nodes.len()) as f64).sqrt();
        creases::find(&mut shell, degrees.to_radians(), spacing);
    }
    rank(&mut shell, options.lock_features);
    if has_colors(mesh) {
        let colors = (0..shell.nodes.len()).map(|v| mean_color(&shell, v, &triangles, &manifold));
        shell.colors = colors.collect();
    }
    let each = (0..shell.nodes.len()).into_par_iter();
    shell.quadrics = each.map(|vertex| quadric(&shell, vertex)).collect();
    Ok(shell)
}

/// The triangles with boundary vertices merged where they differ only by rounding, if any do.
fn without_hairline_cracks(mesh: &Mesh, manifold: &Manifold) -> Result<Option<Mesh>> {
    let links = &manifold.half_edges;
    let rim = links.vertices().filter(|&v| links.is_boundary(v));
    let merged = hairlines(mesh, rim.map(|v| manifold.source(mesh, links.outgoing(v))));
    let faces = mesh
        .faces()
        .map(|face| face.iter().map(|v| *merged.get(v).unwrap_or(v)));
    (!merged.is_empty())
        .then(|| Mesh::new(mesh.positions().to_vec(), faces))
        .transpose()
}

fn mark_features(
    shell: &mut Shell,
    mesh: &Mesh,
    triangles: &Mesh,
    manifold: &Manifold,
    options: &FitOptions,
) -> Result<()> {
    let Features { edges, faces } = &options.features;
    if edges.is_empty() && faces.is_empty() {
        return Ok(());
    }
    let mut weighted = vec![false; mesh.positions().len()];
    for face in faces {
        if face.index() >= mesh.face_count() {
            let cause = format!("there is no face {} to paint", face.0);
            return Err(Error::Invalid(cause));
        }
        for vertex in mesh.face(*face) {
            weighted[vertex.index()] = true;
        }
    }
    let lines = edges.iter().map(|&[a, b]| ([a.min(b), a.max(b)], false));
    let mut found: BTreeMap<_, _> = lines.collect();
    let links = &manifold.half_edges;
    for h in links.half_edges() {
        let [a, b] = [h, links.next(h)].map(|h| manifold.source(triangles, h));
        if let Some(found) = found.get_mut(&[a.min(b), a.max(b)]) {
            *found = true;
            shell.mark(h.0, mark::FEATURE);
            // Unless its neighbours are weighted too, a line drifts (Takebe, section 3.3.1).
            for h in links.sides(links.face(h)) {
                weighted[manifold.source(triangles, h).index()] = true;
            }
        }
    }
    if let Some(([a, b], _)) = found.iter().find(|edge| !edge.1) {
        let cause = format!("the feature {}-{} is no edge of the mesh", a.0, b.0);
        return Err(Error::Invalid(cause));
    }
    for (node, vertex) in shell.nodes.iter_mut().zip(links.vertices()) {
        if weighted[manifold.source(triangles, links.outgoing(vertex)).index()] {
            node.importance = options.feature_weight as f32;
        }
    }
    Ok(())
}

fn rank(shell: &mut Shell, lock_features: bool) {
    let lines: Vec<_> = shell
        .edges()
        .filter(|&h| shell.has(h, mark::LINE))
        .collect();
    for h in lines {
        for vertex in [shell.origin(h), shell.target(h)] {
            let along = |marks| shell.along(vertex, marks);
            let sharp = along(mark::BOUNDARY | mark::CREASE);
            let rank = if lock_features && !along(mark::FEATURE).is_empty() {
                Rank::Locked
            } else if along(mark::LINE).len() == 2 && sharp.len() != 1 {
                Rank::OnLine
            } else {
                Rank::Junction
            };
            let bend = matches!(sharp[..], [a, b] if shell.turn([a, vertex, b]) > creases::BEND);
            (shell.nodes[vertex].rank, shell.nodes[vertex].bend) = (rank, bend);
        }
    }
}

/// The planes of a vertex's triangles by area, and planes that stand on its lines.
fn quadric(shell: &Shell, vertex: usize) -> Quadric {
    let Node {
        position,
        importance,
        ..
    } = shell.nodes[vertex];
    let (mut sum, mut total) = (Quadric::default(), 0.0);
    for h in shell.fan(vertex) {
        let (normal, area) = area_vector(shell.triangle(h)).normalize_and_length();
        sum = sum.plus(&Quadric::plane(position, normal, area), 1.0);
        total += area;
        for side in [h, prev(h)] {
            if shell.has(side, mark::LINE) {
                let edge = shell.vector(side);
                let across = edge.cross(normal).normalize_or_zero();
                let width = if shell.has(side, mark::BOUNDARY) {
                    BOUNDARY_WIDTH
                } else {
                    LINE_WIDTH
                };
                sum = sum.plus(&Quadric::plane(position, across, edge.length()), width);
            }
        }
    }
    sum = sum.plus(&Quadric::point(position, total), EVENNESS);
    Quadric::default().plus(&sum, importance.into())
}

/// Whether the mesh's colour varies, so that one material will not do.
pub(super) fn has_colors(mesh: &Mesh) -> bool {
    let materials = mesh.materials();
    mesh.colors().is_some() || materials.len() > 1 || materials.iter().any(|m| m.texture.is_some())
}

fn mean_color(shell: &Shell, vertex: usize, mesh: &Mesh, manifold: &Manifold) -> (Vec4, f32) {
    let (mut sum, mut total) = (Vec4::ZERO, 0.0);
    for h in shell.fan(vertex) {
        let area = (area_vector(shell.triangle(h)).length() as f32).max(1e-20);
        sum += area * corner_color(mesh, manifold.corners[h as usize] as usize);
        total += area;
    }
    (sum / total, total)
}

/// The product of vertex colour, material and texture at a corner of a mesh of triangles.
fn corner_color(mesh: &Mesh, corner: usize) -> Vec4 {
    let (vertex, face) = (mesh.corners()[corner], FaceId(corner as u32 / 3));
    let own = mesh.colors().map_or(Vec4::ONE, |c| c.at(corner, vertex));
    let Some(&material) = mesh.face_materials().get(face.index()) else {
        return own;
    };
    let material = &mesh.materials()[material as usize];
    let image = material.texture.as_ref().zip(mesh.uvs());
    let texel = image.map_or(Vec4::ONE, |(texture, uvs)| {
        // A little way into the triangle, since a seam's own texels may belong to no chart.
        let at = |corner: usize| uvs.at(corner, mesh.corners()[corner]);
        let middle = mesh.face_corners(face).map(at).sum::<glam::Vec2>() / 3.0;
        let texel = (material.sampler).nearest(texture, at(corner).lerp(middle, 0.5));
        Vec4::from(texel.map(f32::from)) / 255.0
    });
    let factors = [own, material.color, texel];
    let linear = factors.map(|c| c.truncate().map(linear_from_srgb).extend(c.w));
    let product: Vec4 = linear.into_iter().product();
    product.truncate().map(srgb_from_linear).extend(product.w)
}

/// The inverse of the scaling that [`read`] does.
pub(super) fn in_model(bounds: Bounds, point: DVec3) -> DVec3 {
    bounds.center() + point * bounds.diagonal()
}
