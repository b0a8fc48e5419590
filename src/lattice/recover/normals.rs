//! The normals of the surface that a tessellation was taken from, one for each sector of a vertex.
//!
//! On a plane, a cylinder or a sphere, any chord is at right angles to the sum of the normals at its
//! ends, and on any other surface nearly so. That is solved in least squares, by Gauss-Seidel
//! sweeps, together with a wish that no edge should bulge. Errors are lengths, so a long edge has
//! the last word, and a shaft stays straight where it runs into a fillet.

use glam::{DMat3, DVec3};

use super::features::Features;
use super::shell::{Shell, angle};
use crate::mesh::half_edge::HalfEdgeId;

const SWEEPS: usize = 24;

/// The weight of an edge's bulge, against that of its two ends bulging unequally.
const BULGE: f64 = 0.02;

/// The weight of the faces' own normals, which decide where the edges do not.
const FACES: f64 = 0.02;

/// The tangent of the greatest angle between a normal and the mean of its faces.
const MAX_TILT: f64 = 0.6;

/// Edges that all leave a vertex at over this angle to its plane, and arrive flat, make a cone's tip.
const MIN_TIP: f64 = 0.08;

/// The faces at a vertex from one sharp edge to the next.
#[derive(Clone, Default)]
struct Sector {
    /// The mean of their normals, weighted by angle.
    mean: DVec3,
    /// The mean square of their heights.
    scale: f64,
    /// How far the normal may tilt from that. More would be ringing, from a sharp bend nearby.
    reach: f64,
    /// The vector along each edge, and the sector at its other end.
    edges: Vec<(DVec3, usize)>,
    /// The normal of a flat face among them.
    flat: Option<DVec3>,
}

/// For each half-edge, the surface's normal at its start. A cone's tip has none.
pub(super) fn at_corners(shell: &Shell<'_>, features: &Features) -> Vec<Option<DVec3>> {
    let (sector_of, sectors) = sectors(shell, features);
    let is_tip = |sector: &Sector| {
        let rises = |&(edge, other): &(DVec3, usize)| {
            let [here, there] = [sector, &sectors[other]].map(|s| s.mean.dot(edge) / edge.length());
            (here.abs() > MIN_TIP && there.abs() < 0.35 * here.abs()).then_some(here > 0.0)
        };
        let first = sector.edges.first().and_then(rises);
        sector.flat.is_none()
            && sector.edges.len() > 3
            && first.is_some()
            && sector.edges.iter().all(|edge| rises(edge) == first)
    };
    let mut tips = Vec::from_iter(sectors.iter().map(is_tip));
    let mesh = shell.half_edges();
    for h in mesh
        .half_edges()
        .filter(|&h| features.tips[mesh.origin(h).index()])
    {
        tips[sector_of[h.index()]] = true;
    }

    let mut normals = Vec::from_iter(
        sectors
            .iter()
            .map(|sector| sector.flat.unwrap_or(sector.mean)),
    );
    for sweep in 0..SWEEPS {
        for (index, sector) in sectors.iter().enumerate() {
            if sector.flat.is_none() && !tips[index] {
                // The first sweep only lays each plane through its edges.
                let beyond = |other: usize| (sweep > 0 && !tips[other]).then(|| normals[other]);
                normals[index] = sector.best_normal(beyond);
            }
        }
    }
    let normal = |h: HalfEdgeId| {
        let (plane, sector) = (features.plane(shell, h), sector_of[h.index()]);
        let own = (!tips[sector]).then_some(normals[sector]);
        plane
            .is_flat
            .then_some(plane.normal)
            .or(own)
            .filter(|n| n.is_normalized())
    };
    mesh.half_edges().map(normal).collect()
}

impl Sector {
    /// The best normal, given the normals at the other ends of the edges. Where one is `None`, the
    /// edge should be straight.
    fn best_normal(&self, beyond: impl Fn(usize) -> Option<DVec3>) -> DVec3 {
        // The normal is `mean` plus a tilt at right angles to it.
        let (mut matrix, mut right) = (DMat3::from_diagonal(DVec3::splat(FACES)), DVec3::ZERO);
        let unit = self.scale.sqrt();
        for &(edge, other) in &self.edges {
            let edge = edge / unit;
            let height = edge.dot(self.mean);
            let along = edge - height * self.mean;
            let wanted = beyond(other).map_or(0.0, |normal| -edge.dot(normal) / (1.0 + BULGE));
            matrix += DMat3::from_cols(along * along.x, along * along.y, along * along.z);
            right += along * (wanted - height);
        }
        let tilt = matrix.inverse() * right;
        match tilt.is_finite() {
            true => (self.mean + tilt.clamp_length_max(self.reach)).normalize_or_zero(),
            false => self.mean,
        }
    }
}

/// The sector at the start of each half-edge, and the sectors.
fn sectors(shell: &Shell<'_>, features: &Features) -> (Vec<usize>, Vec<Sector>) {
    let mesh = shell.half_edges();
    let is_sharp = |h: HalfEdgeId| features.sharp[h.index()] || mesh.twin(h).is_none();
    let (mut sector_of, mut sectors) = (vec![0; mesh.half_edge_count()], Vec::new());
    for vertex in mesh.vertices() {
        let mut fan = Vec::from_iter(mesh.fan(vertex));
        let first = fan.iter().position(|&h| is_sharp(h));
        fan.rotate_left(first.unwrap_or(0));
        for faces in fan.chunk_by(|_, &h| !is_sharp(h)) {
            let mut sector = Sector::default();
            for &h in faces {
                let (plane, [a, b]) = (
                    features.plane(shell, h),
                    [shell.vector(h), -shell.vector(mesh.prev(h))],
                );
                sector_of[h.index()] = sectors.len();
                sector.mean += angle(a, b) * plane.normal;
                let longest = a
                    .length_squared()
                    .max(b.length_squared())
                    .max(f64::MIN_POSITIVE);
                sector.scale += a.cross(b).length_squared() / longest / faces.len() as f64;
                sector.flat = sector.flat.or(plane.is_flat.then_some(plane.normal));
            }
            sector.mean = sector.mean.normalize_or_zero();
            let leans = faces
                .iter()
                .map(|&h| angle(features.plane(shell, h).normal, sector.mean));
            // Beside a sharp edge the faces are all on one side of the normal.
            sector.reach = first
                .map_or(leans.fold(0.0, f64::max).tan().abs(), |_| MAX_TILT)
                .min(MAX_TILT);
            sectors.push(sector);
        }
    }
    for h in mesh.half_edges() {
        let [here, there] = [h, mesh.next(h)].map(|h| sector_of[h.index()]);
        sectors[here].edges.push((shell.vector(h), there));
        if is_sharp(h) {
            sectors[there].edges.push((-shell.vector(h), here));
        }
    }
    (sector_of, sectors)
}
