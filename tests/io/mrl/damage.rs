//! A damaged `.mrl` file gives an error or a valid model.

use marume::glam::DVec3;
use marume::io::Model;
use marume::lattice::Lattice;
use marume::mesh::Mesh;

use super::models::{furnished, house, sheet};
use super::round_trip::{
    FROZEN_12_BITS, FROZEN_LOSSLESS, FROZEN_VERSION_2, assert_identical, decode, encode,
};
use crate::support::Random;

fn with_checksum_mended(mut bytes: Vec<u8>) -> Vec<u8> {
    let checksum = crc32fast::hash(&bytes[9..]);
    bytes[5..9].copy_from_slice(&checksum.to_le_bytes());
    bytes
}

/// Whether it decoded. What does must be a model that can be written and read again.
fn survives(bytes: &[u8]) -> bool {
    match decode(bytes) {
        Ok(model) => {
            let again = decode(&encode(&model, None, false)).unwrap();
            assert_eq!(
                model.lattice.mesh().positions(),
                again.lattice.mesh().positions()
            );
            assert_eq!(
                model.lattice.mesh().corners(),
                again.lattice.mesh().corners()
            );
            true
        }
        Err(error) => {
            assert!(error.to_string().starts_with("test.mrl: byte "), "{error}");
            false
        }
    }
}

#[test]
fn every_truncation_is_refused_and_none_with_a_mended_checksum_does_harm() {
    for whole in [FROZEN_LOSSLESS, FROZEN_12_BITS, FROZEN_VERSION_2] {
        for length in 0..whole.len() {
            assert!(!survives(&whole[..length]), "{length} bytes were accepted");
            if length >= 9 {
                survives(&with_checksum_mended(whole[..length].to_vec()));
            }
        }
    }
}

#[test]
fn mutations_are_refused_and_none_with_a_mended_checksum_does_harm() {
    let small = encode(&furnished(house()), Some(8), true);
    let plain = encode(&Lattice::new(sheet(4)).into(), Some(10), false);
    let (mut random, mut accepted) = (Random(7), 0);
    for round in 0..6000 {
        let mut bytes = [FROZEN_LOSSLESS, FROZEN_12_BITS, &small, &plain][round % 4].to_vec();
        let at = random.below(bytes.len());
        bytes[at] ^= 1 + random.below(255) as u8;
        assert!(!survives(&bytes), "a change of byte {at} was accepted");
        accepted += usize::from(at >= 9 && survives(&with_checksum_mended(bytes)));
    }
    assert!(accepted > 0, "no mutation got as far as a model");
}

#[test]
fn a_later_version_is_refused_by_name() {
    let mut bytes = FROZEN_12_BITS.to_vec();
    bytes[4] = 3;
    let message = decode(&bytes).unwrap_err().to_string();
    assert!(
        message.contains("byte 4: the file is of version 3"),
        "{message}"
    );
}

#[test]
fn a_short_file_cannot_ask_for_a_large_model() {
    // So many equal points cost almost nothing, and the writer has to pad.
    let mesh = Mesh::new(vec![DVec3::ZERO; 200_000], [[0_u32, 1, 2]]).unwrap();
    let model = Model::from(Lattice::new(mesh));
    let bytes = encode(&model, None, false);
    assert_identical(&model, &decode(&bytes).unwrap());
    let unpadded = bytes.iter().rposition(|&byte| byte != 0).unwrap() + 1;
    assert!(unpadded < 1000 && bytes.len() > 2500);
    let message = decode(&with_checksum_mended(bytes[..unpadded].to_vec()))
        .unwrap_err()
        .to_string();
    assert!(
        message.contains("200000 more vertices pass this file's limit"),
        "{message}"
    );
}
