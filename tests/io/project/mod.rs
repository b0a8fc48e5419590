//! The project file, in every version.

use std::path::Path;
use std::sync::Arc;

use marume::deform::{self, Cage, PointCache, Transform};
use marume::glam::{DQuat, DVec3};
use marume::mesh::{Attribute, FaceId, Mesh, VertexId};
use marume::model::{MeshModel, Model};
use marume::scene::{Object, ObjectId, Recipe, Scene};
use marume::{ErrorKind, lattice, metaball, smooth, voxel};

use crate::support::{corpus, load, save};

const VERSION_2: &[u8] = include_bytes!("version-2.marume");
const VERSION_1: &[u8] = include_bytes!("version-1.marume");

/// Something of everything that a project holds, in numbers that need no device.
fn everything() -> Scene {
    let points = [
        [0.1, 0.0, 0.0],
        [1.0, 0.0, 0.0],
        [0.0, 1.0 / 3.0, 0.0],
        [0.0, 0.0, 1.0],
    ]
    .map(DVec3::from);
    let mesh = Mesh::new(
        points.into(),
        [[0u32, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]],
    )
    .unwrap();
    let mut cage = Cage::new(mesh.bounds().unwrap(), [1, 2, 1]).unwrap();
    cage.move_point([1, 4, 2], DVec3::new(0.1, -0.2, 0.3))
        .unwrap();

    let mut marked = MeshModel::polygons(mesh.clone());
    (marked.features.edges, marked.features.faces) = (vec![[0, 1].map(VertexId)], vec![FaceId(2)]);
    marked.seam = vec![[2, 3].map(VertexId)];
    let mut moving = MeshModel::surface(mesh.clone().into());
    moving
        .lattice
        .edit_edge(VertexId(0), VertexId(3), |edge| edge.sharpness = 2.5)
        .unwrap();
    let motion = Arc::make_mut(&mut moving.motion);
    motion
        .rig
        .morphs
        .push(deform::MorphTarget::new("lean", points));
    motion
        .rig
        .clips
        .push(deform::Clip::new("still", Vec::new()));
    (motion.clip, motion.cage) = (Some(0), Some(cage.clone()));
    motion.cache = Some(PointCache::new(vec![0.0, 0.5], points.repeat(2)).unwrap());
    let mut ball = metaball::Ball::new(points[2], 0.7);
    (ball.density, ball.scale) = (-0.3, DVec3::new(1.0, 2.0, 0.1));
    let balls =
        metaball::Metaballs::new(0.4, vec![metaball::Ball::new(points[0], 1.0), ball]).unwrap();
    let grid = voxel::Grid::new([2, 1, 3].into(), DVec3::new(0.1, -0.2, 0.3), points[2]).unwrap();
    let mut volume = voxel::Volume::new(grid, vec![0.0, 1.0, 2.5, -1e-7, 4.0, 5.0]).unwrap();
    volume
        .set_colors(
            std::array::from_fn(|k| [k as u8, 2, 3, 255]),
            vec![0, 1, 2, 3, 4, 255],
        )
        .unwrap();
    volume.set_iso(0.3).unwrap();
    volume.set_labels(true);

    let bodies: [Model; 5] = [
        marked.into(),
        moving.into(),
        balls.into(),
        volume.into(),
        MeshModel::polygons(mesh.clone()).into(),
    ];
    let mut objects = bodies
        .clone()
        .map(|body| Object::new(format!("<{}> \"丸め\"\n", body.noun()), body));
    (objects.iter_mut().zip([7, 2, 3, 4, 0])).for_each(|(object, id)| object.id = ObjectId(id));
    (objects[0].visible, objects[1].scan, objects[2].recipe) =
        (false, Some(ObjectId(7)), Some(Recipe::Splash));
    (
        objects[3].display.section,
        objects[3].display.contours,
        objects[3].display.translucent,
    ) = (Some(points), Some(0.1), true);
    (objects[3].guides.skeleton, objects[3].guides.strict) =
        (vec![points.into()], vec![(points[1], 0.2)]);
    objects[3].recipe = Some(Recipe::Bent {
        original: bodies[3].clone(),
        cage,
    });
    let mut plan = smooth::Plan::new(&mesh);
    (plan.levels, plan.gamma, plan.iterations) = (2, DVec3::new(1.0, 2.0, 0.3), 5);
    plan.constraints.push(smooth::Constraint::point(
        1,
        smooth::Place::Vertex(VertexId(1)),
        points[2],
    ));
    objects[4].recipe = Some(Recipe::Designed(Arc::new(plan)));
    let camera =
        marume::camera::Camera::new(points[2], points[1], DVec3::Z, 33.0, [30, 20]).unwrap();
    let mut scene = Scene::default();
    (scene.objects, scene.selected, scene.camera) =
        (objects.into(), Some(ObjectId(3)), Some(camera));
    scene
}

