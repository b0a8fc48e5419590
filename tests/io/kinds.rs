//! The kinds of error that a program can match on, and the logs.

use marume::gpu::{Gpu, GpuOptions, LazyGpu};
use marume::io::{self, FileKind};
use marume::model::Kind;
use marume::{Error, ErrorKind, Watch};

use crate::support::{load, program, save};

#[test]
fn a_refused_file_says_why_by_its_kind_and_names_itself() {
    let folder = tempfile::tempdir().unwrap();
    let nrrd =
        |rest: &str| format!("NRRD0004\ntype: short\ndimension: 3\nendian: little\n{rest}\n\n");
    let nested = format!("#VRML V2.0 utf8\n{}", "Group { children ".repeat(300));
    let draco = r#"{"asset": {"version": "2.0"}, "extensionsRequired": ["X_unknown"]}"#;
    for (name, content, kind) in [
        ("a.obj", "v 0 0 0\nf 1 2 3\n", ErrorKind::Malformed),
        ("a.txt", "hello", ErrorKind::UnknownFormat),
        ("a.gltf", draco, ErrorKind::Unsupported),
        (
            "a.nrrd",
            &nrrd("sizes: 2 2 2\nencoding: bzip2"),
            ErrorKind::Unsupported,
        ),
        (
            "b.nrrd",
            &nrrd("sizes: 9000 2 2\nencoding: raw"),
            ErrorKind::Limit,
        ),
        ("a.wrl", &nested, ErrorKind::Limit),
        (
            "a.balls.json",
            r#"{"version": 9, "balls": []}"#,
            ErrorKind::UnknownVersion,
        ),
        (
            "b.obj",
            "v 0 0 0\nt marume 1/0/0 9\n",
            ErrorKind::UnknownVersion,
        ),
    ] {
        let path = folder.path().join(name);
        assert_eq!(
            load(&path).unwrap_err().kind(),
            ErrorKind::NotFound,
            "{name}"
        );
        std::fs::write(&path, content).unwrap();
        let error = load(&path).unwrap_err();
        assert_eq!(
            (error.kind(), error.path()),
            (kind, Some(&*path)),
            "{error}"
        );
        assert!(matches!(error, Error::Format { .. }));
    }
    let ring = crate::scene::ring().into();
    assert_eq!(
        save(folder.path().join("a.xyz"), &ring).unwrap_err().kind(),
        ErrorKind::UnknownFormat
    );
    let wrong = FileKind::Model(Kind::Volume).require(&[Kind::Mesh], "a.nrrd");
    assert_eq!(wrong.unwrap_err().kind(), ErrorKind::WrongKind);
}

#[test]
fn the_device_is_opened_only_when_it_is_needed_and_its_failures_have_kinds() {
    let mut options = GpuOptions::default();
    options.adapter = Some("no such adapter".into());
    let (none, folder) = (
        LazyGpu::new(move || Gpu::new(&options)),
        tempfile::tempdir().unwrap(),
    );
    let write = |name| {
        let (path, ring) = (folder.path().join(name), crate::scene::ring().into());
        io::save(path, &ring, &none, &Default::default(), Watch::NONE).map(drop)
    };
    write("ring.mrl").unwrap();
    let error = write("ring.ply").unwrap_err();
    assert!(
        matches!(error, Error::Gpu(_)) && error.kind() == ErrorKind::NoAdapter,
        "{error}"
    );

    let doomed = Gpu::new(&Default::default()).unwrap();
    doomed.device().destroy();
    assert_eq!(doomed.wait().unwrap_err().kind(), ErrorKind::DeviceLost);
}

#[test]
fn rust_log_shows_our_logs_and_wgpus() {
    let folder = tempfile::tempdir().unwrap();
    let said = |filter: Option<&str>| {
        let mut command = program();
        command
            .current_dir(&folder)
            .env_remove("RUST_LOG")
            .envs(filter.map(|f| ("RUST_LOG", f)));
        let output = command
            .args("render --size 8x8 -o a.png".split(' '))
            .output()
            .unwrap();
        String::from_utf8(output.stderr).unwrap()
    };
    assert_eq!(said(None), "");
    let logs = said(Some("debug"));
    assert!(
        logs.contains("marume::gpu") && logs.contains("wgpu_"),
        "{logs}"
    );
}
