//! Three ways to fill rims with triangles, from the best shaped to the one that cannot fail.
//!
//! Each gives a patch whose first points are those of the rims, and whose sides run as they do.

use glam::{DVec2, DVec3};
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::chart::Chart;
use super::patch::Patch;
use super::{sides, signed_area, winding};
use crate::mesh::VertexId;
use crate::mesh::bvh::distance_to_segment;
use crate::mesh::edit::{Set, least_sine};
use crate::mesh::triangulate::triangulate_face;

type Cdt = ConstrainedDelaunayTriangulation<Point2<f64>>;

/// How often corners are clipped off rims that touch or cross in the chart, before giving up.
const MAX_CLIPPINGS: usize = 24;

/// Refinement aims at angles of 25 degrees, for this many rounds.
const MIN_SINE: f64 = 0.42;
const MAX_REFINEMENTS: usize = 8;

/// An inner point may not see a side of the rim under more than 120 degrees, since sides are shared
/// with the surface and cannot be divided.
const CROWDING_COSINE: f64 = -0.5;

/// Seeds are this many rim edges apart, and keep this share of that from the rim.
const SEED_SPACING: f64 = 1.3;
const SEED_CLEARANCE: f64 = 0.55;

/// A refined constrained Delaunay triangulation of an outer rim and its holes.
pub(super) fn delaunay(chart: &Chart, rims: &[Vec<DVec2>], positions: &[DVec3]) -> Option<Patch> {
    // The triangulator wants the inside on the left.
    let mirror = DVec2::new(signed_area(&rims[0]).signum(), 1.0);
    let flat: Vec<_> = rims.iter().flatten().map(|p| p * mirror).collect();
    let mut ids = 0..;
    let mut loops: Vec<Vec<_>> = rims
        .iter()
        .map(|rim| ids.by_ref().take(rim.len()).collect())
        .collect();
    let mut patch = Patch {
        points: positions.to_vec(),
        triangles: Vec::new(),
    };

    for attempt in 0.. {
        let (_, tangles) = constrain(&flat, &loops, positions, &[])?;
        if tangles.is_empty() {
            break;
        } else if attempt == MAX_CLIPPINGS {
            return None;
        }
        for suspects in tangles {
            clip(&mut loops, &suspects, &mut patch);
        }
    }

    let ends: Vec<_> = edges(&loops)
        .map(|ends| ends.map(|i| positions[i]))
        .collect();
    let mean = ends.iter().map(|[a, b]| a.distance(*b)).sum::<f64>() / ends.len() as f64;
    let outlines: Vec<Vec<_>> = loops
        .iter()
        .map(|l| l.iter().map(|&i| flat[i]).collect())
        .collect();
    let admits = |p: DVec2| {
        let crowds = |(a, b): (DVec2, DVec2)| {
            let dot = (a - p).dot(b - p);
            dot <= 0.0 && dot <= CROWDING_COSINE * a.distance(p) * b.distance(p)
        };
        outlines
            .iter()
            .map(|outline| winding(outline, p))
            .sum::<i32>()
            > 0
            && !outlines.iter().any(|outline| sides(outline).any(crowds))
    };
    let (seeds, spacing) = chart.seeds(&rims[0], SEED_SPACING * mean);
    let clear = |&seed: &DVec2| {
        let point = chart.lift(seed * mirror);
        let gap = |&[a, b]: &[DVec3; 2]| distance_to_segment(a, b, point);
        ends.iter().all(|edge| gap(edge) > SEED_CLEARANCE * spacing)
    };
    let seeds = seeds.into_iter().map(|seed| seed * mirror);
    let mut inner: Vec<_> = seeds.filter(|&seed| admits(seed)).filter(clear).collect();

    // Each round starts afresh: the triangulator can lose its way if points follow constraints.
    let mut triangles = Vec::new();
    for round in 0..=MAX_REFINEMENTS {
        let (cdt, _) = constrain(&flat, &loops, positions, &inner)?;
        triangles = inside(&cdt, &loops)?;
        let at = |i| cdt.vertex(FixedVertexHandle::from_index(i)).position();
        let corners = triangles
            .iter()
            .map(|t| t.map(at).map(|p| DVec2::new(p.x, p.y)));
        let centers = refinements(corners, admits);
        if centers.is_empty() || round == MAX_REFINEMENTS {
            break;
        }
        inner.extend(centers);
    }
    let point_of: Vec<_> = loops
        .concat()
        .into_iter()
        .chain((flat.len()..).take(inner.len()))
        .collect();
    patch
        .points
        .extend(inner.iter().map(|&p| chart.lift(p * mirror)));
    patch
        .triangles
        .extend(triangles.iter().map(|t| t.map(|i| point_of[i])));
    Some(patch)
}

