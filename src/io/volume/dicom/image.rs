//! What one DICOM file says of its frames: where they lie and how their pixels are stored.

use dicom_core::{Tag, VR};
use dicom_dictionary_std::tags;
use glam::DVec3;

use super::elements::{self, Elements, MAX_FRAMES, Values, text};
use crate::ErrorKind;
use crate::io::source::{Fault, Parsed, Source, quoted};
use crate::io::volume::header::number;
use crate::io::volume::input::Origin;
use crate::io::volume::samples::{Collector, Layout, Mix, Sample};

pub(super) struct Image<'a> {
    pub origin: Origin<'a>,
    pub series: String,
    pub description: String,
    pub instance: f64,
    /// Columns and rows.
    pub size: [u64; 2],
    /// The directions along a row and down a column, if the file gives them.
    pub directions: Option<[DVec3; 2]>,
    /// The distances along those, if the file gives them.
    pub spacing: Option<[f64; 2]>,
    /// The distance between slices, for when their positions do not tell.
    pub thickness: Option<f64>,
    pub frames: Vec<Frame>,
    /// How the pixels are stored and where they start, or why they cannot be read. That matters
    /// only if this series is the one.
    pixels: Parsed<(Layout, u64)>,
    caveat: Option<&'static str>,
}

pub(super) struct Frame {
    /// The centre of the first pixel.
    pub position: Option<DVec3>,
    slope: f64,
    intercept: f64,
}

/// The values that hold for one frame.
struct View<'a> {
    file: &'a Elements,
    frame: Option<&'a Values>,
}

impl View<'_> {
    fn get(&self, tag: Tag) -> Option<&[u8]> {
        let own = self.frame.and_then(|values| values.get(&tag));
        own.or_else(|| self.file.shared.get(&tag))
            .map(Vec::as_slice)
    }

    fn text(&self, tag: Tag) -> String {
        self.get(tag).map(text).unwrap_or_default()
    }

    fn short(&self, tag: Tag) -> Option<u32> {
        let word = *self.get(tag)?.first_chunk()?;
        let read = if self.file.big_endian {
            u16::from_be_bytes
        } else {
            u16::from_le_bytes
        };
        Some(read(word).into())
    }

    /// `N` numbers in decimal, unless the element is missing or blank.
    fn numbers<const N: usize>(&self, tag: Tag) -> Parsed<Option<[f64; N]>> {
        let text = self.text(tag);
        if text.trim_matches([' ', '\\']).is_empty() {
            return Ok(None);
        }
        let numbers = decimals(&text).and_then(|all| all.first_chunk().copied());
        numbers.map(Some).ok_or_else(|| {
            let cause = format_args!("expected {N} finite numbers, found {}", quoted(&text));
            Fault::new(format_args!("element {tag}"), cause)
        })
    }

    /// A number that a volume can do without.
    fn hint(&self, tag: Tag) -> Option<f64> {
        self.numbers(tag).ok().flatten().map(|[value]| value)
    }

    fn number(&self, tag: Tag) -> Parsed<Option<f64>> {
        Ok(self.numbers(tag)?.map(|[value]| value))
    }
}

fn decimals(text: &str) -> Option<Vec<f64>> {
    // A comma can only be a decimal one here, from a writer that heeded its locale.
    let value = |word: &str| number(&word.replace(',', ".")).filter(|v| v.is_finite());
    text.split('\\').map(value).collect()
}

