//! The rig of a surface's triangles, against the surface of the posed lattice.

use std::f64::consts::TAU;
use std::sync::Arc;

use marume::Watch;
use marume::deform::{
    Cage, Clip, Influence, Joint, JointId, Keys, MorphTarget, PointCache, Rig, Track,
};
use marume::glam::{DAffine3, DQuat, DVec3};
use marume::io::MeshFile;
use marume::lattice::{Lattice, Scheme, Surface, Uniform, shapes};
use marume::mesh::{Mesh, VertexId};
use marume::model::{MeshModel, Model, TessellateOptions, Tessellated};
use serde_json::json;

use super::{Moment, assert_same, exported, posed, triangles};
use crate::deform::reference::worst;
use crate::reference::gltf::{Player, items};
use crate::support::{gpu, save};

/// A closed tube of five sides. Its first ring stays, and each other one has a joint of its own.
fn arm(scheme: Scheme) -> MeshModel {
    let point = |v: u32| {
        let (sin, cos) = (TAU * f64::from(v % 5) / 5.0).sin_cos();
        DVec3::new(0.4 * cos, f64::from(v / 5), -0.4 * sin)
    };
    let side = |v: u32| {
        vec![
            v,
            v / 5 * 5 + (v + 1) % 5,
            v / 5 * 5 + (v + 1) % 5 + 5,
            v + 5,
        ]
    };
    let faces = (0..25)
        .map(side)
        .chain([(0..5).rev().collect(), (25..30).collect()]);
    let mut lattice = Lattice::new(Mesh::new((0..30).map(point).collect(), faces).unwrap());
    lattice.set_scheme(scheme);
    let (mut rig, mut tracks) = (Rig::default(), Vec::new());
    for k in 0..5_u32 {
        let mut joint = Joint::default();
        (joint.parent, joint.rest.translation) = (k.checked_sub(1).map(JointId), DVec3::Y);
        joint.inverse_bind = DAffine3::from_translation(-DVec3::Y * f64::from(k + 1));
        rig.skin.joints.push(joint);
        rig.skin.influences.extend((5..10).map(|v| Influence {
            vertex: VertexId(5 * k + v),
            joint: JointId(k),
            weight: 1.0,
        }));
        let turns = [
            DQuat::IDENTITY,
            DQuat::from_rotation_x(0.6),
            DQuat::from_rotation_z(-0.5),
        ];
        let keys = (0..3).map(|key| (0.4 * key as f64, turns[(key + k as usize) % 3]));
        tracks.push(Track::Rotation(JointId(k), Keys::linear(keys)));
    }
    let swell = (0..30).map(|v| point(v).with_y(0.0) * f64::from(v / 5 == 2));
    rig.morphs.push(MorphTarget::new("swell", swell));
    tracks.push(Track::Weight(0, Keys::linear([(0.1, 0.0), (0.8, 1.0)])));
    rig.clips.push(Clip::new("wave", tracks));
    let mut model = MeshModel::surface(lattice);
    model.motion = Arc::new(rig.into());
    model
}

fn tessellated(model: &MeshModel, tolerance: f64) -> Tessellated {
    let mut options = TessellateOptions::default();
    (options.div, options.pose_tolerance) = (Some(4), tolerance);
    model.tessellated(gpu(), &options, Watch::NONE).unwrap()
}

/// In percent of the diagonal, from the surface of the lattice as the reference poses it.
fn distance(model: &MeshModel, made: &MeshModel, moment: Moment) -> f64 {
    let (mesh, surface) = (
        model.lattice.mesh(),
        Surface::new(gpu(), &model.lattice).unwrap(),
    );
    let uniform = Uniform::new(&surface, 4).unwrap();
    surface
        .set_positions(&posed(mesh, &model.motion.rig, moment))
        .unwrap();
    gpu().submit(|encoder| {
        surface.round(encoder);
        uniform.tessellate(encoder);
    });
    let truth = uniform.read_mesh().unwrap();
    let found = posed(made.lattice.mesh(), &made.motion.rig, moment);
    100.0 * worst(&found, truth.positions()) / mesh.bounds().unwrap().diagonal()
}

#[test]
fn posed_triangles_stay_within_the_tolerance_with_four_joints_a_vertex() {
    for scheme in [Scheme::Lattice, Scheme::CatmullClark] {
        let model = arm(scheme);
        let [fine, plain] = [0.1, 10.0].map(|tolerance| tessellated(&model, tolerance));
        let moments = [
            None,
            Some((0, 0.07)),
            Some((0, 0.4)),
            Some((0, 0.53)),
            Some((0, 0.78)),
        ];
        let [near, far] = [&fine, &plain].map(|made| {
            let distances = moments.map(|moment| distance(&model, &made.model, moment));
            let (found, stated) = (
                distances.into_iter().fold(0.0, f64::max),
                made.pose_error.unwrap(),
            );
            assert!(
                (0.5..1.3).contains(&(found / stated)),
                "{found} is not {stated}"
            );
            found
        });
        assert!(
            near < 0.1 && (0.5..4.0).contains(&far),
            "{scheme:?}: {near}, {far}"
        );
        assert_eq!(
            (fine.warnings.len(), plain.model.motion.rig.morphs.len()),
            (0, 1)
        );

        let (player, _) = exported(&MeshFile::from(&fine.model));
        let mesh = &player.json["meshes"][0];
        assert!(
            mesh["primitives"][0]["attributes"]
                .get("JOINTS_1")
                .is_none()
        );
        assert_eq!(mesh["extras"]["targetNames"][0], "swell");
        let samplers = items(&player.json["animations"][0]["samplers"]).iter();
        let is_scalar = |a: &&serde_json::Value| {
            player.json["accessors"][a.as_u64().unwrap() as usize]["type"] == "SCALAR"
        };
        let weights = samplers.map(|sampler| &sampler["output"]).find(is_scalar);
        assert!(
            player
                .numbers(weights.unwrap())
                .iter()
                .all(|w| (0.0..=1.0).contains(w))
        );
        let expected = triangles(&MeshFile::from(&fine.model), moments[3]);
        let found = player.triangles(moments[3]);
        assert!(worst(found.as_flattened(), expected.as_flattened()) < 1e-5);
    }
}

