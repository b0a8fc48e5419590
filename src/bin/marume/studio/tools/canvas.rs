//! Handles, strokes and brushes, drawn over the picture.

use egui::{Color32, Painter, Pos2, Rect, Stroke};
use marume::camera::Camera;
use marume::glam::{DVec2, DVec3};
use marume::mesh::{FaceId, Mesh};

pub const CHOSEN: Color32 = Color32::from_rgb(255, 140, 20);
pub const HOVERED: Color32 = Color32::from_rgb(255, 225, 90);
pub const PLAIN: Color32 = Color32::from_rgb(40, 110, 230);
pub const CUTTING: Color32 = Color32::from_rgb(225, 35, 60);
pub const MARKING: Color32 = Color32::from_rgb(0, 150, 110);
const RIM: Color32 = Color32::from_rgb(20, 22, 30);

pub struct Canvas<'a> {
    pub painter: &'a Painter,
    /// Where the picture lies in the window.
    pub rect: Rect,
    pub camera: Camera,
    /// Where the pointer is, if it is over the picture.
    pub hover_px: Option<DVec2>,
}

impl Canvas<'_> {
    pub fn dot(&self, point: DVec3, radius: f32, color: Color32) {
        if let Some(at) = self.place(point) {
            self.painter
                .circle(at, radius, color, Stroke::new(1.0, RIM));
        }
    }

    /// A dot in the middle of a face.
    pub fn face_dot(&self, mesh: &Mesh, face: FaceId, radius: f32, color: Color32) {
        let corners = mesh.face(face);
        let sum: DVec3 = corners.iter().map(|v| mesh.positions()[v.index()]).sum();
        self.dot(sum / corners.len() as f64, radius, color);
    }

    pub fn line(&self, ends: [DVec3; 2], width: f32, color: Color32) {
        if let [Some(a), Some(b)] = ends.map(|end| self.place(end)) {
            self.painter.line_segment([a, b], Stroke::new(width, color));
        }
    }

    pub fn line_px(&self, ends_px: [DVec2; 2], width: f32, color: Color32) {
        let ends = ends_px.map(|end| self.at(end));
        self.painter.line_segment(ends, Stroke::new(width, color));
    }

    /// A circle of `radius` points that shows on any ground.
    pub fn ring(&self, center_px: DVec2, radius: f64, color: Color32) {
        for stroke in [
            Stroke::new(3.0, RIM.gamma_multiply(0.5)),
            Stroke::new(1.3, color),
        ] {
            (self.painter).circle_stroke(self.at(center_px), radius as f32, stroke);
        }
    }

    fn place(&self, point: DVec3) -> Option<Pos2> {
        // Beside the eye a point is projected so far out that it would upset the tessellator.
        let at_px = self.camera.project(point).filter(|at| at.length() < 1e6)?;
        Some(self.at(at_px))
    }

    fn at(&self, at_px: DVec2) -> Pos2 {
        let at = at_px.as_vec2() / self.painter.pixels_per_point();
        self.rect.min + egui::vec2(at.x, at.y)
    }
}
