//! A lattice's own rig and nodes through glTF, `.mrl`, projects and edits.

use marume::deform::{
    Clip, Influence, Interpolation, Joint, JointId, Keys, MorphTarget, Node, NodeId, Nodes, Track,
    Transform,
};
use marume::glam::{DQuat, DVec3, Mat4, Vec3};
use marume::io::{self, MeshFile, mrl};
use marume::lattice::{Lattice, edit};
use marume::mesh::{FaceId, Mesh, VertexId};
use marume::model::MeshModel;
use marume::scene::{Object, Scene};
use serde_json::{Value, json};

use super::super::gltf::{TRIANGLE, animated, with_accessors};
use super::super::{assert_refused, assert_warned, model};
use super::{assert_same, exported, triangles};
use crate::reference::gltf::{Player, items};
use crate::support::{Random, load, save};

fn rotation(random: &mut Random) -> DQuat {
    DQuat::from_scaled_axis(1.5 * random.vector())
}

/// It may mirror.
fn transform(random: &mut Random) -> Transform {
    Transform {
        translation: random.vector(),
        rotation: rotation(random),
        scale: (1.0 + 0.4 * random.vector()) * (random.vector() + 0.7).signum(),
    }
}

/// Keys that may be single, lie before 0 or share a moment.
fn keys<T>(random: &mut Random, value: impl Fn(&mut Random) -> T) -> Keys<T> {
    let kind = random.below(3);
    let mut times = Vec::from_iter((0..=random.below(4)).map(|_| random.below(5) as f64 * 0.5));
    times.sort_by(f64::total_cmp);
    times[0] -= f64::from(kind < 2 && random.below(6) == 0) * 2.0;
    Keys {
        interpolation: [
            Interpolation::Step,
            Interpolation::Linear,
            Interpolation::Cubic,
        ][kind],
        values: (0..times.len() * [1, 1, 3][kind])
            .map(|_| value(random))
            .collect(),
        times,
    }
}

/// Four tetrahedra, each still, rigid or skinned, under joints and nodes that fit them by chance only.
fn tangle(random: &mut Random) -> MeshFile {
    let faces = [[0, 1, 2], [0, 3, 1], [1, 3, 2], [0, 2, 3]];
    let faces = (0..4_u32).flat_map(|part| faces.map(|face| face.map(|v| 4 * part + v)));
    let mesh = Mesh::new((0..16).map(|_| random.vector()).collect(), faces).unwrap();
    let mut file = MeshFile::from(Lattice::new(mesh));
    let (rig, mut nodes) = (&mut file.rig, Vec::new());
    for k in 0..7 {
        let (mut joint, mut node) = (Joint::default(), Node::default());
        joint.parent = (k > 0 && random.below(4) > 0).then(|| JointId(random.below(k) as u32));
        joint.rest = [Transform::IDENTITY, transform(random)][random.below(4).min(1)];
        joint.inverse_bind = transform(random).affine();
        node.joint = (random.below(3) > 0).then_some(JointId(k as u32));
        node.parent = (k > 0 && random.below(3) > 0).then(|| NodeId(random.below(k) as u32));
        node.transform = transform(random);
        rig.skin.joints.push(joint);
        nodes.push(node);
    }
    let mut owners = Vec::new();
    for part in 0..4 {
        let (own, kind) = (random.below(7) as u32, random.below(3));
        owners.extend([(random.below(5) > 0).then_some(NodeId(own)); 4]);
        for vertex in (4 * part..4 * part + 4).map(VertexId) {
            for _ in 0..[0, 1, random.below(10)][kind] {
                let joint = JointId([own, own, random.below(7) as u32][kind]);
                let weight = random.unit() as f32;
                rig.skin.influences.push(Influence {
                    vertex,
                    joint,
                    weight,
                });
            }
        }
    }
    rig.nodes = Nodes::new(nodes, owners).unwrap();
    let mut tracks = Vec::new();
    for k in 0..3 {
        let offsets =
            Vec::from_iter((0..16).map(|_| random.vector() * random.below(3) as f64 / 4.0));
        rig.morphs
            .push(MorphTarget::new(format!("shape {k}"), offsets));
        rig.morphs[k].weight = random.signed();
        let mut joint = || JointId(random.below(7) as u32);
        let joints = [joint(), joint(), joint()];
        tracks.extend([
            Track::Weight(random.below(3), keys(random, Random::signed)),
            Track::Translation(joints[0], keys(random, Random::vector)),
            Track::Rotation(joints[1], keys(random, rotation)),
            Track::Scale(
                joints[2],
                keys(random, |random| 1.0 + 0.3 * random.vector()),
            ),
        ]);
    }
    rig.clips = Vec::from_iter(
        tracks
            .chunks(5)
            .map(|some| Clip::new("move", some.to_vec())),
    );
    file
}

