// The built-in volumes, from approximate signed distances that are negative inside.

#include "kernels/voxel/box.wgsl"

// The centre of the first voxel, and the spacing.
@group(0) @binding(1) var<uniform> grid: vec4f;
@group(0) @binding(2) var result: texture_storage_3d<r32float, write>;

fn egg(p: vec3f, center: vec3f, radii: vec3f) -> f32 {
    let unit = (p - center) / radii;
    let reach = max(length(unit), 1e-4);
    return (reach - 1.0) * reach / max(length(unit / radii), 1e-4 / max(radii.x, max(radii.y, radii.z)));
}

// A rod between two spheres, each a centre and a radius.
fn rod(p: vec3f, a: vec4f, b: vec4f) -> f32 {
    let axis = b.xyz - a.xyz;
    let nearest = mix(a, b, saturate(dot(p - a.xyz, axis) / dot(axis, axis)));
    return distance(p, nearest.xyz) - nearest.w;
}

// The same, thicker by `stretch` along each axis.
fn blade(p: vec3f, a: vec4f, b: vec4f, stretch: vec3f) -> f32 {
    return rod(p / stretch, a / vec4f(stretch, 1.0), b / vec4f(stretch, 1.0));
}

// A union with a fillet of this width.
fn joined(a: f32, b: f32, width: f32) -> f32 {
    let overlap = saturate(1.0 - abs(a - b) / width);
    return min(a, b) - 0.25 * width * overlap * overlap;
}

fn without(a: f32, b: f32, width: f32) -> f32 {
    return -joined(-a, b, width);
}

// The head is in millimetres, and its parts are those of its left half.

fn braincase(p: vec3f) -> f32 {
    var d = egg(p, vec3f(0, 42, -10), vec3f(68, 63, 84));
    d = joined(d, egg(p, vec3f(0, 38, 28), vec3f(55, 52, 52)), 12.0);
    d = joined(d, egg(p, vec3f(0, 6, -12), vec3f(56, 38, 66)), 14.0);
    return without(d, egg(p, vec3f(82, 4, 34), vec3f(28, 36, 28)), 14.0);
}

fn cheekbone(p: vec3f) -> f32 {
    var d = egg(p, vec3f(40, -19, 59), vec3f(16, 10, 13));
    d = joined(d, rod(p, vec4f(46, 17, 58, 6), vec4f(49, -14, 57, 5.5)), 6.0);
    let arch = min(rod(p, vec4f(49, -18, 54, 6), vec4f(59, -16, 29, 4)), rod(p, vec4f(59, -16, 29, 4), vec4f(53, -12, 0, 5)));
    return joined(d, arch, 5.0);
}

fn jaw(p: vec3f) -> f32 {
    let tall = vec3f(1, 1.9, 1);
    let front = blade(p, vec4f(0, -89, 78, 7.5), vec4f(19, -87, 68, 7), tall);
    let side = blade(p, vec4f(19, -87, 68, 7), vec4f(42, -73, 24, 6), tall);
    let ramus = blade(p, vec4f(44, -72, 22, 5.5), vec4f(50, -18, 10, 4.5), vec3f(1, 1, 2.5));
    return joined(joined(min(front, side), egg(p, vec3f(0, -97, 80), vec3f(14, 8, 8)), 5.0), ramus, 6.0);
}

fn teeth(p: vec3f) -> f32 {
    var places = array(vec3f(4, 83, 3.9), vec3f(11.3, 80.5, 3.6), vec3f(17.3, 75.5, 3.8), vec3f(21.5, 68.5, 3.9), vec3f(24.3, 60.5, 4.3), vec3f(26.5, 51.5, 4.8));
    var d = 1e3;
    for (var i = 0; i < 6; i++) {
        let tooth = places[i];
        let radii = vec3f(tooth.z, 7.5, tooth.z);
        let y = -68.0 + f32(i * i) * 0.12;
        d = min(d, min(egg(p, vec3f(tooth.x, y + 7.0, tooth.y), radii), egg(p, vec3f(tooth.x, y - 7.0, tooth.y - 2.0), radii)));
    }
    return d;
}

fn share(d: f32) -> f32 {
    return 1.0 - smoothstep(-1.5 * grid.w, 1.5 * grid.w, d);
}

