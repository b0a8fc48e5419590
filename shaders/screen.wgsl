// A pass over every pixel of its target.

struct Screen {
    @builtin(position) clip: vec4f,
    @location(0) device: vec2f,
}

// One triangle over the whole target, infinitely far away.
@vertex
fn screen_vertex(@builtin(vertex_index) index: u32) -> Screen {
    let device = vec2f(vec2u(index & 1u, index >> 1u)) * 4.0 - 1.0;
    return Screen(vec4f(device, 0.0, 1.0), device);
}
