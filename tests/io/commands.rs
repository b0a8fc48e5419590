//! `marume info`, `marume convert`, and what becomes of an output when writing fails.

use std::fs;

use serde_json::json;

use crate::support::{BOX_FACES, assert_says, marume, marume_json, run};

#[test]
fn convert_warns_on_standard_error_and_info_measures() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::write(folder.join("in.obj"), include_str!("files/tags-v1.obj")).unwrap();
    let output = marume(folder, ["convert", "in.obj", "-o", "new/out.PLY", "--json"]);
    assert!(
        String::from_utf8_lossy(&output.stderr)
            .starts_with("warning: new/out.PLY: this format does not keep weights")
    );
    assert_eq!(
        serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap()["faces"],
        8
    );
    let info = marume_json(folder, &["info", "new/out.PLY"]);
    let expected = json!({"kind": "mesh", "bounds": [[0.0, 0.0, 0.0], [2.0, 2.0, 1.0]], "vertices": 12, "faces": 8, "area": 14.0, "boundary_edges": 0, "components": 1});
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&info[key], value, "{key}");
    }
}

#[test]
fn no_weld_keeps_the_numbering() {
    let folder = tempfile::tempdir().unwrap();
    let seam = "OFF 6 2 0\n0 0 0\n1 0 0\n0 1 0\n0 1 0\n1 0 0\n1 1 0\n3 0 1 2\n3 3 4 5\n";
    fs::write(folder.path().join("a.off"), seam).unwrap();
    assert_eq!(
        marume_json(folder.path(), &["info", "a.off"])["vertices"],
        4
    );
    assert_eq!(
        marume_json(folder.path(), &["info", "a.off", "--no-weld"])["vertices"],
        6
    );
}

#[test]
fn failures_have_their_exit_code_and_leave_files_alone() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::write(
        folder.join("huge.obj"),
        "v 0 0 0\nv 1e300 0 0\nv 0 1 0\nf 1 2 3",
    )
    .unwrap();
    fs::write(folder.join("old.stl"), "precious").unwrap();
    for (args, code, cause) in [
        ("info gone.obj", 1, "gone.obj"),
        (
            "convert huge.obj -o old.stl",
            1,
            "old.stl: the coordinates are too large",
        ),
        ("convert huge.obj -o a.fbx", 1, ".obj, .ply"),
        ("convert huge.obj", 2, "--output"),
    ] {
        let output = marume(folder, args.split(' '));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(code)
                && message.contains(cause)
                && output.stdout.is_empty(),
            "{message}"
        );
    }
    assert_eq!(fs::read(folder.join("old.stl")).unwrap(), b"precious");
    assert_eq!(folder.read_dir().unwrap().count(), 2);
}

#[test]
#[cfg(unix)]
fn replacing_a_file_keeps_its_links_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    use marume::io;
    let folder = tempfile::tempdir().unwrap();
    let [file, link, fresh] = ["file", "link", "fresh"].map(|name| folder.path().join(name));
    let mode = |path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    fs::write(&file, "old").unwrap();
    io::write_atomically(&fresh, |_| Ok(())).unwrap();
    assert_eq!(mode(&fresh), mode(&file));
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&file, &link).unwrap();
    io::write_atomically(&link, |out| out.write_all(b"new")).unwrap();
    assert!(link.is_symlink() && fs::read(&file).unwrap() == b"new" && mode(&file) == 0o640);
}

#[test]
fn cracks_from_rounding_are_reported_and_closed_on_request() {
    let folder = tempfile::tempdir().unwrap();
    // A unit cube, each of whose faces has its own idea of zero.
    let facet = |side: usize, corners: [u32; 3]| {
        let vertex = |k: u32| {
            let [x, y, z] = [1, 2, 4].map(|bit| {
                if k & bit == 0 {
                    side as f64 * 1e-17
                } else {
                    1.0
                }
            });
            format!("vertex {x:e} {y:e} {z:e}\n")
        };
        format!(
            "facet\nouter loop\n{}endloop\nendfacet\n",
            corners.map(vertex).concat()
        )
    };
    let sides = BOX_FACES.iter().enumerate();
    let facets = sides.flat_map(|(i, &[a, b, c, d])| [facet(i, [a, b, c]), facet(i, [a, c, d])]);
    let text = format!("solid\n{}endsolid\n", String::from_iter(facets));
    fs::write(folder.path().join("torn.stl"), text).unwrap();

    assert_says(&folder, "info torn.stl", 0, "torn at 21 vertices");
    assert_eq!(run(&folder, "info torn.stl")["vertices"], 22);
    let closed = run(&folder, "info torn.stl --close-cracks");
    assert_eq!([&closed["vertices"], &closed["boundary_edges"]], [8, 0]);
}

#[test]
fn a_file_of_the_wrong_kind_names_the_command_that_helps() {
    let folder = tempfile::tempdir().unwrap();
    run(&folder, "convert --sample bear -o a.balls.json");
    run(&folder, "convert --sample octopus -o a.obj");
    let clay = run(&folder, "convert --sample clay --resolution 16 -o a.nrrd");
    assert_eq!(clay["dims"], serde_json::json!([16, 16, 16]));
    for (line, hint) in [
        (
            "smooth a.nrrd -o x.ply",
            "`marume convert a.nrrd -o MESH.ply`",
        ),
        ("unround a.balls.json -o x.ply", "holds metaballs"),
        (
            "sculpt a.obj --edits e.json -o x.obj",
            "needs a volume or metaballs",
        ),
        (
            "sculpt --sample octopus -o x.obj",
            "marume convert --sample",
        ),
        ("tessellate a.obj -o x.step", "marume convert"),
        ("tessellate a.obj -o x.png", "marume render"),
        ("convert a.obj -o x.html", "marume publish"),
        ("convert a.obj -o x.fbx", ".balls.json"),
    ] {
        assert_says(&folder, line, 1, hint);
    }
    assert_says(&folder, "render -o x.png --up w", 2, "an axis such as z");
}
