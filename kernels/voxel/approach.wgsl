// Beam tracing: how far all the rays of a patch go through air, found once for all of them.
//
// The rays lie within the pyramid of the patch's corners. That is followed along the axis nearest to
// it, a layer at a time: of coarse bricks, of fine ones where those are not all air, or of voxels.

#include "kernels/voxel/trace.wgsl"

// Beyond this many loads for a layer, or for a patch, the rays are left to find the rest themselves.
const MAX_IN_LAYER = 100;
const MAX_LOADS = 1500;

struct Pyramid {
    // Its axis, as a unit vector; and the way that it goes along that, 1 or -1.
    axis: vec3i,
    way: i32,
    eye: vec3f,
    // The least and the greatest move of a ray for each cell that it goes along the axis.
    least: vec3f,
    most: vec3f,
}

// Whether the pyramid reads only air from the layers of voxels from `layer` to the end of its brick.
// `texels` has one for each 2^shift voxels a side, with the greatest value in `channel`.
fn is_air(it: Pyramid, layer: i32, texels: texture_3d<f32>, shift: u32, channel: u32, loads: ptr<function, i32>) -> bool {
    let last = last_of_brick(layer, it.way, shift);
    // Voxel v is read by the cells between the planes v and v + 2.
    let planes = vec2f(vec2i(min(layer, last), max(layer, last) + 2));
    let far = max((planes - dot(it.eye, vec3f(it.axis))) * f32(it.way), vec2f(0.0));
    let slack = 0.01 + 2e-6 * (far.x + length(it.eye));
    let low = it.eye + min(it.least * far.x, it.least * far.y) - slack;
    let high = it.eye + max(it.most * far.x, it.most * far.y) + slack;
    let sides = vec3f(field.dims);
    let first_voxel = select(vec3i(floor(clamp(low - 1.0, vec3f(0.0), sides))), vec3i(layer), it.axis != vec3i(0));
    let last_voxel = select(vec3i(floor(clamp(high, vec3f(-1.0), sides - 1.0))), vec3i(layer), it.axis != vec3i(0));
    let first = first_voxel >> vec3u(shift);
    let size = (last_voxel >> vec3u(shift)) - first + 1;
    let beside = any(last_voxel < first_voxel);
    var air = size.x * size.y * size.z <= MAX_IN_LAYER;
    if air && !beside {
        var tap = vec3i(0);
        loop {
            air = textureLoad(texels, first + tap, 0)[channel] <= field.iso;
            *loads += 1;
            tap.x++;
            tap += select(vec3i(0), vec3i(-size.x, 1, 0), tap.x == size.x);
            tap += select(vec3i(0), vec3i(0, -size.y, 1), tap.y == size.y);
            continuing {
                break if !air || tap.z == size.z;
            }
        }
    }
    return air || beside;
}

fn last_of_brick(layer: i32, way: i32, shift: u32) -> i32 {
    return ((layer >> shift) << shift) + select(0, (1 << shift) - 1, way > 0);
}

struct Approach {
    wall: Wall,
    // Whether there is nothing but air beyond it too.
    misses: bool,
}

// For rays whose slopes are within `half` of `slope` on both axes, from an eye outside the grid.
fn approach(slope: vec2f, half: f32) -> Approach {
    let middle = (field.cell_from_eye * vec4f(slope, 1.0, 0.0)).xyz;
    let right = field.cell_from_eye[0].xyz * half;
    let down = field.cell_from_eye[1].xyz * half;
    let size = abs(middle);
    let index = select(select(2, 1, size.y >= size.z), 0, size.x >= max(size.y, size.z));
    let axis = vec3i(vec3i(index) == vec3i(0, 1, 2));
    let corners = mat4x3f(middle - right - down, middle + right - down, middle - right + down, middle + right + down);
    let way = select(-1, 1, dot(middle, vec3f(axis)) > 0.0);
    let paces = vec3f(axis * way) * corners;
    let least_pace = 0.5 * dot(size, vec3f(axis));
    let per_pace = 1.0 / max(paces, vec4f(least_pace));
    let moves = mat4x3f(corners[0] * per_pace.x, corners[1] * per_pace.y, corners[2] * per_pace.z, corners[3] * per_pace.w);
    let least = min(min(moves[0], moves[1]), min(moves[2], moves[3]));
    let most = max(max(moves[0], moves[1]), max(moves[2], moves[3]));
    let it = Pyramid(axis, way, field.cell_from_eye[3].xyz, least, most);

    let count = dot(field.dims, axis);
    let nearest = select(count - 1, 0, way > 0);
    var layer = nearest;
    var loads = 0;
    // Where a kind of brick is next worth trying: after the last that was not all air.
    var tried = vec2i(layer - way);
    // In a very wide view the corners' rays may go different ways.
    var going = all(paces > vec4f(least_pace));
    loop {
        var shift = -1;
        if going && (layer - tried.x) * way > 0 {
            shift = select(-1, 4, is_air(it, layer, coarse, 4u, 1u, &loads));
            tried.x = last_of_brick(layer, way, 4u);
        }
        if going && shift < 0 && (layer - tried.y) * way > 0 {
            shift = select(-1, 2, is_air(it, layer, fine, 2u, 1u, &loads));
            tried.y = last_of_brick(layer, way, 2u);
        }
        if going && shift < 0 {
            shift = select(-1, 0, is_air(it, layer, values, 0u, 0u, &loads));
        }
        layer = select(layer, last_of_brick(layer, way, u32(max(shift, 0))) + way, shift >= 0);
        loads += 4;
        going = shift >= 0 && layer >= 0 && layer < count && loads < MAX_LOADS;
        continuing {
            break if !going;
        }
    }
    let plane = select(layer + 2, layer, way > 0);
    return Approach(Wall(select(NO_AXIS, index, layer != nearest), plane), layer < 0 || layer >= count);
}
