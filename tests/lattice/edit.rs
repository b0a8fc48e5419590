//! Extruding, splitting and following lines, against counts and closed forms.

use marume::deform::{MorphTarget, Rig};
use marume::glam::{DVec3, Vec2};
use marume::lattice::edit::{extrude, line, split};
use marume::lattice::{EdgeShape, Lattice, sample, shapes};
use marume::mesh::edit::EditMesh;
use marume::mesh::{Attribute, FaceId, Mesh, VertexId};
use proptest::prelude::*;

/// `n` by `n` unit squares in the plane z = 0, whose texture coordinates are their x and y.
fn sheet(n: u32) -> Lattice {
    let points = (0..=n).flat_map(|y| (0..=n).map(move |x| DVec3::new(x.into(), y.into(), 0.0)));
    let firsts = (0..n).flat_map(|y| (0..n).map(move |x| y * (n + 1) + x));
    let mut mesh = Mesh::new(
        points.collect(),
        firsts.map(|v| [v, v + 1, v + n + 2, v + n + 1]),
    )
    .unwrap();
    let values = mesh
        .positions()
        .iter()
        .map(|p| p.truncate().as_vec2())
        .collect();
    let indices = mesh.corners().iter().map(|v| v.0).collect();
    mesh.set_uvs(Some(Attribute::PerCorner { values, indices }))
        .unwrap();
    mesh.into()
}

fn ids<const N: usize>(numbers: [u32; N]) -> [VertexId; N] {
    numbers.map(VertexId)
}

fn assert_uvs_are_places(mesh: &Mesh) {
    for (corner, &vertex) in mesh.corners().iter().enumerate() {
        let place: Vec2 = mesh.positions()[vertex.index()].truncate().as_vec2();
        assert_eq!(mesh.uvs().unwrap().at(corner, vertex), place);
    }
}

#[test]
fn extruding_two_squares_adds_their_walls_and_lifts_the_crease_between_them() {
    let mut lattice = sheet(4);
    let [a, b] = ids([7, 12]);
    lattice
        .edit_edge(a, b, |edge| edge.sharpness = 3.0)
        .unwrap();
    let made = extrude(&lattice, &[FaceId(5), FaceId(6)], 0.5).unwrap();
    let mesh = made.lattice.mesh();
    assert_eq!(
        (mesh.positions().len(), mesh.face_count()),
        (25 + 6, 16 + 6)
    );
    assert_eq!(mesh.area(), 16.0 + 6.0 * 0.5);
    assert_eq!(mesh.census().boundary_edges, 16);
    assert!(EditMesh::new(mesh).unwrap().repairs().is_empty());
    assert_uvs_are_places(mesh);
    let [(ends, shape)] = made.lattice.shaped_edges().collect::<Vec<_>>()[..] else {
        panic!("there is one crease");
    };
    let mut places = ends.map(|v| mesh.positions()[v.index()].to_array());
    places.sort_by(|p, q| p[1].total_cmp(&q[1]));
    assert_eq!(
        (places, shape.sharpness),
        ([[2.0, 1.0, 0.5], [2.0, 2.0, 0.5]], 3.0)
    );
}

#[test]
fn faces_without_a_plain_border_are_refused() {
    let message =
        |lattice: &Lattice, faces: &[FaceId]| extrude(lattice, faces, 1.0).unwrap_err().to_string();
    assert!(message(&sheet(2), &[FaceId(0), FaceId(3)]).contains("corner only, at vertex 4"));
    assert!(message(&sheet(2), &[FaceId(4)]).contains("no face 4"));
    let all = Vec::from_iter((0..12).map(FaceId));
    assert!(message(&shapes::torus(4, 3).unwrap(), &all).contains("no border"));
    assert!(
        split(&sheet(2), ids([0, 4]))
            .unwrap_err()
            .to_string()
            .contains("no edge 0-4")
    );
}

#[test]
fn a_split_crosses_the_sheet_and_halves_controls_and_morphs() {
    let mut lattice = sheet(3);
    let [a, b] = ids([5, 6]);
    lattice
        .edit_edge(a, b, |edge| (edge.weight, edge.start) = (0.5, DVec3::Z))
        .unwrap();
    let made = split(&lattice, [a, b]).unwrap();
    let mesh = made.lattice.mesh();
    assert_eq!((mesh.face_count(), mesh.area()), (12, 9.0));
    assert!(mesh.faces().all(|face| face.len() == 4));
    assert!(mesh.positions()[16..].iter().map(|p| p.x).eq([1.5; 4]));
    assert_uvs_are_places(mesh);
    let (first, second) = (
        made.lattice.edge(a, VertexId(16)),
        made.lattice.edge(VertexId(16), b),
    );
    assert_eq!(
        (first.weight, first.start, second.weight),
        (0.5, DVec3::Z / 2.0, 0.5)
    );
    assert_eq!(made.lattice.edge(a, b), EdgeShape::default());

    let mut rig = Rig::default();
    rig.morphs.push(MorphTarget::new(
        "",
        lattice.mesh().positions().iter().map(|p| p.x * DVec3::Z),
    ));
    for &(vertex, offset) in &made.rig(&rig).morphs[0].offsets {
        assert_eq!(offset.z, mesh.positions()[vertex.index()].x);
    }
    assert_eq!(made.rig(&rig).morphs[0].offsets.len(), 12 + 4);
}

#[test]
fn lines_follow_loops_boundaries_and_features() {
    let torus = shapes::torus(12, 5).unwrap();
    let face = torus.mesh().face(FaceId(0));
    let mut lengths = [0, 1].map(|k| line(&torus, [face[k], face[k + 1]], &[]).unwrap().len());
    lengths.sort_unstable();
    assert_eq!(lengths, [5, 12]);
    let sheet = sheet(4);
    assert_eq!(line(&sheet, ids([0, 1]), &[]).unwrap().len(), 16);
    assert_eq!(line(&sheet, ids([6, 7]), &[]).unwrap().len(), 4);
    let bent = [[6, 7], [7, 12], [12, 13]].map(ids);
    assert_eq!(line(&sheet, ids([12, 7]), &bent).unwrap(), bent);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 12, rng_seed: proptest::test_runner::RngSeed::Fixed(11), ..Default::default() })]
    #[test]
    fn any_edits_keep_a_rigged_model_closed_and_of_its_genus(steps in prop::collection::vec((any::<bool>(), any::<u32>()), 8), triangles: bool) {
        let (mut lattice, mut rig) = sample::octopus();
        if triangles {
            lattice = lattice.mesh().triangulated().into();
        }
        let topology = |mesh: &Mesh| {
            let census = mesh.census();
            (mesh.positions().len() + mesh.face_count() - census.edges, census.boundary_edges, census.non_manifold_edges)
        };
        let before = topology(lattice.mesh());
        for (splits, number) in steps {
            let id = FaceId(number % lattice.mesh().face_count() as u32);
            let face = lattice.mesh().face(id);
            let made = if splits { split(&lattice, [face[0], face[1]]) } else { extrude(&lattice, &[id], 0.1) }.unwrap();
            (rig, lattice) = (made.rig(&rig), made.lattice);
            prop_assert_eq!(topology(lattice.mesh()), before);
            rig.validate(lattice.mesh().positions().len()).unwrap();
        }
        prop_assert!(EditMesh::new(lattice.mesh()).unwrap().repairs().is_empty());
    }
}
