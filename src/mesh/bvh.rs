//! Bounding volume hierarchies over triangles that are split, moved, added and taken back.
//!
//! Edits only append faces and undoing only drops the last ones, so the hierarchy is a stack of
//! trees, each over a run of faces. Changed faces refit their leaves, and appended ones get a tree
//! of their own. Either costs what the edit touched, where inserting into one tree would unbalance
//! it and rebuilding would cost the whole mesh.

use std::ops::Range;

use glam::DVec3;
use rayon::prelude::*;

use super::{Bounds, FaceId};

/// The most faces in a leaf.
const LEAF: usize = 6;

/// Small trees are merged up to this many faces, which take about a millisecond to build.
const MAX_MERGED: usize = 4096;

/// Below this many faces, sharing work between threads costs more than it saves.
const PARALLEL: usize = 1 << 15;

/// Where the hierarchy finds the corners of each face.
pub(crate) trait Triangles: Fn(FaceId) -> [DVec3; 3] + Sync {}
impl<F: Fn(FaceId) -> [DVec3; 3] + Sync> Triangles for F {}

/// A point on a triangle.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[doc(alias = "intersection", alias = "barycentric")]
pub struct Hit {
    /// The triangle.
    pub face: FaceId,
    /// The point.
    pub position: DVec3,
    /// Barycentric coordinates: the point's weight on each corner. They sum to 1.
    pub weights: DVec3,
    /// How far the point is from where the query started.
    pub distance: f64,
}

/// A complete binary tree: node 1 is the root and node `i` has the children `2i` and `2i + 1`.
#[derive(Clone)]
struct Tree {
    first_face: usize,
    boxes: Vec<Bounds>,
    /// The faces, leaf after leaf.
    order: Vec<FaceId>,
    leaf_of_face: Vec<u32>,
}

impl Tree {
    fn new(faces: Range<usize>, triangle: &impl Triangles) -> Self {
        let leaves = faces.len().div_ceil(LEAF).next_power_of_two();
        let centered = |face: usize| {
            let face = FaceId(face as u32);
            (triangle(face).into_iter().sum::<DVec3>(), face)
        };
        let mut centers: Vec<_> = faces.clone().map(centered).collect();
        let start = |leaf: usize| leaf_start(leaf, leaves, faces.len());
        partition(&mut centers, 0..leaves, &start);

        let (min, max) = (DVec3::ZERO, DVec3::ZERO);
        let mut tree = Self {
            first_face: faces.start,
            boxes: Vec::new(),
            order: centers.into_iter().map(|(_, face)| face).collect(),
            leaf_of_face: vec![0; faces.len()],
        };
        let mut boxes = vec![Bounds { min, max }; 2 * leaves];
        let each_leaf = boxes[leaves..].par_iter_mut().enumerate();
        each_leaf.with_min_len(PARALLEL).for_each(|(leaf, bounds)| {
            *bounds = around(&tree.order[start(leaf)..start(leaf + 1)], triangle);
        });
        for leaf in 0..leaves {
            for face in &tree.order[start(leaf)..start(leaf + 1)] {
                tree.leaf_of_face[face.index() - faces.start] = (leaves + leaf) as u32;
            }
        }
        for node in (1..leaves).rev() {
            boxes[node] = boxes[2 * node].union(boxes[2 * node + 1]);
        }
        tree.boxes = boxes;
        tree
    }

    fn end(&self) -> usize {
        self.first_face + self.order.len()
    }

    /// The faces of a node, if it is a leaf.
    fn leaf(&self, node: usize) -> Option<&[FaceId]> {
        let leaves = self.boxes.len() / 2;
        let leaf = node.checked_sub(leaves)?;
        let start = |leaf| leaf_start(leaf, leaves, self.order.len());
        Some(&self.order[start(leaf)..start(leaf + 1)])
    }

    fn refit(&mut self, faces: &[FaceId], triangle: &impl Triangles) {
        let leaf = |face: &FaceId| self.leaf_of_face[face.index() - self.first_face] as usize;
        let mut nodes: Vec<_> = faces.iter().map(leaf).collect();
        nodes.sort_unstable();
        while !nodes.is_empty() {
            nodes.dedup();
            nodes.retain_mut(|node| {
                let bounds = match self.leaf(*node) {
                    Some(faces) => around(faces, triangle),
                    None => self.boxes[2 * *node].union(self.boxes[2 * *node + 1]),
                };
                let changed = std::mem::replace(&mut self.boxes[*node], bounds) != bounds;
                *node /= 2;
                changed && *node > 0
            });
        }
    }

