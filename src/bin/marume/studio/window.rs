//! An open window: its events go to the app, and its frames come from it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use marume::glam::DVec2;
use marume::gpu::GpuOptions;
use marume::scene::GpuScene;
use marume::{Error, Result};
use serde_json::json;
use winit::dpi::PhysicalSize;
use winit::event::WindowEvent;
use winit::event_loop::OwnedDisplayHandle;

use super::app::App;
use super::command::Command;
use super::compiler::Compiler;
use super::input::{Input, Inputs};
use super::job::guarded;
use super::resolution::{DynamicResolution, Quality};
use super::screen::Screen;
use super::timer::{Drags, FrameTimer};
use super::{files, ui};

const TITLE_INTERVAL: Duration = Duration::from_millis(500);
/// A device that fails this often without a good frame in between is given up.
const MAX_RESTARTS: u32 = 3;
/// Time passes by at most this in a frame, so that nothing jumps after a pause.
const LONGEST_STEP: Duration = Duration::from_millis(500);

pub struct Window {
    pub app: App,
    pub inputs: Inputs,
    /// `None` only while it is being made anew, since a window takes one surface at a time.
    screen: Option<Screen>,
    pub native: Arc<winit::window::Window>,
    display: OwnedDisplayHandle,
    options: GpuOptions,
    /// The size as the events last gave it, so that it changes in step with other input.
    size: PhysicalSize<u32>,
    occluded: bool,
    /// Where the picture lies, in points.
    rect: egui::Rect,
    resolution: DynamicResolution,
    statistics: ui::Statistics,
    drags: Drags,
    frames: u64,
    restarts: u32,
    /// When the last frame began, if the next was to follow at once.
    running_since: Option<Instant>,
    /// When the next frame is due if nothing happens.
    pub due: Option<Instant>,
    counted: Option<Instant>,
    title: String,
    /// Last, so that the window has closed by the time that this waits for its thread.
    compiler: Compiler,
}

impl Window {
    pub fn new(
        app: App,
        native: Arc<winit::window::Window>,
        screen: Screen,
        display: OwnedDisplayHandle,
        options: GpuOptions,
    ) -> Self {
        native.request_redraw();
        Self {
            compiler: Compiler::start(&app.editor),
            app,
            inputs: Inputs::default(),
            screen: Some(screen),
            size: native.inner_size(),
            native,
            display,
            options,
            occluded: false,
            rect: egui::Rect::NOTHING,
            resolution: DynamicResolution::default(),
            statistics: ui::Statistics::default(),
            drags: Drags::default(),
            frames: 0,
            restarts: 0,
            running_since: None,
            due: None,
            counted: None,
            title: String::new(),
        }
    }

    pub fn handle(&mut self, event: &WindowEvent) -> Result<()> {
        match event {
            WindowEvent::RedrawRequested => return self.frame(),
            WindowEvent::Resized(size) => self.size = *size,
            WindowEvent::Occluded(occluded) => self.occluded = *occluded,
            WindowEvent::CloseRequested => self.app.attempt(|app| {
                if app.is_using_tool() {
                    app.abort();
                }
                app.run(Command::Quit)
            }),
            WindowEvent::Destroyed => {
                return Err(Error::Invalid("the window was destroyed".into()));
            }
            _ => {}
        }
        self.inputs.push(event);
        let screen = self.screen.as_mut();
        let is_news = screen.is_some_and(|s| s.input.on_window_event(&self.native, event).repaint);
        if is_news || matches!(event, WindowEvent::AxisMotion { .. }) && self.app.is_using_tool() {
            self.native.request_redraw();
        }
        Ok(())
    }

    /// Does what is due. A window that cannot be seen gets no frames, but its jobs and its recovery copy go on.
    pub fn wake(&mut self) {
        self.due = None;
        if self.is_hidden() {
            if self.compiler.keeps_waiting(&mut self.app.editor) {
                return;
            }
            self.app.advance(0.0);
            self.app.commit();
            self.due = self.app.recovery.due();
        } else {
            self.native.request_redraw();
        }
    }

    /// Where the studio stands, so that `render` can take the same picture.
    pub fn report(&self) -> serde_json::Value {
        let editor = &self.app.editor;
        json!({
            "adapter": editor.gpu_scene.gpu().device().adapter_info().name,
            "camera": editor.camera,
            "time": editor.clock.seconds,
            "frames": self.frames,
            "models": editor.gpu_scene.reports(),
            "drags": self.drags.report(),
        })
    }

    fn is_hidden(&self) -> bool {
        self.occluded || self.size.width.min(self.size.height) == 0
    }

