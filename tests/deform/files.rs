//! Point caches, sequences and cages from files.

use std::path::Path;

use marume::glam::{DVec3, dvec3};
use marume::io::point_cache;

/// Two points in three frames.
const NUMBERS: [f32; 18] = [
    0., 0., 0., 1., 2., 3., 4., 0., 0., 1., 2., 5., 8., 0., 0., 1., -2., 5.,
];

pub fn pc2(points: usize, frames_per_sample: f32, numbers: &[f32]) -> Vec<u8> {
    let samples = (numbers.len() / points / 3) as u32;
    let header = [
        1,
        points as u32,
        7f32.to_bits(),
        frames_per_sample.to_bits(),
        samples,
    ];
    let words = header
        .into_iter()
        .chain(numbers.iter().map(|n| n.to_bits()));
    (*b"POINTCACHE2\0")
        .into_iter()
        .chain(words.flat_map(u32::to_le_bytes))
        .collect()
}

fn mdd(times: [f32; 3], numbers: &[f32]) -> Vec<u8> {
    let numbers = times.iter().chain(numbers).map(|n| n.to_bits());
    [3, 2]
        .into_iter()
        .chain(numbers)
        .flat_map(u32::to_be_bytes)
        .collect()
}

/// Reads `bytes` from a file called `name`. An error must name the file.
fn read<T>(
    name: &str,
    bytes: &[u8],
    reader: impl Fn(&Path) -> marume::Result<T>,
) -> Result<T, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    let result = reader(&path).map_err(|error| error.to_string());
    result.inspect_err(|error| assert!(error.contains(name), "{error}"))
}

fn cache(name: &str, bytes: &[u8]) -> Result<marume::deform::PointCache, String> {
    read(name, bytes, |path| point_cache::read(path))
}

#[test]
fn both_caches_give_their_frames_and_blend_between_them() {
    let from_pc2 = cache("a.PC2", &pc2(2, 12.0, &NUMBERS)).unwrap();
    assert_eq!(
        cache("a.mdd", &mdd([2.0, 2.5, 3.0], &NUMBERS)).unwrap(),
        from_pc2
    );
    assert_eq!(
        (from_pc2.times(), from_pc2.duration()),
        (&[0.0, 0.5, 1.0][..], 1.5)
    );
    assert_eq!(
        from_pc2.positions_at(-1.0),
        [DVec3::ZERO, dvec3(1.0, 2.0, 3.0)]
    );
    assert_eq!(
        from_pc2.positions_at(0.625),
        [DVec3::X * 5.0, dvec3(1.0, 1.0, 5.0)]
    );
    assert_eq!(
        from_pc2.positions_at(1.2),
        [DVec3::X * 8.0, dvec3(1.0, -2.0, 5.0)]
    );
}

#[test]
fn frames_with_useless_times_play_at_24_a_second() {
    for bytes in [
        mdd([0.0; 3], &NUMBERS),
        mdd([0.0, f32::NAN, 1.0], &NUMBERS),
        pc2(2, 0.0, &NUMBERS),
    ] {
        assert_eq!(
            cache("a.cache", &bytes).unwrap().times(),
            [0.0, 1.0 / 24.0, 2.0 / 24.0]
        );
    }
}

#[test]
fn every_truncation_and_every_changed_count_is_refused() {
    let files = [
        ("a.pc2", pc2(2, 1.0, &NUMBERS), [12..20, 28..32]),
        ("a.mdd", mdd([0., 1., 2.], &NUMBERS), [0..4, 4..8]),
    ];
    for (name, bytes, counts) in files {
        for length in 0..bytes.len() {
            assert!(cache(name, &bytes[..length]).unwrap_err().contains("byte "));
        }
        for at in counts.into_iter().flatten() {
            let mut damaged = bytes.clone();
            damaged[at] ^= 0xff;
            assert!(cache(name, &damaged).unwrap_err().contains("byte "));
        }
    }
    assert!(
        cache("a.mdd", &[0xff; 64])
            .unwrap_err()
            .contains("4294967295 frames")
    );
    assert!(
        cache("a.mdd", &[0; 8])
            .unwrap_err()
            .contains("0 frames of 0 points")
    );
}

#[test]
fn a_number_that_is_not_finite_is_placed() {
    let mut numbers = NUMBERS;
    numbers[10] = f32::NAN;
    let error = cache("a.pc2", &pc2(2, 1.0, &numbers)).unwrap_err();
    assert!(
        error.ends_with("byte 68: point 1 of frame 1 is not finite"),
        "{error}"
    );
}

#[test]
fn a_sequence_must_keep_its_vertices_and_faces() {
    let first = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";
    let mesh = read("a.obj", first.as_bytes(), |path| marume::io::read(path)).unwrap();
    let frame = |text: String| {
        read("b.obj", text.as_bytes(), |path| {
            point_cache::read_sequence(&[path], mesh.lattice.mesh())
        })
    };
    let moved = frame(first.replace("v 1", "v 7")).unwrap();
    assert_eq!(
        moved.positions_at(0.0),
        [DVec3::ZERO, DVec3::X * 7.0, DVec3::Y]
    );
    assert!(
        frame(format!("{first}v 1 1 1\n"))
            .unwrap_err()
            .contains("4 vertices")
    );
    assert!(
        frame(first.replace("2 3", "3 2"))
            .unwrap_err()
            .contains("its faces")
    );
}

#[test]
fn a_cage_of_version_1_is_read_and_checked() {
    let text = r#"{"version": 1, "min": [0, 0, 0], "max": [1, 1, 1], "cells": [1, 2, 1],
        "moves": [{"index": [1, 5, 1], "offset": [0.1, 0, 0]}]}"#;
    let cage = |text: &str| {
        read("cage.json", text.as_bytes(), |path| {
            point_cache::read_cage(path)
        })
    };
    let read = cage(&format!("\u{feff}{text}")).unwrap();
    assert_eq!((read.cells(), read.bounds().max), ([1, 2, 1], DVec3::ONE));
    assert_eq!(
        [read.offset([1, 5, 1]), read.offset([1, 1, 5])],
        [DVec3::X * 0.1, DVec3::ZERO]
    );
    for (good, bad, cause) in [
        (": 1,", ": 2,", "not 2"),
        ("[1, 1, 1]", "[1, 0, 1]", "below its max"),
        ("[1, 2, 1]", "[1, 0, 1]", "a cell or more"),
        (
            "[1, 2, 1]",
            "[4000000000, 4000000000, 4000000000]",
            "too many",
        ),
        ("[1, 5, 1]", "[1, 7, 1]", "move 0: the cage has no point"),
        ("[1, 5, 1]", "[1, -5, 1]", "line 2"),
        ("0.1", "1e300", "not finite"),
        ("moves", "move", "missing field `moves`"),
    ] {
        let error = cage(&text.replace(good, bad)).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
    assert!((0..text.len()).all(|length| cage(&text[..length]).is_err()));
}
