//! What goes into an `.mrl` file comes out of it.

use std::collections::HashMap;

use marume::glam::DVec3;
use marume::io::{Model, mrl};
use marume::lattice::{Lattice, shapes};
use marume::mesh::{Attribute, FaceId, Mesh, VertexId};

use super::models::{furnished, house, moved, sample, sheet, tangle};
use crate::support::{Random, marume, marume_json};

pub const FROZEN_LOSSLESS: &[u8] = include_bytes!("version-1-lossless.mrl");
pub const FROZEN_VERSION_2: &[u8] = include_bytes!("version-2.mrl");
pub const FROZEN_12_BITS: &[u8] = include_bytes!("version-1-12-bits.mrl");

/// `None` is lossless.
pub fn encode(model: &Model, bits: Option<u32>, keep_order: bool) -> Vec<u8> {
    let mut options = mrl::MrlOptions::default();
    (options.bits, options.lossless, options.keep_order) =
        (bits.unwrap_or(16), bits.is_none(), keep_order);
    mrl::encode(model, &options).unwrap()
}

pub fn decode(bytes: &[u8]) -> marume::Result<Model> {
    mrl::decode("test.mrl".as_ref(), bytes)
}

fn at_corners<T: Copy>(mesh: &Mesh, attribute: Option<&Attribute<T>>) -> Option<Vec<T>> {
    attribute.map(|a| {
        mesh.corners()
            .iter()
            .enumerate()
            .map(|(c, &v)| a.at(c, v))
            .collect()
    })
}

pub fn assert_identical(given: &Model, found: &Model) {
    // `Debug` tells -0 from 0, which `==` does not.
    let describe = |model: &Model| {
        let (lattice, mesh) = (&model.lattice, model.lattice.mesh());
        let (uvs, colors) = (
            at_corners(mesh, mesh.uvs()),
            at_corners(mesh, mesh.colors()),
        );
        [
            format!("{:?}", mesh.positions()),
            format!("{:?}", Vec::from_iter(mesh.faces())),
            format!("{uvs:?} {colors:?} {:?}", at_corners(mesh, mesh.normals())),
            format!(
                "{:?}",
                (mesh.face_materials(), lattice.scheme(), model.display)
            ),
            format!("{:?}", Vec::from_iter(lattice.shaped_vertices())),
            format!("{:?}", Vec::from_iter(lattice.shaped_edges())),
            format!("{:?}", model.rig),
        ]
    };
    for (given, found) in describe(given).into_iter().zip(describe(found)) {
        assert_eq!(given, found);
    }
    assert_eq!(
        given.lattice.mesh().materials(),
        found.lattice.mesh().materials()
    );
}

