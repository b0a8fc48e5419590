//! Slices into a volume: their order, their spacing, and what is done where that is uneven.

use std::collections::BTreeMap;

use glam::DVec3;

use super::image::Image;
use crate::io::source::{Fault, Parsed, Source};
use crate::io::volume::{grid, samples};
use crate::voxel::{Grid, Volume};

/// How far from its place, in steps, a slice still counts as in it. Scanners round positions.
const SLACK: f64 = 0.1;

struct Slice {
    image: usize,
    frame: usize,
    position: DVec3,
    /// Along the slices' normal.
    height: f64,
}

/// Reads images that all stack with the first.
pub(super) fn read(images: &[Image<'_>], source: &mut Source) -> Parsed<Volume> {
    let first = &images[0];
    if first.directions.is_none() {
        source.warn("the images give no orientation, so left and right may be swapped");
    }
    if first.spacing.is_none() {
        source.warn("the images give no pixel spacing; 1 was taken");
    }
    let [along, down] = first.directions.unwrap_or([DVec3::X, DVec3::Y]);
    let spacing = first.spacing.unwrap_or([1.0; 2]);
    let normal = along.cross(down).normalize_or_zero();
    let slices = ordered(images, normal, source);
    let (bottom, top) = (&slices[0], &slices[slices.len() - 1]);
    let (count, places) = places(&slices, source);
    let step = match count {
        1 => normal * first.thickness.unwrap_or(1.0),
        _ => (top.position - bottom.position) / (count - 1) as f64,
    };
    let steps = [along * spacing[0], down * spacing[1], step];
    let grid = grid(
        [first.size[0], first.size[1], count],
        steps,
        bottom.position,
    )?;
    let tilt = step.angle_between(normal).to_degrees();
    if tilt > 0.1 {
        source.warn(format_args!(
            "the gantry was tilted by {tilt:.1} degrees, so the grid is sheared to match"
        ));
    }
    let aside = |slice: &Slice| {
        (slice.position - bottom.position)
            .reject_from(step)
            .length()
    };
    let aside = slices.iter().map(aside).fold(0.0, f64::max);
    if aside > spacing[0].min(spacing[1]) / 2.0 {
        source.warn(format_args!(
            "slices lie up to {aside:.2} to the side of the stack; they were lined up"
        ));
    }
    let values = fill(images, &slices, &places, &grid, source)?;
    samples::volume(grid, values, source)
}

/// One slice for each height, from the lowest.
fn ordered(images: &[Image<'_>], normal: DVec3, source: &mut Source) -> Vec<Slice> {
    let mut order = Vec::from_iter(0..images.len());
    order.sort_by(|&a, &b| images[a].instance.total_cmp(&images[b].instance));
    let frames = order
        .into_iter()
        .flat_map(|i| (0..images[i].frames.len()).map(move |f| (i, f)));
    let placed = images
        .iter()
        .flat_map(|image| &image.frames)
        .all(|frame| frame.position.is_some());
    let thickness = images[0].thickness.unwrap_or(1.0);
    let slice = |(rank, (image, frame)): (usize, (usize, usize))| {
        let given = images[image].frames[frame].position.filter(|_| placed);
        let position = given.unwrap_or(normal * thickness * rank as f64);
        Slice {
            image,
            frame,
            position,
            height: position.dot(normal),
        }
    };
    let mut slices = Vec::from_iter(frames.enumerate().map(slice));
    let all = slices.len();
    if !placed && all > 1 {
        source.warn(format_args!(
            "not every slice has a position; they were stacked by number, {thickness} apart"
        ));
    }
    slices.sort_by(|a, b| a.height.total_cmp(&b.height));
    // Of slices in one place, as in a series over time, the one with the lowest number stays.
    let near = 1e-3
        * images[0]
            .spacing
            .map_or(1.0, |spacing| spacing[0])
            .min(thickness);
    slices.dedup_by(|later, kept| {
        let same = later.height - kept.height <= near;
        if same && images[later.image].instance < images[kept.image].instance {
            std::mem::swap(later, kept);
        }
        same
    });
    if let repeats @ 1.. = all - slices.len() {
        source.warn(format_args!(
            "{repeats} of {all} slices lie where others do; the first in each place was read"
        ));
    }
    slices
}

/// The number of evenly spaced layers, and each slice's place among them.
fn places(slices: &[Slice], source: &mut Source) -> (u64, Vec<f64>) {
    let (bottom, top) = (slices[0].height, slices[slices.len() - 1].height);
    let among = |count: u64| {
        let snap = |place: f64| {
            if (place - place.round()).abs() <= SLACK {
                place.round()
            } else {
                place
            }
        };
        let place = |slice: &Slice| (slice.height - bottom) / (top - bottom) * (count - 1) as f64;
        Vec::from_iter(slices.iter().map(place).map(snap))
    };
    let (count, even) = (
        slices.len() as u64,
        Vec::from_iter((0..slices.len()).map(|i| i as f64)),
    );
    if count == 1 || among(count) == even {
        return (count, even);
    }
    let mut gaps = Vec::from_iter(
        slices
            .windows(2)
            .map(|pair| pair[1].height - pair[0].height),
    );
    gaps.sort_by(f64::total_cmp);
    let (least, usual, most) = (gaps[0], gaps[(gaps.len() - 1) / 2], gaps[gaps.len() - 1]);
    // The mean of the gaps like the finest, unless that one is a stray.
    let fine = if least < usual / 4.0 { usual } else { least };
    gaps.retain(|gap| (1.0..1.0 + 2.0 * SLACK).contains(&(gap / fine)));
    let step = gaps.iter().sum::<f64>() / gaps.len() as f64;
    let layers = (((top - bottom) / step).round() as u64).clamp(1, u32::MAX.into()) + 1;
    let places = among(layers);
    if layers > count && places.iter().all(|place| place.fract() == 0.0) {
        let missing = layers - count;
        source.warn(format_args!(
            "{missing} of {layers} slices are missing; they were filled in from their neighbours"
        ));
    } else {
        source.warn(format_args!("the {count} slices are {least:.3} to {most:.3} apart; they were resampled to {layers} even ones"));
    }
    (layers, places)
}

/// The values of each layer: a slice, or a blend of the two around it.
fn fill(
    images: &[Image<'_>],
    slices: &[Slice],
    places: &[f64],
    grid: &Grid,
    source: &mut Source,
) -> Parsed<Vec<f32>> {
    let blend = |layer: u32| {
        let layer = f64::from(layer);
        let upper = places
            .partition_point(|&place| place < layer)
            .min(places.len() - 1);
        match upper.checked_sub(1).filter(|_| places[upper] > layer) {
            Some(lower) => (
                lower,
                upper,
                (layer - places[lower]) / (places[upper] - places[lower]),
            ),
            None => (upper, upper, 0.0),
        }
    };
    let layers = Vec::from_iter((0..grid.dims().z).map(blend));
    // For each image, the slice that each needed frame is.
    let mut needed: BTreeMap<usize, BTreeMap<usize, usize>> = BTreeMap::new();
    for index in layers.iter().flat_map(|layer| [layer.0, layer.1]) {
        let Slice { image, frame, .. } = slices[index];
        needed.entry(image).or_default().insert(frame, index);
    }
    let mut read = BTreeMap::new();
    for (image, frames) in needed {
        let values = images[image].read_frames(&Vec::from_iter(frames.keys().copied()), source);
        let values =
            values.map_err(|fault| Fault::new(super::name(images[image].origin), fault))?;
        read.extend(frames.into_values().zip(values));
    }
    let mut values = Vec::with_capacity(grid.voxel_count());
    for (lower, upper, share) in layers {
        // Frees each slice once it is passed, so that the volume is not held twice.
        read = read.split_off(&lower);
        if lower == upper {
            values.extend(&read[&lower]);
        } else {
            let pairs = read[&lower].iter().zip(&read[&upper]);
            values.extend(pairs.map(|(a, b)| a + (b - a) * share as f32));
        }
    }
    Ok(values)
}
