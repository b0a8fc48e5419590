//! What floats over the picture: the first screen's offer, errors and statistics.

use std::time::Duration;

use egui::{Align2, Area, Button, Color32, Frame, Grid, Rect, RichText, Ui};
use marume::gpu::KernelTime;

use crate::studio::app::App;
use crate::studio::command::Command;
use crate::studio::samples::SAMPLES;

const MARGIN: f32 = 12.0;
const MAX_KERNELS: usize = 10;

/// What the last picture of the scene took.
#[derive(Default)]
pub struct Statistics {
    pub adapter: String,
    pub time: Duration,
    /// The part of that which was spent outside the driver.
    pub own_time: Duration,
    /// Frames a second, as of the last count.
    pub rate: f64,
    pub size: [u32; 2],
    pub triangles: u64,
    pub gpu_bytes: Option<u64>,
    pub is_profiled: bool,
    /// The slowest first.
    pub kernels: Vec<KernelTime>,
}

pub fn show(ui: &Ui, app: &mut App, picture: Rect, has_panels: bool, statistics: &Statistics) {
    let card = |name: &str, corner: Align2, content: &mut dyn FnMut(&mut Ui)| {
        let at = corner.pos_in_rect(&picture.shrink(MARGIN));
        let area = Area::new(ui.scope_id().with(name))
            .pivot(corner)
            .fixed_pos(at)
            .fade_in(false);
        area.show(ui.ctx(), |ui| {
            Frame::popup(ui.style())
                .inner_margin(10.0)
                .show(ui, content)
        });
    };
    if has_panels && (app.welcome || app.editor.document.objects().is_empty()) {
        card("welcome", Align2::LEFT_TOP, &mut |ui| welcome(ui, app));
    }
    if app.statistics {
        card("statistics", Align2::RIGHT_TOP, &mut |ui| {
            statistics.show(ui)
        });
    }
    if !app.editor.notices.troubles.is_empty() {
        card("troubles", Align2::CENTER_BOTTOM, &mut |ui| {
            ui.set_width((picture.width() - 4.0 * MARGIN).clamp(80.0, 560.0));
            for (is_error, text) in &app.editor.notices.troubles {
                let color = [
                    Color32::from_rgb(255, 205, 110),
                    Color32::from_rgb(255, 140, 130),
                ];
                ui.colored_label(color[usize::from(*is_error)], text);
            }
            if ui
                .add(Button::new("Dismiss").shortcut_text("Esc"))
                .clicked()
            {
                app.editor.notices.dismiss();
            }
        });
    }
}

fn welcome(ui: &mut Ui, app: &mut App) {
    const WIDTH: f32 = 236.0;
    ui.set_width(WIDTH);
    ui.heading("Marume");
    ui.label("From a scan to a smooth model of a few kilobytes: open it, Stroke, Fit, publish.");
    let open = Button::new("Open a file…").fill(super::ACCENT);
    let mut chosen = ui
        .add_sized([WIDTH, 28.0], open)
        .clicked()
        .then_some(Command::Open);
    ui.weak("Or drop one here, or try a sample:");
    ui.spacing_mut().item_spacing.y = 2.0;
    for (sample, name, kind) in SAMPLES {
        let button = Button::new(name).right_text(RichText::new(kind).weak());
        if ui.add_sized([WIDTH, 22.0], button).clicked() {
            chosen = Some(Command::Add(sample));
        }
    }
    ui.add_space(4.0);
    if app.welcome && ui.button("Close").clicked() {
        app.welcome = false;
    }
    chosen
        .into_iter()
        .for_each(|command| app.attempt(|app| app.run(command)));
}

impl Statistics {
    fn show(&self, ui: &mut Ui) {
        let milliseconds = |seconds: f64| format!("{:.2} ms", 1e3 * seconds);
        let megabytes = |bytes: u64| format!("{:.0} MB", bytes as f64 / 1e6);
        ui.weak(&self.adapter);
        if self.kernels.is_empty() {
            ui.weak("The last picture needed no kernel.");
        }
        Grid::new("figures")
            .spacing([16.0, 1.0])
            .min_row_height(14.0)
            .show(ui, |ui| {
                let mut row = |name: RichText, value: String| {
                    ui.label(name);
                    ui.monospace(format!("{value:>11}"));
                    ui.end_row();
                };
                row("Frame".into(), milliseconds(self.time.as_secs_f64()));
                row(
                    "Of that, outside the driver".into(),
                    milliseconds(self.own_time.as_secs_f64()),
                );
                row(
                    "Picture".into(),
                    format!("{}x{}", self.size[0], self.size[1]),
                );
                row("Triangles".into(), self.triangles.to_string());
                row(
                    "GPU memory".into(),
                    self.gpu_bytes.map_or("not told".into(), megabytes),
                );
                let all = self
                    .kernels
                    .iter()
                    .map(|kernel| kernel.seconds)
                    .sum::<Option<f64>>();
                let time = |seconds: Option<f64>| {
                    seconds.map_or("no timer".into(), |s| milliseconds(s.abs()))
                };
                row("Kernels".into(), time(all));
                for kernel in self.kernels.iter().take(MAX_KERNELS) {
                    row(
                        RichText::new(format!("  {}", kernel.name)).weak(),
                        time(kernel.seconds),
                    );
                }
            });
    }
}
