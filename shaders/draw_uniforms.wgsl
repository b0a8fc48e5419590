// What every draw call knows of the camera, the ground and its model. See src/render/draw_uniforms.rs.
//
// View space has the eye at zero, x to the right and y up, and the camera's target at (0, 0, -1).

struct DrawUniforms {
    view_from_model: mat4x4f,
    // The same for normals, at about unit scale: that above may be anything.
    turn: mat4x4f,
    // The shadow map spans x and y from -1 to 1, and z is the height above the ground.
    ground_from_view: mat4x4f,
    up: vec3f,
    near: f32,
    focal: vec2f,
    size_px: vec2f,
    line_color: vec4f,
    line_width_px: f32,
    // Which batch of the model's materials is drawn.
    batch: u32,
    antialias: u32,
    // Which translucent surfaces are: those behind this many others.
    rank: u32,
}

// Set when the target will not turn linear colours into sRGB itself.
override ENCODE_SRGB = false;

@group(0) @binding(0) var<uniform> uniforms: DrawUniforms;

// `Vertex` and `Instance` of src/gpu/draw.rs.
struct Corner {
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
}

struct Instance {
    @location(2) x: vec4f,
    @location(3) y: vec4f,
    @location(4) z: vec4f,
}

fn view_from_model(position: vec3f) -> vec3f {
    return (uniforms.view_from_model * vec4f(position, 1.0)).xyz;
}

fn view_from_instance(instance: Instance, position: vec3f) -> vec3f {
    return view_from_model(vec4f(position, 1.0) * mat3x4f(instance.x, instance.y, instance.z));
}

// Depth is reversed and has no far plane.
fn clip_from_view(p: vec3f) -> vec4f {
    return vec4f(p.xy * uniforms.focal, uniforms.near, -p.z);
}

fn linear_from_srgb(color: vec3f) -> vec3f {
    return select(pow((color + 0.055) / 1.055, vec3f(2.4)), color / 12.92, color <= vec3f(0.04045));
}

// A linear colour as the target wants it, with alpha multiplied in.
fn output(color: vec3f, alpha: f32) -> vec4f {
    if !ENCODE_SRGB {
        return vec4f(color, 1.0) * alpha;
    }
    let curved = 1.055 * pow(color, vec3f(1.0 / 2.4)) - 0.055;
    return vec4f(select(curved, color * 12.92, color <= vec3f(0.0031308)), 1.0) * alpha;
}
