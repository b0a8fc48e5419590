//! A bad number or a slip of syntax costs a face and a warning, and never moves another face.

use base64::Engine;
use marume::glam::{DVec3, Vec3, Vec4};
use marume::io;
use marume::mesh::Mesh;
use serde_json::{Value, json};

use super::{assert_refused, assert_warned, at_corners, corner_positions, forgiven, mesh, model};

/// A tetrahedron, and a fifth face that alone uses the first vertex and comes first.
const POINTS: [&str; 5] = ["7 7 7", "0 0 0", "1 0 0", "0 1 0", "0 0 1"];
const FACES: [[usize; 3]; 5] = [[0, 2, 4], [1, 3, 2], [1, 2, 4], [1, 4, 3], [2, 3, 4]];
const TEXT_FORMATS: [&str; 9] = [
    "obj", "ply", "off", "stl", "wrl", "v1.wrl", "x3d", "xml", "model",
];

/// The model as text, with its first vertex and its first index spelled as given.
fn text(format: &str, point: &str, index: Option<&str>) -> String {
    let points = [&[point], &POINTS[1..]].concat();
    let first = usize::from(format == "obj");
    let mut faces = FACES.map(|face| face.map(|vertex| (vertex + first).to_string()));
    faces[0][0] = index.map_or(faces[0][0].clone(), String::from);
    let vertices =
        |before: &str| String::from_iter(points.iter().map(|p| format!("{before}{p}\n")));
    let lists = |before: &str, after: &str| {
        String::from_iter(
            faces
                .iter()
                .map(|f| format!("{before}{}{after}\n", f.join(" "))),
        )
    };
    let (bare, indexed) = (vertices(""), lists("", " -1"));
    match format {
        "obj" => vertices("v ") + &lists("f ", ""),
        "ply" => format!(
            "ply\nformat ascii 1.0\nelement vertex 5\nproperty float x\nproperty float y\nproperty float z\n\
             element face 5\nproperty list uchar int vertex_indices\nend_header\n{bare}{}",
            lists("3 ", "")
        ),
        "off" => format!("OFF\n5 5 0\n{bare}{}", lists("3 ", "")),
        "stl" => {
            let facet = |face: [usize; 3]| {
                let corners = String::from_iter(face.map(|v| format!("vertex {}\n", points[v])));
                format!("facet normal 0 0 0\nouter loop\n{corners}endloop\nendfacet\n")
            };
            format!(
                "solid a\n{}endsolid a\n",
                String::from_iter(FACES.map(facet))
            )
        }
        "wrl" => format!(
            "#VRML V2.0 utf8\nShape {{ geometry IndexedFaceSet {{ coord Coordinate {{ point [{bare}] }} coordIndex [{indexed}] }} }}"
        ),
        "v1.wrl" => format!(
            "#VRML V1.0 ascii\nSeparator {{ Coordinate3 {{ point [{bare}] }} IndexedFaceSet {{ coordIndex [{indexed}] }} }}"
        ),
        "x3d" => format!(
            "<X3D><Scene><Shape><IndexedFaceSet coordIndex='{indexed}'><Coordinate point='{bare}'/></IndexedFaceSet></Shape></Scene></X3D>"
        ),
        "xml" => format!(
            "<XvlShell><XYZ>{bare}</XYZ><Faces>{}</Faces></XvlShell>",
            lists("<Face ix='", "'/>")
        ),
        _ => {
            let attributes = |names: [&str; 3], values: Vec<&str>| {
                String::from_iter(
                    names
                        .iter()
                        .zip(values)
                        .map(|(name, value)| format!(" {name}='{value}'")),
                )
            };
            let vertices = points.iter().map(|p| {
                format!(
                    "<vertex{}/>",
                    attributes(["x", "y", "z"], p.split(' ').collect())
                )
            });
            let triangles = faces.iter().map(|f| {
                format!(
                    "<triangle{}/>",
                    attributes(["v1", "v2", "v3"], f.iter().map(|s| &**s).collect())
                )
            });
            format!(
                "<model><resources><object id='1'><mesh><vertices>{}</vertices><triangles>{}</triangles></mesh></object></resources>\
                 <build><item objectid='1'/></build></model>",
                String::from_iter(vertices),
                String::from_iter(triangles)
            )
        }
    }
}

