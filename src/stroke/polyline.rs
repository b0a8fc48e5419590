//! A stroke in the picture's plane: in general position, and divided where it crosses itself.

use glam::DVec2;

use super::Stroke;
use crate::Result;
use crate::mesh::bvh::distance_to_segment;

/// Points nearer than this to the one before are repeats.
const SAME_PX: f64 = 1e-4;

/// Each point is shifted by up to this, differently. With exact predicates, the stroke then never
/// passes exactly through a vertex or along an edge, and tracing has no special cases.
const JITTER_PX: f64 = 1e-7;

/// A scribble that crosses itself more often gets no vertices at its crossings. Its lines still
/// meet, a little to one side.
const MAX_CROSSINGS: usize = 4096;

/// A turn of more than 35 degrees is a corner.
const CORNER_COSINE: f64 = 0.82;

/// Details of the stroke below this share of the mesh's size make no corner.
const DETAIL: f64 = 0.2;

/// Simplifying is quadratic at worst, so it takes this many points at a time.
const BATCH: usize = 1024;

/// Places on it are numbers: `i + t` lies `t` of the way from point `i` to the next. Its positive
/// side is the one that `perp` of its direction points to.
pub(super) struct Polyline {
    /// At least two. If it is closed, the last repeats the first.
    pub points: Vec<DVec2>,
    pub closed: bool,
    /// Where the stroke meets itself, the point of the other pass.
    crossings: Vec<Option<usize>>,
    /// Which points are sharp corners, once [`Self::find_corners`] has run.
    pub corners: Vec<bool>,
    /// A complete binary tree of bounding boxes, with the segments in order as its leaves.
    boxes: Vec<[DVec2; 2]>,
}

impl Polyline {
    pub fn new(stroke: &Stroke) -> Result<Self> {
        stroke.check()?;
        let mut points: Vec<_> = stroke.points.iter().map(|p| p.position_px).collect();
        points.dedup_by(|a, b| a.distance(*b) < SAME_PX);
        let returns = points.len() > 3 && points[0].distance(points[points.len() - 1]) < SAME_PX;
        if returns {
            points.pop();
        }
        let closed = (stroke.closed || returns) && points.len() > 2;
        if points.len() == 1 {
            points.push(points[0] + SAME_PX);
        }
        for (i, point) in (1_u64..).zip(&mut points) {
            let bits = i.wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let bits = (bits ^ bits >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9);
            let noise = DVec2::new(f64::from(bits as i32), f64::from((bits >> 32) as i32));
            *point += noise * (JITTER_PX / f64::from(i32::MAX));
        }
        if closed {
            points.push(points[0]);
        }
        Ok(Self::over(points, closed).divided())
    }

    fn over(points: Vec<DVec2>, closed: bool) -> Self {
        let leaves = (points.len() - 1).next_power_of_two();
        let mut boxes = vec![[DVec2::INFINITY, DVec2::NEG_INFINITY]; 2 * leaves];
        for (bounds, ends) in boxes[leaves..].iter_mut().zip(points.windows(2)) {
            *bounds = [
                ends[0].min(ends[1]) - SAME_PX,
                ends[0].max(ends[1]) + SAME_PX,
            ];
        }
        for node in (1..leaves).rev() {
            let (a, b) = (boxes[2 * node], boxes[2 * node + 1]);
            boxes[node] = [a[0].min(b[0]), a[1].max(b[1])];
        }
        let (crossings, corners) = (vec![None; points.len()], vec![false; points.len()]);
        Self {
            points,
            closed,
            crossings,
            corners,
            boxes,
        }
    }

    /// The same line with a point on both passes of each crossing.
    fn divided(self) -> Self {
        let (mut passes, mut near) = (Vec::new(), Vec::new());
        for i in 0..self.segment_count() {
            let [a, b] = self.segment(i);
            self.segments_in([a.min(b), a.max(b)], &mut near);
            for &j in near.iter().filter(|&&j| j > i + 1) {
                let [c, d] = self.segment(j);
                let [sc, sd] = [c, d].map(|p| (b - a).perp_dot(p - a));
                let [sa, sb] = [a, b].map(|p| (d - c).perp_dot(p - c));
                if sc * sd < 0.0 && sa * sb < 0.0 {
                    let pass = passes.len();
                    passes.push((i, sa / (sa - sb), pass));
                    passes.push((j, sc / (sc - sd), pass + 1));
                }
            }
            if passes.len() > 2 * MAX_CROSSINGS {
                return self;
            }
        }
        passes.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let (mut points, mut point_of_pass) = (Vec::new(), vec![0; passes.len()]);
        let mut ahead = passes.iter().peekable();
        for (i, &point) in self.points.iter().enumerate() {
            points.push(point);
            while let Some(&(_, t, pass)) = ahead.next_if(|pass| pass.0 == i) {
                point_of_pass[pass] = points.len();
                points.push(point.lerp(self.points[i + 1], t));
            }
        }
        let mut divided = Self::over(points, self.closed);
        for (pass, &point) in point_of_pass.iter().enumerate() {
            divided.crossings[point] = Some(point_of_pass[pass ^ 1]);
        }
        divided
    }

