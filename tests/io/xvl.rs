//! XVL laid out as in the paper's figures 6 and 7.

use marume::glam::{DVec3, Vec2};
use marume::io::{self, DisplayMode};
use marume::mesh::VertexId;

use super::{assert_near, assert_refused, at_corners, model};
use crate::support::enclosed;

const EMBEDDED: &str = include_str!("files/embedded.wrl");
const SHELL: &str = include_str!("files/shell.xml");

#[test]
fn embedded_controls_follow_their_group() {
    let read = model("a.wrl", EMBEDDED);
    assert_eq!(
        (read.display, read.warnings.len()),
        (Some(DisplayMode::Lattice), 0)
    );
    // The box's eight vertices come first, and the group is scaled by 2.
    let edge = read.lattice.edge(VertexId(11), VertexId(9));
    assert_eq!(
        (edge.weight, edge.start, edge.end),
        (0.25, DVec3::Y, DVec3::ZERO)
    );
    assert_eq!(read.lattice.vertex(VertexId(10)).weight, 1.0);
    assert_eq!(
        (
            read.lattice.shaped_edges().len(),
            read.lattice.shaped_vertices().len()
        ),
        (1, 1)
    );
}

#[test]
fn a_shell_has_controls_materials_and_a_mode() {
    let read = model("a.xvl", SHELL);
    let (lattice, mesh) = (&read.lattice, read.lattice.mesh());
    assert_eq!(
        (read.display, mesh.positions().len()),
        (Some(DisplayMode::SurfaceEdges), 4)
    );
    assert_near(enclosed(mesh), 1.0 / 6.0, 1e-12);
    assert_eq!(mesh.face_materials(), [0, 1, 0, 0]);
    assert_eq!(at_corners(mesh, mesh.uvs())[0], Vec2::new(0.5, 1.0));
    let edge = lattice.edge(VertexId(1), VertexId(3));
    assert_eq!(
        (edge.weight, edge.start, edge.end),
        (0.25, DVec3::ZERO, DVec3::Y / 2.0)
    );
    assert_eq!(lattice.edge(VertexId(0), VertexId(1)).start, DVec3::X / 2.0);
    assert_eq!(lattice.vertex(VertexId(2)).weight, 1.0);
}

#[test]
fn the_display_mode_is_written_back() {
    let folder = tempfile::tempdir().unwrap();
    for (content, name, mode) in [
        (EMBEDDED, "a.xml", DisplayMode::Lattice),
        (EMBEDDED, "a.x3d", DisplayMode::Lattice),
        (SHELL, "a.xml", DisplayMode::SurfaceEdges),
        (SHELL, "a.wrl", DisplayMode::Surface),
    ] {
        let path = folder.path().join(name);
        io::write_model(&path, &model("a.xvl", content)).unwrap();
        assert_eq!(io::read(path).unwrap().display, Some(mode));
    }
}

#[test]
fn wrong_controls_are_named() {
    super::forgiven(
        "a.wrl",
        EMBEDDED.replace("[ 3 1 ]", "[ 4 1 ]"),
        &["line 19", "index 4"],
    );
    super::forgiven(
        "a.wrl",
        EMBEDDED.replace("round_val 1", "round_val 2"),
        &["line 20", "between 0 and 1"],
    );
    assert_refused(
        "a.xml",
        SHELL.replace("CS_BEZIER", "NURBS"),
        &["line 2", "display mode"],
    );
    super::forgiven("a.xml", SHELL.replace("4 -1", "4"), &["line 12", "`vec`"]);
}
