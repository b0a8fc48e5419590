//! The tools, a file each, and what they have in common.

mod balls;
mod brush;
pub(super) mod cage;
mod canvas;
mod clay;
mod convert;
mod cut;
mod design;
mod feature;
mod fit;
mod lattice;
mod piece;
mod section;
mod skeleton;
mod smooth;
mod view;

use egui::{Key, Ui};
use marume::Result;
use marume::camera::Camera;
use marume::deform::Transform;
use marume::glam::{DVec2, DVec3};
use marume::stroke::Sample;

pub use canvas::Canvas;

use super::editor::EditorState;
use marume::scene::Object;

/// How near the pen must be to a handle, in points.
const REACH: f64 = 9.0;
/// A press that stays within this many points is a click, and moves nothing.
const SLACK: f64 = 2.5;
const DIGITS: [Key; 5] = [Key::Num1, Key::Num2, Key::Num3, Key::Num4, Key::Num5];

pub struct Caption {
    pub name: &'static str,
    pub key: Key,
    pub hint: &'static str,
    /// What must be selected, such as "a mesh".
    pub needs: &'static str,
}

/// The methods that take the editor are called only while [`Self::is_ready`]. If one fails, the edit
/// under way is taken back.
pub trait Tool {
    fn caption(&self) -> Caption;

    fn suits(&self, object: &Object) -> bool;

    /// Tools work in the model's own coordinates, so its transform must be applied first.
    fn is_ready(&self, editor: &EditorState) -> bool {
        editor.object().is_ok_and(|object| {
            object.visible && object.transform == Transform::IDENTITY && self.suits(object)
        })
    }

    fn shows_lattice(&self) -> bool {
        false
    }

    /// Its options and actions.
    fn panel(&mut self, ui: &mut Ui, editor: &mut EditorState) -> Result<()>;

    /// The pen came down. Unless the tool takes it, the drag turns the camera.
    fn press(&mut self, _: &mut EditorState, _: Sample) -> Result<bool> {
        Ok(false)
    }

    /// The pen passed these samples, of which there is at least one.
    fn drag(&mut self, _: &mut EditorState, _: &[Sample]) -> Result<()> {
        Ok(())
    }

    fn release(&mut self, _: &mut EditorState) -> Result<()> {
        Ok(())
    }

    /// A key that is no command. Digits pick a mode, and Enter does the tool's main action.
    fn key(&mut self, _: &mut EditorState, _: Key) -> Result<()> {
        Ok(())
    }

    /// Draws its handles over the picture.
    fn paint(&mut self, _: &Canvas<'_>, _: &mut EditorState) -> Result<()> {
        Ok(())
    }

    /// Forgets the gesture under way, and whatever it holds on the GPU. Its options stay.
    fn reset(&mut self) {}
}

/// In the order of the tool bar. The first only looks.
pub fn all() -> Vec<Box<dyn Tool>> {
    vec![
        Box::new(view::View),
        Box::<feature::Feature>::default(),
        Box::<cut::Cut>::default(),
        Box::<piece::Piece>::default(),
        Box::<smooth::Smooth>::default(),
        Box::<fit::Fit>::default(),
        Box::<lattice::Edit>::default(),
        Box::<cage::Bend>::default(),
        Box::<design::Design>::default(),
        Box::<balls::Balls>::default(),
        Box::<clay::Clay>::default(),
        Box::<section::Section>::default(),
        Box::<skeleton::Skeleton>::default(),
        Box::<convert::Convert>::default(),
    ]
}

/// A tool's modes: value, name and explanation.
type Modes<T> = [(T, &'static str, &'static str)];

/// A row of modes, and what the chosen one does.
fn modes<T: Copy + PartialEq>(ui: &mut Ui, mode: &mut T, modes: &Modes<T>) {
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        for (digit, &(value, name, _)) in (1..).zip(modes) {
            let button = egui::Button::new(name).selected(*mode == value);
            if ui
                .add(button)
                .on_hover_text(format!("Key {digit}"))
                .clicked()
            {
                *mode = value;
            }
        }
    });
    let chosen = modes.iter().find(|row| row.0 == *mode);
    ui.weak(chosen.map_or("", |row| row.2));
}

fn mode_by_key<T: Copy>(key: Key, mode: &mut T, modes: &Modes<T>) {
    if let Some((_, row)) = DIGITS.iter().zip(modes).find(|(digit, _)| **digit == key) {
        *mode = row.0;
    }
}

/// The button of the action that Enter does too.
fn action(ui: &mut Ui, name: &str) -> bool {
    let button = egui::Button::new(name).shortcut_text("Enter");
    let size = [ui.available_width(), 26.0];
    ui.add_sized(size, button.fill(super::ui::ACCENT)).clicked()
}

/// A point that the pen drags in the plane that faces the camera.
#[derive(Clone, Copy)]
struct Grab {
    anchor: DVec3,
    from_px: DVec2,
    has_moved: bool,
}

impl Grab {
    fn new(anchor: DVec3, pen: Sample) -> Self {
        Self {
            anchor,
            from_px: pen.position_px,
            has_moved: false,
        }
    }

    /// How far the pen is from where it came down, once that is more than a click.
    fn drag_px(&mut self, editor: &EditorState, trail: &[Sample]) -> Option<DVec2> {
        let drag = trail.last()?.position_px - self.from_px;
        self.has_moved |= drag.length() > SLACK * editor.pixels_per_point;
        self.has_moved.then_some(drag)
    }

    /// The same in the world.
    fn shift(&mut self, editor: &EditorState, trail: &[Sample]) -> Option<DVec3> {
        let to_px = self.from_px + self.drag_px(editor, trail)?;
        Some(
            beside(&editor.camera, self.anchor, to_px)
                - beside(&editor.camera, self.anchor, self.from_px),
        )
    }
}

/// The point under a pixel that is as deep as `point`.
fn beside(camera: &Camera, point: DVec3, at_px: DVec2) -> DVec3 {
    let (ahead, ray) = (camera.target() - camera.eye(), camera.ray(at_px));
    camera.eye() + ray * (point - camera.eye()).dot(ahead) / ray.dot(ahead)
}

/// How long a point of the screen is at the depth of `point`.
fn point_length(editor: &EditorState, point: DVec3) -> f64 {
    let at = |px| beside(&editor.camera, point, px);
    at(DVec2::ZERO).distance(at(DVec2::X)) * editor.pixels_per_point
}

/// The handle that the pen is on: of those within reach, the nearest, or if two overlap the front one.
fn handle_at<T>(
    editor: &EditorState,
    at_px: DVec2,
    handles: impl IntoIterator<Item = (T, DVec3)>,
) -> Option<(T, DVec3)> {
    let (camera, reach) = (&editor.camera, REACH * editor.pixels_per_point);
    let near = handles.into_iter().filter_map(|(handle, point)| {
        let off = camera.project(point)?.distance(at_px);
        let rank = ((2.0 * off / reach).floor(), point.distance(camera.eye()));
        (off < reach).then_some((rank, handle, point))
    });
    let best = near.min_by(|a, b| a.0.0.total_cmp(&b.0.0).then(a.0.1.total_cmp(&b.0.1)));
    best.map(|(_, handle, point)| (handle, point))
}
