//! Volume files.

mod corpus;
mod damage;
mod dicom;
pub mod headers;
mod models;
mod nifti;
mod round_trip;

use std::io::Write;

use glam::DVec3;
use marume::io::volume::{self, VolumeFile};
use marume::voxel::{Grid, Volume};
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::support::centers;

pub fn dice(seed: u8) -> TestRng {
    TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32])
}

/// A point from -1 to 1 on each axis.
pub fn scatter(dice: &mut TestRng) -> DVec3 {
    DVec3::from([(); 3].map(|()| dice.random_range(-1.0..1.0)))
}

pub fn field(grid: Grid, value: impl FnMut(DVec3) -> f64) -> Volume {
    Volume::new(grid, centers(&grid).map(value).map(|v| v as f32).collect()).unwrap()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut out = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    out.write_all(bytes).unwrap();
    out.finish().unwrap()
}

#[track_caller]
fn open(name: &str, bytes: impl AsRef<[u8]>) -> VolumeFile {
    volume::decode(name, bytes.as_ref()).unwrap()
}

#[track_caller]
fn assert_refused(name: &str, bytes: impl AsRef<[u8]>, cause: &str) {
    let error = volume::decode(name, bytes.as_ref())
        .unwrap_err()
        .to_string();
    assert!(error.starts_with(name) && error.contains(cause), "{error}");
}

#[track_caller]
fn assert_warns(file: &VolumeFile, causes: &[&str]) {
    let mut pairs = file.warnings.iter().zip(causes);
    let same = file.warnings.len() == causes.len() && pairs.all(|(w, cause)| w.contains(cause));
    assert!(same, "{:?}", file.warnings);
}

/// Compares the three steps and the origin.
#[track_caller]
fn assert_placed(volume: &Volume, columns: [[f64; 3]; 4]) {
    let map = volume.grid().world_from_index();
    assert!(
        map.abs_diff_eq(glam::DAffine3::from_cols_array_2d(&columns), 2e-5),
        "{map}"
    );
}
