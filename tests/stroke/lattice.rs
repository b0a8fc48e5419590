//! Lattice cuts, proved on the curves that the kernels round.

use std::collections::HashSet;

use marume::glam::{DQuat, DVec3};
use marume::lattice::{EdgeShape, Lattice, Surface, Uniform};
use marume::mesh::Mesh;
use marume::mesh::edit::Motion;
use marume::stroke::{Line, Pieces, cut_lattice, lattice_lines};

use super::measure::*;
use crate::support::gpu;

fn rounded(lattice: &Lattice) -> Mesh {
    let surface = Surface::new(gpu(), lattice).unwrap();
    let uniform = Uniform::new(&surface, 6).unwrap();
    gpu().submit(|encoder| {
        surface.round(encoder);
        uniform.tessellate(encoder);
    });
    uniform.read_mesh().unwrap()
}

fn boundary(mesh: &Mesh) -> Vec<DVec3> {
    let sides: HashSet<_> = mesh
        .faces()
        .flat_map(|f| [0, 1, 2].map(|k| (f[k], f[(k + 1) % 3])))
        .collect();
    let open = sides.iter().filter(|&&(a, b)| !sides.contains(&(b, a)));
    open.map(|side| mesh.positions()[side.0.index()]).collect()
}

/// The largest gap between the boundary curves of a lattice's two pieces, each rounded on its own.
fn gap(cut: &Lattice) -> f64 {
    let pieces = Pieces::new(cut.mesh());
    assert_eq!(pieces.faces().len(), 2);
    let [a, b] = [0, 1].map(|i| boundary(&rounded(&pieces.extract(cut, i).unwrap())));
    assert!(a.len() == b.len() && a.len() >= 24);
    let nearest = |p: &DVec3| {
        b.iter()
            .map(|q| p.distance(*q))
            .fold(f64::INFINITY, f64::min)
    };
    a.iter().map(nearest).fold(0.0, f64::max)
}

#[test]
fn both_pieces_round_to_one_curve() {
    let slanted = drawn([[-2.0, -0.9], [2.0, 1.2]], false);
    for mesh in [ball(6), ball(6).triangulated()] {
        for (stroke, through) in [(&slanted, true), (&circle([0.1, 0.05], 0.55), false)] {
            let lattice = Lattice::new(mesh.clone());
            let lines = lattice_lines(&lattice, stroke, through).unwrap();
            assert!(lines.len() == 1 && lines[0].closed, "{lines:?}");
            assert!(gap(&cut_lattice(&lattice, &lines).unwrap()) < 1e-6);
        }
    }
}

#[test]
fn a_turn_round_one_triangle_is_a_corner_on_both_sides() {
    let lattice = Lattice::new(ball(4).triangulated());
    let [first, second] = [10, 11].map(|face| lattice.mesh().face(face.into()));
    let around = Line::new([first[0], first[1], first[2], second[2]], true);
    let mut cut = cut_lattice(&lattice, &[around]).unwrap();
    assert_eq!(cut.shaped_vertices().len(), 4);
    assert!(gap(&cut) < 1e-6);
    // Without the marks only the small piece has corners, and the curves part.
    for (vertex, _) in cut.clone().shaped_vertices() {
        cut.edit_vertex(vertex, |shape| shape.sharpness = 0.0)
            .unwrap();
    }
    assert!(gap(&cut) > 0.01);
}

#[test]
fn weights_creases_and_rounding_vectors_keep_the_curve_common_and_move_with_a_piece() {
    let mut lattice = Lattice::new(ball(6));
    let lines = lattice_lines(&lattice, &drawn([[-2.0, 0.02], [2.0, 0.02]], false), true).unwrap();
    let on = lines[0].vertices.clone();
    let mesh = lattice.mesh().clone();
    let mut sides = mesh
        .faces()
        .flat_map(|f| [0, 1, 2, 3].map(|k| [f[k], f[(k + 1) % 4]]));
    let [_, off] = sides
        .find(|&[a, b]| a == on[2] && !on.contains(&b))
        .unwrap();
    lattice
        .edit_edge(on[2], off, |edge| edge.sharpness = EdgeShape::CREASE)
        .unwrap();
    lattice
        .edit_edge(on[5], on[6], |edge| edge.weight = 0.7)
        .unwrap();
    lattice
        .edit_edge(on[9], on[10], |edge| {
            edge.start =
                0.5 * (mesh.positions()[on[10].index()] - mesh.positions()[on[9].index()]) + 0.02
        })
        .unwrap();
    lattice
        .edit_vertex(on[12], |vertex| vertex.weight = 0.5)
        .unwrap();
    let cut = cut_lattice(&lattice, &lines).unwrap();
    assert_eq!(cut.shaped_edges().len(), 5);
    assert!(gap(&cut) < 1e-6);

    let mut motion = Motion::default();
    (motion.rotation, motion.pivot, motion.translation) =
        (DQuat::from_rotation_z(0.7), DVec3::X, DVec3::Y);
    let pieces = Pieces::new(cut.mesh());
    let moved = pieces.moved(&cut, 1, &motion).unwrap();
    assert_eq!(
        pieces.extract(&moved, 0).unwrap(),
        pieces.extract(&cut, 0).unwrap()
    );
    let [before, after] =
        [&cut, &moved].map(|lattice| rounded(&pieces.extract(lattice, 1).unwrap()));
    // The order of the vertices depends on where they are.
    for &p in before.positions().iter().step_by(5) {
        let expected = motion.rotation * (p - DVec3::X) + DVec3::X + DVec3::Y;
        let gaps = after.positions().iter().map(|q| q.distance(expected));
        assert_near(gaps.fold(f64::INFINITY, f64::min), 0.0, 1e-5);
    }
}

#[test]
fn a_line_off_the_edges_is_refused() {
    let error = cut_lattice(&sheet(2).into(), &[Line::new([0_u32, 1, 4], true)]).unwrap_err();
    assert_eq!(
        error.to_string(),
        "no edge of the lattice joins the vertices 0 and 4"
    );
}
