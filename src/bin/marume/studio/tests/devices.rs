//! Pens and gamepads by injected events, slow adapters and lost ones.

use gilrs::{Axis, Button};
use winit::dpi::PhysicalPosition;
#[cfg(target_os = "linux")]
use winit::event::ElementState;
use winit::event::{DeviceId, Force, Touch, TouchPhase, WindowEvent};

use super::*;
use crate::studio::input::Inputs;
use crate::studio::input::gamepad::Event;
use crate::studio::resolution::{DynamicResolution, Mover};

const LEFT: MouseButton = MouseButton::Left;

fn pen(x: f64, pressure: f64) -> Sample {
    Sample::new(DVec2::new(x, 7.0), pressure)
}

fn moved(x: f64) -> WindowEvent {
    let (device_id, position) = (DeviceId::dummy(), PhysicalPosition::new(x, 7.0));
    WindowEvent::CursorMoved {
        device_id,
        position,
    }
}

#[cfg(target_os = "linux")]
fn button(state: ElementState) -> WindowEvent {
    WindowEvent::MouseInput {
        device_id: DeviceId::dummy(),
        state,
        button: LEFT,
    }
}

fn follow(inputs: &mut Inputs, events: &[WindowEvent]) -> Vec<Input> {
    events.iter().for_each(|event| inputs.push(event));
    inputs.take()
}

fn touch(id: u64, phase: TouchPhase, x: f64, force: Option<f64>) -> WindowEvent {
    WindowEvent::Touch(Touch {
        device_id: DeviceId::dummy(),
        phase,
        location: PhysicalPosition::new(x, 7.0),
        force: force.map(Force::Normalized),
        id,
    })
}

#[test]
fn a_pen_on_windows_hovers_and_presses_with_zero_where_a_finger_presses_with_one() {
    use TouchPhase::{Ended, Moved, Started};
    let press = |x, pressure| Input::Press(LEFT, pen(x, pressure), Held::default());
    let hover = |x| Some(Input::Move(pen(x, 0.0)));
    let rows = [
        (touch(2, Moved, 1.0, None), hover(1.0)),
        (touch(2, Started, 2.0, None), Some(press(2.0, 0.0))),
        (
            touch(2, Moved, 3.0, Some(0.5)),
            Some(Input::Move(pen(3.0, 0.5))),
        ),
        (touch(7, Started, 50.0, None), None),
        (touch(2, Moved, 4.0, None), hover(4.0)),
        (touch(2, Ended, 4.0, None), Some(Input::Release(LEFT))),
        // A palm that stays down is no pen.
        (touch(7, Moved, 51.0, None), None),
        (touch(2, Moved, 5.0, None), hover(5.0)),
        (touch(7, Ended, 51.0, None), None),
        (moved(6.0), Some(Input::Move(pen(6.0, 1.0)))),
        (touch(8, Started, 7.0, None), Some(press(7.0, 1.0))),
        (touch(8, Moved, 8.0, None), Some(Input::Move(pen(8.0, 1.0)))),
    ];
    let mut inputs = Inputs::default();
    for (event, expected) in rows {
        inputs.push(&event);
        assert_eq!(inputs.take(), Vec::from_iter(expected), "{event:?}");
    }
}

#[test]
fn a_touch_carries_its_force_and_a_palm_is_ignored() {
    let events = [
        touch(4, TouchPhase::Started, 1.0, Some(0.25)),
        touch(9, TouchPhase::Started, 50.0, None),
        touch(4, TouchPhase::Moved, 2.0, Some(0.75)),
        touch(9, TouchPhase::Ended, 50.0, None),
        touch(4, TouchPhase::Moved, 3.0, Some(f64::NAN)),
        touch(4, TouchPhase::Ended, 3.0, Some(0.0)),
        moved(4.0),
    ];
    let expected = [
        Input::Press(LEFT, pen(1.0, 0.25), Held::default()),
        Input::Move(pen(2.0, 0.75)),
        Input::Move(pen(3.0, 1.0)),
        Input::Release(LEFT),
        Input::Move(pen(4.0, 1.0)),
    ];
    assert_eq!(follow(&mut Inputs::default(), &events), expected);
}

