//! Metaballs at 1280 x 720: clouds that move, and the bear redrawn whole and after an edit.
//!
//! `--time FILE OUT.png` prints instead the median seconds of a frame of that model, from the
//! upload of its balls to lit pixels, for `benches/peers/povray`.

use std::time::{Duration, Instant};

use criterion::Criterion;
use marume::Result;
use marume::camera::{Camera, CameraOptions};
use marume::glam::{DVec3, dvec3};
use marume::gpu::{Gpu, GpuOptions};
use marume::metaball::{Ball, CastOptions, Caster, Edit, Metaballs, Place, Target, sample};
use marume::render::{Background, Renderer, Scene};
use marume::wgpu;

const SIZE: [u32; 2] = [1280, 720];

fn options(shadows: bool) -> CastOptions {
    let mut options = CastOptions::default();
    (options.antialias, options.shadows) = (false, shadows);
    options
}

/// Frames with no shadows or anti-aliasing.
struct Viewer {
    gpu: Gpu,
    camera: Camera,
    caster: Caster,
    renderer: Renderer,
    target: wgpu::TextureView,
}

impl Viewer {
    const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8UnormSrgb;

    fn new(gpu: &Gpu, model: &Metaballs) -> Result<Self> {
        let texture = gpu.device().create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d {
                width: SIZE[0],
                height: SIZE[1],
                depth_or_array_layers: 1,
            },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: Self::FORMAT,
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
            view_formats: &[],
        });
        Ok(Self {
            gpu: gpu.clone(),
            camera: Camera::new(DVec3::Z * 4.0, DVec3::ZERO, DVec3::Y, 40.0, SIZE)?,
            caster: Caster::new(gpu, model)?,
            renderer: Renderer::new(gpu),
            target: texture.create_view(&Default::default()),
        })
    }

    fn frame(&mut self, model: &Metaballs) -> Result<()> {
        let Self {
            gpu,
            camera,
            caster,
            renderer,
            target,
        } = self;
        caster.set_balls(model)?;
        gpu.submit(|encoder| caster.cast(encoder, camera, &options(false)))?;
        caster.finish()?;
        gpu.submit(|e| renderer.draw(e, &scene(caster), camera, target, Self::FORMAT))?;
        gpu.wait()
    }
}

fn scene(caster: &Caster) -> Scene<'_> {
    let mut scene = Scene::new(Vec::new());
    scene.layers.extend(caster.layer());
    (scene.antialias, scene.background) = (false, Background::Color([0; 3]));
    scene
}

/// Balls scattered through a cube, which they fill equally whatever their number.
fn cloud(count: u32, seconds: f64) -> Result<Metaballs> {
    let scatter = |seed: u32| (f64::from(seed).sin() * 43_758.545).rem_euclid(2.0) - 1.0;
    let balls = (0..count).map(|i| {
        let home = DVec3::from([0, 1, 2].map(|axis| scatter(3 * i + axis)));
        let sway = (home * 9.0 + seconds).map(f64::sin) * 0.02;
        Ball::new(home + sway, 1.6 / f64::from(count).cbrt())
    });
    Metaballs::new(0.5, balls.collect())
}

fn time_file(gpu: &Gpu, path: &str, picture: &str) -> Result<()> {
    let model = marume::io::balls::read(path)?.model;
    let (mut viewer, mut times) = (Viewer::new(gpu, &model)?, Vec::new());
    for _ in 0..6 {
        let start = Instant::now();
        viewer.frame(&model)?;
        times.push(start.elapsed().as_secs_f64());
    }
    // The first frame compiles the kernels.
    times[1..].sort_by(f64::total_cmp);
    println!("{}", times[3]);
    let image = viewer
        .renderer
        .image(&scene(&viewer.caster), &viewer.camera)?;
    marume::io::png::write(picture, &image)
}

fn redraws(criterion: &mut Criterion, gpu: &Gpu) -> Result<()> {
    let (mut bear, mut framing) = (sample::bear(), CameraOptions::default());
    framing.size = SIZE;
    let camera = Camera::framing(&bear.outline(), &framing)?;
    let mut caster = Caster::new(gpu, &bear)?;
    // A lump as large as the nose, on the brow.
    let point_px = camera.project(dvec3(0.0, 1.75, 0.35)).unwrap_or_default();
    let lump = Edit::Add {
        place: Place::Picked {
            camera,
            point_px,
            offset: 0.0,
        },
        radius: 0.1,
        density: 1.0,
        color: None,
    };
    let lump = Target::Ball(lump.apply(&mut bear, &mut caster)?.ball);
    for (name, antialias, partial) in [
        ("bear/whole", false, false),
        ("bear/edit", false, true),
        ("bear-antialiased/whole", true, false),
        ("bear-antialiased/edit", true, true),
    ] {
        let mut options = options(true);
        options.antialias = antialias;
        let mut step = DVec3::X * 0.01;
        let mut redraw = || {
            step = -step;
            let edited = Edit::Move(lump, step).apply(&mut bear, &mut caster)?;
            let changed = if partial { &edited.changed[..] } else { &[] };
            gpu.submit(|encoder| caster.recast(encoder, &camera, &options, changed))?;
            caster.finish()
        };
        redraw()?;
        criterion.bench_function(name, |b| b.iter(|| redraw().expect("the redraw failed")));
    }
    Ok(())
}

fn main() -> Result<()> {
    let gpu = Gpu::new(&GpuOptions::default())?;
    if let [_, flag, path, picture, ..] = &Vec::from_iter(std::env::args())[..]
        && flag == "--time"
    {
        return time_file(&gpu, path, picture);
    }
    println!("{gpu:?}");
    let criterion = Criterion::default().sample_size(10);
    let criterion = criterion.warm_up_time(Duration::from_millis(500));
    let mut criterion = criterion
        .measurement_time(Duration::from_secs(2))
        .configure_from_args();
    redraws(&mut criterion, &gpu)?;
    for count in [48, 1_000, 20_000, 200_000] {
        let moments = [cloud(count, 0.0)?, cloud(count, 1.0)?];
        let (mut viewer, mut frame) = (Viewer::new(&gpu, &moments[0])?, 0);
        criterion.bench_function(&format!("cloud/{count}"), |bencher| {
            bencher.iter(|| {
                frame += 1;
                viewer.frame(&moments[frame % 2]).expect("the frame failed");
            });
        });
    }
    criterion.final_summary();
    Ok(())
}
