//! One step of flat refinement, with Lounsbery's filters for it.
//!
//! Equation numbers are Takahashi's. Every face of the finer level counts as of area one, so the
//! filters depend on the connectivity alone.

use glam::DVec3;

use super::Split;
use super::cholesky::{Cholesky, dot};
use crate::mesh::edit::Map;
use crate::mesh::{FaceId, Mesh, VertexId};
use crate::smooth::rows::{Entry, Rows, merge, weight_of};
use crate::smooth::taubin::Rings;
use crate::{Error, Result};

/// A wavelet is fitted to all the corners of the faces around an edge, in cubic time.
const MAX_SIDES: usize = 128;
const MAX_FACES_AT_EDGE: usize = 16;
/// Keeps a row of α within the rounds that lavapipe gives an invocation.
const MAX_CORNERS_AROUND: usize = 50_000;

/// How a face of some number of sides is divided. Its nodes are its corners, the middles of its
/// sides and, for quads, its centre.
pub(super) struct Pattern {
    /// The nodes of each smaller face.
    pub children: Vec<Vec<usize>>,
    /// Each node as a blend of the corners.
    pub nodes: Vec<Vec<f64>>,
    /// The inner products of each node's fine hat function with the corners' coarse ones.
    overlaps: Vec<Vec<f64>>,
    /// Those of the coarse ones with each other (8).
    mass: Vec<Vec<f64>>,
}

impl Pattern {
    pub fn new(split: Split, n: usize) -> Self {
        let corner = |i| vec![i, n + i, n + (i + n - 1) % n];
        let mut children: Vec<_> = (0..n).map(corner).collect();
        let blend = |a: usize, b: usize| {
            Vec::from_iter((0..n).map(|i| 0.5 * (f64::from(i == a) + f64::from(i == b))))
        };
        let mut nodes: Vec<_> = (0..n).map(|i| blend(i, i)).collect();
        nodes.extend((0..n).map(|i| blend(i, (i + 1) % n)));
        // The inner products of linear and of bilinear hats, by how many sides lie between them.
        let products: &[f64] = match split {
            Split::Triangles => {
                children.push(vec![3, 4, 5]);
                &[2.0 / 12.0, 1.0 / 12.0, 1.0 / 12.0]
            }
            Split::Quads => {
                children.iter_mut().for_each(|child| child.insert(2, 2 * n));
                nodes.push(vec![1.0 / n as f64; n]);
                &[4.0 / 36.0, 2.0 / 36.0, 1.0 / 36.0, 2.0 / 36.0]
            }
        };
        let mut overlaps = vec![vec![0.0; n]; nodes.len()];
        for child in &children {
            for (i, &a) in child.iter().enumerate() {
                for (j, &b) in child.iter().enumerate() {
                    for (sum, share) in overlaps[a].iter_mut().zip(&nodes[b]) {
                        *sum += products[i.abs_diff(j)] * share;
                    }
                }
            }
        }
        let product =
            |i: usize, j: usize| nodes.iter().zip(&overlaps).map(|(p, o)| p[i] * o[j]).sum();
        let mass = (0..n).map(|i| (0..n).map(|j| product(i, j)).collect());
        Self {
            mass: mass.collect(),
            children,
            nodes,
            overlaps,
        }
    }
}

/// Two lifting steps between a level and the next, which together are the filters (10) and (11).
///
/// With the coarse vertices leading the fine ones, analysis is `details = fine - P fine` and then
/// `coarse = fine + α details`. Synthesis takes both back.
pub(super) struct Lifting {
    /// P: each fine vertex as a blend of coarse ones.
    pub predict: Rows<Entry>,
    /// α: for each coarse vertex, its share of the details at fine ones.
    pub update: Rows<Entry>,
}

/// Fails unless a mesh can be refined.
pub(super) fn check(base: &Mesh) -> Result<()> {
    let fault = |cause: String| Err(Error::Invalid(format!("base: {cause}")));
    if base.face_count() == 0 {
        return fault("it has no face".into());
    }
    let (mut at_edges, mut around) = (Map::default(), vec![0; base.positions().len()]);
    for (index, face) in base.faces().enumerate() {
        if face.len() > MAX_SIDES {
            return fault(format!("face {index} has over {MAX_SIDES} sides"));
        }
        for (i, &VertexId(vertex)) in face.iter().enumerate() {
            if face[..i].contains(&face[i]) {
                return fault(format!("face {index} names vertex {vertex} twice"));
            }
            let next = face[(i + 1) % face.len()].0;
            let faces = at_edges
                .entry([vertex.min(next), vertex.max(next)])
                .or_insert(0);
            *faces += 1;
            around[vertex as usize] += face.len();
            if *faces > MAX_FACES_AT_EDGE {
                return fault(format!(
                    "over {MAX_FACES_AT_EDGE} faces meet between vertices {vertex} and {next}"
                ));
            }
            if around[vertex as usize] > MAX_CORNERS_AROUND {
                return fault(format!(
                    "the faces at vertex {vertex} have over {MAX_CORNERS_AROUND} corners"
                ));
            }
        }
    }
    Ok(())
}

