//! What each format keeps, and that it says what it does not.

use marume::glam::{DVec3, Vec4, dvec3};
use marume::io;
use marume::lattice::Lattice;
use marume::mesh::{Attribute, Mesh};

use super::samples::{EXTENSIONS, creased, dressed, painted, prism, weighted};
use super::{assert_near, assert_warned, at_corners, corner_positions};
use crate::support::enclosed;

/// The lattice as read back, and the warnings of writing it.
fn through(extension: &str, lattice: impl Into<Lattice>) -> (Lattice, Vec<String>) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder
        .path()
        .join(format!("my model's.{}", extension.to_uppercase()));
    let warnings = io::write(&path, &lattice.into()).unwrap();
    let model = io::read(&path).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(model.warnings, [""; 0], "{extension}");
    (model.lattice, warnings)
}

fn cuts_polygons(extension: &str) -> bool {
    ["stl", "3mf", "gltf", "glb"].contains(&extension)
}

#[test]
fn every_format_keeps_a_closed_concave_solid() {
    for extension in EXTENSIONS {
        let (lattice, warnings) = through(extension, prism());
        let mesh = lattice.mesh();
        assert_near(mesh.area(), 14.0, 1e-12);
        assert_near(enclosed(mesh), 3.0, 1e-12);
        assert_eq!(
            (mesh.positions().len(), mesh.census().boundary_edges),
            (12, 0)
        );
        if cuts_polygons(extension) {
            assert_warned(&warnings, "polygons");
        } else {
            assert!(
                mesh.faces().eq(prism().faces()) && warnings.is_empty(),
                "{extension}"
            );
            assert_eq!(mesh.positions(), prism().positions());
        }
    }
}

#[test]
fn attributes_are_kept_or_named() {
    for extension in EXTENSIONS {
        let before = if cuts_polygons(extension) || extension == "ply" {
            painted().triangulated()
        } else {
            painted()
        };
        let (after, warnings) = through(extension, painted());
        let after = after.mesh();
        assert_eq!(corner_positions(after), corner_positions(&before));
        let values = |m: &Mesh| {
            [
                at_corners(m, m.normals())
                    .iter()
                    .map(|n| n.extend(0.0))
                    .collect(),
                at_corners(m, m.uvs())
                    .iter()
                    .map(|uv| uv.extend(0.0).extend(0.0))
                    .collect(),
                at_corners(m, m.colors()),
            ]
        };
        let lacking = [
            &["stl", "off", "3mf", "xml"][..],
            &["stl", "off", "3mf"],
            &["stl", "xml"],
        ];
        for (k, name) in ["normals", "texture coordinates", "colours"]
            .into_iter()
            .enumerate()
        {
            let (expected, found): (&Vec<Vec4>, _) = (&values(&before)[k], &values(after)[k]);
            if lacking[k].contains(&extension) {
                assert_warned(&warnings, name);
            } else {
                assert_eq!(found.len(), expected.len(), "{name} in {extension}");
                assert!(
                    found
                        .iter()
                        .zip(expected)
                        .all(|(a, b)| a.abs_diff_eq(*b, 1e-6)),
                    "{name} in {extension}"
                );
            }
        }
    }
}

#[test]
fn face_colours_stay_on_their_faces() {
    let mut mesh = prism();
    let values = vec![Vec4::new(1.0, 0.0, 0.2, 1.0), Vec4::W];
    let indices = (0..36).map(|corner| u32::from(corner >= 6)).collect();
    mesh.set_colors(Some(Attribute::PerCorner { values, indices }))
        .unwrap();
    for extension in ["ply", "off", "wrl", "x3d"] {
        let after = through(extension, mesh.clone()).0.into_mesh();
        assert_eq!(
            at_corners(&after, after.colors()),
            at_corners(&mesh, mesh.colors())
        );
    }
    assert_warned(&through("obj", mesh).1, "colours that differ");
}

#[test]
fn materials_and_textures_are_kept_or_named() {
    let mut mesh = dressed(painted());
    mesh.set_colors(None).unwrap();
    for extension in EXTENSIONS {
        let (after, warnings) = through(extension, mesh.clone());
        let (after, expected) = (after.mesh(), mesh.materials());
        if ["stl", "off", "ply", "3mf"].contains(&extension) {
            assert_warned(&warnings, "materials");
            assert!(
                ["stl", "off"].contains(&extension)
                    || after.materials()[0].texture == expected[0].texture
            );
            continue;
        }
        assert_eq!(
            (after.materials().len(), after.positions().len()),
            (2, 12),
            "{extension}"
        );
        for (found, expected) in after.materials().iter().zip(expected) {
            assert_eq!(
                (&found.name, &found.texture),
                (&expected.name, &expected.texture)
            );
            assert!(found.color.abs_diff_eq(expected.color, 1e-6), "{extension}");
            assert_near(found.roughness.into(), expected.roughness.into(), 1e-6);
        }
        let before = if cuts_polygons(extension) {
            mesh.triangulated()
        } else {
            mesh.clone()
        };
        assert_eq!(after.face_materials(), before.face_materials());
    }
}

