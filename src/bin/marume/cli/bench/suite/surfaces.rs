//! Uniform and adaptive tessellation.

use marume::Result;
use marume::camera::Camera;
use marume::glam::{Affine3A, DVec3, dvec3, uvec3};
use marume::gpu::{Draw, Gpu, Vertex};
use marume::lattice::{Adaptive, AdaptiveOptions, Surface, Uniform, View, shapes};

use super::tori::{self, TUBE, Tori};
use super::{Output, Size, Workload, within, wrong};

/// How far the surface is moved up in even and in odd frames.
const LIFTS: [DVec3; 2] = [dvec3(0.0, -0.01, 0.0), dvec3(0.0, 0.01, 0.0)];

/// For a position, or the tube's radius times a normal. It covers what rounding shrinks a torus by.
const TOLERANCE: f64 = 2e-3;

/// What some draws hold.
#[derive(Default)]
struct Drawn {
    vertices: u64,
    triangles: u64,
}

/// Holds the draws' vertices and normals to the tori, and their triangles to covering them once.
/// A triangle's middle may be `sag` from the surface.
fn check_draws(gpu: &Gpu, draws: &[Draw], tori: Tori, lift: DVec3, sag: f64) -> Result<Drawn> {
    let (mut drawn, mut area) = (Drawn::default(), 0.0);
    for draw in draws {
        let count = gpu.read::<u32>(&draw.indirect, 1)?[0] as usize / 3;
        let triangles = gpu.read::<[u32; 3]>(&draw.indices, count)?;
        let last = triangles.as_flattened().iter().max();
        let last = *last.ok_or_else(|| wrong("there is no triangle"))?;
        let vertices = gpu.read::<Vertex>(&draw.vertices, last as usize + 1)?;
        let point = |vertex: &Vertex| vertex.position.as_dvec3() - lift;
        let off = |v: &Vertex| tori.off_core(point(v)).distance(TUBE * v.normal.as_dvec3());
        within("a vertex", TOLERANCE, vertices.iter().map(off))?;
        let sags = triangles.iter().map(|corners| {
            let [a, b, c] = corners.map(|index| point(&vertices[index as usize]));
            let outwards = vertices[corners[0] as usize].normal.as_dvec3();
            area += (b - a).cross(c - a).dot(outwards) / 2.0;
            tori.distance((a + b + c) / 3.0)
        });
        within("a triangle", TOLERANCE + sag, sags)?;
        drawn.vertices += vertices.len() as u64;
        drawn.triangles += count as u64;
    }
    within("the area", 0.03, [area / tori.area() - 1.0])?;
    Ok(drawn)
}

/// A torus that moves, cut evenly.
pub struct Even {
    gpu: Gpu,
    side: u32,
    poses: [Vec<DVec3>; 2],
    surface: Surface,
    uniform: Uniform,
}

impl Even {
    pub fn fixed(gpu: &Gpu) -> Result<Self> {
        Self::new(gpu, &shapes::torus(128, 128)?, 128, 8)
    }

    pub fn sized(gpu: &Gpu, size: Size) -> Result<Self> {
        let side = size.pick([24, 64, 128, 224]);
        Self::new(gpu, &tori::lattice(side, side, TUBE)?, side, 16)
    }

    fn new(gpu: &Gpu, torus: &marume::lattice::Lattice, side: u32, div: u32) -> Result<Self> {
        let (surface, rest) = (Surface::new(gpu, torus)?, torus.mesh().positions());
        Ok(Self {
            gpu: gpu.clone(),
            side,
            poses: LIFTS.map(|lift| rest.iter().map(|&point| point + lift).collect()),
            uniform: Uniform::new(&surface, div)?,
            surface,
        })
    }
}

impl Workload for Even {
    fn input(&self) -> String {
        let (side, div) = (self.side, self.uniform.div());
        format!("a torus of {side} x {side} quads at {div} divisions")
    }

    fn run(&mut self, frame: usize) -> Result<()> {
        self.surface.set_positions(&self.poses[frame % 2])?;
        self.gpu.submit(|encoder| {
            self.surface.round(encoder);
            self.uniform.tessellate(encoder);
        });
        Ok(())
    }

    fn check(&mut self, frame: usize) -> Result<Output> {
        let draws = self.uniform.draws();
        let drawn = check_draws(&self.gpu, draws, Tori::ONE, LIFTS[frame % 2], 0.0)?;
        Ok(Output {
            items: drawn.vertices,
            unit: "vertices",
            bytes: self.surface.gpu_bytes() + drawn.vertices * size_of::<Vertex>() as u64,
        })
    }
}

/// A field of tori, each some 800 pixels wide in a picture that is never drawn.
pub struct Crowd {
    gpu: Gpu,
    tori: Tori,
    camera: Camera,
    instances: [Vec<Affine3A>; 2],
    surface: Surface,
    adaptive: Adaptive,
}

impl Crowd {
    const FOV: f64 = 40.0;

    pub fn new(gpu: &Gpu, size: Size) -> Result<Self> {
        let side = size.pick([2, 6, 14, 28]);
        let tori = Tori::block(uvec3(side, 1, side));
        let eye = dvec3(0.0, 5.0, 4.0) * f64::from(side);
        let surface = Surface::new(gpu, &tori::lattice(32, 16, TUBE)?)?;
        gpu.submit(|encoder| surface.round(encoder));
        let mut options = AdaptiveOptions::default();
        options.triangle_budget = 12_000 * side * side;
        let placed = |center: DVec3| Affine3A::from_translation(center.as_vec3());
        Ok(Self {
            gpu: gpu.clone(),
            tori,
            camera: Camera::new(eye, DVec3::ZERO, DVec3::Y, Self::FOV, [1300 * side; 2])?,
            instances: LIFTS.map(|lift| tori.centers().map(|at| placed(at + lift)).collect()),
            adaptive: Adaptive::new(&surface, &options)?,
            surface,
        })
    }
}

pub fn view_of(camera: &Camera) -> View {
    let eye = camera.eye().as_vec3();
    View::new(camera.clip_from(DVec3::ZERO), eye, camera.size())
}

impl Workload for Crowd {
    fn input(&self) -> String {
        let count = self.instances[0].len();
        format!("{count} instances of a torus of 32 x 16 quads, to half a pixel")
    }

    fn run(&mut self, frame: usize) -> Result<()> {
        self.adaptive.set_instances(&self.instances[frame % 2])?;
        let view = view_of(&self.camera);
        (self.gpu).submit(|encoder| self.adaptive.tessellate(encoder, &view));
        Ok(())
    }

    fn check(&mut self, frame: usize) -> Result<Output> {
        let depths = self.tori.centers().map(|at| at.distance(self.camera.eye()));
        let height = 2.0 * (Self::FOV / 2.0).to_radians().tan() * depths.fold(0.0, f64::max);
        let half_pixel = 0.5 * height / f64::from(self.camera.size()[1]);
        let (draws, lift) = (&self.adaptive.draws()[..1], LIFTS[frame % 2]);
        let drawn = check_draws(&self.gpu, draws, self.tori, lift, half_pixel)?;
        Ok(Output {
            items: drawn.triangles,
            unit: "triangles",
            bytes: self.surface.gpu_bytes()
                + drawn.vertices * size_of::<Vertex>() as u64
                + drawn.triangles * 12,
        })
    }
}
