//! NRRD, with the header attached (`.nrrd`) or apart (`.nhdr`).

use glam::DVec3;

use super::header::{Field, Header, number};
use super::input::Input;
use super::samples::{Layout, Mix, Sample};
use super::storage::{self, Encoding, Storage};
use crate::Unit;
use crate::io::source::{Parsed, Source, quoted};
use crate::voxel::{Grid, Volume};

/// Every spelling of each type. The first is the one that is written.
const TYPES: [(Sample, &str); 10] = [
    (Sample::U8, "uint8|uchar|unsigned char|uint8_t"),
    (Sample::I8, "int8|signed char|int8_t"),
    (
        Sample::U16,
        "uint16|ushort|unsigned short|unsigned short int|uint16_t",
    ),
    (
        Sample::I16,
        "int16|short|short int|signed short|signed short int|int16_t",
    ),
    (Sample::U32, "uint32|uint|unsigned int|uint32_t"),
    (Sample::I32, "int32|int|signed int|int32_t"),
    (
        Sample::U64,
        "uint64|ulonglong|unsigned long long|unsigned long long int|uint64_t",
    ),
    (
        Sample::I64,
        "int64|longlong|long long|long long int|signed long long|signed long long int|int64_t",
    ),
    (Sample::F32, "float"),
    (Sample::F64, "double"),
];

/// The fields that the format defines, without their spaces.
const FIELDS: &str = "dimension type blocksize encoding endian content min max oldmin oldmax datafile \
    lineskip byteskip number sampleunits sizes spacings thicknesses axismins axismaxs centers \
    centerings labels units kinds space spacedimension spaceunits spaceorigin spacedirections \
    measurementframe";

/// Our own key/value pairs. They share the header's table with the fields, under these names.
const ISO: &str = "marume_iso";
const LABELS: &str = "marume_labels";
const UNITLESS: &str = "marume_unitless";

pub(super) fn read(mut input: Input<'_>, source: &mut Source) -> Parsed<Volume> {
    let (header, files) = read_header(&mut input, source)?;
    let field = header.need("encoding")?;
    let mut storage = Storage::new(match &*field.keyword() {
        "raw" => Encoding::Raw,
        "gzip" | "gz" => Encoding::Compressed,
        "ascii" | "text" | "txt" => Encoding::Text,
        _ => {
            return Err(field
                .expected("raw, gzip or ascii (the encodings that are read)")
                .of_kind(crate::ErrorKind::Unsupported));
        }
    });
    let skip = |name, least| header.get(name).map_or(Ok(0), |f| f.whole(least..=1 << 40));
    storage.files = files;
    storage.lines = skip("line skip", 0)? as u64;
    storage.bytes = skip("byte skip", -1)?;

    let field = header.need("type")?;
    let name = field.keyword();
    let row = TYPES.iter().find(|row| row.1.split('|').any(|n| n == name));
    let sample = row.ok_or_else(|| field.expected("a type of number"))?.0;
    let mut layout = Layout::new(sample, false);
    if sample.bytes() > 1 && storage.encoding != Encoding::Text {
        let field = header.need("endian")?;
        layout.big_endian = match &*field.keyword() {
            "big" => true,
            "little" => false,
            _ => return Err(field.expected("little or big")),
        };
    }
    let grid = read_axes(&header, &mut layout)?;
    let mut volume = storage.read(input, grid, layout, source)?;
    if let Some(field) = header.get(ISO) {
        let set = volume.set_iso(field.numbers(1)?[0] as f32);
        set.map_err(|error| field.fault(error))?;
    }
    volume.set_labels(header.get(LABELS).map_or(Ok(false), Field::flag)?);
    volume.set_unit(read_unit(&header, source));
    Ok(volume)
}

/// The stated unit, or else millimetres in a patient's space, as medical software takes it. Our own
/// files name such a space whatever they hold.
fn read_unit(header: &Header, source: &mut Source) -> Option<Unit> {
    let stated = header
        .any(&["space units", "units"])
        .map(Field::keyword)
        .unwrap_or_default();
    let mut names = stated.split(['"', ' ']).filter(|name| !name.is_empty());
    if let Some(name) = names.next() {
        let unit = std::iter::once(name)
            .chain(names)
            .find_map(|name| name.parse().ok());
        source.warn_skipped("the unit", unit.is_none().then_some(name));
        return unit;
    }
    let is_patients = |space: &Field| !space.keyword().starts_with("3d");
    let is_scan = header.get("space").is_some_and(is_patients);
    (is_scan && header.any(&[ISO, UNITLESS]).is_none()).then_some(Unit::Millimetre)
}

