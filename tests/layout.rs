//! Imports point one way through the modules, as `docs/architecture.md` lists them.

use std::path::{Path, PathBuf};

/// A module may use those of its own row and of the rows before it.
const ROWS: [&[&str]; 10] = [
    &["gpu", "mesh", "camera"],
    &["lattice"],
    &["raycast"],
    &["metaball", "voxel"],
    &["deform"],
    &["stroke", "smooth", "fit", "convert"],
    &["render"],
    &["model"],
    &["scene"],
    &["io"],
];

pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    paths
        .flat_map(|p| if p.is_dir() { files_under(&p) } else { vec![p] })
        .collect()
}

/// Each file under `src` with each module that its code names, re-exports aside.
fn imports() -> Vec<(String, String)> {
    let (source, mut found) = (
        Path::new(env!("CARGO_MANIFEST_DIR")).join("src"),
        Vec::new(),
    );
    for path in files_under(&source) {
        let name = path
            .strip_prefix(&source)
            .unwrap()
            .to_string_lossy()
            .replace('\\', "/");
        let text = std::fs::read_to_string(&path).unwrap();
        let code = text.lines().filter_map(|line| line.split("//").next());
        for line in code.filter(|line| !line.starts_with("pub use ")) {
            for rest in line.split("crate::").skip(1) {
                let list = rest
                    .strip_prefix('{')
                    .map_or(vec![rest], |list| list.split(", ").collect());
                let first_words = list
                    .iter()
                    .filter_map(|item| item.split(|c: char| !c.is_alphanumeric()).next());
                found.extend(first_words.map(|module| (name.clone(), module.to_owned())));
            }
        }
    }
    found
}

#[test]
fn imports_point_one_way() {
    let row = |module: &str| ROWS.iter().position(|row| row.contains(&module));
    let imports = imports();
    assert!(imports.len() > 1000);
    for (file, used) in &imports {
        let is_allowed = match file
            .strip_prefix("bin/marume/")
            .and_then(|rest| rest.split_once('/'))
        {
            Some((own, _)) => used == own || used == "args",
            None => {
                row(file.split(['/', '.']).next().unwrap()).is_none_or(|own| row(used) <= Some(own))
            }
        };
        assert!(is_allowed, "src/{file} uses crate::{used}");
    }
}
