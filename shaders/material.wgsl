// The materials of a model, and their maps. See src/render/materials.rs.

struct MaterialRecord {
    color: vec4f,
    emissive: vec3f,
    // The alpha under which it is not opaque.
    cutoff: f32,
    roughness: f32,
    metallic: f32,
    batch: u32,
    // Its five maps start here: base colour, metallic-roughness, normal, occlusion and emissive.
    first_map: u32,
    unlit: u32,
}

struct MapRecord {
    // The rows of the map from a mesh's texture coordinates to the image's, which start at its top.
    u: vec3f,
    // Negative if there is no such map.
    layer: i32,
    v: vec3f,
    strength: f32,
}

// Unless it is set, only the base colour has an image. A software adapter runs every branch.
override HAS_MORE_MAPS = true;

@group(0) @binding(1) var<storage> materials: array<MaterialRecord>;
@group(0) @binding(2) var<storage> maps: array<MapRecord>;
@group(0) @binding(3) var base_page: texture_2d_array<f32>;
@group(0) @binding(4) var base_sampler: sampler;
@group(0) @binding(5) var finish_page: texture_2d_array<f32>;
@group(0) @binding(6) var finish_sampler: sampler;
@group(0) @binding(7) var normal_page: texture_2d_array<f32>;
@group(0) @binding(8) var normal_sampler: sampler;
@group(0) @binding(9) var occlusion_page: texture_2d_array<f32>;
@group(0) @binding(10) var occlusion_sampler: sampler;
@group(0) @binding(11) var emissive_page: texture_2d_array<f32>;
@group(0) @binding(12) var emissive_sampler: sampler;

fn image_uv(map: MapRecord, uv: vec2f) -> vec2f {
    return vec3f(uv, 1.0) * mat2x3f(map.u, map.v);
}

// A mesh's texture coordinates at a pixel, and their change to the next on the right and below.
//
// Those changes are taken before any record is read: lavapipe gives zeros for what the pixels
// that only serve derivatives load, which would show every triangle's edge.
struct Footprint {
    uv: vec2f,
    steps: mat2x2f,
}

fn image_steps(map: MapRecord, at: Footprint) -> mat2x2f {
    return mat2x2f(map.u.x, map.v.x, map.u.y, map.v.y) * at.steps;
}

// White where there is no map.
fn texel_of(page: texture_2d_array<f32>, lookup: sampler, map: MapRecord, at: Footprint) -> vec4f {
    if !HAS_MORE_MAPS || map.layer < 0 {
        return vec4f(1.0);
    }
    let steps = image_steps(map, at);
    return textureSampleGrad(page, lookup, image_uv(map, at.uv), map.layer, steps[0], steps[1]);
}

// The front's `normal`, tilted by a normal map. `steps` are those of the position, at any scale.
//
// The tangents are those of the texture coordinates, from how both change between pixels. So they
// follow any deformation, tessellation and mirroring, and no vertex has to carry them.
fn tilted(normal: vec3f, steps: mat2x3f, map: MapRecord, at: Footprint) -> vec3f {
    let stored = 2.0 * texel_of(normal_page, normal_sampler, map, at).xyz - 1.0;
    let right = image_steps(map, at)[0];
    let down = image_steps(map, at)[1];
    let turning = sign(right.x * down.y - right.y * down.x);
    let along_u = steps * vec2f(down.y, -right.y) * turning;
    let upwards = steps * vec2f(down.x, -right.x) * turning;
    let across = cross(normal, along_u);
    let bitangent = across * inverseSqrt(max(dot(across, across), 1e-36));
    let tilt = cross(bitangent, normal) * stored.x + bitangent * stored.y * sign(dot(bitangent, upwards));
    let sum = tilt * map.strength + normal * max(stored.z, 1e-3);
    return select(normal, normalize(sum), HAS_MORE_MAPS && map.layer >= 0);
}
