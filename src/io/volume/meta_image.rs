//! MetaImage, with the header attached (`.mha`) or apart (`.mhd`). Its world is LPS already.

use glam::DVec3;

use super::header::{Field, Header};
use super::input::Input;
use super::samples::{Layout, Sample};
use super::storage::{self, Encoding, Storage};
use crate::io::source::{Parsed, Source, quoted};
use crate::voxel::{Grid, Volume};

const TYPES: [(&str, Sample); 12] = [
    ("met_uchar", Sample::U8),
    ("met_char", Sample::I8),
    ("met_ushort", Sample::U16),
    ("met_short", Sample::I16),
    ("met_uint", Sample::U32),
    ("met_int", Sample::I32),
    ("met_ulong", Sample::U32),
    ("met_long", Sample::I32),
    ("met_ulong_long", Sample::U64),
    ("met_long_long", Sample::I64),
    ("met_float", Sample::F32),
    ("met_double", Sample::F64),
];

pub(super) fn read(mut input: Input<'_>, source: &mut Source) -> Parsed<Volume> {
    let (header, files) = read_header(&mut input)?;
    if let Some(field) = header.get("ObjectType").filter(|f| f.keyword() != "image") {
        return Err(field.expected("Image"));
    }
    let flag = |names: &[&str], usual| header.any(names).map_or(Ok(usual), Field::flag);
    let number = |name, usual| (header.get(name)).map_or(Ok(usual), |f| f.numbers(1).map(|n| n[0]));
    let whole =
        |name, least, usual| (header.get(name)).map_or(Ok(usual), |f| f.whole(least..=1 << 40));

    let field = header.need("ElementType")?;
    let name = field.keyword();
    let row = TYPES
        .iter()
        .find(|row| row.0 == name.trim_end_matches("_array"));
    let sample = row
        .ok_or_else(|| field.expected("a type of number such as MET_SHORT"))?
        .1;
    let big_endian = flag(&["BinaryDataByteOrderMSB", "ElementByteOrderMSB"], false)?;
    let mut layout = Layout::new(sample, big_endian);
    layout.channels = whole("ElementNumberOfChannels", 1, 1)? as u64;
    layout.slope = number("ElementToIntensityFunctionSlope", 1.0)?;
    layout.intercept = number("ElementToIntensityFunctionOffset", 0.0)?;
    let grid = read_axes(&header, &mut layout)?;

    let mut storage = Storage::new(if !flag(&["BinaryData"], true)? {
        Encoding::Text
    } else if flag(&["CompressedData"], false)? {
        Encoding::Compressed
    } else {
        Encoding::Raw
    });
    match whole("HeaderSize", -1, 0)? {
        -1 => storage.bytes = -1,
        // It counts from the start of the file.
        size if files.is_empty() => {
            storage.packed_bytes = (size as u64).saturating_sub(input.position())
        }
        size => storage.packed_bytes = size as u64,
    }
    storage.files = files;
    storage.read(input, grid, layout, source)
}

/// The fields, and the names of the data files.
fn read_header(input: &mut Input<'_>) -> Parsed<(Header, Vec<String>)> {
    const LAST: &str = "ElementDataFile";
    let mut header = Header::default();
    while let Some(line) = header.next_line(input)? {
        if line.is_empty() || line.starts_with(['#', '/']) {
            continue;
        }
        let Some((name, value)) = line.split_once(['=', ':']) else {
            let line = quoted(&line);
            return Err(header.fault(format_args!("expected `Name = value`, found {line}")));
        };
        header.insert(name, value);
        // The format ends its header here. If no data follows, though, fields still may.
        if name.trim().eq_ignore_ascii_case(LAST) {
            if value.trim().eq_ignore_ascii_case("local") {
                return Ok((header, Vec::new()));
            } else if storage::is_list(value) {
                let files = storage::listed(&mut header, input)?;
                return Ok((header, files));
            }
        }
    }
    let files = storage::named(header.need(LAST)?)?;
    Ok((header, files))
}

fn read_axes(header: &Header, layout: &mut Layout) -> Parsed<Grid> {
    let count = header.need("NDims")?.whole(2..=10)? as usize;
    let sizes = header.need("DimSize")?.sizes(count)?;
    let numbers = |names: &[&str], count| header.any(names).map(|f| f.numbers(count)).transpose();
    let spacing = numbers(&["ElementSpacing", "ElementSize"], count)?;
    let origin = numbers(&["Offset", "Position", "Origin"], count)?;
    // Each run of `count` numbers is the direction of one axis.
    let turn = numbers(
        &["TransformMatrix", "Rotation", "Orientation"],
        count * count,
    )?;
    let vector = |all: &[f64]| DVec3::new(all[0], all[1], if count > 2 { all[2] } else { 0.0 });
    let (mut dims, mut steps) = ([1; 3], DVec3::AXES);
    for axis in 0..count.min(3) {
        dims[axis] = sizes[axis];
        let direction = turn
            .as_ref()
            .map_or(steps[axis], |all| vector(&all[axis * count..]));
        steps[axis] = direction * spacing.as_ref().map_or(1.0, |all| all[axis]);
    }
    layout.frames = sizes
        .iter()
        .skip(3)
        .fold(1, |all, &n| n.saturating_mul(all));
    super::grid(dims, steps, origin.as_deref().map_or(DVec3::ZERO, vector))
}
