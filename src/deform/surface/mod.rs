//! A rig for the triangles of a surface, which moves them nearly as the surface of the posed lattice.
//!
//! Rounding a skinned lattice is not the same as skinning its rounded surface, so this takes three
//! steps. All measure the real kernels, and so hold for either scheme and any controls.
//!
//! 1. A morph target becomes the move of the surface when the lattice takes it in full.
//! 2. A joint's weight is the derivative of the surface along that joint's weights on the lattice.
//! 3. What is left at bent joints goes into corrective morph targets, which the clips drive.

mod correct;
mod probe;
mod residual;
mod timeline;
mod weights;

use glam::DVec3;

use super::{Joint, MorphTarget, Rig, Skin};
use crate::lattice::{Surface, Uniform};
use crate::mesh::{Bounds, Mesh, VertexId};
use crate::{Result, Watch};
use probe::Probe;

/// Offsets under this share of the diagonal are the rounding of single precision.
const NOISE: f64 = 1e-6;

/// The rig of `lattice` for the `triangles` that `uniform` has made of it, and the greatest distance
/// that was found between their poses and the surface. That and `tolerance` are shares of the
/// diagonal. The surface is left in some pose.
pub(crate) fn surface_rig(
    (surface, uniform): (&Surface, &Uniform),
    [lattice, triangles]: [&Mesh; 2],
    rig: &Rig,
    tolerance: f64,
    watch: Watch<'_>,
) -> Result<(Rig, f64)> {
    let rest = lattice.positions();
    rig.validate(rest.len())?;
    let nodes = rig.nodes_for(rest.len());
    if rig.is_empty() && nodes.is_none() {
        return Ok((Rig::default(), 0.0));
    }
    let probe = Probe::new(surface, uniform, [lattice, triangles])?;
    let nodes = nodes.map(|nodes| nodes.inherited(probe.nearest.iter().copied()));
    let mut made = Rig {
        morphs: Vec::new(),
        skin: Skin {
            joints: rig.skin.joints.clone(),
            influences: weights::derive(&probe, rig, watch.part(0.0..0.2))?,
        },
        clips: rig.clips.clone(),
        nodes: nodes.unwrap_or_default(),
    };
    if (made.skin.influences.iter()).any(|i| i.joint.index() == rig.skin.joints.len()) {
        made.skin.joints.push(Joint {
            name: "still".into(),
            ..Joint::default()
        });
    }
    let noise = NOISE * lattice.bounds().map_or(0.0, Bounds::diagonal);
    for (k, target) in rig.morphs.iter().enumerate() {
        watch
            .part(0.2..0.3)
            .report(k as f64 / rig.morphs.len() as f64)?;
        let mut morphed = rest.to_vec();
        (target.offsets.iter()).for_each(|(vertex, offset)| morphed[vertex.index()] += offset);
        let found = probe.round(&morphed)?;
        let offsets = (0..).map(VertexId).zip(triangles.positions());
        let offsets = offsets.map(|(vertex, &base)| found.at(vertex) - base);
        let offsets = offsets.map(|d| if d.length() > noise { d } else { DVec3::ZERO });
        made.morphs.push(MorphTarget {
            weight: target.weight,
            ..MorphTarget::new(&target.name, offsets)
        });
    }
    let error = match rig.is_empty() {
        true => 0.0,
        false => correct::add(&probe, rig, &mut made, tolerance, watch.part(0.3..1.0))?,
    };
    Ok((made, error))
}
