//! The viewer against `marume render`, model by model.

use std::path::Path;
use std::sync::Arc;

use marume::camera::Camera;
use marume::deform::{Interpolation, JointId, Keys, Track};
use marume::glam::{DQuat, DVec3};
use marume::io::{self, Model};
use marume::lattice::{Lattice, Scheme, sample};
use marume::mesh::{Attribute, Mesh, Texture, VertexId};
use serde_json::json;

use super::browser::{Browser, WEBGPU, serve};
use super::{assert_alike, placed, render, render_from, save};
use crate::io::materials::wardrobe;
use crate::io::mrl::models::{controlled, dressed_in, furnished, house, joined, moved, sheet};
use crate::support::{corpus, marume_json};

/// A site's own page, under a policy that allows nothing inline.
const INDEX: &str = r#"<!doctype html><meta http-equiv="Content-Security-Policy"
    content="default-src 'self'; require-trusted-types-for 'script'"><link rel="icon" href="a.page.jpg">
    <marume-viewer></marume-viewer><script src="marume-viewer.js"></script>"#;

/// A browser on a page with one viewer, which shows files of the folder.
pub fn site(folder: &Path, ahead: &str) -> Browser {
    save(folder.join("a.mrl"), &Lattice::new(house()).into());
    marume_json(folder, &["publish", "a.mrl", "-o", "a.html", "--separate"]);
    std::fs::write(folder.join("index.html"), INDEX).unwrap();
    let mut browser = Browser::new(WEBGPU);
    browser.ahead_of_pages(ahead);
    browser.open(&(serve(folder) + "/index.html"));
    browser.run("document.body.style.margin = 0");
    browser
}

/// Shows a file from `camera`, or from where `render` would, with flags that are attributes too.
fn compare(
    browser: &mut Browser,
    folder: &Path,
    name: &str,
    camera: Option<Camera>,
    flags: &[(&str, &str)],
) -> Camera {
    let file = format!("{name}.mrl");
    // The floor's place depends on the surface, which only `publish` measures.
    let flags = [flags, &[("background", "dde4ee")]].concat();
    let flag =
        |&(name, value): &(&str, &str)| format!("--{name}={value}").trim_end_matches('=').into();
    let args = Vec::<String>::from_iter(flags.iter().map(flag).chain([file.clone()]));
    let args = Vec::from_iter(args.iter().map(String::as_str));
    let (native, camera) = match camera {
        Some(camera) => (render_from(folder, &camera, &args), camera),
        None => render(folder, &[&args[..], &["--size=400x300"]].concat()),
    };
    let mut attributes = json!({"src": file, "paused": ""});
    (placed(&camera).iter()).for_each(|(name, value)| attributes[name] = json!(value));
    (flags.iter()).for_each(|(name, value)| attributes[name] = json!(value));
    browser.run(&format!("spy.set(viewer, {attributes})"));
    assert_eq!(browser.outcome(), "load", "{name}");
    assert_alike(name, &browser.picture(), &native);
    assert_eq!(browser.console(), [""; 0], "{name}");
    camera
}

fn faces_of(mesh: &Mesh) -> Vec<Vec<u32>> {
    mesh.faces()
        .map(|face| face.iter().map(|v| v.0).collect())
        .collect()
}

/// An eight-sided prism with a vertex of two edges, and an open sheet, with controls of every kind.
fn oddities() -> Lattice {
    let ring = |y| {
        (0..8).map(move |i| DQuat::from_rotation_y(f64::from(i) * 0.785) * DVec3::new(1.5, y, 0.0))
    };
    let positions = ring(0.0)
        .chain(ring(2.0))
        .chain([DVec3::new(1.7, 1.0, 0.0)]);
    let mut faces = Vec::from_iter((0..8).map(|i| vec![i, (i + 1) % 8, (i + 1) % 8 + 8, i + 8]));
    faces[0].push(16);
    faces[7].insert(2, 16);
    faces.extend([(0..8).rev().collect(), (8..16).collect()]);
    let prism = Mesh::new(positions.map(|p| p + DVec3::X * 3.0).collect(), faces).unwrap();
    let sheet = moved(&sheet(6), |p| {
        p * DVec3::new(0.5, 0.5, 1.0) + DVec3::new(1.5, 2.5, 0.0)
    });
    let mut lattice = controlled(joined(&[house(), prism, sheet]));
    // A line of creases across the sheet, from soft to perfect.
    for (i, sharpness) in (0..).zip([0.6, 1.0, 2.5, 6.0, 10.0]) {
        let ends = [27 + 14 + i, 27 + 15 + i].map(VertexId);
        (lattice.edit_edge(ends[0], ends[1], |edge| edge.sharpness = sharpness)).unwrap();
    }
    lattice
        .edit_vertex(VertexId(27 + 31), |vertex| vertex.sharpness = 1.5)
        .unwrap();
    lattice
}

