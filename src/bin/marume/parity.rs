//! The command line and the studio give the same model, and the same export, for every kind of file.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use marume::model::Kind;
use marume::scene::Scene;
use serde_json::Value;

use crate::studio::tests::open_and_export;

fn marume<'a>(words: impl IntoIterator<Item = &'a str>) -> marume::Result<Value> {
    let words = ["marume"].into_iter().chain(words).map(Into::into);
    let program = super::parse(words.collect()).unwrap();
    super::run(&program.context, program.command).map(|report| report.json)
}

fn text(path: &Path) -> &str {
    path.to_str().unwrap()
}

/// Returns whether the studio shows the file's first object as a rounded surface.
fn assert_alike(file: &Path, extensions: &[&str]) -> Option<bool> {
    let folder = tempfile::tempdir().unwrap();
    let named =
        |side: &str, extension: &str| folder.path().join(side).join(format!("out.{extension}"));
    let exports = Vec::from_iter(
        extensions
            .iter()
            .map(|extension| named("studio", extension)),
    );
    let (scene, troubles): (Scene, _) = open_and_export(file, &exports);
    assert!(
        troubles.iter().all(|trouble| !trouble.0),
        "{file:?}: {troubles:?}"
    );
    let rounded = Vec::from_iter(
        scene
            .shown()
            .map(|o| o.as_mesh().map(|model| model.rounded)),
    );

    let picture = named("cli", "png");
    let drawn = marume([
        "render",
        text(file),
        "--size",
        "32x24",
        "-o",
        text(&picture),
    ])
    .unwrap();
    let drawn = drawn["models"].as_array().unwrap().iter();
    assert_eq!(
        Vec::from_iter(drawn.map(|model| model["rounded"].as_bool())),
        rounded,
        "{file:?}"
    );

    let is_project = file
        .extension()
        .is_some_and(|extension| extension == "marume");
    for (extension, export) in extensions.iter().zip(&exports) {
        let path = named("cli", extension);
        let mut words = vec!["convert", text(file), "-o", text(&path), "--no-measure"];
        // `convert` keeps a cage unless it is asked for what the studio shows.
        let is_lattice_format = ["mrl", "marume"].contains(extension);
        words.extend(
            (rounded[0] == Some(true) && !is_lattice_format && !is_project).then_some("--surface"),
        );
        marume(words).unwrap();
        if *extension == "marume" {
            let [a, b] = [&path, export].map(|path| {
                let loaded = marume::io::load(
                    path,
                    &Default::default(),
                    &Default::default(),
                    marume::Watch::NONE,
                );
                loaded.unwrap().scene.objects
            });
            assert!(a == b, "{file:?}: the models differ");
        } else {
            let [a, b] = [&path, export].map(|path| std::fs::read(path).unwrap());
            assert!(a == b, "{file:?}: the exports to .{extension} differ");
        }
    }
    rounded[0]
}

#[test]
fn our_own_formats_open_and_export_alike() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    for (line, name, rounded) in [
        ("convert --sample octopus -o", "octopus.mrl", Some(true)),
        ("convert --sample octopus -o", "octopus.xvl", Some(true)),
        ("convert --sample octopus -o", "octopus.marume", Some(true)),
        ("convert --sample bear -o", "bear.balls.json", None),
        (
            "convert --sample clay --resolution 24 -o",
            "clay.nrrd",
            None,
        ),
        (
            "design --sample axes --levels 2 -o scratch.obj --save",
            "axes.json",
            Some(false),
        ),
    ] {
        let (scratch, file) = (path("scratch.obj"), path(name));
        let words = line.split(' ').map(|word| {
            if word.ends_with(".obj") {
                text(&scratch)
            } else {
                word
            }
        });
        marume(words.chain([text(&file)])).unwrap();
        let is_heavy = name.starts_with("bear") || name == "octopus.xvl";
        let extensions = ["marume", "ply", "mrl", "nrrd"];
        let extensions = &extensions[..if is_heavy { 2 } else { 4 }];
        assert_eq!(assert_alike(&file, extensions), rounded, "{name}");
    }
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn every_kind_of_file_in_the_corpus_opens_and_exports_alike() {
    let corpus = PathBuf::from(std::env::var_os("MARUME_CORPUS").unwrap());
    let (mut pending, mut files) = (vec![corpus.clone()], Vec::new());
    while let Some(path) = pending.pop() {
        match path.read_dir() {
            Ok(entries) => pending.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => files.push((path.metadata().unwrap().len(), path)),
        }
    }
    files.sort();
    // For each extension, the smallest file with a surface that is shown in each way.
    let mut chosen = BTreeMap::new();
    for (_, path) in files.iter().filter(|file| file.0 < 3 << 20) {
        let loaded = marume::io::load(
            path,
            &Default::default(),
            &Default::default(),
            marume::Watch::NONE,
        );
        for object in loaded
            .map(|loaded| loaded.scene.objects)
            .unwrap_or_default()
        {
            let mesh = object.as_mesh();
            if mesh.is_none_or(|model| model.lattice.mesh().face_count() > 0) {
                let extension = path.extension().map(|e| e.to_ascii_lowercase());
                let way = (object.model().kind(), object.model().noun(), object.moves());
                chosen.entry((extension, way)).or_insert(path);
            }
        }
    }
    assert!(chosen.len() >= 15, "{chosen:?}");
    assert!(chosen.keys().any(|key| key.1.0 == Kind::Volume));
    for path in chosen.values() {
        assert_alike(path, &["marume", "ply", "mrl"]);
    }
    assert_eq!(
        assert_alike(&corpus.join("meshes/spot.obj"), &["glb"]),
        Some(false)
    );
}

#[test]
fn a_file_in_place_of_a_command_is_for_the_studio() {
    let parse = |line: &str| super::parse(line.split(' ').map(Into::into).collect());
    for line in [
        "marume scan.ply",
        "marume --json a.obj b.nrrd --wireframe",
        "marume .",
    ] {
        let command = parse(line).ok().and_then(|program| program.command);
        assert!(matches!(command, Some(super::Command::Studio(_))), "{line}");
    }
    for line in ["marume rendr scan.ply", "marume scan.ply --no-such-flag"] {
        assert_eq!(
            parse(line).err().map(|error| error.exit_code()),
            Some(2),
            "{line}"
        );
    }
}