fn hounsfield(point: vec3f) -> f32 {
    let p = vec3f(abs(point.x), point.yz);
    let vault = braincase(p);
    let cheek = cheekbone(p);
    let mandible = jaw(p);
    let brow = rod(p, vec4f(9, 21, 73, 6.5), vec4f(37, 20, 65, 6));
    var face = joined(egg(p, vec3f(0, -4, 50), vec3f(49, 34, 31)), egg(p, vec3f(0, -45, 58), vec3f(29, 32, 30)), 10.0);
    face = without(face, p.y + 59.0, 4.0);
    face = joined(face, rod(p, vec4f(0, 12, 75, 5), vec4f(0, -7, 85, 4.5)), 6.0);
    var bone = joined(joined(vault, face, 10.0), brow, 8.0);
    bone = joined(joined(bone, cheek, 8.0), egg(p, vec3f(45, -22, -14), vec3f(9, 13, 10)), 8.0);
    bone = joined(bone, mandible, 3.0);
    let whole = bone;
    let orbit = egg(p, vec3f(27, 1, 74), vec3f(18, 16.5, 29));
    let nasal = blade(p, vec4f(0, -13, 86, 3.5), vec4f(5, -30, 84, 7.5), vec3f(1, 1, 3));
    let cavity = without(vault + 7.0, orbit - 6.0, 8.0);
    let cord = rod(p, vec4f(0, -10, -20, 14), vec4f(0, -160, -24, 9));
    bone = without(without(without(bone, orbit, 5.0), nasal, 3.0), min(cavity, cord), 3.0);

    var skin = joined(vault - 6.0, egg(p, vec3f(0, -28, 32), vec3f(66, 70, 58)), 14.0);
    skin = joined(skin, mandible - 5.0, 12.0);
    skin = joined(skin, rod(p, vec4f(0, -40, -8, 47), vec4f(0, -170, -18, 50)), 14.0);
    skin = joined(skin, whole - 4.5, 12.0);
    skin = without(skin, egg(p, vec3f(30, 2, 95), vec3f(17, 8, 12)), 10.0);
    let eye = distance(p, vec3f(27, 1, 68)) - 13.0;
    skin = joined(skin, egg(p, vec3f(29, 1, 75), vec3f(14, 8, 10)), 3.0);
    let nose = joined(rod(p, vec4f(0, 6, 84, 6), vec4f(0, -27, 102, 8.5)), distance(p, vec3f(10, -32, 93)) - 7.5, 5.0);
    let lips = min(rod(p, vec4f(0, -61, 94, 5.5), vec4f(22, -66, 82, 3.5)), rod(p, vec4f(0, -72, 92, 6), vec4f(22, -68, 82, 3.5)));
    let ear = without(egg(p, vec3f(73, -4, -8), vec3f(8, 27, 16)), egg(p, vec3f(81, -5, -5), vec3f(6, 16, 8)), 4.0);
    skin = joined(joined(joined(skin, nose, 7.0), lips, 5.0), ear, 4.0);

    // Fat lies under the skin and muscle under that; then brain, fluid, bone, its marrow, and enamel.
    var tissue = mix(-70.0, 55.0, share(skin + 4.0));
    tissue = mix(tissue, 32.0, share(min(cavity, cord + 3.0)));
    tissue = mix(tissue, 5.0, share(min(eye + 2.0, egg(p, vec3f(11, 42, -8), vec3f(7, 10, 32)))));
    tissue = mix(tissue, mix(1200.0, 800.0, share(bone + 4.5)), share(bone));
    tissue = mix(tissue, 2000.0, share(teeth(p)));
    return mix(-1000.0, tissue, share(skin));
}

@compute @workgroup_size(WORKGROUP)
fn make_head(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) < span.count {
        let place = place_of(id);
        let bytes = unpack4x8unorm(hash(hash(u32(place.x | (place.y << 10u) | (place.z << 20u))) + 1u));
        // The sum of four is nearly normal, here with a deviation of 8.
        let noise = 14.0 * (dot(bytes, vec4f(1.0)) - 2.0);
        textureStore(result, place, vec4f(round(hounsfield(grid.xyz + grid.w * vec3f(place)) + noise)));
    }
}

@compute @workgroup_size(WORKGROUP)
fn make_clay(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) < span.count {
        let place = place_of(id);
        let p = grid.xyz + grid.w * vec3f(place);
        var d = egg(p, vec3f(0, -0.1, 0), vec3f(0.62, 0.55, 0.56));
        d = joined(d, egg(p, vec3f(-0.12, 0.25, 0.02), vec3f(0.4, 0.42, 0.38)), 0.2);
        d = joined(d, egg(p, vec3f(0.28, -0.36, 0.14), vec3f(0.42, 0.3, 0.42)), 0.15);
        d = without(d, distance(p, vec3f(0.3, 0.36, 0.56)) - 0.24, 0.15);
        d = without(d, p.y + 0.55, 0.1);
        textureStore(result, place, vec4f(clamp(-d, -3.0 * grid.w, 3.0 * grid.w)));
    }
}
