//! The triangles that are collapsed, flipped and paired, with all that they inherit from the scan.
//!
//! Half-edge `3f + i` leaves corner `i` of triangle `f`. There is no undo and no hierarchy to keep
//! current, as `EditMesh` has, so that a collapse costs a few array writes.

use glam::{DVec3, Vec4};

use super::quadric::Quadric;

/// A missing twin, the origin in a removed triangle, and the half-edge of a removed vertex.
pub(super) const NONE: u32 = u32::MAX;

/// Flags of an edge, held on both of its halves.
pub(super) mod mark {
    pub const BOUNDARY: u8 = 1;
    pub const CREASE: u8 = 2;
    pub const FEATURE: u8 = 4;
    /// Any of the above: an edge that ends up between patches.
    pub const LINE: u8 = 7;
    /// A crease that only keeps a face from folding, and follows no line of the scan.
    pub const FACET: u8 = 8;
    /// One in the count, above the flags, of collapses refused since the last change nearby.
    pub const REFUSAL: u8 = 16;
}

/// How freely a vertex may go. In a collapse the higher rank keeps its place.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    #[default]
    Free,
    OnLine,
    /// Lines meet or end here.
    Junction,
    Locked,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    pub position: DVec3,
    /// The half-edge that leaves it along the boundary, or else any that leaves it.
    pub outgoing: u32,
    pub rank: Rank,
    /// Whether a crease or a boundary of the scan turns sharply here.
    pub bend: bool,
    /// Whether it is made a corner, to keep a face from folding.
    pub pinned: bool,
    /// How much more than usual accuracy matters here.
    pub importance: f32,
}

#[derive(Clone)]
pub(super) struct Shell {
    pub nodes: Vec<Node>,
    pub quadrics: Vec<Quadric>,
    /// Each vertex's colour and the area that it is the mean of; empty if there are no colours.
    pub colors: Vec<(Vec4, f32)>,
    pub origins: Vec<u32>,
    pub twins: Vec<u32>,
    pub marks: Vec<u8>,
}

#[inline(always)]
pub(super) fn next(h: u32) -> u32 {
    if h % 3 == 2 { h - 2 } else { h + 1 }
}

#[inline(always)]
pub(super) fn prev(h: u32) -> u32 {
    if h.is_multiple_of(3) { h + 2 } else { h - 1 }
}

/// Twice a triangle's area, along its normal.
#[inline(always)]
pub(super) fn area_vector([a, b, c]: [DVec3; 3]) -> DVec3 {
    (b - a).cross(c - a)
}

/// 1 for an equilateral triangle, and 0 for one with no area.
#[inline]
pub(super) fn evenness([a, b, c]: [DVec3; 3]) -> f64 {
    let squares = a.distance_squared(b) + b.distance_squared(c) + c.distance_squared(a);
    12_f64.sqrt() * area_vector([a, b, c]).length() / squares.max(f64::MIN_POSITIVE)
}

impl Shell {
    #[inline(always)]
    pub fn origin(&self, h: u32) -> usize {
        self.origins[h as usize] as usize
    }

    #[inline(always)]
    pub fn target(&self, h: u32) -> usize {
        self.origin(next(h))
    }

    #[inline(always)]
    pub fn twin(&self, h: u32) -> u32 {
        self.twins[h as usize]
    }

    #[inline(always)]
    pub fn has(&self, h: u32, marks: u8) -> bool {
        self.marks[h as usize] & marks != 0
    }

    pub fn mark(&mut self, h: u32, marks: u8) {
        self.join(h, self.twin(h), self.marks[h as usize] | marks);
    }

    /// Makes an edge of two half-edges, of which either may be missing.
    #[inline]
    pub fn join(&mut self, a: u32, b: u32, marks: u8) {
        for (h, twin) in [(a, b), (b, a)] {
            if h != NONE {
                (self.twins[h as usize], self.marks[h as usize]) = (twin, marks);
            }
        }
    }

    /// The position at which a half-edge starts.
    #[inline(always)]
    pub fn start(&self, h: u32) -> DVec3 {
        self.nodes[self.origin(h)].position
    }

    #[inline(always)]
    pub fn vector(&self, h: u32) -> DVec3 {
        self.start(next(h)) - self.start(h)
    }

    /// The corners of a half-edge's triangle, from its origin on.
    #[inline(always)]
    pub fn triangle(&self, h: u32) -> [DVec3; 3] {
        [self.start(h), self.start(next(h)), self.start(prev(h))]
    }

