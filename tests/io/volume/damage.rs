//! Every truncation of every sample is refused, and seeded mutations give an error or a sound volume.

use marume::io::volume;
use proptest::prelude::RngExt;

use super::headers::{meta, nrrd, zlib};
use super::nifti::{Nifti, USUAL};
use super::{dice, dicom, gzip, models};

fn samples() -> Vec<(&'static str, Vec<u8>)> {
    let axes = "space: RAS\nspace directions: (0,2,0) (3,0,0) (0,0,4)\nspace origin: (5,6,7)\nmarume_iso:=2\n";
    let turned =
        "TransformMatrix = 0 1 0 0 0 1 1 0 0\nElementSpacing = 1 2 3\nCompressedData = True\n";
    let vectors = "dimension: 4\nsizes: 2 2 1 1\nkinds: vector space space space\nencoding: text\n";
    let mut all = vec![
        ("a.nrrd", nrrd(axes, [1; 8])),
        ("a.nrrd", nrrd("encoding: gzip\n", gzip(&[1; 8]))),
        ("a.nrrd", nrrd(vectors, "1 2 3 4")),
        ("a.mha", meta("", "LOCAL", [1; 8])),
        ("a.mha", meta(turned, "LOCAL", zlib(&[1; 8]))),
        ("a.nii", USUAL.bytes()),
        ("a.nii.gz", gzip(&USUAL.bytes())),
        (
            "a.nii",
            Nifti {
                version: 2,
                big_endian: true,
                codes: [1.0; 2],
                ..USUAL
            }
            .bytes(),
        ),
        ("a.vox", models::scene()),
        ("a.binvox", models::BINVOX.into()),
    ];
    for syntax in dicom::SYNTAXES {
        let sets = [
            dicom::slice(1.0, 2.0, 3),
            dicom::enhanced(true),
            dicom::enhanced(false),
        ];
        all.extend(sets.map(|set| ("a.dcm", dicom::file(&set, syntax))));
    }
    all
}

/// Whether the content was read.
fn survives(name: &str, bytes: &[u8]) -> bool {
    match volume::decode(name, bytes) {
        Ok(file) => {
            assert!(file.volume.iso().is_finite());
            assert!(file.volume.grid().world_from_index().inverse().is_finite());
            true
        }
        Err(error) => {
            assert!(error.to_string().starts_with(name), "{error}");
            false
        }
    }
}

#[test]
fn every_truncation_is_refused() {
    for (i, (name, bytes)) in samples().into_iter().enumerate() {
        assert!(survives(name, &bytes), "sample {i}");
        for length in 0..bytes.len() {
            assert!(
                !survives(name, &bytes[..length]),
                "sample {i} at {length} of {}",
                bytes.len()
            );
        }
    }
}

#[test]
fn mutations_give_an_error_or_a_sound_volume() {
    let mut dice = dice(1);
    for (name, bytes) in samples() {
        let mut read = 0;
        for _ in 0..3000 {
            let mut bytes = bytes.clone();
            for _ in 0..dice.random_range(1..4) {
                let at = dice.random_range(0..bytes.len());
                match dice.random_range(0..8) {
                    0 => drop(bytes.remove(at)),
                    1 => bytes.insert(at, b'9'),
                    2 => bytes[at..].iter_mut().take(4).for_each(|byte| *byte = 255),
                    3 | 4 => bytes[at] = b"\0\x01\x7f\xff -0e\n"[dice.random_range(0..9)],
                    _ => bytes[at] = dice.random(),
                }
            }
            read += usize::from(survives(name, &bytes));
        }
        assert!((1..3000).contains(&read), "{name}: {read}");
    }
}
