//! Quad recovery: a cage that is cut into triangles must come back.

use std::collections::BTreeSet;

use marume::glam::{DVec3, Vec2, Vec3, Vec4};
use marume::lattice::{Lattice, Scheme, shapes};
use marume::mesh::{Attribute, FaceId, Material, Mesh, VertexId};
use marume::model::MeshModel;
use marume::{Error, Watch, io};

use super::checks::tessellate;
use super::corpus::read;
use super::hard_edges::distance_between;
use super::models::{bipyramid, cube, faces_of, grid, hills, mapped, prism, tetrahedron};
use crate::support::{Random, assert_says, corpus, load, marume, run};

fn recovered(mesh: Mesh) -> Lattice {
    let model = MeshModel::surface(mesh.into());
    model.with_quads(Watch::NONE).unwrap().lattice
}

/// Its triangles in any order, each from any corner.
pub fn shuffled(mesh: &Mesh, seed: u64) -> Mesh {
    let (mut faces, mut random) = (faces_of(&mesh.triangulated().into()), Random(seed));
    for i in 0..faces.len() {
        faces[i].rotate_left(random.below(3));
        faces.swap(i, random.below(i + 1));
    }
    Mesh::new(mesh.positions().to_vec(), faces).unwrap()
}

/// The faces as cycles, whatever their order and their first corners.
fn cycles(lattice: &Lattice) -> BTreeSet<Vec<u32>> {
    let from_lowest = |mut face: Vec<u32>| {
        let lowest = (0..face.len()).min_by_key(|&i| face[i]).unwrap();
        face.rotate_left(lowest);
        face
    };
    faces_of(lattice).into_iter().map(from_lowest).collect()
}

fn share_recovered(cage: &Lattice, triangles: Mesh) -> f64 {
    let (wanted, found) = (cycles(cage), cycles(&recovered(triangles)));
    wanted.intersection(&found).count() as f64 / wanted.len() as f64
}

/// As Blender exports it: a quad from its first corner, and a pentagon by clipping ears in turn.
/// Flat shading gives each polygon's triangles its one normal.
fn as_blender_exports(cage: &Mesh, flat: bool) -> Mesh {
    let (mut triangles, mut values, mut indices) = (Vec::new(), Vec::new(), Vec::new());
    for face in cage.faces() {
        let places: &[[usize; 3]] = match face.len() {
            3 => &[[0, 1, 2]],
            4 => &[[0, 1, 2], [0, 2, 3]],
            _ => &[[4, 0, 1], [1, 2, 3], [1, 3, 4]],
        };
        let at = |i: usize| cage.positions()[face[i % face.len()].index()];
        let normal: DVec3 = (0..face.len()).map(|i| at(i).cross(at(i + 1))).sum();
        // An ear is never a reflex corner.
        let area = |[a, b, c]: [DVec3; 3]| (b - a).cross(c - a).dot(normal);
        let fits =
            |&first: &usize| (places.iter()).all(|ear| area(ear.map(|i| at(first + i))) > 0.0);
        let first = (0..face.len()).find(fits).unwrap_or(0);
        triangles.extend(
            places
                .iter()
                .map(|ear| ear.map(|i| face[(first + i) % face.len()])),
        );
        indices.resize(3 * triangles.len(), values.len() as u32);
        values.push(normal.normalize().as_vec3());
    }
    let mut mesh = Mesh::new(cage.positions().to_vec(), triangles).unwrap();
    mesh.set_normals(flat.then_some(Attribute::PerCorner { values, indices }))
        .unwrap();
    mesh
}

fn rough_torus(seed: u64) -> Lattice {
    let mut random = Random(seed);
    mapped(&shapes::torus(24, 10).unwrap(), |p| {
        p + 0.03 * random.vector()
    })
}

#[test]
fn a_triangulated_cage_comes_back_exactly() {
    for cage in [
        cube(),
        shapes::torus(12, 8).unwrap(),
        hills(7),
        rough_torus(1),
    ] {
        assert_eq!(recovered(cage.mesh().triangulated()), cage);
    }
}

#[test]
fn the_caps_of_a_prism_come_back_however_many_sides_they_have() {
    for sides in [5, 6, 8, 12, 40] {
        let cage = prism(sides);
        assert_eq!(
            cycles(&recovered(cage.mesh().triangulated())),
            cycles(&cage),
            "{sides}"
        );
    }
}

#[test]
fn the_order_tells_sheared_quads_that_the_shapes_would_pair_otherwise() {
    let cage = mapped(&grid(12, |_, _| 0.0), |p| p - 0.8 * p.y * DVec3::X);
    assert_eq!(recovered(cage.mesh().triangulated()), cage);
}

#[test]
fn shuffled_triangles_come_back_by_their_shapes() {
    for seed in 1..4 {
        for cage in [cube(), hills(9), rough_torus(seed)] {
            assert_eq!(share_recovered(&cage, shuffled(cage.mesh(), seed)), 1.0);
        }
    }
}

