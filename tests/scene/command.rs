//! The commands on projects and designs.

use marume::glam::DVec3;
use marume::io;
use marume::lattice::shapes;
use marume::model::MeshModel;
use marume::scene::{Object, Scene};
use serde_json::json;

use super::{ball, globe, octopus, skewed};
use crate::support::{assert_says, enclosed, load, run, save};

/// A sphere of each kind and a ring of facets side by side, and a hidden lattice.
fn project() -> tempfile::TempDir {
    let facets = Object::new("facets", MeshModel::polygons(shapes::torus(12, 6).unwrap()));
    let mut scene = Scene::default();
    for (k, mut object) in (0..).zip([ball(), globe(), facets, octopus()]) {
        (object.transform.translation.x, object.visible) = (4.0 * f64::from(k), k < 3);
        scene.add(object);
    }
    scene.objects[1].transform.scale = DVec3::new(1.0, 2.0, 1.0);
    let folder = tempfile::tempdir().unwrap();
    save(folder.path().join("all.marume"), &scene).unwrap();
    folder
}

#[test]
fn a_project_is_described_drawn_converted_and_published_whole() {
    let folder = project();
    let info = run(&folder, "info all.marume");
    let listed = |key: &str| {
        json!(Vec::from_iter(
            info["objects"].as_array().unwrap().iter().map(|o| &o[key])
        ))
    };
    assert_eq!(
        (&info["kind"], listed("kind")),
        (
            &json!("project"),
            json!(["metaballs", "volume", "mesh", "mesh"])
        )
    );
    assert_eq!(listed("visible"), json!([true, true, true, false]));
    assert_eq!(listed("transform")[1]["scale"], json!([1.0, 2.0, 1.0]));

    let drawn = run(&folder, "render all.marume --size 64x48 -o all.png");
    assert_eq!(
        (&drawn["balls"], &drawn["voxels"], &drawn["triangles"]),
        (&json!(1), &json!(49 * 49 * 49), &json!(144))
    );
    assert_eq!(drawn["camera"]["eye"], info["camera"]["eye"]);

    run(&folder, "convert all.marume -o all.ply");
    let mesh = io::read(folder.path().join("all.ply"))
        .unwrap()
        .lattice
        .into_mesh();
    let expected = 4.0 * std::f64::consts::PI + enclosed(shapes::torus(12, 6).unwrap().mesh());
    assert!(
        (enclosed(&mesh) / expected - 1.0).abs() < 0.005,
        "{} for {expected}",
        enclosed(&mesh)
    );
    assert_eq!(mesh.census().components, 3);
    assert!((mesh.bounds().unwrap().max.y - 2.0).abs() < 0.01);
    let voxels = run(&folder, "convert all.marume --resolution 128 -o all.nrrd");
    assert!(voxels["mean"].as_f64().unwrap() < 0.02, "{voxels}");

    assert_says(
        &folder,
        "publish all.marume --separate -o all.html",
        0,
        "ball: a page shows lattices",
    );
    // The facets stay flat among the smooth surfaces.
    let apart = run(&folder, "compare all.marume all.page.mrl --samples 20000");
    assert!(apart["max"].as_f64().unwrap() < 0.1, "{apart}");
    assert_says(
        &folder,
        "fit all.marume --vertices 9 -o a.mrl",
        1,
        "it holds a project",
    );
}

#[test]
fn rigs_move_alike_in_a_project_and_in_the_one_lattice_that_it_becomes() {
    let (folder, mut scene) = (tempfile::tempdir().unwrap(), Scene::from(super::ring()));
    for scale in [DVec3::ONE, skewed().scale] {
        let mut object = octopus();
        (object.transform, object.transform.scale) = (skewed(), scale);
        scene.add(object);
    }
    save(folder.path().join("three.marume"), &scene).unwrap();
    run(&folder, "convert three.marume --lossless -o three.mrl");
    run(&folder, "convert three.mrl --time 0.7 -o whole.obj");
    run(&folder, "convert --sample octopus --time 0.7 -o one.obj");
    run(&folder, "convert --sample octopus -o rest.obj");
    let [whole, one, rest] = ["whole.obj", "one.obj", "rest.obj"].map(|name| {
        io::read(folder.path().join(name))
            .unwrap()
            .lattice
            .mesh()
            .positions()
            .to_vec()
    });
    assert!(one.iter().zip(&rest).any(|(a, b)| a.distance(*b) > 0.1));
    let placed = scene.objects[1..].iter().flat_map(|object| {
        one.iter()
            .map(|&point| object.transform.affine().transform_point3(point))
    });
    assert_eq!(whole.len(), 72 + 2 * one.len());
    for (found, expected) in whole[72..].iter().zip(placed) {
        assert!(found.distance(expected) < 1e-4, "{found} for {expected}");
    }
}

#[test]
fn a_design_is_taken_wherever_its_mesh_is() {
    let folder = tempfile::tempdir().unwrap();
    let solved = run(
        &folder,
        "design --sample axes --levels 3 -o solved.ply --save axes.json",
    );
    let info = run(&folder, "info axes.json");
    assert_eq!(
        (&info["kind"], &info["levels"], &info["faces"]),
        (&json!("design"), &json!(3), &solved["faces"])
    );
    run(&folder, "convert axes.json -o converted.ply");
    let [a, b] = ["solved.ply", "converted.ply"]
        .map(|name| std::fs::read(folder.path().join(name)).unwrap());
    assert!(a == b);
    let drawn = run(&folder, "render axes.json --size 32x24 -o axes.png");
    assert_eq!(drawn["models"][0]["rounded"], false);
    assert!(run(&folder, "publish axes.json -o axes.html")["model_bytes"].as_u64() > Some(100));
    run(&folder, "convert axes.json -o axes.marume");
    run(&folder, "convert axes.marume -o again.design.json");
    let [a, b] =
        ["axes.json", "again.design.json"].map(|name| load(folder.path().join(name)).unwrap());
    assert!(a.objects[0].recipe.is_some() && a.objects[0].recipe == b.objects[0].recipe);
    assert_says(
        &folder,
        "convert solved.ply -o no.design.json",
        1,
        "is a design",
    );
}

#[test]
fn objects_are_joined_before_they_are_remeshed_and_what_that_loses_is_said() {
    let (folder, mut scene) = (tempfile::tempdir().unwrap(), Scene::from(ball()));
    let mut beside = globe();
    beside.transform.translation.x = 1.0;
    scene.add(beside);
    save(folder.path().join("two.marume"), &scene).unwrap();
    let line = "convert two.marume --resolution 24 --no-measure -o";
    assert_says(
        &folder,
        &format!("{line} a.nrrd"),
        0,
        "globe: only its surface is joined",
    );
    run(&folder, &format!("{line} a.ply"));
    let solid = io::read(folder.path().join("a.ply")).unwrap().lattice;
    assert_eq!(solid.mesh().census().components, 1);
}

#[test]
fn a_clip_is_for_the_objects_that_have_it() {
    let (folder, mut other) = (tempfile::tempdir().unwrap(), octopus());
    let motion = &mut other.model_mut().as_mesh_mut().unwrap().motion;
    std::sync::Arc::make_mut(motion).rig.clips[0].name = "wave".into();
    let mut scene = Scene::from(octopus());
    scene.add(other);
    save(folder.path().join("two.marume"), &scene).unwrap();
    assert_says(
        &folder,
        "convert two.marume --clip wave -o a.mrl",
        0,
        "first pose",
    );
    assert_says(
        &folder,
        "convert two.marume --clip nod -o a.mrl",
        1,
        "no clip",
    );
}
