//! DICOM files, made here element by element.

use std::collections::BTreeMap;
use std::path::Path;

use marume::io::volume::{self, VolumeFile};

use super::{assert_placed, assert_refused, assert_warns, open};

pub const SYNTAXES: [&str; 3] = [
    "1.2.840.10008.1.2",
    "1.2.840.10008.1.2.1",
    "1.2.840.10008.1.2.2",
];
const POSITION: u32 = 0x0020_0032;
const PIXELS: u32 = 0x7fe0_0010;

#[derive(Clone)]
pub enum Value {
    Text(&'static str, String),
    Words(&'static str, Vec<u16>),
    /// Items, and whether delimiters end them and the sequence.
    Items(Vec<Set>, bool),
}

type Set = BTreeMap<u32, Value>;

fn decimal(text: impl ToString) -> Value {
    Value::Text("DS", text.to_string())
}

fn encode(set: &Set, syntax: &str) -> Vec<u8> {
    let number = |value: usize, bytes: usize| match syntax == SYNTAXES[2] {
        true => (value as u32).to_be_bytes()[4 - bytes..].to_vec(),
        false => (value as u32).to_le_bytes()[..bytes].to_vec(),
    };
    let tag = |tag: u32| {
        [
            number(tag as usize >> 16, 2),
            number(tag as usize & 0xffff, 2),
        ]
        .concat()
    };
    let ended = |body: Vec<u8>, open: bool, end: u32| match open {
        true => (u32::MAX as usize, [body, tag(end), vec![0; 4]].concat()),
        false => (body.len(), body),
    };
    let element = |(&name, value): (&u32, &Value)| {
        let (kind, (length, body)) = match value {
            Value::Text(kind, text) => (
                *kind,
                ended(
                    (text.clone() + &" ".repeat(text.len() % 2)).into(),
                    false,
                    0,
                ),
            ),
            Value::Words(kind, words) => (
                *kind,
                ended(
                    words.iter().flat_map(|&w| number(w.into(), 2)).collect(),
                    false,
                    0,
                ),
            ),
            Value::Items(items, open) => {
                let items = items.iter().flat_map(|item| {
                    let (length, body) = ended(encode(item, syntax), *open, 0xfffe_e00d);
                    [tag(0xfffe_e000), number(length, 4), body].concat()
                });
                ("SQ", ended(items.collect(), *open, 0xfffe_e0dd))
            }
        };
        let header = match kind {
            _ if syntax == SYNTAXES[0] => number(length, 4),
            "SQ" | "OW" => [kind.into(), vec![0; 2], number(length, 4)].concat(),
            _ => [kind.into(), number(length, 2)].concat(),
        };
        [tag(name), header, body].concat()
    };
    set.iter().flat_map(element).collect()
}

pub fn file(set: &Set, syntax: &str) -> Vec<u8> {
    let meta = Set::from([(0x0002_0010, Value::Text("UI", syntax.into()))]);
    [
        vec![0; 128],
        b"DICM".into(),
        encode(&meta, SYNTAXES[1]),
        encode(set, syntax),
    ]
    .concat()
}

/// A coronal slice at `y` and `z`, of two pixels: `2 * stored - 10`, and -12 from 12 signed bits.
pub fn slice(y: f64, z: f64, stored: u16) -> Set {
    let short = |value| Value::Words("US", vec![value]);
    // An icon has pixels and a place of its own, which are not the image's.
    let icon = Set::from([
        (POSITION, decimal(r"9\9\9")),
        (PIXELS, Value::Words("OW", vec![9])),
    ]);
    Set::from([
        (0x0008_0016, Value::Text("UI", "1.2".into())),
        (0x0020_000e, Value::Text("UI", "1.2.3".into())),
        (POSITION, decimal(format!(r"-4\{y}\{z}"))),
        (0x0020_0037, decimal(r"1\0\0\0\0\-1")),
        (0x0028_0010, short(1)),
        (0x0028_0011, short(2)),
        (0x0028_0030, decimal(r"0.75\0.5")),
        (0x0028_0100, short(16)),
        (0x0028_0101, short(12)),
        (0x0028_0102, short(11)),
        (0x0028_0103, short(1)),
        (0x0028_1052, decimal(-10)),
        (0x0028_1053, decimal(2)),
        (0x0088_0200, Value::Items(vec![icon], true)),
        (PIXELS, Value::Words("OW", vec![stored, 0x5fff])),
    ])
}

/// Two frames in one file, the upper first, each with its own place.
pub fn enhanced(open: bool) -> Set {
    let mut set = slice(0.0, 0.0, 0);
    let nest = |tag: u32, inner: Set| (tag, Value::Items(vec![inner], open));
    let frame = |y: i32| {
        let placed = |text: String| Set::from([(POSITION, decimal(text))]);
        Set::from([
            nest(0x0020_9113, placed(format!(r"-4\{y}\8"))),
            nest(0x2005_140f, placed(r"9\9\9".into())),
        ])
    };
    set.remove(&POSITION);
    let turn = Set::from_iter(set.remove_entry(&0x0020_0037));
    set.extend([
        (0x0028_0008, Value::Text("IS", "2".into())),
        nest(0x5200_9229, Set::from([nest(0x0020_9116, turn)])),
        (0x5200_9230, Value::Items(vec![frame(4), frame(1)], open)),
        (PIXELS, Value::Words("OW", vec![7, 8, 5, 6])),
    ]);
    set
}

fn write_series(folder: &Path, slices: impl IntoIterator<Item = Set>, syntax: &str) {
    std::fs::create_dir_all(folder).unwrap();
    for (i, set) in slices.into_iter().enumerate() {
        std::fs::write(folder.join(format!("IM{i}")), file(&set, syntax)).unwrap();
    }
}

fn series(slices: impl IntoIterator<Item = Set>) -> VolumeFile {
    let folder = tempfile::tempdir().unwrap();
    write_series(folder.path(), slices, SYNTAXES[1]);
    volume::read(folder.path()).unwrap()
}

fn first_pixels(file: &VolumeFile) -> Vec<f32> {
    file.volume.values().iter().step_by(2).copied().collect()
}

const PLACE: [[f64; 3]; 4] = [
    [0.5, 0.0, 0.0],
    [0.0, 0.0, -0.75],
    [0.0, 3.0, 0.0],
    [-4.0, 1.0, 8.0],
];

#[test]
fn slices_are_ordered_by_position_from_a_folder_or_any_file() {
    for syntax in SYNTAXES {
        let disc = tempfile::tempdir().unwrap();
        let folder = disc.path().join("patient/series");
        write_series(
            &folder,
            [(4.0, 6), (7.0, 7), (1.0, 5)].map(|(y, v)| slice(y, 8.0, v)),
            syntax,
        );
        std::fs::write(folder.join("notes.txt"), "a phantom").unwrap();
        for path in [disc.path(), &folder, &folder.join("IM1")] {
            assert!(volume::holds_volume(path));
            let file = volume::read(path).unwrap();
            assert_eq!(file.volume.values(), [0.0, -12.0, 2.0, -12.0, 4.0, -12.0]);
            assert_placed(&file.volume, PLACE);
            assert_warns(&file, &[]);
            let error = marume::io::read(path).unwrap_err().to_string();
            assert!(error.contains("marume convert"), "{error}");
        }
    }
}

#[test]
fn frames_of_one_file_take_their_places_from_its_functional_groups() {
    for (syntax, delimited) in SYNTAXES.into_iter().flat_map(|s| [(s, false), (s, true)]) {
        let whole = open("a", file(&enhanced(delimited), syntax));
        assert_eq!(whole.volume.values(), [0.0, 2.0, 4.0, 6.0]);
        assert_placed(&whole.volume, PLACE);
    }
    let bare = open("a", encode(&enhanced(true), SYNTAXES[0]));
    assert_placed(&bare.volume, PLACE);
}

#[test]
fn a_tilted_gantry_shears_the_grid() {
    let tilted = series([0.0, 1.0, 2.0].map(|k| slice(1.0 + 3.0 * k, 8.0 + k, 5)));
    assert_placed(
        &tilted.volume,
        [PLACE[0], PLACE[1], [0.0, 3.0, 1.0], PLACE[3]],
    );
    assert_warns(&tilted, &["tilted by 18.4 degrees"]);
}

#[test]
fn gaps_and_repeats_are_mended_and_reported() {
    let at = |places: &[u16]| series(places.iter().map(|&y| slice(y.into(), 8.0, y + 5)));
    let missing = at(&[1, 4, 13, 16]);
    assert_eq!(first_pixels(&missing), [2.0, 8.0, 14.0, 20.0, 26.0, 32.0]);
    assert_placed(&missing.volume, PLACE);
    assert_warns(&missing, &["2 of 6 slices are missing"]);
    let uneven = at(&[1, 4, 8, 13]);
    assert_eq!(first_pixels(&uneven), [2.0, 8.0, 14.0, 20.0, 26.0]);
    assert_warns(&uneven, &["3.000 to 5.000 apart"]);
    let numbered = |(y, number): (f64, u16)| {
        let mut set = slice(y, 8.0, number + 5);
        set.insert(0x0020_0013, Value::Text("IS", number.to_string()));
        set
    };
    let twice = series([(1.0, 3), (4.0, 4), (4.0, 2), (1.0, 1)].map(numbered));
    assert_eq!(first_pixels(&twice), [2.0, 4.0]);
    assert_warns(&twice, &["2 of 4 slices lie where others do"]);
}

#[test]
fn of_several_series_the_largest_or_the_named_one_is_read() {
    let (folder, mut other) = (tempfile::tempdir().unwrap(), slice(7.0, 8.0, 50));
    other.insert(0x0020_000e, Value::Text("UI", "1.2.4".into()));
    write_series(
        folder.path(),
        [other, slice(1.0, 8.0, 5), slice(4.0, 8.0, 6)],
        SYNTAXES[0],
    );
    let largest = volume::read(folder.path()).unwrap();
    assert_eq!(first_pixels(&largest), [0.0, 2.0]);
    assert_warns(&largest, &["there are 2 series"]);
    assert!(largest.warnings[0].ends_with("IM0`"));
    let named = volume::read(folder.path().join("IM0")).unwrap();
    assert_eq!(first_pixels(&named), [90.0]);
    assert_warns(&named, &["1 more series"]);
}

#[test]
fn what_cannot_be_read_says_why() {
    let mut set = slice(0.0, 0.0, 0);
    set.insert(PIXELS, Value::Items(Vec::new(), true));
    assert_refused(
        "a",
        file(&set, "1.2.840.10008.1.2.4.70"),
        "compressed (transfer syntax `1.2.840.10008.1.2.4.70`)",
    );
    set.insert(PIXELS, Value::Words("OW", vec![1]));
    assert_refused("a", file(&set, SYNTAXES[1]), "it has 2 bytes");
    let deep = (0..120).fold(Set::new(), |inner, _| {
        Set::from([(0x0008_1140, Value::Items(vec![inner], true))])
    });
    assert_refused("a", file(&deep, SYNTAXES[1]), "200 levels");
    assert_refused("a", file(&Set::new(), SYNTAXES[1]), "no image");
}
