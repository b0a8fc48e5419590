//! The 4 × 4 × 4 control points of a tricubic Bézier solid.

use glam::{DMat3, DVec3};

/// How far apart in a net neighbours along each axis are.
const STRIDES: [usize; 3] = [1, 4, 16];

/// The points, x fastest.
#[derive(Clone)]
pub(super) struct Net(pub [DVec3; 64]);

impl Net {
    /// The value at `t`, from 0 to 1 on each axis, and its derivatives as columns.
    pub fn at(&self, t: DVec3) -> (DVec3, DMat3) {
        let curve = |p: [DVec3; 4], t: f64| {
            let s = 1.0 - t;
            let blend = |i: usize| p[i] * (s * s) + p[i + 1] * (2.0 * s * t) + p[i + 2] * (t * t);
            let (a, b) = (blend(0), blend(1));
            [a + (b - a) * t, (b - a) * 3.0]
        };
        let rows = self.0.as_chunks::<4>().0;
        let layers = [0, 4, 8, 12].map(|first| {
            let rows = [0, 1, 2, 3].map(|j| curve(rows[first + j], t.x));
            let [value, along_y] = curve(rows.map(|row| row[0]), t.y);
            [value, curve(rows.map(|row| row[1]), t.y)[0], along_y]
        });
        let [[value, z], [x, _], [y, _]] = [0, 1, 2].map(|i| curve(layers.map(|l| l[i]), t.z));
        (value, DMat3::from_cols(x, y, z))
    }

    /// The lower and the upper half along an axis, by de Casteljau's algorithm.
    pub fn halves(&self, axis: usize) -> [Self; 2] {
        let (stride, mut low, mut high) = (STRIDES[axis], self.clone(), self.clone());
        for i in (0..64).filter(|i| (i / stride).is_multiple_of(4)) {
            let [a, b, c, d] = [0, 1, 2, 3].map(|k| self.0[i + k * stride]);
            let (ab, bc, cd) = (a.midpoint(b), b.midpoint(c), c.midpoint(d));
            let (abc, bcd) = (ab.midpoint(bc), bc.midpoint(cd));
            let middle = abc.midpoint(bcd);
            (
                low.0[i + stride],
                low.0[i + 2 * stride],
                low.0[i + 3 * stride],
            ) = (ab, abc, middle);
            (high.0[i], high.0[i + stride], high.0[i + 2 * stride]) = (middle, bcd, cd);
        }
        [low, high]
    }

    /// The corners of the points' bounding box, which holds the solid.
    pub fn hull(&self) -> [DVec3; 2] {
        let grow = |[low, high]: [DVec3; 2], &p: &DVec3| [low.min(p), high.max(p)];
        self.0.iter().fold([self.0[0]; 2], grow)
    }

    /// A bound on how far the derivative strays from the identity, in the maximum norm.
    pub fn distortion(&self) -> f64 {
        let along = |axis: usize| {
            let stride = STRIDES[axis];
            let starts = (0..64).filter(|i| i / stride % 4 < 3);
            let slopes = starts.map(|i| (self.0[i + stride] - self.0[i]) * 3.0 - DVec3::AXES[axis]);
            slopes.map(DVec3::abs).fold(DVec3::ZERO, DVec3::max)
        };
        (along(0) + along(1) + along(2)).max_element()
    }
}
