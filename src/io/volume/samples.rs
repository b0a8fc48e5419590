//! Stored numbers into one `f32` a voxel, and back.

use std::io::{self, Write};

use rayon::prelude::*;

use super::header::number;
use super::input::Input;
use crate::ErrorKind;
use crate::io::source::{Fault, Parsed, Source, quoted};
use crate::io::text;
use crate::voxel::{Grid, Volume};

/// The most bytes of samples that are read for one volume: the largest grid in `f64`, twice.
const MAX_BYTES: u64 = 8 << 30;
/// Samples converted at a time.
const CHUNK: usize = 1 << 14;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sample {
    U8,
    I8,
    U16,
    I16,
    U32,
    I32,
    U64,
    I64,
    F32,
    F64,
}

impl Sample {
    pub fn bytes(self) -> usize {
        match self {
            Self::U8 | Self::I8 => 1,
            Self::U16 | Self::I16 => 2,
            Self::U32 | Self::I32 | Self::F32 => 4,
            Self::U64 | Self::I64 | Self::F64 => 8,
        }
    }

    /// Appends the numbers that `bytes` hold.
    pub fn decode(self, bytes: &[u8], big_endian: bool, out: &mut Vec<f64>) {
        macro_rules! all {
            ($type:ty) => {{
                let words = bytes.as_chunks().0.iter();
                match big_endian {
                    true => out.extend(words.map(|&w| <$type>::from_be_bytes(w) as f64)),
                    false => out.extend(words.map(|&w| <$type>::from_le_bytes(w) as f64)),
                }
            }};
        }
        match self {
            Self::U8 => all!(u8),
            Self::I8 => all!(i8),
            Self::U16 => all!(u16),
            Self::I16 => all!(i16),
            Self::U32 => all!(u32),
            Self::I32 => all!(i32),
            Self::U64 => all!(u64),
            Self::I64 => all!(i64),
            Self::F32 => all!(f32),
            Self::F64 => all!(f64),
        }
    }
}

/// How the several samples of a voxel become one value.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mix {
    First,
    Length,
    /// Of red, green and blue. Alpha is left out.
    Luminance,
}

/// How samples are stored: channels fastest, then the voxels, then planes, then frames.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub sample: Sample,
    pub big_endian: bool,
    /// Samples of one voxel that lie side by side.
    pub channels: u64,
    /// Samples of one voxel that lie a whole grid apart.
    pub planes: u64,
    pub mix: Mix,
    /// Whole volumes, of which the first is read.
    pub frames: u64,
    /// The lowest and the number of the bits that count, if the others may hold anything.
    pub bits: Option<[u32; 2]>,
    pub slope: f64,
    pub intercept: f64,
}

impl Layout {
    pub fn new(sample: Sample, big_endian: bool) -> Self {
        Self {
            sample,
            big_endian,
            channels: 1,
            planes: 1,
            mix: Mix::Length,
            frames: 1,
            bits: None,
            slope: 1.0,
            intercept: 0.0,
        }
    }
}

/// Values as they are read. Memory grows with what the file holds, not with what it claims.
pub(super) struct Collector {
    pub layout: Layout,
    voxels: usize,
    values: Vec<f32>,
    taken: u64,
    wanted: u64,
    rounded: bool,
}

impl Collector {
    pub fn new(layout: Layout, voxels: usize) -> Parsed<Self> {
        let each = layout.channels.saturating_mul(layout.planes);
        let wanted = each.saturating_mul(voxels as u64);
        if wanted.saturating_mul(layout.sample.bytes() as u64) > MAX_BYTES {
            let cause = format_args!(
                "{each} samples in each of {voxels} voxels are over the limit of 8 GiB"
            );
            return Err(Fault::new("the header", cause).of_kind(ErrorKind::Limit));
        }
        Ok(Self {
            layout,
            voxels,
            values: Vec::new(),
            taken: 0,
            wanted,
            rounded: false,
        })
    }

    /// The samples of all frames.
    pub fn stored(&self) -> u64 {
        self.wanted.saturating_mul(self.layout.frames)
    }

    /// The samples still to be read.
    pub fn missing(&self) -> u64 {
        self.wanted - self.taken
    }

    pub fn read_binary(&mut self, input: &mut Input<'_>, count: u64) -> Parsed<()> {
        let Layout {
            sample, big_endian, ..
        } = self.layout;
        let size = sample.bytes();
        let (mut bytes, mut numbers, mut left) = (Vec::new(), Vec::new(), count);
        while left > 0 {
            let step = left.min(CHUNK as u64);
            bytes.resize(step as usize * size, 0);
            let total = count * size as u64;
            input.fill(
                &mut bytes,
                format_args!("the voxels, which take {total} bytes"),
            )?;
            numbers.clear();
            sample.decode(&bytes, big_endian, &mut numbers);
            self.take(&mut numbers)?;
            left -= step;
        }
        Ok(())
    }

    /// Reads `count` numbers in words, and says whether more follow.
    pub fn read_text(&mut self, input: &mut Input<'_>, count: u64) -> Parsed<bool> {
        let bytes = input.rest()?;
        let text = text::decode(&bytes);
        let parts = |c: char| c.is_whitespace() || c.is_control() || c == ',';
        let mut words = text.split(parts).filter(|word| !word.is_empty());
        for i in 1..=count {
            let word = words.next();
            let value = word.and_then(number).ok_or_else(|| {
                let found = word.map_or("the end of the file".into(), quoted);
                let cause = format_args!("expected a number, found {found}");
                Fault::new(format_args!("value {i} of {count}"), cause)
            })?;
            self.take(&mut [value])?;
        }
        Ok(words.next().is_some())
    }

