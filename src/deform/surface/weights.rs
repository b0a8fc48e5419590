//! Skin weights for the vertices of a surface.

use std::collections::BTreeSet;

use glam::DVec3;

use super::probe::Probe;
use crate::deform::{Influence, JointId, Rig, Weights};
use crate::mesh::{Bounds, FaceId, VertexId};
use crate::{Result, Watch};

/// The step of the finite differences, as a share of the diagonal: small beside an edge, and large
/// beside the rounding of single precision.
const STEP: f64 = 1e-3;
/// Weights below this are noise. It is taken off all others, so that they still fade to zero.
const LEAST_WEIGHT: f32 = 1e-3;
/// What every viewer takes, and glTF's unit for more.
const USUAL_INFLUENCES: usize = 4;

/// `None` stands for staying where one is.
type Carrier = Option<JointId>;

pub(super) fn derive(probe: &Probe, rig: &Rig, watch: Watch<'_>) -> Result<Vec<Influence>> {
    let (lattice, rest) = (probe.lattice, probe.lattice.positions());
    let weights = Weights::new(&rig.skin, rest.len());
    let vertices = || (0..rest.len() as u32).map(VertexId);
    let share = |vertex, carrier: Carrier| match (weights.of(vertex), carrier) {
        ([], None) => 1.0,
        (row, _) => (row.iter().find(|pull| Some(pull.0) == carrier)).map_or(0.0, |pull| pull.1),
    };
    // A carrier needs measuring only if it meets another on some edge.
    let mut blending = BTreeSet::<Carrier>::new();
    for [a, b] in (0..lattice.face_count() as u32).flat_map(|f| lattice.face_edges(FaceId(f))) {
        let rows = [weights.of(a), weights.of(b)];
        if rows[0] != rows[1] || rows[0].len() > 1 {
            blending.extend(rows.iter().copied().flatten().map(|pull| Some(pull.0)));
            blending.extend(rows.iter().any(|row| row.is_empty()).then_some(None));
        }
    }
    let step = STEP * lattice.bounds().map_or(0.0, Bounds::diagonal);
    let mut rows = vec![Vec::<(Carrier, f32)>::new(); probe.nearest.len()];
    for (k, &carrier) in blending.iter().enumerate() {
        watch.report(k as f64 / blending.len() as f64)?;
        // The lattice scheme is not linear, so this is a third of the trace of a Jacobian.
        let mut sums = vec![0.0; rows.len()];
        for (axis, along) in DVec3::AXES.into_iter().enumerate() {
            let moved = vertices().zip(rest);
            let moved = moved.map(|(v, p)| p + along * (step * share(v, carrier)));
            let found = probe.round(&Vec::from_iter(moved))?;
            let bases = probe.vertices().zip(probe.triangles.positions());
            for ((vertex, base), sum) in bases.zip(&mut sums) {
                *sum += found.at(vertex)[axis] - base[axis];
            }
        }
        for (row, sum) in rows.iter_mut().zip(sums) {
            let weight = (sum / (3.0 * step)) as f32 - LEAST_WEIGHT;
            row.extend((weight > 0.0 && weight.is_finite()).then_some((carrier, weight)));
        }
    }

    let most = vertices().map(|v| weights.of(v).len()).max().unwrap_or(0);
    let most = most.max(1).next_multiple_of(USUAL_INFLUENCES);
    let mut influences = Vec::new();
    for ((vertex, mut row), &source) in probe.vertices().zip(rows).zip(&probe.nearest) {
        row.sort_by(|a, b| b.1.total_cmp(&a.1));
        // Taking the first weight that is dropped off the others keeps them continuous.
        let dropped = row.get(most).map_or(0.0, |pull| pull.1);
        row.retain(|pull| pull.1 > dropped);
        let total: f32 = row.iter().map(|pull| pull.1 - dropped).sum();
        (row.iter_mut()).for_each(|pull| pull.1 = (pull.1 - dropped) / total);
        if row.is_empty() {
            row.extend((weights.of(source).iter()).map(|&(joint, w)| (Some(joint), w as f32)));
        }
        // A vertex that is partly carried needs a joint for the part that stays.
        let still = JointId(rig.skin.joints.len() as u32);
        let carried = row
            .iter()
            .filter(|_| row.iter().any(|pull| pull.0.is_some()));
        influences.extend(carried.map(|&(joint, weight)| Influence {
            vertex,
            joint: joint.unwrap_or(still),
            weight,
        }));
    }
    Ok(influences)
}
