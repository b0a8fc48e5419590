//! Designs that show what the method does.

use glam::{DMat3, DVec3};

use super::design::flat_levels;
use super::{Constraint, Place, Plan};
use crate::lattice::shapes;
use crate::mesh::{FaceId, Mesh, VertexId};

/// The names that [`named`] knows.
pub const NAMES: &[&str] = &["face", "torus", "axes", "tetrahedron"];

/// The sample of one of the [`NAMES`].
pub fn named(name: &str) -> Option<Plan> {
    let make = [face, torus, axes, tetrahedron];
    Some(make[NAMES.iter().position(|&known| known == name)?]())
}

/// The points on one half of the face: a level, a place by its direction from the centre, and a
/// target. Several points close together raise a plateau, where one would raise a peak.
const FACE_POINTS: [(u32, [f64; 3], [f64; 3]); 13] = [
    (1, [0.81, -0.31, 0.5], [0.84, -0.33, 0.47]),
    (2, [0.0, -0.42, 0.9], [0.0, -0.47, 0.96]),
    (2, [0.17, -0.2, 0.96], [0.21, -0.22, 1.01]),
    (3, [0.55, 0.83, 0.05], [0.67, 1.02, 0.06]),
    (3, [0.77, 0.63, 0.05], [0.93, 0.76, 0.05]),
    (3, [0.66, 0.73, 0.17], [0.81, 0.91, 0.19]),
    (3, [0.66, 0.73, -0.08], [0.83, 0.92, -0.09]),
    (4, [0.06, -0.12, 1.0], [0.08, -0.15, 1.09]),
    (4, [0.0, -0.2, 1.0], [0.0, -0.25, 1.1]),
    (5, [0.42, 0.27, 0.89], [0.428, 0.284, 0.838]),
    (5, [0.32, 0.27, 0.89], [0.342, 0.293, 0.876]),
    (5, [0.37, 0.32, 0.89], [0.376, 0.337, 0.839]),
    (5, [0.37, 0.22, 0.89], [0.395, 0.238, 0.875]),
];

/// A bear's face on an icosahedron, looking along z: the head on level 0, cheeks on 1, the muzzle
/// on 2, ears on 3, the nose and the curve of the mouth on 4, and eyes on 5.
pub fn face() -> Plan {
    let base = icosahedron();
    let mut plan = Plan::new(&base);
    plan.levels = 6;
    let flats = flat_levels(&base, plan.split, 5);
    let place = |level: u32, direction: DVec3| {
        let mesh = &flats[level as usize];
        // The direction as a blend of a face's corners, if it passes through that face.
        let through = |(face, corners): (u32, &[VertexId])| {
            let [a, b, c] = [0, 1, 2].map(|i| mesh.positions()[corners[i].index()]);
            let blend = DMat3::from_cols(a, b, c).inverse() * direction;
            (blend.min_element() > -1e-9).then(|| Place::Face {
                face: FaceId(face),
                weights: (blend / blend.element_sum()).abs().to_array().to_vec(),
            })
        };
        let found = (0..).zip(mesh.faces()).find_map(through);
        found.expect("the centre is inside")
    };

    for (vertex, &position) in (0..).map(VertexId).zip(base.positions()) {
        if position.x == 0.0 || position.y == 0.0 {
            let target = position * DVec3::new(1.0, 0.95, 0.9);
            (plan.constraints).push(Constraint::point(0, Place::Vertex(vertex), target));
        }
    }
    for (level, direction, target) in FACE_POINTS {
        let sides = [DVec3::ONE, DVec3::new(-1.0, 1.0, 1.0)];
        for side in &sides[..1 + usize::from(direction[0] != 0.0)] {
            let [direction, target] = [direction, target].map(|v| side * DVec3::from(v));
            (plan.constraints).push(Constraint::point(level, place(level, direction), target));
        }
    }
    let mouth = (-12..=12).map(|i| f64::from(i) / 12.0).map(|t| {
        let direction = DVec3::new(0.36 * t, 0.14 * t * t - 0.5, 0.9);
        let target = DVec3::new(0.38 * t, 0.18 * t * t - 0.51, 0.85 - 0.05 * t * t);
        (place(4, direction), target)
    });
    (plan.constraints).push(Constraint::curve(4, mouth.collect(), false));
    plan
}

