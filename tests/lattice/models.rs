//! Named lattices, and seeded random ones.

use std::f64::consts::TAU;

use marume::glam::DVec3;
use marume::lattice::{EdgeShape, Lattice, shapes};
use marume::mesh::{Mesh, VertexId};

use crate::support::{BOX_FACES, Random};

pub fn lattice<F: AsRef<[u32]>>(positions: &[[f64; 3]], faces: &[F]) -> Lattice {
    let positions = positions.iter().map(|&p| p.into()).collect();
    let faces = faces.iter().map(|face| face.as_ref().to_vec());
    Mesh::new(positions, faces).unwrap().into()
}

pub fn faces_of(lattice: &Lattice) -> Vec<Vec<u32>> {
    let faces = lattice.mesh().faces();
    faces
        .map(|face| face.iter().map(|v| v.0).collect())
        .collect()
}

pub fn edges_of(lattice: &Lattice) -> Vec<(VertexId, VertexId)> {
    let sides = |face: &[VertexId]| -> Vec<_> {
        (0..face.len())
            .map(|i| (face[i], face[(i + 1) % face.len()]))
            .collect()
    };
    lattice.mesh().faces().flat_map(sides).collect()
}

pub fn mapped(lattice: &Lattice, map: impl FnMut(DVec3) -> DVec3) -> Lattice {
    let mut lattice = lattice.clone();
    let positions = lattice
        .mesh()
        .positions()
        .iter()
        .copied()
        .map(map)
        .collect();
    lattice.set_positions(positions).unwrap();
    lattice
}

pub fn creased(mut lattice: Lattice, path: &[u32]) -> Lattice {
    for edge in path.windows(2) {
        let crease = |shape: &mut EdgeShape| shape.sharpness = EdgeShape::CREASE;
        lattice
            .edit_edge(edge[0].into(), edge[1].into(), crease)
            .unwrap();
    }
    lattice
}

pub const TETRAHEDRON: [[f64; 3]; 4] =
    [[1., 1., 1.], [1., -1., -1.], [-1., 1., -1.], [-1., -1., 1.]];

pub fn cube() -> Lattice {
    let corner = |i: u32| [1, 2, 4].map(|bit| if i & bit == 0 { -1.0 } else { 1.0 });
    lattice(&Vec::from_iter((0..8).map(corner)), &BOX_FACES)
}

pub fn tetrahedron() -> Lattice {
    lattice(&TETRAHEDRON, &[[0, 1, 2], [0, 3, 1], [0, 2, 3], [1, 3, 2]])
}

pub fn triangle() -> Lattice {
    lattice(&TETRAHEDRON[..3], &[[0, 1, 2]])
}

fn circle(n: u32, z: f64) -> impl Iterator<Item = [f64; 3]> {
    let angles = (0..n).map(move |i| TAU * f64::from(i) / f64::from(n));
    angles.map(move |angle| [angle.cos(), angle.sin(), z])
}

/// Two n-gons, with vertices `0..n` and `n..2 * n`, and quads between them.
pub fn prism(n: u32) -> Lattice {
    let positions: Vec<_> = circle(n, -0.7).chain(circle(n, 0.7)).collect();
    let mut faces = vec![(0..n).rev().collect::<Vec<_>>(), (n..2 * n).collect()];
    faces.extend((0..n).map(|i| vec![i, (i + 1) % n, n + (i + 1) % n, n + i]));
    lattice(&positions, &faces)
}

/// Two vertices of valence n, and triangles.
pub fn bipyramid(n: u32) -> Lattice {
    let positions: Vec<_> = circle(n, 0.0)
        .chain([[0., 0., 1.], [0., 0., -0.6]])
        .collect();
    let faces = (0..n).flat_map(|i| [[i, (i + 1) % n, n], [(i + 1) % n, i, n + 1]]);
    lattice(&positions, &faces.collect::<Vec<_>>())
}

/// A cube with two vertices of valence 2 on one edge.
pub fn cube_with_a_divided_edge() -> Lattice {
    let mut positions: Vec<_> = circle(4, -0.7).chain(circle(4, 0.7)).collect();
    positions.extend([[1.1, 0.0, -0.2], [1.05, 0.05, 0.3]]);
    let mut faces = faces_of(&prism(4));
    faces[2] = vec![0, 1, 5, 4, 9, 8];
    faces[5] = vec![3, 0, 8, 9, 4, 7];
    lattice(&positions, &faces)
}