/// The fields, and the names of the data files.
fn read_header(input: &mut Input<'_>, source: &mut Source) -> Parsed<(Header, Vec<String>)> {
    let mut header = Header::default();
    let mut first = header.next_line(input)?;
    while first.as_deref() == Some("") {
        first = header.next_line(input)?;
    }
    if !first.is_some_and(|line| line.starts_with("NRRD00")) {
        return Err(header.fault("the file does not start with NRRD and a version"));
    }
    let mut unknown = Vec::new();
    while let Some(line) = header.next_line(input)?.filter(|line| !line.is_empty()) {
        if line.starts_with('#') {
            continue;
        }
        let Some((name, value)) = line.split_once(':') else {
            let line = quoted(&line);
            return Err(header.fault(format_args!(
                "expected `name: value` or an empty line, found {line}"
            )));
        };
        let key = String::from_iter(name.split_whitespace()).to_lowercase();
        match value.strip_prefix('=') {
            Some(value) if [ISO, LABELS, UNITLESS].contains(&name) => header.insert(name, value),
            // 3D Slicer's segmentations.
            Some(_) if name == "Segment0_ID" => header.insert(LABELS, "true"),
            Some(_) => {}
            None if key == "datafile" && storage::is_list(value) => {
                let files = storage::listed(&mut header, input)?;
                return Ok((header, files));
            }
            None if FIELDS.split(' ').any(|known| known == key) => header.insert(name, value),
            None => unknown.push(name.to_owned()),
        }
    }
    source.warn_skipped("unknown fields", unknown);
    let files = header.get("data file").map(storage::named).transpose()?;
    Ok((header, files.unwrap_or_default()))
}

/// The grid of the axes in space. What the others mean goes into `layout`.
fn read_axes(header: &Header, layout: &mut Layout) -> Parsed<Grid> {
    let count = header.need("dimension")?.whole(2..=16)? as usize;
    let sizes_field = header.need("sizes")?;
    let sizes = sizes_field.sizes(count)?;
    let words = |names: &[&str]| {
        let text = header.any(names).map(Field::keyword).unwrap_or_default();
        let words = text.split(' ').map(str::to_owned);
        Vec::from_iter(words.chain(std::iter::repeat(String::new())).take(count))
    };
    let numbers = |name| (header.get(name)).map_or(Ok(vec![f64::NAN; count]), |f| f.numbers(count));
    let (kinds, centers) = (words(&["kinds"]), words(&["centers", "centerings"]));
    let (spacings, mins, maxs) = (
        numbers("spacings")?,
        numbers("axis mins")?,
        numbers("axis maxs")?,
    );
    let directions = header
        .get("space directions")
        .map(|f| vectors(f, count))
        .transpose()?;

    let in_space = |&axis: &usize| match &directions {
        // An axis of time has a direction too, but none in space.
        Some(all) => all[axis].is_some_and(|step| step != DVec3::ZERO || count <= 3),
        None => matches!(&*kinds[axis], "" | "domain" | "space" | "???" | "none"),
    };
    let mut axes = Vec::from_iter((0..count).filter(in_space));
    // Without kinds, three or four samples ahead of three more axes can only be a voxel's own.
    if axes.len() == 4 && sizes[0] <= 4 && kinds[0].is_empty() && sizes[3] > 4 {
        axes.remove(0);
    }
    axes.truncate(3);
    let (&[first, .., last], true) = (&axes[..], axes.windows(2).all(|w| w[1] == w[0] + 1)) else {
        return Err(sizes_field.fault("two or three axes in a row must lie in space"));
    };
    let product = |sizes: &[u64]| sizes.iter().fold(1_u64, |all, &n| all.saturating_mul(n));
    let mix = |kind: &str| match kind {
        "rgb-color" | "rgba-color" | "3-color" | "4-color" => Mix::Luminance,
        "complex" | "quaternion" => Mix::Length,
        _ if kind.ends_with("vector") || kind.ends_with("gradient") => Mix::Length,
        _ => Mix::First,
    };
    (layout.channels, layout.frames) = (product(&sizes[..first]), product(&sizes[last + 1..]));
    layout.mix = if first == 1 {
        mix(&kinds[0])
    } else {
        Mix::First
    };
    if first == 0 && last + 1 < count && mix(&kinds[last + 1]) != Mix::First {
        (layout.planes, layout.frames) = (sizes[last + 1], product(&sizes[last + 2..]));
        layout.mix = mix(&kinds[last + 1]);
    }

    let (mut dims, mut steps, mut origin) = ([1; 3], DVec3::AXES, DVec3::ZERO);
    for (i, &axis) in axes.iter().enumerate() {
        dims[i] = sizes[axis];
        if let Some(step) = directions.as_ref().and_then(|all| all[axis]) {
            steps[i] = step;
            continue;
        }
        let node = f64::from(centers[axis] == "node");
        let spanned = (maxs[axis] - mins[axis]) / (sizes[axis] as f64 - node);
        let spacing = [spacings[axis], spanned]
            .into_iter()
            .find(|s| s.is_finite());
        steps[i] *= spacing.unwrap_or(1.0);
        if mins[axis].is_finite() {
            origin[i] = mins[axis] + steps[i][i] * (1.0 - node) / 2.0;
        }
    }
    if axes.len() == 2 {
        steps[2] = steps[0].cross(steps[1]).normalize_or_zero();
    }
    if let Some(field) = header.get("space origin") {
        origin = vectors(field, 1)?[0].unwrap_or(origin);
    }
    let flip = header.get("space").map_or(Ok(DVec3::ONE), lps_from_space)?;
    super::grid(dims, steps.map(|step| step * flip), origin * flip)
}