#[test]
fn any_rig_plays_from_gltf_as_it_does_here() {
    for seed in 0..60 {
        let file = tangle(&mut Random(seed));
        let (player, again) = exported(&file);
        for moment in [
            None,
            Some((0, 0.3)),
            Some((0, 1.2)),
            Some((1, 0.7)),
            Some((2, 1.9)),
        ] {
            let expected = triangles(&file, moment);
            let size = expected
                .as_flattened()
                .iter()
                .map(|p| p.length())
                .fold(1.0, f64::max);
            // Splines among other keys of one mesh's weights become lines. A mirror that comes
            // and goes turns faces over in a viewer, so both sides are compared.
            let is_weight_spline = |track: &Track| matches!(track, Track::Weight(_, keys) if keys.interpolation == Interpolation::Cubic);
            let is_resampled =
                moment.is_some_and(|m| file.rig.clips[m.0].tracks.iter().any(is_weight_spline));
            let tolerance = size * if is_resampled { 1e-3 } else { 2e-5 };
            let sides = |all: &[[DVec3; 3]]| {
                Vec::from_iter(all.iter().flat_map(|&[a, b, c]| [[a, b, c], [a, c, b]]))
            };
            assert_same(
                &sides(&player.triangles(moment)),
                &sides(&expected),
                tolerance,
            );
            // The reader skips a clip that moves no mesh, and says so.
            if again.warnings.is_empty() {
                assert_same(
                    &sides(&triangles(&again, moment)),
                    &sides(&expected),
                    tolerance,
                );
            }
        }
    }
}

#[test]
fn any_nodes_come_back_from_mrl() {
    for seed in 0..10 {
        let (file, mut options) = (tangle(&mut Random(seed)), mrl::MrlOptions::default());
        let through =
            |options: &_| mrl::decode("a".as_ref(), &mrl::encode(&file, options).unwrap());
        let lossy = through(&options).unwrap();
        assert_eq!(lossy.rig.nodes.list(), file.rig.nodes.list());
        for (vertex, point) in (0..).map(VertexId).zip(lossy.lattice.mesh().positions()) {
            let mut given = file.lattice.mesh().positions().iter();
            let old = VertexId(given.position(|p| p.distance(*point) < 1e-4).unwrap() as u32);
            assert_eq!(lossy.rig.nodes.owner(vertex), file.rig.nodes.owner(old));
        }
        options.lossless = true;
        assert_eq!(through(&options).unwrap().rig, file.rig);
    }
}

/// Three wheels of one mesh: one mirrored, and one that turns.
fn cart() -> Value {
    let root = json!({
        "scenes": [{"nodes": [0]}],
        "nodes": [
            {"name": "cart", "children": [1, 2, 4], "scale": [1, 2, 1]},
            {"name": "left", "mesh": 0, "translation": [3, 0, 0], "rotation": [0.6, 0, 0, 0.8]},
            {"name": "axle", "children": [3]},
            {"name": "right", "mesh": 0, "translation": [-3, 0, 0], "scale": [-1, 1, 1]},
            {"name": "spare", "mesh": 0, "translation": [0, 0, 4], "weights": [0.25, 0]},
        ],
        "meshes": [{
            "name": "wheel", "weights": [1, 0], "extras": {"targetNames": ["flat", "nothing"]},
            "primitives": [{"attributes": {"POSITION": 0, "NORMAL": 1}, "targets": [{"POSITION": 2}, {}]}],
        }],
        "animations": [{
            "name": "roll",
            "channels": [
                {"sampler": 0, "target": {"node": 2, "path": "translation"}},
                {"sampler": 1, "target": {"node": 3, "path": "weights"}},
            ],
            "samplers": [
                {"input": 3, "output": 4, "interpolation": "CUBICSPLINE"},
                {"input": 3, "output": 5, "interpolation": "STEP"},
            ],
        }],
    });
    let slide = Vec::from_iter((0..18).map(|k| (k % 5) as f32));
    let accessors = [
        TRIANGLE,
        ("VEC3", &[0., 0., 1., 0., 0., 1., 0., 0., 1.]),
        ("VEC3", &[0., 0., 0., 0., 0., 1., 0., 0., 0.]),
        ("SCALAR", &[0., 1.]),
        ("VEC3", &slide),
        ("SCALAR", &[0., 0., 0.5, 1.]),
    ];
    with_accessors(root, &accessors)
}

