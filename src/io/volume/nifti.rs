//! NIfTI-1 and NIfTI-2. Their world is RAS, so x and y change sign on the way in and out.

use std::path::Path;

use glam::{DAffine3, DMat3, DQuat, DVec3};

use super::input::Input;
use super::samples::{Layout, Mix, Sample};
use super::storage::{Encoding, Storage};
use crate::io::source::{Fault, Parsed, Source};
use crate::voxel::{Grid, Volume};
use crate::{ErrorKind, Unit};
use Sample::{F32, F64, I8, I16, I32, I64, U8, U16, U32, U64};

const FLIP: DVec3 = DVec3::new(-1.0, -1.0, 1.0);
const INTENT_LABEL: f64 = 1002.0;
/// Displacement vectors and plain vectors.
const INTENT_VECTORS: [f64; 2] = [1006.0, 1007.0];
/// Where the description gives our iso value.
const ISO: &str = "marume iso=";

/// Each `datatype` with its sample and their number in a voxel: two are complex, more a colour.
const TYPES: [(u16, Sample, u64); 14] = [
    (2, U8, 1),
    (4, I16, 1),
    (8, I32, 1),
    (16, F32, 1),
    (64, F64, 1),
    (256, I8, 1),
    (512, U16, 1),
    (768, U32, 1),
    (1024, I64, 1),
    (1280, U64, 1),
    (32, F32, 2),
    (1792, F64, 2),
    (128, U8, 3),
    (2304, U8, 4),
];

/// The offset and type of a field, or of the first of a run of fields.
type Place = (usize, Sample);

/// Where a version of the header keeps what.
struct Version {
    size: usize,
    magic: usize,
    description: usize,
    datatype: Place,
    dim: Place,
    pixdim: Place,
    data_offset: Place,
    /// Slope and intercept.
    scaling: Place,
    units: Place,
    intent: Place,
    /// Of the qform and the sform.
    codes: Place,
    /// The quaternion, its offset and the three rows of the sform.
    forms: Place,
}

const ONE: Version = Version {
    size: 348,
    magic: 344,
    description: 148,
    datatype: (70, I16),
    dim: (40, I16),
    pixdim: (76, F32),
    data_offset: (108, F32),
    scaling: (112, F32),
    units: (123, U8),
    intent: (68, I16),
    codes: (252, I16),
    forms: (256, F32),
};

const TWO: Version = Version {
    size: 540,
    magic: 4,
    description: 240,
    datatype: (12, I16),
    dim: (16, I64),
    pixdim: (104, F64),
    data_offset: (168, I64),
    scaling: (176, F64),
    units: (500, I32),
    intent: (504, I32),
    codes: (344, I32),
    forms: (352, F64),
};

/// The version that the first word gives, and whether that is big-endian.
fn version(start: &[u8]) -> Option<(Version, bool)> {
    let word = *start.first_chunk()?;
    let sizes = [u32::from_le_bytes(word), u32::from_be_bytes(word)].map(|size| size as usize);
    let version = [ONE, TWO].into_iter().find(|v| sizes.contains(&v.size))?;
    let big_endian = sizes[1] == version.size;
    Some((version, big_endian))
}

/// Whether the samples follow the header, if it has NIfTI's magic at all.
fn is_attached(bytes: &[u8], version: &Version) -> Option<bool> {
    match bytes.get(version.magic..)? {
        [b'n', mark @ (b'+' | b'i'), b'1' | b'2', 0, ..] => Some(*mark == b'+'),
        _ => None,
    }
}

pub(super) fn has_signature(head: &[u8]) -> bool {
    version(head).is_some_and(|(version, _)| is_attached(head, &version).is_some())
}

struct Header {
    bytes: Vec<u8>,
    big_endian: bool,
    at: Version,
}

impl Header {
    fn get<const N: usize>(&self, (offset, sample): Place) -> [f64; N] {
        let (bytes, mut all) = (&self.bytes[offset..][..N * sample.bytes()], Vec::new());
        sample.decode(bytes, self.big_endian, &mut all);
        std::array::from_fn(|i| all[i])
    }

    /// Sets fields of NIfTI-1, little-endian.
    fn set(&mut self, (offset, sample): Place, values: &[f64]) {
        let fields = self.bytes[offset..].chunks_mut(sample.bytes());
        for (field, &value) in fields.zip(values) {
            let word = match sample {
                F32 => (value as f32 + 0.0).to_le_bytes(),
                _ => (value as i32).to_le_bytes(),
            };
            field.copy_from_slice(&word[..sample.bytes()]);
        }
    }
}

