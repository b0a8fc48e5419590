//! The order of the stages, and the search for a lattice that holds a tolerance.

use glam::DVec3;

use super::quadric::Quadric;
use super::refit::{Draft, Refit};
use super::samples::Samples;
use super::shell::{Shell, mark};
use super::target::Target;
use super::{FitOptions, Fitted, Goal, Progress, collapse, creases, faces, scan, surface_mesh};
use crate::gpu::Gpu;
use crate::lattice::{EdgeShape, Lattice};
use crate::mesh::repair::Repairs;
use crate::mesh::{Attribute, Bounds, Material, Mesh, VertexId, distance};
use crate::{Error, Result};

/// A larger scan is first reduced to this many vertices, or to [`TARGET_RATIO`] times the lattice's,
/// which changes it far less than the lattice will.
const TARGET_VERTICES: usize = 60_000;
const TARGET_RATIO: usize = 10;

/// How much the largest errors count beside the mean, for a vertex count and for a tolerance.
const TAIL: f32 = 0.003;
const TOLERANCE_TAIL: f32 = 0.02;

/// The rounds of refitting times the lattice's vertices, and the most rounds.
const VERTEX_ROUNDS: usize = 30_000;
const MAX_ROUNDS: usize = 18;

/// The rounds that show where a lattice's errors lie, and whether it is the one to go on with.
const TRIAL_ROUNDS: usize = 2;

/// About as many points are taken on the target as the lattice has samples.
const PROBES_PER_VERTEX: usize = 12;

/// The power of a squared error that weights the next lattice. More than this overshoots.
const FEEDBACK: f64 = 0.3;

/// The share of a tolerance that a lattice may use, since no sampling finds the very largest error.
const MARGIN: f64 = 0.94;

pub(super) struct Job<'a> {
    gpu: &'a Gpu,
    mesh: &'a Mesh,
    bounds: Bounds,
    options: &'a FitOptions,
    progress: &'a dyn Fn(Progress) -> Result<()>,
}

impl<'a> Job<'a> {
    pub fn new(
        gpu: &'a Gpu,
        mesh: &'a Mesh,
        options: &'a FitOptions,
        progress: &'a dyn Fn(Progress) -> Result<()>,
    ) -> Result<Self> {
        mesh.require_faces()?;
        let bounds = mesh
            .bounds()
            .filter(|b| mesh.face_count() > 0 && b.min != b.max);
        let bounds = bounds.ok_or_else(|| Error::Invalid("the mesh has no area".into()))?;
        let size = (bounds.max - bounds.min).max_element();
        if !(1e-24..=1e24).contains(&size) {
            let cause = format!("the mesh is {size:e} across, and must be from 1e-24 to 1e24");
            return Err(Error::Limit(cause));
        }
        Ok(Self {
            gpu,
            mesh,
            bounds,
            options,
            progress,
        })
    }

    pub fn to_count(&self, vertices: usize) -> Result<Fitted> {
        self.lattice(vertices, TAIL)
    }

    pub fn to_tolerance(&self, tolerance: f64) -> Result<Fitted> {
        let most = self.mesh.positions().len().min(*Goal::VERTICES.end());
        // Counts up to `too_few` have failed.
        let (mut too_few, mut best, mut least_error) = (2, None::<(usize, Fitted)>, f64::INFINITY);
        let mut count = ((150.0 / tolerance) as usize).clamp(3, most.min(2000));
        for trial in 0.. {
            let fitted = self.lattice(count, TOLERANCE_TAIL)?;
            let surface = surface_mesh(self.gpu, &fitted.lattice)?;
            let error = distance::compare(self.mesh, &surface, &Default::default())?
                .both
                .max;
            let (made, excess) = (
                fitted.lattice.mesh().positions().len(),
                error / (MARGIN * tolerance),
            );
            least_error = least_error.min(error);
            if excess <= 1.0 {
                best = Some((count.min(made), fitted));
                if excess > 0.85 || made > count {
                    break;
                }
            } else {
                too_few = count.max(made);
            }
            // The largest error falls about as the vertices rise.
            let guess = (count as f64 * (1.08 * excess).clamp(0.1, 6.0)) as usize;
            count = match &best {
                Some((enough, _)) if trial >= 4 || 6 * enough <= 7 * (too_few + 1) => break,
                Some((enough, _)) => {
                    guess.clamp(too_few + (enough - too_few).div_ceil(4), enough - 1)
                }
                None if too_few >= most || made < count => break,
                None => guess.max(too_few + 1 + too_few * (trial + 1) / 8).min(most),
            };
        }
        best.map(|best| best.1).ok_or_else(|| {
            Error::Limit(format!(
                "no lattice of up to {too_few} vertices was found within {tolerance}%; \
                 the closest was within {least_error:.4}%"
            ))
        })
    }

