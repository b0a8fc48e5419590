//! The parts of a 3MF file: those in its ZIP archive, or the files beside a bare model part.

use std::collections::BTreeMap;
use std::io::Read;

use rawzip::{CompressionMethod, ZipArchive, ZipArchiveEntryWayfinder, ZipSliceArchive};

use super::{ROOT_PART, xml};
use crate::ErrorKind;
use crate::io::source::{Fault, Parsed, Source, quoted, unescape};

/// The most that the parts which are read may unpack to together.
const MAX_BYTES: u64 = 2 << 30;
/// The most files in an archive.
const MAX_ENTRIES: usize = 100_000;

pub(super) struct Package<'a> {
    bytes: &'a [u8],
    archive: Option<ZipSliceArchive<&'a [u8]>>,
    /// By [`key`].
    entries: BTreeMap<String, Entry>,
    bytes_left: u64,
}

struct Entry {
    name: String,
    place: ZipArchiveEntryWayfinder,
    method: CompressionMethod,
    is_encrypted: bool,
    is_read: bool,
}

/// The one spelling of a part's name, which may have any letter case and `%` escapes.
pub(super) fn key(name: &str) -> String {
    let name = unescape(name).replace('\\', "/").to_lowercase();
    name.trim_start_matches(['/', '.']).to_owned()
}

impl<'a> Package<'a> {
    pub fn open(bytes: &'a [u8]) -> Parsed<Self> {
        let damaged = |error| {
            Fault::new(
                "ZIP archive",
                format_args!("it is damaged or cut short: {error}"),
            )
        };
        let archive = bytes
            .starts_with(b"PK")
            .then(|| ZipArchive::from_slice(bytes));
        let (archive, mut entries) = (archive.transpose().map_err(damaged)?, BTreeMap::new());
        for (count, record) in archive
            .iter()
            .flat_map(ZipSliceArchive::entries)
            .enumerate()
        {
            let record = record.map_err(damaged)?;
            if count >= MAX_ENTRIES {
                let cause = format_args!("it has more than the limit of {MAX_ENTRIES} files");
                return Err(Fault::new("ZIP archive", cause).of_kind(ErrorKind::Limit));
            }
            let name = String::from_utf8_lossy(record.file_path().as_bytes()).into_owned();
            let entry = Entry {
                place: record.wayfinder(),
                method: record.compression_method(),
                is_encrypted: record.flags().is_encrypted(),
                is_read: record.is_dir(),
                name,
            };
            entries.insert(key(&entry.name), entry);
        }
        Ok(Self {
            bytes,
            archive,
            entries,
            bytes_left: MAX_BYTES,
        })
    }

    /// The name and the content of the model part that says what to build.
    pub fn root(&mut self, source: &Source) -> Parsed<(String, Vec<u8>)> {
        if self.archive.is_none() {
            return Ok((ROOT_PART.into(), self.bytes.into()));
        }
        let mut named = None;
        // Without sound relationships the usual name will do.
        if let Ok(bytes) = self.read("_rels/.rels", source) {
            let _ = xml::walk("_rels/.rels", &bytes, |element| {
                if element.text("Type").ends_with("/3dmodel") {
                    named.get_or_insert(key(&element.text("Target")));
                }
                Ok(true)
            });
        }
        let any = self
            .entries
            .keys()
            .filter(|name| name.ends_with(".model"))
            .min_by_key(|name| name.len());
        let mut names = named
            .into_iter()
            .chain([key(ROOT_PART)])
            .chain(any.cloned());
        let found = names.find_map(|name| Some(self.entries.get(&name)?.name.clone()));
        let name = found
            .ok_or_else(|| Fault::new("ZIP archive", "it has no 3D model, so it is no 3MF file"))?;
        Ok((name.clone(), self.read(&name, source)?))
    }

    pub fn has(&self, name: &str) -> bool {
        self.entries.contains_key(&key(name))
    }

    pub fn read(&mut self, name: &str, source: &Source) -> Parsed<Vec<u8>> {
        let fault = |cause: &dyn std::fmt::Display| Fault::new(quoted(name), cause);
        let Some(archive) = &self.archive else {
            return source.load(&unescape(name)).map_err(|cause| fault(&cause));
        };
        let entry = self.entries.get_mut(&key(name));
        let entry = entry.ok_or_else(|| fault(&"the archive has no such file"))?;
        entry.is_read = true;
        let size = entry.place.uncompressed_size_hint();
        self.bytes_left = self.bytes_left.checked_sub(size).ok_or_else(|| {
            fault(&"the archive unpacks to more than the limit of 2 GiB").of_kind(ErrorKind::Limit)
        })?;
        let packed = archive
            .get_entry(entry.place)
            .map_err(|error| fault(&error))?;
        let stream: Box<dyn Read> = match entry.method {
            _ if entry.is_encrypted => {
                return Err(fault(&"it is encrypted").of_kind(ErrorKind::Unsupported));
            }
            CompressionMethod::STORE => Box::new(packed.data()),
            CompressionMethod::DEFLATE => {
                Box::new(flate2::bufread::DeflateDecoder::new(packed.data()))
            }
            _ => {
                return Err(
                    fault(&"3MF allows no compression but deflate").of_kind(ErrorKind::Unsupported)
                );
            }
        };
        // It grows with what is really there, and stops at what was declared.
        let mut bytes = Vec::new();
        let read = packed
            .verifying_reader(stream.take(size + 1))
            .read_to_end(&mut bytes);
        read.map_err(|error| fault(&format_args!("it is damaged: {error}")))?;
        Ok(bytes)
    }

    /// The files that were not read, apart from previews and the archive's own bookkeeping.
    pub fn unread(&self) -> impl Iterator<Item = &str> {
        let is_preview = |key: &str| {
            key.contains("thumbnail") || key.starts_with("metadata/") && key.ends_with(".png")
        };
        let entries = self.entries.iter().filter(move |(key, entry)| {
            !(entry.is_read
                || key.ends_with(".rels")
                || *key == "[content_types].xml"
                || is_preview(key))
        });
        entries.map(|(_, entry)| &*entry.name)
    }
}