    fn visit(&self, node: usize, meets: &impl Fn(Bounds) -> bool, found: &mut impl FnMut(FaceId)) {
        if !meets(self.boxes[node]) {
            return;
        }
        if let Some(faces) = self.leaf(node) {
            faces.iter().copied().for_each(found);
        } else {
            self.visit(2 * node, meets, found);
            self.visit(2 * node + 1, meets, found);
        }
    }

    /// Improves `best`, nearer child first. No hit in a box is nearer than `least` of it.
    fn search(
        &self,
        node: usize,
        least: &impl Fn(Bounds) -> f64,
        test: &impl Fn(FaceId) -> Option<Hit>,
        best: &mut Option<Hit>,
    ) {
        let beats = |distance: f64, best: &Option<Hit>| {
            distance < best.as_ref().map_or(f64::INFINITY, |hit| hit.distance)
        };
        if let Some(faces) = self.leaf(node) {
            for hit in faces.iter().filter_map(|&face| test(face)) {
                if beats(hit.distance, best) {
                    *best = Some(hit);
                }
            }
            return;
        }
        let [a, b] = [2 * node, 2 * node + 1].map(|child| (least(self.boxes[child]), child));
        for (distance, child) in if a.0 <= b.0 { [a, b] } else { [b, a] } {
            if beats(distance, best) {
                self.search(child, least, test, best);
            }
        }
    }
}

fn leaf_start(leaf: usize, leaves: usize, faces: usize) -> usize {
    ((leaf as u64 * faces as u64) >> leaves.trailing_zeros()) as usize
}

fn around(faces: &[FaceId], triangle: &impl Triangles) -> Bounds {
    Bounds::around(faces.iter().flat_map(|&face| triangle(face))).expect("no leaf is empty")
}

/// Halves the faces of some leaves along their longest axis, again and again.
fn partition(
    centers: &mut [(DVec3, FaceId)],
    leaves: Range<usize>,
    start: &(impl Fn(usize) -> usize + Sync),
) {
    if leaves.len() < 2 {
        return;
    }
    // A sample finds the axis well enough.
    let sample = centers.iter().step_by(1 + centers.len() / 64);
    let axis = Bounds::around(sample.map(|c| c.0)).map_or(0, |b| (b.max - b.min).max_position());
    let middle = leaves.start.midpoint(leaves.end);
    let half = start(middle) - start(leaves.start);
    centers.select_nth_unstable_by(half, |a, b| a.0[axis].total_cmp(&b.0[axis]));
    let (low, high) = centers.split_at_mut(half);
    let mut first = || partition(low, leaves.start..middle, start);
    let mut second = || partition(high, middle..leaves.end, start);
    if half < PARALLEL {
        first();
        second();
    } else {
        rayon::join(first, second);
    }
}

/// The hierarchy. It holds no geometry: every call is given the triangles as they are now.
#[derive(Clone, Default)]
pub(crate) struct Bvh {
    trees: Vec<Tree>,
}

impl Bvh {
    pub fn new(face_count: usize, triangle: &impl Triangles) -> Self {
        let mut bvh = Self::default();
        bvh.update(&[], face_count, triangle);
        bvh
    }

    /// Follows an edit that altered the faces `changed`, ascending, and left `face_count` in all.
    pub fn update(&mut self, changed: &[FaceId], face_count: usize, triangle: &impl Triangles) {
        self.trees.retain(|tree| tree.end() <= face_count);
        let mut first_new = self.trees.last().map_or(0, Tree::end);
        // The first tree stays as it is, so that undoing every edit never rebuilds it.
        while let [_, .., last] = &self.trees[..]
            && last.order.len() <= 2 * (face_count - first_new)
            && face_count - last.first_face <= MAX_MERGED
        {
            first_new = last.first_face;
            self.trees.pop();
        }
        for tree in &mut self.trees {
            let [from, to] = [tree.first_face, tree.end()]
                .map(|limit| changed.partition_point(|face| face.index() < limit));
            tree.refit(&changed[from..to], triangle);
        }
        if first_new < face_count {
            self.trees.push(Tree::new(first_new..face_count, triangle));
        }
    }