fn sound(format: &str) -> String {
    text(format, POINTS[0], None)
}

fn corners(faces: &[[usize; 3]]) -> Vec<DVec3> {
    let point = |&v: &usize| {
        DVec3::from_slice(&Vec::from_iter(
            POINTS[v].split(' ').map(|x| x.parse().unwrap()),
        ))
    };
    faces.as_flattened().iter().map(point).collect()
}

#[track_caller]
fn assert_costs_the_first_face(format: &str, content: impl AsRef<[u8]>) {
    let shown = String::from_utf8_lossy(content.as_ref()).into_owned();
    let read = model(&format!("a.{format}"), content);
    let mesh = read.lattice.mesh();
    assert_eq!(corner_positions(mesh), corners(&FACES[1..]), "{shown}");
    assert!(!read.warnings.is_empty(), "{shown}");
    assert_eq!(mesh.bounds().unwrap().max, DVec3::ONE);
}

#[track_caller]
fn assert_costs_nothing(format: &str, content: impl AsRef<[u8]>) -> Vec<String> {
    let shown = String::from_utf8_lossy(content.as_ref()).into_owned();
    let read = model(&format!("a.{format}"), content);
    assert_eq!(
        corner_positions(read.lattice.mesh()),
        corners(&FACES),
        "{shown}"
    );
    read.warnings
}

#[test]
fn a_bad_coordinate_costs_the_faces_that_use_it() {
    for format in TEXT_FORMATS {
        assert_eq!(assert_costs_nothing(format, sound(format)), [""; 0]);
        for bad in [
            "nan",
            "-NaN",
            "inf",
            "-1.#IND00",
            "1.#QNAN",
            "1e999",
            "seven",
            "7..0",
            "7e",
            "*****",
        ] {
            for point in [format!("{bad} 7 7"), format!("7 7 {bad}")] {
                assert_costs_the_first_face(format, text(format, &point, None));
            }
        }
    }
    for format in ["obj", "ply", "off", "stl", "model"] {
        assert_costs_the_first_face(format, text(format, "7 7", None));
    }
    for format in ["obj", "ply", "off", "stl"] {
        assert_costs_the_first_face(format, text(format, "7,5 7.5 7", None));
    }
}

#[test]
fn a_bad_index_costs_its_face() {
    for format in TEXT_FORMATS.into_iter().filter(|&format| format != "stl") {
        for bad in [
            "99",
            "-9",
            "4294967295",
            "99999999999999999999",
            "1.5",
            "x",
            "nan",
        ] {
            assert_costs_the_first_face(format, text(format, POINTS[0], Some(bad)));
        }
    }
    assert_costs_the_first_face("obj", text("obj", POINTS[0], Some("0")));
    for format in ["ply", "off"] {
        assert_costs_the_first_face(format, text(format, POINTS[0], Some("")));
    }
    forgiven(
        "a.off",
        text("off", POINTS[0], Some("99")),
        &["1 of 5 faces", "line 8", "vertex 99"],
    );
}