    fn frame(&mut self) -> Result<()> {
        if self.is_hidden() {
            self.wake();
            return Ok(());
        }
        let Some(mut screen) = self.screen.take() else {
            return Ok(());
        };
        let is_waiting = self.compiler.keeps_waiting(&mut self.app.editor);
        let drawn = guarded(|| match is_waiting {
            true => screen.present_notice("Compiling shaders…", self.size.into()),
            false => self.draw(&mut screen),
        });
        let Err(error) = drawn else {
            self.screen = Some(screen);
            self.restarts *= u32::from(is_waiting);
            return Ok(());
        };
        // The document is on the CPU, so all that is lost is a gesture that had not ended.
        self.restarts += 1;
        if self.restarts > MAX_RESTARTS {
            return Err(error);
        }
        let editor = &mut self.app.editor;
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| drop(screen))).ok();
        let screen = self.screen.insert(Screen::open(
            &self.native,
            self.display.clone(),
            &self.options,
        )?);
        editor.gpu_scene = GpuScene::new(&screen.gpu, editor.gpu_scene.options());
        editor.notices.warn(
            "the graphics were restarted, and no work was lost",
            &[error],
        );
        self.app.forget_gpu();
        self.compiler = Compiler::start(&self.app.editor);
        self.native.request_redraw();
        Ok(())
    }

    fn draw(&mut self, screen: &mut Screen) -> Result<()> {
        let (start, mut timer) = (Instant::now(), FrameTimer::start());
        let (gpu, context) = (screen.gpu.clone(), screen.input.egui_ctx().clone());
        timer.in_driver(|| gpu.wait())?;
        let step = self
            .running_since
            .take()
            .map(|since| (start - since).min(LONGEST_STEP));
        self.app.advance(step.unwrap_or_default().as_secs_f64());
        let inputs = self.inputs_for_picture(&context);
        let had_dialog = self.app.dialog.is_some();
        self.app.follow(inputs);
        timer.in_driver(|| gpu.wait())?;
        self.app.editor.sync();

        let limit = gpu.device().limits().max_texture_dimension_2d;
        let size_in_pixels = <[u32; 2]>::from(self.size).map(|side| side.min(limit));
        let mut raw = screen.input.take_egui_input(&self.native);
        if !had_dialog && self.app.dialog.is_some() {
            // The keys that came before a dialog are not for it.
            let is_key =
                |event: &_| matches!(event, egui::Event::Key { .. } | egui::Event::Text(_));
            raw.events.retain(|event| !is_key(event));
        }
        let scale = egui_winit::pixels_per_point(&context, &self.native);
        let corner = egui::Pos2::from(size_in_pixels.map(|side| side as f32 / scale));
        raw.screen_rect = Some(egui::Rect::from_min_max(egui::Pos2::ZERO, corner));
        let mut output = context.run_ui(raw, |root| {
            self.rect = ui::show(root, &mut self.app, screen.picture_id, &self.statistics);
        });
        let freed = screen.update_textures(&mut output.textures_delta);
        (screen.input).handle_platform_output(&self.native, output.platform_output);
        // A slider that is held, or a name that is being typed, is one step of undo.
        if !context.egui_is_using_pointer() && !context.text_edit_focused() {
            self.app.commit();
        }
        self.app.attempt(|app| app.editor.settle_view());

        let mover = self.app.mover();
        // Typing a name is an edit too, but nothing moves.
        let paced = mover.filter(|_| !context.text_edit_focused());
        let quality = self.resolution.quality(paced);
        let is_redrawn = self.draw_picture(screen, quality, &mut timer)?;
        let pixels_per_point = output.pixels_per_point;
        let shapes = context.tessellate(output.shapes, pixels_per_point);
        let descriptor = egui_wgpu::ScreenDescriptor {
            size_in_pixels,
            pixels_per_point,
        };
        if quality != Quality::FULL {
            // So that the title never passes a draft for the real thing.
            self.entitle(quality, screen.picture.done);
        }
        screen.present(&shapes, &descriptor, &mut timer)?;
        screen.free_textures(&freed);
        self.frames += 1;
        if is_redrawn {
            [self.statistics.time, self.statistics.own_time] = timer.read();
            self.resolution.record(paced, self.statistics.time);
            if self.app.is_using_tool() {
                self.drags.record(timer.read());
            }
            self.count(screen, mover.is_none())?;
        }
        self.entitle(quality, screen.picture.done);

        // An edit of this frame may have made a recovery copy due.
        self.app.advance(0.0);
        let of_egui = output
            .viewport_output
            .values()
            .map(|viewport| viewport.repaint_delay);
        // Asked first, or a motion that ends between the two would be missed by both.
        let idle_for = self.app.idle_for();
        let is_stale = self.app.mover() != mover
            || is_redrawn && self.app.statistics
            || screen.picture.is_stale(&self.app);
        let delay = of_egui
            .chain(idle_for)
            .chain(is_stale.then_some(Duration::ZERO))
            .min();
        self.due = delay.and_then(|delay| Instant::now().checked_add(delay));
        if delay == Some(Duration::ZERO) {
            self.running_since = Some(start);
            self.wake();
        }
        Ok(())
    }

    /// The inputs that egui has no use for, measured from the picture's corner.
    fn inputs_for_picture(&mut self, context: &egui::Context) -> Vec<Input> {
        let scale = context.pixels_per_point();
        let corner = DVec2::new(self.rect.min.x.into(), self.rect.min.y.into()) * f64::from(scale);
        let is_menu_open = egui::Popup::is_any_open(context);
        let is_on_picture = |at_px: DVec2| {
            let at = egui::pos2(at_px.x as f32, at_px.y as f32) / scale;
            let is_covered = context
                .layer_id_at(at)
                .is_some_and(|l| l.order != egui::Order::Background);
            self.rect.contains(at) && !is_covered && !is_menu_open
        };
        let is_typing = context.egui_wants_keyboard_input() && self.app.dialog.is_none();
        let mut last_px = self.app.hover_px.map(|at| at + corner);
        let mut inputs = self.inputs.take();
        inputs.retain_mut(|input| match input {
            Input::Press(_, pen, _) | Input::Move(pen) => {
                let at_px = *last_px.insert(pen.position_px);
                pen.position_px -= corner;
                matches!(input, Input::Move(_)) || is_on_picture(at_px)
            }
            Input::Zoom(_) => last_px.is_none_or(is_on_picture),
            Input::Key(..) => !is_typing && !is_menu_open,
            _ => true,
        });
        inputs
    }

    /// Only a failure of the device is an error here: any other is shown in the window.
    fn draw_picture(
        &mut self,
        screen: &mut Screen,
        quality: Quality,
        timer: &mut FrameTimer,
    ) -> Result<bool> {
        let is_profiled = self.app.statistics;
        if is_profiled != self.statistics.is_profiled {
            self.statistics.is_profiled = is_profiled;
            screen.picture.forget();
        }
        let (drawn, mut kernels) = if is_profiled {
            let mut ended = Instant::now();
            let profiled = screen.gpu.profile(|| {
                let drawn = screen.picture.update(&mut self.app, quality, timer);
                ended = Instant::now();
                drawn
            })?;
            timer.add_driver(ended.elapsed());
            profiled
        } else {
            (
                screen.picture.update(&mut self.app, quality, timer),
                Vec::new(),
            )
        };
        let is_redrawn = match drawn {
            Err(error @ Error::Gpu(_)) => return Err(error),
            drawn => drawn
                .inspect_err(|error| self.app.editor.notices.fail(error))
                .unwrap_or(true),
        };
        if is_redrawn {
            screen.show_picture(quality.scale < 1.0);
            kernels.sort_by(|a, b| {
                b.seconds
                    .unwrap_or(0.0)
                    .total_cmp(&a.seconds.unwrap_or(0.0))
            });
            self.statistics.kernels = kernels;
        }
        Ok(is_redrawn)
    }

    /// Reads the figures that cost a wait, but not for every frame of a motion.
    fn count(&mut self, screen: &Screen, is_still: bool) -> Result<()> {
        self.statistics.size = screen.picture.size();
        if is_still || self.counted.is_none_or(|at| at.elapsed() >= TITLE_INTERVAL) {
            let (editor, device) = (&mut self.app.editor, screen.gpu.device());
            self.statistics.triangles = editor.gpu_scene.read_triangle_count()?;
            self.statistics.rate = self.statistics.time.as_secs_f64().recip();
            if self.app.statistics {
                self.statistics.adapter = device.adapter_info().name;
                self.statistics.gpu_bytes = device
                    .generate_allocator_report()
                    .map(|r| r.total_allocated_bytes);
            }
            self.counted = Some(Instant::now());
        }
        Ok(())
    }

    fn entitle(&mut self, quality: Quality, done: f64) {
        let (
            editor,
            ui::Statistics {
                triangles, rate, ..
            },
        ) = (&self.app.editor, &self.statistics);
        let names = editor
            .document
            .objects()
            .iter()
            .take(3)
            .map(|object| &*object.name);
        let name = editor
            .path
            .as_deref()
            .map_or_else(|| Vec::from_iter(names).join(", "), files::name_of);
        let star = editor.document.unsaved().map_or("", |_| "*");
        let mut title = format!("Marume - {name}{star} - {triangles} triangles - {rate:.1} fps");
        if quality != Quality::FULL {
            title += " (draft)";
        } else if done < 1.0 {
            title += &format!(" (draft, {:.0}%)", (100.0 * done).floor());
        }
        let doing = self.app.dialog.as_ref().map(|dialog| dialog.title());
        if let Some(doing) = doing.or(editor.job.as_ref().map(|job| &*job.label)) {
            title = format!("{title} - {doing}");
        }
        if title != self.title {
            self.native.set_title(&title.replace(char::is_control, " "));
            self.title = title;
        }
    }
}
