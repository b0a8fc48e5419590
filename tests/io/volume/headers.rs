//! NRRD and MetaImage.

use std::fs;
use std::io::Write;

use marume::io::volume;

use super::{assert_placed, assert_refused, assert_warns, gzip, open};

const VALUES: [f32; 4] = [-2.0, 1.0, 300.0, 7.0];
const BIG: [u8; 8] = [255, 254, 0, 1, 1, 44, 0, 7];

pub fn nrrd(fields: &str, data: impl AsRef<[u8]>) -> Vec<u8> {
    let usual =
        "NRRD0004\n# a note\ntype: short\ndimension: 3\nsizes: 2 1 2\nendian: big\nencoding: raw";
    [format!("{usual}\n{fields}\n").as_bytes(), data.as_ref()].concat()
}

pub fn meta(fields: &str, file: &str, data: impl AsRef<[u8]>) -> Vec<u8> {
    let usual = "NDims = 3\nDimSize = 2 1 2\nElementType = MET_SHORT\nElementByteOrderMSB = True";
    [
        format!("{usual}\n{fields}ElementDataFile = {file}\n").as_bytes(),
        data.as_ref(),
    ]
    .concat()
}

pub fn zlib(bytes: &[u8]) -> Vec<u8> {
    let mut out = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    out.write_all(bytes).unwrap();
    out.finish().unwrap()
}