const CART: [&str; 5] = [
    "cart",
    "cart/left",
    "cart/axle",
    "cart/axle/right",
    "cart/spare",
];

fn count(player: &Player, array: &str) -> usize {
    items(&player.json[array]).len()
}

#[test]
fn names_instances_morphs_and_interpolation_survive_gltf_and_mrl() {
    let file = model("cart.gltf", cart().to_string());
    let compact = mrl::encode(&file, &Default::default()).unwrap();
    for (source, tolerance) in [(file.clone(), 1e-6), (model("cart.mrl", compact), 1e-3)] {
        let (player, _) = exported(&source);
        assert_eq!(player.paths(), CART);
        assert_eq!(count(&player, "meshes"), 1);
        let (json, mesh) = (&player.json, &player.json["meshes"][0]);
        assert_eq!(
            (&mesh["name"], &mesh["weights"]),
            (&json!("wheel"), &json!([1.0, 0.0]))
        );
        assert_eq!(mesh["extras"]["targetNames"], json!(["flat", "nothing"]));
        assert_eq!(
            (count(&player, "skins"), &json["animations"][0]["name"]),
            (0, &json!("roll"))
        );
        let samplers = items(&json["animations"][0]["samplers"]).iter();
        assert!(
            samplers
                .map(|s| &s["interpolation"])
                .eq(["CUBICSPLINE", "STEP"])
        );
        for moment in [None, Some((0, 0.4)), Some((0, 1.0))] {
            assert_same(
                &player.triangles(moment),
                &triangles(&file, moment),
                tolerance,
            );
        }
    }
    let (player, _) = exported(&file);
    assert_eq!(player.json["nodes"][4]["weights"], json!([0.25, 0.0]));
    // The first target tilts the triangle by 45 degrees about y.
    let turn = player.numbers(&player.json["meshes"][0]["primitives"][0]["targets"][0]["NORMAL"]);
    let expected = DVec3::new(-1.0, 0.0, 1.0).normalize() - DVec3::Z;
    assert!(
        DVec3::from_slice(&turn).distance(expected) < 1e-6,
        "{turn:?}"
    );
}

#[test]
fn a_second_export_adds_nothing() {
    let (first, again) = exported(&model("a.gltf", animated().to_string()));
    let (second, _) = exported(&again);
    assert_eq!(items(&first.json["skins"][0]["joints"]).len(), 2);
    for array in ["nodes", "skins", "animations", "meshes"] {
        assert_eq!(first.json[array], second.json[array], "{array}");
    }
    assert_eq!(count(&first, "nodes"), 5);
}

#[test]
fn one_mesh_on_two_skeletons_is_stored_once() {
    let mut root = animated();
    root["scenes"][0]["nodes"] = json!([0, 2, 3, 5, 7]);
    root["nodes"].as_array_mut().unwrap().extend([
        json!({"translation": [4, 0, 1], "rotation": [0, 0.6, 0, 0.8], "children": [6]}),
        json!({"translation": [0, 1, 0]}),
        json!({"mesh": 0, "skin": 1}),
    ]);
    (root["skins"].as_array_mut().unwrap())
        .push(json!({"joints": [5, 6], "inverseBindMatrices": 4}));
    let file = model("a.gltf", root.to_string());
    let (player, _) = exported(&file);
    assert_eq!([count(&player, "meshes"), count(&player, "skins")], [2, 2]);
    assert_same(
        &player.triangles(Some((0, 1.5))),
        &triangles(&file, Some((0, 1.5))),
        1e-5,
    );
}

