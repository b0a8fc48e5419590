use marume::deform::{Clip, Interpolation, Joint, JointId, Keys, MorphTarget, Pose, Rig, Track};
use marume::glam::{DQuat, DVec3};

/// One joint, one morph target and a clip of one track.
fn rig(track: Track) -> Rig {
    let mut rig = Rig::default();
    rig.skin.joints.push(Joint::default());
    rig.morphs.push(MorphTarget::default());
    rig.clips.push(Clip::new("walk", vec![track]));
    rig
}

fn pose_at(track: Track, seconds: f64) -> Pose {
    let rig = rig(track);
    rig.validate(0).unwrap();
    let mut pose = rig.rest_pose();
    rig.clips[0].apply(seconds, &mut pose).unwrap();
    pose
}

#[test]
fn steps_and_lines_hold_their_ends() {
    let mut keys = Keys::linear([(1.0, 10.0), (3.0, 20.0), (3.0, 50.0), (4.0, 0.0)]);
    let weights = |keys: &Keys<f64>| {
        let times = [0.0, 1.0, 2.5, 3.0, 3.5, 4.0, 9.0];
        times.map(|t| pose_at(Track::Weight(0, keys.clone()), t).weights[0])
    };
    assert_eq!(weights(&keys), [10.0, 10.0, 17.5, 50.0, 25.0, 0.0, 0.0]);
    keys.interpolation = Interpolation::Step;
    assert_eq!(weights(&keys), [10.0, 10.0, 10.0, 50.0, 50.0, 0.0, 0.0]);
    assert_eq!(rig(Track::Weight(0, keys)).clips[0].duration(), 4.0);
}

#[test]
fn a_spline_with_the_slopes_of_a_cubic_is_that_cubic() {
    let value = |t: f64| DVec3::new(t * t * t - 2.0 * t, t * t, 1.0);
    let slope = |t: f64| DVec3::new(3.0 * t * t - 2.0, 2.0 * t, 0.0);
    let times = vec![0.5, 2.0, 2.25];
    let mut values = Vec::from_iter(times.iter().flat_map(|&t| [slope(t), value(t), slope(t)]));
    // The tangents into the first key and out of the last have no effect.
    (values[0], values[8]) = (DVec3::splat(99.0), DVec3::splat(99.0));
    let keys = Keys {
        interpolation: Interpolation::Cubic,
        times,
        values,
    };
    for t in [0.5, 0.9, 1.7, 2.1, 2.25] {
        let moved = pose_at(Track::Translation(JointId(0), keys.clone()), t).joints[0];
        let scaled = pose_at(Track::Scale(JointId(0), keys.clone()), t).joints[0];
        assert!(moved.translation.abs_diff_eq(value(t), 1e-12));
        assert_eq!(
            (scaled.scale, scaled.translation),
            (moved.translation, DVec3::ZERO)
        );
    }
}

#[test]
fn a_rotation_turns_steadily_the_short_way() {
    for sign in [1.0, -1.0] {
        let keys = Keys::linear([
            (0.0, DQuat::IDENTITY),
            (1.0, DQuat::from_rotation_z(2.0) * sign),
        ]);
        let turned = pose_at(Track::Rotation(JointId(0), keys), 0.25).joints[0].rotation * DVec3::X;
        assert!(turned.abs_diff_eq(DVec3::new(0.5f64.cos(), 0.5f64.sin(), 0.0), 1e-9));
    }
}

#[test]
fn a_spline_between_opposite_quaternions_stays_a_rotation() {
    let keys = Keys {
        interpolation: Interpolation::Cubic,
        times: vec![0.0, 1.0],
        values: [0.0, 1.0, 0.0, 0.0, -1.0, 0.0]
            .map(|k| DQuat::IDENTITY * k)
            .into(),
    };
    for t in [0.3, 0.5] {
        let pose = pose_at(Track::Rotation(JointId(0), keys.clone()), t);
        assert!(pose.joints[0].rotation.abs_diff_eq(DQuat::IDENTITY, 1e-12));
    }
}

#[test]
fn a_bad_track_is_refused_with_its_fault() {
    let weight = |keys: &[(f64, f64)]| Track::Weight(0, Keys::linear(keys.iter().copied()));
    let mut cubic = Keys::linear([(0.0, 1.0)]);
    cubic.interpolation = Interpolation::Cubic;
    let zero = Keys::linear([(0.0, DQuat::IDENTITY * 0.0)]);
    for (track, cause, can_sample) in [
        (weight(&[]), "it has 0 times", false),
        (
            Track::Weight(0, cubic),
            "it has 1 times and 1 values",
            false,
        ),
        (
            Track::Rotation(JointId(1), zero.clone()),
            "it moves joint 1 of only 1",
            false,
        ),
        (
            Track::Rotation(JointId(0), zero),
            "the rotation of key 0 is zero",
            true,
        ),
        (weight(&[(1.0, 0.0), (0.5, 0.0)]), "time 1 is earlier", true),
        (weight(&[(f64::NAN, 0.0)]), "time 0 is not finite", true),
        (weight(&[(0.0, f64::INFINITY)]), "key 0 is not finite", true),
    ] {
        let rig = rig(track);
        let error = rig.validate(0).unwrap_err().to_string();
        assert!(
            error.starts_with(&format!("clip 0 (\"walk\"): track 0: {cause}")),
            "{error}"
        );
        assert_eq!(
            rig.clips[0].apply(0.7, &mut rig.rest_pose()).is_ok(),
            can_sample
        );
    }
}
