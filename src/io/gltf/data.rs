//! The buffers, and the accessors that give their bytes a meaning.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell, RefCell};

use super::meshopt;
use super::parse::parse;
use super::schema::{Root, fault, item};
use super::{BYTE, FLOAT, INT, SHORT, UNSIGNED_BYTE, UNSIGNED_INT, UNSIGNED_SHORT};
use crate::ErrorKind;
use crate::io::damage::Damage;
use crate::io::source::{Fault, MAX_UNPACKED_BYTES, Parsed, Source, quoted};

/// How many numbers may be read beyond one for each byte of the file's buffers. Accessors can
/// overlap, be used many times, or stand for any amount of zeros.
const SPARE_NUMBERS: usize = 50_000_000;

pub(super) struct Data<'a> {
    pub root: Root,
    /// GLB's binary chunk.
    embedded: Option<&'a [u8]>,
    /// Loaded when first needed.
    buffers: Vec<OnceCell<Parsed<Cow<'a, [u8]>>>>,
    /// The content of the views with meshopt compression, likewise.
    unpacked: Vec<OnceCell<Parsed<Vec<u8>>>>,
    numbers_left: Cell<usize>,
    /// How much more Draco and meshopt data may unpack to.
    pub bytes_left: Cell<usize>,
    pub damage: RefCell<Damage>,
}

impl<'a> Data<'a> {
    pub fn parse(bytes: &'a [u8]) -> Parsed<Self> {
        let mut damage = Damage::default();
        let (root, embedded) = parse(bytes, &mut damage)?;
        let unpacked = root.buffer_views.iter().map(|_| OnceCell::new()).collect();
        let buffers = root.buffers.iter().map(|_| OnceCell::new()).collect();
        Ok(Self {
            root,
            embedded,
            buffers,
            unpacked,
            numbers_left: Cell::new(SPARE_NUMBERS),
            bytes_left: Cell::new(MAX_UNPACKED_BYTES as usize),
            damage: damage.into(),
        })
    }

    fn buffer(&self, index: usize, source: &Source) -> Parsed<&[u8]> {
        let cell = item(&self.buffers, "buffers", index)?;
        if let Some(bytes) = cell.get() {
            return bytes.as_deref().map_err(Fault::clone);
        }
        let bytes = match self.root.buffers[index].uri.as_deref() {
            None => self
                .embedded
                .filter(|_| index == 0)
                .map(Cow::from)
                .ok_or_else(|| "it has no data".to_owned()),
            Some(uri) => source
                .load_uri(uri)
                .map(Cow::from)
                .map_err(|cause| format!("{}: {cause}", quoted(uri))),
        };
        let bytes = bytes.map_err(|cause| fault("buffers", index, cause));
        let length = bytes.as_ref().map_or(0, |bytes| bytes.len());
        self.numbers_left.update(|left| left.saturating_add(length));
        cell.get_or_init(|| bytes).as_deref().map_err(Fault::clone)
    }

    pub fn view(&self, index: usize, source: &Source) -> Parsed<&[u8]> {
        let view = item(&self.root.buffer_views, "bufferViews", index)?;
        let range = |buffer, offset, length| {
            let bytes = self.buffer(buffer, source)?.get(offset..);
            let bytes = bytes.and_then(|rest: &[u8]| rest.get(..length));
            bytes.ok_or_else(|| {
                fault(
                    "bufferViews",
                    index,
                    "it reaches past the end of its buffer",
                )
            })
        };
        let plain = || range(view.buffer, view.byte_offset, view.byte_length);
        let Some(packed) = view
            .extensions
            .meshopt
            .as_ref()
            .or(view.extensions.older_meshopt.as_ref())
        else {
            return plain();
        };
        let unpacked = self.unpacked[index].get_or_init(|| {
            let bytes = range(packed.buffer, packed.byte_offset, packed.byte_length)?;
            let unpacked = meshopt::decode(packed, bytes, |size| self.unpack(size));
            unpacked.map_err(|fault| fault.within(format_args!("bufferViews[{index}]")))
        });
        // A file may carry the same without compression.
        unpacked
            .as_deref()
            .or_else(|fault| plain().map_err(|_| fault.clone()))
    }

    /// Counts bytes that compressed data unpacks to. They may then be read as any buffer's.
    pub fn unpack(&self, bytes: usize) -> Parsed<()> {
        let left = self.bytes_left.get().checked_sub(bytes);
        self.bytes_left.set(left.ok_or_else(unpacks_too_far)?);
        self.numbers_left.update(|left| left.saturating_add(bytes));
        Ok(())
    }

    /// The value, or `None` if its fault is one that the file survives.
    pub fn optional<T>(&self, outcome: Parsed<T>) -> Parsed<Option<T>> {
        self.damage.borrow_mut().optional(outcome)
    }

