//! Reading and writing files.
//!
//! [`load`] and [`save`] take every kind of model, designs and projects. Under them, [`read()`] and
//! [`write()`] cover the polygon formats OBJ, PLY, STL, OFF, 3MF, glTF, VRML, X3D, XVL and `.mrl`, and
//! the other kinds have a module each. `docs/formats.md` says what each format keeps.
//!
//! ```
//! use marume::io;
//!
//! let folder = tempfile::tempdir()?;
//! let model = io::decode("tile.obj", b"v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n")?;
//! let losses = io::write(folder.path().join("tile.ply"), &model.lattice)?;
//! assert!(losses.is_empty());
//! assert_eq!(io::read(folder.path().join("tile.ply"))?.lattice, model.lattice);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod assembly;
mod atomic;
pub mod balls;
pub mod cad;
mod damage;
pub mod design;
pub mod edits;
pub mod fitted;
mod foreign;
mod format;
mod gltf;
mod image;
mod json;
mod load;
pub mod mrl;
mod obj;
mod off;
mod output;
pub mod page;
pub mod pfm;
mod ply;
pub mod png;
pub mod point_cache;
mod polygons;
mod project;
mod save;
mod seams;
mod sink;
mod source;
mod stl;
pub mod strokes;
pub(crate) mod text;
mod threemf;
mod units;
pub mod volume;
mod vrml;

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

pub use atomic::write_atomically;
#[doc(hidden)]
pub use json::parse as parse_json;
pub use load::{FileKind, LoadOptions, Loaded, load};
pub use output::Output;
pub use save::{SaveOptions, Saved, keeps_motion, save};

// Their earlier names.
#[doc(hidden)]
pub use {crate::model::DisplayMode, MeshFile as Model};

use crate::deform::{Nodes, Rig};
use crate::lattice::Lattice;
use crate::mesh::Mesh;
use crate::model::MeshModel;
use crate::{Error, Result, Unit};
use format::Format;
use sink::Sink;
use source::{Fault, Parsed, Source};
use vrml::Syntax;

/// What a mesh, scene or lattice file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MeshFile {
    /// All of the file's polygons, with whatever controls it gave them.
    pub lattice: Lattice,
    /// The morph targets, skin and clips that move the lattice, and its nodes; empty if there are none.
    pub rig: Rig,
    /// How an XVL file asks to be shown.
    pub display: Option<DisplayMode>,
    /// The unit of the coordinates, if the file or its format states one.
    pub unit: Option<Unit>,
    /// What was skipped or guessed, fit to show to a user.
    pub warnings: Vec<String>,
}

impl MeshFile {
    /// The rig's nodes, if they are those of the lattice.
    fn nodes(&self) -> Option<&Nodes> {
        self.rig.nodes_for(self.lattice.mesh().positions().len())
    }
}

impl From<Lattice> for MeshFile {
    fn from(lattice: Lattice) -> Self {
        Self {
            lattice,
            rig: Rig::default(),
            display: None,
            unit: None,
            warnings: Vec::new(),
        }
    }
}

impl From<MeshFile> for MeshModel {
    fn from(file: MeshFile) -> Self {
        Self {
            display: file.display,
            unit: file.unit,
            motion: Arc::new(file.rig.into()),
            ..Self::surface(file.lattice)
        }
    }
}

impl From<&MeshModel> for MeshFile {
    fn from(model: &MeshModel) -> Self {
        Self {
            rig: model.motion.rig.clone(),
            display: model.display,
            unit: model.unit,
            ..model.lattice.clone().into()
        }
    }
}

/// How a file of polygons is read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Whether to weld a surface that was split along seams, which renumbers its vertices.
    /// On by default. STL and glTF, which have no other way to share a vertex, are always welded.
    pub weld_seams: bool,
    /// Whether to merge boundary vertices that differ only by rounding, which renumbers them too.
    /// Off by default; an STL file that needs it gets a warning. A model with controls or a rig is
    /// left as it is.
    pub close_cracks: bool,
    /// The unit of a file that states none. [`load`] heeds it for every kind of model.
    pub unit: Option<Unit>,
    /// Whether that holds even for a file that states another, with a warning. Many exporters write
    /// millimetres into formats that mean metres. Off by default.
    pub overrule_unit: bool,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            weld_seams: true,
            close_cracks: false,
            unit: None,
            overrule_unit: false,
        }
    }
}