/// Checks a lossy copy, whose vertices must be far enough apart to be told by their positions.
fn assert_close(given: &Model, found: &Model, bits: u32) {
    let (a, b) = (given.lattice.mesh(), found.lattice.mesh());
    let bounds = a.bounds().unwrap();
    let half_step = 0.501 * (bounds.max - bounds.min).max_element() / f64::from((1 << bits) - 1);
    let close = |p: DVec3, q: DVec3| (p - q).abs().max_element() <= half_step;
    let find =
        |&p: &DVec3| VertexId(b.positions().iter().position(|&q| close(p, q)).unwrap() as u32);
    let names: Vec<_> = a.positions().iter().map(find).collect();
    let name = |v: VertexId| names[v.index()];
    assert_eq!(a.positions().len(), b.positions().len());
    assert_eq!((a.face_count(), b.normals()), (b.face_count(), None));
    assert_eq!(a.materials(), b.materials());

    // Each face must be found once, from some corner, with its paint.
    let mut unmatched = HashMap::<_, Vec<_>>::new();
    let sorted = |mut face: Vec<VertexId>| (face.sort(), face).1;
    for (f, face) in (0..).map(FaceId).zip(b.faces()) {
        unmatched.entry(sorted(face.to_vec())).or_default().push(f);
    }
    let paint = |mesh| {
        (
            at_corners(mesh, mesh.uvs()),
            at_corners(mesh, mesh.colors()),
        )
    };
    let (paint_a, paint_b) = (paint(a), paint(b));
    let same_corner = |i: usize, j: usize| {
        let uv = (paint_a.0.as_ref())
            .is_none_or(|uvs| uvs[i].abs_diff_eq(paint_b.0.as_ref().unwrap()[j], 0.51 / 4096.0));
        let color = (paint_a.1.as_ref())
            .is_none_or(|c| c[i].abs_diff_eq(paint_b.1.as_ref().unwrap()[j], 0.51 / 255.0));
        name(a.corners()[i]) == b.corners()[j] && uv && color
    };
    for (f, face) in (0..).map(FaceId).zip(a.faces()) {
        let candidates = unmatched
            .get_mut(&sorted(face.iter().map(|&v| name(v)).collect()))
            .unwrap();
        let same = |&g: &FaceId| {
            let (here, there, n) = (a.face_corners(f).start, b.face_corners(g).start, face.len());
            a.face_materials().get(f.index()) == b.face_materials().get(g.index())
                && (0..n).any(|turn| (0..n).all(|k| same_corner(here + k, there + (k + turn) % n)))
        };
        candidates.swap_remove(candidates.iter().position(same).expect("a face is lost"));
    }

    let (l, m) = (&given.lattice, &found.lattice);
    assert_eq!((l.scheme(), given.display), (m.scheme(), found.display));
    assert_eq!(l.shaped_vertices().len(), m.shaped_vertices().len());
    assert_eq!(l.shaped_edges().len(), m.shaped_edges().len());
    l.shaped_vertices()
        .for_each(|(v, shape)| assert_eq!(shape, m.vertex(name(v))));
    l.shaped_edges()
        .for_each(|([v, w], shape)| assert_eq!(shape, m.edge(name(v), name(w))));

    let (r, s) = (&given.rig, &found.rig);
    assert_eq!((&r.clips, &r.skin.joints), (&s.clips, &s.skin.joints));
    assert_eq!(
        (r.morphs.len(), r.skin.influences.len()),
        (s.morphs.len(), s.skin.influences.len())
    );
    for (one, other) in r.morphs.iter().zip(&s.morphs) {
        assert_eq!((&one.name, one.weight), (&other.name, other.weight));
        let mut offsets: HashMap<_, _> = other.offsets.iter().copied().collect();
        for &(v, offset) in &one.offsets {
            assert!(close(offset, offsets.remove(&name(v)).unwrap_or_default()));
        }
        assert!(offsets.is_empty(), "a vertex that stood still moves");
    }
    for &(mut influence) in &r.skin.influences {
        influence.vertex = name(influence.vertex);
        assert!(s.skin.influences.contains(&influence));
    }
}

#[test]
fn any_tangle_of_faces_comes_back_with_all_that_it_carries() {
    for seed in 0..300 {
        let model = furnished(tangle(&mut Random(seed)));
        assert_identical(&model, &decode(&encode(&model, None, false)).unwrap());
        let bits = [12, 16, 24][seed as usize % 3];
        assert_close(
            &model,
            &decode(&encode(&model, Some(bits), false)).unwrap(),
            bits,
        );
    }
}

#[test]
fn manifolds_of_every_kind_come_back() {
    let torus = shapes::torus(20, 9).unwrap().into_mesh();
    let far = moved(&torus, |p| p * 1e-3 + 6.4e6);
    let fan = Mesh::new(
        sheet(17).positions().to_vec(),
        (1..300).map(|i| [0, i, i + 1]),
    )
    .unwrap();
    let book = Mesh::new(
        sheet(9).positions().to_vec(),
        (2..90).map(|i| [i % 2, 1 - i % 2, i]),
    )
    .unwrap();
    let ring = Mesh::new(torus.positions().to_vec(), [Vec::from_iter(0..180)]).unwrap();
    for mesh in [house(), sheet(12), torus, far, fan, book, ring] {
        let model = furnished(mesh);
        assert_identical(&model, &decode(&encode(&model, None, false)).unwrap());
        assert_close(
            &model,
            &decode(&encode(&model, Some(12), false)).unwrap(),
            12,
        );
        let ordered = decode(&encode(&model, Some(12), true)).unwrap();
        assert_close(&model, &ordered, 12);
        assert_eq!(
            model.lattice.mesh().corners(),
            ordered.lattice.mesh().corners()
        );
    }
}

