//! What the mouse and the keys mean.

use marume::camera::Camera;
use marume::glam::DVec2;
use winit::event::{KeyEvent, MouseButton, MouseScrollDelta, WindowEvent};
use winit::keyboard::{Key, NamedKey};

pub const HELP: &str = "\
Drag to orbit, drag with Shift or another button to pan, scroll to zoom.
L lattice, O outlines, W wireframe, A anti-aliasing, Space pause, F frame, Esc quit.";

/// A drag over the window's height turns the model this many radians.
const TURN_PER_HEIGHT: f64 = 4.0;
const ZOOM_PER_LINE: f64 = 1.12;
/// Touch pads scroll by pixels.
const PIXELS_PER_LINE: f64 = 40.0;

pub enum Command {
    Lattice,
    Outlines,
    Wireframe,
    Antialias,
    Pause,
    Frame,
    Quit,
}

pub fn command(key: &KeyEvent) -> Option<Command> {
    if !key.state.is_pressed() || key.repeat {
        return None;
    }
    match &key.logical_key {
        Key::Named(NamedKey::Space) => Some(Command::Pause),
        Key::Named(NamedKey::Escape) => Some(Command::Quit),
        Key::Character(letter) => match letter.to_lowercase().as_str() {
            "l" => Some(Command::Lattice),
            "o" => Some(Command::Outlines),
            "w" => Some(Command::Wireframe),
            "a" => Some(Command::Antialias),
            "f" => Some(Command::Frame),
            _ => None,
        },
        _ => None,
    }
}

/// The state of the mouse between events.
#[derive(Default)]
pub struct Mouse {
    position_px: Option<DVec2>,
    held: Option<MouseButton>,
    shift: bool,
}

impl Mouse {
    /// Moves the camera if the event is part of a drag or a scroll.
    pub fn steer(&mut self, event: &WindowEvent, camera: &mut Camera) {
        match *event {
            WindowEvent::ModifiersChanged(keys) => self.shift = keys.state().shift_key(),
            WindowEvent::MouseInput { state, button, .. } => {
                self.held = state.is_pressed().then_some(button);
            }
            WindowEvent::Focused(false) => self.held = None,
            WindowEvent::CursorMoved { position, .. } => {
                let now = DVec2::new(position.x, position.y);
                let drag = now - self.position_px.replace(now).unwrap_or(now);
                let turn = drag * TURN_PER_HEIGHT / f64::from(camera.size()[1]);
                match self.held {
                    Some(MouseButton::Left) if !self.shift => camera.orbit(-turn.x, turn.y),
                    Some(_) => camera.pan(drag),
                    None => {}
                }
            }
            WindowEvent::MouseWheel { delta, .. } => {
                let lines = match delta {
                    MouseScrollDelta::LineDelta(_, lines) => f64::from(lines),
                    MouseScrollDelta::PixelDelta(pixels) => pixels.y / PIXELS_PER_LINE,
                };
                camera.zoom(ZOOM_PER_LINE.powf(lines));
            }
            WindowEvent::PinchGesture { delta, .. } => camera.zoom(1.0 + delta),
            _ => {}
        }
    }
}
