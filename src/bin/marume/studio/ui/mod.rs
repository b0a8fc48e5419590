//! The panels around the picture.

mod browser;
mod dialogs;
mod menu;
mod objects;
mod overlays;

use std::sync::Arc;
use std::time::Duration;

use egui::{Align, Button, Color32, Layout, Panel, Rect, Ui, vec2};
use marume::Result;

pub use overlays::Statistics;

use super::app::App;
use super::command::Command;
use super::editor::EditorState;
use super::tools::Canvas;

pub const ACCENT: Color32 = Color32::from_rgb(36, 104, 214);
/// A window smaller than this, in points, is all picture.
const MIN_FOR_PANELS: egui::Vec2 = vec2(600.0, 380.0);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(200);

pub fn context() -> egui::Context {
    let context = egui::Context::default();
    context.set_theme(egui::Theme::Dark);
    context.global_style_mut(|style| {
        // Fades would cost frames that a software adapter can ill afford.
        style.animation_time = 0.0;
        style.visuals.text_cursor.blink = false;
        style.interaction.selectable_labels = false;
        style.spacing.item_spacing = vec2(8.0, 6.0);
        style.spacing.button_padding = vec2(7.0, 3.0);
        style.spacing.slider_width = 92.0;
        let visuals = &mut style.visuals;
        (visuals.panel_fill, visuals.window_fill) =
            (Color32::from_gray(34), Color32::from_gray(40));
        (visuals.selection.bg_fill, visuals.selection.stroke.color) = (ACCENT, Color32::WHITE);
        visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(215);
        visuals.widgets.inactive.fg_stroke.color = Color32::from_gray(230);
        visuals.weak_text_color = Some(Color32::from_white_alpha(150));
    });
    context
}

/// Lays out the whole window, and returns the place of the picture.
pub fn show(ui: &mut Ui, app: &mut App, picture: egui::TextureId, statistics: &Statistics) -> Rect {
    let has_panels = app.panels && ui.max_rect().size().max(MIN_FOR_PANELS) == ui.max_rect().size();
    if has_panels {
        Panel::top("menu").show(ui, |ui| menu::bar(ui, app));
        Panel::bottom("status")
            .exact_size(28.0)
            .show(ui, |ui| status(ui, app));
        let side = |panel: Panel, width| panel.resizable(false).exact_size(width);
        side(Panel::left("tools"), 108.0).show(ui, |ui| scrolling(ui, |ui| tool_bar(ui, app)));
        side(Panel::right("options"), 264.0).show(ui, |ui| scrolling(ui, |ui| options(ui, app)));
        if app.editor.gpu_scene.duration() > 0.0 {
            let timeline = |ui: &mut Ui| app.attempt(|app| timeline(ui, &mut app.editor));
            Panel::bottom("time").exact_size(34.0).show(ui, timeline);
        }
    }
    let rect = egui::emath::GuiRounding::round_to_pixels(
        ui.available_rect_before_wrap(),
        ui.pixels_per_point(),
    );
    let painter = ui.painter_at(rect);
    let whole = Rect::from_min_max(egui::Pos2::ZERO, egui::pos2(1.0, 1.0));
    painter.image(picture, rect, whole, Color32::WHITE);

    let size = rect.size() * ui.pixels_per_point();
    app.editor.pixels_per_point = ui.pixels_per_point().into();
    app.editor
        .camera
        .resize([size.x, size.y].map(|side| side.round() as u32));
    if app.tools[app.tool].is_ready(&app.editor) {
        let is_free = app.mover().is_none() && app.editor.job.is_none() || app.is_using_tool();
        let is_over = app.dialog.is_none() && ui.rect_contains_pointer(rect);
        let canvas = Canvas {
            painter: &painter,
            rect,
            camera: app.editor.camera,
            hover_px: app.hover_px.filter(|_| is_free && is_over),
        };
        // What cannot be shown has been reported once already.
        app.tools[app.tool].paint(&canvas, &mut app.editor).ok();
    }
    overlays::show(ui, app, rect, has_panels, statistics);
    dialogs::show(ui, app);
    rect
}

fn scrolling(ui: &mut Ui, content: impl FnOnce(&mut Ui)) {
    egui::ScrollArea::vertical()
        .auto_shrink(false)
        .show(ui, |ui| {
            ui.add_space(6.0);
            content(ui);
        });
}