fn lps_from_space(field: &Field) -> Parsed<DVec3> {
    let name = field.keyword().replace([' ', '_'], "-");
    match name.trim_end_matches("-time") {
        "right-anterior-superior" | "ras" | "rast" => Ok(DVec3::new(-1.0, -1.0, 1.0)),
        "left-anterior-superior" | "las" | "last" => Ok(DVec3::new(1.0, -1.0, 1.0)),
        "left-posterior-superior" | "lps" | "lpst" => Ok(DVec3::ONE),
        "scanner-xyz" | "3d-right-handed" | "3d-left-handed" => Ok(DVec3::ONE),
        _ => Err(field.expected("a space such as left-posterior-superior")),
    }
}

/// Exactly `count` of `(x,y,z)` or `none`. A fourth coordinate, time, is dropped.
fn vectors(field: &Field, count: usize) -> Parsed<Vec<Option<DVec3>>> {
    let wrong = || field.expected(format_args!("{count} of (x,y,z) or none"));
    let (text, mut all) = (field.keyword(), Vec::new());
    let mut rest = &*text;
    while !rest.is_empty() {
        if let Some(after) = rest.strip_prefix("none") {
            all.push(None);
            rest = after.trim_start();
            continue;
        }
        let parts = rest.strip_prefix('(').and_then(|rest| rest.split_once(')'));
        let (inside, after) = parts.ok_or_else(wrong)?;
        let numbers: Option<Vec<_>> = inside.split(',').map(number).collect();
        let vector = match numbers.as_deref() {
            Some(&[x, y]) => DVec3::new(x, y, 0.0),
            Some(&[x, y, z] | &[x, y, z, _]) => DVec3::new(x, y, z),
            _ => return Err(wrong()),
        };
        all.push((!vector.is_nan_mask().all()).then_some(vector));
        rest = after.trim_start();
    }
    if all.len() == count {
        Ok(all)
    } else {
        Err(wrong())
    }
}

/// The header for little-endian, gzipped samples.
pub(super) fn header(volume: &Volume, sample: Sample) -> Vec<u8> {
    let (dims, map) = (volume.grid().dims(), volume.grid().world_from_index());
    let [x, y, z, origin] = map.to_cols_array_2d().map(|vector| {
        let [x, y, z] = vector.map(|value| value + 0.0);
        format!("({x:?},{y:?},{z:?})")
    });
    let spellings = TYPES.iter().filter(|row| row.0 == sample);
    let name = String::from_iter(spellings.filter_map(|row| row.1.split('|').next()));
    let mut text = format!(
        "NRRD0004\ntype: {name}\ndimension: 3\nspace: left-posterior-superior\nsizes: {} {} {}\n\
         space directions: {x} {y} {z}\nkinds: domain domain domain\nendian: little\n\
         encoding: gzip\nspace origin: {origin}\n",
        dims.x, dims.y, dims.z
    );
    text += &match volume.unit() {
        Some(unit) => format!("space units: \"{unit}\" \"{unit}\" \"{unit}\"\n"),
        None => format!("{UNITLESS}:=true\n"),
    };
    text.extend(
        volume
            .given_iso()
            .map(|iso| format!("{ISO}:={:?}\n", f64::from(iso))),
    );
    text.extend(volume.is_labels().then(|| format!("{LABELS}:=true\n")));
    (text + "\n").into_bytes()
}