    /// The first half-edge of every triangle.
    pub fn triangles(&self) -> impl Iterator<Item = u32> + use<> {
        (0..self.origins.len() as u32).step_by(3)
    }

    /// One half of every edge.
    pub fn edges(&self) -> impl Iterator<Item = u32> {
        (0..self.origins.len() as u32).filter(|&h| h < self.twin(h))
    }

    pub fn area(&self) -> f64 {
        let double = |h| area_vector(self.triangle(h)).length();
        0.5 * self.triangles().map(double).sum::<f64>()
    }

    #[inline]
    pub fn is_boundary(&self, vertex: usize) -> bool {
        self.twin(self.nodes[vertex].outgoing) == NONE
    }

    /// The half-edges that leave a vertex, anticlockwise: one for each triangle.
    #[inline]
    pub fn fan(&self, vertex: usize) -> impl Iterator<Item = u32> {
        let first = self.nodes[vertex].outgoing;
        let mut ahead = first;
        std::iter::from_fn(move || {
            let h = ahead;
            if h == NONE {
                return None;
            }
            ahead = self.twin(prev(h));
            if ahead == first {
                ahead = NONE;
            }
            Some(h)
        })
    }

    /// Each neighbour of a vertex, and a half of the edge to it.
    pub fn spokes(&self, vertex: usize) -> impl Iterator<Item = (usize, u32)> {
        let last = self.is_boundary(vertex).then(|| self.fan(vertex).last());
        let last = last.flatten().map(|h| (self.origin(prev(h)), prev(h)));
        self.fan(vertex).map(|h| (self.target(h), h)).chain(last)
    }

    /// The neighbours along edges with any of `marks`.
    pub fn along(&self, vertex: usize, marks: u8) -> Vec<usize> {
        let marked = self.spokes(vertex).filter(|s| self.has(s.1, marks));
        marked.map(|spoke| spoke.0).collect()
    }

    /// The angle by which a path through three vertices turns.
    pub fn turn(&self, path: [usize; 3]) -> f64 {
        let [a, b, c] = path.map(|v| self.nodes[v].position);
        angle(b - a, c - b)
    }

    /// Gives the origin of `h` the first half-edge of its fan.
    #[inline]
    pub fn rewind(&mut self, h: u32) {
        let mut first = h;
        while self.twin(first) != NONE {
            first = next(self.twin(first));
            if first == h {
                break;
            }
        }
        let vertex = self.origin(h);
        self.nodes[vertex].outgoing = first;
    }

    /// Drops what collapses have removed, keeping the order of the rest.
    pub fn compact(&mut self) {
        let (mut new_vertex, mut count) = (vec![NONE; self.nodes.len()], 0);
        for (old, new) in new_vertex.iter_mut().enumerate() {
            if self.nodes[old].outgoing != NONE {
                (self.nodes[count], self.quadrics[count]) = (self.nodes[old], self.quadrics[old]);
                if !self.colors.is_empty() {
                    self.colors[count] = self.colors[old];
                }
                *new = count as u32;
                count += 1;
            }
        }
        self.nodes.truncate(count);
        self.quadrics.truncate(count);
        self.colors.truncate(count);

        let mut kept = 0;
        let place = |corners: &[u32]| {
            let first = kept;
            kept += 3 * u32::from(corners[0] != NONE);
            first
        };
        let new_first: Vec<u32> = self.origins.chunks_exact(3).map(place).collect();
        let renamed = |h: u32| new_first.get(h as usize / 3).map_or(NONE, |f| f + h % 3);
        for old in 0..self.origins.len() {
            if self.origins[old] != NONE {
                let new = renamed(old as u32) as usize;
                self.origins[new] = new_vertex[self.origins[old] as usize];
                (self.twins[new], self.marks[new]) = (renamed(self.twins[old]), self.marks[old]);
            }
        }
        self.origins.truncate(kept as usize);
        self.twins.truncate(kept as usize);
        self.marks.truncate(kept as usize);
        for node in &mut self.nodes {
            node.outgoing = renamed(node.outgoing);
        }
    }
}

/// The angle between two vectors; 0 if either is zero.
pub(super) fn angle(a: DVec3, b: DVec3) -> f64 {
    a.cross(b).length().atan2(a.dot(b) + 0.0)
}
