//! Meshes to smooth, and measures of them.

use marume::glam::DVec3;
use marume::mesh::Mesh;
use marume::smooth::{Split, sample};

use super::reference::refined;
use crate::support::Random;

/// Seeded numbers from -1 to 1.
pub fn noise(seed: usize) -> DVec3 {
    Random(seed as u64).vector()
}

pub fn moved(mesh: &Mesh, to: impl Fn(usize, DVec3) -> DVec3) -> Mesh {
    let (mut mesh, positions) = (mesh.clone(), mesh.positions().iter().enumerate());
    (mesh.set_positions(positions.map(|(i, &p)| to(i, p)).collect())).unwrap();
    mesh
}

pub fn icosahedron() -> Mesh {
    sample::face().base.to_mesh().unwrap()
}

pub fn cube() -> Mesh {
    sample::axes().base.to_mesh().unwrap()
}

/// The unit sphere, with its radius off by up to `roughness`.
pub fn sphere(levels: u32, roughness: f64) -> Mesh {
    let mesh = (0..levels).fold(icosahedron(), |mesh, _| refined(&mesh, Split::Triangles).0);
    moved(&mesh, |i, p| p.normalize() * (1.0 + roughness * noise(i).x))
}

/// A square of `n` by `n` vertices one apart, each moved by up to `roughness`.
pub fn sheet(n: u32, roughness: f64) -> Mesh {
    let at = |i: u32| DVec3::new(f64::from(i % n), f64::from(i / n), 0.0);
    let positions = (0..n * n).map(|i| at(i) + roughness * noise(i as usize));
    let cells = (0..n * (n - 1)).filter(|i| i % n < n - 1);
    let faces = cells.map(|i| [i, i + 1, i + n + 1, i + n]);
    Mesh::new(positions.collect(), faces).unwrap()
}

/// Two cones on a ring of `n` vertices, with the tips as vertices `n` and `n + 1`.
pub fn spindle(n: u32) -> Mesh {
    let turn = |i| (std::f64::consts::TAU * f64::from(i) / f64::from(n)).sin_cos();
    let ring = (0..n).map(|i| DVec3::new(turn(i).1, turn(i).0, 0.0) + 0.1 * noise(i as usize));
    let faces = (0..n).flat_map(|i| [[i, (i + 1) % n, n], [(i + 1) % n, i, n + 1]]);
    Mesh::new(ring.chain([DVec3::Z, DVec3::NEG_Z]).collect(), faces).unwrap()
}

pub fn diagonal(mesh: &Mesh) -> f64 {
    mesh.bounds().unwrap().diagonal()
}

pub fn farthest(a: &[DVec3], b: &[DVec3]) -> f64 {
    assert_eq!(a.len(), b.len());
    let gaps = a.iter().zip(b).map(|(a, b)| a.distance(*b));
    gaps.max_by(f64::total_cmp).unwrap()
}
