//! Reading and writing files.
//!
//! [`read()`] and [`write()`] cover OBJ, PLY, STL, OFF, glTF, VRML, X3D, XVL and `.mrl`;
//! `docs/formats.md` says what each keeps. Volumes have a module of their own, [`volume`].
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
pub mod design;
pub mod edits;
mod format;
mod gltf;
mod image;
mod json;
pub mod mrl;
mod obj;
mod off;
pub mod page;
pub mod pfm;
mod ply;
pub mod png;
pub mod point_cache;
mod polygons;
mod seams;
mod sink;
mod source;
mod stl;
pub mod strokes;
pub(crate) mod text;
pub mod volume;
mod vrml;

use std::path::Path;

pub use atomic::write_atomically;

use crate::deform::Rig;
use crate::lattice::Lattice;
use crate::mesh::Mesh;
use crate::{Error, Result};
use format::Format;
use sink::Sink;
use source::{Fault, Parsed, Source};
use vrml::Syntax;

/// What a mesh, scene or lattice file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Model {
    /// All of the file's polygons, with whatever controls it gave them.
    pub lattice: Lattice,
    /// The morph targets, skin and clips that move the lattice; empty if there are none.
    pub rig: Rig,
    /// How an XVL file asks to be shown.
    pub display: Option<DisplayMode>,
    /// What was skipped or guessed, fit to show to a user.
    pub warnings: Vec<String>,
}

/// The ways in which XVL can ask for a lattice to be shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DisplayMode {
    /// The shaded surface (`XVL_GREGORY`, `SS_GREGORY`).
    #[default]
    Surface,
    /// The shaded lattice (`XVL_LATTICE`, `SS_LATTICE`).
    Lattice,
    /// The surface as a polygon mesh (`SS_POLYGON`).
    SurfaceMesh,
    /// A wireframe of curves (`CS_BEZIER`).
    SurfaceEdges,
    /// A wireframe of straight lines (`CS_POLYLN`).
    LatticeEdges,
}

impl From<Lattice> for Model {
    fn from(lattice: Lattice) -> Self {
        Self {
            lattice,
            rig: Rig::default(),
            display: None,
            warnings: Vec::new(),
        }
    }
}

/// How a file is read.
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
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            weld_seams: true,
            close_cracks: false,
        }
    }
}

/// Reads a mesh, scene or lattice file, gzipped or not. Its content, or else its extension, tells
/// the format. A scene is flattened into one mesh.
///
/// # Errors
/// If the file cannot be read, is damaged, holds no geometry or is over a limit.
pub fn read(path: impl AsRef<Path>) -> Result<Model> {
    read_with(path, &ReadOptions::default())
}

/// As [`read()`], with options.
///
/// # Errors
/// As [`read()`].
pub fn read_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Model> {
    let path = path.as_ref();
    if path.is_dir() && volume::holds_volume(path) {
        return Err(volume::not_a_mesh().in_file(path));
    }
    let bytes = load(path)?;
    decode_with(path, &bytes, options)
}

/// As [`read()`], for content in memory. Materials and textures are looked for beside `path`.
///
/// # Errors
/// If the content is damaged, holds no geometry or is over a limit.
pub fn decode(path: impl AsRef<Path>, bytes: &[u8]) -> Result<Model> {
    decode_with(path.as_ref(), bytes, &ReadOptions::default())
}

fn decode_with(path: &Path, bytes: &[u8], options: &ReadOptions) -> Result<Model> {
    let in_file = |fault: Fault| fault.in_file(path);
    if volume::claims(path, bytes) {
        return Err(in_file(volume::not_a_mesh()));
    }
    let bytes = source::unpack(bytes).map_err(in_file)?;
    let source = &mut Source::new(path);
    let plain = |mesh: Parsed<Mesh>| mesh.map(|mesh| Lattice::new(mesh).into());
    let format = Format::detect(path, &bytes).map_err(in_file)?;
    let model = match format {
        Format::Mrl => return mrl::decode(path, &bytes),
        Format::Obj => obj::read(&bytes, source).map(Model::from),
        Format::Ply => plain(ply::read(&bytes, source)),
        Format::Stl => plain(stl::read(&bytes, source)),
        Format::Off => plain(off::read(&bytes, source)),
        Format::Gltf | Format::Glb => gltf::read(&bytes, source),
        Format::Vrml(_) | Format::Xvl | Format::XvlShell => vrml::read(&bytes, source),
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
    let welded = matches!(format, Format::Stl | Format::Gltf | Format::Glb);
    // Only XVL has a display mode, and its vertices are a modeller's own.
    if options.weld_seams && !welded && model.display.is_none() {
        seams::close(&mut model.lattice, &bytes, source);
    }
    if (options.close_cracks || format == Format::Stl) && model.rig.is_empty() {
        seams::cracks(&mut model.lattice, options.close_cracks, source);
    }
    model.warnings = std::mem::take(&mut source.warnings);
    Ok(model)
}

/// Checks, before long work, that [`write()`] knows the format that `path` names.
///
/// # Errors
/// If it does not.
pub fn check_output(path: impl AsRef<Path>) -> Result<()> {
    output_format(path.as_ref()).map(drop)
}

fn load(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path).map_err(|source| Error::Io {
        path: path.to_owned(),
        source,
    })
}

fn output_format(path: &Path) -> Result<Format> {
    Format::of_output(path).ok_or_else(|| {
        let (path, known) = (path.display(), format::extensions());
        Error::Invalid(format!(
            "{path}: the extension names no format for meshes; use one of {known}"
        ))
    })
}

/// Writes a lattice in the format that the extension names, and says what that could not keep.
///
/// Material libraries and textures are written beside it, named after it.
///
/// # Errors
/// If the extension is unknown or a file cannot be written. An older file is then left as it was.
pub fn write(path: impl AsRef<Path>, lattice: &Lattice) -> Result<Vec<String>> {
    write_parts(path.as_ref(), lattice, None)
}

/// As [`write()`], with as much of the rest of a model as the format keeps.
///
/// # Errors
/// As [`write()`].
pub fn write_model(path: impl AsRef<Path>, model: &Model) -> Result<Vec<String>> {
    write_parts(path.as_ref(), &model.lattice, Some(model))
}

fn write_parts(path: &Path, lattice: &Lattice, model: Option<&Model>) -> Result<Vec<String>> {
    let (format, mesh) = (output_format(path)?, lattice.mesh());
    if mesh.face_count() == 0 && !format.keeps_points() {
        let cause = "the model has no faces, and only .obj, .ply and .off keep bare points";
        return Err(Error::Invalid(format!("{}: {cause}", path.display())));
    }
    let mut warnings = Vec::from_iter(format.losses(lattice, model));
    if format != Format::Mrl && model.is_some_and(|model| !model.rig.is_empty()) {
        warnings.push("skins, morph targets and animations are not written to this format".into());
    }
    let display = model.and_then(|model| model.display);
    write_atomically(path, |out| {
        let mut sink = Sink::new(out, path);
        match format {
            Format::Mrl => {
                let model = model.cloned().unwrap_or_else(|| lattice.clone().into());
                sink.put(
                    mrl::encode(&model, &mrl::MrlOptions::default())
                        .map_err(std::io::Error::other)?,
                );
            }
            Format::Obj => obj::write(lattice, &mut sink)?,
            Format::Ply => ply::write(mesh, &mut sink)?,
            Format::Stl => stl::write(mesh, &mut sink)?,
            Format::Off => off::write(mesh, &mut sink),
            Format::Gltf | Format::Glb => gltf::write(mesh, format == Format::Glb, &mut sink)?,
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