    fn lattice(&self, vertices: usize, tail: f32) -> Result<Fitted> {
        let report = |done: f64| (self.progress)(Progress { vertices, done });
        report(0.0)?;
        let mut repairs = Repairs::default();
        let mut fine = scan::read(self.mesh, self.bounds, vertices, self.options, &mut repairs)?;
        let (count, vertices) = (fine.nodes.len(), vertices.min(fine.nodes.len()));
        let kept = TARGET_VERTICES.max(TARGET_RATIO * vertices);
        collapse::reduce(&mut fine, kept, true, &|left| {
            report(0.2 * (1.0 - left as f64 / count as f64))
        })?;

        check_count(fine.nodes.len(), kept)?;

        // Rounds cost in proportion to the lattice, and the first few gain the most.
        let budget = (VERTEX_ROUNDS / vertices).clamp(2, MAX_ROUNDS);
        let trials = (1 + budget / 6).min(3);
        let probes = (vertices * PROBES_PER_VERTEX).clamp(4000, 300_000);
        let target = Target::new(self.gpu, &fine, probes);
        let mut emphasis = vec![1.0; fine.nodes.len()];
        let goal = (&target, tail);
        let progress = |round: usize| report(0.2 + 0.8 * round as f64 / budget as f64);
        let mut best: Option<(Draft, Refit)> = None;
        for trial in 0..trials {
            let (draft, start) = self.draft(&fine, &emphasis, vertices)?;
            let spent = trial * TRIAL_ROUNDS;
            let rounds = if trials == 1 { budget } else { TRIAL_ROUNDS };
            let refit = draft.run(goal, start, rounds, &|round| progress(spent + round))?;
            if trial + 1 < trials {
                emphasize(&fine, &refit, vertices, tail, &mut emphasis);
            }
            if best.as_ref().is_none_or(|best| refit.score < best.1.score) {
                best = Some((draft, refit));
            }
        }
        let (draft, mut refit) = best.expect("there is a trial");
        if trials > 1 {
            let spent = trials * TRIAL_ROUNDS;
            refit = draft.run(goal, refit.positions, budget - spent, &|round| {
                progress(spent + round)
            })?;
        }
        self.finish(&draft.shell, &draft.faces, &refit, repairs)
    }

    /// The faces of a lattice and positions to start from. Faces that fold there are made sharper
    /// until they do not.
    fn draft(
        &self,
        fine: &Shell,
        emphasis: &[f64],
        vertices: usize,
    ) -> Result<(Draft, Vec<DVec3>)> {
        let mut shell = fine.clone();
        for (quadric, &weight) in shell.quadrics.iter_mut().zip(emphasis) {
            *quadric = Quadric::default().plus(quadric, weight);
        }
        collapse::reduce(&mut shell, vertices, false, &|_| Ok(()))?;
        check_count(shell.nodes.len(), vertices)?;
        faces::flip(&mut shell);
        let mut faces = faces::pair(&shell, self.options.quads);
        let div = match shell.nodes.len() {
            ..250 => 8,
            250..40_000 => 4,
            _ => 2,
        };
        let mut tries_left = 10;
        loop {
            let positions = shell.nodes.iter().map(|node| node.position).collect();
            let lattice = build(&shell, polygons(&shell, &faces, positions)?)?;
            let samples = Samples::new(self.gpu, &lattice, &shell, &faces, div)?;
            let draft = Draft {
                shell,
                faces,
                samples,
            };
            let (start, folded) = draft.start()?;
            if folded.is_empty() || tries_left == 0 {
                return Ok((draft, start));
            }
            (shell, faces) = (draft.shell, draft.faces);
            faces::harden(
                &mut shell,
                &Vec::from_iter(folded.iter().map(|&face| &faces[face])),
            );
            tries_left -= 1;
        }
    }

