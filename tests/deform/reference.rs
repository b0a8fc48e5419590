//! Plain f64 twins of the deformation kernels.

use marume::deform::{Cage, Pose, Rig};
use marume::glam::{DMat4, DVec3};

/// Morph targets, then the skin, then the cage.
pub fn deform(rest: &[DVec3], rig: &Rig, pose: &Pose, cage: Option<&Cage>) -> Vec<DVec3> {
    let mut morphed = rest.to_vec();
    for (target, weight) in rig.morphs.iter().zip(&pose.weights) {
        for (vertex, offset) in &target.offsets {
            morphed[vertex.index()] += offset * weight;
        }
    }
    let joints = rig.skin.joints.iter().enumerate();
    let matrices = joints.map(|(i, joint)| placed(rig, pose, i) * DMat4::from(joint.inverse_bind));
    let matrices: Vec<_> = matrices.collect();
    let mut sums = vec![(DVec3::ZERO, 0.0); rest.len()];
    for influence in &rig.skin.influences {
        let (vertex, weight) = (influence.vertex.index(), f64::from(influence.weight));
        let carried = matrices[influence.joint.index()].transform_point3(morphed[vertex]);
        sums[vertex] = (sums[vertex].0 + carried * weight, sums[vertex].1 + weight);
    }
    let skinned = (sums.into_iter().zip(morphed))
        .map(|((sum, total), unskinned)| if total > 0.0 { sum / total } else { unskinned });
    let caged = |point| cage.map_or(point, |cage| through_cage(cage, point));
    skinned.map(caged).collect()
}

fn placed(rig: &Rig, pose: &Pose, joint: usize) -> DMat4 {
    let local = pose.joints[joint];
    let parent = rig.skin.joints[joint].parent;
    parent.map_or(DMat4::IDENTITY, |parent| placed(rig, pose, parent.index()))
        * DMat4::from_translation(local.translation)
        * DMat4::from_quat(local.rotation.normalize())
        * DMat4::from_scale(local.scale)
}

/// De Casteljau's construction on the moved control points themselves.
fn through_cage(cage: &Cage, point: DVec3) -> DVec3 {
    let (min, max) = (cage.bounds().min, cage.bounds().max);
    if point.clamp(min, max) != point {
        return point;
    }
    let cells = DVec3::from(cage.cells().map(f64::from));
    let place = (point - min) / (max - min) * cells;
    let cell = place.floor().min(cells - 1.0);
    let control = |i, j, k| {
        let index = cell.as_uvec3() * 3 + marume::glam::uvec3(i, j, k);
        min + (max - min) * index.as_dvec3() / (3.0 * cells) + cage.offset(index.into())
    };
    let t = place - cell;
    curve(t.z, |k| curve(t.y, |j| curve(t.x, |i| control(i, j, k))))
}

fn curve(t: f64, control: impl Fn(u32) -> DVec3) -> DVec3 {
    let mut points = [0, 1, 2, 3].map(control);
    for count in (1..4).rev() {
        for i in 0..count {
            points[i] = points[i].lerp(points[i + 1], t);
        }
    }
    points[0]
}

/// The greatest distance between matching points; NaN if there is one.
pub fn worst(found: &[DVec3], expected: &[DVec3]) -> f64 {
    assert_eq!(found.len(), expected.len());
    let errors = found
        .iter()
        .zip(expected)
        .map(|(a, b)| a.distance(*b).abs());
    errors.max_by(f64::total_cmp).unwrap()
}