    /// Counts numbers that are about to be made.
    pub fn spend(&self, numbers: usize) -> Parsed<()> {
        let left = self.numbers_left.get().checked_sub(numbers).ok_or_else(|| {
            Fault::new("accessors", format!("they expand to more than the limit of {SPARE_NUMBERS} numbers beyond the size of their buffers")).of_kind(ErrorKind::Limit)
        })?;
        self.numbers_left.set(left);
        Ok(())
    }

    /// The elements of an accessor. With `N` of 4, one of three components gets 1 as its fourth.
    pub fn read<const N: usize>(&self, index: usize, source: &Source) -> Parsed<Vec<[f64; N]>> {
        let accessor = item(&self.root.accessors, "accessors", index)?;
        let bad = |cause: &str| fault("accessors", index, cause);
        let width = match (&*accessor.r#type, N) {
            ("SCALAR", 1) | ("VEC2", 2) | ("VEC3", 3) | ("VEC4", 4) | ("MAT4", 16) => N,
            ("VEC3", 4) => 3,
            (other, _) => {
                return Err(bad(&format!(
                    "it is used for {N} numbers, but its type is {}",
                    quoted(other)
                )));
            }
        };
        // The bytes of each element in turn, and how to decode a component.
        let array = |view: usize, offset: usize, count: usize, code: u32, width: usize| {
            let number =
                Number::new(code).ok_or_else(|| bad(&format!("{code} is no component type")))?;
            let (bytes, size) = (self.view(view, source)?, number.size * width);
            let stride = self.root.buffer_views[view].byte_stride.max(size);
            let bytes = bytes.get(offset..).unwrap_or_default();
            if count > 0 && (count - 1).saturating_mul(stride).saturating_add(size) > bytes.len() {
                return Err(bad(&format!(
                    "its {count} elements reach past the end of bufferViews[{view}]"
                )));
            }
            Ok((bytes.chunks(stride).take(count), number))
        };
        let element =
            |bytes: &[u8], number: Number| number.element(bytes, width, accessor.normalized);

        let (count, code) = (accessor.count, accessor.component_type);
        let dense = accessor
            .buffer_view
            .map(|view| array(view, accessor.byte_offset, count, code, width))
            .transpose()?;
        self.spend(count.saturating_mul(width))?;
        let mut elements = match dense {
            Some((items, number)) => items.map(|bytes| element(bytes, number)).collect(),
            None => vec![std::array::from_fn(|k| if k < width { 0.0 } else { 1.0 }); count],
        };
        if let Some(sparse) = &accessor.sparse {
            let (at, new) = (&sparse.indices, &sparse.values);
            let (places, integer) = array(
                at.buffer_view,
                at.byte_offset,
                sparse.count,
                at.component_type,
                1,
            )?;
            let (values, number) =
                array(new.buffer_view, new.byte_offset, sparse.count, code, width)?;
            self.spend(sparse.count)?;
            for (place, bytes) in places.zip(values) {
                let slot = elements.get_mut((integer.decode)(place) as usize);
                *slot.ok_or_else(|| bad("a sparse index is out of range"))? =
                    element(bytes, number);
            }
        }
        Ok(elements)
    }
}

pub(super) fn unpacks_too_far() -> Fault {
    let cause = "it unpacks to more than the limit of 1 GiB";
    Fault::new("compressed data", cause).of_kind(ErrorKind::Limit)
}

/// A component type.
#[derive(Clone, Copy)]
pub(super) struct Number {
    pub size: usize,
    /// The value that stands for 1 when it is normalised.
    most: f64,
    decode: fn(&[u8]) -> f64,
}

impl Number {
    /// The element of `width` components that `bytes` start with. Any further ones are 1.
    #[inline]
    pub fn element<const N: usize>(self, bytes: &[u8], width: usize, normalized: bool) -> [f64; N] {
        std::array::from_fn(
            |k| match (k < width).then(|| (self.decode)(&bytes[k * self.size..])) {
                Some(value) if normalized => (value / self.most).max(-1.0),
                value => value.unwrap_or(1.0),
            },
        )
    }

    pub fn new(code: u32) -> Option<Self> {
        let (size, most, decode): (_, _, fn(&[u8]) -> f64) = match code {
            BYTE => (1, 127.0, |b| (b[0] as i8).into()),
            UNSIGNED_BYTE => (1, 255.0, |b| b[0].into()),
            SHORT => (2, 32767.0, |b| i16::from_le_bytes([b[0], b[1]]).into()),
            UNSIGNED_SHORT => (2, 65535.0, |b| u16::from_le_bytes([b[0], b[1]]).into()),
            INT => (4, 1.0, |b| {
                i32::from_le_bytes([b[0], b[1], b[2], b[3]]).into()
            }),
            UNSIGNED_INT => (4, 1.0, |b| {
                u32::from_le_bytes([b[0], b[1], b[2], b[3]]).into()
            }),
            FLOAT => (4, 1.0, |b| {
                f32::from_le_bytes([b[0], b[1], b[2], b[3]]).into()
            }),
            _ => return None,
        };
        Some(Self { size, most, decode })
    }
}
