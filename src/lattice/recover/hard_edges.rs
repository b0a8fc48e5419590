//! Hard edges: what each connected part gets, and in which order.

use glam::DVec3;

use super::features::Features;
use super::quads::{self, Diagonals, Tally};
use super::shell::{Shading, Shell};
use super::{Kept, Recovered, creases, order, remesh, steer};
use crate::lattice::{Lattice, Scheme};
use crate::{Error, Result, Watch};

/// The degrees by which a hard edge folds, unless something else says which edges are hard.
pub(super) const DEFAULT_ANGLE: f64 = 30.0;

/// A part that moves is taken for a cage unless one side in so many is [`steer::NEEDLE`] times the next.
const MAX_NEEDLES_ONE_IN: usize = 30;

/// How hard edges are found and kept.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
#[doc(
    alias = "auto smooth",
    alias = "crease angle",
    alias = "smoothing groups"
)]
pub struct HardEdgeOptions {
    /// Where no split normals say which edges are hard, those are that fold by more than this: 0 to
    /// 180 degrees. By default 30, except that smooth normals are then believed.
    pub angle: Option<f64>,
    /// Whether the model will be deformed although it has no rig, cache or cage yet. It then gets no
    /// rounding vectors, which would not turn with it.
    pub deforms: bool,
}

/// What becomes of a connected part.
#[derive(Clone, Copy, PartialEq)]
enum Treatment {
    /// Nothing in the model is hard, or the part has been given weights already, and gets no controls.
    None,
    /// It is a modeller's cage, and the surface rounds it between its creases.
    Cage,
    /// It is a tessellation, whose vertices lie on the surface that is meant.
    Tessellation,
}

/// What follows the creasing. Each step sees the faces that the last one made.
enum Step {
    /// Delaunay flips within the flat faces of tessellations.
    Flip,
    /// Quad recovery in the other parts, whose triangles would round into lumps.
    Join,
    /// Pairing the triangles that are left, where that does no harm.
    Pair,
    /// Corners, weights and rounding vectors.
    Shape,
}

impl HardEdgeOptions {
    /// In radians; `None` if the normals decide.
    fn angle_for(&self, shading: Shading) -> Option<f64> {
        let degrees = match shading {
            Shading::Split => None,
            Shading::Smooth => self.angle,
            Shading::Absent | Shading::Faceted => self.angle.or(Some(DEFAULT_ANGLE)),
        };
        degrees.map(f64::to_radians)
    }
}

/// Creases the hard edges and keeps flat faces flat. `moved` says which vertices can move.
pub(crate) fn hard_edges(
    lattice: &Lattice,
    (kept, moved): (&Kept, &[bool]),
    options: &HardEdgeOptions,
    watch: Watch<'_>,
) -> Result<Recovered> {
    if let Some(angle) = options.angle.filter(|angle| !(0.0..=180.0).contains(angle)) {
        return Err(Error::Invalid(format!(
            "the angle of a hard edge is from 0 to 180 degrees, not {angle}"
        )));
    }
    let shell = Shell::new(lattice, kept);
    let angle = options.angle_for(shell.shading);
    let features = Features::new(&shell, angle);
    let treatments = treatments(&shell, &features, angle.is_some(), moved);
    if treatments
        .iter()
        .all(|&treatment| treatment == Treatment::None)
    {
        return Ok(Recovered::unchanged(lattice.clone()));
    }
    let mut of_faces = vec![Treatment::None; lattice.mesh().face_count()];
    for face in shell.half_edges().faces() {
        of_faces[shell.source_face(face).index()] = treatments[shell.parts[face.index()]];
    }
    let is_steered = |part| part == Treatment::Tessellation && lattice.scheme() == Scheme::Lattice;
    let mut done = Recovered::unchanged(lattice.clone());
    let is_fenced = |part: usize| !is_steered(treatments[part]);
    let is_treated = |part: usize| treatments[part] != Treatment::None;
    creases::crease(
        &shell,
        &features,
        [&is_treated, &is_fenced],
        &mut done.lattice,
    )?;

    // From here on the creases say which edges are hard, however new faces may fold.
    let angle = angle.map(|_| std::f64::consts::PI);
    let steps = [Step::Flip, Step::Join, Step::Pair, Step::Shape];
    for (share, step) in [0.2, 0.4, 0.6, 0.8].into_iter().zip(steps) {
        watch.report(share)?;
        let shell = Shell::new(&done.lattice, kept);
        let mut parts = vec![Treatment::None; shell.part_count];
        for face in shell.half_edges().faces() {
            let source = done.sources[shell.source_face(face).index()];
            parts[shell.parts[face.index()]] = of_faces[source.index()];
        }
        let is_tessellation = |part: usize| parts[part] == Treatment::Tessellation;
        let features = || Features::new(&shell, angle);
        let next = match step {
            Step::Flip if parts.contains(&Treatment::Tessellation) => {
                remesh::flipped(&shell, &features(), is_tessellation)
            }
            Step::Join if !(0..shell.part_count).all(is_tessellation) => {
                let watch = watch.part(share..share + 0.2);
                shell.joined(&quads::diagonals(
                    &shell,
                    |part| !is_tessellation(part),
                    watch,
                )?)
            }
            Step::Flip | Step::Join => continue,
            Step::Pair => {
                remesh::paired(&shell, &features(), |part| parts[part] != Treatment::None)
            }
            Step::Shape => {
                let (features, mut shaped) = (features(), done.lattice.clone());
                let tip_angle = |part: usize| match parts[part] {
                    Treatment::Cage => Some(creases::SPIKE),
                    Treatment::Tessellation if !is_steered(parts[part]) => Some(creases::CONE),
                    _ => None,
                };
                creases::pin(&shell, &features, tip_angle, &mut shaped)?;
                if parts.iter().any(|&part| is_steered(part)) {
                    steer::steer(
                        &shell,
                        &features,
                        |part| is_steered(parts[part]),
                        moved,
                        &mut shaped,
                    )?;
                }
                Recovered::unchanged(shaped)
            }
        };
        done = done.then(next);
    }
    Ok(done)
}