/// `n` by `n` unit squares, with the vertex at (x, y) numbered `y * (n + 1) + x`.
pub fn grid(n: u32, mut height: impl FnMut(f64, f64) -> f64) -> Lattice {
    let places = (0..=n).flat_map(|y| (0..=n).map(move |x| (f64::from(x), f64::from(y))));
    let positions: Vec<_> = places.map(|(x, y)| [x, y, height(x, y)]).collect();
    let firsts = (0..n).flat_map(|y| (0..n).map(move |x| y * (n + 1) + x));
    let faces: Vec<_> = firsts.map(|v| [v, v + 1, v + n + 2, v + n + 1]).collect();
    lattice(&positions, &faces)
}

pub fn hills(n: u32) -> Lattice {
    grid(n, |x, y| 0.6 * (1.1 * x).sin() * (0.8 * y + 0.3).cos())
}

/// A fan of six triangles whose projected tangents come out of order.
pub fn pleat() -> Lattice {
    let angles = [0.0, 1.5, 0.5, 1.4, 3.4, 4.9_f64];
    let heights = [0.0, 0.3, 0.1, -0.2, 0.0, 0.1];
    let rim = (0..6).map(|i| [angles[i].cos(), angles[i].sin(), heights[i]]);
    let positions: Vec<_> = rim.chain([[0.0, 0.0, 0.1]]).collect();
    let faces: Vec<_> = (0..6).map(|i| [6, i, (i + 1) % 6]).collect();
    lattice(&positions, &faces)
}

/// A closed lattice of genus 1: quads, triangles and hexagons, with valences from 3 to 8.
pub fn mixed_torus(seed: u64) -> Lattice {
    let mut random = Random(seed);
    let (around, across) = (8 + random.below(4), 6 + random.below(2));
    let torus = shapes::torus(around as u32, across as u32).unwrap();
    let quads = faces_of(&torus);
    let (mut faces, mut quad) = (Vec::new(), 0);
    while let Some(&[a, b, c, d]) = quads.get(quad).map(Vec::as_slice) {
        let may_merge =
            quad / across % 2 == 0 && quad / across + 1 < around && (quad + 1) % across != 0;
        match random.below(6) {
            0 => faces.extend([vec![a, b, c], vec![a, c, d]]),
            1 => faces.extend([vec![a, b, d], vec![b, c, d]]),
            2 if may_merge => {
                quad += 1;
                faces.push(vec![a, b, quads[quad][1], quads[quad][2], c, d]);
            }
            _ => faces.push(vec![a, b, c, d]),
        }
        quad += 1;
    }
    let positions = torus
        .mesh()
        .positions()
        .iter()
        .map(|&p| p + 0.05 * random.vector());
    Mesh::new(positions.collect(), faces).unwrap().into()
}

/// A lattice with random weights, creases and rounding vectors on some of it.
pub fn with_random_controls(mut lattice: Lattice, seed: u64) -> Lattice {
    let mut random = Random(!seed);
    let positions = lattice.mesh().positions().to_vec();
    for (a, b) in edges_of(&lattice) {
        let (kind, amount) = (random.below(40), random.unit() as f32);
        let third = (positions[b.index()] - positions[a.index()]) / 3.0;
        let vector = third + 0.1 * third.length() * random.vector();
        match kind {
            0 => lattice.edit_vertex(a, |shape| shape.weight = amount),
            1 => lattice.edit_edge(a, b, |shape| shape.weight = amount),
            2 => lattice.edit_edge(a, b, |shape| shape.start = vector),
            3..6 => lattice.edit_edge(a, b, |shape| shape.sharpness = EdgeShape::CREASE),
            _ => Ok(()),
        }
        .unwrap();
    }
    lattice
}

/// Closed lattices with no crease or weight, each with its Euler characteristic.
pub fn smooth_solids() -> Vec<(&'static str, Lattice, i64)> {
    vec![
        ("tetrahedron", tetrahedron(), 2),
        ("cube", prism(4), 2),
        ("triangular prism", prism(3), 2),
        ("prism of 7 sides", prism(7), 2),
        ("prism of 360 sides", prism(360), 2),
        ("valence 5", bipyramid(5), 2),
        ("valence 360", bipyramid(360), 2),
        ("valence 2", cube_with_a_divided_edge(), 2),
        ("torus", shapes::torus(5, 4).unwrap(), 0),
        ("mixed torus", mixed_torus(1), 0),
    ]
}
