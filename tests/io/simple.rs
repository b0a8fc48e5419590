//! PLY, STL and OFF, and how a file's format is told.

use std::io::Write;

use marume::glam::{Vec2, Vec3, Vec4};

use super::{assert_refused, assert_warned, at_corners, faces, forgiven, mesh, model};

const STRIPS: &str = include_str!("files/strips.ply");
const TWO: &str = include_str!("files/two.stl");

#[test]
fn strips_alternate_and_unknown_data_is_named() {
    let read = model("a.ply", STRIPS);
    let mesh = read.lattice.mesh();
    assert_eq!(faces(mesh), [[0, 1, 2], [2, 1, 3], [2, 3, 4]]);
    assert_eq!(
        mesh.colors().unwrap().values()[3],
        Vec4::new(0.2, 0.2, 0.2, 1.0)
    );
    assert_warned(&read.warnings, "`edge.ends`, `vertex.quality`");
}

#[test]
fn binary_ply_of_either_order_starts_after_any_line_ending() {
    for ending in ["\n", "\r\n", "\r"] {
        for order in ["big", "little"] {
            let header = format!(
                "ply\nformat binary_{order}_endian 1.0\nelement vertex 3\nproperty short x\nproperty short y\n\
                 property short z\nelement face 1\nproperty list ushort short vertex_index\nend_header\n"
            );
            // In either order the data starts with the byte of a line feed.
            let numbers = [0x0a0a, 0, 0, 0, -2, 0, 0, 0, 1, 3, 2, 1, 0];
            let body = numbers.map(if order == "big" {
                i16::to_be_bytes
            } else {
                i16::to_le_bytes
            });
            let mesh = mesh(
                "a.ply",
                [header.replace('\n', ending).as_bytes(), body.as_flattened()].concat(),
            );
            assert_eq!(
                (mesh.positions()[0].x, mesh.positions()[1].y),
                (2570.0, -2.0)
            );
            assert_eq!(faces(&mesh), [[2, 1, 0]]);
        }
    }
}

#[test]
fn counts_are_checked_against_the_size_of_the_file() {
    let huge = STRIPS.replace("vertex 5", "vertex 4000000000");
    assert_refused("a.ply", &huge, &["too short", "4000000000"]);
    assert_refused(
        "a.ply",
        huge.replace("ascii", "binary_big_endian"),
        &["byte", "too short"],
    );
    forgiven(
        "a.ply",
        STRIPS.replace("9 0 1", "2000000000 0 1"),
        &["end of the line"],
    );
    assert_refused(
        "a.off",
        "OFF\n4000000000 1 0\n0 0 0\n",
        &["line 2", "too short"],
    );
    assert_refused(
        "a.stl",
        [&[0; 80][..], &[255; 60]].concat(),
        &["4294967295 triangles", "room for 1"],
    );
}

#[test]
fn wrong_values_are_named_where_they_stand() {
    forgiven(
        "a.ply",
        STRIPS.replace("2 3 4\n", "2 3 5\n"),
        &["line 22", "vertex 5"],
    );
    forgiven(
        "a.ply",
        STRIPS.replace("0 1 0 0 0 255", "0 1 0 0 255"),
        &["line 19", "end of the line"],
    );
    forgiven(
        "a.ply",
        STRIPS.replace("0.5 2", "nan 2"),
        &["line 21", "not finite"],
    );
    assert_refused(
        "a.off",
        "OFF 3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 3\n",
        &["line 5", "vertex 3"],
    );
    forgiven(
        "a.stl",
        TWO.replace("vertex 0 1 0", "vertex 0 1"),
        &["line 6", "a number"],
    );
}

#[test]
fn text_stl_is_welded_across_solids() {
    for text in [TWO.to_owned(), TWO.replace('.', ",")] {
        let mesh = mesh("a.stl", text);
        assert_eq!(
            (faces(&mesh), mesh.area()),
            (vec![vec![0, 1, 2], vec![2, 1, 3]], 1.5)
        );
    }
}

fn binary_stl(header: &[u8], count: u32, spare: u16, trailer: &[u8]) -> Vec<u8> {
    let numbers = [0., 0., 1., 0., 0., 0., 2., 0., 0., 0., 3., 0.].map(f32::to_le_bytes);
    let padding = vec![b' '; 80 - header.len()];
    [
        header,
        &padding,
        &count.to_le_bytes(),
        numbers.as_flattened(),
        &spare.to_le_bytes(),
        trailer,
    ]
    .concat()
}

#[test]
fn binary_stl_may_start_with_solid_and_have_a_trailer() {
    for (count, trailer) in [(1, &b""[..]), (1, b"\n"), (1, b"endsolid a"), (0, b"")] {
        assert_eq!(
            mesh("a.stl", binary_stl(b"solid a\nfacet", count, 0, trailer)).area(),
            3.0
        );
    }
}

#[test]
fn stl_colours_follow_either_convention() {
    let color = |header, spare| {
        mesh("a.stl", binary_stl(header, 1, spare, b""))
            .colors()
            .map(|c| c.values()[0].truncate())
    };
    assert_eq!(color(b"", 0x801f), Some(Vec3::Z));
    assert_eq!(color(b"COLOR=\0\xff\0\xff", 0x001f), Some(Vec3::X));
    assert_eq!(color(b"COLOR=\0\xff\0\xff", 0x8000), Some(Vec3::Y));
    assert_eq!(color(b"", 0x2020), None);
}

