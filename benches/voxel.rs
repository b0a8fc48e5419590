//! The head phantom's bone at three resolutions: frames with and without skipping, and dabs.
//!
//! The path of a volume file and an iso value, as arguments, time only frames of that, with z up.

#[path = "support/timing.rs"]
mod timing;

use std::time::Instant;

use marume::camera::{Camera, CameraOptions};
use marume::glam::{DVec3, dvec2};
use marume::gpu::{Gpu, GpuOptions};
use marume::render::{Renderer, Scene};
use marume::voxel::{Caster, Dab, Tool, ViewOptions, Volume, Voxels, sample};
use marume::{Error, Result};
use timing::{median, median_ms};

const RESOLUTIONS: [u32; 3] = [128, 256, 512];

/// The tool's radius in voxels.
const RADIUS: f64 = 8.0;

struct Subject {
    volume: Volume,
    voxels: Voxels,
    camera: Camera,
}

fn options() -> ViewOptions {
    let mut options = ViewOptions::default();
    (options.cast.antialias, options.cast.shadows) = (false, false);
    options
}

impl Subject {
    fn new(gpu: &Gpu, mut volume: Volume, iso: f32, up: DVec3) -> Result<Self> {
        volume.set_iso(iso)?;
        let mut framing = CameraOptions::default();
        (framing.size, framing.up) = ([640, 480], Some(up));
        Ok(Self {
            camera: Camera::framing(&volume.outline(), &framing)?,
            voxels: Voxels::new(gpu, &volume)?,
            volume,
        })
    }

    fn frames(&self, gpu: &Gpu, renderer: &mut Renderer, name: &str, turns: usize) -> Result<()> {
        let Self { voxels, camera, .. } = self;
        let (mut casters, mut times) =
            ([(); 2].map(|()| Caster::new(gpu)), [Vec::new(), Vec::new()]);
        // The two take turns, since the machine's speed may drift.
        for turn in 0..2 * turns {
            let (caster, mut options) = (&mut casters[turn % 2], options());
            options.skip_empty = turn % 2 == 0;
            let frame = || gpu.submit(|e| caster.cast(e, voxels, camera, &options));
            times[turn % 2].push(median_ms(gpu, 1, frame)?);
        }
        let [fast, slow] = times.map(median);
        print!(
            "| {name} | {fast:.0} ms | {slow:.0} ms | {:.1} |",
            slow / fast
        );
        let mut pictures = Vec::new();
        for caster in &casters {
            let (work, mut scene) = (caster.read_work()?, Scene::new(Vec::new()));
            print!(" {:.1} |", work.cells as f64 / work.rays as f64);
            scene.layers.extend(caster.layer());
            pictures.push(renderer.image(&scene, camera)?);
        }
        let pairs = pictures[0].pixels().iter().zip(pictures[1].pixels());
        println!(" {} |", pairs.filter(|(a, b)| a != b).count());
        Ok(())
    }

    /// The milliseconds of a dab, of the recast after it, of its record, and of applying that.
    fn dab(&mut self, gpu: &Gpu, caster: &mut Caster, tool: Tool) -> Result<[f64; 4]> {
        let Self {
            volume,
            voxels,
            camera,
        } = self;
        let pick = voxels.pick(camera, dvec2(320.0, 140.0), None)?;
        let center = pick
            .ok_or(Error::Invalid("the pick missed".into()))?
            .position;
        gpu.submit(|e| caster.recast(e, voxels, camera, &options()))?;
        gpu.wait()?;
        let mut start = Instant::now();
        let mut lap = || {
            gpu.wait().map(|()| {
                std::mem::replace(&mut start, Instant::now())
                    .elapsed()
                    .as_secs_f64()
                    * 1e3
            })
        };
        voxels.dab(&Dab::new(tool, center, RADIUS * volume.grid().spacing().x))?;
        let dabbed = lap()?;
        gpu.submit(|e| caster.recast(e, voxels, camera, &options()))?;
        let recast = lap()?;
        let change = voxels.end_stroke(volume)?;
        let recorded = lap()?;
        change.apply(volume)?;
        let times = [dabbed, recast, recorded, lap()?];
        change.revert(volume).and(voxels.revert(&change))?;
        Ok(times)
    }
}

fn main() -> Result<()> {
    let gpu = Gpu::new(&GpuOptions::default())?;
    println!(
        "{gpu:?}\n\n| Volume | Skipping | Not | Ratio | Cells a ray | Not skipping | Pixels that differ |"
    );
    let (mut renderer, mut heads) = (Renderer::new(&gpu), Vec::new());
    if let [_, path, iso, ..] = &Vec::from_iter(std::env::args())[..]
        && let Ok(iso) = iso.parse()
    {
        let scan = Subject::new(&gpu, marume::io::volume::read(path)?.volume, iso, DVec3::Z)?;
        return scan.frames(&gpu, &mut renderer, path, 9);
    }
    for side in RESOLUTIONS {
        let head = Subject::new(&gpu, sample::head(&gpu, side)?, sample::BONE, DVec3::Y)?;
        head.frames(&gpu, &mut renderer, &format!("{side}³"), 1)?;
        heads.push((head, Caster::new(&gpu)));
    }
    println!("\n| Tool | Volume | Dab | Recast | Record | Apply in memory |");
    for tool in [Tool::Add, Tool::Carve, Tool::Smooth] {
        // The resolutions take turns, and the first round compiles the kernels.
        let mut times = RESOLUTIONS.map(|_| Vec::new());
        for _ in 0..4 {
            for ((head, caster), times) in heads.iter_mut().zip(&mut times) {
                times.push(head.dab(&gpu, caster, tool)?);
            }
        }
        for (side, times) in RESOLUTIONS.iter().zip(times) {
            let medians = [0, 1, 2, 3].map(|i| median(times[1..].iter().map(|t| t[i]).collect()));
            println!(
                "| {tool:?} | {side}³ | {} |",
                medians.map(|ms| format!("{ms:.2} ms")).join(" | ")
            );
        }
    }
    Ok(())
}
