//! Rigs and nodes on their way out, played by the reference for glTF.

mod commands;
mod lattice;
mod surface;

use marume::deform::Rig;
use marume::glam::DVec3;
use marume::io::{self, MeshFile};
use marume::mesh::Mesh;

use crate::deform::reference::{deform, worst};
use crate::reference::gltf::Player;

type Moment = Option<(usize, f64)>;

/// Writes glTF, with no warning, and opens it in the reference and in our reader.
#[track_caller]
fn exported(file: &MeshFile) -> (Player, MeshFile) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.gltf");
    assert_eq!(io::write_model(&path, file).unwrap(), [""; 0]);
    (Player::open(&path), io::read(&path).unwrap())
}

fn posed(mesh: &Mesh, rig: &Rig, moment: Moment) -> Vec<DVec3> {
    let mut pose = rig.rest_pose();
    moment.inspect(|&(clip, t)| rig.clips[clip].apply(t, &mut pose).unwrap());
    deform(mesh.positions(), rig, &pose, None)
}

fn triangles(file: &MeshFile, moment: Moment) -> Vec<[DVec3; 3]> {
    let mesh = file.lattice.mesh().triangulated();
    let points = posed(&mesh, &file.rig, moment);
    Vec::from_iter(
        mesh.faces()
            .map(|face| [0, 1, 2].map(|k| points[face[k].index()])),
    )
}

/// Expects the same triangles, wound alike, in any order and from any corner.
#[track_caller]
fn assert_same(found: &[[DVec3; 3]], expected: &[[DVec3; 3]], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (ours, theirs) in [(found, expected), (expected, found)] {
        for &[a, b, c] in ours {
            let turns = [[a, b, c], [b, c, a], [c, a, b]];
            let apart = theirs
                .iter()
                .flat_map(|other| turns.map(|own| worst(&own, other)));
            let least = apart.min_by(f64::total_cmp).unwrap();
            assert!(least <= tolerance, "{least} from {a} {b} {c}");
        }
    }
}
