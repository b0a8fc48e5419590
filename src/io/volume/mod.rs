//! Volume files.
//!
//! [`read()`] takes NRRD, NIfTI, MetaImage, DICOM, MagicaVoxel and binvox, and [`write()`] makes NRRD
//! and NIfTI. Scans come out in the LPS world of DICOM; `docs/volumes.md` has the details.
//!
//! ```
//! use marume::io::volume;
//!
//! let text = "NRRD0004\ntype: short\ndimension: 3\nsizes: 2 1 1\nencoding: ascii\n\n-5 300\n";
//! let scan = volume::decode("scan.nrrd", text.as_bytes())?.volume;
//! let folder = tempfile::tempdir()?;
//! volume::write(folder.path().join("scan.nii.gz"), &scan)?;
//! assert_eq!(volume::read(folder.path().join("scan.nii.gz"))?.volume.values(), [-5.0, 300.0]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod binvox;
mod dicom;
mod header;
mod input;
mod meta_image;
mod nifti;
mod nrrd;
mod samples;
mod storage;
mod vox;

use std::io::Write;
use std::path::Path;

use glam::{DAffine3, DMat3, DVec3, UVec3};

use super::format::Format;
use super::source::{Fault, Parsed, Source};
use super::{text, write_atomically};
use crate::voxel::{Grid, Volume};
use crate::{Error, ErrorKind, Result, Unit};
use input::{Input, Origin};

/// What a volume file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct VolumeFile {
    /// The voxels, and where they lie.
    pub volume: Volume,
    /// What was skipped or guessed, fit to show to a user.
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Nrrd,
    Nifti,
    MetaImage,
    Dicom,
    Vox,
    Binvox,
}

const EXTENSIONS: [(&str, Kind); 9] = [
    ("nrrd", Kind::Nrrd),
    ("nhdr", Kind::Nrrd),
    ("nii", Kind::Nifti),
    ("mhd", Kind::MetaImage),
    ("mha", Kind::MetaImage),
    ("dcm", Kind::Dicom),
    ("ima", Kind::Dicom),
    ("vox", Kind::Vox),
    ("binvox", Kind::Binvox),
];

pub(super) const UNKNOWN_OUTPUT: &str =
    "the extension names no format that volumes are written in; use .nrrd, .nii or .nii.gz";

/// The extensions, for messages.
pub(super) fn extensions() -> String {
    EXTENSIONS.map(|(name, _)| format!(".{name}")).join(", ")
}

impl Kind {
    /// The kind that a name claims, and whether `.gz` follows.
    fn named(path: &Path) -> Option<(Self, bool)> {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        let bare = name.strip_suffix(".gz");
        let (_, extension) = bare.unwrap_or(&name).rsplit_once('.')?;
        let row = EXTENSIONS.iter().find(|row| row.0 == extension)?;
        Some((row.1, bare.is_some()))
    }

    /// The kind that the start of a file shows beyond doubt.
    fn shown(head: &[u8]) -> Option<Self> {
        let text = text::decode(head);
        let text = text.trim_start();
        let sets = |key: &str| {
            let mut fields = text.split(['\n', '\r']).filter_map(|l| l.split_once('='));
            fields.any(|(name, _)| name.trim().eq_ignore_ascii_case(key))
        };
        Some(match head {
            _ if dicom::has_signature(head) => Self::Dicom,
            _ if nifti::has_signature(head) => Self::Nifti,
            [b'V', b'O', b'X', b' ', _, 0, 0, 0, ..] => Self::Vox,
            _ if text.starts_with("NRRD00") => Self::Nrrd,
            _ if text.starts_with("#binvox") => Self::Binvox,
            _ if sets("NDims") && sets("DimSize") => Self::MetaImage,
            _ => return None,
        })
    }

    /// What the content shows, or else what the name claims unless the content is a mesh's.
    fn detect(path: &Path, head: &[u8]) -> Option<Self> {
        Self::shown(head).or_else(|| {
            let bare_dicom = dicom::starts_bare(head).then_some(Self::Dicom);
            let claimed = Self::named(path).map(|named| named.0).or(bare_dicom);
            claimed.filter(|_| Format::detect(path, head).is_err())
        })
    }
}

/// Whether `path` is a volume by its content or else by its name, or a folder with DICOM files.
pub fn holds_volume(path: impl AsRef<Path>) -> bool {
    let path = path.as_ref();
    if path.is_dir() {
        return dicom::files_in(path).is_ok_and(|files| !files.is_empty());
    }
    // What is read from a pipe would be lost to the reader that follows.
    let head = path.is_file().then(|| Origin::File(path).head());
    Kind::detect(path, &head.unwrap_or_default()).is_some()
}

/// [`holds_volume`] for content in memory.
pub(super) fn claims(path: &Path, bytes: &[u8]) -> bool {
    Kind::detect(path, &Origin::Memory(bytes).head()).is_some()
}

pub(super) fn not_a_mesh() -> Fault {
    Fault::new(
        "the model",
        "this is a volume, but a mesh is needed here; make one of it with \
         `marume convert VOLUME -o MESH.ply`",
    )
    .of_kind(ErrorKind::WrongKind)
}

