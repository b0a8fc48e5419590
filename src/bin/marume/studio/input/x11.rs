//! Pen pressure on X11. winit passes on the values of a pointer's axes, but not what they mean.

use x11rb::protocol::xinput::{self, ConnectionExt as _, DeviceClassDataValuator, Fp3232};
use x11rb::protocol::xproto::{Atom, ConnectionExt as _};
use x11rb::rust_connection::RustConnection;

use super::PressureAxis;

/// A connection of our own, for asking.
pub struct Axes {
    connection: RustConnection,
    pressure: Atom,
}

impl Axes {
    pub fn connect() -> Option<Self> {
        let (connection, _) = RustConnection::connect(None).ok()?;
        connection
            .xinput_xi_query_version(2, 0)
            .ok()?
            .reply()
            .ok()?;
        let asked = connection.intern_atom(false, b"Abs Pressure").ok()?;
        let pressure = asked.reply().ok()?.atom;
        Some(Self {
            connection,
            pressure,
        })
    }

    /// The pressure axis of the device that last moved the pointer, whose axes the pointer takes on.
    pub fn pressure(&self) -> Option<PressureAxis> {
        let asked = (self.connection).xinput_xi_query_device(xinput::Device::ALL_MASTER);
        let devices = asked.ok()?.reply().ok()?.infos;
        devices.iter().find_map(|device| {
            let axes = device.classes.iter().filter_map(|c| c.data.as_valuator());
            pressure_among(&Vec::from_iter(axes.copied()), self.pressure)
        })
    }
}

/// Touch pads report pressure too, but only a tablet's first axis is absolute.
pub fn pressure_among(axes: &[DeviceClassDataValuator], label: Atom) -> Option<PressureAxis> {
    let real = |n: Fp3232| f64::from(n.integral) + f64::from(n.frac) / 2f64.powi(32);
    let is_tablet = axes.first()?.mode == xinput::ValuatorMode::ABSOLUTE;
    let axis = axes.iter().find(|axis| is_tablet && axis.label == label)?;
    (real(axis.min) < real(axis.max)).then(|| PressureAxis {
        number: axis.number.into(),
        range: [real(axis.min), real(axis.max)],
        value: real(axis.value),
    })
}