/// Reads a mesh, scene or lattice file, gzipped or not. Its content, or else its extension, tells
/// the format. A scene is flattened into one mesh.
///
/// # Errors
/// If the file cannot be read, is damaged, holds no geometry or is over a limit.
pub fn read(path: impl AsRef<Path>) -> Result<MeshFile> {
    read_with(path, &ReadOptions::default())
}

/// As [`read()`], with options.
///
/// # Errors
/// As [`read()`].
pub fn read_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<MeshFile> {
    let path = path.as_ref();
    if path.is_dir() && volume::holds_volume(path) {
        return Err(volume::not_a_mesh().in_file(path));
    }
    Ok(decode_with(path, &read_bytes(path)?, options)?.0)
}

/// As [`read()`], for content in memory. Materials and textures are looked for beside `path`.
///
/// # Errors
/// If the content is damaged, holds no geometry or is over a limit.
pub fn decode(path: impl AsRef<Path>, bytes: &[u8]) -> Result<MeshFile> {
    Ok(decode_with(path.as_ref(), bytes, &ReadOptions::default())?.0)
}

fn decode_with(path: &Path, bytes: &[u8], options: &ReadOptions) -> Result<(MeshFile, Format)> {
    let in_file = |fault: Fault| fault.in_file(path);
    if volume::claims(path, bytes) {
        return Err(in_file(volume::not_a_mesh()));
    }
    let bytes = source::unpack(bytes).map_err(in_file)?;
    let source = &mut Source::new(path);
    let plain = |mesh: Parsed<Mesh>| mesh.map(|mesh| Lattice::new(mesh).into());
    let format = Format::detect(path, &bytes).map_err(in_file)?;
    let model = match format {
        Format::Mrl => {
            let mut model = mrl::decode(path, &bytes)?;
            model.unit = units::of_input(model.unit, options, &mut model.warnings);
            return Ok((model, format));
        }
        Format::Obj => obj::read(&bytes, source).map(MeshFile::from),
        Format::Ply => plain(ply::read(&bytes, source)),
        Format::Stl => plain(stl::read(&bytes, source)),
        Format::Off => plain(off::read(&bytes, source)),
        Format::ThreeMf => threemf::read(&bytes, source),
        Format::Gltf | Format::Glb => gltf::read(&bytes, source),
        Format::Vrml(_) | Format::Xvl | Format::XvlShell => vrml::read(
            &bytes,
            options.unit.filter(|_| options.overrule_unit),
            source,
        ),
    };
    let mut model = model.map_err(in_file)?;
    if model.lattice.mesh().positions().is_empty() {
        let hints = source
            .warnings
            .iter()
            .take(3)
            .map(|warning| format!("; {warning}"));
        return Err(in_file(Fault::new(
            "end of file",
            format!("there is no geometry{}", String::from_iter(hints)),
        )));
    }
    if let Err(cause) = model.lattice.mesh().require_faces() {
        source.warn(cause);
    }
    let welded = matches!(format, Format::Stl | Format::Gltf | Format::Glb);
    // Only XVL has a display mode, and its vertices are a modeller's own.
    if options.weld_seams && !welded && model.display.is_none() {
        seams::close(&mut model.lattice, &bytes, source);
    }
    if (options.close_cracks || format == Format::Stl) && model.rig.is_empty() {
        seams::cracks(&mut model.lattice, options.close_cracks, source);
        if model.nodes().is_none() && !std::mem::take(&mut model.rig.nodes).is_empty() {
            source.warn("closing the cracks joined the parts, so the nodes are not kept");
        }
    }
    let stated = match format {
        _ if format.is_scene_graph() && units::was_unknown(&bytes) => None,
        // XVL has no unit, and is read back as it was written.
        _ if model.display.is_some() && !matches!(Format::named(path), Some(Format::Vrml(_))) => {
            None
        }
        _ => model.unit,
    };
    model.warnings = std::mem::take(&mut source.warnings);
    model.unit = units::of_input(stated, options, &mut model.warnings);
    Ok((model, format))
}

/// Checks, before long work, that [`write()`] knows the format that `path` names.
///
/// # Errors
/// If it does not.
pub fn check_output(path: impl AsRef<Path>) -> Result<()> {
    output_format(path.as_ref()).map(drop)
}

fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path).map_err(|source| Error::Io {
        path: path.to_owned(),
        source,
    })
}

fn output_format(path: &Path) -> Result<Format> {
    let unknown = || format!("{}: {}", path.display(), format::unknown_output());
    Format::of_output(path).ok_or_else(|| Error::Invalid(unknown()))
}

