// The normal and the colour at a point of a volume.

#include "kernels/voxel/trace.wgsl"

// The direction in the eye's lens in which values fall, or zero.
//
// The trilinear field's own gradient jumps from cell to cell. This is the slope of a plane fitted to
// the voxels around, with weights that fade to nothing two voxels away, or three in a binary volume.
fn outwards_at(crossing: Crossing) -> vec3f {
    let p = crossing.point;
    let cell = crossing.cell;
    let least = min(cell.low, cell.high);
    let most = max(cell.low, cell.high);
    let range = vec2f(min(min(least.x, least.y), min(least.z, least.w)), max(max(most.x, most.y), max(most.z, most.w)));
    let two_valued = ((cell.low == vec4f(range.x)) | (cell.low == vec4f(range.y))) & ((cell.high == vec4f(range.x)) | (cell.high == vec4f(range.y)));
    let reach = select(2, 3, all(two_valued) && range.y - range.x >= field.jump);

    let first = vec3i(floor(p)) - reach;
    let scale = 1.0 / f32(reach);
    var tap = vec3i(0);
    // Weighted sums of the offset and of 1; of those times the level; and of the offset squared.
    var plain = vec4f(0.0);
    var leveled = vec4f(0.0);
    var squares = vec3f(0.0);
    // A round takes a square of four voxels.
    loop {
        let near = (vec3f(first + tap + 1) - p) * scale;
        let x = near.x + vec4f(0.0, scale, 0.0, scale);
        let y = near.y + vec4f(0.0, 0.0, scale, scale);
        let roots = (1.0 - x * x) * (1.0 - y * y) * (1.0 - near.z * near.z);
        let weights = roots * roots;
        let terms = mat4x4f(x, y, vec4f(near.z), vec4f(1.0));
        plain += weights * terms;
        leveled += (weights * (square(first + tap + vec3i(1, 1, 0)) - field.iso) * field.gain) * terms;
        squares += weights * mat3x4f(x * x, y * y, vec4f(near.z * near.z));
        tap.x += 2;
        tap += select(vec3i(0), vec3i(-2 * reach, 2, 0), tap.x == 2 * reach);
        tap += select(vec3i(0), vec3i(0, -2 * reach, 1), tap.y == 2 * reach);
        continuing {
            break if tap.z == 2 * reach;
        }
    }
    let mean = plain.xyz / plain.w;
    let fitted = direction((leveled.xyz - mean * leveled.w) / (squares - mean * plain.xyz));
    // In a narrow gap the fit sees more of the other side, and gives way to the cell's own slope.
    let own = direction(local_at(cell, crossing.within).slope);
    let slope = fitted + own * 3.0 * saturate(0.2 - dot(fitted, own));
    return -direction((vec4f(slope, 0.0) * field.cell_from_eye).xyz * field.step);
}

// Linear. The nearest voxel that has a colour counts for far more than the others, to keep edges crisp.
fn color_at(p: vec3f) -> vec3f {
    var sum = vec4f(field.color, 1.0) * 1e-24;
    var corner = 0u;
    loop {
        let upper = ((vec3u(corner) >> vec3u(0u, 1u, 2u)) & vec3u(1u)) == vec3u(1u);
        let at = vec3i(floor(p)) - 1 + vec3i(upper) - field.colors_at;
        let inside = clamp(at, vec3i(0), vec3i(textureDimensions(colors)) - 1);
        let texel = textureLoad(colors, inside, 0);
        let shares = select(1.0 - fract(p), fract(p), upper);
        let share = shares.x * shares.y * shares.z;
        let weight = select(0.0, pow(max(share, 1e-4), 8.0), all(inside == at) && texel.a > 0.0 && field.colored != 0u);
        sum += vec4f(saturate(texel.rgb * texel.rgb), 1.0) * weight;
        continuing {
            corner++;
            break if corner == 8u || field.colored == 0u;
        }
    }
    return sum.rgb / sum.a;
}

// The colour of a section's cut: a scan's value as a grey, or else the solid's colour, paler.
fn cut_color(color: vec3f, level: f32) -> vec3f {
    let grey = mix(0.1, 1.0, saturate(level / max(field.white_level, 1e-20)));
    return select(mix(color, vec3f(1.0), 0.3), vec3f(grey * grey), field.white_level > 0.0);
}
