// Rays in the space of a lens (see src/raycast/lens.rs), for metaballs and volumes alike.

struct Ray {
    origin: vec3f,
    direction: vec3f,
    // The part of it that counts.
    start: f32,
    end: f32,
}

const FAR = 1e30;

// Whether a sphere may meet a ray from the eye whose slope is within `spread` of `slope`.
fn meets_cone(center: vec3f, radius: f32, slope: vec2f, spread: f32) -> bool {
    let axis = normalize(vec3f(slope, 1.0));
    let reach = radius * 1.001 + (spread + 1e-6) * max(center.z + radius, 0.0);
    let off = center - axis * max(dot(center, axis), 0.0);
    return dot(off, off) <= reach * reach;
}

// The part of a ray that a section leaves.
fn kept(ray: Ray, section: vec4f) -> Ray {
    let height = dot(section, vec4f(ray.origin, 1.0));
    let climb = dot(section.xyz, ray.direction);
    let crossing = -height / select(climb, 1e-20, abs(climb) < 1e-20);
    let falls = climb <= -1e-20;
    return Ray(ray.origin, ray.direction, select(ray.start, max(ray.start, crossing), falls), select(min(ray.end, crossing), ray.end, falls));
}
