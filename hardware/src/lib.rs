//! Every pipeline stage that Marume can ask a driver to compile, found by reading the WGSL.
//!
//! No list names the kernels or their settings, so a new one is checked from its first day.

// The build script's own expansion of `#include`, so that the text is what the engine compiles.
#[allow(dead_code)]
#[path = "../../build.rs"]
mod build_script;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use naga::back::PipelineConstants;
use naga::back::pipeline_constants::process_overrides;
use naga::compact::{KeepUnused, compact};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use naga::{EntryPoint, Expression, Literal, Module, Override, Scalar, TypeInner};

/// Any failure, with a message for the terminal.
pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// One entry point with one setting of its `override` constants.
pub struct Variant {
    /// The file, the entry point and the switches that are on.
    pub name: String,
    /// The folder of the file, such as `kernels/lattice`, without any below that.
    pub area: String,
    /// That entry point and only what it uses.
    pub module: Module,
    pub info: ModuleInfo,
}

impl Variant {
    pub fn entry_point(&self) -> &EntryPoint {
        &self.module.entry_points[0]
    }
}

/// The variants of every file under `folders`, which start at the root of the repository.
///
/// Switches are tried in all combinations. Other constants keep their defaults, which are the
/// settings for hardware: one output for each invocation.
pub fn variants(folders: &[&str]) -> Result<Vec<Variant>> {
    let mut variants = Vec::new();
    for folder in folders {
        for path in wgsl_files(Path::new(folder)).map_err(|e| format!("{folder}: {e}"))? {
            variants.extend(variants_of(&path).map_err(|e| format!("{}: {e}", path.display()))?);
        }
    }
    match variants.is_empty() {
        true => Err(format!("there is no entry point under {folders:?}").into()),
        false => Ok(variants),
    }
}

/// Ends a check, with status 1 if it failed.
pub fn exit_code(outcome: Result<()>) -> std::process::ExitCode {
    outcome
        .inspect_err(|e| eprintln!("error: {e}"))
        .map_or(1, |()| 0)
        .into()
}

fn wgsl_files(folder: &Path) -> Result<BTreeSet<PathBuf>> {
    let mut files = BTreeSet::new();
    for entry in std::fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            files.extend(wgsl_files(&path)?);
        } else if path.extension().is_some_and(|e| e == "wgsl") {
            files.insert(path);
        }
    }
    Ok(files)
}

fn variants_of(path: &Path) -> Result<Vec<Variant>> {
    let mut text = String::new();
    build_script::expand(path, &mut BTreeSet::new(), &mut text)?;
    // A file with no entry point may use names that only its includers declare.
    if !["@compute", "@vertex", "@fragment"]
        .iter()
        .any(|stage| text.contains(stage))
    {
        return Ok(Vec::new());
    }
    let whole = naga::front::wgsl::parse_str(&text).map_err(|e| e.emit_to_string(&text))?;
    let validate = |module: &Module| {
        let core = Capabilities::default() | Capabilities::SHADER_FLOAT16_IN_FLOAT32;
        let validated = Validator::new(ValidationFlags::all(), core).validate(module);
        validated.map_err(|e| e.emit_to_string(&text))
    };
    validate(&whole)?;

    let file = path.to_string_lossy().replace('\\', "/");
    let folders = file.rsplit_once('/').map_or("", |parts| parts.0);
    let area = Vec::from_iter(folders.split('/').take(2)).join("/");
    let mut variants = Vec::new();
    for entry in &whole.entry_points {
        // Compacting drops the constants that this entry point never reads.
        let mut module = whole.clone();
        module.entry_points.retain(|other| other.name == entry.name);
        compact(&mut module, KeepUnused::No);
        let info = validate(&module)?;
        let switches = module
            .overrides
            .iter()
            .filter(|(_, o)| is_switch(&module, o));
        let switches = Vec::from_iter(switches.filter_map(|(_, o)| o.name.as_deref()));
        for bits in 0..1u32 << switches.len() {
            let mut name = format!("{file} {}", entry.name);
            let mut constants = PipelineConstants::default();
            for (i, &switch) in switches.iter().enumerate() {
                let is_on = (bits >> i) & 1 == 1;
                constants.insert(switch.to_owned(), f64::from(is_on));
                if is_on {
                    name.extend([" +", switch]);
                }
            }
            let (module, info) = process_overrides(&module, &info, None, &constants)?;
            variants.push(Variant {
                name,
                area: area.clone(),
                module: module.into_owned(),
                info: info.into_owned(),
            });
        }
    }
    Ok(variants)
}

/// A `bool`, or a `u32` that is 0 by default: no count or size is.
fn is_switch(module: &Module, constant: &Override) -> bool {
    let default = constant.init.map(|init| &module.global_expressions[init]);
    module.types[constant.ty].inner == TypeInner::Scalar(Scalar::BOOL)
        || matches!(default, Some(Expression::Literal(Literal::U32(0))))
}
