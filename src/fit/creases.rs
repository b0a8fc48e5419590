//! Feature edge detection by dihedral angle: telling sharp edges from noise and from coarse curves.

use rayon::prelude::*;

use super::shell::{Shell, angle, area_vector, mark, next, prev};

/// A line that turns by more than this has a corner there.
pub(super) const BEND: f64 = 35_f64.to_radians();

/// A crease runs on as it fades, down to this share of the angle that starts one.
const FADED: f64 = 0.25;

/// A crease folds this many times as much as the flattest other edge of each triangle beside it.
const CONTRAST: f32 = 4.0;

/// The lattice edges that a net of creases must span for each of its corners. A corner costs a
/// lattice vertex, and noise is all corners.
const LENGTH_PER_CORNER: f64 = 0.7;

/// Marks the edges that fold by over `least`, if they form lines that a lattice with edges about
/// `spacing` long can follow.
pub(super) fn find(shell: &mut Shell, least: f64, spacing: f64) {
    let normal = |face: u32| area_vector(shell.triangle(3 * face)).normalize_or_zero();
    let faces = (0..shell.origins.len() as u32 / 3).into_par_iter();
    let normals: Vec<_> = faces.map(|face| normal(face).as_vec3()).collect();
    let cosine = |h: u32| {
        let beyond = normals.get(shell.twin(h) as usize / 3);
        // A triangle with no area has no normal, and makes no fold.
        let pair = beyond.map(|&other| [normals[h as usize / 3], other]);
        let pair = pair.filter(|pair| !pair.contains(&glam::Vec3::ZERO));
        pair.map_or(1.0, |[a, b]| a.dot(b).clamp(-1.0, 1.0))
    };
    let folds_by = |h: u32, least_cosine: f32| {
        let stands_out = |side: u32| {
            cosine(h).acos() > CONTRAST * cosine(next(side)).max(cosine(prev(side))).acos()
        };
        let is_steep = || cosine(h) < 0.35;
        cosine(h) < least_cosine && (is_steep() || stands_out(h) && stands_out(shell.twin(h)))
    };
    let [strong, weak] = [least, FADED * least].map(|angle| angle.cos() as f32);
    let halves = (0..shell.origins.len() as u32).into_par_iter();
    let seeds = halves.filter(|&h| h < shell.twin(h) && folds_by(h, strong));
    let seeds: Vec<_> = seeds.collect();

    let mut sharp = vec![false; shell.origins.len()];
    let mut degrees = vec![0_u32; shell.nodes.len()];
    let take = |h: u32, sharp: &mut [bool], degrees: &mut [u32]| {
        for half in [h, shell.twin(h)] {
            sharp[half as usize] = true;
            degrees[shell.origin(half)] += 1;
        }
    };
    seeds
        .iter()
        .for_each(|&h| take(h, &mut sharp, &mut degrees));
    for mut h in seeds.iter().flat_map(|&h| [h, shell.twin(h)]) {
        loop {
            let turn = |&onward: &u32| angle(shell.vector(h), shell.vector(onward));
            let ways = shell.fan(shell.target(h));
            let straightest = ways.min_by(|a, b| turn(a).total_cmp(&turn(b)));
            match straightest {
                Some(way) if !sharp[way as usize] && turn(&way) < BEND && folds_by(way, weak) => {
                    take(way, &mut sharp, &mut degrees);
                    h = way;
                }
                _ => break,
            }
        }
    }

    let mut seen = vec![false; shell.nodes.len()];
    for first in seeds.iter().map(|&h| shell.origin(h)).collect::<Vec<_>>() {
        let (mut pending, mut halves, mut corners) = (vec![first], Vec::new(), 0);
        while let Some(vertex) = pending.pop() {
            if !std::mem::replace(&mut seen[vertex], true) {
                let start = halves.len();
                halves.extend(shell.fan(vertex).filter(|&h| sharp[h as usize]));
                let ends: Vec<_> = halves[start..].iter().map(|&h| shell.target(h)).collect();
                let runs_on = matches!(ends[..], [a, b] if shell.turn([a, vertex, b]) < BEND);
                corners += usize::from(!runs_on);
                pending.extend(ends);
            }
        }
        let length: f64 = halves.iter().map(|&h| shell.vector(h).length() / 2.0).sum();
        if length > spacing * LENGTH_PER_CORNER * corners.max(3) as f64 {
            halves.iter().for_each(|&h| shell.mark(h, mark::CREASE));
        }
    }
}