/// Coloured, with faces turned over, repeated and degenerate, a fin, and a vertex far astray.
fn faulty() -> Lattice {
    let mut faces = faces_of(&house());
    faces[1].reverse();
    faces[7].reverse();
    faces[2].insert(1, 2);
    faces.extend([faces[0].clone(), vec![2, 2, 3], vec![1, 5, 10]]);
    let positions = [
        house().positions(),
        &[DVec3::new(2.5, 1.0, 2.0), DVec3::splat(1e9)],
    ]
    .concat();
    let mut mesh = Mesh::new(positions, faces).unwrap();
    let color = |v: u8| [f32::from(v % 3) / 2.0, 0.6, f32::from(v % 2), 1.0].into();
    mesh.set_colors(Some(Attribute::PerVertex((0..12).map(color).collect())))
        .unwrap();
    mesh.into()
}

/// With two textures of different sizes, and keys of every kind.
fn dressed() -> Model {
    let mut model = furnished(house());
    let mesh = model.lattice.mesh();
    let (mut materials, of_faces) = (mesh.materials().to_vec(), mesh.face_materials().to_vec());
    let ramp = (0..48 * 32).map(|i| [(i % 48 * 5) as u8, (i / 48 * 8) as u8, 200, 255]);
    materials[2].texture = Some(Arc::new(Texture::new(48, 32, ramp.collect()).unwrap()));
    model.lattice.set_materials(materials, of_faces).unwrap();
    model.display = None;
    let turns = [
        (0.0, DQuat::from_rotation_x(0.1)),
        (2.0, -DQuat::from_rotation_z(2.0)),
    ];
    let mut eased = Keys::linear([(0.0, 0.0), (1.5, 0.0)]);
    (eased.interpolation, eased.values) =
        (Interpolation::Cubic, vec![0.0, 0.5, 4.0, -3.0, 2.0, 0.0]);
    let mut stepped = Keys::linear([
        (0.0, DVec3::ONE),
        (0.3, DVec3::new(1.3, 0.8, 1.0)),
        (1.0, DVec3::ONE),
    ]);
    stepped.interpolation = Interpolation::Step;
    let mut clip = model.rig.clips[0].clone();
    clip.name = "<b>twist".into();
    clip.tracks.extend([
        Track::Rotation(JointId(0), Keys::linear(turns)),
        Track::Weight(0, eased),
        Track::Scale(JointId(1), stepped),
    ]);
    model.rig.clips.push(clip);
    model
}

fn in_scheme(mut model: Model, scheme: Scheme) -> Model {
    model.lattice.set_scheme(scheme);
    model
}