#[test]
fn off_vertices_carry_what_the_keyword_says() {
    let vertex = |position| format!("{position} 0 0 1 255 0 51 255 0.25 0.5\n");
    let text = format!(
        "# a remark\nSTCNOFF3 1 0\n{}3 0 1 2",
        ["0 0 0", "1 0 0", "0 1 0"].map(vertex).concat()
    );
    let mesh = mesh("a.off", text);
    assert_eq!(at_corners(&mesh, mesh.normals()), [Vec3::Z; 3]);
    assert_eq!(
        at_corners(&mesh, mesh.colors()),
        [Vec4::new(1.0, 0.0, 0.2, 1.0); 3]
    );
    assert_eq!(at_corners(&mesh, mesh.uvs()), [Vec2::new(0.25, 0.5); 3]);
}

#[test]
fn content_wins_over_the_name_even_when_gzipped() {
    let samples = [
        STRIPS,
        TWO,
        include_str!("files/protos.wrl"),
        include_str!("files/protos.x3d"),
    ];
    for (content, own) in samples
        .into_iter()
        .zip(["a.ply", "a.stl", "a.wrl", "a.x3d"])
    {
        let mut packed = flate2::write::GzEncoder::new(Vec::new(), Default::default());
        packed.write_all(content.as_bytes()).unwrap();
        assert_eq!(mesh("a.obj", content), mesh(own, content));
        assert_eq!(
            mesh("download", packed.finish().unwrap()),
            mesh(own, content)
        );
    }
}

#[test]
fn what_is_no_model_is_called_what_it_is() {
    assert_refused("a.obj", "", &["empty"]);
    assert_refused(
        "a.obj",
        "<html>\n<body>Not found",
        &["no geometry", "<html>"],
    );
    assert_refused("a.obj", b"d\x86\x07\0\0\0\0\x01.text", &["binary data"]);
    assert_refused(
        "a.stl",
        "version https://git-lfs.github.com/spec/v1\n",
        &["Git LFS"],
    );
    assert_refused("a.thing", "Hello", &["known format", ".gltf", ".3mf"]);
    assert_refused("a.xvl", b"XV2\x80\0\0\x01", &["published"]);
}

#[test]
fn formats_that_are_not_read_are_named_with_what_to_do() {
    for (name, content, parts) in [
        ("a.FBX", &b"anything"[..], ["FBX is not read", "Blender"]),
        (
            "a.obj",
            b"Kaydara FBX Binary  \0\x1a\0",
            ["FBX is not read", "glTF"],
        ),
        (
            "a.usdz",
            b"PK\x03\x04\x14\0",
            ["USD is not read", "Blender"],
        ),
        ("a", b"#usda 1.0\n", ["USD is not read", "Blender"]),
        ("a.blend", b"\x28\xb5\x2f\xfd", ["Blender's own", "export"]),
        (
            "a.xml",
            b"<?xml version='1.0'?><COLLADA>",
            ["COLLADA", "MeshLab"],
        ),
        ("a.3ds", b"MM\x10\0\0\0", ["3DS", "MeshLab"]),
        (
            "a.stp",
            b"ISO-10303-21;",
            ["STEP is not read", "only written"],
        ),
        ("a.ifc", b"ISO-10303-21;", ["IFC", "FreeCAD"]),
        ("a.laz", b"LASF\0\0", ["point cloud", "meshed first"]),
        ("a.xyz", b"0 0 0\n1 0 0\n", ["point cloud", "meshed first"]),
        ("a.splat", b"\0\0\x80\x3f", ["Gaussian splats", "mesh"]),
        (
            "a.gltf",
            br#"{"accessors":{},"asset":{"version":"1.0"}}"#,
            ["glTF 1 is not read", "convert"],
        ),
        (
            "a.gltf",
            br#"{"meshes":{"box":{}}}"#,
            ["glTF 1 is not read", "convert"],
        ),
        (
            "a.glb",
            b"glTF\x01\0\0\0",
            ["glTF 1 is not read", "convert"],
        ),
        ("a.zip", b"PK\x03\x04\x14\0", ["ZIP archive", "unpack"]),
    ] {
        assert_refused(name, content, &parts);
    }
}

#[test]
fn every_command_that_needs_faces_names_a_point_cloud() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join("a.obj"),
        "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\n",
    )
    .unwrap();
    for line in [
        "fit a.obj -o b.mrl --vertices 100",
        "tessellate a.obj -o b.ply",
        "compare a.obj a.obj",
        "convert a.obj -o b.nrrd",
        "convert a.obj -o b.step",
    ] {
        let output = crate::support::marume(folder.path(), line.split(' '));
        let said = String::from_utf8(output.stderr).unwrap();
        let error = said.lines().find(|line| line.starts_with("error")).unwrap();
        assert!(
            error.contains("point cloud") && error.contains("meshed first"),
            "{line}: {said}"
        );
    }
}
