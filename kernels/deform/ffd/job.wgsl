// What a resampling is told, and how it reads and writes voxels. See src/deform/ffd/resampler.rs.
//
// Cage coordinates count cells from the box's least corner.

// Whether to take the nearest voxel instead of blending eight.
override NEAREST: u32 = 0u;

struct Job {
    // From a destination voxel to cage coordinates, and to the source's index coordinates.
    cage_from_voxel: mat4x3f,
    source_from_voxel: mat4x3f,
    // From a step in the cage to one in the source.
    source_from_cage: mat3x3f,
    dims: vec3u,
    first_run: u32,
    source_dims: vec3u,
    run_count: u32,
    cells: vec3u,
    // Whether the cage moves a face of its box.
    torn: u32,
    // The tolerance in cage coordinates, and in source voxels.
    reach: vec3f,
    tolerance: f32,
    background: f32,
    iso: f32,
}

// Not a uniform, since lavapipe compiles a kernel anew when one that steers it changes.
@group(0) @binding(0) var<storage> stored_job: Job;
@group(0) @binding(4) var source: texture_3d<f32>;
@group(0) @binding(5) var destination: texture_storage_3d<r32float, write>;

fn texel(at: vec3i) -> f32 {
    return textureLoad(source, at, 0).x;
}

// Unlike `mix`, exact where both are equal.
fn blend(a: vec4f, b: vec4f, t: f32) -> vec4f {
    return a + (b - a) * t;
}

// The source fills its box, which reaches half a voxel past the outermost centres.
fn in_source(job: Job, index: vec3f, value: f32) -> f32 {
    let inside = all(index >= vec3f(-0.5)) && all(index < vec3f(job.source_dims) - 0.5);
    return select(job.background, value, inside);
}

fn nearest(job: Job, index: vec3f) -> f32 {
    // Halves round up whichever way the last bit fell, or a shift of half a voxel would fray.
    let at = clamp(index + 0.501, vec3f(0.0), vec3f(job.source_dims - 1u));
    return in_source(job, index, texel(vec3i(at)));
}

fn sampled(job: Job, index: vec3f) -> f32 {
    if NEAREST != 0u {
        return nearest(job, index);
    }
    let last = job.source_dims - 1u;
    let held = clamp(index, vec3f(0.0), vec3f(last));
    // What lands on a voxel but for rounding is an exact copy of it.
    let at = select(held, round(held), abs(held - round(held)) < vec3f(1e-3));
    let a = vec3i(at);
    let b = min(a + 1, vec3i(last));
    let t = at - vec3f(a);
    let near = vec4f(texel(a), texel(vec3i(b.x, a.yz)), texel(vec3i(a.x, b.y, a.z)), texel(vec3i(b.xy, a.z)));
    let far = vec4f(texel(vec3i(a.xy, b.z)), texel(vec3i(b.x, a.y, b.z)), texel(vec3i(a.x, b.yz)), texel(b));
    let square = blend(near, far, t.z);
    let line = blend(square.xyxy, square.zwzw, t.y);
    return in_source(job, index, blend(line.xxxx, line.yyyy, t.x).x);
}

fn outside_box(job: Job, voxel: vec3u) -> bool {
    let place = job.cage_from_voxel * vec4f(vec3f(voxel), 1.0);
    let margin = job.reach / 8.0;
    return any(place < -margin) || any(place > vec3f(job.cells) + margin);
}

// Fills a voxel that the cage has moved something to, by `shift` in cage coordinates.
fn store_moved(job: Job, voxel: vec3u, shift: vec3f) {
    let index = job.source_from_voxel * vec4f(vec3f(voxel), 1.0);
    let moved = sampled(job, index - job.source_from_cage * shift);
    // Empty space that leaves the box must not wipe out a solid that stands there.
    let standing = nearest(job, index);
    let stays = outside_box(job, voxel) && standing > job.iso && moved <= job.iso;
    textureStore(destination, voxel, vec4f(select(moved, standing, stays)));
}

// Fills a voxel that nothing moves to: it stays, unless a torn cage has left it empty.
fn store_unreached(job: Job, voxel: vec3u) {
    let standing = sampled(job, job.source_from_voxel * vec4f(vec3f(voxel), 1.0));
    let stays = job.torn == 0u || outside_box(job, voxel);
    textureStore(destination, voxel, vec4f(select(job.background, standing, stays)));
}
