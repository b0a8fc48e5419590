//! Workloads that end in lit pixels: an animated lattice, metaballs and a volume.

use marume::Result;
use marume::camera::Camera;
use marume::deform::{Deformer, Influence, Joint, JointId, MorphTarget, Pose, Rig};
use marume::glam::{DAffine3, DQuat, DVec3, dvec2, dvec3};
use marume::gpu::{Gpu, Vertex};
use marume::lattice::{Adaptive, AdaptiveOptions, Surface};
use marume::mesh::VertexId;
use marume::metaball::{self, Ball, CastOptions, GpuBall, Layer, Metaballs};
use marume::render::{Background, Object, Renderer, Scene};
use marume::voxel::{self, ViewOptions, Voxels};
use marume::wgpu;
use rayon::prelude::*;

use super::surfaces::view_of;
use super::tori::{self, TUBE, Tori};
use super::{Output, Size, Workload, within, wrong};

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8UnormSrgb;

/// About how many rays of a picture are followed on the CPU.
const CHECKED_RAYS: usize = 1500;

/// Every model lies within this distance of the origin.
const REACH: f64 = 2.7;

/// Every width is a multiple of 64, so that rows can be copied out with no padding.
fn camera(eye: DVec3, size: Size) -> Result<Camera> {
    let size = size.pick([[192, 108], [1280, 720], [1920, 1080], [3840, 2160]]);
    Camera::new(eye, DVec3::ZERO, DVec3::Y, 40.0, size)
}

fn in_words(camera: &Camera) -> String {
    let [width, height] = camera.size();
    format!("{width} x {height}")
}

/// On black, so that a pixel tells whether it shows the model.
fn scene<'a>(objects: Vec<Object<'a>>, layer: Option<&'a Layer>) -> Scene<'a> {
    let mut scene = Scene::new(objects);
    (scene.antialias, scene.background) = (layer.is_none(), Background::Color([0; 3]));
    scene.layers.extend(layer);
    scene
}

fn plain_rays() -> CastOptions {
    let mut options = CastOptions::default();
    (options.antialias, options.shadows) = (false, false);
    options
}

/// A picture that stays on the GPU, as a window's does.
struct Screen {
    gpu: Gpu,
    renderer: Renderer,
    target: wgpu::TextureView,
}

impl Screen {
    fn new(gpu: &Gpu, camera: &Camera) -> Self {
        let [width, height] = camera.size();
        let texture = gpu.device().create_texture(&wgpu::TextureDescriptor {
            label: Some("screen"),
            size: wgpu::Extent3d {
                width,
                height,
                depth_or_array_layers: 1,
            },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: FORMAT,
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
            view_formats: &[],
        });
        Self {
            gpu: gpu.clone(),
            renderer: Renderer::new(gpu),
            target: texture.create_view(&Default::default()),
        }
    }

    fn draw(&mut self, scene: &Scene<'_>, camera: &Camera) -> Result<()> {
        (self.gpu).submit(|e| self.renderer.draw(e, scene, camera, &self.target, FORMAT))
    }

    fn read(&self) -> Result<Vec<[u8; 4]>> {
        let texture = self.target.texture();
        let count = texture.width() * texture.height();
        let buffer = &self.gpu.device().create_buffer(&wgpu::BufferDescriptor {
            label: Some("pixels"),
            size: 4 * u64::from(count),
            usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::COPY_SRC,
            mapped_at_creation: false,
        });
        let layout = wgpu::TexelCopyBufferLayout {
            bytes_per_row: Some(4 * texture.width()),
            ..Default::default()
        };
        let to = wgpu::TexelCopyBufferInfo { buffer, layout };
        (self.gpu)
            .submit(|e| e.copy_texture_to_buffer(texture.as_image_copy(), to, texture.size()));
        self.gpu.read(buffer, count as usize)
    }