#[test]
fn an_edit_parts_one_copy_from_the_others_and_new_vertices_join_its_node() {
    let mut file = model("cart.gltf", cart().to_string());
    let made = edit::extrude(&file.lattice, &[FaceId(1)], 0.5).unwrap();
    (file.rig, file.lattice) = (made.rig(&file.rig), made.lattice);
    (file.lattice.set_mesh(file.lattice.mesh().triangulated())).unwrap();
    assert_eq!(file.rig.nodes.owner(VertexId(11)), Some(NodeId(3)));
    let (player, _) = exported(&file);
    assert_eq!(
        (player.paths(), count(&player, "meshes")),
        (CART.map(String::from).into(), 2)
    );
    assert_eq!(player.triangles(Some((0, 0.5))).len(), 9);

    // Nodes that are another mesh's are ignored.
    let mut other = MeshFile::from(marume::lattice::shapes::torus(4, 3).unwrap());
    (other.lattice.set_mesh(other.lattice.mesh().triangulated())).unwrap();
    other.rig.nodes = file.rig.nodes;
    assert_eq!(exported(&other).0.paths(), [""]);
    assert_eq!(mrl::encode(&other, &Default::default()).unwrap()[4], 1);
}

#[test]
fn a_project_has_a_named_node_for_each_object_and_all_their_clips() {
    let (cart, folder) = (
        model("cart.gltf", cart().to_string()),
        tempfile::tempdir().unwrap(),
    );
    let (mut scene, mut random, mut expected) = (Scene::default(), Random(5), Vec::new());
    let mut stone = tangle(&mut random);
    stone.rig = Default::default();
    for (name, file) in [
        ("one", &cart),
        ("stone", &stone),
        ("pebble", &stone),
        ("two", &cart),
    ] {
        let mut model = MeshModel::from(file.clone());
        model.rounded = false;
        let mut object = Object::new(name, model);
        object.transform = transform(&mut random);
        object.transform.scale = object.transform.scale.abs();
        let own = triangles(file, (!file.rig.is_empty()).then_some((0, 0.6)));
        expected.extend(
            own.iter()
                .map(|t| t.map(|p| object.transform.affine().transform_point3(p))),
        );
        scene.add(object);
    }
    let [project, path] = ["a.marume", "a.gltf"].map(|name| folder.path().join(name));
    save(&project, &scene).unwrap();
    assert_eq!(save(&path, &load(&project).unwrap()).unwrap(), [""; 0]);
    let player = Player::open(&path);
    assert_eq!(
        player.paths()[4..9],
        [
            "one/cart/axle/right",
            "one/cart/spare",
            "stone",
            "pebble",
            "two"
        ]
    );
    assert_eq!(
        player.json["nodes"][6]["translation"],
        json!(scene.objects[1].transform.translation)
    );
    assert_eq!(count(&player, "meshes"), 2);
    let clips = items(&player.json["animations"]).iter();
    assert!(
        clips
            .map(|clip| &clip["name"])
            .eq(["scene", "roll", "roll"])
    );
    assert_same(&player.triangles(Some((0, 0.6))), &expected, 1e-5);
}

#[test]
fn a_rig_far_from_the_origin_keeps_its_digits() {
    let mut root = animated();
    root["nodes"]
        .as_array_mut()
        .unwrap()
        .push(json!({"translation": [4e6 + 0.001, 0, 0], "children": [0, 3]}));
    root["scenes"][0]["nodes"] = json!([5, 2]);
    let file = model("a.gltf", root.to_string());
    assert_same(
        &exported(&file).0.triangles(Some((0, 2.0))),
        &triangles(&file, Some((0, 2.0))),
        1e-5,
    );
}

