//! Taubin smoothing of a rippled torus, which is a sum of five eigenvectors of its Laplacian.

use std::f64::consts::TAU;

use marume::glam::{DVec2, DVec3, dvec3};
use marume::gpu::Gpu;
use marume::mesh::Mesh;
use marume::smooth::{Filter, Smoother};
use marume::{Result, Watch};

use super::tori::TUBE;
use super::{Output, Size, Workload, within};

const PAIRS: u32 = 10;
const RIPPLE: f64 = 0.01;

pub struct Ripple {
    gpu: Gpu,
    side: u32,
    mesh: Mesh,
    smoother: Smoother,
}

/// Every position after so many pairs of passes.
fn closed_form(side: u32, pairs: u32) -> impl Iterator<Item = DVec3> {
    let (step, filter) = (TAU / f64::from(side), Filter::default());
    // A wave of p periods around the axis and q across the tube, at any vertex.
    let wave = |p: f64, q: f64| {
        let k = 1.0 - ((p * step).cos() + (q * step).cos() + ((p + q) * step).cos()) / 3.0;
        let left = ((1.0 - filter.lambda * k) * (1.0 - filter.mu * k)).powi(pairs as i32);
        move |i: u32| {
            left * DVec2::from_angle(step * (p * f64::from(i / side) + q * f64::from(i % side)))
        }
    };
    let (core, rising, falling) = (wave(1.0, 0.0), wave(1.0, 1.0), wave(1.0, -1.0));
    let (height, ripple) = (wave(0.0, 1.0), wave(f64::from(side / 4), 0.0));
    (0..side * side).map(move |i| {
        let plan = core(i) + TUBE / 2.0 * (rising(i) + falling(i));
        dvec3(plan.x, TUBE * height(i).y + RIPPLE * ripple(i).y, plan.y)
    })
}

impl Ripple {
    pub fn new(gpu: &Gpu, size: Size) -> Result<Self> {
        let side = size.pick([64, 384, 1024, 2048]);
        let at = |i: u32, j: u32| i % side * side + j % side;
        let faces = (0..side * side).flat_map(|vertex| {
            let (i, j) = (vertex / side, vertex % side);
            let across = at(i + 1, j + 1);
            [
                [vertex, at(i, j + 1), across],
                [vertex, across, at(i + 1, j)],
            ]
        });
        let mesh = Mesh::new(closed_form(side, 0).collect(), faces)?;
        Ok(Self {
            gpu: gpu.clone(),
            side,
            smoother: Smoother::new(gpu, &mesh, &Default::default())?,
            mesh,
        })
    }
}

impl Workload for Ripple {
    fn input(&self) -> String {
        let count = self.mesh.positions().len();
        format!("{PAIRS} pairs of passes over {count} vertices of six neighbours")
    }

    fn run(&mut self, _: usize) -> Result<()> {
        let mut filter = Filter::default();
        filter.iterations = PAIRS;
        self.smoother.smooth(&filter, Watch::NONE)
    }

    fn check(&mut self, frame: usize) -> Result<Output> {
        let found = self.smoother.read_positions()?;
        let expected = closed_form(self.side, PAIRS * (frame as u32 + 1));
        let errors = expected.zip(&found).map(|(a, &b)| a.distance(b));
        within("a vertex", 2e-5, errors)?;
        let items = 2 * u64::from(PAIRS) * found.len() as u64;
        Ok(Output {
            items,
            unit: "vertex passes",
            // A position read, six indices read and a position written.
            bytes: items * (12 + 24 + 12),
        })
    }

    fn rewind(&mut self) -> Result<()> {
        self.smoother = Smoother::new(&self.gpu, &self.mesh, &Default::default())?;
        Ok(())
    }
}