    /// Holds the last picture to a solid. For a ray's direction, `along` gives a function of the
    /// distance from the eye that is negative within the solid, and is tried at every `step`.
    ///
    /// The output's `bytes` are those of depth and colour.
    fn check<F: Fn(f64) -> f64>(
        &mut self,
        (scene, camera): (&Scene<'_>, &Camera),
        [step, tolerance]: [f64; 2],
        along: impl Fn(DVec3) -> F + Sync,
    ) -> Result<Output> {
        let (pixels, distances) = (self.read()?, self.renderer.distances(scene, camera)?);
        let width = camera.size()[0] as usize;
        // Away from silhouettes, which anti-aliasing blurs, what is lit is what has a depth.
        let inner = &pixels[width + 1..pixels.len() - width - 1];
        for (i, pixel) in (width + 1..).zip(inner) {
            let is_lit = pixel[..3] != [0; 3];
            let block = [i - width, i, i + width].map(|middle| &distances[middle - 1..middle + 2]);
            if (block.into_iter().flatten()).all(|distance| distance.is_finite() != is_lit) {
                let (x, y) = (i % width, i / width);
                return Err(wrong(format_args!("pixel {x}, {y} is {pixel:?}")));
            }
        }
        let errors = (0..CHECKED_RAYS).into_par_iter().map(|ray| {
            // Steps of the golden ratio never fall in with the rows.
            let i = ((ray as f64 * 0.618_033_988_749_895).fract() * pixels.len() as f64) as usize;
            let level = along(camera.ray(dvec2((i % width) as f64, (i / width) as f64) + 0.5));
            let (found, near) = (f64::from(distances[i]), camera.eye().length() - REACH);
            let steps = (0..(2.0 * REACH / step) as u32).map(|k| near + f64::from(k) * step);
            let passed = steps.take_while(|&t| t < found).map(|t| -level(t));
            let at_hit = if found == f64::INFINITY {
                0.0
            } else {
                level(found).abs()
            };
            passed.fold(
                at_hit,
                |worst, depth| if depth > worst { depth } else { worst },
            )
        });
        within("a ray's first hit", tolerance, errors.collect::<Vec<_>>())?;
        Ok(Output {
            items: pixels.len() as u64,
            unit: "pixels",
            bytes: 8 * pixels.len() as u64,
        })
    }
}

/// A torus that a morph target swells and two joints tilt.
pub struct Animation {
    screen: Screen,
    camera: Camera,
    side: u32,
    poses: [Pose; 2],
    deformer: Deformer,
    surface: Surface,
    adaptive: Adaptive,
}

impl Animation {
    const SWELL: f64 = 0.1;
    /// The morph's weight, and the angle about z.
    const POSES: [(f64, f64); 2] = [(0.2, 0.3), (0.8, 0.35)];

    pub fn new(gpu: &Gpu, size: Size) -> Result<Self> {
        let side = size.pick([32, 100, 256, 512]);
        let thin = tori::lattice(side, side, TUBE)?;
        let thick = tori::lattice(side, side, TUBE + Self::SWELL)?;
        let (rest, mut rig) = (thin.mesh().positions(), Rig::default());
        let offsets = thick.mesh().positions().iter().zip(rest);
        rig.morphs = vec![MorphTarget::new(
            "swell",
            offsets.map(|(to, from)| to - from),
        )];
        // The second joint rides on the first, so any blend of the two is the same rigid motion.
        let mut child = Joint::default();
        (child.parent, child.rest.translation) = (Some(JointId(0)), DVec3::X);
        child.inverse_bind = DAffine3::from_translation(DVec3::NEG_X);
        rig.skin.joints = vec![Joint::default(), child];
        for (vertex, point) in (0..).map(VertexId).zip(rest) {
            let shares = [2.0 - point.x, 2.0 + point.x].map(|share| share as f32);
            let influences = (0..).map(JointId).zip(shares);
            (rig.skin.influences).extend(influences.map(|(joint, weight)| Influence {
                vertex,
                joint,
                weight,
            }));
        }
        let poses = Self::POSES.map(|(weight, angle)| {
            let mut pose = rig.rest_pose();
            (pose.weights[0], pose.joints[0].rotation) = (weight, DQuat::from_rotation_z(angle));
            pose
        });
        let (surface, camera) = (Surface::new(gpu, &thin)?, camera(dvec3(0., 3., 3.), size)?);
        Ok(Self {
            screen: Screen::new(gpu, &camera),
            camera,
            side,
            poses,
            deformer: Deformer::new(gpu, rest, &rig, surface.positions(), surface.origin())?,
            adaptive: Adaptive::new(&surface, &AdaptiveOptions::default())?,
            surface,
        })
    }
}

impl Workload for Animation {
    fn input(&self) -> String {
        let (side, size) = (self.side, in_words(&self.camera));
        format!("a morphed and skinned torus of {side} x {side} quads at {size}, anti-aliased")
    }

    fn run(&mut self, frame: usize) -> Result<()> {
        self.deformer.set_pose(&self.poses[frame % 2])?;
        self.screen.gpu.submit(|encoder| {
            self.deformer.deform(encoder);
            self.surface.round(encoder);
            self.adaptive.tessellate(encoder, &view_of(&self.camera));
        });
        let objects = vec![Object::new(DVec3::ZERO, self.adaptive.draws())];
        self.screen.draw(&scene(objects, None), &self.camera)
    }

