//! Each fault is reported, and leaves the surface that the mended lattice has.

use marume::lattice::{Lattice, Surface};
use marume::mesh::repair::Fault;

use crate::lattice::checks::{corners, tessellate, topology};
use crate::lattice::models::*;
use crate::support::{Random, gpu};

fn faults(lattice: &Lattice) -> Vec<(Fault, usize, u32)> {
    let surface = Surface::new(gpu(), lattice).unwrap();
    surface
        .repairs()
        .iter()
        .map(|r| (r.fault, r.count, r.first))
        .collect()
}

/// The cube with more vertices, from number 8 on, and its faces edited.
fn cube_with(more: &[[f64; 3]], edit: impl FnOnce(&mut Vec<Vec<u32>>)) -> Lattice {
    let (cube, mut faces) = (prism(4), faces_of(&prism(4)));
    let positions = cube.mesh().positions().iter().map(|p| p.to_array());
    edit(&mut faces);
    lattice(
        &positions.chain(more.iter().copied()).collect::<Vec<_>>(),
        &faces,
    )
}

fn assert_rounds_as_the_cube(lattice: &Lattice) {
    let mesh = tessellate(lattice, 4);
    assert_eq!(topology(&mesh), (0, 2));
    assert!((mesh.area() - tessellate(&prism(4), 4).area()).abs() < 1e-5);
    assert!(corners(&mesh).all(|(position, normal)| position.dot(normal) > 0.0));
}

#[test]
fn a_sound_lattice_needs_no_repair() {
    assert_eq!(faults(&mixed_torus(0)), []);
}

#[test]
fn unused_vertices_and_degenerate_and_duplicate_faces_do_no_harm() {
    let lattice = cube_with(&[[1e200, 0.0, 0.0]], |faces| {
        faces[1] = vec![4, 4, 5, 6, 7, 4];
        faces.extend([vec![0, 1, 0], vec![2, 2, 2, 2], vec![5, 4, 0, 1]]);
    });
    let expected = [
        (Fault::UnusedVertex, 1, 8),
        (Fault::DegenerateFace, 2, 6),
        (Fault::RepeatedVertex, 1, 1),
        (Fault::DuplicateFace, 1, 8),
    ];
    assert_eq!(faults(&lattice), expected);
    assert_rounds_as_the_cube(&lattice);
}

#[test]
fn the_minority_of_faces_is_turned_over() {
    let lattice = cube_with(&[], |faces| {
        [0, 3].into_iter().for_each(|f| faces[f].reverse())
    });
    assert_eq!(faults(&lattice), [(Fault::FlippedFace, 2, 0)]);
    assert_rounds_as_the_cube(&lattice);
}

#[test]
fn a_fin_is_parted_from_a_solid_that_stays_closed() {
    let lattice = cube_with(&[[3.0, 0.0, 0.0]], |faces| faces.push(vec![0, 4, 8]));
    assert_eq!(
        faults(&lattice),
        [(Fault::NonManifoldEdge, 1, 0), (Fault::PinchedVertex, 2, 0)]
    );
    assert_eq!(topology(&tessellate(&lattice, 4)), (12, 2 + 1));
}

#[test]
fn solids_that_touch_at_a_vertex_come_apart() {
    let tip = [[3.0, 0.0, 0.0], [3.0, 1.0, -2.0], [3.0, -1.0, -2.0]];
    let faces = [[0, 8, 9], [0, 10, 8], [0, 9, 10], [8, 10, 9]];
    let lattice = cube_with(&tip, |all| all.extend(faces.map(Vec::from)));
    assert_eq!(faults(&lattice), [(Fault::PinchedVertex, 1, 0)]);
    for div in [0, 1, 4] {
        assert_eq!(topology(&tessellate(&lattice, div)), (0, 4));
    }
}

#[test]
fn a_moebius_strip_is_cut_open() {
    let mut faces = faces_of(&prism(6)).split_off(2);
    faces[5] = vec![5, 6, 0, 11];
    let positions: Vec<_> = prism(6)
        .mesh()
        .positions()
        .iter()
        .map(|p| p.to_array())
        .collect();
    let strip = lattice(&positions, &faces);
    assert!(
        faults(&strip)
            .iter()
            .any(|f| (f.0, f.1) == (Fault::OneSidedEdge, 1))
    );
    assert_eq!(topology(&tessellate(&strip, 2)), (2 * 14, 1));
}

#[test]
fn a_face_that_its_centre_cannot_see_is_cut_up_and_not_folded() {
    let outline = [
        [0, 0],
        [5, 0],
        [5, 5],
        [4, 5],
        [4, 1],
        [1, 1],
        [1, 5],
        [0, 5],
    ];
    let positions = outline.map(|[x, y]| [f64::from(x), f64::from(y), 0.0]);
    let letter_u = lattice(&positions, &[[0, 1, 2, 3, 4, 5, 6, 7]]);
    assert_eq!(faults(&letter_u), [(Fault::ConcaveFace, 1, 0)]);
    let mesh = tessellate(&letter_u, 8);
    assert!(
        mesh.positions()
            .iter()
            .all(|p| p.y < 2.0 || (p.x - 2.5).abs() > 0.9)
    );
}

#[test]
fn a_crease_on_no_edge_is_reported() {
    let lattice = creased(prism(4), &[1, 7]);
    assert_eq!(faults(&lattice), [(Fault::StrayEdgeShape, 1, 1)]);
    let message = Surface::new(gpu(), &lattice).unwrap().repairs()[0].to_string();
    assert_eq!(
        message,
        "ignored 1 weight or crease that is on no edge (at vertex 1)"
    );
}

#[test]
fn any_heap_of_faces_rounds_to_a_manifold() {
    for seed in 0..150 {
        let mut random = Random(seed);
        let positions: Vec<_> = (0..4 + seed % 9)
            .map(|_| random.vector().to_array())
            .collect();
        let mut faces = vec![vec![0, 1, 2]];
        for _ in 0..random.below(25) {
            let sides = 3 + random.below(4) * random.below(2);
            faces.push(
                (0..sides)
                    .map(|_| random.below(positions.len()) as u32)
                    .collect(),
            );
        }
        let mesh = tessellate(&lattice(&positions, &faces), 4);
        topology(&mesh);
        assert!(corners(&mesh).all(|(p, n)| p.length() < 4.0 && (n.length() - 1.0).abs() < 1e-4));
    }
}
