//! The bicubic Gregory patch, from its definition.

use marume::glam::DVec3;

pub type Cubic = [DVec3; 4];

fn bernstein(t: f64) -> [f64; 4] {
    let s = 1.0 - t;
    [s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t]
}

pub fn point(curve: Cubic, t: f64) -> DVec3 {
    curve.iter().zip(bernstein(t)).map(|(&p, w)| p * w).sum()
}

/// A third of the derivative.
pub fn leg([a, b, c, d]: Cubic, t: f64) -> DVec3 {
    (b - a).lerp(c - b, t).lerp((c - b).lerp(d - c, t), t)
}

pub fn reversed([a, b, c, d]: Cubic) -> Cubic {
    [d, c, b, a]
}

pub fn halves([a, b, c, d]: Cubic) -> [Cubic; 2] {
    let (ab, bc, cd) = (a.midpoint(b), b.midpoint(c), c.midpoint(d));
    let (abc, bcd) = (ab.midpoint(bc), bc.midpoint(cd));
    let middle = abc.midpoint(bcd);
    [[a, ab, abc, middle], [middle, bcd, cd, d]]
}

pub struct Patch {
    /// Anticlockwise from (0, 0).
    pub sides: [Cubic; 4],
    /// For each side, the inner points near its start and its end.
    pub inner: [[DVec3; 2]; 4],
}

impl Patch {
    /// Chiyokura and Kimura's patch, given each side's cross vectors b0 and b2.
    pub fn new(sides: [Cubic; 4], across: [[DVec3; 2]; 4]) -> Self {
        let solve = |a: DVec3, b: DVec3, c: DVec3, longest: f64| {
            let n = b.cross(c) / b.cross(c).length_squared();
            let most = 8.0 * (a.length() / longest).max(1.0);
            (a.cross(c).dot(n), b.cross(a).dot(n).clamp(-most, most))
        };
        let inner = [0, 1, 2, 3].map(|s| {
            let (curve, [b0, b2]) = (sides[s], across[s]);
            let [c0, c1, c2] = [0, 1, 2].map(|i| curve[i + 1] - curve[i]);
            let longest = c0.length().max(c1.length()).max(c2.length());
            let b1 = b0.midpoint(b2);
            let (a0, a3) = (
                sides[(s + 3) % 4][2] - curve[0],
                sides[(s + 1) % 4][1] - curve[3],
            );
            let ((k0, h0), (k1, h1)) = (solve(a0, b0, c0, longest), solve(a3, b2, c2, longest));
            // What lies outside the planes, at a straight corner that a control has bent.
            let (r0, r3) = (a0 - k0 * b0 - h0 * c0, a3 - k1 * b2 - h1 * c2);
            [
                curve[1]
                    + (k1 * b0 + 2.0 * k0 * b1 + h1 * c0 + 2.0 * h0 * c1 + 2.0 * r0 + r3) / 3.0,
                curve[2]
                    + (k0 * b2 + 2.0 * k1 * b1 + h0 * c2 + 2.0 * h1 * c1 + 2.0 * r3 + r0) / 3.0,
            ]
        });
        Self { sides, inner }
    }

    pub fn position(&self, u: f64, v: f64) -> DVec3 {
        let ([bottom, right, top, left], inner) = (self.sides, self.inner);
        let blend = |a: DVec3, u: f64, b: DVec3, v: f64| match u + v {
            0.0 => a,
            sum => (u * a + v * b) / sum,
        };
        let q11 = blend(inner[0][0], u, inner[3][1], v);
        let q21 = blend(inner[0][1], 1.0 - u, inner[1][0], v);
        let q22 = blend(inner[2][0], 1.0 - u, inner[1][1], 1.0 - v);
        let q12 = blend(inner[2][1], u, inner[3][0], 1.0 - v);
        let rows = [
            bottom,
            [left[2], q11, q21, right[1]],
            [left[1], q12, q22, right[2]],
            reversed(top),
        ];
        point(rows.map(|row| point(row, u)), v)
    }

    /// The normal by differences of positions inside this patch alone, so it owes nothing to
    /// a formula for derivatives or to the neighbours.
    pub fn normal(&self, u: f64, v: f64) -> DVec3 {
        const STEP: f64 = 1e-6;
        let ends = |t: f64| ((t - STEP).max(0.0), (t + STEP).min(1.0));
        let ((u0, u1), (v0, v1)) = (ends(u), ends(v));
        let along_u = self.position(u1, v) - self.position(u0, v);
        let along_v = self.position(u, v1) - self.position(u, v0);
        along_u.cross(along_v).normalize()
    }
}