    fn take(&mut self, numbers: &mut [f64]) -> Parsed<()> {
        let Layout {
            sample,
            channels,
            planes,
            slope,
            intercept,
            ..
        } = self.layout;
        let room = (self.values.len() + numbers.len()).min(self.voxels);
        if room > self.values.capacity() {
            let more = (2 * room).min(self.voxels) - self.values.len();
            let reserved = self.values.try_reserve_exact(more);
            reserved.map_err(|_| Fault::new("the voxels", "there is not enough memory"))?;
        }
        if let Some([lowest, count]) = self.layout.bits {
            let signed = matches!(sample, Sample::I8 | Sample::I16 | Sample::I32);
            for value in &mut *numbers {
                let top = (*value as i64) << (64 - lowest - count);
                *value = match signed {
                    true => (top >> (64 - count)) as f64,
                    false => (top as u64 >> (64 - count)) as f64,
                };
            }
        }
        if sample.bytes() >= 4 && !matches!(sample, Sample::F32 | Sample::F64) {
            self.rounded |= numbers.iter().any(|&v| f64::from(v as f32) != v);
        }
        let scaled = numbers.iter().map(|v| (v * slope + intercept) as f32);
        if channels == 1 && planes == 1 {
            self.values.extend(scaled);
        } else {
            let voxels = self.voxels as u64;
            for (place, value) in (self.taken..).zip(scaled) {
                let part = place % channels + place / (channels * voxels) * channels;
                if part == 0 {
                    self.values.push(0.0);
                }
                let sum = &mut self.values[(place / channels % voxels) as usize];
                match (self.layout.mix, part) {
                    (Mix::First, 0) => *sum = value,
                    (Mix::Length, _) => *sum = sum.hypot(value),
                    (Mix::Luminance, 0..3) => {
                        *sum += value * [0.2126, 0.7152, 0.0722][part as usize]
                    }
                    _ => {}
                }
            }
        }
        self.taken += numbers.len() as u64;
        Ok(())
    }

    /// The values, with a warning for whatever they leave out.
    pub fn into_values(self, source: &mut Source) -> Vec<f32> {
        let Layout {
            channels,
            planes,
            frames,
            mix,
            ..
        } = self.layout;
        let each = channels * planes;
        match mix {
            _ if each == 1 => {}
            Mix::First => source.warn(format_args!(
                "each voxel has {each} values; the first was read"
            )),
            Mix::Length => source.warn(format_args!(
                "each voxel is a vector of {each}; its length was read"
            )),
            Mix::Luminance => source.warn("each voxel is a colour; its luminance was read"),
        }
        if frames > 1 {
            source.warn(format_args!(
                "the file holds {frames} volumes; the first was read"
            ));
        }
        if self.rounded {
            source.warn("whole numbers above 16777216 were rounded to single precision");
        }
        self.values
    }
}

/// A volume of these values. Those that are not finite become the least of the rest, which is
/// background, or for positive infinity the greatest.
pub(super) fn volume(grid: Grid, mut values: Vec<f32>, source: &mut Source) -> Parsed<Volume> {
    let wild = values.par_iter().filter(|v| !v.is_finite()).count();
    if wild > 0 {
        let finite = || values.iter().copied().filter(|v| v.is_finite());
        let (Some(least), Some(most)) = (finite().reduce(f32::min), finite().reduce(f32::max))
        else {
            return Err(Fault::new("the voxels", "none has a finite value"));
        };
        for value in values.iter_mut().filter(|v| !v.is_finite()) {
            *value = if *value > 0.0 { most } else { least };
        }
        source.warn(format_args!(
            "{wild} voxels are NaN or infinite; they were set to {least}, or to {most} if positive"
        ));
    }
    Ok(Volume::new(grid, values)?)
}

/// The smallest type that holds every value exactly.
pub(super) fn smallest_for(volume: &Volume) -> Sample {
    let [least, most] = volume.range();
    let types = [
        (Sample::U8, 0.0, 255.0),
        (Sample::I8, -128.0, 127.0),
        (Sample::I16, -32768.0, 32767.0),
        (Sample::U16, 0.0, 65535.0),
    ];
    let fitting = types.iter().find(|row| row.1 <= least && most <= row.2);
    let whole = |chunk: &[f32]| chunk.iter().all(|&v| v as i32 as f32 == v);
    let fitting = fitting.filter(|_| volume.values().par_chunks(CHUNK).all(whole));
    fitting.map_or(Sample::F32, |row| row.0)
}

/// Writes the values little-endian, as the type that [`smallest_for`] gave.
pub(super) fn write(values: &[f32], sample: Sample, out: &mut dyn Write) -> io::Result<()> {
    let mut bytes = Vec::new();
    for chunk in values.chunks(CHUNK) {
        bytes.clear();
        // Two's complement makes the low bytes right for signed and unsigned types alike.
        let whole = chunk.iter().map(|&v| v as i32);
        match sample.bytes() {
            1 => bytes.extend(whole.map(|v| v as u8)),
            2 => bytes.extend(whole.flat_map(|v| (v as u16).to_le_bytes())),
            _ => bytes.extend(chunk.iter().flat_map(|v| v.to_le_bytes())),
        }
        out.write_all(&bytes)?;
    }
    Ok(())
}
