//! Multiresolution designs as JSON.
//!
//! ```json
//! {"version": 1, "base": "octahedron.obj", "split": "triangles", "levels": 4, "gamma": 0.5,
//!  "constraints": [{"level": 0, "vertex": 0, "target": [1.5, 0, 0]}]}
//! ```

use std::io::Write;
use std::path::Path;

use glam::DVec3;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::json::{self, Unknown};
use super::source::{Fault, Parsed, quoted};
use super::write_atomically;
use crate::mesh::Mesh;
use crate::smooth::{Base, Plan, Split, stored};
use crate::{Error, Result};

/// Room for a base of some hundred thousand faces in the file itself.
const MAX_MIB: u64 = 64;

/// What a design file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DesignFile {
    /// The design, with its base mesh read in.
    pub plan: Plan,
    /// What was ignored or guessed, fit to show to a user.
    pub warnings: Vec<String>,
}

#[derive(Deserialize)]
struct Body {
    base: Value,
    #[serde(default, deserialize_with = "json::given")]
    split: Option<Split>,
    #[serde(default, deserialize_with = "json::given")]
    levels: Option<u32>,
    #[serde(default, deserialize_with = "json::given")]
    gamma: Option<Value>,
    #[serde(default, deserialize_with = "json::given")]
    iterations: Option<u32>,
    #[serde(default)]
    constraints: Vec<stored::Item>,
    #[serde(flatten)]
    unknown: Unknown,
}

/// Whether a file is named `NAME.design.json`, or is JSON with a `base`. glTF may be named `.json` too.
pub(super) fn holds_design(path: &Path) -> bool {
    if path
        .to_string_lossy()
        .to_lowercase()
        .ends_with(".design.json")
    {
        return true;
    }
    let keys = || {
        let bytes = super::head(path, (MAX_MIB << 20) as usize);
        let text = String::from_iter(super::text::decode(&bytes).split_whitespace());
        text.starts_with('{') && text.contains("\"base\":") && !text.contains("\"asset\":")
    };
    super::has_extension(path, "json") && keys()
}

/// Reads a design file, and the base mesh that it names.
///
/// # Errors
/// If either cannot be read, or the file is over 64 MiB, is of a later version or holds an invalid
/// value. Whether the constraints fit the base is for [`Design::new`](crate::smooth::Design::new).
pub fn read(path: impl AsRef<Path>) -> Result<DesignFile> {
    let path = path.as_ref();
    let body = json::read(path, MAX_MIB)?;
    let mut warnings = Vec::new();
    let plan = plan(path, body, &mut warnings).map_err(|fault| fault.in_file(path))?;
    Ok(DesignFile { plan, warnings })
}

fn plan(path: &Path, body: Body, warnings: &mut Vec<String>) -> Parsed<Plan> {
    json::warn_of(&body.unknown, "top level", warnings);
    let mut constraints = Vec::new();
    for (i, item) in body.constraints.into_iter().enumerate() {
        let place = format!("constraint {i}");
        (item.all()).for_each(|item| json::warn_of(&item.unknown, &place, warnings));
        constraints.push(item.try_into().map_err(|cause| Fault::new(place, cause))?);
    }
    let base = base(path, body.base, warnings).map_err(|cause| Fault::new("base", cause))?;
    let mut plan = Plan::new(&base);
    plan.split = body.split.unwrap_or(plan.split);
    plan.levels = body.levels.unwrap_or(plan.levels);
    plan.iterations = body.iterations.unwrap_or(plan.iterations);
    plan.constraints = constraints;
    if let Some(gamma) = body.gamma {
        let each = (gamma.as_f64().map(DVec3::splat)).or_else(|| DVec3::deserialize(gamma).ok());
        plan.gamma = each.ok_or_else(|| Fault::new("gamma", "expected one number, or three"))?;
    }
    plan.check().map_err(|error| {
        let message = error.to_string();
        let (key, cause) = message.split_once(": ").unwrap_or(("top level", &message));
        Fault::new(key, cause)
    })?;
    Ok(plan)
}

fn base(path: &Path, base: Value, warnings: &mut Vec<String>) -> Result<Mesh, String> {
    let name = match base {
        Value::String(name) => name,
        Value::Object(_) => {
            let base = Base::deserialize(base).map_err(|error| error.to_string())?;
            return base.to_mesh().map_err(|error| error.to_string());
        }
        _ => return Err("expected a file's name, or \"vertices\" and \"faces\"".into()),
    };
    let file = path.with_file_name("").join(name.replace('\\', "/"));
    // A device or a pipe might never end.
    if !file.is_file() {
        return Err(format!(
            "there is no file {} beside this one",
            quoted(&name)
        ));
    }
    let model = super::read(file).map_err(|error| error.to_string())?;
    warnings.extend(
        model
            .warnings
            .iter()
            .map(|warning| format!("base: {warning}")),
    );
    let mesh = model.lattice.into_mesh();
    if mesh.uvs().is_some() || mesh.colors().is_some() || !mesh.materials().is_empty() {
        warnings.push("base: texture coordinates, colours and materials are left out".into());
    }
    Ok(mesh)
}

/// Writes a design file that holds its base mesh, with one constraint a line.
///
/// # Errors
/// If the name does not end in `.json`, a number is not finite, or the file cannot be written.
pub fn write(path: impl AsRef<Path>, plan: &Plan) -> Result<()> {
    let path = path.as_ref();
    let fault =
        |cause: &dyn std::fmt::Display| Error::Invalid(format!("{}: {cause}", path.display()));
    if !(path.extension()).is_some_and(|given| given.eq_ignore_ascii_case("json")) {
        return Err(fault(&"a design is written as JSON: end the name in .json"));
    }
    plan.check().map_err(|error| fault(&error))?;
    let mut text = Vec::new();
    encode(&mut text, plan).map_err(|error| fault(&error))?;
    // That is how a NaN or an infinity comes out, and it could not be read again.
    if memchr::memmem::find(&text, b"null").is_some() {
        return Err(fault(&"a number in the design is not finite"));
    }
    write_atomically(path, |out| out.write_all(&text))
}

fn encode(out: &mut Vec<u8>, plan: &Plan) -> std::io::Result<()> {
    let (split, gamma) = (serde_json::json!(plan.split), serde_json::json!(plan.gamma));
    let (levels, iterations) = (plan.levels, plan.iterations);
    writeln!(
        out,
        "{{\"version\": 1, \"split\": {split}, \"levels\": {levels}, \"gamma\": {gamma}, \
         \"iterations\": {iterations},"
    )?;
    list(out, "\"constraints\"", &plan.constraints, ",\n")?;
    list(out, "\"base\": {\"vertices\"", &plan.base.vertices, ",\n")?;
    list(out, "\"faces\"", &plan.base.faces, "}}\n")
}

fn list(out: &mut Vec<u8>, key: &str, items: &[impl Serialize], end: &str) -> std::io::Result<()> {
    write!(out, "{key}: [")?;
    for (i, item) in items.iter().enumerate() {
        out.write_all(if i == 0 { b"\n" } else { b",\n" })?;
        serde_json::to_writer(&mut *out, item)?;
    }
    write!(out, "\n]{end}")
}