/// The circumcentres of poor triangles, smallest first and clear of each other (Ruppert).
fn refinements(
    triangles: impl Iterator<Item = [DVec2; 3]>,
    admits: impl Fn(DVec2) -> bool,
) -> Vec<DVec2> {
    let circle = |[a, b, c]: [DVec2; 3]| {
        let (u, v) = (b - a, c - a);
        let arm = (v * u.length_squared() - u * v.length_squared()).perp() / (-2.0 * u.perp_dot(v));
        (a + arm, arm.length())
    };
    let poor = triangles.filter(|t| least_sine(t.map(|p| p.extend(0.0))) < MIN_SINE);
    let mut circles: Vec<_> = poor.map(circle).filter(|c| c.1.is_finite()).collect();
    circles.sort_by(|a, b| a.1.total_cmp(&b.1));
    let mut centers = Vec::<DVec2>::new();
    for (center, radius) in circles {
        if centers
            .iter()
            .all(|c| c.distance_squared(center) > radius * radius)
            && admits(center)
        {
            centers.push(center);
        }
    }
    centers
}

fn edges(loops: &[Vec<usize>]) -> impl Iterator<Item = [usize; 2]> {
    loops
        .iter()
        .flat_map(|l| (0..l.len()).map(|i| [l[i], l[(i + 1) % l.len()]]))
}

/// Triangulates the loops' points and then `inner`, whose handles count up in that order, and lists
/// the points at each place where the loops touch or cross.
fn constrain(
    flat: &[DVec2],
    loops: &[Vec<usize>],
    positions: &[DVec3],
    inner: &[DVec2],
) -> Option<(Cdt, Vec<Vec<usize>>)> {
    let point = |p: DVec2| spade::mitigate_underflow(Point2::new(p.x, p.y));
    let (mut cdt, mut order, mut tangles) = (Cdt::new(), Vec::new(), Vec::new());
    let (mut handles, mut places) = (vec![None; flat.len()], Set::default());
    for &i in loops.iter().flatten() {
        let fresh = places.insert(positions[i].to_array().map(f64::to_bits));
        if fresh && cdt.insert(point(flat[i])).ok()?.index() == order.len() {
            handles[i] = Some(FixedVertexHandle::from_index(order.len()));
            order.push(i);
        } else {
            tangles.push(vec![i]);
        }
    }
    for &p in inner {
        cdt.insert(point(p)).ok()?;
    }
    if cdt.all_vertices_on_line() || cdt.num_vertices() != order.len() + inner.len() {
        return None;
    }
    for [a, b] in edges(loops) {
        let (Some(from), Some(to)) = (handles[a], handles[b]) else {
            continue;
        };
        let crossed = cdt.get_conflicting_edges_between_vertices(from, to).next();
        let crossed = crossed.map(|edge| edge.vertices().map(|v| order[v.fix().index()]));
        if crossed.is_some() || cdt.try_add_constraint(from, to).len() != 1 {
            tangles.push(
                [a, b]
                    .into_iter()
                    .chain(crossed.into_iter().flatten())
                    .collect(),
            );
        }
    }
    Some((cdt, tangles))
}

