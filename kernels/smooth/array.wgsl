// Arrays that are kept in the rows of a texture. See src/smooth/array.rs.

#include "kernels/common/invocation.wgsl"

const ROW_BITS = 13u;

fn texel(index: u32) -> vec2u {
    return vec2u(index & ((1u << ROW_BITS) - 1u), index >> ROW_BITS);
}

fn point(points: texture_2d<f32>, index: u32) -> vec3f {
    return textureLoad(points, texel(index), 0).xyz;
}

fn words(table: texture_2d<u32>, index: u32) -> vec4u {
    return textureLoad(table, texel(index), 0);
}