#[test]
fn every_encoding_gives_the_same_values() {
    let text = nrrd("encoding: ASCII\n", "-2 1,\n3e2\t7\n");
    let string = String::from_utf8(text.clone()).unwrap();
    let files = [
        nrrd("", BIG),
        nrrd("endian: little\n", [254, 255, 1, 0, 44, 1, 7, 0]),
        nrrd("encoding: gzip\n", gzip(&BIG)),
        nrrd(
            "encoding: gz\n",
            [gzip(&BIG[..3]), gzip(&BIG[3..]), vec![10]].concat(),
        ),
        nrrd(
            "encoding: gzip\nline skip: 1\nbyte skip: 2\n",
            [b"x\n".into(), gzip(&[&[9, 9], &BIG[..]].concat())].concat(),
        ),
        nrrd("byte skip: -1\n", [&[9; 5][..], &BIG].concat()),
        gzip(&nrrd("", BIG)),
        string.replace('\n', "\r\n").into(),
        string.replace('\n', "\r").into(),
        format!("\u{feff}{string}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect(),
        text,
        meta("", "LOCAL", BIG),
        meta("CompressedData = True\n", "Local", zlib(&BIG)),
        meta("BinaryData = False\n", "LOCAL", "-2 1 300 7"),
    ];
    for (i, bytes) in files.iter().enumerate() {
        let file = open("no extension", bytes);
        assert_eq!(file.volume.values(), VALUES, "file {i}");
        assert_warns(&file, &[]);
    }
}

#[test]
fn every_space_ends_up_in_lps() {
    let axes = "space directions: (0, 2,0) (3,0,0)(0,0,-4)\nspace origin: (5,6,7)\n";
    for (space, x, y) in [
        ("LPS", 1.0, 1.0),
        ("right-anterior-superior", -1.0, -1.0),
        ("LAS", 1.0, -1.0),
    ] {
        let file = open("a", nrrd(&format!("space: {space}\n{axes}"), BIG));
        assert_placed(
            &file.volume,
            [
                [0.0, 2.0 * y, 0.0],
                [3.0 * x, 0.0, 0.0],
                [0.0, 0.0, -4.0],
                [5.0 * x, 6.0 * y, 7.0],
            ],
        );
    }
    let fields = "ElementSpacing = 2 3 4\nOffset = 5 6 7\nTransformMatrix = 0 1 0 0 0 1 -1 0 0\n";
    let file = open("a", meta(fields, "LOCAL", BIG));
    assert_placed(
        &file.volume,
        [
            [0.0, 2.0, 0.0],
            [0.0, 0.0, 3.0],
            [-4.0, 0.0, 0.0],
            [5.0, 6.0, 7.0],
        ],
    );
    let spans =
        "spacings: nan 3 nan\naxis mins: 1 nan 1\naxis maxs: 5 nan 5\ncenters: cell cell node\n";
    let file = open("a", nrrd(spans, BIG));
    assert_placed(
        &file.volume,
        [
            [2.0, 0.0, 0.0],
            [0.0, 3.0, 0.0],
            [0.0, 0.0, 4.0],
            [2.0, 0.0, 1.0],
        ],
    );
}

#[test]
fn data_files_are_found_only_in_the_folder_of_the_header() {
    let outer = tempfile::tempdir().unwrap();
    let folder = outer.path().join("scan");
    fs::create_dir(&folder).unwrap();
    fs::write(outer.path().join("other.raw"), BIG).unwrap();
    for (name, bytes) in [
        ("All of it.RAW", &BIG[..]),
        ("s08.raw", &BIG[..4]),
        ("s10.raw", &BIG[4..]),
    ] {
        fs::write(folder.join(name), bytes).unwrap();
    }
    for name in [
        "all of it.raw",
        r"C:\scans\All of it.RAW",
        "s%02d.raw 8 10 2",
        "LIST\ns08.raw\ns10.raw",
    ] {
        for header in [
            nrrd(&format!("data file: {name}\n"), ""),
            meta("", name, ""),
        ] {
            fs::write(folder.join("header"), header).unwrap();
            assert!(volume::holds_volume(folder.join("header")));
            assert_eq!(
                volume::read(folder.join("header")).unwrap().volume.values(),
                VALUES
            );
        }
    }
    let (header, absolute) = (folder.join("a.mhd"), outer.path().join("other.raw"));
    for (name, cause) in [
        ("../other.raw", "not in the model's folder"),
        (absolute.to_str().unwrap(), "not in the model's folder"),
        ("gone.raw", "`gone.raw`: no such file"),
        (
            "s08.raw",
            "`s08.raw`: byte 4: the file ends inside the voxels",
        ),
    ] {
        assert_refused(header.to_str().unwrap(), meta("", name, ""), cause);
    }
}

#[test]
fn vectors_colours_and_series_become_one_value_with_a_warning() {
    for (sizes, kinds, data, values, warning) in [
        (
            "2 2 1 1",
            "vector domain domain domain",
            "3 4 5 12",
            [5.0, 13.0],
            "its length",
        ),
        (
            "2 1 1 2",
            "domain domain domain vector",
            "3 5 4 12",
            [5.0, 13.0],
            "its length",
        ),
        (
            "2 2 1 1",
            "list domain domain domain",
            "3 4 5 12",
            [3.0, 5.0],
            "the first",
        ),
        (
            "2 1 1 2",
            "space space space time",
            "3 4 5 12",
            [3.0, 4.0],
            "2 volumes",
        ),
        (
            "3 2 1 1",
            "RGB-color domain domain domain",
            "0 1 0 0 0 1",
            [0.7152, 0.0722],
            "luminance",
        ),
    ] {
        let file = open(
            "a",
            nrrd(
                &format!("dimension: 4\nsizes: {sizes}\nkinds: {kinds}\nencoding: text\n"),
                data,
            ),
        );
        assert_eq!(file.volume.values(), values);
        assert_warns(&file, &[warning]);
    }
}

#[test]
fn what_is_changed_or_left_over_is_reported() {
    let file = open(
        "a",
        nrrd("type: double\nencoding: text\n", "nan 3 1e300 -1"),
    );
    assert_eq!(file.volume.values(), [-1.0, 3.0, 3.0, -1.0]);
    assert_warns(&file, &["2 voxels are NaN or infinite"]);
    assert_warns(
        &open("a", nrrd("type: int\nencoding: text\n", "16777217 0 0 0")),
        &["rounded"],
    );
    assert_warns(&open("a", nrrd("type: uchar\n", BIG)), &["more data"]);
    assert_warns(&open("a", nrrd("spacing: 1 2 3\n", BIG)), &["`spacing`"]);
}

#[test]
fn a_wrong_header_names_its_line_and_cause() {
    for (fields, cause) in [
        ("sizes: 2 1\n", "line 8: `sizes`: expected 3 numbers"),
        ("sizes: 2 0 2\n", "from 1 up"),
        ("sizes: 2048 2048 2048\n", "over the limit"),
        ("sizes: 1e30 1 1\n", "over the limit"),
        ("sizes: 1024 1024 512\n", "the file ends inside the voxels"),
        (
            "dimension: 4\nsizes: 1e9 9 9 9\nkinds: list space space space\n",
            "8 GiB",
        ),
        ("spacings: 1,5 1 1\n", "found `1,5 1 1`"),
        ("spacings: 1 0 1\n", "span a volume"),
        ("type: block\n", "a type of number"),
        ("encoding: bzip2\n", "raw, gzip or ascii"),
        ("encoding: gzip\n", "not compressed"),
        ("space: upside-down\n", "a space such as"),
    ] {
        assert_refused("a.nrrd", nrrd(fields, BIG), cause);
    }
    assert_refused(
        "a.nrrd",
        nrrd("encoding: text\n", "1,5 2,5 3,5 4,5"),
        "more numbers follow",
    );
    assert_refused(
        "a.nrrd",
        nrrd("encoding: text\n", "nan nan nan nan"),
        "none has a finite value",
    );
    assert_refused("a.NRRD", "", "empty");
}

#[test]
fn no_more_is_unpacked_than_the_header_asks_for() {
    // 16 GiB of zeros.
    let bomb = gzip(&vec![0; 16 << 20]).repeat(1024);
    assert_warns(&open("a", nrrd("encoding: gzip\n", &bomb)), &["more data"]);
    assert_refused(
        "a",
        nrrd("encoding: gzip\nbyte skip: 9000000000\n", &bomb),
        "at most 1 GiB",
    );
    let mut broken = gzip(&BIG);
    let checksum = broken.len() - 8;
    broken[checksum] ^= 1;
    assert_refused("a", nrrd("encoding: gzip\n", broken), "checksum");
}