/// Covers the sharpest of some corners with a triangle, and takes it out of its loop.
fn clip(loops: &mut [Vec<usize>], suspects: &[usize], patch: &mut Patch) {
    let ear = |&point: &usize| {
        let mut places = loops.iter().enumerate();
        let (l, i) =
            places.find_map(|(l, ids)| Some((l, ids.iter().position(|&p| p == point)?)))?;
        let n = loops[l].len();
        let ear = [loops[l][(i + n - 1) % n], point, loops[l][(i + 1) % n]];
        let [a, b, c] = ear.map(|p| patch.points[p]);
        Some(((a - b).angle_between(c - b), l, i, ear, n))
    };
    // If a suspect has gone already, so may the tangle have.
    let ears: Option<Vec<_>> = suspects.iter().map(ear).collect();
    let ears = ears.into_iter().flatten().filter(|ear| ear.4 > 3);
    if let Some((_, l, i, ear, _)) = ears.min_by(|a, b| a.0.total_cmp(&b.0)) {
        patch.triangles.push(ear);
        loops[l].remove(i);
    }
}

/// The faces to the left of the loops; `None` if the loops do not bound a region.
fn inside(cdt: &Cdt, loops: &[Vec<usize>]) -> Option<Vec<[usize; 3]>> {
    // With no tangles, handles count through the loops in order.
    let mut ids = 0..;
    let loops: Vec<Vec<_>> = loops
        .iter()
        .map(|l| ids.by_ref().take(l.len()).collect())
        .collect();
    let rim = edges(&loops).map(|ends| {
        let [from, to] = ends.map(FixedVertexHandle::from_index);
        cdt.get_edge_from_neighbors(from, to)
    });
    let mut stack = rim.collect::<Option<Vec<_>>>()?;
    let rim: Set<_> = stack.iter().map(|edge| edge.fix()).collect();
    let (mut faces, mut seen) = (Vec::new(), vec![false; cdt.num_all_faces()]);
    while let Some(edge) = stack.pop() {
        let face = edge.face().as_inner()?;
        if std::mem::replace(&mut seen[face.fix().index()], true) {
            continue;
        }
        faces.push(face.vertices().map(|vertex| vertex.fix().index()));
        for side in face.adjacent_edges() {
            if rim.contains(&side.rev().fix()) {
                return None;
            }
            stack.extend((!rim.contains(&side.fix())).then(|| side.rev()));
        }
    }
    // Euler's formula: otherwise an inner point lies outside, and no triangle would use it.
    (faces.len() + rim.len() + 4 == 2 * (cdt.num_vertices() + loops.len())).then_some(faces)
}

/// Ear clipping, which covers a rim even if it crosses itself.
pub(super) fn ears(flat: &[DVec2], positions: &[DVec3]) -> Patch {
    let flat: Vec<_> = flat.iter().map(|p| p.extend(0.0)).collect();
    let polygon: Vec<_> = (0..flat.len() as u32).map(VertexId).collect();
    let mut triangles = Vec::new();
    triangulate_face(&flat, &polygon, &mut triangles);
    Patch {
        points: positions.to_vec(),
        triangles: triangles.iter().map(|t| t.map(|i| i as usize)).collect(),
    }
}

/// A fan round a point just off the rim's middle, so that even a rim without width gets area.
pub(super) fn fan(positions: &[DVec3]) -> Patch {
    let n = positions.len();
    let side = positions[1] - positions[0];
    let off = side.normalize_or(DVec3::X).any_orthonormal_vector() * (0.05 * side.length());
    let middle = positions.iter().sum::<DVec3>() / n as f64 + off;
    Patch {
        points: positions.iter().copied().chain([middle]).collect(),
        triangles: (0..n).map(|i| [i, (i + 1) % n, n]).collect(),
    }
}
