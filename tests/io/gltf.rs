//! glTF scenes and rigs. Poses are checked against the formulas of the specification.

use std::f32::consts::FRAC_1_SQRT_2;

use base64::Engine;
use marume::deform::JointId;
use marume::glam::{DAffine3, DVec3, Mat4, Vec3, dvec3};
use marume::io::{self, Model};
use serde_json::{Value, json};

use super::{assert_bounds, assert_near, assert_refused, assert_warned, mesh, model};

/// Adds an accessor over a buffer of its own to `root` for each type and list of floats.
pub fn with_accessors(mut root: Value, accessors: &[(&str, &[f32])]) -> Value {
    let (mut buffers, mut views, mut list) = (Vec::new(), Vec::new(), Vec::new());
    for (i, &(kind, numbers)) in accessors.iter().enumerate() {
        let bytes: Vec<_> = numbers.iter().flat_map(|x| x.to_le_bytes()).collect();
        let encoded = base64::engine::general_purpose::STANDARD.encode(&bytes);
        let width = [
            ("SCALAR", 1),
            ("VEC2", 2),
            ("VEC3", 3),
            ("VEC4", 4),
            ("MAT4", 16),
        ]
        .iter()
        .find(|row| row.0 == kind)
        .unwrap()
        .1;
        buffers.push(json!({"uri": format!("data:;base64,{encoded}")}));
        views.push(json!({"buffer": i, "byteLength": bytes.len()}));
        list.push(json!({"bufferView": i, "componentType": 5126, "type": kind, "count": numbers.len() / width}));
    }
    root["asset"] = json!({"version": "2.0"});
    (root["buffers"], root["bufferViews"], root["accessors"]) =
        (buffers.into(), views.into(), list.into());
    root
}

pub const TRIANGLE: (&str, &[f32]) = ("VEC3", &[0., 0., 0., 1., 0., 0., 0., 2., 0.]);

