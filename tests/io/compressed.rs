//! Draco and meshopt glTF, against the model that was compressed.
//!
//! `compressed/tube.glb` has a skin, a morph target and a clip. glTF-Transform made the Draco files of
//! it (without the morph target for Edgebreaker, which reorders vertices), and gltfpack 1.3 the others,
//! with `-c`, `-cc -vpf -vtf` and `-cz -vn 12`.

use std::path::Path;

use marume::ErrorKind;
use marume::glam::DVec3;
use marume::io;
use marume::mesh::Mesh;
use marume::model::MeshModel;
use serde_json::{Value, json};

use super::damage::{assault, survives};
use super::{assert_near, at_corners, corner_positions, model};
use crate::support::{corpus, gpu};

fn sample(name: &str) -> Vec<u8> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/io/compressed");
    std::fs::read(folder.join(name).with_extension("glb")).unwrap()
}

fn names() -> impl Iterator<Item = &'static str> {
    let all = [
        "draco-sequential",
        "draco-edgebreaker",
        "meshopt-ext",
        "meshopt-filters",
        "meshopt-khr",
    ];
    all.into_iter()
        .filter(|name| cfg!(feature = "meshopt") || name.starts_with("draco"))
}

/// The JSON and the binary chunk.
fn chunks(glb: &[u8]) -> (Value, &[u8]) {
    let length = u32::from_le_bytes(glb[12..16].try_into().unwrap()) as usize;
    (
        serde_json::from_slice(&glb[20..20 + length]).unwrap(),
        &glb[28 + length..],
    )
}

fn glb(root: &Value, binary: &[u8]) -> Vec<u8> {
    let (text, word) = (root.to_string(), |n: usize| (n as u32).to_le_bytes());
    let total = word(28 + text.len() + binary.len());
    [
        &b"glTF"[..],
        &word(2),
        &total,
        &word(text.len()),
        b"JSON",
        text.as_bytes(),
        &word(binary.len()),
        b"BIN\0",
        binary,
    ]
    .concat()
}

/// For each corner of `found`, the corner of `expected` that is at the same place in the same face.
fn matching_corners(found: &Mesh, expected: &Mesh) -> Vec<usize> {
    let keys = |mesh: &Mesh| {
        let corners = corner_positions(mesh);
        Vec::from_iter((0..corners.len()).map(|c| [corners[c], corners[c / 3 * 3 + (c + 1) % 3]]))
    };
    let expected = keys(expected);
    let is_near = |a: &[DVec3; 2], b: &[DVec3; 2]| a[0].distance(b[0]) + a[1].distance(b[1]) < 1e-3;
    keys(found)
        .iter()
        .map(|key| {
            expected
                .iter()
                .position(|other| is_near(key, other))
                .unwrap()
        })
        .collect()
}

#[test]
fn every_attribute_and_the_motion_come_through() {
    let whole = MeshModel::from(model("a.glb", sample("tube")));
    for name in names() {
        let read = model("a.glb", sample(name));
        assert_eq!(read.warnings, [""; 0], "{name}");
        let (found, mut expected) = (MeshModel::from(read), whole.clone());
        let (a, b) = (found.lattice.mesh(), whole.lattice.mesh());
        assert_eq!((a.face_count(), a.positions().len()), (64, 40), "{name}");
        let pairs = Vec::from_iter(matching_corners(a, b).into_iter().enumerate());
        let [normals, own_normals] = [a, b].map(|mesh| at_corners(mesh, mesh.normals()));
        let [colors, own_colors] = [a, b].map(|mesh| at_corners(mesh, mesh.colors()));
        let [uvs, own_uvs] = [a, b].map(|mesh| {
            let transform = mesh.materials()[0].sampler.transform;
            Vec::from_iter(
                at_corners(mesh, mesh.uvs())
                    .into_iter()
                    .map(|uv| transform.transform_point2(uv)),
            )
        });
        for &(c, own) in &pairs {
            assert!(normals[c].abs_diff_eq(own_normals[own], 0.02), "{name}");
            assert!(uvs[c].abs_diff_eq(own_uvs[own], 1e-3), "{name}");
            // A step of linear light is a large one of sRGB near black.
            assert!(
                colors[c]
                    .powf(2.2)
                    .abs_diff_eq(own_colors[own].powf(2.2), 0.02),
                "{name}"
            );
        }
        if name == "draco-edgebreaker" {
            let bytes = sample("tube");
            let (mut root, binary) = chunks(&bytes);
            root["animations"][0]["channels"]
                .as_array_mut()
                .unwrap()
                .pop();
            expected = model("a.glb", glb(&root, binary)).into();
        }
        let [posed, own] = [&found, &expected]
            .map(|model| corner_positions(model.posed(gpu(), 0.7).unwrap().lattice.mesh()));
        assert!(
            own.iter()
                .zip(corner_positions(b))
                .any(|(p, rest)| p.distance(rest) > 0.5)
        );
        assert!(
            pairs.iter().all(|&(c, k)| posed[c].distance(own[k]) < 0.01),
            "{name}"
        );
    }
}