#[test]
fn every_kind_of_model_is_drawn_as_the_engine_draws_it() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let browser = &mut site(folder, "");
    let mut check = |name: &str, model: &Model, camera, flags: &[(&str, &str)]| {
        save(folder.join(format!("{name}.mrl")), model);
        compare(browser, folder, name, camera, flags)
    };
    for scheme in [Scheme::Lattice, Scheme::CatmullClark] {
        let odd = in_scheme(oddities().into(), scheme);
        let mut camera = check(&format!("odd-{scheme:?}"), &odd, None, &[("lattice", "")]);
        camera.zoom(4.0);
        check(&format!("close-{scheme:?}"), &odd, Some(camera), &[]);
        check(
            &format!("faulty-{scheme:?}"),
            &in_scheme(faulty().into(), scheme),
            None,
            &[],
        );
    }
    check(
        "dressed",
        &dressed(),
        None,
        &[("clip", "<b>twist"), ("time", "0.7")],
    );
    check(
        "materials",
        &dressed_in(house(), wardrobe()),
        None,
        &[("no-shadows", "")],
    );
    let photo = io::read(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/tests/io/materials/obj_jpeg.obj"
    ));
    check("photo", &photo.unwrap(), None, &[]);
    let (lattice, rig) = sample::octopus();
    let mut octopus = Model::from(lattice);
    octopus.rig = rig;
    check(
        "octopus",
        &octopus,
        None,
        &[("time", "0.9"), ("lattice", "")],
    );
    let far = moved(&house(), |p| p * 1e-3 + DVec3::new(5e5, -2e6, 100.0));
    check("far", &Lattice::new(far).into(), None, &[]);

    // Bindings of 192,000 bytes allow 4,000 triangles, and this frame wants several times that.
    let limit = |bytes| {
        format!(
            "Object.defineProperty(spy.devices[0].limits, 'maxBufferSize', {{value: {bytes}, configurable: true}})"
        )
    };
    browser.run(&limit(192_000));
    let coarsened = [("pixel-error", "0.1"), ("triangle-budget", "4000")];
    save(folder.join("coarsened.mrl"), &oddities().into());
    compare(browser, folder, "coarsened", None, &coarsened);
    browser.run(&(limit(1000) + "; spy.set(viewer, {src: 'a.mrl'})"));
    assert_eq!(
        browser.outcome(),
        "The 3D model cannot be shown: it is too large"
    );
    browser.run("delete spy.devices[0].limits.maxBufferSize");

    // Only `publish` cuts up a concave face.
    let outline = [
        [0, 0],
        [4, 0],
        [4, 4],
        [3, 4],
        [3, 1],
        [1, 1],
        [1, 4],
        [0, 4],
    ];
    let outline = outline.map(|[x, y]| DVec3::new(x.into(), y.into(), 0.0));
    save(
        folder.join("u.mrl"),
        &Lattice::new(Mesh::new(outline.into(), [Vec::from_iter(0..8)]).unwrap()).into(),
    );
    marume_json(folder, &["publish", "u.mrl", "-o", "u.html", "--separate"]);
    assert_eq!(
        io::read(folder.join("u.page.mrl"))
            .unwrap()
            .lattice
            .mesh()
            .face_count(),
        6
    );
    compare(browser, folder, "u.page", None, &[]);
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn corpus_cages_are_drawn_as_the_engine_draws_them_at_the_setting_for_hardware() {
    let folder = tempfile::tempdir().unwrap();
    let as_hardware =
        "Object.defineProperty(GPUAdapterInfo.prototype, 'isFallbackAdapter', {value: false})";
    let browser = &mut site(folder.path(), as_hardware);
    for (name, scheme) in [
        ("cow_viewpoint", Scheme::Lattice),
        ("imrod", Scheme::Lattice),
        ("suzanne", Scheme::Lattice),
        ("rook", Scheme::CatmullClark),
        ("car", Scheme::CatmullClark),
    ] {
        let model = io::read(corpus(&format!("cages/{name}.obj"))).unwrap();
        save(
            folder.path().join(format!("{name}.mrl")),
            &in_scheme(model, scheme),
        );
        compare(browser, folder.path(), name, None, &[]);
    }

    let [spot, texture] =
        ["spot_control_mesh.obj", "spot_texture.png"].map(|name| corpus("cages").join(name));
    let [spot, texture] = [&spot, &texture].map(|path| path.to_str().unwrap());
    let publish = [
        "publish",
        spot,
        "--texture",
        texture,
        "-o",
        "spot.html",
        "--separate",
    ];
    marume_json(folder.path(), &publish);
    let painted = io::read(folder.path().join("spot.page.mrl")).unwrap();
    assert_eq!(
        painted.lattice.mesh().materials()[0].texture.as_deref(),
        Some(&io::png::read(texture).unwrap())
    );
    compare(browser, folder.path(), "spot.page", None, &[]);
}
