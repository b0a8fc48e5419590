//! The pen on Wayland, by the tablet protocol. winit does not speak it, and a pen there moves no
//! pointer, so its frames are turned into the events of a mouse, with a pressure beside them.

use std::collections::HashMap;

use wayland_client::backend::{Backend, ObjectId};
use wayland_client::globals::{GlobalListContents, registry_queue_init};
use wayland_client::protocol::{wl_registry, wl_seat::WlSeat};
use wayland_client::{
    Connection, Dispatch, Proxy, QueueHandle, delegate_noop, event_created_child,
};
use wayland_protocols::wp::tablet::zv2::client::{
    zwp_tablet_manager_v2::ZwpTabletManagerV2 as Manager,
    zwp_tablet_pad_group_v2::{self as group, ZwpTabletPadGroupV2 as Group},
    zwp_tablet_pad_ring_v2::ZwpTabletPadRingV2 as Ring,
    zwp_tablet_pad_strip_v2::ZwpTabletPadStripV2 as Strip,
    zwp_tablet_pad_v2::{self as pad, ZwpTabletPadV2 as Pad},
    zwp_tablet_seat_v2::{self as seat, ZwpTabletSeatV2 as Seat},
    zwp_tablet_tool_v2::{self as tool, ZwpTabletToolV2 as Tool},
    zwp_tablet_v2::ZwpTabletV2 as Tablet,
};
use winit::dpi::LogicalPosition;
use winit::event::{DeviceId, ElementState, MouseButton, WindowEvent};
use winit::event_loop::OwnedDisplayHandle;
use winit::raw_window_handle::{HasDisplayHandle, RawDisplayHandle};

/// `BTN_STYLUS` of Linux's input codes: the button nearest the tip.
const LOWER_BUTTON: u32 = 0x14b;
const FULL_PRESSURE: f64 = 65_535.0;

/// What a pen did at one moment.
#[derive(Clone, Debug, Default)]
pub struct Frame {
    pub pressure: Option<f64>,
    position: LogicalPosition<f64>,
    buttons: Vec<(MouseButton, ElementState)>,
    left: bool,
}

impl Frame {
    /// Takes in a tool's event, and returns the frame that it completes, if it does.
    pub fn follow(&mut self, event: tool::Event) -> Option<Self> {
        use ElementState::{Pressed, Released};
        match event {
            tool::Event::Motion { x, y } => self.position = LogicalPosition::new(x, y),
            tool::Event::Pressure { pressure } => {
                self.pressure = Some(f64::from(pressure) / FULL_PRESSURE);
            }
            tool::Event::Down { .. } => self.buttons.push((MouseButton::Left, Pressed)),
            tool::Event::Up => self.buttons.push((MouseButton::Left, Released)),
            tool::Event::Button { button, state, .. } => {
                let pressed = matches!(state.into_result(), Ok(tool::ButtonState::Pressed));
                let button = match button {
                    LOWER_BUTTON => MouseButton::Middle,
                    _ => MouseButton::Right,
                };
                (self.buttons).push((button, if pressed { Pressed } else { Released }));
            }
            tool::Event::ProximityOut => self.left = true,
            tool::Event::Frame { .. } => {
                return Some(Self {
                    buttons: std::mem::take(&mut self.buttons),
                    left: std::mem::take(&mut self.left),
                    ..*self
                });
            }
            _ => {}
        }
        None
    }

    /// The events that a mouse would have sent to a window of this scale.
    pub fn events(&self, scale: f64) -> Vec<WindowEvent> {
        let (device_id, position) = (DeviceId::dummy(), self.position.to_physical(scale));
        let mut events = vec![WindowEvent::CursorMoved {
            device_id,
            position,
        }];
        events.extend(
            (self.buttons.iter()).map(|&(button, state)| WindowEvent::MouseInput {
                device_id,
                state,
                button,
            }),
        );
        events.extend(self.left.then_some(WindowEvent::CursorLeft { device_id }));
        events
    }
}

struct Listener {
    tools: HashMap<ObjectId, Frame>,
    send: Box<dyn Fn(Frame) + Send>,
}

/// Sends the frames of every pen from a thread, if the display is Wayland's and knows of tablets.
pub fn listen(display: OwnedDisplayHandle, send: impl Fn(Frame) + Send + 'static) -> Option<()> {
    let RawDisplayHandle::Wayland(raw) = display.display_handle().ok()?.as_raw() else {
        return None;
    };
    // SAFETY: the pointer is a live `wl_display`, and `display` keeps it so until the thread ends.
    let backend = unsafe { Backend::from_foreign_display(raw.display.as_ptr().cast()) };
    let connection = Connection::from_backend(backend);
    let (globals, mut queue) = registry_queue_init::<Listener>(&connection).ok()?;
    let handle = queue.handle();
    let manager: Manager = globals.bind(&handle, 1..=1, ()).ok()?;
    manager.get_tablet_seat(&globals.bind(&handle, 1..=1, ()).ok()?, &handle, ());
    let mut listener = Listener {
        tools: HashMap::new(),
        send: Box::new(send),
    };
    std::thread::spawn(move || {
        while queue.blocking_dispatch(&mut listener).is_ok() {}
        drop((queue, connection, display));
    });
    Some(())
}

impl Dispatch<Tool, ()> for Listener {
    fn event(
        listener: &mut Self,
        tool: &Tool,
        event: tool::Event,
        (): &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        if matches!(event, tool::Event::Removed) {
            listener.tools.remove(&tool.id());
            tool.destroy();
        } else if let Some(frame) = listener.tools.entry(tool.id()).or_default().follow(event) {
            (listener.send)(frame);
        }
    }
}

/// Ignores an object's events, but adopts the objects that they bring.
macro_rules! adopt {
    ($parent:ty, $data:ty, [$($opcode:path => $child:ty),*]) => {
        impl Dispatch<$parent, $data> for Listener {
            fn event(
                _: &mut Self,
                _: &$parent,
                _: <$parent as Proxy>::Event,
                _: &$data,
                _: &Connection,
                _: &QueueHandle<Self>,
            ) {
            }

            event_created_child!(Listener, $parent, [$($opcode => ($child, ())),*]);
        }
    };
}

adopt!(wl_registry::WlRegistry, GlobalListContents, []);
adopt!(Seat, (), [
    seat::EVT_TABLET_ADDED_OPCODE => Tablet,
    seat::EVT_TOOL_ADDED_OPCODE => Tool,
    seat::EVT_PAD_ADDED_OPCODE => Pad
]);
adopt!(Pad, (), [pad::EVT_GROUP_OPCODE => Group]);
adopt!(Group, (), [group::EVT_RING_OPCODE => Ring, group::EVT_STRIP_OPCODE => Strip]);
delegate_noop!(Listener: ignore WlSeat);
delegate_noop!(Listener: ignore Manager);
delegate_noop!(Listener: ignore Tablet);
delegate_noop!(Listener: ignore Ring);
delegate_noop!(Listener: ignore Strip);
