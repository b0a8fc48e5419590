// Culling and level-of-detail selection. The including file declares `view: FrameView`.

#include "kernels/lattice/adaptive/frame.wgsl"

// A tile is split until no piece wants more segments than this, or than CLOSE_SEGMENTS if it is
// nearer than CLOSE of its radii. Only then do its pieces differ enough to gain by it.
const MAX_SEGMENTS = 32.0;
const CLOSE_SEGMENTS = 24.0;
const CLOSE = 4.0;

// The error is held for all points farther from the eye than this share of their tile's radius.
const NEAREST = 1.0 / 512.0;

fn placed(placement: Placement, center: vec3f, radius: f32) -> vec4f {
    return vec4f(vec4f(center, 1.0) * placement.world_from_model, radius * placement.most_scale);
}

fn in_frustum(sphere: vec4f) -> bool {
    let planes = mat4x4f(view.planes[0], view.planes[1], view.planes[2], view.planes[3]);
    let center = vec4f(sphere.xyz, 1.0);
    return all(center * planes >= vec4f(-sphere.w)) && dot(center, view.planes[4]) >= -sphere.w;
}

// The distance in the world that stays under the pixel error anywhere in a sphere, if what is in
// the sphere is known to be at least `clearance` from the eye.
//
// Outside the picture it is what it would be at the picture's corner.
fn tolerance(sphere: vec4f, clearance: f32) -> f32 {
    let perspective = dot(view.depth_plane.xyz, view.depth_plane.xyz);
    let away = sphere.xyz - view.eye;
    let nearest = max(safe_length(away) - sphere.w, clearance);
    let middle_depth = dot(view.depth_plane, vec4f(sphere.xyz, 1.0));
    let depth = max(middle_depth - perspective * sphere.w, perspective * nearest * view.corner_cosine);
    let sideways = safe_length(away - middle_depth * view.depth_plane.xyz) + sphere.w;
    let slope = perspective * min(sideways / (depth + 1e-36), 1e6);
    return view.error_per_depth * depth * max(inverseSqrt(1.0 + slope * slope), view.corner_cosine);
}

// A tile as one instance shows it.
struct TileInView {
    visible: bool,
    level: u32,
    clearance: f32,
    // Segments along u and v for the whole tile at its nearest.
    needs: vec2f,
}

fn segments(tile: TileBounds, placement: Placement, tolerance: f32) -> vec2f {
    return tile.rates * sqrt(placement.most_scale) * inverseSqrt(tolerance + 1e-36);
}

fn see(tile: TileBounds, placement: Placement) -> TileInView {
    let sphere = placed(placement, tile.center, tile.radius);
    let cone = unpack4x8snorm(tile.cone);
    let to_eye = vec4f(view.eye, 1.0) * placement.model_from_world - tile.center;
    let height = dot(to_eye, normalize(cone.xyz));
    let range = safe_length(to_eye);
    let thickness = tile.radius * unpack2x16float(tile.depths).x;
    let gap = max(max(abs(height) - thickness, range - tile.radius), NEAREST * tile.radius);
    let clearance = gap * placement.least_scale;
    let needs = segments(tile, placement, tolerance(sphere, clearance));

    let most = select(MAX_SEGMENTS, CLOSE_SEGMENTS, range < CLOSE * tile.radius);
    let level = min(u32(ceil(log2(clamp(max(needs.x, needs.y) / most, 1.0, 1e3)))), view.most_level);
    // The eye is behind every plane that leans within the cone and touches the tile.
    let behind = -height - thickness > cone.w * (range + tile.radius);
    let visible = in_frustum(sphere) && !(behind && view.cull_back_faces != 0u);
    return TileInView(visible, level, clearance, needs);
}