impl<'a> Image<'a> {
    /// Reads as far as the pixels. Nothing if there are none, as in a report or a directory file.
    pub fn read(origin: Origin<'a>) -> Parsed<Option<Self>> {
        let file = elements::read(origin)?;
        let view = |frame: usize| View {
            file: &file,
            frame: file.frames.get(frame),
        };
        let (first, Some((_, start))) = (view(0), file.pixels) else {
            return Ok(None);
        };
        let size = [tags::COLUMNS, tags::ROWS].map(|tag| first.short(tag).unwrap_or(0).into());
        let count = first
            .number(tags::NUMBER_OF_FRAMES)?
            .unwrap_or(1.0)
            .max(1.0) as usize;
        if count > MAX_FRAMES {
            let cause = format_args!("{count} frames are over the limit of {MAX_FRAMES}");
            return Err(
                Fault::new(format_args!("element {}", tags::NUMBER_OF_FRAMES), cause)
                    .of_kind(ErrorKind::Limit),
            );
        }
        let cosines = first.numbers::<6>(tags::IMAGE_ORIENTATION_PATIENT)?;
        let directions = cosines.and_then(|all| {
            let unit = |at: usize| DVec3::from_slice(&all[at..]).try_normalize();
            Some([unit(0)?, unit(3)?])
        });
        // The distance between rows comes first.
        let spacing = first
            .numbers(tags::PIXEL_SPACING)?
            .or(first.numbers(tags::IMAGER_PIXEL_SPACING)?);
        let thickness = [tags::SPACING_BETWEEN_SLICES, tags::SLICE_THICKNESS].into_iter();
        let thickness = thickness
            .filter_map(|tag| first.hint(tag))
            .find(|&t| t != 0.0);
        let normal = directions.map_or(DVec3::Z, |[along, down]| along.cross(down));
        let offsets =
            decimals(&first.text(tags::GRID_FRAME_OFFSET_VECTOR)).filter(|all| all.len() == count);
        let frame = |index: usize| {
            let view = view(index);
            let placed = view
                .frame
                .is_some_and(|own| own.contains_key(&tags::IMAGE_POSITION_PATIENT));
            let height = match &offsets {
                _ if placed => 0.0,
                Some(all) => all[index] - all[0],
                None => index as f64 * thickness.unwrap_or(1.0),
            };
            let position = view.numbers(tags::IMAGE_POSITION_PATIENT)?;
            let slope = view
                .number(tags::RESCALE_SLOPE)?
                .or(view.number(tags::DOSE_GRID_SCALING)?);
            Ok(Frame {
                position: position.map(|p| DVec3::from(p) + normal * height),
                slope: slope.filter(|&slope| slope != 0.0).unwrap_or(1.0),
                intercept: view.number(tags::RESCALE_INTERCEPT)?.unwrap_or(0.0),
            })
        };
        let caveat = match &*first.text(tags::PHOTOMETRIC_INTERPRETATION) {
            _ if first.text(tags::IMAGE_TYPE).contains("MOSAIC") => {
                Some("the images are mosaics of slices, which were not cut apart")
            }
            "MONOCHROME1" => Some(
                "the images are meant to be shown inverted; their values were left as they are",
            ),
            "PALETTE COLOR" => Some("the values are places in a palette, which was not read"),
            _ if first.get(tags::RESCALE_SLOPE).is_none() && first.text(tags::MODALITY) == "CT" => {
                Some("the CT images have no rescale, so the values may not be Hounsfield units")
            }
            _ => None,
        };
        Ok(Some(Self {
            origin,
            series: first.text(tags::SERIES_INSTANCE_UID),
            description: first.text(tags::SERIES_DESCRIPTION),
            instance: first.hint(tags::INSTANCE_NUMBER).unwrap_or(0.0),
            size,
            directions,
            spacing: spacing
                .map(|[down, along]| [along, down])
                .filter(|s| s[0] > 0.0 && s[1] > 0.0),
            thickness: thickness.map(f64::abs),
            frames: (0..count).map(frame).collect::<Parsed<_>>()?,
            pixels: layout(&first, size[0] * size[1] * count as u64).map(|layout| (layout, start)),
            caveat,
        }))
    }

    /// Whether two images can be slices of one volume.
    pub fn stacks_with(&self, other: &Self) -> bool {
        let plane = |image: &Self| {
            let [along, down] = image.directions.unwrap_or([DVec3::X, DVec3::Y]);
            let spacing = image.spacing.unwrap_or([1.0; 2]);
            [along * spacing[0], down * spacing[1]]
        };
        let mut steps = plane(self).into_iter().zip(plane(other));
        (&self.series, self.size) == (&other.series, other.size)
            && steps.all(|(a, b)| a.distance(b) <= 1e-3 * a.length())
    }