#[cfg(target_os = "linux")]
#[test]
fn on_x11_the_axis_named_for_pressure_amends_its_motion() {
    use x11rb::protocol::xinput::{DeviceClassDataValuator, Fp3232, ValuatorMode};

    use crate::studio::input::x11::pressure_among;
    let whole = |integral| Fp3232 { integral, frac: 0 };
    let axes = |mode| {
        [(0, 70), (1, 71), (2, 99), (3, 72)].map(|(number, label)| DeviceClassDataValuator {
            number,
            label,
            min: whole(0),
            max: whole(2048),
            value: whole(512),
            resolution: 1,
            mode,
        })
    };
    assert_eq!(
        pressure_among(&axes(ValuatorMode::RELATIVE), 99),
        None,
        "a touch pad"
    );
    assert_eq!(pressure_among(&axes(ValuatorMode::ABSOLUTE), 98), None);
    let axis = |axis, value| WindowEvent::AxisMotion {
        device_id: DeviceId::dummy(),
        axis,
        value,
    };
    let mut inputs = Inputs::default();
    inputs.set_axis(pressure_among(&axes(ValuatorMode::ABSOLUTE), 99));
    let events = [
        moved(1.0),
        button(ElementState::Pressed),
        moved(2.0),
        axis(0, 9.0),
        axis(2, 1024.0),
        axis(3, 5.0),
        moved(3.0),
    ];
    let expected = [
        Input::Move(pen(1.0, 0.25)),
        Input::Press(LEFT, pen(1.0, 0.25), Held::default()),
        Input::Move(pen(2.0, 0.5)),
        Input::Move(pen(3.0, 0.5)),
    ];
    assert_eq!(follow(&mut inputs, &events), expected);
    inputs.set_axis(None);
    assert_eq!(
        follow(&mut inputs, &[moved(4.0), axis(2, 3.0)]),
        [Input::Move(pen(4.0, 1.0))]
    );
}

#[cfg(target_os = "linux")]
#[test]
fn on_wayland_a_tablet_frame_is_a_mouse_with_pressure() {
    use wayland_protocols::wp::tablet::zv2::client::zwp_tablet_tool_v2::{ButtonState, Event::*};
    let (mut tool, mut inputs) = (
        crate::studio::input::wayland::Frame::default(),
        Inputs::default(),
    );
    let events = [
        Down { serial: 1 },
        Motion { x: 1.0, y: 3.5 },
        Pressure { pressure: 13_107 },
        Frame { time: 0 },
        Pressure { pressure: 65_535 },
        Frame { time: 1 },
        Up,
        Button {
            serial: 2,
            button: 0x14c,
            state: wayland_client::WEnum::Value(ButtonState::Released),
        },
        ProximityOut,
        Frame { time: 2 },
    ];
    for frame in events.into_iter().filter_map(|event| tool.follow(event)) {
        inputs.set_pressure(frame.pressure);
        frame
            .events(2.0)
            .iter()
            .for_each(|event| inputs.push(event));
    }
    let expected = [
        Input::Move(pen(2.0, 0.2)),
        Input::Press(LEFT, pen(2.0, 0.2), Held::default()),
        Input::Move(pen(2.0, 1.0)),
        Input::Move(pen(2.0, 1.0)),
        Input::Release(LEFT),
        Input::Release(MouseButton::Right),
        Input::Leave,
    ];
    assert_eq!(inputs.take(), expected);
}

