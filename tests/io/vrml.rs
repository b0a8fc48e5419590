//! VRML and X3D scenes against closed forms.

use std::f64::consts::{PI, SQRT_2, TAU};

use marume::glam::{Vec2, Vec4};
use marume::io;
use marume::mesh::Mesh;

use super::{
    assert_bounds, assert_near, assert_refused, assert_warned, at_corners, corner_positions, mesh,
    model,
};
use crate::support::enclosed;

fn shape(geometry: &str) -> Mesh {
    mesh("a.wrl", format!("Shape {{ geometry {geometry} }}"))
}

#[test]
fn prototypes_expand_alike_in_both_encodings() {
    let classic = model("a.wrl", include_str!("files/protos.wrl"));
    let scene = classic.lattice.mesh();
    // Two bricks of 4 and 1, and again mirrored and twice as tall.
    assert_near(enclosed(scene), 15.0, 1e-12);
    assert_bounds(scene, [-1.0, -1.0, -1.0], [11.0, 5.0, 1.0]);
    let colors: Vec<_> = scene
        .materials()
        .iter()
        .map(|material| material.color)
        .collect();
    assert_eq!(colors, [Vec4::Z + Vec4::W, Vec4::X + Vec4::W]);
    assert_warned(&classic.warnings, "`Far`, `TimeSensor`");
    assert_eq!(&mesh("a.x3d", include_str!("files/protos.x3d")), scene);
}

#[test]
fn solids_are_closed_and_face_outwards() {
    for (geometry, exact, share) in [
        ("Box { size 1 2 3 }", 6.0, 1e-12),
        ("Sphere { radius 2 }", 32.0 * PI / 3.0, 0.008),
        ("Cylinder { radius 2 height 3 }", 12.0 * PI, 0.003),
        ("Cone { bottomRadius 2 height 3 }", 4.0 * PI, 0.003),
        ("Extrusion { }", 4.0, 1e-12),
        (
            "Extrusion { spine [ 0 0 0, 3 4 0, 3 4 0, 6 8 0 ] }",
            40.0,
            1e-12,
        ),
        (
            "Extrusion { spine [ 0 0 0, 0 -2 0 ] scale [ 1 1, 0.5 0.5 ] }",
            14.0 / 3.0,
            1e-12,
        ),
        (
            "Extrusion { crossSection [ 0 0, 1 0, 0 1, 0 0 ] ccw FALSE }",
            0.5,
            1e-12,
        ),
        // A square ring whose mitres are 2 wide, so that its bars are the square root of 2.
        (
            "Extrusion { spine [ 5 0 5, 5 0 -5, -5 0 -5, -5 0 5, 5 0 5 ] }",
            80.0 * SQRT_2,
            1e-12,
        ),
    ] {
        let solid = shape(geometry);
        assert_eq!(solid.census().boundary_edges, 0, "{geometry}");
        assert_near(enclosed(&solid), exact, share);
    }
    assert_near(
        shape("Cylinder { top FALSE bottom FALSE }").area(),
        2.0 * TAU,
        0.001,
    );
    assert_bounds(&shape("Sphere { }"), [-1.0; 3], [1.0; 3]);
}

#[test]
fn every_way_to_list_a_square_gives_it() {
    let (around, across) = (
        "0 0 0, 2 0 0, 2 0 -2, 0 0 -2",
        "0 0 0, 2 0 0, 0 0 -2, 2 0 -2",
    );
    let sets = [
        ("IndexedFaceSet { coordIndex [ 0 1 2 3 -1 -1 ]", around),
        ("IndexedFaceSet { ccw FALSE coordIndex [ 3 2 1 0 ]", around),
        ("IndexedTriangleSet { index [ 0 1 2 0 2 3 ]", around),
        ("IndexedTriangleFanSet { index [ 0 1 2 3 -1 ]", around),
        ("IndexedTriangleStripSet { index [ 0 1 2 3 ]", across),
        ("IndexedQuadSet { index [ 0 1 2 3 ]", around),
        ("QuadSet {", around),
        ("TriangleFanSet { fanCount 4", around),
        ("TriangleStripSet { stripCount 4", across),
        (
            "TriangleSet {",
            "0 0 0, 2 0 0, 2 0 -2, 0 0 0, 2 0 -2, 0 0 -2",
        ),
    ];
    let sets =
        sets.map(|(start, points)| format!("{start} coord Coordinate {{ point [ {points} ] }} }}"));
    let grid =
        "ElevationGrid { xDimension 2 zDimension 2 xSpacing 2 zSpacing 2 height [ 0 0 0 0 ] }";
    for geometry in sets.iter().map(String::as_str).chain([grid]) {
        let square = shape(geometry).triangulated();
        let normals: Vec<_> = corner_positions(&square)
            .chunks(3)
            .map(|p| (p[1] - p[0]).cross(p[2] - p[0]).y)
            .collect();
        assert_eq!(
            (normals, square.positions().len()),
            (vec![4.0; 2], 4),
            "{geometry}"
        );
    }
}

