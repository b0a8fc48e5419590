//! The one buffer of a file that is being written, with its views and accessors.

use std::collections::HashMap;
use std::io;

use glam::Vec3;
use serde_json::{Value, json};

use super::{FLOAT, UNSIGNED_INT};

/// The `target` of buffer views of vertices and of indices.
pub(super) const ARRAY_BUFFER: u32 = 34962;
pub(super) const ELEMENT_ARRAY_BUFFER: u32 = 34963;

#[derive(Default)]
pub(super) struct Buffer {
    bytes: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
    /// The accessors of [`Self::shared`], by their width and bytes.
    known: HashMap<(usize, Vec<u8>), usize>,
    /// Whether a number was too large for `f32`.
    overflowed: bool,
}

impl Buffer {
    pub fn view(&mut self, bytes: impl IntoIterator<Item = u8>) -> usize {
        let start = self.bytes.len().next_multiple_of(4);
        self.bytes.resize(start, 0);
        self.bytes.extend(bytes);
        self.views.push(
            json!({"buffer": 0, "byteOffset": start, "byteLength": self.bytes.len() - start}),
        );
        self.views.len() - 1
    }

    pub fn accessor(
        &mut self,
        view: usize,
        target: u32,
        code: u32,
        count: usize,
        kind: &str,
    ) -> usize {
        self.views[view]["target"] = target.into();
        self.add(json!({"bufferView": view, "componentType": code, "count": count, "type": kind}))
    }

    fn add(&mut self, accessor: Value) -> usize {
        self.accessors.push(accessor);
        self.accessors.len() - 1
    }

    pub fn floats<const N: usize>(
        &mut self,
        values: impl ExactSizeIterator<Item = [f32; N]>,
    ) -> usize {
        let count = values.len();
        let view = self.view(values.flatten().flat_map(f32::to_le_bytes));
        self.accessor(view, ARRAY_BUFFER, FLOAT, count, kind(N))
    }

    /// Elements of `width` numbers that are no vertex data. Equal lists are stored once.
    pub fn shared(&mut self, numbers: &[f32], width: usize) -> usize {
        let bytes = Vec::from_iter(numbers.iter().copied().flat_map(f32::to_le_bytes));
        let key = (width, bytes);
        if let Some(&accessor) = self.known.get(&key) {
            return accessor;
        }
        self.overflowed |= !numbers.iter().all(|number| number.is_finite());
        let (view, count) = (self.view(key.1.iter().copied()), numbers.len() / width);
        let json = json!({"bufferView": view, "componentType": FLOAT, "count": count, "type": kind(width)});
        let accessor = self.add(json);
        self.known.insert(key, accessor);
        accessor
    }

    /// The offsets of a morph target: sparse if that is smaller.
    pub fn offsets(&mut self, offsets: &[Vec3]) -> usize {
        let moved = (0..offsets.len() as u32).filter(|&i| offsets[i as usize] != Vec3::ZERO);
        let mut places = Vec::from_iter(moved);
        if 4 * places.len() > 3 * offsets.len() {
            return self.floats(offsets.iter().map(Vec3::to_array));
        }
        // Some readers fail on an accessor with no data at all.
        places.resize(places.len().max(1), 0);
        let indices = self.view(places.iter().flat_map(|place| place.to_le_bytes()));
        let values = places.iter().flat_map(|&i| offsets[i as usize].to_array());
        let values = self.view(values.flat_map(f32::to_le_bytes));
        self.add(json!({
            "componentType": FLOAT, "count": offsets.len(), "type": "VEC3",
            "sparse": {
                "count": places.len(),
                "indices": {"bufferView": indices, "componentType": UNSIGNED_INT},
                "values": {"bufferView": values},
            },
        }))
    }

    /// States the least and the greatest value of each component.
    pub fn bound(&mut self, accessor: usize, min: &[f32], max: &[f32]) {
        self.overflowed |= !min.iter().chain(max).all(|number| number.is_finite());
        self.accessors[accessor]["min"] = json!(min);
        self.accessors[accessor]["max"] = json!(max);
    }

    pub fn bound_vectors(&mut self, accessor: usize, values: impl Iterator<Item = Vec3>) {
        let (min, max) = values.fold((Vec3::MAX, Vec3::MIN), |(a, b), v| (a.min(v), b.max(v)));
        self.bound(accessor, &min.to_array(), &max.to_array());
    }

    /// Puts its lists into the file's JSON, and returns its bytes.
    pub fn finish(mut self, root: &mut Value) -> io::Result<Vec<u8>> {
        if self.overflowed {
            let cause = "the rig's numbers are too large for this format's 32 bits";
            return Err(io::Error::other(cause));
        }
        self.bytes.resize(self.bytes.len().next_multiple_of(4), 0);
        root["accessors"] = self.accessors.into();
        root["bufferViews"] = self.views.into();
        root["buffers"] = json!([{"byteLength": self.bytes.len()}]);
        Ok(self.bytes)
    }
}

/// The `type` of an accessor whose elements have so many numbers.
fn kind(width: usize) -> &'static str {
    match width {
        16 => "MAT4",
        _ => ["SCALAR", "VEC2", "VEC3", "VEC4"][width - 1],
    }
}
