//! What the pen leaves: a line of ink, or evenly spaced dabs of a round brush.

use egui::{Color32, Key, Ui};
use marume::stroke::{Sample, Stroke};

use super::Canvas;
use crate::studio::editor::EditorState;

const RADII: std::ops::RangeInclusive<f64> = 3.0..=200.0;
/// The lightest touch still makes a dab of this share of the radius.
const MIN_SIZE: f64 = 0.25;
/// A frame that is late skips dabs rather than fall further behind.
const MAX_DABS: usize = 12;

/// The samples of a stroke that is being drawn.
#[derive(Default)]
pub struct Ink(Vec<Sample>);

impl Ink {
    pub fn extend(&mut self, trail: &[Sample]) {
        for &pen in trail {
            let is_new = (self.0.last()).is_none_or(|last| last.position_px != pen.position_px);
            if is_new && self.0.len() < Stroke::MAX_POINTS {
                self.0.push(pen);
            }
        }
    }

    /// The stroke, unless it is a mere click. One that ends where it began is closed.
    pub fn take(&mut self, editor: &EditorState) -> Option<Stroke> {
        let points = std::mem::take(&mut self.0);
        let (first, last) = (points.first()?.position_px, points.last()?.position_px);
        let reach = points
            .iter()
            .map(|p| p.position_px.distance(first))
            .fold(0.0, f64::max);
        let gap = 2.0 * super::REACH * editor.pixels_per_point;
        let mut stroke = Stroke::new(editor.camera, points);
        stroke.closed = reach > 2.0 * gap && first.distance(last) < gap;
        (reach > super::SLACK * editor.pixels_per_point).then_some(stroke)
    }

    /// `width` is in points, at full pressure.
    pub fn paint(&self, canvas: &Canvas<'_>, width: f64, color: Color32) {
        for pair in self.0.windows(2) {
            let width = (width * pair[1].pressure).max(1.0) as f32;
            canvas.line_px([pair[0].position_px, pair[1].position_px], width, color);
        }
    }
}

/// A brush whose size is fixed on the screen, so that it suits a model of any size.
pub struct Brush {
    /// In points, at full pressure.
    pub radius: f64,
    last: Option<Sample>,
}

impl Brush {
    pub fn new(radius: f64) -> Self {
        Self { radius, last: None }
    }

    /// The radius under a pen, in points.
    pub fn radius_at(&self, pen: Sample) -> f64 {
        self.radius * (MIN_SIZE + (1.0 - MIN_SIZE) * pen.pressure)
    }

    /// The dabs along a trail, `spacing` radii apart. The first of a stroke is where it starts.
    pub fn dabs(&mut self, editor: &EditorState, trail: &[Sample], spacing: f64) -> Vec<Sample> {
        let mut dabs = Vec::new();
        for &pen in trail {
            let step = spacing * self.radius_at(pen) * editor.pixels_per_point;
            let mut last = *self.last.get_or_insert_with(|| {
                dabs.push(pen);
                pen
            });
            while last.position_px.distance(pen.position_px) >= step {
                let share = step / last.position_px.distance(pen.position_px);
                let pressure = last.pressure + (pen.pressure - last.pressure) * share;
                last = Sample::new(last.position_px.lerp(pen.position_px, share), pressure);
                dabs.push(last);
            }
            self.last = Some(last);
        }
        let every = dabs.len().div_ceil(MAX_DABS).max(1);
        dabs.into_iter().step_by(every).collect()
    }

    pub fn lift(&mut self) {
        self.last = None;
    }

    pub fn slider(&mut self, ui: &mut Ui) {
        let slider = egui::Slider::new(&mut self.radius, RADII).logarithmic(true);
        ui.add(slider.fixed_decimals(0).text("Size"))
            .on_hover_text("Keys [ and ]");
    }

    pub fn key(&mut self, key: Key) {
        let factor = match key {
            Key::OpenBracket => 0.8,
            Key::CloseBracket => 1.25,
            _ => 1.0,
        };
        self.radius = (self.radius * factor).clamp(*RADII.start(), *RADII.end());
    }

    pub fn paint(&self, canvas: &Canvas<'_>) {
        if let Some(at) = canvas.hover_px {
            canvas.ring(at, self.radius, Color32::WHITE);
        }
    }
}
