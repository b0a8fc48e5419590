//! The JavaScript decoder against the Rust one.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use marume::deform::{Interpolation, Keys, Track};
use marume::glam::{DQuat, DVec3};
use marume::io::{self, DisplayMode, Model, mrl};
use marume::lattice::Scheme;
use marume::mesh::Texture;
use serde_json::{Value, json};

use crate::io::mrl::models::{furnished, house, sheet, tangle};
use crate::support::{Random, corpus};

const FROZEN: [&[u8]; 2] = [
    include_bytes!("../io/mrl/version-1-12-bits.mrl"),
    include_bytes!("../io/mrl/version-1-lossless.mrl"),
];

/// Runs `web/test/decode.js` on files of these contents.
fn node(folder: &Path, flags: &[&str], files: &[Vec<u8>]) -> Vec<(PathBuf, Value)> {
    let paths = Vec::from_iter((0..files.len()).map(|i| folder.join(format!("{i}.mrl"))));
    for (path, bytes) in paths.iter().zip(files) {
        std::fs::write(path, bytes).unwrap();
    }
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/web/test/decode.js");
    let output = Command::new("node")
        .arg(script)
        .args(flags)
        .args(&paths)
        .output();
    let output = output.expect("these tests need Node");
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    let lines = serde_json::Deserializer::from_slice(&output.stdout).into_iter();
    let results = Vec::from_iter(paths.into_iter().zip(lines.map(Result::unwrap)));
    assert_eq!(results.len(), files.len());
    results
}

fn text(name: &str) -> Vec<f64> {
    [name.len() as f64]
        .into_iter()
        .chain(name.bytes().map(f64::from))
        .collect()
}

fn keys<T: Copy, const N: usize>(
    head: [usize; 2],
    keys: &Keys<T>,
    parts: fn(T) -> [f64; N],
) -> Vec<f64> {
    let ways = [
        Interpolation::Step,
        Interpolation::Linear,
        Interpolation::Cubic,
    ];
    let way = ways
        .iter()
        .position(|&way| way == keys.interpolation)
        .unwrap();
    let head = [head[0], head[1], way].map(|x| x as f64);
    let values = keys.values.iter().flat_map(|&value| parts(value));
    head.into_iter()
        .chain(keys.times.iter().copied())
        .chain(values)
        .collect()
}

/// The sections that the script prints, and the textures.
fn sections(model: &Model) -> (BTreeMap<&'static str, Vec<f64>>, Vec<Arc<Texture>>) {
    use DisplayMode::{Lattice, LatticeEdges, Surface, SurfaceEdges, SurfaceMesh};
    let (lattice, mesh, rig) = (&model.lattice, model.lattice.mesh(), &model.rig);
    let (mut all, mut textures) = (BTreeMap::<_, Vec<f64>>::new(), Vec::new());
    let mut put = |name, numbers: &[f64]| all.entry(name).or_default().extend(numbers);
    let modes = [Surface, Lattice, SurfaceMesh, SurfaceEdges, LatticeEdges];
    let display = modes.iter().position(|&mode| Some(mode) == model.display);
    put(
        "head",
        &[f64::from(lattice.scheme() == Scheme::CatmullClark)],
    );
    put("head", &[display.map_or(0.0, |mode| mode as f64 + 1.0)]);
    mesh.positions()
        .iter()
        .for_each(|p| put("positions", &p.to_array()));
    for (f, face) in mesh.faces().enumerate() {
        let material = mesh.face_materials().get(f).copied().unwrap_or(0);
        put("faces", &[face.len() as f64, material.into()]);
        face.iter().for_each(|v| put("faces", &[v.0.into()]));
    }
    for (c, &v) in mesh.corners().iter().enumerate() {
        mesh.uvs()
            .inspect(|a| put("paint", &a.at(c, v).as_dvec2().to_array()));
        mesh.colors()
            .inspect(|a| put("paint", &a.at(c, v).as_dvec4().to_array()));
        mesh.normals()
            .inspect(|a| put("paint", &a.at(c, v).as_dvec3().to_array()));
    }
    for material in mesh.materials() {
        let number = material.texture.as_ref().map_or(0, |texture| {
            let known = textures
                .iter()
                .position(|other| Arc::ptr_eq(other, texture));
            textures.extend(known.is_none().then(|| texture.clone()));
            known.map_or(textures.len(), |i| i + 1)
        });
        put("materials", &text(&material.name));
        put("materials", &material.color.as_dvec4().to_array());
        put(
            "materials",
            &[
                material.roughness.into(),
                material.metallic.into(),
                number as f64,
            ],
        );
    }
    for (v, shape) in lattice.shaped_vertices() {
        put(
            "vertices",
            &[v.0.into(), shape.weight.into(), shape.sharpness.into()],
        );
    }
    let mut edges = Vec::from_iter(
        lattice
            .shaped_edges()
            .flat_map(|([a, b], _)| [[a, b], [b, a]]),
    );
    edges.sort_unstable();
    for [a, b] in edges {
        let shape = lattice.edge(a, b);
        put(
            "edges",
            &[
                a.0.into(),
                b.0.into(),
                shape.weight.into(),
                shape.sharpness.into(),
            ],
        );
        put("edges", &shape.start.to_array());
    }
    for target in &rig.morphs {
        let mut offsets = vec![[0.0; 3]; mesh.positions().len()];
        (target.offsets.iter()).for_each(|(v, offset)| offsets[v.index()] = offset.to_array());
        put(
            "morphs",
            &[
                &text(&target.name),
                &[target.weight][..],
                offsets.as_flattened(),
            ]
            .concat(),
        );
    }
    for joint in &rig.skin.joints {
        put("joints", &text(&joint.name));
        put(
            "joints",
            &[joint.parent.map_or(0, |parent| parent.0 + 1).into()],
        );
        put("joints", &joint.rest.translation.to_array());
        put("joints", &joint.rest.rotation.to_array());
        put("joints", &joint.rest.scale.to_array());
        put("joints", &joint.inverse_bind.to_cols_array());
    }
    for pull in &rig.skin.influences {
        put(
            "influences",
            &[
                pull.vertex.0.into(),
                pull.joint.0.into(),
                pull.weight.into(),
            ],
        );
    }
    for clip in &rig.clips {
        put("clips", &text(&clip.name));
        for track in &clip.tracks {
            let numbers = match track {
                Track::Weight(target, k) => keys([0, *target], k, |weight| [weight]),
                Track::Translation(joint, k) => keys([1, joint.index()], k, DVec3::into),
                Track::Scale(joint, k) => keys([2, joint.index()], k, DVec3::into),
                Track::Rotation(joint, k) => keys([3, joint.index()], k, DQuat::into),
                _ => panic!("the viewer does not know {track:?}"),
            };
            put("clips", &numbers);
        }
    }
    (all, textures)
}

