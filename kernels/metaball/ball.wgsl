// A ball as the caller gives it: `GpuBall` of src/metaball/records.rs.

struct GpuBall {
    center: vec3f,
    radius: f32,
    scale: vec3f,
    density: f32,
    rotation: vec4f,
    color: vec3f,
}

// The ball's own unit axes, as columns.
fn ball_axes(ball: GpuBall) -> mat3x3f {
    let q = ball.rotation;
    let s = q.xyz * (2.0 / dot(q, q));
    return mat3x3f(
        vec3f(1.0 - s.y * q.y - s.z * q.z, s.x * q.y + s.z * q.w, s.x * q.z - s.y * q.w),
        vec3f(s.x * q.y - s.z * q.w, 1.0 - s.x * q.x - s.z * q.z, s.y * q.z + s.x * q.w),
        vec3f(s.x * q.z + s.y * q.w, s.y * q.z - s.x * q.w, 1.0 - s.x * q.x - s.y * q.y),
    );
}
