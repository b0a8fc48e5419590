//! Projects, recovery copies, exports, and the questions before work is lost.

use std::path::Path;
use std::sync::Arc;

use marume::deform::{Cage, PointCache};
use marume::io;
use marume::mesh::{Attribute, FaceId, Mesh, VertexId};

use super::*;
use crate::studio::dialog::{Dialog, PendingAction};
use crate::studio::object::{Body, ObjectId, Recipe};
use crate::studio::project::{self, Project};
use crate::studio::{export, files};

const VERSION_1: &[u8] = include_bytes!("version-1.marume");

/// Something of everything that a project holds, in numbers that need no device.
fn everything() -> Project {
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

    let mut marked = Polygonal::mesh(mesh.clone());
    (marked.features.edges, marked.features.faces) = (vec![[0, 1].map(VertexId)], vec![FaceId(2)]);
    marked.seam = vec![[2, 3].map(VertexId)];
    let mut moving = Polygonal::lattice(mesh.clone().into());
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

    let bodies: [Body; 5] = [
        marked.into(),
        moving.into(),
        balls.into(),
        volume.into(),
        Polygonal::mesh(mesh.clone()).into(),
    ];
    let mut objects = bodies
        .clone()
        .map(|body| Object::new(format!("<{}> \"丸め\"\n", body.kind()), body));
    (objects.iter_mut().zip([7, 2, 3, 4, 0])).for_each(|(object, id)| object.id = ObjectId(id));
    (objects[0].visible, objects[1].scan, objects[2].recipe) =
        (false, Some(ObjectId(7)), Some(Recipe::Splash));
    (
        objects[3].sight.section,
        objects[3].sight.contours,
        objects[3].sight.translucent,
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
    Project {
        objects: objects.into(),
        selected: Some(ObjectId(3)),
        camera,
    }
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
    if let Body::Polygons(model) = &mut object.body {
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

fn assert_same(a: &Project, b: &Project) {
    assert_eq!(
        (a.camera, a.selected, a.objects.len()),
        (b.camera, b.selected, b.objects.len())
    );
    for (a, b) in a.objects.iter().zip(&b.objects) {
        assert!(unshared(a) == unshared(b), "{}", a.name);
    }
}

#[test]
fn a_project_comes_back_exactly_and_so_does_one_of_version_1() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut project) = (folder.path().join("all.marume"), everything());
    assert_same(&project::decode(VERSION_1).unwrap(), &project);
    project.objects.extend(
        [octopus(), scan()]
            .into_iter()
            .zip(8..)
            .map(|(mut object, id)| {
                object.id = ObjectId(id);
                object
            }),
    );
    project::write(&path, &project, Watch::NONE).unwrap();
    assert_same(&project::read(&path).unwrap(), &project);
}

#[test]
fn a_damaged_project_is_refused_or_read_rightly() {
    for length in 0..VERSION_1.len() {
        let cause = project::decode(&VERSION_1[..length]).err().unwrap();
        assert!(cause.contains("cut short") || length < 8, "{cause}");
    }
    for place in (0..VERSION_1.len()).step_by(3) {
        let mut bytes = VERSION_1.to_vec();
        bytes[place] ^= 0x10;
        // A gzip header has a date that nothing reads.
        project::decode(&bytes)
            .iter()
            .for_each(|project| assert_same(project, &everything()));
    }
    let later = [&VERSION_1[..8], &[2], &VERSION_1[9..]].concat();
    assert!(project::decode(&later).err().unwrap().contains("version 2"));
}

#[test]
fn unsaved_work_is_asked_about_and_a_failed_save_keeps_it() {
    let mut studio = Studio::with(vec![ring()]);
    studio.run(Command::Duplicate);
    for command in [Command::Quit, Command::New] {
        studio.run(command);
        assert!(
            matches!(studio.app.dialog, Some(Dialog::Unsaved(_))) && !studio.app.editor.quitting
        );
        studio.keys("Escape");
        assert!(studio.app.dialog.is_none() && studio.objects().len() == 2);
    }
    let path = studio.folder.path().join("ring.marume");
    let save = |studio: &mut Studio, path: &Path| {
        studio
            .app
            .attempt(|app| files::save(&mut app.editor, path.into(), Some(PendingAction::Quit)));
        studio.settle();
        (
            studio.app.editor.quitting,
            studio.app.editor.document.unsaved().is_none(),
        )
    };
    std::fs::write(&path, "in the way").unwrap();
    assert_eq!(
        save(&mut studio, &path.join("inside.marume")),
        (false, false)
    );
    assert!(studio.errors()[0].contains("inside.marume"));
    assert_eq!(save(&mut studio, &path), (true, true));
    studio.run(Command::Undo);
    assert!(studio.app.editor.document.unsaved().is_some());
    studio.run(Command::Redo);
    assert!(studio.app.editor.document.unsaved().is_none());
}

#[test]
fn a_recovery_copy_is_offered_only_once_its_studio_is_gone() {
    let mut studio = Studio::with(vec![ring()]);
    let other = Recovery::new(Some(studio.folder.path().join("recovery")));
    studio.run(Command::Duplicate);
    studio.app.close();
    assert!(other.orphan().is_none());
    let Studio {
        app,
        folder: _folder,
        ..
    } = studio;
    let objects = app.editor.document.objects().to_vec();
    drop(app);
    let slot = other.orphan().unwrap();
    assert!(project::read(&slot.path).unwrap().objects == objects);
    slot.discard();
    assert!(other.orphan().is_none());
}

#[test]
fn dropped_files_open_together_and_a_bad_one_is_named() {
    let mut studio = Studio::with(vec![ring()]);
    let [good, bad] = ["bear.BALLS.json", "bad.obj"].map(|name| studio.folder.path().join(name));
    io::balls::write(&good, &metaball::sample::bear()).unwrap();
    std::fs::write(&bad, "v 0 0 0\nf 1 2 3\n").unwrap();
    let gltf = studio.folder.path().join("scene.gltf");
    io::write(&gltf, &lattice::shapes::torus(4, 3).unwrap()).unwrap();
    std::fs::rename(&gltf, gltf.with_extension("json")).unwrap();
    studio
        .app
        .follow([bad, good, gltf.with_extension("json")].map(Input::Drop));
    studio.settle();
    assert_eq!(
        Vec::from_iter(studio.objects().into_iter().map(|object| object.name)),
        ["ring", "bear", "scene"]
    );
    assert!(
        studio.errors()[0].contains("bad.obj: line 2"),
        "{:?}",
        studio.errors()
    );
    assert_eq!(studio.app.editor.document.unsaved(), None);
}

#[test]
fn every_format_on_offer_is_written_and_those_that_we_read_open_again() {
    let mut studio = Studio::with(vec![design(), bear(), ring()]);
    let ids = Vec::from_iter(studio.objects().iter().map(|object| object.id));
    for (extension, _) in export::FORMATS {
        let source = ["design.json", "balls.json"]
            .iter()
            .position(|&own| own == extension);
        studio.app.editor.document.select(ids[source.unwrap_or(2)]);
        let (path, before) = (
            studio.folder.path().join(format!("out.{extension}")),
            studio.app.editor.view().unwrap().bounds.unwrap(),
        );
        studio
            .app
            .attempt(|app| export::start(&mut app.editor, path.clone(), true));
        studio.settle();
        assert!(
            path.metadata().is_ok_and(|file| file.len() > 50),
            "{extension}: {:?}",
            studio.errors()
        );
        if !["html", "step", "iges", "png"].contains(&extension) {
            studio.app.attempt(|app| app.open(vec![path]));
            studio.settle();
            assert_eq!(studio.app.editor.object().unwrap().name, "out");
            let after = studio.app.editor.view().unwrap().bounds.unwrap();
            let off = after
                .min
                .distance(before.min)
                .max(after.max.distance(before.max));
            assert!(
                off < 0.03 * before.diagonal(),
                "{extension}: {before:?} {after:?}"
            );
            studio.run(Command::Undo);
        }
    }
    assert_eq!(studio.errors(), [""; 0]);
}

#[test]
fn every_sample_replaces_the_first_screen_and_is_seen() {
    for (sample, name, _) in samples::SAMPLES {
        let mut studio = Studio::with(vec![ring()]);
        studio.app.editor.placeholder = Some(studio.app.editor.document.changes());
        studio.run(Command::Add(sample));
        let names = Vec::from_iter(studio.objects().into_iter().map(|object| object.name));
        assert_eq!(names, [name]);
        let picture = studio.picture();
        studio.run(Command::Remove);
        assert!(differences(&picture, &studio.picture()) > 500, "{name}");
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn real_files_of_every_kind_come_back_from_a_project_exactly() {
    let mut pending = vec![std::path::PathBuf::from(
        std::env::var_os("MARUME_CORPUS").unwrap(),
    )];
    let mut small = Vec::new();
    while let Some(path) = pending.pop() {
        match path.read_dir() {
            Ok(files) => pending.extend(files.map(|file| file.unwrap().path())),
            Err(_) if path.metadata().unwrap().len() < 400_000 => small.push(path),
            Err(_) => {}
        }
    }
    let mut studio = Studio::with(vec![ring()]);
    let editor = &mut studio.app.editor;
    files::open_models(editor, small).unwrap();
    editor.follow_job(Duration::MAX).unwrap();
    assert!(editor.document.objects().len() > 40);
    let path = studio.folder.path().join("corpus.marume");
    project::write(&path, &editor.project(), Watch::NONE).unwrap();
    assert_same(&project::read(&path).unwrap(), &editor.project());
}
