//! The triangles of one cap before they join the mesh, and their last repairs in space.

use std::collections::VecDeque;

use glam::DVec3;

use crate::mesh::edit::{Map, area_vector, is_flat, least_sine};

/// Edges are flipped at triangles with an angle under 15 degrees.
const POOR_SINE: f64 = 0.26;

const MAX_SWEEPS: usize = 32;

pub(super) struct Patch {
    pub points: Vec<DVec3>,
    pub triangles: Vec<[usize; 3]>,
}

/// For each directed side, its triangle and the corner opposite.
type Sides = Map<[usize; 2], (usize, usize)>;

fn turns([a, b, c]: [usize; 3]) -> [[usize; 3]; 3] {
    [[a, b, c], [b, c, a], [c, a, b]]
}

impl Patch {
    fn corners(&self, triangle: [usize; 3]) -> [DVec3; 3] {
        triangle.map(|i| self.points[i])
    }

    fn sides(&self) -> Sides {
        let sides = self.triangles.iter().enumerate();
        sides
            .flat_map(|(t, &triangle)| turns(triangle).map(|[a, b, c]| ([a, b], (t, c))))
            .collect()
    }

    fn put(&mut self, sides: &mut Sides, t: usize, triangle: [usize; 3]) {
        if t == self.triangles.len() {
            self.triangles.push(triangle);
        }
        self.triangles[t] = triangle;
        sides.extend(turns(triangle).map(|[a, b, c]| ([a, b], (t, c))));
    }

    /// Improves thin triangles, and halves the edges that are `taken`: the mesh has them already,
    /// and a second would not be manifold. False if a triangle is left without area.
    pub fn polish(&mut self, taken: impl Fn(usize, usize) -> bool) -> bool {
        if let [triangle] = self.triangles[..] {
            // One triangle on the back of another would give double edges when it is cut again.
            let middle = self.points.len();
            self.points
                .push(self.corners(triangle).into_iter().sum::<DVec3>() / 3.0);
            self.triangles = turns(triangle).map(|[a, b, _]| [a, b, middle]).to_vec();
        }
        let mut sides = self.sides();
        for _ in 0..MAX_SWEEPS {
            let flips = (0..self.triangles.len()).filter(|&t| self.flip(&mut sides, t, &taken));
            if flips.count() == 0 {
                break;
            }
        }
        let mut doubled: Vec<_> = sides
            .keys()
            .copied()
            .filter(|&[a, b]| taken(a, b))
            .collect();
        doubled.sort_unstable();
        for [a, b] in doubled {
            let middle = self.points.len();
            for [from, to] in [[a, b], [b, a]] {
                if let Some((t, apex)) = sides.remove(&[from, to]) {
                    self.points
                        .resize(middle + 1, self.points[a].midpoint(self.points[b]));
                    self.put(&mut sides, t, [from, middle, apex]);
                    self.put(&mut sides, self.triangles.len(), [middle, to, apex]);
                }
            }
        }
        self.points.iter().all(|p| p.is_finite())
            && !self.triangles.iter().any(|&t| is_flat(self.corners(t)))
    }

    /// Flips a side of a poor triangle if that makes the pair better without folding it.
    fn flip(&mut self, sides: &mut Sides, t: usize, taken: &impl Fn(usize, usize) -> bool) -> bool {
        let own = least_sine(self.corners(self.triangles[t]));
        if own >= POOR_SINE {
            return false;
        }
        for [a, b, c] in turns(self.triangles[t]) {
            let Some(&(other, d)) = sides.get(&[b, a]) else {
                continue;
            };
            let pair = [[a, d, c], [d, b, c]];
            let [x, y] = pair.map(|triangle| self.corners(triangle));
            let before = own.min(least_sine(self.corners([b, a, d])));
            let exists = c == d || sides.contains_key(&[c, d]) || sides.contains_key(&[d, c]);
            if least_sine(x).min(least_sine(y)) > before
                && area_vector(x).dot(area_vector(y)) > 0.0
                && !(exists || taken(c, d))
            {
                sides.remove(&[a, b]);
                sides.remove(&[b, a]);
                self.put(sides, t, pair[0]);
                self.put(sides, other, pair[1]);
                return true;
            }
        }
        false
    }

    /// For each point, the one of the first `rim` points that is the fewest edges away.
    pub fn nearest_rim_points(&self, rim: usize) -> Vec<usize> {
        let mut neighbors = vec![Vec::new(); self.points.len()];
        for [a, b, _] in self.triangles.iter().flat_map(|&triangle| turns(triangle)) {
            neighbors[a].push(b);
        }
        let mut nearest: Vec<_> = (0..self.points.len())
            .map(|i| (i < rim).then_some(i))
            .collect();
        let mut queue: VecDeque<_> = (0..rim).collect();
        while let Some(point) = queue.pop_front() {
            for &next in &neighbors[point] {
                if nearest[next].is_none() {
                    nearest[next] = nearest[point];
                    queue.push_back(next);
                }
            }
        }
        nearest.into_iter().map(Option::unwrap_or_default).collect()
    }
}