    /// The loops that the line closes, each as soon as it does, and then the rest. None of them
    /// crosses itself, and together they are the line.
    pub fn simple_parts(&self) -> Vec<(Vec<DVec2>, bool)> {
        let (mut parts, mut rest) = (Vec::new(), Vec::<usize>::new());
        let at = |i: usize| self.points[i];
        for (i, crossing) in self.crossings.iter().enumerate() {
            if let Some(start) = crossing.and_then(|other| rest.binary_search(&other).ok()) {
                parts.push((rest.drain(start..).map(at).collect(), true));
            }
            rest.push(i);
        }
        parts.push((rest.into_iter().map(at).collect(), self.closed));
        parts
    }

    pub fn segment_count(&self) -> usize {
        self.points.len() - 1
    }

    pub fn segment(&self, i: usize) -> [DVec2; 2] {
        [self.points[i], self.points[i + 1]]
    }

    /// The longer side of the stroke's bounding box.
    pub fn extent_px(&self) -> f64 {
        (self.boxes[1][1] - self.boxes[1][0]).max_element()
    }

    /// Fills `found` with the segments whose boxes meet the given one, ascending.
    pub fn segments_in(&self, [low, high]: [DVec2; 2], found: &mut Vec<usize>) {
        found.clear();
        let (leaves, mut node) = (self.boxes.len() / 2, 1_usize);
        loop {
            let [min, max] = self.boxes[node];
            if min.x <= high.x && min.y <= high.y && low.x <= max.x && low.y <= max.y {
                if node < leaves {
                    node *= 2;
                    continue;
                }
                found.push(node - leaves);
            }
            // On to the next sibling of the nearest ancestor that has one.
            node = (node + 1) >> node.trailing_ones();
            if node == 1 {
                return;
            }
        }
    }

    /// Whether the line on the mesh should have a vertex exactly at a point.
    pub fn is_landmark(&self, i: usize) -> bool {
        let end = !self.closed && (i == 0 || i == self.segment_count());
        end || self.corners[i] || self.crossings[i].is_some()
    }

    /// Marks the turns that are sharp at the mesh's scale, which is `sizes_px` at each point. The
    /// turn from one sample to the next would instead find the tremor of the hand.
    pub fn find_corners(&mut self, sizes_px: &[f64]) {
        let (points, last) = (&self.points, self.segment_count());
        let mut kept = vec![last];
        let mut spans: Vec<_> = (0..last)
            .step_by(BATCH)
            .map(|i| (i, last.min(i + BATCH)))
            .collect();
        // Douglas and Peucker's simplification.
        while let Some((from, to)) = spans.pop() {
            let [a, b] = [from, to].map(|i| points[i].extend(0.0));
            let gaps =
                (from + 1..to).map(|i| (distance_to_segment(a, b, points[i].extend(0.0)), i));
            let too_far = gaps.filter(|&(gap, i)| gap > DETAIL * sizes_px[i]);
            match too_far.max_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((_, i)) => spans.extend([(from, i), (i, to)]),
                None => kept.push(from),
            }
        }
        if self.closed {
            kept.push(kept[1]);
        }
        let extent_px = self.extent_px();
        for turn in kept.windows(3) {
            let [before, after] = [0, 1].map(|k| points[turn[k + 1]] - points[turn[k]]);
            let (size, legs) = (sizes_px[turn[1]], [before.length(), after.length()]);
            let sharp = before.dot(after) < CORNER_COSINE * legs[0] * legs[1];
            // A loop of a few triangles has too few edges to cross, and needs vertices of its own.
            let small_loop = self.closed && extent_px < 3.0 * size;
            self.corners[turn[1]] = small_loop || sharp && legs[0].max(legs[1]) > 0.75 * size;
        }
        self.corners[last] = self.corners[0];
    }
}
