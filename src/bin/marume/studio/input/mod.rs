//! Mouse, pen, touch and keys as one ordered stream, whatever the platform.

pub mod gamepad;
#[cfg(target_os = "linux")]
pub mod wayland;
#[cfg(target_os = "linux")]
pub mod x11;

use std::path::PathBuf;

use egui::Key;
use marume::glam::DVec2;
use marume::stroke::Sample;
use winit::dpi::PhysicalPosition;
use winit::event::{KeyEvent, MouseButton, MouseScrollDelta, Touch, TouchPhase, WindowEvent};
use winit::keyboard::{self, PhysicalKey};

const ZOOM_PER_LINE: f64 = 1.12;
/// Touch pads scroll by pixels.
const PIXELS_PER_LINE: f64 = 40.0;

/// One thing that the user did. Places are in the window's pixels.
#[derive(Clone, Debug, PartialEq)]
pub enum Input {
    Press(MouseButton, Sample, Held),
    Move(Sample),
    Release(MouseButton),
    /// The pointer left, and hovers over nothing.
    Leave,
    /// The system took the gesture away.
    Abort,
    Zoom(f64),
    Key(Key, Held),
    Drop(PathBuf),
}

/// The modifier keys. `control` is the command key on macOS.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Held {
    pub shift: bool,
    pub control: bool,
}

/// The axis on which a pointer reports its pressure, as it stands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PressureAxis {
    pub number: u32,
    pub range: [f64; 2],
    pub value: f64,
}

/// Turns a window's events into [`Input`]s.
#[derive(Default)]
pub struct Inputs {
    queue: Vec<Input>,
    position_px: DVec2,
    held: Held,
    /// `None` for a mouse, which presses with 1.
    pressure: Option<f64>,
    axis: Option<PressureAxis>,
    /// The one finger or pen that is followed.
    touch: Option<u64>,
    /// Fingers that came down beside it.
    others: Vec<u64>,
    /// The last pointer that showed itself to be a pen.
    pen: Option<u64>,
}

impl Inputs {
    pub fn take(&mut self) -> Vec<Input> {
        std::mem::take(&mut self.queue)
    }

    /// Sets the pressure of the coming events, where it arrives by a channel of its own.
    pub fn set_pressure(&mut self, pressure: Option<f64>) {
        let pressure = pressure.filter(|pressure| pressure.is_finite());
        self.pressure = pressure.map(|pressure| pressure.clamp(0.0, 1.0));
    }

    /// Says which of the coming axis events hold the pressure, if any do.
    #[cfg_attr(not(target_os = "linux"), allow(dead_code))]
    pub fn set_axis(&mut self, axis: Option<PressureAxis>) {
        self.axis = axis;
        self.set_pressure(
            axis.map(|PressureAxis { range, value, .. }| {
                (value - range[0]) / (range[1] - range[0])
            }),
        );
    }

    pub fn push(&mut self, event: &WindowEvent) {
        let input = match *event {
            WindowEvent::ModifiersChanged(keys) => {
                let keys = keys.state();
                self.held = Held {
                    shift: keys.shift_key(),
                    control: keys.control_key() || keys.super_key(),
                };
                return;
            }
            WindowEvent::CursorMoved { position, .. } => self.moved(position),
            WindowEvent::MouseInput { state, button, .. } if state.is_pressed() => {
                Input::Press(button, self.sample(), self.held)
            }
            WindowEvent::MouseInput { button, .. } => Input::Release(button),
            WindowEvent::AxisMotion { axis, value, .. } => {
                let Some(known) = self.axis.filter(|known| known.number == axis) else {
                    return;
                };
                self.set_axis(Some(PressureAxis { value, ..known }));
                // The axes follow the motion that they belong to.
                self.queue.pop_if(|last| matches!(last, Input::Move(_)));
                Input::Move(self.sample())
            }
            WindowEvent::Touch(touch) => return self.touched(touch),
            WindowEvent::CursorLeft { .. } => Input::Leave,
            WindowEvent::MouseWheel { delta, .. } => Input::Zoom(ZOOM_PER_LINE.powf(match delta {
                MouseScrollDelta::LineDelta(_, lines) => f64::from(lines),
                MouseScrollDelta::PixelDelta(pixels) => pixels.y / PIXELS_PER_LINE,
            })),
            WindowEvent::PinchGesture { delta, .. } => Input::Zoom(1.0 + delta),
            WindowEvent::DroppedFile(ref path) => Input::Drop(path.clone()),
            // Keys that were already down when the window gained focus are not meant for it.
            WindowEvent::KeyboardInput {
                ref event,
                is_synthetic: false,
                ..
            } => match pressed_key(event) {
                Some(key) => Input::Key(key, self.held),
                None => return,
            },
            _ => return,
        };
        self.queue.push(input);
    }

    /// Windows gives pens and fingers alike as touches. It gives no force for a pressure of zero, nor
    /// for a finger on most screens, which presses with 1. Only a pen hovers or has had a force.
    fn touched(&mut self, touch: Touch) {
        let hovers = self.touch.is_none()
            && touch.phase == TouchPhase::Moved
            && !self.others.contains(&touch.id);
        if self.touch.is_none() && touch.phase == TouchPhase::Started {
            self.touch = Some(touch.id);
        }
        if !hovers && self.touch != Some(touch.id) {
            match touch.phase {
                TouchPhase::Started => self.others.push(touch.id),
                TouchPhase::Moved => {}
                _ => self.others.retain(|&id| id != touch.id),
            }
            return;
        }
        if hovers || touch.force.is_some() {
            self.pen = Some(touch.id);
        }
        let unforced = (self.pen == Some(touch.id)).then_some(0.0);
        self.set_pressure(touch.force.map(|force| force.normalized()).or(unforced));
        let moved = self.moved(touch.location);
        self.queue.push(match touch.phase {
            TouchPhase::Started => Input::Press(MouseButton::Left, self.sample(), self.held),
            TouchPhase::Moved => moved,
            TouchPhase::Ended => Input::Release(MouseButton::Left),
            TouchPhase::Cancelled => Input::Abort,
        });
        if hovers || matches!(touch.phase, TouchPhase::Ended | TouchPhase::Cancelled) {
            (self.touch, self.pressure) = (None, None);
        }
    }

    fn moved(&mut self, to: PhysicalPosition<f64>) -> Input {
        self.position_px = DVec2::new(to.x, to.y);
        Input::Move(self.sample())
    }

    fn sample(&self) -> Sample {
        Sample::new(self.position_px, self.pressure.unwrap_or(1.0))
    }
}

/// The key by its letter or, on a layout of other letters, by its place.
fn pressed_key(event: &KeyEvent) -> Option<Key> {
    let by_letter = match &event.logical_key {
        keyboard::Key::Character(letter) => Key::from_name(letter),
        keyboard::Key::Named(name) => Key::from_name(&format!("{name:?}")),
        _ => None,
    };
    let by_place = || match event.physical_key {
        PhysicalKey::Code(code) => Key::from_name(format!("{code:?}").trim_start_matches("Key")),
        PhysicalKey::Unidentified(_) => None,
    };
    let key = by_letter.or_else(by_place)?;
    let repeats = matches!(key, Key::Z | Key::OpenBracket | Key::CloseBracket);
    (event.state.is_pressed() && (repeats || !event.repeat)).then_some(key)
}
