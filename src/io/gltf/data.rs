//! The container, the buffers, and the accessors that give their bytes a meaning.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell};

use super::schema::{Root, fault, item};
use super::{BYTE, FLOAT, SHORT, UNSIGNED_BYTE, UNSIGNED_INT, UNSIGNED_SHORT};
use crate::ErrorKind;
use crate::io::source::{Fault, Parsed, Source, quoted};
use crate::io::text;

/// How many numbers may be read beyond one for each byte of the file's buffers. Accessors can
/// overlap, be used many times, or stand for any amount of zeros.
const SPARE_NUMBERS: usize = 50_000_000;

pub(super) struct Data<'a> {
    pub root: Root,
    /// GLB's binary chunk.
    embedded: Option<&'a [u8]>,
    /// Loaded when first needed.
    buffers: Vec<OnceCell<Cow<'a, [u8]>>>,
    numbers_left: Cell<usize>,
}

/// The JSON chunk and the binary chunk of a GLB file.
fn chunks(bytes: &[u8]) -> Parsed<(&[u8], Option<&[u8]>)> {
    let short = || {
        Fault::at_byte(
            bytes.len(),
            "the file ends before all that its header declares",
        )
    };
    let word = |at: usize| -> Parsed<usize> {
        Ok(u32::from_le_bytes(
            *bytes
                .get(at..)
                .and_then(<[u8]>::first_chunk)
                .ok_or_else(short)?,
        ) as usize)
    };
    let chunk = |at: usize| {
        bytes
            .get(at + 8..)
            .and_then(|rest| rest.get(..word(at).ok()?))
            .ok_or_else(short)
    };
    match word(4)? {
        2 => {}
        version => {
            return Err(
                Fault::at_byte(4, format!("GLB version {version} is not read, only 2"))
                    .of_kind(ErrorKind::Unsupported),
            );
        }
    }
    let json = chunk(12)?;
    let next = 20 + json.len();
    let has_binary = next < word(8)? && word(next + 4)? == u32::from_le_bytes(*b"BIN\0") as usize;
    Ok((json, has_binary.then(|| chunk(next)).transpose()?))
}

impl<'a> Data<'a> {
    pub fn parse(bytes: &'a [u8]) -> Parsed<Self> {
        let (json, embedded) = if bytes.starts_with(b"glTF") {
            chunks(bytes)?
        } else {
            (bytes, None)
        };
        let json = text::decode(json);
        let root: Root =
            serde_json::from_str(json.trim_end_matches(['\0', '\x1a'])).map_err(|error| {
                let place = format!("line {} column {}", error.line(), error.column());
                let cause: String = error
                    .to_string()
                    .replace(&format!(" at {place}"), "")
                    .chars()
                    .take(200)
                    .collect();
                Fault::new(place, cause + " (in glTF 2.0)")
            })?;
        if !root.asset.version.starts_with('2') {
            return Err(Fault::new(
                "asset.version",
                format!("{} is not read, only glTF 2", quoted(&root.asset.version)),
            )
            .of_kind(ErrorKind::Unsupported));
        }
        let buffers = root.buffers.iter().map(|_| OnceCell::new()).collect();
        Ok(Self {
            root,
            embedded,
            buffers,
            numbers_left: Cell::new(SPARE_NUMBERS),
        })
    }

    fn buffer(&self, index: usize, source: &Source) -> Parsed<&[u8]> {
        let cell = item(&self.buffers, "buffers", index)?;
        if let Some(bytes) = cell.get() {
            return Ok(bytes);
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
        let bytes = bytes.map_err(|cause| fault("buffers", index, cause))?;
        self.numbers_left
            .update(|left| left.saturating_add(bytes.len()));
        Ok(cell.get_or_init(|| bytes))
    }

    pub fn view(&self, index: usize, source: &Source) -> Parsed<&[u8]> {
        let view = item(&self.root.buffer_views, "bufferViews", index)?;
        let bytes = self.buffer(view.buffer, source)?.get(view.byte_offset..);
        let bytes = bytes.and_then(|rest| rest.get(..view.byte_length));
        bytes.ok_or_else(|| {
            fault(
                "bufferViews",
                index,
                "it reaches past the end of its buffer",
            )
        })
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
        let element = |bytes: &[u8], number: Number| {
            let component = |k: usize| (number.decode)(&bytes[k * number.size..]);
            let scaled = |k| {
                if accessor.normalized {
                    (component(k) / number.most).max(-1.0)
                } else {
                    component(k)
                }
            };
            std::array::from_fn(|k| if k < width { scaled(k) } else { 1.0 })
        };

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

/// A component type.
#[derive(Clone, Copy)]
struct Number {
    size: usize,
    /// The value that stands for 1 when it is normalised.
    most: f64,
    decode: fn(&[u8]) -> f64,
}

impl Number {
    fn new(code: u32) -> Option<Self> {
        let (size, most, decode): (_, _, fn(&[u8]) -> f64) = match code {
            BYTE => (1, 127.0, |b| (b[0] as i8).into()),
            UNSIGNED_BYTE => (1, 255.0, |b| b[0].into()),
            SHORT => (2, 32767.0, |b| i16::from_le_bytes([b[0], b[1]]).into()),
            UNSIGNED_SHORT => (2, 65535.0, |b| u16::from_le_bytes([b[0], b[1]]).into()),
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
