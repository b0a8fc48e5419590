//! 3MF, as its specification and the slicers lay it out.

use std::io::Write;

use marume::glam::{Vec2, Vec4};
use marume::mesh::{Mesh, Wrap};
use marume::{ErrorKind, Unit, io};

use super::damage::{assault, survives};
use super::samples::{dressed, painted, prism};
use super::{
    assert_bounds, assert_near, assert_refused, assert_warned, at_corners, forgiven, mesh, model,
};
use crate::support::{corpus, enclosed};

const PAINTED: &str = include_str!("files/painted.model");
const JPEG: &[u8] = include_bytes!("files/orange.jpg");
const ROOT: &str = "3D/3dmodel.model";

/// A tetrahedron of volume 1.
fn tetrahedron(id: u32, attributes: &str) -> String {
    format!(
        "<object id='{id}' {attributes}><mesh><vertices><vertex x='0' y='0' z='0'/><vertex x='1' y='0' z='0'/>\
         <vertex x='0' y='2' z='0'/><vertex x='0' y='0' z='3'/></vertices><triangles><triangle v1='0' v2='2' v3='1'/>\
         <triangle v1='0' v2='1' v3='3'/><triangle v1='0' v2='3' v3='2'/><triangle v1='1' v2='2' v3='3'/></triangles></mesh></object>"
    )
}

fn part(unit: &str, resources: &str, build: &str) -> String {
    format!("<model unit='{unit}'><resources>{resources}</resources><build>{build}</build></model>")
}

fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = rawzip::ZipArchiveWriter::new(Vec::new());
    for (name, content) in files {
        let (mut entry, config) = archive.new_file(*name).start().unwrap();
        let mut out = config.wrap(&mut entry);
        out.write_all(content).unwrap();
        let (_, descriptor) = out.finish().unwrap();
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap()
}

/// An archive of the first part alone in the ZIP64 layout, which declares this `size` for it.
fn zip64(content: &[u8], size: u64) -> Vec<u8> {
    let bytes = |fields: &[(u64, usize)]| {
        Vec::from_iter(
            fields
                .iter()
                .flat_map(|&(value, n)| value.to_le_bytes().into_iter().take(n)),
        )
    };
    let (all, crc) = (u64::MAX, crc32fast::hash(content).into());
    let common = bytes(&[
        (45, 2),
        (0, 8),
        (crc, 4),
        (all, 8),
        (ROOT.len() as u64, 2),
        (20, 2),
    ]);
    let named = [
        ROOT.as_bytes(),
        &bytes(&[(1, 2), (16, 2), (size, 8), (content.len() as u64, 8)]),
    ]
    .concat();
    let local = [b"PK\x03\x04", &common[..], &named, content].concat();
    let central = [b"PK\x01\x02\x2d\0", &common[..], &[0; 14], &named].concat();
    let (start, length) = (local.len() as u64, central.len() as u64);
    let end = bytes(&[
        (44, 8),
        (45, 2),
        (45, 2),
        (0, 8),
        (1, 8),
        (1, 8),
        (length, 8),
        (start, 8),
    ]);
    let locator = bytes(&[(0, 4), (start + length, 8), (1, 4)]);
    let old_end = bytes(&[(0, 4), (all, 4), (all, 8), (0, 2)]);
    [
        &local[..],
        &central,
        b"PK\x06\x06",
        &end,
        b"PK\x06\x07",
        &locator,
        b"PK\x05\x06",
        &old_end,
    ]
    .concat()
}

