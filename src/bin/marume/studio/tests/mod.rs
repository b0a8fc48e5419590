//! The studio without a window: injected input, the real tools, panels and pictures.

mod devices;
mod files;
mod history;
mod losses;
mod tools;

use std::path::{Path, PathBuf};
use std::time::Duration;

use egui::Key;
use marume::camera::CameraOptions;
use marume::convert::{self, VoxelOptions};
use marume::glam::{DVec2, DVec3};
use marume::gpu::{Gpu, GpuOptions};
use marume::mesh::Texture;
use marume::render::Background;
use marume::stroke::Sample;
use marume::{Watch, lattice, metaball, smooth, voxel};
use winit::event::MouseButton;

use super::app::App;
use super::command::Command;
use super::editor::EditorState;
use super::input::{Held, Input};
use super::job::JobRunner;
use super::recovery::Recovery;
use super::resolution::Quality;
use super::samples;
use marume::model::MeshModel;
use marume::scene::Object;
use marume::scene::{GpuScene, Scene};

fn gpu() -> &'static Gpu {
    static GPU: std::sync::OnceLock<Gpu> = std::sync::OnceLock::new();
    let mut options = GpuOptions::default();
    options.default_limits = true;
    GPU.get_or_init(|| Gpu::new(&options).unwrap())
}

struct Studio {
    app: App,
    context: egui::Context,
    folder: tempfile::TempDir,
}

impl Studio {
    fn with(objects: Vec<Object>) -> Self {
        static JOBS: std::sync::OnceLock<JobRunner> = std::sync::OnceLock::new();
        let jobs = JOBS.get_or_init(|| JobRunner::new(Default::default(), || ()));
        let (gpu_scene, folder) = (
            GpuScene::new(gpu(), &Default::default()),
            tempfile::tempdir().unwrap(),
        );
        let editor = EditorState::new(gpu_scene, jobs.clone(), CameraOptions::default());
        let app = App::new(
            editor.unwrap(),
            Recovery::new(Some(folder.path().join("recovery"))),
        );
        let mut studio = Self {
            app,
            context: super::ui::context(),
            folder,
        };
        super::files::add(&mut studio.app.editor, objects).unwrap();
        studio.app.editor.document.forget_history();
        studio.app.editor.clock.rest();
        studio.settle();
        studio
    }

    /// Waits for any job, and lays out the panels as a frame does.
    fn settle(&mut self) {
        self.app.attempt(|app| app.editor.follow_job(Duration::MAX));
        self.app.editor.sync();
        let input = egui::RawInput {
            screen_rect: Some(egui::Rect::from_min_size(
                egui::Pos2::ZERO,
                egui::vec2(640.0, 400.0),
            )),
            ..Default::default()
        };
        let show = |ui: &mut egui::Ui| {
            super::ui::show(ui, &mut self.app, Default::default(), &Default::default());
        };
        self.context.run_ui(input, show).textures_delta.clear();
        self.app.commit();
        self.app.attempt(|app| app.editor.settle_view());
    }

    /// Presses keys by their names, such as `E 2 Enter`.
    fn keys(&mut self, names: &str) {
        for name in names.split(' ') {
            (self.app).follow([Input::Key(Key::from_name(name).unwrap(), Held::default())]);
            self.settle();
        }
    }

    fn run(&mut self, command: Command) {
        self.app.attempt(|app| app.run(command));
        self.settle();
    }

    /// Puts the pen down and drags it, in two frames.
    fn hold(&mut self, from: DVec2, to: DVec2, pressure: f64) {
        let pen = |step: u32| Sample::new(from.lerp(to, f64::from(step) / 8.0), pressure);
        (self.app).follow([
            Input::Move(pen(0)),
            Input::Press(MouseButton::Left, pen(0), Held::default()),
        ]);
        for steps in [1..5, 5..9] {
            self.app.follow(steps.map(|step| Input::Move(pen(step))));
            self.settle();
        }
    }

    fn draw(&mut self, from: DVec2, to: DVec2, pressure: f64) {
        self.hold(from, to, pressure);
        self.app.follow([Input::Release(MouseButton::Left)]);
        self.settle();
    }

