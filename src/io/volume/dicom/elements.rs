//! The elements of a DICOM file, as far as its pixels.
//!
//! `dicom-encoding` decodes each element's header. The walk over them is ours, because the readers
//! built on it allocate whatever length a file claims and panic on some broken sequences.

use std::collections::HashMap;

use dicom_core::{DataElementHeader, Tag, VR};
use dicom_dictionary_std::tags;
use dicom_encoding::decode::Decode;
use dicom_encoding::decode::explicit_be::ExplicitVRBigEndianDecoder;
use dicom_encoding::decode::explicit_le::ExplicitVRLittleEndianDecoder;
use dicom_encoding::decode::implicit_le::ImplicitVRLittleEndianDecoder;

use crate::ErrorKind;
use crate::io::source::{MAX_UNPACKED_BYTES, Parsed, quoted};
use crate::io::volume::input::{Input, Origin};

const MAX_DEPTH: usize = 200;
pub(super) const MAX_FRAMES: usize = 100_000;
/// Longer values are none that a volume needs.
const MAX_VALUE_BYTES: u32 = 1 << 16;

const ITEM: Tag = Tag(0xfffe, 0xe000);
const DELIMITERS: [Tag; 2] = [Tag(0xfffe, 0xe00d), Tag(0xfffe, 0xe0dd)];
const PIXELS: [Tag; 3] = [
    tags::PIXEL_DATA,
    tags::FLOAT_PIXEL_DATA,
    tags::DOUBLE_FLOAT_PIXEL_DATA,
];
/// The groups that describe the image: identification, acquisition, place, pixels and dose.
const GROUPS: [u16; 6] = [0x0002, 0x0008, 0x0018, 0x0020, 0x0028, 0x3004];

#[derive(Clone, Copy, PartialEq)]
enum Syntax {
    Implicit,
    Little,
    Big,
}

pub(super) type Values = HashMap<Tag, Vec<u8>>;

pub(super) struct Elements {
    /// What holds for the whole file, its shared functional groups included.
    pub shared: Values,
    /// What holds for each frame, if the file says.
    pub frames: Vec<Values>,
    pub big_endian: bool,
    /// The header of the pixel data, and where that starts.
    pub pixels: Option<(DataElementHeader, u64)>,
}

/// A sequence or an item that the walk is inside.
struct Level {
    tag: Tag,
    /// Unless a delimiter ends it.
    end: Option<u64>,
    syntax: Syntax,
    /// Whether it is in the functional groups, and not private.
    wanted: bool,
}

/// A value as text, without its padding.
pub(super) fn text(value: &[u8]) -> String {
    String::from_utf8_lossy(value)
        .trim_matches([' ', '\0'])
        .to_owned()
}

