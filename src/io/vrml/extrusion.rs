//! `Extrusion`: a cross-section swept along a spine (ISO/IEC 14772-1, 6.18).

use glam::{DMat3, DQuat, DVec2, DVec3, Vec2};

use super::node::{Node, Units};
use super::scene::rotation;
use crate::io::assembly::Assembly;
use crate::io::polygons::Polygons;
use crate::io::source::Parsed;

const SQUARE: [[f64; 2]; 5] = [
    [1.0, 1.0],
    [1.0, -1.0],
    [-1.0, -1.0],
    [-1.0, 1.0],
    [1.0, 1.0],
];
const UPRIGHT: [[f64; 3]; 2] = [[0.0; 3], [0.0, 1.0, 0.0]];

pub(super) fn sweep(node: &Node, units: Units, assembly: &Assembly) -> Parsed<Polygons> {
    let section: Vec<_> = match node.tuples("crossSection")? {
        [] => SQUARE.map(|p| DVec2::from(p) / units.metres).into(),
        points => points.iter().map(|&p| DVec2::from(p)).collect(),
    };
    let spine: Vec<_> = match node.tuples("spine")? {
        [] => UPRIGHT.map(|p| DVec3::from(p) / units.metres).into(),
        points => points.iter().map(|&p| DVec3::from(p)).collect(),
    };
    let (scales, turns) = (node.tuples::<2>("scale")?, node.tuples::<4>("orientation")?);
    assembly.check_room(section.len().saturating_mul(spine.len()).saturating_mul(5))?;
    let mut polygons = Polygons::default();
    if section.len() < 2 || spine.len() < 2 {
        return Ok(polygons);
    }

    let ring = |(i, frame): (usize, DMat3)| {
        let scale = scales
            .get(i)
            .or(scales.last())
            .map_or(DVec2::ONE, |&s| s.into());
        let turn = turns
            .get(i)
            .or(turns.last())
            .map_or(DQuat::IDENTITY, |&t| rotation(t, units));
        (
            spine[i],
            frame
                * DMat3::from_quat(turn)
                * DMat3::from_diagonal(DVec3::new(scale.x, 1.0, scale.y)),
        )
    };
    let rings: Vec<_> = frames(&spine).into_iter().enumerate().map(ring).collect();
    // Where a curve ends as it began, the ends share their vertices.
    let width = section.len() - usize::from(section.len() > 2 && section.first() == section.last());
    let length = rings.len() - usize::from(rings.len() > 2 && rings.first() == rings.last());
    for &(center, frame) in &rings[..length] {
        polygons.positions.extend(
            section[..width]
                .iter()
                .map(|p| center + frame * DVec3::new(p.x, 0.0, p.y)),
        );
    }
    let vertex = |i: usize, j: usize| (i % length * width + j % width) as u32;
    let across = shares(section.windows(2).map(|w| w[0].distance(w[1])));
    let along = shares(spine.windows(2).map(|w| w[0].distance(w[1])));
    for i in 0..spine.len() - 1 {
        for j in 0..section.len() - 1 {
            let quad = [(i, j), (i, j + 1), (i + 1, j + 1), (i + 1, j)];
            polygons
                .add_mapped_face(quad.map(|(i, j)| (vertex(i, j), Vec2::new(across[j], along[i]))));
        }
    }
    let least = section.iter().copied().fold(DVec2::MAX, DVec2::min);
    let extent = section
        .iter()
        .map(|&p| (p - least).max_element())
        .fold(0.0, f64::max);
    let cap = |i: usize| (0..width).map(move |j| (i, j));
    let mapped = |(i, j): (usize, usize)| (vertex(i, j), ((section[j] - least) / extent).as_vec2());
    if length == rings.len() && width > 2 {
        if node.flag("beginCap", true) {
            polygons.add_mapped_face(cap(0).rev().map(mapped));
        }
        if node.flag("endCap", true) {
            polygons.add_mapped_face(cap(length - 1).map(mapped));
        }
    }
    if !node.flag("ccw", true) {
        polygons.reverse_faces();
    }
    Ok(polygons)
}

/// How far along a polyline with these segments each point is, from 0 to 1.
fn shares(lengths: impl Iterator<Item = f64>) -> Vec<f32> {
    let mut total = 0.0;
    let distances: Vec<_> = std::iter::once(0.0)
        .chain(lengths)
        .map(|length| {
            total += length;
            total
        })
        .collect();
    distances
        .iter()
        .map(|distance| (distance / total) as f32)
        .collect()
}

/// The axes of the plane at each point of the spine: y along it, z across its bend.
fn frames(spine: &[DVec3]) -> Vec<DMat3> {
    // Points that coincide share their plane.
    let runs: Vec<_> = spine.chunk_by(|a, b| a == b).collect();
    let (last, point) = (runs.len() - 1, |i: usize| runs[i][0]);
    let closed = last > 1 && point(0) == point(last);
    let sides = |i: usize| {
        let before = if closed && i == 0 {
            last - 1
        } else {
            i.saturating_sub(1)
        };
        let after = if closed && i == last {
            1
        } else {
            last.min(i + 1)
        };
        (point(after) - point(i), point(before) - point(i))
    };
    let bend = |i: usize| {
        let (ahead, behind) = sides(i);
        let normal = ahead.normalize_or_zero().cross(behind.normalize_or_zero());
        // Rounding in the file must not pass for a bend.
        (normal.length() > 1e-6).then(|| normal.normalize())
    };
    let (mut y, mut z) = (DVec3::Y, (0..=last).find_map(bend));
    let frame = |(i, run): (usize, &&[DVec3])| {
        let (ahead, behind) = sides(i);
        y = (ahead - behind).normalize_or(y);
        let frame = match &mut z {
            Some(z) => {
                *z = bend(i).map_or(*z, |next| if next.dot(*z) < 0.0 { -next } else { next });
                DMat3::from_cols(y.cross(*z), y, *z)
            }
            None => DMat3::from_quat(DQuat::from_rotation_arc(DVec3::Y, y)),
        };
        std::iter::repeat_n(frame, run.len())
    };
    runs.iter().enumerate().flat_map(frame).collect()
}