#[test]
fn slips_of_syntax_cost_nothing() {
    for format in ["obj", "ply", "off", "stl"] {
        for point in ["7, 7, 7", "7.0f 7.0f 7.0f", "0.7D+01 7. +7"] {
            assert_eq!(
                assert_costs_nothing(format, text(format, point, None)),
                [""; 0]
            );
        }
    }
    for (format, from, to) in [
        ("obj", "f 1 3 5", "g Layer_01 \\\n 2nd_floor\nf 1 3 5"),
        ("obj", "f 1 3 5", "o a \\\r\n 2 \\\r\n 3\nf 1.0 3.0 5.0"),
        ("obj", "f 1 3 5", "f 1/// 3/ 5//"),
        ("obj", "v 7", "v7"),
        ("obj", "f 1 3 5", "f 1.000000e+00 3e0 5 // the first"),
        ("obj", "f 1 3 5", "\0\0f 1 3 5"),
        ("obj", "v 0 1 0", "v 0.0 1.0-0.0"),
        ("ply", "uchar int", "uchar long"),
        ("ply", "element face", "element edge -1\nelement face"),
        ("off", "OFF\n5 5 0", "Off\n5\n5 0"),
        ("stl", "\n", " "),
        ("stl", "vertex 7 7 7", "vertex7\n7\n7"),
        ("stl", "vertex 0 1 0", "vertex 0.0e+00 1.0e+00-0.0e+00"),
        ("obj", "f 1 3 5", "f 1 3 5 1"),
        ("ply", "0 1 0\n", "comment among the data\n0 1 0\n"),
        ("ply", "7 7 7\n", "7 7 7 "),
        ("ply", "7 7 7\n", "7\n7 7\n"),
        ("ply", "3 0 2 4", "4 0 2 4 4"),
        ("ply", "element vertex", "ELEMENT Vertex"),
        ("off", "7 7 7\n0 0 0\n1 0 0\n", "7 7 7  0 0 0\n1 0 0  "),
        ("off", "\n", " "),
        ("off", "3 0 2 4", "3 0\n2.0 4"),
        ("stl", "endloop", "end loop"),
        ("stl", "endfacet", "END FACET"),
        ("stl", "endsolid", "end solid"),
        ("stl", "outer loop", "outerloop"),
        ("stl", "endfacet\n", ""),
        ("stl", "outer loop\n", ""),
        ("stl", "normal 0 0 0", "normal ? ? ?"),
        ("wrl", "1 3 2 -1", "1 3 2 1 -1"),
        ("x3d", "1 3 2 -1", "1 1 3 2 2 -1"),
    ] {
        assert!(sound(format).contains(from));
        let warnings = assert_costs_nothing(format, sound(format).replace(from, to));
        assert_eq!(warnings, [""; 0], "{to}");
    }
    for (format, from, to, warning) in [
        ("obj", "v 7 7 7", "v 7 7 7 nan 0 0", "colours"),
        ("obj", "v 7 7 7", "v 7 7 7 1 1", "3 or 4 numbers"),
        (
            "obj",
            "f 1 3 5",
            "vt 0 zero\n12 13\nf 1/1 3/1 5/1",
            "`zero`",
        ),
        ("obj", "f 1 3 5", "f 1/a 3/1/1/1 5", "`1/a`"),
        ("off", "5 5 0", "5 5 0 1", "no colour"),
        ("ply", "7 7 7", "7 7 7 8", "do not match"),
        ("ply", "face 5", "face 6", "cut short"),
        ("off", "5 5 0", "5 6 0", "cut short"),
        ("off", "7 7 7", "7 7 7 8", "no colour"),
        ("stl", "solid a\n", "solid a\nmade by hand\n", "`made`"),
        (
            "wrl",
            "coordIndex",
            "color Color { color [ 1 0 ] } coordIndex",
            "groups of 3",
        ),
        (
            "wrl",
            "geometry",
            "appearance Appearance { material Material { diffuseColor nan 0 0 } } geometry",
            "diffuseColor",
        ),
        (
            "wrl",
            "geometry",
            "appearance Appearance { textureTransform TextureTransform3D { translation 0 0 0.5 } } geometry",
            "TextureTransform3D",
        ),
        (
            "wrl",
            "Shape",
            "Transform { scale 1 1 children Shape { geometry Box { } } } Shape",
            "1 of the scene's parts",
        ),
        (
            "x3d",
            "<Shape>",
            "<Shape><Sphere radius='big'/></Shape><Shape>",
            "`big`",
        ),
    ] {
        assert_warned(
            &assert_costs_nothing(format, sound(format).replacen(from, to, 1)),
            warning,
        );
    }
}