pub(super) fn read(origin: Origin<'_>) -> Parsed<Elements> {
    let mut input = origin.open()?;
    if super::has_signature(&origin.head()) {
        input.skip(132)?;
    }
    let mut found = Elements {
        shared: Values::new(),
        frames: Vec::new(),
        big_endian: false,
        pixels: None,
    };
    // The meta group is always explicit and little-endian, and tells how the rest is.
    while let [2, 0, ..] | [2] = input.peek()? {
        let header = next_header(&mut input, Syntax::Little)?;
        keep(&mut input, header, Some(&mut found.shared))?;
    }
    let outermost = match found
        .shared
        .get(&tags::TRANSFER_SYNTAX_UID)
        .map(|v| text(v))
        .as_deref()
    {
        Some("1.2.840.10008.1.2") => Syntax::Implicit,
        Some("1.2.840.10008.1.2.2") => Syntax::Big,
        Some(uid @ "1.2.840.10008.1.2.1.99") => {
            return Err(input.fault(compressed(uid)).of_kind(ErrorKind::Unsupported));
        }
        Some(_) => Syntax::Little,
        None => match input.peek()? {
            [_, _, _, _, b'A'..=b'Z', b'A'..=b'Z', ..] => Syntax::Little,
            _ => Syntax::Implicit,
        },
    };
    found.big_endian = outermost == Syntax::Big;
    let mut levels: Vec<Level> = Vec::new();
    loop {
        let over = |level: &mut Level| level.end.is_some_and(|end| end <= input.position());
        while levels.pop_if(over).is_some() {}
        if levels.is_empty() && input.at_end()? {
            return Ok(found);
        }
        let syntax = levels.last().map_or(outermost, |level| level.syntax);
        let header = next_header(&mut input, syntax)?;
        let DataElementHeader { tag, vr, len } = header;
        let wanted = match levels.last() {
            Some(level) => level.wanted && tag.group() % 2 == 0,
            None => [
                tags::SHARED_FUNCTIONAL_GROUPS_SEQUENCE,
                tags::PER_FRAME_FUNCTIONAL_GROUPS_SEQUENCE,
            ]
            .contains(&tag),
        };
        let per_frame = (levels.first())
            .is_some_and(|level| level.tag == tags::PER_FRAME_FUNCTIONAL_GROUPS_SEQUENCE);
        if levels.is_empty() && PIXELS.contains(&tag) {
            found.pixels = Some((header, input.position()));
            return Ok(found);
        } else if DELIMITERS.contains(&tag) {
            levels.pop_if(|level| level.end.is_none());
        } else if len.is_undefined() || wanted && (vr == VR::SQ || tag == ITEM) {
            if per_frame && levels.len() == 1 {
                found.frames.push(Values::new());
            }
            if levels.len() == MAX_DEPTH || found.frames.len() > MAX_FRAMES {
                let cause = format_args!(
                    "the limits are {MAX_DEPTH} levels of sequences and {MAX_FRAMES} frames"
                );
                return Err(input.fault(cause).of_kind(ErrorKind::Limit));
            }
            // A sequence that has lost its type is implicit inside.
            let syntax = if vr == VR::UN && tag != ITEM {
                Syntax::Implicit
            } else {
                syntax
            };
            let end = len.get().map(|length| input.position() + u64::from(length));
            levels.push(Level {
                tag,
                end,
                syntax,
                wanted,
            });
        } else if wanted && per_frame {
            keep(&mut input, header, found.frames.last_mut())?;
        } else {
            keep(
                &mut input,
                header,
                (wanted || levels.is_empty()).then_some(&mut found.shared),
            )?;
        }
    }
}

pub(super) fn compressed(syntax: &str) -> String {
    format!(
        "the image is compressed (transfer syntax {}), and only uncompressed DICOM is read; \
         unpack it with `gdcmconv --raw`, or convert it with `dcm2niix`",
        quoted(syntax)
    )
}

fn next_header(input: &mut Input<'_>, syntax: Syntax) -> Parsed<DataElementHeader> {
    if input.position() > MAX_UNPACKED_BYTES {
        return Err(input
            .fault("the elements ahead of the pixels are over the limit of 1 GiB")
            .of_kind(ErrorKind::Limit));
    }
    let decoded = match syntax {
        Syntax::Implicit => ImplicitVRLittleEndianDecoder::new().decode_header(input),
        Syntax::Little => ExplicitVRLittleEndianDecoder::default().decode_header(input),
        Syntax::Big => ExplicitVRBigEndianDecoder::default().decode_header(input),
    };
    let (header, _) = decoded.map_err(|_| input.fault("the file ends inside an element"))?;
    Ok(header)
}

/// Puts an element's value into `values` if it may be needed, and otherwise skips it.
fn keep(
    input: &mut Input<'_>,
    header: DataElementHeader,
    values: Option<&mut Values>,
) -> Parsed<()> {
    let (tag, length) = (header.tag, header.len.0);
    match values
        .filter(|_| GROUPS.contains(&tag.group()) && (1..=MAX_VALUE_BYTES).contains(&length))
    {
        Some(values) => {
            let mut value = vec![0; length as usize];
            input.fill(&mut value, format_args!("element {tag}"))?;
            values.insert(tag, value);
            Ok(())
        }
        None => input.skip(length.into()),
    }
}