#[test]
fn true_triangles_are_left_alone() {
    let at = |i: u32, j: u32| i * 13 + j;
    let point = |k: u32| {
        DVec3::new(
            f64::from(k / 13) - 0.5 * f64::from(k % 13),
            0.866 * f64::from(k % 13),
            0.0,
        )
    };
    let cells = (0..144).map(|k| (k / 12, k % 12));
    let pair = |(i, j)| {
        [
            [at(i, j), at(i + 1, j), at(i + 1, j + 1)],
            [at(i, j), at(i + 1, j + 1), at(i, j + 1)],
        ]
    };
    let equilateral = Mesh::new((0..169).map(point).collect(), cells.flat_map(pair)).unwrap();
    for mesh in [
        shuffled(&equilateral, 1),
        tetrahedron().into_mesh(),
        bipyramid(4).into_mesh(),
    ] {
        assert_eq!(recovered(mesh.clone()).mesh(), &mesh);
    }
}

#[test]
fn a_mesh_that_still_has_its_polygons_is_left_alone() {
    let cage = super::models::mixed_torus(3);
    assert_eq!(recovered(cage.mesh().clone()).mesh(), cage.mesh());
}

#[test]
fn no_seam_border_hard_edge_or_control_is_joined_across() {
    let whole = hills(5).mesh().triangulated();
    let (count, diagonal) = (whole.face_count(), [0, 2].map(|i| whole.face(FaceId(0))[i]));
    // A value for each vertex, and others in the first triangle alone.
    fn apart<T: Copy>(mesh: &Mesh, value: impl Fn(DVec3) -> T, other: T) -> Option<Attribute<T>> {
        let values = Vec::from_iter(mesh.positions().iter().map(|&p| value(p)).chain([other]));
        let mut indices = Vec::from_iter(mesh.corners().iter().map(|v| v.0));
        indices[0] = values.len() as u32 - 1;
        Some(Attribute::PerCorner { values, indices })
    }
    for kind in 0..6 {
        let mut mesh = whole.clone();
        let normal = |p: DVec3| (0.1 * p.as_vec3() + Vec3::Z).normalize();
        let of_faces = Vec::from_iter((0..count).map(|face| u32::from(face == 0)));
        match kind {
            0 => mesh.set_uvs(apart(&whole, |p| p.as_vec3().truncate(), Vec2::splat(9.0))),
            1 => mesh.set_colors(apart(&whole, |_| Vec4::ONE, Vec4::W)),
            2 => mesh.set_normals(apart(&whole, normal, Vec3::X)),
            3 => mesh.set_materials(vec![Material::default(); 2], of_faces),
            _ => Ok(()),
        }
        .unwrap();
        let mut model = MeshModel::surface(mesh.into());
        match kind {
            4 => (model
                .lattice
                .edit_edge(diagonal[0], diagonal[1], |e| e.weight = 0.5))
            .unwrap(),
            5 => model.features.edges.push(diagonal),
            _ => {}
        }
        let joined = model.with_quads(Watch::NONE).unwrap().lattice.into_mesh();
        let sides = Vec::from_iter(joined.faces().map(<[_]>::len));
        assert_eq!(sides[0], 3, "{kind}");
        assert!(joined.face_count() <= count / 2 + 1, "{kind}: {sides:?}");
    }
}

#[test]
fn attributes_materials_and_painted_faces_follow_their_corners() {
    let mut cage = rough_torus(2).into_mesh();
    let (mut random, corners) = (Random(5), cage.corners().len());
    let indices = Vec::from_iter(0..corners as u32);
    let values = Vec::from_iter((0..corners).map(|_| random.vector().as_vec3().truncate()));
    cage.set_uvs(Some(Attribute::PerCorner { values, indices }))
        .unwrap();
    let colors = cage
        .positions()
        .iter()
        .map(|p| p.as_vec3().abs().fract().extend(1.0));
    cage.set_colors(Some(Attribute::PerVertex(colors.collect())))
        .unwrap();
    let of_faces = Vec::from_iter((0..cage.face_count() as u32).map(|face| face % 3));
    cage.set_materials(vec![Material::default(); 3], of_faces)
        .unwrap();
    let mut model = MeshModel::surface(cage.triangulated().into());
    model.features.faces = vec![FaceId(10), FaceId(11)];
    let joined = model.with_quads(Watch::NONE).unwrap();
    assert_eq!(joined.lattice.mesh(), &cage);
    assert_eq!(joined.features.faces, [FaceId(5)]);
}

#[test]
fn faulty_faces_stay_as_the_repairs_know_them() {
    let cage = hills(5);
    let mut faces = faces_of(&cage.mesh().triangulated().into());
    faces.extend([faces[4].clone(), vec![0, 0, 1]]);
    let mesh = Mesh::new(cage.mesh().positions().to_vec(), faces).unwrap();
    let joined = recovered(mesh);
    assert_eq!(joined.mesh().face_count(), cage.mesh().face_count() + 3);
    assert_eq!(super::checks::topology(&tessellate(&joined, 2)).1, 1);
}