    fn check(&mut self, frame: usize) -> Result<Output> {
        let ((weight, angle), eye) = (Self::POSES[frame % 2], self.camera.eye());
        let torus = Tori::ONE.swollen(weight * Self::SWELL);
        let back = DQuat::from_rotation_z(-angle);
        let along = |ray: DVec3| move |t: f64| torus.distance(back * (eye + t * ray));
        // Half a pixel at the far side of the torus, and a little more.
        let tolerance = 2.5 / f64::from(self.camera.size()[1]);
        let scene = scene(vec![Object::new(DVec3::ZERO, self.adaptive.draws())], None);
        let mut output = (self.screen).check((&scene, &self.camera), [0.01, tolerance], along)?;
        // Triangles, and half as many vertices, are written and then read.
        let triangles = self.adaptive.read_stats()?.triangles;
        output.bytes += self.surface.gpu_bytes() + triangles * (24 + size_of::<Vertex>() as u64);
        Ok(output)
    }
}

/// Balls scattered through a cube, which they fill equally whatever their number.
pub struct Cloud {
    screen: Screen,
    camera: Camera,
    moments: [Metaballs; 2],
    caster: metaball::Caster,
}

impl Cloud {
    pub fn new(gpu: &Gpu, size: Size) -> Result<Self> {
        let count: u32 = size.pick([48, 1_000, 20_000, 200_000]);
        let radius = 1.6 / f64::from(count).cbrt();
        // Knuth's generator for MMIX: whole numbers give the same cloud on every machine.
        let mut state = 1_u64;
        let mut scatter = || {
            state = state.wrapping_mul(6_364_136_223_846_793_005);
            state = state.wrapping_add(1_442_695_040_888_963_407);
            f64::from((state >> 32) as i32) / 2_f64.powi(31)
        };
        let mut vector = || dvec3(scatter(), scatter(), scatter());
        let paths = Vec::from_iter((0..count).map(|_| (vector(), vector() * 0.1 * radius)));
        let moment = |time: f64| {
            let ball = |&(home, sway): &(DVec3, DVec3)| Ball::new(home + time * sway, radius);
            Metaballs::new(0.5, paths.iter().map(ball).collect())
        };
        let (moments, camera) = ([moment(0.0)?, moment(1.0)?], camera(DVec3::Z * 4.0, size)?);
        Ok(Self {
            screen: Screen::new(gpu, &camera),
            camera,
            caster: metaball::Caster::new(gpu, &moments[0])?,
            moments,
        })
    }
}

impl Workload for Cloud {
    fn input(&self) -> String {
        let count = self.moments[0].balls().len();
        format!("{count} moving balls at {}", in_words(&self.camera))
    }

    fn run(&mut self, frame: usize) -> Result<()> {
        self.caster.set_balls(&self.moments[frame % 2])?;
        (self.screen.gpu).submit(|e| self.caster.cast(e, &self.camera, &plain_rays()))?;
        (self.screen).draw(&scene(Vec::new(), self.caster.layer()), &self.camera)
    }

    fn check(&mut self, frame: usize) -> Result<Output> {
        let (model, eye) = (&self.moments[frame % 2], self.camera.eye());
        let (balls, radius) = (model.balls(), model.balls()[0].radius);
        let along = |ray: DVec3| {
            let centers = balls.iter().map(|ball| ball.center - eye);
            let met = centers.filter(|center| center.cross(ray).length() < radius);
            let met = Vec::from_iter(met);
            move |t: f64| {
                let squares = met
                    .iter()
                    .map(|c| c.distance_squared(t * ray) / radius.powi(2));
                let field = |s: f64| 1.0 - (22.0 * s - 17.0 * s * s + 4.0 * s * s * s) / 9.0;
                model.threshold() - squares.filter(|&s| s < 1.0).map(field).sum::<f64>()
            }
        };
        let (scene, limits) = (scene(Vec::new(), self.caster.layer()), [radius / 8.0, 2e-3]);
        let mut output = self.screen.check((&scene, &self.camera), limits, along)?;
        output.bytes += (balls.len() * size_of::<GpuBall>()) as u64;
        Ok(output)
    }
}

/// A stack of tori as a volume, seen from two places in turn.
pub struct Scan {
    screen: Screen,
    cameras: [Camera; 2],
    voxels: Voxels,
    caster: voxel::Caster,
}

impl Scan {
    pub fn new(gpu: &Gpu, size: Size) -> Result<Self> {
        let volume = Tori::STACK.sampled(size.pick([40, 128, 256, 384]))?;
        let from = |height: f64| camera(dvec3(2.0, height, 4.0), size);
        let cameras = [from(2.5)?, from(2.7)?];
        Ok(Self {
            screen: Screen::new(gpu, &cameras[0]),
            cameras,
            voxels: Voxels::new(gpu, &volume)?,
            caster: voxel::Caster::new(gpu),
        })
    }
}

impl Workload for Scan {
    fn input(&self) -> String {
        let (side, size) = (self.voxels.grid().dims().x, in_words(&self.cameras[0]));
        format!("three tori in {side} voxels a side at {size}")
    }

    fn run(&mut self, frame: usize) -> Result<()> {
        let (camera, mut options) = (&self.cameras[frame % 2], ViewOptions::default());
        options.cast = plain_rays();
        (self.screen.gpu).submit(|e| self.caster.cast(e, &self.voxels, camera, &options))?;
        (self.screen).draw(&scene(Vec::new(), self.caster.layer()), camera)
    }

    fn check(&mut self, frame: usize) -> Result<Output> {
        let (camera, grid) = (&self.cameras[frame % 2], self.voxels.grid());
        let along = |ray: DVec3| move |t: f64| Tori::STACK.distance(camera.eye() + t * ray);
        let scene = scene(Vec::new(), self.caster.layer());
        let limits = [0.01, 0.1 * grid.spacing().x];
        let mut output = self.screen.check((&scene, camera), limits, along)?;
        // Rays skip most of the volume: only the cells at the surface have to be read.
        let cells = Tori::STACK.area() / grid.spacing().x.powi(2);
        output.bytes += 4 * cells as u64;
        Ok(output)
    }
}