    fn finish(
        &self,
        shell: &Shell,
        faces: &[Vec<u32>],
        refit: &Refit,
        repairs: Repairs,
    ) -> Result<Fitted> {
        let positions = refit
            .positions
            .iter()
            .map(|&p| scan::in_model(self.bounds, p));
        let mut mesh = polygons(shell, faces, positions.collect())?;
        if scan::has_colors(self.mesh) {
            let colors = shell.colors.iter().map(|color| color.0).collect();
            mesh.set_colors(Some(Attribute::PerVertex(colors)))?;
        } else if !self.mesh.materials().is_empty() {
            // The lattice has no texture coordinates.
            let plain = self.mesh.materials().iter().map(Material::without_maps);
            mesh.set_materials(plain.collect(), vec![0; faces.len()])?;
        }
        let features = shell.edges().filter(|&h| shell.has(h, mark::FEATURE));
        Ok(Fitted {
            lattice: build(shell, mesh)?,
            feature_edges: features.map(|h| ends(shell, h)).collect(),
            mean_estimate: 100.0 * f64::from(refit.mean),
            folded_faces: refit.folds,
            repairs: repairs.0,
        })
    }
}

/// Refuses to go on if collapses have stopped at `left` vertices, too many for a lattice.
fn check_count(left: usize, wanted: usize) -> Result<()> {
    let most = *Goal::VERTICES.end();
    if left > wanted.max(most) {
        return Err(Error::Limit(format!(
            "the mesh's parts, holes and lines need {left} vertices, and the most is {most}"
        )));
    }
    Ok(())
}

/// Raises the weights of the target's vertices where the rounded surface missed it by most.
fn emphasize(fine: &Shell, refit: &Refit, vertices: usize, tail: f32, emphasis: &mut [f64]) {
    // Each vertex's sum of squared errors, with the large ones raised further, and of weights.
    let mut sums = vec![glam::Vec2::ZERO; emphasis.len()];
    for gap in &refit.gaps {
        let square = (gap.length / refit.mean).powi(2);
        sums[gap.vertex as usize] +=
            gap.weight * glam::Vec2::new(square * (1.0 + 30.0 * tail * square), 1.0);
    }
    // Errors ripple within a face, so they are spread over about one.
    for _ in 0..(emphasis.len() / 2 / vertices).clamp(1, 30) {
        let mut spread = sums.clone();
        for h in 0..fine.origins.len() as u32 {
            spread[fine.origin(h)] += sums[fine.target(h)];
        }
        sums = spread.into_iter().map(|sum| sum / 7.0).collect();
    }
    for ((weight, sum), node) in emphasis.iter_mut().zip(sums).zip(&fine.nodes) {
        if sum.y > 0.0 {
            let error = f64::from(sum.x / sum.y * node.importance);
            *weight *= error.clamp(0.003, 100.0).powf(FEEDBACK);
        }
    }
}

fn ends(shell: &Shell, h: u32) -> [VertexId; 2] {
    [shell.origin(h), shell.target(h)].map(|v| VertexId(v as u32))
}

fn polygons(shell: &Shell, faces: &[Vec<u32>], positions: Vec<DVec3>) -> Result<Mesh> {
    Mesh::new(
        positions,
        faces
            .iter()
            .map(|face| face.iter().map(|&h| shell.origins[h as usize])),
    )
}

/// Gives `mesh` the shell's creases and corners.
fn build(shell: &Shell, mesh: Mesh) -> Result<Lattice> {
    let mut lattice = Lattice::new(mesh);
    for h in shell
        .edges()
        .filter(|&h| shell.has(h, mark::CREASE | mark::FACET) && !shell.has(h, mark::BOUNDARY))
    {
        let [a, b] = ends(shell, h);
        lattice.edit_edge(a, b, |edge| edge.sharpness = EdgeShape::CREASE)?;
    }
    for (vertex, node) in shell.nodes.iter().enumerate() {
        let sharp = || shell.along(vertex, mark::BOUNDARY | mark::CREASE);
        let turns = || matches!(sharp()[..], [a, b] if shell.turn([a, vertex, b]) > creases::BEND);
        if node.pinned || node.bend && turns() {
            lattice.edit_vertex(VertexId(vertex as u32), |v| v.sharpness = EdgeShape::CREASE)?;
        }
    }
    Ok(lattice)
}