/// A ring of 4 × 4 quads that is held on level 0. It goes from faceted to round as γ grows.
pub fn torus() -> Plan {
    held(shapes::torus(4, 4).expect("the size is valid").mesh())
}

/// A cube that is held on level 0, smooth in x and z but not in y, so that its top and bottom
/// stay flat.
pub fn axes() -> Plan {
    let corner = |i: u32| DVec3::from([1, 2, 4].map(|bit| if i & bit == 0 { -1.0 } else { 1.0 }));
    let faces = [
        [0, 2, 3, 1],
        [4, 5, 7, 6],
        [0, 1, 5, 4],
        [2, 6, 7, 3],
        [0, 4, 6, 2],
        [1, 3, 7, 5],
    ];
    let cube = Mesh::new((0..8).map(corner).collect(), faces.map(|f: [u32; 4]| f));
    let mut plan = held(&cube.expect("the cube is valid"));
    plan.gamma.y = 0.0;
    plan
}

/// A tetrahedron with a hole in each face, which makes it of genus 3.
pub fn tetrahedron() -> Plan {
    let corners = [
        [1.0, 1.0, 1.0],
        [1.0, -1.0, -1.0],
        [-1.0, 1.0, -1.0],
        [-1.0, -1.0, 1.0],
    ];
    let corners = corners.map(DVec3::from);
    // The inner corners, and then a vertex near each corner on each of the faces that meet there.
    let mut positions = corners.map(|corner| 0.25 * corner).to_vec();
    let mut near = [[0; 4]; 4];
    for (corner, opposite) in (0..16).map(|i| (i / 4, i % 4)).filter(|(a, b)| a != b) {
        near[corner][opposite] = positions.len() as u32;
        positions.push(corners[corner].lerp(-corners[opposite] / 3.0, 0.48));
    }
    let mut faces = Vec::new();
    for [a, b, c, d] in [[0, 1, 2, 3], [0, 3, 1, 2], [0, 2, 3, 1], [1, 3, 2, 0]] {
        // A cap on the corner d, and the walls of the hole in the face that is opposite.
        faces.push(vec![near[d][a], near[d][c], near[d][b]]);
        for [from, to, third] in [[a, b, c], [b, c, a], [c, a, b]] {
            faces.push(vec![near[from][d], near[to][d], to as u32, from as u32]);
            // The outside of a beam, which two faces share.
            let outside = vec![
                near[from][third],
                near[to][third],
                near[to][d],
                near[from][d],
            ];
            faces.extend((from < to).then_some(outside));
        }
    }
    held(&Mesh::new(positions, faces).expect("the frame is valid"))
}

/// A plan that holds every vertex of level 0 where it is.
fn held(base: &Mesh) -> Plan {
    let mut plan = Plan::new(base);
    let hold = |(vertex, &at)| Constraint::point(0, Place::Vertex(VertexId(vertex)), at);
    plan.constraints
        .extend((0..).zip(base.positions()).map(hold));
    plan
}

/// An icosahedron that smooths to about the unit sphere.
fn icosahedron() -> Mesh {
    let (short, long) = (0.62, 0.31 * (1.0 + 5.0_f64.sqrt()));
    let signs = [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)];
    let turns = signs.map(|(a, b)| {
        let (a, b) = (a * short, b * long);
        [
            DVec3::new(0.0, a, b),
            DVec3::new(a, b, 0.0),
            DVec3::new(b, 0.0, a),
        ]
    });
    let positions = turns.concat();
    let is_face = |&[a, b, c]: &[u32; 3]| {
        let [p, q, r] = [a, b, c].map(|i| positions[i as usize]);
        let are_near = [p - q, q - r, r - p]
            .iter()
            .all(|side| side.length() < 2.1 * short);
        a < b.min(c) && b != c && are_near && p.dot(q.cross(r)) > 0.0
    };
    let triples = (0..12 * 12 * 12).map(|i| [i / 144, i / 12 % 12, i % 12]);
    let faces: Vec<_> = triples.filter(is_face).collect();
    Mesh::new(positions, faces).expect("the icosahedron is valid")
}