#[test]
fn a_hopeless_file_is_an_error() {
    for format in TEXT_FORMATS {
        let text = sound(format)
            .replace("0 0 1", "0 0 nan")
            .replace("z='1'", "z='nan'");
        let text = text.replace("0 1 0", "0 nan 0").replace("y='1'", "y='nan'");
        assert_refused(&format!("a.{format}"), text, &["finite"]);
    }
    // With every index off by one, the faces that stay in range are wrong too.
    let points = "0 0 0\n1 0 0\n0 1 0\n0 0 1\n";
    assert_refused(
        "a.off",
        format!("OFF 4 2 0\n{points}3 1 2 3\n3 2 3 4\n"),
        &["counted from 0"],
    );
    let points = String::from_iter(points.lines().map(|line| format!("v {line}\n")));
    assert_refused(
        "a.obj",
        format!("{points}f 0 1 2\nf 1 2 3\n"),
        &["line 5", "counted from 1"],
    );
}

#[test]
fn a_lost_face_takes_its_attributes_and_leaves_the_numbers_of_vertices() {
    let text = "v nan 0 0\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nvt 1 1\nusemtl a\nf 1/1 2/1 3/1\nf 2/1 x 3/1\n\
                usemtl b\nf 2/2 3/2 4/2\nt crease 2/1/0 1 2 10\n";
    let read = model("a.obj", text);
    let mesh = read.lattice.mesh();
    assert_warned(&read.warnings, "2 of 3 faces");
    assert!(at_corners(mesh, mesh.uvs()).iter().all(|uv| uv.x == 1.0));
    assert_eq!(
        (super::faces(mesh), read.lattice.shaped_edges().len()),
        (vec![vec![1, 2, 3]], 1)
    );
}

fn written(extension: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a").with_extension(extension);
    io::write(&path, &model("a.off", sound("off")).lattice).unwrap();
    std::fs::read(path).unwrap()
}

fn replaced(bytes: &[u8], from: impl AsRef<[u8]>, to: impl AsRef<[u8]>) -> Vec<u8> {
    let at = bytes
        .windows(from.as_ref().len())
        .position(|w| w == from.as_ref())
        .unwrap();
    [
        &bytes[..at],
        to.as_ref(),
        &bytes[at + from.as_ref().len()..],
    ]
    .concat()
}

#[test]
fn binary_files_survive_a_bad_number_and_a_wrong_count() {
    for format in ["ply", "stl"] {
        for bad in [f32::NAN, f32::INFINITY] {
            assert_costs_the_first_face(
                format,
                replaced(&written(format), 7_f32.to_le_bytes(), bad.to_le_bytes()),
            );
        }
    }
    let (ply, stl) = (written("ply"), written("stl"));
    assert_costs_the_first_face(
        "ply",
        replaced(&ply, [3, 0, 0, 0, 0, 2], [3, 99, 0, 0, 0, 2]),
    );
    assert_warned(
        &assert_costs_nothing("ply", replaced(&ply, "face 5", "face 6")),
        "cut short",
    );
    assert_warned(
        &assert_costs_nothing("stl", replaced(&stl, b" \x05", b" \x06")),
        "cut short",
    );
    assert_eq!(
        forgiven(
            "a.ply",
            replaced(&ply, "face 5", "face 2"),
            &["skipped what follows"]
        )
        .face_count(),
        2
    );
    assert_refused("a.ply", &ply[..ply.len() - 1], &["the file ends"]);
    assert_refused("a.stl", &stl[..stl.len() - 1], &["room for 4"]);
}

#[test]
fn ply_has_half_floats() {
    let header = "ply\nformat binary_big_endian 1.0\nelement vertex 1\nproperty float16 x\nproperty half y\nproperty half z\nend_header\n";
    let mesh = mesh(
        "a.ply",
        [header.as_bytes(), &[0x3c, 0x00, 0xc1, 0x00, 0x00, 0x01]].concat(),
    );
    assert_eq!(mesh.positions(), [DVec3::new(1.0, -2.5, 0.5_f64.powi(24))]);
}