    /// A place in the picture, from 0 to 1 along each side.
    fn at(&self, x: f64, y: f64) -> DVec2 {
        DVec2::new(x, y) * DVec2::from(self.app.editor.camera.size().map(f64::from))
    }

    fn seen_at(&self, point: DVec3) -> DVec2 {
        self.app.editor.camera.project(point).unwrap()
    }

    fn objects(&self) -> Vec<Object> {
        self.app.editor.document.objects().to_vec()
    }

    /// The selected object's.
    fn volume(&self) -> std::sync::Arc<voxel::Volume> {
        match self.app.editor.object().unwrap().world_model().unwrap() {
            marume::model::Model::Volume(volume) => volume,
            other => panic!("it is a {}", other.noun()),
        }
    }

    fn errors(&self) -> Vec<&str> {
        let troubles = self.app.editor.notices.troubles.iter();
        troubles
            .filter(|trouble| trouble.0)
            .map(|trouble| &*trouble.1)
            .collect()
    }

    /// What the GPU's copy shows, without the floor, which only ever grows round clay.
    fn picture(&mut self) -> Texture {
        let editor = &mut self.app.editor;
        editor.sync();
        let quality = Quality {
            scale: 0.5,
            antialias: false,
        };
        let mut frame = super::picture::frame(editor, quality, None);
        frame.settings.background = Background::Color([128; 3]);
        editor.gpu_scene.image(&frame, marume::Watch::NONE).unwrap()
    }

    /// The same from a copy that is made anew from the document.
    fn fresh_picture(&mut self) -> Texture {
        let fresh = GpuScene::new(gpu(), &Default::default());
        let followed = std::mem::replace(&mut self.app.editor.gpu_scene, fresh);
        let picture = self.picture();
        self.app.editor.gpu_scene = followed;
        picture
    }
}

/// Opens a file as a drop on the window does, exports it under each name with the dialog's
/// defaults, and returns the scene and the window's warnings and errors.
pub fn open_and_export(file: &Path, outputs: &[PathBuf]) -> (Scene, Vec<(bool, String)>) {
    let mut studio = Studio::with(vec![ring()]);
    studio.app.editor.placeholder = Some(studio.app.editor.document.changes());
    studio.app.follow([Input::Drop(file.into())]);
    studio.settle();
    for path in outputs {
        (studio.app)
            .attempt(|app| super::export::start(&mut app.editor, path.clone(), Default::default()));
        studio.settle();
    }
    let editor = studio.app.editor;
    (editor.scene(), editor.notices.troubles)
}

/// The number of pixels that differ by more than rounding.
fn differences(a: &Texture, b: &Texture) -> usize {
    let differs = |(a, b): &(&[u8; 4], &[u8; 4])| (0..4).any(|i| a[i].abs_diff(b[i]) > 6);
    a.pixels().iter().zip(b.pixels()).filter(differs).count()
}

fn scan() -> Object {
    let mut options = VoxelOptions::default();
    options.resolution = 28;
    let voxels =
        convert::balls_to_voxels(gpu(), &metaball::sample::bear(), &options, Watch::NONE).unwrap();
    let mesh = convert::voxels_to_mesh(gpu(), &voxels, &Default::default(), Watch::NONE).unwrap();
    Object::new("scan", MeshModel::polygons(mesh))
}

fn ring() -> Object {
    Object::new(
        "ring",
        MeshModel::surface(lattice::shapes::torus(8, 4).unwrap()),
    )
}

fn octopus() -> Object {
    samples::Sample::Octopus.make(gpu(), Watch::NONE).unwrap()
}

fn bear() -> Object {
    Object::new("bear", metaball::sample::bear())
}

fn clay() -> Object {
    Object::new("clay", voxel::sample::clay(gpu(), 32).unwrap())
}

fn design() -> Object {
    let mut plan = smooth::sample::axes();
    plan.levels = 2;
    Object::designed("design", gpu(), plan, Watch::NONE).unwrap()
}