#[test]
fn the_surfaces_of_turned_and_mirrored_instances_are_instances() {
    let mut part = arm(Scheme::Lattice);
    part.motion = Arc::default();
    part.lattice = part.lattice.mesh().triangulated().into();
    let mut json = exported(&MeshFile::from(&part)).0.json;
    json["scenes"][0]["nodes"] = json!([0, 1, 2]);
    json["nodes"] = json!([
        {"name": "a", "mesh": 0},
        {"name": "b", "mesh": 0, "translation": [3, 0, 1], "rotation": [0.6, 0, 0, 0.8]},
        {"name": "c", "mesh": 0, "translation": [-4, 0, 0], "scale": [-2, 2, 2]},
    ]);
    let model = MeshModel::from(super::super::model("a.gltf", json.to_string()));
    let made = MeshFile::from(&tessellated(&model, 0.1).model);
    let (player, _) = exported(&made);
    assert_eq!(player.paths(), ["a", "b", "c"]);
    assert_eq!(items(&player.json["meshes"]).len(), 1);
    let volume =
        |all: Vec<[DVec3; 3]>| all.iter().map(|[a, b, c]| a.cross(*b).dot(*c)).sum::<f64>();
    assert!((volume(player.triangles(None)) / volume(triangles(&made, None)) - 1.0).abs() < 1e-5);
}

#[test]
fn the_sample_stays_within_the_tolerance_and_its_rigid_hat_does_not_flicker() {
    let (lattice, rig) = marume::deform::sample::octopus();
    let mut model = MeshModel::surface(lattice);
    model.motion = Arc::new(rig.into());
    let made = tessellated(&model, 0.1);
    for seconds in [0.374, 0.812, 1.96, 2.666] {
        let found = distance(&model, &made.model, Some((0, seconds)));
        assert!(found < 0.1, "{found} at {seconds}");
    }
}

#[test]
fn a_tolerance_that_is_missed_is_warned_of() {
    let made = tessellated(&arm(Scheme::Lattice), 1e-4);
    assert!(
        made.pose_error
            .is_some_and(|error| error > 1e-4 && error < 0.02)
    );
    super::super::assert_warned(&made.warnings, "from the surface of the posed lattice");
}

#[test]
fn point_caches_and_cages_go_out_as_morph_targets() {
    let mut model = MeshModel::polygons(shapes::torus(4, 3).unwrap().mesh().triangulated());
    let mesh = model.lattice.mesh().clone();
    let frames = (0..4).flat_map(|k| {
        mesh.positions()
            .iter()
            .map(move |p| p + p.x.sin() * DVec3::Y * f64::from(k * k - 2) / 9.0)
    });
    let cache = PointCache::new(vec![0.0, 0.2, 0.5, 0.9], frames.collect()).unwrap();
    let mut cage = Cage::new(mesh.bounds().unwrap(), [1; 3]).unwrap();
    cage.move_point([3, 1, 1], DVec3::splat(2.0)).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.gltf");
    for (cache, cage) in [(Some(cache), None), (None, Some(cage.clone()))] {
        let motion = Arc::make_mut(&mut model.motion);
        (motion.cache, motion.cage) = (cache, cage);
        let scene = Model::from(model.clone()).into();
        assert_eq!(save(&path, &scene).unwrap(), [""; 0]);
        let player = Player::open(&path);
        for seconds in [0.0, 0.35, 1.1] {
            let pose = MeshFile::from(&model.posed(gpu(), seconds).unwrap());
            assert_same(
                &player.triangles(Some((0, seconds))),
                &triangles(&pose, None),
                3e-4,
            );
        }
        assert_same(
            &player.triangles(None),
            &triangles(&MeshFile::from(&model.still().unwrap()), None),
            1e-6,
        );
        for name in ["a.mrl", "a.stl"] {
            super::super::assert_warned(
                &save(path.with_file_name(name), &scene).unwrap(),
                "a point cache or a cage",
            );
        }
    }
    let mut rigged = arm(Scheme::Lattice);
    (rigged.rounded, Arc::make_mut(&mut rigged.motion).cage) = (false, Some(cage));
    super::super::assert_warned(
        &save(&path, &Model::from(rigged).into()).unwrap(),
        "the cage is left out",
    );
}
