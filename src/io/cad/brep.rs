//! What both formats hold: faces with their splines, gathered into shells and solids.

use std::f64::consts::TAU;

use glam::DVec3;

use super::Summary;
use super::spline::{Level, MAX_LEVEL, blossom};
use crate::lattice::{PatchFace, PatchMesh, RimEdge};
use crate::mesh::Bounds;

/// Points closer than this share of the diagonal are one to a reader. It is a few steps of f32.
const RESOLUTION: f64 = 1e-6;

/// Faces that hang together by their edges.
pub(super) struct Shell {
    pub faces: Vec<usize>,
    pub closed: bool,
    /// Whether it is closed and its faces look inward.
    pub inverted: bool,
    /// The shells that are cavities in this one.
    pub cavities: Vec<usize>,
    pub is_cavity: bool,
}

pub(super) struct Brep {
    pub patch_mesh: PatchMesh,
    pub shells: Vec<Shell>,
    pub bounds: Bounds,
    /// The greatest distance between things that stand for one point.
    pub resolution: f64,
    levels: Vec<Level>,
    face_levels: Vec<usize>,
    deviation: f64,
}

impl RimEdge {
    /// Where in its patch the edge starts and ends, in its own direction.
    pub(super) fn parameters(&self) -> [[f64; 2]; 2] {
        let [from, to] = self
            .span
            .map(|t| [[t, 0.0], [1.0, t], [1.0 - t, 1.0], [0.0, 1.0 - t]][self.side]);
        if self.forward { [from, to] } else { [to, from] }
    }
}

impl Brep {
    /// `tolerance` is a share of the diagonal.
    pub fn new(patch_mesh: PatchMesh, tolerance: f64) -> Result<Self, String> {
        // The vertices lie on the surface, so their box is no larger than its own.
        let bounds = Bounds::around(patch_mesh.vertices.iter().copied());
        let bounds = bounds
            .filter(|b| b.diagonal() > 0.0)
            .ok_or("the surface is a single point")?;
        let (mut levels, mut face_levels, mut deviation) =
            (Vec::<Level>::new(), Vec::new(), 0.0_f64);
        for patch in &patch_mesh.patches {
            let level = (0..=MAX_LEVEL).find(|&level| {
                if level == levels.len() {
                    levels.push(Level::new(level));
                }
                levels[level].error(patch) <= tolerance * bounds.diagonal()
            });
            let level = level.ok_or_else(|| {
                format!(
                    "the patch at {} is too twisted for so small a tolerance",
                    patch.rows[0][0]
                )
            })?;
            deviation = deviation.max(levels[level].error(patch));
            face_levels.push(level);
        }
        let resolution = patch_mesh
            .patches
            .iter()
            .map(|patch| rim_gap(&patch_mesh, patch));
        Ok(Self {
            resolution: resolution.fold(RESOLUTION * bounds.diagonal(), f64::max),
            shells: shells(&patch_mesh),
            patch_mesh,
            bounds,
            levels,
            face_levels,
            deviation,
        })
    }

    pub fn level(&self, face: usize) -> &Level {
        &self.levels[self.face_levels[face]]
    }

    /// A face's control point in column `i` (along u) and row `j`.
    pub fn control_point(&self, face: usize, i: usize, j: usize) -> DVec3 {
        self.level(face)
            .convert(&self.patch_mesh.patches[face], i, j)
    }

    /// A length or coordinate, to a billionth of the diagonal.
    pub fn length(&self, value: f64) -> String {
        super::real(
            value,
            (9.0 - self.bounds.diagonal().log10().floor()) as usize,
        )
    }

    pub fn summary(&self) -> Summary {
        let PatchMesh {
            vertices,
            edges,
            patches,
        } = &self.patch_mesh;
        let tiny = |points: &[DVec3; 4]| {
            points
                .iter()
                .all(|p| p.distance(points[0]) <= self.resolution)
        };
        let mut collapsed = edges.iter().filter(|edge| tiny(&edge.points));
        let warning = collapsed.next().map(|edge| {
            let (count, place) = (1 + collapsed.count(), edge.points[0].as_vec3());
            format!("edges with next to no length, which a CAD system may refuse: {count} (first at {place})")
        });
        Summary {
            vertices: vertices.len(),
            edges: edges.len(),
            faces: patches.len(),
            solids: self
                .shells
                .iter()
                .filter(|s| s.closed && !s.is_cavity)
                .count(),
            open_shells: self.shells.iter().filter(|s| !s.closed).count(),
            deviation: 100.0 * self.deviation / self.bounds.diagonal(),
            warnings: Vec::from_iter(warning),
        }
    }
}

