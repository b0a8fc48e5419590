//! Every truncation and many seeded mutations of every sample give an error or a valid model.

use std::path::{Path, PathBuf};

use marume::io;
use marume::mesh::Mesh;
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

use super::samples::{EXTENSIONS, creased, dressed, painted};
use crate::support::corpus;

/// What we write in each format and the hand-laid samples, in `folder` with their companions.
fn samples(folder: &Path) -> Vec<(PathBuf, Vec<u8>)> {
    let lattice = creased(dressed(painted()));
    let mut paths =
        Vec::from(EXTENSIONS.map(|extension| folder.join("a").with_extension(extension)));
    paths
        .iter()
        .for_each(|path| drop(io::write(path, &lattice).unwrap()));
    let files = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/io/files")
        .read_dir()
        .unwrap();
    paths.extend(
        files
            .map(|entry| entry.unwrap().path())
            .filter(|path| io::check_output(path).is_ok()),
    );
    // PLY is binary only if all faces are alike.
    paths.push(folder.join("binary.ply"));
    io::write(
        folder.join("binary.ply"),
        &lattice.mesh().triangulated().into(),
    )
    .unwrap();
    paths.sort_by_key(|path| path.file_name().map(ToOwned::to_owned));
    let mut samples: Vec<_> = paths
        .into_iter()
        .map(|path| (path.clone(), std::fs::read(path).unwrap()))
        .collect();
    samples.push((
        folder.join("rig.gltf"),
        super::gltf::animated().to_string().into(),
    ));
    samples
}

/// Whether the content was read.
pub fn survives(path: &Path, bytes: &[u8]) -> bool {
    let model = match io::decode(path, bytes) {
        Ok(model) => model,
        Err(error) => {
            assert!(
                error.to_string().starts_with(path.to_str().unwrap()),
                "{error}"
            );
            return false;
        }
    };
    // The constructors check every index and number.
    let mesh = model.lattice.mesh();
    let mut rebuilt =
        Mesh::new(mesh.positions().to_vec(), mesh.faces().map(<[_]>::to_vec)).unwrap();
    rebuilt.set_normals(mesh.normals().cloned()).unwrap();
    rebuilt.set_uvs(mesh.uvs().cloned()).unwrap();
    rebuilt.set_colors(mesh.colors().cloned()).unwrap();
    assert!(
        mesh.materials()
            .iter()
            .all(|m| m.color.is_finite() && (m.roughness + m.metallic).is_finite())
    );
    model.rig.validate(mesh.positions().len()).unwrap();
    assert_eq!(
        mesh.triangulated().face_count(),
        mesh.corners().len() - 2 * mesh.face_count()
    );
    true
}

fn mutate(bytes: &[u8], random: &mut TestRng) -> Vec<u8> {
    const WORDS: [&str; 14] = [
        "-1",
        "0",
        "9",
        "4294967295",
        "1e308",
        "1e39",
        "nan",
        ",",
        "\n",
        "\"",
        "}",
        "]",
        "\\",
        "\u{e9}",
    ];
    let mut bytes = bytes.to_vec();
    for _ in 0..random.random_range(1..4) {
        let mut span = || {
            let start = random.random_range(0..bytes.len());
            start..bytes.len().min(start + random.random_range(1..24))
        };
        let (here, there) = (span(), span());
        match random.random_range(0..5) {
            0 => bytes[here.start] = random.random(),
            1 => bytes[here.start] ^= 1 << random.random_range(0..8),
            2 => drop(bytes.splice(here, bytes[there].to_vec())),
            _ => {
                // At a digit, where a number changes and the syntax survives.
                let at = (here.start..bytes.len())
                    .find(|&at| bytes[at].is_ascii_digit())
                    .unwrap_or(here.start);
                bytes.splice(at..=at, WORDS[random.random_range(0..WORDS.len())].bytes());
            }
        }
    }
    bytes
}

pub fn assault(path: &Path, bytes: &[u8], mutations: usize) {
    assert!(survives(path, bytes), "{path:?}");
    let random = &mut TestRng::from_seed(RngAlgorithm::ChaCha, &[7; 32]);
    let warnings = |bytes: &[u8]| io::decode(path, bytes).map(|model| model.warnings).ok();
    let (usual, mut is_noticed) = (warnings(bytes), false);
    for damaged in (0..mutations).map(|_| mutate(bytes, random)) {
        is_noticed = !survives(path, &damaged) || is_noticed || warnings(&damaged) != usual;
    }
    assert!(is_noticed, "no damage to {path:?} was noticed");
}

#[test]
fn every_truncation() {
    let folder = tempfile::tempdir().unwrap();
    for (path, bytes) in samples(folder.path()) {
        // These declare their length, so no cut can pass for a smaller model.
        let is_sized = ["binary.ply", "a.stl", "a.glb", "a.3mf"]
            .iter()
            .any(|name| path.ends_with(name));
        for length in
            (0..bytes.len()).filter(|&length| survives(&path, &bytes[..length]) && is_sized)
        {
            let read = io::decode(&path, &bytes[..length]).unwrap();
            super::assert_warned(&read.warnings, "cut short");
        }
    }
}

#[test]
fn seeded_mutations() {
    let folder = tempfile::tempdir().unwrap();
    for (path, bytes) in samples(folder.path()) {
        assault(&path, &bytes, 1500);
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn small_exporter_files() {
    for folder in corpus("formats").read_dir().unwrap() {
        for entry in folder.unwrap().path().read_dir().unwrap() {
            let path = entry.unwrap().path();
            let bytes = std::fs::read(&path).unwrap();
            if bytes.len() < 5000 && io::check_output(&path).is_ok() {
                (0..bytes.len()).for_each(|length| _ = survives(&path, &bytes[..length]));
                assault(&path, &bytes, 200);
            }
        }
    }
}