/// The next level, lying flat on this one, and the filters between the two.
pub(super) fn refine(coarse: &Mesh, rings: &Rings, split: Split) -> Result<(Mesh, Lifting)> {
    let count = coarse.positions().len();
    let mut patterns = Vec::from_iter((0..=MAX_SIDES).map(|_| None));
    for face in coarse.faces() {
        patterns[face.len()].get_or_insert_with(|| Pattern::new(split, face.len()));
    }
    let pattern = |face: &[VertexId]| patterns[face.len()].as_ref().expect("it was just made");

    let higher = |(): &mut (), vertex: usize, ends: &mut Vec<u32>| {
        ends.extend(rings.of(vertex as u32).filter(|&end| end > vertex as u32));
    };
    let edges = Rows::build(count, || (), higher);
    let mut predict = Rows::default();
    (0..count as u32).for_each(|vertex| predict.push(&[(vertex, 1.0)]));
    for (vertex, ends) in (0..).zip(edges.iter()) {
        (ends.iter()).for_each(|&end| predict.push(&[(vertex, 0.5), (end, 0.5)]));
    }
    let first_centre = predict.len();
    for face in coarse.faces().filter(|_| split == Split::Quads) {
        let share = 1.0 / face.len() as f64;
        predict.push(&Vec::from_iter(face.iter().map(|v| (v.0, share))));
    }

    // The fine vertex at each node of each face.
    let nodes_of = |(): &mut (), index: usize, nodes: &mut Vec<u32>| {
        let face = coarse.face(FaceId(index as u32));
        nodes.extend(face.iter().map(|vertex| vertex.0));
        nodes.extend((0..face.len()).map(|i| {
            let (a, b) = (face[i], face[(i + 1) % face.len()]);
            let (low, high) = (a.min(b).index(), a.max(b).0);
            (count + edges.start(low) + edges[low].partition_point(|&end| end < high)) as u32
        }));
        nodes.extend((split == Split::Quads).then_some((first_centre + index) as u32));
    };
    let nodes = Rows::build(coarse.face_count(), || (), nodes_of);
    let faces = coarse.faces().zip(nodes.iter()).flat_map(|(face, nodes)| {
        let children = pattern(face).children.iter();
        children.map(move |child| child.iter().map(move |&node| nodes[node]))
    });
    let positions = predict.iter().map(|row| blend(row, coarse.positions()));
    let fine = Mesh::new(positions.collect(), faces)?;

    let mass = Rows::grouped(count, |sorter| {
        for face in coarse.faces() {
            for (a, products) in face.iter().zip(&pattern(face).mass) {
                (face.iter().zip(products)).for_each(|(b, &p)| sorter.put(a.0, (b.0, p)));
            }
        }
    });
    let mass = mass.merged();
    let overlaps = Rows::grouped(predict.len(), |sorter| {
        for (face, nodes) in coarse.faces().zip(nodes.iter()) {
            let new = nodes.iter().zip(&pattern(face).overlaps).skip(face.len());
            for (&node, products) in new {
                (face.iter().zip(products)).for_each(|(b, &p)| sorter.put(node, (b.0, p)));
            }
        }
    });
    let integrals: Vec<f64> = mass
        .iter()
        .map(|row| row.iter().map(|e| e.1).sum())
        .collect();
    let wavelet = |(): &mut (), vertex: usize, row: &mut Vec<Entry>| {
        row.extend_from_slice(&overlaps[vertex]);
        merge(row);
        fit_wavelet(row, &mass, &integrals);
    };
    let update = Rows::build(predict.len(), || (), wavelet).transposed(count);
    Ok((fine, Lifting { predict, update }))
}

/// Turns a fine hat's inner products with the coarse hats that it overlaps into the blend of those
/// that is nearest to it (9), among the blends with its own integral.
///
/// A wavelet with no mean is not in the paper. Without it, so small a support makes a coarse
/// constraint pull unevenly on old and new vertices.
fn fit_wavelet(row: &mut [Entry], mass: &Rows<Entry>, integrals: &[f64]) {
    if row.is_empty() {
        return;
    }
    let product = |i: usize, j: usize| weight_of(&mass[row[i].0 as usize], row[j].0);
    let factor = Cholesky::new(row.len(), product, 0.0);
    let kept = factor.kept();
    let areas: Vec<_> = kept.iter().map(|&i| integrals[row[i].0 as usize]).collect();
    let nearest = factor.solve(kept.iter().map(|&i| row[i].1).collect());
    let even = factor.solve(areas.clone());
    // The coarse hats add up to one wherever the fine one is not zero.
    let own: f64 = row.iter().map(|entry| entry.1).sum();
    let excess = (dot(&nearest, &areas) - own) / dot(&even, &areas);
    for (k, &i) in kept.iter().enumerate() {
        row[i].1 = nearest[k] - excess * even[k];
    }
}

/// A row of a matrix times an array of points.
pub(super) fn blend(row: &[Entry], points: &[DVec3]) -> DVec3 {
    row.iter()
        .map(|&(i, weight)| weight * points[i as usize])
        .sum()
}

/// A valid base and its levels up to `finest`, for finding places without a device.
pub(in crate::smooth) fn flat_levels(base: &Mesh, split: Split, finest: usize) -> Vec<Mesh> {
    let next = |mesh: &Mesh| {
        refine(mesh, &Rings::new(mesh), split)
            .expect("the base is valid")
            .0
    };
    let mut levels = vec![base.clone()];
    for level in 0..finest {
        levels.push(next(&levels[level]));
    }
    levels
}