#[test]
fn components_and_items_compose_their_transforms() {
    let resources = tetrahedron(1, "")
        + "<object id='2'><components><component objectid='1' transform='0 1 0 -1 0 0 0 0 1 10 0 0'/>\
           <component objectid='1' transform='-1 0 0 0 1 0 0 0 1 0 0 0'/></components></object>"
        + &tetrahedron(3, "name='spare'");
    let text = part(
        "inch",
        &resources,
        "<item objectid='2' transform='2 0 0 0 2 0 0 0 2 0 0 5'/>",
    );
    let bytes = text.as_bytes();
    let rels = b"<Relationships><Relationship Target='/my%20parts/A.xml' Type='http://x/2013/01/3dmodel'/></Relationships>";
    for (name, content) in [
        ("a.3mf", zip(&[(ROOT, bytes)])),
        ("a.zip", zip(&[(ROOT, bytes)])),
        ("a.3mf", zip64(bytes, bytes.len() as u64)),
        (
            "a.3MF",
            zip(&[("_rels/.rels", rels), ("My Parts/a.xml", bytes)]),
        ),
        ("3dmodel.model", bytes.to_vec()),
    ] {
        let read = model(name, content);
        assert_eq!(read.unit, Some(Unit::Inch));
        assert_eq!(
            read.warnings,
            ["skipped objects that are not built: `spare`"]
        );
        // The mirrored copy is not inside out.
        assert_near(enclosed(read.lattice.mesh()), 16.0, 1e-12);
        assert_bounds(read.lattice.mesh(), [-2.0, 0.0, 5.0], [20.0, 4.0, 11.0]);
    }
}

fn bambu() -> Vec<u8> {
    let component = |part, id, x| {
        format!(
            "<component p:path='/3D/Objects/{part}.model' objectid='{id}' transform='1 0 0 0 1 0 0 0 1 {x} 0 0'/>"
        )
    };
    let components = [
        component("a", 1, 0),
        component("b", 1, 5),
        component("b", 3, 90),
    ]
    .concat();
    let root = part(
        "millimeter",
        &format!("<object id='2'><components>{components}</components></object>"),
        "<item objectid='2' printable='1'/>",
    );
    let a = part(
        "millimeter",
        &tetrahedron(1, "").replace("v3='1'", "v3='1' paint_color='4'"),
        "",
    );
    let b = part(
        "centimeter",
        &(tetrahedron(1, "") + &tetrahedron(3, "")),
        "",
    );
    let settings = "<config><object id='2'><part id='1' subtype='normal_part'/><part id='3' subtype='negative_part'/></object></config>";
    zip(&[
        (ROOT, root.as_bytes()),
        ("3D/Objects/a.model", a.as_bytes()),
        ("3D/Objects/b.model", b.as_bytes()),
        ("Metadata/model_settings.config", settings.as_bytes()),
        ("Metadata/plate_1.gcode", b"G28"),
    ])
}

#[test]
fn slicers_projects_give_their_parts_without_their_helpers() {
    let mesh = forgiven(
        "a.3mf",
        bambu(),
        &["`negative_part`", "`paint_color`", "plate_1.gcode"],
    );
    assert_near(enclosed(&mesh), 1001.0, 1e-12);
    assert_bounds(&mesh, [0.0; 3], [15.0, 20.0, 30.0]);

    let object = tetrahedron(1, "").replace(
        "</triangles>",
        "<triangle v1='0' v2='1' v3='2'/></triangles>",
    );
    let volume = |first, last, kind| {
        format!(
            "<volume firstid='{first}' lastid='{last}'><metadata type='volume' key='volume_type' value='{kind}'/></volume>"
        )
    };
    let settings = format!(
        "<config><object id='1'>{}{}</object></config>",
        volume(0, 3, "ModelPart"),
        volume(4, 4, "SupportBlocker")
    );
    let root = part("millimeter", &object, "<item objectid='1'/>");
    let prusa = zip(&[
        (ROOT, root.as_bytes()),
        ("Metadata/Slic3r_PE_model.config", settings.as_bytes()),
    ]);
    assert_eq!(
        forgiven("a.3mf", prusa, &["`SupportBlocker`"]).face_count(),
        4
    );
}

