//! Compiling pipelines on another thread, so that the window answers meanwhile.
//!
//! The thread first uploads the open objects and draws them once, tiny, while the window shows a
//! notice. It hands that scene over, and goes on to what other models and the tools will need.

use std::time::Duration;

use marume::camera::{Camera, CameraOptions};
use marume::scene::{self, Frame, GpuScene};
use marume::{Error, Result, Watch};

use super::editor::EditorState;
use super::job::Job;

/// How long closing waits for the thread. A program that exits under a driver's compiler can crash.
const PATIENCE: Duration = Duration::from_secs(20);

/// The open objects on the GPU, and why any of them is not.
type Uploaded = Option<(GpuScene, Option<Error>)>;

pub struct Compiler {
    job: Job<Uploaded>,
    is_uploading: bool,
}

impl Compiler {
    pub fn start(editor: &EditorState) -> Self {
        let (gpu, options) = (editor.gpu_scene.gpu().clone(), *editor.gpu_scene.options());
        let (objects, view) = (editor.document.objects().to_vec(), editor.view());
        let job = editor.jobs.start("Compiling shaders", move |worker| {
            let mut shown = GpuScene::new(&gpu, &options);
            let failure = shown.update(&objects).err();
            drop(objects);
            // The window's own first frame tells of whatever fails here.
            rehearse(&mut shown, view).ok();
            worker.show(Some((shown, failure)));
            scene::warm_up(&gpu, &options, worker.watch).map(|()| None)
        });
        Self {
            job,
            is_uploading: true,
        }
    }

    /// Gives the editor its scene once that is ready, and says whether it has to wait still.
    pub fn keeps_waiting(&mut self, editor: &mut EditorState) -> bool {
        if self.is_uploading {
            let has_ended = self.job.wait(Duration::ZERO).is_some();
            let uploaded = self.job.take_partial().flatten();
            self.is_uploading = !has_ended && uploaded.is_none();
            if let Some((shown, failure)) = uploaded {
                editor.gpu_scene = shown;
                failure.inspect(|error| editor.notices.fail(error));
            }
        }
        self.is_uploading
    }
}

fn rehearse(shown: &mut GpuScene, mut frame: Frame) -> Result<()> {
    let mut tiny = CameraOptions::default();
    tiny.size = [16; 2];
    frame.camera = Camera::framing(&shown.extent(), &tiny)?;
    shown.image(&frame, Watch::NONE).map(drop)
}

impl Drop for Compiler {
    fn drop(&mut self) {
        self.job.cancel();
        if let Some(Err(error)) = self.job.wait(PATIENCE) {
            log::debug!("compiling ahead ended: {error}");
        }
    }
}