fn tool_bar(ui: &mut Ui, app: &mut App) {
    ui.spacing_mut().item_spacing.y = 3.0;
    for index in 0..app.tools.len() {
        let (tool, objects) = (&app.tools[index], app.editor.document.objects());
        let caption = tool.caption();
        let has_work =
            tool.is_ready(&app.editor) || objects.iter().any(|o| o.visible && tool.suits(o));
        let mut name = egui::RichText::new(caption.name);
        if !has_work && app.tool != index {
            name = name.color(Color32::from_gray(125));
        }
        let button = Button::selectable(app.tool == index, name)
            .right_text(egui::RichText::new(caption.key.name()).weak());
        let response = ui.add_sized([ui.available_width(), 28.0], button);
        if response.on_hover_text(caption.hint).clicked() {
            app.attempt(|app| app.run(Command::Tool(index)));
        }
    }
}

fn options(ui: &mut Ui, app: &mut App) {
    if app.editor.job.is_some() {
        ui.disable();
    }
    app.attempt(|app| objects::show(ui, &mut app.editor));
    ui.separator();
    let caption = app.tools[app.tool].caption();
    ui.heading(caption.name);
    if app.tools[app.tool].is_ready(&app.editor) {
        ui.push_id(app.tool, |ui| {
            app.attempt(|app| app.tools[app.tool].panel(ui, &mut app.editor))
        });
    } else if let Some(object) = (app.editor.object().ok()).filter(|o| app.tools[app.tool].suits(o))
    {
        ui.weak(match object.visible {
            true => "The selected object has a transform. Apply that to work on it.",
            false => "The selected object is hidden. Tick it to work on it.",
        });
    } else if app.editor.job.is_none() {
        ui.weak(format!("Select {}.", caption.needs));
    }
}

fn status(ui: &mut Ui, app: &mut App) {
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        if let Some(job) = &app.editor.job {
            ui.request_repaint_after(PROGRESS_INTERVAL);
            if ui
                .add_enabled(!job.is_cancelled(), Button::new("Cancel"))
                .clicked()
            {
                job.cancel();
            }
            let text = format!("{}: {:.0}%", job.label, 100.0 * job.done());
            ui.add(
                egui::ProgressBar::new(job.done() as f32)
                    .desired_width(230.0)
                    .text(text),
            );
        } else {
            ui.scope(|ui| {
                ui.set_max_width(0.4 * ui.available_width());
                ui.add(
                    egui::Label::new(egui::RichText::new(&app.editor.notices.status).weak())
                        .truncate(),
                );
            });
        }
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            ui.add(egui::Label::new(app.tools[app.tool].caption().hint).truncate());
        });
    });
}

fn timeline(ui: &mut Ui, editor: &mut EditorState) -> Result<()> {
    let duration = editor.gpu_scene.duration();
    let rigged = editor
        .mesh()
        .ok()
        .filter(|model| model.motion.rig.clips.len() > 1);
    let row = ui.horizontal_centered(|ui| {
        let play = Button::new(if editor.clock.playing {
            "Pause"
        } else {
            "Play"
        });
        if ui
            .add_sized([56.0, 22.0], play)
            .on_hover_text("Space")
            .clicked()
        {
            editor.clock.toggle(duration);
        }
        let rest = Button::new("Rest pose").selected(!editor.clock.posed);
        if ui
            .add(rest)
            .on_hover_text("The pose that tools work on")
            .clicked()
        {
            editor.clock.rest();
        }
        if let Some(model) = rigged.filter(|_| editor.job.is_none()) {
            let (clips, mut chosen) = (&model.motion.rig.clips, model.motion.clip.unwrap_or(0));
            let name = |k: usize| format!("{k}: {}", clips[k].name);
            let list = egui::ComboBox::from_id_salt("clip").truncate();
            if list
                .show_index(ui, &mut chosen, clips.len(), name)
                .changed()
            {
                let mut model = (*model).clone();
                Arc::make_mut(&mut model.motion).clip = Some(chosen);
                editor.set_model("Choose a clip", model)?;
            }
        }
        let now = editor.clock.seconds;
        let mut seconds = if now > duration { now % duration } else { now };
        ui.spacing_mut().slider_width = (ui.available_width() - 70.0).max(40.0);
        let slider =
            egui::Slider::new(&mut seconds, 0.0..=duration).clamping(egui::SliderClamping::Edits);
        if ui
            .add(slider.fixed_decimals(2).suffix(" s").trailing_fill(true))
            .changed()
        {
            editor.clock.scrub(seconds);
        }
        Ok(())
    });
    row.inner
}