#[test]
fn every_kind_of_property_reaches_its_corners() {
    let bytes = zip(&[(ROOT, PAINTED.as_bytes()), ("3D/Textures/orange.jpg", JPEG)]);
    let mesh = forgiven(
        "a.3mf",
        bytes,
        &["`beamlattice`", "`Designer`", "multiproperties"],
    );
    let (colors, uvs) = (
        at_corners(&mesh, mesh.colors()),
        at_corners(&mesh, mesh.uvs()),
    );
    // Each triangle's first corner is the vertex of its own number.
    let face = |k: u32| mesh.faces().position(|face| face[0].0 == k).unwrap();
    let material = |k| &mesh.materials()[mesh.face_materials()[face(k)] as usize];
    let [red, green, blue] = [Vec4::X, Vec4::Y, Vec4::Z].map(|color| color + Vec4::W);
    assert_eq!((&*material(0).name, material(0).color), ("Red & bold", red));
    assert_eq!(material(1).color, Vec4::new(0.0, 0.0, 1.0, 0.2));
    assert_eq!(colors[3 * face(2)..][..3], [blue, green, red]);
    assert_eq!(
        uvs[3 * face(3)..][..3],
        [Vec2::ZERO, Vec2::X, Vec2::new(0.5, 2.0)]
    );
    assert_eq!(material(3).sampler.wrap, [Wrap::Mirror, Wrap::Clamp]);
    assert!(material(3).texture.is_some() && material(2).texture.is_none());
    assert!(colors[3 * face(4)].abs_diff_eq(Vec4::new(0.75, 0.0, 0.25, 0.8), 1e-6));
    assert_eq!((colors[3 * face(5)], uvs[3 * face(5)]), (green, Vec2::X));
    assert!(material(5).texture.is_some());
}

#[test]
fn objects_keep_their_names_and_their_items() {
    let resources = tetrahedron(1, "name='leg'")
        + &tetrahedron(2, "name='&lt;lid&gt;'")
        + "<object id='3' name='stool'><components><component objectid='1'/>\
           <component objectid='1' transform='1 0 0 0 1 0 0 0 1 5 0 0'/></components></object>";
    let build = "<item objectid='3'/><item objectid='2' transform='1 0 0 0 1 0 0 0 1 0 9 0'/>";
    let before = model("a.model", part("inch", &resources, build));
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(
        io::write_model(folder.path().join("a.3mf"), &before).unwrap(),
        [""; 0]
    );
    let after = io::read(folder.path().join("a.3mf")).unwrap();
    let nodes = after.rig.nodes.list().iter();
    assert_eq!(
        Vec::from_iter(nodes.map(|node| (&*node.name, node.parent.map(|id| id.0)))),
        [
            ("stool", None),
            ("leg", Some(0)),
            ("leg", Some(0)),
            ("<lid>", None)
        ]
    );
    assert_eq!(
        (&after.lattice, &after.rig, after.unit),
        (&before.lattice, &before.rig, before.unit)
    );
    assert_warned(
        &io::write_model(folder.path().join("a.obj"), &before).unwrap(),
        "names",
    );
}

fn written(mesh: Mesh) -> (Vec<u8>, Vec<String>) {
    let folder = tempfile::tempdir().unwrap();
    let warnings = io::write(folder.path().join("a.3mf"), &mesh.into()).unwrap();
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    (
        std::fs::read(folder.path().join("a.3mf")).unwrap(),
        warnings,
    )
}

#[test]
fn textures_are_written_as_they_came_and_losses_are_named() {
    let before = mesh(
        "a.3mf",
        zip(&[(ROOT, PAINTED.as_bytes()), ("3D/Textures/orange.jpg", JPEG)]),
    );
    let (bytes, warnings) = written(before.clone());
    assert!(String::from_utf8_lossy(&bytes).contains("3D/Textures/0.jpg"));
    assert_warned(&warnings, "closed solids");
    let after = mesh("a.3mf", bytes);
    let textured = |mesh: &Mesh| {
        mesh.materials()
            .iter()
            .find(|m| m.texture.is_some())
            .cloned()
    };
    assert_eq!(textured(&after), textured(&before));

    let mut named = dressed(prism());
    let (mut materials, of_faces) = (named.materials().to_vec(), named.face_materials().to_vec());
    materials[1].name = "<\"側面\" & 'side'>".into();
    named.set_materials(materials.clone(), of_faces).unwrap();
    let (bytes, warnings) = written(named);
    assert_warned(&warnings, "roughness");
    assert_eq!(mesh("a.3mf", bytes).materials()[1].name, materials[1].name);
    assert_warned(&written(dressed(painted())).1, "colours under a texture");
    let flat = mesh("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nf 1 1 2\n");
    assert_warned(&written(flat).1, "use a vertex twice");
}

