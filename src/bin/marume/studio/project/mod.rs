//! The project file, `NAME.marume`, which holds a scene exactly. `docs/studio.md` describes it.
//!
//! After the magic and the version come sections, each a length and then a gzip member, whose own
//! checksum shows damage. The first is JSON, and names the others by number.

mod stored;

use std::io::{Read, Write};
use std::path::Path;

use flate2::Compression;
use flate2::bufread::GzDecoder;
use flate2::write::GzEncoder;
use marume::camera::Camera;
use marume::{Error, Result, Watch, io};

use super::object::{Object, ObjectId};
use crate::cli::context::{about, has_extension};

pub const EXTENSION: &str = "marume";
const MAGIC: &[u8; 8] = b"\x89MARUME\n";
const VERSION: u32 = 1;
/// The most bytes of a file, and of a section once it is unpacked.
const MAX_BYTES: u64 = 16 << 30;
const MAX_SECTION_BYTES: u64 = 4 << 30;
/// A section is packed in steps of this, between which a save can be cancelled.
const STEP_BYTES: usize = 8 << 20;

pub struct Project {
    pub objects: Vec<Object>,
    pub selected: Option<ObjectId>,
    pub camera: Camera,
}

pub fn is_project(path: &Path) -> bool {
    has_extension(path, EXTENSION)
}

pub fn write(path: &Path, project: &Project, watch: Watch<'_>) -> Result<()> {
    let sections = stored::encode(project, watch.part(0.0..0.5)).map_err(|error| match error {
        Error::Cancelled => error,
        _ => about(path, error),
    })?;
    let (total, mut done) = (
        sections.iter().map(|section| section.len()).sum::<usize>(),
        0,
    );
    let mut packed = Vec::new();
    for section in &sections {
        if section.len() as u64 > MAX_SECTION_BYTES {
            return Err(about(path, "an object of a project takes at most 4 GiB"));
        }
        let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
        for step in section.chunks(STEP_BYTES) {
            packer.write_all(step).map_err(|error| about(path, error))?;
            done += step.len();
            watch.part(0.5..1.0).report(done as f64 / total as f64)?;
        }
        packed.push(packer.finish().map_err(|error| about(path, error))?);
    }
    if packed
        .iter()
        .map(|section| section.len() as u64 + 8)
        .sum::<u64>()
        + 12
        > MAX_BYTES
    {
        return Err(about(path, "a project takes at most 16 GiB"));
    }
    io::write_atomically(path, |out| {
        out.write_all(MAGIC)?;
        out.write_all(&VERSION.to_le_bytes())?;
        packed.iter().try_for_each(|section| {
            out.write_all(&(section.len() as u64).to_le_bytes())?;
            out.write_all(section)
        })
    })
}

pub fn read(path: &Path) -> Result<Project> {
    let size = path.metadata().map_err(|error| about(path, error))?.len();
    if size > MAX_BYTES {
        return Err(about(path, "a project takes at most 16 GiB"));
    }
    decode(&std::fs::read(path).map_err(|error| about(path, error))?)
        .map_err(|cause| about(path, cause))
}

/// The error is a place and a cause.
pub fn decode(bytes: &[u8]) -> Result<Project, String> {
    let rest = bytes
        .strip_prefix(MAGIC)
        .ok_or("byte 0: this is not a project file")?;
    let cut_short = || format!("byte {}: the file is cut short", bytes.len());
    let (version, mut rest) = rest.split_first_chunk().ok_or_else(cut_short)?;
    let version = u32::from_le_bytes(*version);
    if version != VERSION {
        return Err(format!(
            "byte 8: the file is of version {version}, and this program reads version {VERSION}"
        ));
    }
    let mut sections = Vec::new();
    while !rest.is_empty() {
        let (length, after) = rest.split_first_chunk().ok_or_else(cut_short)?;
        let length = usize::try_from(u64::from_le_bytes(*length)).unwrap_or(usize::MAX);
        let (section, after) = after.split_at_checked(length).ok_or_else(cut_short)?;
        sections.push(section);
        rest = after;
    }
    stored::decode(&|number, most_bytes| {
        let packed = sections
            .get(number)
            .ok_or_else(|| format!("section {number} is missing: the file is cut short"))?;
        let (most_bytes, mut section) = (most_bytes.min(MAX_SECTION_BYTES), Vec::new());
        let read = GzDecoder::new(*packed)
            .take(most_bytes + 1)
            .read_to_end(&mut section);
        match read.map_err(|error| format!("section {number} is damaged: {error}"))? as u64
            > most_bytes
        {
            true => Err(format!(
                "section {number} is larger than the {most_bytes} bytes that it may be"
            )),
            false => Ok(section),
        }
    })
}
