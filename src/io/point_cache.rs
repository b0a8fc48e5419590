//! Motion from files: PC2 and MDD point caches, sequences of meshes, and cages.
//!
//! Both caches hold three `f32` for each point of each frame, after a header:
//!
//! ```text
//! PC2, little-endian: "POINTCACHE2\0", version, points, start frame, frames per sample, samples
//! MDD, big-endian:    frames, points, and each frame's time in seconds
//! ```

use std::path::{Path, PathBuf};

use glam::Vec3;

use super::source::{Fault, Parsed};
use super::{MeshFile, ReadOptions, json};
use crate::deform::{Cage, PointCache};
use crate::mesh::Mesh;
use crate::{Error, ErrorKind, Result};

/// The most positions in all frames together: 6 GiB in memory.
const MAX_POSITIONS: u64 = 1 << 28;

/// Over 500 bytes for each point of the largest cage.
const MAX_CAGE_MIB: u64 = 4096;

const PC2_SIGNATURE: &[u8] = b"POINTCACHE2\0";

/// Reads a PC2 or MDD file.
///
/// # Errors
/// If it cannot be read, its length is not what its header says, it holds a number that is not
/// finite, or it has more than 2^28 positions.
pub fn read(path: impl AsRef<Path>) -> Result<PointCache> {
    let path = path.as_ref();
    let bytes = super::read_bytes(path)?;
    let named_pc2 = (path.extension()).is_some_and(|e| e.eq_ignore_ascii_case("pc2"));
    // MDD has no signature.
    let cache = match bytes.starts_with(PC2_SIGNATURE) {
        true => pc2(&bytes),
        false if named_pc2 => Err(Fault::at_byte(0, "it does not start with POINTCACHE2")),
        false => mdd(&bytes),
    };
    cache.map_err(|fault| fault.in_file(path))
}

/// Reads a model for a cache or a sequence to play on: as [`super::read`], but without welding
/// seams, which would renumber its vertices.
///
/// # Errors
/// As [`super::read`].
pub fn read_model(path: impl AsRef<Path>) -> Result<MeshFile> {
    super::read_with(
        path,
        &ReadOptions {
            weld_seams: false,
            ..Default::default()
        },
    )
}

/// Reads mesh files as frames of `mesh`, at [`PointCache::FRAMES_PER_SECOND`].
///
/// # Errors
/// If there is no file, one cannot be read, or one has other faces or another number of vertices.
pub fn read_sequence(paths: &[impl AsRef<Path>], mesh: &Mesh) -> Result<PointCache> {
    let count = mesh.positions().len();
    check_size(paths.len() as u64, count as u64).map_err(Error::Limit)?;
    let mut positions = Vec::new();
    for path in paths {
        let frame = read_model(path)?.lattice.into_mesh();
        let found = frame.positions().len();
        let cause = if found != count {
            format!("it has {found} vertices, but the first frame has {count}")
        } else if frame.face_count() > 0 && !frame.faces().eq(mesh.faces()) {
            "its faces are not those of the first frame".to_owned()
        } else {
            positions.extend(frame.positions());
            continue;
        };
        return Err(Fault::new("the model", cause).in_file(path.as_ref()));
    }
    PointCache::new(even_times(paths.len(), 1.0), positions)
}

/// Puts `f10` after `f9` if a shell sorted the names as text. Any other order is the user's own.
pub fn in_frame_order(files: &[PathBuf]) -> Vec<PathBuf> {
    let split = |path: &PathBuf| {
        let stem = path.with_extension("").to_string_lossy().into_owned();
        let prefix = stem.trim_end_matches(|c: char| c.is_ascii_digit());
        (prefix.to_owned(), stem[prefix.len()..].parse::<u64>().ok())
    };
    let digits = |path: &PathBuf| split(path).1.map(|number| number.to_string());
    // Shells disagree on whether `f1.obj` comes before `f10.obj`, so that pair may go either way.
    let as_text = files
        .windows(2)
        .all(|pair| match [&pair[0], &pair[1]].map(digits) {
            [Some(a), Some(b)] => {
                split(&pair[0]).0 == split(&pair[1]).0 && (a < b || a.starts_with(&b) && a != b)
            }
            _ => false,
        });
    let mut files = files.to_vec();
    if as_text {
        files.sort_by_key(split);
    }
    files
}

