//! Triangles and lines on the GPU, in the form that any wgpu render pass can draw.

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3};

/// An element of [`Draw::vertices`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Vertex {
    /// Measured from the model's origin.
    pub position: Vec3,
    /// Of unit length.
    pub normal: Vec3,
}

impl Vertex {
    /// Position at shader location 0 and normal at 1.
    pub const LAYOUT: wgpu::VertexBufferLayout<'static> = wgpu::VertexBufferLayout {
        array_stride: size_of::<Self>() as u64,
        step_mode: wgpu::VertexStepMode::Vertex,
        attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3],
    };
}

/// An element of [`Draw::instances`]: an affine map that is applied to the vertices.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Instance {
    /// The rows of the 3 x 4 matrix.
    pub rows: [[f32; 4]; 3],
}

impl Instance {
    /// The map that moves nothing.
    pub const IDENTITY: Self = Self {
        rows: [[1., 0., 0., 0.], [0., 1., 0., 0.], [0., 0., 1., 0.]],
    };

    /// The rows at shader locations 2, 3 and 4.
    pub const LAYOUT: wgpu::VertexBufferLayout<'static> = wgpu::VertexBufferLayout {
        array_stride: size_of::<Self>() as u64,
        step_mode: wgpu::VertexStepMode::Instance,
        attributes: &wgpu::vertex_attr_array![2 => Float32x4, 3 => Float32x4, 4 => Float32x4],
    };
}

/// An element of [`Draw::paint`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
#[doc(alias = "vertex attributes", alias = "UV")]
pub struct Paint {
    /// Texture coordinates, with (0, 0) at the image's bottom left; zero if the mesh has none.
    pub uv: Vec2,
    /// sRGB and alpha; white if the mesh has no colours.
    pub color: [u8; 4],
    /// An index into the mesh's materials, equal at the three corners of a triangle.
    pub material: u32,
}

impl Paint {
    /// Texture coordinates at shader location 5, colour at 6 and material at 7.
    pub const LAYOUT: wgpu::VertexBufferLayout<'static> = wgpu::VertexBufferLayout {
        array_stride: size_of::<Self>() as u64,
        step_mode: wgpu::VertexStepMode::Vertex,
        attributes: &wgpu::vertex_attr_array![5 => Float32x2, 6 => Unorm8x4, 7 => Uint32],
    };
}

/// The buffers of one indexed indirect draw of anticlockwise triangles.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[doc(alias = "indirect draw")]
pub struct Draw {
    /// [`Vertex`] elements.
    pub vertices: wgpu::Buffer,
    /// [`Instance`] elements. A model that was not instanced has the identity alone.
    pub instances: wgpu::Buffer,
    /// A [`Paint`] for each vertex, if the mesh has texture coordinates, colours or materials.
    pub paint: Option<wgpu::Buffer>,
    /// `u32` indices, three to a triangle.
    pub indices: wgpu::Buffer,
    /// [`wgpu::util::DrawIndexedIndirectArgs`] at offset 0.
    pub indirect: wgpu::Buffer,
}

impl Draw {
    /// Binds vertices to slot 0, instances to slot 1 and any paint to slot 2, and draws.
    ///
    /// The pipeline that is set need not use every slot.
    pub fn record(&self, pass: &mut wgpu::RenderPass<'_>) {
        pass.set_vertex_buffer(0, self.vertices.slice(..));
        pass.set_vertex_buffer(1, self.instances.slice(..));
        if let Some(paint) = &self.paint {
            pass.set_vertex_buffer(2, paint.slice(..));
        }
        pass.set_index_buffer(self.indices.slice(..), wgpu::IndexFormat::Uint32);
        pass.draw_indexed_indirect(&self.indirect, 0);
    }

    /// A draw of the first `index_count` indices, once and where they stand.
    pub(crate) fn fixed(
        gpu: &super::Gpu,
        vertices: wgpu::Buffer,
        paint: Option<wgpu::Buffer>,
        indices: wgpu::Buffer,
        index_count: u32,
    ) -> Self {
        use wgpu::BufferUsages as Usage;
        Self {
            vertices,
            instances: gpu.upload("instances", &[Instance::IDENTITY], Usage::VERTEX),
            paint,
            indices,
            indirect: gpu.upload("draw", &[index_count, 1, 0, 0, 0], Usage::INDIRECT),
        }
    }
}

/// Line segments between the vertices of a [`Draw`], for overlays. Both are storage buffers too.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Lines {
    /// [`Vertex`] elements.
    pub vertices: wgpu::Buffer,
    /// `u32` indices, two to a segment.
    pub indices: wgpu::Buffer,
    /// The number of segments.
    pub count: u32,
}

impl Lines {
    /// Uploads segments of the caller's own, measured from the origin of the model that they go with.
    /// There are as many parts as the device's limits ask for.
    pub fn upload(gpu: &super::Gpu, segments: &[[Vec3; 2]]) -> Vec<Self> {
        let most = gpu.binding_limit() as usize / size_of::<[Vertex; 2]>();
        let part = |segments: &[[Vec3; 2]]| {
            let vertices = segments.as_flattened().iter().map(|&position| Vertex {
                position,
                normal: Vec3::ZERO,
            });
            let count = segments.len() as u32;
            Self {
                vertices: gpu.table("ends", &Vec::from_iter(vertices)),
                indices: gpu.table("segments", &Vec::from_iter(0..2 * count)),
                count,
            }
        };
        segments.chunks(most).map(part).collect()
    }
}
