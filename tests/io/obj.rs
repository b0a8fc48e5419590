//! OBJ and MTL as exporters write them, and the text decoder that all formats share.

use marume::glam::{Vec2, Vec3, Vec4};
use marume::io;
use marume::mesh::VertexId;

use super::samples::{creased, prism};
use super::{assert_refused, assert_warned, at_corners, faces, mesh, model};

const POINTS: &str = "v 0 0 0\nv 1.5 0 0\nv 1.5 1 0\nv 0 1 0\n";

#[test]
fn any_encoding_and_line_ending_gives_the_same_mesh() {
    let text = format!("# caf\u{e9} \\\n{POINTS}g \u{e9}\nf 1 2 \\\n 3 4 # one quad");
    let expected = mesh("a.obj", &text);
    assert_eq!(
        (faces(&expected), expected.area()),
        (vec![vec![0, 1, 2, 3]], 1.5)
    );
    for text in [
        text.clone(),
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        text.replace(' ', "\t"),
    ] {
        for text in [format!("\u{feff}{text}"), text] {
            let units = || text.encode_utf16();
            let encodings: [Vec<u8>; 5] = [
                text.clone().into(),
                units().flat_map(u16::to_le_bytes).collect(),
                units().flat_map(u16::to_be_bytes).collect(),
                text.chars()
                    .flat_map(|c| u32::from(c).to_le_bytes())
                    .collect(),
                units().filter_map(|unit| u8::try_from(unit).ok()).collect(),
            ];
            encodings
                .iter()
                .for_each(|bytes| assert_eq!(mesh("a.OBJ", bytes), expected));
        }
    }
}

#[test]
fn decimal_commas_are_read_unless_they_are_ambiguous() {
    let read = model("a.obj", POINTS.replace('.', ","));
    assert_eq!(read.lattice.mesh(), &mesh("a.obj", POINTS));
    assert_warned(&read.warnings, "decimal commas");
    assert_refused(
        "a.obj",
        "v 0.5 0 0\nv 1,500 0 0\nv 0 1 0\nf 1 2 3\n",
        &["line 2", "decimal comma"],
    );
    assert_refused("a.obj", "v 1,2,3\n", &["line 1", "comma"]);
}

#[test]
fn indices_count_backwards_and_values_may_be_missing() {
    let text = format!(
        "{POINTS}vt 0.5\nvn 0 2 0\nvn -1.#IND00 nan nan\nf -4/-1/1 -3/1/1 -2/1/2\nf 1 2\nf 1 3 4\n"
    );
    let read = model("a.obj", text);
    let mesh = read.lattice.mesh();
    assert_eq!(faces(mesh), [[0, 1, 2], [0, 2, 3]]);
    assert_eq!(
        at_corners(mesh, mesh.uvs()),
        [[Vec2::X / 2.0; 3], [Vec2::ZERO; 3]].concat()
    );
    assert_eq!(
        at_corners(mesh, mesh.normals()),
        [&[Vec3::Y; 2][..], &[Vec3::Z; 4]].concat()
    );
    assert_warned(&read.warnings, "fewer than three corners: 1");
}

#[test]
fn colours_may_run_to_255() {
    let mesh = mesh(
        "a.obj",
        "v 0 0 0 255 51 0\nv 1 0 0 1\nv 0 1 0 0 0 0\nf 1 2 3",
    );
    assert_eq!(
        at_corners(&mesh, mesh.colors()),
        [Vec4::new(1.0, 0.2, 0.0, 1.0), Vec4::ONE, Vec4::W]
    );
}