fn gltf(x: f32, index: u32) -> Value {
    let mut positions = Vec::from_iter(
        corners(&[[0, 1, 2], [3, 4, 4]])
            .iter()
            .flat_map(|p| p.as_vec3().to_array()),
    );
    let mut indices = Vec::from_iter(FACES.as_flattened().iter().map(|&v| v as u32));
    (positions[0], indices[0]) = (x, index);
    let bytes = [
        bytemuck::cast_slice::<_, u8>(&positions),
        bytemuck::cast_slice(&indices),
    ]
    .concat();
    let data = base64::engine::general_purpose::STANDARD.encode(bytes);
    json!({
        "asset": {"version": "2.0"},
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1}]}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "count": 5, "type": "VEC3", "min": [-77, 0, 0]},
            {"bufferView": 0, "byteOffset": 72, "componentType": 5125, "count": 15, "type": "SCALAR"},
            {"bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3"},
            {"bufferView": 0, "componentType": 5126, "count": 99, "type": "VEC3"},
        ],
        "bufferViews": [{"buffer": 0, "byteLength": 132}],
        "buffers": [{"uri": format!("data:;base64,{data}")}],
    })
}

#[test]
fn gltf_survives_a_bad_number_attribute_or_primitive() {
    assert_costs_the_first_face("gltf", gltf(f32::NAN, 0).to_string());
    assert_costs_the_first_face("gltf", gltf(7.0, 5).to_string());
    let sound = gltf(7.0, 0).to_string();
    for (from, to, warning) in [
        ("\"count\":15", "\"count\":1.5e1", None),
        ("\"mesh\":0", "\"mesh\":0.0,\"name\":null", None),
        ("\"2.0\"", "2.0", None),
        ("-77", "NaN", None),
        (
            "\"mesh\":0",
            "\"mesh\":0,\"scale\":[1,-Infinity,1]",
            Some("nodes[0].scale"),
        ),
        (
            "\"indices\":1",
            "\"indices\":1,\"material\":-1",
            Some("material"),
        ),
        (
            "\"indices\":1",
            "\"indices\":1,\"material\":3",
            Some("materials[3]"),
        ),
        (
            "\"POSITION\":0",
            "\"POSITION\":0,\"NORMAL\":2",
            Some("NORMAL has 4 values"),
        ),
        (
            "\"primitives\":[",
            "\"primitives\":[{\"attributes\":{\"POSITION\":3}},",
            Some("accessors[3]"),
        ),
    ] {
        assert!(sound.contains(from));
        let warnings = assert_costs_nothing("gltf", sound.replace(from, to));
        match warning {
            Some(part) => assert_warned(&warnings, part),
            None => assert_eq!(warnings, [""; 0], "{to}"),
        }
    }
}

#[test]
fn colours_are_read_however_they_are_declared() {
    let orange = Vec3::new(250.0, 120.0, 30.0) / 255.0;
    let assert_orange = |mesh: Mesh| {
        let color = at_corners(&mesh, mesh.colors())[1];
        assert!(color.abs_diff_eq(orange.extend(1.0), 2e-3), "{color}");
    };
    let colored = |format: &str, color: &str| {
        let lines = sound(format).replace("\nv ", "\n").replace("v 7", "7");
        let is_point = |line: &str| POINTS.contains(&line);
        let start = if format == "obj" { "v " } else { "" };
        String::from_iter(lines.lines().map(|l| {
            if is_point(l) {
                format!("{start}{l} {color}\n")
            } else {
                format!("{l}\n")
            }
        }))
    };
    for (kind, color) in [
        ("uchar", "250 120 30"),
        ("ushort", "250 120 30"),
        ("ushort", "64250 30840 7710"),
        ("int", "250 120 30"),
        ("char", "-6 120 30"),
        ("float", "250 120 30"),
        ("uchar", "0.98 0.47 0.118"),
    ] {
        let properties = ["red", "green", "blue"]
            .map(|name| format!("property {kind} {name}\n"))
            .concat();
        assert_orange(mesh(
            "a.ply",
            colored("ply", color).replace("element face", &(properties + "element face")),
        ));
    }
    for color in ["250 120 30", "250 120 30 255", "0.98 0.47 0.118 1"] {
        assert_orange(mesh("a.off", colored("off", color)));
    }
    // One stray value does not make bytes of the rest.
    assert_orange(mesh(
        "a.obj",
        colored("obj", "0.98 0.47 0.118").replacen("0.98", "98", 1),
    ));
    let normals = mesh("a.off", colored("off", "0 -1 0"));
    assert!(normals.colors().is_none() && normals.normals().is_some());

    let painted = mesh(
        "a.obj",
        sound("obj") + "#MRGB ff00000000ff0000\n#MRGB fffa781effffffffff0000ff\n",
    );
    assert_eq!(
        painted.colors().unwrap().values()[1],
        Vec4::new(1.0, 0.0, 0.0, 1.0)
    );
    assert_orange(painted);
    forgiven(
        "a.obj",
        sound("obj") + "#MRGB ff000000\n",
        &["1 colours for 5 vertices"],
    );
}