#[test]
fn a_bad_reference_costs_only_itself() {
    for (resources, item, cause) in [
        ("", "<item objectid='9'/>", "no such object"),
        ("", "<item objectid='1' transform='1 0 0'/>", "12 numbers"),
        (
            "",
            "<item objectid='1' p:path='/3D/gone.model'/>",
            "no such file",
        ),
        (
            "<object id='2'><components><component objectid='2'/></components></object>",
            "<item objectid='2'/>",
            "of itself",
        ),
    ] {
        let text = |first: &str| {
            part(
                "meter",
                &(tetrahedron(1, "") + resources),
                &format!("{first}{item}"),
            )
        };
        // With no item left, all objects are read.
        if cause != "12 numbers" {
            assert_refused("a.3mf", zip(&[(ROOT, text("").as_bytes())]), &[cause]);
        }
        let bytes = zip(&[(ROOT, text("<item objectid='1'/>").as_bytes())]);
        assert_eq!(forgiven("a.3mf", bytes, &[cause]).face_count(), 4);
    }
    let text = part(
        "meter",
        &tetrahedron(1, "pid='7' pindex='0'"),
        "<item objectid='1'/>",
    );
    assert_eq!(
        forgiven("a.model", text, &["no such properties"]).face_count(),
        4
    );
}

#[test]
fn limits_hold_before_anything_expands() {
    let is_limit =
        |name: &str, bytes: &[u8]| io::decode(name, bytes).unwrap_err().kind() == ErrorKind::Limit;
    let text = part("meter", &tetrahedron(1, ""), "<item objectid='1'/>");
    assert!(is_limit("a.3mf", &zip64(text.as_bytes(), 3 << 30)));
    assert_refused("a.3mf", zip64(text.as_bytes(), 100), &["damaged"]);
    assert!(is_limit(
        "a.model",
        format!("<model>{}", "<a>".repeat(300)).as_bytes()
    ));
    let nested = |depth: u32, copies: usize, first: String| {
        let object = |id| {
            format!(
                "<object id='{}'><components>{}</components></object>",
                id + 1,
                format!("<component objectid='{id}'/>").repeat(copies)
            )
        };
        part(
            "meter",
            &(first + &String::from_iter((1..=depth).map(object))),
            &format!("<item objectid='{}'/>", depth + 1),
        )
    };
    assert!(is_limit(
        "a.model",
        nested(300, 1, tetrahedron(1, "")).as_bytes()
    ));
    let large = tetrahedron(1, "").replace(
        "</vertices>",
        &("<vertex x='0' y='0' z='0'/>".repeat(2000) + "</vertices>"),
    );
    assert!(is_limit("a.model", nested(12, 10, large).as_bytes()));
}

#[test]
fn every_truncation_is_refused_and_mutations_do_no_harm() {
    for (name, bytes) in [("a.3mf", bambu()), ("a.model", PAINTED.trim_end().into())] {
        assert!(!(0..bytes.len()).any(|length| survives(name.as_ref(), &bytes[..length])));
        assault(name.as_ref(), &bytes, 500);
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn real_files_measure_as_in_trimesh() {
    for (name, faces, area) in [
        ("counterX.3MF", 8080, 165_045.1),
        ("cube_and_sphere_same_name.3mf", 5132, 14_619.93),
        ("pyramids.3mf", 3276, 43_910.45),
    ] {
        let read = io::read(corpus("assets/3mf").join(name)).unwrap();
        assert_eq!(
            (read.lattice.mesh().face_count(), read.unit),
            (faces, Some(Unit::Millimetre))
        );
        assert_near(read.lattice.mesh().area(), area, 1e-6);
    }
}
