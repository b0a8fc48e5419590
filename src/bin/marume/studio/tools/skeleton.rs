//! Drawing a skeleton in a volume, and watching metaballs fill it.

use std::time::{Duration, Instant};

use egui::{Key, Ui};
use marume::convert::{self, BallOptions, VoxelOptions};
use marume::metaball::Metaballs;
use marume::stroke::Sample;
use marume::{Error, Result};

use super::brush::Ink;
use super::canvas::{CHOSEN, MARKING};
use super::{Canvas, Caption, Modes, Tool};
use crate::studio::editor::{EditorState, finish};
use marume::model::Model;
use marume::scene::{Guides, Object};

const MODES: &Modes<bool> = &[
    (
        false,
        "Bone",
        "A line through the middle of the solid, for the first large balls. With none, one is found.",
    ),
    (
        true,
        "Detail",
        "Drag from a point of the surface to mark a sphere that is fitted more closely.",
    ),
];
/// Points of a bone are at least this many points of the screen apart.
const STEP: f64 = 6.0;
const SHOW_INTERVAL: Duration = Duration::from_millis(80);
/// That of every fit.
const THRESHOLD: f64 = 0.5;
const LABEL: &str = "Fill with balls";

pub struct Skeleton {
    marks_detail: bool,
    balls: usize,
    ink: Ink,
}

impl Default for Skeleton {
    fn default() -> Self {
        Self {
            marks_detail: false,
            balls: 300,
            ink: Ink::default(),
        }
    }
}

pub fn budget(ui: &mut Ui, balls: &mut usize) {
    let slider = egui::Slider::new(balls, 10..=BallOptions::MAX_BALLS).logarithmic(true);
    ui.add(slider.text("Balls"))
        .on_hover_text("The most that are used");
}

/// Fits metaballs to the selected object. They appear as they are placed, inside a volume made translucent.
pub fn fill(editor: &mut EditorState, most_balls: usize, sampling: VoxelOptions) -> Result<()> {
    let source = editor.object()?.clone();
    let is_volume = matches!(source.model(), Model::Volume(_));
    editor.change(LABEL, |source| {
        (source.visible, source.display.translucent) = (is_volume, is_volume)
    })?;
    let mut empty = Metaballs::new(THRESHOLD, Vec::new())?;
    empty.set_unit(source.model().unit());
    editor.document.add(
        LABEL,
        Object::new(format!("{} metaballs", source.name), empty),
    );
    editor.start(LABEL, move |worker| {
        let (gpu, mut options) = (worker.gpu.get()?, BallOptions::default());
        options.most_balls = most_balls;
        source.guides.add_to(&mut options);
        let voxels = (source.world_model()?).to_voxels(
            worker.gpu,
            &sampling,
            worker.watch.part(0.0..0.05),
        )?;
        let mut shown = None::<Instant>;
        let fit = convert::voxels_to_balls_stepwise(
            &gpu,
            &voxels,
            &options,
            &mut |balls| {
                if shown.is_none_or(|at| at.elapsed() > SHOW_INTERVAL) {
                    shown = Some(Instant::now());
                    let model = Metaballs::new(THRESHOLD, balls.to_vec());
                    worker.show(finish(move |editor| editor.set_model(LABEL, model?)));
                }
            },
            worker.watch.part(0.05..1.0),
        )?;
        Ok(finish(move |editor| {
            let mut source = source;
            source.visible = false;
            editor.document.replace(LABEL, source);
            let count = fit.model.balls().len();
            editor.notices.say(format!(
                "Fitted {count} balls, within {:.2}% of the diagonal.",
                fit.max
            ));
            editor.set_model(LABEL, fit.model)
        }))
    })
}

impl Tool for Skeleton {
    fn caption(&self) -> Caption {
        Caption {
            name: "Skeleton",
            key: Key::K,
            hint: "Draw along the trunk and each limb of a volume, then press Enter to fill it with metaballs.",
            needs: "a volume; Convert makes one",
        }
    }