#[test]
fn names_of_materials_stay_names() {
    let mut mesh = dressed(prism());
    let mut materials = mesh.materials().to_vec();
    for name in ["USE", "a' b\" } <c>\nf 1 2 3 # \\", "1", "field", ""] {
        materials
            .iter_mut()
            .for_each(|material| material.name = name.into());
        mesh.set_materials(materials.clone(), mesh.face_materials().to_vec())
            .unwrap();
        for extension in ["obj", "glb", "wrl", "x3d", "xml"] {
            let after = through(extension, mesh.clone()).0.into_mesh();
            assert_eq!(after.materials().len(), 2, "{name} in {extension}");
            assert_near(after.area(), 14.0, 1e-12);
        }
    }
}

#[test]
fn controls_are_kept_or_named() {
    let (all, of_xvl) = (creased(prism()), weighted(prism()));
    assert_eq!(through("obj", all.clone()), (all.clone(), Vec::new()));
    for extension in &EXTENSIONS[1..] {
        let (after, warnings) = through(extension, all.clone());
        assert_warned(&warnings, "creases; the scheme");
        if ["wrl", "x3d", "x3dv", "xvl", "xml"].contains(extension) {
            assert!(
                after.shaped_edges().eq(of_xvl.shaped_edges()),
                "{extension}"
            );
            assert!(
                after.shaped_vertices().eq(of_xvl.shaped_vertices()),
                "{extension}"
            );
            assert_eq!(after.mesh().positions(), prism().positions());
        } else {
            assert_warned(&warnings, "weights; rounding vectors");
        }
    }
}

fn moved(map: impl Fn(DVec3) -> DVec3) -> Mesh {
    let mut mesh = prism();
    mesh.set_positions(mesh.positions().iter().map(|&p| map(p)).collect())
        .unwrap();
    mesh
}

#[test]
fn a_small_model_far_away_keeps_its_digits() {
    // The second is exact in f32, whose shortest digits would not be.
    for mesh in [
        moved(|p| p / 3.0 + dvec3(5e5, 4e6, -1e-9)),
        moved(|p| p / 8.0 + 5e5),
    ] {
        for extension in EXTENSIONS
            .into_iter()
            .filter(|&extension| extension != "stl")
        {
            let after = through(extension, mesh.clone()).0.into_mesh();
            let allowed = if cuts_polygons(extension) { 1e-7 } else { 0.0 };
            assert!(
                after
                    .positions()
                    .iter()
                    .zip(mesh.positions())
                    .all(|(a, b)| a.distance(*b) <= allowed),
                "{extension}"
            );
        }
    }
    assert_warned(&through("stl", moved(|p| p / 3.0 + 5e5)).1, "move vertices");
}

#[test]
fn single_precision_stays_short() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mesh) = (
        folder.path().join("a.obj"),
        moved(|p| (p.as_vec3() / 10.0).into()),
    );
    io::write(&path, &mesh.into()).unwrap();
    assert!(
        std::fs::read_to_string(path)
            .unwrap()
            .contains("\nv 0.2 0.1 0\n")
    );
}

#[test]
fn pieces_that_touch_stay_apart() {
    let positions = vec![
        DVec3::ZERO,
        DVec3::X,
        DVec3::Y,
        DVec3::Y,
        DVec3::X,
        DVec3::ONE,
    ];
    let mesh = Mesh::new(positions, [[0, 1, 2], [3, 4, 5]]).unwrap();
    for extension in EXTENSIONS {
        let parts = through(extension, mesh.clone())
            .0
            .mesh()
            .census()
            .components;
        assert_eq!(parts, if extension == "stl" { 1 } else { 2 }, "{extension}");
    }
}

#[test]
fn a_face_may_have_hundreds_of_sides() {
    let circle = (0..300).map(|k| marume::glam::DVec2::from_angle(f64::from(k) / 50.0).extend(0.0));
    let mesh = Mesh::new(circle.collect(), std::iter::once(0..300)).unwrap();
    for extension in ["obj", "ply", "off"] {
        assert_eq!(through(extension, mesh.clone()).0.mesh(), &mesh);
    }
}

#[test]
fn binary_ply_keeps_what_text_does() {
    let mesh = painted().triangulated();
    let after = through("ply", mesh.clone()).0.into_mesh();
    assert_eq!(corner_positions(&after), corner_positions(&mesh));
    assert_eq!(
        (after.normals(), after.colors()),
        (mesh.normals(), mesh.colors())
    );
    assert_eq!(
        at_corners(&after, after.uvs()),
        at_corners(&mesh, mesh.uvs())
    );
}