fn assert_decoders_agree(files: &[Vec<u8>]) {
    let folder = tempfile::tempdir().unwrap();
    for (path, theirs) in node(folder.path(), &[], files) {
        let (mut ours, textures) = sections(&io::read(&path).unwrap());
        for (name, theirs) in theirs.as_object().unwrap() {
            let ours = ours.remove(&**name).unwrap_or_default();
            let theirs = theirs.as_array().unwrap().iter();
            let theirs =
                Vec::<f64>::from_iter(theirs.map(|x| x.as_str().unwrap().parse().unwrap()));
            let differs = (ours.iter().zip(&theirs)).position(|(a, b)| a.to_bits() != b.to_bits());
            assert_eq!(
                (theirs.len(), differs),
                (ours.len(), None),
                "{name} of {path:?}"
            );
        }
        assert!(ours.is_empty(), "{:?} were not printed", ours.keys());
        for (i, texture) in textures.iter().enumerate() {
            assert_eq!(
                io::png::read(path.with_extension(format!("mrl.{i}.png"))).unwrap(),
                **texture
            );
        }
    }
}

/// As `convert` writes it with `--bits 12`, with `--bits 24 --keep-order` and with `--lossless`.
fn encodings(model: &Model) -> [Vec<u8>; 3] {
    [(12, false, false), (24, true, false), (16, false, true)].map(|settings| {
        let mut options = mrl::MrlOptions::default();
        (options.bits, options.keep_order, options.lossless) = settings;
        mrl::encode(model, &options).unwrap()
    })
}

#[test]
fn the_decoders_agree_bit_for_bit_on_the_frozen_samples_and_on_tangles() {
    let mut files = Vec::from(FROZEN.map(<[u8]>::to_vec));
    let mut random = Random(12);
    let tangles = std::iter::repeat_with(|| tangle(&mut random)).take(40);
    for mesh in tangles
        .filter(|mesh| mesh.face_count() > 0)
        .chain([house(), sheet(20)])
    {
        files.extend(encodings(&furnished(mesh)));
    }
    assert_decoders_agree(&files);
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn the_decoders_agree_bit_for_bit_on_every_corpus_cage() {
    let paths = std::fs::read_dir(corpus("cages"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let cages = paths.filter(|path| path.extension().is_some_and(|e| e == "obj"));
    let files = Vec::from_iter(cages.flat_map(|path| encodings(&io::read(path).unwrap())));
    assert!(files.len() >= 27);
    assert_decoders_agree(&files);
}

#[test]
fn every_truncation_and_flip_gives_a_message() {
    let folder = tempfile::tempdir().unwrap();
    let [.., lossless] = encodings(&furnished(house()));
    for (_, outcomes) in node(folder.path(), &["--damage"], &[FROZEN[0].into(), lossless]) {
        let plain = json!([
            "Error: the file is damaged or cut short",
            "Error: the file is not an .mrl file",
            "Error: the file needs a newer viewer",
        ]);
        assert_eq!(outcomes["plain"], plain);
        let resealed = json!(["Error: the file is damaged near byte N", "decoded"]);
        assert_eq!(outcomes["resealed"], resealed);
    }
}