#[test]
fn faults_name_their_line() {
    for (line, cause) in [
        ("f 1 2 5", "vertex 5, but there are only 4"),
        ("f 0 1 2", "counted from 1"),
        ("f -5 1 2", "`-5`"),
        ("f 1 2 99999999999999999999999", "vertex"),
        ("f 1 2 3x", "`3x`"),
        ("v 1 2", "the end of the line"),
        ("v 1 nan 2", "finite"),
        ("v 1 2 -1.#IND00", "finite"),
        ("v 1 1e999 2", "finite"),
        ("t crease 2/1/0 0 4 1", "only 4 vertices"),
        ("t crease 4000000000/1/0 0 1", "the end of the line"),
        ("t vertexweight 1/1/0 0 2", "between 0 and 1"),
    ] {
        for ending in ["\n", "\r\n", "\r"] {
            let text = format!("{POINTS}{line}\nf 1 2 4\n").replace('\n', ending);
            assert_eq!(
                super::forgiven("a.obj", text, &["line 5", cause]).face_count(),
                1
            );
            if line.starts_with('f') && !line.starts_with("f 0") {
                let text = format!("{POINTS}{line}\n").replace('\n', ending);
                assert_refused("a.obj", text, &["line 5", cause]);
            }
        }
    }
    assert_refused(
        "a.obj",
        format!("{POINTS}t marume 1/0/0 2\n"),
        &["line 5", "version 1"],
    );
}

#[test]
fn version_1_of_the_tags_is_read_for_ever() {
    assert_eq!(
        model("a.obj", include_str!("files/tags-v1.obj")).lattice,
        creased(prism())
    );
}

#[test]
fn a_crease_tag_lists_pairs() {
    let lattice = model(
        "a.obj",
        format!("{POINTS}f 1 2 3 4\nt crease 4/2/0 0 1 3 2 1.5 99\n"),
    )
    .lattice;
    let sharpness = |a, b| lattice.edge(VertexId(a), VertexId(b)).sharpness;
    assert_eq!(
        [sharpness(1, 0), sharpness(1, 3), sharpness(2, 3)],
        [1.5, 0.0, 10.0]
    );
}

#[test]
fn libraries_and_images_are_found_despite_their_spelling() {
    let folder = tempfile::tempdir().unwrap();
    let write =
        |name: &str, content: &[u8]| std::fs::write(folder.path().join(name), content).unwrap();
    write("\u{8d64} wall.jpg", include_bytes!("files/orange.jpg"));
    // The first name is in Shift JIS.
    let library = b"newmtl a b\nKd 0 0 0\nmap_Kd -bm 1 -clamp on C:\\art\\\x90\xd4 Wall.JPG\n\
        newmtl glass\nKd 0.5 0.25 1\nTr 0.75\nNs 250\nmap_Kd https://example.invalid/a.png\n";
    write("my parts.mtl", library);
    write(
        "a.obj",
        format!("mtllib My Parts.MTL\n{POINTS}usemtl a b\nf 1 2 3\nusemtl glass\nf 1 3 4")
            .as_bytes(),
    );
    let read = io::read(folder.path().join("a.obj")).unwrap();
    let [wall, glass] = read.lattice.mesh().materials() else {
        panic!("{read:?}")
    };
    let texture = wall.texture.as_ref().unwrap();
    assert_eq!((texture.size(), wall.color), ([8, 4], Vec4::ONE));
    assert!(
        texture.pixels()[0]
            .iter()
            .zip([255, 128, 0, 255])
            .all(|(a, b)| a.abs_diff(b) < 4)
    );
    assert_eq!(
        (glass.color, glass.roughness),
        (Vec4::new(0.5, 0.25, 1.0, 0.25), 0.5)
    );
    assert_warned(&read.warnings, "nothing is fetched");
}

#[test]
fn seams_are_welded_but_a_touch_is_not() {
    let first = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";
    let seam = model(
        "a.obj",
        format!("{first}v -0 1 0\nv 1 0 0\nv 1 1 0\nf 4 5 6"),
    );
    assert_eq!(faces(seam.lattice.mesh()), [[0, 1, 2], [2, 1, 3]]);
    assert_warned(&seam.warnings, "6 vertices were welded into 4");
    assert_eq!(
        mesh(
            "a.obj",
            format!("{first}v 2 1 0\nv 1 0 0\nv 2 0 0\nf 4 5 6")
        )
        .positions()
        .len(),
        6
    );
}
