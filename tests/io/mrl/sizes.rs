//! `.mrl` files are small. `benches/peers/mrl` sets them beside Draco's.

use marume::glam::DVec3;
use marume::io::Model;
use marume::lattice::{Lattice, shapes};
use marume::mesh::Mesh;

use super::models::moved;
use super::round_trip::{assert_identical, decode, encode};
use crate::support::{Random, corpus, marume_json};

fn bytes_at_12_bits(mesh: Mesh) -> usize {
    encode(&Lattice::new(mesh).into(), Some(12), false).len()
}

#[test]
fn a_smooth_regular_lattice_takes_under_a_quarter_of_its_grid_bits() {
    // Sheared, so that no mirror helps.
    let torus = shapes::torus(64, 32).unwrap().into_mesh();
    let bytes = bytes_at_12_bits(moved(&torus, |p| p + DVec3::new(p.y, p.z, p.x) / 5.0));
    assert!(8 * bytes < 64 * 32 * 36 / 4, "{bytes}");
}

#[test]
fn a_mirrored_half_is_nearly_free() {
    let torus = shapes::torus(40, 20).unwrap().into_mesh();
    let rough = |key: fn(f64) -> f64| {
        bytes_at_12_bits(moved(&torus, |p| {
            let seed = (DVec3::new(key(p.x), p.y, p.z) * 1e4)
                .round()
                .dot(DVec3::new(1.0, 1e5, 1e10));
            let noise = Random(seed as i64 as u64).vector();
            p + 0.02 * noise * DVec3::new(p.x, 1.0, 1.0)
        }))
    };
    let (mirrored, uneven) = (rough(f64::abs), rough(|x| x));
    assert!(10 * mirrored < 6 * uneven, "{mirrored} against {uneven}");
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn cages_take_under_a_hundredth_of_their_four_division_vrml() {
    let folder = tempfile::tempdir().unwrap();
    for name in [
        "spot_control_mesh",
        "blub_control_mesh",
        "suzanne",
        "bigguy",
        "car",
        "rook",
    ] {
        let cage = corpus(&format!("cages/{name}.obj"));
        let cage = cage.to_str().unwrap();
        let report = marume_json(
            folder.path(),
            &["convert", cage, "-o", "a.mrl", "--bits", "12"],
        );
        marume_json(
            folder.path(),
            &["tessellate", cage, "-o", "a.wrl", "--div", "4"],
        );
        let vrml = std::fs::metadata(folder.path().join("a.wrl"))
            .unwrap()
            .len();
        assert!(
            100 * report["bytes"].as_u64().unwrap() < vrml,
            "{name}: {report} against {vrml}"
        );
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn real_files_come_back_bit_for_bit() {
    for name in [
        "cages/imrod.obj",
        "meshes/beetle.obj",
        "meshes/footbones.ply",
        "formats/obj/spider.obj",
        "formats/obj/box_longline.obj",
        "formats/ply/points_bin.ply",
        "formats/gltf/Duck.glb",
    ] {
        let model: Model = marume::io::read(corpus(name)).unwrap();
        assert_identical(&model, &decode(&encode(&model, None, false)).unwrap());
    }
}