/// The same with a value of its own at each corner, since a file may number shared ones anew.
fn unshared(object: &Object) -> Object {
    fn spread<T: Copy>(mesh: &Mesh, given: Option<&Attribute<T>>) -> Option<Attribute<T>> {
        let (given, corners) = (given?, mesh.corners().iter().enumerate());
        let values = Vec::from_iter(corners.map(|(corner, &vertex)| given.at(corner, vertex)));
        let indices = (0..values.len() as u32).collect();
        Some(Attribute::PerCorner { values, indices })
    }
    let mut object = object.clone();
    if let Model::Mesh(model) = object.model_mut() {
        let (old, mut mesh) = (&model.lattice, model.lattice.mesh().clone());
        mesh.set_uvs(spread(old.mesh(), old.mesh().uvs())).unwrap();
        mesh.set_colors(spread(old.mesh(), old.mesh().colors()))
            .unwrap();
        mesh.set_normals(spread(old.mesh(), old.mesh().normals()))
            .unwrap();
        let mut new = lattice::Lattice::new(mesh);
        new.set_scheme(old.scheme());
        for (vertex, shape) in old.shaped_vertices() {
            new.edit_vertex(vertex, |own| *own = shape).unwrap();
        }
        for ([a, b], shape) in old.shaped_edges() {
            new.edit_edge(a, b, |own| *own = shape).unwrap();
        }
        Arc::make_mut(model).lattice = new;
    }
    object
}

fn assert_same(a: &Scene, b: &Scene) {
    assert_eq!(
        (a.camera, a.selected, a.objects.len()),
        (b.camera, b.selected, b.objects.len())
    );
    for (a, b) in a.objects.iter().zip(&b.objects) {
        assert!(unshared(a) == unshared(b), "{}", a.name);
    }
}

/// The same with what version 2 adds.
fn placed() -> Scene {
    let mut scene = everything();
    scene.objects[1].transform = Transform {
        translation: DVec3::new(0.1, -2.0, 1e6),
        rotation: DQuat::from_xyzw(0.5, -0.5, 0.5, 0.5),
        scale: DVec3::new(1.0, 1.0 / 3.0, 2.0),
    };
    scene
}

fn decode(folder: &Path, bytes: &[u8]) -> marume::Result<Scene> {
    std::fs::write(folder.join("given.marume"), bytes).unwrap();
    load(folder.join("given.marume"))
}

#[test]
fn every_version_opens_whole_and_is_written_only_if_it_is_needed() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("all.marume");
    for (version, frozen, mut scene) in [(1, VERSION_1, everything()), (2, VERSION_2, placed())] {
        assert_same(&decode(folder.path(), frozen).unwrap(), &scene);
        scene.add(crate::scene::octopus());
        save(&path, &scene).unwrap();
        assert_eq!(std::fs::read(&path).unwrap()[8..12], [version, 0, 0, 0]);
        assert_same(&load(&path).unwrap(), &scene);
    }
}

#[test]
fn a_damaged_project_is_refused_or_read_rightly() {
    let folder = tempfile::tempdir().unwrap();
    for length in 0..VERSION_1.len() {
        let error = decode(folder.path(), &VERSION_1[..length]).unwrap_err();
        assert!(
            error.to_string().contains("cut short") || length < 8,
            "{error}"
        );
        assert_eq!(error.kind(), ErrorKind::Malformed);
    }
    for place in (0..VERSION_1.len()).step_by(3) {
        let mut bytes = VERSION_1.to_vec();
        bytes[place] ^= 0x10;
        // A gzip header has a date that nothing reads.
        (decode(folder.path(), &bytes).iter()).for_each(|scene| assert_same(scene, &everything()));
    }
    let later = [&VERSION_1[..8], &[3], &VERSION_1[9..]].concat();
    let error = decode(folder.path(), &later).unwrap_err();
    assert!(error.to_string().contains("version 3"), "{error}");
    assert_eq!(error.kind(), ErrorKind::UnknownVersion);
}

#[test]
fn a_scene_that_could_not_be_read_again_is_not_written() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("bad.marume");
    type Damage = fn(&mut Object);
    let damages: [(Damage, &str); 4] = [
        (|object| object.id = ObjectId(2), "id is taken"),
        (|object| object.transform.scale.y = -1.0, "its scale"),
        (
            |object| object.transform.translation.x = f64::NAN,
            "its translation",
        ),
        (
            |object| object.model_mut().as_mesh_mut().unwrap().seam[0][0] = VertexId(4),
            "a mark",
        ),
    ];
    for (damage, cause) in damages {
        let mut scene = everything();
        damage(&mut scene.objects[0]);
        let error = save(&path, &scene).unwrap_err().to_string();
        assert!(
            error.contains("bad.marume") && error.contains(cause),
            "{error}"
        );
        assert!(!path.exists());
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn real_files_of_every_kind_come_back_from_a_project_exactly() {
    let (mut pending, mut scene) = (vec![corpus("")], Scene::default());
    while let Some(path) = pending.pop() {
        match path.read_dir() {
            Ok(files) => pending.extend(files.map(|file| file.unwrap().path())),
            Err(_) if path.metadata().unwrap().len() < 400_000 => {
                for object in load(&path).unwrap_or_default().objects {
                    scene.add(object);
                }
            }
            Err(_) => {}
        }
    }
    assert!(scene.objects.len() > 40);
    scene.camera = everything().camera;
    let folder = tempfile::tempdir().unwrap();
    save(folder.path().join("corpus.marume"), &scene).unwrap();
    assert_same(&load(folder.path().join("corpus.marume")).unwrap(), &scene);
}