pub(super) fn read(mut input: Input<'_>, path: &Path, source: &mut Source) -> Parsed<Volume> {
    let mut bytes = vec![0; 4];
    input.fill(&mut bytes, "the header")?;
    let unknown = || Fault::at_byte(0, "this is not NIfTI, which starts with 348 or 540");
    let (at, big_endian) = version(&bytes).ok_or_else(unknown)?;
    bytes.resize(at.size, 0);
    input.fill(&mut bytes[4..], "the header")?;
    let analyze =
        "NIfTI's magic is missing; Analyze 7.5, which does not tell left from right, is not read";
    let attached = is_attached(&bytes, &at)
        .ok_or_else(|| Fault::at_byte(at.magic, analyze).of_kind(ErrorKind::Unsupported))?;
    let header = Header {
        bytes,
        big_endian,
        at,
    };
    let at = &header.at;

    let [rank, sizes @ ..] = header.get::<8>(at.dim);
    let sizes = sizes.get(..rank as usize);
    let Some(sizes) = sizes.filter(|all| all.len() >= 2 && all.iter().take(3).all(|&n| n >= 1.0))
    else {
        return Err(Fault::at_byte(
            at.dim.0,
            "`dim` must give 2 to 7 axes, of a voxel or more",
        ));
    };
    let size = |axis| sizes.get(axis).map_or(1, |&n: &f64| (n as u64).max(1));
    let [code] = header.get(at.datatype);
    let Some(&(_, sample, channels)) = TYPES.iter().find(|row| f64::from(row.0) == code) else {
        return Err(
            Fault::at_byte(at.datatype.0, format_args!("`datatype` {code} is not read"))
                .of_kind(ErrorKind::Unsupported),
        );
    };
    let ([intent], [slope, intercept]) = (header.get(at.intent), header.get(at.scaling));
    let mut layout = Layout::new(sample, big_endian);
    layout.channels = channels;
    layout.frames = (3..7).map(size).fold(1, u64::saturating_mul);
    if channels > 2 {
        layout.mix = Mix::Luminance;
    } else if slope.is_finite() && slope != 0.0 {
        layout.slope = slope;
        layout.intercept = if intercept.is_finite() {
            intercept
        } else {
            0.0
        };
    }
    if INTENT_VECTORS.contains(&intent) && channels == 1 && layout.frames == size(4) {
        (layout.planes, layout.frames) = (size(4), 1);
    }
    let grid = read_grid(&header, [0, 1, 2].map(size), source)?;

    let [offset] = header.get(at.data_offset);
    if !(0.0..1e12).contains(&offset) {
        return Err(Fault::at_byte(
            at.data_offset.0,
            format_args!("the data cannot start at {offset}"),
        ));
    }
    let mut storage = Storage::new(Encoding::Raw);
    if attached {
        // Some writers leave the offset at 0. Four bytes always follow the header.
        storage.bytes = (offset as i64 - at.size as i64).max(4);
    } else {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let stem = name
            .trim_end_matches(".gz")
            .rsplit_once('.')
            .map_or(&*name, |parts| parts.0);
        let (plain, packed) = (format!("{stem}.img"), format!("{stem}.img.gz"));
        storage.bytes = offset as i64;
        (storage.encoding, storage.files) = match (source.find(&plain), source.find(&packed)) {
            (Err(_), Ok(_)) => (Encoding::Compressed, vec![packed]),
            _ => (Encoding::Raw, vec![plain]),
        };
    }
    let mut volume = storage.read(input, grid, layout, source)?;
    let has_unit = matches!(header.get::<1>(at.units)[0] as u8 & 7, 1..=3);
    volume.set_unit(has_unit.then_some(Unit::Millimetre));
    volume.set_labels(intent == INTENT_LABEL);
    let description = String::from_utf8_lossy(&header.bytes[at.description..][..80]);
    let iso = description
        .strip_prefix(ISO)
        .and_then(|rest| rest.split('\0').next()?.parse().ok());
    if let Some(iso) = iso.filter(|iso: &f32| iso.is_finite()) {
        volume.set_iso(iso)?;
    }
    Ok(volume)
}

/// Picks between the header's two maps as ITK does: the sform, unless it leads to some other space
/// than the scanner's and the qform says otherwise.
fn read_grid(header: &Header, dims: [u64; 3], source: &mut Source) -> Parsed<Grid> {
    let [handed, x, y, z] = header.get(header.at.pixdim);
    let spacing = DVec3::from([x, y, z].map(|s| if s.is_normal() { s.abs() } else { 1.0 }));
    let [b, c, d, x, y, z, rows @ ..] = header.get::<18>(header.at.forms);
    // A half turn has no real part, but single precision leaves a trace whose root is not small.
    let a = Some(1.0 - b * b - c * c - d * d).filter(|&square| square > 1e-7);
    let turn = DQuat::from_xyzw(b, c, d, a.map_or(0.0, f64::sqrt));
    let signed = spacing * DVec3::new(1.0, 1.0, if handed < 0.0 { -1.0 } else { 1.0 });
    let turn = DMat3::from_quat(if turn.is_finite() {
        turn.normalize()
    } else {
        DQuat::IDENTITY
    });
    let qform = [0, 1, 2].map(|axis| turn.col(axis) * signed[axis]);
    let column = |i: usize| DVec3::new(rows[i], rows[4 + i], rows[8 + i]);
    // The world is in millimetres.
    let unit = match header.get::<1>(header.at.units)[0] as u8 & 7 {
        1 => 1e3,
        3 => 1e-3,
        _ => 1.0,
    };
    let grid = |steps: [DVec3; 3], origin: DVec3| {
        super::grid(
            dims,
            steps.map(|step| step * FLIP * unit),
            origin * FLIP * unit,
        )
    };
    let [q_code, s_code] = header.get(header.at.codes);
    let qform = (q_code > 0.0).then(|| grid(qform, DVec3::new(x, y, z)));
    let sform = (s_code > 0.0).then(|| grid([0, 1, 2].map(column), column(3)));
    match (qform, sform) {
        (Some(Ok(qform)), Some(Ok(sform))) if drift(&qform, &sform.world_from_index()) > 0.5 => {
            let (name, grid) = if s_code == 1.0 {
                ("sform", sform)
            } else {
                ("qform", qform)
            };
            source.warn(format_args!(
                "the qform and the sform disagree; the {name} was used"
            ));
            Ok(grid)
        }
        (Some(Ok(qform)), Some(Err(_))) => {
            source.warn("the sform is not usable; the qform was used");
            Ok(qform)
        }
        (_, Some(grid)) | (Some(grid), None) => grid,
        (None, None) => {
            source.warn("the file gives no orientation, so left and right may be swapped");
            grid(DVec3::AXES.map(|axis| axis * spacing * FLIP), DVec3::ZERO)
        }
    }
}

