//! Real cages and scans.

use marume::io;
use marume::lattice::{Lattice, Surface};

use super::checks::{corners, tessellate, topology, worst_kink};
use super::rounding::assert_matches_reference;
use crate::support::{corpus, gpu};

pub fn read(name: &str) -> Lattice {
    io::read(corpus(name)).unwrap().lattice
}

pub fn obj_files(folder: &str) -> Vec<String> {
    let entries = std::fs::read_dir(corpus(folder)).unwrap();
    let names = entries.map(|entry| format!("{folder}/{}", entry.unwrap().file_name().display()));
    let mut names: Vec<_> = names.filter(|name| name.ends_with(".obj")).collect();
    names.sort();
    assert!(!names.is_empty());
    names
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn every_obj_file_rounds_to_a_finite_manifold() {
    for name in ["cages", "meshes", "formats/obj"]
        .into_iter()
        .flat_map(obj_files)
    {
        let lattice = read(&name);
        let mesh = tessellate(
            &lattice,
            if lattice.mesh().face_count() < 8000 {
                4
            } else {
                2
            },
        );
        let (boundary, euler) = topology(&mesh);
        let (inside, outside) = (mesh.bounds().unwrap(), lattice.mesh().bounds().unwrap());
        assert!(
            inside.union(outside).diagonal() < 1.02 * outside.diagonal(),
            "{name}"
        );
        assert!(
            corners(&mesh).all(|(_, n)| (n.length() - 1.0).abs() < 1e-4),
            "{name}"
        );
        if Surface::new(gpu(), &lattice).unwrap().repairs().is_empty() {
            let (census, of) = (lattice.mesh().census(), lattice.mesh());
            assert_eq!(boundary == 0, census.boundary_edges == 0, "{name}");
            let expected = (of.positions().len() + of.face_count()) as i64 - census.edges as i64;
            assert_eq!(euler, expected, "{name}");
        }
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn cages_match_the_reference() {
    for name in [
        "spot_control_mesh",
        "blub_control_mesh",
        "bigguy",
        "suzanne",
        "rook",
    ] {
        assert_matches_reference(name, &read(&format!("cages/{name}.obj")), 4);
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn cages_and_scans_have_no_kink() {
    let scans = ["max-planck", "skull", "cow", "human_man"].map(|n| format!("meshes/{n}.obj"));
    for name in obj_files("cages").into_iter().chain(scans) {
        let kink = worst_kink(&read(&name), 4, |_| true);
        assert!(kink < 0.1, "{name}: {kink}°");
    }
}
