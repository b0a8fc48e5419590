//! Making a closed, oriented surface of any mesh, so that it has an inside.

use std::collections::HashSet;

use glam::{DVec3, Vec3Swizzles};
use rayon::prelude::*;

use super::zip::{RimEdge, zip};
use crate::Result;
use crate::convert::march::Parts;
use crate::mesh::bvh::Bvh;
use crate::mesh::repair::{Manifold, Repairs};
use crate::mesh::weld::Weld;
use crate::mesh::{Bounds, FaceId, Mesh};

/// A part lies within others if this many of its vertices, spread over it, do.
const WITNESSES: usize = 32;

/// Triangles that run along each edge as often one way as the other. They may cross each other.
pub(super) struct Shell {
    pub positions: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
    /// Whether holes were closed. A patch may fold over, and what the fold encloses is not solid.
    pub patched: bool,
    /// Whether faces may lie inside the solid even if no parts overlap.
    pub may_touch: bool,
}

impl Shell {
    pub fn new(mesh: &Mesh, bounds: Bounds) -> Result<Self> {
        let mut shell = Self::closed(mesh, bounds)?;
        let mut parts = Parts::new(&shell.positions, &shell.triangles);
        // A model whose faces are all there twice, back to back, encloses nothing as it stands.
        let enclosed: f64 = parts.volumes.iter().map(|volume| volume.abs()).sum();
        if enclosed < 1e-12 * bounds.diagonal().powi(3) {
            shell = Self::closed(&one_sided(mesh)?, bounds)?;
            parts = Parts::new(&shell.positions, &shell.triangles);
        }
        shell.may_touch |= parts.volumes.len() > 1;
        if parts.volumes.iter().any(|&volume| volume < 0.0) {
            let turned = shell.inside_out(&parts, bounds);
            for triangle in (shell.triangles.iter_mut()).filter(|t| turned[parts.of(t)]) {
                triangle.swap(1, 2);
            }
        }
        Ok(shell)
    }

    fn closed(mesh: &Mesh, bounds: Bounds) -> Result<Self> {
        let mut positions = mesh.positions().to_vec();
        let mut triangles: Vec<[u32; 3]> =
            bytemuck::cast_slice(mesh.as_triangles().corners()).to_vec();
        let (mut open, mut crowded) = rim(&triangles);
        if !open.is_empty() {
            let weld = Weld::by_position(&positions);
            let faces = (triangles.iter()).map(|t| t.map(|v| weld.new_of_old[v as usize]));
            let welded = Mesh::new(weld.firsts(&positions), faces)?;
            let wound = Manifold::new(&welded, false, &mut Repairs::default());
            let corners = (wound.half_edges.half_edges()).map(|h| wound.source(&welded, h));
            triangles = bytemuck::cast_slice(&Vec::from_iter(corners)).to_vec();
            positions = welded.positions().to_vec();
            (open, crowded) = rim(&triangles);
            triangles.extend(zip(&positions, &open, bounds));
        }
        Ok(Self {
            positions,
            triangles,
            patched: !open.is_empty(),
            may_touch: crowded || !open.is_empty(),
        })
    }

    /// Which parts to turn over. One that sticks out of all larger ones must face outwards. One
    /// within them turns with the smallest that holds it, so a cavity stays a cavity.
    fn inside_out(&self, parts: &Parts, bounds: Bounds) -> Vec<bool> {
        let size = |part: usize| parts.volumes[part].abs();
        let mut order = Vec::from_iter(0..parts.volumes.len());
        order.sort_by(|&a, &b| size(b).total_cmp(&size(a)));
        let mut members = vec![Vec::new(); order.len()];
        for triangle in &self.triangles {
            members[parts.of(triangle)].extend(triangle);
        }
        let corners = |f: FaceId| self.triangles[f.index()].map(|v| self.positions[v as usize]);
        let faces = if order.len() > 1 {
            self.triangles.len()
        } else {
            0
        };
        let bvh = Bvh::new(faces, &corners);
        // Rays from vertices would otherwise meet the edges of aligned models.
        let nudge = DVec3::new(0.754_877_666, 0.569_840_291, 0.0) * (1e-7 * bounds.diagonal());
        let holder = |vertex: u32, part: usize| {
            let (point, mut crossed) = (self.positions[vertex as usize] + nudge, Vec::new());
            let above = |b: Bounds| point.cmple(b.max).all() && point.xy().cmpge(b.min.xy()).all();
            bvh.visit(above, |face| {
                let other = parts.of(&self.triangles[face.index()]);
                if size(other) > size(part) {
                    crossed.push((other, crossing(corners(face).map(|p| p - point))));
                }
            });
            crossed.sort_unstable();
            let around = (crossed.chunk_by(|a, b| a.0 == b.0))
                .filter(|of_part| of_part.iter().map(|c| c.1).sum::<i32>() != 0);
            (around.map(|of_part| of_part[0].0)).min_by(|&a, &b| size(a).total_cmp(&size(b)))
        };
        let mut turned = vec![false; order.len()];
        for part in order {
            let vertices: &[u32] = &members[part];
            let witnesses = vertices.iter().step_by(vertices.len().div_ceil(WITNESSES));
            let holders: Option<Vec<_>> = witnesses.map(|&v| holder(v, part)).collect();
            turned[part] = holders.map_or(parts.volumes[part] < 0.0, |all| turned[all[0]]);
        }
        turned
    }
}

/// 1 if the ray from the origin along z leaves through a triangle, -1 if it enters, else 0.
fn crossing([a, b, c]: [DVec3; 3]) -> i32 {
    let areas = DVec3::new(b.cross(c).z, c.cross(a).z, a.cross(b).z);
    let height = areas.dot(DVec3::new(a.z, b.z, c.z));
    i32::from(areas.min_element() > 0.0 && height > 0.0)
        - i32::from(areas.max_element() < 0.0 && height < 0.0)
}

/// The edges that are not cancelled by their opposites, and whether any has over two triangles.
fn rim(triangles: &[[u32; 3]]) -> (Vec<RimEdge>, bool) {
    // Vertices number below 2^31, which leaves a bit for the direction.
    let key =
        |a: u32, b: u32| u64::from(a.min(b)) << 33 | u64::from(a.max(b)) << 1 | u64::from(a < b);
    let mut sides = Vec::with_capacity(3 * triangles.len());
    for &[a, b, c] in triangles {
        sides.extend_from_slice(&[key(a, b), key(b, c), key(c, a)]);
    }
    sides.par_sort_unstable();
    let (mut open, mut crowded) = (Vec::new(), false);
    for edge in sides.chunk_by(|a, b| a >> 1 == b >> 1) {
        let (from, to) = ((edge[0] >> 33) as u32, (edge[0] >> 1) as u32);
        let times = edge.iter().map(|side| 2 * (side & 1) as i32 - 1).sum();
        crowded |= edge.len() > 2;
        if times != 0 && from != to {
            open.push(RimEdge { from, to, times });
        }
    }
    (open, crowded)
}

/// The mesh with one face for each set of corners.
fn one_sided(mesh: &Mesh) -> Result<Mesh> {
    let (weld, mut seen) = (Weld::by_position(mesh.positions()), HashSet::new());
    let faces = mesh.faces().filter(|face| {
        let mut corners = Vec::from_iter(face.iter().map(|v| weld.new_of_old[v.index()]));
        corners.sort_unstable();
        seen.insert(corners)
    });
    Mesh::new(mesh.positions().to_vec(), faces.map(<[_]>::to_vec))
}
