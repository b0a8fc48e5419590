//! MagicaVoxel and binvox.

use glam::dvec3;
use marume::voxel::Volume;

use super::{assert_placed, assert_refused, assert_warns, centers, open};

fn ints(values: &[i32]) -> Vec<u8> {
    values.iter().flat_map(|v| v.to_le_bytes()).collect()
}

fn chunk(name: &str, parts: &[&[u8]]) -> Vec<u8> {
    [
        name.into(),
        ints(&[parts.concat().len() as i32, 0]),
        parts.concat(),
    ]
    .concat()
}

fn dictionary(words: &[&str]) -> Vec<u8> {
    let strings = words
        .iter()
        .flat_map(|&w| [ints(&[w.len() as i32]), w.into()].concat());
    [ints(&[words.len() as i32 / 2]), strings.collect()].concat()
}

fn transform(id: i32, child: i32, layer: i32, frame: &[&str]) -> Vec<u8> {
    chunk(
        "nTRN",
        &[&ints(&[id, 0, child, -1, layer, 1]), &dictionary(frame)],
    )
}

/// A model of 3 × 2 × 4, with a voxel at the far end of each axis, and then `rest`.
fn vox(rest: &[Vec<u8>]) -> Vec<u8> {
    let voxels = chunk(
        "XYZI",
        &[&ints(&[3]), &[2, 0, 0, 1, 0, 1, 0, 2, 0, 0, 3, 216]],
    );
    let children = [chunk("SIZE", &[&ints(&[3, 2, 4])]), voxels, rest.concat()].concat();
    [
        b"VOX \x96\0\0\0MAIN".into(),
        ints(&[0, children.len() as i32]),
        children,
    ]
    .concat()
}

/// The model twice under a group that is turned a quarter about z, and once on a hidden layer.
pub fn scene() -> Vec<u8> {
    vox(&[
        transform(0, 1, 0, &["_r", "17"]),
        chunk("nGRP", &[&ints(&[1, 0, 3, 2, 3, 4])]),
        transform(2, 5, 0, &["_t", "10 0 0"]),
        transform(3, 5, 0, &["_r", "68", "_t", "0 0 5"]),
        transform(4, 5, 1, &["_t", "99 99 99"]),
        chunk("nSHP", &[&ints(&[5, 0, 1, 0, 0])]),
        chunk(
            "LAYR",
            &[&ints(&[1]), &dictionary(&["_hidden", "1"]), &ints(&[-1])],
        ),
        chunk("RGBA", &[&Vec::from_iter((0..1024).map(|i| (i / 4) as u8))]),
    ])
}

pub const BINVOX: &[u8] = b"#binvox 1\n# a note\ndim 2 2 2\ntranslate 1 2 3 # least\nscale 4\ndata\n\0\x01\x01\x01\0\x04\x01\x01\0\x01";

/// Each solid voxel's centre and colour index.
fn solid(volume: &Volume) -> Vec<([f64; 3], u8)> {
    let all = centers(volume.grid())
        .enumerate()
        .filter(|&(i, _)| volume.values()[i] > volume.iso());
    let color = |i: usize| volume.colors().map_or(0, |(_, indices)| indices[i]);
    let mut all = Vec::from_iter(all.map(|(i, center)| (center.to_array(), color(i))));
    all.sort_by(|a, b| a.partial_cmp(b).unwrap());
    all
}

#[test]
fn a_vox_model_stands_upright_and_is_not_mirrored() {
    let volume = open("a", vox(&[])).volume;
    assert_eq!(
        solid(&volume),
        [
            ([0.5, 0.5, -1.5], 2),
            ([0.5, 3.5, -0.5], 216),
            ([2.5, 0.5, -0.5], 1)
        ]
    );
    assert_eq!(volume.grid().directions().determinant(), 1.0);
    let (palette, _) = volume.colors().unwrap();
    let known = [
        [255; 4],
        [255, 255, 204, 255],
        [0, 0, 51, 255],
        [238, 0, 0, 255],
        [17, 17, 17, 255],
    ];
    assert_eq!([1, 2, 215, 216, 255].map(|i| palette[i]), known);
}

#[test]
fn a_vox_scene_places_its_models() {
    let file = open("a", scene());
    assert_warns(&file, &["hidden"]);
    // The voxels' centres about the model's pivot, (1, 1, 2).
    let voxels = [
        (dvec3(1.5, -0.5, -1.5), 1),
        (dvec3(-0.5, 0.5, -1.5), 2),
        (dvec3(-0.5, -0.5, 1.5), 216),
    ];
    let placed = voxels.into_iter().flat_map(|(p, color)| {
        let both = [p + dvec3(10.0, 0.0, 0.0), dvec3(p.x, p.y, 5.0 - p.z)];
        both.map(|p| dvec3(-p.y, p.x, p.z))
            .map(|p| ([p.x, p.z, -p.y], color))
    });
    let mut expected = Vec::from_iter(placed);
    expected.sort_by(|a, b| a.partial_cmp(b).unwrap());
    assert_eq!(solid(&file.volume), expected);
    assert_eq!(file.volume.colors().unwrap().0[216], [215; 4]);
}

#[test]
fn a_vox_scene_without_end_is_refused() {
    assert_refused("a", vox(&[transform(0, 0, 0, &[])]), "holds itself");
    assert_refused(
        "a",
        vox(&[transform(0, 7, 0, &[])]),
        "node 7: it is missing",
    );
    let mut doubling =
        Vec::from_iter((0..60).map(|id| chunk("nGRP", &[&ints(&[id, 0, 2, id + 1, id + 1])])));
    doubling.push(chunk("nGRP", &[&ints(&[60, 0, 0])]));
    assert_refused("a", vox(&doubling), "1048576 nodes");
}

#[test]
fn binvox_runs_along_y_then_z_then_x() {
    let volume = open("a", BINVOX).volume;
    assert_placed(
        &volume,
        [
            [2.0, 0.0, 0.0],
            [0.0, 2.0, 0.0],
            [0.0, 0.0, 2.0],
            [2.0, 3.0, 4.0],
        ],
    );
    assert_eq!(solid(&volume), [([2.0, 5.0, 4.0], 0), ([4.0, 3.0, 6.0], 0)]);
    assert_refused(
        "a",
        [&BINVOX[..BINVOX.len() - 1], &[2]].concat(),
        "do not add up to 8",
    );
}
