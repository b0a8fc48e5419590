//! `marume publish`, as far as it can be checked without a browser.

use std::io::Write;
use std::path::Path;

use marume::io::Model;
use marume::lattice::{Lattice, shapes};

use super::save;
use crate::io::mrl::models::house;
use crate::support::{assert_says, marume_json};

fn checksum_under(folder: &Path) -> u32 {
    let paths = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    paths.fold(0, |all, path| match path.extension() {
        _ if path.is_dir() => all ^ checksum_under(&path),
        Some(ending) if ending == "js" => all ^ crc32fast::hash(&std::fs::read(path).unwrap()),
        _ => all,
    })
}

#[test]
fn the_bundle_is_made_from_the_sources_as_they_are() {
    let sources = checksum_under(&Path::new(env!("CARGO_MANIFEST_DIR")).join("web/src"));
    let first_line = include_str!("../../web/dist/viewer.js").lines().next();
    assert_eq!(
        first_line,
        Some(&*format!("// {sources}")),
        "run `make viewer`"
    );
}

#[test]
fn the_viewer_with_all_its_kernels_is_at_most_32_kb_gzipped() {
    let folder = tempfile::tempdir().unwrap();
    save(folder.path().join("a.mrl"), &Lattice::new(house()).into());
    let report = marume_json(
        folder.path(),
        &["publish", "a.mrl", "-o", "a.html", "--separate"],
    );
    let names = report["files"]
        .as_array()
        .unwrap()
        .iter()
        .map(|name| name.as_str().unwrap());
    let sizes = names.filter(|name| !name.starts_with("a.")).map(|name| {
        let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
        gzip.write_all(&std::fs::read(folder.path().join(name)).unwrap())
            .unwrap();
        gzip.finish().unwrap().len()
    });
    let [kernels, script] = Vec::from_iter(sizes)[..] else {
        panic!("{report}")
    };
    println!(
        "script {script} + kernels {kernels} = {} bytes",
        script + kernels
    );
    assert!(script + kernels <= 32_000);
}

#[test]
fn an_mrl_file_goes_into_a_site_as_it_is_and_is_not_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| std::fs::read(folder.path().join(name)).unwrap();
    save(
        folder.path().join("fine.mrl"),
        &shapes::torus(12, 8).unwrap().into(),
    );
    marume_json(
        folder.path(),
        &["convert", "fine.mrl", "-o", "a #1.mrl", "--bits", "9"],
    );
    let (original, publish) = (
        at("a #1.mrl"),
        ["publish", "a #1.mrl", "-o", "a #1.html", "--separate"],
    );
    let report = marume_json(folder.path(), &publish);
    assert_eq!(at("a #1.page.mrl"), original);
    assert_eq!(report["model_bytes"], original.len());
    assert!(
        String::from_utf8(at("a #1.html"))
            .unwrap()
            .contains("src=\"a%20%231.page.mrl\"")
    );
    assert!(at("a #1.page.jpg").len() < 8000);

    marume_json(folder.path(), &[&publish[..], &["--bits", "5"]].concat());
    assert!(at("a #1.page.mrl").len() < original.len());
    assert_eq!(at("a #1.mrl"), original);
}

#[test]
fn bad_requests_are_refused_and_leave_an_older_page() {
    let folder = tempfile::tempdir().unwrap();
    save(
        folder.path().join("a.mrl"),
        &Model::from(Lattice::new(house())),
    );
    let whole = std::fs::read(folder.path().join("a.mrl")).unwrap();
    for (name, content) in [
        ("cut.mrl", &whole[..30]),
        ("points.obj", b"v 0 0 0\n"),
        ("a.html", b"older"),
    ] {
        std::fs::write(folder.path().join(name), content).unwrap();
    }
    for (args, code, cause) in [
        ("a.mrl -o a.mrl", 1, "ends in .html"),
        (
            "cut.mrl -o a.html",
            1,
            "cut.mrl: byte 5: the checksum is wrong",
        ),
        (
            "points.obj -o a.html",
            1,
            "points.obj: this is a point cloud",
        ),
        ("a.mrl -o a.html --clip walk", 1, "no clip \"walk\""),
        ("a.mrl -o a.html --clip 3", 1, "no clip \"3\""),
        (
            "a.mrl -o a.html --texture a.png",
            1,
            "no texture coordinates",
        ),
        ("a.mrl -o a.html --fov 200", 1, "field of view"),
        ("a.mrl -o a.html --bits 3", 2, "--bits"),
        ("a.mrl -o a.html --background plaid", 2, "hexadecimal"),
    ] {
        assert_says(&folder, &format!("publish {args}"), code, cause);
    }
    assert_eq!(
        std::fs::read(folder.path().join("a.html")).unwrap(),
        b"older"
    );
    assert_eq!(std::fs::read(folder.path().join("a.mrl")).unwrap(), whole);
}