/// How far, in voxels, another map puts the grid's corners from where they are.
fn drift(grid: &Grid, other: &DAffine3) -> f64 {
    let index_from_world = grid.world_from_index().inverse();
    let apart = |corner| {
        let moved = other.transform_point3(index_from_world.transform_point3(corner));
        index_from_world.transform_vector3(moved - corner).length()
    };
    grid.corners().map(apart).into_iter().fold(0.0, f64::max)
}

/// A NIfTI-1 header, and the four bytes that say that no extension follows.
pub(super) fn header(
    volume: &Volume,
    sample: Sample,
    losses: &mut Vec<String>,
) -> std::io::Result<Vec<u8>> {
    let grid = volume.grid();
    let single = grid.world_from_index().as_affine3a().as_daffine3();
    if Grid::oriented(grid.dims(), single).is_err() {
        return Err(std::io::Error::other(
            "NIfTI's 32-bit numbers cannot hold this grid; use .nrrd",
        ));
    }
    let moved = drift(grid, &single);
    if moved > 0.01 {
        losses.push(format!(
            "NIfTI's 32-bit numbers move the grid by {moved:.2} voxels; .nrrd would not"
        ));
    }
    let to_mm = volume
        .unit()
        .map_or(1.0, |unit| unit.factor_to(Unit::Millimetre));
    let grid = grid
        .transformed(DAffine3::from_scale(DVec3::splat(to_mm)))
        .map_err(std::io::Error::other)?;
    let ras = DAffine3::from_scale(FLIP) * grid.world_from_index();
    let handed = ras.matrix3.determinant().signum();
    let scale = grid.spacing() * DVec3::new(1.0, 1.0, handed);
    let axes = ras.matrix3 * DMat3::from_diagonal(scale.recip());
    let square = (axes.transpose() * axes).abs_diff_eq(DMat3::IDENTITY, 1e-4);
    let turn = if square {
        DQuat::from_mat3(&axes).normalize()
    } else {
        DQuat::IDENTITY
    };
    if !square {
        losses.push("the grid is sheared, so it has only an sform, which some programs refuse; .nrrd is safer".into());
    }
    let mut forms = Vec::from((turn.xyz() * turn.w.signum()).to_array());
    forms.extend(ras.translation.to_array());
    forms.extend((0..3).flat_map(|i| ras.matrix3.row(i).extend(ras.translation[i]).to_array()));

    let mut header = Header {
        bytes: vec![0; ONE.size + 4],
        big_endian: false,
        at: ONE,
    };
    let code = TYPES
        .iter()
        .find(|row| row.1 == sample)
        .map_or(0, |row| row.0);
    let (dims, spacing) = (grid.dims().as_dvec3(), grid.spacing());
    header.set((0, I32), &[ONE.size as f64]);
    header.set(ONE.dim, &[3.0, dims.x, dims.y, dims.z, 1.0, 1.0, 1.0, 1.0]);
    header.set(
        ONE.intent,
        &[if volume.is_labels() {
            INTENT_LABEL
        } else {
            0.0
        }],
    );
    header.set(ONE.datatype, &[code.into(), 8.0 * sample.bytes() as f64]);
    header.set(ONE.pixdim, &[handed, spacing.x, spacing.y, spacing.z]);
    header.set(ONE.data_offset, &[ONE.size as f64 + 4.0]);
    header.set(ONE.scaling, &[1.0, 0.0]);
    header.set(
        ONE.units,
        &[if volume.unit().is_some() { 2.0 } else { 0.0 }],
    );
    header.set(ONE.codes, &[square.into(), 1.0]);
    header.set(ONE.forms, &forms);
    let description = volume.given_iso().map(|iso| format!("{ISO}{iso:?}"));
    for (offset, text) in [
        (ONE.description, description.as_deref().unwrap_or("")),
        (ONE.magic, "n+1"),
    ] {
        header.bytes[offset..][..text.len()].copy_from_slice(text.as_bytes());
    }
    Ok(header.bytes)
}