fn treatments(
    shell: &Shell<'_>,
    features: &Features,
    by_angle: bool,
    moved: &[bool],
) -> Vec<Treatment> {
    #[derive(Clone, Default)]
    struct Has {
        hard_edges: bool,
        polygons: bool,
        creases: bool,
        weights: bool,
        motion: bool,
        corners: usize,
        needle_corners: usize,
    }
    let (mesh, mut parts) = (shell.half_edges(), vec![Has::default(); shell.part_count]);
    for h in mesh.half_edges() {
        let has = &mut parts[shell.part(h)];
        let (edge, vertex) = (shell.shape(h), shell.lattice.vertex(shell.source(h)));
        has.hard_edges |= features.hard[h.index()] || features.tips[mesh.origin(h).index()];
        has.motion |= moved[shell.source(h).index()];
        has.corners += 1;
        let [side, next] = [h, mesh.next(h)].map(|h| shell.vector(h).length());
        has.needle_corners += usize::from(side > steer::NEEDLE * next);
        has.polygons |= !shell.is_triangle(mesh.face(h));
        has.creases |= edge.sharpness > 0.0 || vertex.sharpness > 0.0;
        has.weights |= edge.weight > 0.0 || vertex.weight > 0.0;
        has.weights |= [edge.start, edge.end] != [DVec3::ZERO; 2];
    }
    let diagonals = Diagonals::new(shell, |part| {
        !parts[part].motion && !features.is_machined[part]
    });
    let ordered = Tally::of(shell, &diagonals, &order::diagonals(shell, &diagonals));
    let is_any_hard = parts.iter().any(|has| has.hard_edges);
    let treatment = |(part, has): (usize, &Has)| {
        let is_modelled = has.polygons || ordered[part].shows_order() && ordered[part].is_warped();
        let is_finished =
            features.is_machined[part] || !is_modelled && (has.hard_edges || by_angle);
        // As a cage, CAD's needles would shoot far out of the part.
        let can_be_cage = has.needle_corners * MAX_NEEDLES_ONE_IN < has.corners;
        if has.weights {
            Treatment::None
        } else if is_finished && !(has.motion && can_be_cage) && !has.creases {
            Treatment::Tessellation
        } else if is_any_hard || features.is_machined[part] {
            Treatment::Cage
        } else {
            Treatment::None
        }
    };
    parts.iter().enumerate().map(treatment).collect()
}

/// Whether a mesh with no creases has split normals at folds, or else is `triangles` from CAD.
pub(super) fn seem_lost(shell: &Shell<'_>, is_triangles: bool) -> bool {
    let least = DEFAULT_ANGLE.to_radians();
    match shell.shading {
        Shading::Split => {
            let is_hard = |&[h, _]: &[_; 2]| shell.splits(h) == [true; 2] && shell.fold(h) > least;
            // Many a cage has a few, where its maker did not mean them to be rounded or did not care.
            let one_in = if is_triangles { 50 } else { 10 };
            one_in * shell.inner_edges().filter(is_hard).count() > shell.inner_edges().count()
        }
        Shading::Absent | Shading::Faceted if is_triangles => {
            let features = Features::new(shell, Some(least));
            let machined = shell
                .parts
                .iter()
                .filter(|&&part| features.is_machined[part]);
            2 * machined.count() > shell.parts.len() && features.hard.contains(&true)
        }
        _ => false,
    }
}