#[test]
fn names_are_found_in_any_case_and_without_quotes() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir_all(folder.path().join("textures/wood")).unwrap();
    for name in ["textures/wood/oak.jpg", "2oak.jpg"] {
        std::fs::write(folder.path().join(name), include_bytes!("files/orange.jpg")).unwrap();
    }
    for name in [
        r"Textures\WOOD\Oak.JPG",
        r"C:\Users\me\Textures\wood\oak.jpg",
        "./2oak.jpg",
        "2oak.jpg",
    ] {
        let text =
            format!("#VRML V1.0 ascii\nSeparator {{ Texture2 {{ filename {name} }} Cube {{ }} }}");
        let read = io::decode(folder.path().join("a.wrl"), text.as_bytes()).unwrap();
        assert!(
            read.lattice.mesh().materials()[0].texture.is_some(),
            "{name}"
        );
    }
}

#[test]
fn ply_lists_texture_coordinates_only_for_triangles() {
    let folder = tempfile::tempdir().unwrap();
    let quads = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 2 0 0\nv 2 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n";
    for (second, faces) in [("f 2/1 5/2 6/3 3/4", 4), ("f 2/2 5/1 6/4 3/3", 2)] {
        let path = folder.path().join("a.ply");
        let warnings =
            io::write(&path, &model("a.obj", format!("{quads}{second}")).lattice).unwrap();
        let has_list = String::from_utf8_lossy(&std::fs::read(&path).unwrap()).contains("texcoord");
        let mesh = io::read(&path).unwrap().lattice.into_mesh();
        assert_eq!(
            (mesh.face_count(), has_list, warnings.is_empty()),
            (faces, faces == 4, faces == 2)
        );
        assert!(mesh.uvs().is_some());
    }
}

#[test]
fn json_takes_a_whole_number_with_a_point_or_an_exponent() {
    let folder = tempfile::tempdir().unwrap();
    let cage = |cells: &str| {
        let text = format!(
            r#"{{"version": 1.0, "min": [0, 0, 0], "max": [2.5, 2.0, 2], "cells": {cells},
                "moves": [{{"index": [1.0, -0.0, 1], "offset": [0, 0, 0.75]}}]}}"#
        );
        std::fs::write(
            folder.path().join("cage.json"),
            text.replace("-0.0", if cells.contains('.') { "-0.0" } else { "0" }),
        )
        .unwrap();
        io::point_cache::read_cage(folder.path().join("cage.json"))
    };
    assert_eq!(
        cage("[1.0, 2.000, 1e1]").unwrap(),
        cage("[1, 2, 10]").unwrap()
    );
    assert!(
        cage("[1.5, 2, 10]")
            .unwrap_err()
            .to_string()
            .contains("1.5")
    );
    let (text, count): (String, u8) = io::parse_json(r#"["1.0 \" 2.0", 3.0]"#).unwrap();
    assert_eq!((&*text, count), ("1.0 \" 2.0", 3));
}
