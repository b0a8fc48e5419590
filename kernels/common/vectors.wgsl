const PI = 3.14159265358979;

// A table entry that refers to nothing.
const NONE = 0xffffffffu;

// Squared lengths below this count as zero. Models are scaled to about unit size first.
const TINY = 1e-32;

// The direction of `v`, or zero if it has none.
fn direction(v: vec3f) -> vec3f {
    let squared = dot(v, v);
    return select(vec3f(), v * inverseSqrt(max(squared, TINY)), squared > TINY);
}

// The part of `v` at right angles to `axis`, which is a unit vector or zero.
fn reject(v: vec3f, axis: vec3f) -> vec3f {
    return v - dot(v, axis) * axis;
}