    fn suits(&self, object: &Object) -> bool {
        matches!(object.model(), Model::Volume(_))
    }

    fn panel(&mut self, ui: &mut Ui, editor: &mut EditorState) -> Result<()> {
        super::modes(ui, &mut self.marks_detail, MODES);
        budget(ui, &mut self.balls);
        let clear = egui::Button::new("Clear the skeleton").shortcut_text("Delete");
        if ui
            .add_enabled(editor.object()?.guides != Guides::default(), clear)
            .clicked()
        {
            self.key(editor, Key::Delete)?;
        }
        match super::action(ui, LABEL) {
            true => self.key(editor, Key::Enter),
            false => Ok(()),
        }
    }

    fn press(&mut self, editor: &mut EditorState, pen: Sample) -> Result<bool> {
        let is_on_solid = editor.pick_selected(pen.position_px)?.is_some();
        self.ink.extend(&[pen][..usize::from(is_on_solid)]);
        Ok(is_on_solid)
    }

    fn drag(&mut self, _: &mut EditorState, trail: &[Sample]) -> Result<()> {
        self.ink.extend(trail);
        Ok(())
    }

    fn release(&mut self, editor: &mut EditorState) -> Result<()> {
        let (Some(stroke), Model::Volume(volume)) =
            (self.ink.take(editor), editor.object()?.world_model()?)
        else {
            return Ok(());
        };
        let (camera, missed) = (editor.camera, || {
            Error::Invalid("the stroke misses the solid".into())
        });
        let mut pixels = Vec::from_iter(stroke.points.iter().map(|pen| pen.position_px));
        if self.marks_detail {
            let center = editor.pick_selected(pixels[0])?.ok_or_else(missed)?;
            let radius = center.distance(super::beside(&camera, center, pixels[pixels.len() - 1]));
            return editor.change("Mark a detail", |object| {
                object.guides.strict.push((center, radius))
            });
        }
        pixels.dedup_by(|next, kept| next.distance(*kept) < STEP * editor.pixels_per_point);
        let inside = pixels
            .iter()
            .filter_map(|&at| convert::mid_depth(&volume, camera.eye(), camera.ray(at)));
        let bone = Some(Vec::from_iter(inside))
            .filter(|bone| !bone.is_empty())
            .ok_or_else(missed)?;
        editor.change("Draw a bone", |object| {
            object.guides.skeleton.push(bone);
            object.display.translucent = true;
        })
    }

    fn key(&mut self, editor: &mut EditorState, key: Key) -> Result<()> {
        super::mode_by_key(key, &mut self.marks_detail, MODES);
        match key {
            Key::OpenBracket => self.balls = (self.balls / 2).max(10),
            Key::CloseBracket => self.balls = (self.balls * 2).min(BallOptions::MAX_BALLS),
            Key::Enter => fill(editor, self.balls, VoxelOptions::default())?,
            Key::Delete | Key::Backspace => editor.change("Clear the skeleton", |object| {
                object.guides = Guides::default()
            })?,
            _ => {}
        }
        Ok(())
    }

    fn paint(&mut self, canvas: &Canvas<'_>, editor: &mut EditorState) -> Result<()> {
        let Guides {
            skeleton, strict, ..
        } = &editor.object()?.guides;
        for bone in skeleton {
            bone.windows(2)
                .for_each(|pair| canvas.line([pair[0], pair[1]], 3.0, CHOSEN));
            (bone.first().into_iter().chain(bone.last()))
                .for_each(|&end| canvas.dot(end, 4.0, CHOSEN));
        }
        for &(center, radius) in strict {
            if let Some(at_px) = editor.camera.project(center) {
                canvas.ring(
                    at_px,
                    (radius / super::point_length(editor, center)).min(1e4),
                    MARKING,
                );
            }
        }
        self.ink.paint(
            canvas,
            3.0,
            [CHOSEN, MARKING][usize::from(self.marks_detail)],
        );
        Ok(())
    }

    fn reset(&mut self) {
        self.ink = Ink::default();
    }
}
