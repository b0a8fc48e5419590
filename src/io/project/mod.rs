//! The project file, `NAME.marume`, which holds a scene exactly. `docs/scenes.md` describes it.
//!
//! After the magic and the version come sections, each a length and then a gzip member, whose own
//! checksum shows damage. The first is JSON, and names the others by number.

mod stored;

use std::io::{Read, Write};
use std::path::Path;

use flate2::Compression;
use flate2::bufread::GzDecoder;
use flate2::write::GzEncoder;

use super::mrl;
use super::source::{Fault, Parsed};
use crate::deform::Transform;
use crate::scene::{Object, Scene};
use crate::{Error, ErrorKind, Result, Watch};

pub(super) const EXTENSION: &str = "marume";
const MAGIC: &[u8; 8] = b"\x89MARUME\n";
/// The second adds the objects' transforms and units, and version 2 of `.mrl`.
const VERSIONS: [u32; 2] = [1, 2];
/// The most bytes of a file, and of a section once it is unpacked.
const MAX_BYTES: u64 = 16 << 30;
const MAX_SECTION_BYTES: u64 = 4 << 30;
/// A section is packed in steps of this, between which a save can be cancelled.
const STEP_BYTES: usize = 8 << 20;

/// Whether a file's name, or else its content, is that of a project.
pub(super) fn holds_project(path: &Path) -> bool {
    super::has_extension(path, EXTENSION) || super::head(path, MAGIC.len()) == MAGIC
}

pub(super) fn write(path: &Path, scene: &Scene, watch: Watch<'_>) -> Result<()> {
    let sections = stored::encode(scene, watch.part(0.0..0.5)).map_err(|e| e.in_file(path))?;
    let total: usize = sections.iter().map(|section| section.len()).sum();
    let (mut packed, mut done) = (Vec::new(), 0);
    let failed = |error| Error::about(path, ErrorKind::Io, error);
    for section in &sections {
        if section.len() as u64 > MAX_SECTION_BYTES {
            let cause = "an object of a project takes at most 4 GiB";
            return Err(Error::about(path, ErrorKind::Limit, cause));
        }
        let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
        for step in section.chunks(STEP_BYTES) {
            packer.write_all(step).map_err(failed)?;
            done += step.len();
            watch.part(0.5..1.0).report(done as f64 / total as f64)?;
        }
        packed.push(packer.finish().map_err(failed)?);
    }
    check_size(
        path,
        12 + packed.iter().map(|s| 8 + s.len() as u64).sum::<u64>(),
    )?;
    let is_newer = |o: &Object| o.transform != Transform::IDENTITY || o.model().unit().is_some();
    let is_newer_mrl =
        |bytes: &[u8]| bytes.strip_prefix(mrl::MAGIC).and_then(<[u8]>::first) > Some(&1);
    let needs_version_2 =
        scene.objects.iter().any(is_newer) || sections.iter().any(|s| is_newer_mrl(s));
    super::write_atomically(path, |out| {
        out.write_all(MAGIC)?;
        out.write_all(&VERSIONS[usize::from(needs_version_2)].to_le_bytes())?;
        packed.iter().try_for_each(|section| {
            out.write_all(&(section.len() as u64).to_le_bytes())?;
            out.write_all(section)
        })
    })
}

pub(super) fn read(path: &Path) -> Result<Scene> {
    check_size(path, path.metadata().map_or(0, |file| file.len()))?;
    decode(&super::read_bytes(path)?).map_err(|fault| fault.in_file(path))
}

fn check_size(path: &Path, bytes: u64) -> Result<()> {
    let refusal = || Error::about(path, ErrorKind::Limit, "a project takes at most 16 GiB");
    (bytes <= MAX_BYTES).then_some(()).ok_or_else(refusal)
}

fn decode(bytes: &[u8]) -> Parsed<Scene> {
    let rest = bytes.strip_prefix(MAGIC);
    let rest = rest.ok_or_else(|| Fault::at_byte(0, "this is not a project file"))?;
    let cut_short = || Fault::at_byte(bytes.len(), "the file is cut short");
    let (version, mut rest) = rest.split_first_chunk().ok_or_else(cut_short)?;
    let version = u32::from_le_bytes(*version);
    if !VERSIONS.contains(&version) {
        let [first, .., last] = VERSIONS;
        let cause = format!(
            "the file is of version {version}, and this program reads versions {first} to {last}"
        );
        return Err(Fault::at_byte(8, cause).of_kind(ErrorKind::UnknownVersion));
    }
    let mut sections = Vec::new();
    while !rest.is_empty() {
        let (length, after) = rest.split_first_chunk().ok_or_else(cut_short)?;
        let length = usize::try_from(u64::from_le_bytes(*length)).unwrap_or(usize::MAX);
        let (section, after) = after.split_at_checked(length).ok_or_else(cut_short)?;
        sections.push(section);
        rest = after;
    }
    stored::decode(&|number, max_bytes| {
        let fault = |cause: String| Fault::new(format_args!("section {number}"), cause);
        let packed = sections.get(number);
        let packed = packed.ok_or_else(|| fault("it is missing: the file is cut short".into()))?;
        let (max_bytes, mut section) = (max_bytes.min(MAX_SECTION_BYTES), Vec::new());
        let read = (GzDecoder::new(*packed).take(max_bytes + 1)).read_to_end(&mut section);
        if read.map_err(|error| fault(format!("it is damaged: {error}")))? as u64 > max_bytes {
            return Err(fault(format!(
                "it is larger than the {max_bytes} bytes that it may be"
            )));
        }
        Ok(section)
    })
}