fn triangle() -> Value {
    let root = json!({"nodes": [{"mesh": 0}], "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}]});
    with_accessors(root, &[TRIANGLE])
}

/// A skinned and morphed triangle under a scaled root, and a rigid one that slides.
pub fn animated() -> Value {
    let binds =
        [Mat4::IDENTITY, Mat4::from_translation(-Vec3::Y)].map(|matrix| matrix.to_cols_array());
    let channel =
        |sampler, node, path| json!({"sampler": sampler, "target": {"node": node, "path": path}});
    let root = json!({
        "scenes": [{"nodes": [0, 2, 3]}],
        "nodes": [
            {"scale": [2, 2, 2], "children": [1]},
            {"translation": [0, 1, 0]},
            {"mesh": 0, "skin": 0, "translation": [99, 0, 0]},
            {"translation": [0, 0, 5], "children": [4]},
            {"mesh": 1, "scale": [3, 3, 3]},
        ],
        "meshes": [
            {"extras": {"targetNames": ["bulge"]}, "primitives": [{
                "attributes": {"POSITION": 0, "JOINTS_0": 1, "WEIGHTS_0": 2},
                "targets": [{"POSITION": 0}, {"POSITION": 3}],
            }]},
            {"primitives": [{"attributes": {"POSITION": 0}}]},
        ],
        "skins": [{"joints": [0, 1], "inverseBindMatrices": 4}],
        "animations": [{
            "channels": [channel(0, 1, "rotation"), channel(1, 2, "weights"), channel(2, 3, "translation")],
            "samplers": [{"input": 5, "output": 6}, {"input": 5, "output": 7}, {"input": 5, "output": 8}],
        }],
    });
    with_accessors(
        root,
        &[
            TRIANGLE,
            ("VEC4", &[0., 0., 0., 0., 0., 1., 0., 0., 1., 0., 0., 0.]),
            ("VEC4", &[1., 0., 0., 0., 0.5, 0.5, 0., 0., 1., 0., 0., 0.]),
            ("VEC3", &[0., 0., 1., 0., 0., 0., 0., 0., 0.]),
            ("MAT4", binds.as_flattened()),
            ("SCALAR", &[0., 2.]),
            (
                "VEC4",
                &[0., 0., 0., 1., 0., 0., FRAC_1_SQRT_2, FRAC_1_SQRT_2],
            ),
            ("SCALAR", &[0., 0., 0., 0.5]),
            ("VEC3", &[0., 0., 5., 7., 0., 5.]),
        ],
    )
}

/// The vertices at a moment of the first clip.
fn posed(Model { lattice, rig, .. }: &Model, seconds: f64) -> Vec<DVec3> {
    let (mut pose, mut rest) = (rig.rest_pose(), lattice.mesh().positions().to_vec());
    rig.clips[0].apply(seconds, &mut pose).unwrap();
    for (target, weight) in rig.morphs.iter().zip(&pose.weights) {
        target
            .offsets
            .iter()
            .for_each(|(vertex, offset)| rest[vertex.index()] += offset * weight);
    }
    let mut moved = vec![DVec3::ZERO; rest.len()];
    for influence in &rig.skin.influences {
        let joint = |id: &JointId| &rig.skin.joints[id.index()];
        let chain = std::iter::successors(Some(influence.joint), |id| joint(id).parent);
        let matrix = chain.fold(joint(&influence.joint).inverse_bind, |below, id| {
            let local = pose.joints[id.index()];
            DAffine3::from_scale_rotation_translation(
                local.scale,
                local.rotation,
                local.translation,
            ) * below
        });
        let vertex = influence.vertex.index();
        moved[vertex] += f64::from(influence.weight) * matrix.transform_point3(rest[vertex]);
    }
    moved
}

#[test]
fn skins_morphs_and_moving_nodes_become_one_rig() {
    let read = model("a.gltf", animated().to_string());
    assert_eq!(
        (read.warnings.len(), &*read.rig.morphs[0].name),
        (0, "bulge")
    );
    let at_rest = [
        [0., 0., 0.],
        [2., 0., 0.],
        [0., 4., 0.],
        [0., 0., 5.],
        [3., 0., 5.],
        [0., 6., 5.],
    ];
    let at_end = [
        [0., 0., 1.],
        [2., 2., 0.],
        [-2., 2., 0.],
        [7., 0., 5.],
        [10., 0., 5.],
        [7., 6., 5.],
    ];
    assert_eq!(read.lattice.mesh().positions(), at_rest.map(DVec3::from));
    for (seconds, expected) in [(0.0, at_rest), (2.0, at_end)] {
        let found = posed(&read, seconds);
        assert!(
            found
                .iter()
                .zip(expected)
                .all(|(a, b)| a.abs_diff_eq(b.into(), 1e-6)),
            "{found:?}"
        );
    }
}

#[test]
fn a_broken_rig_costs_only_the_rig() {
    let mut root = animated();
    root["animations"][0]["samplers"][0]["output"] = 1.into();
    let read = model("a.gltf", root.to_string());
    assert!(read.rig.is_empty() && read.lattice.mesh().face_count() == 2);
    assert_warned(&read.warnings, "clip 0");
}

#[test]
fn vertices_that_move_apart_are_not_welded() {
    let square: &[f32] = &[
        0., 0., 0., 1., 0., 0., 0., 1., 0., 0., 1., 0., 1., 0., 0., 1., 1., 0.,
    ];
    let mut lift = [0.0; 18];
    lift[11] = 1.0;
    for (targets, vertices) in [
        (json!([]), 4),
        (json!([{"POSITION": 0}]), 4),
        (json!([{"POSITION": 1}]), 5),
    ] {
        let root = json!({"meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "targets": targets}]}]});
        let root = with_accessors(root, &[("VEC3", square), ("VEC3", &lift)]);
        assert_eq!(mesh("a.gltf", root.to_string()).positions().len(), vertices);
    }
}

#[test]
fn a_mirror_keeps_faces_outwards_and_a_far_node_its_digits() {
    let mut root = triangle();
    root["nodes"] = json!([{"translation": [4_000_000.001, 0, 0], "children": [1]}, {"mesh": 0, "scale": [-1, 1, 1]}]);
    let placed = mesh("a.gltf", root.to_string());
    assert_bounds(
        &placed,
        [3_999_999.001, 0.0, 0.0],
        [4_000_000.001, 2.0, 0.0],
    );
    assert_eq!(super::faces(&placed), [[0, 2, 1]]);
}

#[test]
fn colours_become_srgb_and_textures_turn_over() {
    let mut root = with_accessors(triangle(), &[TRIANGLE, ("VEC2", &[0.25; 6])]);
    root["meshes"][0]["primitives"][0] =
        json!({"attributes": {"POSITION": 0, "TEXCOORD_1": 1}, "material": 0});
    let texture = json!({"index": 0, "texCoord": 1, "extensions": {"KHR_texture_transform": {"offset": [1, 0], "scale": [2, 1]}}});
    root["materials"] = json!([{"pbrMetallicRoughness": {"baseColorFactor": [0.5, 1, 0, 0.5], "baseColorTexture": texture}}]);
    (root["textures"], root["images"]) = (
        json!([{"source": 0}]),
        json!([{"uri": "https://example.invalid/a.png"}]),
    );
    let read = model("a.gltf", root.to_string());
    let mesh = read.lattice.mesh();
    assert_near(mesh.materials()[0].color.x.into(), 0.735_357, 1e-5);
    assert_eq!(
        (
            mesh.materials()[0].color.w,
            mesh.uvs().unwrap().values()[0].to_array()
        ),
        (1.0, [1.5, 0.75])
    );
    assert_warned(&read.warnings, "nothing is fetched");
}

#[test]
fn faults_name_their_object() {
    for (pointer, value, parts) in [
        (
            "/accessors/0/count",
            json!(u64::MAX),
            ["accessors[0]", "past the end"],
        ),
        (
            "/accessors/0",
            json!({"componentType": 5126, "type": "VEC3", "count": 1_u64 << 40}),
            ["accessors", "limit"],
        ),
        (
            "/bufferViews/0/byteLength",
            json!(37),
            ["bufferViews[0]", "past the end"],
        ),
        (
            "/buffers/0/uri",
            json!("https://example.invalid/a.bin"),
            ["buffers[0]", "nothing is fetched"],
        ),
        ("/nodes/0", json!({"mesh": 1}), ["meshes[1]", "only 1"]),
        ("/nodes/0", json!({"children": [0]}), ["nodes[0]", "loop"]),
        (
            "/asset/version",
            json!("1.0"),
            ["asset.version", "glTF 1 is not read"],
        ),
        ("/nodes", json!({}), ["line 1", "expected a sequence"]),
    ] {
        let mut root = triangle();
        *root.pointer_mut(pointer).unwrap() = value;
        assert_refused("a.gltf", root.to_string(), &parts);
    }
    let mut root = triangle();
    root["extensionsRequired"] = json!(["EXT_mesh_of_tomorrow"]);
    assert_refused("a.gltf", root.to_string(), &["EXT_mesh_of_tomorrow"]);
}

#[test]
fn a_buffer_must_lie_in_the_folder_of_its_model() {
    let folder = tempfile::tempdir().unwrap();
    let (inner, buffer) = (folder.path().join("inner"), folder.path().join("a b.bin"));
    std::fs::create_dir(&inner).unwrap();
    std::fs::write(&buffer, bytemuck::cast_slice(TRIANGLE.1)).unwrap();
    let read = |from: &std::path::Path, uri: &str| {
        let mut root = triangle();
        root["buffers"][0]["uri"] = uri.into();
        io::decode(from.join("a.gltf"), root.to_string().as_bytes())
    };
    assert_eq!(
        read(folder.path(), "./a%20b.bin")
            .unwrap()
            .lattice
            .mesh()
            .positions()[2],
        dvec3(0.0, 2.0, 0.0)
    );
    for uri in ["../a b.bin", buffer.to_str().unwrap()] {
        assert!(
            read(&inner, uri)
                .unwrap_err()
                .to_string()
                .contains("model's folder")
        );
    }
}
