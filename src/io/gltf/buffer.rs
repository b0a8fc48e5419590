//! The one buffer of a file that is being written, with its views and accessors.

use serde_json::{Value, json};

use super::FLOAT;

/// The `target` of buffer views of vertices and of indices.
pub(super) const ARRAY_BUFFER: u32 = 34962;
pub(super) const ELEMENT_ARRAY_BUFFER: u32 = 34963;

#[derive(Default)]
pub(super) struct Buffer {
    pub bytes: Vec<u8>,
    pub views: Vec<Value>,
    pub accessors: Vec<Value>,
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
        self.accessors
            .push(json!({"bufferView": view, "componentType": code, "count": count, "type": kind}));
        self.accessors.len() - 1
    }

    pub fn floats<const N: usize>(
        &mut self,
        values: impl ExactSizeIterator<Item = [f32; N]>,
    ) -> usize {
        let count = values.len();
        let view = self.view(values.flatten().flat_map(f32::to_le_bytes));
        self.accessor(
            view,
            ARRAY_BUFFER,
            FLOAT,
            count,
            ["SCALAR", "VEC2", "VEC3", "VEC4"][N - 1],
        )
    }
}