    /// The values of the frames with these indices, which ascend.
    pub fn read_frames(&self, indices: &[usize], source: &mut Source) -> Parsed<Vec<Vec<f32>>> {
        let (layout, start) = self.pixels.clone()?;
        self.caveat
            .into_iter()
            .for_each(|caveat| source.warn(caveat));
        let mut input = self.origin.open()?;
        let read = |&index: &usize| {
            let Frame {
                slope, intercept, ..
            } = self.frames[index];
            let layout = Layout {
                slope,
                intercept,
                ..layout
            };
            let mut collector = Collector::new(layout, (self.size[0] * self.size[1]) as usize)?;
            let samples = collector.missing();
            let at = start + index as u64 * samples * layout.sample.bytes() as u64;
            input.skip(at - input.position())?;
            collector.read_binary(&mut input, samples)?;
            Ok(collector.into_values(source))
        };
        indices.iter().map(read).collect()
    }
}

fn layout(view: &View<'_>, pixels: u64) -> Parsed<Layout> {
    let fault = |cause: String| Fault::new("the pixel data", cause);
    let unsupported = |cause: String| Err(fault(cause).of_kind(ErrorKind::Unsupported));
    let (header, _) = view
        .file
        .pixels
        .ok_or_else(|| fault("there is none".into()))?;
    let Some(length) = header.len.get() else {
        return unsupported(elements::compressed(&view.text(tags::TRANSFER_SYNTAX_UID)));
    };
    let allocated = view.short(tags::BITS_ALLOCATED).unwrap_or(0);
    let signed = view.short(tags::PIXEL_REPRESENTATION) == Some(1);
    let sample = match (header.tag, allocated, signed) {
        (tags::FLOAT_PIXEL_DATA, ..) => Sample::F32,
        (tags::DOUBLE_FLOAT_PIXEL_DATA, ..) => Sample::F64,
        (_, 8, _) if view.file.big_endian && header.vr == VR::OW => {
            return unsupported("bytes in big-endian words are not read".into());
        }
        (_, 8, false) => Sample::U8,
        (_, 8, true) => Sample::I8,
        (_, 16, false) => Sample::U16,
        (_, 16, true) => Sample::I16,
        (_, 32, false) => Sample::U32,
        (_, 32, true) => Sample::I32,
        _ => {
            return unsupported(format!(
                "pixels of {allocated} bits are not read, only of 8, 16 or 32"
            ));
        }
    };
    let mut layout = Layout::new(sample, view.file.big_endian);
    let stored = view.short(tags::BITS_STORED).unwrap_or(allocated);
    if header.tag == tags::PIXEL_DATA && (1..allocated).contains(&stored) {
        let end = view.short(tags::HIGH_BIT).map_or(stored, |high| high + 1);
        layout.bits = Some([end.clamp(stored, allocated) - stored, stored]);
    }
    let (samples, colors) = (
        view.short(tags::SAMPLES_PER_PIXEL).unwrap_or(1),
        view.text(tags::PHOTOMETRIC_INTERPRETATION),
    );
    layout.mix = Mix::Luminance;
    match (samples, &*colors, view.short(tags::PLANAR_CONFIGURATION)) {
        (1, ..) => {}
        (3, "RGB", Some(1)) => layout.planes = 3,
        (3, "RGB", _) => layout.channels = 3,
        _ => {
            return unsupported(format!(
                "pixels of {samples} samples in {} are not read",
                quoted(&colors)
            ));
        }
    }
    let needed = pixels * u64::from(samples) * sample.bytes() as u64;
    if u64::from(length) < needed {
        return Err(fault(format!(
            "it has {length} bytes, but the rows, columns and frames take {needed}"
        )));
    }
    Ok(layout)
}
