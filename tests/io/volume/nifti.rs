//! NIfTI headers, laid out here field by field from the two standards.

use std::f64::consts::FRAC_1_SQRT_2;

use marume::io::volume;

use super::{assert_placed, assert_refused, assert_warns, gzip, open};

#[derive(Clone, Copy)]
pub struct Nifti {
    pub version: u8,
    pub big_endian: bool,
    pub dim: [f64; 8],
    pub intent: f64,
    pub units: f64,
    pub codes: [f64; 2],
}

pub const USUAL: Nifti = Nifti {
    version: 1,
    big_endian: false,
    dim: [3.0, 2.0, 2.0, 1.0, 1.0, 1.0, 1.0, 1.0],
    intent: 0.0,
    units: 2.0,
    codes: [1.0, 0.0],
};

/// A quarter turn about z with the third axis reversed, and a sheared map, both in LPS.
const QFORM: [[f64; 3]; 4] = [
    [0.0, -2.0, 0.0],
    [3.0, 0.0, 0.0],
    [0.0, 0.0, -4.0],
    [-5.0, -6.0, 7.0],
];
const SFORM: [[f64; 3]; 4] = [
    [-2.0, 0.0, 0.0],
    [-1.0, -3.0, 0.0],
    [0.0, 0.0, 4.0],
    [-10.0, -20.0, 30.0],
];

/// A field's offset and width in each version. A negative width is a float's.
type Places = [(usize, i8); 2];

impl Nifti {
    /// Four samples of `short`, which scale to 3, -5, 4 and 12.
    pub fn bytes(self) -> Vec<u8> {
        let size = if self.version == 1 { 348 } else { 540 };
        let mut bytes = vec![0; size + 12];
        let forms = [0.0, 0.0, FRAC_1_SQRT_2, 5.0, 6.0, 7.0];
        let rows = [
            2.0, 1.0, 0.0, 10.0, 0.0, 3.0, 0.0, 20.0, 0.0, 0.0, 4.0, 30.0,
        ];
        let fields: [(Places, &[f64]); 12] = [
            ([(0, 4), (0, 4)], &[size as f64]),
            ([(40, 2), (16, 8)], &self.dim),
            ([(68, 2), (504, 4)], &[self.intent]),
            ([(70, 2), (12, 2)], &[4.0, 16.0]),
            ([(76, -4), (104, -8)], &[-1.0, 2.0, 3.0, 4.0]),
            ([(108, -4), (168, 8)], &[size as f64 + 4.0]),
            ([(112, -4), (176, -8)], &[0.5, -1.0]),
            ([(123, 1), (500, 4)], &[self.units]),
            ([(252, 2), (344, 4)], &self.codes),
            ([(256, -4), (352, -8)], &forms),
            ([(280, -4), (400, -8)], &rows),
            ([(352, 2), (544, 2)], &[8.0, -8.0, 10.0, 26.0]),
        ];
        for (places, values) in fields {
            let (offset, width) = places[usize::from(self.version) - 1];
            for (field, &value) in bytes[offset..]
                .chunks_mut(width.unsigned_abs().into())
                .zip(values)
            {
                let bits = match width {
                    -4 => (value as f32).to_bits().into(),
                    -8 => value.to_bits(),
                    _ => value as i64 as u64,
                };
                field.copy_from_slice(&bits.to_le_bytes()[..field.len()]);
                if self.big_endian {
                    field.reverse();
                }
            }
        }
        match self.version {
            1 => bytes[344..348].copy_from_slice(b"n+1\0"),
            _ => bytes[4..12].copy_from_slice(b"n+2\0\r\n\x1a\n"),
        }
        bytes
    }
}

#[test]
fn both_versions_are_read_in_both_byte_orders() {
    for (version, big_endian) in [(1, false), (1, true), (2, false), (2, true)] {
        for (codes, place, warnings) in [
            ([1.0, 0.0], QFORM, &[][..]),
            ([0.0, 2.0], SFORM, &[]),
            ([1.0, 1.0], SFORM, &["the sform was used"]),
            ([1.0, 4.0], QFORM, &["the qform was used"]),
        ] {
            let bytes = Nifti {
                version,
                big_endian,
                codes,
                ..USUAL
            }
            .bytes();
            for file in [open("a", gzip(&bytes)), open("a.obj", bytes)] {
                assert_eq!(file.volume.values(), [3.0, -5.0, 4.0, 12.0]);
                assert_placed(&file.volume, place);
                assert_warns(&file, warnings);
            }
        }
    }
}

#[test]
fn units_and_further_axes_are_heeded() {
    let microns = open(
        "a",
        Nifti {
            units: 11.0,
            ..USUAL
        }
        .bytes(),
    );
    assert_placed(
        &microns.volume,
        QFORM.map(|column| column.map(|x| x / 1000.0)),
    );
    assert_warns(
        &open(
            "a",
            Nifti {
                codes: [0.0; 2],
                ..USUAL
            }
            .bytes(),
        ),
        &["no orientation"],
    );
    let series = open(
        "a",
        Nifti {
            dim: [4.0, 2.0, 1.0, 1.0, 2.0, 0.0, 0.0, 0.0],
            ..USUAL
        }
        .bytes(),
    );
    assert_eq!(series.volume.values(), [3.0, -5.0]);
    assert_warns(&series, &["2 volumes"]);
    let dim = [5.0, 2.0, 1.0, 1.0, 1.0, 2.0, 1.0, 1.0];
    let vectors = open(
        "a",
        Nifti {
            dim,
            intent: 1007.0,
            ..USUAL
        }
        .bytes(),
    );
    assert_eq!(vectors.volume.values(), [5.0, 13.0]);
    assert_refused(
        "a.nii",
        Nifti {
            dim: [9.0; 8],
            ..USUAL
        }
        .bytes(),
        "byte 40: `dim`",
    );
}

#[test]
fn a_pair_is_read_but_analyze_is_not() {
    let (folder, mut bytes) = (tempfile::tempdir().unwrap(), USUAL.bytes());
    bytes[345] = b'i';
    bytes[108..112].fill(0);
    std::fs::write(folder.path().join("a.b.hdr"), &bytes[..348]).unwrap();
    std::fs::write(folder.path().join("a.b.img.gz"), gzip(&bytes[352..])).unwrap();
    let file = volume::read(folder.path().join("a.b.hdr")).unwrap();
    assert_eq!(file.volume.values(), [3.0, -5.0, 4.0, 12.0]);
    bytes[344..348].fill(0);
    assert_refused("a.nii", bytes, "Analyze");
}