#[test]
fn a_transform_scales_turns_and_moves_about_its_centre() {
    let place = |fields| {
        mesh(
            "a.wrl",
            format!("Transform {{ {fields} children Shape {{ geometry Box {{ }} }} }}"),
        )
    };
    let turned = place("translation 0 0 9 center 1 0 0 scale 2 1 1 rotation 0 0 5 1.5707963268");
    assert_bounds(&turned, [0.0, -4.0, 8.0], [2.0, 0.0, 10.0]);
    assert_bounds(
        &place("scale 3 1 1 scaleOrientation 0 0 1 1.5707963268"),
        [-1.0, -3.0, -1.0],
        [1.0, 3.0, 1.0],
    );
}

#[test]
fn textures_get_their_default_mapping_and_transform() {
    let scene = mesh("a.x3dv", include_str!("files/shapes.x3dv"));
    let face = scene
        .face_materials()
        .iter()
        .position(|&material| material == 0)
        .unwrap();
    let corners = scene.face_corners((face as u32).into());
    let expected = [
        Vec2::ZERO,
        2.0 * Vec2::Y,
        Vec2::new(-2.0, 2.0),
        -2.0 * Vec2::X,
    ];
    assert!(
        at_corners(&scene, scene.uvs())[corners.clone()]
            .iter()
            .zip(expected)
            .all(|(a, b)| a.abs_diff_eq(b, 1e-6))
    );
    assert_eq!(
        at_corners(&scene, scene.colors())[corners],
        [Vec4::new(1.0, 0.0, 0.0, 0.5); 4]
    );
    assert_eq!(
        scene.materials()[0].texture.as_ref().unwrap().pixels(),
        [[0, 0, 255, 255], [255, 0, 0, 255]]
    );
}

#[test]
fn version_1_keeps_state_until_a_separator_ends() {
    let read = model("a.wrl", include_str!("files/version1.wrl"));
    let scene = read.lattice.mesh();
    assert_bounds(scene, [0.0, -1.0, -1.0], [2.0, 1.0, 7.0]);
    assert_near(scene.area(), 48.0 + PI / 2.0 + 0.5, 1e-4);
    let last = &corner_positions(scene)[scene.corners().len() - 3..];
    assert_eq!((last[1] - last[0]).cross(last[2] - last[0]).z, 1.0);
    assert_eq!(
        at_corners(scene, scene.colors()).last(),
        Some(&(Vec4::Y + Vec4::W))
    );
    assert_warned(&read.warnings, "`PointLight`");
}

