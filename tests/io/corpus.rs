//! Real files against the figures that other programs computed for them.

use std::collections::HashMap;

use marume::glam::dvec3;
use marume::io;
use marume::mesh::Mesh;

use super::{assert_bounds, corner_positions};
use crate::support::corpus;

fn read(name: &str) -> Mesh {
    io::read(corpus(name))
        .unwrap_or_else(|error| panic!("{error}"))
        .lattice
        .into_mesh()
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn every_mesh_agrees_with_the_manifest() {
    let manifest = std::fs::read_to_string(corpus("MANIFEST.tsv")).unwrap();
    let (header, rows) = manifest.split_once('\n').unwrap();
    let (mut checked, mut faults) = (0, Vec::new());
    for row in rows.lines() {
        let row: HashMap<_, _> = header.split('\t').zip(row.split('\t')).collect();
        let path = row["path"];
        if io::check_output(path).is_err() {
            continue;
        }
        let mesh = read(path);
        let mut check = |column: &str, found: f64, expected: Option<f64>, share: f64| {
            if let Some(expected) = expected.or(row[column].parse().ok()) {
                checked += 1;
                if (found - expected).abs() > share * expected {
                    faults.push(format!("{path}: {column} is {found}, not {expected}"));
                }
            }
        };
        check("polygon_faces", mesh.face_count() as f64, None, 0.0);
        check(
            "bbox_diagonal",
            mesh.bounds().unwrap().diagonal(),
            None,
            1e-6,
        );
        // The manifest's area is that of fans. Where that matters it also has Newell's, which is
        // right for flat faces and too small for warped ones.
        let newell = row["note"]
            .split_once("Newell polygon area ")
            .map(|(_, rest)| rest.split([';', '"']).next().unwrap().parse().unwrap());
        let is_flat = ["concave_polygon.obj", "wallhole.obj"]
            .iter()
            .any(|name| path.ends_with(name));
        let share = if newell.is_some() && !is_flat {
            3e-3
        } else {
            1e-6
        };
        check("area", mesh.area(), newell.filter(|_| is_flat), share);

        let welded = mesh.welded();
        check(
            "welded_vertices",
            welded.positions().len() as f64 - unused(&welded) as f64,
            None,
            0.0,
        );
        // The manifest counts the edges of fans, less those that collapse.
        if !is_flat && !row["note"].contains("collapse") {
            let census = welded.census();
            check("boundary_edges", census.boundary_edges as f64, None, 0.0);
            check(
                "nonmanifold_edges",
                census.non_manifold_edges as f64,
                None,
                0.0,
            );
            check("components", census.components as f64, None, 0.0);
        }
    }
    assert!(
        faults.is_empty() && checked > 350,
        "{checked} figures: {faults:#?}"
    );
}

fn unused(mesh: &Mesh) -> usize {
    let mut used = vec![false; mesh.positions().len()];
    mesh.corners()
        .iter()
        .for_each(|vertex| used[vertex.index()] = true);
    used.iter().filter(|used| !**used).count()
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn split_files_come_with_their_topology() {
    for (name, boundary_edges, components) in [
        ("meshes/teapot.obj", 160, 3),
        ("formats/off/Wuson.off", 412, 51),
        ("formats/ply/suzanne.ply", 42, 1),
        ("formats/gltf/Duck.glb", 0, 1),
        ("formats/wrl/donut_vrml1.wrl", 0, 1),
    ] {
        let census = read(name).census();
        assert_eq!(
            (census.boundary_edges, census.components),
            (boundary_edges, components),
            "{name}"
        );
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn wuson_is_one_model_in_vrml_and_off() {
    // The two exporters disagree on which way is up and on the order of a face's corners.
    let centres = |mesh: Mesh| {
        corner_positions(&mesh)
            .chunks(3)
            .map(|p| p[0] + p[1] + p[2])
            .collect::<Vec<_>>()
    };
    let (vrml, off) = (read("formats/wrl/Wuson.wrl"), read("formats/off/Wuson.off"));
    assert_eq!(vrml.census(), off.census());
    let (vrml, off) = (centres(vrml), centres(off));
    assert_eq!(vrml.len(), off.len());
    assert!(
        vrml.iter()
            .zip(off)
            .all(|(a, b)| a.abs_diff_eq(dvec3(b.x, b.z, -b.y), 1e-5))
    );
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn scenes_have_the_size_that_their_text_implies() {
    assert_bounds(&read("formats/x3d/units.x3d"), [-1.0; 3], [4.0, 1.0, 1.0]);
    assert_bounds(
        &read("formats/wrl/proto_nested.wrl"),
        [-1.1, -1.0, -6.1],
        [11.1, 1.1, 1.1],
    );
    super::assert_near(
        read("formats/wrl/concave.wrl").area(),
        2.85 * 0.35 + 0.35 * 1.35,
        1e-9,
    );
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn a_cad_export_that_rounding_tore_can_be_closed() {
    let mut options = io::ReadOptions::default();
    options.close_cracks = true;
    let model = io::read_with(corpus("formats/stl/angle_block.STL"), &options).unwrap();
    let census = model.lattice.mesh().census();
    assert_eq!((census.boundary_edges, census.non_manifold_edges), (0, 0));
}