fn has_extension(path: &Path, extension: &str) -> bool {
    (path.extension()).is_some_and(|given| given.eq_ignore_ascii_case(extension))
}

/// Up to `bytes` of a file's start. Nothing of a pipe, which the reader that follows would then lack.
fn head(path: &Path, bytes: usize) -> Vec<u8> {
    let mut head = Vec::new();
    if path.is_file() {
        let read = |file: std::fs::File| file.take(bytes as u64).read_to_end(&mut head);
        std::fs::File::open(path).and_then(read).ok();
    }
    head
}

/// Writes a lattice in the format that the extension names, and says what that could not keep.
///
/// Material libraries and textures are written beside it, named after it.
///
/// # Errors
/// If the extension is unknown or a file cannot be written. An older file is then left as it was.
pub fn write(path: impl AsRef<Path>, lattice: &Lattice) -> Result<Vec<String>> {
    write_parts(path.as_ref(), lattice, &Rig::default(), None, None)
}

/// As [`write()`], with as much of the rest of a model as the format keeps. A model with a unit
/// is scaled to that of a format which has only one. One that keeps no rig gets the pose of the
/// default morph weights and the joints' own transforms.
///
/// # Errors
/// As [`write()`].
pub fn write_model(path: impl AsRef<Path>, model: &MeshFile) -> Result<Vec<String>> {
    let (path, mut warnings) = (path.as_ref(), Vec::new());
    let model = MeshModel::from(model.clone()).into();
    if let Some(model) = units::for_output(&model, path, None, &mut warnings)?.as_mesh() {
        warnings.extend(write_parts(
            path,
            &model.lattice,
            &model.motion.rig,
            model.display,
            model.unit,
        )?);
    }
    Ok(warnings)
}

fn write_parts(
    path: &Path,
    lattice: &Lattice,
    rig: &Rig,
    display: Option<DisplayMode>,
    unit: Option<Unit>,
) -> Result<Vec<String>> {
    let (format, mesh) = (output_format(path)?, lattice.mesh());
    if mesh.face_count() == 0 && !format.keeps_points() {
        let cause = "the model has no faces, and only .obj, .ply and .off keep bare points";
        return Err(Error::Invalid(format!("{}: {cause}", path.display())));
    }
    if !keeps_motion(path) && !rig.is_empty() {
        let mut model = MeshModel::polygons(lattice.clone());
        model.motion = Arc::new(rig.clone().into());
        let still = model.still().map_err(|error| error.in_file(path))?;
        let mut warnings = write_parts(path, &still.lattice, &still.motion.rig, display, unit)?;
        warnings.push(crate::scene::RIG_LOST.into());
        return Ok(warnings);
    }
    let mut warnings = Vec::from_iter(format.losses(lattice, display));
    if !keeps_motion(path) && format != Format::ThreeMf && rig.nodes.has_named_parts() {
        warnings.push("the parts are written as one mesh, without their names".into());
    }
    write_atomically(path, |out| {
        let mut sink = Sink::new(out, path);
        if unit == Some(Unit::Metre) {
            sink.unit_mark = sink::IN_METRES;
        }
        match format {
            Format::Mrl => {
                let mut model = MeshFile::from(lattice.clone());
                (model.rig, model.display, model.unit) = (rig.clone(), display, unit);
                sink.put(
                    mrl::encode(&model, &mrl::MrlOptions::default())
                        .map_err(std::io::Error::other)?,
                );
            }
            Format::Obj => obj::write(lattice, &mut sink)?,
            Format::Ply => ply::write(mesh, &mut sink)?,
            Format::Stl => stl::write(mesh, &mut sink)?,
            Format::ThreeMf => threemf::write(mesh, rig, unit, &mut sink)?,
            Format::Off => off::write(mesh, &mut sink),
            Format::Gltf | Format::Glb => gltf::write(mesh, rig, format == Format::Glb, &mut sink)?,
            Format::Vrml(syntax) => vrml::write(lattice, display, syntax, &mut sink)?,
            Format::Xvl => vrml::write(
                lattice,
                Some(display.unwrap_or_default()),
                Syntax::Vrml97,
                &mut sink,
            )?,
            Format::XvlShell => vrml::write_shell(lattice, display, &mut sink)?,
        }
        warnings.extend(sink.finish()?);
        Ok(())
    })?;
    Ok(warnings)
}
