//! Tests of `marume::io`, `marume info` and `marume convert`.

mod cad;
mod commands;
mod compressed;
mod corpus;
mod damage;
mod gltf;
mod kinds;
pub mod materials;
pub mod mrl;
mod obj;
mod project;
mod rigs;
mod round_trip;
mod samples;
mod simple;
mod slips;
mod threemf;
mod triangulate;
mod units;
pub mod volume;
mod vrml;
mod xvl;

use marume::glam::DVec3;
use marume::io::{self, Model};
use marume::mesh::{Attribute, Mesh};

/// Reads content that must be valid.
#[track_caller]
fn model(name: &str, content: impl AsRef<[u8]>) -> Model {
    io::decode(name, content.as_ref()).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn mesh(name: &str, content: impl AsRef<[u8]>) -> Mesh {
    model(name, content).lattice.into_mesh()
}

/// Expects an error that names the file and has each of `parts`.
#[track_caller]
fn assert_refused(name: &str, content: impl AsRef<[u8]>, parts: &[&str]) {
    let message = io::decode(name, content.as_ref())
        .map(drop)
        .unwrap_err()
        .to_string();
    assert!(
        message.starts_with(name) && parts.iter().all(|part| message.contains(part)),
        "{message}"
    );
}

/// Expects the content to be read, with a warning that has each of `parts`.
#[track_caller]
fn forgiven(name: &str, content: impl AsRef<[u8]>, parts: &[&str]) -> Mesh {
    let read = model(name, content);
    parts
        .iter()
        .for_each(|part| assert_warned(&read.warnings, part));
    read.lattice.into_mesh()
}

#[track_caller]
fn assert_warned(warnings: &[String], part: &str) {
    assert!(
        warnings.iter().any(|warning| warning.contains(part)),
        "{part} in {warnings:?}"
    );
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64) {
    assert!(
        (found - expected).abs() <= share * expected.abs(),
        "{found} is not {expected}"
    );
}

#[track_caller]
fn assert_bounds(mesh: &Mesh, min: [f64; 3], max: [f64; 3]) {
    let bounds = mesh.bounds().unwrap();
    assert!(
        bounds.min.abs_diff_eq(min.into(), 1e-6) && bounds.max.abs_diff_eq(max.into(), 1e-6),
        "{bounds:?}"
    );
}

fn faces(mesh: &Mesh) -> Vec<Vec<u32>> {
    mesh.faces()
        .map(|face| face.iter().map(|vertex| vertex.0).collect())
        .collect()
}

/// An attribute's value at every corner; empty if there is none.
fn at_corners<T: Copy>(mesh: &Mesh, attribute: Option<&Attribute<T>>) -> Vec<T> {
    let corners = mesh.corners().iter().enumerate();
    corners
        .filter_map(|(corner, &vertex)| Some(attribute?.at(corner, vertex)))
        .collect()
}

fn corner_positions(mesh: &Mesh) -> Vec<DVec3> {
    mesh.corners()
        .iter()
        .map(|vertex| mesh.positions()[vertex.index()])
        .collect()
}