    /// Calls `found` with the faces of every leaf whose box, and each box above it, `meets` accepts.
    pub fn visit(&self, meets: impl Fn(Bounds) -> bool, mut found: impl FnMut(FaceId)) {
        for tree in &self.trees {
            tree.visit(1, &meets, &mut found);
        }
    }

    /// The first triangle that a ray meets, from either side. `direction` is a unit vector.
    pub fn cast(&self, origin: DVec3, direction: DVec3, triangle: &impl Triangles) -> Option<Hit> {
        // Finite, so that a ray in the plane of a box's side gives no NaN.
        let inverse = direction
            .recip()
            .clamp(DVec3::splat(-1e200), DVec3::splat(1e200));
        let entry = |bounds: Bounds| {
            let (low, high) = (bounds.min - origin, bounds.max - origin);
            let slack = 1e-12 * low.abs().max(high.abs()).max_element();
            let (a, b) = ((low - slack) * inverse, (high + slack) * inverse);
            let (near, far) = (a.min(b).max_element().max(0.0), a.max(b).min_element());
            if near <= far { near } else { f64::INFINITY }
        };
        // Both faces at an edge work out the same number for it, so no ray slips between them.
        let (right, up) = direction.any_orthonormal_pair();
        self.search(entry, |face| {
            let corners = triangle(face);
            let [a, b, c] =
                corners.map(|p| glam::dvec2((p - origin).dot(right), (p - origin).dot(up)));
            let areas = DVec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b));
            if areas.min_element() < 0.0 && areas.max_element() > 0.0 {
                return None;
            }
            let weights = areas / areas.element_sum();
            let position = blend(corners, weights);
            let distance = (position - origin).dot(direction);
            (distance >= 0.0).then_some(Hit {
                face,
                position,
                weights,
                distance,
            })
        })
    }

    /// The point of the triangles that is nearest to `point`.
    pub fn closest(&self, point: DVec3, triangle: &impl Triangles) -> Option<Hit> {
        let gap = |bounds: Bounds| point.distance(point.max(bounds.min).min(bounds.max));
        self.search(gap, |face| Some(closest_on(face, triangle(face), point)))
    }

    fn search(
        &self,
        least: impl Fn(Bounds) -> f64,
        test: impl Fn(FaceId) -> Option<Hit>,
    ) -> Option<Hit> {
        let mut best = None;
        for tree in &self.trees {
            tree.search(1, &least, &test, &mut best);
        }
        best
    }
}

/// The point with the given barycentric coordinates.
pub(crate) fn blend([a, b, c]: [DVec3; 3], weights: DVec3) -> DVec3 {
    a + (b - a) * weights.y + (c - a) * weights.z
}

/// The share of the way from `a` to `b` at which that segment is nearest to `point`.
pub(crate) fn foot(a: DVec3, b: DVec3, point: DVec3) -> f64 {
    let length_squared = a.distance_squared(b).max(f64::MIN_POSITIVE);
    ((point - a).dot(b - a) / length_squared).clamp(0.0, 1.0)
}

/// How far `point` is from the segment from `a` to `b`.
pub(crate) fn distance_to_segment(a: DVec3, b: DVec3, point: DVec3) -> f64 {
    (point - a).distance((b - a) * foot(a, b, point))
}

/// The point of one triangle, which may have no area, that is nearest to `point`.
pub(crate) fn closest_on(face: FaceId, corners: [DVec3; 3], point: DVec3) -> Hit {
    let hit = |weights| {
        let position = blend(corners, weights);
        let distance = position.distance(point);
        Hit {
            face,
            position,
            weights,
            distance,
        }
    };
    let [a, b, c] = corners;
    let normal = (b - a).cross(c - a);
    let area = |from: DVec3, to: DVec3| (to - from).cross(point - from).dot(normal);
    let areas = DVec3::new(area(b, c), area(c, a), area(a, b));
    if areas.min_element() > 0.0 {
        return hit(areas / areas.element_sum());
    }
    let [x, y, z] = [(0, 1), (1, 2), (2, 0)].map(|(from, to)| {
        let t = foot(corners[from], corners[to], point);
        hit(DVec3::AXES[from] * (1.0 - t) + DVec3::AXES[to] * t)
    });
    let nearer = |p: Hit, q: Hit| if q.distance < p.distance { q } else { p };
    nearer(nearer(x, y), z)
}