#[test]
fn a_gamepad_steers_past_its_dead_zone_until_it_is_unplugged() {
    let mut studio = Studio::with(vec![octopus()]);
    let (home, app) = (studio.app.editor.camera, &mut studio.app);
    let hold = |app: &mut App, events: &[Event], seconds| {
        app.editor.camera = home;
        events
            .iter()
            .for_each(|&event| assert_eq!(app.gamepads.follow(3, event), None));
        app.advance(seconds);
        let is_idle = app.idle_for().is_none();
        app.gamepads.follow(3, Event::Unplugged);
        assert_eq!(app.idle_for(), None);
        (app.editor.camera, is_idle)
    };
    let trembling = [
        Event::Axis(Axis::LeftStickX, 0.12),
        Event::Axis(Axis::LeftStickY, -0.12),
        Event::Travel(Button::RightTrigger2, 0.1),
    ];
    assert_eq!(hold(app, &trembling, 1.0), (home, true));

    let (mut turned, mut zoomed) = (home, home);
    turned.orbit(-1.2, 0.0);
    zoomed.zoom(1.5f64.exp());
    let (camera, is_idle) = hold(app, &[Event::Axis(Axis::LeftStickX, 1.0)], 0.5);
    assert!(camera.eye().abs_diff_eq(turned.eye(), 1e-9) && !is_idle);
    let (camera, _) = hold(app, &[Event::Travel(Button::RightTrigger2, 1.0)], 1.0);
    assert!(camera.eye().abs_diff_eq(zoomed.eye(), 1e-9));
    let (camera, _) = hold(app, &[Event::Axis(Axis::RightStickY, 1.0)], 0.5);
    let lift = home.project(home.target()).unwrap() - camera.project(home.target()).unwrap();
    assert!(
        lift.abs_diff_eq(DVec2::Y * 0.3 * f64::from(home.size()[1]), 1e-6),
        "{lift}"
    );

    hold(app, &[Event::Travel(Button::DPadLeft, 1.0)], 0.25);
    assert_eq!(
        app.editor.clock.moment(),
        Some(app.editor.gpu_scene.duration() - 0.25)
    );
    for (button, tool) in [
        (Button::LeftTrigger, app.tools.len() - 1),
        (Button::RightTrigger, 0),
        (Button::RightTrigger, 1),
    ] {
        let command = app.gamepads.follow(0, Event::Press(button)).unwrap();
        app.run(command).unwrap();
        assert_eq!(app.tool, tool);
    }
}

#[test]
fn a_slow_adapter_gets_a_coarser_drag_and_a_full_picture_at_rest() {
    // A frame costs 10 ms, and this many more for every full picture of single samples.
    for (cost_ms, scale, antialias) in [
        (2.0, 1.0, true),
        (30.0, 1.0, false),
        (150.0, 0.5, false),
        (5000.0, 0.25, false),
    ] {
        let (mut resolution, mut qualities) = (DynamicResolution::default(), Vec::new());
        for mover in [None]
            .into_iter()
            .chain([Some(Mover::Camera); 12])
            .chain([None])
        {
            let quality = resolution.quality(mover);
            let samples = quality.scale.powi(2) * if quality.antialias { 2.0 } else { 1.0 };
            resolution.record(
                mover,
                Duration::from_secs_f64((10.0 + cost_ms * samples) / 1e3),
            );
            qualities.push(quality);
        }
        assert_eq!(qualities[8..13], [Quality { scale, antialias }; 5]);
        assert_eq!(qualities[13], Quality::FULL);
    }
}

#[test]
fn a_lost_device_costs_only_the_stroke_under_way() {
    let mut studio = Studio::with(vec![clay()]);
    let doomed = Gpu::new(&Default::default()).unwrap();
    studio.app.editor.gpu_scene = GpuScene::new(&doomed, &Default::default());
    studio.keys("Y");
    let untouched = studio.objects();
    studio.draw(studio.at(0.4, 0.5), studio.at(0.6, 0.5), 1.0);
    let (objects, picture) = (studio.objects(), studio.picture());
    studio.hold(studio.at(0.5, 0.4), studio.at(0.5, 0.6), 1.0);
    studio.run(Command::RestartGraphics);
    assert!(doomed.wait().is_err());

    studio.app.editor.gpu_scene = GpuScene::new(gpu(), &Default::default());
    studio.app.forget_gpu();
    assert!(studio.objects() == objects && objects != untouched);
    assert!(differences(&studio.picture(), &picture) <= 3);
    studio.run(Command::Undo);
    assert!(studio.objects() == untouched);
}