/// Reads a volume file, gzipped or not, or the DICOM series that a folder holds or a file is part of.
///
/// # Errors
/// If it cannot be read, is damaged, is stored in a way that is not supported or is over a limit.
pub fn read(path: impl AsRef<Path>) -> Result<VolumeFile> {
    let path = path.as_ref();
    if path.is_dir() {
        finish(path, |source| dicom::read_folder(path, source).map(in_mm))
    } else if path.is_file() && std::fs::File::open(path).is_ok() {
        read_from(path, Origin::File(path))
    } else {
        // A pipe can be read only once, and anything else gets the system's own error.
        decode(path, &super::read_bytes(path)?)
    }
}

/// As [`read()`], for content in memory. A detached header's data is looked for beside `path`; a
/// DICOM file stands alone.
///
/// # Errors
/// As [`read()`].
pub fn decode(path: impl AsRef<Path>, bytes: &[u8]) -> Result<VolumeFile> {
    read_from(path.as_ref(), Origin::Memory(bytes))
}

fn read_from(path: &Path, origin: Origin<'_>) -> Result<VolumeFile> {
    finish(path, |source| {
        let head = origin.head();
        let named = Kind::named(path).map(|named| named.0);
        let text = || origin.open().and_then(Input::narrowed);
        match Kind::detect(path, &head).or(named) {
            _ if head.is_empty() => {
                // A broken gzip stream has more to say.
                origin.open()?.at_end()?;
                Err(Fault::at_byte(0, "the file is empty"))
            }
            _ if head.starts_with(b"version https://git-lfs") => Err(Fault::at_byte(
                0,
                "this is a Git LFS pointer, not the file itself",
            )),
            Some(Kind::Nrrd) => nrrd::read(text()?, source),
            Some(Kind::MetaImage) => meta_image::read(text()?, source).map(in_mm),
            Some(Kind::Nifti) => nifti::read(origin.open()?, path, source),
            Some(Kind::Dicom) => dicom::read_file(origin, source).map(in_mm),
            Some(Kind::Vox) => vox::read(&origin.open()?.rest()?, source),
            Some(Kind::Binvox) => binvox::read(origin.open()?, source),
            None => Err(Fault::at_byte(
                0,
                format_args!(
                    "neither the content nor the name is that of a volume ({})",
                    extensions()
                ),
            )
            .of_kind(ErrorKind::UnknownFormat)),
        }
    })
}

/// DICOM's world is in millimetres, and MetaImage's is the same.
fn in_mm(mut volume: Volume) -> Volume {
    volume.set_unit(Some(Unit::Millimetre));
    volume
}

fn finish(path: &Path, read: impl FnOnce(&mut Source) -> Parsed<Volume>) -> Result<VolumeFile> {
    let mut source = Source::new(path);
    let volume = read(&mut source).map_err(|fault| fault.in_file(path))?;
    let warnings = source.warnings;
    Ok(VolumeFile { volume, warnings })
}

/// The grid that a header describes, if it is sound and within the limits.
fn grid(dims: [u64; 3], steps: [DVec3; 3], origin: DVec3) -> Parsed<Grid> {
    let dims = UVec3::from(dims.map(|n| n.try_into().unwrap_or(u32::MAX)));
    let steps = DMat3::from_cols(steps[0], steps[1], steps[2]);
    let grid = Grid::oriented(dims, DAffine3::from_mat3_translation(steps, origin));
    let grid = grid.map_err(|error| Fault::at("the header", error))?;
    let reach = grid.bounds().min.abs().max(grid.bounds().max.abs());
    if reach.max_element() > 1e30 || grid.spacing().min_element() < 1e-30 {
        let cause = "positions and spacings must be from 1e-30 to 1e30 in size";
        return Err(Fault::new("the header", cause));
    }
    Ok(grid)
}

/// Checks, before long work, that [`write()`] knows the format that `path` names.
///
/// # Errors
/// If it does not end in `.nrrd`, `.nii` or `.nii.gz`.
pub fn check_output(path: impl AsRef<Path>) -> Result<()> {
    output_kind(path.as_ref()).map(drop)
}

fn output_kind(path: &Path) -> Result<(Kind, bool)> {
    let attached = (path.extension()).is_some_and(|e| e.eq_ignore_ascii_case("nrrd"));
    let kind = Kind::named(path).filter(|named| attached || named.0 == Kind::Nifti);
    kind.ok_or_else(|| Error::Invalid(format!("{}: {UNKNOWN_OUTPUT}", path.display())))
}

/// Writes a volume in the format that the extension names, in the smallest type of sample that holds
/// every value, and says what the format could not keep.
///
/// # Errors
/// If the extension is unknown or the file cannot be written. An older file is then left as it was.
pub fn write(path: impl AsRef<Path>, volume: &Volume) -> Result<Vec<String>> {
    let path = path.as_ref();
    let (kind, gzipped) = output_kind(path)?;
    let mut losses = Vec::new();
    if volume.colors().is_some() {
        losses.push("the voxels' colours are not written to this format".to_owned());
    }
    let sample = samples::smallest_for(volume);
    write_atomically(path, |out| {
        let (plain, packed) = match kind {
            Kind::Nrrd => (nrrd::header(volume, sample), Some(Vec::new())),
            _ if gzipped => (vec![], Some(nifti::header(volume, sample, &mut losses)?)),
            _ => (nifti::header(volume, sample, &mut losses)?, None),
        };
        out.write_all(&plain)?;
        let Some(packed) = packed else {
            return samples::write(volume.values(), sample, out);
        };
        let mut out = flate2::write::GzEncoder::new(out, flate2::Compression::new(2));
        out.write_all(&packed)?;
        samples::write(volume.values(), sample, &mut out)?;
        out.finish().map(drop)
    })?;
    Ok(losses)
}