/// Reads a cage from JSON.
///
/// # Errors
/// If the file cannot be read or does not hold a valid cage.
pub fn read_cage(path: impl AsRef<Path>) -> Result<Cage> {
    let path = path.as_ref();
    let cage = json::read(path, MAX_CAGE_MIB).map_err(|error| match error {
        // What is checked after parsing has no line.
        Error::Format { place, cause, .. } if place.starts_with("line 0,") => {
            Fault::new("the cage", cause).in_file(path)
        }
        other => other,
    });
    // A cage may also be the bare array of its five values, which has no key for the version.
    cage.or_else(|error| {
        let small = (path.metadata()).is_ok_and(|m| m.is_file() && m.len() <= MAX_CAGE_MIB << 20);
        let bytes = small.then(|| super::read_bytes(path).ok()).flatten();
        let bare = bytes.and_then(|bytes| json::parse(&super::text::decode(&bytes)).ok());
        bare.ok_or(error)
    })
}

fn pc2(bytes: &[u8]) -> Parsed<PointCache> {
    let [_, _, _, version, points, _, step, frames] = header(bytes)?.map(u32::from_le_bytes);
    if version != 1 {
        let cause = format!("only version 1 of PC2 is known, not {version}");
        return Err(Fault::at_byte(12, cause));
    }
    let positions = body(bytes, 32, "PC2", frames, points, f32::from_le_bytes)?;
    let step = Some(f32::from_bits(step)).filter(|step| step.is_normal() && *step > 0.0);
    let times = even_times(frames as usize, step.map_or(1.0, f64::from));
    Ok(PointCache::new(times, positions)?)
}

fn mdd(bytes: &[u8]) -> Parsed<PointCache> {
    let [frames, points] = header(bytes)?.map(u32::from_be_bytes);
    let start = 8 + 4 * u64::from(frames);
    let positions = body(bytes, start, "MDD", frames, points, f32::from_be_bytes)?;
    let words = bytes[8..start as usize].as_chunks().0.iter();
    let times: Vec<f64> = words.map(|&word| f32::from_be_bytes(word).into()).collect();
    // Players that go by frame number never look at the times, so they cannot be relied on.
    let usable = times.is_sorted_by(|a, b| a < b) && times.iter().all(|time| time.is_finite());
    let times = if usable {
        times
    } else {
        even_times(times.len(), 1.0)
    };
    Ok(PointCache::new(times, positions)?)
}

/// The first `N` words.
fn header<const N: usize>(bytes: &[u8]) -> Parsed<[[u8; 4]; N]> {
    let words = bytes.as_chunks().0.first_chunk().copied();
    words.ok_or_else(|| Fault::at_byte(bytes.len(), "the file ends inside its header"))
}

/// The positions, which must fill the file from `start` on.
fn body(
    bytes: &[u8],
    start: u64,
    format: &str,
    frames: u32,
    points: u32,
    number: fn([u8; 4]) -> f32,
) -> Parsed<Vec<glam::DVec3>> {
    let claim = format!("its {format} header gives {frames} frames of {points} points");
    let end = u128::from(start) + 12 * u128::from(frames) * u128::from(points);
    if frames == 0 || points == 0 {
        return Err(Fault::at_byte(0, claim));
    } else if end != bytes.len() as u128 {
        let cause = format!("the file ends here, but {claim}, which take {end} bytes");
        return Err(Fault::at_byte(bytes.len(), cause));
    }
    check_size(frames.into(), points.into())
        .map_err(|cause| Fault::at_byte(0, cause).of_kind(ErrorKind::Limit))?;
    let start = start as usize;
    let triples = bytes[start..].as_chunks().0.as_chunks::<3>().0.iter();
    let positions = triples.enumerate().map(|(i, words)| {
        let point = Vec3::from(words.map(number));
        point.is_finite().then(|| point.as_dvec3()).ok_or_else(|| {
            let (frame, point) = (i / points as usize, i % points as usize);
            let cause = format!("point {point} of frame {frame} is not finite");
            Fault::at_byte(start + 12 * i, cause)
        })
    });
    positions.collect()
}

fn check_size(frames: u64, points: u64) -> Result<(), String> {
    if frames.saturating_mul(points) <= MAX_POSITIONS {
        return Ok(());
    }
    Err(format!(
        "{frames} frames of {points} points are over the limit of {MAX_POSITIONS} positions"
    ))
}

fn even_times(samples: usize, frames_per_sample: f64) -> Vec<f64> {
    let step = frames_per_sample / PointCache::FRAMES_PER_SECOND;
    (0..samples).map(|sample| sample as f64 * step).collect()
}