#[test]
fn it_can_be_cancelled() {
    let model = MeshModel::surface(shuffled(hills(9).mesh(), 1).into());
    let outcome = model.with_quads(Watch::new(&|_| std::ops::ControlFlow::Break(())));
    assert!(matches!(outcome, Err(Error::Cancelled)));
}

#[test]
fn commands_take_the_flag_and_hint_at_it_only_when_they_round_without_it() {
    let (folder, cage) = (tempfile::tempdir().unwrap(), rough_torus(1));
    for name in ["cage.obj", "cage.glb"] {
        io::write(folder.path().join(name), &cage).unwrap();
    }
    let said = |line: &str| {
        let output = marume(folder.path(), line.split(' '));
        assert!(output.status.success(), "{line}");
        String::from_utf8(output.stderr).unwrap()
    };
    let line = "tessellate cage.glb -o out.ply --div 2";
    assert_says(
        &folder,
        line,
        0,
        "hint: cage.glb: its triangles look like split quads",
    );
    assert_eq!(run(&folder, line)["patches"], 6 * 240);
    assert_eq!(
        run(&folder, &format!("{line} --recover-quads"))["patches"],
        240
    );
    assert!(said("publish cage.glb -o out.html").contains("--recover-quads"));
    for quiet in [
        "info cage.glb",
        "convert cage.glb -o out.obj",
        "tessellate cage.obj -o out.ply --div 2",
        "publish cage.glb -o out.html --recover-quads",
    ] {
        assert!(!said(quiet).contains("hint"), "{quiet}");
    }
    assert_eq!(run(&folder, "info cage.glb --recover-quads")["faces"], 240);
    let found = run(
        &folder,
        "compare cage.obj cage.glb --surface --recover-quads --samples 2000",
    );
    assert!(found["max"].as_f64().unwrap() < 1e-3, "{found}");
    assert!(
        said("compare cage.obj cage.glb --recover-quads --samples 10")
            .contains("neither model is rounded")
    );

    // A page or a copy must not be made from the bytes of the triangles.
    run(&folder, "convert cage.glb -o cut.mrl");
    run(&folder, "convert cut.mrl -o whole.mrl --recover-quads");
    assert_eq!(run(&folder, "info whole.mrl")["faces"], 240);
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn spot_as_blender_exports_it_has_its_subdivision_surface_again() {
    let mut cage = read("cages/spot_control_mesh.obj");
    cage.set_scheme(Scheme::CatmullClark);
    for flat in [false, true] {
        let mut joined = recovered(as_blender_exports(cage.mesh(), flat));
        assert_eq!(cycles(&joined), cycles(&cage));
        joined.set_scheme(Scheme::CatmullClark);
        assert!(distance_between(&tessellate(&cage, 8), &tessellate(&joined, 8)) < 0.01);
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn real_cages_come_back_in_order_and_shuffled() {
    for (name, in_order, in_any_order) in [
        ("bigguy", 0.995, 0.96),
        ("car", 1.0, 0.97),
        ("suzanne", 1.0, 0.9),
        ("rook", 1.0, 0.9),
    ] {
        let cage = read(&format!("cages/{name}.obj"));
        assert!(
            share_recovered(&cage, cage.mesh().triangulated()) >= in_order,
            "{name}"
        );
        assert!(
            share_recovered(&cage, shuffled(cage.mesh(), 7)) >= in_any_order,
            "{name}"
        );
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn a_character_keeps_its_vertices_and_its_rig() {
    let scene = load(corpus("assets/rigs/CesiumMan.glb")).unwrap();
    let given = scene.objects[0].as_mesh().unwrap();
    let joined = given.with_quads(Watch::NONE).unwrap();
    let mesh = joined.lattice.mesh();
    assert!(mesh.faces().all(|face: &[VertexId]| face.len() == 4));
    assert_eq!(mesh.positions(), given.lattice.mesh().positions());
    assert!(joined.motion.deforms() && joined.motion == given.motion);
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn exports_seem_to_have_losses_and_cages_and_scans_none() {
    let losses = |name: &str| {
        let losses = load(corpus(name)).unwrap().objects[0]
            .as_mesh()
            .unwrap()
            .losses();
        (losses.quads, losses.hard_edges)
    };
    assert_eq!(losses("assets/rigs/Knight.glb"), (true, true));
    assert_eq!(losses("assets/rigs/CesiumMan.glb"), (true, false));
    assert!(losses("assets/scans/tray.stl").1);
    let scans = ["max-planck.obj", "skull.obj"].map(|n| format!("meshes/{n}"));
    for name in super::corpus::obj_files("cages").into_iter().chain(scans) {
        assert_eq!(losses(&name), (false, false), "{name}");
    }
}
