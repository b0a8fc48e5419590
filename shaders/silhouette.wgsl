// What a model leaves in the floor's shadow map. See backdrop.wgsl.

struct Caster {
    @builtin(position) clip: vec4f,
    @location(0) height: f32,
}

fn caster_at(on_ground: vec3f) -> Caster {
    return Caster(vec4f(on_ground.x, -on_ground.y, 0.5, 1.0), on_ground.z);
}

fn silhouette(above_ground: f32) -> vec4f {
    let height = max(above_ground, 0.0);
    return vec4f(exp(-14.0 * height), 1.0 / (1.0 + 2.0 * height), 0.0, 0.0);
}

@fragment
fn caster_fragment(in: Caster) -> @location(0) vec4f {
    return silhouette(in.height);
}
