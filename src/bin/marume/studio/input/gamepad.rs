//! What a gamepad's sticks and buttons mean.

use std::collections::BTreeMap;

use gilrs::{Axis, Button, EventType};
use marume::glam::DVec2;

use crate::studio::command::Command;

/// A stick or trigger that is moved by less than this share of its travel is at rest.
const DEAD_ZONE: f64 = 0.18;

/// What one gamepad did.
#[derive(Clone, Copy, Debug)]
pub enum Event {
    Axis(Axis, f32),
    /// How far a button or trigger is down.
    Travel(Button, f32),
    Press(Button),
    Unplugged,
}

/// How fast each thing is being moved, from -1 to 1. On the sticks up is positive.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rates {
    pub orbit: DVec2,
    pub pan: DVec2,
    pub zoom: f64,
    pub scrub: f64,
}

#[derive(Default)]
struct Pad {
    sticks: [DVec2; 2],
    triggers: [f64; 2],
    arrows: [f64; 2],
}

/// Every gamepad that has been heard from.
#[derive(Default)]
pub struct Gamepads(BTreeMap<usize, Pad>);

impl Gamepads {
    pub fn follow(&mut self, id: usize, event: Event) -> Option<Command> {
        let pad = self.0.entry(id).or_default();
        let (slot, value) = match event {
            Event::Axis(Axis::LeftStickX, value) => (&mut pad.sticks[0].x, value),
            Event::Axis(Axis::LeftStickY, value) => (&mut pad.sticks[0].y, value),
            Event::Axis(Axis::RightStickX, value) => (&mut pad.sticks[1].x, value),
            Event::Axis(Axis::RightStickY, value) => (&mut pad.sticks[1].y, value),
            Event::Travel(Button::LeftTrigger2, value) => (&mut pad.triggers[0], value),
            Event::Travel(Button::RightTrigger2, value) => (&mut pad.triggers[1], value),
            Event::Travel(Button::DPadLeft, value) => (&mut pad.arrows[0], value),
            Event::Travel(Button::DPadRight, value) => (&mut pad.arrows[1], value),
            Event::Press(Button::LeftTrigger) => return Some(Command::NextTool(-1)),
            Event::Press(Button::RightTrigger) => return Some(Command::NextTool(1)),
            Event::Press(Button::South) => return Some(Command::Play),
            Event::Press(Button::North) => return Some(Command::Frame),
            Event::Unplugged => {
                self.0.remove(&id);
                return None;
            }
            _ => return None,
        };
        *slot = if value.is_finite() { value.into() } else { 0.0 };
        None
    }

    pub fn rates(&self) -> Rates {
        // A round dead zone keeps diagonals, and the square leaves room for fine moves.
        let past = |travel: f64| {
            ((travel.min(1.0) - DEAD_ZONE) / (1.0 - DEAD_ZONE))
                .max(0.0)
                .powi(2)
        };
        let stick = |at: DVec2| at.normalize_or_zero() * past(at.length());
        self.0.values().fold(Rates::default(), |sum, pad| Rates {
            orbit: sum.orbit + stick(pad.sticks[0]),
            pan: sum.pan + stick(pad.sticks[1]),
            zoom: sum.zoom + past(pad.triggers[1]) - past(pad.triggers[0]),
            scrub: sum.scrub + past(pad.arrows[1]) - past(pad.arrows[0]),
        })
    }
}

/// Sends the events of all gamepads, those plugged in later too, from a thread, until `send` fails.
/// A system that offers none, or no way to look for them, sends nothing.
pub fn listen(send: impl Fn(usize, Event) -> bool + Send + 'static) {
    std::thread::spawn(move || {
        let builder = gilrs::GilrsBuilder::new().with_force_feedback(false);
        let Ok(mut gilrs) = builder.build() else {
            return;
        };
        loop {
            let Some(gilrs::Event { id, event, .. }) = gilrs.next_event_blocking(None) else {
                // Where waiting is not possible, this must not spin.
                std::thread::sleep(std::time::Duration::from_millis(8));
                continue;
            };
            let event = match event {
                EventType::AxisChanged(axis, value, _) => Event::Axis(axis, value),
                EventType::ButtonChanged(button, value, _) => Event::Travel(button, value),
                EventType::ButtonPressed(button, _) => Event::Press(button),
                EventType::Disconnected => Event::Unplugged,
                _ => continue,
            };
            if !send(id.into(), event) {
                return;
            }
        }
    });
}
