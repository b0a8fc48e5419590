//! Uncompressed DICOM: finding the files of a series. Its world is LPS already.

mod elements;
mod image;
mod stack;

use std::path::{Path, PathBuf};

use super::input::Origin;
use crate::ErrorKind;
use crate::io::source::{Fault, Parsed, Source, quoted};
use crate::voxel::Volume;
use image::Image;

/// The most files and folders that are looked at.
const MAX_ENTRIES: usize = 100_000;
/// Discs nest their images by patient, study and series.
const MAX_DEPTH: usize = 5;

pub(super) fn has_signature(head: &[u8]) -> bool {
    head.get(128..132) == Some(b"DICM")
}

/// Whether it starts with one of the elements that open a file without the preamble.
pub(super) fn starts_bare(head: &[u8]) -> bool {
    matches!(head, [2, 0, 0 | 1, 0, b'A'..=b'Z', b'A'..=b'Z', ..])
        || matches!(
            head,
            [8, 0, 0 | 5 | 8 | 0x16, 0, b'A'..=b'Z', b'A'..=b'Z', ..]
        )
        || matches!(head, [8, 0, 0 | 5 | 8 | 0x16, 0, 1..=255, 0, 0, 0, ..])
}

/// The DICOM files in a folder or, if it has none, in the nearest level of folders below that has.
pub(super) fn files_in(folder: &Path) -> Parsed<Vec<PathBuf>> {
    let (mut folders, mut seen) = (vec![Path::new(".").join(folder)], 0);
    for depth in 0..=MAX_DEPTH {
        let mut files = Vec::new();
        for folder in std::mem::take(&mut folders) {
            let entries = match folder.read_dir() {
                Err(error) if depth == 0 => return Err(Fault::new("the folder", error)),
                entries => entries.into_iter().flatten().flatten(),
            };
            for entry in entries {
                seen += 1;
                if seen > MAX_ENTRIES {
                    let cause = format_args!("it has more than the limit of {MAX_ENTRIES} entries");
                    return Err(Fault::new("the folder", cause).of_kind(ErrorKind::Limit));
                }
                let path = entry.path();
                if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    folders.push(path);
                } else if path.is_file() && !entry.file_name().eq_ignore_ascii_case("DICOMDIR") {
                    let head = Origin::File(&path).head();
                    files.extend((has_signature(&head) || starts_bare(&head)).then_some(path));
                }
            }
        }
        if !files.is_empty() {
            files.sort();
            return Ok(files);
        }
    }
    Ok(Vec::new())
}

/// Reads the largest series.
pub(super) fn read_folder(folder: &Path, source: &mut Source) -> Parsed<Volume> {
    let files = files_in(folder)?;
    let mut stacks = sort(Vec::new(), &files, source);
    let slices = |stack: &[Image<'_>]| stack.iter().map(|image| image.frames.len()).sum::<usize>();
    stacks.sort_by_key(|stack| std::cmp::Reverse(slices(stack)));
    let Some((largest, others)) = stacks.split_first() else {
        let hint = source
            .warnings
            .first()
            .map(|warning| format!("; {warning}"));
        let cause = format_args!("it holds no DICOM image{}", hint.unwrap_or_default());
        return Err(Fault::new("the folder", cause));
    };
    let describe = |stack: &[Image<'_>]| {
        let (name, slices, file) = (
            quoted(&stack[0].description),
            slices(stack),
            name(stack[0].origin),
        );
        let name = if stack[0].description.is_empty() {
            String::new()
        } else {
            name + ", "
        };
        format!("{name}{slices} slices, with {file}")
    };
    if !others.is_empty() {
        let listed = Vec::from_iter(others.iter().take(10).map(|stack| describe(stack)));
        source.warn(format_args!(
            "there are {} series, and the largest was read ({}); name a file of another to read that: {}",
            stacks.len(),
            describe(largest),
            listed.join("; ")
        ));
    }
    stack::read(largest, source)
}

/// Reads the series that a file is part of.
pub(super) fn read_file(origin: Origin<'_>, source: &mut Source) -> Parsed<Volume> {
    let head = origin.head();
    if !has_signature(&head) && !starts_bare(&head) {
        return Err(Fault::at_byte(
            128,
            "this is not DICOM, which has `DICM` here",
        ));
    }
    let Some(image) = Image::read(origin)? else {
        return Err(Fault::new(
            "end of file",
            "there is no image in this DICOM file; name one that has, or their folder",
        ));
    };
    let mut files = Vec::new();
    // A file of many frames is a volume in itself.
    if let (Origin::File(path), 1) = (origin, image.frames.len()) {
        files = files_in(&source.folder)?;
        files.retain(|other| other.file_name() != path.file_name());
    }
    let stacks = sort(vec![vec![image]], &files, source);
    if let others @ 1.. = stacks.len() - 1 {
        source.warn(format_args!(
            "the folder holds {others} more series, which were not read"
        ));
    }
    stack::read(&stacks[0], source)
}

/// Adds each image to the stack that it belongs to.
fn sort<'a>(
    mut stacks: Vec<Vec<Image<'a>>>,
    files: &'a [PathBuf],
    source: &mut Source,
) -> Vec<Vec<Image<'a>>> {
    for origin in files.iter().map(|path| Origin::File(path)) {
        match Image::read(origin) {
            Ok(Some(image)) => match stacks
                .iter_mut()
                .rfind(|stack| stack[0].stacks_with(&image))
            {
                Some(stack) => stack.push(image),
                None => stacks.push(vec![image]),
            },
            Ok(None) => source.warn(format_args!(
                "skipped {}, which holds no image",
                name(origin)
            )),
            Err(fault) => source.warn(format_args!("skipped {}: {fault}", name(origin))),
        }
    }
    stacks
}

/// A file as messages call it.
fn name(origin: Origin<'_>) -> String {
    match origin {
        Origin::File(path) => {
            let parts = Vec::from_iter(path.iter().filter(|&part| part != "."));
            let last = PathBuf::from_iter(&parts[parts.len().saturating_sub(2)..]);
            quoted(&last.to_string_lossy())
        }
        Origin::Memory(_) => "the image".into(),
    }
}
