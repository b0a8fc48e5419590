// Where two tiles each have their own vertices along an edge, gives both the very same positions.

#include "kernels/lattice/surface.wgsl"
#include "kernels/lattice/uniform/rim.wgsl"

struct Seam {
    rim: Rim,
    last: u32,
    handle_id: u32,
    segments: u32,
}

@group(0) @binding(5) var<storage> seams: array<Seam>;
@group(0) @binding(6) var<storage, read_write> vertices: array<f32>;

@compute @workgroup_size(WORKGROUP)
fn seam_positions(@builtin(global_invocation_id) id: vec3u) {
    if invocation(id) >= arrayLength(&seams) {
        return;
    }
    let seam = seams[invocation(id)];
    var i = 0u;
    var step = find_step(seam.handle_id, i, seam.segments);
    loop {
        let loaded = step.curve;
        let curve = load_curve(loaded);
        loop {
            let position = curve_point(curve, step.i, seam.segments) * net_layout.unit;
            let at = 6u * select(rim_vertex(seam.rim, i), seam.last, i == seam.segments);
            vertices[at] = position.x;
            vertices[at + 1u] = position.y;
            vertices[at + 2u] = position.z;
            continuing {
                i++;
                step = find_step(seam.handle_id, min(i, seam.segments), seam.segments);
                break if i > seam.segments || step.curve != loaded;
            }
        }
        continuing {
            break if i > seam.segments;
        }
    }
}