#[test]
fn extreme_numbers_survive() {
    let odd = [-0.0, f64::MAX, f64::MIN, 5e-324, 1e-310, 0.1, 1e300, 3.0];
    let mut random = Random(1);
    for round in 0..200 {
        let scale = [1.0, 1e-320, 1e-300, 1e-40, 1e39, 1e300][round % 6];
        let mut number = |x: f64| {
            if random.below(40) < round % 5 {
                odd[random.below(8)]
            } else {
                x * scale
            }
        };
        let positions: Vec<DVec3> = house()
            .positions()
            .iter()
            .map(|p| p.to_array().map(&mut number).into())
            .collect();
        let mut mesh = house();
        mesh.set_positions(positions).unwrap();
        let model = Model::from(Lattice::new(mesh.clone()));
        assert_identical(&model, &decode(&encode(&model, None, false)).unwrap());
        let lossy = decode(&encode(&model, Some(24), true)).unwrap();
        let size = mesh
            .bounds()
            .map(|b| (b.max - b.min).max_element())
            .unwrap();
        for (&p, &q) in mesh
            .positions()
            .iter()
            .zip(lossy.lattice.mesh().positions())
        {
            assert!((p - q).abs().max_element() <= size * 3e-8, "{p} became {q}");
        }
    }
    let nothing = Model::from(Lattice::new(Mesh::new(vec![], [[0_u32; 3]; 0]).unwrap()));
    assert_identical(
        &nothing,
        &decode(&encode(&nothing, Some(8), false)).unwrap(),
    );
}

#[test]
fn the_frozen_samples_of_version_1_still_decode() {
    assert_identical(&sample(), &decode(FROZEN_LOSSLESS).unwrap());
    assert_close(&sample(), &decode(FROZEN_12_BITS).unwrap(), 12);
}

#[test]
fn convert_takes_its_flags_and_says_what_it_drops() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, read) = (folder.path(), |name| {
        marume::io::read(folder.path().join(name)).unwrap()
    });
    std::fs::write(folder.join("in.mrl"), FROZEN_LOSSLESS).unwrap();
    let report = marume_json(
        folder,
        &["convert", "in.mrl", "-o", "a.MRL", "--bits", "12"],
    );
    assert_eq!(
        report["bytes"],
        std::fs::metadata(folder.join("a.MRL")).unwrap().len()
    );
    assert_close(&sample(), &read("a.MRL"), 12);
    let exact = marume(folder, ["convert", "in.mrl", "-o", "b.mrl", "--lossless"]);
    assert_eq!(String::from_utf8_lossy(&exact.stderr), "");
    assert_identical(&sample(), &read("b.mrl"));
    let lossy = marume(folder, ["convert", "in.mrl", "-o", "c.mrl"]);
    assert!(String::from_utf8_lossy(&lossy.stderr).contains("normals are kept only in lossless"));
    for flags in [
        &["--bits", "25"][..],
        &["--bits", "x"],
        &["--bits", "8", "--lossless"],
    ] {
        let refused = marume(
            folder,
            [&["convert", "in.mrl", "-o", "d.mrl"], flags].concat(),
        );
        assert_eq!(refused.status.code(), Some(2));
    }
    assert!(!folder.join("d.mrl").exists());
}

#[test]
fn the_frozen_sample_of_version_2_keeps_its_materials_images_unit_and_nodes() {
    let source = marume::io::decode("a.gltf", include_bytes!("version-2.gltf")).unwrap();
    let frozen = decode(FROZEN_VERSION_2).unwrap();
    assert_eq!(
        (FROZEN_VERSION_2[4], frozen.unit),
        (2, Some(marume::Unit::Metre))
    );
    let [given, kept] = [&source, &frozen].map(|model| model.lattice.mesh());
    assert_eq!(
        (given.positions(), given.materials()),
        (kept.positions(), kept.materials())
    );
    assert!(source.rig == frozen.rig && frozen.rig != Default::default());
}
