//! Projects, recovery copies, exports, and the questions before work is lost.

use std::path::Path;

use marume::io;

use super::*;
use crate::studio::dialog::{Dialog, PendingAction};
use crate::studio::export::ExportChoices;
use crate::studio::{export, files};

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
    assert!(
        files::read_project(&slot.path, marume::Watch::NONE)
            .unwrap()
            .objects
            == objects
    );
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
            studio.app.editor.bounds().unwrap().unwrap(),
        );
        studio.app.attempt(|app| {
            export::start(
                &mut app.editor,
                path.clone(),
                ExportChoices {
                    only_selected: true,
                    ..ExportChoices::default()
                },
            )
        });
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
            let after = studio.app.editor.bounds().unwrap().unwrap();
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
fn an_export_is_what_is_on_screen() {
    let (mut hidden, mut moved) = (bear(), ring());
    (hidden.visible, moved.transform.translation) = (false, DVec3::X * 10.0);
    let mut studio = Studio::with(vec![hidden, moved, octopus()]);
    let path = studio.folder.path().join("out.ply");
    let exported = |studio: &mut Studio, only_selected, as_lattice| {
        let choices = ExportChoices {
            only_selected,
            as_lattice,
            only_pose: false,
            unit: None,
        };
        (studio.app).attempt(|app| export::start(&mut app.editor, path.clone(), choices));
        studio.settle();
        io::read(&path).unwrap().lattice.into_mesh()
    };
    let (cage, _) = marume::deform::sample::octopus();
    let alone = exported(&mut studio, true, true);
    assert_eq!(alone.face_count(), cage.mesh().face_count());
    let all = exported(&mut studio, false, false);
    assert!(all.face_count() > 50 * alone.face_count());
    let (written, seen) = (
        all.bounds().unwrap(),
        studio.app.editor.gpu_scene.bounds().unwrap(),
    );
    assert!((written.max.x - seen.max.x).abs() < 0.01 && seen.max.x > 10.0);

    studio.app.editor.clock.scrub(1.0);
    let posed = exported(&mut studio, true, true);
    let moves = posed.positions().iter().zip(alone.positions());
    assert!(moves.map(|(a, b)| a.distance(*b)).fold(0.0, f64::max) > 0.1);

    // glTF keeps the motion even of a paused scene, unless only the pose is asked for.
    let path = path.with_extension("glb");
    for only_pose in [false, true] {
        let choices = ExportChoices {
            unit: None,
            only_selected: true,
            as_lattice: true,
            only_pose,
        };
        (studio.app).attempt(|app| export::start(&mut app.editor, path.clone(), choices));
        studio.settle();
        assert_eq!(io::read(&path).unwrap().rig.clips.is_empty(), only_pose);
    }
    assert_eq!(studio.errors(), [""; 0]);
}

#[test]
fn the_export_dialog_does_not_offer_to_join_a_volume_with_other_objects() {
    use crate::studio::dialog::Dialog;
    for (objects, is_alone) in [([ring(), clay()], true), ([clay(), ring()], false)] {
        let studio = Studio::with(objects.into());
        let Ok(Dialog::File(browser)) = Dialog::export(&studio.app.editor, None) else {
            panic!("there is no dialog");
        };
        assert_eq!(browser.export.only_selected, is_alone);
    }
}

#[test]
fn tools_wait_until_a_transform_is_applied() {
    let mut moved = clay();
    moved.transform.translation = DVec3::X * 10.0;
    let mut studio = Studio::with(vec![moved.clone()]);
    studio.keys("Y");
    studio.draw(studio.at(0.45, 0.5), studio.at(0.55, 0.5), 1.0);
    assert_eq!(studio.objects()[0].model(), moved.model());

    let (picture, editor) = (studio.picture(), &mut studio.app.editor);
    editor
        .change("Apply", |object| object.apply_transform().unwrap())
        .unwrap();
    studio.settle();
    assert!(differences(&studio.picture(), &picture) <= 3);
    studio.draw(studio.at(0.45, 0.5), studio.at(0.55, 0.5), 1.0);
    assert!(differences(&studio.picture(), &picture) > 20);
}

#[test]
fn an_export_names_or_scales_the_unit_and_an_opened_file_takes_the_scenes() {
    use marume::Unit::{Inch, Millimetre};
    let mut studio = Studio::with(vec![ring()]);
    let [first, second] = ["a.3mf", "b.3mf"].map(|name| studio.folder.path().join(name));
    let mut widths = Vec::new();
    for (path, unit) in [(&first, Inch), (&second, Millimetre)] {
        let choices = ExportChoices {
            as_lattice: true,
            only_selected: true,
            unit: Some(unit),
            only_pose: false,
        };
        (studio.app).attempt(|app| export::start(&mut app.editor, path.clone(), choices));
        studio.settle();
        let file = io::read(path).unwrap();
        assert_eq!(file.unit, Some(unit));
        widths.push(file.lattice.mesh().bounds().unwrap().diagonal());
        studio.app.follow([Input::Drop(path.clone())]);
        studio.settle();
    }
    assert!((widths[1] / widths[0] - 25.4).abs() < 1e-5);
    let sizes = Vec::from_iter(
        studio
            .objects()
            .iter()
            .map(|o| o.bounds().unwrap().diagonal()),
    );
    assert!(
        sizes.len() == 3
            && sizes
                .iter()
                .all(|size| (size / widths[0] - 1.0).abs() < 1e-5)
    );
}