#[test]
fn gpu_instances_become_nodes() {
    let mut root = cart();
    let instancing = |attributes| json!({"EXT_mesh_gpu_instancing": {"attributes": attributes}});
    root["extensionsUsed"] = json!(["EXT_mesh_gpu_instancing"]);
    root["extensionsRequired"] = root["extensionsUsed"].clone();
    root["nodes"][3]["extensions"] = instancing(json!({"TRANSLATION": 0, "_ID": 3}));
    let (file, plain) = (
        model("a.gltf", root.to_string()),
        model("a.gltf", cart().to_string()),
    );
    assert_eq!(file.warnings.len(), 1);
    assert_warned(&file.warnings, "_ID");
    let (player, _) = exported(&file);
    assert_eq!(
        (&*player.paths()[6], count(&player, "meshes")),
        ("cart/axle/right/right.2", 1)
    );
    let mut expected = triangles(&plain, Some((0, 1.0)));
    expected.extend([DVec3::NEG_X, 4.0 * DVec3::Y].map(|shift| expected[1].map(|p| p + shift)));
    assert_same(&player.triangles(Some((0, 1.0))), &expected, 1e-6);

    root["nodes"][3]["extensions"] = instancing(json!({"TRANSLATION": 0, "SCALE": 4}));
    assert_refused(
        "a.gltf",
        root.to_string(),
        &["nodes[3]", "differ in length"],
    );
    root["accessors"][4] = json!({"componentType": 5126, "type": "VEC3", "count": 3_000_000});
    root["nodes"][3]["extensions"] = instancing(json!({"SCALE": 4}));
    assert_refused("a.gltf", root.to_string(), &["limit"]);
}

#[test]
fn all_of_a_scene_that_is_skipped_is_named() {
    let mut root = cart();
    root["scenes"] = json!([{"name": "Studio", "nodes": [5]}, {"nodes": [0]}]);
    root["scene"] = 1.into();
    root["nodes"]
        .as_array_mut()
        .unwrap()
        .push(json!({"mesh": 1}));
    root["meshes"]
        .as_array_mut()
        .unwrap()
        .push(json!({"name": "Backdrop"}));
    root["meshes"][0]["primitives"][0]["targets"][1] = json!({"COLOR_0": 1});
    (root["nodes"][1]["camera"], root["nodes"][2]["extras"]) = (0.into(), json!({"mass": 2}));
    root["animations"]
        .as_array_mut()
        .unwrap()
        .push(json!({"name": "Blink"}));
    let warnings = model("a.gltf", root.to_string()).warnings;
    let names = ["Studio", "Backdrop", "COLOR_0", "left", "axle", "Blink"];
    assert_eq!(warnings.len(), names.len(), "{warnings:?}");
    names.iter().for_each(|name| assert_warned(&warnings, name));
}

#[test]
fn a_format_without_rigs_gets_the_pose_that_is_shown_with_its_normals() {
    let mut root = animated();
    let folded = Mat4::from_rotation_x(0.8) * Mat4::from_translation(Vec3::Z);
    root["nodes"][1] = json!({"matrix": folded.to_cols_array()});
    root["nodes"][2]["weights"] = json!([0, 0.5]);
    let folder = tempfile::tempdir().unwrap();
    for source in [root, cart()] {
        let (file, path) = (
            model("a.gltf", source.to_string()),
            folder.path().join("a.obj"),
        );
        assert_warned(
            &io::write_model(&path, &file).unwrap(),
            "animations are not written",
        );
        let still = io::read(&path).unwrap();
        let shown = triangles(&still, None);
        assert_same(&shown, &triangles(&file, None), 1e-6);
        let mesh = still.lattice.mesh();
        for (normal, [a, b, c]) in super::super::at_corners(mesh, mesh.normals())
            .iter()
            .step_by(3)
            .zip(shown)
        {
            assert!((b - a).cross(c - a).normalize().distance(normal.as_dvec3()) < 1e-5);
        }
    }
}

#[test]
fn another_unit_scales_the_rig_and_not_its_root() {
    let mut file = model("cart.gltf", cart().to_string());
    file.unit = Some(marume::Unit::Centimetre);
    let (player, _) = exported(&file);
    assert_eq!(player.paths(), CART);
    assert_eq!(player.json["nodes"][0]["scale"], json!([1.0, 2.0, 1.0]));
    let expected = triangles(&file, Some((0, 0.4))).into_iter();
    let expected = Vec::from_iter(expected.map(|corners| corners.map(|p| p / 100.0)));
    assert_same(&player.triangles(Some((0, 0.4))), &expected, 1e-8);
}