/// The places in the JSON of the length of each stretch of compressed data.
fn lengths(root: &Value) -> Vec<String> {
    let draco = &root["meshes"][0]["primitives"][0]["extensions"]["KHR_draco_mesh_compression"]["bufferView"];
    let views = root["bufferViews"].as_array().unwrap().iter().enumerate();
    let places = views.filter_map(|(k, view)| match view["extensions"].as_object() {
        Some(keys) => Some(format!(
            "/bufferViews/{k}/extensions/{}/byteLength",
            keys.keys().next()?
        )),
        None => (*draco == k).then(|| format!("/bufferViews/{k}/byteLength")),
    });
    places.collect()
}

#[test]
fn every_truncation_of_the_compressed_data_is_noticed() {
    for name in names() {
        let bytes = sample(name);
        let (root, binary) = chunks(&bytes);
        assert!(!lengths(&root).is_empty());
        for place in lengths(&root) {
            let whole = root.pointer(&place).unwrap().as_u64().unwrap();
            // Views are padded to four bytes. The meshopt decoders check the length at their end.
            for length in (0..whole - 3).step_by(if name.starts_with("draco") { 1 } else { 7 }) {
                let mut root = root.clone();
                *root.pointer_mut(&place).unwrap() = json!(length);
                let said = match io::decode("a.glb", &glb(&root, binary)) {
                    Ok(read) => read.warnings.concat(),
                    Err(error) => error.to_string(),
                };
                assert!(said.contains("short"), "{name}, {place}, {length}: {said}");
            }
        }
    }
}

#[test]
fn mutations_do_no_harm() {
    for name in names() {
        let bytes = sample(name);
        assault("a.glb".as_ref(), &bytes, 100);
        for at in (bytes.len() - chunks(&bytes).1.len()..bytes.len()).step_by(5) {
            let mut bytes = bytes.clone();
            bytes[at] ^= 1 << (at % 8);
            survives("a.glb".as_ref(), &bytes);
        }
    }
}

#[test]
fn sizes_are_checked_before_anything_is_unpacked() {
    // Edgebreaker's header for 2^26 vertices, faces and symbols.
    let count = [0x80, 0x80, 0x80, 0x20];
    let stream = [
        &b"DRACO\x02\x02\x01\x01\0\0\0"[..],
        &count,
        &count,
        &[0],
        &count,
        &[0; 64],
    ]
    .concat();
    let packed =
        json!({"KHR_draco_mesh_compression": {"bufferView": 0, "attributes": {"POSITION": 0}}});
    let mut root = json!({
        "asset": {"version": "2.0"},
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "extensions": packed}]}],
        "accessors": [{"componentType": 5126, "count": 3, "type": "VEC3"}],
        "bufferViews": [{"buffer": 0, "byteLength": stream.len()}],
        "buffers": [{}, {}],
    });
    let error = io::decode("a.glb", &glb(&root, &stream)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit, "{error}");

    if cfg!(feature = "meshopt") {
        let binary = vec![0xa1; 2 << 20];
        root["meshes"][0]["primitives"][0]["extensions"] = json!({});
        root["accessors"][0]["bufferView"] = json!(0);
        for (count, cause) in [(100_000_000_u64, "limit of 1 GiB"), (1 << 40, "too short")] {
            let packed = json!({"byteLength": binary.len(), "byteStride": 12, "count": count, "mode": "ATTRIBUTES"});
            root["bufferViews"][0] =
                json!({"buffer": 1, "extensions": {"KHR_meshopt_compression": packed}});
            super::assert_refused("a.glb", glb(&root, &binary), &[cause]);
        }
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn khronos_draco_samples() {
    let read = |name: &str| io::read(corpus(name)).unwrap().lattice.into_mesh();
    let cube = read("assets/gltf/Box_Draco.glb");
    assert_near(crate::support::enclosed(&cube), 1.0, 1e-6);
    let duck = read("assets/gltf/draco_duck/Duck.gltf");
    assert_eq!(duck.face_count(), 4212);
    assert!(duck.uvs().is_some() && duck.materials()[0].texture.is_some());
    // The accessor's own bounds, under the node's scale of 0.01.
    let bounds = duck.bounds().unwrap();
    assert!(
        bounds
            .min
            .abs_diff_eq(DVec3::new(-0.693, 0.0993, -0.6133), 1e-3)
    );
    assert!(
        bounds
            .max
            .abs_diff_eq(DVec3::new(0.9618, 1.6397, 0.5393), 1e-3)
    );
}