/// A bound on how far a patch's sides are from its edges, which were rounded to f32 apart.
fn rim_gap(patch_mesh: &PatchMesh, patch: &PatchFace) -> f64 {
    let gaps = patch.rim.iter().flat_map(|rim| {
        let ([from, to], points) = (rim.parameters(), patch_mesh.edges[rim.edge].points);
        (0..4).map(move |i| {
            let [u, v] =
                [0, 1].map(|axis| [0, 1, 2].map(|k| if k < i { to[axis] } else { from[axis] }));
            blossom(patch.rows.map(|row| blossom(row, u)), v).distance(points[i])
        })
    });
    gaps.fold(0.0, f64::max)
}

/// The triangles of the control nets of some faces, measured from `origin`.
fn triangles(
    patch_mesh: &PatchMesh,
    faces: &[usize],
    origin: DVec3,
) -> impl Iterator<Item = [DVec3; 3]> {
    faces.iter().flat_map(move |&face| {
        let rows = patch_mesh.patches[face]
            .rows
            .map(|row| row.map(|p| p - origin));
        (0..9).flat_map(move |cell| {
            let (low, high, i) = (rows[cell / 3], rows[cell / 3 + 1], cell % 3);
            [
                [low[i], low[i + 1], high[i + 1]],
                [low[i], high[i + 1], high[i]],
            ]
        })
    })
}

/// Whether a closed shell goes round a point, by its solid angle (Van Oosterom and Strackee 1983).
fn encloses(patch_mesh: &PatchMesh, shell: &Shell, point: DVec3) -> bool {
    let half_angles = triangles(patch_mesh, &shell.faces, point).map(|corners| {
        let [a, b, c] = corners.map(DVec3::normalize_or_zero);
        a.dot(b.cross(c))
            .atan2(1.0 + a.dot(b) + b.dot(c) + c.dot(a))
    });
    half_angles.sum::<f64>() > TAU / 2.0
}

fn shells(patch_mesh: &PatchMesh) -> Vec<Shell> {
    let mut beside = vec![[None; 2]; patch_mesh.edges.len()];
    for (face, patch) in patch_mesh.patches.iter().enumerate() {
        for rim in &patch.rim {
            beside[rim.edge][usize::from(rim.forward)] = Some(face);
        }
    }
    let (mut shells, mut seen) = (Vec::new(), vec![false; patch_mesh.patches.len()]);
    let mut measures = Vec::new();
    for first in 0..seen.len() {
        if std::mem::replace(&mut seen[first], true) {
            continue;
        }
        let (mut faces, mut done, mut closed) = (vec![first], 0, true);
        while let Some(&face) = faces.get(done) {
            for rim in &patch_mesh.patches[face].rim {
                let other = beside[rim.edge][usize::from(!rim.forward)];
                closed &= other.is_some();
                faces.extend(other.filter(|&f| !std::mem::replace(&mut seen[f], true)));
            }
            done += 1;
        }
        faces.sort_unstable();
        let point = patch_mesh.patches[first].rows[0][0];
        let volume: f64 = triangles(patch_mesh, &faces, point)
            .map(|[a, b, c]| a.dot(b.cross(c)))
            .sum();
        let corners = faces
            .iter()
            .map(|&face| patch_mesh.patches[face].rows[0][0]);
        let hull = faces
            .iter()
            .flat_map(|&face| patch_mesh.patches[face].rows)
            .flatten();
        measures.push((volume, Bounds::around(corners), Bounds::around(hull)));
        let inverted = closed && volume < 0.0;
        shells.push(Shell {
            faces,
            closed,
            inverted,
            cavities: Vec::new(),
            is_cavity: false,
        });
    }

    // An inverted shell is a cavity in the smallest solid around it, or else merely wound wrongly.
    for inner in 0..shells.len() {
        let (true, (volume, Some(corners), _)) = (shells[inner].inverted, measures[inner]) else {
            continue;
        };
        let point = patch_mesh.patches[shells[inner].faces[0]].rows[0][0];
        let around = (0..shells.len()).filter(|&outer| {
            let (room, _, hull) = measures[outer];
            let boxed = hull.is_some_and(|hull| hull.union(corners) == hull);
            shells[outer].closed
                && room > -volume
                && boxed
                && encloses(patch_mesh, &shells[outer], point)
        });
        if let Some(outer) = around.min_by(|&a, &b| measures[a].0.total_cmp(&measures[b].0)) {
            shells[outer].cavities.push(inner);
            shells[inner].is_cavity = true;
        }
    }
    shells
}
