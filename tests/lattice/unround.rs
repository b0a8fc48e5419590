//! Inverse rounding, checked through the kernels that draw and against closed forms.

use marume::glam::DVec3;
use marume::lattice::{Lattice, Scheme, Surface, Unrounded, shapes, unround};
use marume::mesh::{Mesh, VertexId};

use crate::io::mrl::models::{controlled, furnished, house, joined, moved, sheet, tangle};
use crate::lattice::checks::tessellate;
use crate::lattice::models::bipyramid;
use crate::support::{Random, corpus, gpu, marume, marume_json};

fn assert_passes_through(lattice: &Lattice, wanted: &[DVec3], diagonal: f64) {
    // The surface vertices are those of the lattice itself, in order, less the unused ones.
    let (corners, rounded) = (tessellate(lattice, 0), tessellate(lattice, 1));
    let mut vertices = lattice.mesh().positions().iter().zip(wanted);
    assert_eq!(corners.positions().len(), rounded.positions().len());
    for (corner, point) in corners.positions().iter().zip(rounded.positions()) {
        let (_, wanted) = vertices
            .find(|(p, _)| p.distance(*corner) < 5e-7 * diagonal)
            .unwrap();
        assert!(
            point.distance(*wanted) <= 1e-5 * diagonal,
            "{point} for {wanted}"
        );
    }
}

fn checked(target: &Lattice) -> Unrounded {
    let (found, given) = (unround(gpu(), target).unwrap(), target.mesh().positions());
    let copies = found.copies.iter().map(|v| &given[v.index()]);
    let wanted: Vec<_> = given.iter().chain(copies).copied().collect();
    assert_passes_through(
        &found.lattice,
        &wanted,
        target.mesh().bounds().unwrap().diagonal(),
    );
    assert!(found.error <= 1e-5);
    found
}

fn cube(corner: impl Fn(u32, DVec3) -> DVec3) -> Mesh {
    let positions = (0..8).map(|i| {
        corner(
            i,
            [1, 2, 4]
                .map(|bit| f64::from(i & bit != 0) * 2.0 - 1.0)
                .into(),
        )
    });
    let faces = [
        [0_u32, 2, 3, 1],
        [4, 5, 7, 6],
        [0, 1, 5, 4],
        [2, 6, 7, 3],
        [0, 4, 6, 2],
        [1, 3, 7, 5],
    ];
    Mesh::new(positions.collect(), faces).unwrap()
}

#[test]
fn a_cube_grows_by_the_inverse_of_what_each_scheme_shrinks_it() {
    // Corner points are at (1, 1/2, 1/2), so their mean is at 2/3. The limit point is at 1/2.
    for (scheme, growth) in [(Scheme::Lattice, 1.5), (Scheme::CatmullClark, 2.0)] {
        let mut target = Lattice::new(cube(|_, p| p));
        target.set_scheme(scheme);
        let found = checked(&target).lattice;
        for (p, q) in target
            .mesh()
            .positions()
            .iter()
            .zip(found.mesh().positions())
        {
            assert!(q.distance(*p * growth) < 1e-5, "{scheme:?}: {q}");
        }
    }
}

#[test]
fn boundaries_creases_corners_and_weights_are_heeded_and_kept() {
    let torus = shapes::torus(9, 6).unwrap().into_mesh();
    let far = moved(&house(), |p| p * 1e-3 + 1e6);
    for mesh in [house(), sheet(7), torus, far, joined(&[house(), sheet(3)])] {
        for scheme in [Scheme::Lattice, Scheme::CatmullClark] {
            let mut target = controlled(furnished(mesh.clone()).lattice.into_mesh());
            target.set_scheme(scheme);
            let found = checked(&target).lattice;
            target
                .set_positions(found.mesh().positions().to_vec())
                .unwrap();
            assert_eq!(found, target);
        }
    }
}

#[test]
fn unrounding_a_rounded_lattice_gives_it_back() {
    let lattice = controlled(sheet(9));
    let mut target = lattice.clone();
    target
        .set_positions(tessellate(&lattice, 1).positions().to_vec())
        .unwrap();
    let found = checked(&target).lattice;
    for (p, q) in lattice
        .mesh()
        .positions()
        .iter()
        .zip(found.mesh().positions())
    {
        assert!(p.distance(*q) < 1e-4, "{p} became {q}");
    }
}

#[test]
fn each_fan_of_a_pinched_vertex_gets_its_own_copy() {
    let apart = joined(&[
        house(),
        moved(&house(), |p| DVec3::new(-p.x, 5.0 - p.y, p.z)),
    ]);
    let faces = apart
        .faces()
        .map(|face| face.iter().map(|v| if v.0 == 18 { 8 } else { v.0 }));
    let found = checked(&Mesh::new(apart.positions().to_vec(), faces).unwrap().into());
    assert_eq!(found.copies, [VertexId(8)]);
    assert_eq!(
        found.lattice.mesh().positions()[18],
        apart.positions()[18],
        "it is unused"
    );
}

#[test]
fn tangles_and_a_vertex_of_valence_2000_are_solved() {
    for seed in 0..25 {
        let target = controlled(tangle(&mut Random(seed)));
        if Surface::new(gpu(), &target).is_ok() {
            checked(&target);
        }
    }
    checked(&bipyramid(2000));
}

#[test]
fn the_command_reports_its_error_and_refuses_what_has_no_answer() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    // Catmull-Clark maps the cube's alternating pattern to zero, so no limit points can show it.
    let mesh = cube(|i, p| p + DVec3::X * 0.2 * f64::from(i.count_ones() % 2));
    marume::io::write(folder.join("in.obj"), &mesh.clone().into()).unwrap();
    for output in ["out.obj", "out.mrl"] {
        let report = marume_json(folder, &["unround", "in.obj", "-o", output]);
        assert!(report["max"].as_f64().unwrap() < 1e-3 && report["vertices"] == 8);
        let lattice = marume::io::read(folder.join(output)).unwrap().lattice;
        assert_passes_through(&lattice, mesh.positions(), 3.5);
    }
    let refused = marume(
        folder,
        [
            "unround",
            "in.obj",
            "-o",
            "no.obj",
            "--scheme",
            "catmull-clark",
        ],
    );
    let message = String::from_utf8_lossy(&refused.stderr);
    assert!(
        message.contains("in.obj: no lattice was found"),
        "{message}"
    );
    assert!(refused.status.code() == Some(1) && !folder.join("no.obj").exists());
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn cages_and_scans_round_back_to_their_vertices() {
    for name in [
        "cages/spot_control_mesh.obj",
        "cages/suzanne.obj",
        "cages/car.obj",
        "cages/imrod.obj",
        "cages/cow_viewpoint.obj",
        "meshes/beetle.obj",
        "meshes/max-planck.obj",
        "meshes/stanford-bunny.obj",
    ] {
        checked(&marume::io::read(corpus(name)).unwrap().lattice);
    }
}