#[test]
fn inlines_are_local_keep_their_units_and_cannot_loop() {
    let folder = tempfile::tempdir().unwrap();
    let write =
        |name: &str, content: &str| std::fs::write(folder.path().join(name), content).unwrap();
    write(
        "my part.x3dv",
        "UNIT length cm 0.01 Transform { translation 0 300 0 children Shape { geometry Box { } } }",
    );
    write(
        "a.x3dv",
        r#"UNIT length km 1000 Inline { url "https://example.invalid/b.wrl" }
        Transform { translation 1 0 0 children Inline { url [ "gone.wrl" "my%20part.x3dv" ] } }"#,
    );
    let read = io::read(folder.path().join("a.x3dv")).unwrap();
    assert_bounds(read.lattice.mesh(), [999.0, 2.0, -1.0], [1001.0, 4.0, 1.0]);
    assert_warned(&read.warnings, "nothing is fetched");
    write("my part.x3dv", r#"Inline { url "a.x3dv" }"#);
    assert!(
        io::read(folder.path().join("a.x3dv"))
            .unwrap_err()
            .to_string()
            .contains("inlines itself")
    );
}

#[test]
fn decimal_commas_are_refused_by_name() {
    let triangle = |points| {
        format!(
            "Shape {{ geometry IndexedFaceSet {{ coordIndex [ 0,1,2 ]\ncoord Coordinate {{ point [ {points} ] }} }} }}"
        )
    };
    assert_refused(
        "a.wrl",
        triangle("0,0 0,0 0,0, 1,5 0,0 0,0, 0,0 1,5 0,0"),
        &["line 2", "decimal commas"],
    );
    assert_refused(
        "a.wrl",
        "Transform { translation 0,5 0 0 }",
        &["decimal commas"],
    );
    assert_refused(
        "a.x3d",
        "<X3D><Shape><Sphere radius='1,5'/></Shape></X3D>",
        &["decimal commas"],
    );
    for points in ["0 0 0,2 0 0,0 1 0", "0,0,0, 2,0,0, 0,1,0"] {
        assert_eq!(mesh("a.wrl", triangle(points)).area(), 1.0);
    }
}

#[test]
fn faults_name_their_line() {
    assert_refused(
        "a.wrl",
        "\nShape { geometry IndexedFaceSet { coordIndex [ 0 1 2 ] } }",
        &["line 2", "index 0"],
    );
    assert_refused(
        "a.wrl",
        "Group { children [\nShape { }",
        &["line 2", "end of the file"],
    );
    assert_refused(
        "a.wrl",
        "\n\nShape { geometry Box { size 1 1e999 1 } }",
        &["line 3", "finite"],
    );
    assert_refused(
        "a.x3d",
        "<X3D>\n<Shape><Box size='1 x 1'/></Shape></X3D>",
        &["line 2", "`x`"],
    );
    assert_refused("a.x3d", "<X3D>\n<Scene>\n</X3D>", &["line 3", "Scene"]);
}

#[test]
fn nesting_and_expansion_have_limits() {
    let cube = "Shape { geometry Box { } }";
    let nested = |depth| {
        format!(
            "{}{cube}{}",
            "Group { children ".repeat(depth),
            "}".repeat(depth)
        )
    };
    assert_eq!(mesh("a.wrl", nested(190)).area(), 24.0);
    assert_refused("a.wrl", nested(100_000), &["deeper than the limit"]);
    let nested = |depth| {
        format!(
            "<X3D>{}<Shape><Box/></Shape>{}</X3D>",
            "<Group>".repeat(depth),
            "</Group>".repeat(depth)
        )
    };
    assert_eq!(mesh("a.x3d", nested(190)).area(), 24.0);
    assert_refused("a.x3d", nested(100_000), &["deeper than the limit"]);

    let chain = |first: &str, link: &dyn Fn(usize) -> String, count| {
        first.to_owned() + &String::from_iter((1..count).map(link))
    };
    let doubled = |i| {
        format!(
            " DEF N{i} Group {{ children [ USE N{0} USE N{0} ] }}",
            i - 1
        )
    };
    assert_refused(
        "a.wrl",
        chain("DEF N0 Group { }", &doubled, 60),
        &["limit of 4000000 nodes"],
    );
    assert_refused(
        "a.wrl",
        chain("DEF N0 Shape { geometry Sphere { } }", &doubled, 60),
        &["vertices and face corners"],
    );
    let wrapped = |i| format!(" DEF N{i} Group {{ children USE N{} }}", i - 1);
    assert_refused(
        "a.wrl",
        chain("DEF N0 Group { }", &wrapped, 1000),
        &["deeper than the limit"],
    );
    let prototype = |i| {
        format!(
            " PROTO P{i} [ field SFFloat r 1 ] {{ Group {{ children [ P{0} {{ r IS r }} P{0} {{ r IS r }} ] }} }}",
            i - 1
        )
    };
    assert_refused(
        "a.wrl",
        chain(
            "PROTO P0 [ field SFFloat r 1 ] { Sphere { radius IS r } }",
            &prototype,
            60,
        ),
        &["prototypes expand"],
    );
    let long = format!(
        "Shape {{ geometry Extrusion {{ spine [ {0} ] crossSection [ {0} ] }} }}",
        "1 ".repeat(60_000)
    );
    assert_refused("a.wrl", long, &["vertices and face corners"]);
}
